//! What the servers of all protocols share: roles, secrets, locks, checkpoints and stopping.

use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};
use tokio::io::AsyncReadExt;
use yang_device::__private::{Address, Session};
use yang_device::{
    Access, Datastore, Device, Error, ErrorKind, Limits, Model, Read, Role, Service, User,
};
use yang_runtime::{Content, DataTree, Defaults, Edit, Outcome, Tree};

use crate::lab::flaky::{Fault, Flaky, Nature};
use crate::lab::{self, config_of, fill, path, setting, to_json};

async fn start(nature: Nature) -> (Service, Flaky) {
    let device = Flaky::new(lab::answering(&lab::model()), nature);
    fill(&device.store, &lab::tree(lab::before())).await;
    let mut limits = Limits::default();
    limits.queued_events = 4;
    limits.sessions = 1;
    let service = Service::builder(Access::Anyone)
        .device(device.clone())
        .limits(limits);
    (service.build().unwrap(), device)
}

fn session(service: &Service, role: Role) -> Session {
    service
        .main_endpoint()
        .unwrap()
        .session(Arc::new(User::new("ann", role)), "test")
}

fn rename(name: &str) -> Edit {
    setting(&[("/lab-system:system/hostname", name)])
}

async fn hostname(device: &Flaky) -> Value {
    to_json(&config_of(&device.store).await)["lab-system:system"]["hostname"].clone()
}

async fn read(session: &Session, content: Content, at: &str, defaults: Defaults) -> Value {
    to_json(
        &session
            .read(&Read::new(content).at(path(at)), defaults)
            .await
            .unwrap()
            .value,
    )
}

/// On a paused clock, this returns once every other task has done what it can.
async fn settle() {
    tokio::time::sleep(Duration::from_secs(1)).await;
}

#[tokio::test]
async fn a_read_only_user_changes_nothing() {
    let (service, device) = start(Nature::Atomic).await;
    let reader = session(&service, Role::ReadOnly);
    let errors = [
        reader.edit(rename("x")).await.err(),
        reader.lock().await.err(),
        reader.turn().await.err(),
        reader.call(&lab::ping("there")).await.err(),
    ];
    assert!(
        errors
            .iter()
            .all(|error| error.as_ref().unwrap().tag() == "access-denied")
    );
    assert_eq!(device.requests(), [""; 0]);
}

#[tokio::test]
async fn a_read_only_user_sees_all_but_the_secrets() {
    let (service, device) = start(Nature::Atomic).await;
    let keys = json!({"lab-keys:keys": {
        "account": [{"name": "ann", "password": "hidden"}, {"name": "bob"}],
        "community": [{"secret": "hidden", "note": "x"}],
        "tunnel": {"key": "hidden"},
    }});
    fill(&device.store, &lab::tree(keys.clone())).await;
    let writer = session(&service, Role::ReadWrite);
    assert_eq!(
        read(&writer, Content::All, "/lab-keys:keys", Defaults::Explicit).await,
        keys
    );

    let reader = session(&service, Role::ReadOnly);
    let shown =
        json!({"lab-keys:keys": {"account": [{"name": "ann"}, {"name": "bob"}], "tunnel": {}}});
    for defaults in [Defaults::Explicit, Defaults::ReportAll, Defaults::Trim] {
        assert_eq!(
            read(&reader, Content::All, "/lab-keys:keys", defaults).await,
            shown
        );
        // A right guess must look like a wrong one.
        for secret in [
            "/lab-keys:keys/account=ann/password",
            "/lab-keys:keys/community=hidden/note",
        ] {
            assert_eq!(
                read(&reader, Content::All, secret, defaults).await,
                json!({})
            );
        }
    }

    let mut events = reader.notifications().await.unwrap();
    device.store.notify(&lab::notification(
        json!({"lab-keys:break-in": {"tried": "hidden"}}),
    ));
    device.store.notify(&lab::notification(
        json!({"lab-keys:rekeyed": {"account": "ann", "password": "hidden"}}),
    ));
    let event = events.next().await.unwrap().unwrap();
    assert_eq!(lab::leaf_text(&event.body, "account").unwrap(), "ann");
    assert_eq!(lab::leaf_text(&event.body, "password"), None);
}

