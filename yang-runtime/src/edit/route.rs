//! The way from a tree to the node that a path names.

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector};

use crate::codec::depth_of;
use crate::error::{Error, Location};
use crate::reflect::{self, Anchor, Instance, Object};

/// A checked path, and the part of it that lies below a tree's own node.
pub(crate) struct Route {
    pub path: InstanceIdentifier,
    nodes: Vec<NodeId>,
    depth: usize,
}

impl Route {
    pub fn new(
        anchor: &Anchor,
        object: &dyn Object,
        path: InstanceIdentifier,
    ) -> Result<Self, Error> {
        let nodes = anchor
            .schema
            .path_nodes(anchor.schema.root_of(anchor.node), &path)
            .unwrap_or_default();
        let route = Self {
            depth: depth_of(anchor, &nodes, &path)?,
            path,
            nodes,
        };
        let own = reflect::selector_of(&anchor.schema, anchor.node, &Instance::Object(object), 0);
        if let (Selector::Keys(_), [.., step]) = (&own, &route.path.steps()[..route.depth])
            && step.selector != own
        {
            return Err(route.error(
                &anchor.schema,
                "invalid-value",
                "the path leads into another entry",
            ));
        }
        match route
            .nodes()
            .iter()
            .any(|&node| anchor.schema[node].kind.is_operation())
        {
            true => Err(route.error(
                &anchor.schema,
                "invalid-value",
                "an operation or notification is not data",
            )),
            false => Ok(route),
        }
    }

    fn checked(
        anchor: &Anchor,
        object: &dyn Object,
        path: &InstanceIdentifier,
    ) -> Result<Self, Error> {
        Self::new(
            anchor,
            object,
            anchor
                .schema
                .check_path(anchor.schema.root_of(anchor.node), path)?,
        )
    }

    pub fn to_instance(
        anchor: &Anchor,
        object: &dyn Object,
        path: &InstanceIdentifier,
    ) -> Result<Self, Error> {
        let route = Self::checked(anchor, object, path)?;
        match route.is_whole_list(&anchor.schema) {
            true => Err(route.error(
                &anchor.schema,
                "missing-element",
                "the path needs to name one entry",
            )),
            false => Ok(route),
        }
    }

    pub fn to_child(
        anchor: &Anchor,
        object: &dyn Object,
        path: &InstanceIdentifier,
    ) -> Result<Self, Error> {
        let route = Self::checked(anchor, object, path)?;
        route.split(&anchor.schema)?;
        Ok(route)
    }

    pub fn nodes(&self) -> &[NodeId] {
        &self.nodes[self.depth..]
    }

    pub fn steps(&self) -> &[yang_schema::Step] {
        &self.path.steps()[self.depth..]
    }

    pub fn target(&self, anchor: &Anchor) -> NodeId {
        self.nodes.last().copied().unwrap_or(anchor.node)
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
        let ((&node, above), step) = last.ok_or_else(|| {
            self.error(
                schema,
                "invalid-value",
                "the path must lead to a node inside the tree",
            )
        })?;
        Ok((above, node, &step.selector))
    }

    /// The parent of the target, made if need be.
    pub fn parent_mut<'a>(
        &self,
        schema: &Schema,
        object: &'a mut dyn Object,
    ) -> Result<&'a mut dyn Object, Error> {
        let (above, ..) = self.split(schema)?;
        // An entry of a list without keys cannot be made, and nothing may be made before that shows.
        let keyless = self.steps()[..above.len()]
            .iter()
            .rposition(|step| step.position().is_some());
        let exists = keyless.is_none_or(|last| {
            reflect::descend(schema, object, &above[..=last], self.steps()).is_some()
        });
        let parent = if exists {
            reflect::descend_mut(schema, object, above, self.steps())
        } else {
            None
        };
        parent.ok_or_else(|| {
            self.error(
                schema,
                "data-missing",
                "an entry on the way to it does not exist",
            )
        })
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

    pub fn error(&self, schema: &Schema, tag: &'static str, message: impl Into<String>) -> Error {
        Error::data(tag, message).at(self.location(schema))
    }
}
