//! iPATCH, PUT, POST and DELETE on the datastore.

use yang_device::{Error, Read};
use yang_runtime::instances::{Target, Writer, read_datastore, read_pairs};
use yang_runtime::schema::NodeKind;
use yang_runtime::{
    Content, DataTree, Defaults, Edit, InstanceIdentifier, NodeRef, Outcome, Schema, Tree,
};

use super::reads::View;
use super::site::{Context, Refusal};
use crate::coap::{Code, Response};
use crate::dialect::DATA;
use crate::errors;

const CONFIGURATION: View = View {
    content: Content::Config,
    defaults: Defaults::Explicit,
};

impl Context {
    pub(super) async fn patch(&self, body: &[u8]) -> Result<Response, Refusal> {
        let schema = self.schema();
        let decoder = self.decoder();
        let mut edit = Edit::new(&self.model.empty_tree());
        for pair in read_pairs(schema, body)? {
            let target = pair.identifier(schema)?.known()?;
            let node = &schema[target.node];
            if !node.config || node.kind.is_operation() {
                return Err(not_configuration(schema, &target.path));
            }
            if !pair.is_absence(schema, &target) {
                self.log(&pair.add_to(&mut edit, &decoder, schema, &target)?.warnings);
            } else if schema.is_key(target.node) {
                let error = Error::new("missing-element", "a key cannot be removed from its entry");
                let error = error.map_first(|it| it.with_app_tag(Some("missing-key")));
                return Err(error.at(schema, &target.path).into());
            } else {
                edit.remove(&target.path)?;
            }
        }
        let mut names_a_whole_list = false;
        for change in &edit {
            names_a_whole_list |= Target::at(schema, change.target())?.is_whole_list(schema);
        }
        if !names_a_whole_list {
            let mut values = edit.iter().filter_map(|change| change.value());
            values.try_for_each(|value| check_is_configuration(&value))?;
            return Ok(self.done(Code::CHANGED, self.session.edit(edit).await?));
        }
        // No other protocol can name a whole list, so the device is told of its entries.
        let turn = self.session.turn().await?;
        let read = Read::new(Content::Config);
        let old = self.session.read(&read, Defaults::Explicit).await?.value;
        let mut new = old.clone();
        new.apply(&edit)?;
        check_is_configuration(&new.as_node())?;
        Ok(self.done(Code::CHANGED, turn.edit(old.diff(&new)?).await?))
    }

    pub(super) async fn put(&self, body: &[u8]) -> Result<Response, Refusal> {
        let new = self.read_configuration(body)?;
        self.replace_all(Code::CHANGED, &new).await
    }

    pub(super) async fn create(&self, body: &[u8]) -> Result<Response, Refusal> {
        let new = self.read_configuration(body)?;
        self.replace_all(Code::CREATED, &new).await
    }

    pub(super) async fn delete(&self) -> Result<Response, Refusal> {
        self.replace_all(Code::DELETED, &self.model.empty_tree())
            .await
    }

    fn read_configuration(&self, body: &[u8]) -> Result<DataTree, Refusal> {
        let tree = read_datastore(&self.decoder(), self.schema(), body)?.value;
        check_is_configuration(&tree.as_node())?;
        Ok(tree)
    }

    async fn replace_all(&self, success: Code, new: &DataTree) -> Result<Response, Refusal> {
        let turn = self.session.turn().await?;
        let old = self.datastore(CONFIGURATION).await?;
        if success == Code::CREATED && !self.model.empty_tree().diff(&old)?.is_empty() {
            let why = "the datastore is not empty; PUT replaces it";
            return Err(Error::new("data-exists", why).into());
        }
        Ok(self.done(success, turn.edit(old.diff(new)?).await?))
    }

    /// The response to an edit that was made. Its warnings, if any, are in the error structure.
    fn done(&self, code: Code, outcome: Outcome<()>) -> Response {
        match &outcome.warnings[..] {
            [] => Response::empty(code),
            warnings => Response::new(
                code,
                DATA,
                errors::write(self.schema(), warnings, self.room),
            ),
        }
    }

    pub(super) async fn call(&self, body: &[u8]) -> Result<Response, Refusal> {
        let schema = self.schema();
        let pairs = read_pairs(schema, body)?;
        let pair = match &pairs[..] {
            [only] => only,
            [] => return Err(Error::new("malformed-message", "no operation is named").into()),
            // An error must leave no effect, and nothing can undo the first if the second fails.
            _ => return Err(Error::unsupported("a request can invoke only one operation").into()),
        };
        let target = pair.identifier(schema)?.known()?;
        if !matches!(schema[target.node].kind, NodeKind::Rpc | NodeKind::Action) {
            let error = Error::unsupported("this is no rpc or action").at(schema, &target.path);
            return Err(Refusal::new(Code::METHOD_NOT_ALLOWED, error));
        }
        let input = pair.message(&self.decoder(), schema, &target, NodeKind::Input)?;
        let output = self.session.call(&input.value).await.map_err(|error| {
            error.map(|it| match (it.tag(), it.app_tag()) {
                ("missing-element", None) => it.with_app_tag(Some("missing-input-parameter")),
                _ => it,
            })
        })?;
        self.log(&output.warnings);
        let encoder = self.dialect.encoder();
        let mut writer = Writer::new(schema, &encoder);
        let written = writer
            .map(1)
            .identifier(&target)
            .and_then(|it| it.body(&target, &output.value));
        written.map_err(|why| {
            Error::outcome_unknown(format_args!(
                "it was invoked, but its output cannot be sent: {why}"
            ))
        })?;
        Ok(self.content(Code::CHANGED, self.dialect.instances, writer.finish()))
    }
}

fn not_configuration(schema: &Schema, path: &InstanceIdentifier) -> Refusal {
    let error = Error::new("invalid-value", "only configuration can be written");
    Refusal::new(Code::METHOD_NOT_ALLOWED, error.at(schema, path))
}

fn check_is_configuration(node: &NodeRef<'_>) -> Result<(), Refusal> {
    node.children()
        .try_for_each(|child| match child.schema()[child.node()].config {
            true => check_is_configuration(&child),
            false => Err(not_configuration(child.schema(), &child.path())),
        })
}
