//! Fetching a model from a device.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};
use std::future::Future;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use tokio::sync::OnceCell;
use yang_build::__private::read_library;
use yang_compiler::__private::{Header, Library};
use yang_compiler::Compiler;

use super::cache::{Cache, digest};
use super::{Model, file_name};
use crate::address::Address;
use crate::{Error, ErrorKind, Options, files};

/// A device that makes up imports without end is given up on after this many files.
const MAX_FILES: usize = 10_000;

/// The name and revision of a module or submodule.
type Wanted = (String, Option<String>);

/// How a protocol asks a device for its modules.
pub trait ModuleSource: Sync {
    /// A YANG library (RFC 8525 or 7895; JSON or XML; bare or in a reply), or a `<hello>`.
    fn library(&self) -> impl Future<Output = Result<Vec<u8>, Error>> + Send;

    /// The text of a module or submodule.
    fn module(
        &self,
        name: &str,
        revision: Option<&str>,
    ) -> impl Future<Output = Result<String, Error>> + Send;
}

/// The models that connections have fetched, by their fingerprint.
#[derive(Debug, Default)]
pub(crate) struct SharedModels(Mutex<HashMap<String, Arc<OnceCell<Model>>>>);

/// The model of one connection: that of its options, one that was suggested, or the device's.
#[derive(Debug)]
pub struct RemoteModel {
    model: OnceCell<Model>,
    device: String,
    options: Options,
}

#[allow(missing_docs)]
impl RemoteModel {
    pub fn new(address: &Address, options: &Options) -> Self {
        Self {
            model: OnceCell::new_with(options.settings().model.clone()),
            device: address.to_string(),
            options: options.clone(),
        }
    }

    /// Takes `model`, unless it has one.
    pub fn suggest(&self, model: &Model) {
        let _ = self.model.set(model.clone());
    }

    /// The model, which is fetched from `source` if there is none yet.
    pub async fn get(&self, source: &impl ModuleSource) -> Result<Model, Error> {
        let fetch = || Box::pin(self.fetch(source));
        self.model.get_or_try_init(fetch).await.cloned()
    }

    fn cache(&self) -> Cache<'_> {
        Cache(self.options.settings().cache_dir.as_deref())
    }

    async fn fetch(&self, source: &impl ModuleSource) -> Result<Model, Error> {
        let (bytes, down) = match source.library().await {
            Ok(bytes) => (bytes, None),
            Err(error) => match self.cache().library(&self.device) {
                Some(bytes) if error.kind() == ErrorKind::Unreachable => (bytes, Some(error)),
                _ => return Err(error),
            },
        };
        let datastores = ["operational", "running"];
        let library =
            read_library(Path::new(&self.device), &bytes, &datastores).map_err(|why| {
                Error::bad_reply(format_args!("bad YANG library from {}: {why}", self.device))
            })?;
        let mut download = Download {
            remote: self,
            source,
            down,
            fingerprint: self.fingerprint(&library),
            files: Vec::new(),
            asked: HashSet::new(),
        };
        // A module with no revision can change under the same name, so it is fetched each time, and
        // devices share a schema only if its text is the same.
        let (dated, undated) = listed(&library).partition(|(_, revision)| revision.is_some());
        download.all(undated).await?;
        let texts = download.files.iter().map(|file| file.text.as_str());
        let key = digest(&texts.fold(download.fingerprint.clone(), |all, text| all + text));
        let model = self.shared(key);
        let model = model.get_or_try_init(|| async {
            download.all(dated).await?;
            download.what_is_needed().await?;
            self.compile(library, download.files).await
        });
        let model = model.await?.clone();
        self.cache().keep_library(&self.device, &bytes);
        Ok(model)
    }

    /// Two libraries that describe the same model have the same fingerprint.
    fn fingerprint(&self, library: &Library) -> String {
        let lines = library.modules.iter().map(|entry| {
            let files = [&entry.module].into_iter().chain(&entry.submodules);
            let files = files
                .chain(&entry.deviations)
                .map(|it| (&it.name, &it.revision));
            let files: Vec<_> = files.collect();
            let features: BTreeSet<_> = entry.features.iter().collect();
            format!("{files:?} {:?} {features:?}", entry.conformance)
        });
        let settings = self.options.settings();
        let lines: BTreeSet<_> = lines.collect();
        digest(&format!(
            "{lines:?} {:?} {:?}",
            settings.search_dirs, settings.sid_files
        ))
    }

    fn shared(&self, key: String) -> Arc<OnceCell<Model>> {
        let models = &self.options.settings().shared_models.0;
        let mut models = models.lock().unwrap_or_else(PoisonError::into_inner);
        models.entry(key).or_default().clone()
    }

    async fn compile(&self, library: Library, files: Vec<Header>) -> Result<Model, Error> {
        let settings = self.options.settings();
        let compiler = Compiler::new().library(library).lenient_modules(true);
        let compiler = settings
            .search_dirs
            .iter()
            .fold(compiler, Compiler::search_dir);
        let sid_files = settings.sid_files.clone();
        let compiled = files::blocking(move || Model::compile(compiler, files, &sid_files)).await;
        compiled.map_err(|error| {
            Error::bad_reply(format_args!(
                "cannot load the model of {}: {error}",
                self.device
            ))
        })
    }
}

