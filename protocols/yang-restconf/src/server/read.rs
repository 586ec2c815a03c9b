//! `GET` and `HEAD` of data.

use http::StatusCode;
use hyper::body::Bytes;
use yang_device::__private::{Catalog, nodes_at};
use yang_device::{Error, Model, Read};
use yang_runtime::__private::ConfigDigest;
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{
    Content, DataTree, Defaults, Diagnostic, Encoder, Filter, Format, InstanceIdentifier, Outcome,
    Schema, Tree,
};

use super::body::Payload;
use super::exchange::Exchange;
use super::reply::{Answer, Refusal, Reply};
use super::route::{Store, Target, first_module};
use super::versions::digest_of;
use crate::datastore;
use crate::media::Media;

/// Freeing the tree of an answer with more bytes than this takes long enough to delay the answer.
const LARGE_ANSWER: usize = 1 << 20;

/// Each node that is left out of an answer costs another try at writing it.
const MAX_LEFT_OUT: usize = 16;

impl Exchange<'_> {
    /// Which part of a datastore is asked for. `None` if the datastore has no such part.
    fn content(&self, store: Store) -> Option<Content> {
        match self.parameters.content.unwrap_or(Content::All) {
            content if store.has_state() => Some(content),
            Content::State => None,
            _ => Some(Content::Config),
        }
    }

    /// The operational datastore has the defaults that are in use (RFC 8527 3.2.1).
    fn defaults(&self, store: Store) -> Defaults {
        match self.parameters.defaults.unwrap_or_default() {
            Defaults::Explicit if store == Store::Operational => Defaults::ReportAll,
            defaults => defaults,
        }
    }

    async fn fetch(
        &self,
        model: &Model,
        store: Store,
        path: &InstanceIdentifier,
        defaults: Defaults,
    ) -> Result<Outcome<DataTree>, Error> {
        let Some(content) = self.content(store) else {
            return Ok(Outcome::new(model.empty_tree()));
        };
        let read = Read::new(content).at(path.clone());
        self.session.read(&read, defaults).await
    }

    /// The digest of a tree that was fetched, if that has the configuration just as it is set.
    fn digest(&self, store: Store, defaults: Defaults, tree: &DataTree) -> Option<ConfigDigest> {
        let has_config = self.content(store).is_some_and(|it| it != Content::State);
        (has_config && defaults == Defaults::Explicit).then(|| digest_of(tree))
    }

    /// Reads a data resource of the device.
    pub async fn read(&self, model: &Model, store: Store, target: &Target) -> Answer {
        let format = self.format()?;
        let node = &model.schema()[target.node];
        let mut defaults = self.defaults(store);
        let mut read = self.fetch(model, store, &target.path, defaults).await?;
        // A leaf that is asked for by name gives the default that is in use (RFC 8040 3.5.4).
        if store == Store::Unified
            && !node.defaults.is_empty()
            && nodes_at(&read.value, &target.path)?.is_empty()
        {
            defaults = Defaults::ReportAll;
            read = Box::pin(self.fetch(model, store, &target.path, defaults)).await?;
        }
        let digest = self.digest(store, defaults, &read.value);
        let digest = digest.filter(|digest| node.config && !digest.is_unsure);
        let reply = self.represent(read, target, format)?;
        self.with_version(reply, &target.path, digest, format)
    }

    /// Reads a data resource of one of the server's own modules. All of those are state.
    pub async fn read_own(&self, catalog: &Catalog, store: Store, target: &Target) -> Answer {
        let tree = match self.content(store) {
            Some(Content::State | Content::All) => self.own_data(catalog, &target.path).await?,
            _ => catalog.own.empty_tree(),
        };
        let tree = tree.filtered(&Filter::restconf(target.path.clone(), None, None))?;
        self.represent(Outcome::new(tree), target, self.format()?)
    }

    /// Writes the resource that `read` has. Unless `fields` or `depth` cut it down, no node is copied.
    fn represent(&self, read: Outcome<DataTree>, target: &Target, format: Format) -> Answer {
        let absent = || {
            let error = Error::new("invalid-value", "there is no data at this path");
            Refusal::of(
                StatusCode::NOT_FOUND,
                error.at(read.value.schema(), &target.path),
            )
        };
        match nodes_at(&read.value, &target.path)?.len() {
            0 => return Err(absent()),
            2.. if format == Format::Xml => {
                return Err(Refusal::invalid(
                    "XML cannot hold several entries alone; ask for one, for their parent, or for JSON",
                ));
            }
            _ => {}
        }
        let mut warnings = read.warnings;
        let tree = self.pruned(read.value, &target.path, self.parameters.fields.as_deref())?;
        let holder = tree.into_holder_of(&target.path);
        let holder = holder.ok_or_else(|| Refusal::not_found("there is no data at this path"))?;
        let encoder = Encoder::new(format).parent(target.path.parent().unwrap_or_default());
        let written = encode(&encoder, holder, &target.path)?;
        warnings.extend(written.warnings);
        Ok(Reply::of(Media::Data(format).name(), written.value).with_warnings(&warnings))
    }

    fn pruned(
        &self,
        tree: DataTree,
        path: &InstanceIdentifier,
        fields: Option<&str>,
    ) -> Result<DataTree, Refusal> {
        match (fields, self.parameters.depth) {
            (None, None) => Ok(tree),
            (fields, depth) => tree
                .filtered(&Filter::restconf(path.clone(), fields, depth))
                .map_err(Refusal::of_input),
        }
    }

    /// Reads a whole datastore: the device's data, and the server's own beside it.
    pub async fn read_datastore(&self, catalog: &Catalog, store: Store) -> Answer {
        let format = self.format()?;
        let root = InstanceIdentifier::root();
        let defaults = self.defaults(store);
        let mut read = self.fetch(&catalog.device, store, &root, defaults).await?;
        let mut digest = self.digest(store, defaults, &read.value);
        if let Some(digest) = digest.as_mut().filter(|digest| digest.is_unsure) {
            // A datastore must have an entity-tag, and that must not be newer than the data.
            digest.hash = digest_of(&self.config_at(&root).await?).hash;
            read = self.fetch(&catalog.device, store, &root, defaults).await?;
        }
        catalog.remove_shadowed(&mut read.value)?;
        let has_state = self.content(store).is_some_and(|it| it != Content::Config);
        let mut trees = vec![(read.value, Owner::Device)];
        if has_state && format != Format::CborSid {
            trees.push((self.own_data(catalog, &root).await?, Owner::Server));
        }
        let mut parts = Vec::new();
        for (tree, owner) in trees {
            let fields = self.parameters.fields.as_deref();
            let tree = match fields.map(|fields| owner.share_of(fields, catalog)) {
                Some(None) => DataTree::new(owner.model(catalog).schema().clone()),
                fields => self.pruned(tree, &root, fields.flatten().as_deref())?,
            };
            let written = encode(&Encoder::new(format), tree, &root)?;
            read.warnings.extend(written.warnings);
            parts.push(written.value);
        }
        let payload = Payload::of(datastore::wrapped(format, parts));
        let reply =
            Reply::holding(Media::Data(format).name(), payload).with_warnings(&read.warnings);
        self.with_version(reply, &root, digest, format)
    }
}

