//! Sending an edit one change at a time.

use std::collections::HashSet;

use yang_runtime::{Content, DataTree, Diagnostic, Edit, Tree};

use crate::{AnyDevice, Device, Error, ErrorKind, trees};

/// A write that failed.
pub(super) struct Failure {
    pub error: Error,
    /// Whether the device may have changed even if the last request was not carried out.
    pub has_written: bool,
    /// The configuration that the device has if it carried out the last request after all.
    pub if_carried_out: Option<DataTree>,
}

/// Sends the changes of `diff` to a device that holds `old`, and stops at the first failure.
pub(super) async fn send(
    device: &AnyDevice,
    old: &DataTree,
    diff: &Edit,
) -> Result<Vec<Diagnostic>, Failure> {
    let steps = in_valid_order(old, diff);
    let mut warnings = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        match device.edit(step).await {
            Ok(outcome) => warnings.extend(outcome.warnings),
            Err(error) => {
                let mut config = old.clone();
                let applied = steps[..=index].iter().try_for_each(|it| config.apply(it));
                return Err(Failure {
                    // A device that is not atomic may refuse a change that it has half made.
                    has_written: index > 0 || error.kind() != ErrorKind::Unreachable,
                    error,
                    if_carried_out: applied.ok().map(|()| config),
                });
            }
        }
    }
    Ok(warnings)
}

/// A device validates each step, so the target of a reference must be made before the reference, and
/// deleted after it. A step waits until the configuration is valid with it. Those that never get
/// there go last, for the device to judge.
fn in_valid_order(old: &DataTree, diff: &Edit) -> Vec<Edit> {
    let schema = old.schema();
    let mut config = old.clone();
    let mut ordered = Vec::new();
    let mut waiting: Vec<_> = diff.steps().collect();
    while waiting.len() > 1 {
        let count = waiting.len();
        // The changes to a user-ordered list name places in it, so they keep their order.
        let mut held_lists = HashSet::new();
        for step in std::mem::take(&mut waiting) {
            let node = step
                .iter()
                .find_map(|it| trees::node_at(schema, it.target()));
            let list = node.filter(|&node| schema[node].user_ordered);
            let may_go = list.is_none_or(|list| !held_lists.contains(&list));
            match may_go.then(|| after_valid_step(&config, &step)).flatten() {
                Some(next) => {
                    config = next;
                    ordered.push(step);
                }
                None => {
                    held_lists.extend(list);
                    waiting.push(step);
                }
            }
        }
        if waiting.len() == count {
            break;
        }
    }
    ordered.extend(waiting);
    ordered
}

fn after_valid_step(config: &DataTree, step: &Edit) -> Option<DataTree> {
    let mut next = config.clone();
    next.apply(step).ok()?;
    next.validate_against(config, Content::Config).ok()?;
    Some(next)
}
