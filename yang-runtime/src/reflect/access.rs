//! Reaching the members of an object through its choices, and the nodes of a tree by path.

use std::convert::Infallible;

use yang_schema::__private::{Ip, Member, Scalar, Turn};
use yang_schema::{NodeId, NodeKind, Schema, Selector, Step};

use super::visit::UntilError;
use super::{Field, FieldMut, Fields, Instance, Meta, Object, Sequence, Visitor, locate};

/// Calls `visit` with each member that is present, in schema order.
#[inline]
pub(crate) fn each_member<'s, 'a, E>(
    schema: &'s Schema,
    node: NodeId,
    fields: &'a dyn Fields,
    mut visit: impl FnMut(&'s Member, &Field<'a>) -> Result<(), E>,
) -> Result<(), E> {
    each_field(schema, node, fields, |slot, field| match *field {
        Field::Container(inner) if is_left_over(schema, node, slot, inner) => Ok(()),
        Field::Case(case, inner) => {
            each_in_case(schema, case_at(schema, node, slot, case), inner, &mut visit)
        }
        _ => match schema.layout(node).at_slot(slot) {
            Some(member) => visit(member, field),
            None => Ok(()),
        },
    })
}

/// The node of case number `case` in the choice at `slot` of `holder`.
#[inline]
pub(crate) fn case_at(schema: &Schema, holder: NodeId, slot: usize, case: usize) -> NodeId {
    schema[schema[holder].children[slot]].children[case]
}

/// Calls `visit` with each field that is present and its slot. It does not look into a choice.
#[inline]
pub(crate) fn each_field<'a, E>(
    schema: &Schema,
    node: NodeId,
    fields: &'a dyn Fields,
    visit: impl FnMut(usize, &Field<'a>) -> Result<(), E>,
) -> Result<(), E> {
    let mut visitor = UntilError {
        visit,
        result: Ok(()),
    };
    fields.visit(schema.layout(node).slots, &mut visitor);
    visitor.result
}

/// Whether the container at `slot` of `parent` is only left over from a write that put nothing in
/// it, such as `data.a.b.leaf = None`. Such a container counts as absent.
#[inline]
pub(crate) fn is_left_over(
    schema: &Schema,
    parent: NodeId,
    slot: usize,
    container: &dyn Object,
) -> bool {
    #[inline(never)]
    fn is_empty(schema: &Schema, node: NodeId, container: &dyn Object) -> bool {
        schema[node].is_plain_container() && !has_members(schema, node, container)
    }
    container.meta().is_only_borrowed()
        && is_empty(schema, schema[parent].children[slot], container)
}

#[inline(never)]
fn each_in_case<'s, 'a, E>(
    schema: &'s Schema,
    case: NodeId,
    fields: &'a dyn Fields,
    visit: &mut dyn FnMut(&'s Member, &Field<'a>) -> Result<(), E>,
) -> Result<(), E> {
    each_member(schema, case, fields, visit)
}

/// The members that are present, in schema order.
pub(crate) fn members<'a>(
    schema: &Schema,
    node: NodeId,
    fields: &'a dyn Fields,
) -> Vec<(NodeId, Field<'a>)> {
    let mut found = Vec::new();
    let Ok(()) = each_member::<Infallible>(schema, node, fields, |child, field| {
        found.push((child.node, field.clone()));
        Ok(())
    });
    found
}

/// How many members are present.
pub(crate) fn count_members(schema: &Schema, node: NodeId, fields: &dyn Fields) -> usize {
    let mut counter = Counter {
        schema,
        node,
        count: 0,
    };
    fields.visit(schema.layout(node).slots, &mut counter);
    counter.count
}

struct Counter<'s> {
    schema: &'s Schema,
    node: NodeId,
    count: usize,
}

