//! Keeping the values that a model marks as secret from those who may not see them.

use yang_runtime::{DataTree, Edit, NodeRef, Tree};

use crate::{Error, Model};

/// `tree` without its secret nodes, and without the entries whose keys are secret.
#[cfg_attr(not(feature = "server"), expect(dead_code))]
pub(crate) fn without_secrets(model: &Model, tree: DataTree) -> Result<DataTree, Error> {
    if !model.leads_to_secret(tree.node()) {
        return Ok(tree);
    }
    let mut kept = Vec::new();
    keep_children(model, &tree.as_node(), &mut kept);
    Ok(tree.extract(&kept)?)
}

fn keep_children<'a>(model: &Model, parent: &NodeRef<'a>, kept: &mut Vec<NodeRef<'a>>) {
    let schema = model.schema();
    for child in parent.children() {
        let node = &schema[child.node()];
        if !model.leads_to_secret(child.node()) {
            kept.push(child);
        } else if !node.sensitive && !node.keys.iter().any(|&key| schema[key].sensitive) {
            keep_children(model, &child, kept);
        }
    }
}

/// Our own errors never show a secret, but a device may repeat one that `edit` sent it.
pub(crate) fn hide_echoes(edit: &Edit, error: Error) -> Error {
    let schema = edit.schema();
    let values = edit.iter().filter_map(|change| change.value());
    let nodes = values.flat_map(|top| top.walk().map(|(_, node)| node).chain([top]));
    let secrets = nodes.filter(|node| schema[node.node()].sensitive);
    let secrets: Vec<_> = secrets.filter_map(|node| node.text()).collect();
    if secrets.is_empty() {
        return error;
    }
    error.map(|diagnostic| {
        let hide = |message: String, secret: &String| message.replace(secret, "(not shown)");
        let texts = secrets.iter().filter(|secret| !secret.is_empty());
        let message = texts.fold(diagnostic.message().to_owned(), hide);
        diagnostic.with_message(message).without_info()
    })
}
