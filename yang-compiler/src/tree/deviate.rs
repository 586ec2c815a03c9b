//! Deviations (RFC 7950 7.20.3).
//!
//! A deviation states what a device does, so its meaning is clear even under the wrong verb.

use foldhash::{HashMap, HashSet};
use yang_schema::__private::{quoted, split_prefix};
use yang_schema::{ModuleId, NodeKind};

use super::amend::{self, absolute_target, modules_on_path};
use super::draft::{Draft, DraftId, DraftNode, Removal, is_deviated};
use crate::resolve::{BUILT_IN_TYPES, Definitions};
use crate::syntax::Stmt;
use crate::syntax::grammar::{self, Count};

/// Applies the deviations of each module after those of the modules that it imports.
pub fn apply_all<'a>(
    draft: &mut Draft<'a>,
    mut deviations: Vec<Stmt<'a>>,
    definitions: &Definitions<'a>,
) {
    let mut imports = HashMap::default();
    for deviation in &deviations {
        let module = definitions.module_of(deviation.file);
        imports
            .entry(module)
            .or_insert_with(|| definitions.all_imports(module));
    }
    // A module has more deviating modules below it than any of those has.
    let deviating_imports = |deviation: &Stmt<'a>| {
        let own = &imports[&definitions.module_of(deviation.file)];
        own.iter()
            .filter(|import| imports.contains_key(import))
            .count()
    };
    deviations.sort_by_cached_key(deviating_imports);
    for deviation in deviations {
        let imports = &imports[&definitions.module_of(deviation.file)];
        Deviator {
            definitions,
            imports,
        }
        .apply(draft, deviation);
    }
}

struct Deviator<'a, 'd> {
    definitions: &'d Definitions<'a>,
    /// All that the deviating module imports.
    imports: &'d HashSet<ModuleId>,
}

