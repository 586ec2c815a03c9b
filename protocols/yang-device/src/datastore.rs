//! A device that is only its data.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::{fmt, io};

use yang_runtime::{
    Content, DataTree, Decoder, Edit, Encoder, Format, InstanceIdentifier, Message, Outcome, Tree,
};

use crate::judge::{Standard, judge, state_is_no_config};
use crate::{Abilities, Broadcast, Device, Error, Events, Model, Read, Subscription, files, trees};

type Handler = dyn Fn(&Message<DataTree>) -> Result<DataTree, Error> + Send + Sync;

/// A simulated device, in memory or in a file. It takes an edit only if the result is valid.
///
/// Put it in an `Arc` to keep using it while a server or a client has it too.
pub struct Datastore {
    store: Arc<Store>,
    validates: bool,
    handler: Option<Box<Handler>>,
    notifications: Broadcast<Message<DataTree>>,
}

struct Store {
    model: Model,
    /// A writer replaces a tree whole, so a reader never waits for one and never sees half an edit.
    config: RwLock<Arc<DataTree>>,
    state: RwLock<Arc<DataTree>>,
    /// Writers take turns by holding this.
    file: Mutex<Option<StoreFile>>,
    changes: Broadcast<Vec<InstanceIdentifier>>,
}

struct StoreFile {
    path: PathBuf,
    /// It was not empty when it was opened. It may then be from a device that breaks its own rules.
    had_config: bool,
    _claim: File,
}

impl Datastore {
    /// Makes an empty datastore in memory.
    pub fn new(model: impl Into<Model>) -> Self {
        let model = model.into();
        Self::holding(model.empty_tree(), model, None)
    }

    /// Opens a datastore that keeps its configuration in a file, as the JSON of RFC 7951. It starts
    /// empty if the file is missing or empty. If that configuration already breaks a rule, as a
    /// real device's may, edits need not mend it.
    ///
    /// Each edit is on the disk before it is acknowledged, and the file is whole whenever the
    /// process is killed. Opening fails if another `Datastore` has the file open, or if the file is
    /// not a configuration of `model`.
    pub fn open(model: impl Into<Model>, path: impl AsRef<Path>) -> Result<Self, Error> {
        let model = model.into();
        // A link must go on leading to the file after that has been replaced.
        let path = &path
            .as_ref()
            .canonicalize()
            .unwrap_or_else(|_| path.as_ref().to_owned());
        let claim = files::claim(path)?;
        let config = match std::fs::read(path) {
            Err(why) if why.kind() == io::ErrorKind::NotFound => model.empty_tree(),
            Err(why) => return Err(files::failure("read", path, why)),
            Ok(bytes) if bytes.is_empty() => model.empty_tree(),
            Ok(bytes) => {
                read_config(&model, &bytes).map_err(|why| files::failure("load", path, why))?
            }
        };
        let file = StoreFile {
            path: path.clone(),
            had_config: config.as_node().children().next().is_some(),
            _claim: claim,
        };
        Ok(Self::holding(config, model, Some(file)))
    }

    fn holding(config: DataTree, model: Model, file: Option<StoreFile>) -> Self {
        let store = Store {
            config: RwLock::new(Arc::new(config)),
            state: RwLock::new(Arc::new(model.empty_tree())),
            model,
            file: Mutex::new(file),
            changes: Broadcast::new(),
        };
        Self {
            store: Arc::new(store),
            validates: true,
            handler: None,
            notifications: Broadcast::new(),
        }
    }

    /// Sets whether the datastore checks the rules across nodes, such as `must` and leafrefs. The
    /// default is `true`.
    ///
    /// Turn this off for a part of a [`Composite`](crate::Composite) whose references lead to other
    /// parts. The composite then validates the whole.
    #[must_use]
    pub fn validate(mut self, validate: bool) -> Self {
        self.validates = validate;
        self
    }

    /// Sets the function that answers rpcs and actions. It gets the input, once that is validated,
    /// and gives the output.
    ///
    /// Without such a function, each call fails with `operation-not-supported`.
    #[must_use]
    pub fn on_call(
        mut self,
        handler: impl Fn(&Message<DataTree>) -> Result<DataTree, Error> + Send + Sync + 'static,
    ) -> Self {
        self.handler = Some(Box::new(handler));
        self
    }

