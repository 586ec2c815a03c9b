//! What a file says of itself and of other files, without being compiled.

use std::path::Path;

use yang_schema::__private::split_prefix;

use crate::report::Report;
use crate::syntax::{self, Stmt};

/// What it takes to fetch the files that a module needs, and to list it in a YANG library.
#[derive(Clone, Debug)]
pub struct Header {
    /// The name of the module or submodule.
    pub name: String,
    /// Its newest revision.
    pub revision: Option<String>,
    /// The name of each file that it imports or includes, and the revision if it asks for one.
    pub needs: Vec<(String, Option<String>)>,
    /// The modules whose nodes it deviates.
    pub deviates: Vec<String>,
    /// The whole file, as UTF-8.
    pub text: String,
}

impl Header {
    /// `None` if `bytes` is no module or submodule.
    pub fn read(bytes: Vec<u8>) -> Option<Self> {
        let file = syntax::parse(Path::new(""), bytes, &Report::default())?;
        let root = file.root();
        if !["module", "submodule"].contains(&root.keyword()) {
            return None;
        }
        let needs = root.all("import").chain(root.all("include")).map(|link| {
            let revision = link.value_of("revision-date").map(str::to_owned);
            (link.argument().to_owned(), revision)
        });
        let deviated = |deviation: Stmt<'_>| {
            let prefix = split_prefix(deviation.argument().rsplit('/').next()?.trim()).0?;
            let mut imports = root.all("import");
            let import = imports.find(|import| import.value_of("prefix") == Some(prefix))?;
            Some(import.argument().to_owned())
        };
        let mut deviates: Vec<_> = root.all("deviation").filter_map(deviated).collect();
        deviates.sort();
        deviates.dedup();
        Some(Self {
            name: file.name().to_owned(),
            revision: file.revision().map(str::to_owned),
            needs: needs.collect(),
            deviates,
            text: file.text,
        })
    }
}
