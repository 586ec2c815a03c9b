//! The rules of decoding that all encodings share.
//!
//! There is one way to read: every flaw is noted, and then mended or skipped. A strict decoder
//! differs only in that its first flaw is its result. Reading on costs nothing for good input, and
//! for bad input it finds the keys that follow a bad leaf and shows whether lenient mode would pass.

use std::hash::Hash;
use std::ops::Range;

use yang_schema::__private::{Fault, Layout, Member, Names, Requirement, Scalar, Shape, Value, nearest, quoted, split_prefix};
use yang_schema::{NodeId, NodeKind, Schema, Selector, Sids, TypeId, TypeKind};

use super::mend::{Mended, mend};
use super::notes::{Note, Notes, Setting, Step};
use super::{Decoder, Outcome, Request};
use crate::error::{Diagnostic, Error, ErrorKind, refusal};
use crate::reflect::raw::Item;
use crate::reflect::{self, Anydata, Field, FieldMut, Instance, Object, RowsMut};

/// What is found around the data of a document.
#[derive(Default)]
pub(crate) struct Envelope {
    pub message_id: Option<String>,
    pub event_time: Option<String>,
    /// A peer's errors and warnings.
    pub remote: Vec<Diagnostic>,
}

pub(crate) struct Session<'s> {
    pub schema: &'s Schema,
    pub sids: &'s Sids,
    pub options: &'s Decoder,
    pub request: &'s Request<'s>,
    pub notes: Notes,
    pub envelope: Envelope,
    /// How many more levels may open.
    pub depth: usize,
    /// Whether no option asks for a closer look at a valid member.
    is_plain: bool,
    /// Where a strict decoder's first flaw is among the notes.
    first_flaw: Option<usize>,
}

/// One object while its members are read.
pub(crate) struct Filling<'s, 'o> {
    pub node: NodeId,
    pub layout: &'s Layout,
    pub object: &'o mut dyn Object,
    /// The member that is likely to come next.
    pub next: usize,
    seen: Seen,
    /// The leaf-lists that must not repeat a value.
    unique_lists: Vec<usize>,
    first_note: usize,
}

/// A set of members. Few objects have more than fit in the first word.
#[derive(Default)]
struct Seen(u64, Vec<u64>);

impl Seen {
    #[inline]
    fn has(&self, index: usize) -> bool {
        let word = if index < 64 { self.0 } else { self.1.get(index / 64).copied().unwrap_or(0) };
        word >> (index % 64) & 1 == 1
    }

    #[inline]
    fn set(&mut self, index: usize, seen: bool) {
        let word = if index < 64 { &mut self.0 } else { self.later_word(index / 64) };
        *word = *word & !(1 << (index % 64)) | u64::from(seen) << (index % 64); }

    #[cold]
    fn later_word(&mut self, word: usize) -> &mut u64 {
        self.1.resize(self.1.len().max(word + 1), 0);
        &mut self.1[word]
    }

    #[inline]
    fn first_in(&self, mut members: Range<usize>) -> Option<usize> {
        members.find(|&index| self.has(index))
    }
}

impl Filling<'_, '_> {
    #[inline]
pub fn has(&self, index: usize) -> bool { self.seen.has(index)
    }

    /// The field of a member, which from now on counts as present.
    #[inline(always)]
 pub fn place(&mut self, schema: &Schema, index: usize) -> FieldMut<'_> {
        self.seen.set(index, true);
        reflect::write_member(schema, self.object, &self.layout.members[index])
    }

    /// Sets a leaf that is in no choice, and tells whether its field took the value. That is made
    /// last, so that it need not be moved.
    #[inline(always)]
    pub fn set<'v>(&mut self, index: usize, value: impl FnOnce() -> Scalar<'v>) -> bool {
        let slot = self.layout.members[index].slot as usize;
        let FieldMut::Leaf(field) = self.object.field_mut(slot, NodeKind::Leaf) else { return false };
        let is_set = field.set(value());
        self.seen.set(index, is_set);
        is_set
    }

    /// Sets a leaf of the shape `Text`, if `text` is a value of its type.
    #[inline(never)]
    pub fn set_text(&mut self, schema: &Schema, index: usize, ty: TypeId, text: &str) -> bool {
        for (member, ty) in schema.members(ty) {
            if let TypeKind::String(string) = &schema[ty].kind
                && let Ok(value) = string.parse(text)
            {
                return self.set(index, || Scalar { value, member });
            }
        }
        false
    }

    /// Takes back a member that could not be completed.
    #[cold]
    pub fn withdraw(&mut self, schema: &Schema, index: usize) {
        let member = &self.layout.members[index];
        reflect::remove_along(schema, self.object, &member.route, member.node, None);
        self.seen.set(index, false);
    }
}

