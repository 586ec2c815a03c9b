//! Checking that a device has put entries in their places. Some answer `<ok/>` and move nothing.

use yang_device::{Error, Model};
use yang_runtime::schema::{Node, NodeId};
use yang_runtime::{ChangeKind, DataTree, Edit, NodeRef, Schema, Tree};

/// Whether an edit can change the order of a user-ordered list or leaf-list, or insert into one.
pub fn may_reorder(edit: &Edit) -> bool {
    edit.iter().any(|change| {
        let replaced = change
            .value()
            .filter(|_| change.kind() == ChangeKind::Replace);
        let holds_order =
            |it: NodeRef<'_>| is_any_below(it.schema(), it.node(), |it| it.user_ordered);
        change.insert().is_some() || replaced.is_some_and(holds_order)
    })
}

pub fn is_any_below(schema: &Schema, node: NodeId, test: fn(&Node) -> bool) -> bool {
    let mut children = schema[node].children.iter();
    children.any(|&child| test(&schema[child]) || is_any_below(schema, child, test))
}

/// Fails unless the entries in `found` have the order that they have in `wanted`.
pub fn check_order(model: &Model, found: &DataTree, wanted: &DataTree) -> Result<(), Error> {
    let rest = found.diff(wanted)?;
    match rest.iter().find(|it| it.kind() == ChangeKind::Move) {
        Some(change) => {
            let message = "the device answered \"ok\", but did not put the entry in its place";
            Err(Error::unsupported(message).at(model.schema(), change.target()))
        }
        None => Ok(()),
    }
}
