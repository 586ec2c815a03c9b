//! Keeping the values that a model marks as secret from those who may not see them.

use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{DataTree, Edit, InstanceIdentifier, NodeRef, Schema, Tree};

use crate::judge::written_nodes;
use crate::{Error, Model};

/// `tree` without its secret nodes, and without the entries whose keys are secret.
pub fn without_secrets(model: &Model, tree: DataTree) -> Result<DataTree, Error> {
    if !model.leads_to_secret(tree.node()) {
        return Ok(tree);
    }
    let mut kept = Vec::new();
    let mut present = Vec::new();
    keep_children(model, &tree.as_node(), &mut kept, &mut present);
    let mut shown = tree.extract(&kept)?;
    for container in present {
        // This fails only below a list without keys, where no path names the container.
        let _ = shown.set(&container, "");
    }
    Ok(shown)
}

/// `present` gets the containers that mean something by being there, and hold only secrets.
fn keep_children<'a>(
    model: &Model,
    parent: &NodeRef<'a>,
    kept: &mut Vec<NodeRef<'a>>,
    present: &mut Vec<InstanceIdentifier>,
) {
    let schema = model.schema();
    for child in parent.children() {
        let node = &schema[child.node()];
        if !model.leads_to_secret(child.node()) {
            kept.push(child);
        } else if !node.sensitive && !node.keys.iter().any(|&key| schema[key].sensitive) {
            let count = kept.len();
            keep_children(model, &child, kept, present);
            if kept.len() == count && node.kind == NodeKind::Container && !node.is_plain_container()
            {
                present.push(child.path());
            }
        }
    }
}

/// The secret keys and leaf-list values in `path`.
fn secrets_in(schema: &Schema, path: &InstanceIdentifier) -> Vec<String> {
    let nodes = schema.path_nodes(NodeId::ROOT, path).unwrap_or_default();
    let mut secrets = Vec::new();
    for (node, step) in nodes.into_iter().zip(path.steps()) {
        // A leaf-list has no keys, and is itself what its step names.
        let leaves = schema[node].keys.iter().chain([&node]);
        let secret = leaves
            .zip(step.keys())
            .filter(|(leaf, _)| schema[**leaf].sensitive);
        secrets.extend(secret.map(|(_, (_, text))| text.into_owned()));
    }
    secrets
}

/// Our own errors never show a secret, but a device may repeat one that `edit` sent it.
pub(crate) fn hide_echoes(edit: &Edit, error: Error) -> Error {
    let schema = edit.schema();
    let values = written_nodes(edit).filter(|node| schema[node.node()].sensitive);
    let keys = edit
        .iter()
        .flat_map(|change| secrets_in(schema, change.target()));
    let secrets: Vec<_> = values.filter_map(|node| node.text()).chain(keys).collect();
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
