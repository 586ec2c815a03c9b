//! From draft nodes to schema nodes.

use std::sync::Arc;

use yang_schema::__private::{Arenas, quoted};
use yang_schema::{Must, Node, NodeId, NodeKind, TypeKind, When};

use super::draft::{Context, Draft, DraftId, Removal};
use super::leafref::Leafrefs;
use crate::report::Report;
use crate::resolve::{Definitions, Identities, Special, Types, error_info};
use crate::syntax::Stmt;

/// Which draft node became which schema node.
pub struct Order {
    /// By schema node.
    pub drafts: Vec<DraftId>,
    /// By draft node.
    pub ids: Vec<NodeId>,
}

/// Fills in the nodes and their expressions.
pub fn lower_nodes<'a>(
    draft: &Draft<'a>,
    definitions: &Definitions<'a>,
    identities: &Identities<'a>,
    types: &mut Types<'a>,
    arenas: &mut Arenas,
) -> Order {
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

    let leafrefs = Leafrefs::new(draft, definitions, identities, &ids, types);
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
    arenas.xpaths = paths.xpaths;
    arenas.scopes = paths.scopes;
    Order { drafts: order, ids }
}

/// Removes each leaf whose type is faulty, and each list that has such a key.
pub fn remove_untyped(draft: &mut Draft<'_>, order: &Order, arenas: &Arenas, report: &Report) {
    let is_untyped = |id: NodeId| arenas.nodes[id.index()].ty == Some(Types::BROKEN);
    for (index, node) in arenas.nodes.iter().enumerate() {
        let id = order.drafts[index];
        let has_bad_key = node.keys.iter().copied().any(is_untyped);
        if !draft[id].is_enabled() || !(has_bad_key || is_untyped(NodeId::new(index))) {
            continue;
        }
        let stmt = draft[id].stmt;
        let casualty = format_args!("the {} {}", stmt.keyword(), quoted(stmt.argument()));
        if has_bad_key {
            report.consequence(stmt, "the type of a key is faulty", casualty);
        } else if !report.has_doubt_within(&stmt.whole_span()) {
            report.consequence(stmt, "its type is faulty", casualty);
        }
        draft[id].removal = Some(Removal::Flaw);
    }
    draft.hand_down_removal();
}

struct Lowering<'a, 'd> {
    draft: &'d Draft<'a>,
    definitions: &'d Definitions<'a>,
    ids: &'d [NodeId],
    leafrefs: Leafrefs<'a, 'd>,
}

impl<'a> Lowering<'a, '_> {
    /// RFC 6020 7.8.2.
    fn check_key_types(&mut self, list: DraftId, key: Stmt<'a>) {
        if key.file.is_version_1_1 {
            return;
        }
        for leaf in self
            .draft
            .leaves(list, key, self.definitions)
            .unwrap_or_default()
        {
            let ty = self.draft[leaf].get("type");
            let ty = ty.and_then(|ty| self.leafrefs.types.resolve(ty));
            if ty.is_some_and(|ty| matches!(self.leafrefs.types[ty].kind, TypeKind::Empty)) {
                let message = "a key of the type empty needs \"yang-version 1.1\"";
                self.definitions.report.warning(key, message);
            }
        }
    }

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
                "key" => {
                    node.keys = leaves(property).unwrap_or_default();
                    self.check_key_types(id, property);
                }
                "unique" => node.unique.extend(leaves(property)),
                "must" => {
                    if let Some(condition) =
                        self.leafrefs.paths.condition(property, id, Context::Node)
                    {
                        let mut must = Must::default();
                        must.condition = condition;
                        must.error = error_info(property);
                        node.musts.push(must);
                    }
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
        for (stmt, context) in draft.whens() {
            if let Some(condition) = self.leafrefs.paths.condition(stmt, id, context) {
                let mut when = When::default();
                when.condition = condition;
                when.on_parent = context == Context::Parent;
                node.whens.push(when);
            }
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
        docs.rank = draft.rank;
        node.status = docs.status;
        node.docs = Some(Arc::new(docs));
        node
    }
}