/// Whose modules a top-level node is of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Device,
    Server,
}

impl Owner {
    fn model(self, catalog: &Catalog) -> &Model {
        match self {
            Self::Device => &catalog.device,
            Self::Server => &catalog.own,
        }
    }

    /// The part of the datastore's `fields` that is about its nodes, if there is one.
    fn share_of(self, fields: &str, catalog: &Catalog) -> Option<String> {
        let mut depth = 0_i32;
        let paths = fields.split(|it| {
            depth += i32::from(it == '(') - i32::from(it == ')');
            it == ';' && depth == 0
        });
        let is_the_servers = |path: &str| first_module(path).is_some_and(|it| catalog.is_own(it));
        let own: Vec<_> = paths
            .filter(|path| is_the_servers(path) == (self == Self::Server))
            .collect();
        (!own.is_empty()).then(|| own.join(";"))
    }
}

/// An encoder fails only where its encoding cannot carry the data, such as CBOR with no SIDs. State
/// below `target` that has no schema, and came in another encoding, is left out with a warning: one such
/// node must not keep a client from reading a whole device.
fn encode(
    encoder: &Encoder,
    mut tree: DataTree,
    target: &InstanceIdentifier,
) -> Result<Outcome<Bytes>, Refusal> {
    let mut left_out = Vec::new();
    let mut written = loop {
        let error = match encoder.encode(&tree) {
            Ok(written) => break written,
            Err(error) => error,
        };
        let cause = error.diagnostics().first();
        let path = cause.and_then(Diagnostic::instance).filter(|path| {
            path.steps().len() > target.steps().len() && is_untyped_state(tree.schema(), path)
        });
        if left_out.len() == MAX_LEFT_OUT
            || !path.is_some_and(|it| tree.remove(it).unwrap_or(false))
        {
            return Err(Refusal::of(StatusCode::NOT_ACCEPTABLE, error.into()));
        }
        left_out.extend(cause.map(|cause| {
            let message = format!("this is left out: {}", cause.message());
            cause.clone().with_message(message).into_warning()
        }));
    };
    written.warnings.splice(..0, left_out);
    if written.value.len() > LARGE_ANSWER {
        tokio::task::spawn_blocking(move || drop(tree));
    }
    Ok(written.map(Bytes::from))
}

fn is_untyped_state(schema: &Schema, path: &InstanceIdentifier) -> bool {
    let nodes = schema.path_nodes(NodeId::ROOT, path).unwrap_or_default();
    nodes.last().is_some_and(|&node| {
        matches!(schema[node].kind, NodeKind::Anydata | NodeKind::Anyxml) && !schema[node].config
    })
}