impl<'a> Visitor<'a> for Counter<'_> {
    fn field(&mut self, slot: usize, field: &Field<'a>) {
        match *field {
            Field::Case(case, inner) => {
                let case = case_at(self.schema, self.node, slot, case);
                self.count += count_members(self.schema, case, inner);
            }
            Field::Container(inner) if is_left_over(self.schema, self.node, slot, inner) => {}
            _ => self.count += 1,
        }
    }

    fn unsigned(&mut self, _: usize, _: u64) {
        self.count += 1;
    }

    fn boolean(&mut self, _: usize, _: bool) {
        self.count += 1;
    }

    fn address(&mut self, _: usize, _: &Ip, _: u16) {
        self.count += 1;
    }

    fn container(&mut self, slot: usize, object: &'a dyn Object, meta: &'a Meta) {
        if meta.is_unset() {
            self.count += 1;
        } else {
            self.field(slot, &Field::Container(object));
        }
    }
}

/// Whether any member is present.
pub(crate) fn has_members(schema: &Schema, node: NodeId, fields: &dyn Fields) -> bool {
    each_member(schema, node, fields, |_, _| Err(())).is_err()
}

/// How `node` is reached from its data parent.
pub(crate) fn member_of(schema: &Schema, node: NodeId) -> Option<&Member> {
    let layout = schema.layout(schema[node].data_parent()?);
    layout.position(node).map(|index| &layout.members[index])
}

#[inline]
pub(crate) fn read_member<'a>(
    schema: &Schema,
    mut fields: &'a dyn Fields,
    member: &Member,
) -> Field<'a> {
    for turn in member.route() {
        match fields.field(schema[turn.choice].slot()) {
            Field::Case(case, inner) if case == schema[turn.case].slot() => fields = inner,
            _ => return Field::Absent,
        }
    }
    fields.field(schema[member.node].slot())
}

/// The field of a member, with the cases on the way to it selected.
#[inline]
pub(crate) fn write_member<'a>(
    schema: &Schema,
    mut fields: &'a mut dyn Fields,
    member: &Member,
) -> FieldMut<'a> {
    for turn in member.route() {
        match select(schema, fields, turn) {
            Some(inner) => fields = inner,
            None => return FieldMut::Missing,
        }
    }
    fields.field_mut(member.slot as usize, member.kind)
}

#[inline(never)]
fn select<'a>(
    schema: &Schema,
    fields: &'a mut dyn Fields,
    turn: &Turn,
) -> Option<&'a mut dyn Fields> {
    match fields.field_mut(schema[turn.choice].slot(), NodeKind::Choice) {
        FieldMut::Choice(choice) => choice.select(schema[turn.case].slot()),
        _ => None,
    }
}

/// The field of `node` in an instance of its data parent.
pub(crate) fn read<'a>(schema: &Schema, parent: &'a dyn Fields, node: NodeId) -> Field<'a> {
    member_of(schema, node).map_or(Field::Absent, |member| read_member(schema, parent, member))
}

pub(crate) fn write<'a>(schema: &Schema, parent: &'a mut dyn Fields, node: NodeId) -> FieldMut<'a> {
    member_of(schema, node).map_or(FieldMut::Missing, |member| {
        write_member(schema, parent, member)
    })
}

/// Removes one instance of `node` or, without a `position`, all. A case that this empties goes too.
pub(crate) fn remove(
    schema: &Schema,
    parent: &mut dyn Object,
    node: NodeId,
    position: Option<usize>,
) {
    let Some(member) = member_of(schema, node) else {
        return;
    };
    let field = read_member(schema, parent, member);
    let value = match (&field, position) {
        (Field::Absent, _) => return,
        (Field::LeafList(values), Some(position)) => {
            Some(values.value(position).value.text().into_owned())
        }
        _ => None,
    };
    drop(field);
    parent.meta_mut().forget(member.name(), value.as_deref());
    remove_along(schema, parent, member.route(), node, position);
}

