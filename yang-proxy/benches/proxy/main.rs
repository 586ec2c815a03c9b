//! The proxy's speed and memory. docs/performance.md has the method and the figures.
//!
//! `cargo bench -p yang-proxy -- [NAME…]` runs the measurements with these names, or all of them. It
//! needs Linux, netconfd, sshd, curl and wrk, and `YANG_CORPUS`.

#[path = "../../tests/counterparts/netconfd.rs"]
mod netconfd;
#[path = "../../tests/support/mod.rs"]
mod support;

mod devices;
mod reads;
mod writes;

use std::time::{Duration, Instant};

use yang_device::{Model, Options};
use yang_runtime::InstanceIdentifier;

const PORTS: &str = "module ports { namespace urn:example:ports; prefix p; revision 2026-01-01;
    container ports {
      list port {
        key name;
        leaf name { type string; }
        leaf description { type string; }
        leaf enabled { type boolean; }
        leaf mtu { type uint16; }
        leaf serial { type uint32; }
      }
    }
  }";

#[tokio::main]
async fn main() {
    let names: Vec<_> = std::env::args()
        .skip(1)
        .filter(|it| !it.starts_with('-'))
        .collect();
    let is_wanted = |name: &str| names.is_empty() || names.iter().any(|it| it == name);
    if is_wanted("latency") {
        reads::latency().await;
    }
    if is_wanted("rate") {
        reads::rate().await;
    }
    if is_wanted("list") {
        reads::large_list().await;
    }
    if is_wanted("writers") {
        writes::many_writers().await;
    }
    if is_wanted("memory") {
        devices::memory().await;
    }
    if is_wanted("spread") {
        devices::spread_edit().await;
    }
}

fn ports_model() -> Model {
    Model::from_texts(&[PORTS]).unwrap()
}

fn path(model: &Model, text: &str) -> InstanceIdentifier {
    InstanceIdentifier::from_restconf(model.schema(), text).unwrap()
}

/// A RESTCONF connection of its own.
async fn connect(url: &str, model: &Model) -> yang_restconf::Connection {
    let options = Options::new().model(model.clone());
    yang_restconf::connect(url, &options).await.unwrap()
}

async fn time<T>(work: impl Future<Output = T>) -> Duration {
    let start = Instant::now();
    let result = work.await;
    let taken = start.elapsed();
    drop(result);
    taken
}

/// In milliseconds.
fn median(mut times: Vec<Duration>) -> f64 {
    times.sort();
    times[times.len() / 2].as_secs_f64() * 1e3
}

/// A line of the process's status in megabytes: `VmRSS` for now, or `VmHWM` for the most so far.
fn megabytes(process: &support::Process, field: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap();
    let line = status.lines().find(|line| line.starts_with(field)).unwrap();
    line.split_whitespace()
        .nth(1)
        .unwrap()
        .parse::<f64>()
        .unwrap()
        * 1024.0
        / 1e6
}
