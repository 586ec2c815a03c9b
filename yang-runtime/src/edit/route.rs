//! The way from a tree to the node that a path names.

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector};

use crate::decode::depth_of;
use crate::error::problem::{BadPath, Problem};
use crate::error::{Error, Location};
use crate::reflect::{self, Anchor, Field, FieldMut, Instance, Object};
use crate::rules;

/// Which entry a key of a union names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Matching {
    /// The one with that very value. Such a path was made from typed values.
    Exact,
    /// That one or, failing that, one with the same text. Such a path may have been read from text.
    Text,
}

type OnNewEntry = fn(&Schema, NodeId, &mut dyn Object);

/// A checked path, and the part of it that lies below a tree's own node.
pub(crate) struct Route {
    pub path: InstanceIdentifier,
    pub matching: Matching,
    nodes: Vec<NodeId>,
    /// How many steps lead to the tree's own node.
    depth: usize,
}

impl Route {
    /// The route of a path that has been checked against the schema.
    pub fn new(
        anchor: &Anchor,
        object: &dyn Object,
        path: InstanceIdentifier,
        matching: Matching,
    ) -> Result<Self, Error> {
        let schema = &*anchor.schema;
        let nodes = schema
            .path_nodes(schema.root_of(anchor.node), &path)
            .unwrap_or_default();
        let route = Self {
            depth: depth_of(anchor, &nodes, &path)?,
            path,
            matching,
            nodes,
        };
        if let [.., own] = &route.path.steps()[..route.depth]
            && rules::check_keys_against_path(schema, anchor.node, object, &own.selector).is_err()
        {
            return Err(route.error(schema, BadPath::OtherEntry));
        }
        if route
            .nodes()
            .iter()
            .any(|&node| schema[node].kind.is_operation())
        {
            return Err(route.error(schema, BadPath::NotData));
        }
        Ok(route)
    }

    /// The route of any path.
    pub fn checked(
        anchor: &Anchor,
        object: &dyn Object,
        path: &InstanceIdentifier,
    ) -> Result<Self, Error> {
        let path = anchor
            .schema
            .check_path(anchor.schema.root_of(anchor.node), path)?;
        Self::new(anchor, object, path, Matching::Text)
    }

    /// Refuses the path of a whole list or leaf-list.
    pub fn naming_one(self, schema: &Schema) -> Result<Self, Error> {
        if self.is_whole_list(schema) {
            return Err(self.error(schema, BadPath::WholeList));
        }
        Ok(self)
    }

    pub fn nodes(&self) -> &[NodeId] {
        &self.nodes[self.depth..]
    }

    pub fn steps(&self) -> &[yang_schema::Step] {
        &self.path.steps()[self.depth..]
    }

    pub fn is_whole_list(&self, schema: &Schema) -> bool {
        let last = self.nodes().last().zip(self.steps().last());
        last.is_some_and(|(&node, step)| {
            matches!(
                (schema[node].kind, &step.selector),
                (NodeKind::List | NodeKind::LeafList, Selector::None)
            )
        })
    }

    /// The nodes above the target, the target, and what picks its instance.
    pub fn split(&self, schema: &Schema) -> Result<(&[NodeId], NodeId, &Selector), Error> {
        let last = self.nodes().split_last().zip(self.steps().last());
        let ((&node, above), step) = last.ok_or_else(|| self.error(schema, BadPath::TreeItself))?;
        Ok((above, node, &step.selector))
    }

    /// The position in `field`, a field of `node`, of the instance that `selector` picks.
    pub fn locate(
        &self,
        schema: &Schema,
        node: NodeId,
        field: &Field<'_>,
        selector: &Selector,
    ) -> Option<usize> {
        match self.matching {
            Matching::Exact => reflect::locate_exactly(schema, node, field, selector),
            Matching::Text => reflect::locate(schema, node, field, selector),
        }
    }

