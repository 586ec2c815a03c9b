//! The other subcommands, help, and bad usage.

use serde_json::json;

use crate::{Desk, run};

const MODULE: &str = "feature f;
    container c { leaf a { type int8; must '. > 0'; } leaf b { if-feature f; type string; } }";

fn desk() -> Desk {
    Desk::new().with_module(MODULE)
}

#[test]
fn check() {
    assert_eq!(desk().run("check -p . m", "").text(), "");
    desk().run("check -p . absent", "").fails(&["absent"]);
    let faulty = Desk::new().with_module("leaf a { type int9; }\nleaf b { type strin; }");
    faulty
        .run("check m.yang", "")
        .fails(&["m.yang:1:", "int9", "m.yang:2:", "strin"]);
}

#[test]
fn tree_and_features() {
    assert!(desk().run("tree m.yang", "").text().contains("+--rw b?"));
    let without = desk().run("tree m.yang -F m:", "").text();
    assert!(
        without.contains("+--rw a?") && !without.contains("b?"),
        "{without}"
    );
    desk().run("tree m.yang -F m:g", "").fails(&["\"g\""]);
}

#[test]
fn generate() {
    let desk = desk();
    assert!(
        desk.run("generate m.yang", "")
            .text()
            .contains("pub struct Data")
    );
    desk.run("generate m.yang --out src --check", "")
        .fails(&["stale"]);
    desk.run("generate m.yang --out src", "").text();
    desk.run("generate m.yang --out src --check", "").text();
    desk.run("generate m.yang -F m: --out src --check", "")
        .fails(&["stale"]);
}

#[test]
fn validate() {
    let validate = |flags: &str, a: i8| {
        desk().run(
            &format!("validate -m m.yang {flags} -"),
            json!({"m:c": {"a": a}}).to_string(),
        )
    };
    assert_eq!(validate("", 1).text(), "");
    validate("", 0).fails(&["/m:c/a", "must-violation"]);
    validate("--errors netconf", 0).fails(&["<error-app-tag>must-violation<"]);
    validate("--errors restconf-xml", 0).fails(&["<errors "]);
    let errors = validate("--errors restconf-json", 0).fails(&[]);
    let errors: serde_json::Value = serde_json::from_str(&errors).unwrap();
    assert_eq!(
        errors["ietf-restconf:errors"]["error"][0]["error-path"],
        "/m:c/a"
    );

    // A value that its type refuses is reported in the same form.
    let refused = desk().run(
        "validate -m m.yang --errors netconf -",
        r#"{"m:c": {"a": 999}}"#,
    );
    refused.fails(&["<error-tag>invalid-value<"]);
}

#[test]
fn validate_an_operation_against_a_datastore() {
    let desk = Desk::new().with(
        "running",
        r#"{"router:interfaces": {"interface": [{"name": "e0"}]}}"#,
    );
    let ping = |from| {
        let input = json!({"router:ping": {"target": "::1", "from": from}});
        desk.run(
            "validate ROUTER -t rpc --datastore running -",
            input.to_string(),
        )
    };
    ping("e0").text();
    ping("e1").fails(&["from", "e1"]);
}

#[test]
fn diff() {
    let desk = desk()
        .with("old", r#"{"m:c": {"a": 1}}"#)
        .with("new", "<c xmlns='urn:m'><a>2</a></c>");
    assert_eq!(desk.run("diff -m m.yang old old", "").text(), "");
    for (form, part) in [
        ("text", "/m:c/a"),
        ("edit-config", ">2</a>"),
        ("yang-patch", r#""target": "/m:c/a""#),
        ("yang-patch-xml", "<target>/m:c/a</target>"),
    ] {
        let edit = desk
            .run(&format!("diff -m m.yang old new --to {form}"), "")
            .text();
        assert!(edit.contains(part), "{edit}");
    }
}

#[test]
fn an_edit_for_a_server_has_no_state() {
    let desk = desk()
        .with_module("leaf a { type int8; } leaf up { config false; type int8; }")
        .with("old", r#"{"m:a": 1, "m:up": 1}"#)
        .with("new", r#"{"m:a": 2}"#);
    let diff = |flags: &str| desk.run(&format!("diff -m m.yang old new {flags}"), "");
    assert!(diff("--to text").text().contains("/m:up"));
    let patch = diff("--to yang-patch").text();
    assert!(
        patch.contains("/m:a") && !patch.contains("/m:up"),
        "{patch}"
    );
    diff("--to edit-config --content state").says(2, &["would delete configuration"]);
}

#[test]
fn sids_are_for_any_choice_of_features() {
    let desk = desk().with_module("feature f; leaf a { if-feature 'not f'; type int8; }");
    desk.run("sid generate m.yang --range 100:5 -o m.sid", "")
        .text();
    let converted = desk.run(
        "convert -m m.yang -F m: --sid m.sid --to cbor-diag -",
        r#"{"m:a": 1}"#,
    );
    assert_eq!(converted.text(), "{\n  102 / m:a /: 1\n}\n");
}

#[test]
fn sid() {
    let desk = desk();
    desk.run("sid generate m.yang --range 100:4", "")
        .fails(&["1 more SID"]);
    desk.run("sid generate m.yang --range 100:5 -o m.sid", "")
        .text();
    let desk = desk.with_module(&format!("leaf a {{ type int8; }} {MODULE}"));
    let convert = || {
        desk.run(
            "convert -m m.yang --sid m.sid --to cbor-diag -",
            r#"{"m:a": 1, "m:c": {"a": 2}}"#,
        )
    };
    convert().fails(&["/m:a has no SID"]);
    desk.run("sid update -p . m.sid -o m.sid", "")
        .fails(&["m.sid", "1 more SID"]);
    desk.run("sid update -p . m.sid --range 7:1 -o m.sid", "")
        .text();
    assert_eq!(
        convert().text(),
        "{\n  7 / m:a /: 1,\n  102 / m:c /: {\n    1 / a /: 2\n  }\n}\n"
    );
}

#[test]
fn help_has_examples() {
    let names = "check,tree,generate,convert,validate,diff,sid generate,sid update,completions,";
    for name in names.split(',') {
        let help = run(&format!("{name} --help"), "").text();
        let examples = help.split_once("\nExample").expect(name).1;
        assert!(examples.contains(&format!("  yang {name}")), "{help}");
    }
}

#[test]
fn version_and_completions() {
    assert_eq!(
        run("--version", "").text(),
        concat!("yang ", env!("CARGO_PKG_VERSION"), "\n")
    );
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(
            run(&format!("completions {shell}"), "")
                .text()
                .contains("keep-unknown")
        );
    }
}

#[test]
fn bad_usage_has_the_status_2() {
    for (line, why) in [
        ("", "Usage"),
        ("covert", "convert"),
        ("convert -", "-m"),
        ("convert LAB --to yaml -", "cbor-sid"),
        ("convert LAB --parent net[ -", "net["),
        ("convert LAB --operation /lab:net -", "--type"),
        ("convert LAB --envelope netconf -", "--type"),
        ("convert LAB --stand-ins -", "CBOR"),
        ("validate LAB --datastore x -", "--type"),
        ("diff LAB - -", "standard input"),
        ("sid generate LAB --range 1:99", "one module"),
        ("sid generate LAB --range 1", "60000:100"),
    ] {
        run(line, "{}").says(2, &[why]);
    }
}
