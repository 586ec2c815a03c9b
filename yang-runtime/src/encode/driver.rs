//! The driver: how an object, a list and a value are written, in any encoding.

use std::sync::LazyLock;

use yang_schema::__private::Scalar;
use yang_schema::{NodeId, NodeKind};

use super::{Checked, Contents, Pass, Simple, Sink};
use crate::error::problem::{Loss, Misfit};
use crate::error::{Fallible, Note};
use crate::format::cbor::CborSink;
use crate::format::json::JsonSink;
use crate::format::xml::XmlSink;
use crate::format::{Format, Framing};
use crate::prepared::Prepared;
use crate::reflect::{
    self, Dynamic, EntryTargets, Field, Fields, Instance, Meta, Object, Rows, Target, Values,
};
use crate::rules;
use crate::syntax::Raw;

pub(super) static NOTHING: LazyLock<Dynamic> = LazyLock::new(Dynamic::default);

/// Writes `object` in the format of `pass`, and returns what has not yet gone to its writer.
pub(crate) fn write_document<'s>(
    pass: &mut Pass<'s, '_>,
    node: NodeId,
    object: &'s dyn Object,
    framing: Framing,
) -> Fallible<Vec<u8>> {
    pass.datastore = (node == NodeId::ROOT && framing == Framing::Value).then_some(object);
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

impl<'s, S: Sink> Writer<'_, 's, '_, S> {
    /// Writes `object`, an instance of `node`, as the top of a document.
    pub fn document(
        &mut self,
        node: NodeId,
        object: &dyn Object,
        framing: Framing,
    ) -> Fallible<()> {
        let schema = self.pass.schema;
        if let Some(mut top) = self.sink.bare_top(schema, node, framing) {
            return self.children(&mut top, node, object);
        }
        let (annotations, unknown) = self.own_meta(node, object.meta())?;
        let contents = Contents {
            schema,
            node,
            object,
            unknown,
        };
        let mut top = self
            .sink
            .open_top(self.pass, framing, &annotations, &contents)?;
        self.all_members(&mut top, &contents)?;
        self.sink.close_object(self.pass, top, None);
        Ok(())
    }

    /// Writes the members of `object` into something that is not its own element or map.
    pub fn children(
        &mut self,
        open: &mut S::Object,
        node: NodeId,
        object: &dyn Object,
    ) -> Fallible<()> {
        let schema = self.pass.schema;
        let (annotations, unknown) = self.own_meta(node, object.meta())?;
        for (definition, _) in annotations {
            let name = definition.qualified.to_owned();
            self.pass.lose(node, Loss::AnnotationOfParent { name })?;
        }
        self.all_members(
            open,
            &Contents {
                schema,
                node,
                object,
                unknown,
            },
        )
    }

    /// Writes one member, for a caller that walks the tree itself. `meta` is that of its parent.
    pub fn child(
        &mut self,
        open: &mut S::Object,
        node: NodeId,
        field: &Field<'_>,
        meta: Option<&Meta>,
    ) -> Fallible<()> {
        let member = self.prepared(node)?;
        let place = self.sink.name(self.pass, open, member)?;
        self.instances(place, member, field, meta)
    }

    #[inline(never)]
    fn prepared(&self, node: NodeId) -> Fallible<&'s Prepared> {
        self.pass
            .tables
            .member(node)
            .ok_or_else(|| Note::about(node, Misfit::NoPlace))
    }

    /// The annotations of an object itself, and those of its unknown members that can be written.
    #[cold]
    fn own_meta<'m>(
        &mut self,
        node: NodeId,
        meta: &'m Meta,
    ) -> Fallible<(Vec<Checked<'s>>, Option<&'m Raw>)> {
        if meta.is_empty() {
            return Ok((Vec::new(), None));
        }
        if S::HAS_ANNOTATIONS {
            rules::check_annotation_targets(self.pass.schema, node, meta)
                .map_err(|problem| Note::about(node, *problem))?;
        } else {
            self.pass.lose_annotations(node, meta)?;
        }
        let annotations = self.annotations(node, Some(meta), || Target::OWN, None)?;
        match meta.raw() {
            Some(raw) if Format::of(raw) != S::FORMAT => self
                .pass
                .lose_unknown(node, raw)
                .map(|()| (annotations, None)),
            raw => Ok((annotations, raw)),
        }
    }

    #[inline]
    pub(super) fn annotations(
        &self,
        node: NodeId,
        meta: Option<&Meta>,
        target: impl FnOnce() -> Target,
        value: Option<&Scalar<'_>>,
    ) -> Fallible<Vec<Checked<'s>>> {
        match meta.filter(|_| S::HAS_ANNOTATIONS) {
            Some(meta) => self.pass.annotations(node, meta.of(&target()), value),
            None => Ok(Vec::new()),
        }
    }

    /// Writes an instance of `member`, with the members of `node` in it. The two differ for an
    /// operation, which holds its input or output.
    #[inline(always)]
    fn object(
        &mut self,
        place: S::Place,
        member: &Prepared,
        node: NodeId,
        object: &dyn Object,
    ) -> Fallible<()> {
        if !object.meta().is_empty() {
            return self.any_object(place, member, node, object);
        }
        let schema = self.pass.schema;
        let contents = Contents {
            schema,
            node,
            object,
            unknown: None,
        };
        let mut open = self
            .sink
            .open_object(self.pass, place, member, &[], &contents)?;
        self.members(&mut open, node, object, None)?;
        self.sink.close_object(self.pass, open, Some(member));
        Ok(())
    }

    /// The same, with the annotations and unknown members that few objects have.
    #[cold]
    fn any_object(
        &mut self,
        place: S::Place,
        member: &Prepared,
        node: NodeId,
        object: &dyn Object,
    ) -> Fallible<()> {
        let schema = self.pass.schema;
        let (annotations, unknown) = self.own_meta(node, object.meta())?;
        let contents = Contents {
            schema,
            node,
            object,
            unknown,
        };
        let mut open = self
            .sink
            .open_object(self.pass, place, member, &annotations, &contents)?;
        self.all_members(&mut open, &contents)?;
        self.sink.close_object(self.pass, open, Some(member));
        Ok(())
    }

    /// Writes the members of an object that may have annotations or unknown members.
    fn all_members(&mut self, open: &mut S::Object, contents: &Contents<'_>) -> Fallible<()> {
        let meta = Some(contents.object.meta()).filter(|meta| !meta.is_empty());
        self.members(open, contents.node, contents.object, meta)?;
        if let Some(unknown) = contents.unknown {
            self.sink.unknown(self.pass, open, unknown);
        }
        Ok(())
    }

    #[inline(never)]
    fn members(
        &mut self,
        open: &mut S::Object,
        node: NodeId,
        fields: &dyn Fields,
        meta: Option<&Meta>,
    ) -> Fallible<()> {
        let schema = self.pass.schema;
        let prepared = self.pass.tables.members(node);
        let are_keys_late = S::KEYS_FIRST && !schema.layout(node).are_keys_first;
        let moved_keys = if are_keys_late {
            &schema[node].keys[..]
        } else {
            &[]
        };
        for &key in moved_keys {
            self.child(open, key, &fields.field(schema[key].slot()), meta)?;
        }
        let takes_shortcuts = meta.is_none() && self.pass.options.takes_shortcuts;
        reflect::each_field(
            schema,
            node,
            fields,
            #[inline(always)]
            |slot, field| {
                if let Field::Case(case, inner) = *field {
                    return self.members(
                        open,
                        reflect::case_at(schema, node, slot, case),
                        inner,
                        meta,
                    );
                }
                let member = match prepared.get(slot) {
                    // Up to the first choice, a member's position is its slot.
                    Some(member) if member.slot as usize == slot && !member.in_choice => member,
                    _ if let Some(member) = self.pass.tables.at_slot(node, slot) => member,
                    _ => return Ok(()),
                };
                if are_keys_late && moved_keys.contains(&member.node) {
                    return Ok(());
                }
                let place = self.sink.name(self.pass, open, member)?;
                match field {
                    Field::Leaf(scalar)
                        if takes_shortcuts && self.simple(place, member, scalar) =>
                    {
                        Ok(())
                    }
                    Field::Container(inner) if member.kind == NodeKind::Container => {
                        self.object(place, member, member.node, *inner)
                    }
                    _ => self.instances(place, member, field, meta),
                }
            },
        )
    }

    #[inline(always)]
    fn simple(&mut self, place: S::Place, member: &Prepared, scalar: &Scalar<'_>) -> bool {
        match Simple::of(member.shape, &scalar.value) {
            Some(value) => self.sink.simple(place, member, value),
            None => false,
        }
    }

    /// Writes what follows the name of a member.
    #[inline(never)]
    fn instances(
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
            Field::List(rows) => self.list(place, member, rows),
            Field::LeafList(values) => self.leaf_list(place, member, values, meta),
            Field::Any(content) => {
                let annotations = self.annotations(node, meta, target, None)?;
                self.content(place, member, content, &annotations)
            }
            Field::Absent | Field::Case(..) | Field::Meta(_) => Ok(()),
        }
    }

    #[inline(never)]
    fn list(&mut self, place: S::Place, member: &Prepared, rows: &dyn Rows) -> Fallible<()> {
        let schema = self.pass.schema;
        let list = member.node;
        let selector = |position| {
            reflect::selector_of(
                schema,
                list,
                &Instance::Object(rows.row(position)),
                position,
            )
        };
        if let Some((position, problem)) = rules::repeated_key(&schema.layout(list).key_slots, rows)
        {
            let mut refused = Err(Note::about(list, problem));
            let notes = &mut self.pass.notes;
            notes.leave_entry(notes.len(), &mut refused, list, || selector(position));
            return refused;
        }
        let count = rows.count();
        self.sink.open_list(count);
        for position in 0..count {
            let first_note = self.pass.notes.len();
            self.sink.start_entry();
            let mut written = self.object(place, member, list, rows.row(position));
            self.pass
                .notes
                .leave_entry(first_note, &mut written, list, || selector(position));
            written?;
            self.flush()?;
        }
        self.sink.close_list(self.pass, place, member);
        Ok(())
    }

    #[inline(never)]
    fn leaf_list(
        &mut self,
        place: S::Place,
        member: &Prepared,
        values: &dyn Values,
        meta: Option<&Meta>,
    ) -> Fallible<()> {
        let schema = self.pass.schema;
        let count = values.count();
        if count > 1
            && let Some((_, problem)) = rules::repeated_values(schema, member.node, values)
                .into_iter()
                .next()
        {
            return Err(Note::about(member.node, problem));
        }
        let takes_shortcuts = meta.is_none() && self.pass.options.takes_shortcuts;
        let mut targets = EntryTargets::default();
        self.sink.open_list(count);
        for position in 0..count {
            let scalar = values.value(position);
            self.sink.start_entry();
            if !(takes_shortcuts && self.simple(place, member, &scalar)) {
                self.value(place, member, &scalar, meta, || {
                    targets.next(&schema[member.node], &scalar)
                })?;
            }
            self.flush()?;
        }
        self.sink.close_list(self.pass, place, member);
        Ok(())
    }

    /// Writes the value of a leaf, or one of a leaf-list. `target` names it in `meta`.
    #[inline]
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
    fn flush(&mut self) -> Fallible<()> {
        match self.sink.pending() {
            Some(bytes) => self.pass.flush(bytes),
            None => Ok(()),
        }
    }
}
