//! A socket to one server, and the task that runs the state machines on it.

use std::collections::HashMap;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use tokio::io::Interest;
use tokio::net::UdpSocket;
use tokio::sync::mpsc;
use tokio::time::sleep_until;
use yang_device::__private::Address;

use crate::coap::Request;
use crate::coap::requester::{Event, Failure, RequestId, Requester, Settings};
use crate::dtls::{Channel, Keys, State};
use crate::{DATAGRAM, now};

/// How many notifications a subscriber may fall behind.
const QUEUED_EVENTS: usize = 4096;

enum Command {
    Start(Request, mpsc::Sender<Event>),
    /// A ticket has been dropped before its last event.
    Sweep,
}

/// The task ends when this and all its tickets are dropped.
pub(super) struct Link {
    commands: mpsc::UnboundedSender<Command>,
    is_retired: Arc<AtomicBool>,
}

/// The events of one request. Dropping it cancels the request.
pub(super) struct Ticket {
    events: mpsc::Receiver<Event>,
    commands: mpsc::UnboundedSender<Command>,
}

impl Link {
    /// Opens a socket and, with `keys`, shakes hands. The caller bounds the time.
    pub async fn open(
        address: &Address,
        keys: Option<&Keys>,
        settings: Settings,
        keepalive: Duration,
    ) -> io::Result<Self> {
        let found = tokio::net::lookup_host((address.host.as_str(), address.port)).await?;
        let server = found.min_by_key(SocketAddr::is_ipv6);
        let server = server.ok_or_else(|| io::Error::other("the host has no address"))?;
        let local: IpAddr = match server.ip() {
            loopback if loopback.is_loopback() => loopback,
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let socket = UdpSocket::bind((local, 0)).await?;
        socket.connect(server).await?;
        let (commands, inbox) = mpsc::unbounded_channel();
        let mut task = Task {
            socket,
            channel: keys.map(|keys| Channel::connect(keys, now())),
            requester: Requester::new(settings, rand::random()),
            waiters: HashMap::new(),
            is_retired: Arc::default(),
            keepalive,
            next_check: now() + keepalive,
            has_heard: false,
            ping: None,
        };
        task.shake_hands().await?;
        let is_retired = task.is_retired.clone();
        tokio::spawn(task.run(inbox));
        Ok(Self {
            commands,
            is_retired,
        })
    }

    /// Whether new requests may go here.
    pub fn is_usable(&self) -> bool {
        !self.is_retired.load(Ordering::Relaxed) && !self.commands.is_closed()
    }

    pub fn start(&self, request: Request) -> Ticket {
        let (sender, events) = mpsc::channel(if request.observes { QUEUED_EVENTS } else { 1 });
        if let Err(unsent) = self.commands.send(Command::Start(request, sender)) {
            unsent.0.refuse();
        }
        Ticket {
            events,
            commands: self.commands.clone(),
        }
    }
}

impl Command {
    fn refuse(self) {
        if let Self::Start(_, events) = self {
            let why = Failure::Broken("the connection has closed".to_owned());
            let is_delivered = false;
            let _ = events.try_send(Event::Failed { why, is_delivered });
        }
    }
}

impl Ticket {
    /// `None` if an observer has fallen too far behind.
    pub async fn next(&mut self) -> Option<Event> {
        self.events.recv().await
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        if !self.events.is_closed() {
            self.events.close();
            let _ = self.commands.send(Command::Sweep);
        }
    }
}

struct Task {
    socket: UdpSocket,
    channel: Option<Channel>,
    requester: Requester,
    waiters: HashMap<RequestId, mpsc::Sender<Event>>,
    is_retired: Arc<AtomicBool>,
    keepalive: Duration,
    next_check: Instant,
    /// Whether the server has sent anything since the last check.
    has_heard: bool,
    ping: Option<RequestId>,
}

thread_local! {
    /// A program may have hundreds of links, which need not each keep room for the largest datagram.
    static BUFFER: std::cell::RefCell<Vec<u8>> = std::cell::RefCell::new(vec![0; DATAGRAM]);
}

/// The next datagram, or the error that the network has reported for one that was sent.
async fn receive(socket: &UdpSocket) -> io::Result<Vec<u8>> {
    loop {
        let ready = socket.ready(Interest::READABLE | Interest::ERROR).await?;
        let result = match ready.is_error() {
            true => socket.try_io(Interest::ERROR, || {
                Err(socket
                    .take_error()?
                    .unwrap_or(io::ErrorKind::WouldBlock.into()))
            }),
            false => BUFFER.with_borrow_mut(|buffer| {
                let length = socket.try_recv(buffer)?;
                Ok(buffer[..length].to_vec())
            }),
        };
        if !result
            .as_ref()
            .is_err_and(|why| why.kind() == io::ErrorKind::WouldBlock)
        {
            return result;
        }
    }
}

impl Task {
    async fn shake_hands(&mut self) -> io::Result<()> {
        let Some(channel) = &mut self.channel else {
            return Ok(());
        };
        loop {
            while let Some(datagram) = channel.poll_transmit() {
                self.socket.send(&datagram).await?;
            }
            match channel.state() {
                State::Handshake => {}
                State::Open => return Ok(()),
                State::Closed(why) => {
                    let words = "the DTLS handshake failed, as it does if the key is wrong";
                    return Err(io::Error::other(format!("{words}: {why}")));
                }
            }
            tokio::select! {
                datagram = receive(&self.socket) => channel.receive(now(), &datagram?),
                () = sleep_until(channel.deadline().into()) => channel.handle_timeout(now()),
            }
        }
    }

