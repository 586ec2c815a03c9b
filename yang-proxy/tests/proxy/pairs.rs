//! The same requests through every front end to every back end give what a plain datastore gives.
//!
//! The variable `YANG_SEEDS` sets how many seeds each pair gets.

use std::sync::Arc;

use serde_json::json;
use yang_device::__private::{Guarded, nodes_at};
use yang_device::{Datastore, Device, ErrorKind, Read, Safeguards, Subscription};
use yang_runtime::schema::{NodeKind, Selector};
use yang_runtime::{Content, DataTree, Edit, Insert, InstanceIdentifier, MessageKind, Tree};

use crate::support::lab::random::Random;
use crate::support::lab::{self, config_of, fill, is_same, to_json};
use crate::support::{ModelFiles, PATIENCE, Protocol, Proxy, Served};

const REQUESTS_FOR_EACH_SEED: usize = 25;

/// A proxy with every front end, before a datastore that is served in one protocol.
struct Chain {
    store: Arc<Datastore>,
    proxy: Proxy,
    _served: Served,
}

impl Chain {
    async fn to(back: Protocol) -> Self {
        let store = Arc::new(lab::answering(&lab::model()));
        let served = Served::start(store.clone(), back).await;
        let files = ModelFiles::lab();
        let proxy = Proxy::with_every_protocol(Proxy::command().args(files.args()).args([
            "--device",
            &served.url(),
            "--strict",
        ]));
        Self {
            store,
            proxy,
            _served: served,
        }
    }
}

fn state() -> DataTree {
    lab::tree(json!({
        "lab-ports:ports": {"port": [{"name": "eth0", "octets": "18446744073709551615"}]},
        "lab-system:system": {"uptime": 7},
    }))
}

/// The path of any node of `tree` but a key.
fn any_path(random: &mut Random, tree: &DataTree) -> InstanceIdentifier {
    let nodes = tree
        .walk()
        .filter(|(_, node)| !tree.schema().is_key(node.node()));
    let mut paths = Vec::from_iter(nodes.map(|(path, _)| path));
    paths.push(lab::path("/lab-system:system/hostname"));
    random.pick(&paths)
}

/// Adds a change of any kind. Its target and value are those of another configuration, so it may well fail.
fn add_change(random: &mut Random, edit: &mut Edit) {
    let source = lab::tree(random.config());
    let path = any_path(random, &source);
    let Some(node) = source.get(&path).unwrap() else {
        edit.remove(&path).unwrap();
        return;
    };
    let schema = source.schema();
    if schema[node.node()].user_ordered && random.below(2) == 0 {
        let entries = source
            .walk()
            .filter(|(own, other)| other.node() == node.node() && *own != path);
        let mut places = vec![Insert::First, Insert::Last];
        places.extend(
            entries.flat_map(|(other, _)| [Insert::Before(other.clone()), Insert::After(other)]),
        );
        edit.move_to(&path, random.pick(&places)).unwrap();
        return;
    }
    let added = match (random.below(6), node.text()) {
        (0, _) => edit.delete(&path),
        (1, _) => edit.remove(&path),
        (2, Some(_)) => {
            // Only a diff creates a leaf.
            let mut without = source.clone();
            without.remove(&path).unwrap();
            edit.append(without.diff(&source).unwrap())
        }
        (_, Some(text)) => edit.set(&path, &text),
        (2, None) => edit.create(&path, &node),
        (3, None) => edit.replace(&path, &node),
        (_, None) => edit.merge(&path, &node),
    };
    added.unwrap();
}

fn any_edit(random: &mut Random, current: &DataTree) -> Edit {
    if random.below(5) == 0 {
        return current.diff(&lab::tree(random.config())).unwrap();
    }
    let mut edit = Edit::new(current);
    for _ in 0..random.pick(&[1, 1, 2, 3]) {
        add_change(random, &mut edit);
    }
    edit
}

