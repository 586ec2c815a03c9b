//! What the runtime must know about the Rust types that were generated for a schema.

use crate::id::NodeId;

/// Facts that the generator stores in a schema image, beside the model. A schema that comes
/// straight from the compiler has none.
#[derive(Clone, Debug, Default)]
pub struct GeneratedTypes {
    /// Each node that has the type of another, and that other node. Sorted.
    pub(crate) shared: Vec<(NodeId, NodeId)>,
    /// The mandatory nodes whose fields are plain. Sorted.
    pub(crate) plain_mandatory: Vec<NodeId>,
}

impl GeneratedTypes {
    /// Records what the type of `node` is like. Nodes must come in the order of their ids.
    pub fn record(&mut self, node: NodeId, facts: TypeFacts) {
        if let Some(type_node) = facts.shares_with {
            self.shared.push((node, type_node));
        }
        if facts.is_plain_mandatory {
            self.plain_mandatory.push(node);
        }
    }

    /// What was recorded for `node`.
    pub fn facts(&self, node: NodeId) -> TypeFacts {
        let shared = self.shared.binary_search_by_key(&node, |pair| pair.0);
        TypeFacts {
            shares_with: shared.ok().map(|index| self.shared[index].1),
            is_plain_mandatory: self.is_plain_mandatory(node),
        }
    }

    /// The node that the type of `node` says it is an instance of. Nodes with one type agree on it.
    pub fn type_node(&self, node: NodeId) -> NodeId {
        self.facts(node).shares_with.unwrap_or(node)
    }

    /// Whether a decoder must find a value for `node`, as its field cannot be left out.
    pub fn is_plain_mandatory(&self, node: NodeId) -> bool {
        self.plain_mandatory.binary_search(&node).is_ok()
    }

    /// Whether that holds for any node.
    #[inline]
    pub fn has_plain_mandatory(&self) -> bool {
        !self.plain_mandatory.is_empty()
    }

    /// Follows a renumbering of the nodes that keeps their order. `moved` gives `None` for a node
    /// that is gone.
    pub(crate) fn renumber(&mut self, moved: impl Fn(NodeId) -> Option<NodeId>) {
        let shared = self.shared.iter();
        self.shared = shared
            .filter_map(|&(node, other)| moved(node).zip(moved(other)))
            .collect();
        let plain = self.plain_mandatory.iter();
        self.plain_mandatory = plain.filter_map(|&node| moved(node)).collect();
    }
}

/// What [`GeneratedTypes`] knows of one node.
#[derive(Clone, Copy, Debug, Default)]
pub struct TypeFacts {
    /// The other node whose type it has, as uses of one grouping can.
    pub shares_with: Option<NodeId>,
    /// Whether it is mandatory, and its field is not an `Option`.
    pub is_plain_mandatory: bool,
}
