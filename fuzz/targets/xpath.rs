//! XPath, from its text in a `must` to its value on a small tree.
#![no_main]

use std::sync::Arc;

use yang_compiler::Compiler;
use yang_fuzz::LAB;
use yang_runtime::{Content, Decoder, Format, Limits, Tree};

const DATA: &[u8] = br#"{"m:c": {"i": "m:two", "e": "b", "f": "x y", "r": "k", "t": ["1.5", ""],
    "l": [{"k": "k", "n": -3}, {"k": "\u00e9\u20ac"}]}}"#;

/// As a value, it names the same nodes with a prefix on every name and with as few as can be.
fn keeps_its_names(expression: &str) {
    let in_full = |text: &str| {
        LAB.with_prefixes(text, &mut |module| LAB[module].name.to_string())
            .text
    };
    let short = LAB
        .with_module_names(expression, &|name| LAB.module(name))
        .text;
    assert_eq!(in_full(&short), in_full(expression));
}

libfuzzer_sys::fuzz_target!(|expression: &str| {
    keeps_its_names(expression);
    let expression = expression.replace('\\', r"\\").replace('"', "\\\"");
    let module = format!(
        r#"module m {{ yang-version 1.1; namespace "urn:m"; prefix m;
          identity one; identity two {{ base one; }}
          container c {{
            must "{expression}";
            leaf i {{ type identityref {{ base one; }} }}
            leaf e {{ type enumeration {{ enum a; enum b; }} }}
            leaf f {{ type bits {{ bit x; bit y; }} }}
            leaf r {{ type leafref {{ path "../l/k"; }} }}
            leaf-list t {{ type string; }}
            list l {{ key k; leaf k {{ type string; }} leaf n {{ type int8; default 7; }} }}
          }}
        }}"#
    );
    let Ok(compiled) = Compiler::new()
        .source("m.yang", module)
        .module("m")
        .compile()
    else {
        return;
    };
    let Ok(read) = Decoder::new(Format::Json).decode_tree(&Arc::new(compiled.schema), DATA) else {
        panic!("the expression changed the model");
    };
    let mut limits = Limits::default();
    limits.xpath_work = 100_000;
    drop(read.value.validate_within(Content::All, &limits));
});