#[tokio::test]
async fn a_secret_that_a_device_repeats_is_not_in_the_error() {
    struct Echoing;

    impl Device for Echoing {
        async fn model(&self) -> Result<Model, Error> {
            Ok(lab::model())
        }

        async fn read(&self, _: &Read) -> Result<Outcome<DataTree>, Error> {
            Ok(Outcome::new(lab::model().empty_tree()))
        }

        async fn edit(&self, _: &Edit) -> Result<Outcome<()>, Error> {
            Err(Error::new("invalid-value", "hunter2 is too short"))
        }
    }

    let service = Service::builder(Access::Anyone)
        .device(Echoing)
        .build()
        .unwrap();
    let edits = [
        setting(&[("/lab-keys:keys/account=ann/password", "hunter2")]),
        setting(&[("/lab-keys:keys/community=hunter2/note", "x")]),
    ];
    for edit in edits {
        let error = session(&service, Role::ReadWrite)
            .edit(edit)
            .await
            .unwrap_err()
            .to_string();
        assert!(
            error.contains("is too short") && !error.contains("hunter2"),
            "{error}"
        );
    }
}

#[tokio::test]
async fn a_read_has_the_defaults_and_the_content_that_it_asks_for() {
    let (service, device) = start(Nature::Atomic).await;
    let state = json!({"lab-ports:ports": {"port": [{"name": "eth0", "octets": "7"}]}});
    device.store.set_state(&lab::tree(state.clone())).unwrap();
    let user = session(&service, Role::ReadWrite);
    let mtu = "/lab-ports:ports/port=eth0/mtu";
    let with_mtu = json!({"lab-ports:ports": {"port": [{"name": "eth0", "mtu": 1500}]}});
    assert_eq!(
        read(&user, Content::Config, mtu, Defaults::Explicit).await,
        json!({})
    );
    assert_eq!(
        read(&user, Content::Config, mtu, Defaults::ReportAll).await,
        with_mtu
    );
    assert_eq!(
        read(
            &user,
            Content::All,
            "/lab-ports:ports/port=none/mtu",
            Defaults::ReportAll
        )
        .await,
        json!({})
    );
    assert_eq!(
        read(
            &user,
            Content::State,
            "/lab-ports:ports",
            Defaults::ReportAll
        )
        .await,
        state
    );
    drop(user.edit(setting(&[(mtu, "1500")])).await.unwrap());
    assert_eq!(
        read(&user, Content::Config, mtu, Defaults::Explicit).await,
        with_mtu
    );
    assert_eq!(
        read(&user, Content::Config, mtu, Defaults::Trim).await,
        json!({})
    );
}

#[tokio::test(start_paused = true)]
async fn a_lock_keeps_others_out_and_ends_with_its_session() {
    let (service, device) = start(Nature::Stepwise).await;
    let holder = session(&service, Role::ReadWrite);
    let other = session(&service, Role::ReadWrite);
    holder.lock().await.unwrap();
    let denied = other.lock().await.unwrap_err();
    assert_eq!(denied.tag(), "lock-denied");
    let id = holder.id().to_string();
    assert_eq!(
        Vec::from_iter(denied.diagnostics()[0].info()),
        [("session-id", id.as_str())]
    );
    assert_eq!(
        other.edit(rename("other")).await.unwrap_err().tag(),
        "in-use"
    );
    assert!(other.unlock().await.is_err());
    drop(holder.edit(rename("holder")).await.unwrap());
    assert!(device.is_locked());

    drop(holder);
    settle().await;
    assert!(!device.is_locked());
    drop(other.edit(rename("other")).await.unwrap());
}

