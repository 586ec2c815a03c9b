//! From draft nodes to schema nodes.

use std::sync::Arc;

use yang_schema::__private::Arenas;
use yang_schema::{Must, Node, NodeId, NodeKind, When};

use super::draft::{Draft, DraftId};
use super::leafref::Leafrefs;
use crate::resolve::{Definitions, Special, Types, error_info};

/// Fills in the nodes and their expressions, and returns the draft node of each.
pub fn lower_nodes<'a>(
    draft: &Draft<'a>,
    definitions: &Definitions<'a>,
    types: &mut Types<'a>,
    arenas: &mut Arenas,
) -> Vec<DraftId> {
    let mut order = Vec::with_capacity(draft.nodes.len());
    let mut pending: Vec<_> = draft
        .templates
        .iter()
        .rev()
        .copied()
        .chain([Draft::ROOT])
        .collect();
    while let Some(id) = pending.pop() {
        order.push(id);
        pending.extend(draft[id].children.iter().rev());
    }
    let mut ids = vec![NodeId::ROOT; order.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(index, &id)| ids[id] = NodeId::new(index));

    let leafrefs = Leafrefs::new(draft, definitions, &ids, types);
    let mut lowering = Lowering {
        draft,
        definitions,
        ids: &ids,
        leafrefs,
    };
    arenas.nodes.reserve_exact(order.len());
    for &id in &order {
        let mut node = lowering.node(id);
        if let Some(parent) = node.parent.map(|parent| &arenas.nodes[parent.index()]) {
            node.sensitive |= parent.sensitive;
            node.status = node.status.max(parent.status);
        }
        arenas.nodes.push(node);
    }
    arenas.templates = draft.templates.iter().map(|&id| ids[id]).collect();
    let paths = lowering.leafrefs.paths;
    paths.whens.warn_of_cycles(draft, definitions.report);
    (arenas.xpaths, arenas.scopes) = (paths.xpaths, paths.scopes);
    order
}

struct Lowering<'a, 'd> {
    draft: &'d Draft<'a>,
    definitions: &'d Definitions<'a>,
    ids: &'d [NodeId],
    leafrefs: Leafrefs<'a, 'd>,
}

impl Lowering<'_, '_> {
    fn node(&mut self, id: DraftId) -> Node {
        let draft = &self.draft[id];
        let definitions = self.definitions;
        let all_ids = |ids: &[DraftId]| ids.iter().map(|&id| self.ids[id]).collect::<Vec<_>>();
        let mut node = Node::default();
        node.config = draft.config;
        node.children = all_ids(&draft.children);
        if id == Draft::ROOT {
            return node;
        }
        node.name = if draft.name == draft.stmt.argument() {
            draft.stmt.symbol()
        } else {
            draft.name.into()
        };
        node.module = draft.module;
        node.kind = draft.kind;
        node.parent = draft.parent.map(|parent| self.ids[parent]);
        node.extensions = definitions.extensions(draft.properties.iter().copied());
        node.min_elements = draft.count("min-elements").unwrap_or(0);
        node.max_elements = draft.count("max-elements");
        node.default_case = self.draft.default_case(id).map(|case| self.ids[case]);

        let leaves = |stmt| {
            self.draft
                .leaves(id, stmt, definitions)
                .ok()
                .map(|leaves| all_ids(&leaves))
        };
        for &property in &draft.properties {
            match property.keyword() {
                "mandatory" => node.mandatory = property.argument() == "true",
                "presence" => node.presence = true,
                "ordered-by" => node.user_ordered = property.argument() == "user",
                "key" => node.keys = leaves(property).unwrap_or_default(),
                "unique" => node.unique.extend(leaves(property)),
                "must" => {
                    let mut must = Must::default();
                    must.condition = self.leafrefs.paths.condition(property, id, false);
                    must.error = error_info(property);
                    node.musts.push(must);
                }
                _ => match definitions.special(property) {
                    Some(Special::MountPoint) => node.mount_point = true,
                    Some(Special::DenyAll) => node.sensitive = true,
                    _ => {}
                },
            }
        }
        if node.mount_point && node.kind == NodeKind::Container && node.children.is_empty() {
            node.kind = NodeKind::Anydata;
        }
        for (stmt, on_parent) in draft.whens() {
            let mut when = When::default();
            (when.condition, when.on_parent) = (
                self.leafrefs.paths.condition(stmt, id, on_parent),
                on_parent,
            );
            node.whens.push(when);
        }

        let conditions = draft.via.iter().flat_map(|via| via.children());
        let conditions =
            conditions.filter(|stmt| matches!(stmt.keyword(), "if-feature" | "status"));
        let mut docs = definitions.docs_from(
            draft.stmt,
            draft.properties.iter().copied().chain(conditions),
        );
        node.sensitive |= draft
            .via
            .iter()
            .flat_map(|via| via.children())
            .any(|stmt| definitions.special(stmt) == Some(Special::DenyAll));
        if matches!(node.kind, NodeKind::Leaf | NodeKind::LeafList) {
            let ty = *node.ty.insert(self.leafrefs.type_of(id));
            let inherited = self.leafrefs.types.inherited(ty);
            node.sensitive |= inherited.is_secret;
            docs.units = docs.units.or(inherited.units.map(|units| units.symbol()));
        }
        node.status = docs.status;
        node.docs = Some(Arc::new(docs));
        node
    }
}
