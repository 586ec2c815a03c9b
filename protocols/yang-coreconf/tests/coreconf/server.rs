//! The server, asked by a client that sends exactly what the test says.

use std::sync::Arc;

use serde_json::{Value, json};
use yang_coreconf::__private::{Code, Message};
use yang_device::{Access, Datastore, Listener, Model, Role, Service, User};
use yang_runtime::schema::Sids;
use yang_runtime::sid;

use crate::lab;
use crate::support::*;

pub async fn serving(config: Value) -> (Arc<Datastore>, Listener, RawClient) {
    let store = Arc::new(lab::answering(&lab::model()));
    lab::fill(&store, &lab::tree(config)).await;
    let listener = serve(store.clone()).await;
    let client = RawClient::new(&listener).await;
    (store, listener, client)
}

pub async fn config(store: &Arc<Datastore>) -> Value {
    lab::to_json(&lab::config_of(store).await)
}

pub fn contains(message: &Message, notation: &str) -> bool {
    let part = bytes(notation);
    message.payload.windows(part.len()).any(|it| it == part)
}

/// The SIDs are those of `shapes`, in alphabetical order from 60001.
pub fn shapes() -> Model {
    let types = "module ietf-inet-types { namespace 'urn:ietf:params:xml:ns:yang:ietf-inet-types';
        prefix inet; typedef ipv4-address { type string; } }";
    let model = Model::from_texts(&[include_str!("yang/shapes.yang"), types]).unwrap();
    let sids = sid::assign(model.schema(), &lab::sid_files(&model, &["shapes"])).unwrap();
    model.with_sids(sids).unwrap()
}

fn sid_in(model: &Model, path: &str) -> String {
    let node = yang_runtime::schema::SidItem::Node(model.schema().node(path).unwrap());
    format!("19{:04x}", model.schema().sids().sid(node).unwrap())
}

#[tokio::test]
async fn it_refuses_to_start_without_sids_or_without_a_login() {
    let refusal = async |url, service| {
        yang_coreconf::listen(url, &service)
            .await
            .unwrap_err()
            .to_string()
    };
    let bare = Datastore::new(Model::from_texts(&[lab::VLANS]).unwrap());
    assert!(
        refusal("coap://127.0.0.1:0", open_service(bare))
            .await
            .contains("yang sid generate")
    );

    let store = || Datastore::new(lab::model());
    let users = Access::Users(vec![User::new("ann", Role::ReadWrite).certificate(true)]);
    let closed = Service::builder(users).device(store()).build().unwrap();
    assert!(
        refusal("coap://127.0.0.1:0", closed.clone())
            .await
            .contains("no login")
    );
    assert!(
        refusal("coaps://127.0.0.1:0", closed)
            .await
            .contains("pre-shared keys")
    );
    let odd = "coap://127.0.0.1:0?block-size=100";
    assert!(
        refusal(odd, open_service(store()))
            .await
            .contains("power of two")
    );
}

#[tokio::test]
async fn content_and_defaults_follow_the_query() {
    const MTU: &str = "</lab-ports:ports/port/mtu>";
    let ports = json!({"lab-ports:ports": {"port": [{"name": "a"}, {"name": "b", "mtu": 1500}]}});
    let (store, _listener, mut client) = serving(ports).await;
    let state = json!({"lab-ports:ports": {"port": [{"name": "a", "octets": "7"}]}});
    store.set_state(&lab::tree(state)).unwrap();
    let read = async |client: &mut RawClient, query: &str| {
        let found = client.ask(request(Code::GET, &format!("/c{query}"))).await;
        let decoder = yang_runtime::Decoder::new(yang_runtime::Format::CborSid);
        let tree = decoder
            .decode_tree(lab::model().schema(), &found.payload)
            .unwrap()
            .value;
        lab::to_json(&tree)["lab-ports:ports"]["port"].clone()
    };
    assert_eq!(
        read(&mut client, "").await,
        json!([{"name": "a", "octets": "7"}, {"name": "b"}])
    );
    assert_eq!(
        read(&mut client, "?c=n").await,
        json!([{"name": "a", "octets": "7"}])
    );
    let all = json!([{"name": "a", "mtu": 1500}, {"name": "b", "mtu": 1500}]);
    assert_eq!(read(&mut client, "?c=c&d=a").await, all);

    // A leaf that is asked for has its default. An entry that is asked for with it has not.
    let asked = format!("82 {MTU} 'a'  82 {MTU} 'none'  82 </lab-ports:ports/port> 'b'  1903e7");
    let found = client.ask(fetch("/c?c=c", &asked)).await;
    let start = bytes(&format!(
        "a1 {MTU} 1905dc  a1 {MTU} f6  a1 </lab-ports:ports/port> a1"
    ));
    assert!(found.payload.starts_with(&start), "{found:?}");
    assert!(
        found.payload.ends_with(&bytes("'b' a1 1903e7 f6")),
        "{found:?}"
    );
}

