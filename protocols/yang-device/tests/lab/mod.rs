//! A small model, and devices that misbehave on request. The proxy's tests use these too.

#![allow(dead_code, reason = "each test binary uses a part of this")]

pub mod flaky;
pub mod random;

use std::sync::LazyLock;

use serde_json::{Value, json};
use yang_device::{Datastore, Device, Error, Model, Read};
use yang_runtime::sid::{self, SidFile};
use yang_runtime::{
    Content, DataTree, Decoder, Edit, Encoder, Format, InstanceIdentifier, Message, MessageKind,
    Tree,
};

pub const VLANS: &str = include_str!("yang/lab-vlans.yang");
pub const PORTS: &str = include_str!("yang/lab-ports.yang");
pub const SYSTEM: &str = include_str!("yang/lab-system.yang");
pub const KEYS: &str = include_str!("yang/lab-keys.yang");
pub const ACCESS_CONTROL: &str = include_str!("yang/ietf-netconf-acm.yang");
pub const NAMES: [&str; 4] = ["lab-vlans", "lab-ports", "lab-system", "lab-keys"];
pub const MODULES: [&str; 5] = [VLANS, PORTS, SYSTEM, KEYS, ACCESS_CONTROL];

/// The model of all the modules, with SIDs. It is the same one each time.
pub fn model() -> Model {
    static MODEL: LazyLock<Model> = LazyLock::new(|| {
        let model = Model::from_texts(&MODULES).unwrap();
        let sids = sid::assign(model.schema(), &sid_files(&model, &NAMES)).unwrap();
        model.with_sids(sids).unwrap()
    });
    MODEL.clone()
}

/// Numbers each of these modules, from 60000 in blocks of 1000.
pub fn sid_files(model: &Model, names: &[&str]) -> Vec<SidFile> {
    let starts = (60_000..).step_by(1000);
    let generate = |(name, start): (&&str, u64)| {
        SidFile::generate(model.schema(), name, start..start + 1000).unwrap()
    };
    names.iter().zip(starts).map(generate).collect()
}

/// The JSON of a datastore as a tree of `model`.
pub fn tree_of(model: &Model, json: &Value) -> DataTree {
    let decoded =
        Decoder::new(Format::Json).decode_tree(model.schema(), json.to_string().as_bytes());
    decoded.unwrap().value
}

pub fn tree(json: Value) -> DataTree {
    tree_of(&model(), &json)
}

pub fn to_json(tree: &DataTree) -> Value {
    serde_json::from_slice(&Encoder::new(Format::Json).encode(tree).unwrap().value).unwrap()
}

/// A path in the syntax of RESTCONF.
pub fn path(text: &str) -> InstanceIdentifier {
    InstanceIdentifier::from_restconf(model().schema(), text).unwrap()
}

/// An edit that merges leaves, each given by its path and its text.
pub fn setting(leaves: &[(&str, &str)]) -> Edit {
    let mut edit = Edit::new(&model().empty_tree());
    for (leaf, text) in leaves {
        edit.set(&path(leaf), text).unwrap();
    }
    edit
}

pub fn deleting(node: &str) -> Edit {
    let mut edit = Edit::new(&model().empty_tree());
    edit.delete(&path(node)).unwrap();
    edit
}

/// A message from its JSON, in which the operation stands below its ancestors.
pub fn message_of(model: &Model, kind: MessageKind, json: &Value) -> Message<DataTree> {
    let text = json.to_string();
    let decoded =
        Decoder::new(Format::Json).decode_message_tree(model.schema(), kind, text.as_bytes());
    decoded.unwrap().value
}

pub fn notification(json: Value) -> Message<DataTree> {
    message_of(&model(), MessageKind::Notification, &json)
}

pub fn alarm(text: &str) -> Message<DataTree> {
    notification(json!({"lab-system:alarm": {"text": text}}))
}

pub fn ping(host: &str) -> Message<DataTree> {
    message_of(
        &model(),
        MessageKind::Input,
        &json!({"lab-system:ping": {"host": host}}),
    )
}

/// The text of the leaf with this name in the body of a message.
pub fn leaf_text(body: &DataTree, name: &str) -> Option<String> {
    let top = body.as_node();
    let mut leaves = top.children();
    leaves
        .find(|leaf| body.schema()[leaf.node()].name.as_str() == name)?
        .text()
}

/// A datastore whose `ping` answers with the host, and whose `reset` answers with the port.
pub fn answering(model: &Model) -> Datastore {
    let own = model.clone();
    Datastore::new(model.clone()).on_call(move |input| {
        let port = input
            .target
            .steps()
            .iter()
            .flat_map(|step| step.keys())
            .next();
        let output = match (port, leaf_text(&input.body, "host").as_deref()) {
            (Some((_, port)), _) => {
                json!({"lab-ports:ports": {"port": [{"name": port, "reset": {"port": port}}]}})
            }
            (None, Some("nowhere")) => return Err(Error::new("operation-failed", "no route")),
            (None, host) => json!({"lab-system:ping": {"answer": host}}),
        };
        Ok(message_of(&own, MessageKind::Output, &output).body)
    })
}

pub async fn config_of(device: &impl Device) -> DataTree {
    device
        .read(&Read::new(Content::Config))
        .await
        .unwrap()
        .value
}

/// Makes a device hold exactly `config`.
pub async fn fill(device: &impl Device, config: &DataTree) {
    let edit = config_of(device).await.diff(config).unwrap();
    drop(device.edit(&edit).await.unwrap());
}

/// Whether two trees are the same, but for the order of the lists that the system orders.
pub fn is_same(a: &DataTree, b: &DataTree) -> bool {
    a.diff(b).unwrap().is_empty()
}

/// What a datastore has of one module.
pub fn share_of(config: &Value, module: &str) -> Value {
    let mut share = config.clone();
    let members = share.as_object_mut().unwrap();
    members.retain(|name, _| name.split(':').next() == Some(module));
    share
}

/// A configuration that [`after`] differs from in every module, and by every kind of change but a move.
pub fn before() -> Value {
    json!({
        "lab-vlans:vlans": {"vlan": [{"id": 10, "name": "old"}]},
        "lab-ports:ports": {
            "port": [{"name": "eth0", "profile": "slow", "vlan": 10, "dhcp": [null]}],
            "profile": [{"name": "slow", "speed": 10}],
        },
        "lab-system:system": {"hostname": "old", "ntp": {"server": "clock"}},
    })
}

pub fn after() -> Value {
    json!({
        "lab-vlans:vlans": {"vlan": [{"id": 20, "name": "new"}]},
        "lab-ports:ports": {
            "port": [{"name": "eth0", "profile": "fast", "vlan": 20, "address": "192.0.2.1"}],
            "profile": [{"name": "fast", "speed": 1000}],
        },
        "lab-system:system": {"hostname": "new", "rule": [{"name": "web", "permit": true}]},
    })
}
