//! Changing a tree, or adding to an edit, by updates.

use std::collections::BTreeMap;

use yang_schema::__private::Scalar;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema};

use super::reading::{Leaf, Reading};
use super::{Datum, Place, Tolerance};
use crate::edit::{ChangeKind, Edit, Matching, Route, apply, merge_object};
use crate::error::problem::{Misfit, Remedy};
use crate::error::{Diagnostic, Error};
use crate::format::Outcome;
use crate::reflect::{self, Anchor, DataTree, Dynamic, Field, FieldMut, Instance, Object};
use crate::tree::Tree;

/// Updates that have been checked, and that are to be made together.
///
/// Telemetry sets many leaves of one parent in a row. So a run of updates shares its parent, which
/// is looked up in the tree once.
pub struct Batch {
    reading: Reading,
    steps: Vec<Step>,
}

enum Step {
    Remove(Place),
    /// Removes all but the keys.
    Empty(Place),
    /// Makes the changes in one container or entry, which is made if need be.
    Within(Place, Vec<Member>),
}

enum Member {
    Leaf(NodeId, Scalar<'static>),
    Absent(NodeId),
    /// Another instance of the same container or entry, whose members are taken over.
    Overlay(Box<DataTree>),
}

impl Batch {
    /// An empty batch for `datastore`.
    pub fn new(datastore: &impl Tree, tolerance: Tolerance) -> Result<Self, Error> {
        let anchor = datastore.parts().0;
        reflect::check_alike(&anchor.dynamic(NodeId::ROOT), &anchor)?;
        let reading = Reading {
            anchor,
            tolerance,
            warnings: Vec::new(),
        };
        Ok(Self {
            reading,
            steps: Vec::new(),
        })
    }

    /// Makes a warning of an error if the batch is lenient.
    pub fn tolerate(&mut self, result: Result<(), Error>) -> Result<(), Error> {
        match result {
            Err(error) if self.reading.tolerance == Tolerance::Lenient => {
                self.reading.warn(error, &Remedy::Skipped, NodeId::ROOT);
                Ok(())
            }
            result => result,
        }
    }

    /// Removes a node if it exists. An entry goes with any of its keys.
    pub fn remove(&mut self, place: Place) {
        self.steps.push(match place.node() {
            NodeId::ROOT => Step::Empty(place),
            key if self.reading.anchor.schema.is_key(key) => Step::Remove(place.parent()),
            _ => Step::Remove(place),
        });
    }

    /// Removes all that is in a node. An entry keeps its keys, and so its position.
    pub fn empty(&mut self, place: Place) {
        let schema = &*self.reading.anchor.schema;
        if schema[place.node()].kind.is_interior() && !place.is_collection(schema) {
            self.steps.push(Step::Empty(place));
        } else if !schema.is_key(place.node()) {
            self.steps.push(Step::Remove(place));
        }
    }

    /// Sets the parent of the nodes that [`put`](Self::put) is given next.
    pub fn enter(&mut self, parent: Place) {
        self.steps.push(Step::Within(parent, Vec::new()));
    }

    /// Sets a child of the node that was entered last, or adds to it.
    pub fn put(
        &mut self,
        name: &str,
        keys: &BTreeMap<String, String>,
        datum: &Datum<'_>,
    ) -> Result<(), Error> {
        let Some(Step::Within(parent, members)) = self.steps.last_mut() else {
            unreachable!("the caller has entered a parent");
        };
        let schema = &*self.reading.anchor.schema;
        let node = parent.child(schema, name)?;
        let kind = schema[node].kind;
        if kind == NodeKind::Leaf && keys.is_empty() {
            members.push(match self.reading.value(Leaf { parent, node }, datum)? {
                Some(value) => Member::Leaf(node, value),
                None => Member::Absent(node),
            });
            return Ok(());
        }
        let mut place = parent.clone();
        place.push(schema, name, keys)?;
        let holder = self.reading.holder(&place, datum)?;
        if kind == NodeKind::LeafList {
            members.push(Member::Absent(node));
        }
        members.push(Member::Overlay(Box::new(holder)));
        Ok(())
    }

    /// Adds to the whole datastore.
    pub fn put_all(&mut self, datum: &Datum<'_>) -> Result<(), Error> {
        let top = Place::default();
        let data = Box::new(self.reading.holder(&top, datum)?);
        let members = vec![Member::Overlay(data)];
        self.steps.push(Step::Within(top, members));
        Ok(())
    }

