//! One change as a plain `POST`, `PUT`, `PATCH` or `DELETE`, for a server that has no YANG Patch.

use http::{HeaderValue, Method, StatusCode};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use yang_device::__private::nodes_at;
use yang_device::{Device, Error, Model};
use yang_runtime::schema::NodeId;
use yang_runtime::{
    Change, ChangeKind, Content, DataTree, Edit, Encoder, Format, Insert, InstanceIdentifier,
    Outcome, Schema, Tree,
};

use super::Connection;
use super::read::{Resource, node_of, resource_for};
use super::transport::Request;
use crate::datastore;
use crate::media::Media;

/// All but the unreserved characters of RFC 3986.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// One request that writes.
struct Write<'a> {
    method: Method,
    path: InstanceIdentifier,
    /// An instance of a parent, with its path, that holds only what is written.
    value: Option<(InstanceIdentifier, &'a DataTree)>,
    place: Option<&'a Insert>,
    if_match: Option<HeaderValue>,
}

impl<'a> Write<'a> {
    /// The request that makes `change` with this method.
    fn of(method: Method, change: &'a Change) -> Self {
        let parent = change.target().parent().unwrap_or_default();
        Self {
            path: match method {
                Method::POST => parent.clone(),
                _ => change.target().clone(),
            },
            method,
            value: change.value_in_parent().map(|value| (parent, value)),
            place: change.insert(),
            if_match: None,
        }
    }
}

impl Connection {
    /// `change` is the only one of `edit`.
    pub(super) async fn send_change(
        &self,
        edit: &Edit,
        change: &Change,
    ) -> Result<Outcome<()>, Error> {
        let model = self.model().await?;
        let misread_keys = Encoder::new(Format::Json).misread_paths(edit)?;
        let target = change.target();
        let written = match change.kind() {
            ChangeKind::Create => self.create(&model, change).await?,
            ChangeKind::Replace => {
                self.send_write(&model, Write::of(Method::PUT, change))
                    .await?
            }
            ChangeKind::Delete => {
                self.send_write(&model, Write::of(Method::DELETE, change))
                    .await?
            }
            _ => self.read_and_write(&model, edit, change).await?,
        };
        let mut outcome = match (written, change.kind()) {
            (Some(outcome), _) => outcome,
            (None, ChangeKind::Remove) => Outcome::new(()),
            (None, ChangeKind::Delete | ChangeKind::Move) => {
                let error = Error::new("data-missing", "the device does not have this node");
                return Err(error.at(model.schema(), target));
            }
            (None, _) => self.create_with_ancestors(&model, edit, change).await?,
        };
        outcome.warnings.extend(misread_keys);
        Ok(outcome)
    }

    async fn create(&self, model: &Model, change: &Change) -> Result<Option<Outcome<()>>, Error> {
        let target = change.target();
        match self
            .send_write(model, Write::of(Method::POST, change))
            .await
        {
            // RFC 8040 4.4.1 gives this tag to a resource that exists, but a full device has it too.
            Err(error) if error.tag() == "resource-denied" => {
                let resource = resource_for(model.schema(), target);
                match self.get(model, &resource, Content::Config).await {
                    Ok(old) if !nodes_at(&old.data.value, target)?.is_empty() => {
                        Err(Error::new("data-exists", error.message()).at(model.schema(), target))
                    }
                    _ => Err(error),
                }
            }
            result => result,
        }
    }

    /// No method merges, removes or moves whether or not its target exists, so that is read first.
    async fn read_and_write(
        &self,
        model: &Model,
        edit: &Edit,
        change: &Change,
    ) -> Result<Option<Outcome<()>>, Error> {
        let resource = resource_for(model.schema(), change.target());
        let old = self.get(model, &resource, Content::Config).await?;
        let exists = !nodes_at(&old.data.value, change.target())?.is_empty();
        let method = match (change.kind(), exists) {
            (ChangeKind::Remove | ChangeKind::Move, false) => return Ok(None),
            (ChangeKind::Remove, true) => Method::DELETE,
            (ChangeKind::Merge, false) => Method::POST,
            (ChangeKind::Merge | ChangeKind::Move, true) if change.insert().is_some() => {
                return self.put_in_new_place(model, change, old).await;
            }
            (ChangeKind::Merge, true) => Method::PATCH,
            _ => {
                return Err(Error::unsupported(format_args!(
                    "no method can make this: {edit}"
                )));
            }
        };
        self.send_write(model, Write::of(method, change)).await
    }

