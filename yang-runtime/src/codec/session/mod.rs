//! The rules of decoding that all encodings share.
//!
//! There is one way to read: every flaw is noted, and then mended or skipped. A strict decoder
//! differs only in that its first flaw is its result. Reading on costs nothing for good input, and
//! for bad input it finds the keys that follow a bad leaf and shows whether lenient mode would pass.

mod filling;
mod flaws;

pub(crate) use filling::Filling;
use yang_schema::__private::{Member, Requirement, Scalar};
use yang_schema::{NodeId, NodeKind, Schema, Selector, Sids};

use super::notes::{Note, Notes, Offsets, Setting, Step};
use super::{Decoder, Outcome, Request};
use crate::error::{Diagnostic, Error, ErrorKind, shown};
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
        let (remote_warnings, remote_errors) = std::mem::take(&mut self.envelope.remote)
            .into_iter()
            .partition(Diagnostic::is_warning);
        Error::all(ErrorKind::Remote, remote_errors)?;
        let mut notes = self.notes.into_notes();
        if let Some(first) = self.first_flaw {
            return Err(setting
                .error(notes.swap_remove(first).into())
                .with_lenient_hint());
        }
        Ok(Outcome {
            value: self.envelope,
            warnings: [remote_warnings, setting.diagnostics(notes, true)].concat(),
        })
    }

    #[inline]
    pub fn enter<'o>(
        &mut self,
        node: NodeId,
        object: &'o mut dyn Object,
        offset: usize,
    ) -> Step<Filling<'s, 'o>> {
        self.depth = self
            .depth
            .checked_sub(1)
            .ok_or_else(|| Note::too_deep(offset))?;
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
        if read.is_ok()
            && filling.unique_lists.is_empty()
            && self.notes.len() == filling.first_note
            && filling.layout.required.iter().all(has_all)
        {
            return Ok(true);
        }
        self.leave_with_care(filling, read, offset, position)
    }

    #[inline(never)]
    fn leave_with_care(
        &mut self,
        filling: &mut Filling<'s, '_>,
        read: Step<()>,
        offset: usize,
        position: Option<usize>,
    ) -> Step<bool> {
        let mut complete = match read {
            Ok(()) => self.check_complete(filling, offset, position.is_some()),
            Err(note) => Err(note.within(filling.node)),
        };
        if let Some(position) = position {
            self.notes
                .leave_entry(filling.first_note, &mut complete, filling.node, || {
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
                && if rule.is_key {
                    needs_keys
                } else {
                    self.request.anchor.has_plain_mandatory
                }
                && rule
                    .within
                    .clone()
                    .is_none_or(|case| seen.first_in(case).is_some())
        });
        let Some(missing) = missing else {
            return Ok(true);
        };
        let what = if missing.is_key {
            "key"
        } else {
            "mandatory node"
        };
        let node = filling.node;
        let name = &self.schema[missing.node].name;
        let note = || {
            let message = format!("the {what} \"{name}\" is missing");
            Note::data("missing-element", node, message)
                .about("bad-element", name)
                .at(offset)
        };
        if self.depth == self.options.limits.max_depth() {
            // The top of the document cannot be skipped.
            return Err(note());
        }
        self.flaw(node, "missing-element", "skipped", note)
            .map(|()| false)
    }

    fn drop_repeats(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        offset: usize,
    ) -> Step<()> {
        let schema = self.schema;
        let member = &filling.layout.members[index];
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

    /// Whether a reader may take a valid value of a simple shape straight to this member's field.
    /// It leaves everything else, and so every error, to the general way that starts with `admit`.
    #[inline(always)]
    pub fn allows_shortcut(&self, member: &Member) -> bool {
        self.is_plain && !member.in_choice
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
        let is_plain = !member.in_choice && !kind.is_operation() && self.request.wanted.is_none();
        if filling.has(index) {
            return if may_repeat {
                Ok(true)
            } else {
                self.repeated(member.node, offset)
            };
        }
        if is_plain {
            Ok(true)
        } else {
            self.admit_unusual(filling, index, offset)
        }
    }

    #[cold]
    fn repeated(&mut self, node: NodeId, offset: usize) -> Step<bool> {
        self.skip("data-exists", node, offset, || {
            "it is given twice".to_owned()
        })
        .map(|()| false)
    }

    #[inline(never)]
    fn admit_unusual(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        offset: usize,
    ) -> Step<bool> {
        let schema = self.schema;
        let member = &filling.layout.members[index];
        let kind = schema[member.node].kind;
        if self
            .request
            .wanted
            .is_some_and(|wanted| !wanted[member.node.index()])
        {
            return Ok(false);
        }
        if kind.is_operation() && self.request.body.is_none() {
            let message = || {
                format!(
                    "this {} is not data; read the document as a message",
                    kind.keyword()
                )
            };
            return self
                .skip("unknown-element", member.node, offset, message)
                .map(|()| false);
        }
        for turn in member.route() {
            let all = &turn.choice_members;
            let own = &turn.case_members;
            while let Some(other) = (filling.seen.first_in(all.start..own.start))
                .or_else(|| filling.seen.first_in(own.end..all.end))
            {
                let rival = &filling.layout.members[other];
                let choice = &schema[turn.choice].name;
                let message = || {
                    format!(
                        "\"{}\" and \"{}\" are in different cases of the choice \"{choice}\"",
                        member.name(),
                        rival.name()
                    )
                };
                let field = reflect::read_member(schema, filling.object, rival);
                if !reflect::is_vacant(schema, rival.node, &field) {
                    return self
                        .skip("bad-element", member.node, offset, message)
                        .map(|()| false);
                }
                let note = || Note::data("bad-element", member.node, message()).at(offset);
                self.flaw(member.node, "empty case", "the empty one is skipped", note)?;
                filling.withdraw(schema, other);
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
        let member @ &Member { node, .. } = &filling.layout.members[index];
        let stored = match filling.place(self.schema, index) {
            FieldMut::Leaf(slot) => slot.set(value),
            FieldMut::LeafList(values) => {
                let stored = values.push(value);
                if values.count() == 2 && member.is_config() {
                    filling.unique_lists.push(index);
                }
                stored
            }
            _ => false,
        };
        if stored {
            Ok(())
        } else {
            Err(no_place(node, offset))
        }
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
    fn open_body<'o>(
        &self,
        node: NodeId,
        operation: &'o mut dyn Object,
        offset: usize,
    ) -> Step<(NodeId, &'o mut dyn Object)> {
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
        let last = rows.count() - 1;
        let first_note = self.notes.len();
        if complete {
            let mut result = self.skip("data-exists", list, offset, || {
                "another entry has this key".to_owned()
            });
            let selector =
                || reflect::selector_of(self.schema, list, &Instance::Object(rows.row(last)), last);
            self.notes
                .leave_entry(first_note, &mut result, list, selector);
            result?;
        }
        rows.remove(last);
        Ok(())
    }

    /// Tries `read` as a strict decoder of top-level nodes would, for the content of an anydata.
    /// The error says why that does not fit the schema.
    pub fn attempt(
        &self,
        read: impl FnOnce(&mut Session<'_>, &mut dyn Object) -> Step<()>,
    ) -> Result<reflect::DataTree, String> {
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
        let mut session = Session {
            depth,
            ..Session::new(&options, &request)
        };
        let mut tree = reflect::DataTree::empty(request.anchor.clone());
        let result = read(&mut session, &mut tree.root);
        let setting = Setting {
            schema: self.schema,
            base: &request.base,
            offsets: Offsets::Nothing,
        };
        match session.finish(result, &setting) {
            Ok(_) => Ok(tree),
            Err(error) => Err(error.diagnostics()[0].to_string()),
        }
    }
}

#[cold]
pub(crate) fn no_place(node: NodeId, offset: usize) -> Box<Note> {
    Note::data(
        "invalid-value",
        node,
        "the generated type has no place for this",
    )
    .at(offset)
}
