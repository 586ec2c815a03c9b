//! Flaws that leave no doubt about types and data: each is one warning, and has its plain meaning.

use crate::{assert_all, clean, compiler, defaults, kind, module, node, old, outline};
use yang_compiler::Compiler;
use yang_schema::TypeKind;

/// The section of RFC 7950, a module's body, words of its one warning, and its [`outline`].
#[rustfmt::skip]
const FLAWED: &[(&str, &str, &str, &str)] = &[
    ("5.5", "typedef t { type int8; } container c { typedef t { type string; } leaf a { type t; } }", "already defined", "c c/a:string"),
    ("6.1.3", r#"description "\d";"#, "escapes nothing", ""),
    ("6.1.3", "description it's;", "must itself be quoted", ""),
    ("6", "description '\u{1}';", "does not allow this character", ""),
    ("6.2", "typedef 3des { type int8; }", "expected an identifier", ""),
    ("6.2.1", "typedef t { type int8; } typedef t { type int8; } leaf a { type t; }", "already defined", "a:int8"),
    ("6.2.1", "grouping g { container a; } container a; uses g;", "already a container", "a"),
    ("6.2.1", "feature f; container a { if-feature 'f or not f'; } leaf a { if-feature 'f and not f'; type int8; }", "already a container", "a"),
    ("6.4", "container a { must '1 and' + 'true()'; }", "needs a blank", "a"),
    ("6.4", "container a { must \"count('b') < 2\"; }", "count() takes nodes", "a"),
    ("6.4", "container a { must '1 | .'; }", "joins nodes", "a"),
    ("6.4", "container a { must \"'b'/c\"; }", "must follow nodes", "a"),
    ("6.4", "leaf a { type boolean; must '. = false()'; }", "tested for existence", "a:boolean"),
    ("6.4.1", "leaf a { type int8; config false; } container b { when '../a = 1'; }", "which is state", "a:int8 b"),
    ("6.5", "container a; augment a { container b; }", "must start with", "a a/b"),
    ("6.5", "container a; augment /a/ { container b; }", "cannot end with", "a a/b"),
    ("7.1", "container a; revision 2020-01-01;", "must come before", "a"),
    ("7.3.4", "typedef t { type int8; default 9; } typedef u { type t { range 1..2; } }", "shuts out the default", ""),
    ("7.6.1", "leaf a { type uint8; default '30 '; }", "is read as \"30\"", "a:uint8=30"),
    ("7.6.1", "leaf a { type boolean; default TRUE; }", "is read as \"true\"", "a:boolean=true"),
    ("7.6.4", "feature f; leaf a { type enumeration { enum x { if-feature f; } } default x; }", "if-feature", "a:enumeration=x"),
    ("7.6.4", "feature f; typedef t { type bits { bit x { if-feature f; } } } leaf a { type t; default x; }", "if-feature", "a:bits=x"),
    ("7.6.4", "feature f; identity i; identity j { if-feature f; base i; } leaf a { type identityref { base i; } default j; }", "if-feature", "a:identityref=m:j"),
    ("7.6.4", "grouping g { leaf a { type int8; default 1; } } uses g { refine a { mandatory true; } }", "cannot have a default", "a:int8"),
    ("7.7", "leaf-list a { type int8; default 1; default +1; }", "cannot repeat a default", "a:int8=1"),
    ("7.8.2", "list l { key 'k k'; leaf k { type int8; } }", "named twice", "l l/k:int8"),
    ("7.8.2", "list l { key k; leaf k { type int8; config false; } }", "stays configuration", "l l/k:int8"),
    ("7.8.2", "list l { key k; leaf k { type int8; when 1; } }", "a key cannot depend", "l l/k:int8"),
    ("7.8.3", "list l { key k; unique 'k s'; leaf k { type int8; } leaf s { type int8; config false; } }", "mixes state", "l l/k:int8 l/s:int8"),
    ("7.9.2", "choice c { case a; case a; }", "already a case", ""),
    ("7.12", "grouping a { container c { uses b; } } grouping b { uses a; }", "a → b → a", ""),
    ("7.12", "grouping g { leaf a { type nothing; } }", "no type \"nothing\"", ""),
    ("7.12", "grouping g { leaf a { type int8; default 300; } }", "bad default", ""),
    ("7.12", "grouping g { container a { must '1 +'; } }", "bad XPath", ""),
    ("7.12", "grouping g { list l { key x; container k; } }", "bad key", ""),
    ("7.13.2", "grouping g { container a; } uses g { refine b { description x; } }", "cannot refine", "a"),
    ("7.14.2", "rpc r { input i { container a; } }", "takes no argument", "r r/input r/input/a r/output"),
    ("7.17", "leaf a { type int8; } augment /a { description x; }", "at least one node", "a:int8"),
    ("7.20.3", "container a; deviation /a { description x; }", "needs a \"deviate\"", "a"),
    ("7.20.3", "container a { leaf b { type nothing; } } deviation /a { deviate not-supported; }", "no type", ""),
    ("7.20.3", "container a; deviation /a { deviate not-supported { config false; } }", "must stand alone", ""),
    ("7.20.3", "leaf a { type int8; default 1; } deviation /a { deviate add { default 2; } }", "already has", "a:int8=2"),
    ("7.20.3", "leaf a { type int8; } deviation /a { deviate add { type string; } }", "already has", "a:string"),
    ("7.20.3", "leaf a { type int8; } deviation /a { deviate replace { default 2; } }", "to replace", "a:int8=2"),
    ("7.20.3", "leaf a { type int8; } deviation /a { deviate delete { default 2; } }", "to delete", "a:int8"),
    ("7.21.1", "container a { config false; container b { config true; } }", "cannot stand below", "a a/b"),
    ("7.21.1", "container a { config 'False '; }", "is read as \"false\"", "a"),
    ("7.21.2", "feature f { status obsolete; } container a { if-feature f; }", "the feature is obsolete", "a"),
    ("7.21.2", "leaf a { type int8; status deprecated; } leaf b { type leafref { path ../a; } }", "is deprecated", "a:int8 b:int8"),
    ("7.21.2", "list l { key k; leaf k { type int8; status obsolete; } }", "is obsolete", "l l/k:int8"),
    ("7.21.5", "leaf a { type int8; when '../a = 1'; }", "which it governs", "a:int8"),
    ("7.21.5", "container a { when b; container b; }", "which it governs", "a a/b"),
    ("7.21.5", "grouping g { container a; } uses g { when a; }", "which it governs", "a"),
    ("8 of RFC 8040", "import ietf-restconf { prefix rc; } rc:yang-data t;", "exactly one container", ""),
    ("9.2.4", "leaf a { type int8 { range '5..6 | 1..5'; } default 3; }", "must ascend", "a:int8=3"),
    ("9.9", "leaf a { type leafref { path ../b; } } leaf b { type int8; config false; }", "which is state", "a:int8 b:int8"),
    ("9.9", "feature f; leaf a { type leafref { path ../b; } } leaf b { if-feature f; type int8; }", "this leafref does not", "a:int8 b:int8"),
    ("9.9.2", "container c { leaf k { type int8; } } leaf a { type leafref { path '/c[k = current()/../a]/k'; } }", "must test a key", "c c/k:int8 a:int8"),
    ("9.9.2", "list l { key k; leaf k { type int8; } } leaf a { type leafref { path '/l[k = current()/../a][k = current()/../a]/k'; } }", "tested twice", "l l/k:int8 a:int8"),
    ("10.2.1", "container a { must \"re-match(., '[')\"; }", "bad pattern", "a"),
    ("10.4.1", "identity fibre; container a { must \"derived-from(., 'm:fiber')\"; }", "mean \"fibre\"", "a"),
    ("10.4.1", "identity i; container a { must \"derived-from(., 'other:i')\"; }", "no import has the prefix", "a"),
    ("14", "leaf a { type int8; type int8; }", "only once", "a:int8"),
    ("14", "container a { mandatory false; }", "not allowed in", "a"),
];

/// Says what is amiss, unless these modules give one warning with these words, which
/// `deny_warnings` turns into an error.
fn warns(compiler: Compiler, words: &str) -> Result<String, String> {
    let compiled = compiler.compile().map_err(|error| error.to_string())?;
    match &compiled.warnings[..] {
        [only] if only.message().contains(words) && !only.is_omission() => {}
        others => return Err(format!("expected one warning with {words:?}: {others:?}")),
    }
    match compiler.deny_warnings(true).compile() {
        Err(error) if error.to_string().contains(words) => Ok(outline(&compiled.schema)),
        _ => Err(format!("{words:?} is not denied")),
    }
}

#[test]
fn each_is_one_warning_and_has_its_plain_meaning() {
    assert_all(FLAWED.iter().map(|&(section, body, words, expected)| {
        let compiler = compiler(&[module("m", body)]).features("m", ["*"]);
        match warns(compiler, words)? {
            found if found == expected => Ok(()),
            found => Err(format!("{section}: {body} gives {found:?}")),
        }
    }));
}

#[test]
fn version_1_lacks_what_1_1_added() {
    let bodies = [
        "anydata a;",
        "container c { action a; }",
        "feature f; container c { if-feature 'f or f'; }",
        "identity a; identity b; identity c { base a; base b; }",
        "leaf a { type string { pattern a { modifier invert-match; } } }",
        "import ietf-inet-types { prefix i; description x; }",
        "leaf a { type string; must \"re-match(., 'x')\"; }",
        "leaf a { type int8; } leaf b { type leafref { path /a; require-instance false; } }",
        "leaf a { type union { type empty; type string; } }",
        "leaf a { type int8; } leaf b { type union { type leafref { path /a; } type string; } }",
        "list l { key k; leaf k { type empty; } }",
        "grouping g { leaf-list a { type string; } } uses g { refine a { default x; } }",
        "typedef t { type enumeration { enum x; enum y; } } leaf a { type t { enum x; } }",
        "container XML-view;",
    ];
    assert_all(bodies.map(|body| {
        let in_1_1 = outline(&clean(compiler(&[module("m", body)])));
        match warns(compiler(&[old("m", body)]), "yang-version 1.1")? {
            found if found == in_1_1 => Ok(()),
            found => Err(format!("{body} gives {found:?}")),
        }
    }));
}

#[test]
fn flaws_between_modules() {
    let part = |name, body| format!("submodule {name} {{ belongs-to m {{ prefix m; }} {body} }}");
    let mandatory = |when| {
        format!(
            "import t {{ prefix t; }} augment /t:c {{ {when} leaf a {{ type int8; mandatory true; }} }}"
        )
    };
    let target = || module("t", "revision 2020-01-01; container c { container d; }");
    let cases = [
        (
            vec![
                old("m", "import t { prefix t; }"),
                old("t", "import m { prefix m; }"),
            ],
            "m → t → m",
            "",
        ),
        (vec![old("m", "import m { prefix t; }")], "m → m", ""),
        (
            vec![
                old("m", "include a;"),
                part("a", "include b;"),
                part("b", "include a; container c;"),
            ],
            "a → b → a",
            "c",
        ),
        (
            vec![module("m", "include a;"), part("a", "container c;")],
            "another yang-version",
            "c",
        ),
        (
            vec![
                old("m", "include a; grouping g { container c; }"),
                part("a", "uses g;"),
            ],
            "without including it",
            "c",
        ),
        (
            vec![
                old("m", "import t { prefix t; revision-date 2020-01-01; }"),
                target(),
            ],
            "by date",
            "",
        ),
        (
            vec![
                module("m", "import t { prefix t; } import t { prefix t; }"),
                target(),
            ],
            "already in use",
            "",
        ),
        (
            vec![module("m", &mandatory("")), target()],
            "needs a \"when\"",
            "c c/d c/m:a:int8",
        ),
        (
            vec![old("m", &mandatory("when 1;")), target()],
            "yang-version 1.1",
            "c c/d c/m:a:int8",
        ),
        (
            vec![
                module(
                    "m",
                    "import t { prefix t; } deviation /t:c/d { deviate not-supported; }",
                ),
                target(),
            ],
            "needs a prefix",
            "c",
        ),
        (
            vec![
                module("m", "import t { prefix t; }"),
                module("t", "container c { contaner d; }"),
            ],
            "unknown statement",
            "",
        ),
    ];
    assert_all(cases.map(
        |(texts, words, expected)| match warns(compiler(&texts), words)? {
            found if found == expected => Ok(()),
            found => Err(format!("{words}: {found:?}")),
        },
    ));
}

#[test]
fn what_only_looks_like_a_flaw_gives_no_warning() {
    for body in [
        "list l { key k; leaf k { type int8; } leaf a { type int8; when '/l[k = 1]/a'; } }",
        "container a { container b { when /a; } leaf c { type int8; when 'current()/../b'; } }",
        "leaf a { type int8; status deprecated; }
         typedef t { type leafref { path /a; } status deprecated; }
         container c { status deprecated; leaf b { type t; } }",
        "feature f; feature g { if-feature f; }
         leaf a { if-feature g; type leafref { path ../b; } } leaf b { if-feature f; type int8; }",
        "feature f; leaf a { if-feature f; type enumeration { enum x { if-feature f; } } default x; }",
        "leaf a { type int8; config false; } rpc r { input { container b { must /a; } } }",
        "import ietf-restconf { prefix rc; } rc:yang-data t { choice c { container a; container b; } }",
    ] {
        clean(compiler(&[module("m", body)]));
    }
}

#[test]
fn one_position_gives_one_warning() {
    let user = |name| module(name, "import g { prefix g; } container c { uses g:g; }");
    let grouping = module("g", "grouping g { container a { when '../gone'; } }");
    let compiler = compiler(&[user("one"), user("two"), grouping]).module("two");
    assert_eq!(warns(compiler, "missing node").unwrap(), "c c/a c c/a");
}

#[test]
fn the_schema_has_the_meaning_that_the_warning_states() {
    let schema = |body| compiler(&[module("m", body)]).compile().unwrap().schema;
    let spaced = schema(
        "container a { must \"b or\" + \"starts-with(order, 'a orb')\"; container b; container order; }",
    );
    let must = node(&spaced, "/m:a").musts[0].condition;
    assert_eq!(spaced[must].source, "b or starts-with(order, 'a orb')");

    let to_state =
        schema("leaf a { type leafref { path ../b; } } leaf b { type int8; config false; }");
    let leafref = &to_state[node(&to_state, "/m:a").ty.unwrap()].kind;
    assert!(matches!(
        leafref,
        TypeKind::Leafref {
            require_instance: false,
            ..
        }
    ));

    let key = schema(
        "list l { key k; leaf k { type int8; } } deviation /l/k { deviate add { config false; } }",
    );
    assert!(node(&key, "/m:l/k").config);

    let verbs = schema(
        "container a { must 1; must 2; leaf b { type int8; mandatory true; } }
         deviation /a { deviate replace { must 3; } } deviation /a/b { deviate delete { mandatory true; } }",
    );
    let musts = node(&verbs, "/m:a").musts.iter();
    assert_eq!(
        Vec::from_iter(musts.map(|must| &*verbs[must.condition].source)),
        ["3"]
    );
    assert!(!node(&verbs, "/m:a/b").mandatory);

    let range = schema("leaf a { type int8 { range '7..9 | 1..3 | 2..4'; } }");
    assert!(
        matches!(kind(&range, "/m:a"), TypeKind::Integer(_, range) if range.parts == [(1, 4), (7, 9)])
    );
}

const FAN: &str = "identity mode; identity quiet { base mode; }
    leaf a { type identityref { base mode; } default quiet; } leaf b { type identityref { base mode; } }";

#[test]
fn a_deviation_may_spell_an_identity_its_own_way() {
    let deviating = |body: &str| {
        compiler(&[
            module("d", &format!("import m {{ prefix x; }} {body}")),
            module("m", FAN),
        ])
    };
    for name in ["x:quiet", "m:quiet", "quiet"] {
        let schema = clean(deviating(&format!(
            "deviation /x:a {{ deviate delete {{ default {name}; }} }}"
        )));
        assert_eq!(defaults(&schema, "/m:a"), [""; 0]);
    }
    let added = warns(
        deviating("deviation /x:b { deviate add { default quiet; } }"),
        "is read as",
    );
    assert_eq!(
        added.unwrap(),
        "a:identityref=m:quiet b:identityref=m:quiet"
    );
}

#[test]
fn deviations_follow_imports_and_not_names() {
    let base = module("m", "leaf a { type int8; default 1; }");
    let deviating = |name, imports: &str, deviate: &str| {
        module(
            name,
            &format!("import m {{ prefix m; }} {imports} deviation /m:a {{ deviate {deviate} }}"),
        )
    };
    for name in ["add", "zadd"] {
        let undo = deviating("undo", "", "delete { default 1; }");
        let ordered = deviating(name, "import undo { prefix u; }", "add { default 2; }");
        let schema = clean(compiler(&[ordered, undo.clone(), base.clone()]).module("undo"));
        assert_eq!(defaults(&schema, "/m:a"), ["2"]);

        let unordered = deviating(name, "", "add { default 2; }");
        let compiled = compiler(&[unordered, undo, base.clone()])
            .module("undo")
            .compile();
        assert_eq!(defaults(&compiled.unwrap().schema, "/m:a"), ["2"]);
    }
    let rivals =
        ["x", "y"].map(|name| deviating(name, "", &format!("replace {{ units {name}; }}")));
    let with_units = module("m", "leaf a { type int8; units s; }");
    warns(
        compiler(&[&rivals[..], &[with_units]].concat()).module("y"),
        "x deviates this",
    )
    .unwrap();
}

#[test]
fn a_feature_that_hides_nodes_by_default_is_named() {
    let body = "feature tiny; feature radio; leaf a { if-feature radio; type int8; }
        leaf b { if-feature tiny; type int8; } container c { if-feature 'not tiny'; container d; }";
    let compiler = compiler(&[module("m", body)]);
    assert_eq!(
        warns(compiler.clone(), "hides /m:c; -F m:-tiny").unwrap(),
        "a:int8 b:int8"
    );
    let off = compiler.clone().disable_features("m", ["tiny"]);
    assert_eq!(outline(&clean(off)), "a:int8 c c/d");
    assert_eq!(
        outline(&clean(compiler.clone().features("m", ["tiny"]))),
        "b:int8"
    );
    assert_eq!(
        outline(&clean(compiler.clone().ignore_if_feature(true))),
        "a:int8 b:int8 c c/d"
    );
    crate::assert_refused([(compiler.disable_features("m", ["tny"]), "mean \"tiny\"")]);
}
