//! Notifications (RFC 5277). Each subscription has a session of its own, as a device need not take
//! requests on a session that has subscribed.

use std::sync::Arc;

use futures_util::stream;
use yang_device::{Error, Events, Model, Subscription};
use yang_runtime::__private::{Outline, text_element};
use yang_runtime::schema::NodeId;
use yang_runtime::{DataTree, Format, Message, MessageKind};

use super::remote::Remote;
use super::session::{Failure, Session};
use super::ssh::Transport;
use crate::link::Broken;
use crate::names::NOTIFICATION;

/// The namespace of the notification that ends a subscription.
const STREAMS: &str = "urn:ietf:params:xml:ns:netmod:notification";

pub async fn subscribe(
    remote: &Arc<Remote>,
    model: Model,
    subscription: &Subscription,
) -> Result<Events<Message<DataTree>>, Error> {
    let session = remote.in_time(Session::open(remote, None)).await?;
    if !session.hello().has("notification:1.0") {
        session.close().await;
        let message = format_args!("{remote} sends no notifications");
        return Err(Error::unsupported(message));
    }
    let name = subscription.stream();
    let name = name.map_or_else(String::new, |name| text_element("stream", None, name));
    let request =
        format!("<create-subscription xmlns=\"{NOTIFICATION}\">{name}</create-subscription>");
    drop(session.order(&model, &request).await?);
    let feed = Feed {
        transport: session.into_transport().await,
        remote: remote.clone(),
        model,
    };
    Ok(Events::new(stream::unfold(feed, |mut feed| async {
        Some((feed.next().await?, feed))
    })))
}

struct Feed {
    /// `None` once the subscription has ended.
    transport: Option<Transport>,
    remote: Arc<Remote>,
    model: Model,
}

enum Arrival {
    Event,
    /// A model may have only some of the device's modules.
    NotInModel,
    End,
}

impl Feed {
    async fn next(&mut self) -> Option<Result<Message<DataTree>, Error>> {
        let failure = loop {
            match self.transport.as_mut()?.link.receive().await {
                Ok(message) => match self.classify(&message) {
                    Arrival::Event => return Some(self.decode(&message)),
                    Arrival::NotInModel => {}
                    Arrival::End => break Failure::ClosedAfter,
                },
                Err(Broken::Closed) => break Failure::ClosedAfter,
                Err(Broken::Framing(why)) => break Failure::Rubbish(why.to_string()),
            }
        };
        self.transport = None;
        Some(Err(failure.of_harmless_request(&self.remote)))
    }

    fn classify(&self, message: &[u8]) -> Arrival {
        let schema = self.model.schema();
        let text = String::from_utf8_lossy(message);
        let envelopes = Outline::parse(&text, 1).unwrap_or_default();
        let envelopes = envelopes.iter().filter(|it| it.name() == "notification");
        let mut children = envelopes.flat_map(|it| &it.children);
        let Some(event) = children.find(|it| it.name() != "eventTime") else {
            return Arrival::Event;
        };
        let module = schema.module_by_namespace(event.namespace());
        match module.and_then(|module| schema.child(NodeId::ROOT, module, event.name())) {
            _ if (event.namespace(), event.name()) == (STREAMS, "notificationComplete") => {
                Arrival::End
            }
            Some(_) => Arrival::Event,
            None => Arrival::NotInModel,
        }
    }

    fn decode(&self, message: &[u8]) -> Result<Message<DataTree>, Error> {
        let remote = &*self.remote;
        let decoder = remote.settings.decoder(Format::Xml);
        let schema = self.model.schema();
        let decoded = decoder.decode_message_tree(schema, MessageKind::Notification, message);
        let outcome = remote.settings.accept(remote, decoded)?;
        for warning in &outcome.warnings {
            tracing::debug!(device = %remote, "in a notification: {warning}");
        }
        Ok(outcome.value)
    }
}
