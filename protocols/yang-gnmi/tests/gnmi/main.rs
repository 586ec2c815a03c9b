//! The tests that need no other program. `tests/corpus/gnmi` has those that need the corpus.

mod client;
mod edits;
mod notifications;
mod raw;
mod server;
mod specification;
mod subscriptions;

use std::sync::{Arc, LazyLock};

use yang_device::{Access, Datastore, Device, Listener, Model, Read, Service, ServiceBuilder};
use yang_gnmi::proto::{
    Extension, Message, Notification, Path, Response, SetRequest, SubscribeResponse, Update, Value,
};
use yang_gnmi::{Connection, Options, Reader};
use yang_runtime::{Content, DataTree, Decoder, Format, InstanceIdentifier, Outcome, Tree};

const LAB: &str = r#"module lab {
  yang-version 1.1; namespace "urn:lab"; prefix lab;
  import kinds { prefix k; }
  container net {
    leaf name { type string; }
    leaf hops { type uint8; default 64; }
    leaf-list dns { type string; ordered-by user; }
    container watchdog { presence "on"; leaf seconds { type uint8; } }
    choice uplink { leaf dhcp { type empty; } leaf gateway { type string; } }
    list port {
      key id;
      leaf id { type string; }
      leaf mtu { type uint16 { range "68..9000"; } }
      leaf kind { type identityref { base k:kind; } }
      leaf peer { type leafref { path "../../port/id"; } }
      leaf-list vlan { type uint16; }
      container counters { config false; leaf in { type uint64; } leaf out { type uint64; } }
    }
    list rule { key "table seq"; ordered-by user;
      leaf table { type string; } leaf seq { type uint32; } leaf action { type string; } }
    list log { config false; leaf text { type string; } }
  }
  container all {
    leaf i64 { type int64; }
    leaf u64 { type uint64; }
    leaf power { type decimal64 { fraction-digits 2; } }
    leaf fine { type decimal64 { fraction-digits 9; } }
    leaf up { type boolean; }
    leaf blob { type binary; }
    leaf mode { type enumeration { enum on; enum off; } }
    leaf flags { type bits { bit a; bit b; } }
    leaf target { type instance-identifier { require-instance false; } }
    leaf either { type union { type string; type int8; type uint64; } }
    leaf flag { type union { type boolean; type empty; } }
    anydata extra;
  }
}"#;
const KINDS: &str = r#"module kinds { namespace "urn:kinds"; prefix k;
  identity kind; identity copper { base kind; } }"#;
const VENDOR: &str = r#"module vendor { namespace "urn:vendor"; prefix v;
  import lab { prefix lab; }
  augment "/lab:net/lab:port" { leaf colour { type string; } }
  container system { leaf name { type string; } } }"#;
const OPENCONFIG: &str = r#"module openconfig-lab { namespace "urn:oc"; prefix oc;
  container system { leaf name { type string; } } }"#;

static MODEL: LazyLock<Model> =
    LazyLock::new(|| Model::from_texts(&[LAB, KINDS, VENDOR, OPENCONFIG]).unwrap());

/// Configuration with something of every kind.
const EVERYTHING: &str = r#"{
  "lab:net": {"name": "a \"b\"", "dns": ["z", "a"], "watchdog": {}, "dhcp": [null],
    "port": [{"id": "a/[1]\\", "mtu": 1500, "kind": "kinds:copper", "vlan": [3, 1], "vendor:colour": "red"},
             {"id": ""}],
    "rule": [{"table": "t", "seq": 2}, {"table": "t", "seq": 1, "action": "drop"}]},
  "lab:all": {"i64": "-9223372036854775808", "u64": "18446744073709551615", "power": "-3.1",
    "fine": "9223372036.854775807", "up": false, "blob": "AP8=", "mode": "off", "flags": "a b",
    "target": "/lab:net/port[id='x']", "either": 5, "flag": [null], "extra": {"other:x": [1, 2]}},
  "vendor:system": {"name": "v"}, "openconfig-lab:system": {"name": "o"}}"#;

fn tree_of(model: &Model, json: &str) -> DataTree {
    let decoded = Decoder::new(Format::Json).decode_tree(model.schema(), json.as_bytes());
    decoded.unwrap().value
}

