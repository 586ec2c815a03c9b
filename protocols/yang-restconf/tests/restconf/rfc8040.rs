//! The exchanges of RFC 8040 appendix B, against our server.

use serde_json::json;
use yang_runtime::MessageKind;

use crate::lab::*;

const RESTCONF_XMLNS: &str = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf""#;

#[tokio::test]
async fn b_1_1_the_root_and_the_api_resource() {
    let lab = Lab::holding(json!({})).await;
    let request = lab
        .request("GET", "/.well-known/host-meta")
        .accept("application/xrd+xml");
    let found = request.send().await.with_status(200);
    assert_eq!(found.header("content-type"), Some("application/xrd+xml"));
    assert!(
        found
            .text()
            .contains(r#"<Link rel="restconf" href="/restconf"/>"#)
    );
    assert_eq!(
        lab.request("GET", "/restconf")
            .accept(JSON)
            .send()
            .await
            .json(200),
        json!({"ietf-restconf:restconf": {"data": {}, "operations": {}, "yang-library-version": "2019-01-04"}})
    );
    assert_eq!(
        lab.request("GET", "/restconf")
            .accept(XML)
            .send()
            .await
            .xml(200),
        format!(
            "<restconf {RESTCONF_XMLNS}><data></data><operations></operations>\
             <yang-library-version>2019-01-04</yang-library-version></restconf>"
        )
    );
}

#[tokio::test]
async fn b_1_2_the_modules_and_their_texts() {
    let lab = Lab::holding(json!({})).await;
    let state = lab
        .get(&format!("{DATA}/ietf-yang-library:modules-state"))
        .await
        .json(200);
    let modules = state["ietf-yang-library:modules-state"]["module"]
        .as_array()
        .unwrap();
    let file = "/yang/example-jukebox@2016-08-15.yang";
    let jukebox = json!({
        "name": "example-jukebox", "revision": "2016-08-15", "conformance-type": "implement",
        "namespace": "http://example.com/ns/example-jukebox",
        "schema": format!("{}{file}", lab.listener.url()),
    });
    assert!(modules.contains(&jukebox), "{state}");
    let text = lab
        .request("GET", file)
        .accept("application/yang")
        .send()
        .await;
    assert_eq!(text.header("content-type"), Some("application/yang"));
    assert_eq!(text.text(), JUKEBOX_MODULE);
}

#[tokio::test]
async fn b_1_3_the_capabilities() {
    let lab = Lab::holding(json!({})).await;
    let url = format!("{DATA}/ietf-restconf-monitoring:restconf-state/capabilities");
    let xml = lab.request("GET", &url).accept(XML).send().await.xml(200);
    assert!(xml.starts_with(
        r#"<capabilities xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf-monitoring">"#
    ));
    for name in [
        "defaults:1.0?basic-mode=explicit",
        "with-defaults:1.0",
        "depth:1.0",
        "fields:1.0",
        "filter:1.0",
    ] {
        let capability =
            format!("<capability>urn:ietf:params:restconf:capability:{name}</capability>");
        assert!(xml.contains(&capability), "{xml}");
    }
    assert!(!xml.contains("replay"));
}

#[tokio::test]
async fn b_2_1_creating_resources() {
    let lab = Lab::holding(json!({"example-jukebox:jukebox": {}})).await;
    let artist = json!({"example-jukebox:artist": [{"name": "Foo Fighters"}]});
    let first = lab
        .write("POST", &format!("{JUKEBOX}/library"), artist)
        .await;
    let album =
        format!("<album {JUKEBOX_XMLNS}><name>Wasting Light</name><year>2011</year></album>");
    let second = lab.request("POST", ARTIST).body(XML, album).send().await;
    for (created, url) in [(first, ARTIST), (second, ALBUM)] {
        let created = created.with_status(201);
        assert_eq!(
            created.header("location").unwrap(),
            [lab.listener.url(), url].concat()
        );
        assert!(
            created
                .header("etag")
                .and(created.header("last-modified"))
                .is_some()
        );
        assert!(created.body.is_empty());
    }
    let album = json!({"example-jukebox:album": [{"name": "Wasting Light", "year": 2011}]});
    assert_eq!(lab.get(ALBUM).await.json(200), album);
}

#[tokio::test]
async fn b_2_2_a_change_since_the_timestamp_is_detected() {
    let lab = Lab::holding(usual_jukebox()).await;
    let patch = async |date: &str| {
        let request = lab
            .request("PATCH", &format!("{ALBUM}/genre"))
            .header("If-Unmodified-Since", date);
        request
            .json(json!({"example-jukebox:genre": "example-jukebox:jazz"}))
            .send()
            .await
    };
    let refused = patch("Thu, 26 Jan 2017 20:56:30 GMT").await;
    assert!(
        refused
            .header("etag")
            .and(refused.header("last-modified"))
            .is_some()
    );
    refused.error(412, "operation-failed");
    assert_eq!(lab.config().await, usual_jukebox());
    patch(lab.get(ALBUM).await.header("last-modified").unwrap())
        .await
        .is(204);
}

fn two_artists() -> String {
    format!(
        "<jukebox {JUKEBOX_XMLNS}><library>
           <artist><name>Foo Fighters</name><album><name>One by One</name><year>2012</year></album></artist>
           <artist><name>Nick Cave and the Bad Seeds</name>
             <album><name>Tender Prey</name><year>1988</year></album></artist>
         </library></jukebox>"
    )
}

#[tokio::test]
async fn b_2_3_patching_the_datastore() {
    let lab = Lab::holding(usual_jukebox()).await;
    let system = r#"<system xmlns="urn:example"><enable-jukebox-streaming>true</enable-jukebox-streaming></system>"#;
    let body = format!("<data {RESTCONF_XMLNS}>{system}{}</data>", two_artists());
    lab.request("PATCH", DATA)
        .body(XML, body)
        .send()
        .await
        .is(204);
    let mut expected = usual_jukebox();
    expected["example:system"] = json!({"enable-jukebox-streaming": true});
    let artists = expected["example-jukebox:jukebox"]["library"]["artist"]
        .as_array_mut()
        .unwrap();
    let albums = artists[0]["album"].as_array_mut().unwrap();
    albums.push(json!({"name": "One by One", "year": 2012}));
    artists.push(json!({"name": "Nick Cave and the Bad Seeds", "album": [{"name": "Tender Prey", "year": 1988}]}));
    assert_eq!(lab.config().await, expected);
}

#[tokio::test]
async fn b_2_4_and_5_replacing_the_datastore_and_patching_a_resource() {
    let mut old = usual_jukebox();
    old["foo:X"] = 1.into();
    let lab = Lab::holding(old).await;
    let body = format!("<data {RESTCONF_XMLNS}>{}</data>", two_artists());
    lab.request("PUT", DATA)
        .body(XML, body)
        .send()
        .await
        .is(204);
    let url = format!("{JUKEBOX}/library/artist=Nick%20Cave%20and%20the%20Bad%20Seeds");
    let body = format!(
        "<artist {JUKEBOX_XMLNS}><name>Nick Cave and the Bad Seeds</name>
           <album><name>The Good Son</name><year>1990</year></album></artist>"
    );
    lab.request("PATCH", &url)
        .body(XML, body)
        .send()
        .await
        .is(204);
    let artists = json!([
        {"name": "Foo Fighters", "album": [{"name": "One by One", "year": 2012}]},
        {"name": "Nick Cave and the Bad Seeds",
         "album": [{"name": "Tender Prey", "year": 1988}, {"name": "The Good Son", "year": 1990}]},
    ]);
    assert_eq!(
        lab.config().await,
        json!({"example-jukebox:jukebox": {"library": {"artist": artists}}})
    );
}

#[tokio::test]
async fn b_3_1_content() {
    let events = |event| json!({"example:events": {"event": [event]}});
    let config = events(json!({"name": "interface-up", "description": "Ups"}));
    let state = events(json!({"name": "interface-up", "event-count": 42}));
    let all = events(json!({"name": "interface-up", "description": "Ups", "event-count": 42}));
    let lab = Lab::holding(config.clone()).await;
    lab.store.set_state(&tree(&state)).unwrap();
    for (content, expected) in [("all", all), ("config", config), ("nonconfig", state)] {
        let found = lab
            .get(&format!("{DATA}/example:events?content={content}"))
            .await;
        assert_eq!(found.header("cache-control"), Some("no-cache"));
        assert_eq!(found.header("etag").is_some(), content != "nonconfig");
        assert_eq!(found.json(200), expected);
    }
}

#[tokio::test]
async fn b_3_2_depth() {
    let lab = Lab::holding(usual_jukebox()).await;
    let at = async |depth| lab.get(&format!("{JUKEBOX}?depth={depth}")).await.json(200);
    assert_eq!(at("unbounded").await, usual_jukebox());
    assert_eq!(at("1").await, json!({"example-jukebox:jukebox": {}}));
    // The RFC writes a list at the last level as `{}`, which RFC 7951 does not allow. We keep its keys.
    let expected = json!({"example-jukebox:jukebox": {
        "library": {"artist": [{"name": "Foo Fighters"}]},
        "playlist": [{"name": "Foo-One", "description": "example playlist 1", "song": [{"index": 1}, {"index": 2}]}],
        "player": {"gap": "0.5"},
    }});
    assert_eq!(at("3").await, expected);
    let library = lab.get(&format!("{JUKEBOX}/library?depth=1")).await;
    assert_eq!(library.json(200), json!({"example-jukebox:library": {}}));
}

#[tokio::test]
async fn b_3_3_fields() {
    let lab = Lab::holding(usual_jukebox()).await;
    let url = format!("{DATA}?fields=ietf-yang-library:modules-state/module(name;revision)");
    let mut data = lab.get(&url).await.json(200)["ietf-restconf:data"].take();
    let modules = data["ietf-yang-library:modules-state"]["module"].take();
    assert_eq!(
        data,
        json!({"ietf-yang-library:modules-state": {"module": null}})
    );
    let modules = modules.as_array().unwrap();
    assert!(modules.contains(&json!({"name": "example-jukebox", "revision": "2016-08-15"})));
    assert!(
        modules.contains(&json!({"name": "ietf-restconf-monitoring", "revision": "2017-01-26"}))
    );

    let both = lab
        .get(&format!("{url};example-jukebox:jukebox/player"))
        .await
        .json(200);
    assert_eq!(
        both["ietf-restconf:data"]["example-jukebox:jukebox"],
        json!({"player": {"gap": "0.5"}})
    );
    assert_eq!(both["ietf-restconf:data"].as_object().unwrap().len(), 2);
}

#[tokio::test]
async fn b_3_4_and_5_insert_and_point() {
    let lab = Lab::holding(jukebox(&[song("Rope", 259)], &[9])).await;
    let point = "%2Fexample-jukebox%3Ajukebox%2Fplaylist%3DFoo-One%2Fsong%3D1";
    for (index, query) in [
        (1, "insert=first".to_owned()),
        (2, format!("insert=after&point={point}")),
    ] {
        let body = json!({"example-jukebox:song": [{"index": index, "id": song_id("Rope")}]});
        let created = lab
            .write("POST", &format!("{PLAYLIST}?{query}"), body)
            .await
            .with_status(201);
        let location = format!("{}{PLAYLIST}/song={index}", lab.listener.url());
        assert_eq!(created.header("location").unwrap(), location);
    }
    assert_eq!(lab.order().await, [1, 2, 9]);
}

#[tokio::test]
async fn b_3_6_filter() {
    let lab = Lab::holding(json!({})).await;
    let event = |class, severity, card| json!({"example:event": {"event-class": class, "severity": severity, "reporting-entity": {"card": card}}});
    let events = [
        event("fault", 7, "Ethernet0"),
        event("note", 3, "Ethernet1"),
        json!({"example:link-up": {}}),
    ];
    let filters: [(&str, &[usize]); 6] = [
        ("%2Fevent%2Fevent-class%3D'fault'", &[0]),
        ("%2Fevent%2Fseverity%3C%3D4", &[1]),
        ("%2Flink-up%7C%2Flink-down", &[2]),
        ("%2F*%2Freporting-entity%2Fcard%21%3D'Ethernet0'", &[1]),
        (
            "(%2Fexample%3Aevent%2Fevent-class%3D'note'%20and%20%2Fexample%3Aevent%2Fseverity%3D3)",
            &[1],
        ),
        ("(%2Ffoo%3A*%20or%20%2Fexample%3A*)", &[0, 1, 2]),
    ];
    for (filter, passed) in filters {
        let request = lab.request("GET", &format!("/streams/NETCONF/json?filter={filter}"));
        let mut stream = request.accept("text/event-stream").open().await;
        assert!(
            read_until(&mut stream, "\r\n\r\n")
                .await
                .starts_with("HTTP/1.1 200"),
            "{filter}"
        );
        // Two rounds show that nothing else comes between or after.
        for event in events.iter().chain(&events) {
            lab.store.notify(&message(MessageKind::Notification, event));
        }
        for &index in passed.iter().chain(passed) {
            read_until(&mut stream, "data: ").await;
            let mut sent: serde_json::Value =
                read_until(&mut stream, "\n\n").await.parse().unwrap();
            let sent = sent["ietf-restconf:notification"].as_object_mut().unwrap();
            assert!(sent.remove("eventTime").is_some());
            assert_eq!(Some(&*sent), events[index].as_object(), "{filter}");
        }
    }
}

#[tokio::test]
async fn b_3_7_and_8_a_stream_with_no_replay_refuses_times() {
    let lab = Lab::holding(json!({})).await;
    let start = "/streams/NETCONF?start-time=2014-10-25T10%3A02%3A00Z";
    lab.get(start).await.error(400, "invalid-value");
    lab.get(&format!("{start}&stop-time=2014-10-25T12%3A31%3A00Z"))
        .await
        .error(400, "invalid-value");
}

#[tokio::test]
async fn b_3_9_with_defaults() {
    let interfaces = |entry| json!({"example:interfaces": {"interface": [entry]}});
    let lab = Lab::holding(interfaces(json!({"name": "eth1"}))).await;
    lab.store
        .set_state(&tree(&interfaces(json!({"name": "eth1", "status": "up"}))))
        .unwrap();
    let url = format!("{DATA}/example:interfaces/interface=eth1");
    let with = async |query| {
        lab.get(&format!("{url}{query}")).await.json(200)["example:interface"][0].take()
    };
    assert_eq!(with("").await, json!({"name": "eth1", "status": "up"}));
    assert_eq!(
        with("?with-defaults=report-all").await,
        json!({"name": "eth1", "mtu": 1500, "status": "up"})
    );
    let tagged = with("?with-defaults=report-all-tagged").await;
    assert_eq!(
        tagged["@mtu"],
        json!({"ietf-netconf-with-defaults:default": true})
    );
    assert_eq!(
        lab.get(&format!("{url}/mtu")).await.json(200),
        json!({"example:mtu": 1500})
    );
    let leaf = lab
        .get(&format!("{url}/mtu?with-defaults=report-all-tagged"))
        .await
        .json(200);
    assert_eq!(leaf["@example:mtu"], tagged["@mtu"]);
}
