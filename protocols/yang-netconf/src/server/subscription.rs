//! `<create-subscription>` and its notifications (RFC 5277).

use std::sync::Arc;

use yang_device::{Error, Events};
use yang_runtime::{DataTree, Encoder, Envelope, Filter, Format, Message};

use super::conversation::Conversation;
use super::refusal;
use super::request::{Request, bad_value, missing};
use super::retrieve::filter_document;
use crate::xml::document;

/// The name of the one stream.
pub const STREAM: &str = "NETCONF";

pub struct Subscriber {
    events: Events<Arc<Message<DataTree>>>,
    filter: Option<Filter>,
}

impl Conversation {
    pub async fn subscribe(
        &self,
        request: &Request<'_>,
        subscriber: &mut Option<Subscriber>,
    ) -> Result<(), Error> {
        request.allow(&["stream", "filter", "startTime", "stopTime"])?;
        if subscriber.is_some() {
            let message = "this session has a subscription already";
            return Err(refusal("operation-failed", message));
        } else if request.optional("startTime").is_some() {
            return Err(refusal("operation-failed", "the server has no replay"));
        } else if request.optional("stopTime").is_some() {
            return Err(missing("startTime"));
        } else if request.text("stream").is_some_and(|name| name != STREAM) {
            return Err(bad_value("stream", STREAM));
        }
        let schema = self.modules.catalog.device.schema();
        let filter = request.optional("filter").map(filter_document);
        let filter = filter
            .map(|xml| Filter::netconf(schema, &xml))
            .transpose()?;
        // This finds a bad subtree filter now, and not at the first event.
        filter.as_ref().map(|it| it.reach(schema)).transpose()?;
        let events = self.session.notifications().await?;
        *subscriber = Some(Subscriber { events, filter });
        Ok(())
    }
}

/// The next `<notification>` that the filter lets through. With no subscriber it never comes. No
/// event is lost if the future is dropped.
pub async fn next(subscriber: &mut Option<Subscriber>) -> Result<String, Error> {
    let Some(Subscriber { events, filter }) = subscriber else {
        return std::future::pending().await;
    };
    loop {
        let ended = || Error::unreachable("the device's notifications have ended");
        let event = events.next().await.ok_or_else(ended)??;
        if filter.as_ref().map_or(Ok(true), |it| event.passes(it))? {
            let encoded = Encoder::new(Format::Xml).encode_message(&event, Envelope::Netconf)?;
            for warning in &encoded.warnings {
                tracing::warn!("a NETCONF notification cannot carry this warning: {warning}");
            }
            return Ok(document(String::from_utf8_lossy(&encoded.value)));
        }
    }
}
