//! One NETCONF session: its hellos, and then one request at a time.

use std::sync::Arc;

use tokio::sync::Mutex;
use tokio::time::timeout;
use yang_device::{Error, ErrorKind, Model};
use yang_runtime::__private::Outline;
use yang_runtime::{Format, Outcome};

use super::netconfd;
use super::remote::Remote;
use super::ssh::Transport;
use crate::hello::{BASE_1_0, BASE_1_1, Hello};
use crate::link::Broken;
use crate::names::BASE;
use crate::xml::document;

/// The start tag of a reply is looked for in this many of its bytes.
const START_TAG_ROOM: usize = 16 << 10;

/// Clones are the same session.
#[derive(Clone)]
pub struct Session(Arc<Shared>);

struct Shared {
    remote: Arc<Remote>,
    hello: Hello,
    hello_message: Vec<u8>,
    is_netconfd: bool,
    /// The id of the session that this one replaces.
    former_id: Option<String>,
    /// `None` once it has ended.
    line: Arc<Mutex<Option<Line>>>,
}

struct Line {
    transport: Transport,
    last_id: u64,
}

/// Why a request has no reply. After all but the first two, the session has ended.
pub enum Failure {
    /// It was not sent, for this reason.
    Unsendable(String),
    /// It was not sent, as earlier requests took all its time.
    Busy,
    ClosedBefore,
    ClosedAfter,
    Timeout,
    Rubbish(String),
}

impl Failure {
    pub fn is_closure(&self) -> bool {
        matches!(self, Self::ClosedBefore | Self::ClosedAfter)
    }

    /// The error of a request that leaves the running configuration as it is in any case.
    pub fn of_harmless_request(self, remote: &Remote) -> Error {
        let timeout = remote.settings.timeout;
        match self {
            Self::Unsendable(why) => Error::unsupported(format_args!("{remote}: {why}")),
            Self::Busy | Self::Timeout => {
                Error::unreachable(format_args!("{remote} did not answer within {timeout:?}"))
            }
            Self::ClosedBefore | Self::ClosedAfter => {
                Error::unreachable(format_args!("the session with {remote} has ended"))
            }
            Self::Rubbish(why) => {
                Error::bad_reply(format_args!("cannot read the answer of {remote}: {why}"))
            }
        }
    }

    pub fn of_write(self, remote: &Remote) -> Error {
        let was_sent = matches!(self, Self::ClosedAfter | Self::Timeout | Self::Rubbish(_));
        match self.of_harmless_request(remote) {
            error if was_sent => in_doubt(&error),
            error => error,
        }
    }
}

fn in_doubt(cause: &Error) -> Error {
    Error::outcome_unknown(format_args!(
        "{}; the request may have been carried out",
        cause.message()
    ))
}

/// A reply to a write that makes no sense leaves its outcome unknown.
pub fn doubt_bad_reply(error: Error) -> Error {
    match error.kind() {
        ErrorKind::BadReply => in_doubt(&error),
        _ => error,
    }
}

impl Session {
    /// The caller bounds the time that this takes.
    pub async fn open(remote: &Arc<Remote>, former: Option<&Self>) -> Result<Self, Error> {
        let mut transport = Box::pin(Transport::open(remote)).await?;
        let link = &mut transport.link;
        let own = Hello {
            capabilities: vec![BASE_1_0.to_owned(), BASE_1_1.to_owned()],
            session_id: None,
        };
        let no_hello = |why: Broken| remote.cannot_connect(format_args!("it sent no hello: {why}"));
        link.send(&own.to_xml()).await.map_err(no_hello)?;
        let hello_message = link.receive().await.map_err(no_hello)?;
        let bad = |why: &str| Error::bad_reply(format_args!("bad hello from {remote}: {why}"));
        let hello = Hello::parse(&hello_message).map_err(|why| bad(&why))?;
        if hello.session_id.is_none() {
            return Err(bad("it has no session-id"));
        }
        link.set_framing(hello.framing());
        tracing::debug!(device = %remote, session = hello.session_id, "connected");
        let line = Line {
            transport,
            last_id: 0,
        };
        Ok(Self(Arc::new(Shared {
            remote: remote.clone(),
            is_netconfd: netconfd::is_netconfd(&hello),
            hello,
            hello_message,
            former_id: former.and_then(|it| it.hello().session_id.clone()),
            line: Arc::new(Mutex::new(Some(line))),
        })))
    }

    pub fn remote(&self) -> &Remote {
        &self.0.remote
    }

    pub fn hello(&self) -> &Hello {
        &self.0.hello
    }

    pub fn hello_message(&self) -> &[u8] {
        &self.0.hello_message
    }

    pub fn is_netconfd(&self) -> bool {
        self.0.is_netconfd
    }

    pub fn former_id(&self) -> Option<&str> {
        self.0.former_id.as_deref()
    }

    /// False if it is known to have ended.
    pub fn is_open(&self) -> bool {
        self.0.line.try_lock().map_or(true, |mut line| {
            line.take_if(|line| line.transport.link.has_ended());
            line.is_some()
        })
    }

