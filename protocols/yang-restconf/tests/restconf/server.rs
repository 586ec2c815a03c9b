//! What the server does beyond the examples of the RFCs.

use serde_json::{Value, json};
use yang_device::{Access, Device, Read, Service};
use yang_runtime::{Content, MessageKind};

use crate::lab::*;

#[tokio::test]
async fn each_method_has_its_status() {
    let lab = Lab::holding(json!({})).await;
    let url = format!("{DATA}/example:route=10.0.0.0%2F8,a%2Cb");
    let route = json!({"example:route": [{"prefix": "10.0.0.0/8", "tag": "a,b"}]});
    lab.get(&url).await.error(404, "invalid-value");
    lab.write("PATCH", &url, route.clone())
        .await
        .error(404, "invalid-value");
    lab.write("PUT", &url, route.clone()).await.is(201);
    lab.write("PUT", &url, route.clone()).await.is(204);
    lab.write("POST", DATA, route.clone())
        .await
        .error(409, "data-exists");
    let found = lab.get(&url).await;
    let head = lab.request("HEAD", &url).send().await.with_status(200);
    assert!(head.body.is_empty());
    for name in ["content-length", "content-type", "etag"] {
        assert_eq!(head.header(name).unwrap(), found.header(name).unwrap());
    }
    assert_eq!(found.json(200), route);
    assert_eq!(
        lab.get(&format!("{url}/tag")).await.json(200),
        json!({"example:tag": "a,b"})
    );
    lab.request("DELETE", &url).send().await.is(204);
    lab.request("DELETE", &url)
        .send()
        .await
        .error(409, "data-missing");
    assert_eq!(lab.config().await, json!({}));
}

#[tokio::test]
async fn options_tells_the_methods_that_are_allowed() {
    let lab = Lab::holding(json!({})).await;
    for (url, methods) in [
        (DATA, "GET, HEAD, POST, PUT, PATCH, OPTIONS"),
        (ALBUM, "GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS"),
        (
            &format!("{JUKEBOX}/library/artist-count"),
            "GET, HEAD, OPTIONS",
        ),
        ("/restconf/operations/example-jukebox:play", "POST, OPTIONS"),
        (
            "/restconf/ds/ietf-datastores:intended",
            "GET, HEAD, OPTIONS",
        ),
    ] {
        let options = lab.request("OPTIONS", url).send().await.with_status(200);
        assert_eq!(options.header("allow"), Some(methods));
        assert!(options.header("accept-patch").unwrap().contains(JSON_PATCH));
        let refused = ["DELETE", "TRACE"]
            .into_iter()
            .find(|it| !methods.contains(it));
        let refused = lab.request(refused.unwrap(), url).send().await;
        assert_eq!(refused.header("allow"), Some(methods));
        refused.error(405, "operation-not-supported");
    }
}

#[tokio::test]
async fn bad_urls_are_refused() {
    let lab = Lab::holding(usual_jukebox()).await;
    let query = |query| format!("{JUKEBOX}?{query}");
    let bad_queries = [
        "depth=0",
        "depth=65536",
        "depth=1&depth=1",
        "content=some",
        "insert=first",
        "fields=nothing",
        "fields=library(",
        "with-defaults=all",
        "with-origin",
        "filter=x",
        "fields=%FF",
    ];
    let bad_paths = [
        "/playlist=a,b",
        "/playlist=a/song=x",
        "/playlist/name",
        "/playlist=%",
    ];
    let bad_paths = bad_paths.map(|path| format!("{JUKEBOX}{path}"));
    for url in bad_queries.map(query).iter().chain(&bad_paths) {
        assert_eq!(lab.get(url).await.status, 400, "{url}");
    }
    for url in [
        "/",
        "/restconf/other",
        "/restconf/data/nothing:here",
        "/restconf/data/example:system/nothing",
        "/restconf/data/example-jukebox:play",
        "/restconf/operations/example:system",
        "/restconf/data/example:event",
        "/restconf/ds/ietf-datastores:candidate",
        "/yang/..%2FCargo.toml",
        "/devices/none/restconf",
    ] {
        assert_eq!(lab.get(url).await.status, 404, "{url}");
    }
}

