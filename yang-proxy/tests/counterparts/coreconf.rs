//! libcoap's client and aiocoap, through the proxy to netconfd, with bodies of many blocks.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::json;
use tempfile::TempDir;
use yang_device::{Device, Model};
use yang_runtime::instances::{Target, Writer, read_pairs};
use yang_runtime::schema::{NodeKind, SidItem};
use yang_runtime::{DataTree, Decoder, Encoder, Format, InstanceIdentifier, MessageKind, Tree};

use crate::netconfd::{self, Netconfd};
use crate::support::{ModelFiles, Process, Proxy, eventually, lab};

/// The test's own module, and those that have netconfd's rpc and notification.
const NUMBERED: [&str; 3] = [
    "lab-vlans",
    "ietf-netconf-monitoring",
    "ietf-netconf-notifications",
];

/// Every body is to be longer than this.
const SEVERAL_BLOCKS: usize = 4 * 1024;

#[derive(Clone, Copy, PartialEq)]
enum Tool {
    Aiocoap,
    Libcoap,
    /// The build of libcoap's client with this name.
    LibcoapOverDtls(&'static str),
}

struct Bench {
    tool: Tool,
    dir: TempDir,
    url: String,
    key: String,
    model: Model,
}

impl Bench {
    /// Starts a request whose response goes to the file that is given back.
    fn start(&self, method: &str, path: &str, format: u16, body: &[u8]) -> (Process, PathBuf) {
        let input = self.dir.path().join(format!("{method}.in"));
        let output = self.dir.path().join(format!("{method}.out"));
        fs::write(&input, body).unwrap();
        fs::write(&output, []).unwrap();
        let url = format!("{}{path}", self.url);
        let mut command = match self.tool {
            Tool::Aiocoap => {
                let mut python = crate::python();
                python.args([
                    "-c",
                    include_str!("coreconf.py"),
                    &url,
                    method,
                    &format.to_string(),
                ]);
                return (Process::start(python.arg(&input).arg(&output)), output);
            }
            Tool::Libcoap => Command::new("coap-client-notls"),
            Tool::LibcoapOverDtls(program) => {
                let mut command = Command::new(program);
                command.args(["-u", "ann", "-k", &self.key]);
                command
            }
        };
        match method {
            "observe" => command.args(["-s", "120"]),
            _ => command.args(["-m", method]),
        };
        if !body.is_empty() {
            command.args(["-t", &format.to_string(), "-f"]).arg(&input);
        }
        (
            Process::start(command.arg("-o").arg(&output).arg(url)),
            output,
        )
    }

    fn ask(&self, method: &str, path: &str, format: u16, body: &[u8]) -> Vec<u8> {
        let (mut process, output) = self.start(method, path, format, body);
        // libcoap's client tells of an error only in words.
        assert!(
            process.wait().success() && process.stderr().is_empty(),
            "{method} {path}"
        );
        fs::read(output).unwrap()
    }

    fn vlans(&self, name: &str, ids: std::ops::Range<u16>) -> DataTree {
        let vlans = ids.map(|id| json!({"id": id, "name": format!("{name}-{id:020}")}));
        lab::tree_of(
            &self.model,
            &json!({"lab-vlans:vlans": {"vlan": Vec::from_iter(vlans)}}),
        )
    }

    fn target(&self, path: &str) -> Target {
        let schema = self.model.schema();
        Target::at(
            schema,
            &InstanceIdentifier::from_restconf(schema, path).unwrap(),
        )
        .unwrap()
    }

