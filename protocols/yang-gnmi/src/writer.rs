//! Writing trees as notifications, and edits as `SetRequest`s.

use std::collections::HashSet;

use yang_runtime::__private::updates::{Place, instances_at, nameable};
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{
    Change, ChangeKind, DataTree, Edit, Error, InstanceIdentifier, Outcome, Schema, Tree,
};

use crate::leaves::Leaves;
use crate::paths::{NOT_SUPPORTED, Naming, collection_of, refusal};
use crate::proto::{Encoding, Notification, SetRequest, Update};
use crate::values::{self, Values};

/// Writes trees and edits as gNMI's messages.
///
/// A step of a path has its module's name where the module changes, unless that is one of
/// OpenConfig's.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Writer {
    encoding: Encoding,
}

impl Writer {
    /// Makes a writer for the encoding `Json`, `JsonIetf` or `Proto`. With any other, writing
    /// fails.
    ///
    /// `Proto` has only scalars, so a container or a list entry is then written as `JsonIetf`.
    pub const fn new(encoding: Encoding) -> Self {
        Self { encoding }
    }

    /// Writes the leaves of a datastore, with one notification for each container or list entry
    /// that has any. `timestamp` is in nanoseconds since 1970.
    ///
    /// gNMI cannot name the entries of a list that has no keys, or an entry with the key `*`. Such
    /// a list is written as one JSON value. Annotations are left out, with a warning.
    pub fn notifications(
        &self,
        datastore: &impl Tree,
        timestamp: i64,
    ) -> Result<Outcome<Vec<Notification>>, Error> {
        let top = datastore.as_node();
        let schema = top.schema();
        self.check(schema)?;
        if top.node() != NodeId::ROOT {
            let message = "notifications are written from a whole datastore";
            return Err(refusal(schema, "invalid-value", message));
        }
        let mut leaves = Leaves::new(self.encoding);
        leaves.add(std::slice::from_ref(&top))?;
        let bundles = leaves.bundles.into_iter();
        let notifications =
            bundles.map(|it| it.into_notification(schema, Naming::Usual, timestamp));
        let mut outcome = Outcome::new(notifications.collect());
        outcome.warnings = leaves.values.warnings;
        Ok(outcome)
    }

    /// Writes the `SetRequest` that changes the configuration `base` as `edit` does.
    ///
    /// A `SetRequest` can say removes, then replaces, then merges. Such an edit is written change
    /// for change, and `base` is not looked at.
    ///
    /// Any other edit has something that gNMI cannot say: a create or a delete that may fail, a
    /// move, one entry of a leaf-list, or another order. That edit is tried on `base`, and the
    /// difference is written. The request then replaces each leaf-list that changes, and each list
    /// whose order changes.
    pub fn set_request(&self, edit: &Edit, base: &impl Tree) -> Result<Outcome<SetRequest>, Error> {
        self.check(edit.schema())?;
        let mut request = Request::new(edit.schema(), self.encoding);
        if is_sayable(edit) {
            edit.iter()
                .try_for_each(|change| request.add(change.kind(), change))?;
        } else {
            let old = base.to_tree();
            let mut new = old.clone();
            new.apply(edit)?;
            request.add_diff(&old.diff(&new)?, &new)?;
        }
        let mut outcome = Outcome::new(request.message);
        outcome.warnings = request.values.warnings;
        Ok(outcome)
    }

    fn check(&self, schema: &Schema) -> Result<(), Error> {
        if values::is_supported(self.encoding) {
            return Ok(());
        }
        let message = format!("the encoding {:?} is not supported", self.encoding);
        Err(refusal(schema, NOT_SUPPORTED, message))
    }
}

/// Whether a `SetRequest` can say `edit` change for change.
pub(crate) fn is_sayable(edit: &Edit) -> bool {
    let schema = edit.schema();
    let turn = |change: &Change| {
        let target = change.target();
        let is_plain = change.insert().is_none()
            && nameable(schema, target) == *target
            && (change.value().is_none() || !Place::of(schema, target).is_collection(schema));
        let order = [ChangeKind::Remove, ChangeKind::Replace, ChangeKind::Merge];
        order
            .iter()
            .position(|&kind| is_plain && kind == change.kind())
    };
    let turns: Option<Vec<_>> = edit.iter().map(turn).collect();
    edit.is_unconditional() && turns.is_some_and(|turns| turns.is_sorted())
}

/// A `SetRequest` as it is put together.
struct Request<'s> {
    schema: &'s Schema,
    values: Values,
    message: SetRequest,
}

impl<'s> Request<'s> {
    fn new(schema: &'s Schema, encoding: Encoding) -> Self {
        Self {
            schema,
            values: Values::new(encoding),
            message: SetRequest::default(),
        }
    }

    fn add(&mut self, kind: ChangeKind, change: &Change) -> Result<(), Error> {
        let path = Naming::Usual.path(self.schema, change.target());
        let Some(value) = change.value() else {
            self.message.delete.push(path);
            return Ok(());
        };
        let update = Update::new(path, self.values.one(&value)?);
        match kind {
            ChangeKind::Merge => self.message.update.push(update),
            _ => self.message.replace.push(update),
        }
        Ok(())
    }

    /// The changes of a diff do not overlap, so gNMI's order does as well as their own.
    fn add_diff(&mut self, diff: &Edit, new: &DataTree) -> Result<(), Error> {
        let collections: HashSet<_> = diff.iter().filter_map(|it| self.collection(it)).collect();
        let mut written = HashSet::new();
        for change in diff {
            let steps = change.target().steps();
            let outermost = (1..=steps.len())
                .map(|depth| {
                    collection_of(&InstanceIdentifier::from_steps(steps[..depth].to_vec()))
                })
                .find(|above| collections.contains(above));
            match outermost {
                None => self.add(ChangeKind::Replace, change)?,
                Some(path) if written.insert(path.clone()) => self.add_collection(&path, new)?,
                Some(_) => {}
            }
        }
        Ok(())
    }

    /// The list or leaf-list that must be written whole for the sake of `change`.
    fn collection(&self, change: &Change) -> Option<InstanceIdentifier> {
        let named = nameable(self.schema, change.target());
        let place = Place::of(self.schema, &named);
        let is_moved =
            change.insert().is_some() && self.schema[place.node()].kind == NodeKind::List;
        (is_moved || place.is_collection(self.schema)).then(|| collection_of(&named))
    }

    fn add_collection(&mut self, path: &InstanceIdentifier, new: &DataTree) -> Result<(), Error> {
        let entries = instances_at(&new.as_node(), path)?;
        let path = Naming::Usual.path(self.schema, path);
        if entries.is_empty() {
            self.message.delete.push(path);
        } else {
            let update = Update::new(path, self.values.all(&entries)?);
            self.message.replace.push(update);
        }
        Ok(())
    }
}