impl<'s> Session<'s> {
    pub fn new(options: &'s Decoder, request: &'s Request<'s>) -> Self {
        let schema = &*request.anchor.schema;
        let sids = options.sids.as_deref().unwrap_or(schema.sids());
        let (notes, envelope) = Default::default();
        Self {
            schema,
            sids,
            options,
            request,
            notes,
            envelope,
            depth: options.limits.max_depth(),
            is_plain: request.wanted.is_none() && !options.warn_non_canonical,
first_flaw: None,
        }
    }

    pub fn is_flawless(&self) -> bool {
        self.notes.len() == 0
    }

    pub fn finish(
        mut self,
        result: Step<()>,
        setting: &Setting<'_>,
    ) -> Result<Outcome<Envelope>, Error> {
        result.map_err(|note| setting.error(note))?;
        let (remote_warnings, remote_errors) =
            std::mem::take(&mut self.envelope.remote).into_iter().partition(Diagnostic::is_warning);
        Error::all(ErrorKind::Remote, remote_errors)?;
        let mut notes = self.notes.into_notes();
        if let Some(first) = self.first_flaw {
            return Err(setting.error(notes.swap_remove(first).into()).with_lenient_hint());
        }
        Ok(Outcome {
            value: self.envelope,
            warnings: [remote_warnings, setting.diagnostics(notes, true)].concat(),
        })
    }

    /// Notes something that only a lenient decoder lets pass, and what that does about it.
    #[cold]
    pub fn flaw(
        &mut self,
        node: NodeId,
        kind: impl Hash,
        remedy: &str,
        note: impl FnOnce() -> Box<Note>,
    ) -> Step<()> {
        if self.options.lenient {
            return self.warn(node, kind, || {
                let mut note = note();
                note.diagnostic.message += &format!("; {remedy}");
                note
            });
        }
        if self.first_flaw.is_none() {
            self.first_flaw = Some(self.notes.len());
            self.notes.add(node, "the first flaw", note);
        }
        Ok(())
    }

    /// A flaw that is skipped.
    #[cold]
    pub fn skip(
        &mut self,
        tag: &'static str,
        node: NodeId,
        offset: usize,
        message: impl FnOnce() -> String,
    ) -> Step<()> {
        self.flaw(node, tag, "skipped", || Note::data(tag, node, message()).at(offset))
    }

    #[cold]
    pub fn warn(
        &mut self,
        node: NodeId,
        kind: impl Hash,
        note: impl FnOnce() -> Box<Note>,
    ) -> Step<()> {
        self.notes.add(node, kind, note);
        match self.options.limits.warnings {
            limit if self.notes.len() > limit => Err(Note::new(
                ErrorKind::Limit,
                "too-big",
                format!("the document has more warnings than the limit of {limit}"),
            )),
            _ => Ok(()),
        }
    }

