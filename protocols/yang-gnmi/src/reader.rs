//! Applying notifications, and reading `SetRequest`s.

use std::collections::BTreeMap;

use yang_runtime::__private::updates::{Batch, Datum, Place, Tolerance};
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{
    ChangeKind, Diagnostic, Edit, Error, InstanceIdentifier, NodeRef, Outcome, Schema, Tree,
};

use crate::paths::{FullPath, NOT_SUPPORTED, child_path, refusal, same_bytes};
use crate::pattern::Pattern;
use crate::proto::{Message, Notification, Path, Response, SetRequest, SubscribeResponse, Update};
use crate::values;
use crate::wire::{self, PlainUpdate};

/// Reads gNMI's messages into trees and edits.
///
/// Each value is read by its leaf's type. A path may have an origin, and its steps may leave out
/// their modules.
///
/// | | Strict | Lenient, with a warning |
/// |---|---|---|
/// | An unknown path, or a value that its type refuses | error | skipped, but an error in a `SetRequest` |
/// | A double with more digits than its `decimal64` | error | rounded, but an error in a `SetRequest` |
/// | A value in the wrong form, such as a 64-bit number or a string without quotes in `JSON_IETF`, or an identity without its module | error | taken |
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Reader {
    is_lenient: bool,
}

impl Reader {
    /// Makes a strict reader.
    pub const fn new() -> Self {
        Self { is_lenient: false }
    }

    /// Sets whether to take what devices send in practice, with a warning for each flaw.
    pub const fn lenient(self, lenient: bool) -> Self {
        Self {
            is_lenient: lenient,
        }
    }

    /// Applies a notification to `datastore`, which is a generated `Data` or a `DataTree`. Its
    /// deletes come first, and then its updates. An atomic notification first removes all that is
    /// below its prefix.
    ///
    /// All paths and values are checked first, so the tree is unchanged after an error.
    pub fn apply(
        &self,
        datastore: &mut impl Tree,
        notification: &Notification,
    ) -> Result<Outcome<()>, Error> {
        let mut batch = self.start(datastore, notification, notification.update.len())?;
        let top = datastore.as_node();
        let prefix = notification.prefix.as_ref();
        let mut entered = None;
        for update in &notification.update {
            let updated = put(&mut batch, top.schema(), prefix, update, &mut entered);
            batch.tolerate(updated)?;
        }
        drop(top);
        batch.apply(datastore)
    }

    /// Decodes a `SubscribeResponse`, and applies its notification if it has one. This is faster
    /// than decoding it yourself and calling [`apply`](Self::apply).
    ///
    /// It returns the response, with the updates taken out of the notification.
    pub fn apply_response(
        &self,
        datastore: &mut impl Tree,
        encoded: &[u8],
    ) -> Result<Outcome<SubscribeResponse>, Error> {
        let Some((head, updates)) = wire::split_response(encoded) else {
            let mut response: SubscribeResponse = decode(datastore.as_node().schema(), encoded)?;
            let mut outcome = Outcome::new(());
            if let Some(Response::Update(notification)) = &mut response.response {
                outcome = self.apply(datastore, notification)?;
                notification.update.clear();
            }
            return Ok(outcome.map(|()| response));
        };
        let mut batch = self.start(datastore, &head, updates.len())?;
        put_encoded(
            &mut batch,
            datastore.as_node().schema(),
            head.prefix.as_ref(),
            &updates,
        )?;
        Ok(batch.apply(datastore)?.map(|()| SubscribeResponse {
            response: Some(Response::Update(head)),
            ..SubscribeResponse::default()
        }))
    }

    /// A batch with all that a notification does before its updates.
    fn start(
        &self,
        datastore: &impl Tree,
        notification: &Notification,
        updates: usize,
    ) -> Result<Batch, Error> {
        let mut batch = Batch::new(datastore, self.tolerance(Tolerance::Lenient))?;
        let prefix = notification.prefix.as_ref();
        // A notification that only deletes says nothing of the rest, even if it is atomic.
        if notification.atomic && (updates > 0 || notification.delete.is_empty()) {
            let top = datastore.as_node();
            let place =
                FullPath::new(top.schema(), prefix, None).and_then(|it| it.place(top.schema()));
            let emptied = place.map(|place| match updates {
                0 => batch.remove(place),
                _ => batch.empty(place),
            });
            batch.tolerate(emptied)?;
        }
        for path in &notification.delete {
            let deleted = delete(&mut batch, datastore, prefix, path);
            batch.tolerate(deleted)?;
        }
        Ok(batch)
    }

    /// Turns a `SetRequest` into an edit. Its deletes become removes, its replaces stay replaces,
    /// and its updates become merges, in that order.
    ///
    /// `datastore` gives the schema, and the nodes that a delete with wildcards matches.
    pub fn edit(
        &self,
        datastore: &impl Tree,
        request: &SetRequest,
    ) -> Result<Outcome<Edit>, Error> {
        let top = datastore.as_node();
        let schema = top.schema();
        if !request.union_replace.is_empty() {
            return Err(refusal(
                schema,
                NOT_SUPPORTED,
                "union_replace is not supported",
            ));
        }
        let full =
            |path| FullPath::new(schema, request.prefix.as_ref(), path)?.with_known_origin(schema);
        let mut outcome = Outcome::new(Edit::new(datastore));
        for path in &request.delete {
            remove(&mut outcome.value, datastore, full(Some(path))?)?;
        }
        let replaces = request.replace.iter().map(|it| (ChangeKind::Replace, it));
        let merges = request.update.iter().map(|it| (ChangeKind::Merge, it));
        for (kind, update) in replaces.chain(merges) {
            let path = full(update.path.as_ref())?;
            if path.is_root() && kind == ChangeKind::Replace {
                remove(&mut outcome.value, datastore, path)?;
            }
            let warnings = self.set(&mut outcome.value, kind, path, update)?;
            outcome.warnings.extend(warnings);
        }
        Ok(outcome)
    }

