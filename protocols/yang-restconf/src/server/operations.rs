//! Rpcs and actions (RFC 8040 3.6).

use http::StatusCode;
use yang_device::{Error, Model};
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{Encoder, Format, Message, MessageKind, Tree};

use super::documents;
use super::exchange::Exchange;
use super::reply::{Answer, Refusal, Reply};
use super::route::Target;
use crate::media::Media;

impl Exchange<'_> {
    pub async fn list_rpcs(&self) -> Answer {
        let model = self.session.endpoint().model().await?;
        let schema = model.schema();
        let top = schema[NodeId::ROOT].children.iter().copied();
        let rpcs = top.filter(|&node| schema[node].kind == NodeKind::Rpc);
        Ok(documents::operations(self.format()?, schema, rpcs))
    }

    pub async fn invoke(&self, model: &Model, target: &Target) -> Answer {
        let format = self.format()?;
        let (decoder, body) = match self.body.trim_ascii() {
            [] => (self.decoder(Format::Json), &[][..]),
            _ => (self.decoder(self.media()?.format()), &self.body[..]),
        };
        let decoder = decoder.operation(target.path.clone());
        let input = decoder.decode_message_tree(model.schema(), MessageKind::Input, body);
        let input = input.map_err(Refusal::of_input)?.value;
        let output = self.session.call(&input).await?;
        let mut warnings = output.warnings;
        if output.value.as_node().children().next().is_none() {
            return Ok(Reply::empty(StatusCode::NO_CONTENT).with_warnings(&warnings));
        }
        let mut message = Message::new(output.value);
        message.target = input.target;
        let written = Encoder::new(format).encode_restconf_body(&message);
        let written = written.map_err(|why| {
            let message =
                format_args!("the operation was carried out, but its output is lost: {why}");
            Error::outcome_unknown(message)
        })?;
        warnings.extend(written.warnings);
        Ok(Reply::of(Media::Data(format).name(), written.value).with_warnings(&warnings))
    }
}
