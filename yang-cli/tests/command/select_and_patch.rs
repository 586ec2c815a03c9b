//! `yang select` and `yang patch`.

use serde_json::json;

use crate::Desk;

const OLD: &str = r#"{"m:c": {"port": [{"name": "a", "mtu": 1400}, {"name": "b"}]}}"#;

fn desk() -> Desk {
    let module = "container c { list port { key name; max-elements 3; leaf name { type string; }
                    leaf mtu { type uint16; default 1500; } } }";
    Desk::new().with_module(module).with("old.json", OLD)
}

fn patch(edit: serde_json::Value) -> String {
    json!({"ietf-yang-patch:yang-patch": {"patch-id": "p", "edit": [edit]}}).to_string()
}

#[test]
fn select_prints_a_value_plainly() {
    let desk = desk();
    for (words, printed) in [
        ("sum(//mtu)", "2900\n"),
        ("sum(//mtu) --explicit", "1400\n"),
        ("string(/m:c/port[2]/name)", "b\n"),
        ("string(//none)", "\n"),
        ("count(//port)>2", "false\n"),
    ] {
        assert_eq!(
            desk.run(&format!("select -p . {words} -"), OLD).text(),
            printed
        );
    }
}

#[test]
fn select_prints_nodes_as_a_document() {
    let desk = desk();
    let select = |words: &str| desk.run(&format!("select -m m.yang {words} old.json"), "");
    assert_eq!(
        select("//mtu[.>1400]").json(),
        json!({"m:c": {"port": [{"name": "b", "mtu": 1500}]}})
    );
    assert_eq!(select("//port[mtu=1]").json(), json!({}));
    assert_eq!(
        select("--to xml --compact //port[1]/name").text(),
        "<c xmlns=\"urn:m\"><port><name>a</name></port></c>\n"
    );
    select("/n:c").fails(&["\"n\""]);
    select("//port[").fails(&["//port["]);
    let costly = "//*[//*[//*[//*[//*[.=0]]]]]";
    select(&format!("--max-xpath-work 2 {costly}")).fails(&["work"]);
}

#[test]
fn patch_applies_each_form_that_diff_prints() {
    let new = json!({"m:c": {"port": [{"name": "b", "mtu": 9000}, {"name": "c"}]}});
    let desk = desk().with("new.json", new.to_string());
    for form in ["edit-config", "yang-patch", "yang-patch-xml"] {
        let edit = desk
            .run(&format!("diff -p . old.json new.json --to {form}"), "")
            .bytes();
        assert_eq!(
            desk.run("patch -p . old.json -", edit).json(),
            new,
            "{form}"
        );
    }
}

#[test]
fn patch_writes_the_encoding_that_it_read() {
    let edit = patch(json!({"edit-id": "1", "operation": "delete", "target": "/port=a"}));
    let desk = desk().with("edit.json", edit);
    for (format, file) in [("xml", "old.xml"), ("cbor", "old.cbor")] {
        desk.run(
            &format!("convert -p . old.json --to {format} -o {file}"),
            "",
        )
        .bytes();
    }
    let patch = |words| {
        desk.run(
            &format!("patch -m m.yang --resource /m:c {words} edit.json"),
            "",
        )
    };
    patch("--compact -o old.xml old.xml").bytes();
    assert_eq!(
        desk.read("old.xml"),
        "<c xmlns=\"urn:m\"><port><name>b</name></port></c>\n"
    );
    patch("old.cbor").says(2, &["--to"]);
    assert_eq!(
        patch("--to json old.cbor").json(),
        json!({"m:c": {"port": [{"name": "b"}]}})
    );
}

#[test]
fn a_patch_that_fails_or_gives_invalid_data_changes_no_file() {
    let desk = desk();
    let absent = patch(json!({"edit-id": "1", "operation": "delete", "target": "/m:c/port=z"}));
    let too_many = "<c xmlns='urn:m'><port><name>c</name></port><port><name>d</name></port></c>";
    for (edit, words) in [(absent.as_str(), "data-missing"), (too_many, "at most 3")] {
        desk.run("patch -p . old.json - -o old.json", edit)
            .fails(&[words]);
        assert_eq!(desk.read("old.json"), OLD);
    }
}
