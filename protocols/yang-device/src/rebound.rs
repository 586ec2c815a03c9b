//! A device seen through another copy of its model.

use futures_util::StreamExt;
use yang_runtime::{
    DataTree, Decoder, Edit, Encoder, Envelope, Format, InstanceIdentifier, Message, MessageKind,
    Outcome,
};

use crate::{Abilities, AnyDevice, Device, Error, Events, Model, Read, Subscription};

const JSON: Format = Format::Json;

/// Trees of two schemas do not mix, even if both come from the same modules. So if the device
/// already has a model of its own, everything crosses as JSON. Usually it takes ours, at no cost.
pub(crate) struct Rebound {
    device: AnyDevice,
    model: Model,
}

impl Rebound {
    pub fn new(device: impl Device, model: Model) -> Self {
        device.suggest_model(&model);
        Self {
            device: AnyDevice::new(device),
            model,
        }
    }

    /// The device's model, unless it is ours.
    async fn other_model(&self) -> Result<Option<Model>, Error> {
        Ok(Some(self.device.model().await?).filter(|own| *own != self.model))
    }

    async fn its_edit(&self, edit: &Edit) -> Result<Option<Edit>, Error> {
        let Some(model) = self.other_model().await? else {
            return Ok(None);
        };
        let patch = encoder().encode_yang_patch(edit, "edit")?.value;
        let root = InstanceIdentifier::root();
        Ok(Some(Edit::from_yang_patch(
            &model.empty_tree(),
            &root,
            patch.as_bytes(),
        )?))
    }
}

fn encoder() -> Encoder {
    Encoder::new(JSON).annotate_unions(true)
}

fn rebind_message(
    message: &Message<DataTree>,
    kind: MessageKind,
    model: &Model,
) -> Result<Message<DataTree>, Error> {
    let bytes = encoder().encode_message(message, Envelope::Bare)?.value;
    let read = Decoder::new(JSON).decode_message_tree(model.schema(), kind, &bytes)?;
    let mut rebound = read.value;
    rebound.event_time = message.event_time.clone();
    Ok(rebound)
}

fn rebind_read(read: &Read, model: &Model) -> Result<Read, Error> {
    read.paths()
        .iter()
        .try_fold(Read::new(read.content()), |read, path| {
            Ok(read.at(InstanceIdentifier::from_restconf(
                model.schema(),
                &path.to_restconf()?,
            )?))
        })
}

impl Device for Rebound {
    async fn model(&self) -> Result<Model, Error> {
        Ok(self.model.clone())
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        let Some(model) = self.other_model().await? else {
            return self.device.read(read).await;
        };
        let theirs = self.device.read(&rebind_read(read, &model)?).await?;
        let bytes = encoder().encode(&theirs.value)?.value;
        // The device may have modules that we lack.
        let mut ours = Decoder::new(JSON)
            .lenient(true)
            .decode_tree(self.model.schema(), &bytes)?;
        ours.warnings.extend(theirs.warnings);
        Ok(ours)
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let rebound = self.its_edit(edit).await?;
        self.device.edit(rebound.as_ref().unwrap_or(edit)).await
    }

    async fn call(&self, input: &Message<DataTree>) -> Result<Outcome<DataTree>, Error> {
        let Some(model) = self.other_model().await? else {
            return self.device.call(input).await;
        };
        let mut message = rebind_message(input, MessageKind::Input, &model)?;
        let mut output = self.device.call(&message).await?;
        message.body = output.value;
        output.value = rebind_message(&message, MessageKind::Output, &self.model)?.body;
        Ok(output)
    }

    async fn notifications(
        &self,
        subscription: &Subscription,
    ) -> Result<Events<Message<DataTree>>, Error> {
        let events = self.device.notifications(subscription).await?;
        if self.other_model().await?.is_none() {
            return Ok(events);
        }
        let model = self.model.clone();
        Ok(Events::new(events.map(move |event| {
            rebind_message(&event?, MessageKind::Notification, &model)
        })))
    }

    async fn changes(&self, read: &Read) -> Result<Events<Vec<InstanceIdentifier>>, Error> {
        match self.other_model().await? {
            Some(model) => self.device.changes(&rebind_read(read, &model)?).await,
            None => self.device.changes(read).await,
        }
    }

    async fn abilities(&self) -> Result<Abilities, Error> {
        self.device.abilities().await
    }

    async fn is_atomic(&self, edit: &Edit) -> Result<bool, Error> {
        let rebound = self.its_edit(edit).await?;
        self.device
            .is_atomic(rebound.as_ref().unwrap_or(edit))
            .await
    }

    async fn lock(&self) -> Result<(), Error> {
        self.device.lock().await
    }

    async fn unlock(&self) -> Result<(), Error> {
        self.device.unlock().await
    }

    async fn propose(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let rebound = self.its_edit(edit).await?;
        self.device.propose(rebound.as_ref().unwrap_or(edit)).await
    }

    async fn confirm(&self) -> Result<(), Error> {
        self.device.confirm().await
    }

    async fn cancel(&self) -> Result<(), Error> {
        self.device.cancel().await
    }
}
