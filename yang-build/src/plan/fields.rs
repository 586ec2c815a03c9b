//! What kind of field each node is.

use yang_schema::{NodeId, NodeKind, Status};

use super::Plan;

/// The kinds that the runtime's macros know.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum FieldKind {
    /// An operation, a root, or a choice or case with nothing in it.
    #[default]
    None,
    Leaf,
    PlainLeaf,
    LeafList,
    Container,
    Presence,
    PlainContainer,
    List,
    KeylessList,
    Choice,
    PlainChoice,
    Any,
    /// A case with a struct of its own.
    Case,
    /// A case whose variant holds its one node.
    DirectCase,
}

impl FieldKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::None | Self::Case | Self::DirectCase => "case",
            Self::Leaf => "leaf",
            Self::PlainLeaf => "plain_leaf",
            Self::LeafList => "leaf_list",
            Self::Container => "container",
            Self::Presence => "presence",
            Self::PlainContainer => "plain_container",
            Self::List => "list",
            Self::KeylessList => "keyless_list",
            Self::Choice => "choice",
            Self::PlainChoice => "plain_choice",
            Self::Any => "any",
        }
    }

    pub fn is_plain(self) -> bool {
        matches!(
            self,
            Self::PlainLeaf | Self::PlainContainer | Self::PlainChoice
        )
    }
}

impl Plan<'_> {
    pub(super) fn choose_field_kinds(&mut self) {
        self.kinds = vec![FieldKind::None; self.schema.nodes().len()];
        for index in (0..self.kinds.len()).rev() {
            self.kinds[index] = self.field_kind(NodeId::new(index));
        }
    }

    pub fn kind(&self, node: NodeId) -> FieldKind {
        self.kinds[node.index()]
    }

    /// The children that are fields of the struct of `node`, or variants of its enum.
    pub fn fields(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        self.schema[node]
            .children
            .iter()
            .copied()
            .filter(|&child| self.kind(child) != FieldKind::None)
    }

    /// The kinds of its children must be known already.
    fn field_kind(&self, id: NodeId) -> FieldKind {
        let schema = self.schema;
        let node = &self.schema[id];
        let is_direct = node
            .parent
            .is_some_and(|parent| self.is_direct_case(parent));
        let is_plain = self.config.plain_mandatory && node.mandatory && self.is_unconditional(id);
        match node.kind {
            NodeKind::Leaf if is_direct || is_plain || schema.is_key(id) => FieldKind::PlainLeaf,
            NodeKind::Leaf => FieldKind::Leaf,
            NodeKind::LeafList => FieldKind::LeafList,
            NodeKind::Container if is_direct => FieldKind::PlainContainer,
            NodeKind::Container if node.presence => FieldKind::Presence,
            // A struct with a plain field has no `Default`, which `Container` needs. So the container
            // is plain too, unless it may be absent: under a `when`, or at the top of a document.
            NodeKind::Container if self.has_plain_fields(id) => {
                match self.is_unconditional(id) && node.parent != Some(NodeId::ROOT) {
                    true => FieldKind::PlainContainer,
                    false => FieldKind::Presence,
                }
            }
            NodeKind::Container => FieldKind::Container,
            NodeKind::List if node.keys.is_empty() => FieldKind::KeylessList,
            NodeKind::List => FieldKind::List,
            NodeKind::Anydata | NodeKind::Anyxml => FieldKind::Any,
            NodeKind::Choice | NodeKind::Case if self.fields(id).next().is_none() => {
                FieldKind::None
            }
            NodeKind::Choice if is_plain => FieldKind::PlainChoice,
            NodeKind::Choice => FieldKind::Choice,
            NodeKind::Case if self.is_direct_case(id) => FieldKind::DirectCase,
            NodeKind::Case => FieldKind::Case,
            _ => FieldKind::None,
        }
    }

    fn is_direct_case(&self, case: NodeId) -> bool {
        let is_direct = |kind| {
            matches!(
                kind,
                NodeKind::Leaf | NodeKind::LeafList | NodeKind::Container | NodeKind::List
            )
        };
        self.schema[case].kind == NodeKind::Case
            && matches!(self.schema[case].children[..], [only] if is_direct(self.schema[only].kind))
    }

    /// Whether a program that builds its parent must give it, if it is mandatory. It need not give
    /// state data, an obsolete node, or one under a `when`.
    fn is_unconditional(&self, id: NodeId) -> bool {
        let node = &self.schema[id];
        node.whens.is_empty()
            && node.status != Status::Obsolete
            && (node.config || !self.schema.is_in_datastore(id))
    }

    pub fn has_plain_fields(&self, node: NodeId) -> bool {
        self.fields(node).any(|field| self.kind(field).is_plain())
    }

    /// Whether a decoder must find it although it is no key, and not all that its case has.
    pub(super) fn is_plain_mandatory(&self, id: NodeId) -> bool {
        self.kind(id).is_plain()
            && !self.schema.is_key(id)
            && !self.schema[id]
                .parent
                .is_some_and(|parent| self.is_direct_case(parent))
    }

    /// What the `new` of a struct takes: its keys, then what is mandatory.
    pub fn arguments(&self, node: NodeId) -> Vec<NodeId> {
        let is_demanded = |&field: &NodeId| match self.kind(field) {
            FieldKind::Leaf | FieldKind::Choice => {
                self.schema[field].mandatory && self.is_unconditional(field)
            }
            _ => self.is_plain_mandatory(field),
        };
        self.schema[node]
            .keys
            .iter()
            .copied()
            .chain(self.fields(node).filter(is_demanded))
            .collect()
    }
}
