//! Compiles YANG 1.0 and 1.1 modules into a [`Schema`].
//!
//! ```
//! let compiled = yang_compiler::Compiler::new()
//!     .source("toaster.yang", r#"
//!         module toaster {
//!           namespace "urn:example:toaster";
//!           prefix t;
//!           leaf doneness { type uint8 { range "1..10"; } }
//!         }"#)
//!     .module("toaster")
//!     .compile()?;
//! assert!(compiled.schema.node("/toaster:doneness").is_some());
//! # Ok::<(), yang_compiler::Error>(())
//! ```

mod diagnostic;
mod load;
mod options;
mod resolve;
mod syntax;
mod tree;

use std::path::PathBuf;

pub use diagnostic::{Diagnostic, Error};
pub use options::Limits;
pub use yang_schema::Schema;

use diagnostic::Report;
use options::Options;

/// The passes recurse as deep as the limits allow, which a caller's stack might not hold.
const STACK_SIZE: usize = 64 << 20;

/// Which modules to compile, and where to find them.
#[derive(Clone, Debug, Default)]
pub struct Compiler(Options);

/// The result of [`Compiler::compile`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The modules as one tree.
    pub schema: Schema,
    /// Flaws that affect neither types nor data.
    pub warnings: Vec<Diagnostic>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// The name of each module that was asked for, in that order.
    pub modules: Vec<String>,
}

impl Compiler {
    /// No folders and no modules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Looks for `NAME.yang`, `NAME@REVISION.yang` and their `.yin` forms in this folder and
    /// below. Of two files with one revision, the one in the earlier folder wins.
    pub fn search_dir(mut self, dir: impl Into<PathBuf>) -> Self {
        self.0.search_dirs.push(dir.into());
        self
    }

    /// Makes `text` available as if it were a file of this name in the first folder searched.
    pub fn source(mut self, file_name: impl Into<PathBuf>, text: impl Into<Vec<u8>>) -> Self {
        self.0.sources.push((file_name.into(), text.into()));
        self
    }

    /// Implements a module, given as `name`, `name@revision` or the path of a file. A bare name
    /// takes the newest revision. The folder of a file is searched too.
    pub fn module(mut self, module: impl Into<String>) -> Self {
        self.0.modules.push(module.into());
        self
    }

    /// Takes this revision of a module or submodule wherever an `import` or `include` names none.
    pub fn revision(mut self, module: impl Into<String>, revision: impl Into<String>) -> Self {
        self.0.revisions.push((module.into(), revision.into()));
        self
    }

    /// Enables only these features of `module`; `"*"` is all of them. Calls add up. A module that
    /// is never named keeps all its features.
    pub fn features(
        mut self,
        module: impl Into<String>,
        features: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let enabled = self.0.features.entry(module.into()).or_default();
        enabled.extend(features.into_iter().map(Into::into));
        self
    }

    /// Lets [`features`](Self::features) name `module` even if nothing imports it.
    #[doc(hidden)]
    pub fn perhaps_unused(mut self, module: impl Into<String>) -> Self {
        self.0.perhaps_unused.push(module.into());
        self
    }

    /// Keeps whatever any choice of features could give, as a SID file must number it all.
    #[doc(hidden)]
    pub fn ignore_if_feature(mut self, ignore: bool) -> Self {
        self.0.ignores_if_feature = ignore;
        self
    }

    /// Reads `^` and `$` in the patterns of `module` as anchors; `"*"` is every module. XSD has
    /// them as ordinary characters. A module that declares OpenConfig's `regexp-posix` needs no call.
    pub fn posix_patterns(mut self, module: impl Into<String>) -> Self {
        self.0.posix_modules.push(module.into());
        self
    }

    /// Replaces the default limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.0.limits = limits;
        self
    }

    /// Compiles the modules. An error holds everything that was found wrong.
    pub fn compile(&self) -> Result<Compiled, Error> {
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
            match thread.spawn_scoped(scope, || self.run()) {
                Ok(running) => running
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(_) => self.run(),
            }
        })
    }

    fn run(&self) -> Result<Compiled, Error> {
        let report = Report::default();
        let loaded = load::load(&self.0, &report);
        // With a file missing or unreadable, every later error would only be an echo.
        let schema = loaded
            .complete
            .then(|| tree::build(&loaded, &self.0, &report))
            .flatten();
        let diagnostics = report.finish();
        match schema {
            Some(schema) if !diagnostics.iter().any(Diagnostic::is_error) => Ok(Compiled {
                schema,
                warnings: diagnostics,
                modules: loaded
                    .named
                    .iter()
                    .map(|&id| loaded.files[id].root().argument().into())
                    .collect(),
                files: loaded.paths_read,
            }),
            _ => Err(Error::from_diagnostics(diagnostics)),
        }
    }
}
