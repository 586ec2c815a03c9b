//! NETCONF: other people's clients before the proxy, and our client before netconfd.

use std::process::Command;
use std::sync::{Arc, Weak};

use serde_json::{Value, json};
use yang_device::{
    Access, Datastore, Device, ErrorKind, Listener, Model, Read, Service, Subscription,
};
use yang_netconf::Connection;
use yang_runtime::{Content, Edit, Insert, InstanceIdentifier, MessageKind, Tree};

use crate::netconfd::{Netconfd, Target};
use crate::support::{PATIENCE, Process, Proxy, eventually, lab, output_of};

const MODULES: [&str; 2] = [lab::VLANS, lab::SYSTEM];

/// A RESTCONF device, and the proxy before it.
struct Bench {
    store: Arc<Datastore>,
    proxy: Proxy,
    _back_end: Listener,
}

impl Bench {
    async fn start() -> Self {
        let model = Model::from_texts(&MODULES).unwrap();
        let store = Arc::new_cyclic(|store: &Weak<Datastore>| {
            let store = store.clone();
            Datastore::new(model.clone()).on_call(move |input| {
                let alarm = json!({"lab-system:alarm": {"text": "pinged"}});
                let alarm = lab::message_of(&model, MessageKind::Notification, &alarm);
                store.upgrade().unwrap().notify(&alarm);
                let output =
                    json!({"lab-system:ping": {"answer": lab::leaf_text(&input.body, "host")}});
                Ok(lab::message_of(&model, MessageKind::Output, &output).body)
            })
        });
        let service = Service::builder(Access::Anyone).device(store.clone());
        let service = service.build().unwrap();
        let back_end = yang_restconf::listen("http://127.0.0.1:0", &service)
            .await
            .unwrap();
        let mut command = Proxy::command();
        Self {
            store,
            proxy: Proxy::open_to_all(command.args(["--device", back_end.url()]), &["netconf"]),
            _back_end: back_end,
        }
    }
}

async fn config_of(device: &impl Device) -> Value {
    let mut config = lab::to_json(&lab::config_of(device).await);
    let members = config.as_object_mut().unwrap();
    members.retain(|name, value| name.starts_with("lab-") && *value != json!({}));
    config
}

#[tokio::test(flavor = "multi_thread")]
async fn ncclient_configures_a_restconf_device() {
    let bench = Bench::start().await;
    let port = bench.proxy.port("netconf").to_string();
    output_of(crate::python().args(["-c", include_str!("by_ncclient.py"), &port]));
    let expected = json!({
        "lab-vlans:vlans": {"vlan": [{"id": 10, "name": "office"}]},
        "lab-system:system": {"hostname": "by-ncclient"},
    });
    assert_eq!(config_of(&bench.store).await, expected);
}

#[tokio::test(flavor = "multi_thread")]
async fn yangcli_configures_a_restconf_device() {
    let bench = Bench::start().await;
    let home = tempfile::tempdir().unwrap();
    let script = "merge /system/hostname value=by-yangcli\n\
                  create /vlans/vlan[id='20']/name value=guests\n\
                  commit\n\
                  xget /system\n";
    std::fs::write(home.path().join("script"), script).unwrap();
    let mut yangcli = Command::new("yangcli");
    yangcli.current_dir(&home).env("HOME", home.path());
    yangcli.arg(format!("--ncport={}", bench.proxy.port("netconf")));
    yangcli.args(["--server=127.0.0.1", "--user=tester", "--password=any"]);
    let output = output_of(yangcli.args(["--batch-mode", "--run-script=./script"]));
    assert!(output.contains("hostname by-yangcli"), "{output}");
    let expected = json!({
        "lab-vlans:vlans": {"vlan": [{"id": 20, "name": "guests"}]},
        "lab-system:system": {"hostname": "by-yangcli"},
    });
    assert_eq!(config_of(&bench.store).await, expected, "{output}");
}

/// Our client, with the model that netconfd gives.
struct Client {
    device: Connection,
    model: Model,
}

