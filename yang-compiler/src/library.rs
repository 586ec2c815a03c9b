//! What a device says that it implements. `yang-build` reads it from a YANG library or a `<hello>`.
#![allow(missing_docs)]

use std::path::PathBuf;

use crate::report::Span;

/// The modules that a device lists.
#[derive(Clone, Debug, Default)]
pub struct Library {
    pub file: PathBuf,
    /// The text of the file, which the offsets are into.
    pub text: String,
    pub modules: Vec<Listed>,
    /// The offset of each entry that has no valid name.
    pub nameless: Vec<usize>,
}

/// An entry for a module.
#[derive(Clone, Debug)]
pub struct Listed {
    pub module: Mention,
    pub conformance: Conformance,
    pub features: Vec<String>,
    pub submodules: Vec<Mention>,
    pub deviations: Vec<Mention>,
}

/// A place where the library names a module or submodule.
#[derive(Clone, Debug)]
pub struct Mention {
    pub name: String,
    pub revision: Option<String>,
    pub offset: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conformance {
    ImportOnly,
    Implemented,
}

impl Library {
    /// From `offset` to the end of its line.
    pub(crate) fn span(&self, offset: usize) -> Span<'_> {
        Span {
            file: &self.file,
            text: &self.text,
            range: offset..self.text.len(),
        }
    }

    pub(crate) fn entries<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Listed> {
        let modules = self.modules.iter();
        modules.filter(move |listed| listed.module.name == name)
    }

    /// The entry whose revision gives a module its nodes.
    pub(crate) fn main_entry(&self, name: &str) -> Option<&Listed> {
        self.entries(name)
            .max_by_key(|listed| (listed.conformance, &listed.module.revision))
    }

    /// The entry that an import without a date means (RFC 7950 5.6.5).
    pub(crate) fn newest_entry(&self, name: &str) -> Option<&Listed> {
        self.entries(name)
            .max_by_key(|listed| (&listed.module.revision, listed.conformance))
    }

    /// The entry of a module that is listed, but not as implemented.
    pub(crate) fn import_only(&self, name: &str) -> Option<&Listed> {
        self.main_entry(name)
            .filter(|listed| listed.conformance == Conformance::ImportOnly)
    }
}