fn tree(json: &str) -> DataTree {
    tree_of(&MODEL, json)
}

/// A datastore with these members in `/lab:net`.
fn net(members: &str) -> DataTree {
    tree(&format!(r#"{{"lab:net": {{{members}}}}}"#))
}

fn path(text: &str) -> Path {
    text.parse().unwrap()
}

fn instance(text: &str) -> InstanceIdentifier {
    InstanceIdentifier::parse(MODEL.schema(), text).unwrap()
}

fn text(text: &str) -> Value {
    Value::StringVal(text.to_owned())
}

fn ietf(json: &str) -> Value {
    Value::JsonIetfVal(json.into())
}

fn json(json: &str) -> Value {
    Value::JsonVal(json.into())
}

fn updates(updates: &[(&str, Value)]) -> Vec<Update> {
    let update = |(at, value): &(&str, Value)| Update::new(path(at), value.clone());
    updates.iter().map(update).collect()
}

fn notification(prefix: &str, values: &[(&str, Value)]) -> Notification {
    let mut notification = Notification::default();
    notification.prefix = Some(path(prefix));
    notification.update = updates(values);
    notification
}

fn set(delete: &[&str], replace: &[(&str, Value)], update: &[(&str, Value)]) -> SetRequest {
    let mut request = SetRequest::default();
    request.delete = delete.iter().map(|it| path(it)).collect();
    request.replace = updates(replace);
    request.update = updates(update);
    request
}

/// Applies a notification both as it is and encoded, which must come to the same.
fn apply_both_ways(
    reader: Reader,
    tree: &mut DataTree,
    sent: &Notification,
) -> Result<Outcome<()>, yang_runtime::Error> {
    let mut response = SubscribeResponse::default();
    response.response = Some(Response::Update(sent.clone()));
    let usual = response.encode_to_vec();
    response.extension = vec![Extension::default()];
    let before = tree.clone();
    let result = reader.apply(tree, sent);
    for encoded in [usual, response.encode_to_vec()] {
        let mut other = before.clone();
        let outcome = reader.apply_response(&mut other, &encoded);
        assert_eq!(
            format!("{:?}", outcome.map(|it| it.map(drop))),
            format!("{result:?}")
        );
        assert_eq!(other, *tree);
    }
    result
}

/// Applies a notification that must be flawless.
fn apply(tree: &mut DataTree, notification: &Notification) {
    let outcome = apply_both_ways(Reader::new(), tree, notification).unwrap();
    assert_eq!(outcome.warnings, []);
}

async fn within_time<T>(future: impl Future<Output = T>) -> T {
    let limit = std::time::Duration::from_secs(60);
    tokio::time::timeout(limit, future).await.unwrap()
}

/// A datastore behind a server.
struct Served {
    store: Arc<Datastore>,
    service: Service,
    listener: Listener,
}

impl Served {
    async fn new(config: &DataTree) -> Self {
        Self::with(config, Service::builder(Access::Anyone)).await
    }

    async fn with(config: &DataTree, builder: ServiceBuilder) -> Self {
        let store = Arc::new(Datastore::new(MODEL.clone()));
        let service = builder.device(store.clone()).build().unwrap();
        let listener = yang_gnmi::listen("gnmi://127.0.0.1:0", &service).await;
        let served = Self {
            store,
            service,
            listener: listener.unwrap(),
        };
        served.hold(config).await;
        served
    }

    async fn config(&self) -> DataTree {
        let read = self.store.read(&Read::new(Content::Config)).await;
        read.unwrap().value
    }

    /// Changes the configuration behind the server's back.
    async fn hold(&self, config: &DataTree) {
        let edit = self.config().await.diff(config).unwrap();
        drop(self.store.edit(&edit).await.unwrap());
    }

    async fn connect(&self, url_options: &str) -> Connection {
        let url = format!("{}?tls=false{url_options}", self.listener.url());
        let options = Options::new().model(MODEL.clone());
        yang_gnmi::connect(&url, &options).await.unwrap()
    }

    async fn raw(&self) -> raw::Client {
        raw::Client::connect(self.listener.local_addr()).await
    }
}
