//! The encodings of the server's answers, their warnings and their entity-tags.

use serde_json::{Value, json};
use yang_runtime::{Decoder, Encoder, Format};

use crate::lab::*;

#[tokio::test]
async fn the_encoding_is_negotiated() {
    let lab = Lab::holding(json!({"foo:X": 1})).await;
    let url = format!("{DATA}/foo:X");
    for (accept, media) in [
        ("*/*", JSON),
        (
            "application/yang-data+json;q=0.5, application/yang-data+xml",
            XML,
        ),
        ("application/yang-data+json;q=0, */*", XML),
        ("text/html, Application/YANG-Data+CBOR; id=name", CBOR),
    ] {
        let found = lab.request("GET", &url).accept(accept).send().await;
        assert_eq!(found.header("content-type"), Some(media), "{accept}");
    }
    lab.request("GET", &url)
        .accept("text/html")
        .send()
        .await
        .error(406, "invalid-value");
    lab.request("GET", &url)
        .accept(&format!("{CBOR}; id=sid"))
        .send()
        .await
        .is(406);
    let error = lab
        .request("PUT", &url)
        .body(XML, r#"<X xmlns="urn:foo">x</X>"#)
        .send()
        .await;
    assert!(
        error
            .xml(400)
            .contains("<error-tag>invalid-value</error-tag>")
    );
}

#[tokio::test]
async fn data_and_errors_come_in_cbor() {
    let lab = Lab::holding(json!({})).await;
    let url = format!("{DATA}/foo:X");
    let missing = lab
        .request("GET", &url)
        .accept(CBOR)
        .send()
        .await
        .with_status(404);
    let errors: Value = ciborium::from_reader(&missing.body[..]).unwrap();
    assert_eq!(
        errors["ietf-restconf:errors"]["error"][0]["error-path"],
        "/foo:X"
    );
    let seven = b"\xa1\x65foo:X\x07";
    lab.request("PUT", &url)
        .body(CBOR, seven)
        .send()
        .await
        .is(201);
    assert_eq!(
        lab.request("GET", &url).accept(CBOR).send().await.body,
        seven
    );
    let all = lab
        .request("GET", DATA)
        .accept(CBOR)
        .send()
        .await
        .with_status(200);
    let all: Value = ciborium::from_reader(&all.body[..]).unwrap();
    assert_eq!(all["ietf-restconf:data"]["foo:X"], 7);
    assert!(all["ietf-restconf:data"]["ietf-yang-library:yang-library"].is_object());
}

#[tokio::test]
async fn a_reinterpreted_value_gives_a_warning() {
    let lab = Lab::holding(json!({"example:system": {"label": "3"}})).await;
    assert_eq!(lab.get(SYSTEM).await.header("warning"), None);
    let found = lab.request("GET", SYSTEM).accept(XML).send().await;
    let warning = found.header("warning").unwrap();
    assert!(
        warning.starts_with("299 - \"reinterpreted-value at /example:system/label: "),
        "{warning}"
    );
}

#[tokio::test]
async fn entity_tags_follow_the_configuration_alone() {
    let events = |event| json!({"example:events": {"event": [event]}});
    let lab = Lab::holding(events(json!({"name": "up", "description": "a"}))).await;
    let url = format!("{DATA}/example:events");
    let tag_of = async |url: &str| lab.get(url).await.header("etag").unwrap().to_owned();
    let tag = tag_of(&url).await;
    let xml = lab.request("GET", &url).accept(XML).send().await;
    assert_ne!(xml.header("etag").unwrap(), tag);
    let if_new = || {
        lab.request("GET", &url)
            .header("If-None-Match", &tag)
            .send()
    };
    if_new().await.is(304);
    let if_unmodified = |date| {
        lab.request("GET", &url)
            .header("If-Unmodified-Since", date)
            .send()
    };
    if_unmodified(xml.header("last-modified").unwrap())
        .await
        .is(200);
    if_unmodified("Mon, 01 Jan 2001 00:00:00 GMT").await.is(412);

    let datastore_tag = tag_of(DATA).await;
    lab.store
        .set_state(&tree(&events(
            json!({"name": "only-state", "event-count": 1}),
        )))
        .unwrap();
    assert_eq!(tag_of(DATA).await, datastore_tag);
    lab.store
        .set_state(&tree(&events(json!({"name": "up", "event-count": 1}))))
        .unwrap();
    assert_eq!(tag_of(&url).await, tag);
    if_new().await.is(200);

    let patch = async |header, tag: &str, text: &str| {
        let body = events(json!({"name": "up", "description": text}));
        lab.request("PATCH", &url)
            .header(header, tag)
            .json(body)
            .send()
            .await
    };
    let changed = patch("If-Match", &tag, "b").await.with_status(204);
    assert_eq!(changed.header("etag").unwrap(), tag_of(&url).await);
    for stale in [&tag, &datastore_tag] {
        patch("If-Match", stale, "c")
            .await
            .error(412, "operation-failed");
    }
    patch("If-None-Match", "*", "c").await.is(412);
    patch("If-Match", &tag_of(DATA).await, "d").await.is(204);
    assert_eq!(
        lab.config().await,
        events(json!({"name": "up", "description": "d"}))
    );
}

#[tokio::test]
async fn of_writers_with_one_entity_tag_only_one_wins() {
    let lab = Lab::holding(json!({"foo:X": 0})).await;
    let url = format!("{DATA}/foo:X");
    let found = lab.get(&url).await;
    let put = |value| {
        let request = lab
            .request("PUT", &url)
            .header("If-Match", found.header("etag").unwrap());
        request.json(json!({"foo:X": value})).send()
    };
    let answers = futures_util::future::join_all((1..=8).map(put)).await;
    let mut statuses: Vec<_> = answers.iter().map(|it| it.status).collect();
    statuses.sort();
    assert_eq!(statuses, [204, 412, 412, 412, 412, 412, 412, 412]);
}

#[tokio::test]
async fn a_large_answer_arrives_whole() {
    let entries: Vec<_> = (0..3000)
        .map(|id| json!({"prefix": id.to_string(), "tag": "x".repeat(400)}))
        .collect();
    let data = json!({"example:route": entries});
    let lab = Lab::holding(data.clone()).await;
    let found = lab
        .request("GET", DATA)
        .accept(XML)
        .send()
        .await
        .with_status(200);
    let decoder = Decoder::new(Format::Xml).lenient(true);
    assert_eq!(
        decoder
            .decode_tree(MODEL.schema(), &found.body)
            .unwrap()
            .value,
        tree(&data)
    );
    let expected = Encoder::new(Format::Json)
        .encode(&tree(&data))
        .unwrap()
        .value;
    assert!(lab.get(&format!("{DATA}/example:route")).await.body == expected);
}

#[tokio::test]
async fn state_that_has_no_form_in_json_is_left_out_with_a_warning() {
    let lab = Lab::holding(json!({})).await;
    let xml = r#"<events xmlns="urn:example"><event><name>a</name><event-count>1</event-count>
                   <details><x xmlns="urn:other">1</x></details></event></events>"#;
    let state = Decoder::new(Format::Xml).decode_tree(MODEL.schema(), xml.as_bytes());
    lab.store.set_state(&state.unwrap().value).unwrap();
    let event = format!("{DATA}/example:events/event=a");
    for url in [DATA, &event] {
        let found = lab.get(url).await.with_status(200);
        let warning = found.header("warning").unwrap();
        assert!(
            warning.contains("/event=a/details: this is left out"),
            "{warning}"
        );
        assert!(found.text().contains(r#"{"name":"a","event-count":1}"#));
    }
    lab.get(&format!("{event}/details")).await.is(406);
}
