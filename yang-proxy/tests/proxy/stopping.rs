//! The proxy is killed, or asked to stop, in the middle of an edit.

use yang_device::{Datastore, Device};
use yang_runtime::{DataTree, Tree};

use crate::support::lab::flaky::{Fault, Flaky, Nature};
use crate::support::lab::random::Random;
use crate::support::lab::{self, config_of, fill, is_same};
use crate::support::{BackEnd, Mishap, ModelFiles, Protocol, Proxy, Rig, Served};

#[tokio::test(flavor = "multi_thread")]
async fn a_kill_at_each_step_of_one_device_leaves_old_or_new() {
    let device = BackEnd::serving(Protocol::PlainRestconf, &lab::NAMES).await;
    let steps = Rig::new(vec![device]).at_each_step(Mishap::Kill).await;
    assert!(steps > 20, "the edit took only {steps} steps");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_kill_at_each_step_of_three_devices_leaves_old_or_new() {
    let devices = vec![
        BackEnd::serving(Protocol::Netconf, &["lab-system"]).await,
        BackEnd::serving(Protocol::Gnmi, &["lab-ports"]).await,
        BackEnd::serving(Protocol::Coreconf, &["lab-vlans"]).await,
    ];
    Rig::new(devices).at_each_step(Mishap::Kill).await;
}

/// Edit `number` changes two leaves that stand at the two ends of the file.
fn numbered(number: usize) -> yang_runtime::Edit {
    let text = number.to_string();
    lab::setting(&[
        ("/lab-keys:keys/tunnel/key", &text),
        ("/lab-vlans:vlans/vlan=200/name", &text),
    ])
}

#[tokio::test(flavor = "multi_thread")]
async fn a_file_has_every_acknowledged_edit_after_a_kill() {
    let files = ModelFiles::lab();
    let file = files.dir().join("running.json");
    let vlans =
        Vec::from_iter((1..=200).map(|id| serde_json::json!({"id": id, "name": "x".repeat(200)})));
    let first = serde_json::json!({"lab-vlans:vlans": {"vlan": vlans}});
    std::fs::write(&file, first.to_string()).unwrap();
    let after = |number| {
        let mut config = lab::tree(first.clone());
        config.apply(&numbered(number)).unwrap();
        config
    };

    let mut random = Random(0);
    for round in 0..10 {
        let device = format!("file:{}", file.display());
        let mut proxy = Proxy::open_to_all(
            Proxy::command()
                .args(files.args())
                .args(["--device", &device]),
            &["http"],
        );
        let client = Protocol::Restconf.connect_to(&proxy);
        let mut acknowledged = round * 100_000;
        drop(client.edit(&numbered(acknowledged)).await.unwrap());
        let writer = tokio::spawn(async move {
            while acknowledged % 100_000 < 99_999
                && client.edit(&numbered(acknowledged + 1)).await.is_ok()
            {
                acknowledged += 1;
            }
            acknowledged
        });
        // Every other kill is aimed at the moment when the new file is being written.
        let draft = files.dir().join("running.json.new");
        let start = std::time::Instant::now();
        let wait = std::time::Duration::from_millis(random.below(100) as u64);
        while start.elapsed() < wait && !(round % 2 == 0 && draft.exists()) {
            std::thread::yield_now();
        }
        proxy.kill();
        let acknowledged = writer.await.unwrap();
        let held: DataTree = config_of(&Datastore::open(lab::model(), &file).unwrap()).await;
        assert!(
            is_same(&held, &after(acknowledged)) || is_same(&held, &after(acknowledged + 1)),
            "round {round}"
        );
    }
}

#[cfg(unix)]
#[tokio::test(flavor = "multi_thread")]
async fn sigterm_finishes_and_answers_the_edit_under_way() {
    let files = ModelFiles::lab();
    let old = lab::tree(lab::before());
    let new = lab::tree(lab::after());
    for front in [
        Protocol::Netconf,
        Protocol::Restconf,
        Protocol::Coreconf,
        Protocol::Gnmi,
    ] {
        let device = Flaky::new(Datastore::new(lab::model()), Nature::Atomic);
        fill(&device.store, &old).await;
        let served = Served::start(device.clone(), Protocol::PlainRestconf).await;
        let mut proxy = Proxy::with_every_protocol(
            Proxy::command()
                .args(files.args())
                .args(["--device", &served.url()]),
        );
        let client = front.connect_to(&proxy);
        device.fail_edit(3, Fault::HeldAfter);
        let edit = old.diff(&new).unwrap();
        let answer = tokio::spawn(async move { client.edit(&edit).await.map(drop) });
        device.holding().await;
        let half = config_of(&device.store).await;
        assert!(!is_same(&half, &old) && !is_same(&half, &new), "{front:?}");

        proxy.ask_to_stop();
        proxy.wait_for_log("stopping");
        device.heal();
        answer
            .await
            .unwrap()
            .unwrap_or_else(|error| panic!("{front:?}: {error}"));
        assert!(proxy.wait().success());
        assert!(is_same(&config_of(&device.store).await, &new), "{front:?}");
    }
}

#[cfg(unix)]
#[tokio::test(flavor = "multi_thread")]
async fn sigterm_releases_the_lock_and_undoes_what_is_not_confirmed() {
    let files = ModelFiles::lab();
    let device = Flaky::new(Datastore::new(lab::model()), Nature::Atomic);
    let served = Served::start(device.clone(), Protocol::Netconf).await;
    let mut proxy = Proxy::open_to_all(
        Proxy::command()
            .args(files.args())
            .args(["--device", &served.url()]),
        &["netconf"],
    );
    let client = Protocol::Netconf.connect_to(&proxy);
    client.lock().await.unwrap();
    drop(
        client
            .propose(&lab::setting(&[("/lab-system:system/low", "1")]))
            .await
            .unwrap(),
    );
    let empty = lab::model().empty_tree();
    assert!(device.is_locked() && !is_same(&config_of(&device.store).await, &empty));

    proxy.ask_to_stop();
    assert!(proxy.wait().success());
    assert!(!device.is_locked() && is_same(&config_of(&device.store).await, &empty));
}
