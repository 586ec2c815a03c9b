//! Keeping part of a model.

use tempfile::TempDir;
use yang_build::Config;

use crate::{assert_refused, folder, leaves};

fn model() -> (TempDir, Config) {
    let body = "list port { key id; leaf id { type int8; } leaf up { type boolean; config false; }
          leaf vlan { type leafref { path /vlans/id; } must '/vlans/id > 0'; must '. < ../id'; } }
        container vlans { leaf id { type uint16; } }
        rpc ping { input { leaf host { type string; } } }";
    let (dir, config) = folder(&[("m", body)]);
    (dir, config.module("m"))
}

#[test]
fn subtrees_are_kept_or_left_out_and_lists_keep_their_keys() {
    let (_dir, all) = model();
    assert_eq!(
        leaves(&all.clone().only("/m:port/up")),
        ["/m:port/id", "/m:port/up"]
    );
    assert_eq!(
        leaves(&all.clone().only("/m:vlans").only("/m:ping")),
        ["/m:vlans/id", "/m:ping/input/host"]
    );
    assert_eq!(
        leaves(&all.clone().only("/m:port").exclude("/m:port/vlan")),
        ["/m:port/id", "/m:port/up"]
    );
    assert_eq!(
        leaves(&all.config_only(true)),
        ["/m:port/id", "/m:port/vlan", "/m:vlans/id"]
    );
}

#[test]
fn what_looks_at_a_missing_subtree_keeps_its_type_and_loses_its_rule() {
    let (_dir, all) = model();
    let schema = all.exclude("/m:vlans").compile().unwrap().schema;
    let vlan = &schema[schema.node("/m:port/vlan").unwrap()];
    assert_eq!(
        schema[schema.resolve(vlan.ty.unwrap())].kind.name(),
        "uint16"
    );
    assert!(
        vlan.musts
            .iter()
            .map(|must| &*schema[must.condition].source)
            .eq([". < ../id"])
    );
}

#[test]
fn bad_options_are_refused() {
    let (_dir, all) = model();
    let all = || all.clone();
    assert_refused(&all().only("/m:prot"), "did you mean \"/m:port\"");
    assert_refused(&all().exclude("/m:port/id"), "is a key");
    assert_refused(&all().rename("/m:port", "a b"), "cannot rename");
    assert_refused(&all().derive("m:nothing", "Default"), "no typedef");
    assert_refused(&all().extern_module("t", "::other"), "not loaded");
    assert_refused(
        &all().extern_module("m", "other; fn x() {}"),
        "no Rust path",
    );
}

#[test]
fn an_attribute_applies_at_and_below_its_path() {
    let (_dir, all) = model();
    let marked = |config: Config| {
        let bindings = config.bindings().unwrap();
        let text: String = bindings
            .files()
            .map(|(_, bytes)| String::from_utf8_lossy(bytes))
            .collect();
        let items = text.split("#[derive(Marked)]").skip(1);
        items
            .map(|item| item.split_whitespace().nth(2).unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        marked(
            all.clone()
                .derive("/m:port", "Marked")
                .rename("/m:port", "link")
        ),
        ["Link"]
    );
    assert_eq!(
        marked(all.derive("/m:ping", "Marked").exclude("/m:port")),
        ["Input", "Output"]
    );
}

#[test]
fn a_document_names_its_modules() {
    let (_dir, config) = folder(&[
        ("m", "container c { leaf a { type empty; } }"),
        (
            "x",
            "import m { prefix m; } augment /m:c { leaf b { type empty; } }",
        ),
        ("unused", "leaf d { type empty; }"),
    ]);
    for document in [
        r#"{"m:c": {"x:b": [null]}}"#,
        "<c xmlns='urn:m'><b xmlns='urn:x'/></c>",
    ] {
        let config = config.clone().modules_from(document.as_bytes()).unwrap();
        assert_eq!(leaves(&config), ["/m:c/a", "/m:c/x:b"]);
    }
    assert!(config.modules_from(b"<c>").is_err());
}

#[test]
fn the_macros_and_the_command_set_the_options_for_flawed_modules_by_name() {
    let body =
        "feature f; leaf a { if-feature f; type empty; } leaf b { if-feature 'not f'; type empty; }
        leaf c { type nonesuch; }";
    let (_dir, config) = folder(&[("m", body)]);
    let with = |config: &yang_build::Config, name, text| {
        config.clone().option(name, text, "".as_ref()).unwrap()
    };
    let lenient = with(&config.module("m"), "lenient_modules", "true");
    assert_eq!(leaves(&lenient), ["/m:a"]);
    assert_eq!(leaves(&with(&lenient, "features", "m:-f")), ["/m:b"]);
    assert_eq!(
        leaves(&with(&lenient, "ignore_if_feature", "true")),
        ["/m:a", "/m:b"]
    );
    assert_refused(&with(&lenient, "deny_warnings", "true"), "nonesuch");
}

#[test]
fn a_path_that_names_no_node_gets_a_hint() {
    let body = "feature mpls; container top { list port { key id; leaf id { type int8; } }
        container mpls { if-feature mpls; leaf on { type boolean; } } }";
    let (_dir, config) = folder(&[("acme-router", body)]);
    let config = config
        .module("acme-router")
        .disable_features("acme-router", ["mpls"]);
    for (path, hint) in [
        ("/top/port", "did you mean \"/acme-router:top/port\""),
        ("/acme:top/port", "did you mean \"/acme-router:top/port\""),
        ("/acme-router:top/port[id='1']", "leave out the keys"),
        (
            "/acme-router:top/mpls/on",
            "the feature mpls of acme-router is off",
        ),
    ] {
        assert_refused(&config.clone().typed(path), hint);
    }
}
