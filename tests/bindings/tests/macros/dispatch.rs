//! The enums of a model's notifications and operations.

use yang_runtime::{Decoder, Dispatch, Encoder, Envelope, Format, Generated, MessageKind, lit};
use yang_test_bindings::router::router::interfaces::interface::{Flapped, reset};
use yang_test_bindings::router::router::{Overheated, ping};
use yang_test_bindings::router::{self as model, Data, Notification, Operation};
use yang_test_support::assert_fails;

#[test]
fn a_stream_of_notifications_is_one_match() {
    let stream = [
        r#"{"ietf-restconf:notification": {"eventTime": "2024-01-01T00:00:00Z", "router:overheated": {"degrees": 90}}}"#,
        r#"{"router:interfaces": {"interface": [{"name": "eth0", "flapped": {"count": 3}}]}}"#,
    ];
    let described = stream.map(|text| {
        match Decoder::new(Format::Json)
            .dispatch(text.as_bytes())
            .unwrap()
            .value
        {
            Notification::Overheated(event) => {
                format!("{:?} at {}", event.body.degrees, event.event_time.unwrap())
            }
            Notification::Flapped(event) => format!("{:?} on {}", event.body.count, event.target),
        }
    });
    assert_eq!(
        described,
        [
            "Some(90) at 2024-01-01T00:00:00Z",
            "Some(3) on /router:interfaces/interface[name='eth0']/flapped"
        ]
    );
}

#[test]
fn a_path_leads_to_an_action_and_a_server_dispatches_it() {
    let input = reset::Input {
        delay: Some(5),
        ..Default::default()
    };
    let request = model::path()
        .interfaces()
        .interface("eth0")
        .reset()
        .input(input)
        .with_message_id("7");
    let rpc = Encoder::new(Format::Xml)
        .encode_message(&request, Envelope::Netconf)
        .unwrap()
        .value;
    let operation: Operation = Decoder::new(Format::Xml).dispatch(&rpc).unwrap().value;
    assert_eq!(operation.to_message(), request.to_dynamic());
    assert_eq!(operation, Operation::Reset(request));

    let ping = model::path()
        .ping()
        .input(ping::Input::new(lit!("192.0.2.1")));
    assert!(matches!(
        Operation::from_message(ping.to_dynamic()),
        Ok(Operation::Ping(_))
    ));
    assert_fails(
        Notification::from_message(ping.to_dynamic()),
        &["expected a notification", "/router:ping"],
    );
    let reply = model::path().ping().output(ping::Output::default());
    assert_fails(
        Operation::from_message(reply.to_dynamic()),
        &["/router:ping/output"],
    );
}

#[test]
fn a_dynamic_message_converts_to_its_type() {
    let text = br#"{"router:overheated": {"degrees": 90}}"#;
    let message = Decoder::new(Format::Json)
        .decode_message_tree(&Data::shared_schema(), MessageKind::Notification, text)
        .unwrap()
        .value;
    assert_eq!(
        message
            .clone()
            .into_typed::<Overheated>()
            .unwrap()
            .body
            .degrees,
        Some(90)
    );
    assert_fails(
        message.into_typed::<Flapped>(),
        &["found one of /router:overheated"],
    );
    let flapped = model::path()
        .interfaces()
        .interface("a")
        .flapped()
        .message(Flapped::default());
    assert_fails(
        yang_test_bindings::plain::Notification::from_message(flapped.to_dynamic()),
        &["one schema"],
    );
}

#[yang_derive::model(search_dirs = ["tests/macros", "../stand-ins"], modules = "everyday")]
mod with_own_items {
    /// The bindings must not take this name.
    pub struct Operation;
}

#[test]
fn the_enums_take_no_name_from_a_node_or_a_program() {
    use with_own_items::{Notification, everyday};
    let _ = with_own_items::Operation;
    let read = |text: &str| {
        Decoder::new(Format::Json)
            .dispatch::<Notification>(text.as_bytes())
            .unwrap()
            .value
    };
    let Notification::Notification(event) = read(r#"{"everyday:notification": {}}"#) else {
        panic!()
    };
    assert_eq!(event.body, everyday::Notification::default());
    assert!(matches!(
        read(r#"{"everyday:left": {"changed": {}}}"#),
        Notification::EverydayLeftChanged(_)
    ));
    assert!(matches!(
        read(r#"{"everyday:right": {"changed": {}}}"#),
        Notification::EverydayRightChanged(_)
    ));
}

#[yang_derive::model(typed = "/router:overheated")]
mod partial {}

#[test]
fn a_notification_without_a_type_is_still_read() {
    let read = |text: &str| {
        Decoder::new(Format::Json)
            .dispatch::<partial::Notification>(text.as_bytes())
            .unwrap()
            .value
    };
    assert!(matches!(
        read(r#"{"router:overheated": {}}"#),
        partial::Notification::Overheated(_)
    ));
    let other = read(r#"{"router:interfaces": {"interface": [{"name": "a", "flapped": {}}]}}"#);
    assert_eq!(
        other.to_message().target.to_string(),
        "/router:interfaces/interface[name='a']/flapped"
    );
}
