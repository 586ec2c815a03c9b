//! The task that owns the socket and the state machines of all peers. Each request gets a task of
//! its own, so a slow device holds up nobody else.

use std::collections::{BTreeSet, HashMap};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::net::UdpSocket;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::sleep_until;

use super::logins::Logins;
use super::peer::Peer;
use super::site::{Answer, Site};
use crate::coap::responder::{Event, ExchangeId};
use crate::coap::{Code, Request, Response};
use crate::{DATAGRAM, now};

/// How many addresses are remembered where there is no DTLS.
const PLAIN_PEERS: usize = 16_384;

/// How long peers get to take their last responses when the service stops.
const LINGER: Duration = Duration::from_secs(2);

const LONGEST_SLEEP: Duration = Duration::from_secs(3600);

/// Where a response is to go.
#[derive(Clone, Copy)]
struct Route {
    address: SocketAddr,
    serial: u64,
    exchange: ExchangeId,
}

enum Reply {
    Last(Response),
    Notification(Response),
}

pub(super) struct Hub {
    socket: UdpSocket,
    site: Arc<Site>,
    /// `None` without DTLS.
    logins: Option<Logins>,
    peers: HashMap<SocketAddr, Peer>,
    last_serial: u64,
    alarms: BTreeSet<(Instant, SocketAddr)>,
    tasks: JoinSet<()>,
    replies: mpsc::UnboundedSender<(Route, Reply)>,
    inbox: mpsc::UnboundedReceiver<(Route, Reply)>,
    outbox: Vec<(SocketAddr, Vec<u8>)>,
}

impl Hub {
    pub fn new(socket: UdpSocket, site: Arc<Site>, logins: Option<Logins>) -> Self {
        let (replies, inbox) = mpsc::unbounded_channel();
        Self {
            socket,
            site,
            logins,
            peers: HashMap::new(),
            last_serial: 0,
            alarms: BTreeSet::new(),
            tasks: JoinSet::new(),
            replies,
            inbox,
            outbox: Vec::new(),
        }
    }

    pub async fn run(mut self) {
        let service = self.site.service.clone();
        let mut buffer = vec![0; DATAGRAM];
        let mut is_stopping = false;
        let mut closing_time = None;
        loop {
            let alarm = self.alarms.first().map(|(time, _)| *time);
            let times = [
                alarm,
                self.logins.as_ref().and_then(Logins::deadline),
                closing_time,
            ];
            let deadline = times
                .into_iter()
                .flatten()
                .fold(now() + LONGEST_SLEEP, Instant::min);
            tokio::select! {
                () = service.stopping(), if !is_stopping => is_stopping = true,
                received = self.socket.recv_from(&mut buffer) => match received {
                    Ok((length, from)) => self.receive(from, &buffer[..length]),
                    // Some systems report here that an earlier datagram was not delivered.
                    Err(why) => tracing::debug!("cannot receive: {why}"),
                },
                Some((route, reply)) = self.inbox.recv() => self.reply(route, reply),
                Some(_) = self.tasks.join_next() => {}
                () = sleep_until(deadline.into()) => self.handle_timeout(),
            }
            self.outbox
                .extend(self.logins.iter_mut().flat_map(Logins::take_datagrams));
            for (address, datagram) in self.outbox.drain(..) {
                if let Err(why) = self.socket.send_to(&datagram, address).await {
                    tracing::debug!(peer = %address, "cannot send: {why}");
                }
            }
            if is_stopping && self.tasks.is_empty() && self.inbox.is_empty() {
                let is_late = now() >= *closing_time.get_or_insert(now() + LINGER);
                if is_late || !self.peers.values().any(|peer| peer.responder.is_sending()) {
                    return;
                }
            }
        }
    }

    fn receive(&mut self, from: SocketAddr, datagram: &[u8]) {
        let now = now();
        match &mut self.logins {
            Some(logins) if logins.wants(from, datagram) => {
                if let Some((channel, user)) = logins.receive(now, from, datagram) {
                    self.remove(from);
                    match self.site.service.seat() {
                        Some(seat) => self.add(now, from, user, Some((channel, seat))),
                        None => tracing::warn!(peer = %from, "refused: too many sessions"),
                    }
                }
                return self.attend(now, from);
            }
            None if !self.peers.contains_key(&from) => self.add_plain(now, from),
            _ => {}
        }
        if let Some(peer) = self.peers.get_mut(&from) {
            peer.receive(now, datagram);
            self.attend(now, from);
        }
    }

    fn add_plain(&mut self, now: Instant, address: SocketAddr) {
        if self.peers.len() >= PLAIN_PEERS {
            let mut by_alarm = self.alarms.iter().map(|(_, address)| *address);
            let is_dispensable = |peer: &Peer| peer.is_dispensable(now);
            match by_alarm.find(|it| self.peers.get(it).is_some_and(is_dispensable)) {
                Some(old) => self.remove(old),
                None => return tracing::warn!(peer = %address, "refused: too many peers"),
            }
        }
        if let Some(user) = self.site.service.anyone() {
            self.add(now, address, user, None);
        }
    }