    #[inline]
    pub fn enter<'o>(
        &mut self,
        node: NodeId,
        object: &'o mut dyn Object,
        offset: usize,
    ) -> Step<Filling<'s, 'o>> {
        self.depth = self.depth.checked_sub(1).ok_or_else(|| Note::too_deep(offset))?;
        let (seen, unique_lists) = Default::default();
        Ok(Filling {
            node,
            layout: self.schema.layout(node),
            object,
            next: 0,
            seen,
            unique_lists,
            first_note: self.notes.len(),
        })
    }

    /// Ends an object, and tells whether it has all that it cannot be without. `position` is that
    /// of a list entry.
    #[inline(always)]
 pub fn leave(
        &mut self,
        filling: &mut Filling<'s, '_>,
        read: Step<()>,
        offset: usize,
        position: Option<usize>,
    ) -> Step<bool> {
        self.depth += 1;
        let has_all = |rule: &Requirement| filling.has(rule.members.start);
        if read.is_ok() && filling.unique_lists.is_empty() && self.notes.len() == filling.first_note && filling.layout.required.iter().all(has_all) {
            return Ok(true);
        }
        self.leave_with_care(filling, read, offset, position)
    }

    #[inline(never)]
    fn leave_with_care(&mut self, filling: &mut Filling<'s, '_>, read: Step<()>, offset: usize, position: Option<usize>) -> Step<bool> {
        let mut complete = match read {
            Ok(()) => self.check_complete(filling, offset, position.is_some()),
            Err(note) => Err(note.within(filling.node)),
        };
        if let Some(position) = position {
            self.notes.leave_entry(filling.first_note, &mut complete, filling.node, || {
                let mut keys = filling.layout.required.iter().filter(|rule| rule.is_key);
                match keys.all(|key| filling.has(key.members.start)) {
                    true => reflect::selector_of(
                        self.schema,
                        filling.node,
                        &Instance::Object(filling.object),
                        position,
                    ),
                    false => Selector::None,
                }
            });
        }
        complete
    }

    #[inline]
    fn check_complete(
        &mut self,
        filling: &mut Filling<'s, '_>,
        offset: usize,
        needs_keys: bool,
    ) -> Step<bool> {
        while let Some(index) = filling.unique_lists.pop() {
            self.drop_repeats(filling, index, offset)?;
        }
        let seen = &filling.seen;
        let missing = filling.layout.required.iter().find(|rule| {
            seen.first_in(rule.members.clone()).is_none()
                && if rule.is_key { needs_keys } else { self.request.anchor.has_plain_mandatory }
                && rule.within.clone().is_none_or(|case| seen.first_in(case).is_some())
        });
        let Some(missing) = missing else { return Ok(true) };
        let what = if missing.is_key { "key" } else { "mandatory node" };
        let message = || format!("the {what} \"{}\" is missing", self.schema[missing.node].name);
        if self.depth == self.options.limits.max_depth() {
            // The top of the document cannot be skipped.
            return Err(Note::data("missing-element", filling.node, message()).at(offset));
        }
        let message = message();
        self.skip("missing-element", filling.node, offset, || message).map(|()| false)
    }

    fn drop_repeats(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        offset: usize,
    ) -> Step<()> {
        let (schema, member) = (self.schema, &filling.layout.members[index]);
        let Field::LeafList(values) = reflect::read_member(schema, filling.object, member) else {
            return Ok(());
        };
        let repeats = reflect::repeated_values(values);
        if repeats.is_empty() {
            return Ok(());
        }
        for &position in &repeats {
            let shown = || shown(schema, member.node, &values.value(position).value.text());
            self.skip("data-exists", member.node, offset, || {
                format!("the value {} is given twice", shown())
            })?;
        }
        let kept: Vec<_> = (0..values.count())
            .filter(|position| repeats.binary_search(position).is_err())
            .collect();
        if let FieldMut::LeafList(values) = filling.place(schema, index) {
            values.arrange(&kept);
        }
        Ok(())
    }

    /// The shape of a member that is surely allowed here, and else `Other`.
    ///
    /// A reader may take a valid value of that shape straight to its field. It leaves everything
    /// else, and so every error, to the general way that starts with `admit`.
    #[inline(always)]
    pub fn shortcut(&self, filling: &mut Filling<'s, '_>, index: usize) -> Shape {
        let member = &filling.layout.members[index];
        filling.next = index + 1;
        if self.is_plain && member.route.is_empty() && !filling.has(index) { member.shape } else { Shape::Other }
    }

    /// Whether a member may be read here. `in_parts` lets a list come again, as it does in XML.
    #[inline(always)]
 pub fn admit(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        offset: usize,
        in_parts: bool,
    ) -> Step<bool> {
        let member = &filling.layout.members[index];
        let kind = member.kind;
        let may_repeat = in_parts && matches!(kind, NodeKind::List | NodeKind::LeafList);
        filling.next = index + usize::from(!may_repeat);
        let is_plain =
            member.route.is_empty() && !kind.is_operation() && self.request.wanted.is_none();
        if filling.has(index) {
            return if may_repeat { Ok(true) } else { self.repeated(member.node, offset) };
        }
        if is_plain { Ok(true) } else { self.admit_unusual(filling, index, offset) }
    }

    #[cold]
    fn repeated(&mut self, node: NodeId, offset: usize) -> Step<bool> {
        self.skip("data-exists", node, offset, || "it is given twice".to_owned()).map(|()| false)
    }

    #[inline(never)]
