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
        (&STATE.replace("\"m\"", "\"../m\""), "no valid name"),
        (
            &STATE.replacen("2020", "1999", 1),
            "cannot find the module \"m@1999-01-01\"",
        ),
        (
            &STATE.replace("\"on\"", "\"onn\""),
            "has no feature \"onn\"",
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
