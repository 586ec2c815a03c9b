//! Our client against the answers in RFC 8040 and RFC 8072, and against broken ones.

use std::time::Duration;

use serde_json::{Value, json};
use yang_device::{Device, ErrorKind, Options, Read, Subscription};
use yang_restconf::{Connection, connect};
use yang_runtime::{Content, Edit, Insert, Tree};

use crate::lab::*;
use crate::script::*;

const STATE: &str = "GET /restconf/data/ietf-restconf-monitoring:restconf-state";
const YANG_PATCH: &str = "yang-patch:1.0";

fn capabilities(names: &[&str]) -> Line {
    let names = names
        .iter()
        .map(|name| format!("urn:ietf:params:restconf:capability:{name}"));
    let body =
        json!({"ietf-restconf-monitoring:capabilities": {"capability": Vec::from_iter(names)}});
    json_line(&format!("{STATE}/capabilities"), 200, body)
}

async fn start_with(options: Options, lines: Vec<Line>) -> (Script, Connection) {
    let script = Script::serving([lines, vec![capabilities(&["depth:1.0"])]].concat()).await;
    let connection = connect(&script.url, &options.model(MODEL.clone()))
        .await
        .unwrap();
    (script, connection)
}

async fn start(lines: Vec<Line>) -> (Script, Connection) {
    start_with(Options::new(), lines).await
}

fn diff(old: Value, new: Value) -> Edit {
    tree(&old).diff(&tree(&new)).unwrap()
}

fn set_x() -> Edit {
    diff(json!({"foo:X": 1}), json!({"foo:X": 2}))
}

#[tokio::test]
async fn rfc8040_b_1_discovery_and_the_modules() {
    let xrd = "<XRD xmlns='http://docs.oasis-open.org/ns/xri/xrd-1.0'>
                 <Link rel='author' href='/me'/><Link href = \"/top/restconf\"\n rel='restconf'/></XRD>";
    let api = json!({"ietf-restconf:restconf": {"data": {}, "operations": {}, "yang-library-version": "2016-06-21"}});
    // The host in these URLs is not the script's, and is never dialled.
    let modules = json!([
        {"name": "foo", "revision": "2012-01-02", "schema": "https://device.invalid/modules/foo/2012-01-02",
         "namespace": "urn:foo", "feature": ["feature1"], "conformance-type": "implement"},
        {"name": "gone", "revision": "2012-01-05", "schema": "https://device.invalid/modules/gone",
         "namespace": "urn:gone", "conformance-type": "implement"},
        {"name": "bar", "revision": "2012-11-05", "namespace": "urn:bar", "conformance-type": "implement",
         "submodule": [{"name": "bar-submod1", "revision": "2012-11-05", "schema": "/modules/bar-submod1"}]},
    ]);
    let library =
        json!({"ietf-yang-library:modules-state": {"module-set-id": "5479", "module": modules}});
    let foo = "module foo { namespace urn:foo; prefix f; revision 2012-01-02;
                 feature feature1; leaf a { if-feature feature1; type string; } }";
    let bar =
        "module bar { namespace urn:bar; prefix b; include bar-submod1; revision 2012-11-05; }";
    let part = "submodule bar-submod1 { belongs-to bar { prefix b; } revision 2012-11-05; leaf b { type string; } }";
    let get_schema = "POST /top/restconf/operations/ietf-netconf-monitoring:get-schema";
    let script = Script::serving(vec![
        line(
            "GET /.well-known/host-meta",
            200,
            "application/xrd+xml",
            xrd,
        ),
        json_line("GET /top/restconf", 200, api),
        json_line(
            "GET /top/restconf/data/ietf-yang-library:modules-state",
            200,
            library,
        ),
        line("GET /modules/foo/2012-01-02", 200, "application/yang", foo),
        line("GET /modules/bar-submod1", 200, "application/yang", part),
        json_line(
            get_schema,
            200,
            json!({"ietf-netconf-monitoring:output": {"data": bar}}),
        ),
    ])
    .await;
    let connection = connect(&script.url, &Options::new()).await.unwrap();
    let model = connection.model().await.unwrap();
    assert!(
        model
            .schema()
            .node("/foo:a")
            .and(model.schema().node("/bar:b"))
            .is_some()
    );
    assert!(!connection.abilities().await.unwrap().notifies);
}

