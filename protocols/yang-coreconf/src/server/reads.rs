//! GET and FETCH on the datastore.

use std::collections::BTreeSet;

use yang_device::__private::{nodes_at, top_level_paths};
use yang_device::{Error, Read};
use yang_runtime::instances::{Identifier, Target, Writer, read_identifiers};
use yang_runtime::schema::{NodeId, SidItem};
use yang_runtime::{Content, DataTree, Defaults, InstanceIdentifier, Schema, Tree};

use super::site::{Context, Refusal, not_found};
use crate::coap::{Code, Response};
use crate::dialect::DATA;

/// What the parameters `c` and `d` ask for.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub content: Content,
    pub defaults: Defaults,
}

/// The top-level nodes with no SID. They are no part of the datastore that CORECONF shows.
fn unnumbered(schema: &Schema) -> impl Iterator<Item = (NodeId, InstanceIdentifier)> {
    top_level_paths(schema).filter(|(node, _)| schema.sids().sid(SidItem::Node(*node)).is_none())
}

pub(super) fn warn_of_unnumbered(schema: &Schema) {
    let modules = unnumbered(schema).map(|(node, _)| schema[schema[node].module].name.as_str());
    let modules = Vec::from_iter(modules.collect::<BTreeSet<_>>());
    if !modules.is_empty() {
        let names = modules.join(", ");
        tracing::warn!("CORECONF leaves out the data of these modules, which lacks SIDs: {names}");
    }
}

impl Context {
    /// The whole datastore, as far as CORECONF shows it.
    pub(super) async fn datastore(&self, view: View) -> Result<DataTree, Error> {
        let mut tree = self.read(&Read::new(view.content), view.defaults).await?;
        for (_, path) in unnumbered(self.schema()) {
            tree.remove(&path)?;
        }
        Ok(tree)
    }

    async fn read(&self, read: &Read, defaults: Defaults) -> Result<DataTree, Error> {
        let outcome = self.session.read(read, defaults).await?;
        self.log(&outcome.warnings);
        Ok(outcome.value)
    }

    pub(super) async fn get(&self, view: View) -> Result<Response, Refusal> {
        let body = self
            .dialect
            .encoder()
            .encode(&self.datastore(view).await?)?;
        Ok(self.content(Code::CONTENT, DATA, body))
    }

    pub(super) async fn get_node(&self, target: Target, view: View) -> Result<Response, Refusal> {
        let found = self.find(&[&target], view).await?;
        let nodes = nodes_at(found.tree_for(&target), &target.path)?;
        if nodes.is_empty() {
            return Err(not_found());
        }
        let encoder = self.dialect.encoder();
        let mut writer = Writer::new(self.schema(), &encoder);
        writer.map(1).sid(target.node)?.value(&target, &nodes)?;
        Ok(self.content(Code::CONTENT, DATA, writer.finish()))
    }

    pub(super) async fn fetch(&self, body: &[u8], view: View) -> Result<Response, Refusal> {
        let schema = self.schema();
        let identifiers = read_identifiers(schema, body)?;
        let targets = identifiers
            .iter()
            .filter_map(|identifier| match identifier {
                Identifier::Known(target) => Some(target),
                Identifier::Unknown(_) => None,
            });
        let targets: Vec<_> = targets.collect();
        if let Some(operation) = targets
            .iter()
            .find(|it| schema[it.node].kind.is_operation())
        {
            let error = Error::unsupported("only data can be fetched").at(schema, &operation.path);
            return Err(Refusal::new(Code::METHOD_NOT_ALLOWED, error));
        }
        let found = self.find(&targets, view).await?;
        let encoder = self.dialect.encoder();
        let mut writer = Writer::new(schema, &encoder);
        for identifier in &identifiers {
            match identifier {
                Identifier::Unknown(sid) => writer.map(1).number(*sid).null(),
                Identifier::Known(target) => {
                    let nodes = nodes_at(found.tree_for(target), &target.path)?;
                    writer.map(1).sid(target.node)?.value(target, &nodes)?
                }
            };
            // A short request can name a large node many times over.
            if targets.len() > 1 && writer.written().len() > LARGEST_FETCH {
                return Err(Error::new("too-big", "fetch these nodes one at a time").into());
            }
        }
        Ok(self.content(Code::CONTENT, self.dialect.instances, writer.finish()))
    }

    /// Reads all of `targets` from one state of the device.
    async fn find(&self, targets: &[&Target], view: View) -> Result<Found, Error> {
        let schema = self.schema();
        let read = targets
            .iter()
            .fold(Read::new(view.content), |read, it| read.at(it.path.clone()));
        let is_value = |target: &&&Target| !schema[target.node].kind.is_interior();
        let tree = match view.defaults {
            _ if targets.is_empty() => self.model.empty_tree(),
            Defaults::Trim => {
                // A leaf that is asked for by itself has its default. Finding the defaults in use
                // takes the whole configuration, so that is read only if such a leaf is not set.
                let set = self.read(&read, Defaults::Explicit).await?;
                let lacks_default = |it: &&Target| {
                    schema[it.node].default_texts().len() > 0
                        && nodes_at(&set, &it.path).is_ok_and(|nodes| nodes.is_empty())
                };
                match targets.iter().any(lacks_default) {
                    true => self.read(&read, Defaults::ReportAll).await?,
                    false => set,
                }
            }
            all => self.read(&read, all).await?,
        };
        let trims = view.defaults == Defaults::Trim && targets.iter().any(|it| !is_value(&it));
        let trimmed = trims
            .then(|| tree.with_defaults(Defaults::Trim))
            .transpose()?;
        Ok(Found { tree, trimmed })
    }
}

/// The most bytes in the response to a FETCH of several nodes.
const LARGEST_FETCH: usize = 256 << 20;

struct Found {
    tree: DataTree,
    /// What containers and entries are taken from, if their defaults are to be left out.
    trimmed: Option<DataTree>,
}

impl Found {
    fn tree_for(&self, target: &Target) -> &DataTree {
        let is_interior = self.tree.schema()[target.node].kind.is_interior();
        self.trimmed
            .as_ref()
            .filter(|_| is_interior)
            .unwrap_or(&self.tree)
    }
}
