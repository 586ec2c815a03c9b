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

/// Bounds on the memory and time that a set of modules may take. Exceeding one stops compilation
/// with an error.
///
/// Start from `Limits::default()`, and set the fields that you want to change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The largest size of one file, in bytes. The default is 256 MiB.
    pub file_size: u32,
    /// How many nodes and `uses` statements the modules may expand to. The default is 5,000,000.
    pub schema_size: usize,
    /// How many characters and classes one pattern may have, where a repeat such as `a{100}` counts
    /// as 100. The default is 1,000,000.
    pub pattern_size: usize,
    /// How deep an XPath expression may nest. The default is 64, and it can only be lowered.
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
