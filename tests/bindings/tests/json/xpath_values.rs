//! Values of `yang:xpath1.0`, whose prefixes depend on the encoding.

use std::sync::Arc;

use yang_runtime::{DataTree, Decoder, Error, Format, Outcome, Schema, json, xml};
use yang_test_support::assert_fails;

fn schema() -> Arc<Schema> {
    let module = |name: &str, body: &str| {
        format!(
            "module {name} {{ namespace urn:{name}; prefix {}; {body} }}",
            &name[..1]
        )
    };
    let filters = "import ietf-yang-types { prefix yang; } import net { prefix n; }
        typedef path { type yang:xpath1.0; } leaf filter { type path; }";
    let compiler = yang_compiler::Compiler::new()
        .source(
            "ietf-yang-types.yang",
            module("ietf-yang-types", "typedef xpath1.0 { type string; }"),
        )
        .source("net.yang", module("net", "identity fibre;"))
        .source("filters.yang", module("filters", filters));
    Arc::new(compiler.module("filters").compile().unwrap().schema)
}

fn read(decoder: Decoder, text: &str) -> Result<Outcome<DataTree>, Error> {
    decoder.decode_tree(&schema(), text.as_bytes())
}

fn in_json(expression: &str) -> String {
    format!(r#"{{"filters:filter":"{expression}"}}"#)
}

fn in_xml(declarations: &str, expression: &str) -> String {
    format!(r#"<filter xmlns="urn:filters"{declarations}>{expression}</filter>"#)
}

#[test]
fn module_names_become_prefixes_and_come_back() {
    let net = r#" xmlns:net="urn:net""#;
    let both = r#" xmlns:net="urn:net" xmlns:filters="urn:filters""#;
    for (held, declarations, written) in [
        (
            "/net:a/b[k='x:y']/c",
            net,
            "/net:a/net:b[net:k='x:y']/net:c",
        ),
        (
            "/net:a[filters:k = $USER and j]/b",
            both,
            "/net:a[filters:k = $USER and net:j]/net:b",
        ),
        (
            "/net:a/filters:b | /net:a/net:*",
            both,
            "/net:a/filters:b | /net:a/net:*",
        ),
        (
            "/net:a[derived-from(t, 'net:fibre')]",
            net,
            "/net:a[derived-from(net:t, 'net:fibre')]",
        ),
        (
            "/net:a[d = 'net:text']/child::div div 2",
            net,
            "/net:a[net:d = 'net:text']/child::net:div div 2",
        ),
        (
            "count(/net:a/*/b) * count(c)",
            net,
            "count(/net:a/*/b) * count(c)",
        ),
        ("/other:a/b", "", "/other:a/b"),
        ("net:a isn't XPath", "", "net:a isn't XPath"),
    ] {
        let json = in_json(held);
        let xml = in_xml(declarations, written);
        let tree = read(Decoder::new(Format::Json), &json).unwrap().value;
        assert_eq!(xml::to_string(&tree).unwrap(), xml);
        let tree = read(Decoder::new(Format::Xml), &xml).unwrap().value;
        assert_eq!(json::to_string(&tree).unwrap(), json);
    }
}

#[test]
fn any_prefix_in_scope_serves_and_so_does_a_module_name() {
    let xml = in_xml(r#" xmlns:p="urn:net" xmlns:q="urn:net""#, "/p:a/q:b/net:c");
    let tree = read(Decoder::new(Format::Xml), &xml).unwrap().value;
    assert_eq!(json::to_string(&tree).unwrap(), in_json("/net:a/b/c"));
}

#[test]
fn a_namespace_with_no_module_is_not_lost_in_silence() {
    let xml = in_xml(r#" xmlns:v="urn:vendor""#, "/v:a");
    assert_fails(
        read(Decoder::new(Format::Xml), &xml),
        &["/filters:filter", "urn:vendor"],
    );
    let lenient = read(Decoder::new(Format::Xml).lenient(true), &xml).unwrap();
    assert_eq!(json::to_string(&lenient.value).unwrap(), in_json("/v:a"));
    assert_eq!(lenient.warnings.len(), 1);
}
