//! Schema nodes.

use std::sync::{Arc, OnceLock};

use crate::error_info::ErrorInfo;
use crate::id::{ModuleId, NodeId, TypeId, XPathId};
use crate::module::{Docs, Extension, Status};
use crate::symbol::Symbol;
use crate::value::Scalar;

/// The kind of a [`Node`], such as a container or a leaf.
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
    /// The root of a document that `rc:yang-data` or `sx:structure` defines. For a structure, its
    /// only child is a container that stands for the structure itself.
    Template,
}

impl NodeKind {
    /// Returns the keyword of the statement that defines such a node, such as `"leaf-list"`. The
    /// root gives `"datastore"`, and every template gives `"yang-data"`.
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

    /// Returns `true` for a choice or a case, which no encoding shows.
    #[inline]
    pub const fn is_transparent(self) -> bool {
        matches!(self, Self::Choice | Self::Case)
    }

    /// Returns `true` for an rpc, an action or a notification, which is in the schema but in no
    /// datastore.
    #[inline]
    pub const fn is_operation(self) -> bool {
        matches!(self, Self::Rpc | Self::Action | Self::Notification)
    }

    /// Returns `true` for the top of a document: the datastore or a template. Its children always
    /// carry their module's name.
    #[inline]
    pub const fn is_root(self) -> bool {
        matches!(self, Self::Root | Self::Template)
    }

    /// Returns `true` if such a node can have children in the schema. Only a leaf, leaf-list,
    /// anydata or anyxml cannot.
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
    /// The node's name, without its module.
    pub name: Symbol,
    /// The module whose namespace the node is in.
    pub module: ModuleId,
    /// The kind of node, such as a container or a leaf.
    pub kind: NodeKind,
    /// The node's parent, which may be a choice or a case. The datastore and templates have none.
    pub parent: Option<NodeId>,
    /// The node's children in schema order, followed by its rpcs, actions and notifications.
    pub children: Vec<NodeId>,
    /// Whether the node is configuration. Nothing in an operation, a notification or a template is.
    pub config: bool,
    /// Whether the node has `mandatory true`.
    pub mandatory: bool,
    /// Whether a container has `presence`.
    pub presence: bool,
    /// Whether a list or leaf-list is `ordered-by user`.
    pub user_ordered: bool,
    /// Whether the node's value is a secret that error messages must not show: the node is under
    /// `nacm:default-deny-all`, or is a `crypt-hash`.
    pub sensitive: bool,
    /// The node's `status`. A node below a deprecated or obsolete one has at least that status too.
    pub status: Status,
    /// Whether the node is a mount point (RFC 8528).
    pub mount_point: bool,
    /// The key leaves of a list, in the order of its `key`.
    pub keys: Vec<NodeId>,
    /// The leaves that each `unique` statement of a list names.
    pub unique: Vec<Vec<NodeId>>,
    /// The `min-elements` of a list or leaf-list, or 0.
    pub min_elements: u32,
    /// The `max-elements` of a list or leaf-list, or `None` if it is unbounded.
    pub max_elements: Option<u32>,
    /// The type of a leaf or leaf-list.
    pub ty: Option<TypeId>,
    /// The default case of a choice.
    pub default_case: Option<NodeId>,
    /// The node's `must` statements.
    pub musts: Vec<Must>,
    /// The `when` statements that apply to the node: first those of the `augment` and `uses` that
    /// brought it here, and then its own.
    pub whens: Vec<When>,
    /// The extension statements on the node.
    pub extensions: Vec<Extension>,
    /// The node's description, reference and units. It is `None` in the schema of generated code,
    /// which has them in its rustdoc.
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
    /// Returns the node's name in JSON: `module:name` at the top level and where the module differs
    /// from the parent's, and otherwise the bare name (RFC 7951 4).
    #[inline]
    pub fn member_name(&self) -> &str {
        &self.derived.member_name
    }

    /// Returns the nearest ancestor that is not a choice or a case.
    #[inline]
    pub fn data_parent(&self) -> Option<NodeId> {
        self.derived.data_parent
    }

    /// Returns the default of a leaf, or the defaults of a leaf-list, as canonical text.
    pub fn default_texts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.defaults.iter().map(|default| default.text.as_str())
    }

    /// Returns `true` for a container without `presence`, whose existence has no meaning of its
    /// own.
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
    /// What to report when the condition is false.
    pub error: ErrorInfo,
}

/// A `when` statement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct When {
    /// The condition.
    pub condition: XPathId,
    /// Whether the condition's context node is the enclosing data node, and not the node itself.
    /// That is so for a `when` on an `augment`, `uses`, `choice` or `case` (RFC 7950 7.21.5).
    pub on_parent: bool,
}