    /// Changes the tree that the batch was made for.
    pub fn apply<T: Tree>(self, datastore: &mut T) -> Result<Outcome<()>, Error> {
        let anchor = &self.reading.anchor;
        if anchor.has_plain_mandatory {
            // A plain field cannot be absent even for a moment.
            let mut copy = datastore.to_tree();
            run(anchor, &mut copy.root, self.steps)?;
            *datastore = T::from_tree(copy)?;
        } else {
            run(anchor, datastore.object_mut(), self.steps)?;
        }
        Ok(Outcome {
            value: (),
            warnings: self.reading.warnings,
        })
    }
}

fn run(anchor: &Anchor, root: &mut dyn Object, steps: Vec<Step>) -> Result<(), Error> {
    let schema = &*anchor.schema;
    for step in steps {
        match step {
            Step::Remove(place) => {
                let route = Route::new(anchor, root, place.path(), Matching::Text)?;
                apply::remove(schema, root, &route)?;
            }
            Step::Empty(place) => {
                if reflect::descend(schema, root, &place.nodes, &place.steps).is_some() {
                    let object = open(schema, root, &place)?;
                    for member in &schema.layout(place.node()).members {
                        clear(schema, object, member.node);
                    }
                }
            }
            Step::Within(_, members) if members.is_empty() => {}
            Step::Within(place, members) => {
                let object = open(schema, root, &place)?;
                for member in members {
                    change(schema, object, member)?;
                }
            }
        }
    }
    Ok(())
}

fn open<'a>(
    schema: &Schema,
    root: &'a mut dyn Object,
    place: &Place,
) -> Result<&'a mut dyn Object, Error> {
    reflect::descend_mut(schema, root, &place.nodes, &place.steps)
        .ok_or_else(|| Error::at_node(schema, place.node(), Misfit::NoPlace))
}

fn clear(schema: &Schema, parent: &mut dyn Object, node: NodeId) {
    if !schema.is_key(node) {
        reflect::remove(schema, parent, node, None);
    }
}

fn change(schema: &Schema, parent: &mut dyn Object, member: Member) -> Result<(), Error> {
    match member {
        // The entry has this key already, perhaps as another member of its union.
        Member::Leaf(node, _) if schema.is_key(node) => Ok(()),
        Member::Leaf(node, value) => match reflect::write(schema, parent, node) {
            FieldMut::Leaf(slot) => slot.set(value).then_some(()),
            _ => None,
        }
        .ok_or_else(|| Error::at_node(schema, node, Misfit::NoPlace)),
        Member::Absent(node) => {
            clear(schema, parent, node);
            Ok(())
        }
        Member::Overlay(other) => {
            clear_leaf_lists(schema, other.node(), parent, &other.root);
            merge_object(schema, other.node(), parent, &other.root)
        }
    }
}

/// An update has the whole of a leaf-list, so the entries that `old` has of it must not be merged.
fn clear_leaf_lists(schema: &Schema, node: NodeId, old: &mut dyn Object, new: &dyn Object) {
    for (child, field) in reflect::members(schema, node, new) {
        if reflect::read(schema, old, child).is_absent() {
            continue;
        }
        if let Field::LeafList(_) = field {
            reflect::remove(schema, old, child, None);
            continue;
        }
        for instance in field.instances() {
            let Instance::Object(inner) = instance else {
                continue;
            };
            let selector = reflect::selector_of(schema, child, &instance, 0);
            let steps = [schema.step(child, selector)];
            if reflect::descend(schema, old, &[child], &steps).is_some()
                && let Some(own) = reflect::descend_mut(schema, old, &[child], &steps)
            {
                clear_leaf_lists(schema, child, own, inner);
            }
        }
    }
}

#[doc(hidden)]
impl Edit {
    /// Adds the changes that merge or replace the node at `place`, and gives the warnings.
    ///
    /// No protocol can name a whole list, a leaf-list or the datastore, so each thing in one is a
    /// change of its own. To replace the datastore, the caller first removes what is to go.
    pub fn add_update(
        &mut self,
        kind: ChangeKind,
        place: &Place,
        datum: &Datum<'_>,
        tolerance: Tolerance,
    ) -> Result<Vec<Diagnostic>, Error> {
        let anchor = self.anchor.dynamic(NodeId::ROOT);
        let schema = &*anchor.schema;
        let route = |path| Route::new(&anchor, &Dynamic::default(), path, Matching::Text);
        let mut reading = Reading {
            anchor: anchor.clone(),
            tolerance,
            warnings: Vec::new(),
        };
        let holder = reading.holder(place, datum)?;
        if kind == ChangeKind::Replace && place.is_collection(schema) {
            self.add(ChangeKind::Remove, route(place.path())?, &[])?;
        }
        let parent = place.parent();
        for (node, field) in reflect::members(schema, holder.node(), &holder.root) {
            for (position, instance) in field.instances().enumerate() {
                let selector = reflect::selector_of(schema, node, &instance, position);
                let steps = [&parent.steps[..], &[schema.step(node, selector)]].concat();
                let path = InstanceIdentifier::from_steps(steps);
                self.add(kind, route(path)?, &[instance])?;
            }
        }
        Ok(reading.warnings)
    }

    /// Whether its changes alone say what it does: it asks nothing else of the tree, and it makes
    /// any parent that is missing.
    pub fn is_unconditional(&self) -> bool {
        let makes_parents =
            |change: &crate::Change| change.missing_parent == crate::edit::MissingParent::IsMade;
        self.conditions.is_empty() && self.changes.iter().all(makes_parents)
    }
}