#[tokio::test]
async fn rfc8040_b_1_3_and_b_2_1_a_server_that_answers_in_xml_gets_xml() {
    let xml = "<capabilities xmlns=\"urn:ietf:params:xml:ns:yang:ietf-restconf-monitoring\"><capability>
                 urn:ietf:params:restconf:capability:depth:1.0
               </capability><capability>http://example.com/capabilities/myparam</capability></capabilities>";
    let post = format!("POST {ARTIST}");
    let lines = vec![
        line(&format!("{STATE}/capabilities"), 200, XML, xml),
        line(&post, 201, XML, ""),
    ];
    let (script, connection) = start(lines).await;
    let library = |artist| json!({"example-jukebox:jukebox": {"library": {"artist": [artist]}}});
    let new = library(
        json!({"name": "Foo Fighters", "album": [{"name": "Wasting Light", "year": 2011}]}),
    );
    let _ = connection
        .edit(&diff(library(json!({"name": "Foo Fighters"})), new))
        .await
        .unwrap();
    let album =
        format!("<album {JUKEBOX_XMLNS}><name>Wasting Light</name><year>2011</year></album>");
    assert_eq!(script.writes(), [(post, album)]);
}

#[tokio::test]
async fn rfc8040_b_2_2_a_refusal_with_no_body() {
    let (_script, connection) = start(vec![line("PUT /restconf/data/foo:X", 412, JSON, "")]).await;
    let error = connection.edit(&set_x()).await.unwrap_err();
    assert_eq!(
        (error.kind(), error.tag()),
        (ErrorKind::Refused, "operation-failed")
    );
}

#[tokio::test]
async fn rfc8040_b_3_1_content() {
    let events = |event| json!({"example:events": {"event": [event]}});
    let config = events(json!({"name": "interface-up", "description": "Ups"}));
    let state = events(json!({"name": "interface-up", "event-count": 42}));
    let all = events(json!({"name": "interface-up", "description": "Ups", "event-count": 42}));
    let get = "GET /restconf/data/example:events";
    let (_script, connection) = start(vec![
        json_line(get, 200, all.clone()),
        // This server ignores the parameter.
        json_line(&format!("{get}?content=config"), 200, all.clone()),
        json_line(&format!("{get}?content=nonconfig"), 200, state.clone()),
    ])
    .await;
    for (content, expected) in [
        (Content::All, all),
        (Content::Config, config),
        (Content::State, state),
    ] {
        let read = Read::new(content).at(path("/example:events"));
        assert_eq!(
            as_json(&connection.read(&read).await.unwrap().value),
            expected
        );
    }
}

#[tokio::test]
async fn rfc8040_b_3_2_has_a_flaw_that_only_a_lenient_connection_takes() {
    // The example writes a decimal64 as a number.
    let mut answer = usual_jukebox();
    answer["example-jukebox:jukebox"]["player"]["gap"] = json!(0.5);
    let lines = vec![json_line(&format!("GET {JUKEBOX}"), 200, answer)];
    let read = Read::new(Content::All).at(path(JUKEBOX));
    let (_script, strict) = start(lines.clone()).await;
    assert_eq!(
        strict.read(&read).await.unwrap_err().kind(),
        ErrorKind::BadReply
    );
    let (_script, lenient) = start_with(Options::new().lenient(true), lines).await;
    assert_eq!(
        as_json(&lenient.read(&read).await.unwrap().value),
        usual_jukebox()
    );
}

#[tokio::test]
async fn rfc8040_b_3_4_and_5_insert_and_point() {
    let point = "%2Fexample-jukebox%3Ajukebox%2Fplaylist%3DFoo-One%2Fsong%3D1";
    let posts = [
        "insert=first".to_owned(),
        format!("insert=after&point={point}"),
    ];
    let posts = posts.map(|query| format!("POST {PLAYLIST}?{query}"));
    let (script, connection) =
        start(posts.iter().map(|it| line(it, 201, JSON, "")).collect()).await;
    let with = |indexes: &[u32]| jukebox(&[song("Rope", 259)], indexes);
    let _ = connection
        .edit(&diff(with(&[9]), with(&[1, 9])))
        .await
        .unwrap();
    let _ = connection
        .edit(&diff(with(&[1, 9]), with(&[1, 2, 9])))
        .await
        .unwrap();
    let body = |index| {
        format!(
            r#"{{"example-jukebox:song":[{{"index":{index},"id":"{}"}}]}}"#,
            song_id("Rope")
        )
    };
    assert_eq!(
        script.writes(),
        [(posts[0].clone(), body(1)), (posts[1].clone(), body(2))]
    );
}

