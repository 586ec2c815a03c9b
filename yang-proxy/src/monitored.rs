//! Logging when a device is lost, and when it is back.

use std::sync::atomic::{AtomicBool, Ordering};

use yang_device::{
    Abilities, AnyDevice, Device, Error, ErrorKind, Events, Model, Read, Subscription,
};
use yang_runtime::{DataTree, Edit, InstanceIdentifier, Message, Outcome};

/// A connection that logs one line for each outage, however many requests fail in it.
pub struct Monitored {
    connection: AnyDevice,
    name: Option<String>,
    is_down: AtomicBool,
}

impl Monitored {
    pub fn new(connection: AnyDevice, name: Option<String>) -> Self {
        Self {
            connection,
            name,
            is_down: AtomicBool::new(false),
        }
    }

    /// For a request that the connection may answer from memory, so that success proves nothing.
    fn note_failure<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        if let Err(error) = &result
            && error.kind() == ErrorKind::Unreachable
            && !self.is_down.swap(true, Ordering::Relaxed)
        {
            tracing::warn!(
                device = self.name,
                "the device is unreachable: {}",
                error.message()
            );
        }
        result
    }

    /// For a request that always goes to the device.
    fn note_result<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        if result.is_ok() && self.is_down.swap(false, Ordering::Relaxed) {
            tracing::info!(device = self.name, "the device is reachable again");
        }
        self.note_failure(result)
    }
}

macro_rules! forward {
    ($($note:ident: fn $method:ident($($argument:ident: $type:ty)?) -> $output:ty;)*) => {$(
        async fn $method(&self $(, $argument: &$type)?) -> Result<$output, Error> {
            self.$note(self.connection.$method($($argument)?).await)
        }
    )*};
}

impl Device for Monitored {
    forward! {
        note_failure: fn model() -> Model;
        note_result: fn read(read: Read) -> Outcome<DataTree>;
        note_result: fn edit(edit: Edit) -> Outcome<()>;
        note_result: fn call(input: Message<DataTree>) -> Outcome<DataTree>;
        note_result: fn notifications(subscription: Subscription) -> Events<Message<DataTree>>;
        note_result: fn changes(read: Read) -> Events<Vec<InstanceIdentifier>>;
        note_failure: fn abilities() -> Abilities;
        note_failure: fn is_atomic(edit: Edit) -> bool;
        note_failure: fn lock() -> ();
        note_failure: fn unlock() -> ();
        note_result: fn propose(edit: Edit) -> Outcome<()>;
        note_result: fn confirm() -> ();
        note_result: fn cancel() -> ();
    }

    fn suggest_model(&self, model: &Model) {
        self.connection.suggest_model(model);
    }
}
