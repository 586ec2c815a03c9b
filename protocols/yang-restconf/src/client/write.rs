//! Edits and operations.

use std::borrow::Cow;

use http::{Method, StatusCode};
use yang_device::{Device, Error, Read};
use yang_runtime::__private::reported_errors;
use yang_runtime::schema::NodeKind;
use yang_runtime::{
    Content, DataTree, Edit, Encoder, Format, Message, MessageKind, Outcome, Schema, Tree,
};

use super::Connection;
use super::answer::Answer;
use super::discovery::JSON_OR_XML;
use super::read::node_of;
use super::transport::Request;
use crate::media::Media;
use crate::warnings;

const PATCH_ID: &str = "edit";

impl Connection {
    pub(super) async fn write(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let edit = match edit.is_beyond_yang_patch() {
            true => {
                let config = self.read_all(&Read::new(Content::Config)).await?;
                Cow::Owned(edit.against(&config.value)?)
            }
            false => Cow::Borrowed(edit),
        };
        match edit.changes() {
            [] => Ok(Outcome::new(())),
            _ if self.api().await?.has_yang_patch => self.send_patch(&edit).await,
            [change] => self.send_change(&edit, change).await,
            _ => Err(Error::unsupported(format_args!(
                "{} has no YANG Patch, so it takes one change at a time; a Client sends it those",
                self.address()
            ))),
        }
    }

    async fn send_patch(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let api = self.api().await?;
        // YANG Patch has no media type for CBOR.
        let format = Some(api.format)
            .filter(|it| it.is_text())
            .unwrap_or(Format::Json);
        let patch = Encoder::new(format).encode_yang_patch(edit, PATCH_ID)?;
        let request = Request::new(Method::PATCH, format!("{}/data", api.root), JSON_OR_XML);
        let request = request.with_body(Media::Patch(format), patch.value);
        let answer = self.transport.send(&request).await?;
        let mut outcome = self.outcome_of(&answer, edit.schema())?;
        let status = answer.document();
        let is_ok = status.is_some_and(|status| {
            let status = status.child("yang-patch-status");
            status.is_some_and(|it| it.child("ok").or(it.child("edit-status")).is_some())
        });
        if !is_ok && answer.status != StatusCode::NO_CONTENT {
            return Err(answer.senseless(self.address(), "it is no yang-patch-status"));
        }
        outcome.warnings.splice(..0, patch.warnings);
        Ok(outcome)
    }

    /// What the answer to a write says.
    pub(super) fn outcome_of(
        &self,
        answer: &Answer,
        schema: &Schema,
    ) -> Result<Outcome<()>, Error> {
        if !answer.status.is_success() || reported_errors(Some(schema), &answer.body).is_some() {
            return Err(answer.error(self.address(), Some(schema)));
        }
        if answer.status == StatusCode::ACCEPTED || !(answer.is_blank() || answer.has_data()) {
            let why = format_args!("{} does not say that it is done", answer.status);
            return Err(answer.senseless(self.address(), why));
        }
        let mut outcome = Outcome::new(());
        outcome.warnings = warnings::read(&answer.headers, schema);
        Ok(outcome)
    }

    pub(super) async fn invoke(
        &self,
        input: &Message<DataTree>,
    ) -> Result<Outcome<DataTree>, Error> {
        let api = self.api().await?;
        let model = self.model().await?;
        let schema = model.schema();
        let path = match schema[node_of(schema, &input.target)].kind {
            NodeKind::Rpc => format!("{}/operations{}", api.root, input.target.to_restconf()?),
            _ => self.url_of_data(&input.target).await?,
        };
        let mut request = Request::new(Method::POST, path, api.accept);
        let body = Encoder::new(api.format).encode_restconf_body(input)?;
        // An operation that has no input must get no body (RFC 8040 3.6.1).
        if input.body.as_node().children().next().is_some() {
            request = request.with_body(Media::Data(api.format), body.value);
        }
        let answer = self.transport.send(&request).await?;
        let answer = answer.checked(self.address(), Some(schema))?;
        let decoder = self.settings().decoder(answer.format());
        let bytes = if answer.is_blank() {
            &[]
        } else {
            &answer.body[..]
        };
        let decoded = decoder.operation(input.target.clone()).decode_message_tree(
            schema,
            MessageKind::Output,
            bytes,
        );
        let output = self.settings().accept(self.address(), decoded);
        let mut output = output.map_err(|error| match error.kind() {
            yang_device::ErrorKind::BadReply => Error::outcome_unknown(error.message()),
            _ => error,
        })?;
        output.warnings.extend(body.warnings);
        output
            .warnings
            .extend(warnings::read(&answer.headers, schema));
        Ok(output.map(|message| message.body))
    }
}
