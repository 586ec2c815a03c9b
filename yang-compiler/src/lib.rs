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

/// Which modules to compile, and where to find them.
#[derive(Clone, Debug, Default)]
pub struct Compiler(Options);

/// The result of [`Compiler::compile`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The modules as one tree.
    pub schema: Schema,
    /// Harmless flaws in the modules, and each statement that lenient mode left out.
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

    /// Implements a module, given as `name`, `name@revision` or the path of a file, or every module
    /// in a folder and below. A bare name takes the newest revision. The folder of a file is
    /// searched too.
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

    /// Loads faulty modules. The compiler leaves out each faulty statement, or the whole module if
    /// it must, and warns of that. If a revision is not in the folders, it takes the nearest one.
    pub fn lenient_modules(mut self, lenient: bool) -> Self {
        self.0.strictness = match lenient {
            true => Strictness::Lenient,
            false => Strictness::Strict,
        };
        self
    }

    /// Makes every warning an error.
    pub fn deny_warnings(mut self, deny: bool) -> Self {
        self.0.denies_warnings = deny;
        self
    }

    /// Keeps every node, enum, bit and identity, whatever its `if-feature` says.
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
