//! The children of a node as an encoding sees them: flat, with choices and cases gone.

mod shape;
mod short_key;

use std::ops::Range;

use foldhash::HashMap;

pub use shape::Shape;
pub use short_key::ShortKey;

use crate::id::{ModuleId, NodeId};
use crate::node::NodeKind;
use crate::schema::Schema;
use crate::symbol::Symbol;
use crate::text::same_bytes;

/// Up to this many members, comparing names beats hashing one.
const SCAN_LIMIT: usize = 12;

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
    by_name: HashMap<Symbol, u32>,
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
    rest: Box<Rest>,
}

#[derive(Clone, Debug)]
struct Rest {
    name: Symbol,
    route: Box<[Turn]>,
    is_config: bool,
}

impl Member {
    fn new(schema: &Schema, id: NodeId, route: &[Turn]) -> Self {
        let node = &schema[id];
        Self {
            node: id,
            kind: node.kind,
            module: node.module,
            slot: node.derived.slot,
            is_qualified: node.member_name() != node.name.as_str(),
            in_choice: !route.is_empty(),
            shape: Shape::of(schema, id),
            short_key: ShortKey::new(node.member_name()),
            rest: Box::new(Rest {
                name: node.derived.member_name.clone(),
                route: route.into(),
                is_config: node.config,
            }),
        }
    }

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
        if self.in_choice { &self.rest.route } else { &[] }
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
    pub(crate) fn of(schema: &Schema, id: NodeId) -> Self {
        let key_slots = schema[id].keys.iter().map(|&key| schema[key].derived.slot).collect();
        let mut layout = Self { slots: schema[id].children.len(), key_slots, ..Self::default() };
        layout.flatten(schema, id, &mut Vec::new());
        if layout.members.len() > SCAN_LIMIT {
            let names = layout.members.iter().map(|member| member.rest.name.clone());
            layout.by_name = names.zip(0..).collect();
        }
        layout
    }

    fn flatten(&mut self, schema: &Schema, parent: NodeId, route: &mut Vec<Turn>) {
        for &child in &schema[parent].children {
            let (node, is_key) = (&schema[child], schema.is_key(child));
            let members = span(schema, child, self.members.len());
            if is_key || node.required {
                let within = route.last().map(|turn| turn.case_members.clone());
                let members = members.clone();
                self.required.push(Requirement { node: child, is_key, members, within });
            }
            if !node.kind.is_transparent() {
                self.members.push(Member::new(schema, child, route));
                continue;
            }
            for &case in &node.children {
                let case_members = span(schema, case, self.members.len());
                let choice_members = members.clone();
                route.push(Turn { choice: child, case, choice_members, case_members });
                self.flatten(schema, case, route);
                route.pop();
            }
        }
    }

    /// The member at `slot`, which is not that of a choice.
    #[inline(always)]
    pub fn at_slot(&self, slot: usize) -> Option<&Member> {
        let is_it = |member: &&Member| member.slot as usize == slot && !member.in_choice;
        // It is at `slot` too, unless a choice before it has more members than one, or none.
        let (before, after) = self.members.split_at(slot.min(self.members.len()));
        after.iter().find(is_it).or_else(|| before.iter().rfind(is_it))
    }

    /// Finds a member by its name in JSON. Documents mostly follow schema order, so the search
    /// starts at `expected`.
    #[inline]
    pub fn find(&self, name: &str, expected: usize) -> Option<usize> {
        let is_named = |member: &Member| member.is_named(name);
        let mut likely = self.likely(expected);
        likely
            .find(
                #[inline(always)]
                |(_, member)| member.is_named(name),
            )
            .map(|(index, _)| index)
            .or_else(|| {
                if self.members.len() <= SCAN_LIMIT {
                    self.members.iter().position(is_named)
                } else {
                    self.by_name.get(name).map(|&index| index as usize)
                }
            })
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
        self.members.binary_search_by_key(&node, |member| member.node).ok()
    }
}

/// The members that `node` stands for, if they start at `start`.
fn span(schema: &Schema, node: NodeId, start: usize) -> Range<usize> {
    if !schema[node].kind.is_transparent() {
        return start..start + 1;
    }
    start..schema[node].children.iter().fold(start, |end, &child| span(schema, child, end).end)
}

const _: () = assert!(size_of::<Member>() == 64);
