//! The path of a list whose entries are streamed.

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Step};

use crate::decode::resolve;
use crate::error::Error;
use crate::error::problem::{Misuse, Standalone};
use crate::format::Framing;
use crate::reflect::{Anchor, check_alike};

/// The way from the root to a list, checked against the schema.
pub(crate) struct ListPath {
    /// The path of the list's parent.
    pub parent: InstanceIdentifier,
    /// The node of each step of `parent`, and then the list.
    pub nodes: Vec<NodeId>,
    /// How many of those are above the members at the top of the document.
    pub top: usize,
    pub framing: Framing,
}

impl ListPath {
    /// `entry` is the anchor of the type of the entries. `top` is a codec's option `parent`.
    pub fn new(
        entry: &Anchor,
        path: &InstanceIdentifier,
        top: Option<&InstanceIdentifier>,
    ) -> Result<Self, Error> {
        let schema = &*entry.schema;
        let root = schema.root_of(entry.node);
        let not_a_list = || Misuse::NotAList { path: path.clone() }.error();
        let nodes = match schema.path_nodes(root, path) {
            Some(nodes) => nodes,
            None => resolve(schema, root, path)?.1,
        };
        let is_data =
            |&node: &NodeId| matches!(schema[node].kind, NodeKind::Container | NodeKind::List);
        let (
            Some(&list),
            Some(Step {
                selector: Selector::None,
                ..
            }),
        ) = (nodes.last(), path.steps().last())
        else {
            return Err(not_a_list());
        };
        if schema[list].kind != NodeKind::List || !nodes.iter().all(is_data) {
            return Err(not_a_list());
        }
        check_alike(entry, &entry.dynamic(list))?;
        let (parent, _) = resolve(schema, root, &path.parent().unwrap_or_default())?;
        let above = match top {
            Some(top) => resolve(schema, root, top)?.0,
            None => InstanceIdentifier::root(),
        };
        if !parent.steps().starts_with(above.steps()) {
            let top = above.to_string();
            return Err(Misuse::PathOutsideTree {
                path: path.clone(),
                top,
            }
            .error());
        }
        Ok(Self {
            top: above.steps().len(),
            framing: if top.is_some() {
                Framing::Subtree
            } else {
                Framing::Value
            },
            parent,
            nodes,
        })
    }

    /// The node whose members are at the top of the document.
    pub fn top_node(&self, schema: &Schema) -> NodeId {
        schema[self.nodes[self.top]]
            .data_parent()
            .unwrap_or(NodeId::ROOT)
    }

    /// What picks the instance of the node at `depth`.
    pub fn selector(&self, depth: usize) -> &Selector {
        self.parent
            .steps()
            .get(depth)
            .map_or(&Selector::None, |step| &step.selector)
    }
}