fn listed(library: &Library) -> impl Iterator<Item = Wanted> {
    let entries = library.modules.iter();
    let files = entries.flat_map(|entry| [&entry.module].into_iter().chain(&entry.submodules));
    files.map(|file| {
        let revision = file.revision.clone().filter(|it| !it.is_empty());
        (file.name.clone(), revision)
    })
}

struct Download<'a, S> {
    remote: &'a RemoteModel,
    source: &'a S,
    /// Why the device cannot be asked, if only the cache is left.
    down: Option<Error>,
    fingerprint: String,
    files: Vec<Header>,
    asked: HashSet<Wanted>,
}

impl<S: ModuleSource> Download<'_, S> {
    async fn all(&mut self, wanted: Vec<Wanted>) -> Result<(), Error> {
        for wanted in wanted {
            self.one(wanted).await?;
        }
        Ok(())
    }

    /// Fetches the imports and submodules that the library leaves out, as a `<hello>` does.
    async fn what_is_needed(&mut self) -> Result<(), Error> {
        let mut needs: VecDeque<_> = self.files.iter().flat_map(|it| it.needs.clone()).collect();
        while let Some((name, revision)) = needs.pop_front() {
            let serves = |file: &Header| {
                file.name == name && (revision.is_none() || file.revision == revision)
            };
            if !self.files.iter().any(serves) {
                let count = self.files.len();
                self.one((name, revision)).await?;
                needs.extend(self.files[count..].iter().flat_map(|it| it.needs.clone()));
            }
        }
        Ok(())
    }

    /// A module that cannot be had is left out with a warning. Only a device that is gone is an error.
    async fn one(&mut self, wanted: Wanted) -> Result<(), Error> {
        let device = &self.remote.device;
        if self.asked.len() == MAX_FILES {
            return Err(Error::bad_reply(format_args!(
                "{device} has over {MAX_FILES} modules"
            )));
        }
        if !self.asked.insert(wanted.clone()) {
            return Ok(());
        }
        let (name, revision) = (&wanted.0, wanted.1.as_deref());
        let mut result = self.file(name, revision).await;
        // The fault may be the connection's. A device that still gives its library is asked again.
        let is_lost = result
            .as_ref()
            .is_err_and(|it| it.kind() == ErrorKind::Unreachable);
        if is_lost && self.down.is_none() {
            self.source.library().await?;
            result = self.file(name, revision).await;
            if result.is_err() {
                self.source.library().await?;
            }
        }
        match result {
            Ok(file) => self.files.push(file),
            Err(error) => tracing::warn!("{device} does not give the module {name:?}: {error}"),
        }
        Ok(())
    }

    async fn file(&self, name: &str, revision: Option<&str>) -> Result<Header, Error> {
        file_name(name, revision)?;
        let cache = self.remote.cache();
        let cached = cache
            .module(&self.fingerprint, name, revision)
            .and_then(Header::read);
        match (cached, &self.down) {
            (Some(file), down) if revision.is_some() || down.is_some() => return Ok(file),
            (_, Some(down)) => return Err(down.clone()),
            _ => {}
        }
        let text = self.source.module(name, revision).await?;
        let file = Header::read(text.into_bytes()).filter(|file| file.name == name);
        let file = file.ok_or_else(|| Error::bad_reply("its text is not that of this module"))?;
        file_name(name, file.revision.as_deref())?;
        cache.keep_module(&self.fingerprint, name, revision, &file.text);
        Ok(file)
    }
}
