//! Working round the faults of netconfd, the server of yuma123. docs/devices.md lists them.

use yang_device::Error;
use yang_runtime::__private::Value;
use yang_runtime::schema::{NodeId, NodeKind, Step};
use yang_runtime::{
    ChangeKind, DataTree, Diagnostic, Edit, Insert, InstanceIdentifier, Schema, Tree,
};

use super::order::is_any_below;
use crate::hello::Hello;

/// It reads its input in pieces smaller than this.
const READ_SIZE: usize = 8 << 10;

pub fn is_netconfd(hello: &Hello) -> bool {
    let mut capabilities = hello.capabilities.iter();
    capabilities.any(|uri| uri.contains("module=yuma123-"))
}

/// What it reads together with the hello waits for more input. This blank space makes the first
/// request longer than one read, so that more does come.
pub fn padding() -> String {
    " ".repeat(READ_SIZE)
}

/// Its filters compare text, so they miss a value that it spells in another way than we do.
pub fn can_match_keys(step: &Step) -> bool {
    step.selector.values().all(|key| {
        matches!(
            key.value,
            Value::String(_) | Value::Int(_) | Value::Uint(_) | Value::Bool(_) | Value::Enum { .. }
        )
    })
}

/// It refuses to delete a leaf unless the request has a valid value for it, so that must be read first.
pub fn deletes_a_leaf(edit: &Edit) -> bool {
    let schema = edit.schema();
    edit.iter().any(|change| {
        matches!(change.kind(), ChangeKind::Delete | ChangeKind::Remove)
            && node_at(schema, change.target()).is_some_and(|it| schema[it].kind == NodeKind::Leaf)
    })
}

fn node_at(schema: &Schema, path: &InstanceIdentifier) -> Option<NodeId> {
    schema.path_nodes(NodeId::ROOT, path)?.pop()
}

/// It ignores moves and most inserts, but keeps the order in a node that is replaced. So this is
/// `diff`, with the parent of each list that it reorders replaced by what `wanted` has there.
///
/// A parent is replaced only if we know all that it holds: `skipped` is what could not be read of the
/// configuration, and a secret may have been kept from us.
pub fn with_parents_replaced(
    diff: &Edit,
    wanted: &DataTree,
    skipped: &[Diagnostic],
) -> Result<Edit, Error> {
    let schema = diff.schema();
    let is_known = |parent: &InstanceIdentifier| {
        let is_inside = |warning: &Diagnostic| match warning.instance() {
            Some(path) => path.is_within(parent),
            None => warning.path().is_some_and(|path| path != "/"),
        };
        !skipped.iter().any(is_inside)
            && node_at(schema, parent)
                .is_some_and(|it| !is_any_below(schema, it, |it| it.sensitive))
    };
    let placed = diff.iter().filter(|change| change.insert().is_some());
    let mut parents: Vec<_> = placed.filter_map(|it| it.target().parent()).collect();
    parents.dedup();
    parents.retain(is_known);
    parents.sort();
    parents.dedup_by(|inner, outer| inner.is_within(outer));

    // A diff is in the order of the tree, so the changes below one parent are neighbours.
    let owner =
        |target: &InstanceIdentifier| parents.iter().find(|parent| target.is_within(parent));
    let owners: Vec<_> = diff.iter().map(|change| owner(change.target())).collect();
    let mut edit = Edit::new(wanted);
    let mut start = 0;
    for run in owners.chunk_by(|a, b| a == b) {
        let range = start..start + run.len();
        start = range.end;
        if let Some(parent) = run[0]
            && let Some(content) = wanted.get(parent)?
        {
            edit.replace(parent, &content)?;
        } else {
            let mut positions = 0..;
            edit.append(diff.filter(|_| positions.next().is_some_and(|at| range.contains(&at))))?;
        }
    }

    // It refuses every attribute `key`, with errors that would mislead.
    let needs_key = edit.iter().find(|change| {
        matches!(change.insert(), Some(Insert::Before(_) | Insert::After(_)))
            && node_at(schema, change.target()).is_some_and(|it| schema[it].kind == NodeKind::List)
    });
    if let Some(change) = needs_key {
        let error = Error::unsupported("netconfd cannot put an entry before or after another");
        return Err(error.at(schema, change.target()));
    }
    Ok(edit)
}