#[tokio::test]
async fn bad_bodies_are_refused_and_change_nothing() {
    let lab = Lab::holding(usual_jukebox()).await;
    let album = |entry| json!({"example-jukebox:album": entry});
    let error = lab
        .write(
            "PUT",
            ALBUM,
            album(json!([{"name": "Wasting Light", "year": 3}])),
        )
        .await;
    let year = "/example-jukebox:jukebox/library/artist[name='Foo Fighters']/album[name='Wasting Light']/year";
    assert_eq!(error.error(400, "invalid-value")["error-path"], year);
    for method in ["PUT", "PATCH"] {
        lab.write(method, ALBUM, album(json!([{"name": "Other"}])))
            .await
            .error(400, "invalid-value");
        lab.request(method, ALBUM)
            .send()
            .await
            .error(400, "invalid-value");
        lab.request(method, ALBUM)
            .body(JSON, "{")
            .send()
            .await
            .error(400, "malformed-message");
        lab.request(method, ALBUM)
            .body("text/plain", "{}")
            .send()
            .await
            .is(415);
    }
    let two = album(json!([{"name": "A"}, {"name": "B"}]));
    lab.write("POST", ARTIST, two.clone()).await.is(400);
    lab.write("PUT", &format!("{ARTIST}/album"), two)
        .await
        .is(400);
    lab.write(
        "POST",
        &format!("{ARTIST}?insert=first"),
        album(json!([{"name": "A"}])),
    )
    .await
    .is(400);
    lab.write("POST", &format!("{ARTIST}x"), album(json!([{"name": "A"}])))
        .await
        .is(404);
    lab.write(
        "PUT",
        &format!("{ALBUM}/name"),
        json!({"example-jukebox:name": "B"}),
    )
    .await
    .is(400);
    let state = json!({"example-jukebox:artist-count": 1});
    lab.write("POST", &format!("{JUKEBOX}/library"), state.clone())
        .await
        .is(400);
    let datastore = json!({"ietf-restconf:data": {"example-jukebox:jukebox": {"library": {"artist-count": 1}}}});
    lab.write("PUT", DATA, datastore).await.is(400);
    let must = lab
        .write("PATCH", SYSTEM, json!({"example:system": {"limit": 13}}))
        .await;
    assert_eq!(
        must.error(412, "operation-failed")["error-app-tag"],
        "must-violation"
    );
    lab.request("DELETE", &format!("{ALBUM}/song=Rope"))
        .send()
        .await
        .error(409, "data-missing");
    assert_eq!(lab.config().await, usual_jukebox());
}

#[tokio::test]
async fn a_plain_patch_may_leave_the_keys_to_its_url() {
    let lab = Lab::holding(usual_jukebox()).await;
    let year =
        async || lab.get(&format!("{ALBUM}/year")).await.json(200)["example-jukebox:year"].take();
    let xml = format!("<album {JUKEBOX_XMLNS}><year>2012</year></album>");
    lab.request("PATCH", ALBUM)
        .body(XML, xml)
        .send()
        .await
        .is(204);
    assert_eq!(year().await, 2012);
    lab.write(
        "PATCH",
        ALBUM,
        json!({"example-jukebox:album": [{"year": 2013}]}),
    )
    .await
    .is(204);
    assert_eq!(year().await, 2013);
}

#[tokio::test]
async fn put_moves_an_entry_and_takes_any_kind_of_node() {
    let lab = Lab::holding(json!({"example:system": {"dns": ["a", "b/c"]}})).await;
    let url = format!("{SYSTEM}/dns=a?insert=after&point=/example:system/dns=b%252Fc");
    lab.write("PUT", &url, json!({"example:dns": ["a"]}))
        .await
        .is(204);
    let notes = json!({"example:notes": {"other:x": 1}});
    lab.write("PUT", &format!("{SYSTEM}/notes"), notes.clone())
        .await
        .is(201);
    assert_eq!(lab.get(&format!("{SYSTEM}/notes")).await.json(200), notes);
    let all = format!("{SYSTEM}/dns");
    assert_eq!(
        lab.get(&all).await.json(200),
        json!({"example:dns": ["b/c", "a"]})
    );
    lab.request("GET", &all).accept(XML).send().await.is(400);
}

#[tokio::test]
async fn each_datastore_has_its_own_content() {
    let interfaces = |entry| json!({"example:interfaces": {"interface": [entry]}});
    let lab = Lab::holding(json!({})).await;
    lab.store
        .set_state(&tree(&interfaces(json!({"name": "e", "status": "up"}))))
        .unwrap();
    let url = |name| format!("/restconf/ds/ietf-datastores:{name}/example:interfaces");
    let entry = json!({"example:interface": [{"name": "e"}]});
    let created = lab
        .write("POST", &url("running"), entry.clone())
        .await
        .with_status(201);
    assert!(
        created
            .header("location")
            .unwrap()
            .ends_with(&(url("running") + "/interface=e"))
    );
    lab.write("POST", &url("operational"), entry).await.is(405);
    for name in ["running", "intended"] {
        assert_eq!(
            lab.get(&url(name)).await.json(200),
            interfaces(json!({"name": "e"}))
        );
    }
    let in_use = interfaces(json!({"name": "e", "mtu": 1500, "status": "up"}));
    assert_eq!(lab.get(&url("operational")).await.json(200), in_use);
    let running = lab
        .get("/restconf/ds/ietf-datastores:running")
        .await
        .json(200);
    assert_eq!(
        running,
        json!({"ietf-restconf:data": interfaces(json!({"name": "e"}))})
    );
}

