//! Reaching a server, finding its resources, and turning its failures into errors.

use std::net::IpAddr;
use std::sync::Arc;

use tokio::sync::{Mutex, OnceCell};
use yang_device::__private::{Address, Settings};
use yang_device::{Error, Options};
use yang_runtime::{Outcome, Schema};

use super::link::{Link, Ticket};
use crate::coap::requester::{self, Event, Failure};
use crate::coap::{Code, Request, Response};
use crate::dialect::{DATASTORE, DISCOVERY, Dialect, STREAM};
use crate::dtls::Keys;
use crate::{bounded, errors};

pub(super) struct Peer {
    pub address: Address,
    pub dialect: Dialect,
    options: Options,
    /// The identity and the key, for `coaps://`.
    credentials: Option<(String, Vec<u8>)>,
    keys: OnceCell<Keys>,
    current: Mutex<Option<Arc<Reached>>>,
}

/// A link on which the server has answered.
pub(super) struct Reached {
    pub link: Link,
    pub datastore: String,
    stream: OnceCell<Option<String>>,
}

impl Peer {
    pub fn new(url: &str, options: &Options) -> Result<Self, Error> {
        let (address, dialect) = Dialect::of_url(url)?;
        let settings = options.settings();
        let identity = address.user.clone().or_else(|| settings.user.clone());
        let key = settings.pre_shared_key.clone().map(|key| key.0);
        let credentials = identity.zip(key.filter(|key| !key.is_empty()));
        if dialect.is_secure && credentials.is_none() {
            return Err(Error::setup(format_args!(
                "{address} needs a pre-shared key, and a user as the identity of that key"
            )));
        }
        Ok(Self {
            address,
            dialect,
            options: options.clone(),
            credentials: credentials.filter(|_| dialect.is_secure),
            keys: OnceCell::new(),
            current: Mutex::default(),
        })
    }

    pub fn settings(&self) -> &Settings {
        self.options.settings()
    }

    /// The link that is in use, or a new one.
    pub async fn reach(&self) -> Result<Arc<Reached>, Error> {
        let timeout = self.settings().timeout;
        let keys = match &self.credentials {
            Some((identity, key)) => {
                let make = || async { Keys::of_client(identity, key.clone(), timeout) };
                Some(self.keys.get_or_try_init(make).await?)
            }
            None => None,
        };
        let reaching = async {
            let mut current = self.current.lock().await;
            match current.as_ref().filter(|reached| reached.link.is_usable()) {
                Some(reached) => Ok(reached.clone()),
                None => Ok(current.insert(Arc::new(self.open(keys).await?)).clone()),
            }
        };
        let reached = tokio::time::timeout(bounded(timeout), reaching).await;
        reached.unwrap_or_else(|_| {
            let hint = keys.map_or("", |_| "; a server also stays silent if the key is wrong");
            Err(self.cannot_reach(format_args!("no answer in {timeout:?}{hint}")))
        })
    }

    async fn open(&self, keys: Option<&Keys>) -> Result<Reached, Error> {
        let host = &self.address.host;
        let settings = requester::Settings {
            timeout: bounded(self.settings().timeout),
            block_size: self.dialect.block_size,
            reply_size: self.settings().reply_size,
            host: host.parse::<IpAddr>().is_err().then(|| host.to_lowercase()),
        };
        let keepalive = bounded(self.settings().keepalive);
        let link = Link::open(&self.address, keys, settings, keepalive).await;
        let link = link.map_err(|why| self.cannot_reach(why))?;
        // This also shows that the server is there, so it is asked even if the URL has the path.
        let found = self.discover(&link, "core.c.ds", DATASTORE).await?;
        let given = Some(self.address.path.clone()).filter(|path| !path.is_empty());
        Ok(Reached {
            link,
            datastore: given.or(found).unwrap_or_else(|| DATASTORE.to_owned()),
            stream: OnceCell::new(),
        })
    }

    /// The path of the server's usual stream, if it has one.
    pub async fn stream(&self, reached: &Reached) -> Result<Option<String>, Error> {
        let find = || async {
            match self.discover(&reached.link, "core.c.es", STREAM).await? {
                None => self.discover(&reached.link, "core.c.ev", STREAM).await,
                found => Ok(found),
            }
        };
        reached.stream.get_or_try_init(find).await.cloned()
    }