impl<'a> Deviator<'a, '_> {
    fn apply(&self, draft: &mut Draft<'a>, deviation: Stmt<'a>) {
        let report = self.definitions.report;
        // The device does not implement what this deviates, which has been reported.
        if modules_on_path(deviation, self.definitions).any(|on| !draft.implemented[on.index()]) {
            return;
        }
        let id = match absolute_target(draft, deviation, self.definitions) {
            Ok(target) => target.accept(deviation, report),
            Err(why) => return amend::report_missed(deviation, &why, report),
        };
        for deviate in deviation.all("deviate") {
            if deviate.argument() != "not-supported" {
                for property in deviate.children() {
                    self.change(&mut draft[id], deviate.argument(), property);
                }
                continue;
            }
            let is_bare = deviate.children().all(Stmt::is_extension);
            if deviation.all("deviate").count() > 1 || !is_bare {
                report.warning(
                    deviate,
                    "\"not-supported\" must stand alone; the node is removed",
                );
            }
            for id in unsupported_nodes(draft, id) {
                draft[id].removal = Some(Removal::Deviation(deviate));
            }
        }
    }

    fn change(&self, node: &mut DraftNode<'a>, verb: &str, property: Stmt<'a>) {
        let report = self.definitions.report;
        let keyword = property.keyword();
        if property.is_extension() {
            if verb != "add" {
                node.properties
                    .retain(|old| split_prefix(old.keyword()).1 != split_prefix(keyword).1);
            }
            return node
                .properties
                .extend((verb != "delete").then_some(property));
        }
        let Some(count) = amend::count_of(node, property, report) else {
            return;
        };
        let old = node
            .properties
            .iter()
            .copied()
            .find(|old| old.keyword() == keyword);
        // A typedef may bring these two, and the other properties have a value even unwritten.
        let may_inherit = node
            .get("type")
            .is_some_and(|ty| !BUILT_IN_TYPES.contains(&ty.argument()));
        let flaw = match (verb, keyword) {
            ("delete", _) => return self.delete(node, property),
            ("add", _) if old.is_none() || count == Count::Many => {
                return node.properties.push(property);
            }
            ("add", _) => Some(format!(
                "the target already has a \"{keyword}\"; use \"deviate replace\""
            )),
            (_, "must" | "unique") => Some(format!(
                "\"deviate replace\" cannot change \"{keyword}\"; this takes the place of all that the target has"
            )),
            (_, "default" | "units") if old.is_none() && !may_inherit => Some(format!(
                "the target has no \"{keyword}\" to replace; use \"deviate add\""
            )),
            _ => old.and_then(|old| self.rivalry(old, property)),
        };
        if let Some(flaw) = flaw {
            report.warning(property, flaw);
        }
        amend::replace(node, property, count, report);
    }

    /// Says so if only the names of two modules decide whose deviation wins.
    fn rivalry(&self, old: Stmt<'a>, new: Stmt<'a>) -> Option<String> {
        let other = self.definitions.module_of(old.file);
        let are_unordered =
            other != self.definitions.module_of(new.file) && !self.imports.contains(&other);
        (is_deviated(old) && are_unordered && !old.says_the_same_as(new)).then(|| {
            let other = self.definitions.module_name(other);
            format!(
                "{other} deviates this \"{}\" too; this one is taken",
                new.keyword()
            )
        })
    }

    fn delete(&self, node: &mut DraftNode<'a>, property: Stmt<'a>) {
        let report = self.definitions.report;
        let keyword = property.keyword();
        if keyword == "type" {
            return report.doubt(
                property,
                "\"deviate delete\" cannot change \"type\"",
                "this statement",
            );
        }
        let is_same =
            |old: &Stmt<'a>| old.keyword() == keyword && self.is_same_argument(*old, property);
        if let Some(index) = node.properties.iter().position(is_same) {
            if !matches!(keyword, "default" | "must" | "unique" | "units") {
                let message = format!(
                    "\"deviate delete\" cannot change \"{keyword}\"; it is deleted all the same"
                );
                report.warning(property, message);
            }
            node.replaced.push(node.properties.remove(index));
            return;
        }
        let message = format!(
            "the target has no {keyword} {} to delete",
            quoted(property.argument())
        );
        // If it has another, that may be the one that was meant.
        let has_another = node.properties.iter().any(|old| old.keyword() == keyword);
        match has_another
            && !node.replaced.iter().any(is_same)
            && !grammar::is_documentation(keyword)
        {
            true => report.doubt(property, message, "this statement"),
            false => report.warning(property, message),
        }
    }

    /// Whether two arguments differ only in their blanks, and in how they spell the module of a name.
    fn is_same_argument(&self, old: Stmt<'a>, new: Stmt<'a>) -> bool {
        let old_words = words(old.argument());
        let new_words = words(new.argument());
        old_words.len() == new_words.len()
            && old_words
                .into_iter()
                .zip(new_words)
                .all(|(old_word, new_word)| {
                    let (old_prefix, old_name) = split_prefix(old_word);
                    let (new_prefix, new_name) = split_prefix(new_word);
                    let old_module = self.definitions.prefixed_module(old.file, old_prefix);
                    // A text that was copied from the target may have kept the target's prefix.
                    let new_module = [new.file, old.file]
                        .into_iter()
                        .find_map(|file| self.definitions.prefixed_module(file, new_prefix));
                    let is_same_module = old_module.is_some() && old_module == new_module;
                    old_word == new_word
                        || (old_name == new_name && (is_same_module || new_prefix.is_none()))
                })
    }
}

/// Splits a text into names and single other characters, and drops its blanks.
fn words(text: &str) -> Vec<&str> {
    let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | ':');
    let mut words = Vec::new();
    for piece in text.split_inclusive(|c| !is_in_name(c)) {
        let name = piece.trim_end_matches(|c| !is_in_name(c));
        words.extend(
            [name, piece[name.len()..].trim()]
                .into_iter()
                .filter(|word| !word.is_empty()),
        );
    }
    words
}

/// What goes when `id` is not supported.
fn unsupported_nodes(draft: &Draft<'_>, id: DraftId) -> Vec<DraftId> {
    // An operation always has its input and output, so those only lose their contents.
    if matches!(draft[id].kind, NodeKind::Input | NodeKind::Output) {
        return draft[id].children.clone();
    }
    let is_implied_case = |&parent: &DraftId| {
        draft[parent].stmt == draft[id].stmt && draft[parent].children.len() == 1
    };
    vec![draft[id].parent.filter(is_implied_case).unwrap_or(id)]
}
