//! The server's messages, reads, operations and notifications.

use std::time::Duration;

use yang_device::{Access, Device, Limits};
use yang_runtime::{Decoder, Format, MessageKind, Tree};

use crate::support::*;

const TWO_PORTS: &str =
    "<name>a</name><port><id>1</id><mtu>9000</mtu></port><port><id>2</id></port>";
const MONITORING: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring";

fn data(content: &str) -> String {
    format!("<data>{content}</data>")
}

#[tokio::test]
async fn base_1_0_works_even_if_requests_come_with_the_hello() {
    let lab = Lab::new("<name>a</name>").await;
    let mut raw = lab.before_hello("me", "any").await;
    let get = rpc("<get-config><source><running/></source></get-config>");
    let all = format!("{}]]>]]>\n{get}]]>]]>\n<rpc]]>]]>", hello("1.0", ""));
    raw.channel.data_bytes(all).await.unwrap();
    raw.channel.eof().await.unwrap();
    assert!(
        raw.receive()
            .await
            .unwrap()
            .contains(&net("<name>a</name>"))
    );
    assert_eq!(tag(&raw.receive().await.unwrap()), "operation-failed");
    assert_eq!(raw.receive().await, None);
}

#[tokio::test]
async fn a_bad_hello_or_chunk_ends_the_session() {
    let lab = Lab::new("").await;
    for bad in [
        hello("1.1", "<session-id>4</session-id>"),
        hello("9", ""),
        rpc("<get/>"),
    ] {
        let mut raw = lab.before_hello("me", "").await;
        raw.send(&bad).await;
        assert_eq!(raw.receive().await, None);
        assert!(raw.complaint.starts_with("bad hello"), "{}", raw.complaint);
    }
    let mut raw = lab.raw().await;
    raw.channel.data_bytes("\n#x\n").await.unwrap();
    assert_eq!(raw.receive().await, None);
    assert_eq!(raw.complaint, "a chunk has a bad header\n");
}