    /// Only a `PUT` moves an entry, and that replaces it. So the entry is sent back as it was read, which
    /// is safe only if all of it was read.
    async fn put_in_new_place(
        &self,
        model: &Model,
        change: &Change,
        old: Resource,
    ) -> Result<Option<Outcome<()>>, Error> {
        let schema = model.schema();
        let target = change.target();
        if !old.data.warnings.is_empty() || has_secrets(schema, node_of(schema, target)) {
            let message = "without YANG Patch an entry is moved by writing it again, and the device \
                           may not have shown all of this one";
            return Err(Error::unsupported(message).at(schema, target));
        }
        let mut config = old.data.value;
        let mut merge = Edit::new(&config);
        if let Some(value) = change.value() {
            merge.push_node(ChangeKind::Merge, &value, None)?;
        }
        config.apply(&merge)?;
        let mut replace = Edit::new(&config);
        if let Some(entry) = config.get(target)? {
            replace.push_node(ChangeKind::Replace, &entry, change.insert().cloned())?;
        }
        let Some(replacement) = replace.iter().next() else {
            return Ok(None);
        };
        // A weak tag never matches, and the tag of a parent is not the entry's.
        let is_usable = |tag: &HeaderValue| {
            !tag.as_bytes().starts_with(b"W/") && resource_for(schema, target) == *target
        };
        let write = Write {
            if_match: old.entity_tag.filter(is_usable),
            ..Write::of(Method::PUT, replacement)
        };
        self.send_write(model, write).await
    }

    /// The server has said that the target's parent does not exist. An edit makes the ancestors that it
    /// needs, which a patch of the whole datastore does too.
    async fn create_with_ancestors(
        &self,
        model: &Model,
        edit: &Edit,
        change: &Change,
    ) -> Result<Outcome<()>, Error> {
        let root = InstanceIdentifier::root();
        let parent = change.target().parent().unwrap_or_default();
        let above = self.get(model, &parent, Content::Config).await?.data.value;
        let not_found = || {
            let message = format_args!("{} answered {}", self.address(), StatusCode::NOT_FOUND);
            Error::new("invalid-value", message).at(model.schema(), change.target())
        };
        // If the parent is there after all, the server meant something else, such as the point.
        if !nodes_at(&above, &parent)?.is_empty() {
            return Err(not_found());
        }
        let mut data = model.empty_tree();
        data.apply(edit)?;
        let write = Write {
            method: Method::PATCH,
            path: root.clone(),
            value: Some((root, &data)),
            place: None,
            if_match: None,
        };
        self.send_write(model, write).await?.ok_or_else(not_found)
    }

    /// `None` if the server says that the resource does not exist, and so has changed nothing.
    async fn send_write(
        &self,
        model: &Model,
        write: Write<'_>,
    ) -> Result<Option<Outcome<()>>, Error> {
        let api = self.api().await?;
        let url = self.url_of_data(&write.path).await? + &query_for(write.place)?;
        let is_of_datastore = write.path.steps().is_empty() && write.method != Method::POST;
        let mut request = Request::new(write.method, url, api.accept);
        request.if_match = write.if_match;
        let mut warnings = Vec::new();
        if let Some((parent, value)) = write.value {
            let body = Encoder::new(api.format).parent(parent).encode(value)?;
            warnings = body.warnings;
            let bytes = match is_of_datastore {
                true => datastore::wrapped(api.format, vec![body.value.into()]).concat(),
                false => body.value,
            };
            request = request.with_body(Media::Data(api.format), bytes);
        }
        let answer = self.transport.send(&request).await?;
        if answer.status == StatusCode::NOT_FOUND {
            return Ok(None);
        }
        let mut outcome = self.outcome_of(&answer, model.schema())?;
        outcome.warnings.splice(..0, warnings);
        Ok(Some(outcome))
    }
}

fn has_secrets(schema: &Schema, node: NodeId) -> bool {
    let node = &schema[node];
    node.sensitive
        || node
            .children
            .iter()
            .any(|&child| has_secrets(schema, child))
}

fn query_for(place: Option<&Insert>) -> Result<String, Error> {
    let (name, point) = match place {
        None => return Ok(String::new()),
        Some(Insert::First) => return Ok("?insert=first".to_owned()),
        Some(Insert::Last) => return Ok("?insert=last".to_owned()),
        Some(Insert::Before(point)) => ("before", point),
        Some(Insert::After(point)) => ("after", point),
        Some(other) => {
            return Err(Error::unsupported(format_args!(
                "no parameter says {other:?}"
            )));
        }
    };
    let point = point.to_restconf()?;
    let point = utf8_percent_encode(&point, RESERVED);
    Ok(format!("?insert={name}&point={point}"))
}
