//! The device in memory or in a file.

use std::sync::Arc;

use serde_json::{Value, json};
use yang_device::{Datastore, Device, ErrorKind, Model, Read, Safeguards, Subscription};
use yang_runtime::{Content, MessageKind, Tree};

use crate::lab::flaky::{Fault, Flaky, Nature};
use crate::lab::{self, config_of, deleting, fill, path, setting, to_json};

async fn filled() -> Datastore {
    let store = lab::answering(&lab::model());
    fill(&store, &lab::tree(lab::before())).await;
    store
}

async fn read(store: &Datastore, content: Content, at: &str) -> Value {
    to_json(
        &store
            .read(&Read::new(content).at(path(at)))
            .await
            .unwrap()
            .value,
    )
}

#[tokio::test]
async fn an_edit_that_breaks_a_rule_changes_nothing() {
    let store = filled().await;
    let hostname = ("/lab-system:system/hostname", "changed");
    let cases = [
        (
            setting(&[hostname, ("/lab-ports:ports/port=eth0/vlan", "99")]),
            "data-missing",
        ),
        (
            setting(&[
                ("/lab-system:system/low", "2"),
                ("/lab-system:system/high", "1"),
            ]),
            "operation-failed",
        ),
        (
            setting(&[hostname, ("/lab-ports:ports/port=eth0/tagged", "true")]),
            "unknown-element",
        ),
        (deleting("/lab-vlans:vlans/vlan=10"), "data-missing"),
        (deleting("/lab-vlans:vlans/vlan=11"), "data-missing"),
    ];
    for (edit, tag) in cases {
        let error = store.edit(&edit).await.unwrap_err();
        assert_eq!(
            (error.kind(), error.tag()),
            (ErrorKind::Refused, tag),
            "{edit}"
        );
        assert_eq!(to_json(&config_of(&store).await), lab::before());
    }
}

#[tokio::test]
async fn state_cannot_be_written_even_without_validation() {
    let edits = [
        setting(&[("/lab-system:system/uptime", "1")]),
        lab::model()
            .empty_tree()
            .diff(&lab::tree(
                json!({"lab-ports:ports": {"port": [{"name": "a", "octets": "1"}]}}),
            ))
            .unwrap(),
    ];
    for store in [
        Datastore::new(lab::model()),
        Datastore::new(lab::model()).validate(false),
    ] {
        for edit in &edits {
            assert_eq!(
                store.edit(edit).await.unwrap_err().kind(),
                ErrorKind::Refused
            );
            assert_eq!(to_json(&config_of(&store).await), json!({}));
        }
    }
}

#[tokio::test]
async fn a_node_goes_when_its_condition_becomes_false() {
    let store = filled().await;
    let mode = "/lab-ports:ports/port=eth0/mode";
    let tagged = "/lab-ports:ports/port=eth0/tagged";
    drop(
        store
            .edit(&setting(&[(mode, "trunk"), (tagged, "true")]))
            .await
            .unwrap(),
    );
    drop(store.edit(&setting(&[(mode, "access")])).await.unwrap());
    assert_eq!(read(&store, Content::Config, tagged).await, json!({}));
}

#[tokio::test]
async fn a_read_gives_the_content_and_the_paths_that_it_asks_for() {
    let store = filled().await;
    let state = json!({"lab-system:system": {"hostname": "ignored", "uptime": 7}});
    store.set_state(&lab::tree(state)).unwrap();
    let system = "/lab-system:system";
    let config = json!({"hostname": "old", "ntp": {"server": "clock"}});
    assert_eq!(
        read(&store, Content::Config, system).await,
        json!({"lab-system:system": config})
    );
    assert_eq!(
        read(&store, Content::State, system).await,
        json!({"lab-system:system": {"uptime": 7}})
    );
    let both = read(&store, Content::All, system).await;
    assert_eq!(
        both["lab-system:system"],
        json!({"hostname": "old", "ntp": {"server": "clock"}, "uptime": 7})
    );

    let vlan = read(&store, Content::All, "/lab-ports:ports/port=eth0/vlan").await;
    assert_eq!(
        vlan,
        json!({"lab-ports:ports": {"port": [{"name": "eth0", "vlan": 10}]}})
    );
    let list = read(&store, Content::All, "/lab-ports:ports/profile").await;
    assert_eq!(
        list,
        json!({"lab-ports:ports": {"profile": [{"name": "slow", "speed": 10}]}})
    );
    assert_eq!(
        read(&store, Content::All, "/lab-ports:ports/port=none/vlan").await,
        json!({})
    );
}

