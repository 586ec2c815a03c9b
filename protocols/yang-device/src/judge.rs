//! What an edit makes of a configuration, and whether that is allowed.

use yang_runtime::{
    Change, Content, DataTree, Edit, InstanceIdentifier, Message, NodeRef, Schema, Tree,
};

use crate::{Device, Error, Read};

/// How valid a configuration must be after an edit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    /// Wholly.
    Valid,
    /// It may keep the violations that it had, as some devices break their own rules.
    NoWorse,
    /// It is not validated.
    Unchecked,
}

/// The configuration after `edit`.
///
/// A node whose `when` has become false is deleted, as a server does (RFC 7950 8.3.2). It is an
/// error only if the edit itself writes that node.
pub fn judge(old: &DataTree, edit: &Edit, standard: Standard) -> Result<DataTree, Error> {
    let mut new = old.clone();
    new.apply(edit)?;
    loop {
        let verdict = match standard {
            Standard::Valid => new.validate(Content::Config),
            Standard::NoWorse => new.validate_against(old, Content::Config),
            Standard::Unchecked => return check_has_no_state(edit).map(|()| new),
        };
        let Err(violations) = verdict else {
            return Ok(new);
        };
        // Validation has this tag for a false `when`, and for nothing else.
        let outdated = violations.diagnostics().iter();
        let outdated = outdated.filter(|violation| violation.tag() == "unknown-element");
        let mut has_removed = false;
        for path in outdated.filter_map(|violation| violation.instance()) {
            if !edit.iter().any(|change| writes(change, path)) {
                has_removed |= new.remove(path).unwrap_or(false);
            }
        }
        if !has_removed {
            return Err(violations.into());
        }
    }
}

/// Validation would find this too, but no configuration may hold state even without that.
fn check_has_no_state(edit: &Edit) -> Result<(), Error> {
    let schema = edit.schema();
    match written_nodes(edit).find(|node| !schema[node.node()].config) {
        Some(state) => Err(state_is_no_config(schema, &state.path())),
        None => Ok(()),
    }
}

pub(crate) fn state_is_no_config(schema: &Schema, path: &InstanceIdentifier) -> Error {
    Error::new("invalid-value", "this is state, not configuration").at(schema, path)
}

/// Every node that `edit` gives a value.
pub(crate) fn written_nodes(edit: &Edit) -> impl Iterator<Item = NodeRef<'_>> {
    let values = edit.iter().filter_map(Change::value);
    values.flat_map(|top| top.walk().map(|(_, node)| node).chain([top]))
}

/// Validates the input of a call. Most inputs refer to no data, so `device` is read only as far as
/// that is needed to find the input valid. If it cannot be read, the input is left for it to judge.
pub(crate) async fn judge_input(
    device: &impl Device,
    input: &Message<DataTree>,
) -> Result<(), Error> {
    let mut verdict = input.validate(&device.model().await?.empty_tree());
    for content in [Content::Config, Content::All] {
        if verdict.is_err() {
            let data = device.read(&Read::new(content)).await;
            verdict = data.map_or(Ok(()), |data| input.validate(&data.value));
        }
    }
    Ok(verdict?)
}

/// Whether `change` gives a value to the node at `path`, or to one below it.
fn writes(change: &Change, path: &InstanceIdentifier) -> bool {
    let Some(value) = change.value() else {
        return false;
    };
    change.target().is_within(path)
        || (path.is_within(change.target()) && value.walk().any(|(own, _)| own.is_within(path)))
}
