//! The exchanges of RFC 8072 appendix A, against our server.

use serde_json::{Value, json};

use crate::lab::*;

async fn patch(lab: &Lab, url: &str, edits: Value) -> Response {
    let body =
        json!({"ietf-yang-patch:yang-patch": {"patch-id": "p", "comment": "c", "edit": edits}});
    lab.request("PATCH", url)
        .accept(JSON)
        .body(JSON_PATCH, body.to_string())
        .send()
        .await
}

async fn apply(lab: &Lab, url: &str, edits: Value) {
    let ok = json!({"ietf-yang-patch:yang-patch-status": {"patch-id": "p", "ok": [null]}});
    assert_eq!(patch(lab, url, edits).await.json(200), ok);
}

#[tokio::test]
async fn a_1_1_adding_a_song_that_exists() {
    let old = jukebox(&[song("Bridge Burning", 288)], &[]);
    let lab = Lab::holding(old.clone()).await;
    let songs = ["Bridge Burning", "Rope", "Dear Rosemary"]
        .into_iter()
        .zip(1..);
    let edits = songs.map(|(name, id)| {
        format!(
            "<edit><edit-id>edit{id}</edit-id><operation>create</operation><target>/song={}</target>
             <value><song {JUKEBOX_XMLNS}><name>{name}</name><location>/media</location></song></value></edit>",
            name.replace(' ', "%20")
        )
    });
    let xmlns = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-patch""#;
    let edits: String = edits.collect();
    let body =
        format!("<yang-patch {xmlns}><patch-id>add-songs-patch</patch-id>{edits}</yang-patch>");
    let request = || {
        lab.request("PATCH", ALBUM)
            .body("application/yang-patch+xml", body.clone())
    };

    let xml = request().accept(XML).send().await.xml(409);
    let start = format!(
        "<yang-patch-status {xmlns}><patch-id>add-songs-patch</patch-id><edit-status><edit><edit-id>edit1</edit-id>\
         <errors><error><error-type>application</error-type><error-tag>data-exists</error-tag><error-path xmlns:"
    );
    assert!(xml.starts_with(&start), "{xml}");
    assert!(
        xml.ends_with("</error></errors></edit></edit-status></yang-patch-status>"),
        "{xml}"
    );

    let mut status = request().accept(JSON).send().await.json(409);
    let edits = &mut status["ietf-yang-patch:yang-patch-status"]["edit-status"]["edit"];
    assert!(
        edits[0]["errors"]["error"][0]["error-message"]
            .take()
            .is_string()
    );
    let error = json!({
        "error-type": "application", "error-tag": "data-exists",
        "error-path": song_id("Bridge Burning"), "error-message": null,
    });
    assert_eq!(
        *edits,
        json!([{"edit-id": "edit1", "errors": {"error": [error]}}])
    );
    assert_eq!(lab.config().await, old);
}

#[tokio::test]
async fn a_1_2_adding_songs() {
    let songs = [
        song("Bridge Burning", 288),
        song("Rope", 259),
        song("Dear Rosemary", 269),
    ];
    let lab = Lab::holding(jukebox(&songs[..1], &[])).await;
    let edits = json!([
        {"edit-id": "edit1", "operation": "create", "target": "/song=Rope", "value": {"song": [songs[1]]}},
        {"edit-id": "edit2", "operation": "create", "target": "/song=Dear%20Rosemary", "value": {"song": [songs[2]]}},
    ]);
    apply(&lab, ALBUM, edits).await;
    assert_eq!(lab.config().await, jukebox(&songs, &[]));
}

#[tokio::test]
async fn a_1_3_and_4_inserting_and_moving() {
    let lab = Lab::holding(jukebox(&[song("Bridge Burning", 288)], &[1, 3, 5, 7])).await;
    let value = json!({"example-jukebox:song": [{"index": 6, "id": song_id("Bridge Burning")}]});
    let insert = json!({
        "edit-id": "edit1", "operation": "insert", "target": "/song=6", "point": "/song=5", "where": "after",
        "value": value,
    });
    apply(&lab, PLAYLIST, json!([insert])).await;
    assert_eq!(lab.order().await, [1, 3, 5, 6, 7]);
    let moved = json!({"edit-id": "edit1", "operation": "move", "target": "/song=1", "point": "/song=3", "where": "after"});
    apply(&lab, PLAYLIST, json!([moved])).await;
    assert_eq!(lab.order().await, [3, 1, 5, 6, 7]);
}

#[tokio::test]
async fn a_1_5_editing_the_datastore() {
    let lab = Lab::holding(json!({"bar:Y": {"A": "old"}, "baz:Z": [{"C": 2, "D": 1}]})).await;
    let y = json!({"A": "test1", "B": 99});
    let z = json!([{"C": 2, "D": 100, "E": false}]);
    let edits = json!([
        {"edit-id": "edit1", "operation": "create", "target": "/foo:X", "value": {"foo:X": 42}},
        {"edit-id": "edit2", "operation": "merge", "target": "/bar:Y", "value": {"bar:Y": y}},
        {"edit-id": "edit3", "operation": "replace", "target": "/baz:Z=2", "value": {"baz:Z": z}},
    ]);
    apply(&lab, DATA, edits).await;
    assert_eq!(
        lab.config().await,
        json!({"foo:X": 42, "bar:Y": y, "baz:Z": z})
    );
}

#[tokio::test]
async fn the_status_names_the_edit_that_failed_or_none() {
    let lab = Lab::holding(json!({})).await;
    let good = json!({"edit-id": "good", "operation": "create", "target": "/foo:X", "value": {"foo:X": 1}});
    let limit = |value: i32| json!({"edit-id": "bad", "operation": "merge", "target": "/example:system/limit", "value": {"example:limit": value}});
    let missing = json!({"edit-id": "bad", "operation": "delete", "target": "/baz:Z=1"});
    for (bad, code, tag) in [
        (missing, 404, "data-missing"),
        (limit(-1), 400, "invalid-value"),
    ] {
        let status = patch(&lab, DATA, json!([good, bad])).await.json(code);
        let edit = &status["ietf-yang-patch:yang-patch-status"]["edit-status"]["edit"][0];
        assert_eq!(edit["edit-id"], "bad");
        assert_eq!(edit["errors"]["error"][0]["error-tag"], tag);
    }
    let status = patch(&lab, DATA, json!([good, limit(13)])).await.json(412);
    let error = &status["ietf-yang-patch:yang-patch-status"]["errors"]["error"][0];
    assert_eq!(error["error-app-tag"], "must-violation");
    patch(&lab, ALBUM, json!([]))
        .await
        .error(404, "invalid-value");
    assert_eq!(lab.config().await, json!({}));
}
