//! The driver: how an object, a list and a value are written, in any encoding.

use std::sync::LazyLock;

use yang_schema::__private::Scalar;
use yang_schema::{NodeId, NodeKind};

use super::{Brackets, Checked, Contents, Nest, Pass, Simple};
use crate::error::problem::{Loss, Misfit};
use crate::error::{Fallible, Note};
use crate::format::cbor::CborSink;
use crate::format::json::JsonSink;
use crate::format::xml::XmlSink;
use crate::format::{Format, Framing};
use crate::prepared::Prepared;
use crate::reflect::{
    self, Dynamic, EntryTargets, Field, Instance, Meta, Object, Rows, Target, Values,
};
use crate::rules;

pub(super) static NOTHING: LazyLock<Dynamic> = LazyLock::new(Dynamic::default);

/// Writes `object` in the format of `pass`, and returns what has not yet gone to its writer.
pub(crate) fn write_document<'s>(
    pass: &mut Pass<'s, '_>,
    node: NodeId,
    object: &'s dyn Object,
    framing: Framing,
) -> Fallible<Vec<u8>> {
    pass.start(node, object, framing);
    let layout = pass.options.layout;
    match pass.options.format {
        Format::Json => {
            let mut writer = Writer {
                sink: JsonSink::new(layout),
                pass,
            };
            writer.document(node, object, framing)?;
            Ok(writer.sink.text.out.into_bytes())
        }
        Format::Xml => {
            let mut writer = Writer {
                sink: XmlSink::new(pass.options),
                pass,
            };
            writer.document(node, object, framing)?;
            Ok(writer.sink.text.out.into_bytes())
        }
        _ => {
            let mut writer = Writer {
                sink: CborSink::new(pass.options),
                pass,
            };
            writer.document(node, object, framing)?;
            writer.sink.finish()
        }
    }
}

pub(crate) struct Writer<'p, 's, 'w, S> {
    pub pass: &'p mut Pass<'s, 'w>,
    pub sink: S,
}

/// The entries of a list or leaf-list, and how many they are.
#[derive(Clone, Copy)]
pub(crate) enum Sequence<'a> {
    Rows(&'a dyn Rows, usize),
    /// With the `Meta` of its parent.
    Values(&'a dyn Values, usize, Option<&'a Meta>),
}

impl Sequence<'_> {
    #[inline]
    pub fn count(self) -> usize {
        let (Self::Rows(_, count) | Self::Values(_, count, _)) = self;
        count
    }
}

impl<S: Brackets> Writer<'_, '_, '_, S> {
    /// Writes `object`, an instance of `node`, as the top of a document.
    pub fn document(
        &mut self,
        node: NodeId,
        object: &dyn Object,
        framing: Framing,
    ) -> Fallible<()> {
        if let Some(mut top) = self.sink.bare_top(self.pass.schema, node, framing) {
            return self.children(&mut top, node, object);
        }
        let (annotations, contents) = self.pass.contents(self.sink.format(), node, object)?;
        let mut top = self
            .sink
            .open_top(self.pass, framing, &annotations, &contents)?;
        self.all_members(&mut top, &contents)?;
        self.sink.close_object(self.pass, top, None);
        Ok(())
    }
}

impl<'s, S: Nest> Writer<'_, 's, '_, S> {
    /// Writes the members of `object` into something that is not its own element or map.
    pub fn children(
        &mut self,
        open: &mut S::Object,
        node: NodeId,
        object: &dyn Object,
    ) -> Fallible<()> {
        let (annotations, contents) = self.pass.contents(self.sink.format(), node, object)?;
        for (definition, _) in annotations {
            let name = definition.qualified.to_owned();
            self.pass.lose(node, Loss::AnnotationOfParent { name })?;
        }
        self.all_members(open, &contents)
    }

    /// Writes one member, for a caller that walks the tree itself. `meta` is that of its parent.
    pub fn child(
        &mut self,
        open: &mut S::Object,
        node: NodeId,
        field: &Field<'_>,
        meta: Option<&Meta>,
    ) -> Fallible<()> {
        self.member(open, self.prepared(node)?, field, meta)
    }

