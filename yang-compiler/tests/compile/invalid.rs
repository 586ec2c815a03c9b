//! Flaws that leave types or data in doubt: each is an error, or in lenient mode left out.

use crate::{assert_all, assert_refused, compiler, kind, module, node, old, outline};
use yang_compiler::Compiler;
use yang_schema::TypeKind;

/// The section of RFC 7950, a module's body, words of its error, and the [`outline`] that lenient
/// mode leaves.
#[rustfmt::skip]
const INVALID: &[(&str, &str, &str, &str)] = &[
    ("6.2", "container 1st; container b;", "expected an identifier", "b"),
    ("6.2.1", "container a; leaf a { type empty; }", "already a container", "a"),
    ("6.2.1", "grouping g { container a { container b; } } container a; uses g;", "already a container", "a"),
    ("6.2.1", "typedef t { type int8; } typedef t { type string; } leaf a { type t; }", "already defined", "a:int8"),
    ("6.3", "container a { contaner b; }", "unknown statement", "a"),
    ("6.4", "container a { must '1 +'; }", "bad XPath", "a"),
    ("6.4.1", "container a { when 'nothing()'; }", "bad XPath", "a"),
    ("7.1.4", "import ietf-restconf { prefix m; } container a;", "already in use", "a"),
    ("7.1.5", "import gone { prefix g; } leaf a { type g:t; } container b { when /g:x; uses g:g; }", "cannot find", "b"),
    ("7.1.6", "include gone; container a;", "cannot find", "a"),
    ("7.3", "typedef string { type int8; } leaf a { type string; }", "name of a built-in type", "a:string"),
    ("7.3", "typedef a { type b; } typedef b { type union { type a; } } leaf c { type a; }", "cycle of typedefs", ""),
    ("7.3", "typedef t { type gone; } list l { key k; leaf k { type t; } } leaf r { type leafref { path /l/k; } } container c;", "no type", "c"),
    ("7.3.4", "typedef t { type int8; default 200; } leaf a { type t; }", "bad default", "a:int8"),
    ("7.3.4", "typedef t { type int8; default 9; } leaf a { type t { range 1..2; } } leaf b { type t; }", "the type of \"a\"", "a:int8 b:int8=9"),
    ("7.6.3", "leaf a;", "needs a \"type\"", ""),
    ("7.6.4", "leaf a { type int8; default 1; mandatory true; }", "cannot have a default", "a:int8"),
    ("7.7.4", "leaf-list a { type int8; default 1; min-elements 1; }", "cannot have a default", "a:int8"),
    ("7.7.6", "leaf-list a { type int8; max-elements 0; }", "from 1 up", "a:int8"),
    ("7.7.6", "leaf-list a { type int8; min-elements 2; max-elements 1; }", "below the min-elements", "a:int8"),
    ("7.8.2", "list l { leaf k { type int8; } }", "needs a \"key\"", ""),
    ("7.8.2", "list l { key k; container k; }", "no leaf of this list", ""),
    ("7.8.2", "list l { config false; key x; container k; }", "bad key", "l l/k"),
    ("7.8.3", "list l { key k; unique u; leaf k { type int8; } }", "bad unique", "l l/k:int8"),
    ("7.9.2", "choice c { case a { container e; } case b { container e; } }", "already a container", "e"),
    ("7.9.2", "choice c { case a { container e; } case a { container f; } }", "already a case", "e"),
    ("7.9.3", "choice c { default b; case a; }", "no case", ""),
    ("7.9.3", "choice c { default a; mandatory true; case a; }", "cannot have a default", ""),
    ("7.9.3", "choice c { default a; leaf a { type int8; mandatory true; } }", "default case cannot hold", "a:int8"),
    ("7.12", "grouping a { container c { uses b; } } grouping b { uses a; } uses a;", "a → b → a", "c"),
    ("7.13", "container a { uses gone; }", "no grouping", "a"),
    ("7.13.2", "grouping g { container a; } uses g { refine b { config false; } }", "cannot refine", "a"),
    ("7.13.2", "grouping g { container a; } uses g { refine a { default 1; } }", "has no \"default\"", "a"),
    ("7.15", "grouping g { action a; } uses g;", "cannot stand in", ""),
    ("7.15", "list l { config false; action a; }", "a list without keys", "l"),
    ("7.16", "rpc r { input { container c { notification n; } } }", "cannot stand inside", "r r/input r/input/c r/output"),
    ("7.17", "leaf a { type int8; } augment /a { container b; }", "cannot be augmented", "a:int8"),
    ("7.17", "augment /a { container b; }", "cannot augment", ""),
    ("7.17", "container a; augment /a { case b; }", "cannot stand in", "a"),
    ("7.18.2", "identity a { base b; } identity b { base a; }", "cycle of bases", ""),
    ("7.20.1", "feature a { if-feature b; } feature b { if-feature a; }", "depends on itself", ""),
    ("7.20.2", "feature a; container c { if-feature 'a and'; }", "expected features", "c"),
    ("7.20.2", "container c { if-feature 'not gone'; }", "no feature", "c"),
    ("7.20.3", "leaf a { type int8; default 1; } deviation /a { deviate delete { default 2; } }", "to delete", "a:int8=1"),
    ("7.20.3", "leaf a { type int8; } deviation /a { deviate delete { type int8; } }", "cannot change", "a:int8"),
    ("7.20.3", "leaf a { type int8; } deviation /a { deviate replace { type gone; } }", "no type", "a:int8"),
    ("7.20.3", "leaf a { type int8; } deviation /a { deviate replace { type leafref { path /p:x; } } }", "no import has", "a:int8"),
    ("7.20.3", "deviation /a { deviate not-supported; }", "cannot deviate", ""),
    ("9.2.4", "leaf a { type int8 { range '6..5'; } }", "must ascend", "a:int8"),
    ("9.2.5", "typedef t { type int32 { range '1..4 | 10..20'; } } leaf a { type t { range 11..100; } }", "is outside", "a:int32"),
    ("9.3.3", "typedef t { type decimal64 { fraction-digits 2; } } leaf a { type t { fraction-digits 2; } }", "from its base", "a:decimal64"),
    ("9.3.4", "leaf a { type decimal64; }", "fraction-digits", ""),
    ("9.3.4", "leaf a { type decimal64 { fraction-digits 19; } }", "from 1 to 18", ""),
    ("9.4.4", "leaf a { type int8 { length 1; } }", "does not apply", "a:int8"),
    ("9.4.5", "leaf a { type string { pattern '['; } }", "bad pattern", "a:string"),
    ("9.4.7", "typedef t { type string { length 1..255; } } leaf a { type t { length 1..999; } }", "is outside", "a:string"),
    ("9.6.4", "leaf a { type enumeration { enum x; enum x; } }", "already has this name", "a:enumeration"),
    ("9.6.4", "leaf a { type enumeration { enum ' x'; enum y; } }", "no blank space", "a:enumeration"),
    ("9.6.4.2", "leaf a { type enumeration { enum x; enum y { value 0; } } }", "already has the value", "a:enumeration"),
    ("9.6.4.2", "leaf a { type enumeration { enum x { value 2147483647; } enum y; } }", "at most", "a:enumeration"),
    ("9.6.5", "typedef t { type enumeration { enum x; } } leaf a { type t { enum x { value 4; } } }", "gives it the value 0", "a:enumeration"),
    ("9.6.5", "typedef t { type enumeration { enum x; } } leaf a { type t { enum y; } }", "no such enum", "a:enumeration"),
    ("9.7.5", "typedef t { type bits { bit x; } } leaf a { type t { bit x { position 2; } } }", "the position 0", "a:bits"),
    ("9.7.5", "typedef t { type bits { bit x; } } leaf a { type t { bit y; } }", "no such bit", "a:bits"),
    ("9.9", "leaf a { type leafref { path ../b; } } leaf b { type leafref { path ../a; } }", "in a cycle", ""),
    ("9.9", "leaf a { type union { type int8; type leafref { path ../a; } } }", "in a cycle", "a:union"),
    ("9.9.2", "leaf a { type leafref { path ../b; } } container b;", "not a leaf", "b"),
    ("9.9.2", "leaf a { type leafref { path ../../b; } }", "above the root", ""),
    ("9.9.2", "grouping g { leaf a { type leafref { path ../b; } } } uses g; container c { uses g; leaf b { type int8; } }", "bad path", "c c/a:int8 c/b:int8"),
    ("9.10.2", "identity i; leaf a { type identityref { base i; } default i; }", "bad default", "a:identityref"),
    ("9.10.2", "leaf a { type identityref { base gone; } }", "no identity", ""),
    ("9.11", "leaf a { type empty; default ''; }", "cannot have a default", "a:empty"),
    ("9.12", "leaf a { type union; }", "needs its \"type\"", ""),
    ("9.12", "leaf a { type union { type gone; type int8; } }", "no type", "a:union"),
    ("9.12.1", "typedef t { type union { type string; } } leaf a { type t { length 1; } }", "does not apply", "a:union"),
    ("14", "leaf a { type int8; type string; }", "only once", "a:int8"),
    ("14", "leaf a { type int8; key a; }", "not allowed in", "a:int8"),
];

