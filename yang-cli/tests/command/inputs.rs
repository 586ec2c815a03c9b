//! What people save and devices send.

use serde_json::{Value, json};
use yang_test_support::{hex, unhex};

use crate::{Desk, run};

const JSON: &str = "{\"lab:values\": {\n\"i8\": 3,\n\"text\": \"é€\"\n}}\n";
const XML: &str = "<values xmlns=\"urn:example:lab\">\n<i8>3</i8>\n<text>é€</text>\n</values>\n";

/// `text` in each way that it gets saved.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        marked.into(),
        text.replace('\n', "\r\n").into(),
        format!("\n  {text}]]>]]>\n").into(),
    ]
}

#[test]
fn saved_files_read_like_the_clean_one() {
    let declared = |encoding| format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n{XML}");
    let (before, after) = declared("windows-1252")
        .split_once("é€")
        .map(|(a, b)| (a.to_owned(), b.to_owned()))
        .unwrap();
    let mut files = [JSON, XML, &declared("UTF-16")].map(as_saved).concat();
    files.push([before.as_bytes(), b"\xE9\x80", after.as_bytes()].concat());
    files.push(XML.replace(">3<", ">\n  3\n<").into());
    for file in files {
        let found = run("convert LAB -", &file).json();
        assert_eq!(
            found,
            json!({"lab:values": {"i8": 3, "text": "é€"}}),
            "{}",
            hex(&file)
        );
    }
}

#[test]
fn xml_is_read_in_the_code_page_that_it_declares() {
    let saved = |encoding: &str, text: &[u8]| {
        let declaration = format!("<?xml version='1.0' encoding='{encoding}'?>");
        let start = b"<values xmlns='urn:example:lab'><text>";
        [declaration.as_bytes(), start, text, b"</text></values>"].concat()
    };
    let cases: [(&str, &[u8], &str); 3] = [
        ("GBK", b"\xBD\xD3\xBF\xDA", "接口"),
        // The second byte of this character is that of a backslash.
        ("Shift_JIS", b"\x95\x5C", "表"),
        ("windows-1251", b"\xEF\xEE\xF0\xF2", "порт"),
    ];
    for (encoding, bytes, text) in cases {
        let found = run("convert LAB -", saved(encoding, bytes)).json();
        assert_eq!(found, json!({"lab:values": {"text": text}}));
    }
    run("convert LAB -", saved("Shift_JIS", b"\x95 ")).fails(&["shift_jis"]);
}

#[test]
fn saved_sid_files_and_yang_libraries_read_like_clean_ones() {
    let sids = "{\"module-name\": \"m\",\n\"item\": [{\"namespace\": \"data\", \"identifier\": \"/m:a\", \"sid\": 5}]}";
    let library = "<modules-state>\n<module><name>m</name></module></modules-state>";
    let desk = |sids: &[u8], library: &[u8]| {
        Desk::new()
            .with_module("leaf a { type int8; }")
            .with("sids", sids)
            .with("library", library)
    };
    let convert = |desk: Desk| {
        desk.run(
            "convert -p . --yang-library library --sid sids --to cbor-sid -",
            r#"{"m:a": 1}"#,
        )
    };
    for (sids, library) in as_saved(sids).iter().zip(as_saved(library)) {
        assert_eq!(hex(&convert(desk(sids, &library)).bytes()), "a10501");
    }
    convert(desk(b"<html><p>Not found", library.as_bytes())).fails(&["sids", "HTML"]);
    convert(desk(sids.as_bytes(), b"")).fails(&["library", "empty"]);
}