    /// Replaces all state data by the state data in `data`, which is a whole datastore. Any
    /// configuration in `data` is ignored.
    ///
    /// State is never saved to the file. This fails if `data` has another schema.
    pub fn set_state(&self, data: &impl Tree) -> Result<(), Error> {
        let new = Arc::new(data.to_tree().view(Content::State)?);
        // This fails if `data` is of another schema.
        self.store
            .model
            .empty_tree()
            .merge(&new, yang_runtime::Conflict::Fail)?;
        self.store.replace(&self.store.state, new);
        Ok(())
    }

    /// Sends a notification to every subscriber.
    pub fn notify(&self, notification: &Message<impl Tree>) {
        self.notifications.send(notification.to_dynamic());
    }
}

fn read_config(model: &Model, bytes: &[u8]) -> Result<DataTree, Error> {
    let tree = Decoder::new(Format::Json)
        .decode_tree(model.schema(), bytes)?
        .value;
    let config = tree.view(Content::Config)?;
    match config.diff(&tree)?.iter().next() {
        Some(state) => Err(state_is_no_config(model.schema(), state.target())),
        None => Ok(tree),
    }
}

fn current(tree: &RwLock<Arc<DataTree>>) -> Arc<DataTree> {
    tree.read().unwrap_or_else(PoisonError::into_inner).clone()
}

impl Store {
    fn edit(&self, edit: &Edit, validates: bool) -> Result<(), Error> {
        let file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let standard = match &*file {
            _ if !validates => Standard::Unchecked,
            Some(file) if file.had_config => Standard::NoWorse,
            _ => Standard::Valid,
        };
        let new = judge(&current(&self.config), edit, standard)?;
        if let Some(file) = &*file {
            let encoder = Encoder::new(Format::Json)
                .pretty(true)
                .annotate_unions(true);
            let written = encoder.encode(&new)?;
            if let Some(loss) = written.warnings.into_iter().next() {
                return Err(Error::unsupported(format_args!(
                    "the file cannot hold this: {loss}"
                )));
            }
            files::write_atomically(&file.path, &written.value)?;
        }
        self.replace(&self.config, Arc::new(new));
        Ok(())
    }

    fn replace(&self, tree: &RwLock<Arc<DataTree>>, new: Arc<DataTree>) {
        let mut held = tree.write().unwrap_or_else(PoisonError::into_inner);
        let old = std::mem::replace(&mut *held, new.clone());
        drop(held);
        if self.changes.has_subscribers() {
            let paths = match old.diff(&new) {
                Ok(edit) => edit.iter().map(|change| change.target().clone()).collect(),
                Err(_) => vec![InstanceIdentifier::root()],
            };
            if !paths.is_empty() {
                self.changes.send(paths);
            }
        }
    }

    fn read(&self, read: &Read) -> Result<DataTree, Error> {
        let part = |tree| match read.paths() {
            [] => Ok(DataTree::clone(&current(tree))),
            paths => trees::copy_at(&current(tree), paths),
        };
        match read.content() {
            Content::Config => part(&self.config),
            Content::State => part(&self.state),
            _ => {
                let mut both = part(&self.config)?;
                both.merge(&part(&self.state)?, yang_runtime::Conflict::Overwrite)?;
                Ok(both)
            }
        }
    }
}

impl Device for Datastore {
    async fn model(&self) -> Result<Model, Error> {
        Ok(self.store.model.clone())
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        self.store.read(read).map(Outcome::new)
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let store = self.store.clone();
        let edit = edit.clone();
        let validates = self.validates;
        files::blocking(move || store.edit(&edit, validates).map(Outcome::new)).await
    }

    async fn call(&self, input: &Message<DataTree>) -> Result<Outcome<DataTree>, Error> {
        if self.validates {
            input.validate(&self.store.read(&Read::new(Content::All))?)?;
        }
        match &self.handler {
            Some(handler) => handler(input).map(Outcome::new),
            None => Err(Error::unsupported(
                "a simulated device carries out no operations",
            )),
        }
    }

    async fn notifications(
        &self,
        subscription: &Subscription,
    ) -> Result<Events<Message<DataTree>>, Error> {
        subscription.check_is_usual()?;
        Ok(self.notifications.subscribe())
    }

    async fn changes(&self, _: &Read) -> Result<Events<Vec<InstanceIdentifier>>, Error> {
        Ok(self.store.changes.subscribe())
    }

    async fn abilities(&self) -> Result<Abilities, Error> {
        Ok(Abilities {
            validates: self.validates,
            notifies: true,
            ..Abilities::default()
        })
    }
}

impl fmt::Debug for Datastore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Datastore").finish_non_exhaustive()
    }
}
