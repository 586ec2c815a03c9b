//! Text that gives the schema nothing: groupings that nothing uses, disabled nodes, and the nodes
//! of modules that are only imported. A flaw in it cannot affect types or data.

use foldhash::HashMap;

use super::draft::{Draft, Removal, node_kind};
use super::expand::Expansion;
use crate::resolve::{Definitions, Features};
use crate::syntax::Stmt;

/// The outermost statements of that kind.
pub fn statements<'a>(
    expansion: &Expansion<'a>,
    definitions: &Definitions<'a>,
    features: &Features<'a>,
) -> Vec<Stmt<'a>> {
    let draft = &expansion.draft;
    let is_wanted = wanted_statements(draft);
    let mut idle = Vec::new();
    for file in definitions.files {
        let module = definitions.module_of(file);
        let has_nodes = draft.implemented[module.index()] && definitions.is_main(file);
        let mut pending = vec![file.root()];
        while let Some(holder) = pending.pop() {
            for stmt in holder.children() {
                let is_at_top = holder.parent().is_none();
                let is_idle = match stmt.keyword() {
                    "grouping" => !expansion.used_groupings.contains(&stmt),
                    "deviation" => !has_nodes,
                    "augment" | "uses" if is_at_top && !has_nodes => true,
                    "augment" | "uses" => !features.allow(stmt),
                    keyword if node_kind(keyword).is_some() => {
                        (is_at_top && !has_nodes) || is_wanted.get(&stmt) == Some(&false)
                    }
                    _ => continue,
                };
                match is_idle {
                    true => idle.push(stmt),
                    false => pending.push(stmt),
                }
            }
        }
    }
    idle
}

/// For each statement that has given a node: whether the model wants any of those.
fn wanted_statements<'a>(draft: &Draft<'a>) -> HashMap<Stmt<'a>, bool> {
    let mut is_wanted = HashMap::default();
    for node in &draft.nodes {
        let is_on = matches!(node.removal, None | Some(Removal::Flaw));
        *is_wanted.entry(node.stmt).or_default() |= is_on;
    }
    is_wanted
}

/// Every statement below `holder`, but for what extensions hold.
pub fn descendants(holder: Stmt<'_>) -> impl Iterator<Item = Stmt<'_>> {
    let mut pending = vec![holder];
    std::iter::from_fn(move || {
        let stmt = pending.pop()?;
        pending.extend(stmt.children().filter(|child| !child.is_extension()));
        Some(stmt)
    })
}