#[tokio::test(start_paused = true)]
async fn a_rollback_does_not_wait_for_the_end_of_a_lock_that_was_lost() {
    let (service, device) = start(Nature::Stepwise).await;
    let holder = session(&service, Role::ReadWrite);
    holder.lock().await.unwrap();
    device.fail_edit(1, Fault::Disconnected);
    let edit = lab::tree(lab::before()).diff(&lab::tree(lab::after()));
    let error = holder.edit(edit.unwrap()).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unreachable, "{error}");
    assert!(lab::is_same(
        &config_of(&device.store).await,
        &lab::tree(lab::before())
    ));

    // Others may have written while the device had no lock, so the holder must start again.
    let error = holder.edit(rename("new")).await.unwrap_err();
    assert!(error.to_string().contains("was lost"), "{error}");
    holder.unlock().await.unwrap();
    assert!(!device.is_locked());
    drop(holder.edit(rename("new")).await.unwrap());
    assert_eq!(hostname(&device).await, "new");
}

#[tokio::test(start_paused = true)]
async fn an_unconfirmed_commit_is_undone_after_its_lock_was_lost() {
    let (service, device) = start(Nature::Atomic).await;
    let old = hostname(&device).await;
    let holder = session(&service, Role::ReadWrite);
    holder.lock().await.unwrap();
    let turn = holder.turn().await.unwrap();
    let checkpoint = turn.checkpoint().await.unwrap();
    drop(turn.edit_after(&checkpoint, rename("new")).await.unwrap());
    drop(turn);
    device.disconnect();
    checkpoint.restore().await.unwrap();
    assert_eq!(hostname(&device).await, old);
}

#[tokio::test(start_paused = true)]
async fn a_lock_that_fails_or_is_given_up_on_is_not_left() {
    let (service, device) = start(Nature::Atomic).await;
    for fault in [Fault::Refused, Fault::ReplyLost, Fault::HeldAfter] {
        device.fail(0, fault);
        let user = session(&service, Role::ReadWrite);
        let locked = tokio::time::timeout(Duration::from_secs(1), user.lock()).await;
        assert!(!matches!(locked, Ok(Ok(()))));
        drop(user);
        device.heal();
        settle().await;
        assert!(!device.is_locked(), "{fault:?}");
        assert_eq!(service.main_endpoint().unwrap().lock_holder(), None);
        device.heal();
    }
}

#[tokio::test(start_paused = true)]
async fn a_checkpoint_is_restored_unless_it_is_confirmed() {
    let (service, device) = start(Nature::Stepwise).await;
    let user = session(&service, Role::ReadWrite);
    let commit = async |name| {
        let turn = user.turn().await.unwrap();
        let checkpoint = turn.checkpoint().await.unwrap();
        drop(turn.edit_after(&checkpoint, rename(name)).await.unwrap());
        assert_eq!(hostname(&device).await, name);
        checkpoint
    };

    let checkpoint = commit("restored").await;
    assert_eq!(user.edit(rename("lost")).await.unwrap_err().tag(), "in-use");
    checkpoint.restore().await.unwrap();
    assert_eq!(hostname(&device).await, "old");

    drop(commit("dropped").await);
    settle().await;
    assert_eq!(hostname(&device).await, "old");

    let checkpoint = commit("confirmed").await;
    user.turn()
        .await
        .unwrap()
        .confirm(checkpoint)
        .await
        .unwrap();
    settle().await;
    assert_eq!(hostname(&device).await, "confirmed");

    let checkpoint = commit("while down").await;
    device.heal();
    device.fail(0, Fault::Down);
    assert_eq!(
        checkpoint.restore().await.unwrap_err().kind(),
        ErrorKind::RollbackFailed
    );
    device.heal();
    settle().await;
    assert_eq!(hostname(&device).await, "confirmed");

    let _open = commit("stopped").await;
    service.shut_down().await;
    assert_eq!(hostname(&device).await, "confirmed");
}

