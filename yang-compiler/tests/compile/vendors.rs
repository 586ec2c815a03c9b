//! The habits of vendors' modules, which their users cannot edit.

use crate::{compiler, defaults, kind, module, node, old};

#[test]
fn generated_submodules_that_include_each_other_by_date() {
    let part = |name, body| {
        format!(
            "submodule {name} {{ belongs-to Big-oper {{ prefix Big-oper; }} revision 2020-01-01; {body} }}"
        )
    };
    let texts = [
        old("Big-oper", "include Big-oper-sub1 { revision-date 2020-01-01; }
            container nodes { config false; list node { uses STATS-INFO; } }"),
        part("Big-oper-sub1", "include Big-oper-sub2 { revision-date 2020-01-01; }
            grouping STATS-INFO { leaf state { type Link-state; } leaf up { when \"../state = 'up'\"; type Big-oper:Link-state; } }"),
        part("Big-oper-sub2", "typedef Link-state { type enumeration { enum \"up\" { value -1; } } }"),
    ];
    let schema = compiler(&texts).compile().unwrap().schema;
    assert_eq!(
        kind(&schema, "/Big-oper:nodes/node/up").name(),
        "enumeration"
    );
}

#[test]
fn loose_spelling() {
    for (leaf, default) in [
        (
            "type uint16 { range \"1 .. 65535\"; } default \"0x8100\";",
            "33024",
        ),
        ("type int32 { range '-1|1\n..\nmax'; } default -1;", "-1"),
        (
            "type decimal64 { fraction-digits 2; range '0 .. 100.000'; } default 1;",
            "1.0",
        ),
        (
            "type union { type string { pattern \"<.*>|$.*\"; } type uint32; } default 5;",
            "5",
        ),
        (
            "type enumeration { enum 802.3ad; enum \"10G/40G\"; enum \"a b\"; } default 802.3ad;",
            "802.3ad",
        ),
        ("type string{length\"1..2\";}default\"a\"+\"b\";", "ab"),
    ] {
        let schema = compiler(&[old("m", &format!("leaf a {{ {leaf} }}"))])
            .compile()
            .unwrap()
            .schema;
        assert_eq!(defaults(&schema, "/m:a"), [default]);
    }
}

#[test]
fn extensions_that_hold_anything_and_paths_with_deref() {
    let body = "import tool { prefix tool; }
        list port { key ' name\n  unit '; leaf name { type string; } leaf unit { type uint8; }
          tool:action clear { tool:exec \"/bin/x\" { tool:args ''; } input { uses missing; } } }
        leaf name { type leafref { path '/port/name'; } }
        leaf unit { type leafref { path 'deref(../name)/../unit'; } }
        augment '/port' { container extra; }";
    let schema = compiler(&[old("m", body), old("tool", "")])
        .compile()
        .unwrap()
        .schema;
    assert_eq!(node(&schema, "/m:port").children.len(), 3);
    assert_eq!(kind(&schema, "/m:unit").name(), "uint8");
}

#[test]
fn deviations_that_leave_loose_ends() {
    let base = "container c { leaf gone { type int8; } leaf to-gone { type leafref { path ../gone; } }
        leaf retyped { type string; default auto; } leaf sized { type int8; default 1; }
        container state { leaf inner { type int8; config true; } } container sub { container below; } }";
    let deviations = "import m { prefix m; }
        deviation /m:c/m:gone { deviate not-supported; } deviation /m:c/m:gone { deviate not-supported; }
        deviation /m:c/m:sub { deviate not-supported; } deviation /m:c/m:sub/m:below { deviate not-supported; }
        deviation /m:c/m:retyped { deviate replace { type uint8; } }
        deviation /m:c/m:state { deviate replace { config false; } }";
    let compiled = compiler(&[module("d", deviations), module("m", base)])
        .compile()
        .unwrap();
    let schema = &compiled.schema;
    assert_eq!(kind(schema, "/m:c/to-gone").name(), "int8");
    assert!(
        defaults(schema, "/m:c/retyped").is_empty() && !node(schema, "/m:c/state/inner").config
    );
    assert_eq!(compiled.warnings.len(), 3, "{:?}", compiled.warnings);
}