    fn set(
        &self,
        edit: &mut Edit,
        kind: ChangeKind,
        path: FullPath<'_>,
        update: &Update,
    ) -> Result<Vec<Diagnostic>, Error> {
        let schema = edit.schema();
        let pattern = Pattern::new(schema, path)?;
        let place = &pattern.fixed;
        if pattern.has_wildcards() {
            let message = "an update or a replace needs every key, and takes no wildcards";
            return Err(place.refusal(schema, "invalid-value", message));
        }
        let datum = values::read(update).map_err(|(tag, why)| place.refusal(schema, tag, why))?;
        let is_entry = schema[place.node()].kind == NodeKind::List && !place.is_collection(schema);
        if kind == ChangeKind::Replace && is_entry && is_empty_object(&datum) {
            let message = "a list entry cannot be replaced by an empty object; delete it instead";
            return Err(place.refusal(schema, "invalid-value", message));
        }
        edit.add_update(kind, place, &datum, self.tolerance(Tolerance::Mending))
    }

    fn tolerance(&self, if_lenient: Tolerance) -> Tolerance {
        match self.is_lenient {
            true => if_lenient,
            false => Tolerance::Strict,
        }
    }
}

fn is_empty_object(datum: &Datum<'_>) -> bool {
    let Datum::Json(bytes, _) = datum else {
        return false;
    };
    bytes
        .iter()
        .filter(|it| !it.is_ascii_whitespace())
        .eq(b"{}")
}

/// Adds one update. `entered` is the parent that the batch has entered last.
fn put<'a>(
    batch: &mut Batch,
    schema: &Schema,
    prefix: Option<&'a Path>,
    update: &'a Update,
    entered: &mut Option<FullPath<'a>>,
) -> Result<(), Error> {
    let path = FullPath::new(schema, prefix, update.path.as_ref())?;
    let datum = match values::read(update) {
        Ok(datum) => datum,
        Err((tag, why)) => return Err(path.place(schema)?.refusal(schema, tag, why)),
    };
    let Some((parent, last)) = path.split_last() else {
        *entered = None;
        return batch.put_all(&datum);
    };
    if !entered.is_some_and(|entered| entered.is_same(&parent)) {
        batch.enter(parent.place(schema)?);
        *entered = Some(parent);
    }
    let name = match parent.is_root() {
        true => path.name_of(schema, NodeId::ROOT, last),
        false => &last.name,
    };
    batch.put(name, &last.key, &datum)
}

/// Adds updates that are still encoded. Only the first of a run with one parent has its path decoded.
fn put_encoded(
    batch: &mut Batch,
    schema: &Schema,
    prefix: Option<&Path>,
    updates: &[&[u8]],
) -> Result<(), Error> {
    let no_keys = BTreeMap::new();
    let mut encoded_parent = None;
    for encoded in updates {
        let plain = PlainUpdate::of(encoded);
        let result = if let Some(plain) = &plain
            && encoded_parent.is_some_and(|parent| same_bytes(parent, plain.parent))
            && let Ok(datum) = values::read_typed(&plain.value)
        {
            batch.put(plain.name, &no_keys, &datum)
        } else {
            let update = decode(schema, encoded)?;
            let mut entered = None;
            let result = put(batch, schema, prefix, &update, &mut entered);
            // A name at the top depends on the origin too.
            let is_in_parent = entered.is_some_and(|parent| !parent.is_root());
            encoded_parent = plain.as_ref().filter(|_| is_in_parent).map(|it| it.parent);
            result
        };
        batch.tolerate(result)?;
    }
    Ok(())
}

fn decode<T: Message + Default>(schema: &Schema, encoded: &[u8]) -> Result<T, Error> {
    T::decode(encoded).map_err(|why| refusal(schema, "malformed-message", why))
}

/// Adds one delete of a notification.
fn delete(
    batch: &mut Batch,
    datastore: &impl Tree,
    prefix: Option<&Path>,
    path: &Path,
) -> Result<(), Error> {
    let top = datastore.as_node();
    let schema = top.schema();
    for target in deleted(datastore, FullPath::new(schema, prefix, Some(path))?)? {
        batch.remove(Place::of(schema, &target));
    }
    Ok(())
}

/// Adds one delete of a `SetRequest`.
fn remove(edit: &mut Edit, datastore: &impl Tree, path: FullPath<'_>) -> Result<(), Error> {
    for target in deleted(datastore, path)? {
        let schema = edit.schema();
        // The top of the datastore has state too, which no edit may name.
        if !path.is_root() || schema[Place::of(schema, &target).node()].config {
            edit.remove(&target)?;
        }
    }
    Ok(())
}

/// The nodes that a delete means. None is the datastore itself.
fn deleted(datastore: &impl Tree, path: FullPath<'_>) -> Result<Vec<InstanceIdentifier>, Error> {
    let top = datastore.as_node();
    let schema = top.schema();
    let pattern = Pattern::new(schema, path)?;
    let mut targets = vec![pattern.fixed.path()];
    if pattern.has_wildcards() {
        let found = pattern.find(datastore)?;
        // Later entries go first, as some are known only by their position.
        let others_than_keys = found.iter().rev().filter(|it| !schema.is_key(it.node()));
        targets = others_than_keys.map(NodeRef::path).collect();
    }
    let root = InstanceIdentifier::root();
    if targets.contains(&root) {
        let nodes = path.top_level(schema).into_iter();
        targets = nodes.map(|node| child_path(schema, &root, node)).collect();
    }
    Ok(targets)
}
