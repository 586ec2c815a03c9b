//! Building an edit by hand.

use yang_schema::{InstanceIdentifier, NodeId};

use super::{Change, ChangeKind, Edit, Insert, MissingParent, Route, Write};
use crate::encode::Encode;
use crate::error::Error;
use crate::reflect::{self, Anchor, DataTree, Dynamic, Instance};

/// Building an edit. These methods check each path and value against the schema, and fail if one
/// does not fit. No tree changes until the edit is applied.
impl Edit {
    pub(crate) fn empty(anchor: &Anchor) -> Self {
        Self::of(
            anchor.dynamic(anchor.schema.root_of(anchor.node)),
            Vec::new(),
        )
    }

    /// Adds a change that sets the leaf at `path` to the value `text`, or adds that value to the
    /// leaf-list at `path`.
    ///
    /// If `path` names a container or list entry and `text` is empty, the change creates that node
    /// unless it exists. The change is a merge, and the arguments are those of
    /// [`Tree::set`](crate::Tree::set).
    pub fn set(&mut self, path: &InstanceIdentifier, text: &str) -> Result<&mut Self, Error> {
        let route = self.route(path)?;
        let schema = &*self.anchor.schema;
        let (_, node, selector) = route.split(schema)?;
        let mut interior = Dynamic::default();
        reflect::set_keys(schema, node, &mut interior, selector);
        let instance = match Write::of_text(schema, &route, text)? {
            Write::Add(value) => value,
            _ => Instance::Object(&interior),
        };
        self.add_entry(&route, &instance)
    }

    /// Adds a change that creates the container or list entry at `path` from `value`. Applying it
    /// fails if the node exists.
    pub fn create(
        &mut self,
        path: &InstanceIdentifier,
        value: &impl Encode,
    ) -> Result<&mut Self, Error> {
        self.add_subtree(ChangeKind::Create, path, value)
    }

    /// Adds a change that merges `value` into the container or list entry at `path`, and creates
    /// that node if it does not exist.
    pub fn merge(
        &mut self,
        path: &InstanceIdentifier,
        value: &impl Encode,
    ) -> Result<&mut Self, Error> {
        self.add_subtree(ChangeKind::Merge, path, value)
    }

    /// Adds a change that replaces the container or list entry at `path` with `value`, and creates
    /// that node if it does not exist.
    pub fn replace(
        &mut self,
        path: &InstanceIdentifier,
        value: &impl Encode,
    ) -> Result<&mut Self, Error> {
        self.add_subtree(ChangeKind::Replace, path, value)
    }

    /// Adds a change that deletes the node at `path`. Applying it fails if the node does not exist,
    /// unlike with [`remove`](Self::remove).
    pub fn delete(&mut self, path: &InstanceIdentifier) -> Result<&mut Self, Error> {
        self.add(ChangeKind::Delete, self.route(path)?, &[])
    }

    /// Adds a change that removes the node at `path` if it exists. Unlike with
    /// [`delete`](Self::delete), a missing node is no error.
    pub fn remove(&mut self, path: &InstanceIdentifier) -> Result<&mut Self, Error> {
        self.add(ChangeKind::Remove, self.route(path)?, &[])
    }

    /// Adds a change that moves the entry at `path` within its list or leaf-list, which must be
    /// `ordered-by user`.
    ///
    /// If the last change so far creates that entry, no change is added: the entry is created at
    /// `place` instead.
    pub fn move_to(
        &mut self,
        path: &InstanceIdentifier,
        place: Insert,
    ) -> Result<&mut Self, Error> {
        let schema = &*self.anchor.schema;
        let route = self.route(path)?.naming_one(schema)?;
        let place = match place {
            Insert::Before(point) => Insert::Before(self.route(&point)?.path),
            Insert::After(point) => Insert::After(self.route(&point)?.path),
            end => end,
        };
        let change = Change {
            insert: Some(place),
            ..Change::new(ChangeKind::Move, route.path.clone(), route.split(schema)?.1)
        };
        change.place(schema, &route)?;
        match self.changes.last_mut() {
            Some(last)
                if last.kind == ChangeKind::Create
                    && last.target == change.target
                    && last.before.is_none() =>
            {
                last.insert = change.insert
            }
            _ => self.changes.push(change),
        }
        Ok(self)
    }

