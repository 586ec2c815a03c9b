//! Whether one `<edit-config>` means all that an edit does.

use std::collections::HashSet;

use yang_schema::{NodeId, NodeKind, Schema, Step};

use crate::edit::{CaseChange, Change, ChangeKind, Edit, MissingParent};

impl Edit {
    /// Whether its `<edit-config>` does the same as [`apply`](crate::Tree::apply), whatever the
    /// server holds. If not, a client reads the configuration and sends a diff.
    #[doc(hidden)]
    pub fn fits_edit_config(&self) -> bool {
        let schema = self.schema();
        let is_sent = |change: &&Change| change.case_change != CaseChange::Leaves;
        // Only a diff is known not to name two cases of one choice.
        let may_clash = |change: &Change| {
            let mut above = schema.ancestors(change.node);
            change.before.is_none() && above.any(|node| schema[node].kind == NodeKind::Choice)
        };
        self.conditions.is_empty()
            && self.changes.iter().all(|it| it.fits_edit_config(schema))
            && (self.len() == 1 || !self.changes.iter().any(may_clash))
            && names_each_node_once(self.changes.iter().filter(is_sent))
    }

    /// A diff whose `<edit-config>` has the old value in each leaf that it deletes, for a server that
    /// checks even that text against the type. The result is only for encoding.
    #[doc(hidden)]
    pub fn with_values_of_deleted_leaves(mut self) -> Self {
        for change in &mut self.changes {
            let is_leaf = self.anchor.schema[change.node].kind == NodeKind::Leaf;
            if is_leaf && change.kind == ChangeKind::Delete {
                change.value = change.before.as_ref().and_then(|it| it.value.clone());
            }
        }
        self
    }
}

impl Change {
    fn fits_edit_config(&self, schema: &Schema) -> bool {
        // The elements around a change are merged, and so is an entry that moves. That makes them
        // if they are missing.
        let mut above = schema.lineage(self.node);
        above.pop();
        let is_plain = |&node: &NodeId| schema[node].is_plain_container();
        let may_make_something = match self.kind {
            ChangeKind::Move => true,
            ChangeKind::Remove => !above.iter().all(is_plain),
            _ => self.missing_parent == MissingParent::IsAnError,
        };
        !may_make_something && !self.names_no_entry(schema) && !schema.is_key(self.node)
    }
}

/// What a request does with a node that it names twice is undefined (RFC 6241 7.2). Neighbours
/// share the elements above them.
fn names_each_node_once<'a>(changes: impl Iterator<Item = &'a Change>) -> bool {
    let mut named: HashSet<&[Step]> = HashSet::new();
    let mut open: &[Step] = &[];
    for change in changes {
        let steps = change.target.steps();
        let above = &steps[..steps.len().saturating_sub(1)];
        let shared = open.iter().zip(above).take_while(|(a, b)| a == b).count();
        if !(shared..steps.len()).all(|last| named.insert(&steps[..=last])) {
            return false;
        }
        open = above;
    }
    true
}
