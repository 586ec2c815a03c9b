//! Building the schema tree.
//!
//! Statements are first expanded into a draft, whose nodes are still lists of statements that
//! refines and deviations can edit. Disabled nodes stay in it, so that paths to them resolve. The
//! draft is then checked and lowered, and only then are the disabled and the faulty nodes dropped.

mod amend;
mod check;
mod defaults;
mod deviate;
mod disabled;
mod draft;
mod expand;
mod expression;
mod idle;
mod implemented;
mod leafref;
mod lower;
mod modules;
mod paths;
mod status;
mod survey;
mod when_cycles;

use yang_schema::__private::Arenas;
use yang_schema::{ModuleId, Schema};

use crate::load::Loaded;
use crate::options::Options;
use crate::report::Report;
use crate::resolve::{Definitions, Features, Identities, Types};
use crate::syntax::Stmt;

use expand::{Expander, Expansion};
use survey::Groupings;

/// How many older revisions [`build_best`] tries, each at the cost of one more build.
const MAX_RETRIES: usize = 4;

/// How many nodes of unused groupings are expanded, only to be checked.
const MAX_UNUSED_NODES: usize = 200_000;

/// Builds the tree. A module that is implemented only because others point into it must be so in a
/// revision that has those nodes (RFC 7950 5.6.5). That is the newest, unless one that is imported
/// by date leaves fewer doubts.
pub fn build_best(loaded: &mut Loaded, options: &Options, report: &mut Report) -> Option<Schema> {
    let before = report.clone();
    let mut best = build(loaded, options, report)?;
    let is_alternative = |&id: &usize| {
        let file = &loaded.files[id];
        let main = loaded.main_files.get(file.name());
        file.owner == id
            && main.is_some_and(|main| *main != id && !loaded.named.contains(main))
            && best
                .module(file.name())
                .is_some_and(|module| best[module].implemented)
    };
    let alternatives: Vec<_> = (0..loaded.files.len()).filter(is_alternative).collect();
    for id in alternatives.into_iter().take(MAX_RETRIES) {
        if report.doubts() <= before.doubts() {
            break;
        }
        let name = loaded.files[id].name().to_owned();
        let replaced = loaded.main_files.insert(name.clone(), id);
        let trial = before.clone();
        match build(loaded, options, &trial) {
            Some(schema) if trial.doubts() < report.doubts() => {
                best = schema;
                *report = trial;
            }
            _ => loaded.main_files.extend(replaced.map(|main| (name, main))),
        }
    }
    Some(best)
}

/// `None` if an error leaves no tree worth checking.
fn build(loaded: &Loaded, options: &Options, report: &Report) -> Option<Schema> {
    let definitions = &Definitions::new(loaded, options, report);
    let features = &Features::new(definitions);
    let identities = &Identities::new(definitions);
    let mut types = Types::new(definitions, features, identities);

    let named = loaded
        .named
        .iter()
        .map(|&id| definitions.module_of(&loaded.files[id]));
    let (mut expansion, groupings) = expand(named.collect(), definitions, features, &mut types)?;
    disabled::warn_of_hidden(&expansion, definitions, features);
    let idle = idle::statements(&expansion, definitions, features);
    let draft = &mut expansion.draft;
    check::check_tree(draft, definitions);

    let mut arenas = Arenas {
        modules: modules::lower_modules(&draft.implemented, definitions, features, &mut types),
        annotations: modules::lower_annotations(definitions, features, &mut types),
        identities: identities.lower(features),
        ..Arenas::default()
    };
    let order = lower::lower_nodes(draft, definitions, identities, &mut types, &mut arenas);
    lower::remove_untyped(draft, &order, &arenas, report);
    arenas.disabled = disabled::lower(draft, &order.ids, definitions, features);
    arenas.types.clone_from(&types.arena);
    let schema = Schema::new(arenas);

    let is_own = |stmt: &Stmt<'_>| {
        draft.implemented[definitions.module_of(stmt.file).index()]
            && definitions.is_main(stmt.file)
    };
    let own_idle: Vec<_> = idle.iter().copied().filter(is_own).collect();
    let expander = Expander::new(definitions, features, &groupings, &draft.implemented);
    check_unused(&own_idle, expander, &groupings, definitions, identities);
    let schema =
        defaults::add_defaults(schema, draft, &order.drafts, &own_idle, definitions, &types);
    idle.iter()
        .for_each(|stmt| report.excuse(&stmt.whole_span()));
    Some(schema.retain(|_, node| draft[order.drafts[node.index()]].is_enabled()))
}

/// Expands the `wanted` modules, and every module that those need implemented.
fn expand<'a>(
    mut wanted: Vec<ModuleId>,
    definitions: &'a Definitions<'a>,
    features: &'a Features<'a>,
    types: &mut Types<'a>,
) -> Option<(Expansion<'a>, Groupings<'a>)> {
    let mut implemented = vec![false; definitions.modules.len()];
    let named = wanted.clone();
    let binding = |needs: Vec<implemented::Need<'a>>, implemented: &[bool]| {
        let unmet = needs
            .into_iter()
            .filter(|need| !implemented[need.module.index()]);
        let binding =
            unmet.filter(|need| named.contains(&need.module) || need.is_binding(definitions));
        Vec::from_iter(binding.map(|need| need.module))
    };
    // A leafref into a module makes it implemented, and its nodes may have leafrefs in turn.
    loop {
        wanted.sort_unstable();
        while let Some(module) = wanted.pop() {
            if !std::mem::replace(&mut implemented[module.index()], true) {
                survey::check_references(module, definitions, features, types);
                let needs = implemented::amended_by(module, definitions, features);
                wanted.extend(binding(needs, &implemented));
            }
        }
        let modules: Vec<_> = (0..implemented.len())
            .filter(|&i| implemented[i])
            .map(ModuleId::new)
            .collect();
        let groupings = survey::measure(&modules, definitions)?;
        let expansion =
            Expander::new(definitions, features, &groupings, &implemented).expand(&modules);
        let needs = implemented::referenced_by(&expansion.draft, definitions, types);
        wanted = binding(needs, &implemented);
        if wanted.is_empty() {
            return Some((expansion, groupings));
        }
    }
}

/// Checks the groupings among `idle` as far as that can be done without a place in the tree.
fn check_unused<'a>(
    idle: &[Stmt<'a>],
    expander: Expander<'a, '_>,
    groupings: &Groupings<'a>,
    definitions: &Definitions<'a>,
    identities: &Identities<'a>,
) {
    let mut room = MAX_UNUSED_NODES;
    let mut unused = Vec::new();
    for &grouping in idle.iter().filter(|stmt| stmt.keyword() == "grouping") {
        for stmt in idle::descendants(grouping) {
            if matches!(stmt.keyword(), "must" | "when" | "path") {
                expression::read(
                    stmt,
                    definitions.module_of(stmt.file),
                    definitions,
                    identities,
                );
            }
        }
        if let Some(left) = groupings
            .size(grouping)
            .and_then(|size| room.checked_sub(size))
        {
            room = left;
            unused.push(grouping);
        }
    }
    check::check_tree(&mut expander.expand_unused(&unused).draft, definitions);
}
