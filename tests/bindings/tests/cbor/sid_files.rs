//! SID files (RFC 9595).

use serde_json::{Value, json};
use yang_runtime::Schema;
use yang_runtime::schema::SidItem;
use yang_runtime::sid::{SidFile, assign};
use yang_test_support::{assert_fails, schema_of};

const FIRST: &str = "revision 2020-01-01; feature f; identity i;
    container c { choice x { leaf x { type int8; } } leaf a { type int8; } }
    rpc r { input { leaf n { type int8; } } }";

fn file(items: &[(&str, &str, u64)]) -> SidFile {
    let item = |&(namespace, identifier, sid): &(&str, &str, u64)| json!({"namespace": namespace, "identifier": identifier, "sid": sid.to_string()});
    let file = json!({"ietf-sid-file:sid-file": {
        "module-name": "m",
        "assignment-range": [{"entry-point": "10", "size": "30"}],
        "item": items.iter().map(item).collect::<Vec<_>>(),
    }});
    SidFile::parse(file.to_string().as_bytes()).unwrap()
}

/// The SID, identifier and status of each item.
fn items(file: &SidFile) -> Vec<String> {
    let file: Value = serde_json::from_str(&file.to_json()).unwrap();
    let line = |item: &Value| {
        ["sid", "identifier", "status"]
            .map(|name| item[name].as_str().unwrap_or("-"))
            .join(" ")
    };
    file["ietf-sid-file:sid-file"]["item"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect()
}

fn sid_of(schema: &Schema, file: &SidFile, path: &str) -> Option<u64> {
    assign(schema, [file])
        .unwrap()
        .sid(SidItem::Node(schema.node(path).unwrap()))
}

#[test]
fn every_layout_is_read() {
    let schema = schema_of(FIRST);
    let plain = file(&[("data", "/m:c/x", 12)]);
    let with_choices = file(&[
        ("data", "/m:c/x", 10),
        ("data", "/m:c/x/x", 11),
        ("data", "/m:c/x/x/x", 12),
    ]);
    let unwrapped = r#"{"module-name": "m", "assignment-ranges": [{"entry-point": 10, "size": 5}],
        "items": [{"namespace": "data", "identifier": "/m:c/x", "sid": 12}]}"#;
    let utf16: Vec<_> = format!("\u{FEFF}{unwrapped}\r\n")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let instance = format!(
        r#"{{"ietf-yang-instance-data:instance-data-set": {{"content-data": {}}}}}"#,
        plain.to_json()
    );
    let older = [unwrapped.as_bytes(), &utf16, instance.as_bytes()]
        .map(|bytes| SidFile::parse(bytes).unwrap());
    for file in [plain, with_choices].iter().chain(&older) {
        assert_eq!(sid_of(&schema, file, "/m:c/x"), Some(12));
        assert_eq!(sid_of(&schema, file, "/m:c/a"), None);
        assert_eq!(SidFile::parse(file.to_json().as_bytes()).unwrap(), *file);
    }
}

#[test]
fn a_new_file_is_in_the_order_of_the_rfc() {
    let file = SidFile::generate(&schema_of(FIRST), "m", 100..120).unwrap();
    let expected = [
        "100 m",
        "101 i",
        "102 f",
        "103 /m:c",
        "104 /m:c/a",
        "105 /m:c/x",
        "106 /m:r",
        "107 /m:r/input",
        "108 /m:r/input/n",
        "109 /m:r/output",
    ];
    assert_eq!(
        items(&file),
        expected.map(|item| format!("{item} unstable"))
    );
    assert_eq!((file.module(), file.revision()), ("m", Some("2020-01-01")));
}

#[test]
fn an_update_never_renumbers_or_reuses() {
    let first = schema_of(FIRST);
    let mut file = SidFile::generate(&first, "m", 100..111).unwrap();
    let before = file.clone();
    file.update(&first, None).unwrap();
    assert_eq!(file, before);

    let second = FIRST
        .replace("leaf a {", "leaf b { type int8; } leaf A {")
        .replace("2020", "2021");
    let second = schema_of(&second);
    assert_fails(file.update(&second, None), &["1 more SID"]);
    assert_fails(file.update(&second, Some(110..120)), &["overlap"]);
    assert_eq!(file, before);

    file.update(&second, Some(500..510)).unwrap();
    let mut expected = items(&before);
    expected[4] = "104 /m:c/a obsolete".to_owned();
    expected.extend([
        "110 /m:c/A unstable".to_owned(),
        "500 /m:c/b unstable".to_owned(),
    ]);
    assert_eq!(
        (items(&file), file.revision()),
        (expected, Some("2021-01-01"))
    );

    file.update(&first, None).unwrap();
    assert_eq!(sid_of(&first, &file, "/m:c/a"), Some(104));
    assert_eq!(items(&file)[4], "104 /m:c/a unstable");
}

