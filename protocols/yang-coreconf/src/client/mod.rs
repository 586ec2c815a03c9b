//! The client: a device that is reached over CORECONF.

mod link;
mod notifications;
mod patch;
mod peer;

use std::fmt;
use std::sync::Arc;

use yang_device::__private::{Address, ModuleSource, RemoteModel};
use yang_device::{Abilities, Device, Error, Events, Model, Options, Read, Subscription};
use yang_runtime::instances::{Target, Writer, read_datastore, read_pairs};
use yang_runtime::schema::{NodeId, NodeKind, SidItem};
use yang_runtime::{
    Content, DataTree, Defaults, Edit, Format, InstanceIdentifier, Message, Outcome, Schema, Tree,
};

use self::peer::Peer;
use crate::coap::{Code, Request, Response};
use crate::dialect::{DATA, check_has_sids};
use crate::errors;

/// Connects to the CORECONF server at a URL such as `coaps://identity@192.0.2.1`. The URL may have
/// [options](crate).
///
/// The datastore is found by discovery, unless the URL has its path. `coaps://` needs a
/// [key](Options::pre_shared_key). The server cannot send its modules, so give a model that has
/// SIDs, either in `options` or by making a `Client`.
pub async fn connect(url: &str, options: &Options) -> Result<Connection, Error> {
    let connection = Connection::new(url, options)?;
    // A model may still be suggested later.
    if let Ok(model) = connection
        .model
        .get(&NoModules(&connection.peer.address))
        .await
    {
        check_has_sids(&connection.peer.address, &model)?;
    }
    connection.peer.reach().await?;
    Ok(connection)
}

/// A CORECONF server as a [`Device`]. It connects again by itself whenever it has to.
///
/// CORECONF does not tell a value that is set to its default from one that is not set, so reads
/// leave out both.
pub struct Connection {
    peer: Arc<Peer>,
    model: RemoteModel,
}

/// CORECONF has no way to ask for a module.
struct NoModules<'a>(&'a Address);

impl ModuleSource for NoModules<'_> {
    async fn library(&self) -> Result<Vec<u8>, Error> {
        Err(Error::setup(format_args!(
            "{}: a CORECONF device cannot send its modules; give them and their SID files, with \
             `-p`, `-m` and `--sid` or with `Options::model`",
            self.0
        )))
    }

    async fn module(&self, name: &str, _: Option<&str>) -> Result<String, Error> {
        Err(Error::unsupported(format_args!("cannot ask for {name}")))
    }
}

impl Connection {
    /// Makes a connection without contacting the device, which may be down. It connects on its
    /// first request. [`connect`] describes the URL.
    pub fn new(url: &str, options: &Options) -> Result<Self, Error> {
        let peer = Peer::new(url, options)?;
        Ok(Self {
            model: RemoteModel::new(&peer.address, options),
            peer: Arc::new(peer),
        })
    }

    async fn get(&self, model: &Model, content: Content) -> Result<Outcome<DataTree>, Error> {
        let request = with_content(Request::new(Code::GET, ""), content);
        let response = self.peer.ask(model.schema(), request).await?;
        self.peer.check_format(&response, DATA)?;
        let decoder = self.peer.settings().decoder(Format::CborSid);
        (self.peer).accept(read_datastore(&decoder, model.schema(), &response.body))
    }

    async fn fetch(
        &self,
        model: &Model,
        targets: &[Target],
        content: Content,
    ) -> Result<Outcome<DataTree>, Error> {
        let schema = model.schema();
        let peer = &self.peer;
        let encoder = peer.dialect.encoder();
        let mut writer = Writer::new(schema, &encoder);
        for target in targets {
            writer.identifier(target)?;
        }
        let request = with_content(Request::new(Code::FETCH, ""), content);
        let request = request.with_body(peer.dialect.identifiers, writer.finish().value);
        let response = peer.ask(schema, request).await?;
        peer.check_format(&response, peer.dialect.instances)?;

        let pairs = peer
            .accept(read_pairs(schema, &response.body).map(Outcome::new))?
            .value;
        if pairs.len() != targets.len() {
            let counts = format!("it has {} values for {} nodes", pairs.len(), targets.len());
            return Err(peer.bad_reply(counts));
        }
        let decoder = peer.settings().decoder(Format::CborSid);
        let mut tree = model.empty_tree();
        let mut edit = Edit::new(&tree);
        let mut outcome = Outcome::new(());
        for (pair, target) in pairs.iter().zip(targets) {
            if pair.is_absence(schema, target) {
                continue;
            }
            if pair.sid(0) != schema.sids().sid(SidItem::Node(target.node)) {
                let path = schema.path(target.node);
                return Err(peer.bad_reply(format_args!("it has another node in place of {path}")));
            }
            let added = pair.add_to(&mut edit, &decoder, schema, target);
            outcome.warnings.extend(peer.accept(added)?.warnings);
        }
        tree.apply(&edit).map_err(|why| peer.bad_reply(why))?;
        // A server gives the default of a leaf that is asked for by itself.
        if targets
            .iter()
            .any(|it| schema[it.node].default_texts().len() > 0)
        {
            tree = tree.with_defaults(Defaults::Trim)?;
        }
        Ok(outcome.map(|()| tree))
    }

