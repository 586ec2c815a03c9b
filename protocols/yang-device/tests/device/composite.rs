//! Several devices as one.

use std::time::Duration;

use serde_json::json;
use yang_device::{Composite, Datastore, Device, ErrorKind, Model, Read, Safeguards, Subscription};
use yang_runtime::{Content, Edit, Tree};

use crate::lab::flaky::{Fault, Flaky, Nature};
use crate::lab::{self, config_of, deleting, fill, is_same, path, setting, to_json};

struct Lab {
    whole: Composite,
    vlans: Flaky,
    ports: Flaky,
    system: Flaky,
}

impl Lab {
    async fn new() -> Self {
        Self::with(Safeguards::new()).await
    }

    async fn with(safeguards: Safeguards) -> Self {
        let part = || {
            Flaky::new(
                lab::answering(&lab::model()).validate(false),
                Nature::Atomic,
            )
        };
        let [vlans, ports, system] = [part(), part(), part()];
        let whole = Composite::builder(lab::model())
            .device("vlans", vlans.clone(), ["lab-vlans"])
            .device("ports", ports.clone(), ["/lab-ports:ports"])
            .device("system", system.clone(), ["lab-system"]);
        let whole = whole.safeguards(safeguards).build().unwrap();
        fill(&whole, &lab::tree(lab::before())).await;
        [&vlans, &ports, &system].into_iter().for_each(Flaky::heal);
        Self {
            whole,
            vlans,
            ports,
            system,
        }
    }
}

#[tokio::test]
async fn each_device_holds_its_share_and_a_read_joins_them() {
    let lab = Lab::new().await;
    let share = to_json(&config_of(&lab.ports.store).await);
    assert_eq!(share, lab::share_of(&lab::before(), "lab-ports"));

    // What a device has of another's nodes is neither shown nor touched.
    let foreign = ("/lab-system:system/hostname", "foreign");
    drop(lab.vlans.store.edit(&setting(&[foreign])).await.unwrap());
    assert_eq!(to_json(&config_of(&lab.whole).await), lab::before());
    fill(&lab.whole, &lab::tree(lab::after())).await;
    assert_eq!(to_json(&config_of(&lab.whole).await), lab::after());
    assert_eq!(
        to_json(&config_of(&lab.vlans.store).await)["lab-system:system"],
        json!({"hostname": "foreign"})
    );
}

#[tokio::test(start_paused = true)]
async fn reads_go_out_side_by_side() {
    let lab = Lab::new().await;
    let devices = [&lab.vlans, &lab.ports, &lab.system];
    devices
        .iter()
        .for_each(|device| device.fail(0, Fault::HeldAfter));
    let all_asked = async {
        for device in devices {
            device.holding().await;
        }
        devices.into_iter().for_each(Flaky::heal);
    };
    let both = async { tokio::join!(config_of(&lab.whole), all_asked) };
    let (config, ()) = tokio::time::timeout(Duration::from_secs(1), both)
        .await
        .unwrap();
    assert_eq!(to_json(&config), lab::before());
}

#[tokio::test]
async fn references_across_devices_are_checked_both_ways() {
    let lab = Lab::new().await;
    let vlan = ("/lab-ports:ports/port=eth0/vlan", "30");
    for edit in [
        setting(&[vlan]),
        deleting("/lab-vlans:vlans/vlan=10"),
        deleting("/lab-vlans:vlans"),
    ] {
        let error = lab.whole.edit(&edit).await.unwrap_err();
        assert_eq!(
            error.diagnostics()[0].app_tag(),
            Some("instance-required"),
            "{edit}"
        );
    }
    assert!(
        ![lab.vlans.requests(), lab.ports.requests()]
            .concat()
            .contains(&"edit")
    );
    drop(
        lab.whole
            .edit(&setting(&[vlan, ("/lab-vlans:vlans/vlan=30/name", "x")]))
            .await
            .unwrap(),
    );
    assert_eq!(lab.system.requests(), [""; 0]);
}

#[tokio::test(start_paused = true)]
async fn a_device_that_is_down_fails_only_what_needs_it() {
    let lab = Lab::new().await;
    lab.vlans.fail(0, Fault::Down);
    let read = |at| Read::new(Content::All).at(path(at));
    assert!(lab.whole.read(&read("/lab-ports:ports")).await.is_ok());
    for leaf in [
        ("/lab-system:system/low", "1"),
        ("/lab-ports:ports/port=eth0/mtu", "68"),
    ] {
        drop(lab.whole.edit(&setting(&[leaf])).await.unwrap());
    }
    assert!(lab.whole.call(&lab::ping("there")).await.is_ok());

    let errors = [
        lab.whole.read(&Read::new(Content::All)).await.unwrap_err(),
        lab.whole
            .edit(&setting(&[("/lab-ports:ports/port=eth1/vlan", "10")]))
            .await
            .unwrap_err(),
        lab.whole
            .edit(&setting(&[("/lab-ports:ports/port=eth0/vlan", "99")]))
            .await
            .unwrap_err(),
        lab.whole.lock().await.unwrap_err(),
    ];
    for error in errors {
        assert_eq!(error.kind(), ErrorKind::Unreachable);
        assert!(error.to_string().contains("device vlans"), "{error}");
    }
    assert!(!lab.ports.is_locked() && !lab.system.is_locked());
}