impl Client {
    async fn of(server: &Netconfd) -> Self {
        let device = yang_netconf::connect(&server.url(), &server.options())
            .await
            .unwrap();
        let model = device.model().await.unwrap();
        Self { device, model }
    }

    fn path(&self, text: &str) -> InstanceIdentifier {
        InstanceIdentifier::from_restconf(self.model.schema(), text).unwrap()
    }

    fn naming(&self, hostname: &str) -> Edit {
        let mut edit = Edit::new(&self.model.empty_tree());
        edit.set(&self.path("/lab-system:system/hostname"), hostname)
            .unwrap();
        edit
    }

    /// Sends the difference to `config`.
    async fn make(&self, config: &Value) -> Result<(), yang_device::Error> {
        let old = lab::tree_of(&self.model, &config_of(&self.device).await);
        let edit = old.diff(&lab::tree_of(&self.model, config)).unwrap();
        self.device.edit(&edit).await.map(drop)
    }
}

fn with_rules(hostname: &str, names: &[&str]) -> Value {
    let rules: Vec<_> = names.iter().map(|name| json!({"name": name})).collect();
    json!({"lab-system:system": {"hostname": hostname, "resolver": names, "rule": rules}})
}

#[tokio::test(flavor = "multi_thread")]
async fn our_client_configures_netconfd_with_both_targets() {
    for target in [Target::Running, Target::Candidate] {
        let server = Netconfd::start(target, &MODULES);
        let client = Client::of(&server).await;
        let device = &client.device;
        let mut events = device
            .notifications(&Subscription::default())
            .await
            .unwrap();

        for names in [
            &["a", "d"][..],
            &["first", "a", "b", "c", "d"],
            &["e", "c", "a"],
            &["a", "c", "e"],
        ] {
            client.make(&with_rules("one", names)).await.unwrap();
            assert_eq!(
                config_of(device).await,
                with_rules("one", names),
                "{target:?}"
            );
        }
        let good = with_rules("one", &["a", "c", "e"]);
        let changed = async {
            while events.next().await.unwrap().unwrap().target.steps()[0].name()
                != "netconf-config-change"
            {}
        };
        tokio::time::timeout(PATIENCE, changed).await.unwrap();

        let mut fuller = good.clone();
        fuller["lab-system:system"]["low"] = json!(5);
        fuller["lab-system:system"]["rule"][1]["permit"] = json!(true);
        fuller["lab-system:system"]["ntp"] = json!({"server": "clock"});
        fuller["lab-vlans:vlans"] = json!({"vlan": [{"id": 10}]});
        for config in [&fuller, &good] {
            client.make(config).await.unwrap();
            assert_eq!(config_of(device).await, *config, "{target:?}");
        }

        let mut invalid = client.naming("two");
        for (leaf, value) in [("low", "5"), ("high", "1")] {
            invalid
                .set(&client.path(&format!("/lab-system:system/{leaf}")), value)
                .unwrap();
        }
        let error = device.edit(&invalid).await.unwrap_err();
        assert!(error.to_string().contains("high is below low"), "{error}");
        assert_eq!(config_of(device).await, good, "{target:?}");

        let paths = ["rule=a", "rule=e/name", "hostname", "rule=absent"];
        let paths = paths.map(|it| client.path(&format!("/lab-system:system/{it}")));
        let read = paths.into_iter().fold(Read::new(Content::All), Read::at);
        let found = lab::to_json(&device.read(&read).await.unwrap().value);
        let rules = json!([{"name": "a"}, {"name": "e"}]);
        assert_eq!(
            found,
            json!({"lab-system:system": {"hostname": "one", "rule": rules}})
        );
        drop(device.read(&Read::new(Content::All)).await.unwrap());

        // Its lock keeps a second connection out, and that one's first request is answered.
        let options = server.options().model(client.model.clone());
        let second = Connection::new(&format!("{}?save", server.url()), &options).unwrap();
        device.lock().await.unwrap();
        assert_eq!(second.lock().await.unwrap_err().tag(), "lock-denied");
        device.unlock().await.unwrap();
        assert_eq!(
            second.edit(&client.naming("three")).await.unwrap().warnings,
            []
        );
        assert_eq!(
            config_of(device).await,
            with_rules("three", &["a", "c", "e"])
        );
    }
}