#[tokio::test]
async fn null_sets_an_empty_leaf_and_undefined_removes_it() {
    const DHCP: &str = "82 </lab-ports:ports/port/dhcp> 'a'";
    let (store, _listener, mut client) = serving(json!({})).await;
    let port = |port| json!({"lab-ports:ports": {"port": [port]}});
    let steps = [
        ("f6", json!({"name": "a", "dhcp": [null]})),
        ("f7", json!({"name": "a"})),
    ];
    for (value, expected) in steps {
        assert_eq!(
            client.ask(patch(&format!("a1 {DHCP} {value}"))).await.code,
            Code::CHANGED
        );
        assert_eq!(config(&store).await, port(expected));
        let answer = format!("a1 </lab-ports:ports/port/dhcp> {value}");
        check(
            &client.ask(fetch("/c", DHCP)).await,
            Code::CONTENT,
            Some(142),
            &answer,
        );
    }
}

#[tokio::test]
async fn a_whole_list_is_replaced_in_its_order_and_an_entry_may_leave_out_its_keys() {
    const RESOLVER: &str = "</lab-system:system/resolver>";
    const RULE: &str = "</lab-system:system/rule>";
    let before =
        json!({"lab-system:system": {"resolver": ["a", "b", "c"], "rule": [{"name": "x"}]}});
    let (store, _listener, mut client) = serving(before).await;
    let edit = format!("a1 {RESOLVER} 82 'c' 'a'  a1 {RULE} f6  a1 82 {RULE} 'y' a0");
    assert_eq!(client.ask(patch(&edit)).await.code, Code::CHANGED);
    let after = json!({"lab-system:system": {"resolver": ["c", "a"], "rule": [{"name": "y"}]}});
    assert_eq!(config(&store).await, after);
}

#[tokio::test]
async fn each_mistake_has_its_code_and_tags_and_changes_nothing() {
    const HOSTNAME: &str = "a1 </lab-system:system/hostname> 'changed'";
    let (store, _listener, mut client) = serving(lab::before()).await;
    let post = |body| with_body(request(Code::POST, "/c"), 142, body);
    let after_a_change = |body| patch(&format!("{HOSTNAME} {body}"));
    let mut unacceptable = request(Code::GET, "/c");
    unacceptable.options.accept = Some(50);
    // The error-tag and the error-app-tag, as they follow each other in the structure.
    let malformed = "04 1903fb 01 1903f4";
    let missing_key = "04 1903f6 01 1903f8";
    let cases = [
        (after_a_change("a1 19"), Code::BAD_REQUEST, malformed),
        (after_a_change("05"), Code::BAD_REQUEST, malformed),
        (after_a_change("a1 'name' 01"), Code::BAD_REQUEST, malformed),
        (
            after_a_change("a1 1903e7 01"),
            Code::BAD_REQUEST,
            "04 1903ff",
        ),
        (
            after_a_change("a1 </lab-ports:ports/port/mtu> 1864"),
            Code::BAD_REQUEST,
            missing_key,
        ),
        (
            after_a_change("a1 82 </lab-ports:ports/port/name> 'eth0' f6"),
            Code::BAD_REQUEST,
            missing_key,
        ),
        (
            after_a_change("a1 </lab-ports:ports/port> a0"),
            Code::BAD_REQUEST,
            missing_key,
        ),
        (
            after_a_change("a1 82 </lab-ports:ports/port/name> 'eth0' 'x'"),
            Code::BAD_REQUEST,
            "04 1903f3",
        ),
        (
            after_a_change("a1 </lab-system:system/tag> 82 'a' 'a'"),
            Code::BAD_REQUEST,
            "04 1903fb 01 1903ec",
        ),
        (
            after_a_change("a1 </lab-vlans:vlans> f6"),
            Code::BAD_REQUEST,
            "04 1903ea 01 1903f0",
        ),
        (
            after_a_change("a1 </lab-system:system/low> 02 a1 </lab-system:system/high> 01"),
            Code::BAD_REQUEST,
            "04 1903fb 01 1903f9 02 </lab-system:system/high> 03 'high is below low'",
        ),
        (
            after_a_change("a1 </lab-system:system/uptime> 01"),
            Code::METHOD_NOT_ALLOWED,
            "",
        ),
        (
            post("a1 </lab-system:ping> f6"),
            Code::BAD_REQUEST,
            "04 1903f6 01 1903f7",
        ),
        (
            post("a1 </lab-system:ping> f6 a1 </lab-system:ping> f6"),
            Code::NOT_IMPLEMENTED,
            "04 1903fb",
        ),
        (post(HOSTNAME), Code::METHOD_NOT_ALLOWED, ""),
        (
            fetch("/c", "</lab-system:ping>"),
            Code::METHOD_NOT_ALLOWED,
            "",
        ),
        (
            with_body(request(Code::IPATCH, "/c"), 60, HOSTNAME),
            Code::UNSUPPORTED_FORMAT,
            "",
        ),
        (
            with_body(request(Code::IPATCH, "/c?c=c"), 142, HOSTNAME),
            Code::BAD_OPTION,
            "",
        ),
        (
            with_body(request(Code(6), "/c"), 142, HOSTNAME),
            Code::METHOD_NOT_ALLOWED,
            "",
        ),
        (request(Code::GET, "/c?d=e"), Code::BAD_OPTION, ""),
        (request(Code::GET, "/s?c=c"), Code::BAD_OPTION, ""),
        (request(Code::DELETE, "/s"), Code::METHOD_NOT_ALLOWED, ""),
        (request(Code::GET, "/elsewhere"), Code::NOT_FOUND, ""),
        (unacceptable, Code::NOT_ACCEPTABLE, ""),
    ];
    for (message, code, tags) in cases {
        let found = client.ask(message.clone()).await;
        let shown = format!(
            "{message:02x?}\n{:02x?}\n{}",
            found.payload,
            String::from_utf8_lossy(&found.payload)
        );
        assert_eq!(
            (found.code, found.options.content_format),
            (code, Some(140)),
            "{shown}"
        );
        assert!(found.payload[5..].starts_with(&bytes(tags)), "{shown}");
        assert_eq!(config(&store).await, lab::before());
    }
}

