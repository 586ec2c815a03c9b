//! Merging one tree into another.

use std::collections::HashSet;

use yang_schema::__private::Member;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Step};

use crate::error::problem::Clash;
use crate::error::{Diagnostic, Error, ErrorKind, Location};
use crate::reflect::{self, Anchor, Field, FieldMut, Instance, Object};
use crate::rules;
use crate::syntax::xml::elements;
use crate::syntax::{Item, Raw};

/// What [`merge`](crate::Tree::merge) does where the two trees disagree: on the value of a leaf or
/// anydata, on the case of a choice, or on a list without keys or a state leaf-list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conflict {
    /// Takes what the other tree has, which is the argument of `merge`.
    Overwrite,
    /// Fails with an error that names every conflict, and leaves the tree unchanged.
    Fail,
}

pub(crate) fn merge(
    anchor: &Anchor,
    into: &mut dyn Object,
    from: &dyn Object,
    conflict: Conflict,
) -> Result<(), Error> {
    let schema = &*anchor.schema;
    if conflict == Conflict::Fail {
        let mut path = schema
            .lineage(anchor.node)
            .into_iter()
            .map(|node| schema.step(node, Default::default()))
            .collect();
        let mut conflicts = Vec::new();
        find_conflicts(schema, anchor.node, into, from, &mut path, &mut conflicts);
        Error::all(ErrorKind::Conflict, conflicts)?;
    }
    merge_object(schema, anchor.node, into, from)
}

/// The entry of `field` that is the same one as `instance`: by key, or as the only container.
fn counterpart(
    schema: &Schema,
    node: NodeId,
    field: &Field<'_>,
    instance: &Instance<'_>,
) -> Option<usize> {
    match (field, instance) {
        (Field::List(rows), Instance::Object(entry)) => rows.find(
            &schema.layout(node).key_slots,
            &reflect::key_of(schema, node, *entry)?,
        ),
        _ => (!field.is_absent()).then_some(0),
    }
}

/// Whether two of a node are combined, rather than one replacing the other.
fn combines(schema: &Schema, node: NodeId) -> bool {
    match schema[node].kind {
        NodeKind::List => !schema[node].keys.is_empty(),
        NodeKind::LeafList => schema[node].config,
        kind => kind.is_interior(),
    }
}

/// A member of `object` that holds data and is in another case of a choice than `member`.
pub(super) fn rival_with_data(
    schema: &Schema,
    node: NodeId,
    member: &Member,
    object: &dyn Object,
) -> Option<NodeId> {
    let layout = schema.layout(node);
    let has_data = |&index: &usize| {
        let other = &layout.members[index];
        !reflect::is_vacant(
            schema,
            other.node,
            &reflect::read_member(schema, object, other),
        )
    };
    let (rival, _) = rules::rival_case(layout, member, |mut range| range.find(has_data))?;
    Some(layout.members[rival].node)
}

fn find_conflicts(
    schema: &Schema,
    node: NodeId,
    ours: &dyn Object,
    theirs: &dyn Object,
    path: &mut Vec<Step>,
    found: &mut Vec<Diagnostic>,
) {
    let members = &schema.layout(node).members;
    for member in members {
        let own = reflect::read_member(schema, ours, member);
        let other = reflect::read_member(schema, theirs, member);
        if reflect::is_vacant(schema, member.node, &other) {
            continue;
        }
        let problem = match rival_with_data(schema, node, member, ours) {
            Some(rival) => Clash::OtherCase { rival },
            None if own.is_absent() => continue,
            None if combines(schema, member.node) => {
                for instance in other.instances() {
                    let same = counterpart(schema, member.node, &own, &instance)
                        .and_then(|position| own.instance(position));
                    if let (Some(Instance::Object(ours)), Instance::Object(theirs)) =
                        (same, &instance)
                    {
                        path.push(schema.step(
                            member.node,
                            reflect::selector_of(schema, member.node, &instance, 0),
                        ));
                        find_conflicts(schema, member.node, ours, *theirs, path, found);
                        path.pop();
                    }
                }
                continue;
            }
            None if reflect::equal_field(schema, member.node, own, other) => continue,
            None => Clash::OtherValue,
        };
        let steps = [&path[..], &[schema.step(member.node, Default::default())]].concat();
        found.push(
            Diagnostic::about(schema, member.node, problem).at(Location::path(
                schema,
                schema.root_of(node),
                &InstanceIdentifier::from_steps(steps),
            )),
        );
    }
}

pub(crate) fn merge_object(
    schema: &Schema,
    node: NodeId,
    into: &mut dyn Object,
    from: &dyn Object,
) -> Result<(), Error> {
    for (child, field) in reflect::members(schema, node, from) {
        // An empty container says nothing, so it must neither be added nor displace another case.
        if reflect::is_vacant(schema, child, &field) {
            continue;
        }
        if !combines(schema, child) && matches!(field, Field::List(_) | Field::LeafList(_)) {
            reflect::remove(schema, into, child, None);
        }
        let mut values: HashSet<_> = match reflect::read(schema, into, child) {
            Field::LeafList(own) => (0..own.count())
                .map(|position| own.value(position).value.into_owned())
                .collect(),
            _ => HashSet::new(),
        };
        for instance in field.instances() {
            let position = counterpart(
                schema,
                child,
                &reflect::read(schema, into, child),
                &instance,
            )
            .filter(|_| combines(schema, child));
            match (&instance, reflect::write(schema, into, child), position) {
                (Instance::Object(other), FieldMut::Container(slot), _) => {
                    merge_object(schema, child, slot.open(), *other)?
                }
                (Instance::Object(other), FieldMut::List(rows, _), Some(position)) => {
                    merge_object(schema, child, rows.row_mut(position), *other)?
                }
                (Instance::Value(entry), FieldMut::LeafList(_), _)
                    if combines(schema, child)
                        && !values.insert(entry.value.clone().into_owned()) => {}
                (_, target, _) => {
                    reflect::Copier::new(schema).instance(child, &instance, target)?
                }
            }
        }
    }
    into.meta_mut().adopt(from.meta(), |_| true);
    if let Some(theirs) = from.meta().raw() {
        merge_unknown(into.meta_mut().raw_mut(), theirs);
    }
    Ok(())
}

/// With no schema to say what is a list, members of one name replace each other.
fn merge_unknown(ours: &mut Option<Raw>, theirs: &Raw) {
    let names: HashSet<_> = theirs.names().into_iter().collect();
    match (ours.as_mut(), theirs) {
        (Some(Raw::Json(Item::Map(ours))), Raw::Json(Item::Map(theirs)))
        | (Some(Raw::Cbor(Item::Map(ours))), Raw::Cbor(Item::Map(theirs))) => {
            ours.retain(|(key, _)| !names.contains(&key.brief()));
            ours.extend_from_slice(theirs);
        }
        (Some(Raw::Xml(ours)), Raw::Xml(theirs)) => {
            ours.retain(|node| {
                elements(std::slice::from_ref(node)).all(|element| !names.contains(element.name()))
            });
            ours.extend_from_slice(theirs);
        }
        _ => *ours = Some(theirs.clone()),
    }
}
