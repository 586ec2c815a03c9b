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
mod header;
mod library;
mod load;
mod options;
mod report;
mod resolve;
mod syntax;
mod tree;

use std::path::PathBuf;

pub use diagnostic::{Diagnostic, Error};
pub use options::Limits;
pub use yang_schema::Schema;

use yang_schema::__private::{Arenas, Hint};

use options::{Options, Strictness};
use report::Report;

/// What the other crates of the toolkit share with this one. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::header::Header;
    pub use crate::library::{Conformance, Library, Listed, Mention};
}

/// The passes recurse as deep as the limits allow, which a caller's stack might not hold.
const STACK_SIZE: usize = 64 << 20;

/// A builder that finds YANG modules and compiles them into a [`Schema`].
#[derive(Clone, Debug, Default)]
pub struct Compiler(Options);

/// The result of [`Compiler::compile`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The schema that the modules make together.
    pub schema: Schema,
    /// A warning for each harmless flaw in the modules, and for each statement that
    /// [`Compiler::lenient_modules`] left out.
    pub warnings: Vec<Diagnostic>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// The name of each module that was asked for, in the order of asking.
    pub modules: Vec<String>,
}

impl Compiler {
    /// Creates a compiler with no search folders and no modules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder in which to look for `NAME.yang`, `NAME@REVISION.yang` and their `.yin` forms,
    /// along with its subfolders.
    ///
    /// If two files have the same revision of a module, the one in the folder that was added first
    /// wins.
    pub fn search_dir(mut self, dir: impl Into<PathBuf>) -> Self {
        self.0.search_dirs.push(dir.into());
        self
    }

    /// Provides a module from memory: `text` is found as if it were a file called `file_name` in
    /// the first folder searched. To implement the module, also call [`module`](Self::module).
    pub fn source(mut self, file_name: impl Into<PathBuf>, text: impl Into<Vec<u8>>) -> Self {
        self.0.sources.push((file_name.into(), text.into()));
        self
    }

    /// Adds a module to implement, so that its nodes are in the schema. Give it as `name`,
    /// `name@revision` or the path of a file, or give a folder for every module in it and below.
    ///
    /// A bare name takes the newest revision. If you give a file, its folder is searched too.
    pub fn module(mut self, module: impl Into<String>) -> Self {
        self.0.modules.push(module.into());
        self
    }

    /// Chooses the revision of a module or submodule to use wherever an `import` or `include` of it
    /// names no revision.
    pub fn revision(mut self, module: impl Into<String>, revision: impl Into<String>) -> Self {
        self.0.revisions.push((module.into(), revision.into()));
        self
    }

    /// Enables only these features of `module`. `"*"` stands for all of them, and several calls for
    /// one module add up.
    ///
    /// A module for which you do not call this has all its features enabled.
    pub fn features(
        mut self,
        module: impl Into<String>,
        features: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let enabled = self.0.features.entry(module.into()).or_default();
        enabled.extend(features.into_iter().map(Into::into));
        self
    }

    /// Turns these features of `module` off, and leaves its others as they are.
    pub fn disable_features(
        mut self,
        module: impl Into<String>,
        features: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let disabled = self.0.disabled_features.entry(module.into()).or_default();
        disabled.extend(features.into_iter().map(Into::into));
        self
    }

    /// Takes modules, revisions, features and deviations from what a device lists.
    #[doc(hidden)]
    pub fn library(mut self, library: library::Library) -> Self {
        self.0.library = Some(library);
        self
    }

    /// Loads the modules that a document names, as far as they are in the folders.
    #[doc(hidden)]
    pub fn hints(mut self, hints: impl IntoIterator<Item = Hint>) -> Self {
        self.0.hints.get_or_insert_default().extend(hints);
        self
    }

    /// Sets whether to load faulty modules.
    ///
    /// The compiler then leaves out each faulty statement, or the whole module if it must, and
    /// warns of that. If a revision is not in the folders, it takes the nearest one.
    pub fn lenient_modules(mut self, lenient: bool) -> Self {
        self.0.strictness = match lenient {
            true => Strictness::Lenient,
            false => Strictness::Strict,
        };
        self
    }

    /// Sets whether every warning is an error.
    pub fn deny_warnings(mut self, deny: bool) -> Self {
        self.0.denies_warnings = deny;
        self
    }

    /// Sets whether to keep every node, enum, bit and identity, whatever its `if-feature` says.
    pub fn ignore_if_feature(mut self, ignore: bool) -> Self {
        self.0.ignores_if_feature = ignore;
        self
    }

    /// Reads `^` and `$` in the patterns of `module` as anchors, and not as the ordinary characters
    /// that they are in YANG. `"*"` stands for every module.
    ///
    /// You need not call this for a module that declares OpenConfig's `regexp-posix`.
    pub fn posix_patterns(mut self, module: impl Into<String>) -> Self {
        self.0.posix_modules.push(module.into());
        self
    }

    /// Replaces the default limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.0.limits = limits;
        self
    }

    /// Compiles the modules into a schema. If that fails, the error holds every problem that was
    /// found.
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
        let options = &self.0;
        let mut report = Report::default();
        let mut loaded = load::load(options, &report);
        // With a file missing or unreadable, every later error would only be an echo.
        let goes_on = loaded.complete || options.strictness == Strictness::Lenient;
        let mut schema = (goes_on && !report.has_errors() && !loaded.named.is_empty())
            .then(|| tree::build_best(&mut loaded, options, &mut report))
            .flatten();
        // An empty document, or a peer's errors, can be read with no module at all.
        if options.hints.is_some() && loaded.complete && loaded.named.is_empty() {
            schema = Some(Schema::new(Arenas {
                modules: vec![Default::default()],
                nodes: vec![Default::default()],
                ..Arenas::default()
            }));
        }
        let mut diagnostics = report.finish(options.strictness);
        let is_refused = diagnostics.iter().any(Diagnostic::is_error);
        let Some(schema) = schema.filter(|_| !is_refused) else {
            if !is_refused {
                diagnostics
                    .extend_from_slice(Error::new("no module could be loaded").diagnostics());
            }
            return Err(Error::from_diagnostics(diagnostics));
        };
        if options.denies_warnings && !diagnostics.is_empty() {
            return Err(Error::denying(diagnostics));
        }
        let names = loaded
            .named
            .iter()
            .map(|&id| loaded.files[id].name().into());
        Ok(Compiled {
            schema,
            warnings: diagnostics,
            modules: names.collect(),
            files: loaded.paths_read,
        })
    }
}
