//! The children of a node as an encoding sees them: flat, with choices and cases gone.

use std::ops::Range;

use foldhash::HashMap;

use crate::id::{NodeId, TypeId};
use crate::node::NodeKind;
use crate::schema::Schema;
use crate::symbol::Symbol;
use crate::types::TypeKind;

/// Up to this many members, comparing names beats hashing one.
const SCAN_LIMIT: usize = 12;

/// The members of one container, list entry or other interior node. Built on first use.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// In schema order.
    pub members: Vec<Member>,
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
    /// The node's kind. This and what follows spare a decoder the visit to the node.
    pub kind: NodeKind,
    /// The node's slot.
    pub slot: u32,
    /// The shape of its value.
    pub shape: Shape,
}

/// The types of leaf that are common, and that every encoding writes in one simple way.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// A boolean.
    Boolean,
    /// An unsigned integer of up to 32 bits, with its one range.
    Unsigned(u32, u32),
    /// A string, or a union of strings.
    Text(TypeId),
    /// Any other leaf, or no leaf.
    Other,
}

impl Shape {
    pub(crate) fn of(schema: &Schema, node: NodeId) -> Self {
        if schema[node].kind != NodeKind::Leaf {
            return Self::Other;
        }
        let ty = schema[node].value_type();
        let is_string =
            |(_, member): (u16, TypeId)| matches!(schema[member].kind, TypeKind::String(_));
        match &schema[ty].kind {
            TypeKind::Boolean => Self::Boolean,
            TypeKind::Integer(kind, range) if !kind.signed && kind.bits <= 32 => {
                match range.parts[..] {
                    [(low, high)] => Self::Unsigned(low as u32, high as u32),
                    _ => Self::Other,
                }
            }
            _ if schema.members(ty).all(is_string) => Self::Text(ty),
            _ => Self::Other,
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
        let named = |member: &Member| member.name == name;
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
