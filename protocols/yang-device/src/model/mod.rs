//! A device's schema, with the texts of its modules.

pub(crate) mod cache;
mod remote;

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub(crate) use remote::SharedModels;
pub use remote::{ModuleSource, RemoteModel};
use yang_compiler::__private::Header;
use yang_compiler::{Compiled, Compiler};
use yang_runtime::schema::NodeId;
use yang_runtime::sid::{self, SidFile};
use yang_runtime::{DataTree, Schema};

use crate::{Error, files};

/// A device's schema, with the texts of its modules if those are at hand.
///
/// [`Model::load`] compiles one from files. `Data::shared_schema().into()` gives the model of
/// generated types. That has no texts, so a server cannot hand out its modules.
///
/// Clones are cheap. Two models are equal if they share the very same schema, not if they only come
/// from the same modules.
#[derive(Clone)]
pub struct Model(Arc<Parts>);

struct Parts {
    schema: Arc<Schema>,
    files: Vec<Header>,
    /// The secret nodes and their ancestors.
    secret_paths: OnceLock<HashSet<NodeId>>,
}

impl Model {
    /// Compiles the modules that `config` names, and keeps their texts. Warnings go to `tracing`.
    pub fn load(config: &yang_build::Config) -> Result<Self, Error> {
        Self::of_compiled(config.compile()?, Vec::new())
    }

    /// The compiled schema.
    pub fn schema(&self) -> &Arc<Schema> {
        &self.0.schema
    }

    /// Makes an empty datastore of this model.
    pub fn empty_tree(&self) -> DataTree {
        DataTree::new(self.schema().clone())
    }

    /// Writes each module and submodule into a folder as `NAME@REVISION.yang`, and gives the paths
    /// of those files. A model with no texts writes none.
    pub fn write_modules(&self, dir: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        files::create_folder(dir.as_ref())?;
        let write = |file: &Header| {
            let path = dir
                .as_ref()
                .join(file_name(&file.name, file.revision.as_deref())?);
            std::fs::write(&path, &file.text).map_err(|why| files::failure("write", &path, why))?;
            Ok(path)
        };
        self.0.files.iter().map(write).collect()
    }

    fn new(schema: Arc<Schema>, files: Vec<Header>) -> Self {
        Self(Arc::new(Parts {
            schema,
            files,
            secret_paths: OnceLock::new(),
        }))
    }

    /// `texts` are the modules that the compiler was given, and did not read from files.
    fn of_compiled(compiled: Compiled, mut texts: Vec<Header>) -> Result<Self, Error> {
        for warning in &compiled.warnings {
            tracing::warn!("{warning}");
        }
        for path in compiled
            .files
            .iter()
            .filter(|path| path.is_absolute() || path.exists())
        {
            let is_new = |new: &Header| {
                let is_same =
                    |old: &Header| (&old.name, &old.revision) == (&new.name, &new.revision);
                !texts.iter().any(is_same)
            };
            let file = Header::read(files::read(path)?).filter(is_new);
            texts.extend(file);
        }
        Ok(Self::new(Arc::new(compiled.schema), texts))
    }

    /// Compiles `texts`, and whatever else `compiler` finds.
    pub(crate) fn compile(
        mut compiler: Compiler,
        texts: Vec<Header>,
        sid_files: &[PathBuf],
    ) -> Result<Self, Error> {
        for file in &texts {
            let name = file_name(&file.name, file.revision.as_deref())?;
            compiler = compiler.source(name, file.text.as_str());
        }
        let mut compiled = compiler.compile()?;
        let read = |path: &PathBuf| {
            SidFile::parse(&files::read(path)?).map_err(|why| files::failure("load", path, why))
        };
        let sid_files = sid_files.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let sids = sid::assign(&compiled.schema, &sid_files).map_err(Error::setup)?;
        compiled.schema.set_sids(sids);
        Self::of_compiled(compiled, texts)
    }

