//! The children of a node as an encoding sees them: flat, with choices and cases gone.

mod shape;
mod short_key;

use std::ops::Range;

use foldhash::HashMap;
pub use shape::Shape;
pub use short_key::ShortKey;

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
    /// What an instance cannot be built without.
    pub required: Vec<Requirement>,
    pub(crate) by_name: HashMap<Symbol, u32>,
}

/// A child that shows in an encoding. It fills one cache line, with all that a codec needs for the
/// usual case.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub struct Member {
    /// The child.
    pub node: NodeId,
    /// The node's kind.
    pub kind: NodeKind,
    /// The node's module.
    pub module: ModuleId,
    /// The node's slot.
    pub slot: u32,
    /// Whether its name in JSON has its module's.
    pub is_qualified: bool,
    /// Whether its route has any turns.
    pub in_choice: bool,
    /// The shape of its value.
    pub shape: Shape,
    /// Its key in JSON, unless that is long.
    pub short_key: Option<ShortKey>,
    pub(crate) rest: Box<Rest>,
}

#[derive(Clone, Debug)]
pub(crate) struct Rest {
    pub name: Symbol,
    pub route: Box<[Turn]>,
    pub is_config: bool,
}

impl Member {
    /// Its name in JSON.
    #[inline]
    pub fn name(&self) -> &str {
        &self.rest.name
    }

    /// Whether it is configuration, which may not repeat a value in a leaf-list.
    #[inline]
    pub fn is_config(&self) -> bool {
        self.rest.is_config
    }

    /// Whether it is called `name` in JSON.
    #[inline(always)]
    pub fn is_named(&self, name: &str) -> bool {
        match &self.short_key {
            Some(key) => same_bytes(key.name(), name.as_bytes()),
            None => self.name() == name,
        }
    }

    /// The choices on the way to it, outermost first.
    #[inline]
    pub fn route(&self) -> &[Turn] {
        if self.in_choice {
            &self.rest.route
        } else {
            &[]
        }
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
    /// The member at `slot`, which is not that of a choice.
    #[inline(always)]
    pub fn at_slot(&self, slot: usize) -> Option<&Member> {
        let is_it = |member: &&Member| member.slot as usize == slot && !member.in_choice;
        // It is at `slot` too, unless a choice before it has more members than one, or none.
        let (before, after) = self.members.split_at(slot.min(self.members.len()));
        after
            .iter()
            .find(is_it)
            .or_else(|| before.iter().rfind(is_it))
    }

    /// Finds a member by its name in JSON. Documents mostly follow schema order, so the search
    /// starts at `expected`.
    #[inline]
    pub fn find(&self, name: &str, expected: usize) -> Option<usize> {
        for (index, member) in self.likely(expected) {
            if member.is_named(name) {
                return Some(index);
            }
        }
        self.search(name)
    }

    #[inline(never)]
    fn search(&self, name: &str) -> Option<usize> {
        if self.members.len() <= SCAN_LIMIT {
            self.members.iter().position(|member| member.is_named(name))
        } else {
            self.by_name.get(name).map(|&index| index as usize)
        }
    }

    /// The members from `expected` on that are worth trying before a search, with their positions.
    #[inline(always)]
    pub fn likely(&self, expected: usize) -> impl Iterator<Item = (usize, &Member)> {
        (expected..expected + 6).map_while(|index| Some((index, self.members.get(index)?)))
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

const _: () = assert!(size_of::<Member>() == 64);
