//! A device that is reached over gNMI.

mod channel;
mod mirror;
mod modules;
mod status;

use std::fmt;
use std::sync::Arc;

use futures_util::stream;
pub use mirror::{Mirror, Progress};
use yang_device::__private::{Address, RemoteModel};
use yang_device::{Abilities, Device, Error, Events, Model, Options, Read};
use yang_runtime::__private::updates::{Place, nameable};
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{
    Content, DataTree, Diagnostic, Edit, InstanceIdentifier, Outcome, Schema, Tree,
};

use self::channel::{Channel, Link};
use self::modules::Modules;
use self::status::{Effect, NOTHING_THERE, warnings_in};
use crate::grpc::{GET, SCHEMES, SET};
use crate::paths::{FullPath, Naming};
use crate::pattern::Pattern;
use crate::proto::{
    DataType, Encoding, GetRequest, GetResponse, Notification, Path, Response, SetRequest,
    SetResponse, Subscription, SubscriptionList, SubscriptionMode,
};
use crate::writer::is_sayable;
use crate::{Reader, Writer};

const URL_OPTIONS: &[&str] = &["tls", "server-name", "target", "origin", "encoding"];
/// Devices limit the paths of one Get.
const PATHS_AT_ONCE: usize = 64;
const LENIENT: Reader = Reader::new().lenient(true);

/// Connects to the gNMI device at a URL such as `gnmi://admin@192.0.2.1:9339`, and logs in.
///
/// | Option in the URL | Means |
/// |---|---|
/// | `tls=false` | Speaks plain text |
/// | `server-name=NAME` | Expects this name in the device's certificate, in place of the host |
/// | `target=NAME` | Chooses one of the devices behind the address |
/// | `origin=NAME` | Gives each path this origin |
/// | `encoding=json`, `json_ietf` or `proto` | Replaces the default: `json_ietf`, unless the device has only `json` |
pub async fn connect(url: &str, options: &Options) -> Result<Connection, Error> {
    let connection = Connection::new(url, options)?;
    connection.0.channel.link().await?;
    Ok(connection)
}

/// A gNMI server as a [`Device`]. It connects again by itself whenever it has to.
pub struct Connection(Arc<Shared>);

struct Shared {
    channel: Channel,
    model: RemoteModel,
    target: String,
    origin: String,
    encoding: Option<Encoding>,
}

impl Connection {
    /// Makes a connection without contacting the device, which may be down. It connects on its
    /// first request. [`connect`] describes the URL.
    pub fn new(url: &str, options: &Options) -> Result<Self, Error> {
        let address = Address::parse(url, SCHEMES, URL_OPTIONS)?.without_path()?;
        let encoding = match address.option::<String>("encoding")?.as_deref() {
            None => None,
            Some("json") => Some(Encoding::Json),
            Some("json_ietf") => Some(Encoding::JsonIetf),
            Some("proto") => Some(Encoding::Proto),
            Some(other) => {
                return Err(Error::setup(format_args!(
                    "{address}: the encoding is json, json_ietf or proto, not \"{other}\""
                )));
            }
        };
        Ok(Self(Arc::new(Shared {
            model: RemoteModel::new(&address, options),
            target: address.option("target")?.unwrap_or_default(),
            origin: address.option("origin")?.unwrap_or_default(),
            encoding,
            channel: Channel::new(address, options.settings())?,
        })))
    }

    fn prefix(&self) -> Option<Path> {
        (!self.0.target.is_empty()).then(|| Path {
            target: self.0.target.clone(),
            ..Path::default()
        })
    }

    fn encoding(&self, link: &Link) -> Encoding {
        self.0.encoding.unwrap_or(link.encoding)
    }

    /// What to ask for to get at least what `read` does.
    fn paths(&self, schema: &Schema, read: &Read) -> Result<Vec<Path>, Error> {
        let root = [InstanceIdentifier::root()];
        let paths = Some(read.paths())
            .filter(|it| !it.is_empty())
            .unwrap_or(&root);
        let path = |path| {
            let checked = schema.check_path(NodeId::ROOT, path)?;
            Ok(Path {
                origin: self.0.origin.clone(),
                ..Naming::Usual.path(schema, &nameable(schema, &checked))
            })
        };
        paths.iter().map(path).collect()
    }

