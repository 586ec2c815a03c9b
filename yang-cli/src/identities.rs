//! On a server, only the identities of implemented modules are valid values (RFC 7950 9.10.2).

use std::collections::BTreeSet;

use yang_runtime::{DataTree, NodeRef, Tree};
use yang_schema::{NodeKind, TypeKind};

/// A warning for each identity in `tree` whose module is only imported.
pub fn of_imported_modules(tree: &DataTree) -> Vec<String> {
    let mut seen = BTreeSet::new();
    let mut warnings = Vec::new();
    let mut pending = vec![tree.as_node()];
    while let Some(node) = pending.pop() {
        pending.extend(node.children());
        if let Some(identity) = imported_identity(&node).filter(|it| seen.insert(it.clone())) {
            let path = node.schema().path(node.node());
            warnings.push(format!(
                "{path}: a device may refuse {identity}, as the library does not list its module as implemented"
            ));
        }
    }
    warnings.sort();
    warnings
}

fn imported_identity(node: &NodeRef<'_>) -> Option<String> {
    let schema = node.schema();
    let leaf = &schema[node.node()];
    if !matches!(leaf.kind, NodeKind::Leaf | NodeKind::LeafList) || leaf.sensitive {
        return None;
    }
    let mut members = schema.members(leaf.ty?);
    if !members.any(|(_, member)| matches!(schema[member].kind, TypeKind::Identityref(_))) {
        return None;
    }
    let text = node.text()?;
    let identity = schema.identity(&text)?;
    (!schema[schema[identity].module].implemented).then_some(text)
}
