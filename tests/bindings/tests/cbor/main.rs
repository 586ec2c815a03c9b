//! CBOR, SID files, and transcoding between the encodings.

mod draft01;
mod items;
mod rfc9254;
mod sid_files;
mod stand_ins;
mod transcoding;
mod typed;

use std::sync::Arc;

use yang_runtime::schema::{SidItem, Sids};
use yang_runtime::{DataTree, Decoder, Encoder, Error, Format, Schema, json};
use yang_test_support::{hex, tests_dir, unhex};

/// Compiles modules from their names and bodies. A SID is for a path, or else for an identity.
fn model(modules: &[(&str, &str)], sids: &[(&str, u64)]) -> Arc<Schema> {
    let mut compiler = yang_compiler::Compiler::new().search_dir(tests_dir().join("stand-ins"));
    for (name, body) in modules {
        let head = format!("yang-version 1.1; namespace \"urn:{name}\"; prefix {name};");
        let text = format!("module {name} {{ {head} {body} }}");
        compiler = compiler.source(format!("{name}.yang"), text).module(*name);
    }
    let mut schema = compiler.compile().unwrap().schema;
    let mut numbers = Sids::default();
    for &(name, sid) in sids {
        let node = schema
            .nodes()
            .find(|&node| !schema[node].kind.is_transparent() && schema.path(node) == name);
        let item = node
            .map(SidItem::Node)
            .or_else(|| schema.identity(name).map(SidItem::Identity));
        numbers.insert(item.expect(name), sid);
    }
    schema.set_sids(numbers);
    Arc::new(schema)
}

fn tree(schema: &Arc<Schema>, text: &str) -> DataTree {
    Decoder::new(Format::Json)
        .decode_tree(schema, text.as_bytes())
        .unwrap()
        .value
}

/// The JSON of a document given in hexadecimal.
fn read(schema: &Arc<Schema>, format: Format, cbor: &str) -> Result<String, Error> {
    json::to_string(
        &Decoder::new(format)
            .decode_tree(schema, &unhex(cbor))?
            .value,
    )
}

/// The JSON is written as exactly these bytes, and they are read as the same tree.
#[track_caller]
fn assert_both_ways(schema: &Arc<Schema>, format: Format, text: &str, cbor: &str) {
    let data = tree(schema, text);
    let written = Encoder::new(format).encode(&data).unwrap();
    assert_eq!(hex(&written.value), hex(&unhex(cbor)), "{text}");
    assert_eq!(written.warnings, []);
    assert_eq!(
        read(schema, format, cbor).unwrap(),
        json::to_string(&data).unwrap()
    );
}

/// A text string in hexadecimal, by an independent writer.
fn text(text: &str) -> String {
    let mut bytes = Vec::new();
    ciborium::into_writer(text, &mut bytes).unwrap();
    hex(&bytes)
}