#[tokio::test]
async fn what_is_of_another_model_is_an_error() {
    let other = Model::from_texts(&[lab::SYSTEM]).unwrap();
    let tree = lab::tree_of(
        &other,
        &json!({"lab-system:system": {"hostname": "a", "uptime": 1}}),
    );
    let store = filled().await;
    assert!(store.set_state(&tree).is_err());
    assert!(
        store
            .edit(&other.empty_tree().diff(&tree).unwrap())
            .await
            .is_err()
    );
}

#[tokio::test]
async fn writers_side_by_side_lose_nothing() {
    let store = Arc::new(Datastore::new(lab::model()));
    let mut writers = tokio::task::JoinSet::new();
    for id in 1..=40 {
        let store = store.clone();
        let edit = setting(&[(&format!("/lab-vlans:vlans/vlan={id}/name"), "x")]);
        writers.spawn(async move { drop(store.edit(&edit).await.unwrap()) });
    }
    writers.join_all().await;
    assert_eq!(
        config_of(&store)
            .await
            .find_all("/lab-vlans:vlans/vlan")
            .unwrap()
            .len(),
        40
    );
}

#[tokio::test]
async fn a_call_is_validated_and_answered() {
    let store = filled().await;
    let output = store.call(&lab::ping("there")).await.unwrap().value;
    assert_eq!(lab::leaf_text(&output, "answer").unwrap(), "there");

    let no_host = lab::message_of(
        &lab::model(),
        MessageKind::Input,
        &json!({"lab-system:ping": {}}),
    );
    assert!(
        store
            .call(&no_host)
            .await
            .unwrap_err()
            .to_string()
            .contains("host")
    );
    let error = Datastore::new(lab::model())
        .call(&lab::ping("there"))
        .await
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
}

#[tokio::test]
async fn it_tells_of_changes_and_cuts_off_a_slow_subscriber() {
    let store = filled().await;
    let mut changes = store.changes(&Read::new(Content::All)).await.unwrap();
    let hostname = "/lab-system:system/hostname";
    for name in ["old", "new"] {
        drop(store.edit(&setting(&[(hostname, name)])).await.unwrap());
    }
    assert_eq!(changes.next().await.unwrap().unwrap(), [path(hostname)]);

    assert!(
        store
            .notifications(&Subscription::for_stream("other"))
            .await
            .is_err()
    );
    let mut events = store.notifications(&Subscription::default()).await.unwrap();
    let alarm = lab::alarm("fire");
    store.notify(&alarm);
    assert_eq!(events.next().await.unwrap().unwrap(), alarm);
    (0..5000).for_each(|_| store.notify(&alarm));
    assert_eq!(
        events.next().await.unwrap().unwrap_err().tag(),
        "resource-denied"
    );
    assert!(events.next().await.is_none());
}

