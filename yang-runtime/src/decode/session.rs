//! One run of a decoder: its options, and the checks that it makes as members come and objects end.
//!
//! There is one way to read: every flaw is noted, and then mended or skipped. A strict decoder
//! differs only in that its first flaw is its result. Reading on costs nothing for good input. For
//! bad input it finds the keys that follow a bad leaf, and shows whether lenient mode would pass.

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Sids};

use super::flaws::FirstFlaw;
use super::unions::Undecided;
use super::{Completeness, Decoder, Filling, Request};
use crate::error::problem::{Excess, Misfit, Remedy, Standalone};
use crate::error::{Diagnostic, Error, ErrorKind, Fallible, Note, Notes, Offsets, Setting};
use crate::format::{Format, Framing, Outcome};
use crate::limits::Limits;
use crate::prepared::{Prepared, Tables};
use crate::reflect::{self, Anchor, Field, FieldMut, Instance, Object};
use crate::rules::{self, Needs};

/// What is found around the data of a document.
#[derive(Default)]
pub(crate) struct Surroundings {
    pub message_id: Option<String>,
    pub event_time: Option<String>,
    /// The offset of a reply's `<ok/>`.
    pub ok_at: Option<usize>,
    /// The offset of the envelope of a notification.
    pub notification_at: Option<usize>,
    /// The `value` nodes of YANG Patches, whose content still needs its type.
    pub patch_values: std::collections::BTreeSet<NodeId>,
    /// A peer's errors and warnings.
    pub remote: Vec<Diagnostic>,
}

/// What an object is to its parent.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    Container,
    Entry { position: usize },
}

pub(crate) struct Session<'s> {
    pub schema: &'s Schema,
    pub sids: &'s Sids,
    pub format: Format,
    /// The node whose members are at the top of the document.
    pub anchor: Anchor,
    pub framing: Framing,
    /// Operations may appear, with this as their body.
    pub body: Option<NodeKind>,
    /// By node, whether a derived struct has a field for it. All else is passed over.
    pub wanted: Option<&'s [bool]>,
    pub notes: Notes,
    pub surroundings: Surroundings,
    /// How many more levels may open.
    pub depth: usize,
    pub(super) undecided: Undecided,
    pub(super) limits: Limits,
    pub(super) is_lenient: bool,
    pub(super) keeps_unknown: bool,
    pub(super) warns_non_canonical: bool,
    tables: Tables<'s>,
    takes_shortcuts: bool,
    pub(super) first_flaw: Option<FirstFlaw>,
}

impl<'s> Session<'s> {
    pub fn new(options: &'s Decoder, request: &'s Request<'s>) -> Self {
        let schema = &*request.anchor.schema;
        // These two options look at members that a shortcut would simply take.
        let takes_shortcuts =
            options.takes_shortcuts && request.wanted.is_none() && !options.warn_non_canonical;
        Self {
            schema,
            sids: options.sids.as_deref().unwrap_or(schema.sids()),
            format: options.format,
            anchor: request.anchor.clone(),
            framing: request.framing,
            body: request.body,
            wanted: request.wanted,
            notes: Notes::default(),
            undecided: Undecided::default(),
            surroundings: Surroundings::default(),
            depth: options.limits.max_depth(),
            limits: options.limits,
            is_lenient: options.lenient,
            keeps_unknown: options.keep_unknown,
            warns_non_canonical: options.warn_non_canonical,
            tables: Tables::of(schema),
            takes_shortcuts,
            first_flaw: None,
        }
    }

    /// A strict session for the content of an anydata, which holds top-level nodes.
    pub(super) fn for_content(&self) -> Self {
        Self {
            anchor: self.anchor.dynamic(NodeId::ROOT),
            framing: Framing::Value,
            body: Some(NodeKind::Input),
            wanted: None,
            notes: Notes::default(),
            undecided: Undecided::default(),
            surroundings: Surroundings::default(),
            // Typed content takes several times the stack of another level.
            depth: self.depth.saturating_sub(3),
            is_lenient: false,
            keeps_unknown: false,
            warns_non_canonical: false,
            first_flaw: None,
            ..*self
        }
    }

