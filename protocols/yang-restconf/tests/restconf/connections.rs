//! Logins, TLS, limits and stopping.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use base64ct::{Base64, Encoding};
use serde_json::json;
use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::Notify;
use yang_device::{
    Access, Device, Error, ErrorKind, Limits, Model, Options, Read, Role, Service, Subscription,
    User, hash_password,
};
use yang_runtime::{Content, DataTree, Edit, MessageKind, Outcome};

use crate::lab::*;

fn users() -> Access {
    let hash = hash_password("se:cret").unwrap();
    Access::Users(vec![
        User::new("admin", Role::ReadWrite)
            .password_hash(&hash)
            .certificate(true),
        User::new("guest", Role::ReadOnly).password_hash(&hash),
    ])
}

fn limits(change: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    change(&mut limits);
    limits
}

async fn limited(change: impl FnOnce(&mut Limits)) -> Lab {
    Lab::start(
        json!({}),
        Service::builder(Access::Anyone).limits(limits(change)),
        "http",
    )
    .await
}

#[tokio::test]
async fn with_no_logins_only_local_names_are_served() {
    let lab = Lab::holding(json!({})).await;
    for (header, value, status) in [
        ("Host", "localhost:8080", 200),
        ("Host", "[::1]:8080", 200),
        ("Host", "127.0.0.1", 200),
        ("Host", "page.example:8080", 403),
        ("Host", "127.0.0.1.page.example", 403),
        ("Host", "", 403),
        ("Origin", "http://localhost:3000", 200),
        ("Origin", "https://page.example", 403),
        ("Origin", "null", 403),
    ] {
        let found = lab.request("GET", DATA).header(header, value).send().await;
        assert_eq!(found.status, status, "{header}: {value}");
    }
}

#[tokio::test]
async fn users_log_in_with_passwords_and_keep_to_their_roles() {
    let builder = Service::builder(users()).limits(limits(|it| it.failed_logins = 2));
    let lab = Lab::start(json!({}), builder, "http").await;
    let by = |login: &str, method| {
        let basic = format!("Basic {}", Base64::encode_string(login.as_bytes()));
        lab.request(method, DATA)
            .header("Authorization", &basic)
            .header("Host", "any.example")
    };
    assert_eq!(lab.get("/health").await.with_status(200).text(), "ok\n");
    for url in [
        DATA,
        "/restconf",
        "/devices",
        "/yang/foo.yang",
        "/streams/NETCONF",
    ] {
        let refused = lab.get(url).await;
        assert!(
            refused
                .header("www-authenticate")
                .unwrap()
                .starts_with("Basic ")
        );
        refused.error(401, "access-denied");
    }
    by("guest:se:cret", "GET").send().await.is(200);
    by("guest:se:cret", "DELETE")
        .send()
        .await
        .error(403, "access-denied");
    by("admin:se:cret", "POST")
        .json(json!({"foo:X": 1}))
        .send()
        .await
        .is(201);
    by("admin:wrong", "GET").send().await.is(401);
    by("nobody:se:cret", "GET").send().await.is(401);
    by("admin:se:cret", "GET")
        .send()
        .await
        .error(429, "resource-denied");
}

/// A certificate for 127.0.0.1 that signs itself, and its key.
fn certificate(dir: &TempDir, name: &str) -> (PathBuf, PathBuf) {
    let mut parameters = rcgen::CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
    parameters
        .distinguished_name
        .push(rcgen::DnType::CommonName, name);
    let key = rcgen::KeyPair::generate().unwrap();
    let files = ["pem", "key"].map(|ending| dir.path().join(name).with_extension(ending));
    std::fs::write(&files[0], parameters.self_signed(&key).unwrap().pem()).unwrap();
    std::fs::write(&files[1], key.serialize_pem()).unwrap();
    files.into()
}