    fn stream_of(&self, link: &Link, subscription: Vec<Subscription>) -> SubscriptionList {
        SubscriptionList {
            prefix: self.prefix(),
            subscription,
            encoding: self.encoding(link).into(),
            ..SubscriptionList::default()
        }
    }

    /// Judges what `LENIENT` has read. Unless the options are lenient, only an unknown node is no error.
    fn accept<T>(
        &self,
        applied: Result<Outcome<T>, yang_runtime::Error>,
    ) -> Result<Outcome<T>, Error> {
        let Channel {
            address, settings, ..
        } = &self.0.channel;
        let outcome = settings.accept(address, applied)?;
        // `accept` knows a flaw by its position in a document, and an update has none.
        match outcome
            .warnings
            .iter()
            .find(|it| !it.tag().starts_with("unknown-"))
        {
            Some(flaw) if !settings.lenient => Err(Effect::Reads.bad_answer(
                address,
                format_args!("it has a flaw that only a lenient connection takes: {flaw}"),
            )),
            _ => Ok(outcome),
        }
    }

    /// Adds the subtrees at `paths` to `read`. False if the device has nothing at one of them.
    async fn get(
        &self,
        paths: &[Path],
        content: Content,
        read: &mut Outcome<DataTree>,
    ) -> Result<bool, Error> {
        let channel = &self.0.channel;
        let link = channel.link().await?;
        let data_type = match content {
            Content::Config => DataType::Config,
            Content::State => DataType::State,
            _ => DataType::All,
        };
        let request = GetRequest {
            prefix: self.prefix(),
            path: paths.to_vec(),
            r#type: data_type.into(),
            encoding: self.encoding(&link).into(),
            ..GetRequest::default()
        };
        let reply = match channel
            .call::<GetResponse>(&link, GET, &request, Effect::Reads)
            .await
        {
            Err(error) if error.tag() == NOTHING_THERE => return Ok(false),
            reply => reply?,
        };
        if let Some(error) = reply.message.error.filter(|error| error.code != 0) {
            return Err(error.to_error(&channel.address, Effect::Reads));
        }
        read.warnings
            .extend(warnings_in(read.value.schema(), &reply.metadata));
        for mut notification in reply.message.notification {
            // An atomic one has only what its own path asked for, and must not undo the others.
            notification.atomic = false;
            let applied = self.accept(LENIENT.apply(&mut read.value, &notification))?;
            read.warnings.extend(applied.warnings);
        }
        Ok(true)
    }

    async fn set_request(
        &self,
        edit: &Edit,
        encoding: Encoding,
    ) -> Result<Outcome<SetRequest>, Error> {
        let base = match is_sayable(edit) {
            true => Outcome::new(self.model().await?.empty_tree()),
            false => self.read(&Read::new(Content::Config)).await?,
        };
        let mut written = Writer::new(encoding).set_request(edit, &base.value)?;
        let request = &mut written.value;
        check_keeps_skipped_nodes(edit.schema(), request, &base.warnings)?;
        request.prefix = self.prefix();
        let updates = request.replace.iter_mut().chain(&mut request.update);
        for path in updates
            .filter_map(|it| it.path.as_mut())
            .chain(&mut request.delete)
        {
            path.origin.clone_from(&self.0.origin);
        }
        Ok(written)
    }
}

/// A list that is written whole, as it was read, would lose what was skipped in reading it.
fn check_keeps_skipped_nodes(
    schema: &Schema,
    request: &SetRequest,
    skipped: &[Diagnostic],
) -> Result<(), Error> {
    for update in request.replace.iter().filter(|_| !skipped.is_empty()) {
        let place = FullPath::new(schema, None, update.path.as_ref())?.place(schema)?;
        let path = place.path();
        let is_inside = |flaw: &&Diagnostic| flaw.instance().is_some_and(|it| it.is_within(&path));
        if schema[place.node()].kind == NodeKind::List
            && place.is_collection(schema)
            && let Some(flaw) = skipped.iter().find(is_inside)
        {
            let message = format!(
                "gNMI can make this change only by replacing the whole list, which would lose data: {flaw}"
            );
            return Err(Error::unsupported(message).at(schema, &path));
        }
    }
    Ok(())
}

