//! Reading data.

use std::hash::RandomState;

use futures_util::{StreamExt, stream};
use http::header::ETAG;
use http::{HeaderValue, Method, StatusCode};
use yang_device::{Device, Error, Model, Read};
use yang_runtime::schema::{NodeId, NodeKind, Selector};
use yang_runtime::{
    Conflict, Content, DataTree, Diagnostic, InstanceIdentifier, Outcome, Schema, Tree,
};

use super::Connection;
use super::answer::Answer;
use super::transport::{PARALLEL_REQUESTS, Request};
use crate::warnings;

/// Every server has these. That a model lacks them is not worth a warning.
const SERVERS_OWN: [&str; 2] = ["ietf-yang-library", "ietf-restconf-monitoring"];

/// One resource, in a datastore that has nothing else.
pub struct Resource {
    pub data: Outcome<DataTree>,
    pub entity_tag: Option<HeaderValue>,
}

impl Connection {
    pub(super) async fn read_all(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        let model = self.model().await?;
        let mut paths: Vec<_> = (read.paths().iter())
            .map(|path| resource_for(model.schema(), path))
            .collect();
        paths.dedup();
        if paths.is_empty() || paths.iter().any(|path| path.steps().is_empty()) {
            paths = vec![InstanceIdentifier::root()];
        }
        let gets: Vec<_> = (paths.iter())
            .map(|path| self.get(&model, path, read.content()))
            .collect();
        let mut parts = stream::iter(gets).buffered(PARALLEL_REQUESTS);
        let mut all: Option<Outcome<DataTree>> = None;
        while let Some(part) = parts.next().await {
            let part = part?.data;
            match &mut all {
                None => all = Some(part),
                Some(all) => {
                    all.value.merge(&part.value, Conflict::Overwrite)?;
                    all.warnings.extend(part.warnings);
                }
            }
        }
        Ok(all.unwrap_or_else(|| Outcome::new(model.empty_tree())))
    }

    /// Gets the resource at `path`, or its parent if the server cannot give a whole list.
    pub(super) async fn get(
        &self,
        model: &Model,
        path: &InstanceIdentifier,
        content: Content,
    ) -> Result<Resource, Error> {
        let schema = model.schema();
        let mut path = path.clone();
        let mut answer = self.request_data(&path, content).await?;
        if matches!(answer.status.as_u16(), 400 | 405 | 501) && is_whole_list(schema, &path) {
            path = path.parent().unwrap_or_default();
            answer = self.request_data(&path, content).await?;
        }
        let is_absent = answer.status == StatusCode::NOT_FOUND && !path.steps().is_empty();
        if is_absent || answer.status == StatusCode::NO_CONTENT {
            return Ok(Resource {
                data: Outcome::new(model.empty_tree()),
                entity_tag: None,
            });
        }
        let answer = answer.checked(self.address(), Some(schema))?;
        // Taking that for "no data" could make a rollback delete what is there.
        if answer.is_blank() {
            return Err(answer.senseless(self.address(), "it is empty"));
        }
        let decoder = self.settings().decoder(answer.format());
        let decoder = match path.parent() {
            Some(parent) => decoder.parent(parent),
            None => decoder,
        };
        let decoded = decoder.decode_node(schema, NodeId::ROOT, &answer.body);
        let mut data = self.settings().accept(self.address(), decoded)?;
        data.warnings.retain(|warning| !is_of_servers_own(warning));
        data.warnings
            .extend(warnings::read(&answer.headers, schema));
        // Some servers ignore the parameter `content`.
        if content == Content::Config && data.value.config_digest(&RandomState::new()).has_state() {
            data.value = data.value.view(Content::Config)?;
        }
        let entity_tag = answer.headers.get(ETAG).cloned();
        Ok(Resource { data, entity_tag })
    }

    async fn request_data(
        &self,
        path: &InstanceIdentifier,
        content: Content,
    ) -> Result<Answer, Error> {
        let api = self.api().await?;
        let content = match content {
            Content::Config => Some("content=config"),
            Content::State => Some("content=nonconfig"),
            _ => None,
        };
        let url = self.url_of_data(path).await?;
        let request = |parameters: &[Option<&str>]| {
            let query = parameters
                .iter()
                .flatten()
                .copied()
                .collect::<Vec<_>>()
                .join("&");
            let mark = if query.is_empty() { "" } else { "?" };
            Request::new(Method::GET, format!("{url}{mark}{query}"), api.accept)
        };
        if api.adds_defaults {
            let explicit = request(&[content, Some("with-defaults=explicit")]);
            let answer = self.transport.send(&explicit).await?;
            // A server need not have every mode (RFC 8040 4.8.9).
            if answer.status != StatusCode::BAD_REQUEST {
                return Ok(answer);
            }
        }
        self.transport.send(&request(&[content])).await
    }

    pub(super) async fn url_of_data(&self, path: &InstanceIdentifier) -> Result<String, Error> {
        let root = &self.api().await?.root;
        let path = path.to_restconf().map_err(Error::unsupported)?;
        Ok(format!("{root}/data{}", path.trim_end_matches('/')))
    }
}

fn is_of_servers_own(warning: &Diagnostic) -> bool {
    let names = |module: &&str| warning.message().contains(module);
    warning.tag().starts_with("unknown-") && SERVERS_OWN.iter().any(names)
}

pub fn node_of(schema: &Schema, path: &InstanceIdentifier) -> NodeId {
    let nodes = schema.path_nodes(NodeId::ROOT, path);
    nodes
        .and_then(|mut nodes| nodes.pop())
        .unwrap_or(NodeId::ROOT)
}

fn is_whole_list(schema: &Schema, path: &InstanceIdentifier) -> bool {
    let kind = schema[node_of(schema, path)].kind;
    matches!(kind, NodeKind::List | NodeKind::LeafList)
        && path
            .steps()
            .last()
            .is_some_and(|it| it.selector == Selector::None)
}

/// The resource to get in order to learn what is set at `path`.
pub fn resource_for(schema: &Schema, path: &InstanceIdentifier) -> InstanceIdentifier {
    let mut steps = path.steps().to_vec();
    // A URL cannot name an entry by its position.
    if let Some(index) = steps.iter().position(|step| step.position().is_some()) {
        steps.truncate(index + 1);
        steps[index].selector = Selector::None;
    } else if !schema[node_of(schema, path)].defaults.is_empty() {
        // Asked for by name, a leaf that is not set gives its default (RFC 8040 3.5.4).
        steps.pop();
    }
    InstanceIdentifier::from_steps(steps)
}