#[test]
fn ranges_that_overlap_give_no_sid_twice() {
    let range = json!({"entry-point": "1", "size": "6"});
    let text = json!({"module-name": "m", "assignment-range": [range, range]}).to_string();
    let mut file = SidFile::parse(text.as_bytes()).unwrap();
    assert_fails(file.update(&schema_of(FIRST), None), &["4 more SIDs"]);
}

#[test]
fn an_update_keeps_the_layout_with_choices() {
    let mut file = file(&[("data", "/m:c/x/x/x", 10)]);
    file.update(
        &schema_of(&FIRST.replace("choice x {", "choice x { leaf y { type int8; }")),
        None,
    )
    .unwrap();
    let items = items(&file);
    assert_eq!(items[0], "10 /m:c/x/x/x -");
    assert!(
        items.iter().any(|item| item.contains(" /m:c/x/y/y ")),
        "{items:?}"
    );
}

#[test]
fn structures_are_numbered_and_found_again() {
    let schema = yang_test_support::schema_of(
        "import ietf-restconf { prefix rc; } import ietf-yang-structure-ext { prefix sx; }
        rc:yang-data d { container t { leaf a { type int8; } } }
        sx:structure s { leaf a { type int8; } }",
    );
    let file = SidFile::generate(&schema, "m", 1..9).unwrap();
    let expected = ["1 m", "2 /m:s", "3 /m:s/a", "4 /m:t", "5 /m:t/a"];
    assert_eq!(
        items(&file),
        expected.map(|item| format!("{item} unstable"))
    );
    assert_eq!(assign(&schema, [&file]).unwrap().iter().count(), 4);
}

#[test]
fn a_yang_data_is_named_where_its_path_is_taken() {
    let schema = schema_of(
        "import ietf-restconf { prefix rc; } container c; rc:yang-data d { container c; }",
    );
    let file = SidFile::generate(&schema, "m", 1..9).unwrap();
    assert_eq!(
        items(&file),
        ["1 m unstable", "2 /m:c unstable", "3 /m:d/c unstable"]
    );
    assert_eq!(assign(&schema, [&file]).unwrap().iter().count(), 2);
}

#[test]
fn conflicts_are_refused() {
    let schema = schema_of(FIRST);
    let shared = file(&[("data", "/m:c", 10), ("identity", "i", 10)]);
    assert_fails(assign(&schema, [&shared]), &["SID 10", "/m:c", "\"i\""]);
    assert_fails(shared.clone().update(&schema, None), &["SID 10"]);
    let files = [10, 11].map(|sid| file(&[("data", "/m:c", sid)]));
    assert_fails(assign(&schema, &files), &["/m:c", "10 and 11"]);
    let foreign = SidFile::parse(br#"{"module-name": "other"}"#).unwrap();
    assert_fails(assign(&schema, [&foreign]), &["other", "not loaded"]);
}

#[test]
fn a_bad_file_is_explained() {
    let with = |member: &str| format!(r#"{{"module-name": "m", {member}}}"#);
    let item = |sid| {
        with(&format!(
            r#""item": [{{"namespace": "data", "identifier": "/m:c", "sid": "{sid}"}}]"#
        ))
    };
    for (text, why) in [
        (String::new(), "empty"),
        ("<html><body>404</body></html>".to_owned(), "HTML"),
        ("{}".to_owned(), "module-name"),
        (with(""), "comma"),
        (item("0"), "from 1 up"),
        (item("9223372036854775808"), "63 bits"),
        (
            with(r#""sid-file-version": 4294967296"#),
            "sid-file-version",
        ),
        (
            with(r#""assignment-range": [{"entry-point": "9223372036854775807", "size": "2"}]"#),
            "63 bits",
        ),
    ] {
        assert_fails(SidFile::parse(text.as_bytes()), &[why]);
    }
}
