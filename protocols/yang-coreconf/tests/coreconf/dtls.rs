//! Both halves over DTLS.

use std::sync::Arc;
use std::time::Duration;

use serde_json::json;
use yang_coreconf::Connection;
use yang_device::{
    Access, Datastore, Device, ErrorKind, Limits, Read, Role, Service, Subscription, User,
};
use yang_runtime::Content;

use crate::lab;
use crate::support::*;

/// Each test makes its own, as no key is kept in the repository.
fn new_key() -> Vec<u8> {
    rand::random::<[u8; 16]>().to_vec()
}

fn service(store: &Arc<Datastore>, key: &[u8], limits: Limits) -> Service {
    let roles = [("ann", Role::ReadWrite), ("bob", Role::ReadOnly)];
    let users = roles.map(|(name, role)| User::new(name, role).pre_shared_key(key));
    let builder = Service::builder(Access::Users(users.into()));
    builder
        .device(store.clone())
        .limits(limits)
        .build()
        .unwrap()
}

fn log_in(url: &str, name: &str, key: &[u8]) -> Connection {
    let options = options(&lab::model()).user(name).pre_shared_key(key);
    Connection::new(url, &options).unwrap()
}

#[tokio::test]
async fn users_have_their_roles_and_connect_again_after_a_restart() {
    let key = new_key();
    let store = Arc::new(lab::answering(&lab::model()));
    let service = service(&store, &key, Limits::default());
    let listener = yang_coreconf::listen("coaps://127.0.0.1:0", &service)
        .await
        .unwrap();
    let url = listener.url().to_owned();
    let ann = log_in(&url, "ann", &key);
    let bob = log_in(&url, "bob", &key);

    let config = lab::tree(json!({"lab-system:system": {"hostname": "h".repeat(5000)}}));
    lab::fill(&ann, &config).await;
    assert_eq!(lab::config_of(&bob).await, config);
    let edit = lab::setting(&[("/lab-system:system/hostname", "b")]);
    assert_eq!(bob.edit(&edit).await.unwrap_err().tag(), "access-denied");
    assert_eq!(
        bob.call(&lab::ping("h")).await.unwrap_err().tag(),
        "access-denied"
    );
    let mut events = ann.notifications(&Subscription::default()).await.unwrap();
    store.notify(&lab::alarm("hot"));
    assert_eq!(
        soon(events.next()).await.unwrap().unwrap(),
        lab::alarm("hot")
    );

    drop(listener);
    assert_eq!(
        soon(events.next()).await.unwrap().unwrap_err().kind(),
        ErrorKind::Unreachable
    );
    let _listener = yang_coreconf::listen(&url, &service).await.unwrap();
    assert_eq!(lab::config_of(&ann).await, config);
}

#[tokio::test]
async fn a_wrong_key_or_name_gets_nothing_and_counts_as_a_failed_login() {
    let key = new_key();
    let mut limits = Limits::default();
    limits.failed_logins = 2;
    let service = service(&Arc::new(Datastore::new(lab::model())), &key, limits);
    let listener = yang_coreconf::listen("coaps://127.0.0.1:0", &service)
        .await
        .unwrap();
    let strangers = [
        log_in(listener.url(), "ann", &new_key()),
        log_in(listener.url(), "eve", &key),
    ];
    let is_let_in = async |device: &Connection| match device.read(&Read::new(Content::All)).await {
        Ok(_) => {}
        Err(_) => std::future::pending().await,
    };
    let is_barred = async {
        while service.check_not_barred(listener.local_addr().ip()).is_ok() {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    tokio::select! {
        () = soon(is_barred) => {}
        () = is_let_in(&strangers[0]) => panic!("a wrong key is let in"),
        () = is_let_in(&strangers[1]) => panic!("an unknown user is let in"),
    }
}

#[tokio::test]
async fn an_association_is_a_session_until_it_is_closed_or_idle() {
    let key = new_key();
    let mut limits = Limits::default();
    limits.sessions = 1;
    for idle_time in [Duration::MAX, Duration::from_millis(200)] {
        limits.idle_time = idle_time;
        let service = service(&Arc::new(Datastore::new(lab::model())), &key, limits);
        let listener = yang_coreconf::listen("coaps://127.0.0.1:0", &service)
            .await
            .unwrap();
        let device = log_in(listener.url(), "ann", &key);
        // On a slow machine it may be idle for too long even before its first request.
        soon(async { while device.read(&Read::new(Content::All)).await.is_err() {} }).await;
        if idle_time == Duration::MAX {
            assert!(service.seat().is_none());
            drop(device);
        }
        soon(async {
            while service.seat().is_none() {
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
        })
        .await;
    }
}
