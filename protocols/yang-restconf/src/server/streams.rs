//! Notifications as server-sent events (RFC 8040 6).

use std::future::ready;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use http::StatusCode;
use http::header::ACCEPT;
use hyper::body::Bytes;
use yang_device::{Error, Events, Service};
use yang_runtime::{DataTree, Encoder, Envelope, Filter, Format, Message, Query};

use super::body::Payload;
use super::exchange::{Exchange, entries};
use super::reply::{Answer, Refusal, Reply};
use crate::media::{self, EVENT_STREAM};

/// A quiet stream gets a comment this often. Writing it shows when the subscriber is gone, and keeps
/// proxies from closing the connection.
const HEARTBEAT: Duration = Duration::from_secs(30);
const COMMENT: Bytes = Bytes::from_static(b":\n\n");

impl Exchange<'_> {
    fn accepts_events(&self) -> bool {
        let mut accepted = entries(self.request, ACCEPT).map(media::essence).peekable();
        accepted.peek().is_none()
            || accepted.any(|name| [EVENT_STREAM, "text/*", "*/*"].contains(&name))
    }

    pub async fn subscribe(&self, format: Format) -> Answer {
        if !self.accepts_events() {
            let message = format_args!("Accept must allow {EVENT_STREAM}");
            return Err(Refusal::new(
                StatusCode::NOT_ACCEPTABLE,
                "invalid-value",
                message,
            ));
        }
        let model = self.session.endpoint().model().await?;
        let filter = self.parameters.filter.as_ref();
        let filter = filter.map(|xpath| Query::new(model.schema(), xpath));
        let subscriber = Subscriber {
            filter: filter
                .transpose()
                .map_err(Refusal::of_input)?
                .map(Filter::of_notifications),
            events: self.session.notifications().await?,
            service: self.server.service.clone(),
            format,
        };
        let events = stream::unfold(Some(subscriber), |subscriber| async {
            let mut subscriber = subscriber?;
            Some(match subscriber.next().await? {
                Ok(event) => (event, Some(subscriber)),
                Err(error) => (error_event(subscriber.format, &error), None),
            })
        });
        // Some clients show that they have subscribed only when the body starts.
        let events = stream::once(ready(COMMENT)).chain(events).boxed();
        Ok(Reply::holding(EVENT_STREAM, Payload::Events(events)))
    }
}

struct Subscriber {
    events: Events<Arc<Message<DataTree>>>,
    filter: Option<Filter>,
    format: Format,
    service: Service,
}

impl Subscriber {
    /// What is to be sent next. An error ends the subscription.
    async fn next(&mut self) -> Option<Result<Bytes, Error>> {
        let mut heartbeat = std::pin::pin!(tokio::time::sleep(HEARTBEAT));
        loop {
            let event = tokio::select! {
                event = self.events.next() => event?,
                () = &mut heartbeat => return Some(Ok(COMMENT)),
                () = self.service.stopping() => Err(Error::unreachable("the server is stopping")),
            };
            if let Some(written) = event.and_then(|it| self.write(&it)).transpose() {
                return Some(written);
            }
        }
    }

    /// `None` if the filter leaves it out.
    fn write(&self, message: &Message<DataTree>) -> Result<Option<Bytes>, Error> {
        if let Some(filter) = &self.filter
            && !message.passes(filter)?
        {
            return Ok(None);
        }
        let written = Encoder::new(self.format).encode_message(message, Envelope::Restconf)?;
        // A stream has no headers for each event, so its warnings are comments.
        let warnings = written.warnings.iter();
        let mut text: String = warnings
            .map(|it| field("", &format!("warning: {it}")))
            .collect();
        text += &field("data", &String::from_utf8_lossy(&written.value));
        Ok(Some((text + "\n").into()))
    }
}

/// A field of an event, which is repeated for each line of its value. With no name it is a comment.
fn field(name: &str, value: &str) -> String {
    let lines = value.split(['\n', '\r']);
    lines.map(|line| format!("{name}: {line}\n")).collect()
}

fn error_event(format: Format, error: &Error) -> Bytes {
    let errors = match format {
        Format::Xml => error.for_peer().to_restconf_xml(),
        _ => error.for_peer().to_restconf_json(),
    };
    format!("event: error\n{}\n", field("data", &errors)).into()
}
