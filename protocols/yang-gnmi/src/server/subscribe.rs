//! When a subscription sends (gNMI 3.5).

use std::future::ready;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::stream::{self, BoxStream, SelectAll, StreamExt};
use prost::Message;
use tokio::sync::mpsc;
use tokio::time::{Instant, MissedTickBehavior};
use tonic::Status;
use yang_device::__private::Session;
use yang_device::{Error, ErrorKind};
use yang_runtime::{Content, Defaults, InstanceIdentifier};

use super::calls::{Answers, Caller, MOST_PATHS, Requests, check_extensions, stopping};
use super::selection::Terms;
use super::status::status_of;
use super::watch::{Extent, Watch};
use crate::proto::{
    ListMode, Request, Response, SubscribeRequest, SubscribeResponse, Subscription,
    SubscriptionList, SubscriptionMode,
};

const SHORTEST_INTERVAL: Duration = Duration::from_millis(20);
/// For a client that leaves the mode to us, if the device does not tell of its changes.
const USUAL_INTERVAL: Duration = Duration::from_secs(10);
/// How many messages wait for a client. Past that, the device is not read until it has taken some.
const QUEUED_MESSAGES: usize = 64;
/// How many changes are dealt with by one read, if they have piled up.
const CHANGES_AT_ONCE: usize = 1024;

/// Why a path is to be read.
enum Cause {
    Time(Extent),
    Changes(Vec<InstanceIdentifier>),
    Failure(Error),
}

type Causes = BoxStream<'static, Cause>;

struct Subscriber {
    caller: Arc<Caller>,
    session: Session,
    watches: Vec<Watch>,
    queue: mpsc::Sender<Vec<u8>>,
}

/// Checks the first request, and starts the task that sends.
pub(super) async fn start(caller: Arc<Caller>, mut requests: Requests) -> Result<Answers, Status> {
    let first: SubscribeRequest = requests.first(&caller.service).await?;
    check_extensions(&first.extension)?;
    let Some(Request::Subscribe(list)) = first.request else {
        return Err(Status::invalid_argument(
            "out of order: there is no subscription yet",
        ));
    };
    let mode = mode_of(&list)?;
    let session = caller.session(list.prefix.as_ref())?;
    let model = session.endpoint().model().await.map_err(status_of)?;
    let terms = Terms::new(model, list.prefix.clone(), list.encoding, &list.use_models)?;
    let defaults = match caller.is_explicit {
        true => Defaults::Explicit,
        false => Defaults::ReportAll,
    };
    let mut watches = Vec::new();
    let mut causes = SelectAll::new();
    for (index, subscription) in list.subscription.iter().enumerate() {
        let watch = Watch::new(terms.select(subscription.path.as_ref())?, defaults);
        if mode == ListMode::Stream {
            let own = causes_of(&session, &watch, subscription).await?;
            causes.push(own.map(move |cause| (index, cause)).boxed());
        }
        watches.push(watch);
    }
    let (queue, mut queued) = mpsc::channel(QUEUED_MESSAGES);
    let subscriber = Subscriber {
        caller,
        session,
        watches,
        queue,
    };
    let task = tokio::spawn(subscriber.run(mode, list.updates_only, requests, causes));
    let messages = stream::poll_fn(move |context| queued.poll_recv(context)).map(Ok);
    let failure = |ended: Result<Result<(), Status>, _>| {
        let ended = ended.unwrap_or_else(|_| Err(Status::internal("the subscription has failed")));
        ready(ended.err().map(Err))
    };
    Ok(messages
        .chain(task.into_stream().filter_map(failure))
        .boxed())
}

fn mode_of(list: &SubscriptionList) -> Result<ListMode, Status> {
    if !(1..=MOST_PATHS).contains(&list.subscription.len()) {
        let message = format!("a subscription needs from 1 to {MOST_PATHS} paths");
        return Err(Status::invalid_argument(message));
    }
    ListMode::try_from(list.mode).map_err(|_| unknown_mode())
}

fn unknown_mode() -> Status {
    Status::invalid_argument("the mode of the subscription is unknown")
}

/// Each time that one path of a stream is to be read again.
async fn causes_of(
    session: &Session,
    watch: &Watch,
    asked: &Subscription,
) -> Result<Causes, Status> {
    let mode = SubscriptionMode::try_from(asked.mode).map_err(|_| unknown_mode())?;
    let heartbeats = match asked.heartbeat_interval {
        0 => stream::empty().boxed(),
        nanoseconds => ticks(interval(nanoseconds)?, Extent::All),
    };
    let own = match mode {
        SubscriptionMode::Sample if !asked.suppress_redundant => {
            return Ok(ticks(interval(asked.sample_interval)?, Extent::All));
        }
        SubscriptionMode::Sample => ticks(interval(asked.sample_interval)?, Extent::Changes),
        SubscriptionMode::TargetDefined if asked.sample_interval != 0 => {
            return Err(Status::invalid_argument(
                "only the mode SAMPLE takes a sample_interval",
            ));
        }
        _ => match changes(session, watch).await {
            Ok(changes) => changes,
            Err(error) if error.kind() != ErrorKind::Unsupported => return Err(status_of(error)),
            Err(_) if mode == SubscriptionMode::TargetDefined => ticks(USUAL_INTERVAL, Extent::All),
            Err(error) => {
                let message = format!("{}; subscribe with the mode SAMPLE", error.message());
                return Err(status_of(Error::unsupported(message)));
            }
        },
    };
    Ok(stream::select(own, heartbeats).boxed())
}

