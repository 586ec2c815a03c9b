//! Changing nodes that exist: `refine` and `deviation` (RFC 7950 7.13.2 and 7.20.3).

use yang_schema::__private::{quoted, split_prefix};
use yang_schema::{ModuleId, NodeKind};

use super::draft::{Draft, DraftId, DraftNode};
use crate::diagnostic::Report;
use crate::resolve::{BUILT_IN_TYPES, Definitions, Features, Special};
use crate::syntax::{Stmt, grammar};

/// The modules whose nodes `module` deviates, or augments with its features (RFC 7950 5.6.5).
pub fn targeted_modules<'a>(
    module: ModuleId,
    definitions: &Definitions<'a>,
    features: &Features<'a>,
) -> Vec<ModuleId> {
    let amendments = definitions.body(module).filter(|&stmt| {
        matches!(stmt.keyword(), "augment" | "deviation")
            || definitions.special(stmt) == Some(Special::AugmentStructure)
    });
    let supported = amendments.filter(|&stmt| features.allow(stmt));
    supported
        .flat_map(|stmt| modules_on_path(stmt, definitions))
        .collect()
}

pub fn modules_on_path<'a>(
    amendment: Stmt<'a>,
    definitions: &Definitions<'a>,
) -> impl Iterator<Item = ModuleId> {
    let prefixes = amendment
        .argument()
        .split('/')
        .map(|step| split_prefix(step.trim()).0);
    prefixes.filter_map(move |prefix| definitions.prefixed_module(amendment.file, prefix))
}

/// The node that a top-level `augment`, `augment-structure` or `deviation` names.
pub fn absolute_target<'a>(
    draft: &Draft<'a>,
    stmt: Stmt<'a>,
    definitions: &Definitions<'a>,
) -> Result<DraftId, String> {
    let path = stmt
        .argument()
        .trim()
        .strip_prefix('/')
        .ok_or("the path must start with \"/\"")?;
    let follow = |among: &[DraftId]| {
        draft.follow(
            among,
            path,
            stmt,
            definitions.module_of(stmt.file),
            definitions,
        )
    };
    let in_templates = || {
        let tops = draft
            .templates
            .iter()
            .flat_map(|&template| &draft[template].children);
        follow(&tops.copied().collect::<Vec<_>>())
    };
    if stmt.is_extension() {
        return in_templates();
    }
    follow(&draft[Draft::ROOT].children).or_else(|why| in_templates().map_err(|_| why))
}

/// Whether `node` may have several of `property`. `None`, after an error, if it may have none.
fn repeats<'a>(node: &DraftNode<'a>, property: Stmt<'a>, report: &Report) -> Option<bool> {
    let keyword = property.keyword();
    let repeats = grammar::repeats(node.kind.keyword(), keyword);
    if repeats.is_none() {
        let message = format!("a {} has no \"{keyword}\"", node.kind.keyword());
        report.add(
            !grammar::is_documentation(keyword),
            Some(property.keyword_span()),
            &message,
        );
    }
    repeats
}

/// Replaces the properties of `node` that have the keyword of `property`, but for its siblings.
fn replace<'a>(node: &mut DraftNode<'a>, property: Stmt<'a>, repeats: bool, report: &Report) {
    node.properties
        .retain(|old| old.keyword() != property.keyword() || old.parent() == property.parent());
    if !repeats
        && node
            .properties
            .iter()
            .any(|old| old.keyword() == property.keyword() && *old != property)
    {
        report.error(
            property,
            format!(
                "a {} has only one \"{}\"",
                node.kind.keyword(),
                property.keyword()
            ),
        );
    }
    node.properties.push(property);
}

pub fn refine<'a>(node: &mut DraftNode<'a>, refine: Stmt<'a>, report: &Report) {
    for property in refine.children() {
        if property.is_extension() {
            node.properties.push(property);
        } else if let Some(repeats) = repeats(node, property, report) {
            match property.keyword() {
                "must" | "if-feature" => node.properties.push(property),
                _ => replace(node, property, repeats, report),
            }
        }
    }
}

pub fn deviate<'a>(draft: &mut Draft<'a>, deviation: Stmt<'a>, definitions: &Definitions<'a>) {
    let report = definitions.report;
    let id = match absolute_target(draft, deviation, definitions) {
        Ok(id) => id,
        Err(why) => return report.error(deviation, format!("cannot deviate: {why}")),
    };
    for deviate in deviation.all("deviate") {
        if deviate.argument() != "not-supported" {
            deviate
                .children()
                .for_each(|property| change(&mut draft[id], deviate.argument(), property, report));
            continue;
        }
        if deviation.all("deviate").count() > 1 || !deviate.children().all(Stmt::is_extension) {
            report.error(deviate, "\"not-supported\" must stand alone");
        }
        // An operation always has its input and output, so those only lose their contents.
        let is_body = matches!(draft[id].kind, NodeKind::Input | NodeKind::Output);
        let implied_case = draft[id].parent.filter(|&parent| {
            draft[parent].stmt == draft[id].stmt && draft[parent].children.len() == 1
        });
        let removed = if is_body {
            draft[id].children.clone()
        } else {
            vec![implied_case.unwrap_or(id)]
        };
        removed.into_iter().for_each(|id| draft[id].enabled = false);
    }
}

fn change<'a>(node: &mut DraftNode<'a>, how: &str, property: Stmt<'a>, report: &Report) {
    if property.is_extension() {
        if how != "add" {
            node.properties
                .retain(|old| split_prefix(old.keyword()).1 != split_prefix(property.keyword()).1);
        }
        return node
            .properties
            .extend((how != "delete").then_some(property));
    }
    let Some(repeats) = repeats(node, property, report) else {
        return;
    };
    let keyword = property.keyword();
    let flaw = |message: String| {
        report.add(
            !grammar::is_documentation(keyword),
            Some(property.into()),
            &message,
        )
    };
    let exists = node.properties.iter().any(|old| old.keyword() == keyword);
    match (how, keyword) {
        ("add", "type")
        | ("replace", "must" | "unique")
        | ("delete", "config" | "mandatory" | "min-elements" | "max-elements" | "type") => {
            flaw(format!("\"deviate {how}\" cannot change \"{keyword}\""));
        }
        ("add", _) if exists && !repeats => flaw(format!(
            "the target already has a \"{keyword}\"; use \"deviate replace\""
        )),
        ("add", _) => node.properties.push(property),
        // A typedef may bring these two, and the other properties have a value even unwritten.
        ("replace", "default" | "units")
            if !exists
                && node
                    .get("type")
                    .is_none_or(|ty| BUILT_IN_TYPES.contains(&ty.argument())) =>
        {
            flaw(format!(
                "the target has no \"{keyword}\" to replace; use \"deviate add\""
            ));
        }
        ("replace", _) => replace(node, property, repeats, report),
        _ => {
            let same = |old: &Stmt<'_>| {
                old.keyword() == keyword
                    && old
                        .argument()
                        .split_whitespace()
                        .eq(property.argument().split_whitespace())
            };
            match node.properties.iter().position(same) {
                Some(index) => _ = node.properties.remove(index),
                None => flaw(format!(
                    "the target has no {keyword} {} to delete",
                    quoted(property.argument())
                )),
            }
        }
    }
}
