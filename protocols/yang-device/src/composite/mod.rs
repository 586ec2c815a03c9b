//! Several devices as one.

mod ownership;
mod references;
mod write;

use std::fmt;
use std::sync::Arc;

use futures_util::future::{join_all, try_join_all};
use futures_util::stream::{self, StreamExt};
use yang_runtime::schema::NodeId;
use yang_runtime::{Conflict, DataTree, Edit, InstanceIdentifier, Message, Outcome, Tree};

use self::ownership::Ownership;
use self::references::References;
use crate::judge::{Standard, judge_input};
use crate::rebound::Rebound;
use crate::transaction::{Member, uninterrupted};
use crate::{
    Abilities, AnyDevice, Device, Error, ErrorKind, Events, Model, Read, Safeguards, Subscription,
    trees,
};

/// One device made of several, each of which owns some modules or top-level nodes.
///
/// A read goes to the devices that it needs, side by side. An edit is validated as a whole, with the
/// references from one device to another, and then happens on all devices or on none. A device that
/// is down fails only the requests that need it.
#[derive(Clone)]
pub struct Composite(Arc<Whole>);

struct Whole {
    model: Model,
    parts: Vec<Part>,
    ownership: Ownership,
    safeguards: Safeguards,
}

struct Part {
    member: Arc<Member>,
    /// The top-level data nodes that it owns, and their paths.
    tops: Vec<NodeId>,
    paths: Vec<InstanceIdentifier>,
    references: References,
}

/// Gathers the devices of a [`Composite`].
#[derive(Debug)]
#[must_use]
pub struct CompositeBuilder {
    model: Model,
    devices: Vec<(String, AnyDevice, Vec<String>)>,
    safeguards: Safeguards,
}

impl Composite {
    /// Starts to build a composite. `model` must have the modules of all its devices.
    pub fn builder(model: impl Into<Model>) -> CompositeBuilder {
        CompositeBuilder {
            model: model.into(),
            devices: Vec::new(),
            safeguards: Safeguards::new(),
        }
    }
}

impl CompositeBuilder {
    /// Adds a device. Each item of `owns` is the name of a module, or a top-level node such as
    /// `/ietf-system:system`. Errors and the journal know the device by `name`.
    pub fn device(
        mut self,
        name: impl Into<String>,
        device: impl Device,
        owns: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let owns = owns.into_iter().map(Into::into).collect();
        self.devices
            .push((name.into(), AnyDevice::new(device), owns));
        self
    }

    /// Replaces the default safeguards.
    pub fn safeguards(mut self, safeguards: Safeguards) -> Self {
        self.safeguards = safeguards;
        self
    }

    /// Makes the composite.
    ///
    /// It fails if two devices own the same node or have the same name, if the model lacks
    /// something that a device is to own, or if the journal cannot be opened.
    pub fn build(self) -> Result<Composite, Error> {
        let schema = self.model.schema();
        let claims = self
            .devices
            .iter()
            .map(|(name, _, owns)| (name.as_str(), &owns[..]));
        let claims: Vec<_> = claims.collect();
        for (position, (name, _)) in claims.iter().enumerate() {
            if name.is_empty() || claims[..position].iter().any(|(other, _)| other == name) {
                return Err(Error::setup(format_args!(
                    "each device needs a name of its own, and \"{name}\" is none"
                )));
            }
        }
        let ownership = Ownership::new(schema, &claims)?;
        let journal = self.safeguards.journal("composite")?;
        let is_unknown = |name: &String| claims.iter().all(|(own, _)| own != name);
        if let Some(name) = journal.devices().into_iter().find(is_unknown) {
            return Err(Error::setup(format_args!(
                "the journal has an unfinished edit of device {name}, which is no longer configured"
            )));
        }
        let part = |(position, (name, device, _)): (usize, (String, AnyDevice, _))| {
            let all = trees::top_level_paths(schema);
            let own = all.filter(|(node, _)| ownership.of_node(*node) == Some(position));
            let (tops, paths): (Vec<_>, _) = own.unzip();
            let device = Rebound::new(device, self.model.clone());
            Part {
                member: Member::new(&name, device, journal.clone()),
                references: References::of(schema, &tops),
                tops,
                paths,
            }
        };
        let parts = self.devices.into_iter().enumerate().map(part).collect();
        Ok(Composite(Arc::new(Whole {
            model: self.model,
            parts,
            ownership,
            safeguards: self.safeguards,
        })))
    }
}