/// False if the field is plain, and so is still there.
pub(crate) fn remove_along(
    schema: &Schema,
    fields: &mut dyn Fields,
    route: &[Turn],
    node: NodeId,
    position: Option<usize>,
) -> bool {
    let Some((turn, rest)) = route.split_first() else {
        let sequence: &mut dyn Sequence =
            match fields.field_mut(schema[node].slot(), schema[node].kind) {
                FieldMut::Missing | FieldMut::Meta(_) => return true,
                FieldMut::Leaf(slot) => return slot.clear(),
                FieldMut::Container(slot) => return slot.clear(),
                FieldMut::Choice(slot) => return slot.clear(),
                FieldMut::Any(slot) => {
                    *slot = None;
                    return true;
                }
                FieldMut::LeafList(values) => values,
                FieldMut::List(rows, _) => rows,
            };
        match position {
            Some(position) => sequence.remove(position),
            None => sequence.arrange(&[]),
        }
        return true;
    };
    let Some(case) = select(schema, fields, turn) else {
        return true;
    };
    let still_held =
        remove_along(schema, case, rest, node, position) && has_members(schema, turn.case, case);
    still_held || remove_along(schema, fields, &[], turn.choice, None)
}

/// The key of a list entry, if it is whole.
pub(crate) fn key_of<'a>(
    schema: &Schema,
    list: NodeId,
    entry: &'a dyn Object,
) -> Option<Vec<Scalar<'a>>> {
    let parts = schema[list]
        .keys
        .iter()
        .map(|&key| match entry.field(schema[key].slot()) {
            Field::Leaf(part) => Some(part),
            _ => None,
        });
    parts.collect()
}

/// What picks this instance of `node`, at `position` among its siblings, in a path.
pub(crate) fn selector_of(
    schema: &Schema,
    node: NodeId,
    instance: &Instance<'_>,
    position: usize,
) -> Selector {
    let selector = match (schema[node].kind, instance) {
        (NodeKind::LeafList, Instance::Value(value)) => Selector::Value(value.clone().into_owned()),
        (NodeKind::List, _) if schema[node].keys.is_empty() => {
            Selector::Position(position as u64 + 1)
        }
        (NodeKind::List, Instance::Object(entry)) => {
            key_of(schema, node, *entry).map_or(Selector::None, |key| {
                let names = schema[node]
                    .keys
                    .iter()
                    .map(|&key| schema[key].name.clone());
                Selector::Keys(names.zip(key.into_iter().map(Scalar::into_owned)).collect())
            })
        }
        _ => Selector::None,
    };
    schema.in_own_notation(node, selector)
}

/// The instance that `steps` lead to from `object`. `nodes` are their schema nodes.
pub(crate) fn descend<'a>(
    schema: &Schema,
    object: &'a dyn Object,
    nodes: &[NodeId],
    steps: &[Step],
) -> Option<Instance<'a>> {
    nodes
        .iter()
        .zip(steps)
        .try_fold(Instance::Object(object), |above, (&node, step)| {
            let Instance::Object(parent) = above else {
                return None;
            };
            let field = read(schema, parent, node);
            field.instance(locate(schema, node, &field, &step.selector)?)
        })
}

/// The same for changing it, with the containers and keyed entries on the way made as needed.
pub(crate) fn descend_mut<'a>(
    schema: &Schema,
    mut object: &'a mut dyn Object,
    nodes: &[NodeId],
    steps: &[Step],
) -> Option<&'a mut dyn Object> {
    for (&node, step) in nodes.iter().zip(steps) {
        let existing = locate(schema, node, &read(schema, object, node), &step.selector);
        object = match (write(schema, object, node), existing, &step.selector) {
            (FieldMut::Container(slot), ..) => slot.open(),
            (FieldMut::List(rows, _), Some(position), _) => rows.row_mut(position),
            (FieldMut::List(rows, new), None, Selector::Keys(_)) => {
                set_keys(schema, node, rows.push(new), &step.selector);
                rows.row_mut(rows.count() - 1)
            }
            _ => return None,
        };
    }
    Some(object)
}

pub(crate) fn set_keys(schema: &Schema, list: NodeId, entry: &mut dyn Object, selector: &Selector) {
    let Selector::Keys(keys) = selector else {
        return;
    };
    for (&key, (_, part)) in schema[list].keys.iter().zip(keys) {
        if let FieldMut::Leaf(slot) = entry.field_mut(schema[key].slot(), NodeKind::Leaf) {
            slot.set(part.reborrow());
        }
    }
}
