//! The model that a YANG library states.

use tempfile::TempDir;
use yang_build::Config;

use crate::{assert_refused, folder, leaves};

const LIBRARY: &str = r#"{"ietf-yang-library:yang-library": {
  "module-set": [
    {"name": "all",
     "module": [{"name": "m", "revision": "2020-01-01", "feature": ["on"], "deviation": ["d"]}, {"name": "d"}],
     "import-only-module": [{"name": "t", "revision": "2020-01-01"}, {"name": "unused", "revision": ""}]},
    {"name": "spare", "module": [{"name": "absent"}]}],
  "schema": [{"name": "s", "module-set": ["all"]}],
  "datastore": [{"name": "ietf-datastores:running", "schema": "s"}]}}"#;

const LIBRARY_XML: &str = r#"<yang-library xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-library">
  <module-set><name>all</name>
    <module><name>m</name><revision>2020-01-01</revision><feature>on</feature><deviation>d</deviation></module>
    <import-only-module><name>t</name><revision>2020-01-01</revision></import-only-module>
  </module-set></yang-library>"#;

const STATE: &str = r#"{"ietf-yang-library:modules-state": {"module": [
  {"name": "m", "revision": "2020-01-01", "feature": ["on"], "conformance-type": "implement",
   "deviation": [{"name": "d", "revision": ""}]},
  {"name": "t", "revision": "2020-01-01", "conformance-type": "import"}]}}"#;

const STATE_XML: &str = r#"<y:modules-state xmlns:y="urn:ietf:params:xml:ns:yang:ietf-yang-library">
  <y:module><y:name>
    m
  </y:name><y:revision>2020-01-01</y:revision><y:feature> on </y:feature>
    <y:deviation><y:name>d</y:name><y:revision/></y:deviation></y:module>
  <y:module><y:name>t</y:name><y:revision>2020-01-01</y:revision><y:conformance-type>import</y:conformance-type></y:module>
</y:modules-state>"#;

const HELLO: &str = r#"<hello xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"><capabilities>
  <capability>urn:ietf:params:netconf:capability:with-defaults:1.0?basic-mode=trim</capability>
  <capability>
    urn:m?revision=2020-01-01&amp;module=m&amp;features=on&amp;deviations=d
  </capability>
  <capability>urn:t?module=t&amp;revision=2020-01-01</capability>
</capabilities></hello>"#;

fn stated(library: impl AsRef<[u8]>) -> (TempDir, Config) {
    let (dir, config) = folder(&[
        ("m@2020-01-01", "import t { prefix t; } revision 2020-01-01; feature on; feature off; uses t:g;
            leaf on { if-feature on; type empty; } leaf off { if-feature off; type empty; } leaf gone { type empty; }"),
        ("m@2021-01-01", "revision 2021-01-01;"),
        ("t@2020-01-01", "revision 2020-01-01; grouping g { leaf old { type empty; } } leaf own { type empty; }"),
        ("t@2021-01-01", "revision 2021-01-01; grouping g { leaf new { type empty; } }"),
        ("d", "import m { prefix m; } deviation /m:gone { deviate not-supported; }"),
    ]);
    let file = dir.path().join("library");
    std::fs::write(&file, library).unwrap();
    (dir, config.yang_library(file))
}

#[test]
fn every_form_gives_revisions_features_and_deviations() {
    let reply = format!(
        "<?xml version=\"1.0\"?>\n<rpc-reply xmlns=\"urn:ietf:params:xml:ns:netconf:base:1.0\" message-id=\"1\"><data>{STATE_XML}</data></rpc-reply>\n]]>]]>"
    );
    let restconf = format!("{{\"ietf-restconf:data\": {LIBRARY}}}");
    for text in [LIBRARY, LIBRARY_XML, STATE, STATE_XML, &reply, &restconf] {
        let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.into(), windows.into_bytes(), utf16] {
            assert_eq!(leaves(&stated(bytes).1), ["/m:old", "/m:on"], "{text}");
        }
    }
}

#[test]
fn features_override_the_library() {
    let (_dir, config) = stated(LIBRARY);
    assert_eq!(leaves(&config.features("m", ["off"])), ["/m:old", "/m:off"]);
}

#[test]
fn a_bad_library_is_named() {
    for (text, expected) in [
        ("", "empty"),
        ("<!DOCTYPE html><html><body>401</body></html>", "HTML"),
        ("{}", "neither a yang-library"),
        ("<hello><capabilities/></hello>", "lists no module"),
        (
            &STATE.replacen("2020", "1999", 1),
            "cannot find the module \"m@1999-01-01\"",
        ),
    ] {
        assert_refused(&stated(text).1, expected);
    }
}

