//! Each limit gives a refusal, under a cap on memory and processor time.

use crate::{Desk, Ended, finish};

const MILLION: usize = 1_000_000;

impl Desk {
    /// Runs with 512 MiB of address space, 2 MiB of stack and 10 s of processor time.
    fn run_capped(&self, line: &str, input: impl AsRef<[u8]>) -> Ended {
        let cap = "ulimit -v 524288 && ulimit -s 2048 && ulimit -t 10 && exec \"$@\"";
        std::fs::write(self.path("capped"), cap).unwrap();
        finish(
            &mut self.command("sh", &format!("capped YANG {line}")),
            input.as_ref(),
        )
    }
}

#[test]
fn a_million_levels_in_each_encoding() {
    let desk = Desk::new().with_module("anyxml a; anydata b; leaf c { type string; }");
    for name in ["a", "b", "c", "unknown"] {
        let key = [
            &[0xA1, 0x62 + name.len() as u8, b'm', b':'],
            name.as_bytes(),
        ]
        .concat();
        for input in [
            format!(r#"{{"m:{name}": {{"x": {}"#, "[".repeat(MILLION)).into_bytes(),
            format!(r#"{{"m:{name}": {}"#, r#"{"m:b":"#.repeat(MILLION)).into_bytes(),
            format!(r#"<{name} xmlns="urn:m">{}"#, "<b>".repeat(MILLION)).into_bytes(),
            [&key[..], b"\xA1\x61x", &[0x81; MILLION]].concat(),
            [&key[..], &[0x9F; MILLION]].concat(),
            [&key[..], &[0xC6; MILLION]].concat(),
            [&key[..], &[0xA1; MILLION]].concat(),
        ] {
            desk.run_capped("convert -m m.yang -", &input)
                .fails(&["error"]);
            let line = "convert -m m.yang --lenient --keep-unknown --max-depth 1000000 -";
            desk.run_capped(line, &input).fails(&["depth limit"]);
        }
    }
}

#[test]
fn depth_is_adjustable() {
    let desk = Desk::new().with_module("anyxml a;");
    let input = format!(r#"{{"m:a":{}{}}}"#, "[".repeat(200), "]".repeat(200));
    desk.run_capped("convert -m m.yang -", &input)
        .fails(&["depth limit"]);
    let output = desk
        .run_capped("convert -m m.yang --max-depth 250 --compact -", &input)
        .text();
    assert_eq!(output.trim_end(), input);
}

#[test]
fn a_declared_length_allocates_nothing() {
    let desk = Desk::new().with_module("anyxml a; leaf-list b { type binary; }");
    for name in *b"ab" {
        for major in [0x5B, 0x7B, 0x9B, 0xBB] {
            for length in [1 << 32, u64::MAX] {
                let input = [
                    &[0xA1, 0x63, b'm', b':', name, major][..],
                    &length.to_be_bytes(),
                ]
                .concat();
                desk.run_capped("convert -m m.yang -", input)
                    .fails(&["ends before"]);
            }
        }
    }
}

#[test]
fn input_size() {
    let line = "convert LAB --max-input-size 1000000 /dev/zero";
    Desk::new()
        .run_capped(line, "")
        .fails(&["limit of 1000000 bytes"]);
}

#[test]
fn warnings() {
    let members: Vec<_> = (0..20_000)
        .map(|index| format!(r#""v:n{index}": 1"#))
        .collect();
    let input = format!("{{{}}}", members.join(","));
    Desk::new()
        .run_capped("convert LAB --lenient -", input)
        .fails(&["limit of 10000"]);
    let input = r#"{"lab:values": {"i8": "1", "i16": "1"}}"#;
    Desk::new()
        .run_capped("convert LAB --lenient --max-warnings 1 -", input)
        .fails(&["limit of 1"]);
}

#[test]
fn xml_attributes() {
    let attributes: String = (0..100_000)
        .map(|index| format!(" xmlns:p{index}='u'"))
        .collect();
    let input = format!("<values xmlns='urn:example:lab'{attributes}/>");
    Desk::new()
        .run_capped("convert LAB -", input)
        .fails(&["1024"]);
}

#[test]
fn xpath_work() {
    let desk = Desk::new().with_module(
        "container c { must 'count(//*[count(//*[count(//*) > 0]) > 0]) > 0'; leaf-list n { type int16; } }",
    );
    let input = format!(r#"{{"m:c": {{"n": {:?}}}}}"#, Vec::from_iter(0..2000));
    desk.run_capped("validate -m m.yang --max-xpath-work 100000 -", input)
        .fails(&["XPath", "limit"]);
}

#[test]
fn modules() {
    let doubling: String = (0..30)
        .map(|n| {
            format!(
                "grouping g{} {{ container a {{ uses g{n}; }} container b {{ uses g{n}; }} }}\n",
                n + 1
            )
        })
        .collect();
    let nested = format!("{}1{}", "(".repeat(100_000), ")".repeat(100_000));
    for (body, flags, why) in [
        (
            format!("grouping g0 {{ leaf a {{ type int8; }} }} {doubling} uses g30;"),
            "",
            "5000000",
        ),
        (
            "leaf a { type int8; } leaf b { type int8; }".to_owned(),
            "--max-schema-size 1",
            "limit",
        ),
        (String::new(), "--max-file-size 10", "limit"),
        ("container a {".repeat(100_000), "", "256"),
        (
            "leaf a { type string { pattern '((a{999}){999}){999}'; } }".to_owned(),
            "",
            "1000000",
        ),
        (
            "leaf a { type string { pattern 'a{20}'; } }".to_owned(),
            "--max-pattern-size 9",
            "limit",
        ),
        (format!("container a {{ must '{nested}'; }}"), "", "64"),
        (
            "container a { must '((((1))))'; }".to_owned(),
            "--max-xpath-depth 2",
            "limit",
        ),
    ] {
        Desk::new()
            .with_module(&body)
            .run_capped(&format!("check m.yang {flags}"), "")
            .fails(&[why]);
    }
}