#[tokio::test]
async fn rfc8040_b_3_9_a_server_that_reports_all_defaults_is_asked_not_to() {
    let url = "/restconf/data/example:interfaces/interface=eth1";
    let entry = json!([{"name": "eth1", "status": "up"}]);
    let (_script, connection) = start(vec![
        capabilities(&["defaults:1.0?basic-mode=report-all", "with-defaults:1.0"]),
        json_line(
            &format!("GET {url}?with-defaults=explicit"),
            200,
            json!({"example:interface": entry}),
        ),
    ])
    .await;
    let found = connection
        .read(&Read::new(Content::All).at(path(url)))
        .await
        .unwrap();
    assert_eq!(
        as_json(&found.value),
        json!({"example:interfaces": {"interface": entry}})
    );
}

#[tokio::test]
async fn rfc8040_4_4_1_a_resource_that_exists_is_data_exists() {
    let errors = json!({"ietf-restconf:errors": {"error": [{"error-type": "protocol", "error-tag": "resource-denied"}]}});
    let post = json_line("POST /restconf/data", 409, errors);
    let get = json_line(
        "GET /restconf/data/foo:X?content=config",
        200,
        json!({"foo:X": 5}),
    );
    for (lines, tag) in [
        (vec![post.clone()], "resource-denied"),
        (vec![post, get], "data-exists"),
    ] {
        let (_script, connection) = start(lines).await;
        let create = diff(json!({}), json!({"foo:X": 1}));
        assert_eq!(connection.edit(&create).await.unwrap_err().tag(), tag);
    }
}

#[tokio::test]
async fn rfc8040_6_4_events_of_several_lines_and_one_that_is_broken() {
    let access = json!([{"encoding": "xml", "location": "https://device.invalid/streams/NETCONF"}]);
    let streams = json!({"ietf-restconf-monitoring:streams": {"stream": [{"name": "NETCONF", "access": access}]}});
    let events = ": hello\r\nretry: 5\r\n\r\n\
        data: <notification\r\ndata:  xmlns=\"urn:ietf:params:xml:ns:netconf:notification:1.0\">\r\n\
        data: <eventTime>2013-12-21T00:01:00Z</eventTime>\r\n\
        data: <event xmlns=\"urn:example\"><event-class>fault</event-class></event></notification>\r\n\r\n\
        data: {\n\n\
        data:{\"ietf-restconf:notification\":{\"eventTime\":\"2013-12-21T00:01:00Z\",\"example:link-up\":{}}}\r\r";
    let (_script, connection) = start(vec![
        json_line(&format!("{STATE}/streams"), 200, streams),
        line("GET /streams/NETCONF", 200, "text/event-stream", events),
    ])
    .await;
    let mut events = connection
        .notifications(&Subscription::default())
        .await
        .unwrap();
    let first = events.next().await.unwrap().unwrap();
    assert_eq!(as_json(&first.body), json!({"event-class": "fault"}));
    assert_eq!(first.event_time.as_deref(), Some("2013-12-21T00:01:00Z"));
    assert_eq!(
        events.next().await.unwrap().unwrap_err().kind(),
        ErrorKind::BadReply
    );
    assert_eq!(
        events.next().await.unwrap().unwrap().target.to_string(),
        "/example:link-up"
    );
    assert_eq!(
        events.next().await.unwrap().unwrap_err().kind(),
        ErrorKind::Unreachable
    );
    assert!(events.next().await.is_none());
}

#[tokio::test]
async fn rfc8072_a_1_1_the_error_of_an_edit() {
    let xml = r#"<yang-patch-status xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-patch"><patch-id>edit</patch-id>
        <edit-status><edit><edit-id>1</edit-id><errors><error>
          <error-type>application</error-type><error-tag>data-exists</error-tag>
          <error-path xmlns:jb="http://example.com/ns/example-jukebox">
            /jb:jukebox/jb:library/jb:artist[jb:name='Foo Fighters']/jb:album[jb:name='Wasting Light']/jb:song[jb:name='Rope']
          </error-path><error-message>
            It is there
          </error-message></error></errors></edit></edit-status></yang-patch-status>"#;
    let error = json!({
        "error-type": "application", "error-tag": "data-exists", "error-path": song_id("Rope"), "error-message": "It is there",
    });
    let edits = json!({"edit": [{"edit-id": "1", "errors": {"error": [error]}}]});
    let json =
        json!({"ietf-yang-patch:yang-patch-status": {"patch-id": "edit", "edit-status": edits}});
    let patch = "PATCH /restconf/data";
    for answer in [
        line(patch, 409, XML, xml),
        json_line(patch, 409, json.clone()),
        json_line(patch, 200, json),
    ] {
        let (_script, connection) = start(vec![capabilities(&[YANG_PATCH]), answer]).await;
        let error = connection.edit(&set_x()).await.unwrap_err();
        assert_eq!(
            (error.tag(), error.message()),
            ("data-exists", "It is there")
        );
        assert_eq!(
            error.diagnostics()[0].instance(),
            Some(&path(&format!("{ALBUM}/song=Rope")))
        );
    }
}

