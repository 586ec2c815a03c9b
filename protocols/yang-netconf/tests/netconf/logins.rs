//! Host keys, users and roles.

use std::path::{Path, PathBuf};

use russh::keys::key::safe_rng;
use russh::keys::ssh_key::LineEnding;
use russh::keys::{Algorithm, HashAlg, PrivateKey, PublicKey};
use yang_device::{Access, ErrorKind, Limits, Options, Role, User, hash_password};
use yang_netconf::connect;

use crate::support::*;

pub fn new_key() -> PrivateKey {
    PrivateKey::random(&mut safe_rng(), Algorithm::Ed25519).unwrap()
}

fn line_of(key: &PrivateKey) -> String {
    key.public_key().to_openssh().unwrap()
}

fn save(dir: &Path, name: &str, key: &PrivateKey) -> PathBuf {
    std::fs::write(dir.join(name), key.to_openssh(LineEnding::LF).unwrap()).unwrap();
    dir.join(name)
}

#[tokio::test]
async fn only_a_known_host_key_is_trusted() {
    let lab = Lab::new("").await;
    let own = std::fs::read_to_string(lab.dir.path().join("host.pub")).unwrap();
    let other = line_of(&new_key());
    let host = format!("[127.0.0.1]:{}", lab.listener.local_addr().port());
    let file = lab.dir.path().join("known_hosts");
    let options = Options::new().known_hosts(&file);
    let url = lab.url("me", "");
    assert_eq!(
        connect(&url, &options).await.unwrap_err().kind(),
        ErrorKind::Setup
    );
    for (lines, refusal) in [
        (format!("{host} {other}\n{host} {own}"), None),
        (format!("127.0.0.1 {own}"), None),
        (format!("elsewhere {own}"), Some("is not in")),
        (format!("{host} {other}\n"), Some("posing as the device")),
        (format!("{host} {own}@revoked * {own}"), Some("is revoked")),
    ] {
        std::fs::write(&file, &lines).unwrap();
        match (connect(&url, &options).await, refusal) {
            (Ok(_), None) => {}
            (Err(error), Some(words)) => assert!(error.to_string().contains(words), "{error}"),
            (result, _) => panic!("{lines}: {result:?}"),
        }
    }
    for (line, is_taken) in [(own, true), (other, false)] {
        let fingerprint = PublicKey::from_openssh(&line)
            .unwrap()
            .fingerprint(HashAlg::Sha256);
        let url = lab.url("me", &format!("host-key={fingerprint}"));
        assert_eq!(connect(&url, &options).await.is_ok(), is_taken);
    }
}

#[tokio::test]
async fn users_log_in_by_key_or_password_until_too_many_have_failed() {
    let key = new_key();
    let user = User::new("ann", Role::ReadWrite).ssh_key(line_of(&key));
    let user = user.password_hash(hash_password("right").unwrap());
    let mut limits = Limits::default();
    limits.failed_logins = 3;
    let lab = Lab::with("", Access::Users(vec![user]), limits).await;
    let good = save(lab.dir.path(), "good", &key);
    let bad = save(lab.dir.path(), "bad", &new_key());
    let url = lab.url("ann", "host-key=any");
    let with_key = Options::new().identity(&bad).identity(&good);
    for options in [&with_key, &Options::new().identity(&bad).password("right")] {
        connect(&url, options).await.unwrap();
    }
    for (user, options) in [
        ("ann", Options::new()),
        ("ann", Options::new().password("wrong")),
        ("ann", Options::new().identity(&bad)),
        ("bob", Options::new().identity(&good)),
    ] {
        let error = connect(&lab.url(user, "host-key=any"), &options)
            .await
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unreachable);
        assert!(error.to_string().contains("cannot log in"), "{error}");
    }
    eventually(async || connect(&url, &with_key).await.is_err()).await;
}

#[cfg(unix)]
#[tokio::test]
async fn an_agent_logs_in() {
    use russh::keys::agent::{client::AgentClient, server};

    let key = new_key();
    let user = User::new("ann", Role::ReadWrite).ssh_key(line_of(&key));
    let lab = Lab::with("", Access::Users(vec![user]), Limits::default()).await;
    // Not in `TMPDIR`, which may be too long for the path of a socket.
    let dir = tempfile::tempdir_in("/tmp").unwrap();
    let socket = dir.path().join("agent");
    let listener = tokio::net::UnixListener::bind(&socket).unwrap();
    let clients = futures_util::stream::poll_fn(move |context| {
        let accepted = listener.poll_accept(context);
        accepted.map(|accepted| Some(accepted.map(|(stream, _)| stream)))
    });
    tokio::spawn(server::serve(clients, ()));
    let mut agent = AgentClient::connect_uds(&socket).await.unwrap();
    let url = lab.url("ann", "host-key=any");
    let options = Options::new().ssh_agent(&socket);
    agent.add_identity(&new_key(), &[]).await.unwrap();
    assert!(connect(&url, &options).await.is_err());
    agent.add_identity(&key, &[]).await.unwrap();
    connect(&url, &options).await.unwrap();
}

#[tokio::test]
async fn a_read_only_user_changes_nothing_and_sees_no_secret() {
    let hash = hash_password("word").unwrap();
    let users = [("ann", Role::ReadWrite), ("bob", Role::ReadOnly)];
    let users = users.map(|(name, role)| User::new(name, role).password_hash(&hash));
    let content = "<name>a</name><password>old</password>";
    let lab = Lab::with(content, Access::Users(users.into()), Limits::default()).await;
    let mut ann = lab.raw_as("ann", "word").await;
    let mut bob = lab.raw_as("bob", "word").await;
    assert_eq!(ann.edit("candidate", "<password>new</password>").await, OK);
    for datastore in ["running", "candidate"] {
        assert_eq!(bob.config(datastore).await, net("<name>a</name>"));
        assert_eq!(tag(&bob.edit(datastore, "").await), "access-denied");
        assert_eq!(tag(&bob.locking("lock", datastore).await), "access-denied");
    }
    let probe = r#"<get><filter type="xpath" select="/lab:net[lab:password='old']"/></get>"#;
    assert_eq!(bob.call(probe).await, "<data></data>");
    assert!(ann.call(probe).await.contains("old"));
    for request in [
        "<commit/>",
        "<discard-changes/>",
        "<cancel-commit/>",
        "<validate><source><candidate/></source></validate>",
        "<copy-config><target><candidate/></target><source><running/></source></copy-config>",
        "<kill-session><session-id>1</session-id></kill-session>",
        r#"<echo xmlns="urn:example:lab"/>"#,
    ] {
        assert_eq!(tag(&bob.call(request).await), "access-denied", "{request}");
    }
    assert_eq!(lab.config().await, net(content));
}