fn any_read(random: &mut Random) -> Read {
    let mut read = Read::new(random.pick(&[Content::All, Content::Config, Content::State]));
    let mut source = lab::tree(random.config());
    source
        .merge(&state(), yang_runtime::Conflict::Overwrite)
        .unwrap();
    for _ in 0..random.pick(&[0, 1, 1, 1, 2]) {
        let path = any_path(random, &source);
        let node = source
            .get(&path)
            .unwrap()
            .map(|node| source.schema()[node.node()].kind);
        let mut steps = path.steps().to_vec();
        if matches!(node, Some(NodeKind::List | NodeKind::LeafList)) && random.below(3) == 0 {
            steps.last_mut().unwrap().selector = Selector::None;
        }
        read = read.at(InstanceIdentifier::from_steps(steps));
    }
    read
}

/// Exactly what `read` asks for, as a device may give more.
async fn answer(device: &impl Device, read: &Read) -> Result<DataTree, yang_device::Error> {
    let mut tree = device.read(read).await?.value;
    if read.content() == Content::State {
        tree = tree.view(Content::State)?;
    }
    if read.paths().is_empty() {
        return Ok(tree);
    }
    let nodes = Vec::from_iter(
        read.paths()
            .iter()
            .flat_map(|path| nodes_at(&tree, path).unwrap()),
    );
    Ok(tree.extract(&nodes)?)
}

#[derive(Debug, Default)]
struct Tally {
    made: usize,
    refused: usize,
    unsupported: usize,
}

async fn compare(client: &Guarded, store: &Datastore, seed: u64, pair: &str, tally: &mut Tally) {
    let mut random = Random(seed);
    let plain = Datastore::new(lab::model());
    let first = lab::tree(random.config());
    for device in [&plain, store] {
        fill(device, &first).await;
        device.set_state(&state()).unwrap();
    }
    for _ in 0..REQUESTS_FOR_EACH_SEED {
        let old = config_of(&plain).await;
        let edit = any_edit(&mut random, &old);
        let case = format!("{pair}, seed {seed}:\n{edit}to {}\n", to_json(&old));
        let expected = plain.edit(&edit).await.map(drop);
        let new = config_of(&plain).await;
        match (client.edit(&edit).await.map(drop), expected) {
            (Err(error), _) if error.kind() == ErrorKind::Unsupported => {
                assert!(
                    is_same(&config_of(store).await, &old),
                    "{case}gave {error} and changed something"
                );
                fill(store, &new).await;
                tally.unsupported += 1;
            }
            (Ok(()), Ok(())) => tally.made += 1,
            (Err(error), Err(expected)) => {
                // Of several faults, either may be found first.
                let is_alike = edit.len() > 1 || error.tag() == expected.tag();
                assert!(
                    error.kind() == ErrorKind::Refused && is_alike,
                    "{case}gave {error}, not {expected}"
                );
                tally.refused += 1;
            }
            (result, expected) => panic!("{case}gave {result:?}, not {expected:?}"),
        }
        let difference = new.diff(&config_of(store).await).unwrap();
        assert!(difference.is_empty(), "{case}also did\n{difference}");

        let read = any_read(&mut random);
        let paths = Vec::from_iter(read.paths().iter().map(ToString::to_string));
        let case = format!(
            "{pair}, seed {seed}: {:?} of {paths:?} in {}",
            read.content(),
            to_json(&new)
        );
        let got = answer(client, &read)
            .await
            .unwrap_or_else(|error| panic!("{case} gave {error}"));
        let difference = answer(&plain, &read).await.unwrap().diff(&got).unwrap();
        assert!(difference.is_empty(), "{case} differs by\n{difference}");
    }
}