    fn read_output(
        &self,
        schema: &Arc<Schema>,
        target: &Target,
        response: &Response,
    ) -> Result<Outcome<DataTree>, Error> {
        let peer = &self.peer;
        // Some servers send nothing in place of an output that is `null`.
        let body = if response.body.is_empty() {
            &[0xF6][..]
        } else {
            &response.body
        };
        peer.check_format(response, peer.dialect.instances)?;
        let pairs = peer
            .accept(read_pairs(schema, body).map(Outcome::new))?
            .value;
        let own = schema.sids().sid(SidItem::Node(target.node));
        match &pairs[..] {
            [pair] if pair.sid(0).is_none_or(|sid| Some(sid) == own) => {
                let decoder = peer.settings().decoder(Format::CborSid);
                let output = pair.message(&decoder, schema, target, NodeKind::Output);
                Ok(peer.accept(output)?.map(|message| message.body))
            }
            _ => Err(peer.bad_reply("it is not the output of this operation")),
        }
    }
}

fn with_content(mut request: Request, content: Content) -> Request {
    match content {
        Content::Config => request.query.push("c=c".to_owned()),
        Content::State => request.query.push("c=n".to_owned()),
        _ => {}
    }
    request
}

/// The node to ask for in order to get `path`. `None` means the whole datastore.
///
/// No identifier names an entry of a leaf-list or of a list without keys. And only its parent surely
/// shows whether a node is there if its value can be `null`.
fn fetchable(schema: &Schema, path: &InstanceIdentifier) -> Result<Option<Target>, Error> {
    let target = Target::at(schema, path)?;
    let is_unkeyed = |node: &NodeId| {
        matches!(schema[*node].kind, NodeKind::List | NodeKind::LeafList)
            && schema[*node].keys.is_empty()
    };
    let above = match schema.lineage(target.node).iter().position(is_unkeyed) {
        Some(depth) => target
            .path
            .steps()
            .get(..=depth)
            .unwrap_or_default()
            .to_vec(),
        None if target.takes_null(schema) || schema[target.node].kind == NodeKind::Anyxml => {
            target.path.parent().unwrap_or_default().steps().to_vec()
        }
        None => return Ok(Some(target)),
    };
    if above.is_empty() {
        return Ok(None);
    }
    let above = Target::at(schema, &InstanceIdentifier::from_steps(above))?;
    Ok(Some(match is_unkeyed(&above.node) {
        true => above.whole_list(schema),
        false => above,
    }))
}

impl Device for Connection {
    async fn model(&self) -> Result<Model, Error> {
        let model = self.model.get(&NoModules(&self.peer.address)).await?;
        check_has_sids(&self.peer.address, &model).map(|()| model)
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        let model = self.model().await?;
        let targets = read
            .paths()
            .iter()
            .map(|path| fetchable(model.schema(), path));
        match targets.collect::<Result<Option<Vec<_>>, _>>()? {
            Some(targets) if !targets.is_empty() => {
                self.fetch(&model, &targets, read.content()).await
            }
            _ => self.get(&model, read.content()).await,
        }
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let model = self.model().await?;
        let schema = model.schema();
        let encoder = self.peer.dialect.encoder();
        let mut writer = Writer::new(schema, &encoder);
        match patch::what_to_read(edit)? {
            Some(read) => patch::write_against(&mut writer, edit, self.read(&read).await?.value)?,
            None => patch::write_plain(&mut writer, edit, model.empty_tree())?,
        }
        let mut outcome = writer.finish();
        let body = std::mem::take(&mut outcome.value);
        if !body.is_empty() {
            let request =
                Request::new(Code::IPATCH, "").with_body(self.peer.dialect.instances, body);
            let response = self.peer.ask(schema, request).await?;
            let warning = errors::read(schema, &response).map(|it| it.into_warning());
            outcome.warnings.extend(warning);
        }
        Ok(outcome.map(drop))
    }

    async fn call(&self, input: &Message<DataTree>) -> Result<Outcome<DataTree>, Error> {
        let model = self.model().await?;
        let schema = model.schema();
        let target = Target::at(schema, &input.target)?;
        let encoder = self.peer.dialect.encoder();
        let mut writer = Writer::new(schema, &encoder);
        writer
            .map(1)
            .identifier(&target)?
            .body(&target, &input.body)?;
        let Outcome {
            value, warnings, ..
        } = writer.finish();
        let request = Request::new(Code::POST, "").with_body(self.peer.dialect.instances, value);
        let response = self.peer.ask(schema, request).await?;
        let output = self.read_output(schema, &target, &response);
        let mut output = output.map_err(|error| Error::outcome_unknown(error.message()))?;
        output.warnings.extend(warnings);
        Ok(output)
    }

    async fn notifications(
        &self,
        subscription: &Subscription,
    ) -> Result<Events<Message<DataTree>>, Error> {
        notifications::subscribe(self.peer.clone(), self.model().await?, subscription).await
    }

    async fn abilities(&self) -> Result<Abilities, Error> {
        let reached = self.peer.reach().await?;
        let mut abilities = Abilities::default();
        abilities.notifies = self.peer.stream(&reached).await?.is_some();
        Ok(abilities)
    }

    fn suggest_model(&self, model: &Model) {
        self.model.suggest(model);
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let address = self.peer.address.to_string();
        f.debug_tuple("Connection").field(&address).finish()
    }
}
