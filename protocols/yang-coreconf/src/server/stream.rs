//! The event stream.

use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use yang_device::{Error, Events, Model};
use yang_runtime::instances::{Identifier, Target, Writer, read_identifiers};
use yang_runtime::schema::{Selector, SidItem};
use yang_runtime::{DataTree, Message};

use super::site::{Answer, Context, Refusal};
use crate::coap::{Code, Request, Response};
use crate::dialect::Dialect;

/// After this long with no event an observer is sent an empty notification, which shows whether it
/// is still there (RFC 7641 4.5).
const QUIET_TIME: Duration = Duration::from_secs(600);

/// The notifications of one observer.
pub(super) struct Feed {
    model: Model,
    dialect: Dialect,
    events: Events<Arc<Message<DataTree>>>,
    /// The notifications that it asked for. `None` means all.
    filter: Option<Vec<Target>>,
    /// What was taken from `events`, and had no room in the last response.
    held: Option<Result<Vec<u8>, Error>>,
}

impl Context {
    /// The stream keeps no past events, so a request that does not observe it gets none.
    pub(super) async fn stream(&self, request: &Request) -> Result<Answer, Refusal> {
        let mut filter = None;
        if request.method == Code::FETCH && !request.body.is_empty() {
            let identifiers = read_identifiers(self.schema(), &request.body)?.into_iter();
            filter = Some(identifiers.flat_map(Identifier::known).collect());
        }
        if !request.observes {
            let nothing = Response::new(Code::CONTENT, self.dialect.instances, Vec::new());
            return Ok(Answer::Once(nothing));
        }
        Ok(Answer::Observed(Box::new(Feed {
            model: self.model.clone(),
            dialect: self.dialect,
            events: self.session.notifications().await?,
            filter,
            held: None,
        })))
    }
}

impl Feed {
    pub fn nothing(&self) -> Response {
        Response::new(Code::CONTENT, self.dialect.instances, Vec::new())
    }

    /// Waits for an event, and gives it with those that have come since and fit in `room` bytes,
    /// newest first. A response that is no success is the last.
    pub async fn next(&mut self, room: usize) -> Response {
        let mut response = self.nothing();
        match tokio::time::timeout(QUIET_TIME, self.next_event()).await {
            Ok(Ok(first)) => response.body = first,
            Ok(Err(error)) => return Refusal::from(error).response(self.model.schema(), room),
            Err(_) => return response,
        }
        while let Some(next) = self.next_event().now_or_never() {
            match next {
                Ok(newer) if newer.len() + response.body.len() <= room => {
                    response.body.splice(..0, newer);
                }
                other => {
                    self.held = Some(other);
                    break;
                }
            }
        }
        response
    }

    /// The next event that passes the filter, in CBOR. Dropping the future loses none.
    async fn next_event(&mut self) -> Result<Vec<u8>, Error> {
        if let Some(held) = self.held.take() {
            return held;
        }
        let schema = self.model.schema();
        loop {
            let ended = || Error::unreachable("the device's notifications have ended");
            let event = self.events.next().await.ok_or_else(ended)??;
            let target = Target::at(schema, &event.target)?;
            let is_named = |filter: &Vec<Target>| filter.iter().any(|it| covers(it, &target));
            if !self.filter.as_ref().is_none_or(is_named) {
                continue;
            }
            // Like data with no SID, it is no part of what CORECONF shows.
            if schema.sids().sid(SidItem::Node(target.node)).is_none() {
                tracing::warn!(
                    "CORECONF leaves out {}, which has no SID",
                    schema.path(target.node)
                );
                continue;
            }
            let encoder = self.dialect.encoder();
            let mut writer = Writer::new(schema, &encoder);
            writer
                .map(1)
                .identifier(&target)?
                .body(&target, &event.body)?;
            let written = writer.finish();
            written
                .warnings
                .iter()
                .for_each(|it| tracing::warn!("{it}"));
            return Ok(written.value);
        }
    }
}

/// An identifier with no keys stands for the notification of any entry.
fn covers(wanted: &Target, event: &Target) -> bool {
    let mut steps = wanted.path.steps().iter().zip(event.path.steps());
    wanted.node == event.node
        && steps.all(|(own, other)| own.selector == Selector::None || own == other)
}