/// The outline that lenient mode leaves, if strict mode refuses with these words and names it.
fn leaves_out(compiler: Compiler, words: &str) -> Result<String, String> {
    let refusal = compiler
        .compile()
        .map_or_else(|error| error.to_string(), |_| String::new());
    if !refusal.contains(words) || !refusal.contains("--lenient-modules") {
        return Err(format!("expected {words:?} and the way on in {refusal:?}"));
    }
    let compiled = compiler
        .lenient_modules(true)
        .compile()
        .map_err(|error| error.to_string())?;
    let mut omissions = compiled
        .warnings
        .iter()
        .filter(|warning| warning.is_omission());
    match omissions.any(|warning| warning.message().contains(words)) {
        true => Ok(outline(&compiled.schema)),
        false => Err(format!("expected {words:?} in {:?}", compiled.warnings)),
    }
}

#[test]
fn each_is_refused_or_else_left_out() {
    assert_all(INVALID.iter().map(|&(section, body, words, expected)| {
        match leaves_out(compiler(&[module("m", body)]), words)? {
            found if found == expected => Ok(()),
            found => Err(format!("{section}: {body} leaves {found:?}")),
        }
    }));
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
    assert_all(bodies.map(|(body, words)| {
        leaves_out(
            compiler(&[module("m", &format!("{imports} {body}"))]),
            words,
        )
        .map(drop)
    }));
}