impl Whole {
    /// Each device that `read` needs, and what to ask of it.
    fn split(&self, read: &Read) -> impl Iterator<Item = (&Part, Read)> {
        let schema = self.model.schema();
        self.parts
            .iter()
            .enumerate()
            .filter_map(move |(position, part)| {
                let is_own = |path: &&_| self.ownership.of_path(schema, path) == Some(position);
                let paths: Vec<_> = match read.paths() {
                    [] => part.paths.clone(),
                    paths => paths.iter().filter(is_own).cloned().collect(),
                };
                let is_needed = !paths.is_empty();
                is_needed.then(|| {
                    (
                        part,
                        paths.into_iter().fold(Read::new(read.content()), Read::at),
                    )
                })
            })
    }
}

impl Part {
    async fn read(&self, read: Read) -> Result<Outcome<DataTree>, Error> {
        self.member.roll_back_for_reader().await;
        let mut outcome = self.named(self.member.device.read(&read).await)?;
        // It may have nodes that another device owns.
        outcome.value = trees::narrow(outcome.value, read.paths())?;
        Ok(outcome)
    }

    fn named<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        result.map_err(|error| error.of_device(&self.member.name))
    }
}

/// The events of all of `streams`. It ends when one of them does, as events would be missing.
fn joined<T: Send + 'static>(streams: Vec<Events<T>>) -> Events<T> {
    let marked = streams
        .into_iter()
        .map(|it| it.map(Some).chain(stream::iter([None])));
    let all = stream::select_all(marked);
    Events::new(all.scan((), |(), event| std::future::ready(event)))
}

impl Device for Composite {
    async fn model(&self) -> Result<Model, Error> {
        Ok(self.0.model.clone())
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        let reads: Vec<_> = self
            .0
            .split(read)
            .map(|(part, read)| part.read(read))
            .collect();
        let mut outcomes = try_join_all(reads).await?.into_iter();
        let first = outcomes.next();
        let mut whole = first.unwrap_or_else(|| Outcome::new(self.0.model.empty_tree()));
        for outcome in outcomes {
            whole.value.merge(&outcome.value, Conflict::Overwrite)?;
            whole.warnings.extend(outcome.warnings);
        }
        Ok(whole)
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let whole = self.0.clone();
        let edit = edit.clone();
        uninterrupted(async move { whole.write(&edit).await }).await
    }

    async fn call(&self, input: &Message<DataTree>) -> Result<Outcome<DataTree>, Error> {
        let owner = self
            .0
            .ownership
            .require(self.0.model.schema(), &input.target)?;
        let part = &self.0.parts[owner];
        if self.0.safeguards.standard != Standard::Unchecked {
            judge_input(self, input).await?;
        }
        part.named(part.member.device.call(input).await)
    }

    /// A device that is down is left out, and the first event is an error that says so.
    async fn notifications(
        &self,
        subscription: &Subscription,
    ) -> Result<Events<Message<DataTree>>, Error> {
        let subscribe = self
            .0
            .parts
            .iter()
            .map(async |part| part.named(part.member.device.notifications(subscription).await));
        let mut streams = Vec::new();
        let mut failures = Vec::new();
        for result in join_all(subscribe.collect::<Vec<_>>()).await {
            match result {
                Ok(events) => streams.push(events),
                Err(error) if error.kind() == ErrorKind::Unsupported => {}
                Err(error) => failures.push(error),
            }
        }
        if streams.is_empty() {
            let failure = failures.into_iter().reduce(Error::and);
            return Err(
                failure.unwrap_or_else(|| Error::unsupported("no device sends notifications"))
            );
        }
        Ok(Events::new(
            stream::iter(failures).map(Err).chain(joined(streams)),
        ))
    }

    async fn changes(&self, read: &Read) -> Result<Events<Vec<InstanceIdentifier>>, Error> {
        let mut streams = Vec::new();
        for (part, read) in self.0.split(read).collect::<Vec<_>>() {
            streams.push(part.named(part.member.device.changes(&read).await)?);
        }
        Ok(joined(streams))
    }

    /// It does not ask its devices, as that would wait for one that is down.
    async fn abilities(&self) -> Result<Abilities, Error> {
        Ok(Abilities {
            validates: true,
            notifies: true,
            confirms: false,
            reads_back: self.0.safeguards.reads_back,
        })
    }

    async fn lock(&self) -> Result<(), Error> {
        let all: Vec<_> = (0..self.0.parts.len()).collect();
        self.0.lock(&all).await.map(drop)
    }

    async fn unlock(&self) -> Result<(), Error> {
        for part in &self.0.parts {
            part.member.bare_turn().await.unlock().await;
        }
        Ok(())
    }
}

impl fmt::Debug for Composite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.0.parts.iter().map(|it| &it.member.name).collect();
        f.debug_tuple("Composite").field(&names).finish()
    }
}
