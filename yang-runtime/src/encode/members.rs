//! The driver's walk over the members of one object.

use yang_schema::__private::{Ip, Scalar, Value};
use yang_schema::{NodeId, NodeKind};

use super::{Nest, Simple, Writer};
use crate::error::{Fallible, Note};
use crate::prepared::{Prepared, Shape};
use crate::reflect::{self, Field, Fields, Meta, Object, Visitor};

impl<S: Nest> Writer<'_, '_, '_, S> {
    /// Writes the members of an object, or of a case in it. `meta` is that of the object.
    #[inline(always)]
    pub(super) fn members(
        &mut self,
        open: &mut S::Object,
        holder: NodeId,
        fields: &dyn Fields,
        meta: Option<&Meta>,
    ) -> Fallible<()> {
        let table = self.pass.tables.table(holder);
        let has_late_keys = S::KEYS_FIRST && !table.are_keys_first;
        if has_late_keys {
            self.keys(open, holder, fields, meta)?;
        }
        let takes_shortcuts = meta.is_none() && self.pass.options.takes_shortcuts && !has_late_keys;
        let mut members = Members {
            quick: if takes_shortcuts {
                table.by_slot()
            } else {
                &[]
            },
            writer: self,
            open,
            holder,
            meta,
            failure: None,
        };
        fields.visit(table.slots, &mut members);
        members.failure.map_or(Ok(()), Err)
    }

    /// Writes the keys of an entry of `list`, in their order.
    #[inline(never)]
    pub(super) fn keys(
        &mut self,
        open: &mut S::Object,
        list: NodeId,
        entry: &dyn Fields,
        meta: Option<&Meta>,
    ) -> Fallible<()> {
        let schema = self.pass.schema;
        let mut keys = schema[list].keys.iter();
        keys.try_for_each(|&key| self.child(open, key, &entry.field(schema[key].slot()), meta))
    }
}

/// Writes each field that an object shows it.
struct Members<'m, 'p, 's, 'w, S: Nest> {
    writer: &'m mut Writer<'p, 's, 'w, S>,
    open: &'m mut S::Object,
    /// The members by slot, or none if each must take the general way.
    quick: &'s [Prepared],
    holder: NodeId,
    meta: Option<&'m Meta>,
    failure: Option<Box<Note>>,
}

impl<S: Nest> Members<'_, '_, '_, '_, S> {
    #[inline(always)]
    fn simple_leaf(&mut self, member: &Prepared, value: Simple<'_>) -> bool {
        let Writer { pass, sink } = self.writer;
        sink.simple_leaf(pass, self.open, member, value)
    }

    #[inline(always)]
    fn keep(&mut self, written: Fallible<()>) {
        if let Err(note) = written {
            self.fail(note);
        }
    }

    #[cold]
    fn fail(&mut self, note: Box<Note>) {
        self.failure = Some(note);
        self.quick = &[];
    }

    /// The general way, for a value that was shown by a method of its own.
    #[inline(never)]
    fn any_value(&mut self, slot: usize, value: Value<'_>, member: u16) {
        self.any_field(slot, &Field::Leaf(Scalar { value, member }));
    }

    /// The general way.
    #[inline(never)]
    fn any_field(&mut self, slot: usize, field: &Field<'_>) {
        if self.failure.is_none() {
            let written = self.write(slot, field);
            self.keep(written);
        }
    }

    #[inline]
    fn write(&mut self, slot: usize, field: &Field<'_>) -> Fallible<()> {
        let Self { holder, meta, .. } = *self;
        let schema = self.writer.pass.schema;
        let table = self.writer.pass.tables.table(holder);
        let member = match *field {
            Field::Case(case, inner) => {
                let case = reflect::case_at(schema, holder, slot, case);
                return self.writer.members(self.open, case, inner, meta);
            }
            Field::Container(inner) if reflect::is_left_over(schema, holder, slot, inner) => None,
            _ => table.by_slot().get(slot),
        };
        let is_written = |member: &&Prepared| {
            S::KEYS_FIRST && !table.are_keys_first && schema[holder].keys.contains(&member.node)
        };
        match member.filter(|member| !is_written(member)) {
            Some(member) => self.writer.member(self.open, member, field, meta),
            None => Ok(()),
        }
    }

    #[inline(never)]
    fn member(&mut self, member: &Prepared, field: &Field<'_>) {
        let written = self.writer.member(self.open, member, field, None);
        self.keep(written);
    }

    #[inline(never)]
    fn leaf(&mut self, member: &Prepared, scalar: &Scalar<'_>, field: &Field<'_>) {
        let simple = Simple::of(self.writer.pass.schema, member.shape, scalar);
        if !simple.is_some_and(|value| self.simple_leaf(member, value)) {
            self.member(member, field);
        }
    }
}

impl<'a, S: Nest> Visitor<'a> for Members<'_, '_, '_, '_, S> {
    fn field(&mut self, slot: usize, field: &Field<'a>) {
        match (self.quick.get(slot), field) {
            (Some(member), Field::Leaf(scalar)) => self.leaf(member, scalar, field),
            (Some(member), Field::List(_) | Field::LeafList(_)) => self.member(member, field),
            (Some(_), Field::Container(object)) => self.container(slot, *object, object.meta()),
            _ => self.any_field(slot, field),
        }
    }

    fn unsigned(&mut self, slot: usize, number: u64) {
        let is_written = self.quick.get(slot).is_some_and(|member| {
            matches!(member.shape, Shape::Unsigned { .. })
                && self.simple_leaf(member, Simple::Number(number as u32))
        });
        if !is_written {
            self.any_value(slot, Value::Uint(number), 0);
        }
    }

    fn boolean(&mut self, slot: usize, value: bool) {
        let is_written = self.quick.get(slot).is_some_and(|member| {
            matches!(member.shape, Shape::Boolean) && self.simple_leaf(member, Simple::Bool(value))
        });
        if !is_written {
            self.any_value(slot, Value::Bool(value), 0);
        }
    }

    fn address(&mut self, slot: usize, ip: &Ip, member: u16) {
        let is_written = self.quick.get(slot).is_some_and(
            #[inline(always)]
            |leaf| match leaf.shape {
                Shape::Address { hex_only, .. } if leaf.shape.covers(member) => {
                    self.simple_leaf(leaf, Simple::Address { ip, hex_only })
                }
                _ => false,
            },
        );
        if !is_written {
            self.any_value(slot, Value::Ip(ip.clone()), member);
        }
    }

    fn container(&mut self, slot: usize, object: &'a dyn Object, meta: &'a Meta) {
        match self.quick.get(slot) {
            Some(member) if member.kind == NodeKind::Container && meta.is_unset() => {
                let writer = &mut *self.writer;
                let written = match writer.sink.name(writer.pass, self.open, member) {
                    Ok(place) => writer.plain_object(place, member, object),
                    Err(note) => Err(note),
                };
                self.keep(written);
            }
            _ => self.any_field(slot, &Field::Container(object)),
        }
    }
}
