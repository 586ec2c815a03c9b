//! Collects interface counters over gNMI into generated types.
//!
//! `cargo run -p telemetry` needs no device: it serves a simulated one on a loopback port.

mod model {
    yang_runtime::include_model!();
}

use std::sync::Arc;
use std::time::Duration;

use model::Data;
use model::example_interfaces::interfaces::Interface;
use model::example_interfaces::interfaces::interface::state::OperStatus;
use yang_device::{Access, Datastore, Listener, Service};
use yang_gnmi::{Error, Mirror, Options, Progress};
use yang_runtime::prelude::*;

const INTERVAL: Duration = Duration::from_millis(100);

/// Follows the device at `url`, and calls `show` with all that is known after each message, until that
/// says that it has seen enough.
async fn collect(url: &str, mut show: impl FnMut(&Data) -> bool) -> Result<(), Error> {
    // For a real device, add `.ca(…)`, `.user(…)` and `.password(…)`.
    let device = yang_gnmi::connect(url, &Options::new().lenient(true)).await?;
    let mut mirror = Mirror::new(&device, Data::default())
        .sample("/interfaces/interface[name=*]/state/counters", INTERVAL)?
        .on_change("/interfaces/interface[name=*]/state/oper-status")?;
    loop {
        let outcome = mirror.next().await?;
        for warning in &outcome.warnings {
            eprintln!("warning: {warning}");
        }
        if let Progress::Lost(why) = outcome.value {
            eprintln!("trying again: {why}");
        }
        if mirror.is_in_sync() && show(mirror.tree()) {
            return Ok(());
        }
    }
}

/// One line for all interfaces.
fn summary(data: &Data) -> String {
    let describe = |interface: &Interface| {
        let state = &interface.state;
        match (&state.oper_status, state.counters.in_octets) {
            (Some(OperStatus::Up), Some(octets)) => format!("{}: {octets} B", interface.name),
            _ => format!("{}: down", interface.name),
        }
    };
    Vec::from_iter(data.interfaces.interface.iter().map(describe)).join(", ")
}

/// What the simulated device has after some ticks. Its second link fails at the fifth.
fn state_at(tick: u64) -> Data {
    let mut data = Data::default();
    for (name, is_up) in [("eth0", true), ("eth1", tick < 5)] {
        let mut interface = Interface::new(name);
        interface.state.oper_status = Some(match is_up {
            true => OperStatus::Up,
            false => OperStatus::Down,
        });
        interface.state.counters.in_octets = Some(1500 * tick);
        interface.state.counters.out_octets = Some(64 * tick);
        data.interfaces.interface.insert(interface);
    }
    data
}

async fn simulate() -> Result<Listener, Error> {
    let store = Arc::new(Datastore::new(Data::shared_schema()));
    store.set_state(&state_at(0))?;
    let service = Service::builder(Access::Anyone).device(store.clone());
    tokio::spawn(async move {
        for tick in 1..=5 {
            tokio::time::sleep(INTERVAL).await;
            store.set_state(&state_at(tick))?;
        }
        Ok::<_, Error>(())
    });
    yang_gnmi::listen("gnmi://127.0.0.1:0", &service.build()?).await
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let device = simulate().await?;
    let mut last = String::new();
    collect(&format!("{}?tls=false", device.url()), |data| {
        let line = summary(data);
        if line != last {
            println!("{line}");
            last = line;
        }
        *data == state_at(5)
    })
    .await
}

#[test]
fn the_generated_types_come_to_hold_what_the_device_has() {
    let (done, ended) = std::sync::mpsc::channel();
    std::thread::spawn(move || done.send(main()));
    ended
        .recv_timeout(Duration::from_secs(60))
        .unwrap()
        .unwrap();
    assert_eq!(summary(&state_at(5)), "eth0: 7500 B, eth1: down");
}
