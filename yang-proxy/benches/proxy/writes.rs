//! Many clients that write at once.

use std::time::{Duration, Instant};

use tokio::task::JoinSet;
use yang_device::{Device, Model, Read};
use yang_runtime::{Content, Edit, InstanceIdentifier, Tree};

use crate::support::{ModelFiles, Proxy};
use crate::{PORTS, connect, megabytes, path, ports_model};

const CLIENTS: usize = 200;
const SECONDS: u64 = 60;

/// Each client counts up a leaf of its own in a `file:` device, and checks before each write that the
/// last one is still there. At the end the proxy is killed, and a new one must show every last write.
pub async fn many_writers() {
    let model = ports_model();
    let files = ModelFiles::new(&[PORTS], &["ports"]);
    let start = || {
        let store = format!("--device=file:{}", files.dir().join("store.json").display());
        Proxy::open_to_all(Proxy::command().args(files.args()).arg(store), &["http"])
    };
    let mut proxy = start();
    let end = Instant::now() + Duration::from_secs(SECONDS);
    let mut clients = JoinSet::new();
    for client in 0..CLIENTS {
        let leaf = path(&model, &format!("/ports:ports/port=eth{client}/serial"));
        clients.spawn(count_up(proxy.url("http"), model.clone(), leaf, end));
    }
    let mut memory = Vec::new();
    for _ in 0..SECONDS / 10 {
        tokio::time::sleep(Duration::from_secs(10)).await;
        memory.push(format!("{:.1}", megabytes(&proxy, "VmRSS")));
    }
    let tallies = clients.join_all().await;
    proxy.kill();

    let proxy = start();
    let device = connect(&proxy.url("http"), &model).await;
    let mut lost = 0;
    for tally in &tallies {
        lost += tally.lost + u32::from(value_of(&device, &tally.leaf).await != tally.acknowledged);
    }
    println!(
        "{CLIENTS} clients for {SECONDS} s: {} writes acknowledged, {lost} lost. MB every 10 s: {}.",
        tallies.iter().map(|tally| tally.acknowledged).sum::<u32>(),
        memory.join(", ")
    );
}

struct Tally {
    leaf: InstanceIdentifier,
    acknowledged: u32,
    lost: u32,
}

async fn count_up(url: String, model: Model, leaf: InstanceIdentifier, end: Instant) -> Tally {
    let device = connect(&url, &model).await;
    let mut tally = Tally {
        leaf,
        acknowledged: 0,
        lost: 0,
    };
    while Instant::now() < end {
        tally.lost += u32::from(value_of(&device, &tally.leaf).await != tally.acknowledged);
        let mut edit = Edit::new(&model.empty_tree());
        edit.set(&tally.leaf, &(tally.acknowledged + 1).to_string())
            .unwrap();
        drop(device.edit(&edit).await.unwrap());
        tally.acknowledged += 1;
    }
    tally
}

/// 0 if it is not set.
async fn value_of(device: &impl Device, leaf: &InstanceIdentifier) -> u32 {
    let read = Read::new(Content::Config).at(leaf.clone());
    let tree = device.read(&read).await.unwrap().value;
    let text = tree.get(leaf).unwrap().and_then(|node| node.text());
    text.map_or(0, |text| text.parse().unwrap())
}
