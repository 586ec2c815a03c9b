//! A session from its hello to its end.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use russh::server::Msg;
use tokio::time::timeout;
use yang_device::__private::Session;
use yang_device::{Error, User};

use super::Server;
use super::modules::Modules;
use super::monitoring::{Count, Peer};
use super::reply;
use super::request::Request;
use super::subscription::{self, Subscriber};
use crate::framing::{Framing, FramingError};
use crate::hello::Hello;
use crate::link::{Broken, Link};

/// One session, as its operations see it.
pub struct Conversation {
    pub server: Arc<Server>,
    pub modules: Arc<Modules>,
    pub session: Session,
    pub peer: Arc<Peer>,
    /// `<close-session>` has been taken.
    pub is_closing: bool,
}

/// Why a session has ended.
enum End {
    /// By `<close-session>` or `<kill-session>`, or because the service stops.
    InOrder,
    HungUp,
    /// The server ends it, and tells the client why.
    CutOff(String),
}

/// Gives the link back for closing, with what the client is to be told on standard error.
pub async fn run(
    server: &Arc<Server>,
    user: Arc<User>,
    host: IpAddr,
    mut link: Link<Msg>,
    hello_time: Duration,
) -> (Link<Msg>, Option<String>) {
    let modules = match server.modules().await {
        Ok(modules) => modules,
        Err(error) => {
            tracing::warn!("no NETCONF session without the device's model: {error}");
            return (link, Some(error.message().to_owned()));
        }
    };
    let session = server.endpoint.session(user, "netconf");
    let presence = server.monitor.enter(&session, host);
    let mut conversation = Conversation {
        server: server.clone(),
        modules,
        session,
        peer: presence.peer().clone(),
        is_closing: false,
    };
    let end = conversation.talk(&mut link, hello_time).await;
    conversation.release().await;
    if !matches!(end, End::InOrder) {
        presence.count_as_dropped();
    }
    let End::CutOff(why) = end else {
        return (link, None);
    };
    tracing::info!(session = conversation.session.id(), "NETCONF: {why}");
    (link, Some(why))
}

impl Conversation {
    async fn talk(&mut self, link: &mut Link<Msg>, hello_time: Duration) -> End {
        let server = self.server.clone();
        let peer = self.peer.clone();
        let late = |_| Err(End::CutOff("no hello came in time".to_owned()));
        let mut step = tokio::select! {
            () = server.service.stopping() => Err(End::InOrder),
            () = peer.killed() => Err(End::InOrder),
            greeted = timeout(hello_time, self.greet(link)) => greeted.unwrap_or_else(late),
        };
        let mut subscriber = None;
        while step.is_ok() && !self.is_closing {
            let idle_time = server.service.limits().idle_time;
            let may_be_silent = subscriber.is_some();
            step = tokio::select! {
                biased;
                () = server.service.stopping() => Err(End::InOrder),
                () = peer.killed() => Err(End::InOrder),
                message = link.receive() => self.answer(link, message, &mut subscriber).await,
                event = subscription::next(&mut subscriber) => self.notify(link, event).await,
                () = tokio::time::sleep(idle_time), if !may_be_silent => {
                    Err(End::CutOff(format!("the session was idle for {idle_time:?}")))
                }
            };
        }
        step.err().unwrap_or(End::InOrder)
    }

    async fn greet(&self, link: &mut Link<Msg>) -> Result<(), End> {
        let own = Hello {
            capabilities: self.modules.capabilities.clone(),
            session_id: Some(self.session.id().to_string()),
        };
        link.send(&own.to_xml()).await?;
        let why = match Hello::parse(&link.receive().await?) {
            Ok(hello) if hello.session_id.is_none() => {
                link.set_framing(hello.framing());
                return Ok(());
            }
            Ok(_) => "a client's has no session-id".to_owned(),
            Err(why) => why,
        };
        self.server.monitor.count_bad_hello();
        Err(End::CutOff(format!("bad hello: {why}")))
    }

    async fn answer(
        &mut self,
        link: &mut Link<Msg>,
        message: Result<Vec<u8>, Broken>,
        subscriber: &mut Option<Subscriber>,
    ) -> Result<(), End> {
        if let Err(Broken::Framing(why @ FramingError::TooBig(_))) = message {
            let error = Error::stated("rpc", "too-big", why);
            self.send(link, &reply::write(None, Err(error))).await?;
        }
        let message = message?;
        let (envelope, request) = Request::parse(&message, link.framing());
        let result = match request {
            Ok(request) => {
                self.count(Count::Rpc);
                self.carry_out(&request, subscriber).await
            }
            Err(error) => {
                self.count(Count::BadRpc);
                Err(error)
            }
        };
        if result.is_err() {
            self.count(Count::Error);
        }
        let reply = reply::write(envelope.as_ref(), result);
        if link.framing() == Framing::EndMark && reply.contains("]]>]]>") {
            let error = Error::new("operation-failed", FramingError::HoldsEndMark);
            return self
                .send(link, &reply::write(envelope.as_ref(), Err(error)))
                .await;
        }
        self.send(link, &reply).await
    }

    /// A subscription that breaks ends the session, as NETCONF has no other way to tell of a gap.
    async fn notify(&self, link: &mut Link<Msg>, event: Result<String, Error>) -> Result<(), End> {
        let ended = |why: Error| End::CutOff(format!("the subscription ended: {}", why.message()));
        self.send(link, &event.map_err(ended)?).await?;
        self.count(Count::Notification);
        Ok(())
    }

    async fn send(&self, link: &mut Link<Msg>, message: &str) -> Result<(), End> {
        let idle_time = self.server.service.limits().idle_time;
        tokio::select! {
            biased;
            sent = timeout(idle_time, link.send(message)) => match sent {
                Ok(sent) => Ok(sent?),
                Err(_) => Err(End::CutOff("the client does not read its answers".to_owned())),
            },
            () = self.peer.killed() => Err(End::InOrder),
        }
    }

    fn count(&self, what: Count) {
        self.server.monitor.count(&self.peer, what);
    }

    /// Undoes its unconfirmed commit, and releases its locks.
    pub async fn release(&self) {
        let mut datastores = self.server.datastores.lock().await;
        datastores.release(&self.session).await;
    }
}

impl From<Broken> for End {
    fn from(broken: Broken) -> Self {
        match broken {
            Broken::Closed => Self::HungUp,
            Broken::Framing(why) => Self::CutOff(why.to_string()),
        }
    }
}
