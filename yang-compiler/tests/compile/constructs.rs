//! Each part of the language, and the constructs that have broken other generators.

use yang_schema::{NodeKind, TypeKind};

use crate::{clean, compiler, defaults, kind, module, node, old, schema_of};

#[test]
fn operations_nest_and_are_no_configuration() {
    let schema = schema_of(
        "rpc ping { input { leaf host { type string; } } }
         list port { key id; leaf id { type uint8; }
           action reset { output { leaf id { type leafref { path ../../id; } } } }
           notification flap { leaf count { type uint32; } } }
         augment /ping/output { leaf time { type uint16; } }",
    );
    for (path, expected) in [
        ("/m:ping", NodeKind::Rpc),
        ("/m:ping/output/time", NodeKind::Leaf),
        ("/m:port/reset", NodeKind::Action),
        ("/m:port/reset/input", NodeKind::Input),
        ("/m:port/flap", NodeKind::Notification),
    ] {
        assert_eq!(
            (node(&schema, path).kind, node(&schema, path).config),
            (expected, false)
        );
    }
    assert_eq!(kind(&schema, "/m:port/reset/output/id").name(), "uint8");
}

#[test]
fn extensions_with_a_meaning_and_without() {
    let structures = "import ietf-yang-structure-ext { prefix sx; }";
    let schema = clean(compiler(&[
        module("more", &format!("{structures} import m {{ prefix m; }}
            sx:augment-structure /m:book/m:page {{ leaf ink {{ type string; }} }}")),
        module("m", &format!("{structures} import ietf-restconf {{ prefix rc; }}
            import ietf-yang-metadata {{ prefix md; }} import ietf-yang-schema-mount {{ prefix mnt; }}
            extension hint {{ argument text; }}
            rc:yang-data ticket {{ container stub {{ leaf seat {{ type uint8; }} }} }}
            sx:structure book {{ list page {{ leaf words {{ type uint32; }} }} }}
            md:annotation owner {{ type int8; }}
            container root {{ mnt:mount-point guest; m:hint outer {{ m:hint inner; leaf no {{ type none; }} }} }}")),
    ]));
    let below = |template| {
        let nodes = schema
            .nodes()
            .filter(|&id| schema.ancestors(id).last() == schema.template(template));
        nodes
            .map(|id| schema.qualified_name(id))
            .collect::<Vec<_>>()
    };
    assert_eq!(below("m:ticket"), ["m:stub", "m:seat"]);
    assert_eq!(below("m:book"), ["m:book", "m:page", "m:words", "more:ink"]);
    assert_eq!(
        schema[schema.annotation("m:owner").unwrap().ty].kind.name(),
        "int8"
    );

    let root = node(&schema, "/m:root");
    assert_eq!((root.kind, root.mount_point), (NodeKind::Anydata, true));
    let hint = root
        .extensions
        .iter()
        .find(|used| used.keyword == "m:hint")
        .unwrap();
    let inside: Vec<_> = hint
        .children
        .iter()
        .map(|child| child.argument.as_deref().unwrap())
        .collect();
    assert_eq!(
        (hint.argument.as_deref(), inside),
        (Some("outer"), vec!["inner", "no"])
    );
}

#[test]
fn submodules_of_both_versions() {
    for (version, sibling) in [("1", "include types;"), ("1.1", "")] {
        let part = |name, body: &str| {
            format!(
                "submodule {name} {{ yang-version {version}; belongs-to m {{ prefix own; }} {body} }}"
            )
        };
        let schema = clean(compiler(&[
            old(
                "m",
                &format!(
                    "yang-version {version}; include types; include nodes; augment /box {{ uses lid; }}"
                ),
            ),
            part(
                "types",
                "typedef size { type uint16; default 7; } grouping lid { leaf lid { type size; } }",
            ),
            part(
                "nodes",
                &format!("{sibling} container box {{ leaf size {{ type own:size; }} }}"),
            ),
        ]));
        assert_eq!(
            [
                defaults(&schema, "/m:box/size"),
                defaults(&schema, "/m:box/lid")
            ],
            [["7"], ["7"]]
        );
    }
}

#[test]
fn several_revisions_of_one_import() {
    let schema = clean(compiler(&[
        module("m", "import t { prefix a; revision-date 2020-01-01; } import t { prefix b; revision-date 2021-01-01; }
            leaf before { type a:id; } leaf after { type b:id; }"),
        module("t", "revision 2020-01-01; typedef id { type uint8; }"),
        module("t", "revision 2021-01-01; revision 2020-01-01; typedef id { type string; }"),
    ]));
    assert_eq!(
        ["/m:before", "/m:after"].map(|path| kind(&schema, path).name()),
        ["uint8", "string"]
    );
}

#[test]
fn leafrefs_chain_and_pass_through_unions_choices_and_typedefs() {
    let schema = clean(compiler(&[
        module("m", "import t { prefix t; } leaf id { type int8; }
            leaf near { type t:sibling; } leaf far { type t:slot; }
            leaf first { type leafref { path ../second; } } leaf second { type leafref { path ../inner; } }
            choice a { case b { choice c { leaf inner { type boolean; } } } }
            leaf either { type union { type leafref { path ../first; } type t:slot; } }"),
        old("t", "typedef sibling { type leafref { path ../id; } } typedef slot { type leafref { path /pool/id; } }
            container pool { leaf id { type uint64; } }"),
    ]));
    let names = ["/m:near", "/m:far", "/m:first"].map(|path| kind(&schema, path).name());
    assert_eq!(names, ["int8", "uint64", "boolean"]);
    let TypeKind::Union(union) = kind(&schema, "/m:either") else {
        panic!()
    };
    assert!(
        union
            .flat
            .iter()
            .map(|&ty| schema[ty].kind.name())
            .eq(["boolean", "uint64"])
    );
    assert!(schema[schema.module("t").unwrap()].implemented);
}

#[test]
fn a_grouping_takes_its_users_namespace_and_keeps_its_own_identities() {
    let schema = clean(compiler(&[
        module(
            "m",
            "import t { prefix t; } identity red { base t:colour; }
            container wall { uses t:paint { augment coat { leaf primer { type empty; } }
              refine coat/layers { default 2; } refine coat { presence yes; config false; } } }",
        ),
        module(
            "t",
            "identity colour; identity red { base colour; } leaf unused { type string; }
            grouping paint { leaf colour { type identityref { base colour; } default red; }
              container coat { leaf layers { type uint8; default 1; } } }",
        ),
    ]));
    assert_eq!(defaults(&schema, "/m:wall/colour"), ["t:red"]);
    assert_eq!(defaults(&schema, "/m:wall/coat/layers"), ["2"]);
    assert!(node(&schema, "/m:wall/coat").presence && !node(&schema, "/m:wall/coat/primer").config);
    assert_eq!(schema.node("/t:unused"), None);
}

#[test]
fn defaults_become_canonical() {
    for (ty, written, canonical) in [
        ("uint8;", "0xfF", "255"),
        ("int8;", "-010", "-8"),
        ("int8;", "+0", "0"),
        ("string;", "010", "010"),
        ("decimal64 { fraction-digits 3; }", "010.50", "10.5"),
        ("union { type uint8; type string; }", "0x10", "16"),
        ("union { type uint8; type string; }", "0x100", "0x100"),
        ("bits { bit a; bit b; }", "'b  a'", "a b"),
    ] {
        let schema = schema_of(&format!("leaf x {{ type {ty} default {written}; }}"));
        assert_eq!(defaults(&schema, "/m:x"), [canonical]);
    }
}

#[test]
fn strings_follow_the_rules_of_quoting() {
    let schema = schema_of(
        "leaf x { type string; default\n  \"a\\t\\\"b \n     c\" + /* d */ '\\n' // e\n + \"//\"; }",
    );
    assert_eq!(defaults(&schema, "/m:x"), ["a\t\"b\n  c\\n//"]);
}

#[test]
fn features_choose_nodes() {
    let texts = [module(
        "m",
        "feature a; feature b { if-feature 'not a'; } feature c;
        leaf a { if-feature a; type empty; } leaf b { if-feature b; type empty; }
        leaf mixed { if-feature 'b or (a and not c)'; type empty; }",
    )];
    for (features, expected) in [
        ("*", &["a"][..]),
        ("a", &["a", "mixed"]),
        ("b", &["b", "mixed"]),
        ("c", &[]),
    ] {
        let schema = clean(compiler(&texts).features("m", [features]));
        assert_eq!(
            schema
                .nodes()
                .skip(1)
                .map(|id| &*schema[id].name)
                .collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn of_features_that_exclude_each_other_the_first_wins() {
    let body = "feature a { if-feature 'not b'; } feature b { if-feature 'not a'; }";
    let schema = compiler(&[module("m", body)]).compile().unwrap().schema;
    assert_eq!(
        schema[schema.module("m").unwrap()].features,
        [("a".into(), true), ("b".into(), false)]
    );
}

#[test]
fn deviations_change_and_remove() {
    let schema = clean(compiler(&[
        module("d", "import m { prefix m; }
            deviation /m:l/m:gone { deviate not-supported; }
            deviation /m:l/m:x { deviate replace { type int8; default -1; } deviate delete { must 'true()'; } }
            deviation /m:l { deviate add { max-elements 4; unique x; } }"),
        module("m", "list l { key k; leaf k { type string; } leaf gone { type string; }
            leaf x { type string; default a; must 'true()'; } }"),
    ]));
    assert_eq!(schema.node("/m:l/gone"), None);
    assert_eq!(
        (kind(&schema, "/m:l/x").name(), defaults(&schema, "/m:l/x")),
        ("int8", vec!["-1"])
    );
    assert!(node(&schema, "/m:l/x").musts.is_empty());
    assert_eq!(
        (
            node(&schema, "/m:l").max_elements,
            node(&schema, "/m:l").unique.len()
        ),
        (Some(4), 1)
    );
}

#[test]
fn an_augment_that_is_turned_off_implements_nothing() {
    let modules = [
        module(
            "a",
            "import b { prefix b; } feature f; augment /b:x { if-feature f; leaf y { type int8; } }",
        ),
        module("b", "container x;"),
    ];
    assert!(clean(compiler(&modules)).node("/b:x/a:y").is_some());
    assert!(
        clean(compiler(&modules).features("a", [""; 0]))
            .node("/b:x")
            .is_none()
    );
}

#[test]
fn an_augment_is_not_blamed_for_what_others_make_mandatory() {
    let schema = clean(compiler(&[
        module(
            "d",
            "import a { prefix a; } import b { prefix b; }
            augment /a:c/b:x { when b:t; leaf m { type int8; mandatory true; } }
            deviation /a:c/b:y { deviate add { mandatory true; } }",
        ),
        module(
            "b",
            "import a { prefix a; }
            augment /a:c { container x { leaf t { type int8; } } leaf y { type int8; } }",
        ),
        module("a", "container c;"),
    ]));
    assert!(node(&schema, "/a:c/b:x/d:m").mandatory && node(&schema, "/a:c/b:y").mandatory);
}