#[test]
fn anything_else_is_named() {
    let cases: [(&[u8], &[&str]); 15] = [
        (b"```json\n{}\n```", &["Markdown"]),
        (b"", &["empty"]),
        (b"\xEF\xBB\xBF \r\n", &["empty"]),
        (b"<!DOCTYPE html>\n<html><body>502</body></html>", &["HTML"]),
        (
            b"<?xml version=\"1.0\"?>\n<!DOCTYPE html><html/>",
            &["HTML"],
        ),
        (b"<!DOCTYPE a [<!ENTITY b \"c\">]><a/>", &["DOCTYPE"]),
        (b"HTTP/1.1 200 OK\r\n\r\n{}", &["HTTP headers"]),
        (b"\n#4\n<a/>\n##\n", &["chunk framing"]),
        (b"// saved on Monday\n{}", &["comment", "line 1"]),
        (b"{\"lab:values\": {\n/* off */}}", &["comment", "line 2"]),
        (b"{\"lab:values\": {\"i8\": 1,}}", &["comma"]),
        (b"{\"lab:values\": {\"tags\": [\"a\",]}}", &["comma"]),
        (
            b"{\"lab:values\":\n{\"text\": \"\xE9\"}}",
            &["0xE9", "code page", "line 2"],
        ),
        (b"\x1F\x8B\x08\x00", &["gzip"]),
        (b"\xFF\xFE\0\0{\0\0\0", &["UTF-32"]),
    ];
    for (input, parts) in cases {
        run("convert LAB -", input).fails(parts);
        run("convert LAB --lenient -", input).fails(parts);
    }
    run("convert LAB missing.json", "").fails(&["missing.json"]);
}

#[test]
fn a_peers_error_names_the_data_node() {
    let reply = r#"<rpc-reply xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"
        xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns:x="urn:example:lab"><rpc-error>
        <error-tag>in-use</error-tag>
        <error-path>/nc:rpc/nc:edit-config/nc:config/x:values/x:i8</error-path>
        </rpc-error></rpc-reply>"#;
    run("convert LAB -", reply).fails(&["input: /lab:values/i8: ", "in-use"]);
}

#[test]
fn secrets_are_not_echoed() {
    let system = |inside: Value| json!({"router:system": inside}).to_string().into_bytes();
    let communities = |list: Value| system(json!({"secrets": {"community": list}}));
    let xml = |inside| format!("<system xmlns='urn:example:router'>{inside}</system>").into_bytes();
    let mut cbor = unhex("a1 6d 726f757465723a73797374656d a1 68 70617373776f7264 67");
    cbor.extend(b"hunter2");
    for input in [
        system(json!({"password": "hunter2"})),
        system(json!({"password": ["hunter2"]})),
        system(json!({"password": {"hunter2": "hunter2"}})),
        system(json!({"secrets": "hunter2"})),
        communities(json!([{"name": "hunter2", "pin": "hunter2"}])),
        communities(json!([{"name": "hunter2"}, {"name": "hunter2"}])),
        communities(json!({"name": "hunter2"})),
        communities(json!(["hunter2"])),
        communities(json!([{"name": "a", "pim": "hunter2"}])),
        xml("<password>hunter2</password>"),
        xml("<secrets>hunter2</secrets>"),
        xml("<secrets><community><name>hunter2</name><pin>hunter2</pin></community></secrets>"),
        cbor,
    ] {
        for flags in ["", "--lenient"] {
            let messages = run(&format!("convert ROUTER {flags} -"), &input).messages;
            assert!(
                messages.contains("/router:system") && !messages.contains("hunter2"),
                "{messages}"
            );
        }
    }
}

#[test]
fn messages_shorten_values_and_escape_controls() {
    let hostile = format!("\u{1B}[2J\u{9B}\n{}", "x".repeat(100_000));
    for values in [
        json!({"i8": hostile}),
        json!({&hostile: 1}),
        json!({"medium": hostile}),
    ] {
        let messages = run("convert LAB -", json!({"lab:values": values}).to_string()).fails(&[]);
        assert!(
            messages.len() < 600 && !messages.trim_end().contains(char::is_control),
            "{messages:.800}"
        );
    }
}

