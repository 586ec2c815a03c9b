//! Making many changes to a long leaf-list in linear time.
//!
//! A leaf-list is a `Vec`, in which each change would search and shift. So the first change opens
//! it: its values are copied into a structure with an index, and written back when it is closed.
//! In between the tree has the old values, of which other changes only need that there are some.

use std::collections::HashMap;

use yang_schema::__private::{Scalar, Value};
use yang_schema::{NodeId, NodeKind, Schema, Selector};

use super::apply::{Existence, destination};
use super::excerpt::address_of;
use super::{Change, ChangeKind, Matching, Route};
use crate::error::Error;
use crate::reflect::{self, Field, FieldMut, Instance, Object, Order, Values};

/// A shorter leaf-list is changed where it is.
const WORTH_OPENING: usize = 32;

pub(super) struct OpenLeafLists<'a> {
    schema: &'a Schema,
    /// By node, and then by the address of the parent.
    open: HashMap<NodeId, HashMap<usize, OpenLeafList<'a>>>,
}

struct OpenLeafList<'a> {
    /// The route to one of its entries.
    route: &'a Route,
    /// By cell. Those that have been removed stay, but are in no order.
    values: Vec<Scalar<'static>>,
    cells: HashMap<Value<'static>, usize>,
    order: Order,
}

impl<'a> OpenLeafLists<'a> {
    pub fn new(schema: &'a Schema) -> Self {
        Self {
            schema,
            open: HashMap::new(),
        }
    }

    /// Closes the leaf-lists that `change` may remove or change as a whole.
    pub fn close_for(
        &mut self,
        root: &mut dyn Object,
        change: &Change,
        route: &Route,
    ) -> Result<(), Error> {
        let schema = self.schema;
        let is_affected = |&leaf_list: &NodeId, _: &mut _| {
            if leaf_list == change.node {
                return !matches!(route.split(schema), Ok((.., Selector::Value(_))));
            }
            let is_above_it =
                |&node: &NodeId| schema.ancestors(leaf_list).any(|above| above == node);
            let shared = [change.node]
                .into_iter()
                .chain(schema.ancestors(change.node))
                .find(is_above_it);
            shared.is_some_and(|shared| {
                shared == change.node || schema[shared].kind == NodeKind::Choice
            })
        };
        let mut affected = self
            .open
            .extract_if(is_affected)
            .flat_map(|(_, lists)| lists.into_values());
        affected.try_for_each(|list| list.close(schema, root))
    }

    pub fn close_all(self, root: &mut dyn Object) -> Result<(), Error> {
        let mut lists = self.open.into_values().flat_map(HashMap::into_values);
        lists.try_for_each(|list| list.close(self.schema, root))
    }

    /// Makes `change` if it is to an entry of a long leaf-list, and tells whether it has.
    pub fn apply(
        &mut self,
        root: &mut dyn Object,
        change: &Change,
        route: &'a Route,
    ) -> Result<bool, Error> {
        let schema = self.schema;
        let (_, node, selector @ Selector::Value(_)) = route.split(schema)? else {
            return Ok(false);
        };
        let Some(parent) = route
            .find_parent(schema, root)
            .filter(|_| schema[node].config)
        else {
            return Ok(false);
        };
        let address = address_of(parent);
        let lists = match reflect::read(schema, parent, node) {
            Field::LeafList(values) if values.count() >= WORTH_OPENING => {
                let lists = self.open.entry(node).or_default();
                lists
                    .entry(address)
                    .or_insert_with(|| OpenLeafList::new(route, values));
                lists
            }
            _ => return Ok(false),
        };
        if let Some(list) = lists.get_mut(&address) {
            list.apply(
                schema,
                route.make_parent(schema, root)?,
                change,
                route,
                selector,
            )?;
            // Removing the last value also removes the containers around it, which only the tree can do.
            if list.cells.len() == 1
                && let Some(list) = lists.remove(&address)
            {
                list.close(schema, root)?;
            }
        }
        Ok(true)
    }
}

impl<'a> OpenLeafList<'a> {
    fn new(route: &'a Route, values: &dyn Values) -> Self {
        let values: Vec<_> = (0..values.count())
            .map(|position| values.value(position).into_owned())
            .collect();
        let cells = values
            .iter()
            .enumerate()
            .rev()
            .map(|(cell, entry)| (entry.value.clone(), cell));
        Self {
            route,
            cells: cells.collect(),
            order: Order::new(values.len()),
            values,
        }
    }

    fn cell(
        &self,
        schema: &Schema,
        node: NodeId,
        selector: &Selector,
        matching: Matching,
    ) -> Option<usize> {
        let exactly = |selector: &Selector| match selector {
            Selector::Value(entry) => self.cells.get(&entry.value).copied(),
            _ => None,
        };
        exactly(selector).or_else(|| match matching {
            Matching::Exact => None,
            Matching::Text => reflect::other_readings(schema, node, selector)
                .iter()
                .find_map(exactly),
        })
    }

    fn apply(
        &mut self,
        schema: &Schema,
        parent: &mut dyn Object,
        change: &Change,
        route: &Route,
        selector: &Selector,
    ) -> Result<(), Error> {
        let node = change.node;
        // A merge adds its very value, even beside another with the same text.
        let matching = if change.kind == ChangeKind::Merge {
            Matching::Exact
        } else {
            route.matching
        };
        let mut cell = self.cell(schema, node, selector, matching);
        cell.map_or(Existence::IsAbsent, |_| Existence::Exists)
            .check(schema, change.kind, route)?;
        if let Some(cell) =
            cell.filter(|_| !matches!(change.kind, ChangeKind::Merge | ChangeKind::Move))
        {
            let old = &self.values[cell].value;
            parent
                .meta_mut()
                .forget(schema[node].member_name(), Some(&old.text()));
            self.cells.remove(old);
            if !change.kind.has_value() {
                self.order.detach(cell);
            }
        }
        if let Some(holder) = &change.value
            && let Some(Instance::Value(value)) =
                reflect::read(schema, &holder.root, node).instance(0)
        {
            parent.meta_mut().adopt(&holder.root.meta, |_| true);
            let value = value.into_owned();
            let cell = *cell.get_or_insert_with(|| {
                self.order.push();
                self.values.push(value.clone());
                self.values.len() - 1
            });
            self.cells.insert(value.value.clone(), cell);
            self.values[cell] = value;
        }
        if let Some(cell) =
            cell.filter(|_| change.kind.has_value() || change.kind == ChangeKind::Move)
            && let Some(insert) = change.place(schema, route)?
        {
            let position_of = |point: &Selector| {
                Some(
                    self.order
                        .position(self.cell(schema, node, point, route.matching)?),
                )
            };
            let to = destination(
                schema,
                route,
                insert,
                (self.order.position(cell), self.order.count()),
                position_of,
            )?;
            self.order.relocate(cell, to);
        }
        Ok(())
    }

    fn close(self, schema: &Schema, root: &mut dyn Object) -> Result<(), Error> {
        let node = self.route.split(schema)?.1;
        let parent = self.route.make_parent(schema, root)?;
        if let FieldMut::LeafList(values) = reflect::write(schema, parent, node) {
            values.arrange(&[]);
        }
        let mut values = self
            .order
            .cells()
            .into_iter()
            .map(|cell| Instance::Value(self.values[cell].reborrow()));
        values.try_for_each(|value| reflect::push_instance(schema, parent, node, &value))
    }
}
