//! Which other devices must be read to validate an edit.
//!
//! An expression reaches a node only by naming it, unless it has a wildcard. So the words in a device's
//! expressions tell, on the safe side, which nodes of other devices it depends on.

use std::collections::HashSet;

use yang_runtime::schema::{NodeId, TypeId, TypeKind};
use yang_runtime::{Change, ChangeKind, Schema};

use super::ownership::top_of;
use crate::trees;

/// What the rules of one device's configuration may look at.
#[derive(Default)]
pub(super) struct References {
    /// In `must` and `when`. Any change there may break one of these.
    conditions: Names,
    /// In leafrefs and instance-identifiers. Only a target that goes away breaks one of these.
    targets: Names,
}

#[derive(Default)]
struct Names {
    words: HashSet<String>,
    has_wildcard: bool,
}

/// How much a device is needed to validate an edit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    None,
    /// Without it, a new reference to it looks broken. Any other edit can be judged.
    ForNewReferences,
    Always,
}

impl Names {
    fn add(&mut self, expression: &str) {
        let is_in_name = |c: char| c.is_alphanumeric() || "-_.".contains(c);
        let words = expression.split(|c| !is_in_name(c));
        self.words.extend(words.map(str::to_owned));
        let wide = ["*", "//", "::", "deref"];
        self.has_wildcard |= wide.iter().any(|sign| expression.contains(sign));
    }

    fn may_name(&self, schema: &Schema, node: NodeId) -> bool {
        self.has_wildcard || self.words.contains(schema[node].name.as_str())
    }

    fn may_reach(&self, schema: &Schema, change: &Change) -> bool {
        let node = trees::node_at(schema, change.target());
        let leaf = node.filter(|&node| !schema[node].kind.is_interior());
        let top = top_of(schema, change.target());
        top.into_iter()
            .chain(leaf)
            .all(|node| self.may_name(schema, node))
    }
}

impl References {
    /// Those of the configuration at and below `tops`.
    pub fn of(schema: &Schema, tops: &[NodeId]) -> Self {
        let mut references = Self::default();
        let mut open = tops.to_vec();
        while let Some(node) = open.pop() {
            let node = &schema[node];
            if !node.config {
                continue;
            }
            let musts = node.musts.iter().map(|must| must.condition);
            for expression in musts.chain(node.whens.iter().map(|when| when.condition)) {
                references.conditions.add(&schema[expression].source);
            }
            if let Some(ty) = node.ty {
                references.add_type(schema, ty);
            }
            open.extend(&node.children);
        }
        references
    }

    fn add_type(&mut self, schema: &Schema, ty: TypeId) {
        match &schema[ty].kind {
            TypeKind::Leafref { path, .. } => self.targets.add(&schema[*path].source),
            TypeKind::InstanceIdentifier { require_instance } => {
                self.targets.has_wildcard |= require_instance;
            }
            TypeKind::Union(union) => {
                for &member in &union.members {
                    self.add_type(schema, member);
                }
            }
            _ => {}
        }
    }

    /// Whether `change`, on another device, may break a rule of this one.
    pub fn may_break_by(&self, schema: &Schema, change: &Change) -> bool {
        let takes_away = !matches!(change.kind(), ChangeKind::Create | ChangeKind::Move);
        self.conditions.may_reach(schema, change)
            || (takes_away && self.targets.may_reach(schema, change))
    }

    /// How much the rules of this device need another, which has `tops`.
    pub fn need_for(&self, schema: &Schema, tops: &[NodeId]) -> Need {
        let names = |names: &Names| tops.iter().any(|&top| names.may_name(schema, top));
        if names(&self.conditions) {
            Need::Always
        } else if names(&self.targets) {
            Need::ForNewReferences
        } else {
            Need::None
        }
    }
}