#[tokio::test]
async fn replacing_the_whole_configuration_reaches_every_device() {
    let lab = Lab::new().await;
    let request = r#"<edit-config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
        <target><running/></target><default-operation>replace</default-operation>
        <config><system xmlns="urn:example:lab-system"><low>1</low></system></config></edit-config>"#;
    let edit = Edit::from_edit_config(&lab::model().empty_tree(), request.as_bytes()).unwrap();
    let mut expected = lab::tree(lab::before());
    expected.apply(&edit).unwrap();
    drop(lab.whole.edit(&edit).await.unwrap());
    assert!(is_same(&config_of(&lab.whole).await, &expected));
}

#[tokio::test]
async fn what_no_device_owns_is_empty_and_cannot_be_written() {
    let lab = Lab::new().await;
    let read = Read::new(Content::All).at(path("/lab-keys:keys"));
    assert_eq!(
        to_json(&lab.whole.read(&read).await.unwrap().value),
        json!({})
    );
    let edit = setting(&[
        ("/lab-keys:keys/tunnel/key", "x"),
        ("/lab-system:system/low", "1"),
    ]);
    assert_eq!(
        lab.whole.edit(&edit).await.unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    assert_eq!(to_json(&config_of(&lab.whole).await), lab::before());
}

#[test]
fn unclear_ownership_is_an_error_at_the_start() {
    let cases = [
        (
            "b",
            "/lab-system:system",
            "both device a and device b own /lab-system:system",
        ),
        ("b", "lab-nothing", "neither a module"),
        ("b", "/lab-ports:ports/port", "neither a module"),
        ("a", "lab-vlans", "a name of its own"),
    ];
    for (name, owns, words) in cases {
        let whole = Composite::builder(lab::model())
            .device("a", Datastore::new(lab::model()), ["lab-system"])
            .device(name, Datastore::new(lab::model()), [owns]);
        let error = whole.build().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[tokio::test]
async fn devices_may_have_models_of_their_own() {
    let models = [lab::VLANS, lab::SYSTEM].map(|text| Model::from_texts(&[text]).unwrap());
    let joined = Model::join(&models, &[]).unwrap();
    let whole = Composite::builder(joined.clone())
        .device("vlans", Datastore::new(models[0].clone()), ["lab-vlans"])
        .device("system", lab::answering(&models[1]), ["lab-system"]);
    let whole = whole.build().unwrap();
    let mut random = lab::random::Random(3);
    for _ in 0..10 {
        let mut config = random.config();
        config.as_object_mut().unwrap().remove("lab-ports:ports");
        let config = lab::tree_of(&joined, &config);
        fill(&whole, &config).await;
        assert!(is_same(&config_of(&whole).await, &config));
    }
}

#[tokio::test]
async fn notifications_come_from_every_device_that_is_up() {
    let lab = Lab::new().await;
    lab.vlans.fail(0, Fault::Down);
    let mut events = lab
        .whole
        .notifications(&Subscription::default())
        .await
        .unwrap();
    assert!(
        events
            .next()
            .await
            .unwrap()
            .unwrap_err()
            .to_string()
            .contains("device vlans")
    );
    let flapped =
        lab::notification(json!({"lab-ports:ports": {"port": [{"name": "eth0", "flapped": {}}]}}));
    for (device, event) in [(&lab.system, lab::alarm("fire")), (&lab.ports, flapped)] {
        device.store.notify(&event);
        assert_eq!(events.next().await.unwrap().unwrap(), event);
    }
}

#[tokio::test(start_paused = true)]
async fn edits_side_by_side_neither_deadlock_nor_break_a_reference() {
    let lab = Lab::new().await;
    let spare = "/lab-vlans:vlans/vlan=30";
    drop(lab.whole.edit(&setting(&[(spare, "")])).await.unwrap());
    let refer = setting(&[("/lab-ports:ports/port=eth1/vlan", "30")]);
    let delete = deleting(spare);
    for edits in [[&refer, &delete], [&delete, &refer]] {
        let start = config_of(&lab.whole).await;
        let both = futures_util::future::join_all(edits.map(|edit| lab.whole.edit(edit)));
        let results = tokio::time::timeout(Duration::from_secs(1), both)
            .await
            .unwrap();
        assert_eq!(results.iter().filter(|it| it.is_ok()).count(), 1);
        config_of(&lab.whole)
            .await
            .validate(Content::Config)
            .unwrap();
        fill(&lab.whole, &start).await;
    }
}

#[tokio::test]
async fn a_read_back_needs_only_the_edited_device_and_names_it() {
    let safeguards = Safeguards::new().read_back(true);
    let lab = Lab::with(safeguards.clone()).await;
    // A server wraps its device in the same way.
    let served = safeguards.protect(lab.whole.clone()).unwrap();
    lab.vlans.fail(0, Fault::Down);
    let low = |value| setting(&[("/lab-system:system/low", value)]);
    drop(served.edit(&low("1")).await.unwrap());

    lab.system.heal();
    lab.system.fail_edit(0, Fault::Ignored);
    let error = served.edit(&low("0")).await.unwrap_err().to_string();
    assert!(
        error.contains("device system: the device took the edit, but"),
        "{error}"
    );
}