    /// Sends an operation, and gives the whole `<rpc-reply>`.
    pub async fn request(&self, operation: &str) -> Result<Vec<u8>, Failure> {
        let patience = self.remote().settings.timeout;
        let turn = timeout(patience, self.0.line.clone().lock_owned()).await;
        let mut turn = turn.map_err(|_| Failure::Busy)?;
        turn.take_if(|line| line.transport.link.has_ended());
        let mut line = turn.take().ok_or(Failure::ClosedBefore)?;
        line.last_id += 1;
        let id = line.last_id;
        let blank = match id == 1 && self.is_netconfd() {
            true => netconfd::padding(),
            false => String::new(),
        };
        let message = document(format_args!(
            "<rpc xmlns=\"{BASE}\" message-id=\"{id}\"{blank}>{operation}</rpc>"
        ));
        // A caller that stops waiting must not end the session, which may hold another's lock.
        let exchange = tokio::spawn(async move {
            let reply = timeout(patience, line.exchange(&message)).await;
            let reply = reply.unwrap_or(Err(Failure::Timeout));
            if matches!(reply, Ok(_) | Err(Failure::Unsendable(_))) {
                *turn = Some(line);
            }
            reply
        });
        exchange.await.unwrap_or(Err(Failure::ClosedAfter))
    }

    /// Sends an operation that leaves the running configuration as it is, and expects `<ok/>`.
    pub async fn order(&self, model: &Model, operation: &str) -> Result<Outcome<()>, Error> {
        let reply = self.request(operation).await;
        let reply = reply.map_err(|it| it.of_harmless_request(self.remote()))?;
        self.expect_ok(model, &reply).await
    }

    /// The same for one that changes it.
    pub async fn write(&self, model: &Model, operation: &str) -> Result<Outcome<()>, Error> {
        let reply = self.request(operation).await;
        let reply = reply.map_err(|it| it.of_write(self.remote()))?;
        self.expect_ok(model, &reply).await.map_err(doubt_bad_reply)
    }

    async fn expect_ok(&self, model: &Model, reply: &[u8]) -> Result<Outcome<()>, Error> {
        let remote = self.remote();
        let decoder = remote.settings.decoder(Format::Xml);
        let decoded = decoder.decode_tree(model.schema(), reply);
        let result = remote.settings.accept(remote, decoded).and_then(|outcome| {
            // Warnings take the place of `<ok/>` (RFC 6241 4.4).
            expect_child(remote, reply, &["ok", "rpc-error"])?;
            let mut outcome = outcome.map(drop);
            outcome.warnings.retain(|it| it.position().is_none());
            Ok(outcome)
        });
        // Nothing tells what the device has done, and only a new session is sure to hold nothing.
        if matches!(&result, Err(error) if error.kind() == ErrorKind::BadReply) {
            self.cut().await;
        }
        result
    }

    /// Ends it in good order if the device still answers, and in any case.
    pub async fn close(&self) {
        let _ = self.request("<close-session/>").await;
        self.cut().await;
    }

    async fn cut(&self) {
        self.0.line.lock().await.take();
    }

    /// Ends its requests, to read what else arrives.
    pub async fn into_transport(self) -> Option<Transport> {
        let line = self.0.line.lock().await.take();
        line.map(|line| line.transport)
    }
}

impl Line {
    async fn exchange(&mut self, message: &str) -> Result<Vec<u8>, Failure> {
        let link = &mut self.transport.link;
        link.send(message).await.map_err(|broken| match broken {
            Broken::Closed => Failure::ClosedAfter,
            Broken::Framing(why) => Failure::Unsendable(why.to_string()),
        })?;
        let reply = link.receive().await.map_err(|broken| match broken {
            Broken::Closed => Failure::ClosedAfter,
            Broken::Framing(why) => Failure::Rubbish(why.to_string()),
        })?;
        check_answers(&reply, self.last_id).map_err(Failure::Rubbish)?;
        Ok(reply)
    }
}

/// Refuses a message that is not the reply to the request `id`.
fn check_answers(message: &[u8], id: u64) -> Result<(), String> {
    let start = String::from_utf8_lossy(&message[..message.len().min(START_TAG_ROOM)]);
    let tag = Outline::first_tag(&start).map_err(|why| why.to_string())?;
    let tag = tag.filter(|tag| tag.name() == "rpc-reply");
    match tag.ok_or("it is no <rpc-reply>")?.attribute("message-id") {
        Some(own) if own == id.to_string() => Ok(()),
        // A device that could not read the request does not know its id.
        None if start.contains("rpc-error") => Ok(()),
        _ => Err("it has the message-id of another request".to_owned()),
    }
}

/// Refuses a reply that has no child with one of `names`.
pub fn expect_child(remote: &Remote, reply: &[u8], names: &[&str]) -> Result<(), Error> {
    let text = String::from_utf8_lossy(reply);
    let replies = Outline::parse(&text, 1).unwrap_or_default();
    let mut children = replies.iter().flat_map(|reply| &reply.children);
    match children.any(|child| names.contains(&child.name())) {
        true => Ok(()),
        false => {
            let why = format!("it has no <{}>", names.join("> or <"));
            Err(Failure::Rubbish(why).of_harmless_request(remote))
        }
    }
}
