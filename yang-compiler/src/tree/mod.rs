//! Building the schema tree.
//!
//! Statements are first expanded into a draft, whose nodes are still lists of statements that
//! refines and deviations can edit. Disabled nodes stay in it, so that paths to them resolve. The
//! draft is then checked and lowered, and only then are the disabled nodes dropped.

mod amend;
mod check;
mod defaults;
mod draft;
mod expand;
mod leafref;
mod lower;
mod modules;
mod paths;
mod survey;
mod when_cycles;

use yang_schema::__private::Arenas;
use yang_schema::{ModuleId, Schema};

use crate::diagnostic::Report;
use crate::load::Loaded;
use crate::options::Options;
use crate::resolve::{Definitions, Features, Identities, Types};

use expand::Expander;

/// `None` if an error leaves no tree worth checking.
pub fn build(loaded: &Loaded, options: &Options, report: &Report) -> Option<Schema> {
    let definitions = &Definitions::new(loaded, options, report);
    let features = &Features::new(definitions);
    let identities = &Identities::new(definitions);
    let mut types = Types::new(definitions, features, identities);

    let mut implemented = vec![false; definitions.modules.len()];
    let mut wanted: Vec<ModuleId> = loaded
        .named
        .iter()
        .map(|&id| definitions.module_of(&loaded.files[id]))
        .collect();
    // A leafref into a module makes it implemented, and its nodes may have leafrefs in turn.
    let draft = loop {
        wanted.sort_unstable();
        while let Some(module) = wanted.pop() {
            if !std::mem::replace(&mut implemented[module.index()], true) {
                survey::check_references(module, definitions, features, &mut types);
                wanted.extend(amend::targeted_modules(module, definitions, features));
            }
        }
        let modules: Vec<_> = (0..implemented.len())
            .filter(|&i| implemented[i])
            .map(ModuleId::new)
            .collect();
        survey::check_size(&modules, definitions)?;
        let draft = Expander::new(definitions, features, &implemented).expand(&modules);
        wanted = leafref::referenced_modules(&draft, definitions, &mut types);
        wanted.retain(|module| !implemented[module.index()]);
        if wanted.is_empty() {
            break draft;
        }
    };
    check::check_tree(&draft, definitions);

    let mut arenas = Arenas {
        modules: modules::lower_modules(&implemented, definitions, features, &mut types),
        annotations: modules::lower_annotations(definitions, features, &mut types),
        identities: identities.lower(features),
        ..Arenas::default()
    };
    let order = lower::lower_nodes(&draft, definitions, &mut types, &mut arenas);
    arenas.types.clone_from(&types.arena);
    let schema = defaults::add_defaults(Schema::new(arenas), &draft, &order, definitions, &types);
    Some(schema.retain(|_, node| draft[order[node.index()]].enabled))
}
