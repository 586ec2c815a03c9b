//! Every exchange in draft-ietf-core-comi, byte for byte: from our server, and to our client.

use std::sync::Arc;

use serde_json::{Value, json};
use yang_coreconf::__private::{Code, Message as Coap};
use yang_device::{Datastore, Device, Model, Read, Subscription};
use yang_runtime::schema::{SidItem, Sids};
use yang_runtime::{Content, DataTree, Edit, InstanceIdentifier, Message, MessageKind};

use crate::lab::{self, leaf_text, message_of, to_json, tree_of};
use crate::support::*;

const SYSTEM: &str = include_str!("yang/ietf-system.yang");
const INTERFACES: &str = include_str!("yang/ietf-interfaces.yang");
const EXAMPLES: &str = include_str!("yang/examples.yang");

/// The example of GET has `clock` and `interface` at the top of the datastore.
const FLAT: &str = "module flat { yang-version 1.1; namespace 'urn:example:flat'; prefix f;
    import ietf-interfaces { prefix if; }
    container clock {
        config false;
        leaf current-datetime { type string; }
        leaf boot-datetime { type string; }
    }
    uses if:interfaces;
}";

const CLOCK_SIDS: [(&str, u64); 3] = [
    ("", 1721),
    ("/boot-datetime", 1722),
    ("/current-datetime", 1723),
];
const INTERFACE_SIDS: [(&str, u64); 6] = [
    ("", 1533),
    ("/description", 1534),
    ("/enabled", 1535),
    ("/name", 1537),
    ("/type", 1538),
    ("/oper-status", 1544),
];

/// Each group has the start of its paths, and their ends with their SIDs.
fn numbered(texts: &[&str], groups: &[(&str, &[(&str, u64)])]) -> Model {
    let model = Model::from_texts(texts).unwrap();
    let schema = model.schema();
    let mut sids = Sids::default();
    for (start, nodes) in groups {
        for (end, sid) in *nodes {
            let path = format!("{start}{end}");
            sids.insert(SidItem::Node(schema.node(&path).expect(&path)), *sid);
        }
    }
    if let Some(identity) = schema.identity("ietf-interfaces:ethernetCsmacd") {
        sids.insert(SidItem::Identity(identity), 1880);
    }
    model.with_sids(sids).unwrap()
}

fn model() -> Model {
    let system = [
        ("", 1717),
        ("-state", 1720),
        ("/clock", 1738),
        ("/clock/timezone-utc-offset", 1740),
        ("/ntp", 1754),
        ("/ntp/enabled", 1755),
        ("/ntp/server", 1756),
        ("/ntp/server/name", 1759),
        ("/ntp/server/prefer", 1760),
        ("/ntp/server/udp", 1761),
        ("/ntp/server/udp/address", 1762),
    ];
    let examples = [
        ("server", 60000),
        ("server/name", 60001),
        ("server/reset", 60002),
        ("server/reset/input/reset-at", 60003),
        ("server/reset/output/reset-finished-at", 60004),
        ("server/reset/input", 60008),
        ("server/reset/output", 60009),
        ("example-port-fault", 60010),
        ("example-port-fault/port-name", 60011),
        ("example-port-fault/port-fault", 60012),
        ("other", 60030),
        ("reboot", 61000),
        ("reboot/input/delay", 61001),
        ("reboot/input", 61009),
    ];
    let groups: [(&str, &[_]); 5] = [
        ("/ietf-system:system", &system),
        ("/ietf-system:system-state/clock", &CLOCK_SIDS),
        ("/ietf-interfaces:interfaces", &[("", 1505)]),
        ("/ietf-interfaces:interfaces/interface", &INTERFACE_SIDS),
        ("/examples:", &examples),
    ];
    numbered(&[SYSTEM, INTERFACES, EXAMPLES], &groups)
}

fn path(model: &Model, text: &str) -> InstanceIdentifier {
    InstanceIdentifier::from_restconf(model.schema(), text).unwrap()
}

/// A datastore with the configuration and the state in `data`.
async fn holding(model: &Model, data: &Value) -> Arc<Datastore> {
    use yang_runtime::Tree;
    let data = tree_of(model, data);
    let store = Datastore::new(model.clone());
    lab::fill(&store, &data.view(Content::Config).unwrap()).await;
    store.set_state(&data).unwrap();
    Arc::new(store)
}

fn eth0() -> Value {
    json!({
        "name": "eth0",
        "description": "Ethernet adaptor",
        "type": "ietf-interfaces:ethernetCsmacd",
        "enabled": true,
        "oper-status": "testing",
    })
}

const ETH0: &str = "a5 04 'eth0' 01 'Ethernet adaptor' 05 190758 02 f5 0b 03";

