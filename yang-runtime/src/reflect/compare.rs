//! When two trees hold the same data.

use std::collections::HashSet;

use yang_schema::{NodeId, NodeKind, Schema};

use super::{Field, Fields, Instance, Object, each_member, key_of, members};

/// Whether the order of the entries of a list or leaf-list means anything: the user has set it,
/// or nothing else tells the entries apart.
pub(crate) fn is_ordered(schema: &Schema, node: NodeId) -> bool {
    let node = &schema[node];
    node.user_ordered
        || if node.kind == NodeKind::List {
            node.keys.is_empty()
        } else {
            !node.config
        }
}

/// Whether a field means nothing: it is absent, or a container without presence that holds nothing.
pub(crate) fn is_vacant(schema: &Schema, node: NodeId, field: &Field<'_>) -> bool {
    match field {
        Field::Absent => true,
        Field::Container(object)
            if schema[node].is_plain_container() && object.meta().is_empty() =>
        {
            let visited = each_member(schema, node, *object, |member, field| {
                is_vacant(schema, member.node, field)
                    .then_some(())
                    .ok_or(())
            });
            visited.is_ok()
        }
        _ => false,
    }
}

pub(crate) fn equal(schema: &Schema, node: NodeId, a: &dyn Object, b: &dyn Object) -> bool {
    a.meta() == b.meta() && equal_fields(schema, node, a, b)
}

pub(crate) fn equal_fields(schema: &Schema, node: NodeId, a: &dyn Fields, b: &dyn Fields) -> bool {
    let [a, b] = [a, b].map(|fields| {
        let mut present = members(schema, node, fields);
        present.retain(|(child, field)| !is_vacant(schema, *child, field));
        present
    });
    a.len() == b.len()
        && a.into_iter()
            .zip(b)
            .all(|(a, b)| a.0 == b.0 && equal_field(schema, a.0, a.1, b.1))
}

pub(crate) fn equal_field(schema: &Schema, node: NodeId, a: Field<'_>, b: Field<'_>) -> bool {
    if a.count() != b.count() {
        return false;
    }
    match (&a, &b) {
        (Field::List(a), Field::List(b)) if !is_ordered(schema, node) => {
            let keys = &schema.layout(node).key_slots;
            let mut matched = vec![false; b.count()];
            (0..a.count()).all(|index| {
                let key = key_of(schema, node, a.row(index));
                let other = if key == key_of(schema, node, b.row(index)) {
                    Some(index)
                } else {
                    key.and_then(|key| b.find(keys, &key))
                };
                other.is_some_and(|other| {
                    !std::mem::replace(&mut matched[other], true)
                        && equal(schema, node, a.row(index), b.row(other))
                })
            })
        }
        (Field::LeafList(a), Field::LeafList(b)) if !is_ordered(schema, node) => {
            let [a, b] = [a, b].map(|values| {
                (0..values.count())
                    .map(|index| values.value(index))
                    .collect::<HashSet<_>>()
            });
            a == b
        }
        _ => a
            .instances()
            .zip(b.instances())
            .all(|(a, b)| equal_instances(schema, node, &a, &b)),
    }
}

pub(crate) fn equal_instances(
    schema: &Schema,
    node: NodeId,
    a: &Instance<'_>,
    b: &Instance<'_>,
) -> bool {
    match (a, b) {
        (Instance::Value(a), Instance::Value(b)) => a == b,
        (Instance::Object(a), Instance::Object(b)) => equal(schema, node, *a, *b),
        (Instance::Any(a), Instance::Any(b)) => a == b,
        _ => false,
    }
}