    /// The path of the first resource of a type, or `usual` if the server has no discovery.
    async fn discover(
        &self,
        link: &Link,
        kind: &str,
        usual: &str,
    ) -> Result<Option<String>, Error> {
        let mut request = Request::new(Code::GET, DISCOVERY);
        request.query.push(format!("rt={kind}"));
        let response = self.response(Code::GET, &mut link.start(request)).await?;
        Ok(match response.code {
            Code::CONTENT => find_link(&String::from_utf8_lossy(&response.body), kind),
            _ => Some(usual.to_owned()),
        })
    }

    /// Sends a request to the datastore, and gives its response if that is a success.
    pub async fn ask(&self, schema: &Schema, mut request: Request) -> Result<Response, Error> {
        let reached = self.reach().await?;
        let method = request.method;
        request.path = Request::new(method, &reached.datastore).path;
        let response = self
            .response(method, &mut reached.link.start(request))
            .await?;
        match response.code.is_success() {
            true => Ok(response),
            false => Err(self.refusal(schema, method, &response)),
        }
    }

    async fn response(&self, method: Code, ticket: &mut Ticket) -> Result<Response, Error> {
        match ticket.next().await {
            Some(Event::Response(response) | Event::Notification(response)) => Ok(response),
            Some(Event::Failed { why, is_delivered }) if is_delivered && !method.is_safe() => Err(
                Error::outcome_unknown(failure(&self.address, &why).message()),
            ),
            Some(Event::Failed { why, .. }) => Err(failure(&self.address, &why)),
            None if method.is_safe() => Err(self.cannot_reach("the connection has closed")),
            None => Err(Error::outcome_unknown("the connection has closed")),
        }
    }

    /// The error in a response that is no success.
    pub fn refusal(&self, schema: &Schema, method: Code, response: &Response) -> Error {
        if let Some(diagnostic) = errors::read(schema, response) {
            return diagnostic.into();
        }
        let mut message = format!("{} answered {}", self.address, response.code);
        if response.content_format.is_none_or(|format| format == 0) && !response.body.is_empty() {
            message = format!("{message}: {}", String::from_utf8_lossy(&response.body));
        }
        match response.code {
            // These come from a proxy on the way, which may have passed the request on.
            Code::BAD_GATEWAY | Code::GATEWAY_TIMEOUT if method.is_safe() => {
                Error::unreachable(message)
            }
            Code::BAD_GATEWAY | Code::GATEWAY_TIMEOUT => Error::outcome_unknown(message),
            code => Error::new(errors::tag_of(code), message),
        }
    }

    /// Judges what was decoded from a response.
    pub fn accept<T>(
        &self,
        decoded: Result<Outcome<T>, yang_runtime::Error>,
    ) -> Result<Outcome<T>, Error> {
        self.settings().accept(&self.address, decoded)
    }

    pub fn check_format(&self, response: &Response, expected: u16) -> Result<(), Error> {
        match response.content_format {
            Some(found) if found != expected && !response.body.is_empty() => Err(self.bad_reply(
                format_args!("it has the content format {found}, and {expected} was expected"),
            )),
            _ => Ok(()),
        }
    }

    pub fn bad_reply(&self, why: impl std::fmt::Display) -> Error {
        failure(&self.address, &Failure::BadResponse(why.to_string()))
    }

    fn cannot_reach(&self, why: impl std::fmt::Display) -> Error {
        Error::unreachable(format_args!("cannot reach {}: {why}", self.address))
    }
}

pub(super) fn failure(address: &Address, why: &Failure) -> Error {
    let why = match why {
        Failure::BadResponse(why) => {
            return Error::bad_reply(format_args!("bad answer from {address}: {why}"));
        }
        Failure::TimedOut => "it did not answer in time",
        Failure::Reset => "it rejected the message",
        Failure::Forgotten => "it has forgotten the subscription",
        Failure::Broken(why) => why,
    };
    Error::unreachable(format_args!("cannot reach {address}: {why}"))
}

/// The target of the first link with the resource type `kind` (RFC 6690 2). A server need not
/// filter, so there may be others. Links to other hosts are not followed.
fn find_link(links: &str, kind: &str) -> Option<String> {
    split_outside_quotes(links, ',').find_map(|link| {
        let (target, parameters) = link.trim().strip_prefix('<')?.split_once('>')?;
        let mut parameters = split_outside_quotes(parameters, ';');
        let kinds = parameters.find_map(|parameter| parameter.trim().strip_prefix("rt="))?;
        let has_kind = kinds.trim_matches('"').split(' ').any(|own| own == kind);
        (has_kind && target.starts_with('/')).then(|| target.to_owned())
    })
}

fn split_outside_quotes(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    text.split(move |character| {
        is_quoted ^= character == '"';
        character == separator && !is_quoted
    })
}
