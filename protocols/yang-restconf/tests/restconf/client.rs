//! Our client against our server.

use serde_json::{Value, json};
use yang_device::__private::Guarded;
use yang_device::{Access, Device, ErrorKind, Options, Read, Service, Subscription};
use yang_restconf::{Connection, connect};
use yang_runtime::{Content, Edit, Insert, InstanceIdentifier, MessageKind, Tree};

use crate::lab::*;

/// Each way in which the client can talk.
const DIALECTS: [&str; 6] = [
    "",
    "encoding=xml&http2",
    "encoding=cbor",
    "yang-patch=false",
    "yang-patch=false&encoding=xml",
    "yang-patch=false&encoding=cbor&http2",
];

async fn connection(lab: &Lab, dialect: &str) -> Connection {
    let url = format!("{}?{dialect}", lab.listener.url());
    connect(&url, &Options::new().model(MODEL.clone()))
        .await
        .unwrap()
}

fn edit(build: impl FnOnce(&mut Edit) -> Result<&mut Edit, yang_runtime::Error>) -> Edit {
    let mut edit = Edit::new(&MODEL.empty_tree());
    build(&mut edit).unwrap();
    edit
}

#[tokio::test]
async fn the_model_comes_from_the_server() {
    let lab = Lab::holding(usual_jukebox()).await;
    let connection = connect(lab.listener.url(), &Options::new()).await.unwrap();
    let all = as_json(
        &connection
            .read(&Read::new(Content::All))
            .await
            .unwrap()
            .value,
    );
    assert_eq!(
        all["example-jukebox:jukebox"],
        usual_jukebox()["example-jukebox:jukebox"]
    );
    assert!(all["ietf-yang-library:yang-library"].is_object());
}

#[tokio::test]
async fn reads_give_only_what_is_set() {
    let mut config = usual_jukebox();
    config["example:interfaces"] = json!({"interface": [{"name": "e"}]});
    let lab = Lab::holding(config.clone()).await;
    for dialect in &DIALECTS[..3] {
        let connection = connection(&lab, dialect).await;
        let read = async |urls: &[&str]| {
            let read = urls
                .iter()
                .fold(Read::new(Content::All), |read, url| read.at(path(url)));
            let outcome = connection.read(&read).await.unwrap();
            assert_eq!(outcome.warnings, []);
            outcome.value
        };
        assert_eq!(as_json(&read(&[]).await), config);
        assert_eq!(
            as_json(&read(&[&format!("{ARTIST}x"), SYSTEM]).await),
            json!({})
        );
        let parts = [
            ALBUM,
            &format!("{PLAYLIST}/song"),
            &format!("{PLAYLIST}/description"),
            &format!("{JUKEBOX}/player/gap"),
        ];
        assert_eq!(as_json(&read(&parts).await), usual_jukebox());
        let mtu = "/example:interfaces/interface=e/mtu";
        assert!(read(&[mtu]).await.get(&path(mtu)).unwrap().is_none());
        let key = read(&[&format!("{PLAYLIST}/name")]).await;
        assert_eq!(
            as_json(&key),
            json!({"example-jukebox:jukebox": {"playlist": [{"name": "Foo-One"}]}})
        );
    }
}

#[tokio::test]
async fn every_edit_does_what_it_does_to_a_tree() {
    let song = |index| path(&format!("{PLAYLIST}/song={index}"));
    let dns = |name| path(&format!("{SYSTEM}/dns={name}"));
    let year = path(&format!("{ALBUM}/year"));
    let diff = |old: Value, new: Value| tree(&old).diff(&tree(&new)).unwrap();
    let config = |xml: &str| Edit::from_edit_config(&MODEL.empty_tree(), xml.as_bytes()).unwrap();
    let create_x = diff(json!({}), json!({"foo:X": 1}));
    let new_artist = |albums: Value| json!({"example-jukebox:jukebox": {"library": {"artist": [{"name": "New", "album": albums}]}}});
    let edits = [
        create_x.clone(),
        create_x,
        diff(json!({"foo:X": 1}), json!({"foo:X": 2})),
        edit(|it| it.set(&year, "2000")),
        edit(|it| it.delete(&year)),
        edit(|it| it.delete(&year)),
        edit(|it| it.remove(&year)),
        edit(|it| it.set(&year, "2001")),
        edit(|it| it.remove(&year)),
        edit(|it| it.set(&path(&format!("{ARTIST}x/album=a%2Fb/year")), "1999")),
        diff(new_artist(json!([{"name": "A"}])), new_artist(json!([{"name": "A"}, {"name": "B"}]))),
        edit(|it| it.move_to(&song(1), Insert::After(song(2)))),
        edit(|it| it.move_to(&song(7), Insert::First)),
        edit(|it| it.set(&dns("a"), "a")),
        edit(|it| it.set(&dns("b%2Fc"), "b/c")),
        edit(|it| it.move_to(&dns("a"), Insert::After(dns("b%2Fc")))),
        config(
            r#"<system xmlns="urn:example" xmlns:y="urn:ietf:params:xml:ns:yang:1"><dns y:insert="first">a</dns></system>"#,
        ).filter(|change| change.insert().is_some()),
        config(
            r#"<edit-config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0">
                 <target><running/></target><default-operation>none</default-operation>
                 <config><Z xmlns="urn:baz"><C>1</C><D nc:operation="merge">1</D></Z></config></edit-config>"#,
        ),
    ];
    for dialect in DIALECTS {
        let lab = Lab::holding(usual_jukebox()).await;
        let connection = connection(&lab, dialect).await;
        let mut expected = tree(&usual_jukebox());
        for edit in &edits {
            let result = connection
                .edit(edit)
                .await
                .map(drop)
                .map_err(|it| it.tag().to_owned());
            assert_eq!(
                result,
                expected.apply(edit).map_err(|it| it.tag().to_owned()),
                "{dialect}: {edit}"
            );
            assert_eq!(lab.config().await, as_json(&expected), "{dialect}: {edit}");
        }
    }
}