fn admit_unusual(
        &mut self,
        filling: &Filling<'s, '_>,
        index: usize,
        offset: usize,
    ) -> Step<bool> {
        let (schema, member) = (self.schema, &filling.layout.members[index]);
        let kind = schema[member.node].kind;
        if self.request.wanted.is_some_and(|wanted| !wanted[member.node.index()]) {
            return Ok(false);
        }
        if kind.is_operation() && self.request.body.is_none() {
            let message =
                || format!("this {} is not data; read the document as a message", kind.keyword());
            return self.skip("unknown-element", member.node, offset, message).map(|()| false);
        }
        for turn in &member.route {
            let before = filling.seen.first_in(turn.choice_members.start..turn.case_members.start);
            if let Some(rival) = before
                .or_else(|| filling.seen.first_in(turn.case_members.end..turn.choice_members.end))
            {
                let (rival, choice) =
                    (&filling.layout.members[rival].name, &schema[turn.choice].name);
                let message = || {
                    format!(
                        "\"{}\" and \"{rival}\" are in different cases of the choice \"{choice}\"",
                        member.name
                    )
                };
                return self.skip("bad-element", member.node, offset, message).map(|()| false);
            }
        }
        Ok(true)
    }

    /// Sets a leaf, or appends to a leaf-list.
    #[inline]
    pub fn store(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        value: Scalar<'_>,
        offset: usize,
    ) -> Step<()> {
        let node = filling.layout.members[index].node;
        let stored = match filling.place(self.schema, index) {
            FieldMut::Leaf(slot) => slot.set(value),
            FieldMut::LeafList(values) => {
                let stored = values.push(value);
                if values.count() == 2 && self.schema[node].config {
                    filling.unique_lists.push(index);
                }
                stored
            }
            _ => false,
        };
        if stored { Ok(()) } else { Err(no_place(node, offset)) }
    }

    pub fn store_any(&mut self, filling: &mut Filling<'s, '_>, index: usize, content: Anydata) {
        if let FieldMut::Any(slot) = filling.place(self.schema, index) {
            *slot = Some(content);
        }
    }

    /// The object of a container, or the body of an operation, and its node.
    #[inline(always)]
 pub fn open<'o>(
        &self,
        filling: &'o mut Filling<'s, '_>,
        index: usize,
        offset: usize,
    ) -> Step<(NodeId, &'o mut dyn Object)> {
        let Member { node, kind, .. } = filling.layout.members[index];
        let FieldMut::Container(slot) = filling.place(self.schema, index) else {
            return Err(no_place(node, offset));
        };
        match kind {
 NodeKind::Rpc | NodeKind::Action => self.open_body(node, slot.open(), offset),
 _ => Ok((node, slot.open())),
 }
 }

 #[cold]
 fn open_body<'o>(&self, node: NodeId, operation: &'o mut dyn Object, offset: usize) -> Step<(NodeId, &'o mut dyn Object)> {
 let schema = self.schema;
        let body = schema[node]
            .children
            .iter()
            .find(|&&body| Some(schema[body].kind) == self.request.body);
        match body.map(|&body| (body, reflect::write(schema, operation, body))) {
            Some((body, FieldMut::Container(slot))) => Ok((body, slot.open())),
            _ => Err(no_place(node, offset)),
        }
    }

    /// Keeps the entry just read, unless it is incomplete or another has its key.
    #[inline]
    pub fn settle_entry(
        &mut self,
        list: NodeId,
        rows: &mut dyn RowsMut,
        complete: bool,
        offset: usize,
    ) -> Step<()> {
        if complete && rows.admit_last(&self.schema.layout(list).key_slots) {
            return Ok(());
        }
        let (last, first_note) = (rows.count() - 1, self.notes.len());
        if complete {
            let mut result =
                self.skip("data-exists", list, offset, || "another entry has this key".to_owned());
            let selector =
                || reflect::selector_of(self.schema, list, &Instance::Object(rows.row(last)), last);
            self.notes.leave_entry(first_note, &mut result, list, selector);
            result?;
        }
        rows.remove(last);
        Ok(())
    }

    /// Notes a value that its type refused, and mends it if it has one meaning.
    #[cold]
    pub fn refuse(
        &mut self,
        node: NodeId,
        item: &Item<'_>,
        names: Names<'_>,
        fault: Fault,
        offset: usize,
    ) -> Step<Option<Scalar<'static>>> {
        if self.first_flaw.is_some() {
            return Ok(None);
        }
        let (schema, ty) = (self.schema, self.schema[node].value_type());
        let mended = mend(schema, ty, item, names);
        let remedy = match &mended {
            Mended::Value(value) => format!("read as {}", shown(schema, node, &value.value.text())),
            Mended::Absent => "read as absent".to_owned(),
            Mended::Ambiguous(meanings) => {
                format!("skipped, as it could mean {}", meanings.join(" or "))
            }
            Mended::No => "skipped".to_owned(),
        };
        self.flaw(node, std::mem::discriminant(&mended), &remedy, || {
            let error = schema.explain(ty, &item.brief(), fault);
            let mut note =
                Note::data("invalid-value", node, refusal(schema, node, &error)).at(offset);
            note.diagnostic.app_tag = error.app_tag().map(str::to_owned);
            note
        })?;
        Ok(if let Mended::Value(value) = mended { Some(value) } else { None })
    }

    #[cold]
    pub fn check_canonical(
        &mut self,
        node: NodeId,
        written: &str,
        scalar: &Scalar<'_>,
        offset: usize,
    ) -> Step<()> {
        let schema = self.schema;
        let canonical = schema
            .text(schema.member_type(schema[node].value_type(), scalar.member), &scalar.value);
        // Names have no canonical form.
        if canonical == written || matches!(scalar.value, Value::Identity(_) | Value::Instance(_)) {
            return Ok(());
        }
        self.warn(node, "non-canonical", || {
            let message = format!(
                "{} is not canonical; read as {}",
                shown(schema, node, written),
                shown(schema, node, &canonical)
            );
            Note::data("non-canonical-value", node, message).at(offset)
        })
    }

    /// The member that a wrongly qualified name can only mean. `fits` narrows them down by module.
    #[cold]
    pub fn mend_name(
        &mut self,
        filling: &Filling<'s, '_>,
        written: &str,
        name: &str,
        fits: impl Fn(NodeId) -> bool,
        offset: usize,
    ) -> Step<Option<usize>> {
        let (schema, members) = (self.schema, &filling.layout.members);
        let mut found = (0..members.len())
            .filter(|&index| schema[members[index].node].name == name && fits(members[index].node));
        let (Some(index), None) = (found.next(), found.next()) else { return Ok(None) };
        let node = members[index].node;
        let wanted = match self.options.format {
            super::Format::Xml => {
                format!("in the namespace {}", schema[schema[node].module].namespace)
            }
            _ if written.contains(':')
                && !members[index].name.contains(':')
                && (self.depth + 1 < self.options.limits.max_depth() || !self.request.is_subtree) =>
            {
                format!("written \"{name}\"")
            }
            _ => format!("written \"{}\"", schema.qualified_name(node)),
        };
        self.flaw(node, "name", "read as such", || {
            Note::data("unknown-element", node, format!("{} must be {wanted}", quoted(written)))
                .at(offset)
        })?;
        Ok(Some(index))
    }

    /// Notes a member that the schema lacks, and tells whether to keep it.
    #[cold]
    pub fn unknown(
        &mut self,
        parent: NodeId,
        written: &str,
        detail: impl FnOnce() -> String,
        offset: usize,
    ) -> Step<bool> {
        let schema = self.schema;
        if self.request.wanted.is_some() || schema[parent].mount_point {
            return Ok(self.request.wanted.is_none());
        }
        let note = |end: &str| {
            let members = &schema.layout(parent).members;
            let local = split_prefix(written).1;
            let near =
                nearest(local, members.iter().map(|member| schema[member.node].name.as_str()));
            let alike =
                members.iter().filter(|member| Some(schema[member.node].name.as_str()) == near);
            let alike: Vec<_> = alike.map(|member| quoted(&member.name)).collect();
            let hint = if alike.is_empty() {
                String::new()
            } else {
                format!("; did you mean {}?", alike.join(" or "))
            };
            Note::data(
                "unknown-element",
                parent,
                format!("unknown member {}{}{hint}{end}", quoted(written), detail()),
            )
            .at(offset)
        };
        match self.options.keep_unknown {
            true => self.warn(parent, written, || note("; kept")).map(|()| true),
            false => self.flaw(parent, written, "skipped", || note("")).map(|()| false),
        }
    }

    /// Tries `read` as a strict decoder of top-level nodes would, for the content of an anydata.
    pub fn attempt(
        &self,
        read: impl FnOnce(&mut Session<'_>, &mut dyn Object) -> Step<()>,
    ) -> Option<reflect::DataTree> {
        let options = Decoder {
            lenient: false,
            keep_unknown: false,
            warn_non_canonical: false,
            ..self.options.clone()
        };
        let request = Request {
            body: Some(NodeKind::Input),
            ..Request::new(self.request.anchor.dynamic(NodeId::ROOT))
        };
        // Typed content takes several times the stack of a plain level.
        let depth = self.depth.saturating_sub(3);
        let mut session = Session { depth, ..Session::new(&options, &request) };
        let mut tree = reflect::DataTree::empty(request.anchor.clone());
        (read(&mut session, &mut tree.root).is_ok() && session.is_flawless()).then_some(tree)
    }
}

#[cold]
pub(crate) fn no_place(node: NodeId, offset: usize) -> Box<Note> {
    Note::data("invalid-value", node, "the generated type has no place for this").at(offset)
}

/// A value of `node` as a message may show it.
pub(crate) fn shown(schema: &Schema, node: NodeId, text: &str) -> String {
    if schema[node].sensitive { "(not shown)".to_owned() } else { quoted(text) }
}
