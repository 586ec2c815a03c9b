//! A definition must not use one of its module that is further gone than itself (RFC 7950 7.21.2).

use super::draft::{Draft, DraftId};
use crate::report::Report;
use crate::syntax::Stmt;

// The three words ascend in the alphabet too, so they are compared as text.
const CURRENT: &str = "current";

/// `reference` names the typedef, grouping, identity or feature `target`.
pub fn check_definition(reference: Stmt<'_>, target: Stmt<'_>, report: &Report) {
    let Some(gone) = target.value_of("status") else {
        return;
    };
    let own = of_text(reference);
    if target.file.owner == reference.file.owner && gone > own {
        let message = format!("this is {own}, but the {} is {gone}", target.keyword());
        report.warning(reference, message);
    }
}

/// `reference`, a `path`, `key` or `unique` of the node `user`, names the leaf `target`.
pub fn check_node(
    draft: &Draft<'_>,
    reference: Stmt<'_>,
    user: DraftId,
    target: DraftId,
    report: &Report,
) {
    if draft[target].stmt.file.owner != reference.file.owner {
        return;
    }
    // A path may stand in a typedef, which has a status of its own.
    let own = of_node(draft, user).max(of_text(reference));
    let gone = of_node(draft, target);
    if gone > own {
        let message = format!(
            "this is {own}, but the leaf \"{}\" is {gone}",
            draft[target].name
        );
        report.warning(reference, message);
    }
}

fn of_text(stmt: Stmt<'_>) -> &str {
    let statuses = stmt
        .ancestors()
        .chain([stmt])
        .filter_map(|stmt| stmt.value_of("status"));
    statuses.max().unwrap_or(CURRENT)
}

fn of_node<'a>(draft: &Draft<'a>, id: DraftId) -> &'a str {
    let statuses = draft.lineage(id).flat_map(|id| {
        let inherited = draft[id].via.iter().filter_map(|via| via.child("status"));
        inherited.chain(draft[id].get("status"))
    });
    statuses.map(Stmt::argument).max().unwrap_or(CURRENT)
}
