//! The model that a device states in its YANG library (RFC 8525, RFC 7895) or in its NETCONF
//! `<hello>` (RFC 6020 5.6.4).

use std::path::Path;

use yang_compiler::__private::{Conformance, Library, Listed, Mention};
use yang_runtime::__private::{Document, parse_document};
use yang_schema::__private::{is_identifier, split_prefix};

/// Those of RFC 8342.
const STANDARD_DATASTORES: [&str; 5] =
    ["candidate", "intended", "operational", "running", "startup"];

/// Reads the modules of the first of `datastores` that the library has.
pub fn read(file: &Path, bytes: &[u8], datastores: &[&str]) -> Result<Library, String> {
    let document = parse_document(bytes).map_err(|error| error.to_string())?;
    let mut library = Library {
        file: file.to_owned(),
        text: document.text.clone(),
        ..Library::default()
    };
    let sets = find(&document, "yang-library").filter(|it| it.child("module-set").is_some());
    if let Some(sets) = sets {
        for set in module_sets(sets, datastores)? {
            for module in set.all("module") {
                add_entry(&mut library, module, Conformance::Implemented);
            }
            for module in set.all("import-only-module") {
                add_entry(&mut library, module, Conformance::ImportOnly);
            }
        }
    } else if let Some(state) = find(&document, "modules-state") {
        for module in state.all("module") {
            let conformance = match module.text_of("conformance-type") {
                Some("import") => Conformance::ImportOnly,
                _ => Conformance::Implemented,
            };
            add_entry(&mut library, module, conformance);
        }
    } else if let Some(capabilities) = find(&document, "capabilities").or(document.child("hello")) {
        for capability in capabilities.all("capability") {
            add_capability(&mut library, capability);
        }
    } else {
        return Err(
            "it has neither a yang-library with a module-set, nor a modules-state, \
                    nor the capabilities of a hello"
                .to_owned(),
        );
    }
    if library.modules.is_empty() {
        return Err("it lists no module with a valid name".to_owned());
    }
    Ok(library)
}

/// Looks through envelopes, and through the state that repeats a hello (RFC 6022).
fn find<'a>(document: &'a Document, name: &str) -> Option<&'a Document> {
    let is_envelope = |child: &&Document| {
        matches!(
            &*child.name,
            "rpc-reply" | "data" | "hello" | "netconf-state"
        )
    };
    let mut envelopes = document.children.iter().filter(is_envelope);
    document
        .child(name)
        .or_else(|| envelopes.find_map(|envelope| find(envelope, name)))
}

/// The module sets of the first of `datastores` that `library` has, or else all of them.
fn module_sets<'a>(
    library: &'a Document,
    datastores: &[&str],
) -> Result<Vec<&'a Document>, String> {
    let mut datastore = None;
    for wanted in datastores.iter().map(|name| split_prefix(name).1) {
        let is_wanted = |name| split_prefix(name).1 == wanted;
        datastore = library
            .all("datastore")
            .find(|datastore| datastore.text_of("name").is_some_and(is_wanted));
        if datastore.is_some() {
            break;
        }
        // A device need not list every standard datastore. Any other name is likely misspelt.
        if !STANDARD_DATASTORES.contains(&wanted) {
            return Err(format!("it has no datastore \"{wanted}\""));
        }
    }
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
    Ok(library.all("module-set").filter(is_used).collect())
}

fn add_entry(library: &mut Library, entry: &Document, conformance: Conformance) {
    let mut mention = |part: &Document| {
        // RFC 8525 gives a deviation by its name alone.
        let name = part.text_of("name").unwrap_or(&part.text);
        mention_of(library, name, part.text_of("revision"), part.offset)
    };
    let Some(module) = mention(entry) else {
        return;
    };
    let listed = Listed {
        module,
        conformance,
        features: entry
            .all("feature")
            .map(|feature| feature.text.clone())
            .collect(),
        submodules: entry.all("submodule").filter_map(&mut mention).collect(),
        deviations: entry.all("deviation").filter_map(&mut mention).collect(),
    };
    library.modules.push(listed);
}

/// A hello does not say which modules are only imported, so all count as implemented.
fn add_capability(library: &mut Library, capability: &Document) {
    let query = capability
        .text
        .split_once('?')
        .map_or("", |(_, query)| query);
    let parameter = |name: &str| {
        // Some devices escape the ampersands twice.
        let mut pairs = query
            .split('&')
            .map(|pair| pair.trim_start_matches("amp;").trim());
        pairs.find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
    };
    let list = |name| {
        let items = parameter(name).unwrap_or("").split(',').map(str::trim);
        items.filter(|item| !item.is_empty())
    };
    let Some(name) = parameter("module") else {
        return;
    };

    let offset = capability.offset;
    let revision = parameter("revision").filter(|revision| !revision.is_empty());
    let Some(module) = mention_of(library, name, revision, offset) else {
        return;
    };
    let deviations = list("deviations").filter_map(|name| mention_of(library, name, None, offset));
    let listed = Listed {
        module,
        conformance: Conformance::Implemented,
        features: list("features").map(str::to_owned).collect(),
        submodules: Vec::new(),
        deviations: deviations.collect(),
    };
    library.modules.push(listed);
}

/// `None`, after noting the place, if `name` is none.
fn mention_of(
    library: &mut Library,
    name: &str,
    revision: Option<&str>,
    offset: usize,
) -> Option<Mention> {
    if !is_identifier(name) {
        library.nameless.push(offset);
        return None;
    }
    Some(Mention {
        name: name.to_owned(),
        revision: revision.map(str::to_owned),
        offset,
    })
}
