//! Keys whose text names another entry than they do (RFC 7950 9.12).

use yang_schema::__private::{Names, Scalar};
use yang_schema::{InstanceIdentifier, NodeId, Schema, Step};

use crate::error::problem::Loss;

/// Each value in `step`, which is a step to `node`, with the leaf or leaf-list that it is of.
pub(super) fn values_in<'a>(
    schema: &'a Schema,
    node: NodeId,
    step: &'a Step,
) -> impl Iterator<Item = (NodeId, &'a Scalar<'static>)> {
    let leaves = schema[node].keys.iter().copied().chain([node]);
    leaves.zip(step.selector.values())
}

/// What is lost if `written`, a value of `leaf`, is `read` back as another.
pub(super) fn misreading(
    schema: &Schema,
    leaf: NodeId,
    written: &Scalar<'_>,
    read: &Scalar<'_>,
) -> Option<Loss> {
    let ty = schema[leaf].value_type();
    (read.value != written.value).then(|| Loss::Reinterpreted {
        written: schema.member_type(ty, written.member),
        before: written.value.to_string(),
        read: schema.member_type(ty, read.member),
        after: read.value.to_string(),
    })
}

/// The first key of `path` that a reader of its RESTCONF or gNMI text takes for another.
pub(crate) fn misread_key(schema: &Schema, path: &InstanceIdentifier) -> Option<(NodeId, Loss)> {
    let nodes = schema.path_nodes(NodeId::ROOT, path)?;
    let keys = nodes
        .iter()
        .zip(path.steps())
        .flat_map(|(&node, step)| values_in(schema, node, step));
    keys.filter(|(_, key)| key.member > 0)
        .find_map(|(leaf, key)| {
            let text = key.value.text();
            let read = schema
                .parse(
                    schema[leaf].value_type(),
                    &text,
                    Names::Modules(schema[leaf].module),
                )
                .ok()?;
            Some((leaf, misreading(schema, leaf, key, &read)?))
        })
}