/// The paths at or below which a notification changes something that the schema has.
fn changed_paths(schema: &Schema, notification: &Notification) -> Vec<InstanceIdentifier> {
    let updated = notification
        .update
        .iter()
        .map(|update| update.path.as_ref());
    let paths = updated.chain(notification.delete.iter().map(Some));
    let fixed = |path| {
        let path = FullPath::new(schema, notification.prefix.as_ref(), path).ok()?;
        Some(Pattern::new(schema, path).ok()?.fixed)
    };
    let whole_prefix = notification.atomic.then_some(None);
    let places = paths.chain(whole_prefix).filter_map(fixed);
    places.map(|place: Place| place.path()).collect()
}

impl Device for Connection {
    async fn model(&self) -> Result<Model, Error> {
        let modules = Modules::of(self);
        let model = self.0.model.get(&modules).await;
        model.map_err(|error| modules.explain(error))
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        let model = self.model().await?;
        let paths = self.paths(model.schema(), read)?;
        let mut outcome = Outcome::new(model.empty_tree());
        for paths in paths.chunks(PATHS_AT_ONCE) {
            // One path with nothing at it fails the whole request.
            if !self.get(paths, read.content(), &mut outcome).await? && paths.len() > 1 {
                for path in paths.chunks(1) {
                    self.get(path, read.content(), &mut outcome).await?;
                }
            }
        }
        if read.content() == Content::Config {
            // Some devices send state whatever the type of the request is.
            outcome.value = outcome.value.view(Content::Config)?;
        }
        Ok(outcome)
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let channel = &self.0.channel;
        let encoding = self.encoding(&channel.link().await?);
        let mut written = self.set_request(edit, encoding).await?;
        let link = channel.link().await?;
        let reply = channel.call::<SetResponse>(&link, SET, &written.value, Effect::Writes);
        let reply = reply
            .await
            .map_err(|error| error.map(|it| it.resolved(edit.schema())))?;
        let of_changes = reply.message.response.iter().map(|result| &result.message);
        let mut errors = [&reply.message.message]
            .into_iter()
            .chain(of_changes)
            .flatten();
        if let Some(error) = errors.find(|error| error.code != 0) {
            return Err(error.to_error(&channel.address, Effect::Writes));
        }
        written
            .warnings
            .extend(warnings_in(edit.schema(), &reply.metadata));
        Ok(written.map(drop))
    }

    async fn changes(&self, read: &Read) -> Result<Events<Vec<InstanceIdentifier>>, Error> {
        let model = self.model().await?;
        let channel = &self.0.channel;
        let link = channel.link().await?;
        let on_change = |path| Subscription {
            path: Some(path),
            mode: SubscriptionMode::OnChange.into(),
            ..Subscription::default()
        };
        let paths = self.paths(model.schema(), read)?;
        let list = SubscriptionList {
            updates_only: true,
            ..self.stream_of(&link, paths.into_iter().map(on_change).collect())
        };
        let mut responses = channel.subscribe(&link, list).await?;
        // Only the sync shows that the device has taken the subscription.
        let sync = async {
            while !matches!(responses.next().await?, Some(Response::SyncResponse(_))) {}
            Ok(())
        };
        channel.in_time(Effect::Reads, sync).await?;
        let events = stream::unfold(Some((responses, model)), |state| async {
            let (mut responses, model) = state?;
            loop {
                let paths = match responses.next().await {
                    Ok(Some(Response::Update(sent))) => changed_paths(model.schema(), &sent),
                    Ok(_) => continue,
                    Err(error) => return Some((Err(error), None)),
                };
                if !paths.is_empty() {
                    return Some((Ok(paths), Some((responses, model))));
                }
            }
        });
        Ok(Events::new(events))
    }

    async fn abilities(&self) -> Result<Abilities, Error> {
        // As in the other protocols, asking shows whether the device is there.
        self.0.channel.link().await?;
        Ok(Abilities::default())
    }

    fn suggest_model(&self, model: &Model) {
        self.0.model.suggest(model);
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let address = self.0.channel.address.to_string();
        f.debug_tuple("Connection").field(&address).finish()
    }
}
