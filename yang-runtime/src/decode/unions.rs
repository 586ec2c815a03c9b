//! Values of unions whose member depends on the rest of the document.
//!
//! A leafref in a union takes a value only if its target has that value too (RFC 7950 9.12.4), and
//! the target may come later. Where the other members would read the value in another way, the
//! decoder holds it with its text unchanged, and settles it once the whole document is read.

use std::collections::{HashMap, HashSet};

use yang_schema::__private::{Fault, Scalar, Value};
use yang_schema::{NodeId, Schema, TypeId};

use crate::format::json;
use crate::limits::Limits;
use crate::reflect::{self, FieldMut, Instance, Object, Target};
use crate::xpath::{Accessible, Id};

/// For each leaf and leaf-list: the values that are held for now, and what each may really be.
#[derive(Default)]
pub(crate) struct Undecided(HashMap<NodeId, HashMap<Scalar<'static>, Vec<Scalar<'static>>>>);

/// What is to change inside an object.
#[derive(Default)]
struct Changes(Vec<(NodeId, usize, Change)>);

enum Change {
    Inside(Changes),
    Value(Scalar<'static>),
}

impl Undecided {
    /// The value to hold for `text`, which a member that needs a target has read as `first`.
    #[cold]
    pub fn hold<'v>(
        &mut self,
        schema: &Schema,
        node: NodeId,
        text: &str,
        first: Scalar<'v>,
        read: impl FnMut(TypeId) -> Result<Value<'v>, Fault>,
    ) -> Scalar<'v> {
        let ty = schema[node].value_type();
        let mut readings = schema.readings(ty, first, read);
        let held = schema.provisional(ty, text, &readings);
        // If all are written alike, nothing is lost by leaving the choice to validation.
        if !json::are_alike(schema, ty, &readings) {
            let owned: Vec<_> = readings.iter().cloned().map(Scalar::into_owned).collect();
            self.0
                .entry(node)
                .or_default()
                .insert(owned[held].clone(), owned);
        }
        readings.swap_remove(held)
    }

    /// Gives each undecided value in `top`, an instance of `node`, its first reading that has its
    /// target. A value stays as it is if its target would lie outside `top`.
    pub fn settle(&self, schema: &Schema, node: NodeId, top: &mut dyn Object, limits: &Limits) {
        if self.0.is_empty() {
            return;
        }
        let on_the_way = self
            .0
            .keys()
            .flat_map(|&leaf| schema.lineage(leaf))
            .collect();
        let mut tree = Accessible::new(schema, node, top, None, limits);
        let changes = self.decide(&mut tree, Accessible::TOP, &on_the_way);
        drop(tree);
        apply(schema, top, changes);
    }

    fn decide(
        &self,
        tree: &mut Accessible<'_>,
        parent: Id,
        on_the_way: &HashSet<NodeId>,
    ) -> Changes {
        let mut changes = Changes::default();
        let members = tree.members(parent).iter();
        for node in members
            .map(|member| member.node)
            .filter(|node| on_the_way.contains(node))
        {
            // Past the limit on XPath, values stay as they are, and validation reports the limit.
            for id in tree.instances_of(parent, node).unwrap_or(0..0) {
                let occurrence = tree.occurrence(id);
                let position = occurrence.position as usize;
                let change = match &occurrence.instance {
                    _ if occurrence.is_implied() => None,
                    Some(Instance::Value(held)) => {
                        let readings = self
                            .0
                            .get(&node)
                            .and_then(|values| values.get(&held.clone().into_owned()));
                        readings
                            .and_then(|readings| first_with_target(tree, id, readings))
                            .map(Change::Value)
                    }
                    _ => Some(Change::Inside(self.decide(tree, id, on_the_way))),
                };
                changes
                    .0
                    .extend(change.map(|change| (node, position, change)));
            }
        }
        changes
    }
}

fn first_with_target(
    tree: &mut Accessible<'_>,
    id: Id,
    readings: &[Scalar<'static>],
) -> Option<Scalar<'static>> {
    for reading in readings {
        if tree.has_target(id, reading).ok()? {
            return Some(reading.clone());
        }
    }
    None
}

fn apply(schema: &Schema, object: &mut dyn Object, changes: Changes) {
    for (node, position, change) in changes.0 {
        // An annotation finds its entry of a leaf-list by the entry's text, which must then stay.
        if let Some(Instance::Value(held)) = reflect::read(schema, object, node).instance(position)
            && let Change::Value(settled) = &change
            && held.value.text() != settled.value.text()
            && !object
                .meta()
                .of(&Target::entry(
                    schema[node].member_name(),
                    &held.value.text(),
                    0,
                ))
                .is_empty()
        {
            continue;
        }
        match (reflect::write(schema, object, node), change) {
            (FieldMut::Container(slot), Change::Inside(inner)) => apply(schema, slot.open(), inner),
            (FieldMut::List(rows, _), Change::Inside(inner)) => {
                apply(schema, rows.row_mut(position), inner)
            }
            (FieldMut::Leaf(slot), Change::Value(value)) => _ = slot.set(value),
            (FieldMut::LeafList(values), Change::Value(value)) => values.replace(position, value),
            _ => {}
        }
    }
}
