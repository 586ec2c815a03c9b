//! What RFC 7950 forbids, by its section.

use crate::{assert_refused, compiler, module, old};

#[rustfmt::skip]
const INVALID: &[(&str, &str, &str)] = &[
    ("5.5", "typedef t { type int8; } container c { typedef t { type int8; } }", "already defined"),
    ("6.1.3", r#"description "\d";"#, "escapes nothing"),
    ("6.1.3", "description it's;", "must itself be quoted"),
    ("6.1.3.1", "description '''';", "expected \";\""),
    ("6.1.3.1", r#"description """;"#, "expected \";\""),
    ("6.2", "container 1st;", "expected an identifier"),
    ("6.2.1", "container a; leaf a { type empty; }", "already a container"),
    ("6.2.1", "grouping g { container a; } container a; uses g;", "already a container"),
    ("6.4", "container a { must '1 +'; }", "bad XPath"),
    ("6.4.1", "container a { when 'nothing()'; }", "bad XPath"),
    ("7.1.4", "import ietf-restconf { prefix m; }", "already in use"),
    ("7.3", "typedef string { type int8; }", "name of a built-in type"),
    ("7.3", "typedef a { type b; } typedef b { type union { type a; } }", "cycle of typedefs"),
    ("7.3.4", "typedef t { type int8; default 200; }", "bad default"),
    ("7.3.4", "typedef t { type int8; default 9; } leaf a { type t { range 1..2; } }", "bad default"),
    ("7.6.3", "leaf a;", "needs a \"type\""),
    ("7.6.4", "leaf a { type int8; default 1; mandatory true; }", "cannot have a default"),
    ("7.6.4", "feature f; leaf a { type enumeration { enum x { if-feature f; } } default x; }", "if-feature"),
    ("7.7", "leaf-list a { type int8; default 1; default +1; }", "cannot repeat a default"),
    ("7.7.4", "leaf-list a { type int8; default 1; min-elements 1; }", "cannot have a default"),
    ("7.7.6", "leaf-list a { type int8; max-elements 0; }", "from 1 up"),
    ("7.8.2", "list l { leaf k { type int8; } }", "needs a \"key\""),
    ("7.8.2", "list l { key 'k k'; leaf k { type int8; } }", "named twice"),
    ("7.8.2", "list l { key k; container k; }", "no leaf of this list"),
    ("7.8.2", "list l { key k; leaf k { type int8; config false; } }", "mixes state"),
    ("7.8.2", "list l { key k; leaf k { type int8; when 1; } }", "a key cannot depend"),
    ("7.8.3", "list l { key k; unique u; leaf k { type int8; } }", "bad unique"),
    ("7.9.2", "choice c { case a { container e; } case b { container e; } }", "already a container"),
    ("7.9.2", "choice c { case a; case a; }", "already a case"),
    ("7.9.3", "choice c { default b; case a; }", "no case"),
    ("7.9.3", "choice c { default a; mandatory true; case a; }", "cannot have a default"),
    ("7.9.3", "choice c { default a; leaf a { type int8; mandatory true; } }", "default case cannot hold"),
    ("7.12", "grouping a { container c { uses b; } } grouping b { uses a; }", "a → b → a"),
    ("7.13.2", "grouping g { container a; } uses g { refine b; }", "cannot refine"),
    ("7.13.2", "grouping g { container a; } uses g { refine a { default 1; } }", "has no \"default\""),
    ("7.15", "grouping g { action a; } uses g;", "cannot stand in"),
    ("7.15", "list l { config false; action a; }", "a list without keys"),
    ("7.16", "rpc r { input { container c { notification n; } } }", "cannot stand inside"),
    ("7.17", "leaf a { type int8; } augment /a { container b; }", "cannot be augmented"),
    ("7.17", "augment /a { container b; }", "cannot augment"),
    ("7.17", "container a; augment /a { case b; }", "cannot stand in"),
    ("7.18.2", "identity a { base b; } identity b { base a; }", "cycle of bases"),
    ("7.20.1", "feature a { if-feature b; } feature b { if-feature a; }", "depends on itself"),
    ("7.20.2", "feature a; container c { if-feature 'a and'; }", "expected features"),
    ("7.20.3", "leaf a { type int8; default 1; } deviation /a { deviate add { default 2; } }", "already has"),
    ("7.20.3", "leaf a { type int8; } deviation /a { deviate delete { default 2; } }", "to delete"),
    ("7.20.3", "deviation /a { deviate not-supported; }", "cannot deviate"),
    ("7.21.1", "container a { config false; container b { config true; } }", "cannot stand below"),
    ("9.2.4", "leaf a { type int8 { range '5..6 | 1..2'; } }", "must ascend"),
    ("9.2.5", "typedef t { type int32 { range '1..4 | 10..20'; } } leaf a { type t { range 11..100; } }", "is outside"),
    ("9.3.4", "leaf a { type decimal64; }", "fraction-digits"),
    ("9.3.4", "leaf a { type decimal64 { fraction-digits 19; } }", "from 1 to 18"),
    ("9.4.4", "leaf a { type int8 { length 1; } }", "does not apply"),
    ("9.4.7", "typedef t { type string { length 1..255; } } leaf a { type t { length 1..999; } }", "is outside"),
    ("9.6.4", "leaf a { type enumeration { enum x; enum x; } }", "already a"),
    ("9.6.4", "leaf a { type enumeration { enum ' x'; } }", "no blank space"),
    ("9.6.4.2", "leaf a { type enumeration { enum x; enum y { value 0; } } }", "already has the value"),
    ("9.6.4.2", "leaf a { type enumeration { enum x { value 2147483647; } enum y; } }", "at most"),
    ("9.6.5", "typedef t { type enumeration { enum x; } } leaf a { type t { enum x { value 4; } } }", "gives it the value 0"),
    ("9.6.5", "typedef t { type enumeration { enum x; } } leaf a { type t { enum y; } }", "no such enum"),
    ("9.7.5", "typedef t { type bits { bit x; } } leaf a { type t { bit x { position 2; } } }", "the position 0"),
    ("9.7.5", "typedef t { type bits { bit x; } } leaf a { type t { bit y; } }", "no such bit"),
    ("9.9", "leaf a { type leafref { path ../b; } } leaf b { type leafref { path ../a; } }", "in a cycle"),
    ("9.9", "leaf a { type union { type int8; type leafref { path ../a; } } }", "in a cycle"),
    ("9.9", "leaf a { type leafref { path ../b; } } leaf b { type int8; config false; }", "which is state"),
    ("9.9.2", "leaf a { type leafref { path ../b; } } container b;", "not a leaf"),
    ("9.9.2", "leaf a { type leafref { path ../../b; } }", "above the root"),
    ("9.10.2", "identity i; leaf a { type identityref { base i; } default i; }", "bad default"),
    ("9.11", "leaf a { type empty; default ''; }", "cannot have a default"),
    ("9.12", "leaf a { type union; }", "needs a \"type\""),
    ("14", "leaf a { type int8; type int8; }", "only once"),
    ("14", "leaf a { type int8; key a; }", "not allowed in"),
];

#[test]
fn invalid_modules_are_refused() {
    let with_section = |section, body| module("m", &format!("{body} // {section}"));
    assert_refused(
        INVALID
            .iter()
            .map(|&(section, body, why)| (compiler(&[with_section(section, body)]), why)),
    );
}

#[test]
fn the_standard_extensions_have_a_grammar_too() {
    let imports = "import ietf-restconf { prefix rc; } import ietf-yang-metadata { prefix md; }
        import ietf-yang-structure-ext { prefix sx; }";
    let bodies = [
        ("md:annotation a;", "needs a \"type\""),
        ("md:annotation a { type int8; type string; }", "only once"),
        (
            "md:annotation 'a b' { type int8; }",
            "expected an identifier",
        ),
        (
            "sx:structure 'a b' { container c; }",
            "expected an identifier",
        ),
        ("sx:structure s { key k; }", "not allowed in"),
        ("rc:yang-data { container c; }", "needs an argument"),
    ];
    assert_refused(
        bodies.map(|(body, why)| (compiler(&[module("m", &format!("{imports} {body}"))]), why)),
    );
}

#[test]
fn version_1_lacks_what_1_1_added() {
    let bodies = [
        "anydata a;",
        "container c { action a; }",
        "feature f; container c { if-feature 'not f'; }",
        "identity a; identity b; identity c { base a; base b; }",
        "leaf a { type string { pattern a { modifier invert-match; } } }",
    ];
    assert_refused(bodies.map(|body| (compiler(&[old("m", body)]), "yang-version 1.1")));
}

#[test]
fn invalid_sets_of_modules_are_refused() {
    let part = |name, body| format!("submodule {name} {{ belongs-to m {{ prefix m; }} {body} }}");
    let mandatory = "import t { prefix t; } augment /t:c { leaf a { type int8; mandatory true; } }";
    let cases = [
        (
            vec![
                old("m", "import t { prefix t; }"),
                old("t", "import m { prefix m; }"),
            ],
            "m → t → m",
        ),
        (vec![old("m", "import m { prefix t; }")], "m → m"),
        (
            vec![
                old("m", "include a;"),
                part("a", "include b;"),
                part("b", "include a;"),
            ],
            "a → b → a",
        ),
        (
            vec![old("m", "import a { prefix a; }"), part("a", "")],
            "cannot be imported",
        ),
        (
            vec![old("t", "include a;"), part("a", "")],
            "not a submodule of",
        ),
        (
            vec![module("m", "include a;"), part("a", "")],
            "another yang-version",
        ),
        (
            vec![module("m", mandatory), module("t", "container c;")],
            "needs a \"when\"",
        ),
    ];
    assert_refused(cases.map(|(texts, why)| (compiler(&texts), why)));
}
