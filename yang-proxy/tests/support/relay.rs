//! A wire between the proxy and a device, which can hold one message and then drop or deliver it.
//!
//! It knows no protocol. A message is a datagram, or what one read of a TCP stream gives. Both directions
//! count, so holding each in turn stops an edit before and after each of its requests.

use std::collections::HashMap;
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::net::{TcpListener, TcpStream, UdpSocket};
use tokio::sync::watch;
use tokio::task::JoinSet;

const ANY_PORT: (Ipv4Addr, u16) = (Ipv4Addr::LOCALHOST, 0);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Gate {
    Open,
    /// It holds the message after this many more.
    HoldsAfter(usize),
    Holding,
    Dropped,
}

pub struct Relay {
    pub port: u16,
    gate: watch::Sender<Gate>,
    _task: JoinSet<()>,
}

impl Relay {
    pub async fn tcp(device_port: u16) -> Self {
        let listener = TcpListener::bind(ANY_PORT).await.unwrap();
        let port = listener.local_addr().unwrap().port();
        Self::running(port, async move |gate| {
            let mut connections = JoinSet::new();
            while let Ok((proxy, _)) = listener.accept().await {
                connections.spawn(relay_stream(proxy, device_port, gate.clone()));
            }
        })
    }

    pub async fn udp(device_port: u16) -> Self {
        let socket = Arc::new(UdpSocket::bind(ANY_PORT).await.unwrap());
        let port = socket.local_addr().unwrap().port();
        Self::running(port, move |gate| relay_datagrams(socket, device_port, gate))
    }

    fn running<F: Future<Output = ()> + Send + 'static>(
        port: u16,
        run: impl FnOnce(watch::Sender<Gate>) -> F,
    ) -> Self {
        let gate = watch::Sender::new(Gate::Open);
        let mut task = JoinSet::new();
        task.spawn(run(gate.clone()));
        Self {
            port,
            gate,
            _task: task,
        }
    }

    /// Lets `count` messages pass, and holds the next.
    pub fn hold_after(&self, count: usize) {
        self.gate.send_replace(Gate::HoldsAfter(count));
    }

    pub async fn holding(&self) {
        self.gate
            .subscribe()
            .wait_for(|it| *it == Gate::Holding)
            .await
            .unwrap();
    }

    /// Delivers the message that it holds, and holds no other.
    pub fn open(&self) {
        self.gate.send_replace(Gate::Open);
    }

    /// Drops the message that it holds, and with it its connection.
    pub fn cut(&self) {
        self.gate.send_replace(Gate::Dropped);
    }
}

/// Waits while a message is held. False if it is to be dropped.
async fn passes(gate: &watch::Sender<Gate>) -> bool {
    let mut is_held = false;
    gate.send_modify(|gate| {
        if let Gate::HoldsAfter(count) = *gate {
            is_held = count == 0;
            *gate = count.checked_sub(1).map_or(Gate::Holding, Gate::HoldsAfter);
        }
    });
    let mut changes = gate.subscribe();
    !is_held || *changes.wait_for(|it| *it != Gate::Holding).await.unwrap() != Gate::Dropped
}

async fn relay_stream(
    mut proxy: TcpStream,
    device_port: u16,
    gate: watch::Sender<Gate>,
) -> io::Result<()> {
    let mut device = TcpStream::connect((Ipv4Addr::LOCALHOST, device_port)).await?;
    proxy.set_nodelay(true)?;
    device.set_nodelay(true)?;
    let (from_proxy, to_proxy) = proxy.split();
    let (from_device, to_device) = device.split();
    tokio::try_join!(
        copy(from_proxy, to_device, &gate),
        copy(from_device, to_proxy, &gate)
    )
    .map(drop)
}

/// Only a cut is an error, so a late request still arrives after its sender has hung up.
async fn copy(
    mut from: ReadHalf<'_>,
    mut to: WriteHalf<'_>,
    gate: &watch::Sender<Gate>,
) -> io::Result<()> {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(length @ 1..) = from.read(&mut buffer).await {
        if !passes(gate).await {
            return Err(io::ErrorKind::ConnectionAborted.into());
        }
        let _ = to.write_all(&buffer[..length]).await;
    }
    let _ = to.shutdown().await;
    Ok(())
}

async fn relay_datagrams(socket: Arc<UdpSocket>, device_port: u16, gate: watch::Sender<Gate>) {
    let mut wires: HashMap<SocketAddr, Arc<UdpSocket>> = HashMap::new();
    let mut tasks = JoinSet::new();
    let mut buffer = vec![0; 1 << 16];
    while let Ok((length, proxy)) = socket.recv_from(&mut buffer).await {
        let wire = match wires.get(&proxy) {
            Some(wire) => wire.clone(),
            None => {
                let wire = Arc::new(UdpSocket::bind(ANY_PORT).await.unwrap());
                wire.connect((Ipv4Addr::LOCALHOST, device_port))
                    .await
                    .unwrap();
                tasks.spawn(relay_answers(
                    wire.clone(),
                    socket.clone(),
                    proxy,
                    gate.clone(),
                ));
                wires.entry(proxy).or_insert(wire).clone()
            }
        };
        let datagram = buffer[..length].to_vec();
        let gate = gate.clone();
        // Later datagrams overtake one that is held, as they would in a network.
        tasks.spawn(async move {
            if passes(&gate).await {
                let _ = wire.send(&datagram).await;
            }
        });
    }
}

async fn relay_answers(
    wire: Arc<UdpSocket>,
    socket: Arc<UdpSocket>,
    proxy: SocketAddr,
    gate: watch::Sender<Gate>,
) {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(length) = wire.recv(&mut buffer).await {
        if passes(&gate).await {
            let _ = socket.send_to(&buffer[..length], proxy).await;
        }
    }
}