    #[inline(never)]
    pub(super) fn prepared(&self, node: NodeId) -> Fallible<&'s Prepared> {
        self.pass
            .tables
            .member(node)
            .ok_or_else(|| Note::about(node, Misfit::NoPlace))
    }

    #[inline]
    pub(super) fn annotations(
        &self,
        node: NodeId,
        meta: Option<&Meta>,
        target: impl FnOnce() -> Target,
        value: Option<&Scalar<'_>>,
    ) -> Fallible<Vec<Checked<'s>>> {
        match meta.filter(|_| self.sink.has_annotations()) {
            Some(meta) => self.pass.annotations(node, meta.of(&target()), value),
            None => Ok(Vec::new()),
        }
    }

    /// Writes an instance of `member` whose `Meta` is empty.
    #[inline(always)]
    pub(super) fn plain_object(
        &mut self,
        place: S::Place,
        member: &Prepared,
        object: &dyn Object,
    ) -> Fallible<()> {
        let contents = Contents::plain(self.pass.schema, member.node, object);
        S::object(self, place, member, &[], &contents)
    }

    /// Writes any instance of `member`, with the members of `node` in it. The two differ for an
    /// operation, which holds its input or output.
    #[inline(never)]
    fn any_object(
        &mut self,
        place: S::Place,
        member: &Prepared,
        node: NodeId,
        object: &dyn Object,
    ) -> Fallible<()> {
        let (annotations, contents) = self.pass.contents(self.sink.format(), node, object)?;
        S::object(self, place, member, &annotations, &contents)
    }

    /// Writes what is inside an object.
    #[inline(always)]
    pub fn all_members(&mut self, open: &mut S::Object, contents: &Contents<'_>) -> Fallible<()> {
        self.members(open, contents.node, contents.object, contents.meta)?;
        if let Some(unknown) = contents.unknown {
            self.sink.unknown(self.pass, open, unknown);
        }
        Ok(())
    }

    /// Writes a value by the shortcut, if it has no annotations and is of a usual kind.
    #[inline(always)]
    fn simple(
        &mut self,
        place: S::Place,
        member: &Prepared,
        scalar: &Scalar<'_>,
        meta: Option<&Meta>,
    ) -> bool {
        meta.is_none()
            && self.pass.options.takes_shortcuts
            && Simple::of(self.pass.schema, member.shape, scalar)
                .is_some_and(|value| self.sink.simple(self.pass, place, member, value))
    }

    /// Writes the name of a member and what follows it.
    #[inline]
    pub(super) fn member(
        &mut self,
        open: &mut S::Object,
        member: &Prepared,
        field: &Field<'_>,
        meta: Option<&Meta>,
    ) -> Fallible<()> {
        let place = self.sink.name(self.pass, open, member)?;
        match *field {
            Field::List(rows) => self.list(place, member, rows),
            Field::LeafList(values) => self.leaf_list(place, member, values, meta),
            _ => self.instance(place, member, field, meta),
        }
    }

    /// Writes what follows the name of a member that has one instance.
    #[inline(never)]
    fn instance(
        &mut self,
        place: S::Place,
        member: &Prepared,
        field: &Field<'_>,
        meta: Option<&Meta>,
    ) -> Fallible<()> {
        let schema = self.pass.schema;
        let node = member.node;
        let target = || Target::member(schema[node].member_name());
        match *field {
            Field::Leaf(ref scalar) if self.simple(place, member, scalar, meta) => Ok(()),
            Field::Leaf(ref scalar) => self.value(place, member, scalar, meta, target),
            Field::Container(operation)
                if matches!(member.kind, NodeKind::Rpc | NodeKind::Action) =>
            {
                match reflect::members(schema, node, operation).pop() {
                    Some((body, Field::Container(object))) => {
                        self.any_object(place, member, body, object)
                    }
                    _ => self.any_object(place, member, node, &*NOTHING),
                }
            }
            Field::Container(object) => self.any_object(place, member, node, object),
            Field::Any(content) => {
                let annotations = self.annotations(node, meta, target, None)?;
                S::content(self, place, member, content, &annotations)?;
                if member.kind == NodeKind::Anyxml {
                    self.sink
                        .after_anyxml(self.pass, place, member, &annotations);
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn list(&mut self, place: S::Place, member: &Prepared, rows: &dyn Rows) -> Fallible<()> {
        let schema = self.pass.schema;
        let list = member.node;
        let count = rows.count();
        if count > 1
            && let Some((position, problem)) =
                rules::repeated_key(&schema.layout(list).key_slots, rows)
        {
            let mut refused = Err(Note::about(list, problem));
            self.leave_entry(
                self.pass.notes.len(),
                &mut refused,
                list,
                rows.row(position),
                position,
            );
            return refused;
        }
        S::sequence(self, place, member, Sequence::Rows(rows, count))
    }

    #[inline(never)]
    fn leaf_list(
        &mut self,
        place: S::Place,
        member: &Prepared,
        values: &dyn Values,
        meta: Option<&Meta>,
    ) -> Fallible<()> {
        let count = values.count();
        if count > 1
            && let Some((_, problem)) =
                rules::repeated_values(self.pass.schema, member.node, values)
                    .into_iter()
                    .next()
        {
            return Err(Note::about(member.node, problem));
        }
        S::sequence(self, place, member, Sequence::Values(values, count, meta))
    }

    /// Writes what is inside a list or leaf-list.
    #[inline(always)]
    pub fn entries(
        &mut self,
        place: S::Place,
        member: &Prepared,
        sequence: Sequence<'_>,
    ) -> Fallible<()> {
        match sequence {
            Sequence::Rows(rows, count) => {
                for position in 0..count {
                    self.entry(place, member, rows.row(position), position)?;
                    self.flush()?;
                }
            }
            Sequence::Values(values, count, meta) => {
                let mut targets = None::<EntryTargets>;
                for position in 0..count {
                    let scalar = values.value(position);
                    self.sink.start_entry();
                    if !self.simple(place, member, &scalar, meta) {
                        let node = &self.pass.schema[member.node];
                        let target = || targets.get_or_insert_default().next(node, &scalar);
                        self.value(place, member, &scalar, meta, target)?;
                    }
                    self.flush()?;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn entry(
        &mut self,
        place: S::Place,
        member: &Prepared,
        entry: &dyn Object,
        position: usize,
    ) -> Fallible<()> {
        let first_note = self.pass.notes.len();
        self.sink.start_entry();
        let mut written = if entry.meta().is_unset() {
            self.plain_object(place, member, entry)
        } else {
            self.any_object(place, member, member.node, entry)
        };
        if written.is_err() || self.pass.notes.len() > first_note {
            self.leave_entry(first_note, &mut written, member.node, entry, position);
        }
        written
    }

    /// Gives the keys of `entry` to the notes from `first_note` on, and to the error.
    #[cold]
    fn leave_entry(
        &mut self,
        first_note: usize,
        written: &mut Fallible<()>,
        list: NodeId,
        entry: &dyn Object,
        position: usize,
    ) {
        let schema = self.pass.schema;
        let selector = || reflect::selector_of(schema, list, &Instance::Object(entry), position);
        self.pass
            .notes
            .leave_entry(first_note, written, list, selector);
    }

    /// Writes the value of a leaf, or one of a leaf-list. `target` names it in `meta`.
    #[inline(never)]
    fn value(
        &mut self,
        place: S::Place,
        member: &Prepared,
        scalar: &Scalar<'_>,
        meta: Option<&Meta>,
        target: impl FnOnce() -> Target,
    ) -> Fallible<()> {
        let schema = self.pass.schema;
        let node = member.node;
        let ty = schema.member_type(schema[node].value_type(), scalar.member);
        let canonical = rules::check_value(schema, ty, scalar)
            .map_err(|error| Note::about(node, Misfit::BadValue { error: *error }))?;
        let scalar = canonical.as_deref().unwrap_or(scalar);
        if meta.is_none() && !self.may_be_reinterpreted(node, scalar) {
            return self.sink.value(self.pass, place, member, ty, scalar, &[]);
        }
        let mut annotations = self.annotations(node, meta, target, Some(scalar))?;
        annotations.extend(self.guard_union(node, scalar)?);
        self.sink
            .value(self.pass, place, member, ty, scalar, &annotations)
    }

    #[inline]
    pub(super) fn flush(&mut self) -> Fallible<()> {
        match self.sink.pending() {
            Some(bytes) => self.pass.flush(bytes),
            None => Ok(()),
        }
    }
}