#[tokio::test(start_paused = true)]
async fn stopping_finishes_the_edit_under_way_and_takes_no_other() {
    let (service, device) = start(Nature::Stepwise).await;
    let user = session(&service, Role::ReadWrite);
    user.lock().await.unwrap();
    device.fail(3, Fault::HeldAfter);
    let edit = yang_runtime::Tree::diff(&lab::tree(lab::before()), &lab::tree(lab::after()));
    let stop = async {
        device.holding().await;
        tokio::join!(service.shut_down(), async {
            settle().await;
            device.heal();
        });
        assert_eq!(to_json(&config_of(&device.store).await), lab::after());
    };
    let (result, ()) = tokio::join!(user.edit(edit.unwrap()), stop);
    assert!(result.is_ok());
    assert!(
        user.edit(rename("late"))
            .await
            .unwrap_err()
            .to_string()
            .contains("stopping")
    );
    assert!(user.lock().await.is_err());
    assert!(!device.is_locked());
}

#[tokio::test(start_paused = true)]
async fn a_slow_subscriber_is_cut_off_and_holds_up_no_other() {
    let (service, device) = start(Nature::Atomic).await;
    let user = session(&service, Role::ReadWrite);
    let mut slow = user.notifications().await.unwrap();
    let mut quick = user.notifications().await.unwrap();
    assert_eq!(device.requests(), ["subscribe"]);
    for number in 0..10 {
        device.store.notify(&lab::alarm(&number.to_string()));
        let event = quick.next().await.unwrap().unwrap();
        assert_eq!(
            lab::leaf_text(&event.body, "text"),
            Some(number.to_string())
        );
        assert!(event.event_time.is_some());
    }
    assert_eq!(
        slow.next().await.unwrap().unwrap_err().tag(),
        "resource-denied"
    );
    assert!(slow.next().await.is_none());

    // The device's subscription ends with the last subscriber, and the next makes a new one.
    drop((slow, quick));
    settle().await;
    let _next = user.notifications().await.unwrap();
    assert_eq!(device.requests(), ["subscribe", "subscribe"]);
}

#[tokio::test]
async fn a_connection_past_the_limit_is_closed_at_once() {
    let (service, _) = start(Nature::Atomic).await;
    let address = Address::parse("test://127.0.0.1:0", &[("test", 0)], &[]).unwrap();
    let listener = service.listen_tcp(&address, async |mut stream, _| {
        tokio::io::AsyncWriteExt::write_u8(&mut stream, 1)
            .await
            .unwrap();
        let _ = stream.read_u8().await;
    });
    let listener = listener.await.unwrap();
    assert_eq!(listener.url(), format!("test://{}", listener.local_addr()));
    let connect = || tokio::net::TcpStream::connect(listener.local_addr());
    let mut first = connect().await.unwrap();
    assert_eq!(first.read_u8().await.unwrap(), 1);
    assert!(connect().await.unwrap().read_u8().await.is_err());
}

#[tokio::test]
async fn with_no_logins_only_loopback_is_allowed() {
    let (service, _) = start(Nature::Atomic).await;
    // `resolve` opens no socket.
    let everywhere = Address::parse("test://0.0.0.0:0", &[("test", 0)], &[]).unwrap();
    assert!(
        service
            .resolve(&everywhere)
            .await
            .unwrap_err()
            .to_string()
            .contains("loopback")
    );
}

#[test]
fn the_name_of_a_device_must_be_fit_for_a_path() {
    let store = || Datastore::new(lab::model());
    for name in ["", "..", "a/b", "a b", "twin"] {
        let service = Service::builder(Access::Anyone).named_device("twin", store());
        assert!(
            service.named_device(name, store()).build().is_err(),
            "{name}"
        );
    }
    assert!(Service::builder(Access::Anyone).build().is_err());
}
