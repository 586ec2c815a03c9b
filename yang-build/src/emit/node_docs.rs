//! What the rustdoc of a node says about its place in the model.

use std::collections::HashSet;

use yang_schema::{NodeId, TypeKind};

use super::code::{Code, line};
use super::{Emitter, docs};
use crate::plan::Plan;

/// The nodes at which a type is defined that other nodes have too.
pub(super) fn shared_definitions(plan: &Plan<'_>) -> HashSet<NodeId> {
    let is_later_use =
        |&id: &NodeId| plan.definition_of(id) != id && plan.schema[id].kind.is_interior();
    plan.schema
        .nodes()
        .filter(is_later_use)
        .map(|id| plan.definition_of(id))
        .collect()
}

impl Emitter<'_> {
    /// Documents the type that is defined at `node`.
    pub(super) fn document_type(&self, code: &mut Code, node: NodeId) {
        self.document(code, node, node, &self.plan.item(node).name);
    }

    /// Documents the field or variant `name`, which holds `node` in the type defined at `owner`.
    pub(super) fn document(&self, code: &mut Code, owner: NodeId, node: NodeId, name: &str) {
        let schema = self.plan.schema;
        code.docs(&docs::of_node_with(schema, node, self.facts(owner, node)));
        if schema[node].name != name {
            line!(code, "#[doc(alias = {:?})]", schema[node].name.as_str());
        }
    }

    fn facts(&self, owner: NodeId, id: NodeId) -> Vec<String> {
        let plan = self.plan;
        let schema = plan.schema;
        let node = &schema[id];
        let mut facts = Vec::new();
        let is_shared = self.shared_definitions.contains(&owner);
        // In a vendor's crate, a path on every field would not fit in crates.io's 10 MB.
        let has_room = id == owner || plan.features.is_empty();
        if has_room && !node.kind.is_transparent() && !node.kind.is_root() {
            let others = if is_shared {
                ", and wherever else this type is used"
            } else {
                ""
            };
            facts.push(format!("Path: `{}`{others}.", schema.path(id)));
        }
        // The twin of a shared type is configuration if any of its uses is.
        let twin = plan.twins[owner.index()];
        let in_twin = if id == owner {
            twin
        } else if node.parent == Some(owner) {
            schema[twin].children[node.slot()]
        } else {
            id
        };
        if !schema[in_twin].config && schema.is_in_datastore(in_twin) {
            facts.push("State data.".to_owned());
        }
        for when in &node.whens {
            let condition: Vec<_> = schema[when.condition].source.split_whitespace().collect();
            facts.push(format!(
                "Exists only when \"{}\".",
                docs::inline(&condition.join(" "))
            ));
        }
        if let Some(TypeKind::Leafref {
            target: Some(target),
            ..
        }) = node.ty.map(|ty| &schema[ty].kind)
        {
            facts.push(format!("Refers to `{}`.", schema.path(*target)));
        }
        let parent = node.parent.map(|parent| &schema[parent]);
        if parent.is_some_and(|parent| !parent.kind.is_root() && parent.module != node.module) {
            facts.push(format!(
                "Added by the module `{}`.",
                schema[node.module].name
            ));
        }
        facts
    }
}
