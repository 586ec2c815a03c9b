//! The children of a node as an encoding sees them: flat, with choices and cases gone.

use std::ops::Range;

use foldhash::HashMap;

use crate::id::{ModuleId, NodeId};
use crate::node::NodeKind;
use crate::symbol::Symbol;
use crate::text::same_bytes;

/// Up to this many members, comparing names beats hashing one.
pub(crate) const SCAN_LIMIT: usize = 12;

/// The members of one container, list entry or other interior node. Built on first use.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// In schema order.
    pub members: Vec<Member>,
    /// The number of children, where a choice is one.
    pub slots: usize,
    /// The slots of a list's keys, in key order.
    pub key_slots: Vec<u32>,
    /// Whether the keys are the first children, in key order.
    pub are_keys_first: bool,
    /// What an instance cannot be built without.
    pub required: Vec<Requirement>,
    /// By slot, the position of its member. A choice has none.
    pub(crate) by_slot: Vec<u32>,
    pub(crate) by_name: HashMap<Symbol, u32>,
}

/// A child that shows in an encoding.
#[derive(Clone, Debug)]
pub struct Member {
    /// The child.
    pub node: NodeId,
    /// The node's kind.
    pub kind: NodeKind,
    /// The node's module.
    pub module: ModuleId,
    /// The node's slot.
    pub slot: u32,
    /// Its position among the members of its layout.
    pub position: u32,
    /// Whether its name in JSON has its module's.
    pub is_qualified: bool,
    /// Whether it is configuration.
    pub is_config: bool,
    pub(crate) name: Symbol,
    pub(crate) route: Box<[Turn]>,
}

impl Member {
    /// Its name in JSON.
    #[inline]
    pub fn name(&self) -> &str {
        &self.name
    }

    #[inline]
    fn is_named(&self, name: &str) -> bool {
        same_bytes(self.name.as_bytes(), name.as_bytes())
    }

    /// The choices on the way to it, outermost first.
    #[inline]
    pub fn route(&self) -> &[Turn] {
        &self.route
    }
}

/// One choice on the way to a member.
#[derive(Clone, Debug)]
pub struct Turn {
    /// The choice.
    pub choice: NodeId,
    /// The case taken.
    pub case: NodeId,
    /// The members of all its cases.
    pub choice_members: Range<usize>,
    /// The members of the case taken.
    pub case_members: Range<usize>,
}

/// A key, or a mandatory node whose generated field is plain.
#[derive(Clone, Debug)]
pub struct Requirement {
    /// The leaf or choice.
    pub node: NodeId,
    /// Whether it is a key.
    pub is_key: bool,
    /// The members of which one must be present.
    pub members: Range<usize>,
    /// The members of the enclosing case: with none of them present, nothing is required.
    pub within: Option<Range<usize>>,
}

impl Layout {
    /// The member at `slot`, unless that is a choice's.
    #[inline]
    pub fn at_slot(&self, slot: usize) -> Option<&Member> {
        self.members.get(*self.by_slot.get(slot)? as usize)
    }

    /// Finds a member by its name in JSON. It is likely to be the one at `expected`.
    pub fn find(&self, name: &str, expected: usize) -> Option<usize> {
        if self
            .members
            .get(expected)
            .is_some_and(|member| member.is_named(name))
        {
            Some(expected)
        } else if self.members.len() <= SCAN_LIMIT {
            self.members.iter().position(|member| member.is_named(name))
        } else {
            self.by_name.get(name).map(|&index| index as usize)
        }
    }

    /// The position of `node` among the members.
    #[inline]
    pub fn position(&self, node: NodeId) -> Option<usize> {
        // Nodes are numbered in schema order.
        self.members
            .binary_search_by_key(&node, |member| member.node)
            .ok()
    }
}
