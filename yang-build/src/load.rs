//! From a `Config` to its schema.

use std::fmt::Display;
use std::path::Path;

use yang_compiler::{Compiled, Compiler, Error};
use yang_runtime::__private::module_hints;
use yang_runtime::Format;
use yang_runtime::sid::{self, SidFile};
use yang_schema::__private::{Hint, ModuleRef};

use crate::{Config, library, prune};

fn in_file(path: &Path, error: impl Display) -> Error {
    Error::new(format!("{}: {error}", path.display()))
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let file = std::fs::File::open(path).map_err(|error| in_file(path, error))?;
    yang_runtime::Limits::default()
        .read(file)
        .map_err(|error| in_file(path, error))
}

impl Config {
    /// Chooses the modules to load from the data in a JSON, XML or CBOR document.
    ///
    /// A module in the search folders is implemented if the document has one of its nodes. If the
    /// document uses only its identities or annotations, it is loaded but not implemented. For CBOR
    /// with SIDs, the modules are those of the [SID files](Self::sid_file).
    ///
    /// A document does not show revisions, features or deviations. For those, give a
    /// [`yang_library`](Self::yang_library).
    pub fn modules_from(self, document: &[u8]) -> Result<Self, Error> {
        let limits = yang_runtime::Limits::default();
        let hints = module_hints(document, Format::detect(document), &limits);
        Ok(self.hints(hints.map_err(|why| Error::new(format!("bad document: {why}")))?))
    }

    #[doc(hidden)]
    pub fn hints(mut self, hints: impl IntoIterator<Item = Hint>) -> Self {
        self.hints.get_or_insert_default().extend(hints);
        self
    }

    /// The datastores whose schema will do, the best first.
    fn datastores(&self) -> Vec<&str> {
        let usual = match self.config_only {
            true => ["running", "operational"],
            false => ["operational", "running"],
        };
        self.datastore.as_deref().into_iter().chain(usual).collect()
    }

    /// Compiles the modules into a schema for a [`DataTree`](yang_runtime::DataTree), and generates
    /// no code. The schema has the SIDs of the SID files, and lacks what `only`, `exclude` and
    /// `config_only` leave out.
    pub fn compile(&self) -> Result<Compiled, Error> {
        let mut compiler = self
            .search_dirs
            .iter()
            .fold(Compiler::new(), Compiler::search_dir)
            .limits(self.limits);
        compiler = self.modules.iter().fold(compiler, Compiler::module);
        compiler = self
            .posix_modules
            .iter()
            .fold(compiler, Compiler::posix_patterns);
        compiler = self
            .features
            .iter()
            .fold(compiler, |compiler, (module, features)| {
                compiler.features(module, features)
            });
        for (module, features) in &self.disabled_features {
            compiler = compiler.disable_features(module, features);
        }
        compiler = compiler
            .ignore_if_feature(self.ignores_if_feature)
            .lenient_modules(self.lenient_modules)
            .deny_warnings(self.denies_warnings);
        if let Some(path) = &self.yang_library {
            let library = library::read(path, &read(path)?, &self.datastores())
                .map_err(|why| in_file(path, format!("bad YANG library: {why}")))?;
            compiler = compiler.library(library);
        }
        let files = self
            .sid_files
            .iter()
            .map(|path| SidFile::parse(&read(path)?).map_err(|error| in_file(path, error)));
        let files = files.collect::<Result<Vec<_>, _>>()?;
        if let Some(hints) = &self.hints {
            let numbered = files
                .iter()
                .map(|file| Hint::Node(ModuleRef::Name(file.module().to_owned())));
            compiler = compiler.hints(hints.iter().cloned().chain(numbered));
        }
        let mut compiled = compiler.compile()?;

        let sids = sid::assign(&compiled.schema, &files);
        compiled
            .schema
            .set_sids(sids.map_err(|error| Error::new(error.to_string()))?);
        compiled.schema = prune::prune(compiled.schema, self)?;
        compiled
            .files
            .extend(self.yang_library.iter().chain(&self.sid_files).cloned());
        Ok(compiled)
    }
}
