//! Invoking an rpc or an action.

use yang_device::Error;
use yang_runtime::{DataTree, Encoder, Envelope, Format, Message, MessageKind, Outcome, Tree};

use super::Connection;
use super::session::{doubt_bad_reply, expect_child};
use crate::xml::content_of;

impl Connection {
    pub(super) async fn invoke(
        &self,
        input: &Message<DataTree>,
    ) -> Result<Outcome<DataTree>, Error> {
        check_leaves_session_alone(input)?;
        let remote = &*self.remote;
        let model = self.model.get(self).await?;
        // The session puts an `<rpc>` of its own around the operation.
        let message = input.clone().with_message_id("0");
        let request = Encoder::new(Format::Xml).encode_message(&message, Envelope::Netconf)?;
        let operation = content_of(&request.value)?;
        let reply = self.session().await?.request(&operation).await;
        let reply = reply.map_err(|failure| failure.of_write(remote))?;

        let decoder = remote.settings.decoder(Format::Xml);
        let decoder = decoder.operation(input.target.clone());
        let decoded = decoder.decode_message_tree(model.schema(), MessageKind::Output, &reply);
        let accepted = remote.settings.accept(remote, decoded);
        let mut output = accepted.map_err(doubt_bad_reply)?.map(|it| it.body);
        if output.value.as_node().children().next().is_none() && output.warnings.is_empty() {
            expect_child(remote, &reply, &["ok"]).map_err(doubt_bad_reply)?;
        }
        output.warnings.extend(request.warnings);
        Ok(output)
    }
}

/// NETCONF's own operations are rpcs of a device's model too. Those that act on the session or on
/// the configuration would get round the locks and the transactions of all who share the connection.
fn check_leaves_session_alone(input: &Message<DataTree>) -> Result<(), Error> {
    let [step] = input.target.steps() else {
        return Ok(());
    };
    let body = input.body.as_node();
    let acts_on_it = match (step.module(), step.name()) {
        ("ietf-netconf" | "yuma123-netconf", "copy-config") => {
            let target = body.child("target");
            target.and_then(|it| it.child("startup")).is_none()
        }
        ("ietf-netconf" | "yuma123-netconf", name) => !matches!(name, "get" | "get-config"),
        ("ietf-netconf-nmda", "edit-data")
        | ("ietf-netconf-partial-lock" | "yuma123-mysession", _)
        | ("notifications", "create-subscription")
        | ("ietf-subscribed-notifications", "establish-subscription") => true,
        _ => false,
    };
    match acts_on_it {
        true => Err(Error::unsupported(format_args!(
            "{} cannot be called, as it acts on the NETCONF session that the connection keeps",
            step.name()
        ))),
        false => Ok(()),
    }
}