    fn add(
        &mut self,
        now: Instant,
        address: SocketAddr,
        user: Arc<yang_device::User>,
        secure: Option<(crate::dtls::Channel, yang_device::__private::Seat)>,
    ) {
        self.last_serial += 1;
        let peer = Peer::new(now, self.last_serial, &self.site, user, secure);
        self.peers.insert(address, peer);
    }

    fn remove(&mut self, address: SocketAddr) {
        if let Some(alarm) = self.peers.remove(&address).and_then(|peer| peer.alarm) {
            self.alarms.remove(&(alarm, address));
        }
    }

    fn reply(&mut self, route: Route, reply: Reply) {
        let now = now();
        let peer = self.peers.get_mut(&route.address);
        let Some(peer) = peer.filter(|peer| peer.serial == route.serial) else {
            return;
        };
        peer.touch(now);
        match reply {
            Reply::Notification(response) => peer.responder.notify(now, route.exchange, response),
            Reply::Last(response) => {
                peer.observers.remove(&route.exchange);
                peer.responder.respond(now, route.exchange, response);
            }
        }
        self.attend(now, route.address);
    }

    fn handle_timeout(&mut self) {
        let now = now();
        if let Some(logins) = &mut self.logins {
            logins.handle_timeout(now);
        }
        let due = self.alarms.iter().take_while(|(time, _)| *time <= now);
        for address in due.map(|(_, address)| *address).collect::<Vec<_>>() {
            if let Some(peer) = self.peers.get_mut(&address) {
                peer.handle_timeout(now);
            }
            self.attend(now, address);
        }
    }

    /// Does all that a peer's state machines ask for.
    fn attend(&mut self, now: Instant, address: SocketAddr) {
        while let Some(peer) = self.peers.get_mut(&address)
            && let Some((exchange, event)) = peer.responder.poll_event()
        {
            match event {
                Event::Request { request, room } => {
                    let serial = peer.serial;
                    self.start(
                        now,
                        Route {
                            address,
                            serial,
                            exchange,
                        },
                        request,
                        room,
                    );
                }
                Event::Ready { room } => {
                    if let Some(task) = peer.observers.get(&exchange) {
                        // It fails only if the task has sent its last response.
                        let _ = task.send(room);
                    }
                }
                Event::Cancelled => drop(peer.observers.remove(&exchange)),
            }
        }
        let Some(peer) = self.peers.get_mut(&address) else {
            return;
        };
        let is_over = peer.is_over(now);
        if is_over {
            peer.close();
        }
        while let Some(datagram) = peer.poll_transmit() {
            self.outbox.push((address, datagram));
        }
        if is_over {
            return self.remove(address);
        }
        let deadline = peer.deadline();
        if let Some(old) = peer.alarm.replace(deadline) {
            self.alarms.remove(&(old, address));
        }
        self.alarms.insert((deadline, address));
    }

    fn start(&mut self, now: Instant, route: Route, request: Request, room: usize) {
        let Some(peer) = self.peers.get_mut(&route.address) else {
            return;
        };
        let service = &self.site.service;
        let seat = (!peer.has_seat()).then(|| service.seat());
        if service.is_stopping() || matches!(seat, Some(None)) {
            let why = if service.is_stopping() {
                "the server is stopping"
            } else {
                "too many sessions"
            };
            let refusal = Response::refusal(Code::UNAVAILABLE, why);
            return peer.responder.respond(now, route.exchange, refusal);
        }
        let (ready, mut rooms) = mpsc::unbounded_channel();
        if request.observes {
            peer.observers.insert(route.exchange, ready);
        }
        let site = self.site.clone();
        let user = peer.user.clone();
        let replies = self.replies.clone();
        self.tasks.spawn(async move {
            let _seat = seat;
            let send = |reply| drop(replies.send((route, reply)));
            let mut feed = match site.answer(user, request, room).await {
                Answer::Once(response) => return send(Reply::Last(response)),
                Answer::Observed(feed) => feed,
            };
            send(Reply::Notification(feed.nothing()));
            let notifying = async {
                while let Some(room) = rooms.recv().await {
                    // The observer is not ready twice in a row, so this wakes only if it has left.
                    let next = tokio::select! {
                        next = feed.next(room) => next,
                        _ = rooms.recv() => return,
                    };
                    match next.code.is_success() {
                        true => send(Reply::Notification(next)),
                        false => return send(Reply::Last(next)),
                    }
                }
            };
            tokio::select! {
                () = notifying => {}
                () = site.service.stopping() => {
                    send(Reply::Last(Response::refusal(Code::UNAVAILABLE, "the server is stopping")));
                }
            }
        });
    }
}

/// A client that is told that its association is over need not wait for a timeout to learn it.
impl Drop for Hub {
    fn drop(&mut self) {
        for (address, peer) in &mut self.peers {
            peer.close();
            while let Some(datagram) = peer.poll_transmit() {
                let _ = self.socket.try_send_to(&datagram, *address);
            }
        }
    }
}
