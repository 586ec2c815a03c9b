//! A device whose type is not known.

use std::fmt;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use yang_runtime::{DataTree, Edit, InstanceIdentifier, Message, Outcome};

use crate::{Abilities, Device, Error, Events, Model, Read, Subscription};

/// Any [`Device`], for a program that chooses the protocol as it runs. Clones share the device.
#[derive(Clone)]
pub struct AnyDevice(Arc<dyn Erased>);

impl AnyDevice {
    /// Wraps `device`, and hides its type.
    pub fn new(device: impl Device) -> Self {
        Self(Arc::new(device))
    }
}

impl fmt::Debug for AnyDevice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyDevice").finish_non_exhaustive()
    }
}

/// A trait with async methods cannot be a trait object, so `Erased` repeats them with boxed futures.
macro_rules! erase {
    ($(fn $method:ident($($argument:ident: $type:ty)?) -> $output:ty;)*) => {
        trait Erased: Send + Sync {
            fn suggest_model(&self, model: &Model);
            $(fn $method<'a>(&'a self $(, $argument: &'a $type)?) -> BoxFuture<'a, Result<$output, Error>>;)*
        }

        impl<D: Device> Erased for D {
            fn suggest_model(&self, model: &Model) {
                Device::suggest_model(self, model);
            }
            $(fn $method<'a>(&'a self $(, $argument: &'a $type)?) -> BoxFuture<'a, Result<$output, Error>> {
                Box::pin(Device::$method(self $(, $argument)?))
            })*
        }

        impl Device for AnyDevice {
            fn suggest_model(&self, model: &Model) {
                Erased::suggest_model(&*self.0, model);
            }
            $(async fn $method(&self $(, $argument: &$type)?) -> Result<$output, Error> {
                Erased::$method(&*self.0 $(, $argument)?).await
            })*
        }

        /// So that a program can keep a device that it also serves.
        impl<D: Device> Device for Arc<D> {
            fn suggest_model(&self, model: &Model) {
                Device::suggest_model(&**self, model);
            }
            $(async fn $method(&self $(, $argument: &$type)?) -> Result<$output, Error> {
                Device::$method(&**self $(, $argument)?).await
            })*
        }
    };
}

erase! {
    fn model() -> Model;
    fn read(read: Read) -> Outcome<DataTree>;
    fn edit(edit: Edit) -> Outcome<()>;
    fn call(input: Message<DataTree>) -> Outcome<DataTree>;
    fn notifications(subscription: Subscription) -> Events<Message<DataTree>>;
    fn changes(read: Read) -> Events<Vec<InstanceIdentifier>>;
    fn abilities() -> Abilities;
    fn is_atomic(edit: Edit) -> bool;
    fn lock() -> ();
    fn unlock() -> ();
    fn propose(edit: Edit) -> Outcome<()>;
    fn confirm() -> ();
    fn cancel() -> ();
}
