//! Errors as peers get them and send them, and what errors must not show.

use std::error::Error as _;
use std::io;
use std::sync::{Arc, LazyLock};

use serde_json::{Value, json};
use yang_runtime::{Content, Decoder, Error, Format, MessageKind, Schema, Tree};
use yang_test_support::{assert_fails, schema_of};

const BASE: &str = r#"xmlns="urn:ietf:params:xml:ns:netconf:base:1.0""#;

static SCHEMA: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    schema_of(
        r#"import ietf-netconf-acm { prefix nacm; }
        identity cipher;
        identity hunter2 { base cipher; }
        leaf n { type uint8; }
        list l { key k; leaf k { type string; } leaf v { type uint8; must ". > 1"; } }
        container secret {
          nacm:default-deny-all;
          leaf path { type instance-identifier; }
          leaf word { type enumeration { enum open; } }
          leaf cipher { type identityref { base cipher; } }
        }
        rpc r { input { leaf a { type uint8; } } output { leaf o { type string; } } }
        notification event;"#,
    )
});

fn decoder(text: &str) -> Decoder {
    Decoder::new(Format::detect(text.as_bytes()))
}

fn error_in(text: &str) -> Error {
    match decoder(text).decode_tree(&SCHEMA, text.as_bytes()) {
        Ok(read) => read.value.validate(Content::Config).unwrap_err(),
        Err(error) => error,
    }
}

fn in_restconf(error: &Error) -> Value {
    let errors: Value = serde_json::from_str(&error.to_restconf_json()).unwrap();
    errors["ietf-restconf:errors"]["error"][0].clone()
}

fn message(kind: MessageKind, text: &str) -> Result<(), Error> {
    let mut decoder = decoder(text);
    if kind == MessageKind::Output {
        decoder = decoder.operation("/m:r".parse().unwrap());
    }
    decoder
        .decode_message_tree(&SCHEMA, kind, text.as_bytes())
        .map(drop)
}

