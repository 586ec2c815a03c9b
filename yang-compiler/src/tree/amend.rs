//! What `augment`, `refine` and `deviation` share: finding a node, and changing its properties.

use yang_schema::__private::split_prefix;
use yang_schema::ModuleId;

use super::draft::{Draft, DraftId, DraftNode, Target};
use crate::report::Report;
use crate::resolve::Definitions;
use crate::syntax::Stmt;
use crate::syntax::grammar::{self, Count};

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
) -> Result<Target, String> {
    let written = stmt.argument().trim();
    let path = written.strip_prefix('/').unwrap_or(written);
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
    let mut target = match stmt.is_extension() {
        true => in_templates(),
        false => {
            follow(&draft[Draft::ROOT].children).or_else(|why| in_templates().map_err(|_| why))
        }
    }?;
    if path == written {
        target.flaw = Some("the path must start with \"/\"".to_owned());
    }
    Ok(target)
}

/// Reports an augment, refine or deviation whose target is not there.
pub fn report_missed(amendment: Stmt<'_>, why: &str, report: &Report) {
    let keyword = split_prefix(amendment.keyword()).1;
    let verb = match keyword {
        "refine" => "refine",
        "deviation" => "deviate",
        _ => "augment",
    };
    let changes_something = amendment.children().any(|child| match verb {
        "augment" => grammar::brings_nodes(child.keyword()),
        _ => !grammar::is_documentation(child.keyword()) && !child.is_extension(),
    });
    let message = format!("cannot {verb}: {why}");
    match changes_something {
        true => report.doubt(amendment, message, format_args!("this {keyword}")),
        false => report.warning(amendment, message),
    }
}

/// How many of `property` the node may have. `None`, after a report, if it may have none.
pub fn count_of<'a>(node: &DraftNode<'a>, property: Stmt<'a>, report: &Report) -> Option<Count> {
    let keyword = property.keyword();
    let kind = node.kind.keyword();
    let at = property.keyword_span();
    let Some(allowed) = grammar::allowed(kind, keyword) else {
        let message = format!("this {kind} has no \"{keyword}\"");
        match grammar::is_inert(property) {
            true => report.warning(at, message),
            false => report.doubt(at, message, "this statement"),
        }
        return None;
    };
    if allowed.needs_1_1 && !property.file.is_version_1_1 {
        report.warning(
            at,
            format!("\"{keyword}\" in \"{kind}\" needs \"yang-version 1.1\""),
        );
    }
    Some(allowed.count)
}

/// Puts `property` in the place of those with its keyword. Several that are written side by side,
/// such as the defaults of a leaf-list, do not replace each other.
pub fn replace<'a>(node: &mut DraftNode<'a>, property: Stmt<'a>, count: Count, report: &Report) {
    let keyword = property.keyword();
    let is_older =
        |old: &mut Stmt<'a>| old.keyword() == keyword && old.parent() != property.parent();
    node.replaced
        .extend(node.properties.extract_if(.., is_older));
    let sibling = node.properties.iter().find(|old| old.keyword() == keyword);
    let Some(&sibling) = sibling.filter(|_| count == Count::One) else {
        return node.properties.push(property);
    };
    let message = format!("this {} has only one \"{keyword}\"", node.kind.keyword());
    match grammar::is_documentation(keyword) || sibling.says_the_same_as(property) {
        true => report.warning(property, message),
        false => report.doubt(property, message, format_args!("this second {keyword}")),
    }
}

/// RFC 7950 7.13.2.
pub fn refine<'a>(node: &mut DraftNode<'a>, refine: Stmt<'a>, report: &Report) {
    for property in refine.children() {
        if property.is_extension() {
            node.properties.push(property);
        } else if let Some(count) = count_of(node, property, report) {
            match property.keyword() {
                "must" | "if-feature" => node.properties.push(property),
                _ => replace(node, property, count, report),
            }
        }
    }
}
