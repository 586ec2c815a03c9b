//! Notifications, from a stream of server-sent events (RFC 8040 6).

use std::collections::VecDeque;
use std::sync::Arc;

use futures_util::stream;
use http::Method;
use http_body_util::BodyExt;
use hyper::body::Incoming;
use yang_device::{Device, Error, Events, Model, Subscription};
use yang_runtime::__private::reported_errors;
use yang_runtime::{DataTree, Format, Message, MessageKind};

use super::Connection;
use super::link::explained;
use super::transport::{Request, Transport};
use crate::media::EVENT_STREAM;

impl Connection {
    pub(super) async fn subscribe(
        &self,
        subscription: &Subscription,
    ) -> Result<Events<Message<DataTree>>, Error> {
        let api = self.api().await?;
        let model = self.model().await?;
        let address = self.address();
        let name = subscription.stream().unwrap_or("NETCONF");
        let named = api.streams.iter().filter(|stream| stream.name == name);
        let wanted = Some(api.format)
            .filter(|it| it.is_text())
            .unwrap_or(Format::Json);
        let Some(stream) = named.min_by_key(|stream| stream.format != wanted) else {
            let message = format_args!("{address} has no stream {name:?}");
            return Err(match api.streams.is_empty() {
                true => Error::unsupported(message),
                false => Error::new("invalid-value", message),
            });
        };
        let request = Request::new(Method::GET, &stream.path, EVENT_STREAM);
        let body = self.transport.open_stream(&request).await?;
        let receiver = Receiver {
            body: body.map_err(|answer| answer.error(address, Some(model.schema())))?,
            splitter: Splitter::default(),
            transport: self.transport.clone(),
            model,
        };
        Ok(Events::new(stream::unfold(
            Some(receiver),
            |receiver| async {
                let mut receiver = receiver?;
                Some(match receiver.next_data().await {
                    Ok(data) => (receiver.decode(&data), Some(receiver)),
                    Err(end) => (Err(end), None),
                })
            },
        )))
    }
}

struct Receiver {
    body: Incoming,
    splitter: Splitter,
    transport: Arc<Transport>,
    model: Model,
}

impl Receiver {
    /// The data of the next event, or why there are no more.
    async fn next_data(&mut self) -> Result<Vec<u8>, Error> {
        let dialer = &self.transport.dialer;
        let address = &dialer.address;
        loop {
            if let Some(data) = self.splitter.events.pop_front() {
                // Our server ends a stream with an event that says why.
                return match reported_errors(Some(self.model.schema()), &data) {
                    Some(error) => Err(error.into()),
                    None => Ok(data),
                };
            }
            let limit = dialer.settings.reply_size;
            if self.splitter.line.len() + self.splitter.data.len() > limit {
                let message = format_args!("an event of {address} has more than {limit} bytes");
                return Err(Error::bad_reply(message));
            }
            let why = match self.body.frame().await {
                Some(Ok(frame)) => {
                    self.splitter.push(&frame.into_data().unwrap_or_default());
                    continue;
                }
                Some(Err(why)) => explained(&why),
                None => "the server closed it".to_owned(),
            };
            let message = format_args!("the event stream of {address} has ended: {why}");
            return Err(Error::unreachable(message));
        }
    }

    fn decode(&self, data: &[u8]) -> Result<Message<DataTree>, Error> {
        let dialer = &self.transport.dialer;
        let decoder = dialer.settings.decoder(Format::detect(data));
        let decoded =
            decoder.decode_message_tree(self.model.schema(), MessageKind::Notification, data);
        let outcome = dialer.settings.accept(&dialer.address, decoded)?;
        for warning in &outcome.warnings {
            tracing::warn!("in a notification of {}: {warning}", dialer.address);
        }
        Ok(outcome.value)
    }
}

/// Cuts the bytes of a stream into the data of its events. Their other fields mean nothing to RESTCONF.
#[derive(Default)]
struct Splitter {
    line: Vec<u8>,
    data: Vec<u8>,
    /// A line ends with CR, with LF, or with both.
    is_after_cr: bool,
    events: VecDeque<Vec<u8>>,
}

impl Splitter {
    fn push(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            match byte {
                b'\n' if self.is_after_cr => {}
                b'\n' | b'\r' => self.end_line(),
                _ => self.line.push(byte),
            }
            self.is_after_cr = byte == b'\r';
        }
    }

    fn end_line(&mut self) {
        // A stream may start with a byte-order mark.
        let line = self
            .line
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(&self.line);
        if let Some(value) = line.strip_prefix(b"data:") {
            self.data.extend(value.strip_prefix(b" ").unwrap_or(value));
            self.data.push(b'\n');
        } else if line.is_empty() {
            let data = std::mem::take(&mut self.data);
            self.events
                .extend((!data.trim_ascii().is_empty()).then_some(data));
        }
        self.line.clear();
    }
}