#[tokio::test]
async fn fetch_of_a_leaf_and_an_entry() {
    const REQUEST: &str = "1906bb 82 1905fd 'eth0'";
    let answer = format!("a1 1906bb '2014-10-26T12:16:31Z' a1 1905fd {ETH0}");
    let model = model();
    let data = json!({
        "ietf-system:system-state": {"clock": {"current-datetime": "2014-10-26T12:16:31Z"}},
        "ietf-interfaces:interfaces": {"interface": [eth0()]},
    });

    // Here the header and the options are spelled out too.
    let listener = serve(holding(&model, &data).await).await;
    let client = RawClient::stranger(&listener).await;
    client
        .send(&bytes(&format!("51 05 1234 aa b163 118d ff {REQUEST}")))
        .await;
    let mut found = client.receive().await;
    found[2..4].fill(0);
    assert_eq!(found, bytes(&format!("51 45 0000 aa c18e ff {answer}")));

    let server = ScriptedServer::start(vec![vec![response(Code::CONTENT, 142, &answer)]]).await;
    let read = Read::new(Content::All)
        .at(path(
            &model,
            "/ietf-system:system-state/clock/current-datetime",
        ))
        .at(path(&model, "/ietf-interfaces:interfaces/interface=eth0"));
    let device = connect(&server.url(), &model).await;
    assert_eq!(to_json(&device.read(&read).await.unwrap().value), data);
    let requests = server.requests().await;
    check(&requests[0], Code::FETCH, Some(141), REQUEST);
    assert_eq!(requests[0].options.path, ["c"]);
}

#[tokio::test]
async fn ipatch_that_sets_removes_and_adds() {
    const REQUEST: &str = "a1 1906db f5  a1 82 1906dc 'tac.nrc.ca' f6
        a1 1906dc a3 03 'tic.nrc.ca' 04 f5 05 a1 01 '132.246.11.231'";
    let model = model();
    let kept = json!({"name": "kept"});
    let added = json!({"name": "tic.nrc.ca", "prefer": true, "udp": {"address": "132.246.11.231"}});
    let ntp = |enabled, other: &Value| json!({"ietf-system:system": {"ntp": {"enabled": enabled, "server": [kept, other]}}});

    let store = holding(&model, &ntp(false, &json!({"name": "tac.nrc.ca"}))).await;
    let listener = serve(store.clone()).await;
    let found = RawClient::new(&listener).await.ask(patch(REQUEST)).await;
    check(&found, Code::CHANGED, None, "");
    let after = lab::config_of(&store).await;
    assert_eq!(to_json(&after), ntp(true, &added));

    use yang_runtime::Tree;
    let at = |end| path(&model, &format!("/ietf-system:system/ntp/{end}"));
    let entry = after.get(&at("server=tic.nrc.ca")).unwrap().unwrap();
    let mut edit = Edit::new(&after);
    edit.set(&at("enabled"), "true").unwrap();
    edit.remove(&at("server=tac.nrc.ca")).unwrap();
    edit.replace(&at("server=tic.nrc.ca"), &entry).unwrap();
    let server = ScriptedServer::start(vec![vec![Coap::new(Code::CHANGED, &[])]]).await;
    let outcome = connect(&server.url(), &model)
        .await
        .edit(&edit)
        .await
        .unwrap();
    assert!(outcome.warnings.is_empty());
    check(
        &server.requests().await[0],
        Code::IPATCH,
        Some(142),
        REQUEST,
    );
}

#[tokio::test]
async fn get_of_the_whole_datastore() {
    let answer = format!(
        "a2 1906b9 a2 02 '2016-10-26T12:16:31Z' 01 '2014-10-05T09:00:00Z' 1905fd 81 {ETH0}"
    );
    let clock = json!({"current-datetime": "2016-10-26T12:16:31Z", "boot-datetime": "2014-10-05T09:00:00Z"});

    let groups: [(&str, &[_]); 2] = [
        ("/flat:clock", &CLOCK_SIDS),
        ("/flat:interface", &INTERFACE_SIDS),
    ];
    let flat = numbered(&[INTERFACES, FLAT], &groups);
    let store = holding(
        &flat,
        &json!({"flat:clock": clock, "flat:interface": [eth0()]}),
    )
    .await;
    let listener = serve(store).await;
    let found = RawClient::new(&listener)
        .await
        .ask(request(Code::GET, "/c"))
        .await;
    check(&found, Code::CONTENT, Some(140), &answer);

    // The client finds the two nodes where the real modules have them.
    let server = ScriptedServer::start(vec![vec![response(Code::CONTENT, 140, &answer)]]).await;
    let device = connect(&server.url(), &model()).await;
    let expected = json!({
        "ietf-system:system-state": {"clock": clock},
        "ietf-interfaces:interfaces": {"interface": [eth0()]},
    });
    assert_eq!(
        to_json(&device.read(&Read::new(Content::All)).await.unwrap().value),
        expected
    );
    check(&server.requests().await[0], Code::GET, None, "");
}

