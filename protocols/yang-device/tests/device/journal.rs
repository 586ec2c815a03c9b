//! What a program finds after it was killed in the middle of an edit.

use std::path::Path;
use std::time::Duration;

use yang_device::__private::Guarded;
use yang_device::{Composite, Datastore, Device, ErrorKind, Safeguards};
use yang_runtime::Tree;

use crate::lab::flaky::{Fault, Flaky, Nature};
use crate::lab::random::Random;
use crate::lab::{self, config_of, fill, is_same};

fn runtime() -> tokio::runtime::Runtime {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    builder.enable_time().start_paused(true).build().unwrap()
}

fn open(device: &Flaky, dir: &Path) -> Result<Guarded, yang_device::Error> {
    Guarded::open(device.clone(), &Safeguards::new().journal_dir(dir), "main")
}

/// Dropping a runtime ends its tasks wherever they are, as a kill does.
fn kill_during_edit(
    dir: &Path,
    old: &serde_json::Value,
    new: &serde_json::Value,
    request: usize,
) -> Flaky {
    let device = Flaky::new(Datastore::new(lab::model()), Nature::Stepwise);
    let old = lab::tree(old.clone());
    let edit = old.diff(&lab::tree(new.clone())).unwrap();
    runtime().block_on(async {
        fill(&device.store, &old).await;
        device.fail(request, Fault::HeldAfter);
        let front = open(&device, dir).unwrap();
        tokio::spawn(async move { front.edit(&edit).await });
        device.holding().await;
        device.heal();
    });
    // The lock ends with the connection.
    runtime().block_on(device.unlock()).unwrap();
    device.heal();
    device
}

#[test]
fn the_next_start_rolls_back_with_no_request_to_prompt_it() {
    for seed in 0..20 {
        let mut random = Random(seed);
        let old = random.config();
        let new = random.config();
        let changes = lab::tree(old.clone())
            .diff(&lab::tree(new.clone()))
            .unwrap()
            .len();
        let dir = tempfile::tempdir().unwrap();
        let device = kill_during_edit(dir.path(), &old, &new, 2 + random.below(changes));
        runtime().block_on(async {
            let old = lab::tree(old);
            assert!(!is_same(&config_of(&device.store).await, &old));
            let _front = open(&device, dir.path()).unwrap();
            tokio::time::sleep(Duration::from_secs(1)).await;
            assert!(
                is_same(&config_of(&device.store).await, &old),
                "seed {seed}"
            );
        });
        assert_eq!(
            std::fs::read_dir(dir.path().join("main")).unwrap().count(),
            0
        );
        assert!(!device.is_locked());
    }
}

#[test]
fn no_write_is_taken_until_the_rollback_is_done() {
    let dir = tempfile::tempdir().unwrap();
    let device = kill_during_edit(dir.path(), &lab::before(), &lab::after(), 5);
    runtime().block_on(async {
        device.fail(0, Fault::Down);
        let front = open(&device, dir.path()).unwrap();
        let edit = lab::setting(&[("/lab-system:system/low", "1")]);
        let error = front.edit(&edit).await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unreachable);
        assert!(error.to_string().contains("not rolled back yet"), "{error}");

        device.heal();
        drop(front.edit(&edit).await.unwrap());
        let mut expected = lab::tree(lab::before());
        expected.apply(&edit).unwrap();
        tokio::time::sleep(Duration::from_secs(100)).await;
        assert!(is_same(&config_of(&device.store).await, &expected));
    });
}

#[test]
fn a_journal_that_cannot_be_trusted_stops_the_start() {
    let device = Flaky::new(Datastore::new(lab::model()), Nature::Atomic);
    for (content, words) in [(r#"{"version": 99}"#, "version 99"), ("{", "1.json")] {
        let dir = tempfile::tempdir().unwrap();
        std::fs::create_dir(dir.path().join("main")).unwrap();
        std::fs::write(dir.path().join("main/1.json"), content).unwrap();
        let error = open(&device, dir.path()).err().unwrap();
        assert!(error.to_string().contains(words), "{error}");
    }

    let dir = tempfile::tempdir().unwrap();
    let _first = open(&device, dir.path()).unwrap();
    assert!(
        open(&device, dir.path())
            .err()
            .unwrap()
            .to_string()
            .contains("in use")
    );

    std::fs::create_dir(dir.path().join("composite")).unwrap();
    let entry = r#"{"version": 1, "devices": {"gone": {"paths": [], "content": {}}}}"#;
    std::fs::write(dir.path().join("composite/1.json"), entry).unwrap();
    let composite = Composite::builder(lab::model()).device("kept", device, ["lab-system"]);
    let error = composite
        .safeguards(Safeguards::new().journal_dir(dir.path()))
        .build()
        .unwrap_err();
    assert!(error.to_string().contains("device gone"), "{error}");
}

#[tokio::test]
async fn nothing_is_sent_if_the_journal_cannot_be_written() {
    let dir = tempfile::tempdir().unwrap();
    let device = Flaky::new(Datastore::new(lab::model()), Nature::Stepwise);
    let front = open(&device, dir.path()).unwrap();
    std::fs::remove_dir(dir.path().join("main")).unwrap();
    let error = front
        .edit(&lab::setting(&[("/lab-system:system/low", "1")]))
        .await
        .unwrap_err();
    assert!(error.to_string().contains("cannot write"), "{error}");
    assert_eq!(device.requests(), ["lock", "read", "unlock"]);
}
