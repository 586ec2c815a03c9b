//! What the caller asks of one compilation.

use std::collections::BTreeMap;
use std::path::PathBuf;

use yang_schema::__private::{Hint, MAX_PATTERN_SIZE, MAX_XPATH_DEPTH};

use crate::library::Library;

/// How deep statements, groupings, typedefs and the like may nest or chain.
pub(crate) const MAX_DEPTH: usize = 256;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub search_dirs: Vec<PathBuf>,
    pub sources: Vec<(PathBuf, Vec<u8>)>,
    pub modules: Vec<String>,
    pub revisions: Vec<(String, String)>,
    /// For a module, the only features to enable.
    pub features: BTreeMap<String, Vec<String>>,
    pub disabled_features: BTreeMap<String, Vec<String>>,
    pub library: Option<Library>,
    /// What a document names, which is loaded if it is in the folders.
    pub hints: Option<Vec<Hint>>,
    pub ignores_if_feature: bool,
    pub strictness: Strictness,
    pub denies_warnings: bool,
    pub posix_modules: Vec<String>,
    pub limits: Limits,
}

/// Whether a flaw that leaves types or data in doubt stops compilation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Strictness {
    #[default]
    Strict,
    Lenient,
}

/// Bounds on what a set of modules may cost. Past one, compilation stops with an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes in one file. The default is 256 MiB.
    pub file_size: u32,
    /// The nodes and `uses` statements that the modules expand to. The default is 5,000,000.
    pub schema_size: usize,
    /// The characters and classes of one pattern, with its repeats written out. The default is
    /// 1,000,000.
    pub pattern_size: usize,
    /// The nesting of one XPath expression. The default, 64, is also the most.
    pub xpath_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_size: 256 << 20,
            schema_size: 5_000_000,
            pattern_size: MAX_PATTERN_SIZE,
            xpath_depth: MAX_XPATH_DEPTH,
        }
    }
}