fn interval(nanoseconds: u64) -> Result<Duration, Status> {
    match Duration::from_nanos(nanoseconds) {
        Duration::ZERO => Ok(SHORTEST_INTERVAL),
        interval if interval >= SHORTEST_INTERVAL => Ok(interval),
        interval => Err(Status::invalid_argument(format!(
            "an interval is in nanoseconds, and {interval:?} is below the least of {SHORTEST_INTERVAL:?}"
        ))),
    }
}

fn ticks(period: Duration, extent: Extent) -> Causes {
    let mut interval = tokio::time::interval_at(Instant::now() + period, period);
    interval.set_missed_tick_behavior(MissedTickBehavior::Skip);
    let tick = move |context: &mut std::task::Context<'_>| {
        interval
            .poll_tick(context)
            .map(|_| Some(Cause::Time(extent)))
    };
    stream::poll_fn(tick).boxed()
}

async fn changes(session: &Session, watch: &Watch) -> Result<Causes, Error> {
    let events = session
        .changes(&watch.selection.request(Content::All))
        .await?;
    let ended = Error::unreachable("the device no longer tells of its changes");
    let events = events
        .chain(stream::iter([Err(ended)]))
        .ready_chunks(CHANGES_AT_ONCE);
    let cause = |events: Vec<_>| match Result::<Vec<Vec<_>>, _>::from_iter(events) {
        Ok(paths) => Cause::Changes(paths.concat()),
        Err(error) => Cause::Failure(error),
    };
    Ok(events.map(cause).boxed())
}

/// The causes of all paths, each with the position of its path.
type AllCauses = SelectAll<BoxStream<'static, (usize, Cause)>>;

impl Subscriber {
    async fn run(
        mut self,
        mode: ListMode,
        updates_only: bool,
        requests: Requests,
        causes: AllCauses,
    ) -> Result<(), Status> {
        let service = self.caller.service.clone();
        let queue = self.queue.clone();
        let send = async {
            match (updates_only, mode) {
                (false, _) => self.send_all().await?,
                (true, ListMode::Stream) => self.start_silently().await?,
                (true, _) => self.send(Response::SyncResponse(true)).await?,
            }
            match mode {
                ListMode::Once => Ok(()),
                ListMode::Poll => self.answer_polls(requests).await,
                ListMode::Stream => self.stream(requests, causes).await,
            }
        };
        tokio::select! {
            ended = send => ended,
            () = queue.closed() => Ok(()),
            () = service.stopping() => Err(stopping()),
        }
    }

    /// Learns the values that later ones are compared with.
    async fn start_silently(&mut self) -> Result<(), Status> {
        for watch in &mut self.watches {
            watch
                .sample(&self.session, Extent::Changes)
                .await
                .map_err(status_of)?;
        }
        self.send(Response::SyncResponse(true)).await
    }

    async fn answer_polls(&mut self, mut requests: Requests) -> Result<(), Status> {
        while let Some(request) = requests.next::<SubscribeRequest>().await? {
            let Some(Request::Poll(_)) = request.request else {
                return Err(Status::invalid_argument("a subscription cannot be changed"));
            };
            self.send_all().await?;
        }
        Ok(())
    }

    async fn stream(
        &mut self,
        mut requests: Requests,
        mut causes: AllCauses,
    ) -> Result<(), Status> {
        let mut may_send_more = true;
        loop {
            let (index, cause) = tokio::select! {
                request = requests.next::<SubscribeRequest>(), if may_send_more => {
                    if request?.is_some() {
                        return Err(Status::invalid_argument("a stream cannot be changed or polled"));
                    }
                    may_send_more = false;
                    continue;
                }
                Some(cause) = causes.next() => cause,
                else => return Ok(()),
            };
            let is_affected = |path| self.watches[index].is_affected_by(path);
            let extent = match &cause {
                Cause::Time(extent) => *extent,
                Cause::Changes(paths) if paths.iter().any(is_affected) => Extent::Changes,
                Cause::Changes(_) => continue,
                Cause::Failure(error) => return Err(status_of(error.clone())),
            };
            self.send_one(index, extent).await?;
        }
    }

    async fn send_all(&mut self) -> Result<(), Status> {
        for index in 0..self.watches.len() {
            self.send_one(index, Extent::All).await?;
        }
        self.send(Response::SyncResponse(true)).await
    }

    async fn send_one(&mut self, index: usize, extent: Extent) -> Result<(), Status> {
        let sample = self.watches[index].sample(&self.session, extent);
        for notification in sample.await.map_err(status_of)? {
            self.send(Response::Update(notification)).await?;
        }
        Ok(())
    }

    async fn send(&self, response: Response) -> Result<(), Status> {
        let message = SubscribeResponse {
            response: Some(response),
            ..SubscribeResponse::default()
        };
        let patience = self.caller.service.limits().idle_time;
        let sent = self
            .queue
            .send_timeout(message.encode_to_vec(), patience)
            .await;
        sent.map_err(|_| Status::resource_exhausted("the client does not read its updates"))
    }
}
