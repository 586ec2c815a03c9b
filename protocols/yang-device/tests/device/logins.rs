//! Who is let in.

use std::net::IpAddr;
use std::time::Duration;

use yang_device::__private::Address;
use yang_device::{Access, Datastore, Error, Limits, Options, Role, Service, User, hash_password};

use crate::lab;

// These only label a login. Nothing connects to them.
const HERE: IpAddr = IpAddr::V4(std::net::Ipv4Addr::LOCALHOST);
const THERE: IpAddr = IpAddr::V6(std::net::Ipv6Addr::LOCALHOST);

fn service(users: Vec<User>) -> Result<Service, Error> {
    let mut limits = Limits::default();
    limits.failed_logins = 3;
    let service = Service::builder(Access::Users(users)).limits(limits);
    service.device(Datastore::new(lab::model())).build()
}

#[tokio::test(start_paused = true)]
async fn only_the_right_password_lets_in_and_guessing_is_barred() {
    let ann = User::new("ann", Role::ReadOnly).password_hash(hash_password("right").unwrap());
    let service = service(vec![
        ann,
        User::new("bob", Role::ReadWrite).certificate(true),
    ])
    .unwrap();
    assert!(service.anyone().is_none());
    assert!(
        !service
            .log_in(HERE, "ann", "right")
            .await
            .unwrap()
            .may_write()
    );
    // The last two are checked against Ann's hash, so that they take as long.
    for (name, password) in [("ann", "wrong"), ("bob", "right"), ("nobody", "right")] {
        assert_eq!(
            service
                .log_in(HERE, name, password)
                .await
                .unwrap_err()
                .tag(),
            "access-denied"
        );
    }
    assert_eq!(
        service
            .log_in(HERE, "ann", "right")
            .await
            .unwrap_err()
            .tag(),
        "resource-denied"
    );
    assert!(service.log_in(THERE, "ann", "right").await.is_ok());
    tokio::time::sleep(Duration::from_secs(61)).await;
    assert!(service.log_in(HERE, "ann", "right").await.is_ok());
}

#[test]
fn a_key_or_certificate_is_good_only_for_its_user() {
    let service = service(vec![
        User::new("ann", Role::ReadWrite).ssh_key("ssh-ed25519 AAAAann at home"),
        User::new("bob", Role::ReadOnly)
            .certificate(true)
            .pre_shared_key("key"),
    ]);
    let service = service.unwrap();
    assert!(
        service
            .user_with_ssh_key("ann", "ssh-ed25519 AAAAann")
            .is_some()
    );
    for (name, key) in [
        ("ann", "ssh-ed25519 AAAAbob"),
        ("ann", ""),
        ("bob", "ssh-ed25519 AAAAann"),
    ] {
        assert!(service.user_with_ssh_key(name, key).is_none());
    }
    assert!(service.user_with_certificate("bob").is_some());
    assert!(service.user_with_certificate("ann").is_none());
    assert_eq!(service.user_with_pre_shared_key("bob").unwrap().1, b"key");
    assert!(service.user_with_pre_shared_key("ann").is_none());
}

#[test]
fn a_user_who_could_never_log_in_is_an_error_at_the_start() {
    let ann = || User::new("ann", Role::ReadOnly);
    let cases = [
        (vec![], "no users"),
        (vec![ann()], "no way to log in"),
        (vec![ann().password_hash("hunter2")], "not of argon2"),
        (vec![ann().ssh_key("id_ed25519.pub")], "SSH key"),
        (vec![ann().pre_shared_key("")], "empty pre-shared key"),
        (
            vec![ann().certificate(true), ann().certificate(true)],
            "two users",
        ),
    ];
    for (users, words) in cases {
        let error = service(users).unwrap_err().to_string();
        assert!(
            error.contains(words) && !error.contains("hunter2"),
            "{error}"
        );
    }
}

#[test]
fn no_password_shows_in_debug_output_or_in_the_error_for_a_url() {
    let user = User::new("ann", Role::ReadOnly).password_hash("hunter2");
    let options = Options::new().password("hunter2");
    let url = Address::parse("test://ann:hunter2@127.0.0.1", &[("test", 1)], &[]).unwrap_err();
    let shown = format!("{user:?} {options:?} {url}");
    assert!(!shown.contains("hunter2"), "{shown}");
}