    /// The error says why the content does not fit the schema.
    pub(super) fn finish_content(self, read: Fallible<()>) -> Result<(), Box<Diagnostic>> {
        let finished = self.finish(read, &InstanceIdentifier::root(), Offsets::Nothing);
        finished
            .map(drop)
            .map_err(|error| Box::new(error.into_first()))
    }

    /// Turns the notes into warnings or an error. `base` is the path to the top of the document.
    pub fn finish(
        mut self,
        read: Fallible<()>,
        base: &InstanceIdentifier,
        offsets: Offsets<'_>,
    ) -> Result<Outcome<Surroundings>, Error> {
        let setting = Setting {
            schema: self.schema,
            base,
            offsets,
        };
        read.map_err(|note| setting.error(note))?;
        let remote = std::mem::take(&mut self.surroundings.remote);
        let (mut warnings, errors): (Vec<_>, _) =
            remote.into_iter().partition(Diagnostic::is_warning);
        Error::all(ErrorKind::Remote, errors)?;
        let mut notes = self.notes.into_notes();
        if let Some(first) = self.first_flaw {
            return Err(setting
                .error(notes.swap_remove(first.note).into())
                .with_lenient_hint(first.advice));
        }
        warnings.extend(setting.warnings(notes));
        Ok(Outcome {
            value: self.surroundings,
            warnings,
        })
    }

    /// Checks that what was found around the top of the document goes with what is in it.
    pub(super) fn check_surroundings(&mut self, top: &Filling<'_, '_>) -> Fallible<()> {
        let Surroundings {
            ok_at,
            notification_at,
            ..
        } = self.surroundings;
        if let Some(offset) = ok_at
            && top.first_present(0..top.layout.members.len()).is_some()
        {
            self.flaw(top.node, offset, Misfit::OkBesideData, Remedy::Tolerated)?;
        }
        match notification_at {
            Some(offset) if self.surroundings.event_time.is_none() => {
                self.flaw(top.node, offset, Misfit::NoEventTime, Remedy::Tolerated)
            }
            _ => Ok(()),
        }
    }

    /// Settles the members of unions, if `top` has all the data that the document has.
    pub(super) fn settle_unions(&self, top: &mut dyn Object) {
        // A message refers to a datastore, and a derived struct has skipped most of its own.
        if self.body.is_none() && self.wanted.is_none() {
            self.undecided
                .settle(self.schema, self.anchor.node, top, &self.limits);
        }
    }

    pub fn role_of_top(&self) -> Role {
        match (self.framing, self.schema[self.anchor.node].kind) {
            (Framing::Value, NodeKind::List) => Role::Entry { position: 0 },
            _ => Role::Container,
        }
    }