    /// The instance that the first `count` steps lead to.
    pub fn find<'a>(
        &self,
        schema: &Schema,
        root: &'a dyn Object,
        count: usize,
    ) -> Option<Instance<'a>> {
        let mut steps = self.nodes().iter().zip(self.steps()).take(count);
        steps.try_fold(Instance::Object(root), |above, (&node, step)| {
            let Instance::Object(parent) = above else {
                return None;
            };
            let field = reflect::read(schema, parent, node);
            field.instance(self.locate(schema, node, &field, &step.selector)?)
        })
    }

    /// The target, if it exists. Of a whole list it is the first entry.
    pub fn find_target<'a>(&self, schema: &Schema, root: &'a dyn Object) -> Option<Instance<'a>> {
        self.find(schema, root, usize::MAX)
    }

    /// The parent of the target, if it exists.
    pub fn find_parent<'a>(&self, schema: &Schema, root: &'a dyn Object) -> Option<&'a dyn Object> {
        match self.find(schema, root, self.nodes().len().checked_sub(1)?)? {
            Instance::Object(parent) => Some(parent),
            _ => None,
        }
    }

    /// The container or entry that the first `count` steps lead to, made if need be. `on_new_entry`
    /// is called with each list entry that this makes.
    pub fn make<'a>(
        &self,
        schema: &Schema,
        root: &'a mut dyn Object,
        count: usize,
        on_new_entry: OnNewEntry,
    ) -> Result<&'a mut dyn Object, Error> {
        let missing = || self.error(schema, BadPath::KeylessEntryIsAbsent);
        // An entry of a list without keys cannot be made, and nothing may be made before that shows.
        let keyless = self.steps()[..count]
            .iter()
            .rposition(|step| step.position().is_some());
        if keyless.is_some_and(|last| self.find(schema, root, last + 1).is_none()) {
            return Err(missing());
        }
        let mut object = root;
        for (&node, step) in self.nodes().iter().zip(self.steps()).take(count) {
            let existing = self.locate(
                schema,
                node,
                &reflect::read(schema, object, node),
                &step.selector,
            );
            object = match (reflect::write(schema, object, node), existing) {
                (FieldMut::Container(slot), _) => slot.open(),
                (FieldMut::List(rows, _), Some(position)) => rows.row_mut(position),
                (FieldMut::List(rows, new), None) => {
                    let entry = rows.push(new);
                    reflect::set_keys(schema, node, entry, &step.selector);
                    on_new_entry(schema, node, entry);
                    rows.row_mut(rows.count() - 1)
                }
                _ => return Err(missing()),
            };
        }
        Ok(object)
    }

    /// The parent of the target, made with nothing but keys if need be.
    pub fn make_parent<'a>(
        &self,
        schema: &Schema,
        root: &'a mut dyn Object,
    ) -> Result<&'a mut dyn Object, Error> {
        self.make(schema, root, self.split(schema)?.0.len(), |_, _, _| {})
    }

    pub fn location(&self, schema: &Schema) -> Location {
        Location::path(
            schema,
            self.nodes
                .first()
                .map_or(NodeId::ROOT, |&node| schema.root_of(node)),
            &self.path,
        )
    }

    /// A problem with the target.
    pub fn error(&self, schema: &Schema, problem: impl Into<Problem>) -> Error {
        let target = self.nodes.last().copied().unwrap_or(NodeId::ROOT);
        Error::about(schema, target, problem).at(self.location(schema))
    }
}

/// Where a key is a leafref into its own entry, as in OpenConfig, gives the leaf there the key's
/// value, unless it has one.
pub(crate) fn fill_key_targets(schema: &Schema, list: NodeId, entry: &mut dyn Object) {
    for &key in &schema[list].keys {
        let (Some(route), Field::Leaf(value)) =
            (schema.key_target(key), entry.field(schema[key].slot()))
        else {
            continue;
        };
        let value = value.into_owned();
        let mut object = &mut *entry;
        for node in route {
            if schema[node].kind == NodeKind::Leaf
                && reflect::read(schema, object, node).is_absent()
            {
                // The two have one type, so the value fits.
                let _ = reflect::push_instance(
                    schema,
                    object,
                    node,
                    &Instance::Value(value.reborrow()),
                );
            }
            match reflect::write(schema, object, node) {
                FieldMut::Container(slot) => object = slot.open(),
                _ => break,
            }
        }
    }
}
