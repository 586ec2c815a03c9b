//! Validation, defaults, edits, paths and messages.

mod as_values;
mod defaults;
mod diff;
mod edit_config;
mod filters;
mod lists;
mod merge;
mod messages;
mod paths;
mod queries;
mod rules;
mod scale;
mod subtree_filters;
mod surroundings;
mod union_keys;
mod values;
mod xpath;
mod yang_patch;

use std::sync::Arc;

use serde_json::Value;
use yang_runtime::Generated;
use yang_runtime::{DataTree, Decoder, Encode, Error, Format, InstanceIdentifier, Schema, json};
use yang_test_bindings::router::Data;

/// The tree of the module `m` with these members in its container `c`.
#[track_caller]
fn tree_in_c(schema: &Arc<Schema>, members: &Value) -> DataTree {
    let text = serde_json::json!({ "m:c": members }).to_string();
    Decoder::new(Format::Json)
        .decode_tree(schema, text.as_bytes())
        .unwrap()
        .value
}

#[track_caller]
fn router(document: Value) -> Data {
    json::from_str(&document.to_string()).unwrap()
}

/// The router's schema, loaded at run time.
fn router_schema() -> Arc<Schema> {
    let tests = yang_test_support::tests_dir();
    let compiler = yang_compiler::Compiler::new().search_dir(tests.join("bindings/yang"));
    let compiler = compiler.search_dir(tests.join("stand-ins"));
    Arc::new(
        compiler
            .module("router")
            .module("router-qos")
            .compile()
            .unwrap()
            .schema,
    )
}

#[track_caller]
fn path(text: &str) -> InstanceIdentifier {
    InstanceIdentifier::parse(Data::schema(), text).unwrap()
}

#[track_caller]
fn to_value(data: &impl Encode) -> Value {
    serde_json::from_str(&json::to_string(data).unwrap()).unwrap()
}

/// Each error as `app-tag path`, or `tag path` if it has no app-tag.
fn faults<T>(result: Result<T, Error>) -> Vec<String> {
    let Err(error) = result else {
        return Vec::new();
    };
    let each = error.diagnostics().iter().map(|fault| {
        format!(
            "{} {}",
            fault.app_tag().unwrap_or(fault.tag()),
            fault.path().unwrap_or("")
        )
    });
    each.collect()
}

/// Indented text on one line.
fn unindented(text: &str) -> String {
    text.lines().map(str::trim).collect()
}
