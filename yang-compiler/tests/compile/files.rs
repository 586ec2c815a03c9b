//! Finding files, and reading them however they were saved.

use std::fs;

use yang_compiler::Compiler;

use crate::{assert_refused, clean, defaults, kind, module, node, old, outline};

const YANG: &str = "module m {\n  namespace urn:m;\n  prefix m;\n  leaf a {\n    type string;\n    default \"caf\u{e9}\n             noir\";\n  }\n}\n";

fn saved(file: &str, bytes: impl Into<Vec<u8>>) -> Compiler {
    Compiler::new().source(file, bytes).module("m")
}

#[test]
fn every_way_to_save_a_file_gives_the_same_schema() {
    let marked = format!("\u{FEFF}{}", YANG.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let forms: [Vec<u8>; 7] = [
        YANG.into(),
        YANG.replace('\n', "\r").into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(YANG, u16::to_le_bytes),
        YANG.chars().map(|c| c as u8).collect(),
    ];
    for bytes in forms {
        assert_eq!(
            defaults(&clean(saved("m.yang", bytes)), "/m:a"),
            ["caf\u{e9}\nnoir"]
        );
    }
}

#[test]
fn windows_punctuation_is_read() {
    let bytes = b"module m { namespace m; prefix m; leaf a { type string; default \x80\x93\x96\x9F\xA3; } }";
    assert_eq!(defaults(&clean(saved("m.yang", bytes)), "/m:a"), ["€“–Ÿ£"]);
}

#[test]
fn yin_is_read() {
    let yin = r#"<?xml version="1.0"?>
        <module name="m" xmlns="urn:ietf:params:xml:ns:yang:yin:1" xmlns:x="urn:m">
          <namespace uri="urn:m"/><prefix value="m"/>
          <extension name="note"><argument name="text"><yin-element value="true"/></argument></extension>
          <leaf name="a">
            <type name="int8"/><default value="0x10"/>
            <description><text>a &lt; <![CDATA[<b>]]></text></description>
            <must condition=". &gt; 1"><error-message><value>too low</value></error-message></must>
            <x:note><x:text>kept</x:text></x:note>
          </leaf>
        </module>"#;
    let schema = clean(saved("m.yin", yin));
    let leaf = node(&schema, "/m:a");
    assert_eq!(defaults(&schema, "/m:a"), ["16"]);
    assert_eq!(
        leaf.docs.as_ref().unwrap().description.as_deref(),
        Some("a < <b>")
    );
    assert_eq!(leaf.musts[0].error.message.as_deref(), Some("too low"));
    assert_eq!(
        (
            &*leaf.extensions[0].keyword,
            leaf.extensions[0].argument.as_deref()
        ),
        ("m:note", Some("kept"))
    );
}

#[test]
fn what_is_no_module_is_named() {
    assert_refused([
        (saved("m.yang", ""), "no module"),
        (saved("m.yang", "<!DOCTYPE html><html>"), "HTML page"),
        (saved("m.yang", &YANG[..YANG.len() - 3]), "never closed"),
        (saved("m.yang", old("other", "")), "holds \"other\""),
    ]);
}

#[test]
fn no_cut_of_a_module_panics() {
    let text = fs::read("../tests/conformance/modules/lab-types.yang").unwrap();
    for end in (0..text.trim_ascii_end().len()).step_by(7) {
        let cut = Compiler::new()
            .source("lab-types.yang", &text[..end])
            .module("lab-types");
        assert!(cut.compile().is_err(), "{end}");
    }
}

#[test]
fn a_bare_name_takes_the_newest_revision_in_any_subfolder() {
    let dir = tempfile::tempdir().unwrap();
    fs::create_dir(dir.path().join("below")).unwrap();
    for (file, year, ty) in [
        ("m@2019-01-01", 2019, "int8"),
        ("below/m", 2021, "int32"),
        ("m@2020-01-01", 2020, "int16"),
    ] {
        let text = old(
            "m",
            &format!("revision {year}-01-01; leaf a {{ type {ty}; }}"),
        );
        fs::write(dir.path().join(format!("{file}.yang")), text).unwrap();
    }
    let named = |name: &str| Compiler::new().search_dir(dir.path()).module(name);
    let file = dir.path().join("m@2020-01-01.yang");
    for (name, ty) in [
        ("m", "int32"),
        ("m@2019-01-01", "int8"),
        (file.to_str().unwrap(), "int16"),
    ] {
        assert_eq!(kind(&clean(named(name)), "/m:a").name(), ty);
    }
    assert_refused([
        (
            named("m@2000-01-01"),
            "the revisions there are 2019-01-01, 2020-01-01, 2021-01-01",
        ),
        (named("m").module("m@2019-01-01"), "only one of"),
        (
            named("m").search_dir("no-such-folder"),
            "cannot search no-such-folder",
        ),
    ]);
}

#[test]
fn no_named_file_is_passed_over_in_silence() {
    let sub = "submodule s { yang-version 1.1; belongs-to a { prefix a; } }";
    let files = Compiler::new()
        .source("old/a.yang", module("a", "include s;"))
        .source("new/a.yang", module("a", "include s; container c;"))
        .source("bare/a.yang", module("a", ""))
        .source("new/s.yang", sub);
    let named = |paths: [&str; 2]| paths.into_iter().fold(files.clone(), Compiler::module);
    assert!(
        clean(named(["new/s.yang", "new/a.yang"]))
            .node("/a:c")
            .is_some()
    );
    for (second, why) in [
        ("new/a.yang", "bare/a.yang is the same"),
        ("new/s.yang", "not include"),
    ] {
        let warnings = named(["bare/a.yang", second]).compile().unwrap().warnings;
        assert!(warnings[0].message().contains(why), "{warnings:?}");
    }
}

#[test]
fn an_extension_in_yin_may_be_in_a_default_namespace() {
    let yin = r#"<module name="a" xmlns="urn:ietf:params:xml:ns:yang:yin:1">
        <namespace uri="urn:a"/><prefix value="a"/>
        <extension name="note"><argument name="text"/></extension>
        <container name="c"><note xmlns="urn:a" text="kept"/></container></module>"#;
    let schema = clean(Compiler::new().source("a.yin", yin).module("a"));
    let note = &node(&schema, "/a:c").extensions[0];
    assert_eq!(
        (&*note.keyword, note.argument.as_deref()),
        ("a:note", Some("kept"))
    );
}

#[test]
fn a_folder_stands_for_the_newest_revision_of_every_module_in_it() {
    let dir = tempfile::tempdir().unwrap();
    fs::create_dir(dir.path().join("below")).unwrap();
    let write = |file: &str, text: String| fs::write(dir.path().join(file), text).unwrap();
    write("a.yang", old("a", "include s;"));
    write(
        "s.yang",
        "submodule s { belongs-to a { prefix a; } container c; }".to_owned(),
    );
    write(
        "below/other-name.yang",
        old(
            "b",
            "import a { prefix a; } revision 2020-01-01; augment /a:c { container new; }",
        ),
    );
    let folder = Compiler::new().module(dir.path().to_str().unwrap());
    assert_eq!(outline(&clean(folder.clone())), "c c/b:new");

    write(
        "b@2019-01-01.yang",
        old("b", "revision 2019-01-01; container old;"),
    );
    let compiled = folder.compile().unwrap();
    assert_eq!(outline(&compiled.schema), "c c/b:new");
    assert!(matches!(&compiled.warnings[..], [only] if only.message().contains("in its place")));

    write("bad.yang", old("bad", "leaf a { type nonesuch; }"));
    let empty = tempfile::tempdir().unwrap();
    assert_refused([
        (folder, "nonesuch"),
        (
            Compiler::new().module(empty.path().to_str().unwrap()),
            "no .yang or .yin file",
        ),
    ]);
}
