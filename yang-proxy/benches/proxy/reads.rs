//! What a read costs.

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::json;
use yang_device::{Device, Model, Read};
use yang_runtime::{Content, DataTree, Decoder, Edit, Encoder, Format};

use crate::netconfd::{Netconfd, Target};
use crate::support::{ModelFiles, Proxy, output_of};
use crate::{PORTS, connect, median, path, ports_model, time};

async fn add_port(device: &impl Device, model: &Model) {
    let mut edit = Edit::new(&model.empty_tree());
    edit.set(&path(model, "/ports:ports/port=eth0/mtu"), "1500")
        .unwrap();
    drop(device.edit(&edit).await.unwrap());
}

/// One entry from netconfd: directly over NETCONF, and over RESTCONF through the proxy, in turns.
pub async fn latency() {
    let model = ports_model();
    let netconfd = Netconfd::start(Target::Running, &[PORTS]);
    let proxy = Proxy::open_to_all(Proxy::command().args(netconfd.proxy_args()), &["http"]);
    let options = netconfd.options().model(model.clone());
    let direct = yang_netconf::connect(&netconfd.url(), &options)
        .await
        .unwrap();
    let proxied = connect(&proxy.url("http"), &model).await;
    add_port(&direct, &model).await;
    let read = Read::new(Content::Config).at(path(&model, "/ports:ports/port=eth0"));
    let entry = direct.read(&read).await.unwrap().value;
    assert_ne!(entry, model.empty_tree());
    assert_eq!(proxied.read(&read).await.unwrap().value, entry);

    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..2001 {
        times[0].push(time(async { direct.read(&read).await.unwrap() }).await);
        times[1].push(time(async { proxied.read(&read).await.unwrap() }).await);
    }
    let [direct, proxied] = times.map(median);
    println!(
        "A read from netconfd: {direct:.2} ms directly, {proxied:.2} ms through the proxy, {:.2} ms more.",
        proxied - direct
    );
}

/// One entry from the simulated device, with wrk on the same cores.
pub async fn rate() {
    let model = ports_model();
    let files = ModelFiles::new(&[PORTS], &["ports"]);
    let proxy = Proxy::open_to_all(Proxy::command().args(files.args()), &["http"]);
    add_port(&connect(&proxy.url("http"), &model).await, &model).await;
    let url = format!("{}/restconf/data/ports:ports/port=eth0", proxy.url("http"));
    let report = output_of(Command::new("wrk").args(["-t1", "-c32", "-d10s", &url]));
    assert!(
        !report.contains("Non-2xx") && !report.contains("errors"),
        "{report}"
    );
    let rate = report
        .lines()
        .find_map(|line| line.strip_prefix("Requests/sec:"));
    println!(
        "Small reads of the simulated device: {} a second.",
        rate.unwrap().trim()
    );
}

/// 100,000 entries, through a proxy before a second one that simulates the device.
pub async fn large_list() {
    let model = ports_model();
    let ports = (0..100_000).map(|n| {
        json!({"name": format!("eth{n}"), "description": format!("to rack {}", n / 48),
            "enabled": true, "mtu": 1500, "serial": n})
    });
    let document = json!({"ports:ports": {"port": Vec::from_iter(ports)}}).to_string();
    let files = ModelFiles::new(&[PORTS], &["ports"]);
    let store = files.dir().join("store.json");
    std::fs::write(&store, &document).unwrap();
    let mut command = Proxy::command();
    command
        .args(files.args())
        .arg(format!("--device=file:{}", store.display()));
    let device = Proxy::open_to_all(&mut command, &["http"]);
    let mut command = Proxy::command();
    command
        .args(files.args())
        .arg(format!("--device={}", device.url("http")));
    let proxy = Proxy::open_to_all(&mut command, &["http"]);

    let transcode = || {
        let start = Instant::now();
        let read = Decoder::new(Format::Json).decode_tree(model.schema(), document.as_bytes());
        let tree: DataTree = read.unwrap().value;
        let written = Encoder::new(Format::Json).encode(&tree).unwrap();
        drop((tree, written));
        start.elapsed()
    };
    let mut times = [Vec::new(), Vec::new(), Vec::new()];
    for _ in 0..11 {
        times[0].push(transcode());
        times[1].push(download(&device, document.len()));
        times[2].push(download(&proxy, document.len()));
    }
    let [codec, direct, proxied] = times.map(median);
    println!(
        "100,000 entries: decoding and encoding {codec:.0} ms; from the simulated device {direct:.0} ms \
         ({:.2} times); through a proxy before it {proxied:.0} ms ({:.2} times), of which that proxy's \
         own part is {:.2} times.",
        direct / codec,
        proxied / codec,
        (proxied - direct) / codec,
    );
}

/// The time that curl takes for the list, which must have at least `size` bytes.
fn download(server: &Proxy, size: usize) -> Duration {
    let url = format!("{}/restconf/data/ports:ports", server.url("http"));
    let mut curl = Command::new("curl");
    curl.args([
        "-sSf",
        "--noproxy",
        "*",
        "-o",
        "/dev/null",
        "-w",
        "%{size_download} %{time_total}",
        &url,
    ]);
    let report = output_of(&mut curl);
    let (bytes, seconds) = report.split_once(' ').unwrap();
    assert!(bytes.parse::<usize>().unwrap() >= size, "{report}");
    Duration::from_secs_f64(seconds.parse().unwrap())
}
