//! Working out the layout of a node.

use std::ops::Range;

use super::Schema;
use crate::id::NodeId;
use crate::layout::{Layout, Member, Requirement, SCAN_LIMIT, Turn};

impl Layout {
    pub(super) fn of(schema: &Schema, id: NodeId) -> Self {
        let key_slots = schema[id]
            .keys
            .iter()
            .map(|&key| schema[key].derived.slot)
            .collect();
        let mut layout = Self {
            slots: schema[id].children.len(),
            key_slots,
            ..Self::default()
        };
        layout.flatten(schema, id, &mut Vec::new());
        layout.are_keys_first = (layout.key_slots.iter().zip(0..)).all(|(&key, slot)| key == slot);
        layout.by_slot = vec![u32::MAX; layout.slots];
        for member in layout
            .members
            .iter()
            .filter(|member| member.route.is_empty())
        {
            layout.by_slot[member.slot as usize] = member.position;
        }
        if layout.members.len() > SCAN_LIMIT {
            let names = layout.members.iter().map(|member| member.name.clone());
            layout.by_name = names.zip(0..).collect();
        }
        layout
    }

    fn flatten(&mut self, schema: &Schema, parent: NodeId, route: &mut Vec<Turn>) {
        for &child in &schema[parent].children {
            let node = &schema[child];
            let is_key = schema.is_key(child);
            let members = span(schema, child, self.members.len());
            if is_key || schema.generated().is_plain_mandatory(child) {
                let within = route.last().map(|turn| turn.case_members.clone());
                let members = members.clone();
                self.required.push(Requirement {
                    node: child,
                    is_key,
                    members,
                    within,
                });
            }
            if !node.kind.is_transparent() {
                let member = Member::new(schema, child, self.members.len(), route);
                self.members.push(member);
                continue;
            }
            for &case in &node.children {
                let case_members = span(schema, case, self.members.len());
                let choice_members = members.clone();
                route.push(Turn {
                    choice: child,
                    case,
                    choice_members,
                    case_members,
                });
                self.flatten(schema, case, route);
                route.pop();
            }
        }
    }
}

/// The members that `node` stands for, if they start at `start`.
fn span(schema: &Schema, node: NodeId, start: usize) -> Range<usize> {
    if !schema[node].kind.is_transparent() {
        return start..start + 1;
    }
    start
        ..schema[node]
            .children
            .iter()
            .fold(start, |end, &child| span(schema, child, end).end)
}

impl Member {
    fn new(schema: &Schema, id: NodeId, position: usize, route: &[Turn]) -> Self {
        let node = &schema[id];
        Self {
            node: id,
            kind: node.kind,
            module: node.module,
            slot: node.derived.slot,
            position: position as u32,
            is_qualified: node.member_name() != node.name.as_str(),
            is_config: node.config,
            name: node.derived.member_name.clone(),
            route: route.into(),
        }
    }
}