#[tokio::test]
async fn a_reply_repeats_the_attributes_and_prefixes_hold_inside_the_data() {
    let lab = Lab::new("").await;
    let mut raw = lab.raw().await;
    raw.send(&format!(
        r#"<n:rpc xmlns:n="{BASE}" xmlns:x="urn:example:lab" message-id="&lt;1" x:user="f&amp;">
           <n:edit-config><n:target><n:running/></n:target><n:config>
           <x:net><x:name n:operation="create">b</x:name></x:net></n:config></n:edit-config></n:rpc>"#
    ))
    .await;
    let reply = raw.receive().await.unwrap();
    assert!(
        reply.contains(r#"message-id="&lt;1" x:user="f&amp;""#),
        "{reply}"
    );
    assert!(
        reply.contains(r#"xmlns:x="urn:example:lab""#) && reply.contains(OK),
        "{reply}"
    );
    assert_eq!(lab.config().await, net("<name>b</name>"));
}

#[tokio::test]
async fn bad_requests_get_their_tags_and_change_nothing() {
    let lab = Lab::new(TWO_PORTS).await;
    let mut raw = lab.raw().await;
    let edit = |more: &str, content: &str| {
        let config = net(content);
        format!(
            "<edit-config><target><running/></target>{more}<config>{config}</config></edit-config>"
        )
    };
    let operation = |name: &str| format!(r#"xmlns:n="{BASE}" n:operation="{name}""#);
    let cases = [
        ("<reboot/>".to_owned(), "operation-not-supported"),
        (
            r#"<net xmlns="urn:example:lab"/>"#.into(),
            "operation-not-supported",
        ),
        ("<get><depth/></get>".into(), "unknown-element"),
        ("<get><filter/><filter/></get>".into(), "unknown-element"),
        ("<get/><get/>".into(), "unknown-element"),
        ("<get>".into(), "malformed-message"),
        (String::new(), "malformed-message"),
        ("<get-config/>".into(), "missing-element"),
        (
            "<get-config><source><startup/></source></get-config>".into(),
            "invalid-value",
        ),
        (
            "<get><with-defaults>all</with-defaults></get>".into(),
            "invalid-value",
        ),
        (
            r#"<get><filter type="xpath" select="1+"/></get>"#.into(),
            "invalid-value",
        ),
        (
            "<delete-config><target><running/></target></delete-config>".into(),
            "invalid-value",
        ),
        (edit("", "<name>z</name><uplink>9</uplink>"), "data-missing"),
        (
            edit("", "<port><id>1</id><mtu>x</mtu></port>"),
            "invalid-value",
        ),
        (edit("", "<colour/>"), "unknown-element"),
        (
            edit("", &format!("<name {}>z</name>", operation("create"))),
            "data-exists",
        ),
        (
            edit("", &format!("<uplink {}/>", operation("delete"))),
            "data-missing",
        ),
        (
            edit(
                "<default-operation>none</default-operation>",
                &ports(&["9"]),
            ),
            "data-missing",
        ),
        (
            edit("<test-option>test-only</test-option>", "<uplink>9</uplink>"),
            "data-missing",
        ),
        (
            edit("<error-option>continue-on-error</error-option>", ""),
            "operation-not-supported",
        ),
    ];
    for (request, expected) in cases {
        assert_eq!(tag(&raw.call(&request).await), expected, "{request}");
    }
    let state = "<port><id>1</id><speed>1</speed></port>";
    for target in ["running", "candidate"] {
        assert!(
            raw.edit(target, state).await.contains("<rpc-error"),
            "{target}"
        );
    }
    raw.send(&format!(r#"<rpc xmlns="{BASE}"><get/></rpc>"#))
        .await;
    assert_eq!(tag(&raw.receive().await.unwrap()), "missing-attribute");
    let test = edit("<test-option>test-only</test-option>", "<name>z</name>");
    assert_eq!(raw.call(&test).await, OK);
    assert_eq!(lab.config().await, net(TWO_PORTS));
}

#[tokio::test]
async fn filters_select_and_are_pushed_down() {
    let lab = Lab::new(TWO_PORTS).await;
    let mut raw = lab.raw().await;
    let subtree = |content: &str| format!("<filter>{}</filter>", net(content));
    let xpath =
        |it: &str| format!(r#"<filter xmlns:l="urn:example:lab" type="xpath" select="{it}"/>"#);
    let first = "<port><id>1</id><mtu>9000</mtu></port>";
    let cases = [
        (subtree("<name/>"), "<name>a</name>", "/lab:net/name"),
        (
            subtree("<port><id>1</id></port>"),
            first,
            "/lab:net/port[id='1']",
        ),
        (
            subtree("<port><id>2</id><note/></port>"),
            "<port><id>2</id></port>",
            "/lab:net/port[id='2']/id /lab:net/port[id='2']/note",
        ),
        (
            subtree("<port><mtu>9000</mtu></port>"),
            first,
            "/lab:net/port",
        ),
        (subtree("<name>a</name>"), TWO_PORTS, "/lab:net"),
        (
            subtree("<name>b</name><port/>"),
            "",
            "/lab:net/name /lab:net/port",
        ),
        (
            xpath("/l:net/l:port[l:id='1']/l:mtu"),
            first,
            "/lab:net/port[id='1']/mtu",
        ),
        (
            xpath("/l:net/l:port[2]"),
            "<port><id>2</id></port>",
            "/lab:net/port",
        ),
        (xpath("/l:net/l:port[l:mtu > 1]"), first, "/lab:net/port"),
        (
            xpath("/l:net/l:name | /l:clock"),
            "<name>a</name>",
            "/lab:net/name /lab:clock",
        ),
        (xpath("/l:net/l:port[../l:name='a'][1]"), first, ""),
        (xpath("//l:mtu"), first, ""),
    ];
    for (filter, expected, paths) in cases {
        let request = format!("<get-config><source><running/></source>{filter}</get-config>");
        let expected = if expected.is_empty() {
            String::new()
        } else {
            net(expected)
        };
        assert_eq!(raw.call(&request).await, data(&expected), "{filter}");
        assert_eq!(lab.device.take_reads(), [paths], "{filter}");
    }
    for nothing in ["<filter/>", r#"<filter><x xmlns="urn:other"/></filter>"#] {
        assert_eq!(raw.call(&format!("<get>{nothing}</get>")).await, data(""));
        assert!(lab.device.take_reads().is_empty());
    }
}

#[tokio::test]
async fn get_data_has_datastores_depth_and_defaults() {
    let lab = Lab::new(&ports(&["1"])).await;
    let state = "<port><id>1</id><speed>10</speed></port>";
    lab.device.store.set_state(&tree(&net(state))).unwrap();
    let mut raw = lab.raw().await;
    let nmda = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda""#;
    let datastore = |name: &str| {
        format!(
            r#"<datastore xmlns:d="urn:ietf:params:xml:ns:yang:ietf-datastores">d:{name}</datastore>"#
        )
    };
    let with_default = "<port><id>1</id><mtu>1500</mtu></port>";
    let cases = [
        ("running", "", "<port><id>1</id></port>"),
        (
            "intended",
            "<with-defaults>report-all</with-defaults>",
            with_default,
        ),
        (
            "operational",
            "",
            "<port><id>1</id><mtu>1500</mtu><speed>10</speed></port>",
        ),
        ("operational", "<config-filter>false</config-filter>", state),
        (
            "operational",
            "<config-filter>true</config-filter>",
            with_default,
        ),
        (
            "operational",
            "<max-depth>2</max-depth>",
            "<port><id>1</id></port>",
        ),
    ];
    for (name, more, expected) in cases {
        let filter = format!("<subtree-filter>{}</subtree-filter>", net(""));
        let request = format!(
            "<get-data {nmda}>{}{filter}{more}</get-data>",
            datastore(name)
        );
        let expected = format!("<data {nmda}>{}</data>", net(expected));
        assert_eq!(raw.call(&request).await, expected, "{name} {more}");
    }
    let config = format!("<config>{}</config>", net("<name>n</name>"));
    let replace = "<default-operation>replace</default-operation>";
    let edit = |name| {
        format!(
            "<edit-data {nmda}>{}{replace}{config}</edit-data>",
            datastore(name)
        )
    };
    assert_eq!(tag(&raw.call(&edit("operational")).await), "invalid-value");
    assert_eq!(raw.call(&edit("running")).await, OK);
    assert_eq!(lab.config().await, net("<name>n</name>"));
}

#[tokio::test]
async fn default_values_can_be_tagged() {
    let lab = Lab::new(&ports(&["1"])).await;
    let mut raw = lab.raw().await;
    for source in ["running", "candidate"] {
        let mode = "<with-defaults>report-all-tagged</with-defaults>";
        let request = format!("<get-config><source><{source}/></source>{mode}</get-config>");
        let reply = raw.call(&request).await;
        assert!(reply.contains(r#":default="true">1500</mtu>"#), "{reply}");
    }
}

#[tokio::test]
async fn the_server_describes_itself_without_asking_the_device() {
    let lab = Lab::new("").await;
    let mut raw = lab.raw().await;
    assert!(
        raw.hello
            .contains("urn:example:lab?module=lab&amp;revision=2026-01-01<")
    );
    assert_eq!(raw.locking("lock", "candidate").await, OK);
    let streams = r#"<netconf xmlns="urn:ietf:params:xml:ns:netmod:notification"/>"#;
    let filter = format!(r#"<filter><netconf-state xmlns="{MONITORING}"/>{streams}</filter>"#);
    let state = raw.call(&format!("<get>{filter}</get>")).await;
    assert_eq!(between(&state, "<locked-by-session>", "<"), raw.id());
    assert_eq!(between(&state, "<in-rpcs>", "<"), "2");
    assert_eq!(between(&state, "<stream><name>", "<"), "NETCONF");
    assert!(state.contains("<identifier>lab</identifier>"), "{state}");
    assert!(lab.device.take_reads().is_empty());

    let get = |it: &str| format!(r#"<get-schema xmlns="{MONITORING}">{it}</get-schema>"#);
    let text = raw
        .call(&get("<identifier>lab</identifier><format>yang</format>"))
        .await;
    assert!(text.contains(include_str!("lab.yang")), "{text}");
    for unknown in [
        "<identifier>../lab</identifier>",
        "<identifier>lab</identifier><version>2020-01-01</version>",
        "<identifier>lab</identifier><format>yin</format>",
    ] {
        assert_eq!(tag(&raw.call(&get(unknown)).await), "invalid-value");
    }
}

#[tokio::test]
async fn a_value_that_xml_reinterprets_comes_with_a_warning() {
    let lab = Lab::new("").await;
    let json = br#"{"lab:net": {"size": "5"}}"#;
    let config = Decoder::new(Format::Json).decode_tree(MODEL.schema(), json);
    let edit = MODEL.empty_tree().diff(&config.unwrap().value).unwrap();
    drop(lab.device.edit(&edit).await.unwrap());
    let request = "<get-config><source><running/></source></get-config>";
    let reply = lab.raw().await.call(request).await;
    assert_eq!(tag(&reply), "reinterpreted-value");
    assert_eq!(between(&reply, "<error-severity>", "<"), "warning");
    assert!(reply.ends_with(&data(&net("<size>5</size>"))), "{reply}");
}

#[tokio::test]
async fn notifications_are_filtered_and_come_between_replies() {
    let lab = Lab::new("").await;
    let subscribe = |it: &str| {
        let namespace = "urn:ietf:params:xml:ns:netconf:notification:1.0";
        format!(r#"<create-subscription xmlns="{namespace}">{it}</create-subscription>"#)
    };
    let xpath =
        |it: &str| format!(r#"<filter xmlns:l="urn:example:lab" type="xpath" select="{it}"/>"#);
    let subtree = r#"<filter><alarm xmlns="urn:example:lab"><level>2</level></alarm></filter>"#;
    let mut sessions = Vec::new();
    for (filter, expected) in [
        (String::new(), "<level>1</level>"),
        (subtree.to_owned(), "<level>2</level>"),
        (xpath("/l:alarm[l:level > 1]"), "<level>2</level>"),
        (xpath("/l:net/l:port[l:id='1']/l:flap"), "<count>3</count>"),
        (
            format!("<filter>{}</filter>", net("<port><flap/></port>")),
            "<count>3</count>",
        ),
    ] {
        let mut raw = lab.raw().await;
        assert_eq!(raw.call(&subscribe(&filter)).await, OK);
        assert_eq!(tag(&raw.call(&subscribe("")).await), "operation-failed");
        sessions.push((raw, expected));
    }
    for json in [
        r#"{"lab:alarm": {"level": 1}}"#,
        r#"{"lab:net": {"port": [{"id": "1", "flap": {"count": 3}}]}}"#,
        r#"{"lab:alarm": {"level": 2}}"#,
    ] {
        lab.device
            .store
            .notify(&message(MessageKind::Notification, json));
    }
    for (raw, expected) in &mut sessions {
        let event = raw.receive().await.unwrap();
        assert!(
            event.contains(*expected) && event.contains("<eventTime>"),
            "{event}"
        );
    }
    let mut raw = lab.raw().await;
    for (parameter, expected) in [
        ("<stream>other</stream>", "invalid-value"),
        (
            "<startTime>2020-01-01T00:00:00Z</startTime>",
            "operation-failed",
        ),
        (
            "<stopTime>2020-01-01T00:00:00Z</stopTime>",
            "missing-element",
        ),
    ] {
        assert_eq!(tag(&raw.call(&subscribe(parameter)).await), expected);
    }

    // A subscriber that falls behind is cut off.
    let mut limits = Limits::default();
    limits.queued_events = 2;
    let lab = Lab::with("", Access::Anyone, limits).await;
    let mut raw = lab.raw().await;
    assert_eq!(raw.call(&subscribe("")).await, OK);
    let alarm = message(MessageKind::Notification, r#"{"lab:alarm": {}}"#);
    (0..50).for_each(|_| lab.device.store.notify(&alarm));
    while raw.receive().await.is_some() {}
    assert!(raw.complaint.contains("too slow"), "{}", raw.complaint);
}

#[tokio::test]
async fn limits_and_stopping_end_a_session() {
    let mut limits = Limits::default();
    limits.body_size = 1000;
    let lab = Lab::with("", Access::Anyone, limits).await;
    let mut raw = lab.raw().await;
    raw.send(&rpc(&" ".repeat(1000))).await;
    assert_eq!(tag(&raw.receive().await.unwrap()), "too-big");
    assert_eq!(raw.receive().await, None);

    let mut raw = lab.raw().await;
    assert_eq!(raw.edit("candidate", "<name>x</name>").await, OK);
    assert_eq!(
        raw.call("<commit><confirmed/><persist>p</persist></commit>")
            .await,
        OK
    );
    lab.service.shut_down().await;
    assert_eq!(raw.receive().await, None);
    assert_eq!(lab.config().await, "");

    limits.idle_time = Duration::from_millis(200);
    let lab = Lab::with("", Access::Anyone, limits).await;
    let mut raw = lab.raw().await;
    assert_eq!(raw.receive().await, None);
    assert!(raw.complaint.contains("idle"), "{}", raw.complaint);
}