    /// Adds the changes of `other` after those of this edit. This fails if `other` has another
    /// schema.
    pub fn append(&mut self, other: Self) -> Result<&mut Self, Error> {
        reflect::check_alike(&self.anchor, &other.anchor.dynamic(self.anchor.node))?;
        self.changes.extend(other.changes);
        self.conditions.extend(other.conditions);
        Ok(self)
    }

    /// Whether it asks anything of the tree besides what its changes' kinds ask of their targets.
    #[doc(hidden)]
    pub fn has_conditions(&self) -> bool {
        let needs_parent = |change: &Change| change.missing_parent == MissingParent::IsAnError;
        !self.conditions.is_empty() || self.changes.iter().any(needs_parent)
    }

    /// Puts `instances` in the place of any node, even a leaf or a whole list.
    pub(crate) fn replace_instances(
        &mut self,
        path: &InstanceIdentifier,
        instances: &[Instance<'_>],
    ) -> Result<&mut Self, Error> {
        match instances {
            [] => self.remove(path),
            _ => self.add(ChangeKind::Replace, self.route(path)?, instances),
        }
    }

    pub(super) fn route(&self, path: &InstanceIdentifier) -> Result<Route, Error> {
        let root = self
            .anchor
            .dynamic(self.anchor.schema.root_of(self.anchor.node));
        Route::checked(&root, &Dynamic::default(), path)
    }

    fn add_subtree(
        &mut self,
        kind: ChangeKind,
        path: &InstanceIdentifier,
        value: &impl Encode,
    ) -> Result<&mut Self, Error> {
        let schema = &*self.anchor.schema;
        let route = self.route(path)?.naming_one(schema)?;
        let source = value.source()?;
        let (anchor, object) = source.parts();
        reflect::check_alike(&self.anchor.dynamic(route.split(schema)?.1), anchor)?;
        self.add(kind, route, &[Instance::Object(object)])
    }

    /// Merges the value of a typed path. `anchor` is that of the path's model.
    pub(crate) fn add_typed(
        &mut self,
        anchor: &Anchor,
        route: Route,
        instances: &[Instance<'_>],
    ) -> Result<&mut Self, Error> {
        reflect::check_alike(&self.anchor.dynamic(NodeId::ROOT), anchor)?;
        let schema = &*anchor.schema;
        let node = route.split(schema)?.1;
        if !route.is_whole_list(schema) || !schema[node].config {
            return self.add(ChangeKind::Merge, route, instances);
        }
        // No protocol can name a whole list or leaf-list, so each entry is a change of its own.
        for instance in instances {
            self.add_entry(&route, instance)?;
        }
        Ok(self)
    }

    /// Merges one instance, under a path that has its keys or its value even if `route` has not.
    fn add_entry(&mut self, route: &Route, instance: &Instance<'_>) -> Result<&mut Self, Error> {
        let schema = &*self.anchor.schema;
        let node = route.split(schema)?.1;
        let mut steps = route.path.steps().to_vec();
        steps.pop();
        steps.push(schema.step(node, reflect::selector_of(schema, node, instance, 0)));
        let mut entry = self.route(&InstanceIdentifier::from_steps(steps))?;
        entry.matching = route.matching;
        self.add(ChangeKind::Merge, entry, std::slice::from_ref(instance))
    }

    pub(super) fn add(
        &mut self,
        kind: ChangeKind,
        route: Route,
        instances: &[Instance<'_>],
    ) -> Result<&mut Self, Error> {
        let schema = &*self.anchor.schema;
        let node = route.split(schema)?.1;
        Write::of_instances(schema, &route, instances.to_vec())?;
        let value = kind
            .has_value()
            .then(|| DataTree::holding(&self.anchor, node, instances, None));
        self.changes.push(Change {
            value: value.transpose()?,
            matching: route.matching,
            ..Change::new(kind, route.path, node)
        });
        Ok(self)
    }
}