#[test]
fn a_deviation_has_the_revision_that_is_stated() {
    let text = STATE.replace(r#""revision": """#, r#""revision": "2019-01-01""#);
    assert_refused(&stated(text).1, "cannot find the module \"d@2019-01-01\"");
}

#[test]
fn a_hello_gives_the_same_and_implements_all_that_it_lists() {
    assert_eq!(leaves(&stated(HELLO).1), ["/m:old", "/m:on", "/t:own"]);
}

/// Each warning, with its line in the library if it is about that.
fn warnings(config: &Config) -> Vec<(Option<usize>, String)> {
    let warnings = config.compile().unwrap().warnings.into_iter();
    let place = |warning: &yang_build::Diagnostic| {
        let (file, line, _) = warning.location()?;
        file.ends_with("library").then_some(line)
    };
    warnings
        .map(|warning| (place(&warning), warning.message().to_owned()))
        .collect()
}

#[test]
fn what_a_library_gets_wrong_without_doubt_is_a_warning_with_its_line() {
    let json = |entry: &str| STATE.replace("\"import\"}", &format!("\"import\"}},\n{entry}"));
    let xml = |entry: &str| {
        STATE_XML.replace("</y:modules-state>", &format!("{entry}</y:modules-state>"))
    };
    for (text, line, words) in [
        (json(r#"{"revision": "2020-01-01"}"#), 5, "no valid name"),
        (json(r#"{"name": "../m"}"#), 5, "no valid name"),
        (
            json(r#"{"name": "internal", "feature": ["f"]}"#),
            5,
            "\"internal\" is left out",
        ),
        (xml("<y:module><y:name/></y:module>"), 7, "no valid name"),
        (
            xml("<y:module><y:name>internal</y:name></y:module>"),
            7,
            "\"internal\" is left out",
        ),
        (
            STATE.replace(r#"["on"]"#, r#"["on", "onn"]"#),
            2,
            "has no feature \"onn\"",
        ),
    ] {
        let (_dir, config) = stated(&text);
        assert_eq!(leaves(&config), ["/m:old", "/m:on"]);
        let found = warnings(&config);
        assert!(
            matches!(&found[..], [(at, only)] if *at == Some(line) && only.contains(words)),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn a_missing_deviation_or_revision_needs_lenient_modules() {
    for (from, to, expected) in [
        ("\"d\"", "\"internal\"", &["/m:old", "/m:on", "/m:gone"][..]),
        (
            "\"2020-01-01\"",
            r#""\"2020-01-01\"""#,
            &["/m:old", "/m:on"],
        ),
        ("2020-01-01", "2020-00-45", &["/m:old", "/m:on"]),
    ] {
        let (_dir, config) = stated(STATE.replacen(from, to, 1));
        assert_refused(&config, "--lenient-modules");
        let config = config.lenient_modules(true);
        assert_eq!(leaves(&config), expected);
        assert_eq!(warnings(&config).len(), 1);
        assert_refused(&config.deny_warnings(true), "cannot find");
    }
}

#[test]
fn single_features_are_turned_off_on_top_of_the_library() {
    let (_dir, config) = stated(STATE);
    assert_eq!(leaves(&config.clone().features("m", ["-on"])), ["/m:old"]);
    assert_eq!(
        leaves(&config.ignore_if_feature()),
        ["/m:old", "/m:on", "/m:off"]
    );
}

#[test]
fn an_import_without_a_date_takes_the_newest_revision_listed() {
    let text = STATE.replace(
        r#""import"}"#,
        r#""implement"}, {"name": "t", "revision": "2021-01-01", "conformance-type": "import"}"#,
    );
    assert_eq!(leaves(&stated(text).1), ["/m:new", "/m:on", "/t:own"]);
}

#[test]
fn an_import_only_module_is_implemented_for_an_augment_but_not_for_a_deviation() {
    let library = r#"{"modules-state": {"module": [{"name": "m"}, {"name": "t", "conformance-type": "import"}]}}"#;
    for (body, expected) in [
        (
            "augment /t:c { leaf b { type empty; } }",
            &["/t:c/a", "/t:c/m:b"][..],
        ),
        ("deviation /t:c { deviate add { config false; } }", &[]),
    ] {
        let (dir, config) = folder(&[
            ("m", &format!("import t {{ prefix t; }} {body}")),
            ("t", "container c { leaf a { type empty; } }"),
        ]);
        let file = dir.path().join("library");
        std::fs::write(&file, library).unwrap();
        let config = config.yang_library(file);
        assert_eq!(leaves(&config), expected);
        assert!(matches!(&warnings(&config)[..], [(_, only)] if only.contains("only imported")));
    }
}

#[test]
fn configuration_has_the_schema_of_running() {
    let text = LIBRARY
        .replace(
            r#"{"name": "absent"}"#,
            r#"{"name": "m", "revision": "2020-01-01", "feature": ["off"]}"#,
        )
        .replace(
            r#""schema": [{"#,
            r#""schema": [{"name": "o", "module-set": ["all", "spare"]}, {"#,
        )
        .replace(
            r#""datastore": ["#,
            r#""datastore": [{"name": "ietf-datastores:operational", "schema": "o"}, "#,
        );
    let (_dir, config) = stated(text);
    assert_eq!(leaves(&config), ["/m:old", "/m:on", "/m:off"]);
    assert_eq!(
        leaves(&config.clone().datastore("running")),
        ["/m:old", "/m:on"]
    );
    assert_eq!(
        leaves(&config.clone().datastore("startup")),
        leaves(&config)
    );
    let misspelt = config.clone().datastore("runing").compile().unwrap_err();
    assert!(
        misspelt.to_string().contains("no datastore \"runing\""),
        "{misspelt}"
    );
    assert_eq!(leaves(&config.config_only(true)), ["/m:old", "/m:on"]);
}
