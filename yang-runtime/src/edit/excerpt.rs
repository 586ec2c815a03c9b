//! A copy of just those nodes of a tree that decide whether an edit fails.
//!
//! A change fails by what exists: its target, the nodes above that, and the entry that it is placed
//! beside. So an edit succeeds on the excerpt exactly if it succeeds on the tree.

use std::collections::HashSet;

use yang_schema::{NodeId, NodeKind, Schema, Selector, Step};

use super::merge::merge_object;
use super::{Change, ChangeKind, Insert, Route};
use crate::error::Error;
use crate::reflect::{self, Dynamic, Field, FieldMut, Instance, Object};

pub(super) struct Excerpt<'s> {
    pub root: Dynamic,
    copier: Copying<'s>,
}

struct Copying<'s> {
    schema: &'s Schema,
    /// The members that have been copied whole, each with the address of its parent.
    whole: HashSet<(usize, NodeId)>,
}

/// How much of a target is needed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    Itself,
    /// A list, or a container without presence, exists for as long as anything in it does.
    Contents,
}

impl<'s> Excerpt<'s> {
    pub fn new(schema: &'s Schema) -> Self {
        Self {
            root: Dynamic::default(),
            copier: Copying {
                schema,
                whole: HashSet::new(),
            },
        }
    }

    /// Adds what `change` looks at in `tree`.
    pub fn add(&mut self, tree: &dyn Object, change: &Change, route: &Route) -> Result<(), Error> {
        let schema = self.copier.schema;
        let asks_for_existence = matches!(
            change.kind,
            ChangeKind::Create | ChangeKind::Delete | ChangeKind::Move
        );
        let is_collection = schema[change.node].is_plain_container() || route.is_whole_list(schema);
        let extent = if asks_for_existence && is_collection {
            Extent::Contents
        } else {
            Extent::Itself
        };
        self.copier
            .copy(tree, &mut self.root, route.nodes(), route.steps(), extent)?;

        let point = change
            .insert
            .as_ref()
            .and_then(Insert::point)
            .and_then(|point| point.steps().last());
        if let (Some(point), Some((_, above))) = (point, route.steps().split_last()) {
            let steps = [above, std::slice::from_ref(point)].concat();
            self.copier
                .copy(tree, &mut self.root, route.nodes(), &steps, Extent::Itself)?;
        }
        Ok(())
    }
}

impl Copying<'_> {
    fn copy(
        &mut self,
        from: &dyn Object,
        to: &mut dyn Object,
        nodes: &[NodeId],
        steps: &[Step],
        extent: Extent,
    ) -> Result<(), Error> {
        let schema = self.schema;
        let ([node, nodes @ ..], [step, steps @ ..]) = (nodes, steps) else {
            return Ok(());
        };
        let node = *node;
        let field = reflect::read(schema, from, node);
        match (&field, &step.selector) {
            (Field::Absent, _) => Ok(()),
            _ if nodes.is_empty() && extent == Extent::Contents => self.copy_whole(from, to, node),
            (Field::Container(inner), _) => match reflect::write(schema, to, node) {
                FieldMut::Container(slot) => self.copy(*inner, slot.open(), nodes, steps, extent),
                _ => Ok(()),
            },
            (Field::List(_), Selector::None) => Ok(()),
            (Field::List(rows), Selector::Keys(_)) => {
                let others = reflect::other_readings(schema, node, &step.selector);
                for selector in [&step.selector].into_iter().chain(&others) {
                    if let Some(position) = reflect::locate_exactly(schema, node, &field, selector)
                        && let Some(entry) = self.entry(to, node, selector)
                    {
                        self.copy(rows.row(position), entry, nodes, steps, extent)?;
                    }
                }
                Ok(())
            }
            // Entries with no keys cannot be looked up quickly, so they are copied once and for all.
            _ => self.copy_whole(from, to, node),
        }
    }

    /// The entry with exactly these keys, made if need be.
    fn entry<'a>(
        &self,
        parent: &'a mut dyn Object,
        list: NodeId,
        selector: &Selector,
    ) -> Option<&'a mut dyn Object> {
        let schema = self.schema;
        let existing =
            reflect::locate_exactly(schema, list, &reflect::read(schema, parent, list), selector);
        let FieldMut::List(rows, new) = reflect::write(schema, parent, list) else {
            return None;
        };
        if existing.is_none() {
            reflect::set_keys(schema, list, rows.push(new), selector);
        }
        Some(rows.row_mut(existing.unwrap_or(rows.count() - 1)))
    }

    fn copy_whole(
        &mut self,
        from: &dyn Object,
        to: &mut dyn Object,
        node: NodeId,
    ) -> Result<(), Error> {
        let schema = self.schema;
        if !self.whole.insert((address_of(from), node)) {
            return Ok(());
        }
        let field = reflect::read(schema, from, node);
        if let (Some(Instance::Object(inner)), NodeKind::Container) =
            (field.instance(0), schema[node].kind)
            && let FieldMut::Container(slot) = reflect::write(schema, to, node)
        {
            return merge_object(schema, node, slot.open(), inner);
        }
        reflect::remove(schema, to, node, None);
        field
            .instances()
            .try_for_each(|instance| reflect::push_instance(schema, to, node, &instance))
    }
}

/// Identifies a container or list entry for as long as it stays in its tree.
pub(super) fn address_of(object: &dyn Object) -> usize {
    std::ptr::from_ref(object).addr()
}