async fn compare_every_front_end(back: Protocol) {
    let chain = Chain::to(back).await;
    let seeds = std::env::var("YANG_SEEDS").map_or(1, |count| count.parse().unwrap());
    for front in Protocol::ALL {
        let pair = format!("{front:?} to {back:?}");
        // This sends in steps what the protocol cannot say at once, and leaves validation to the proxy.
        let safeguards = Safeguards::new().validate(false);
        let client = Guarded::open(front.connect_to(&chain.proxy), &safeguards, "client").unwrap();
        let mut tally = Tally::default();
        // Each pair has seeds of its own, so that even a short run tries many edits.
        let first = (back as u64 * 10 + front as u64) * 10_000;
        for seed in first..first + seeds {
            compare(&client, &chain.store, seed, &pair, &mut tally).await;
        }
        println!("{pair}: {tally:?}");
        assert!(
            tally.refused > 0 && tally.made > 3 * tally.unsupported,
            "{pair}: {tally:?}"
        );
    }
}

macro_rules! for_each_back_end {
    ($($name:ident: $back:ident,)*) => {$(
        #[tokio::test(flavor = "multi_thread")]
        async fn $name() {
            compare_every_front_end(Protocol::$back).await;
        }
    )*};
}

for_each_back_end! {
    edits_and_reads_reach_netconf: Netconf,
    edits_and_reads_reach_restconf: Restconf,
    edits_and_reads_reach_restconf_without_yang_patch: PlainRestconf,
    edits_and_reads_reach_coreconf: Coreconf,
    edits_and_reads_reach_gnmi: Gnmi,
}

/// gNMI has neither notifications of a model nor operations.
const WITH_MESSAGES: [Protocol; 3] = [Protocol::Netconf, Protocol::Restconf, Protocol::Coreconf];

#[tokio::test(flavor = "multi_thread")]
async fn notifications_of_any_back_end_reach_subscribers_of_any_protocol() {
    let flapped =
        json!({"lab-ports:ports": {"port": [{"name": "1/0 'é'", "flapped": {"count": 3}}]}});
    let sent = [
        lab::alarm("a <b> \"c\"\n"),
        lab::notification(flapped),
        lab::alarm(&"long ".repeat(1000)),
    ];
    for back in WITH_MESSAGES {
        let chain = Chain::to(back).await;
        let clients = WITH_MESSAGES.map(|front| (front, front.connect_to(&chain.proxy)));
        let mut subscribers = Vec::new();
        for (front, client) in &clients {
            subscribers.push((
                front,
                client
                    .notifications(&Subscription::default())
                    .await
                    .unwrap(),
            ));
        }
        sent.iter().for_each(|event| chain.store.notify(event));
        for (front, mut events) in subscribers {
            for expected in &sent {
                let event = tokio::time::timeout(PATIENCE, events.next()).await;
                let Ok(Some(Ok(event))) = event else {
                    panic!("{back:?} to {front:?}: {event:?}");
                };
                assert_eq!(
                    (&event.target, &event.body),
                    (&expected.target, &expected.body),
                    "{back:?} to {front:?}"
                );
            }
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn calls_in_any_protocol_reach_any_back_end() {
    let name = "1/0 'é'";
    let reset = json!({"lab-ports:ports": {"port": [{"name": name, "reset": {}}]}});
    let reset = lab::message_of(&lab::model(), MessageKind::Input, &reset);
    for back in WITH_MESSAGES {
        let chain = Chain::to(back).await;
        fill(
            &chain.store,
            &lab::tree(json!({"lab-ports:ports": {"port": [{"name": name}]}})),
        )
        .await;
        for front in WITH_MESSAGES {
            let client = front.connect_to(&chain.proxy);
            for (input, leaf, text) in [
                (&lab::ping("there"), "answer", "there"),
                (&reset, "port", name),
            ] {
                let output = client
                    .call(input)
                    .await
                    .unwrap_or_else(|error| panic!("{front:?} to {back:?}: {error}"));
                assert_eq!(
                    lab::leaf_text(&output.value, leaf).as_deref(),
                    Some(text),
                    "{front:?} to {back:?}"
                );
            }
            let error = client.call(&lab::ping("nowhere")).await.unwrap_err();
            assert!(
                error.kind() == ErrorKind::Refused && error.to_string().contains("no route"),
                "{front:?} to {back:?}: {error}"
            );
        }
    }
}