#[test]
fn errors_have_the_form_of_rfc_6241() {
    let cut = in_restconf(&error_in("<n"));
    assert_eq!(
        (&cut["error-type"], &cut["error-tag"]),
        (&json!("rpc"), &json!("malformed-message"))
    );

    let foreign = in_restconf(&error_in("<n xmlns='urn:nope'>1</n>"));
    assert_eq!(foreign["error-tag"], "unknown-namespace");
    assert_eq!(
        foreign["error-info"],
        json!({"bad-element": "n", "bad-namespace": "urn:nope"})
    );
    assert_eq!(foreign.get("error-path"), None);

    let annotated = in_restconf(&error_in(r#"{"m:n": 1, "@m:n": {"m:nope": 1}}"#));
    assert_eq!(
        annotated["error-info"],
        json!({"bad-attribute": "nope", "bad-element": "n"})
    );
}

#[test]
fn a_path_for_a_peer_parses_and_names_what_was_sent() {
    let request = format!(r#"<rpc {BASE} message-id="1"><r xmlns="urn:m"><a>x</a></r></rpc>"#);
    let error = message(MessageKind::Input, &request).unwrap_err();
    assert!(
        error.to_rpc_errors().contains(">/m:r/m:a<"),
        "{}",
        error.to_rpc_errors()
    );

    let unquotable = error_in(r#"{"m:l": [{"k": "it's 19\"", "v": 0}]}"#);
    assert!(unquotable.path().unwrap().ends_with("]/v"));
    assert_eq!(in_restconf(&unquotable).get("error-path"), None);
    assert!(
        unquotable
            .to_rpc_errors()
            .contains("<error-path>/</error-path>")
    );
}

#[test]
fn an_envelope_must_fit_its_message() {
    let notification = r#"xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0""#;
    for (kind, text, words) in [
        (
            MessageKind::Input,
            format!("<rpc {BASE}><r xmlns='urn:m'/></rpc>"),
            "missing-attribute",
        ),
        (
            MessageKind::Input,
            format!("<rpc-reply {BASE}><r xmlns='urn:m'/></rpc-reply>"),
            "expected a request",
        ),
        (
            MessageKind::Output,
            format!("<rpc {BASE} message-id='1'><r xmlns='urn:m'/></rpc>"),
            "expected a reply",
        ),
        (
            MessageKind::Output,
            format!("<rpc-reply {BASE}><ok/><o xmlns='urn:m'/></rpc-reply>"),
            "not both",
        ),
        (
            MessageKind::Notification,
            format!("<notification {notification}><event xmlns='urn:m'/></notification>"),
            "eventTime",
        ),
        (
            MessageKind::Notification,
            r#"{"ietf-restconf:notification": {"m:event": {}}}"#.to_owned(),
            "eventTime",
        ),
    ] {
        assert_fails(message(kind, &text), &[words]);
    }
}

#[test]
fn a_peers_error_is_passed_on_whole() {
    let error = error_in(&format!(
        r#"<rpc-error {BASE}><error-path xmlns:p="urn:peer">/p:top/p:item</error-path>
        <error-info xmlns:v="urn:v"><v:a>1</v:a><v:b><v:why>deep</v:why></v:b><v:a>2</v:a></error-info></rpc-error>"#
    ));
    let info = json!({"a": ["1", "2"], "b": {"why": "deep"}});
    assert_eq!(in_restconf(&error)["error-info"], info);
    let xml = error.to_rpc_errors();
    for part in [
        r#"<error-path xmlns:p="urn:peer">/p:top/p:item<"#,
        r#"<v:a xmlns:v="urn:v">2<"#,
        "<v:why>deep<",
    ] {
        assert!(xml.contains(part), "{xml}");
    }
    // And once more, through each of the other forms.
    assert_eq!(
        in_restconf(&error_in(&error.to_restconf_json()))["error-info"],
        info
    );
    assert_eq!(
        in_restconf(&error_in(
            &error_in(&error.to_restconf_json()).to_restconf_xml()
        ))["error-info"],
        info
    );
}

#[test]
fn a_report_grows_in_step_with_its_input() {
    let long_name = json!({"x".repeat(5000): vec![0; 2000]});
    for text in [
        format!(
            "<rpc-error><error-info>{}</error-info></rpc-error>",
            "<a/><b/>".repeat(2000)
        ),
        json!({"ietf-restconf:errors": {"error": [{"error-info": long_name}]}}).to_string(),
    ] {
        let error = error_in(&text);
        for report in [error.to_restconf_json(), error.to_rpc_errors()] {
            assert!(report.len() < 10 * text.len(), "{} bytes", report.len());
        }
    }
}

#[test]
fn nothing_of_a_secret_is_shown() {
    for members in [
        json!({"path": "/m:hunter2"}),
        json!({"path": "/m:l[k='hunter2']/hunter2"}),
        json!({"word": "hunter3"}),
        json!({"cipher": "hunter3"}),
        json!({"word": "open", "@word": {"ietf-yang-original-type:original-type": "hunter2"}}),
    ] {
        let text = json!({"m:secret": members}).to_string();
        let error = error_in(&text);
        let warnings = decoder(&text)
            .lenient(true)
            .decode_tree(&SCHEMA, text.as_bytes())
            .unwrap()
            .warnings;
        let shown = format!("{error} {} {warnings:?}", error.to_rpc_errors());
        assert!(
            shown.contains("not shown") && !shown.contains("hunter"),
            "{shown}"
        );
    }
}

#[test]
fn the_source_of_an_error_is_the_io_error() {
    let error = Error::from(io::Error::from(io::ErrorKind::BrokenPipe));
    let source = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
    assert_eq!(source.kind(), io::ErrorKind::BrokenPipe);
    assert!(error_in("<n").source().is_none());
}
