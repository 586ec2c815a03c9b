//! The children of a node as an encoding sees them: flat, with choices and cases gone.

mod padded;
mod shape;

use std::ops::Range;

use foldhash::HashMap;

pub use padded::Padded;
pub use shape::Shape;

use crate::id::{ModuleId, NodeId};
use crate::node::NodeKind;
use crate::symbol::Symbol;
use crate::text::same_bytes;

/// Up to this many members, comparing names beats hashing one.
const SCAN_LIMIT: usize = 12;

/// The members of one container, list entry or other interior node. Built on first use.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// In schema order.
    pub members: Vec<Member>,
    /// By slot: the position of that child among the members, or of the first in a choice.
    pub by_slot: Vec<u32>,
    /// The slots of a list's keys, in key order.
    pub key_slots: Vec<u32>,
    /// What an instance cannot be built without.
    pub required: Vec<Requirement>,
    pub(crate) by_name: HashMap<Symbol, u32>,
}

/// A child that shows in an encoding.
#[derive(Clone, Debug)]
pub struct Member {
    /// The child.
    pub node: NodeId,
    /// Its name in JSON.
    pub name: Symbol,
    /// The choices on the way to it, outermost first.
    pub route: Box<[Turn]>,
    /// The node's kind. This and what follows spare a codec the visit to the node.
    pub kind: NodeKind,
    /// The node's module.
    pub module: ModuleId,
    /// Whether it is a leaf-list that may not repeat a value.
    pub is_set: bool,
    /// The node's slot.
    pub slot: u32,
    /// The shape of its value.
    pub shape: Shape,
    /// `,"name":`.
    pub json_key: Padded,
    /// `</name>`.
    pub xml_end: Padded,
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
    pub(crate) fn index_names(&mut self) {
        if self.members.len() > SCAN_LIMIT {
            let names = self.members.iter().map(|member| member.name.clone());
            self.by_name = names.zip(0..).collect();
        }
    }

    /// Finds a member by its name in JSON. Documents mostly follow schema order, so the search
    /// starts at `expected`.
    #[inline]
    pub fn find(&self, name: &str, expected: usize) -> Option<usize> {
        let named = |member: &Member| same_bytes(member.name.as_bytes(), name.as_bytes());
        let (before, after) = self.members.split_at(expected.min(self.members.len()));
        if self.members.len() <= SCAN_LIMIT {
            let ahead = after.iter().position(named).map(|offset| before.len() + offset);
            return ahead.or_else(|| before.iter().position(named));
        }
        match after.iter().take(4).position(named) {
            Some(offset) => Some(before.len() + offset),
            None => self.by_name.get(name).map(|&index| index as usize),
        }
    }

    /// The position of `node` among the members.
    #[inline]
    pub fn position(&self, node: NodeId) -> Option<usize> {
        // Nodes are numbered in schema order.
        self.members.binary_search_by_key(&node, |member| member.node).ok()
    }
}