    fn write(&self, write: impl FnOnce(&mut Writer<'_>)) -> Vec<u8> {
        let encoder = Encoder::new(Format::CborSid);
        let mut writer = Writer::new(self.model.schema(), &encoder);
        write(&mut writer);
        writer.finish().value
    }

    /// Sets all of `config`'s entries with iPATCH.
    fn patch(&self, config: &DataTree) {
        let body = self.write(|writer| {
            for entry in config.find_all("/vlans/vlan").unwrap() {
                let target = Target::at(self.model.schema(), &entry.path()).unwrap();
                writer
                    .map(1)
                    .identifier(&target)
                    .unwrap()
                    .value(&target, &[entry])
                    .unwrap();
            }
        });
        assert!(body.len() > SEVERAL_BLOCKS);
        assert_eq!(self.ask("ipatch", "/c", 142, &body), b"");
    }

    fn reads(&self, config: &DataTree) {
        let body = self.ask("get", "/c?c=c", 0, &[]);
        assert!(body.len() > SEVERAL_BLOCKS);
        let found = Decoder::new(Format::CborSid).decode_tree(self.model.schema(), &body);
        assert!(lab::is_same(&found.unwrap().value, config));

        // The request has several blocks too.
        let names = config.find_all("/vlans/vlan/name").unwrap();
        let question = self.write(|writer| {
            for name in &names {
                writer
                    .identifier(&Target::at(self.model.schema(), &name.path()).unwrap())
                    .unwrap();
            }
        });
        assert!(question.len() > 1024);
        let body = self.ask("fetch", "/c", 141, &question);
        let found = read_pairs(self.model.schema(), &body).unwrap();
        let found: Vec<_> = found.iter().map(|pair| pair.text()).collect();
        assert_eq!(found, Vec::from_iter(names.iter().map(|name| name.text())));
    }

    fn calls(&self) {
        let schema = self.model.schema();
        let target = self.target("/ietf-netconf-monitoring:get-schema");
        let input =
            json!({"ietf-netconf-monitoring:get-schema": {"identifier": "ietf-inet-types"}});
        let input = lab::message_of(&self.model, MessageKind::Input, &input);
        let body = self.write(|writer| {
            writer
                .map(1)
                .identifier(&target)
                .unwrap()
                .body(&target, &input.body)
                .unwrap();
        });
        let body = self.ask("post", "/c", 142, &body);
        let [output] = &read_pairs(schema, &body).unwrap()[..] else {
            panic!("there is not one output");
        };
        assert_eq!(output.sid(0), schema.sids().sid(SidItem::Node(target.node)));
        let text = String::from_utf8_lossy(output.value);
        assert!(text.len() > SEVERAL_BLOCKS && text.contains("module ietf-inet-types"));
    }

    fn observes(&self) {
        let schema = self.model.schema();
        let change = self.target("/ietf-netconf-notifications:netconf-config-change");
        let (_observer, output) = self.start("observe", "/s", 0, &[]);
        let large_changes = || {
            let body = fs::read(&output).unwrap();
            // The last notification may be only half written.
            let pairs = read_pairs(schema, &body).unwrap_or_default();
            let own = schema.sids().sid(SidItem::Node(change.node));
            let large = pairs
                .iter()
                .filter(|it| it.sid(0) == own && it.value.len() > 1024);
            let decoder = Decoder::new(Format::CborSid);
            let read =
                large.map(|it| it.message(&decoder, schema, &change, NodeKind::Notification));
            read.map(Result::unwrap).count()
        };
        // Nothing shows when the observer has registered, so there are changes until it has seen two.
        let mut round = 0;
        assert!(eventually(|| {
            round += 1;
            self.patch(&self.vlans(&format!("round{round}"), 1..200));
            large_changes() >= 2
        }));
    }
}

/// Adds a DTLS listener with this query and a user with this setting, and gives the user's key.
fn let_ann_in(proxy: &mut Command, dir: &Path, query: &str, setting: &str) -> String {
    // The name of the folder is random.
    let key = format!("key{}", dir.file_name().unwrap().display());
    let users = dir.join("users.toml");
    let ann = "[[user]]\nname = 'ann'\nrole = 'read-write'\npsk-file = 'ann.psk'";
    fs::write(dir.join("ann.psk"), &key).unwrap();
    fs::write(&users, format!("{ann}\n{setting}")).unwrap();
    proxy
        .arg("--listen")
        .arg(format!("coaps://127.0.0.1:0{query}"));
    proxy.arg("--users").arg(users);
    key
}

async fn reads_writes_calls_and_observes(tool: Tool) {
    let start = || Netconfd::start(netconfd::Target::Running, &[lab::VLANS]);
    // netconfd can crash once a second client fetches all its modules, so the test asks a twin.
    let twin = start();
    let device = yang_netconf::connect(&twin.url(), &twin.options()).await;
    let unnumbered = device.unwrap().model().await.unwrap();
    let server = start();
    let options = server.options().model(unnumbered.clone());
    let device = yang_netconf::connect(&server.url(), &options)
        .await
        .unwrap();
    let dir = TempDir::new().unwrap();
    let mut proxy = Proxy::command();
    proxy.args(server.proxy_args());
    let mut sid_files = Vec::new();
    for (name, sids) in NUMBERED.iter().zip(lab::sid_files(&unnumbered, &NUMBERED)) {
        let file = dir.path().join(format!("{name}.sid"));
        fs::write(&file, sids.to_json()).unwrap();
        proxy.arg("--sid").arg(&file);
        sid_files.push(file);
    }

    let (proxy, scheme, key) = if let Tool::LibcoapOverDtls(_) = tool {
        let key = let_ann_in(&mut proxy, dir.path(), "", "");
        (Proxy::start(&mut proxy), "coaps", key)
    } else {
        (
            Proxy::open_to_all(&mut proxy, &["coap"]),
            "coap",
            String::new(),
        )
    };
    let bench = Bench {
        tool,
        dir,
        url: proxy.url(scheme),
        key,
        model: Model::join(&[unnumbered], &sid_files).unwrap(),
    };

    let links = bench.ask("get", "/.well-known/core?rt=core.c.ds", 0, &[]);
    assert_eq!(links, br#"</c>;rt="core.c.ds";ds=1029"#);
    let on_device = async || {
        let config = lab::config_of(&device).await;
        let vlans = config.extract(&config.find_all("/vlans").unwrap());
        lab::tree_of(&bench.model, &lab::to_json(&vlans.unwrap()))
    };
    let first = bench.vlans("put", 1..150);
    let body = yang_runtime::cbor::to_vec_with_sids(&first).unwrap();
    assert!(body.len() > SEVERAL_BLOCKS);
    assert_eq!(bench.ask("put", "/c", 140, &body), b"");
    assert!(lab::is_same(&on_device().await, &first));
    let second = bench.vlans("patched", 1..200);
    bench.patch(&second);
    assert!(lab::is_same(&on_device().await, &second));
    bench.reads(&second);
    bench.calls();
    bench.observes();
}

#[tokio::test(flavor = "multi_thread")]
async fn aiocoap() {
    reads_writes_calls_and_observes(Tool::Aiocoap).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn libcoap() {
    reads_writes_calls_and_observes(Tool::Libcoap).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn libcoap_over_dtls_with_gnutls() {
    reads_writes_calls_and_observes(Tool::LibcoapOverDtls("coap-client-gnutls")).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn libcoap_over_dtls_with_openssl() {
    reads_writes_calls_and_observes(Tool::LibcoapOverDtls("coap-client-openssl")).await;
}

#[test]
fn a_users_setting_for_stand_ins_overrides_the_listeners() {
    let types = "module ietf-inet-types { namespace 'urn:ietf:params:xml:ns:yang:ietf-inet-types';
        prefix inet; typedef ipv4-address { type string; } }";
    let host = "module host { namespace 'urn:example:host'; prefix h;
        import ietf-inet-types { prefix inet; }
        leaf address { type inet:ipv4-address; default 192.0.2.1; } }";
    let files = ModelFiles::new(&[host, types], &["host"]);
    let as_tag = &b"\xD8\x34\x44\xC0\x00\x02\x01"[..];
    let as_text = &b"\x69192.0.2.1"[..];
    let cases = [
        ("?stand-ins", "", as_tag),
        ("?stand-ins", "stand-ins = false", as_text),
        ("", "stand-ins = true", as_tag),
    ];
    for (query, setting, expected) in cases {
        let dir = TempDir::new().unwrap();
        let mut proxy = Proxy::command();
        let key = let_ann_in(&mut proxy, dir.path(), query, setting);
        let proxy = Proxy::start(proxy.args(files.args()));
        let bench = Bench {
            tool: Tool::LibcoapOverDtls("coap-client-gnutls"),
            dir,
            url: proxy.url("coaps"),
            key,
            model: lab::model(),
        };
        assert!(
            bench.ask("get", "/c?d=a", 0, &[]).ends_with(expected),
            "{query} {setting}"
        );
    }
}