    /// The file with this name and revision, or the newest one if no revision is given.
    #[cfg(feature = "server")]
    pub(crate) fn file(&self, name: &str, revision: Option<&str>) -> Option<&Header> {
        let named = self.0.files.iter().filter(|file| file.name == name);
        let fitting =
            named.filter(|file| revision.is_none() || file.revision.as_deref() == revision);
        fitting.max_by_key(|file| &file.revision)
    }

    /// Whether `node` is secret, or has a secret node below it.
    pub(crate) fn leads_to_secret(&self, node: NodeId) -> bool {
        let schema = self.schema();
        let find = || {
            let secrets = schema.nodes().filter(|&node| schema[node].sensitive);
            let with_ancestors = |node| schema.ancestors(node).chain([node]);
            secrets.flat_map(with_ancestors).collect()
        };
        self.0.secret_paths.get_or_init(find).contains(&node)
    }
}

#[doc(hidden)]
impl Model {
    /// Compiles modules from their texts, and implements all of them.
    pub fn from_texts(texts: &[&str]) -> Result<Self, Error> {
        let read = |text: &&str| {
            Header::read(text.as_bytes().to_vec())
                .ok_or_else(|| Error::setup("a text is no module"))
        };
        let texts = texts.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let names = texts.iter().map(|file| file.name.as_str());
        let compiler = names.fold(Compiler::new(), Compiler::module);
        Self::compile(compiler, texts, &[])
    }

    /// The same model with these SIDs, which must be of its schema.
    pub fn with_sids(self, sids: yang_runtime::schema::Sids) -> Result<Self, Error> {
        let shared = || Error::setup("a model that is in use cannot be given SIDs");
        let parts = Arc::into_inner(self.0).ok_or_else(shared)?;
        let mut schema = Arc::into_inner(parts.schema).ok_or_else(shared)?;
        schema.set_sids(sids);
        Ok(Self::new(Arc::new(schema), parts.files))
    }

    /// One model with the modules of all of `models`. Where two have a module in different
    /// revisions, the newer one is taken, and a feature is on if it is on in any.
    pub fn join(models: &[Self], sid_files: &[PathBuf]) -> Result<Self, Error> {
        let mut compiler = Compiler::new().lenient_modules(true);
        let mut texts: Vec<_> = models.iter().flat_map(|it| it.0.files.clone()).collect();
        texts.sort_by(|a, b| (&a.name, &a.revision).cmp(&(&b.name, &b.revision)));
        texts.dedup_by(|a, b| (&a.name, &a.revision) == (&b.name, &b.revision));
        let mut named = HashSet::new();
        for schema in models.iter().map(Self::schema) {
            for module in schema.modules().map(|id| &schema[id]) {
                if module.implemented && named.insert(&module.name) {
                    compiler = compiler.module(module.name.as_str());
                }
                let enabled = module.features.iter().filter(|(_, is_on)| *is_on);
                compiler = compiler.features(module.name.as_str(), enabled.map(|it| it.0.as_str()));
            }
        }
        Self::compile(compiler, texts, sid_files)
    }
}

/// The names come from a device, so one that could lead out of a folder is refused.
fn file_name(name: &str, revision: Option<&str>) -> Result<String, Error> {
    if !files::is_plain_name(name) || !revision.is_none_or(files::is_plain_name) {
        return Err(Error::bad_reply(format_args!(
            "{name:?} with the revision {:?} is no name of a module",
            revision.unwrap_or("")
        )));
    }
    Ok(match revision {
        Some(revision) => format!("{name}@{revision}.yang"),
        None => format!("{name}.yang"),
    })
}

impl From<Arc<Schema>> for Model {
    fn from(schema: Arc<Schema>) -> Self {
        Self::new(schema, Vec::new())
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(self.schema(), other.schema())
    }
}

impl Eq for Model {}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let schema = self.schema();
        let names = schema.modules().map(|module| schema[module].name.as_str());
        f.debug_tuple("Model")
            .field(&names.collect::<Vec<_>>())
            .finish()
    }
}
