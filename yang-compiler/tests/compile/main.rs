//! The compiler, from the text of modules to a schema or to diagnostics.

mod constructs;
mod diagnostics;
mod files;
mod flaws;
mod invalid;
mod limits;
mod patterns;
mod vendors;

use yang_compiler::{Compiled, Compiler, Schema};
use yang_schema::{Node, TypeKind};

/// A module in YANG 1.0 whose prefix is its name.
fn old(name: &str, body: &str) -> String {
    format!("module {name} {{ namespace \"urn:{name}\"; prefix {name};\n{body}\n}}")
}

/// The same in YANG 1.1.
fn module(name: &str, body: &str) -> String {
    old(name, &format!("yang-version 1.1; {body}"))
}

/// Has these modules and the stand-ins, and implements the first.
fn compiler(texts: &[String]) -> Compiler {
    let name = |text: &str| text.split_whitespace().nth(1).unwrap().to_owned();
    let compiler = Compiler::new()
        .search_dir("../tests/stand-ins")
        .module(name(&texts[0]));
    texts
        .iter()
        .enumerate()
        .fold(compiler, |compiler, (index, text)| {
            compiler.source(format!("{index}/{}.yang", name(text)), text.as_str())
        })
}

/// Compiles modules that deserve no warning.
#[track_caller]
fn clean(compiler: Compiler) -> Schema {
    let Compiled {
        schema, warnings, ..
    } = compiler.compile().unwrap();
    assert_eq!(warnings, []);
    schema
}

#[track_caller]
fn schema_of(body: &str) -> Schema {
    clean(compiler(&[module("m", body)]))
}

#[track_caller]
fn node<'a>(schema: &'a Schema, path: &str) -> &'a Node {
    &schema[schema
        .node(path)
        .unwrap_or_else(|| panic!("no node {path}"))]
}

/// The type of a leaf, past its leafrefs.
#[track_caller]
fn kind<'a>(schema: &'a Schema, path: &str) -> &'a TypeKind {
    &schema[schema.resolve(node(schema, path).ty.unwrap())].kind
}

#[track_caller]
fn defaults<'a>(schema: &'a Schema, path: &str) -> Vec<&'a str> {
    node(schema, path).default_texts().collect()
}

/// Asserts that the modules of each case are refused with a message that has its text.
#[track_caller]
fn assert_refused<'a>(cases: impl IntoIterator<Item = (Compiler, &'a str)>) {
    let misses = cases
        .into_iter()
        .filter_map(|(compiler, expected)| match compiler.compile() {
            Err(error) if error.to_string().contains(expected) => None,
            Err(error) => Some(format!("expected {expected:?} in {error}")),
            Ok(_) => Some(format!("expected {expected:?}, but it compiled")),
        });
    let misses: Vec<_> = misses.collect();
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

/// Fails with every error among `results`, so that one run shows all the rows of a table.
#[track_caller]
fn assert_all(results: impl IntoIterator<Item = Result<(), String>>) {
    let errors: Vec<_> = results.into_iter().filter_map(Result::err).collect();
    assert!(errors.is_empty(), "{}", errors.join("\n"));
}

/// The path of each data node less its first module, with `:type` and each `=default` of a leaf.
fn outline(schema: &Schema) -> String {
    let data = schema
        .nodes()
        .filter(|&id| !schema[id].kind.is_transparent() && !schema[id].kind.is_root());
    let describe = |id| {
        let mut text = schema.path(id).split_once(':').unwrap().1.to_owned();
        if let Some(ty) = schema[id].ty {
            text += &format!(":{}", schema[schema.resolve(ty)].kind.name());
        }
        text.extend(
            schema[id]
                .default_texts()
                .map(|default| format!("={default}")),
        );
        text
    };
    Vec::from_iter(data.map(describe)).join(" ")
}
