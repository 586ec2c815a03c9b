//! Checks of a module's text that come before expanding it.

use foldhash::HashMap;
use yang_schema::ModuleId;

use super::draft::node_kind;
use crate::options::MAX_DEPTH;
use crate::resolve::{BUILT_IN_TYPES, Definitions, Features, Types};
use crate::syntax::Stmt;

/// Resolves every name in a module, so that a grouping which nobody uses is checked too.
pub fn check_references<'a>(
    module: ModuleId,
    definitions: &Definitions<'a>,
    features: &Features<'a>,
    types: &mut Types<'a>,
) {
    let mut pending: Vec<_> = definitions.body(module).collect();
    while let Some(stmt) = pending.pop() {
        check_status(stmt, definitions);
        match stmt.keyword() {
            "type" | "typedef" => _ = types.resolve(stmt),
            "if-feature" => _ = features.holds(stmt),
            _ if stmt.is_extension() => {
                definitions.check_extension(stmt);
                if !definitions.defines_data(stmt) {
                    continue;
                }
            }
            _ => {}
        }
        pending.extend(stmt.children());
    }
}

/// Warns if `stmt` names a definition of its module that is further gone than itself (7.21.2).
fn check_status<'a>(stmt: Stmt<'a>, definitions: &Definitions<'a>) {
    let keyword = match stmt.keyword() {
        "type" if !BUILT_IN_TYPES.contains(&stmt.argument()) => "typedef",
        "uses" => "grouping",
        "base" => "identity",
        _ => return,
    };
    let Some(target) = definitions.find(stmt, keyword, stmt.argument()) else {
        return;
    };
    // The three words ascend in the alphabet too.
    let status = |stmt: Stmt<'a>| {
        let around = [stmt].into_iter().chain(stmt.ancestors());
        around
            .filter_map(|stmt| stmt.value_of("status"))
            .max()
            .unwrap_or("current")
    };
    if let Some(gone) = target.value_of("status")
        && target.file.owner == stmt.file.owner
        && gone > status(stmt)
    {
        let message = format!("this is {}, but the {keyword} is {gone}", status(stmt));
        definitions.report.warning(stmt, message);
    }
}

/// Refuses cycles of groupings, and modules that would expand past the limit, without expanding.
pub fn check_size(modules: &[ModuleId], definitions: &Definitions<'_>) -> Option<()> {
    let mut survey = Survey {
        definitions,
        groupings: HashMap::default(),
        open: Vec::new(),
        sound: true,
    };
    let limit = definitions.options.limits.schema_size;
    let mut total = 0usize;
    for stmt in modules.iter().flat_map(|&module| definitions.body(module)) {
        total = total.saturating_add(survey.size(stmt));
        if total > limit {
            definitions.report.error(
                stmt,
                format!("with this the schema expands past the limit of {limit} nodes"),
            );
            return None;
        }
    }
    survey.sound.then_some(())
}

struct Survey<'a, 'd> {
    definitions: &'d Definitions<'a>,
    groupings: HashMap<Stmt<'a>, usize>,
    open: Vec<Stmt<'a>>,
    sound: bool,
}

impl<'a> Survey<'a, '_> {
    /// How many nodes and `uses` a statement adds where it stands.
    fn size(&mut self, stmt: Stmt<'a>) -> usize {
        let own = match stmt.keyword() {
            "grouping" => {
                self.grouping(stmt, None);
                return 0;
            }
            "uses" => {
                let grouping = self.definitions.find(stmt, "grouping", stmt.argument());
                grouping
                    .map_or(0, |grouping| self.grouping(grouping, Some(stmt)))
                    .saturating_add(1)
            }
            "augment" => 0,
            keyword if node_kind(keyword).is_some() || self.definitions.defines_data(stmt) => 1,
            _ => return 0,
        };
        self.contents(stmt).saturating_add(own)
    }

    fn contents(&mut self, stmt: Stmt<'a>) -> usize {
        stmt.children()
            .fold(0, |total, child| self.size(child).saturating_add(total))
    }

    fn grouping(&mut self, grouping: Stmt<'a>, used_by: Option<Stmt<'a>>) -> usize {
        if let Some(&size) = self.groupings.get(&grouping) {
            return size;
        }
        let problem = match self.open.iter().position(|&open| open == grouping) {
            Some(_) if used_by.is_none() => return 0,
            Some(first) => {
                let names: Vec<_> = self.open[first..]
                    .iter()
                    .chain([&grouping])
                    .map(|g| g.argument())
                    .collect();
                format!("groupings use each other in a cycle: {}", names.join(" → "))
            }
            None if self.open.len() == MAX_DEPTH => {
                format!("groupings are nested past the limit of {MAX_DEPTH}")
            }
            None => {
                self.open.push(grouping);
                let size = self.contents(grouping);
                self.open.pop();
                self.groupings.insert(grouping, size);
                return size;
            }
        };
        self.definitions
            .report
            .error(used_by.unwrap_or(grouping), problem);
        self.sound = false;
        0
    }
}