#[test]
fn a_file_that_cannot_be_used_is_left_out_whole() {
    let part = "submodule t { belongs-to other { prefix o; } container b; }";
    let cases = [
        (
            module("t", "description ''''; container b;"),
            "expected \";\"",
        ),
        (
            module("t", r#"description """; container b;"#),
            "expected \";\"",
        ),
        (
            "module t { prefix t; container b; }".to_owned(),
            "needs a \"namespace\"",
        ),
        (
            "module t { namespace urn:m; prefix t; container b; }".to_owned(),
            "has this namespace too",
        ),
        (part.to_owned(), "cannot be imported"),
    ];
    assert_all(cases.map(|(text, words)| {
        let user = module(
            "m",
            "import t { prefix t; } container a; augment /t:b { container c; }",
        );
        leaves_out(compiler(&[user, text]), words).map(|found| assert_eq!(found, "a"))
    }));
    let including = compiler(&[old("m", "include t; container a;"), part.to_owned()]);
    assert_eq!(leaves_out(including, "not a submodule of").unwrap(), "a");
    assert_refused([
        (
            compiler(&[module("m", "}")]).lenient_modules(true),
            "no module could be loaded",
        ),
        (
            compiler(&[module("m", "")])
                .module("gone")
                .lenient_modules(true),
            "cannot find",
        ),
    ]);
}

#[test]
fn only_the_faulty_statement_is_left_out_and_all_that_follows_is_said() {
    let body = "import gone { prefix g; } typedef t { type g:t; }
        leaf a { type t; }
        leaf b { type string { length 1..4; pattern '['; } must '1 +'; must 2; when /g:x; }";
    let compiled = compiler(&[module("m", body)])
        .lenient_modules(true)
        .compile()
        .unwrap();
    let leaf = node(&compiled.schema, "/m:b");
    assert_eq!((leaf.musts.len(), leaf.whens.len()), (1, 0));
    assert!(
        matches!(kind(&compiled.schema, "/m:b"), TypeKind::String(it) if it.length.parts == [(1, 4)])
    );
    let lost = compiled
        .warnings
        .iter()
        .map(|warning| warning.message().split(" is left out").next());
    assert_eq!(
        Vec::from_iter(lost.flatten()),
        [
            "gone, with what needs it,",
            "the typedef \"t\"",
            "the leaf \"a\"",
            "this pattern",
            "this must",
            "this when"
        ]
    );
}

#[test]
fn a_secret_stays_one_without_the_module_that_marks_it() {
    let body = "import ietf-netconf-acm { prefix n; } leaf a { n:default-deny-all; type string; }";
    let compiler = Compiler::new()
        .source("m.yang", module("m", body))
        .module("m");
    let schema = compiler.lenient_modules(true).compile().unwrap().schema;
    assert!(node(&schema, "/m:a").sensitive);
}

fn dated(year: u32, body: &str) -> String {
    module("t", &format!("revision {year}-01-01; {body}"))
}

#[test]
fn a_revision_that_is_not_there_gives_way_to_the_nearest() {
    for (date, expected) in [
        ("2016-06-01", "a2015"),
        ("2019-02-30", "a2020"),
        ("soon", "a2025"),
    ] {
        let user = module(
            "m",
            &format!("import t {{ prefix t; revision-date {date}; }} uses t:g;"),
        );
        let others = [2015, 2020, 2025]
            .map(|year| dated(year, &format!("grouping g {{ container a{year}; }}")));
        let compiler = compiler(&[&[user][..], &others].concat());
        assert_eq!(
            leaves_out(compiler, "the revisions there are").unwrap(),
            expected
        );
    }
}

#[test]
fn the_revision_that_has_the_augmented_node_is_implemented() {
    let body = "import t { prefix t; revision-date 2015-01-01; } import u { prefix u; }
        augment /t:old { container a; }";
    let undated = module("u", "import t { prefix t; }");
    let texts = [
        module("m", body),
        undated,
        dated(2015, "container old;"),
        dated(2020, "container new;"),
    ];
    assert_eq!(outline(&crate::clean(compiler(&texts))), "old old/m:a");
}

#[test]
fn an_error_says_which_revision_lacks_a_definition() {
    let texts = [
        module("m", "import t { prefix t; } uses t:g;"),
        dated(2015, "grouping g;"),
        dated(2020, ""),
    ];
    let words = "in t@2020-01-01 (2/t.yang), which was taken as the newest; the folders also have 2015-01-01";
    assert_refused([(compiler(&texts), words)]);
}

#[test]
fn a_missing_module_is_one_error() {
    let undated = module("m", "import gone { prefix g; }");
    let dated = module("n", "import gone { prefix g; revision-date 2020-01-01; }");
    let compiler = compiler(&[undated, dated]).module("1/n.yang");
    let error = compiler.compile().unwrap_err();
    let messages: Vec<_> = error
        .diagnostics()
        .iter()
        .map(|found| found.message())
        .collect();
    assert_eq!(
        messages,
        ["cannot find the module \"gone\" in ../tests/stand-ins"]
    );
}

#[test]
fn lenient_mode_loads_a_module_with_any_one_statement_lost_or_misspelt() {
    let text = std::fs::read_to_string("../tests/bindings/yang/router.yang").unwrap();
    let header = text.find("import").unwrap();
    let mut refused = 0;
    for (end, _) in text.match_indices(';').filter(|&(end, _)| end > header) {
        let start = text[..end].rfind([';', '{', '}']).unwrap() + 1;
        // Braces and semicolons in strings do not delimit statements.
        if text[..start].matches('"').count() % 2 == 1 || text[start..end].contains(['"', '\'']) {
            continue;
        }
        for damaged in [
            [&text[..start], &text[end + 1..]].concat(),
            [&text[..end], "x", &text[end..]].concat(),
        ] {
            let compiler = Compiler::new()
                .search_dir("../tests/stand-ins")
                .search_dir("../tests/bindings/yang")
                .source("damaged/router.yang", damaged)
                .module("damaged/router.yang");
            let is_refused = compiler.compile().is_err();
            let compiled = compiler.lenient_modules(true).compile().unwrap();
            let has_omission = compiled
                .warnings
                .iter()
                .any(|warning| warning.is_omission());
            assert_eq!(has_omission, is_refused, "{}", &text[start..end]);
            refused += usize::from(is_refused);
        }
    }
    assert!(refused > 100, "{refused}");
}
