//! The model that a device states in its YANG library (RFC 8525, RFC 7895).

use yang_compiler::Compiler;
use yang_runtime::__private::{Document, parse_document};

use crate::Config;

/// Adds the library's modules to `compiler`.
pub fn apply(mut compiler: Compiler, bytes: &[u8], config: &Config) -> Result<Compiler, String> {
    let document = parse_document(bytes).map_err(|error| error.to_string())?;
    let mut listed = listed_modules(&document)?;
    // An import without a date takes the implemented revision, or else the newest.
    listed.sort_by_key(|&(module, is_implemented)| {
        std::cmp::Reverse((is_implemented, module.text_of("revision")))
    });
    for (module, is_implemented) in listed {
        let name = module
            .text_of("name")
            .filter(|name| yang_schema::__private::is_identifier(name))
            .ok_or("a module in it has no valid name")?;
        for part in [module]
            .into_iter()
            .chain(module.all("submodule"))
            .chain(module.all("deviation"))
        {
            if let (Some(name), Some(revision)) = (part.text_of("name"), part.text_of("revision")) {
                compiler = compiler.revision(name, revision);
            }
        }
        if !config.features.contains_key(name) {
            compiler = compiler
                .perhaps_unused(name)
                .features(name, module.all("feature").map(|feature| &feature.text));
        }
        let deviations = module
            .all("deviation")
            .map(|deviation| deviation.text_of("name").unwrap_or(&deviation.text));
        for name in deviations
            .chain([name])
            .filter(|name| is_implemented && yang_schema::__private::is_identifier(name))
        {
            compiler = compiler.module(name);
        }
    }
    Ok(compiler)
}

/// Looks through the envelopes of a reply.
fn find<'a>(document: &'a Document, name: &str) -> Option<&'a Document> {
    let mut envelopes = document
        .children
        .iter()
        .filter(|child| matches!(child.name.as_str(), "rpc-reply" | "data"));
    document
        .child(name)
        .or_else(|| envelopes.find_map(|envelope| find(envelope, name)))
}

/// Each module, and whether it is implemented.
fn listed_modules(document: &Document) -> Result<Vec<(&Document, bool)>, String> {
    if let Some(library) =
        find(document, "yang-library").filter(|library| library.child("module-set").is_some())
    {
        // The operational datastore has everything; failing that, take what can be configured.
        let datastore = ["operational", "running"].into_iter().find_map(|wanted| {
            library.all("datastore").find(|datastore| {
                datastore
                    .text_of("name")
                    .and_then(|name| name.rsplit(':').next())
                    == Some(wanted)
            })
        });
        let schema = datastore.and_then(|datastore| {
            library
                .all("schema")
                .find(|schema| schema.text_of("name") == datastore.text_of("schema"))
        });
        let is_used = |set: &&Document| {
            schema.is_none_or(|schema| {
                schema
                    .all("module-set")
                    .any(|name| Some(name.text.as_str()) == set.text_of("name"))
            })
        };
        let modules = library.all("module-set").filter(is_used).flat_map(|set| {
            set.all("module")
                .map(|module| (module, true))
                .chain(set.all("import-only-module").map(|module| (module, false)))
        });
        return Ok(modules.collect());
    }
    let state = find(document, "modules-state")
        .ok_or("it has neither a yang-library with a module-set nor a modules-state")?;
    Ok(state
        .all("module")
        .map(|module| (module, module.text_of("conformance-type") != Some("import")))
        .collect())
}
