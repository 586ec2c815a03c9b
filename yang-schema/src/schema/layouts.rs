//! Working out the layout of a node.

use std::ops::Range;

use super::Schema;
use crate::id::{NodeId, TypeId};
use crate::layout::{Layout, Member, Requirement, Rest, SCAN_LIMIT, Shape, ShortKey, Turn};
use crate::types::{StringType, TypeKind};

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
        if layout.members.len() > SCAN_LIMIT {
            let names = layout.members.iter().map(|member| member.rest.name.clone());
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
                self.members.push(Member::new(schema, child, route));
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
}

impl Shape {
    fn of(schema: &Schema, node: NodeId) -> Self {
        if schema[node].ty.is_none() {
            return Self::Other;
        }
        let ty = schema[node].value_type();
        match &schema[ty].kind {
            TypeKind::Boolean => Self::Boolean,
            TypeKind::Integer(kind, range) if !kind.signed && kind.bits <= 32 => {
                match range.parts[..] {
                    [(low, high)] => Self::Unsigned(low as u32, high as u32),
                    _ => Self::Other,
                }
            }
            TypeKind::Enumeration(_) | TypeKind::Identityref(_) => Self::Name(ty),
            _ => Self::of_strings(schema, ty).unwrap_or(Self::Other),
        }
    }

    fn of_strings(schema: &Schema, ty: TypeId) -> Option<Self> {
        let strings = schema
            .members(ty)
            .map(|(_, member)| match &schema[member].kind {
                // The prefixes in an expression depend on the encoding.
                TypeKind::String(string) if !schema.is_xpath(member) => Some(string),
                _ => None,
            });
        let address = |string: &StringType| {
            string
                .syntax
                .filter(|syntax| syntax.is_ip() && !string.is_narrowed())
        };
        Some(match strings.collect::<Option<Vec<_>>>()?[..] {
            [only] if let Some(first) = address(only) => Self::Address {
                first,
                second: None,
                hex_only: only.hex_only,
            },
            [one, other]
                if let Some((first, second)) = address(one).zip(address(other))
                    && first.is_ipv6() != second.is_ipv6() =>
            {
                let hex_only = if first.is_ipv6() {
                    one.hex_only
                } else {
                    other.hex_only
                };
                Self::Address {
                    first,
                    second: Some(second),
                    hex_only,
                }
            }
            [only] if only.syntax.is_none() && matches!(schema[ty].kind, TypeKind::String(_)) => {
                Self::Text(ty)
            }
            _ => Self::AnyText(ty),
        })
    }
}
