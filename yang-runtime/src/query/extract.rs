//! A copy of some nodes of a tree, with the ancestors and keys that lead to them.

use std::collections::BTreeMap;

use yang_schema::{NodeId, NodeKind, Schema};

use crate::error::Error;
use crate::error::problem::{BadQuery, Standalone};
use crate::node_ref::NodeRef;
use crate::reflect::{self, Copier, DataTree, FieldMut, Instance, Object, Target};

/// How much of a container or list entry is copied.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Extent {
    /// Its keys, and those children that are picked too.
    Shell,
    Whole,
}

/// The picked nodes at and below one node.
pub(super) struct Picks<'a> {
    instance: Instance<'a>,
    extent: Extent,
    /// At the top: how many levels of a node are picked where all of it is asked for.
    pub depth: Option<u16>,
    /// By node and position, which is document order.
    children: BTreeMap<(NodeId, usize), Picks<'a>>,
}

/// A copy of the tree `top` with only `nodes`, which are nodes of it.
pub(crate) fn extract<'a>(top: &NodeRef<'a>, nodes: &[NodeRef<'a>]) -> Result<DataTree, Error> {
    let mut picks = Picks::new(top.instance.clone());
    for node in nodes {
        let is_in_tree = std::ptr::addr_eq(node.lineage()[0].object()?, top.object()?);
        if !is_in_tree {
            return Err(BadQuery::NodeOfOtherTree {
                path: node.schema().path(node.node()),
            }
            .error());
        }
        picks.add(node, Extent::Whole);
    }
    picks.copy(top)
}

impl<'a> Picks<'a> {
    pub fn new(instance: Instance<'a>) -> Self {
        Self {
            instance,
            extent: Extent::Shell,
            depth: None,
            children: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, node: &NodeRef<'a>, extent: Extent) {
        if let (Some(depth), Extent::Whole) = (self.depth, extent) {
            return self.add_levels(node, depth);
        }
        let picks = node
            .lineage()
            .into_iter()
            .skip(1)
            .fold(self, |picks, node| {
                picks
                    .children
                    .entry((node.node(), node.position()))
                    .or_insert_with(|| Self::new(node.instance.clone()))
            });
        picks.extent = picks.extent.max(extent);
    }

    /// Picks `node`, which is level 1, and what is below it down to the level `depth`.
    pub fn add_levels(&mut self, node: &NodeRef<'a>, depth: u16) {
        self.add(node, Extent::Shell);
        if depth > 1 {
            node.children()
                .for_each(|child| self.add_levels(&child, depth - 1));
        }
    }

    pub fn copy(&self, top: &NodeRef<'_>) -> Result<DataTree, Error> {
        let mut tree = DataTree::empty(top.anchor.clone());
        self.fill(top.schema(), top.node(), &mut tree.root, Extent::Shell)?;
        Ok(tree)
    }

    /// `done` is `Whole` if `to` was copied along with an ancestor. It then lacks only those picks
    /// that are defaults.
    fn fill(
        &self,
        schema: &Schema,
        node: NodeId,
        to: &mut dyn Object,
        done: Extent,
    ) -> Result<(), Error> {
        let Instance::Object(from) = self.instance else {
            return Ok(());
        };
        match (done, self.extent) {
            (Extent::Whole, _) => {}
            (Extent::Shell, Extent::Whole) => Copier::new(schema).object(node, from, to)?,
            (Extent::Shell, Extent::Shell) => {
                to.meta_mut()
                    .adopt_member(from.meta(), &Target::OWN.member, None);
                for &key in &schema[node].keys {
                    if let Some(value) = reflect::read(schema, from, key).instance(0) {
                        copy_leaf(schema, key, &value, from, to)?;
                    }
                }
            }
        }
        for (&(child, position), picks) in &self.children {
            let is_there = done.max(self.extent) == Extent::Whole
                && position < reflect::read(schema, to, child).count();
            let done = if is_there {
                Extent::Whole
            } else {
                Extent::Shell
            };
            match reflect::write(schema, to, child) {
                FieldMut::Container(slot) => picks.fill(schema, child, slot.open(), done)?,
                FieldMut::List(rows, _) if is_there => {
                    picks.fill(schema, child, rows.row_mut(position), done)?
                }
                FieldMut::List(rows, new) => picks.fill(schema, child, rows.push(new), done)?,
                _ if is_there => {}
                _ => copy_leaf(schema, child, &picks.instance, from, to)?,
            }
        }
        Ok(())
    }
}

/// Copies a value or an anydata from one parent to another, with its annotations.
fn copy_leaf(
    schema: &Schema,
    node: NodeId,
    instance: &Instance<'_>,
    from: &dyn Object,
    to: &mut dyn Object,
) -> Result<(), Error> {
    let entry = match instance {
        Instance::Value(entry) if schema[node].kind == NodeKind::LeafList => {
            Some(entry.value.text())
        }
        _ => None,
    };
    to.meta_mut()
        .adopt_member(from.meta(), schema[node].member_name(), entry.as_deref());
    reflect::push_instance(schema, to, node, instance)
}