#[tokio::test]
async fn post_put_and_delete_of_the_whole_datastore() {
    let store = holding(&model(), &json!({})).await;
    let listener = serve(store.clone()).await;
    let mut client = RawClient::new(&listener).await;
    let body = |method, name| {
        with_body(
            request(method, "/c"),
            140,
            &format!("a1 19ea60 81 a1 01 '{name}'"),
        )
    };
    let steps = [
        (
            body(Code::POST, "a"),
            Code::CREATED,
            json!({"examples:server": [{"name": "a"}]}),
        ),
        (
            body(Code::POST, "b"),
            Code::CONFLICT,
            json!({"examples:server": [{"name": "a"}]}),
        ),
        (
            body(Code::PUT, "b"),
            Code::CHANGED,
            json!({"examples:server": [{"name": "b"}]}),
        ),
        (request(Code::DELETE, "/c"), Code::DELETED, json!({})),
    ];
    for (message, code, config) in steps {
        let found = client.ask(message).await;
        assert_eq!(
            (found.code, found.payload.is_empty()),
            (code, code.is_success())
        );
        assert_eq!(to_json(&lab::config_of(&store).await), config);
    }
}

const FAULTS: &str =
    "a1 19ea6a a2 01 '0/4/21' 02 'Open pin 2'  a1 19ea6a a2 01 '1/4/21' 02 'Open pin 5'";

/// The two events of the example, oldest first.
fn faults(model: &Model) -> [Message<DataTree>; 2] {
    [("1/4/21", "Open pin 5"), ("0/4/21", "Open pin 2")].map(|(name, fault)| {
        let json = json!({"examples:example-port-fault": {"port-name": name, "port-fault": fault}});
        message_of(model, MessageKind::Notification, &json)
    })
}

#[tokio::test]
async fn notifications_from_the_server_with_and_without_a_filter() {
    let model = model();
    for registration in [request(Code::GET, "/s"), fetch("/s", "19ea6a 19ea74")] {
        let store = holding(&model, &json!({})).await;
        let listener = serve(store.clone()).await;
        let mut client = RawClient::new(&listener).await;
        let is_filtered = registration.code == Code::FETCH;
        let first = client.ask(observing(registration)).await;
        check(&first, Code::CONTENT, Some(142), "");
        if is_filtered {
            store.notify(&message_of(
                &model,
                MessageKind::Notification,
                &json!({"examples:other": {}}),
            ));
        }
        // The test has one thread, so both are there before the server looks.
        faults(&model).iter().for_each(|event| store.notify(event));
        let found = client.next().await;
        check(&found, Code::CONTENT, Some(142), FAULTS);
        assert!(found.options.observe.unwrap() > first.options.observe.unwrap());
    }
}

#[tokio::test]
async fn notifications_to_the_client() {
    let model = model();
    let numbered = |number, body| {
        let mut message = response(Code::CONTENT, 142, body);
        message.options.observe = Some(number);
        message
    };
    let stale = numbered(10, "a1 19ea7e a0");
    let script = vec![numbered(11, ""), stale, numbered(12, FAULTS)];
    let server = ScriptedServer::start(vec![script]).await;
    let device = connect(&server.url(), &model).await;
    let mut events = device
        .notifications(&Subscription::default())
        .await
        .unwrap();
    for expected in faults(&model) {
        assert_eq!(soon(events.next()).await.unwrap().unwrap(), expected);
    }
    let request = &server.requests().await[0];
    check(request, Code::GET, None, "");
    assert_eq!(
        (&*request.options.path[0], request.options.observe),
        ("s", Some(0))
    );
}