    async fn run(mut self, mut inbox: mpsc::UnboundedReceiver<Command>) {
        let ended = self.serve(&mut inbox).await;
        inbox.close();
        match ended {
            Err(why) if why.kind() == io::ErrorKind::ConnectionRefused => {
                self.requester.handle_refusal(&why.to_string());
            }
            Err(why) => self.requester.fail_all(&why.to_string()),
            Ok(()) => {}
        }
        self.ping = None;
        let _ = self.pass_on_events();
        while let Some(command) = inbox.recv().await {
            command.refuse();
        }
        if let Some(channel) = &mut self.channel {
            channel.close();
            while let Some(datagram) = channel.poll_transmit() {
                let _ = self.socket.send(&datagram).await;
            }
        }
    }

    async fn serve(&mut self, inbox: &mut mpsc::UnboundedReceiver<Command>) -> io::Result<()> {
        loop {
            let deadlines = [
                self.requester.deadline(),
                self.channel.as_ref().map(Channel::deadline),
            ];
            let deadline = deadlines
                .into_iter()
                .flatten()
                .fold(self.next_check, Instant::min);
            tokio::select! {
                datagram = receive(&self.socket) => self.take(&datagram?),
                command = inbox.recv() => match command {
                    Some(command) => self.obey(command),
                    None => return Ok(()),
                },
                () = sleep_until(deadline.into()) => self.handle_timeout(),
            }
            self.pass_on_events()?;
            self.transmit().await?;
        }
    }

    fn take(&mut self, datagram: &[u8]) {
        let Some(channel) = &mut self.channel else {
            self.has_heard = true;
            return self.requester.receive(now(), datagram);
        };
        channel.receive(now(), datagram);
        while let Some(plaintext) = channel.poll_plaintext() {
            self.has_heard = true;
            self.requester.receive(now(), &plaintext);
        }
    }

    fn obey(&mut self, command: Command) {
        match command {
            Command::Start(request, events) => {
                self.waiters
                    .insert(self.requester.start(now(), request), events);
            }
            Command::Sweep => {
                for (id, _) in self.waiters.extract_if(|_, events| events.is_closed()) {
                    self.requester.cancel(now(), id);
                }
            }
        }
    }

    fn handle_timeout(&mut self) {
        let now = now();
        self.requester.handle_timeout(now);
        if let Some(channel) = &mut self.channel {
            channel.handle_timeout(now);
        }
        if now < self.next_check {
            return;
        }
        self.next_check = now + self.keepalive;
        self.requester.renew_observations(now);
        // A server that has forgotten the association drops its datagrams without a word.
        if !std::mem::take(&mut self.has_heard) && self.channel.is_some() && self.ping.is_none() {
            self.ping = Some(self.requester.start(now, Request::default()));
        }
    }

    fn pass_on_events(&mut self) -> io::Result<()> {
        while let Some((id, event)) = self.requester.poll_event() {
            let is_timeout =
                matches!(&event, Event::Failed { why, .. } if *why == Failure::TimedOut);
            if is_timeout || self.requester.is_worn_out() {
                self.is_retired.store(true, Ordering::Relaxed);
            }
            if self.ping.take_if(|ping| *ping == id).is_some() && is_timeout && !self.has_heard {
                return Err(io::Error::other("it has stopped answering"));
            }
            let Some(events) = self.waiters.remove(&id) else {
                continue;
            };
            let has_more = matches!(event, Event::Notification(_));
            match events.try_send(event) {
                Ok(()) if has_more => drop(self.waiters.insert(id, events)),
                Err(_) if has_more => self.requester.cancel(now(), id),
                _ => {}
            }
        }
        Ok(())
    }

    async fn transmit(&mut self) -> io::Result<()> {
        while let Some(message) = self.requester.poll_transmit() {
            match &mut self.channel {
                Some(channel) => channel.send(&message),
                None => drop(self.socket.send(&message).await?),
            }
        }
        let Some(channel) = &mut self.channel else {
            return Ok(());
        };
        while let Some(datagram) = channel.poll_transmit() {
            self.socket.send(&datagram).await?;
        }
        match channel.state() {
            State::Closed(why) => Err(io::Error::other(format!("DTLS has ended: {why}"))),
            _ => Ok(()),
        }
    }
}