#[tokio::test]
async fn operations_are_listed_and_invoked() {
    let lab = Lab::holding(json!({"example:interfaces": {"interface": [{"name": "e"}]}})).await;
    let listed = json!({"ietf-restconf:operations": {"example-jukebox:play": [null]}});
    assert_eq!(lab.get("/restconf/operations").await.json(200), listed);
    let play = "/restconf/operations/example-jukebox:play";
    let input = json!({"example-jukebox:input": {"playlist": "Foo-One", "song-number": 2}});
    lab.write("POST", play, input).await.is(204);
    lab.request("POST", play)
        .send()
        .await
        .error(400, "missing-element");

    let reset = format!("{DATA}/example:interfaces/interface=e/reset");
    let done = "/example:interfaces/interface[name='e']/reset after 6";
    let output = lab
        .write("POST", &reset, json!({"example:input": {"delay": 6}}))
        .await;
    assert_eq!(output.json(200), json!({"example:output": {"done": done}}));
    let input = r#"<input xmlns="urn:example"><delay>6</delay></input>"#;
    let output = lab
        .request("POST", &reset)
        .body(XML, input)
        .send()
        .await
        .xml(200);
    assert_eq!(
        output,
        format!(r#"<output xmlns="urn:example"><done>{done}</done></output>"#)
    );
    let input = b"\xa1\x6dexample:input\xa1\x65delay\x06";
    let output = lab
        .request("POST", &reset)
        .body(CBOR, input)
        .send()
        .await
        .with_status(200);
    let output: Value = ciborium::from_reader(&output.body[..]).unwrap();
    assert_eq!(output, json!({"example:output": {"done": done}}));
    lab.request("POST", &reset).send().await.is(204);
}

#[tokio::test]
async fn an_event_of_several_lines_has_a_field_for_each() {
    let lab = Lab::holding(json!({})).await;
    let url = format!(
        "{DATA}/ietf-restconf-monitoring:restconf-state/streams/stream=NETCONF/access=xml/location"
    );
    let location = lab.get(&url).await.json(200)["ietf-restconf-monitoring:location"].take();
    let path = location
        .as_str()
        .unwrap()
        .strip_prefix(lab.listener.url())
        .unwrap();
    let mut stream = lab.request("GET", path).open().await;
    assert!(
        read_until(&mut stream, "\r\n\r\n")
            .await
            .contains("text/event-stream")
    );
    let event = json!({"example:event": {"event-class": "a\n\nb"}});
    lab.store
        .notify(&message(MessageKind::Notification, &event));
    let sent = read_until(&mut stream, "</notification>\n\n").await;
    assert!(
        sent.contains("<event-class>a\ndata: \ndata: b</event-class>"),
        "{sent}"
    );
}

#[tokio::test]
async fn each_named_device_has_an_api_of_its_own() {
    let service = Service::builder(Access::Anyone)
        .named_device("a", datastore(&json!({"foo:X": 1})).await)
        .named_device("b", datastore(&json!({})).await);
    let listener = yang_restconf::listen("http://127.0.0.1:0", &service.build().unwrap())
        .await
        .unwrap();
    let request = |method, path| Request::to(listener.local_addr(), method, path);
    assert_eq!(
        request("GET", "/devices").send().await.text(),
        "{\"devices\":[\"a\",\"b\"]}\n"
    );
    request("GET", DATA).send().await.is(404);
    let created = request("POST", "/devices/b/restconf/data")
        .json(json!({"foo:X": 2}))
        .send()
        .await;
    let location = format!("{}/devices/b/restconf/data/foo:X", listener.url());
    assert_eq!(created.header("location").unwrap(), location);
    assert_eq!(
        request("GET", "/devices/a/restconf/data/foo:X")
            .send()
            .await
            .json(200),
        json!({"foo:X": 1})
    );

    // The client gets the model from below the device's own root too.
    let url = format!("{}/devices/b/restconf", listener.url());
    let connection = yang_restconf::connect(&url, &Default::default())
        .await
        .unwrap();
    let config = connection.read(&Read::new(Content::Config)).await.unwrap();
    assert_eq!(as_json(&config.value), json!({"foo:X": 2}));
}