#[tokio::test]
async fn a_file_keeps_the_configuration_and_has_one_user() {
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("running.json");
    let store = Datastore::open(lab::model(), &file).unwrap();
    store
        .set_state(&lab::tree(json!({"lab-system:system": {"uptime": 7}})))
        .unwrap();
    fill(&store, &lab::tree(lab::before())).await;
    let saved: Value = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
    assert_eq!(saved, lab::before());
    assert!(
        Datastore::open(lab::model(), &file)
            .unwrap_err()
            .to_string()
            .contains("in use")
    );
    drop(store);

    // A kill in the middle of a write leaves this.
    std::fs::write(dir.path().join("running.json.new"), "{".repeat(10_000)).unwrap();
    let store = Datastore::open(lab::model(), &file).unwrap();
    assert_eq!(to_json(&config_of(&store).await), lab::before());
    fill(&store, &lab::tree(lab::after())).await;
    drop(store);
    assert_eq!(
        to_json(&config_of(&Datastore::open(lab::model(), &file).unwrap()).await),
        lab::after()
    );
}

#[cfg(unix)]
#[tokio::test]
async fn a_file_is_private_and_a_link_to_it_stays_a_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("real.json");
    let link = dir.path().join("link.json");
    // As `mktemp` leaves it.
    std::fs::write(&file, "").unwrap();
    symlink(&file, &link).unwrap();
    let store = Datastore::open(lab::model(), &link).unwrap();
    fill(&store, &lab::tree(lab::before())).await;
    assert!(link.is_symlink());
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert!(
        Datastore::open(lab::model(), &file)
            .unwrap_err()
            .to_string()
            .contains("in use")
    );
}

#[tokio::test]
async fn a_bad_file_is_named_and_left_alone() {
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("running.json");
    for content in [
        "{",
        r#"{"other:x": 1}"#,
        r#"{"lab-system:system": {"uptime": 1}}"#,
    ] {
        std::fs::write(&file, content).unwrap();
        let error = Datastore::open(lab::model(), &file).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Setup);
        assert!(error.to_string().contains("running.json"), "{error}");
        assert_eq!(std::fs::read_to_string(&file).unwrap(), content);
    }
}

#[tokio::test]
async fn an_edit_that_cannot_be_saved_is_not_made() {
    let dir = tempfile::tempdir().unwrap();
    let store = Datastore::open(lab::model(), dir.path().join("running.json")).unwrap();
    std::fs::create_dir(dir.path().join("running.json.new")).unwrap();
    let error = store
        .edit(&setting(&[("/lab-system:system/low", "1")]))
        .await
        .unwrap_err();
    assert!(!error.kind().may_have_changed());
    assert_eq!(to_json(&config_of(&store).await), json!({}));
}

#[tokio::test]
async fn a_rule_that_the_file_already_breaks_does_not_stop_other_edits() {
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("config.json");
    std::fs::write(&file, r#"{"lab-system:system": {"low": 2, "high": 1}}"#).unwrap();
    let store = Datastore::open(lab::model(), file).unwrap();
    let rename = setting(&[("/lab-system:system/hostname", "new")]);
    drop(store.edit(&rename).await.unwrap());
    let dangling = setting(&[("/lab-ports:ports/port=eth0/vlan", "99")]);
    assert_eq!(
        store.edit(&dangling).await.unwrap_err().tag(),
        "data-missing"
    );
}

#[tokio::test]
async fn safeguards_protect_a_device_that_has_no_generated_types() {
    let device = Flaky::new(
        Datastore::new(lab::model()).validate(false),
        Nature::Stepwise,
    );
    fill(&device.store, &lab::tree(lab::before())).await;
    let protected = Safeguards::new().protect(device.clone()).unwrap();
    let dangling = setting(&[("/lab-ports:ports/port=eth0/vlan", "99")]);
    assert_eq!(
        protected.edit(&dangling).await.unwrap_err().tag(),
        "data-missing"
    );

    device.fail_edit(1, Fault::Refused);
    let edit = lab::tree(lab::before()).diff(&lab::tree(lab::after()));
    assert!(protected.edit(&edit.unwrap()).await.is_err());
    assert!(lab::is_same(
        &config_of(&device.store).await,
        &lab::tree(lab::before())
    ));
}
