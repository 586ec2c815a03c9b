//! Operations and notifications in their envelopes.

use std::fmt::Debug;

use serde_json::json;
use yang_runtime::Envelope::{Bare, Netconf, Restconf};
use yang_runtime::Format::{Cbor, CborSid, Json, Xml};
use yang_runtime::{
    Body, Decoder, Encoder, Envelope, ErrorKind, Format, Message, MessageKind, json,
};
use yang_test_bindings::router::router::interfaces::interface::{Flapped, reset};
use yang_test_bindings::router::router::{Overheated, ping, reboot};
use yang_test_support::assert_fails;
use yang_test_support::properties::numbered;

use crate::{faults, path, router, router_schema};

const TIME: &str = "2030-01-02T03:04:05Z";

fn expanded(text: &str) -> String {
    text.replace("@NC", r#"xmlns="urn:ietf:params:xml:ns:netconf:base:1.0""#)
        .replace("@ID", r#"message-id="7""#)
        .replace(
            "@EVENT",
            r#"xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0""#,
        )
        .replace("@R", r#"xmlns="urn:example:router""#)
        .replace("@TIME", TIME)
}

fn on_a<T: Body>(body: &str) -> Message<T> {
    Message::on(
        path("/router:interfaces/interface[name='a']"),
        json::from_str(body).unwrap(),
    )
}

fn top<T: Body>(body: &str) -> Message<T> {
    Message::new(json::from_str(body).unwrap())
}

/// The message is written as each of `forms`, and comes back from those and from its bare forms,
/// as its generated type and as a dynamic tree.
#[track_caller]
fn check<T: Body + Clone + Debug + PartialEq>(
    bare: Message<T>,
    kind: MessageKind,
    forms: &[(Envelope, Format, &str)],
) {
    let schema = router_schema();
    let sids = numbered(T::schema());
    let dynamic_sids = numbered(&schema);
    let exact = forms
        .iter()
        .map(|&(envelope, format, text)| (envelope, format, Some(expanded(text))));
    for (envelope, format, expected) in
        exact.chain([Json, Xml, Cbor, CborSid].map(|format| (Bare, format, None)))
    {
        let message = match (kind, envelope) {
            (MessageKind::Notification, Netconf | Restconf) => {
                bare.clone().with_event_time(TIME.parse().unwrap())
            }
            (_, Netconf) => bare.clone().with_message_id("7"),
            _ => bare.clone(),
        };
        let encoder = Encoder::new(format);
        let mut decoder = Decoder::new(format);
        let bytes = encoder
            .clone()
            .sids(sids.clone())
            .encode_message(&message, envelope)
            .unwrap()
            .value;
        if let Some(expected) = expected {
            assert_eq!(String::from_utf8_lossy(&bytes), expected);
        }
        if matches!(
            (kind, envelope),
            (MessageKind::Input, Restconf) | (MessageKind::Output, Netconf | Restconf)
        ) {
            assert_fails(
                decoder.decode_message_tree(&schema, kind, &bytes),
                &["must be told"],
            );
            decoder = decoder.operation(message.target.clone());
        }
        let read = decoder
            .clone()
            .sids(sids.clone())
            .decode_message::<T>(&bytes);
        assert_eq!(read.unwrap().value, message, "{envelope:?} in {format:?}");

        let tree = decoder
            .sids(dynamic_sids.clone())
            .decode_message_tree(&schema, kind, &bytes)
            .unwrap()
            .value;
        let again = encoder
            .sids(dynamic_sids.clone())
            .encode_message(&tree, envelope);
        assert_eq!(again.unwrap().value, bytes, "{envelope:?} in {format:?}");
    }
}

#[test]
fn rpc_input() {
    check(
        top::<ping::Input>(r#"{"target":"::1","router-qos:class":2}"#),
        MessageKind::Input,
        &[
            (
                Netconf,
                Xml,
                r#"<rpc @NC @ID><ping @R><target>::1</target><class xmlns="urn:example:router-qos">2</class></ping></rpc>"#,
            ),
            (
                Restconf,
                Xml,
                r#"<input @R><target>::1</target><class xmlns="urn:example:router-qos">2</class></input>"#,
            ),
            (
                Restconf,
                Json,
                r#"{"router:input":{"target":"::1","router-qos:class":2}}"#,
            ),
            (
                Bare,
                Json,
                r#"{"router:ping":{"target":"::1","router-qos:class":2}}"#,
            ),
        ],
    );
    check(
        top::<reboot::Input>("{}"),
        MessageKind::Input,
        &[(Netconf, Xml, "<rpc @NC @ID><reboot @R></reboot></rpc>")],
    );
}

#[test]
fn rpc_output() {
    check(
        top::<ping::Output>(r#"{"received":3}"#),
        MessageKind::Output,
        &[
            (
                Netconf,
                Xml,
                "<rpc-reply @NC @ID><received @R>3</received></rpc-reply>",
            ),
            (Restconf, Xml, "<output @R><received>3</received></output>"),
            (Restconf, Json, r#"{"router:output":{"received":3}}"#),
        ],
    );
    check(
        top::<reboot::Output>("{}"),
        MessageKind::Output,
        &[(Netconf, Xml, "<rpc-reply @NC @ID><ok/></rpc-reply>")],
    );
    let empty = Decoder::new(Json)
        .decode_message::<ping::Output>(b"")
        .unwrap()
        .value;
    assert_eq!(empty, top("{}"));
}

#[test]
fn actions() {
    check(
        on_a::<reset::Input>(r#"{"delay":1}"#),
        MessageKind::Input,
        &[
            (
                Netconf,
                Xml,
                r#"<rpc @NC @ID><action xmlns="urn:ietf:params:xml:ns:yang:1"><interfaces @R><interface><name>a</name><reset><delay>1</delay></reset></interface></interfaces></action></rpc>"#,
            ),
            (Restconf, Json, r#"{"router:input":{"delay":1}}"#),
            (Restconf, Xml, "<input @R><delay>1</delay></input>"),
        ],
    );
    check(
        on_a::<reset::Output>(&expanded(r#"{"done-at":"@TIME"}"#)),
        MessageKind::Output,
        &[
            (
                Netconf,
                Xml,
                "<rpc-reply @NC @ID><done-at @R>@TIME</done-at></rpc-reply>",
            ),
            (Restconf, Json, r#"{"router:output":{"done-at":"@TIME"}}"#),
        ],
    );
}

#[test]
fn notifications() {
    let xml = "<notification @EVENT><eventTime>@TIME</eventTime><overheated @R><degrees>90</degrees></overheated></notification>";
    check(
        top::<Overheated>(r#"{"degrees":90}"#),
        MessageKind::Notification,
        &[
            (Netconf, Xml, xml),
            (Restconf, Xml, xml),
            (
                Restconf,
                Json,
                r#"{"ietf-restconf:notification":{"eventTime":"@TIME","router:overheated":{"degrees":90}}}"#,
            ),
        ],
    );
    check(
        on_a::<Flapped>("{}"),
        MessageKind::Notification,
        &[
            (
                Netconf,
                Xml,
                "<notification @EVENT><eventTime>@TIME</eventTime><interfaces @R><interface><name>a</name><flapped></flapped></interface></interfaces></notification>",
            ),
            (
                Restconf,
                Json,
                r#"{"ietf-restconf:notification":{"eventTime":"@TIME","router:interfaces":{"interface":[{"name":"a","flapped":{}}]}}}"#,
            ),
        ],
    );
}

#[test]
fn an_envelope_must_have_its_parts() {
    let xml = Encoder::new(Xml);
    let input = top::<ping::Input>("{}");
    assert_fails(xml.encode_message(&input, Netconf), &["message-id"]);
    assert_fails(
        xml.encode_message(&top::<Overheated>("{}"), Netconf),
        &["event time"],
    );
    assert_fails(
        xml.encode_message(&top::<reset::Input>("{}"), Bare),
        &["key"],
    );
    assert_fails(
        Encoder::new(Json).encode_message(&input, Netconf),
        &["has no form"],
    );
    assert_fails(
        Encoder::new(Cbor).encode_message(&input, Restconf),
        &["has no form"],
    );
}

#[test]
fn a_document_must_hold_the_one_message_expected() {
    let input = |text| Decoder::new(Xml).decode_message::<ping::Input>(expanded(text).as_bytes());
    assert_fails(
        input("<rpc @NC @ID><reboot @R/></rpc>"),
        &["/router:reboot"],
    );
    assert_fails(
        input("<rpc @NC @ID><ping @R/><reboot @R/></rpc>"),
        &["expected one rpc"],
    );
    assert_fails(input("<rpc @NC @ID/>"), &["expected one rpc"]);
    assert_fails(
        input("<rpc @NC @ID><ping @R><received>1</received></ping></rpc>"),
        &["unknown-element"],
    );
    let event = |text| Decoder::new(Xml).decode_message::<Flapped>(expanded(text).as_bytes());
    assert_fails(
        event(
            "<interfaces @R><interface><name>a</name><mtu>99</mtu><flapped/></interface></interfaces>",
        ),
        &["nothing around it"],
    );
    assert_fails(
        event(
            "<notification @EVENT><eventTime>noon</eventTime><interfaces @R><interface><name>a</name><flapped/></interface></interfaces></notification>",
        ),
        &["noon"],
    );
}

#[test]
fn a_refusal_is_a_typed_error() {
    let reply = "<rpc-reply @NC @ID><rpc-error><error-type>rpc</error-type><error-tag>access-denied</error-tag>
                 <error-severity>error</error-severity></rpc-error></rpc-reply>";
    let errors =
        r#"{"ietf-restconf:errors":{"error":[{"error-type":"rpc","error-tag":"access-denied"}]}}"#;
    for (format, text) in [(Xml, reply), (Json, errors)] {
        let error = Decoder::new(format)
            .decode_message::<ping::Output>(expanded(text).as_bytes())
            .unwrap_err();
        assert_eq!(
            (error.kind(), error.tag(), error.diagnostics()[0].layer()),
            (ErrorKind::Remote, "access-denied", "rpc")
        );
    }
}

#[test]
fn messages_are_validated_against_a_datastore() {
    let data = router(json!({"router:interfaces": {"interface": [{"name": "a"}]}}));
    let empty = router(json!({}));
    let ping = top::<ping::Input>(r#"{"target":"::1","from":"a"}"#);
    ping.validate(&data).unwrap();
    assert_eq!(
        faults(ping.validate(&empty)),
        ["instance-required /router:ping/input/from"]
    );
    assert_eq!(
        faults(top::<ping::Input>("{}").validate(&data)),
        ["missing-element /router:ping/input/target"]
    );

    let a = "/router:interfaces/interface[name='a']";
    on_a::<reset::Input>(r#"{"delay":39}"#)
        .validate(&data)
        .unwrap();
    assert_eq!(
        faults(on_a::<reset::Input>(r#"{"delay":40}"#).validate(&data)),
        [format!("must-violation {a}/reset/input/delay")]
    );
    assert_eq!(
        faults(on_a::<reset::Output>("{}").validate(&data)),
        [format!("missing-element {a}/reset/output/done-at")]
    );
    on_a::<Flapped>("{}").validate(&data).unwrap();
    assert_eq!(
        faults(on_a::<Flapped>("{}").validate(&empty)),
        [format!("data-missing {a}")]
    );
}

#[test]
fn a_document_may_not_name_another_operation_than_the_decoder_was_told() {
    let schema =
        yang_test_support::schema_of("rpc r; list l { key k; leaf k { type int8; } action a; }");
    let read = |operation: &str| {
        let decoder = Decoder::new(Json).operation(operation.parse().unwrap());
        decoder.decode_message_tree(
            &schema,
            MessageKind::Input,
            br#"{"m:l": [{"k": 1, "a": {}}]}"#,
        )
    };
    for same in ["/m:l/a", "/m:l[k='1']/a"] {
        assert_eq!(
            read(same).unwrap().value.target.to_string(),
            "/m:l[k='1']/a"
        );
    }
    for other in ["/m:r", "/m:l[k='2']/a"] {
        yang_test_support::assert_fails(read(other), &[other, "found /m:l[k='1']/a"]);
    }
}

#[test]
fn other_attributes_of_an_rpc_are_not_dropped_in_silence() {
    let rpc = br#"<rpc xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" message-id="1" user="u">
        <ping xmlns="urn:example:router"/></rpc>"#;
    let warnings = Decoder::new(Xml)
        .decode_message::<ping::Input>(rpc)
        .unwrap()
        .warnings;
    assert!(
        matches!(&warnings[..], [only] if only.message().contains("\"user\"")),
        "{warnings:?}"
    );
}
