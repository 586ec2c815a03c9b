//! What an edit makes of a configuration, and whether that is allowed.

use yang_runtime::{Change, Content, DataTree, Edit, InstanceIdentifier, Tree};

use crate::Error;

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
            Standard::Unchecked => Ok(()),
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

/// Whether `change` gives a value to the node at `path`, or to one below it.
fn writes(change: &Change, path: &InstanceIdentifier) -> bool {
    let Some(value) = change.value() else {
        return false;
    };
    is_within(change.target(), path)
        || (is_within(path, change.target()) && value.walk().any(|(own, _)| is_within(&own, path)))
}

/// Whether `inner` is `outer` or below it. A step without keys stands for every entry.
pub(crate) fn is_within(inner: &InstanceIdentifier, outer: &InstanceIdentifier) -> bool {
    let mut pairs = inner.steps().iter().zip(outer.steps());
    inner.steps().len() >= outer.steps().len()
        && pairs.all(|(inner, outer)| {
            (inner.module(), inner.name()) == (outer.module(), outer.name())
                && (outer.keys().next().is_none() || inner == outer)
        })
}
