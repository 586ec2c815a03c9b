//! The client's side of CoAP: taking responses and notifications.

use std::time::Instant;

use super::observation::{Mark, Observation};
use super::{Event, Exchange, Failure, Purpose, RequestId, Requester, UNDER_WAY};
use crate::coap::messenger::Stamp;
use crate::coap::{Code, Kind, Message, Response};

impl Requester {
    /// Takes an acknowledgement or a reset.
    pub(super) fn take_answer(&mut self, now: Instant, token: &[u8], answer: Message) {
        let is_ping = token.is_empty();
        if answer.code == Code::EMPTY && answer.kind == Kind::Acknowledgement && !is_ping {
            return;
        }
        let Some(mut exchange) = self.waiting_for(token).and_then(|it| self.remove(it)) else {
            return;
        };
        if is_ping {
            self.end(exchange.id, Event::Response(Response::default()));
        } else if answer.kind == Kind::Reset {
            exchange.transfer.is_delivered &= exchange.transfer.is_receiving();
            self.fail(&exchange, Failure::Reset);
        } else {
            self.take_response(now, exchange, answer);
        }
    }

    /// Takes a separate response or a notification.
    pub(super) fn take_separate(&mut self, now: Instant, message: Message) {
        let is_its = |(_, it): &(&RequestId, &Observation)| it.token == message.token;
        let observation = self.observations.iter().find(is_its);
        let observed = observation.filter(|(_, it)| it.is_established());
        let observed = observed.map(|(id, _)| *id);
        let waiting = self.waiting_for(&message.token);
        let is_expected = message.code.is_response() && (observed.is_some() || waiting.is_some());
        if !is_expected {
            return self
                .messenger
                .answer_empty(Stamp::of(&message), Kind::Reset);
        }
        if message.kind == Kind::Confirmable {
            (self.messenger).answer_empty(Stamp::of(&message), Kind::Acknowledgement);
        }
        if let Some(id) = observed {
            if let Some(position) = waiting
                && let Purpose::Renewal(earlier) = self.exchanges[position].purpose
            {
                if Mark::of(&message).is_some_and(|mark| mark.restarts(earlier)) {
                    return self.break_off(id, Failure::Forgotten);
                }
                // Once the renewal has an empty acknowledgement, any notification answers it.
                if !self.messenger.is_sending(&message.token) {
                    self.remove(position);
                }
            }
            self.take_notification(now, id, message);
        } else if let Some(exchange) = waiting.and_then(|position| self.remove(position)) {
            self.take_response(now, exchange, message);
        }
    }

    fn take_response(&mut self, now: Instant, mut exchange: Exchange, mut message: Message) {
        let id = exchange.id;
        self.echo = message.options.echo.clone().or(self.echo.take());
        let mark = Mark::of(&message);
        match (exchange.purpose, mark, self.observations.get_mut(&id)) {
            (Purpose::Deregistration, ..) => return,
            (Purpose::Renewal(earlier), Some(mark), Some(observation)) => {
                if mark.restarts(earlier) {
                    return self.fail(&exchange, Failure::Forgotten);
                }
                // A notification that has overtaken this answer is further on.
                if observation.mark == earlier {
                    observation.mark = mark;
                }
                return self.work_off_backlog(now, id);
            }
            (Purpose::Registration, Some(mark), Some(observation)) => {
                observation.advance(now, mark);
                exchange.purpose = Purpose::Notification;
                // The observation stands, so the request must not be sent anew.
                message.options.echo = None;
            }
            _ => {}
        }
        match exchange.transfer.take(message, self.settings.reply_size) {
            Err(why) => self.fail(&exchange, why),
            Ok(None) => {
                exchange.deadline = now + self.settings.timeout;
                let last_under_way = self.exchanges.len().min(UNDER_WAY - 1);
                self.exchanges.insert(last_under_way, exchange);
            }
            Ok(Some(response)) if exchange.purpose == Purpose::Notification => {
                self.events.push_back((id, Event::Notification(response)));
                self.work_off_backlog(now, id);
            }
            Ok(Some(response)) => self.end(id, Event::Response(response)),
        }
    }

    fn take_notification(&mut self, now: Instant, id: RequestId, message: Message) {
        let Some(observation) = self.observations.get_mut(&id) else {
            return;
        };
        if observation.is_full() {
            let why = Failure::BadResponse("notifications come faster than their blocks".into());
            return self.break_off(id, why);
        }
        if Mark::of(&message).is_none_or(|mark| observation.advance(now, mark)) {
            observation.backlog.push_back(message);
        }
        self.work_off_backlog(now, id);
    }

    /// Passes on the notifications that have come, until one needs more blocks.
    fn work_off_backlog(&mut self, now: Instant, id: RequestId) {
        while !self.is_busy(id)
            && let Some(mut transfer) = self.transfer_for(id)
            && let Some(message) =
                (self.observations.get_mut(&id)).and_then(|it| it.backlog.pop_front())
        {
            let is_last = message.options.observe.is_none() || !message.code.is_success();
            let purpose = if is_last {
                Purpose::Request
            } else {
                Purpose::Notification
            };
            match transfer.take_block(message, self.settings.reply_size) {
                Ok(None) => self.queue(now, id, purpose, transfer),
                Ok(Some(response)) if is_last => self.end(id, Event::Response(response)),
                Ok(Some(response)) => self.events.push_back((id, Event::Notification(response))),
                Err(why) => self.break_off(id, why),
            }
        }
    }
}