#[tokio::test]
async fn the_client_checks_the_server_and_logs_in_over_tls() {
    let dir = TempDir::new().unwrap();
    let (server, server_key) = certificate(&dir, "server");
    let (admin, admin_key) = certificate(&dir, "admin");
    let builder = Service::builder(users())
        .tls(&server, server_key)
        .client_ca(&admin);
    let lab = Lab::start(json!({"foo:X": 1}), builder, "https").await;
    let url = lab.listener.url();
    let trusting = Options::new().model(MODEL.clone()).ca(&server);
    let guest = trusting.clone().user("guest").password("se:cret");
    for options in [
        &guest,
        &trusting.clone().client_certificate(&admin, admin_key),
    ] {
        let connection = yang_restconf::connect(url, options).await.unwrap();
        let mut events = connection
            .notifications(&Subscription::default())
            .await
            .unwrap();
        let config = connection.read(&Read::new(Content::Config)).await.unwrap();
        assert_eq!(as_json(&config.value), json!({"foo:X": 1}));
        let event = message(MessageKind::Notification, &json!({"example:link-up": {}}));
        lab.store.notify(&event);
        assert_eq!(
            soon(events.next()).await.unwrap().unwrap().target,
            event.target
        );
    }
    for (options, cause) in [(trusting, "401"), (guest.ca(&admin), "certificate")] {
        let error = yang_restconf::connect(url, &options).await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unreachable);
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[tokio::test]
async fn a_body_past_the_limit_is_refused() {
    let lab = limited(|it| it.body_size = 20).await;
    lab.write("POST", DATA, json!({"foo:X": 1})).await.is(201);
    let announced = lab.request("POST", DATA).header("Content-Length", "21");
    announced.send().await.error(413, "too-big");
    let mut stream = lab
        .request("POST", DATA)
        .header("Transfer-Encoding", "chunked")
        .open()
        .await;
    stream
        .write_all(format!("15\r\n{:21}\r\n", "").as_bytes())
        .await
        .unwrap();
    assert!(read_until(&mut stream, "\r\n").await.contains("413"));
}

async fn assert_is_closed(mut stream: TcpStream) {
    // A reset is as good as an orderly end.
    let _ = soon(stream.read_to_end(&mut Vec::new())).await;
}

#[tokio::test]
async fn a_silent_client_is_dropped_but_a_subscriber_is_not() {
    let short = Duration::from_millis(200);
    let lab = limited(|it| it.login_time = short).await;
    assert_is_closed(TcpStream::connect(lab.listener.local_addr()).await.unwrap()).await;

    let lab = limited(|it| it.idle_time = short).await;
    let mut subscriber = lab.request("GET", "/streams/NETCONF").open().await;
    read_until(&mut subscriber, ":\n\n").await;
    assert_is_closed(
        lab.request("POST", DATA)
            .header("Content-Length", "9")
            .open()
            .await,
    )
    .await;
    lab.store.notify(&message(
        MessageKind::Notification,
        &json!({"example:link-up": {}}),
    ));
    read_until(&mut subscriber, "</notification>").await;
}

#[tokio::test]
async fn a_subscriber_that_stops_reading_loses_its_connection() {
    let lab = limited(|it| {
        it.idle_time = Duration::from_millis(200);
        it.sessions = 1;
    })
    .await;
    let mut subscriber = lab.request("GET", "/streams/NETCONF/json").open().await;
    read_until(&mut subscriber, ":\n\n").await;
    // This is more than the buffers of a socket hold.
    let event = json!({"example:event": {"event-class": "x".repeat(1 << 18)}});
    let event = message(MessageKind::Notification, &event);
    (0..100).for_each(|_| lab.store.notify(&event));
    // The one seat becomes free.
    soon(async {
        while lab
            .request("GET", "/health")
            .open()
            .await
            .read_u8()
            .await
            .is_err()
        {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    })
    .await;
}

/// A device whose edit tells that it has begun, and then waits to be let go.
#[derive(Default)]
struct Slow {
    has_begun: Notify,
    may_end: Notify,
}

impl Device for Slow {
    async fn model(&self) -> Result<Model, Error> {
        Ok(MODEL.clone())
    }

    async fn read(&self, _: &Read) -> Result<Outcome<DataTree>, Error> {
        Ok(Outcome::new(MODEL.empty_tree()))
    }

    async fn edit(&self, _: &Edit) -> Result<Outcome<()>, Error> {
        self.has_begun.notify_one();
        self.may_end.notified().await;
        Ok(Outcome::new(()))
    }
}

#[tokio::test]
async fn a_server_that_stops_says_so_and_finishes_its_writes() {
    let device = Arc::new(Slow::default());
    let service = Service::builder(Access::Anyone)
        .device(device.clone())
        .build()
        .unwrap();
    let listener = yang_restconf::listen("http://127.0.0.1:0", &service)
        .await
        .unwrap();
    let request = |method, path| Request::to(listener.local_addr(), method, path);
    let write = tokio::spawn(request("POST", DATA).json(json!({"foo:X": 1})).send());
    soon(device.has_begun.notified()).await;
    let meanwhile = async {
        service.stopping().await;
        request("GET", "/health").send().await.is(503);
        request("GET", DATA).send().await.is(503);
        device.may_end.notify_one();
    };
    soon(async { tokio::join!(service.shut_down(), meanwhile) }).await;
    write.await.unwrap().is(201);
}
