//! Telling users of the nodes that features and deviations remove.

use std::collections::BTreeMap;

use yang_schema::__private::{DisabledNode, Reason};
use yang_schema::NodeId;

use super::draft::{Draft, DraftId, Removal};
use super::expand::Expansion;
use crate::resolve::{Definitions, Features};
use crate::syntax::Stmt;

/// How many of the nodes that one feature hides its warning names.
const EXAMPLES: usize = 3;

/// The removed nodes that data could name: those whose enclosing data node is in the schema.
fn outermost<'a>(draft: &Draft<'a>) -> impl Iterator<Item = (DraftId, DraftId, Removal<'a>)> {
    draft.nodes.iter().enumerate().filter_map(|(id, node)| {
        let removal = node.removal.filter(|_| !node.kind.is_transparent())?;
        let parent = draft
            .ancestors(id)
            .find(|&above| !draft[above].kind.is_transparent())?;
        draft[parent].is_enabled().then_some((id, parent, removal))
    })
}

/// What lets a decoder say why a member is unknown. `ids` has the schema's id of each draft node.
pub fn lower<'a>(
    draft: &Draft<'a>,
    ids: &[NodeId],
    definitions: &Definitions<'a>,
    features: &Features<'a>,
) -> Vec<DisabledNode> {
    let lower = |(id, parent, removal): (DraftId, DraftId, Removal<'a>)| {
        let reason = match removal {
            Removal::Feature(if_feature) => {
                let culprits = features.culprits(if_feature).into_iter();
                let state = |feature| {
                    (
                        qualified(feature, definitions).into(),
                        features.is_enabled(feature),
                    )
                };
                Reason::Features(culprits.map(state).collect())
            }
            Removal::Deviation(deviate) => Reason::Deviation(definitions.module_of(deviate.file)),
            Removal::Flaw | Removal::Unused => Reason::Flaw,
        };
        DisabledNode {
            parent: ids[parent],
            module: draft[id].module,
            name: draft[id].name.into(),
            reason,
        }
    };
    outermost(draft).map(lower).collect()
}

/// Warns of each feature that nobody has chosen and that hides nodes, through `if-feature "not …"`.
pub fn warn_of_hidden<'a>(
    expansion: &Expansion<'a>,
    definitions: &Definitions<'a>,
    features: &Features<'a>,
) {
    let draft = &expansion.draft;
    let nodes = outermost(draft).filter_map(|(id, _, removal)| match removal {
        Removal::Feature(if_feature) => Some((if_feature, path(draft, id, definitions))),
        _ => None,
    });
    let augments = expansion.skipped_augments.iter().filter_map(|&augment| {
        Some((
            features.objection(augment)?,
            format!("the augment of {}", augment.argument()),
        ))
    });
    let mut hidden: BTreeMap<String, (Stmt<'a>, Vec<String>)> = BTreeMap::new();
    for (if_feature, what) in nodes.chain(augments) {
        let culprits = features.culprits(if_feature).into_iter();
        for feature in culprits.filter(|&feature| features.is_on_by_default(feature)) {
            let entry = hidden.entry(qualified(feature, definitions));
            entry.or_insert((feature, Vec::new())).1.push(what.clone());
        }
    }
    for (name, (feature, mut paths)) in hidden {
        paths.sort_by_key(|path| path.matches('/').count());
        let mut list = paths[..paths.len().min(EXAMPLES)].join(", ");
        if paths.len() > EXAMPLES {
            list += &format!(" and {} more", paths.len() - EXAMPLES);
        }
        let flag = name.replacen(':', ":-", 1);
        let message = format!(
            "this feature is on, as all are by default, and so hides {list}; \
             -F {flag} turns it off, and --ignore-if-feature keeps every node"
        );
        definitions.report.warning(feature, message);
    }
}

fn qualified(feature: Stmt<'_>, definitions: &Definitions<'_>) -> String {
    format!(
        "{}:{}",
        definitions.files[feature.file.owner].name(),
        feature.argument()
    )
}

fn path(draft: &Draft<'_>, id: DraftId, definitions: &Definitions<'_>) -> String {
    let mut steps: Vec<_> = draft.lineage(id).map(|id| &draft[id]).collect();
    steps.retain(|node| !node.kind.is_transparent() && !node.kind.is_root());
    let mut path = String::new();
    let mut module = None;
    for node in steps.into_iter().rev() {
        path.push('/');
        if module.replace(node.module) != Some(node.module) {
            path += definitions.module_name(node.module);
            path.push(':');
        }
        path += node.name;
    }
    path
}