#[tokio::test]
async fn a_bad_value_says_which_rule_it_breaks() {
    let model = shapes();
    let listener = serve(Datastore::new(model.clone())).await;
    let mut client = RawClient::new(&listener).await;
    let cases = [
        ("code", "'abc'", 1010),
        ("code", "'A1'", 1020),
        ("code", "01", 1009),
        ("small", "0a", 1018),
        ("small", "1880", 1009),
    ];
    for (leaf, value, app_tag) in cases {
        let sid = sid_in(&model, &format!("/shapes:{leaf}"));
        let body = format!("a1 {sid} {value}");
        for message in [
            patch(&body),
            with_body(request(Code::PUT, "/c"), 140, &body),
        ] {
            let found = client.ask(message).await;
            assert!(
                contains(&found, &format!("04 1903f3 01 19{app_tag:04x} 02 {sid}")),
                "{body}"
            );
        }
    }
}

#[tokio::test]
async fn formats_and_stand_ins_are_options() {
    let model = shapes();
    let address = sid_in(&model, "/shapes:address");
    let query = "?stand-ins&identifiers-format=65001&instances-format=65002";
    let listener = serve_with(Datastore::new(model), query).await;
    let mut client = RawClient::new(&listener).await;
    let set = with_body(
        request(Code::IPATCH, "/c"),
        65002,
        &format!("a1 {address} '192.0.2.1'"),
    );
    assert_eq!(client.ask(set).await.code, Code::CHANGED);
    let found = client
        .ask(with_body(request(Code::FETCH, "/c"), 65001, &address))
        .await;
    check(
        &found,
        Code::CONTENT,
        Some(65002),
        &format!("a1 {address} d834 44 c0000201"),
    );
    assert_eq!(
        client.ask(fetch("/c", &address)).await.code,
        Code::UNSUPPORTED_FORMAT
    );
}

#[tokio::test]
async fn data_with_no_sids_is_neither_shown_nor_deleted() {
    let model = Model::from_texts(&[lab::VLANS, lab::SYSTEM]).unwrap();
    let sids: Sids = sid::assign(model.schema(), &lab::sid_files(&model, &["lab-vlans"])).unwrap();
    let model = model.with_sids(sids).unwrap();
    let hidden = json!({"lab-system:system": {"hostname": "kept"}});
    let store = Arc::new(Datastore::new(model.clone()));
    lab::fill(&store, &lab::tree_of(&model, &hidden)).await;
    let listener = serve(store.clone()).await;
    let mut client = RawClient::new(&listener).await;
    check(
        &client.ask(request(Code::GET, "/c")).await,
        Code::CONTENT,
        Some(140),
        "a0",
    );
    assert_eq!(
        client.ask(request(Code::DELETE, "/c")).await.code,
        Code::DELETED
    );
    assert_eq!(config(&store).await, hidden);
}