#[test]
fn lenient_mode_mends_or_skips_and_says_so() {
    let values = |inside: &str| format!(r#"{{"lab:values": {{{inside}}}}}"#).into_bytes();
    let xml = |inside| format!("<values xmlns='urn:example:lab'>{inside}</values>").into_bytes();
    let cbor = |inside| unhex(&format!("a1 6a 6c61623a76616c756573 {inside}"));
    for (input, expected, parts) in [
        (
            values(r#""d18": 0.123456789012345678"#),
            json!({"d18": "0.123456789012345678"}),
            ["/d18", "0.1234"],
        ),
        (
            values(r#""u64": 1.8446744073709551615e19"#),
            json!({"u64": "18446744073709551615"}),
            ["/u64", "1.84"],
        ),
        (
            values(r#""d2": 1.005, "i8": 1"#),
            json!({"i8": 1}),
            ["/d2", "1.005"],
        ),
        (
            values(r#""text": 1.50"#),
            json!({"text": "1.50"}),
            ["/text", "1.50"],
        ),
        (
            values(r#""tags": "a""#),
            json!({"tags": ["a"]}),
            ["/tags", "array"],
        ),
        (
            values(r#""seen": [1, 300, 2]"#),
            json!({"seen": [1, 2]}),
            ["/seen", "300"],
        ),
        (
            values(r#""mark": null"#),
            json!({"mark": [null]}),
            ["/mark", "null"],
        ),
        (
            values(r#""medium": "copper", "i8": 1"#),
            json!({"i8": 1}),
            ["lab-ext:copper", "lab-types:copper"],
        ),
        (
            xml("<i8 xmlns:v='urn:v' v:changed='1'>1</i8>"),
            json!({"i8": 1}),
            ["/i8", "changed"],
        ),
        (
            xml("<flag>True</flag>"),
            json!({"flag": true}),
            ["/flag", "True"],
        ),
        (
            xml("<medium>lt:fibre</medium>"),
            json!({"medium": "lab-types:fibre"}),
            ["/medium", "lt:fibre"],
        ),
        (
            xml("<new><a>1</a></new><i8>1</i8>"),
            json!({"i8": 1}),
            ["new", "line 1"],
        ),
        (cbor("a1 62 6938 61 37"), json!({"i8": 7}), ["/i8", "byte"]),
        (
            cbor("a1 62 6432 f9 3e00"),
            json!({"d2": "1.5"}),
            ["/d2", "1.5"],
        ),
        (
            cbor("a1 65 7370656564 63 323547"),
            json!({"speed": "25G"}),
            ["/speed", "25G"],
        ),
        (
            cbor("a2 18 63 81 00 62 6938 01"),
            json!({"i8": 1}),
            ["99", "byte"],
        ),
    ] {
        let lenient = run("convert LAB --lenient -", &input);
        let refusal = run("convert LAB -", &input).fails(&[]);
        assert_eq!(
            refusal.contains("--lenient"),
            !lenient.messages.contains("skipped"),
            "{refusal}"
        );
        let output = lenient.warns(&parts);
        assert_eq!(
            serde_json::from_str::<Value>(&output).unwrap(),
            json!({"lab:values": expected})
        );
    }
}

#[test]
fn many_warnings_of_one_kind_are_summed_up() {
    let mut ports: Vec<_> = (0..50)
        .map(|id| json!({"slot": "a", "id": id, "mtu": "9"}))
        .collect();
    ports.push(json!({"slot": "keyless"}));
    let ended = run(
        "convert LAB --lenient -",
        json!({"lab:net": {"port": ports}}).to_string(),
    );
    assert_eq!(ended.messages.lines().count(), 4, "{}", ended.messages);
    let output = ended.warns(&["[slot='a'][id='0']/mtu", "47 more", "key"]);
    assert!(output.matches("\"mtu\": 9").count() == 50 && !output.contains("keyless"));
}

#[test]
fn unknown_members_are_kept_for_their_own_encoding_only() {
    let json = br#"{"lab:values":{"i8":1,"v:x":[1.50,{"y":null}]}}"#;
    let xml = br#"<values xmlns="urn:example:lab"><i8>1</i8><x xmlns="urn:v" a="b"><y>1</y></x></values>"#;
    let cbor = unhex("a1 6a 6c61623a76616c756573 a2 62 6938 01 63 763a78 c1 41 00");
    for (format, other, input) in [
        ("json", "xml", &json[..]),
        ("xml", "cbor", xml),
        ("cbor", "xml", &cbor),
    ] {
        let kept = run(
            &format!("convert LAB --keep-unknown --compact --to {format} -"),
            input,
        );
        kept.says(0, &["warning", "/lab:values"]);
        assert_eq!(kept.output.trim_ascii_end(), input);
        run(&format!("convert LAB --keep-unknown --to {other} -"), input).says(0, &["left out"]);
    }
}
