//! Schema nodes.

use std::sync::{Arc, OnceLock};

use crate::error_info::ErrorInfo;
use crate::id::{ModuleId, NodeId, TypeId, XPathId};
use crate::module::{Docs, Extension, Status};
use crate::symbol::Symbol;
use crate::value::Scalar;

/// What a [`Node`] is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// The datastore, [`NodeId::ROOT`].
    #[default]
    Root,
    /// A `container`.
    Container,
    /// A `list`.
    List,
    /// A `leaf`.
    Leaf,
    /// A `leaf-list`.
    LeafList,
    /// A `choice`.
    Choice,
    /// A `case`, written or implied.
    Case,
    /// An `anydata`, or a mount point with no children of its own.
    Anydata,
    /// An `anyxml`.
    Anyxml,
    /// An `rpc`. Its children are its input and its output.
    Rpc,
    /// An `action`. Its children are its input and its output.
    Action,
    /// An `input`, written or implied.
    Input,
    /// An `output`, written or implied.
    Output,
    /// A `notification`.
    Notification,
    /// The root of an `rc:yang-data` or `sx:structure` document. A structure is the one container
    /// below it.
    Template,
}

impl NodeKind {
    /// The statement that defines such a node.
    pub const fn keyword(self) -> &'static str {
        match self {
            Self::Root => "datastore",
            Self::Container => "container",
            Self::List => "list",
            Self::Leaf => "leaf",
            Self::LeafList => "leaf-list",
            Self::Choice => "choice",
            Self::Case => "case",
            Self::Anydata => "anydata",
            Self::Anyxml => "anyxml",
            Self::Rpc => "rpc",
            Self::Action => "action",
            Self::Input => "input",
            Self::Output => "output",
            Self::Notification => "notification",
            Self::Template => "yang-data",
        }
    }

    /// A choice or a case: it shows in no encoding.
    #[inline]
    pub const fn is_transparent(self) -> bool {
        matches!(self, Self::Choice | Self::Case)
    }

    /// An rpc, action or notification: it is in the schema but in no datastore.
    #[inline]
    pub const fn is_operation(self) -> bool {
        matches!(self, Self::Rpc | Self::Action | Self::Notification)
    }

    /// The top of a document, whose children always carry their module's name.
    #[inline]
    pub const fn is_root(self) -> bool {
        matches!(self, Self::Root | Self::Template)
    }

    /// Whether its instances have children that the schema describes.
    #[inline]
    pub const fn is_interior(self) -> bool {
        !matches!(
            self,
            Self::Leaf | Self::LeafList | Self::Anydata | Self::Anyxml
        )
    }
}

/// A node of the schema tree.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Node {
    /// Its identifier.
    pub name: Symbol,
    /// The module whose namespace it is in.
    pub module: ModuleId,
    /// What it is.
    pub kind: NodeKind,
    /// Its parent, which may be a choice or a case. Roots have none.
    pub parent: Option<NodeId>,
    /// Its children in schema order, then its operations.
    pub children: Vec<NodeId>,
    /// Whether it is configuration. Nothing in an operation or a template is.
    pub config: bool,
    /// `mandatory true`.
    pub mandatory: bool,
    /// Whether a container has `presence`.
    pub presence: bool,
    /// `ordered-by user`.
    pub user_ordered: bool,
    /// Whether messages must not show its value: it is under `nacm:default-deny-all`, or a
    /// `crypt-hash`.
    pub sensitive: bool,
    /// Its `status`. A node below a deprecated or obsolete one has at least that status too.
    pub status: Status,
    /// Whether it is a mount point (RFC 8528).
    pub mount_point: bool,
    /// The key leaves of a list, in the order of its `key`.
    pub keys: Vec<NodeId>,
    /// The leaves of each `unique`.
    pub unique: Vec<Vec<NodeId>>,
    /// `min-elements`.
    pub min_elements: u32,
    /// `max-elements`, unless unbounded.
    pub max_elements: Option<u32>,
    /// The type of a leaf or leaf-list.
    pub ty: Option<TypeId>,
    /// The default case of a choice.
    pub default_case: Option<NodeId>,
    /// Its `must` statements.
    pub musts: Vec<Must>,
    /// Its `when`, after those of the `augment` and `uses` that brought it here.
    pub whens: Vec<When>,
    /// The extensions used on it.
    pub extensions: Vec<Extension>,
    /// Its description and the like. A compiled-in model keeps this in rustdoc instead.
    pub docs: Option<Arc<Docs>>,

    /// The default of a leaf, or the defaults of a leaf-list.
    #[doc(hidden)]
    pub defaults: Vec<DefaultValue>,

    pub(crate) derived: Derived,
}

/// What follows from a node's place in the tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct Derived {
    pub slot: u32,
    pub member_name: Symbol,
    pub data_parent: Option<NodeId>,
    pub value_type: TypeId,
    pub demanding_children: OnceLock<Box<[u32]>>,
    pub defaults: OnceLock<Box<[Scalar<'static>]>>,
}

impl Node {
    /// Its name in JSON: with its module where that differs from its parent's (RFC 7951 4).
    #[inline]
    pub fn member_name(&self) -> &str {
        &self.derived.member_name
    }

    /// The nearest ancestor that is no choice or case.
    #[inline]
    pub fn data_parent(&self) -> Option<NodeId> {
        self.derived.data_parent
    }

    /// The canonical text of the default of a leaf, or the defaults of a leaf-list.
    pub fn default_texts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.defaults.iter().map(|default| default.text.as_str())
    }

    /// Whether it is a container without `presence`, which means nothing by existing.
    #[inline]
    pub fn is_plain_container(&self) -> bool {
        self.kind == NodeKind::Container && !self.presence
    }

    /// Its position among its parent's children.
    #[doc(hidden)]
    #[inline]
    pub fn slot(&self) -> usize {
        self.derived.slot as usize
    }

    /// The type of a leaf's values, past any leafrefs.
    #[doc(hidden)]
    #[inline]
    pub fn value_type(&self) -> TypeId {
        self.derived.value_type
    }
}

/// A default, in the canonical form of RFC 7951.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct DefaultValue {
    /// The member of a union that it belongs to.
    pub member: u16,
    /// The text.
    pub text: Symbol,
}

/// A `must` statement.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Must {
    /// The condition.
    pub condition: XPathId,
    /// What to report when it is false.
    pub error: ErrorInfo,
}

/// A `when` statement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct When {
    /// The condition.
    pub condition: XPathId,
    /// Whether its context is the enclosing data node rather than the node itself, as it is on
    /// `augment`, `uses`, `choice` and `case` (RFC 7950 7.21.5).
    pub on_parent: bool,
}