#[tokio::test]
async fn rpc_and_action() {
    let model = model();
    let reset = |body| json!({"examples:server": [{"name": "myserver", "reset": body}]});
    let exchanges = [
        (
            json!({"examples:reboot": {"delay": 77}}),
            "a1 19ee48 a1 01 184d",
            json!({"examples:reboot": {}}),
            "a1 19ee48 f6",
        ),
        (
            reset(json!({"reset-at": "2016-02-08T14:10:08Z"})),
            "a1 82 19ea62 'myserver' a1 01 '2016-02-08T14:10:08Z'",
            reset(json!({"reset-finished-at": "2016-02-08T14:10:11Z"})),
            "a1 82 19ea62 'myserver' a1 02 '2016-02-08T14:10:11Z'",
        ),
    ];
    for (input, request_bytes, output, response_bytes) in exchanges {
        let input = message_of(&model, MessageKind::Input, &input);
        let output = message_of(&model, MessageKind::Output, &output).body;

        let exchange = (input.clone(), output.clone());
        let store = Datastore::new(model.clone()).on_call(move |found| {
            assert_eq!(*found, exchange.0);
            Ok(exchange.1.clone())
        });
        lab::fill(
            &store,
            &tree_of(&model, &json!({"examples:server": [{"name": "myserver"}]})),
        )
        .await;
        let listener = serve(store).await;
        let post = with_body(request(Code::POST, "/c"), 142, request_bytes);
        let found = RawClient::new(&listener).await.ask(post).await;
        check(&found, Code::CHANGED, Some(142), response_bytes);

        let server =
            ScriptedServer::start(vec![vec![response(Code::CHANGED, 142, response_bytes)]]).await;
        let found = connect(&server.url(), &model)
            .await
            .call(&input)
            .await
            .unwrap()
            .value;
        assert_eq!(found, output);
        assert_eq!(
            leaf_text(&found, "reset-finished-at").is_some(),
            input.target.steps().len() == 2
        );
        check(
            &server.requests().await[0],
            Code::POST,
            Some(142),
            request_bytes,
        );
    }
}

#[tokio::test]
async fn discovery() {
    let library =
        "module ietf-constrained-yang-library { namespace 'urn:example:library'; prefix l;
        container yang-library { config false; } }";
    let with_library = numbered(
        &[library],
        &[("/ietf-constrained-yang-library:yang-library", &[("", 2351)])],
    );
    let with_two_nodes = numbered(
        &[SYSTEM],
        &[("/ietf-system:system-state/clock", &CLOCK_SIDS[1..])],
    );
    let exchanges = [
        (with_library, "core.c.yl", r#"</c/kv>;rt="core.c.yl""#),
        (model(), "core.c.ds", r#"</c>;rt="core.c.ds";ds=1029"#),
        (
            with_two_nodes,
            "core.c.dn",
            r#"</c/a6>;rt="core.c.dn",</c/a7>;rt="core.c.dn""#,
        ),
        (model(), "core.c.es", r#"</s>;rt="core.c.es""#),
        (model(), "core.c.ev", r#"</s>;rt="core.c.ev""#),
        (
            model(),
            "core.c.*",
            r#"</c>;rt="core.c.ds";ds=1029,</s>;rt="core.c.es""#,
        ),
        (model(), "other", ""),
    ];
    for (model, kind, links) in exchanges {
        let listener = serve(Datastore::new(model)).await;
        let get = request(Code::GET, &format!("/.well-known/core?rt={kind}"));
        let found = RawClient::stranger(&listener).await.ask(get).await;
        assert_eq!(
            (found.code, found.options.content_format),
            (Code::CONTENT, Some(40))
        );
        assert_eq!(String::from_utf8(found.payload).unwrap(), links);
    }
}

#[tokio::test]
async fn the_link_to_a_data_node_leads_to_its_value() {
    let data = json!({"ietf-system:system-state": {"clock": {"boot-datetime": "then"}}});
    let listener = serve(holding(&model(), &data).await).await;
    let mut client = RawClient::new(&listener).await;
    let found = client.ask(request(Code::GET, "/c/a6")).await;
    check(&found, Code::CONTENT, Some(140), "a1 1906ba 'then'");
    assert_eq!(
        client.ask(request(Code::GET, "/c/a7")).await.code,
        Code::NOT_FOUND
    );
}

#[tokio::test]
async fn error_for_a_value_out_of_range() {
    const ERROR: &str = "a1 190400 a4 04 1903f3 01 1903fa 02 1906cc 03 'maximum value exceeded'";
    let model = model();
    let listener = serve(Datastore::new(model.clone())).await;
    let found = RawClient::new(&listener)
        .await
        .ask(patch("a1 1906cc 1907d0"))
        .await;
    check(&found, Code::BAD_REQUEST, Some(140), ERROR);

    let server = ScriptedServer::start(vec![vec![response(Code::BAD_REQUEST, 140, ERROR)]]).await;
    let offset = "/ietf-system:system/clock/timezone-utc-offset";
    let mut edit = Edit::new(&model.empty_tree());
    edit.set(&path(&model, offset), "60").unwrap();
    let error = connect(&server.url(), &model)
        .await
        .edit(&edit)
        .await
        .unwrap_err();
    let found = &error.diagnostics()[0];
    assert_eq!(
        (found.tag(), found.app_tag(), found.path(), found.message()),
        (
            "invalid-value",
            Some("not-in-range"),
            Some(offset),
            "maximum value exceeded"
        )
    );
}
