//! Choosing a model, and the text that is generated for it.

mod image;
mod library;
mod partial;
mod selection;
mod text;

use std::fs;

use tempfile::TempDir;
use yang_build::Config;

/// A folder with modules, each given by its name and body. Its prefix is `p`.
fn folder(modules: &[(&str, &str)]) -> (TempDir, Config) {
    let dir = tempfile::tempdir().unwrap();
    for (file, body) in modules {
        let name = file.split('@').next().unwrap();
        let text =
            format!("module {name} {{ yang-version 1.1; namespace urn:{name}; prefix p; {body} }}");
        fs::write(dir.path().join(format!("{file}.yang")), text).unwrap();
    }
    let config = Config::new().search_dir(dir.path());
    (dir, config)
}

/// The path of each leaf.
#[track_caller]
fn leaves(config: &Config) -> Vec<String> {
    let schema = config.compile().unwrap().schema;
    schema
        .nodes()
        .filter(|&id| schema[id].ty.is_some())
        .map(|id| schema.path(id))
        .collect()
}

#[track_caller]
fn assert_refused(config: &Config, expected: &str) {
    let error = config.bindings().map(drop).unwrap_err().to_string();
    assert!(error.contains(expected), "{error}");
}
