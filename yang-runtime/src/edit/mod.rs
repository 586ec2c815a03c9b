//! Edits: computing, rendering, reading and applying them.

mod apply;
mod build;
mod diff;
mod edit_config;
mod excerpt;
mod leaf_lists;
mod merge;
mod methods;
mod misread;
mod moves;
mod route;
mod set;
mod text;
mod transform;
pub mod updates;
mod yang_patch;

pub(crate) use apply::Applied;
pub(crate) use diff::diff;
pub use merge::Conflict;
pub(crate) use merge::{merge, merge_object};
pub(crate) use misread::misread_key;
pub(crate) use route::{Matching, Route, fill_key_targets};
pub(crate) use set::Write;
pub use yang_patch::PatchEdits;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Step};

use crate::node_ref::NodeRef;
use crate::reflect::{self, Anchor, DataTree};

/// A list of changes to a tree, in the order in which they are to be made.
///
/// You get one from [`Tree::diff`](crate::Tree::diff), read one from an `<edit-config>` or a YANG
/// Patch, or build one with [`Edit::new`]. [`Tree::apply`](crate::Tree::apply) makes the changes,
/// and `Display` prints them for people to read.
///
/// Two edits are equal if they make the same changes in the same order.
#[derive(Clone)]
pub struct Edit {
    anchor: Anchor,
    changes: Vec<Change>,
    /// What the tree must be like before any change.
    conditions: Vec<Condition>,
}

/// One change of an [`Edit`].
#[derive(Clone)]
pub struct Change {
    kind: ChangeKind,
    target: InstanceIdentifier,
    matching: Matching,
    node: NodeId,
    insert: Option<Insert>,
    /// Where an entry goes back to in a list that is not ordered by the user. No protocol can say
    /// that, so only `apply` minds it.
    former_place: Option<Insert>,
    /// An instance of the target's parent that holds only the target.
    value: Option<DataTree>,
    /// Known if the change comes from a diff.
    before: Option<Box<Before>>,
    case_change: CaseChange,
    missing_parent: MissingParent,
}

/// What the target of a change was like.
#[derive(Clone, Default)]
struct Before {
    /// Held as the change's own value is.
    value: Option<DataTree>,
    /// Where an entry was, just before the change.
    place: Option<Insert>,
}

/// The part that a change has in replacing one case of a choice by another.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CaseChange {
    None,
    /// It deletes from the old case. NETCONF does that by itself, and refuses two cases in one
    /// request (RFC 7950 8.3.1).
    Leaves,
    /// It adds to the new case.
    Enters,
}

/// What a change does if an entry or a container with presence above its target does not exist.
#[derive(Clone, Copy, PartialEq, Eq)]
enum MissingParent {
    IsMade,
    /// As with NETCONF's default operation `none`.
    IsAnError,
}

/// Something that an `<edit-config>` asks of the tree without changing it.
#[derive(Clone, PartialEq)]
enum Condition {
    Exists(InstanceIdentifier),
    IsAbsent(InstanceIdentifier),
}

/// What a [`Change`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// Creates a node, and fails if it exists.
    Create,
    /// Deletes a node, and fails if it does not exist.
    Delete,
    /// Replaces a node with a new value, or creates it.
    Replace,
    /// Moves an entry of a user-ordered list or leaf-list.
    Move,
    /// Merges a value into a node, or creates it. A diff never has such a change.
    Merge,
    /// Removes a node if it exists. A diff never has such a change.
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

    /// Returns the name of the operation, such as `"create"`. It is the name in YANG Patch and,
    /// except for `"move"`, in NETCONF.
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
    /// Before the entry that has this path.
    Before(InstanceIdentifier),
    /// After the entry that has this path.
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
    fn of(anchor: Anchor, changes: Vec<Change>) -> Self {
        Self {
            anchor,
            changes,
            conditions: Vec::new(),
        }
    }

    /// Returns the schema that the edit's paths and values belong to.
    pub fn schema(&self) -> &Schema {
        &self.anchor.schema
    }

    /// Returns the changes, in the order in which they are to be made.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Returns an iterator over the changes, in the order in which they are to be made.
    pub fn iter(&self) -> std::slice::Iter<'_, Change> {
        self.changes.iter()
    }

    /// Returns the number of changes.
    pub fn len(&self) -> usize {
        self.changes.len()
    }

    /// Returns `true` if the edit has no changes.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }
}

impl<'a> IntoIterator for &'a Edit {
    type Item = &'a Change;
    type IntoIter = std::slice::Iter<'a, Change>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl IntoIterator for Edit {
    type Item = Change;
    type IntoIter = std::vec::IntoIter<Change>;

    fn into_iter(self) -> Self::IntoIter {
        self.changes.into_iter()
    }
}

impl PartialEq for Edit {
    fn eq(&self, other: &Self) -> bool {
        self.anchor.same_schema(&other.anchor)
            && self.changes == other.changes
            && self.conditions == other.conditions
    }
}

impl Eq for Edit {}

impl Change {
    fn new(kind: ChangeKind, target: InstanceIdentifier, node: NodeId) -> Self {
        Self {
            kind,
            target,
            matching: Matching::Text,
            node,
            insert: None,
            former_place: None,
            value: None,
            before: None,
            case_change: CaseChange::None,
            missing_parent: MissingParent::IsMade,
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

    /// Returns what the change does to its target, such as create or delete it.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// Returns the path of the node that is changed.
    pub fn target(&self) -> &InstanceIdentifier {
        &self.target
    }

    /// Returns where the change puts its entry in a user-ordered list or leaf-list, if it names a
    /// place.
    pub fn insert(&self) -> Option<&Insert> {
        self.insert.as_ref()
    }

    /// Returns the new value of a create, replace or merge. Other kinds of change have none.
    pub fn value(&self) -> Option<NodeRef<'_>> {
        self.held_by(self.value.as_ref()?)
    }

    /// Returns the value that the target had before it was replaced or deleted. Only the changes of
    /// a diff, or of [`Edit::against`], know that value.
    pub fn old_value(&self) -> Option<NodeRef<'_>> {
        self.held_by(self.before.as_ref()?.value.as_ref()?)
    }

    fn held_by<'a>(&'a self, holder: &'a DataTree) -> Option<NodeRef<'a>> {
        let instance = reflect::read(holder.schema(), &holder.root, self.node).instance(0)?;
        Some(NodeRef::top(
            holder.anchor.dynamic(self.node),
            instance,
            Some(&self.target),
        ))
    }
}

/// The old values of the two changes are not compared.
impl PartialEq for Change {
    fn eq(&self, other: &Self) -> bool {
        let steps = self.target.steps().iter().zip(other.target.steps());
        (self.kind, &self.target, &self.insert, &self.value)
            == (other.kind, &other.target, &other.insert, &other.value)
            && self.missing_parent == other.missing_parent
            && steps
                .into_iter()
                .all(|(own, other)| is_same_step(own, other))
    }
}

impl Eq for Change {}

/// Steps are equal if their texts are. This also tells `"1"` from `1` in a union.
pub(crate) fn is_same_step(a: &Step, b: &Step) -> bool {
    a == b
        && match (&a.selector, &b.selector) {
            (Selector::Keys(a), Selector::Keys(b)) => {
                a.iter().zip(b).all(|(a, b)| a.1.member == b.1.member)
            }
            (Selector::Value(a), Selector::Value(b)) => a.member == b.member,
            _ => true,
        }
}
