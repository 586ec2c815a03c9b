//! What the runtime must know about the Rust types that were generated for a schema.

use crate::id::NodeId;
use crate::schema::Schema;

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
        if let Some(type_node) = facts.type_node {
            self.shared.push((node, type_node));
        }
        if facts.is_plain_mandatory {
            self.plain_mandatory.push(node);
        }
    }

    /// What was recorded for `node`.
    pub(crate) fn facts(&self, node: NodeId) -> TypeFacts {
        let shared = self.shared.binary_search_by_key(&node, |pair| pair.0);
        TypeFacts {
            type_node: shared.ok().map(|index| self.shared[index].1),
            is_plain_mandatory: self.plain_mandatory.binary_search(&node).is_ok(),
        }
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

/// Answers questions about the Rust types of one schema.
#[derive(Clone, Copy)]
pub struct Generated<'a>(pub(crate) &'a Schema);

impl<'a> Generated<'a> {
    fn facts(self, node: NodeId) -> TypeFacts {
        match &self.0.lazy {
            Some(lazy) => lazy.nodes.get(self.0, node).facts,
            None => self.0.arenas.generated.facts(node),
        }
    }

    /// The node that the type of `node` says it is an instance of. Nodes with one type agree on it.
    pub fn type_node(self, node: NodeId) -> NodeId {
        self.facts(node).type_node.unwrap_or(node)
    }

    /// Other nodes with the type of the interior `node`: at least one if there is any, and at
    /// least one with each name that differs from its own.
    pub fn other_uses(self, node: NodeId) -> impl Iterator<Item = NodeId> + 'a {
        let type_node = self.type_node(node);
        let shared = self.0.arenas.generated.shared.iter();
        let uses = shared.filter(move |pair| pair.1 == type_node);
        (uses.map(|pair| pair.0).chain([type_node])).filter(move |&other| other != node)
    }

    /// Whether a decoder must find a value for `node`, as its field cannot be left out.
    pub fn is_plain_mandatory(self, node: NodeId) -> bool {
        self.has_plain_mandatory() && self.facts(node).is_plain_mandatory
    }

    /// Whether that holds for any node.
    #[inline]
    pub fn has_plain_mandatory(self) -> bool {
        !self.0.arenas.generated.plain_mandatory.is_empty()
    }
}

/// What [`GeneratedTypes`] knows of one node.
#[derive(Clone, Copy, Debug, Default)]
pub struct TypeFacts {
    /// The other node whose type it has, as uses of one grouping can.
    pub type_node: Option<NodeId>,
    /// Whether it is mandatory, and its field is not an `Option`.
    pub is_plain_mandatory: bool,
}