#[tokio::test]
async fn an_edit_of_many_changes_is_made_whole_in_every_dialect() {
    let new = json!({"foo:X": 1, "bar:Y": {"A": "a"}, "example:system": {"dns": ["c", "a"]}});
    for dialect in DIALECTS {
        let old =
            json!({"baz:Z": [{"C": 1}, {"C": 2}], "example:system": {"dns": ["a", "b", "c"]}});
        let lab = Lab::holding(old.clone()).await;
        let connection = connection(&lab, dialect).await;
        let mut changes = tree(&old).diff(&tree(&new)).unwrap();
        changes.retain(|change| !change.target().to_string().starts_with("/baz"));
        changes.delete(&path("/baz:Z")).unwrap();
        let has_patch = !dialect.contains("yang-patch");
        assert_eq!(connection.is_atomic(&changes).await.unwrap(), has_patch);
        if !has_patch {
            assert_eq!(
                connection.edit(&changes).await.unwrap_err().kind(),
                ErrorKind::Unsupported
            );
        }
        let _ = Guarded::new(connection).edit(&changes).await.unwrap();
        assert_eq!(lab.config().await, new, "{dialect}");
    }
}

#[tokio::test]
async fn errors_and_warnings_keep_their_tags_and_paths() {
    for dialect in DIALECTS {
        let lab = Lab::holding(json!({})).await;
        let connection = connection(&lab, dialect).await;
        let unlucky = edit(|it| it.set(&path("/example:system/limit"), "13"));
        let error = connection.edit(&unlucky).await.unwrap_err();
        let first = &error.diagnostics()[0];
        assert_eq!(
            (error.kind(), first.app_tag()),
            (ErrorKind::Refused, Some("must-violation"))
        );
        assert_eq!(first.instance(), Some(&path("/example:system/limit")));

        let label = MODEL
            .empty_tree()
            .diff(&tree(&json!({"example:system": {"label": "3"}})))
            .unwrap();
        let sent = connection.edit(&label).await.unwrap().warnings;
        let lab = Lab::holding(json!({"example:system": {"label": "3"}})).await;
        let read = Read::new(Content::Config);
        let received = self::connection(&lab, dialect)
            .await
            .read(&read)
            .await
            .unwrap()
            .warnings;
        for warnings in [sent, received] {
            let found: Vec<_> = warnings
                .iter()
                .map(|it| (it.tag(), it.path().unwrap()))
                .collect();
            let expected = dialect
                .contains("xml")
                .then_some(("reinterpreted-value", "/example:system/label"));
            assert_eq!(found, expected.as_slice(), "{dialect}");
        }
    }
}

#[tokio::test]
async fn operations_and_notifications_pass() {
    let reset =
        json!({"example:interfaces": {"interface": [{"name": "e", "reset": {"delay": 6}}]}});
    let play = json!({"example-jukebox:play": {"playlist": "a", "song-number": 1}});
    let event = json!({"example:event": {"event-class": "a\r\nb"}});
    for dialect in &DIALECTS[..3] {
        let lab = Lab::holding(json!({"example:interfaces": {"interface": [{"name": "e"}]}})).await;
        let connection = connection(&lab, dialect).await;
        let output = connection
            .call(&message(MessageKind::Input, &reset))
            .await
            .unwrap()
            .value;
        assert_eq!(
            as_json(&output),
            json!({"done": "/example:interfaces/interface[name='e']/reset after 6"})
        );
        let output = connection
            .call(&message(MessageKind::Input, &play))
            .await
            .unwrap()
            .value;
        assert_eq!(as_json(&output), json!({}));

        assert!(connection.abilities().await.unwrap().notifies);
        let other = connection
            .notifications(&Subscription::for_stream("other"))
            .await;
        assert_eq!(other.unwrap_err().tag(), "invalid-value");
        let mut events = connection
            .notifications(&Subscription::default())
            .await
            .unwrap();
        let sent = message(MessageKind::Notification, &event);
        lab.store.notify(&sent);
        assert_eq!(soon(events.next()).await.unwrap().unwrap().body, sent.body);
        lab.service.shut_down().await;
        let end = soon(events.next()).await.unwrap().unwrap_err();
        assert_eq!(
            (end.kind(), end.message()),
            (ErrorKind::Unreachable, "the server is stopping")
        );
        assert!(events.next().await.is_none());
    }
}

#[tokio::test]
async fn the_client_connects_again_after_a_restart() {
    for dialect in ["", "http2"] {
        let lab = Lab::holding(json!({})).await;
        let connection = connection(&lab, dialect).await;
        lab.service.shut_down().await;
        let read = Read::new(Content::Config).at(InstanceIdentifier::root());
        let set = edit(|it| it.set(&path("/foo:X"), "1"));
        assert_eq!(
            connection.read(&read).await.unwrap_err().kind(),
            ErrorKind::Unreachable
        );
        assert_eq!(
            connection.edit(&set).await.unwrap_err().kind(),
            ErrorKind::Unreachable
        );
        let service = Service::builder(Access::Anyone)
            .device(lab.store.clone())
            .build()
            .unwrap();
        let _listener = yang_restconf::listen(lab.listener.url(), &service)
            .await
            .unwrap();
        let _ = connection.edit(&set).await.unwrap();
        assert_eq!(lab.config().await, json!({"foo:X": 1}));
    }
}
