//! What the proxy logs, and how it serves devices that are down or separate.

use serde_json::json;
use yang_device::{Datastore, Device, ErrorKind, Options, Read, hash_password};
use yang_proxy::__private::connect;
use yang_runtime::Content;

use crate::support::lab::flaky::{Fault, Flaky, Nature};
use crate::support::lab::{self, config_of, setting, to_json};
use crate::support::{ModelFiles, PATIENCE, Protocol, Proxy, Served};

fn options() -> Options {
    Options::new().model(lab::model()).timeout(PATIENCE)
}

#[tokio::test]
async fn the_log_names_who_wrote_where_and_shows_no_secret() {
    let files = ModelFiles::lab();
    let hash = hash_password("hunter1").unwrap();
    let user = |name, role| {
        format!("[[user]]\nname = '{name}'\nrole = '{role}'\npassword-hash = '{hash}'\n")
    };
    let users = files.dir().join("users.toml");
    std::fs::write(
        &users,
        user("ann", "read-write") + &user("bob", "read-only"),
    )
    .unwrap();
    let mut command = Proxy::command();
    command
        .args(files.args())
        .arg("--users")
        .arg(users)
        .env("RUST_LOG", "yang=trace");
    let proxy = Proxy::start(command.args([
        "--listen",
        "http://127.0.0.1:0",
        "--listen",
        "netconf://127.0.0.1:0",
    ]));

    for url in [proxy.url("http"), proxy.url("netconf") + "?host-key=any"] {
        let log_in =
            |user, password| connect(&url, &options().user(user).password(password)).unwrap();
        let edit = setting(&[
            (
                "/lab-keys:keys/account=root/password",
                &format!("hunter2 {url}"),
            ),
            ("/lab-keys:keys/community=hunter3/note", "x"),
        ]);
        drop(log_in("ann", "hunter1").edit(&edit).await.unwrap());
        let error = log_in("ann", "hunter1")
            .edit(&lab::deleting("/lab-keys:keys/community=hunter4"))
            .await
            .unwrap_err();
        assert!(!error.to_string().contains("hunter"), "{error}");
        assert!(log_in("hunter1", "hunter5").edit(&edit).await.is_err());

        let reader = log_in("bob", "hunter1");
        assert_eq!(
            to_json(&config_of(&reader).await),
            json!({"lab-keys:keys": {"account": [{"name": "root"}]}})
        );
        assert_eq!(reader.edit(&edit).await.unwrap_err().tag(), "access-denied");
    }
    let log = proxy.stderr();
    let is_of_the_edit =
        |line: &&str| line.contains("user=\"ann\"") && line.contains("account[name='root']");
    assert_eq!(log.lines().filter(is_of_the_edit).count(), 2);
    assert!(!log.contains("hunter"));
}

#[tokio::test(flavor = "multi_thread")]
async fn what_became_of_the_device_reaches_a_client_of_any_protocol() {
    let files = ModelFiles::lab();
    let edit = setting(&[("/lab-system:system/low", "1")]);
    let device = Flaky::new(Datastore::new(lab::model()), Nature::Atomic);
    let served = Served::start(device.clone(), Protocol::Restconf).await;
    let mut command = Proxy::command();
    command
        .args(files.args())
        .args(["--device", &served.url(), "--no-validate"]);
    let proxy = Proxy::with_every_protocol(&mut command);
    for front in Protocol::ALL {
        let client = front.connect_to(&proxy);
        device.heal();
        device.fail(0, Fault::Down);
        let read = client.read(&Read::new(Content::All)).await;
        assert_eq!(
            read.unwrap_err().kind(),
            ErrorKind::Unreachable,
            "{front:?}"
        );
        assert_eq!(
            client.edit(&edit).await.unwrap_err().kind(),
            ErrorKind::Unreachable,
            "{front:?}"
        );

        device.heal();
        device.fail_edit(0, Fault::RequestLost);
        let error = client.edit(&edit).await.unwrap_err();
        assert_eq!(
            error.kind(),
            ErrorKind::OutcomeUnknown,
            "{front:?}: {error}"
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn separate_devices_each_have_their_own_data_and_model() {
    let files = ModelFiles::lab();
    let vlans = yang_device::Model::from_texts(&[lab::VLANS]).unwrap();
    let served = Served::start(Datastore::new(vlans), Protocol::Netconf).await;
    let simulated = |name| {
        format!(
            "[[device]]\nname = '{name}'\nurl = 'memory:'\nmodel = {{ path = ['.'], module = ['lab-system'] }}\n"
        )
    };
    let config = format!(
        "server = {{ listen = ['http://127.0.0.1:0'], no-auth = true }}\n{}{}[[device]]\nname = 'far'\nurl = '{}'\n",
        simulated("a"),
        simulated("b"),
        served.url()
    );
    let file = files.dir().join("proxy.toml");
    std::fs::write(&file, config).unwrap();
    let proxy = Proxy::start(Proxy::command().arg("--config").arg(file));
    let device = |name| {
        connect(
            &format!("{}/devices/{name}/restconf", proxy.url("http")),
            &options(),
        )
        .unwrap()
    };

    let system = setting(&[("/lab-system:system/low", "1")]);
    let vlan = setting(&[("/lab-vlans:vlans/vlan=1", "")]);
    drop(device("a").edit(&system).await.unwrap());
    drop(device("far").edit(&vlan).await.unwrap());
    assert!(device("a").edit(&vlan).await.is_err() && device("far").edit(&system).await.is_err());
    assert_eq!(
        to_json(&config_of(&device("a")).await),
        json!({"lab-system:system": {"low": 1}})
    );
    assert_eq!(to_json(&config_of(&device("b")).await), json!({}));
    assert_eq!(
        to_json(&config_of(&served.connect()).await),
        json!({"lab-vlans:vlans": {"vlan": [{"id": 1}]}})
    );
    assert!(device("none").edit(&system).await.is_err());
}

#[tokio::test(flavor = "multi_thread")]
async fn the_log_has_one_line_when_a_device_is_lost_and_one_when_it_is_back() {
    let files = ModelFiles::lab();
    let device = Flaky::new(Datastore::new(lab::model()), Nature::Atomic);
    let served = Served::start(device.clone(), Protocol::Restconf).await;
    let mut command = Proxy::command();
    command.args(files.args()).args(["--device", &served.url()]);
    let proxy = Proxy::open_to_all(&mut command, &["http"]);
    let client = Protocol::Restconf.connect_to(&proxy);
    let is_read = async || client.read(&Read::new(Content::Config)).await.is_ok();
    assert!(is_read().await);

    device.heal();
    device.fail(0, Fault::Down);
    assert!(!is_read().await && !is_read().await);
    device.heal();
    assert!(is_read().await && is_read().await);
    let log = proxy.stderr();
    for words in ["the device is unreachable", "the device is reachable again"] {
        assert_eq!(log.matches(words).count(), 1, "{words}");
    }
}

#[tokio::test]
async fn tls_to_a_server_without_it_gives_a_hint() {
    for (protocol, scheme, hint) in [
        (Protocol::Restconf, "https", "use http://"),
        (Protocol::Gnmi, "gnmi", "add ?tls=false"),
    ] {
        let served = Served::unchecked(protocol).await;
        let url = format!("{scheme}://127.0.0.1:{}", served.port());
        let device = connect(&url, &options()).unwrap();
        let error = device.read(&Read::new(Content::All)).await.unwrap_err();
        assert!(error.to_string().contains(hint), "{error}");
    }
}
