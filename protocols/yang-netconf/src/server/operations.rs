//! Choosing what to do for an operation, and the small operations.

use yang_device::Error;
use yang_runtime::__private::text_element;
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{Decoder, Encoder, Envelope, Format, Message, MessageKind, Outcome};

use super::conversation::Conversation;
use super::refusal;
use super::reply::{Answer, ok};
use super::request::{Datastore, Request, about_element, bad_value, identity_in, missing};
use super::subscription::Subscriber;
use crate::names::{BASE, MONITORING, NMDA, NOTIFICATION, YANG};
use crate::xml::content_of;

impl Conversation {
    pub async fn carry_out(
        &mut self,
        request: &Request<'_>,
        subscriber: &mut Option<Subscriber>,
    ) -> Result<Answer, Error> {
        let operation = &request.operation;
        let plain = |result: Result<(), Error>| result.map(|()| ok(Outcome::new(())));
        match (operation.namespace(), operation.name()) {
            // An operation with no namespace is a common mistake, and can mean only one thing.
            (BASE | "", name) => match name {
                "get" => self.get(request).await,
                "get-config" => self.get_config(request).await,
                "edit-config" => self.edit_config(request).await.map(ok),
                "copy-config" => self.copy_config(request).await.map(ok),
                "delete-config" => Err(bad_value("target", "a datastore that can be deleted")),
                "validate" => plain(self.validate(request).await),
                "commit" => self.commit(request).await.map(ok),
                "cancel-commit" => plain(self.cancel_commit(request).await),
                "discard-changes" => plain(self.discard_changes(request).await),
                "lock" => plain(self.lock(request).await),
                "unlock" => plain(self.unlock(request).await),
                "close-session" => plain(self.close_session(request).await),
                "kill-session" => plain(self.kill_session(request).await),
                _ => Err(unknown_operation(name)),
            },
            (NMDA, "get-data") => self.get_data(request).await,
            (NMDA, "edit-data") => self.edit_data(request).await.map(ok),
            (MONITORING, "get-schema") => self.get_schema(request),
            (NOTIFICATION, "create-subscription") => {
                plain(self.subscribe(request, subscriber).await)
            }
            _ => self.call(request).await,
        }
    }

    async fn lock(&self, request: &Request<'_>) -> Result<(), Error> {
        request.allow(&["target"])?;
        let target = Datastore::writable(request.choice("target")?)?;
        let mut datastores = self.server.datastores.lock().await;
        datastores.lock(&self.session, target).await
    }

    async fn unlock(&self, request: &Request<'_>) -> Result<(), Error> {
        request.allow(&["target"])?;
        let target = Datastore::writable(request.choice("target")?)?;
        let mut datastores = self.server.datastores.lock().await;
        datastores.unlock(&self.session, target).await
    }

    async fn discard_changes(&self, request: &Request<'_>) -> Result<(), Error> {
        request.allow(&[])?;
        self.server.datastores.lock().await.discard(&self.session)
    }

    /// The locks are gone by the time that the client has the answer.
    async fn close_session(&mut self, request: &Request<'_>) -> Result<(), Error> {
        request.allow(&[])?;
        self.release().await;
        self.is_closing = true;
        Ok(())
    }

    async fn kill_session(&self, request: &Request<'_>) -> Result<(), Error> {
        request.allow(&["session-id"])?;
        self.session.check_may_write()?;
        let id = request.value::<u32>("session-id", "a number")?;
        let id = id.ok_or_else(|| missing("session-id"))?;
        let other = self.server.monitor.peer(id);
        let other = other.filter(|_| id != self.session.id());
        let other = other.ok_or_else(|| bad_value("session-id", "the id of another session"))?;
        tracing::info!(
            user = self.session.user().name(),
            session = id,
            "kill-session"
        );
        // Two sessions that kill each other must not wait for each other.
        tokio::select! {
            () = other.kill() => {}
            () = self.peer.killed() => {}
        }
        Ok(())
    }

    fn get_schema(&self, request: &Request<'_>) -> Result<Answer, Error> {
        request.allow(&["identifier", "version", "format"])?;
        let name = request.required("identifier")?.text.trim();
        let format = request.optional("format");
        let format = format.map_or(Some("yang"), |it| identity_in(it, MONITORING));
        let text = self.modules.text(name, request.text("version"), format)?;
        Ok(Outcome::new(text_element("data", Some(MONITORING), text)))
    }

    /// An rpc or action of the device.
    async fn call(&self, request: &Request<'_>) -> Result<Answer, Error> {
        let schema = self.modules.catalog.device.schema();
        let operation = &request.operation;
        let module = schema.module_by_namespace(operation.namespace());
        let node = module.and_then(|module| schema.child(NodeId::ROOT, module, operation.name()));
        let is_action = (operation.namespace(), operation.name()) == (YANG, "action");
        if !is_action && node.is_none_or(|node| schema[node].kind != NodeKind::Rpc) {
            return Err(unknown_operation(operation.name()));
        }
        let decoder = Decoder::new(Format::Xml);
        let input =
            decoder.decode_message_tree(schema, MessageKind::Input, request.text.as_bytes());
        let input = input?.value;
        let output = self.session.call(&input).await?;
        let mut warnings = output.warnings;
        let mut message = Message::new(output.value);
        message.target = input.target;
        let encoded = Encoder::new(Format::Xml).encode_message(&message, Envelope::Netconf);
        let encoded = encoded.map_err(|why| {
            let message = format_args!("it was carried out, but XML cannot hold its output: {why}");
            Error::new("operation-failed", message)
        })?;
        warnings.extend(encoded.warnings);
        let mut answer = Outcome::new(content_of(&encoded.value)?);
        answer.warnings = warnings;
        Ok(answer)
    }
}

fn unknown_operation(name: &str) -> Error {
    let message = format_args!("the server has no operation <{name}> in this namespace");
    about_element(refusal("operation-not-supported", message), name)
}
