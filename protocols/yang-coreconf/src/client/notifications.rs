//! Observing an event stream.

use std::sync::Arc;

use futures_util::{StreamExt, stream};
use yang_device::{Error, Events, Model, Subscription};
use yang_runtime::instances::{Pair, read_pairs};
use yang_runtime::schema::NodeKind;
use yang_runtime::{DataTree, Format, Message, Outcome};

use super::peer::{Peer, failure};
use crate::coap::requester::Event;
use crate::coap::{Code, Request, Response};

type Item = Result<Message<DataTree>, Error>;

/// A stream with a name is the resource at that path.
pub(super) async fn subscribe(
    peer: Arc<Peer>,
    model: Model,
    subscription: &Subscription,
) -> Result<Events<Message<DataTree>>, Error> {
    let reached = peer.reach().await?;
    let path = match subscription.stream() {
        Some(name) => Some(name.to_owned()),
        None => peer.stream(&reached).await?,
    };
    let none = || Error::unsupported(format_args!("{} has no event stream", peer.address));
    let mut request = Request::new(Code::GET, &path.ok_or_else(none)?);
    request.observes = true;
    let mut ticket = reached.link.start(request);
    match ticket.next().await {
        // What the first response holds has happened before the subscription.
        Some(Event::Notification(_)) => {}
        Some(Event::Response(response)) if response.code.is_success() => {
            let address = &peer.address;
            return Err(Error::unsupported(format_args!(
                "{address} takes no observer"
            )));
        }
        other => return Err(ending(&peer, &model, other)),
    }
    let batches = stream::unfold(Some((ticket, peer, model)), |state| async {
        let (mut ticket, peer, model) = state?;
        Some(match ticket.next().await {
            Some(Event::Notification(response)) => {
                (read(&peer, &model, &response), Some((ticket, peer, model)))
            }
            other => (vec![Err(ending(&peer, &model, other))], None),
        })
    });
    Ok(Events::new(batches.flat_map(stream::iter)))
}

/// Why an observation is over.
fn ending(peer: &Peer, model: &Model, last: Option<Event>) -> Error {
    match last {
        Some(Event::Failed { why, .. }) => failure(&peer.address, &why),
        Some(Event::Response(response)) if !response.code.is_success() => {
            peer.refusal(model.schema(), Code::GET, &response)
        }
        Some(_) => Error::unreachable(format_args!("{} has ended the subscription", peer.address)),
        None => Error::new(
            "resource-denied",
            "the subscriber was too slow, and missed events",
        ),
    }
}

/// The events in one response, oldest first.
fn read(peer: &Peer, model: &Model, response: &Response) -> Vec<Item> {
    let schema = model.schema();
    let decoder = peer.settings().decoder(Format::CborSid);
    let read_one = |pair: &Pair<'_>| {
        let target = pair.identifier(schema).and_then(|it| it.known());
        let read =
            target.and_then(|it| pair.message(&decoder, schema, &it, NodeKind::Notification));
        let Outcome {
            value, warnings, ..
        } = peer.accept(read)?;
        warnings
            .iter()
            .for_each(|it| tracing::warn!("{}: {it}", peer.address));
        Ok(value)
    };
    let checked = peer.check_format(response, peer.dialect.instances);
    match checked.and_then(|()| peer.accept(read_pairs(schema, &response.body).map(Outcome::new))) {
        Ok(pairs) => pairs.value.iter().rev().map(read_one).collect(),
        Err(error) => vec![Err(error)],
    }
}
