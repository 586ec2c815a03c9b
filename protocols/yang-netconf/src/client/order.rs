//! Checking that a device has put entries in their places. Some answer `<ok/>` and move nothing.

use yang_device::{Error, Model};
use yang_runtime::schema::NodeId;
use yang_runtime::{ChangeKind, DataTree, Edit, Schema, Tree};

/// Whether an edit can change the order of a user-ordered list or leaf-list, or insert into one.
pub fn may_reorder(edit: &Edit) -> bool {
    edit.iter().any(|change| {
        let replaced = change
            .value()
            .filter(|_| change.kind() == ChangeKind::Replace);
        change.insert().is_some() || replaced.is_some_and(|it| holds_order(it.schema(), it.node()))
    })
}

fn holds_order(schema: &Schema, node: NodeId) -> bool {
    let mut children = schema[node].children.iter();
    children.any(|&child| schema[child].user_ordered || holds_order(schema, child))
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
