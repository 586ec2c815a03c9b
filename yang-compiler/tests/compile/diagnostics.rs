//! What errors and warnings say.

use crate::{assert_refused, clean, compiler, defaults, module, node, old, schema_of};

#[test]
fn an_error_shows_its_place_and_source() {
    let error = compiler(&[old("m", "  leaf mtu { type unit16; }")])
        .compile()
        .unwrap_err();
    let expected = r#"error: there is no type "unit16"; did you mean "uint16"?
 --> 0/m.yang:2:19
  |
2 |   leaf mtu { type unit16; }
  |                   ^^^^^^
  |
  = help: --lenient-modules (in Rust, lenient_modules) leaves out the leaf "mtu" and loads the rest"#;
    assert_eq!(error.to_string(), expected);
    assert!(format!("{error:?}").ends_with(expected));
}

#[test]
fn one_run_shows_every_error_once() {
    let body = "contaner a;
        grouping g { leaf b { type int8; default 300; } }
        container c { uses g; } container d { uses g; uses h; }
        leaf e { type leafref { path ../f; } }
        list l;";
    let error = compiler(&[old("m", body)]).compile().unwrap_err();
    let lines: Vec<_> = error
        .diagnostics()
        .iter()
        .map(|found| found.location().unwrap().1)
        .collect();
    assert_eq!(lines, [2, 3, 4, 5, 6], "{error}");
}

#[test]
fn a_typo_gets_the_nearest_name() {
    let bodies = [
        ("contianer a;", "mean \"container\""),
        ("grouping address; uses adress;", "mean \"address\""),
        (
            "feature routing; container c { if-feature routng; }",
            "mean \"routing\"",
        ),
        (
            "identity colour; identity red { base color; }",
            "mean \"colour\"",
        ),
        (
            "container system; augment /sytem { container a; }",
            "mean \"system\"",
        ),
        (
            "leaf name { type int8; } leaf r { type leafref { path ../nane; } }",
            "mean \"name\"",
        ),
        (
            "import ietf-inet-type { prefix inet; }",
            "in ../tests/stand-ins; did you mean \"ietf-inet-types\"",
        ),
        (
            "import ietf-inet-types { prefix inet; } leaf a { type inte:uri; }",
            "mean \"inet\"",
        ),
    ];
    assert_refused(bodies.map(|(body, why)| (compiler(&[module("m", body)]), why)));
    let m = compiler(&[module("m", "feature routing;")]);
    assert_refused([
        (m.clone().features("m", ["routng"]), "mean \"routing\""),
        (m.features("x", ["a"]), "not loaded"),
    ]);
}

#[test]
fn a_flaw_that_affects_neither_types_nor_data_is_a_warning() {
    for (body, expected) in [
        ("container a { must ../nothing; }", "names a missing node"),
        ("container a { when 'x:b'; }", "no import has the prefix"),
        ("revision 2021-02-30;", "expected a date"),
        ("container a { description x; description y; }", "only once"),
        ("container a { m:unknown; }", "defines no extension"),
        (
            "extension e { argument name; } m:e;",
            "needs its argument \"name\"",
        ),
        ("extension e; m:e name;", "takes no argument"),
        (
            "import ietf-restconf { prefix rc; } container a { rc:yang-data t { container b; } }",
            "not at the top",
        ),
        (
            "container a { when 'not(../b)'; } container b { when 'not(../a)'; }",
            "on each other",
        ),
        (
            "container a { when ../b; } container c { when ../a; }
             choice h { case k { when c; container b; } }",
            "on each other",
        ),
        (
            "list l { key k; leaf k { type int8; } }
             leaf a { type leafref { path '/l[k = ../k]/k'; } } leaf k { type int8; }",
            "must have the form",
        ),
        (
            "notification n { leaf a { type int8; } }
             rpc r { input { leaf b { type leafref { path /n/a; } } } }",
            "in another operation",
        ),
        (
            r#"leaf a { type string { pattern "\d"; } }"#,
            "escapes nothing",
        ),
        (
            "leaf a { type string { pattern '^a$'; } }",
            "looks anchored",
        ),
        (
            "typedef t { type int8; status deprecated; } leaf a { type t; }",
            "the typedef is deprecated",
        ),
    ] {
        let warnings = compiler(&[old("m", body)]).compile().unwrap().warnings;
        assert!(
            matches!(&warnings[..], [only] if only.message().contains(expected)),
            "{body}: {warnings:?}"
        );
    }
}

#[test]
fn a_when_may_name_what_does_not_lead_back() {
    let schema = schema_of(
        "container a { when 1; container b { when /a; } }
         grouping g { container c; container d; } uses g { when 'a or a/b'; }",
    );
    assert_eq!(node(&schema, "/m:c").whens.len(), 1);
}

#[test]
fn a_default_may_name_a_node_of_a_module_that_is_only_imported() {
    let body = "import t { prefix t; } leaf a { type instance-identifier; default /t:c; }";
    let compiler = compiler(&[module("m", body), module("t", "container c;")]);
    let warnings = compiler.clone().compile().unwrap().warnings;
    assert!(matches!(&warnings[..], [only] if only.message().contains("is dropped")));
    assert_eq!(defaults(&clean(compiler.module("t")), "/m:a"), ["/t:c"]);
}

#[test]
fn a_no_break_space_from_a_web_page_is_shown() {
    assert_refused([(
        compiler(&[old("m", "\u{a0}container a;")]),
        r#"found "\u{a0}container""#,
    )]);
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let error = compiler(&[old("m", "leaf a { type '\u{1b}[2J'; }")])
        .compile()
        .unwrap_err();
    assert!(!error.to_string().contains('\u{1b}'), "{error}");
}
