//! Loading the modules that are asked for, and everything that they import and include.

mod hints;
mod link;
mod listed;
mod named;
mod revisions;
mod search;

use std::path::PathBuf;

use foldhash::{HashMap, HashSet};
use yang_schema::__private::quoted;

use crate::options::Options;
use crate::report::{Remedy, Report, Span};
use crate::syntax::{File, StmtId, check};
use search::{Lookup, Search};

pub struct Loaded {
    pub files: Vec<File>,
    /// The module files that were asked for.
    pub named: Vec<usize>,
    /// For each module's name, the file that gives it its nodes, identities and features.
    pub main_files: HashMap<String, usize>,
    pub paths_read: Vec<PathBuf>,
    /// Whether every file that is needed was found and could be used.
    pub complete: bool,
}

pub fn load(options: &Options, report: &Report) -> Loaded {
    let mut loader = Loader {
        options,
        report,
        search: Search::new(options, report),
        files: Vec::new(),
        dependencies: Vec::new(),
        named: Vec::new(),
        undated: HashMap::default(),
        requests: HashMap::default(),
        absent: HashSet::default(),
        complete: true,
    };
    let given = loader.load_named();
    if let Some(library) = &options.library {
        loader.load_listed(library);
    }
    loader.load_hinted();
    if options.modules.is_empty() && options.library.is_none() && options.hints.is_none() {
        report.error(None, "no module was named");
    }
    loader.link_all();
    loader.warn_of_uncompiled(&given);
    loader.finish()
}

struct Loader<'a> {
    options: &'a Options,
    report: &'a Report,
    search: Search<'a>,
    files: Vec<File>,
    /// For each file: each `import` or `include`, and the file that it led to.
    dependencies: Vec<Vec<(StmtId, usize)>>,
    named: Vec<usize>,
    /// The module file that an import without a revision takes.
    undated: HashMap<String, usize>,
    /// What came of each search for a module and revision, so that none is repeated.
    requests: HashMap<(String, Option<String>), Option<usize>>,
    /// The modules and submodules that have been reported as having no file.
    absent: HashSet<String>,
    complete: bool,
}

/// Who asks for a file.
#[derive(Clone, Copy)]
enum Asker {
    Caller,
    /// An `import` or `include` of this file.
    Statement(usize, StmtId),
    /// The entry of the library at this offset.
    Library(usize),
}

impl Loader<'_> {
    fn span_of(&self, asker: Asker) -> Option<Span<'_>> {
        match asker {
            Asker::Caller => None,
            Asker::Statement(file, stmt) => self.files[file].stmt(stmt).into(),
            Asker::Library(offset) => Some(self.options.library.as_ref()?.span(offset)),
        }
    }

    fn doubt(&mut self, asker: Asker, message: String, remedy: impl Into<Remedy>) {
        self.report.doubt(self.span_of(asker), message, remedy);
        self.complete = false;
    }

    /// The file of a module or submodule. `None` after reporting why there is none.
    fn find(&mut self, asker: Asker, name: &str, revision: Option<&str>) -> Option<File> {
        match self.search.find(name, revision) {
            Lookup::Found(file) => return Some(file),
            Lookup::OtherRevision { nearest, message } => {
                let label = nearest.label.trim_end_matches('@').to_owned();
                self.doubt(asker, message, Remedy::Take(label));
                return Some(nearest);
            }
            Lookup::Absent(message) => match asker {
                Asker::Caller => self.report.error(None, message),
                _ if !self.absent.insert(name.to_owned()) => {}
                _ => self.doubt(asker, message, format_args!("{name}, with what needs it,")),
            },
            Lookup::Unusable => self.complete = false,
        }
        None
    }

    /// Finds and adds a module, unless that was done or tried before.
    fn request(&mut self, asker: Asker, name: &str, revision: Option<&str>) -> Option<usize> {
        let key = (name.to_owned(), revision.map(str::to_owned));
        if let Some(&known) = self.requests.get(&key) {
            return known;
        }
        let file = self.find(asker, name, revision);
        let id = file.and_then(|file| {
            if !file.is_submodule() {
                return self.add(file, None);
            }
            let message = format!("{} is a submodule, which cannot be imported", quoted(name));
            self.doubt(asker, message, "this import");
            None
        });
        self.requests.insert(key, id);
        id
    }

    /// Adds a module, or a submodule of `owner`. `None` if it is too faulty to be used.
    fn add(&mut self, file: File, owner: Option<usize>) -> Option<usize> {
        let is_same =
            |other: &&File| other.label == file.label && other.owner == owner.unwrap_or(other.id);
        if let Some(known) = self.files.iter().find(is_same) {
            return Some(known.id);
        }
        let checked = check::check_file(file, self.report);
        let Some(mut file) = checked.filter(|file| self.has_own_namespace(file)) else {
            self.complete = false;
            return None;
        };
        let id = self.files.len();
        file.id = id;
        file.owner = owner.unwrap_or(id);
        if let Some(revision) = file.revision().filter(|_| owner.is_none()) {
            let key = (file.name().to_owned(), Some(revision.to_owned()));
            self.requests.insert(key, Some(id));
        }
        self.files.push(file);
        self.dependencies.push(Vec::new());
        Some(id)
    }

    /// XML could not tell the nodes of two modules apart if they shared a namespace.
    fn has_own_namespace(&self, file: &File) -> bool {
        let Some(namespace) = file.root().child("namespace") else {
            return true;
        };
        let mut modules = self.files.iter().filter(|other| other.owner == other.id);
        let Some(other) = modules.find(|other| {
            other.root().value_of("namespace") == Some(namespace.argument())
                && other.name() != file.name()
        }) else {
            return true;
        };
        let message = format!("{} has this namespace too", quoted(other.name()));
        self.report.doubt(namespace, message, "this module");
        false
    }

    /// The revision of `name` that is implemented by request.
    fn named_file(&self, name: &str) -> Option<usize> {
        let mut named = self.named.iter().copied();
        named.find(|&id| self.files[id].name() == name)
    }

    fn finish(self) -> Loaded {
        let mut modules: Vec<_> = self
            .files
            .iter()
            .filter(|file| file.owner == file.id)
            .collect();
        modules.sort_by_key(|file| file.revision());
        let entry = |id: usize| (self.files[id].name().to_owned(), id);
        // Of the revisions of one module, the last one here wins.
        let main_files = (modules.iter().map(|file| file.id))
            .chain(self.undated.values().copied())
            .chain(self.named.iter().copied())
            .map(entry)
            .collect();
        Loaded {
            files: self.files,
            named: self.named,
            main_files,
            paths_read: self.search.into_paths_read(),
            complete: self.complete,
        }
    }
}