/// With a model that lacks `tag`, the client cannot replace `system` to bring an order about.
#[tokio::test(flavor = "multi_thread")]
async fn a_place_that_netconfd_ignores_is_an_error_and_leaves_nothing() {
    let partial = lab::SYSTEM.replace("leaf-list tag { type string; }", "");
    let model = Model::from_texts(&[&partial]).unwrap();
    let mut config = with_rules("one", &["a", "b", "c"]);
    config["lab-system:system"]["tag"] = json!(["unseen"]);
    for target in [Target::Running, Target::Candidate] {
        let server = Netconfd::start(target, &MODULES);
        let full = Client::of(&server).await;
        full.make(&config).await.unwrap();
        let device = Connection::new(&server.url(), &server.options().model(model.clone()));
        let client = Client {
            device: device.unwrap(),
            model: model.clone(),
        };
        let rule = |name| client.path(&format!("/lab-system:system/rule={name}"));
        let mut edits = [Insert::First, Insert::After(rule("a"))]
            .map(|place| {
                let mut edit = client.naming("two");
                edit.move_to(&rule("c"), place).unwrap();
                edit
            })
            .to_vec();
        // The candidate shows this one in its place, and the commit then puts it last.
        if target == Target::Candidate {
            let edit = edits.push_mut(client.naming("two"));
            edit.set(&rule("new"), "").unwrap();
            edit.move_to(&rule("new"), Insert::First).unwrap();
        }
        for edit in edits {
            let error = client.device.edit(&edit).await.unwrap_err();
            assert_eq!(
                error.kind(),
                ErrorKind::Unsupported,
                "{target:?}: {edit}{error}"
            );
            assert_eq!(config_of(&full.device).await, config, "{target:?}: {edit}");
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn entries_are_found_in_netconfd_whatever_the_type_of_their_key() {
    let module = r#"module lab-kinds {
      namespace "urn:example:lab-kinds"; prefix k; revision 2026-01-01;
      identity colour;
      identity red { base colour; }
      container all {
        list by-identity { key id; leaf id { type identityref { base colour; } } }
        list by-decimal { key id; leaf id { type decimal64 { fraction-digits 2; } } }
        list by-bits { key id; leaf id { type bits { bit a; bit b; } } }
      }
    }"#;
    let server = Netconfd::start(Target::Running, &[module]);
    let client = Client::of(&server).await;
    for entry in [
        "by-identity=lab-kinds:red",
        "by-decimal=1.5",
        "by-bits=a%20b",
    ] {
        let path = client.path(&format!("/lab-kinds:all/{entry}"));
        let mut edit = Edit::new(&client.model.empty_tree());
        edit.set(&path, "").unwrap();
        drop(client.device.edit(&edit).await.unwrap());
        let read = Read::new(Content::Config).at(path.clone());
        let found = client.device.read(&read).await.unwrap().value;
        assert!(found.get(&path).unwrap().is_some(), "{entry}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn netconfd_undoes_a_proposal_that_is_not_confirmed() {
    let server = Netconfd::start(Target::Candidate, &MODULES);
    let client = Client::of(&server).await;
    let device = &client.device;
    let named = |name: &str| json!({"lab-system:system": {"hostname": name}});
    assert!(device.abilities().await.unwrap().confirms);
    device.lock().await.unwrap();
    drop(device.propose(&client.naming("kept")).await.unwrap());
    device.confirm().await.unwrap();
    drop(device.propose(&client.naming("cancelled")).await.unwrap());
    assert_eq!(config_of(device).await, named("cancelled"));
    device.cancel().await.unwrap();
    assert_eq!(config_of(device).await, named("kept"));
    drop(device.propose(&client.naming("abandoned")).await.unwrap());
    device.unlock().await.unwrap();
    assert_eq!(config_of(device).await, named("kept"));
    drop(device.edit(&client.naming("last")).await.unwrap());
    assert_eq!(config_of(device).await, named("last"));
}

/// Runs Python with `session`, a session of ncclient with netconfd.
fn as_other_client(server: &Netconfd, code: &str) -> String {
    let start = "import sys\nfrom ncclient import manager\n\
        session = manager.connect(host='127.0.0.1', port=int(sys.argv[1]), username=sys.argv[2], \
        key_filename=sys.argv[3], hostkey_verify=False, allow_agent=False, look_for_keys=False)\n";
    // netconfd stalls on a request that it reads together with the hello, unless that is long.
    let first = "session.get(('subtree', '<x>' + 'x' * 8192 + '</x>'))\n";
    let code = format!("{start}{first}{code}\nsession.close_session()");
    let mut python = crate::python();
    python.args(["-c", &code, &server.port.to_string(), &server.user]);
    output_of(python.arg(server.identity()))
}

#[tokio::test(flavor = "multi_thread")]
async fn another_clients_changes_in_netconfds_candidate_are_left_alone() {
    let server = Netconfd::start(Target::Candidate, &MODULES);
    let client = Client::of(&server).await;
    let config = "<config xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'>\
                  <system xmlns='urn:example:lab-system'><tag>theirs</tag></system></config>";
    as_other_client(
        &server,
        &format!("session.edit_config({config:?}, target='candidate')"),
    );
    let error = client
        .device
        .edit(&client.naming("ours"))
        .await
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Refused, "{error}");
    assert_eq!(config_of(&client.device).await, json!({}));
    let candidate = as_other_client(&server, "print(session.get_config('candidate'))");
    assert!(
        candidate.contains("theirs") && !candidate.contains("ours"),
        "{candidate}"
    );
}

/// Gives both sides RSA keys in the old PEM format, and sshd more settings.
fn restart_sshd_with_rsa(server: &mut Netconfd, settings: &str) {
    let dir = server.dir.path();
    server.sshd.kill();
    for file in ["host", "client", "known_hosts", "pid"] {
        std::fs::remove_file(dir.join(file)).unwrap();
    }
    for key in ["host", "client"] {
        let arguments = ["-q", "-t", "rsa", "-b", "2048", "-m", "PEM", "-N", "", "-f"];
        output_of(
            Command::new("ssh-keygen")
                .args(arguments)
                .arg(dir.join(key)),
        );
    }
    server.trust_at(server.port);
    let config = dir.join("sshd_config");
    std::fs::write(
        &config,
        std::fs::read_to_string(&config).unwrap() + settings,
    )
    .unwrap();
    server.sshd = Process::start(
        Command::new("/usr/sbin/sshd")
            .args(["-D", "-e", "-f"])
            .arg(config),
    );
    assert!(eventually(|| dir.join("pid").exists()));
}

#[tokio::test(flavor = "multi_thread")]
async fn our_client_logs_in_to_an_sshd_with_only_old_algorithms() {
    for (exchange, cipher, signature) in [
        ("diffie-hellman-group14-sha1", "aes128-cbc", "ssh-rsa"),
        ("diffie-hellman-group1-sha1", "3des-cbc", "ssh-rsa"),
        (
            "diffie-hellman-group-exchange-sha1",
            "aes256-ctr",
            "rsa-sha2-256",
        ),
    ] {
        let mut server = Netconfd::start(Target::Running, &MODULES);
        restart_sshd_with_rsa(
            &mut server,
            &format!(
                "KexAlgorithms {exchange}\nCiphers {cipher}\nMACs hmac-sha1\n\
             HostKeyAlgorithms {signature}\nPubkeyAcceptedAlgorithms {signature}\n"
            ),
        );
        let options = server.options().model(lab::model());
        let device = yang_netconf::connect(&server.url(), &options)
            .await
            .unwrap();
        assert_eq!(config_of(&device).await, json!({}), "{exchange}");
    }
}
