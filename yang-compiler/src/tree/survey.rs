//! Checks of a module's text that come before expanding it.

use foldhash::{HashMap, HashSet};
use yang_schema::ModuleId;

use super::draft::node_kind;
use super::status;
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
        for target in referenced(stmt, definitions, features) {
            status::check_definition(stmt, target, definitions.report);
        }
        match stmt.keyword() {
            "type" | "typedef" => _ = types.resolve(stmt),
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

/// The definitions that `stmt` names.
fn referenced<'a>(
    stmt: Stmt<'a>,
    definitions: &Definitions<'a>,
    features: &Features<'a>,
) -> Vec<Stmt<'a>> {
    let keyword = match stmt.keyword() {
        "type" if !BUILT_IN_TYPES.contains(&stmt.argument()) => "typedef",
        "uses" => "grouping",
        "base" => "identity",
        "if-feature" => return features.condition(stmt).features(),
        _ => return Vec::new(),
    };
    Vec::from_iter(definitions.find(stmt, keyword, stmt.argument()))
}

/// What is known of the groupings before any is expanded.
#[derive(Default)]
pub struct Groupings<'a> {
    sizes: HashMap<Stmt<'a>, usize>,
    closing_cycles: HashSet<Stmt<'a>>,
}

impl<'a> Groupings<'a> {
    /// How many nodes and `uses` it expands to.
    pub fn size(&self, grouping: Stmt<'a>) -> Option<usize> {
        self.sizes.get(&grouping).copied()
    }

    /// Whether expanding this `uses` would never end.
    pub fn closes_cycle(&self, uses: Stmt<'a>) -> bool {
        self.closing_cycles.contains(&uses)
    }
}

/// Finds the cycles of groupings, and refuses modules that would expand past a limit.
pub fn measure<'a>(modules: &[ModuleId], definitions: &Definitions<'a>) -> Option<Groupings<'a>> {
    let mut survey = Survey {
        definitions,
        groupings: Groupings::default(),
        open: Vec::new(),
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
    (!definitions.report.has_errors()).then_some(survey.groupings)
}

struct Survey<'a, 'd> {
    definitions: &'d Definitions<'a>,
    groupings: Groupings<'a>,
    /// The groupings being measured, outermost first.
    open: Vec<Stmt<'a>>,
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
        if let Some(size) = self.groupings.size(grouping) {
            return size;
        }
        let report = self.definitions.report;
        if let Some(first) = self.open.iter().position(|&open| open == grouping) {
            if let Some(uses) = used_by {
                let cycle = self.open[first..].iter().chain([&grouping]);
                let names: Vec<_> = cycle.map(|grouping| grouping.argument()).collect();
                let message = format!("groupings use each other in a cycle: {}", names.join(" → "));
                report.doubt(uses, message, "this uses");
                self.groupings.closing_cycles.insert(uses);
            }
            return 0;
        }
        if self.open.len() == MAX_DEPTH {
            let message = format!("groupings are nested past the limit of {MAX_DEPTH}");
            report.error(used_by.unwrap_or(grouping), message);
            return 0;
        }
        self.open.push(grouping);
        let size = self.contents(grouping);
        self.open.pop();
        self.groupings.sizes.insert(grouping, size);
        size
    }
}