#[tokio::test]
async fn rfc8072_a_1_2_to_5_patches_that_succeed() {
    let song_at = |index| format!("/example-jukebox:jukebox/playlist=Foo-One/song={index}");
    let with = |indexes: &[u32]| jukebox(&[song("Rope", 259)], indexes);
    let mut edit = diff(json!({}), json!({"foo:X": 42}));
    edit.append(diff(with(&[5, 7]), with(&[5, 6, 7]))).unwrap();
    edit.move_to(&path(&song_at(1)), Insert::After(path(&song_at(3))))
        .unwrap();
    let expected = json!([
        {"edit-id": "1", "operation": "create", "target": "/foo:X", "value": {"foo:X": 42}},
        {"edit-id": "2", "operation": "insert", "target": song_at(6), "point": song_at(5), "where": "after",
         "value": {"example-jukebox:song": [{"index": 6, "id": song_id("Rope")}]}},
        {"edit-id": "3", "operation": "move", "target": song_at(1), "point": song_at(3), "where": "after"},
    ]);
    // A.1.4 names the wrong module.
    for name in [
        "ietf-yang-patch:yang-patch-status",
        "ietf-restconf:yang-patch-status",
    ] {
        let ok = json_line(
            "PATCH /restconf/data",
            200,
            json!({name: {"patch-id": "edit", "ok": [null]}}),
        );
        let (script, connection) = start(vec![capabilities(&[YANG_PATCH]), ok]).await;
        let _ = connection.edit(&edit).await.unwrap();
        let sent: Value = script.writes()[0].1.parse().unwrap();
        assert_eq!(sent["ietf-yang-patch:yang-patch"]["edit"], expected);
    }
}

#[tokio::test]
async fn a_broken_answer_is_a_clear_error_and_no_write_is_sent_twice() {
    use ErrorKind::{BadReply, OutcomeUnknown, Unreachable};
    let answer = |status, media, body| line("", status, media, body).1;
    let cut = "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n{".to_owned();
    for (answer, of_read, of_write) in [
        (String::new(), Unreachable, OutcomeUnknown),
        ("rubbish\r\n\r\n".to_owned(), Unreachable, OutcomeUnknown),
        (SILENCE.to_owned(), Unreachable, OutcomeUnknown),
        (cut, Unreachable, OutcomeUnknown),
        (
            answer(200, "text/html", "<p>Log in"),
            BadReply,
            OutcomeUnknown,
        ),
        (
            answer(200, JSON, &" ".repeat(1001)),
            BadReply,
            OutcomeUnknown,
        ),
        (
            answer(500, "text/html", "<p>Oops"),
            BadReply,
            OutcomeUnknown,
        ),
        (answer(504, "text/html", ""), Unreachable, OutcomeUnknown),
        (answer(503, "text/html", ""), Unreachable, Unreachable),
        (answer(401, "text/html", ""), Unreachable, Unreachable),
        (answer(307, "text/html", ""), Unreachable, Unreachable),
    ] {
        let timeout = if answer == SILENCE { 1 } else { 30 };
        let options = Options::new()
            .timeout(Duration::from_secs(timeout))
            .reply_size(1000);
        let requests = ["GET /restconf/data", "PUT /restconf/data/foo:X"];
        let lines = requests.map(|request| (request.to_owned(), answer.clone()));
        let (script, connection) = start_with(options, lines.into()).await;
        let all = Read::new(Content::All);
        let edit = set_x();
        let (read, write) = tokio::join!(connection.read(&all), connection.edit(&edit));
        assert_eq!(
            (read.unwrap_err().kind(), write.unwrap_err().kind()),
            (of_read, of_write),
            "{answer}"
        );
        assert_eq!(script.writes().len(), 1);
    }
}

#[tokio::test]
async fn a_web_server_is_no_device() {
    let script = Script::serving(Vec::new()).await;
    let error = connect(&script.url, &Options::new()).await.unwrap_err();
    assert!(
        error
            .message()
            .contains("has no RESTCONF API at \"/restconf\""),
        "{error}"
    );
}
