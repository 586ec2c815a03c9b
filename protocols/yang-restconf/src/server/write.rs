//! `POST`, `PUT`, `DELETE` and the plain `PATCH` of data (RFC 8040 4.4 to 4.7).

use http::header::LOCATION;
use http::{Method, StatusCode};
use yang_device::__private::{Turn, nodes_at};
use yang_device::{Error, Model};
use yang_runtime::__private::members_of_entry;
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{
    ChangeKind, DataTree, Edit, Format, Insert, InstanceIdentifier, NodeRef, Schema, Tree,
};

use super::exchange::Exchange;
use super::reply::{Answer, Refusal, Reply};
use super::route::Target;
use crate::USUAL_ROOT;
use crate::media::Media;

impl Exchange<'_> {
    pub async fn write(&self, model: &Model, target: &Target) -> Answer {
        if target.is_whole_list(model.schema()) {
            return Err(Refusal::invalid(
                "a write must name one entry of a list or leaf-list, or their parent",
            ));
        }
        if self.request.method == Method::DELETE {
            return self.delete(model, target).await;
        }
        let format = match self.media()? {
            Media::Patch(_) => return self.yang_patch(model, target).await,
            Media::Data(format) => format,
        };
        let place = (self.parameters).place(model.schema(), &[self.base, USUAL_ROOT].concat())?;
        match self.request.method {
            Method::POST => self.post(model, target, format, place).await,
            Method::PUT if target.is_datastore() && place.is_some() => {
                Err(Refusal::invalid("a datastore cannot be inserted"))
            }
            Method::PUT if target.is_datastore() => self.put_datastore(model, format).await,
            Method::PUT => self.put(model, target, format, place).await,
            _ => self.merge(model, target, format).await,
        }
    }

    async fn post(
        &self,
        model: &Model,
        target: &Target,
        format: Format,
        place: Option<Insert>,
    ) -> Answer {
        let parent = self.decode_children(model, &target.path, format)?;
        let child = only_child(&parent)?;
        let path = child.path();
        let edit = edit_of(model, ChangeKind::Create, [child], place)?;
        let turn = self.begin(&target.path).await?;
        self.check_exists(model.schema(), target).await?;
        let reply = self.commit(&turn, edit, &path).await?;
        // The new resource is in the datastore that the URL names.
        let url = self.request.uri.path().trim_end_matches('/');
        let store = url.rsplitn(target.path.steps().len() + 1, '/').last();
        let location = [
            store.unwrap_or(url),
            &path.to_restconf().unwrap_or_default(),
        ]
        .concat();
        Ok(reply
            .with_status(StatusCode::CREATED)
            .with(LOCATION, self.url_of(&location)))
    }

    async fn put(
        &self,
        model: &Model,
        target: &Target,
        format: Format,
        place: Option<Insert>,
    ) -> Answer {
        let parent = target.path.parent().unwrap_or_default();
        let parent = self.decode_children(model, &parent, format)?;
        let edit = edit_of(
            model,
            ChangeKind::Replace,
            [only_target(&parent, target)?],
            place,
        )?;
        let turn = self.begin(&target.path).await?;
        let status = match self.is_set(&target.path).await? {
            true => StatusCode::NO_CONTENT,
            false => StatusCode::CREATED,
        };
        Ok(self
            .commit(&turn, edit, &target.path)
            .await?
            .with_status(status))
    }

    async fn put_datastore(&self, model: &Model, format: Format) -> Answer {
        let root = InstanceIdentifier::root();
        let new = self.decode_children(model, &root, format)?;
        let turn = self.begin(&root).await?;
        let edit = self.config_at(&root).await?.diff(&new)?;
        self.commit(&turn, edit, &root).await
    }

    async fn merge(&self, model: &Model, target: &Target, format: Format) -> Answer {
        let edit = self.merge_edit(model, target, format)?;
        let turn = self.begin(&target.path).await?;
        self.check_exists(model.schema(), target).await?;
        self.commit(&turn, edit, &target.path).await
    }

    fn merge_edit(&self, model: &Model, target: &Target, format: Format) -> Result<Edit, Refusal> {
        let schema = model.schema();
        let parent = target.path.parent().unwrap_or_default();
        let decoder = self.decoder(format).parent(parent);
        let error = match decoder.decode_tree(schema, &self.body) {
            Ok(data) if target.is_datastore() => {
                return edit_of(
                    model,
                    ChangeKind::Merge,
                    data.value.as_node().children(),
                    None,
                );
            }
            Ok(parent) => {
                let node = only_target(&parent.value, target)?;
                return edit_of(model, ChangeKind::Merge, [node], None);
            }
            Err(error) => error,
        };
        // The body may leave the keys of its entry to the URL, as in RFC 8040 4.6.1.
        let lacks_keys =
            schema[target.node].kind == NodeKind::List && error.tag() == "missing-element";
        let members = lacks_keys.then(|| members_of_entry(schema, target.node, format, &self.body));
        let members = members.flatten().ok_or_else(|| Refusal::of_input(error))?;
        let decoder = self.decoder(format).parent(target.path.clone());
        let data = decoder.decode_node(schema, NodeId::ROOT, &members);
        let data = data.map_err(Refusal::of_input)?.value;
        edit_of(model, ChangeKind::Merge, data.get(&target.path)?, None)
    }

    async fn delete(&self, model: &Model, target: &Target) -> Answer {
        let mut edit = Edit::new(&model.empty_tree());
        edit.delete(&target.path).map_err(Refusal::of_input)?;
        let warnings = self.begin(&target.path).await?.edit(edit).await?.warnings;
        Ok(Reply::empty(StatusCode::NO_CONTENT).with_warnings(&warnings))
    }

    /// The body, as an instance of the node at `parent`.
    fn decode_children(
        &self,
        model: &Model,
        parent: &InstanceIdentifier,
        format: Format,
    ) -> Result<DataTree, Refusal> {
        let decoder = self.decoder(format).parent(parent.clone());
        let decoded = decoder.decode_tree(model.schema(), &self.body);
        Ok(decoded.map_err(Refusal::of_input)?.value)
    }

    /// Keeps the server's other clients from writing, so that what is read from now on stays true.
    pub async fn begin(&self, path: &InstanceIdentifier) -> Result<Turn, Refusal> {
        let turn = self.session.turn().await?;
        self.check_preconditions(path).await?;
        Ok(turn)
    }

    async fn commit(&self, turn: &Turn, edit: Edit, resource: &InstanceIdentifier) -> Answer {
        let warnings = turn.edit(edit).await?.warnings;
        let reply = Reply::empty(StatusCode::NO_CONTENT).with_warnings(&warnings);
        Ok(self.with_new_version(reply, resource).await)
    }

    /// The write has been made, so it is a success even if the resource cannot be read again.
    pub async fn with_new_version(&self, reply: Reply, resource: &InstanceIdentifier) -> Reply {
        // Reading a whole datastore again is worth it only for a client that uses versions.
        if resource.steps().is_empty() && !self.is_conditional() {
            return reply;
        }
        match self.version_of(resource).await {
            Ok(version) => reply.with_all(version.headers(self.format().unwrap_or(Format::Json))),
            Err(_) => reply,
        }
    }

    async fn is_set(&self, path: &InstanceIdentifier) -> Result<bool, Error> {
        Ok(!nodes_at(&self.config_at(path).await?, path)?.is_empty())
    }

    /// A container without presence, and a leaf with a default, exist wherever their parent does.
    pub async fn check_exists(&self, schema: &Schema, target: &Target) -> Result<(), Refusal> {
        let is_implied = |node: NodeId| {
            let node = &schema[node];
            node.is_plain_container() || (node.kind == NodeKind::Leaf && !node.defaults.is_empty())
        };
        let nodes = schema.lineage(target.node);
        let Some(last) = nodes.iter().rposition(|&node| !is_implied(node)) else {
            return Ok(());
        };
        let steps = target.path.steps().iter().take(last + 1);
        let path = InstanceIdentifier::from_steps(steps.cloned().collect());
        if self.is_set(&path).await? {
            return Ok(());
        }
        let error = Error::new(
            "invalid-value",
            "this resource does not exist; PUT creates it",
        );
        Err(Refusal::of(StatusCode::NOT_FOUND, error.at(schema, &path)))
    }
}

fn only_child(parent: &DataTree) -> Result<NodeRef<'_>, Refusal> {
    let mut children = parent.as_node().children();
    match (children.next(), children.next()) {
        (Some(child), None) => Ok(child),
        _ => Err(Refusal::invalid("the body must hold exactly one resource")),
    }
}

fn only_target<'a>(parent: &'a DataTree, target: &Target) -> Result<NodeRef<'a>, Refusal> {
    let child = only_child(parent)?;
    if child.path() == target.path {
        return Ok(child);
    }
    let message = "the body must hold the resource that the URL names, with the same keys";
    let error = Error::stated("protocol", "invalid-value", message);
    Err(error.at(parent.schema(), &target.path).into())
}

fn edit_of<'a>(
    model: &Model,
    kind: ChangeKind,
    nodes: impl IntoIterator<Item = NodeRef<'a>>,
    place: Option<Insert>,
) -> Result<Edit, Refusal> {
    let mut edit = Edit::new(&model.empty_tree());
    for node in nodes {
        let pushed = edit.push_node(kind, &node, place.clone());
        pushed.map_err(Refusal::of_input)?;
    }
    Ok(edit)
}