    #[inline(always)]
    pub(super) fn enter<'o>(
        &mut self,
        node: NodeId,
        object: &'o mut dyn Object,
        offset: usize,
    ) -> Fallible<Filling<'s, 'o>> {
        self.depth = self
            .depth
            .checked_sub(1)
            .ok_or_else(|| Excess::Depth.at(offset))?;
        Ok(self.filling(node, object))
    }

    #[inline(always)]
    pub(super) fn filling<'o>(&self, node: NodeId, object: &'o mut dyn Object) -> Filling<'s, 'o> {
        let table = self.tables.table(node);
        let shortcuts = if self.takes_shortcuts {
            &table.members[..]
        } else {
            &[]
        };
        Filling::new(
            node,
            self.schema.layout(node),
            table,
            shortcuts,
            object,
            self.notes.len(),
        )
    }

    /// Ends an object, whose members have been `read`.
    #[inline(always)]
    pub(super) fn leave(
        &mut self,
        mut filling: Filling<'s, '_>,
        read: Fallible<()>,
        role: Role,
        offset: usize,
    ) -> Fallible<Completeness> {
        self.depth += 1;
        if read.is_ok() && self.notes.len() == filling.first_note && filling.is_surely_complete() {
            // It owns nothing then, and not dropping it spares a call.
            std::mem::forget(filling);
            return Ok(Completeness::Complete);
        }
        self.leave_with_care(&mut filling, read, role, offset)
    }

    #[inline(never)]
    fn leave_with_care(
        &mut self,
        filling: &mut Filling<'s, '_>,
        read: Fallible<()>,
        role: Role,
        offset: usize,
    ) -> Fallible<Completeness> {
        let mut completeness = match read {
            Ok(()) => self.check_complete(filling, role, offset),
            Err(note) => Err(note.within(filling.node)),
        };
        if let Role::Entry { position } = role {
            let selector = || {
                let mut keys = filling.layout.required.iter().filter(|rule| rule.is_key);
                if keys.all(|key| filling.has(key.members.start)) {
                    reflect::selector_of(
                        self.schema,
                        filling.node,
                        &Instance::Object(filling.object),
                        position,
                    )
                } else {
                    Selector::None
                }
            };
            self.notes.leave_entry(
                filling.first_note,
                &mut completeness,
                filling.node,
                selector,
            );
        }
        completeness
    }

    fn check_complete(
        &mut self,
        filling: &mut Filling<'s, '_>,
        role: Role,
        offset: usize,
    ) -> Fallible<Completeness> {
        while let Some(index) = filling
            .rare
            .as_mut()
            .and_then(|rare| rare.long_leaf_lists.pop())
        {
            self.drop_repeated_values(filling, index, offset)?;
        }
        while let Some(index) = filling
            .rare
            .as_mut()
            .and_then(|rare| rare.merged.pop_first())
        {
            self.check_merged(filling, index, offset)?;
        }
        let needs = Needs {
            keys: matches!(role, Role::Entry { .. }),
            plain_fields: self.anchor.has_plain_mandatory,
        };
        match rules::missing_member(filling.layout, needs, |range| filling.first_present(range)) {
            None => Ok(Completeness::Complete),
            // The top of the document cannot be skipped.
            Some(problem) if self.depth == self.limits.max_depth() => {
                Err(Note::about(filling.node, problem).at(offset))
            }
            Some(problem) => self
                .skip(filling.node, offset, problem)
                .map(|()| Completeness::Incomplete),
        }
    }

    pub(super) fn drop_repeated_values(
        &mut self,
        filling: &mut Filling<'s, '_>,
        index: usize,
        offset: usize,
    ) -> Fallible<()> {
        let member = &filling.layout.members[index];
        let Field::LeafList(values) = reflect::read_member(self.schema, filling.object, member)
        else {
            return Ok(());
        };
        let repeats = rules::repeated_values(self.schema, member.node, values);
        if repeats.is_empty() {
            return Ok(());
        }
        let is_first = |position: &usize| {
            repeats
                .binary_search_by_key(position, |repeat| repeat.0)
                .is_err()
        };
        let kept: Vec<_> = (0..values.count()).filter(is_first).collect();
        if let FieldMut::LeafList(values) = filling.place(self.schema, index) {
            values.arrange(&kept);
        }
        repeats
            .into_iter()
            .try_for_each(|(_, problem)| self.skip(member.node, offset, problem))
    }

    /// The object of a container, or the body of an operation, and its node.
    #[inline(always)]
    pub(super) fn open<'o>(
        &self,
        filling: &'o mut Filling<'s, '_>,
        member: &Prepared,
    ) -> Option<(NodeId, &'o mut dyn Object)> {
        let Prepared { node, kind, .. } = *member;
        let FieldMut::Container(slot) = filling.field(self.schema, member) else {
            return None;
        };
        match kind {
            NodeKind::Rpc | NodeKind::Action => self.open_body(node, slot.open()),
            _ => Some((node, slot.open())),
        }
    }

    #[cold]
    fn open_body<'o>(
        &self,
        node: NodeId,
        operation: &'o mut dyn Object,
    ) -> Option<(NodeId, &'o mut dyn Object)> {
        let schema = self.schema;
        let mut bodies = schema[node].children.iter().copied();
        let body = bodies.find(|&body| Some(schema[body].kind) == self.body)?;
        match reflect::write(schema, operation, body) {
            FieldMut::Container(slot) => Some((body, slot.open())),
            _ => None,
        }
    }
}
