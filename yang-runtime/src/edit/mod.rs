//! Edits: computing, rendering, reading and applying them.

mod apply;
mod diff;
mod edit_config;
mod merge;
mod route;
mod set;
mod text;
mod yang_patch;

pub(crate) use apply::remove;
pub(crate) use diff::diff;
pub use merge::Conflict;
pub(crate) use merge::{merge, merge_object};
pub(crate) use route::Route;
pub(crate) use set::{set, set_subtree};
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema};

use crate::node_ref::NodeRef;
use crate::reflect::{Anchor, DataTree};

/// Changes to a tree, in the order that they are to be made.
///
/// One comes from [`Tree::diff`](crate::Tree::diff), or is read from an `<edit-config>` or a YANG
/// Patch. It displays as text for people.
#[derive(Clone)]
pub struct Edit {
    anchor: Anchor,
    changes: Vec<Change>,
}

/// One change of an [`Edit`].
#[derive(Clone, Debug)]
pub struct Change {
    kind: ChangeKind,
    target: InstanceIdentifier,
    node: NodeId,
    insert: Option<Insert>,
    /// An instance of the target's parent that holds only the target.
    value: Option<DataTree>,
    /// The text that a leaf had.
    old: Option<String>,
    /// It deletes a case that a later change replaces. NETCONF does that by itself, and refuses
    /// two cases in one request (RFC 7950 8.3.1).
    is_implied: bool,
    /// It may not make the entries and presence containers above it, as with NETCONF's default
    /// operation `none`.
    needs_parent: bool,
}

/// What a [`Change`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// Adds a node that must not exist.
    Create,
    /// Removes a node that must exist.
    Delete,
    /// Sets a node, whatever it held.
    Replace,
    /// Moves an entry of a user-ordered list or leaf-list.
    Move,
    /// Adds to a node, or makes it. Only an edit that was read has this.
    Merge,
    /// Removes a node if it exists. Only an edit that was read has this.
    Remove,
}

impl ChangeKind {
    const ALL: [Self; 6] = [
        Self::Create,
        Self::Delete,
        Self::Replace,
        Self::Move,
        Self::Merge,
        Self::Remove,
    ];

    /// Its name in NETCONF and YANG Patch.
    pub fn as_str(self) -> &'static str {
        ["create", "delete", "replace", "move", "merge", "remove"][self as usize]
    }

    fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.as_str() == name)
    }

    fn has_value(self) -> bool {
        matches!(self, Self::Create | Self::Replace | Self::Merge)
    }
}

/// Where an entry goes in a user-ordered list or leaf-list.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Insert {
    /// At the start.
    First,
    /// At the end.
    Last,
    /// Before this entry.
    Before(InstanceIdentifier),
    /// After this entry.
    After(InstanceIdentifier),
}

impl Insert {
    fn name(&self) -> &'static str {
        match self {
            Self::First => "first",
            Self::Last => "last",
            Self::Before(_) => "before",
            Self::After(_) => "after",
        }
    }

    fn point(&self) -> Option<&InstanceIdentifier> {
        match self {
            Self::First | Self::Last => None,
            Self::Before(point) | Self::After(point) => Some(point),
        }
    }

    fn named(name: &str, point: Option<InstanceIdentifier>) -> Result<Self, &'static str> {
        match (name, point) {
            ("first", None) => Ok(Self::First),
            ("last", None) => Ok(Self::Last),
            ("before", Some(point)) => Ok(Self::Before(point)),
            ("after", Some(point)) => Ok(Self::After(point)),
            _ => Err(
                "expected the place \"first\" or \"last\", or \"before\" or \"after\" with an entry",
            ),
        }
    }
}

impl Edit {
    /// Its changes.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Whether it changes nothing.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }
}

impl Change {
    fn new(kind: ChangeKind, target: InstanceIdentifier, node: NodeId) -> Self {
        Self {
            kind,
            target,
            node,
            insert: None,
            value: None,
            old: None,
            is_implied: false,
            needs_parent: false,
        }
    }

    /// Whether its target is a list or leaf-list, or an entry with nothing but a position.
    fn names_no_entry(&self, schema: &Schema) -> bool {
        matches!(schema[self.node].kind, NodeKind::List | NodeKind::LeafList)
            && self
                .target
                .steps()
                .last()
                .is_some_and(|step| step.keys().next().is_none())
    }

    /// What it does.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// The node that it changes.
    pub fn target(&self) -> &InstanceIdentifier {
        &self.target
    }

    /// Where the entry goes.
    pub fn insert(&self) -> Option<&Insert> {
        self.insert.as_ref()
    }

    /// The node as it is to be created, replaced or merged.
    pub fn value(&self) -> Option<NodeRef<'_>> {
        self.holder()?.children().next()
    }

    /// The parent of its value.
    fn holder(&self) -> Option<NodeRef<'_>> {
        self.value
            .as_ref()
            .map(|tree| NodeRef::of(tree.anchor.clone(), &tree.root))
    }
}
