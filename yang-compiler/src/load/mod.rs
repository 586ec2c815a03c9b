//! Loading the named modules and everything that they import and include.

mod search;

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use yang_schema::__private::quoted;

use crate::diagnostic::Report;
use crate::options::Options;
use crate::syntax::{File, Stmt, grammar};
use search::Search;

pub struct Loaded {
    pub files: Vec<File>,
    /// The module files that were asked for.
    pub named: Vec<usize>,
    /// For each module's name, the file that gives it its nodes, identities and features.
    pub main_files: HashMap<String, usize>,
    pub paths_read: Vec<PathBuf>,
    /// Whether every file was found and parsed, and the imports form no cycle.
    pub complete: bool,
}

pub fn load(options: &Options, report: &Report) -> Loaded {
    let mut loader = Loader {
        search: Search::new(options, report),
        report,
        files: Vec::new(),
        dependencies: Vec::new(),
        named: Vec::new(),
        undated: HashMap::default(),
        complete: true,
    };
    if options.modules.is_empty() {
        loader.fail(None, "no module was named".to_owned());
    }
    let given = options
        .modules
        .iter()
        .filter_map(|module| loader.open_named(module));
    let (submodules, modules): (Vec<_>, Vec<_>) =
        given.partition(|file| file.root().keyword() == "submodule");
    modules
        .into_iter()
        .for_each(|file| loader.name_module(file));
    submodules
        .iter()
        .for_each(|file| loader.name_submodule(file));
    let mut next = 0;
    while next < loader.files.len() {
        loader.link(next);
        next += 1;
    }
    submodules
        .iter()
        .for_each(|file| loader.check_included(file));
    loader.bind_xml_prefixes();
    loader.refuse_cycles();
    for file in &loader.files {
        grammar::check_file(file, report);
    }

    let mut modules: Vec<_> = loader
        .files
        .iter()
        .filter(|file| file.owner == file.id)
        .collect();
    modules.sort_by_key(|file| file.revision());
    let mut main_files: HashMap<_, _> = modules
        .iter()
        .map(|file| (file.root().argument().to_owned(), file.id))
        .collect();
    main_files.extend(loader.undated);
    let Loader {
        files,
        named,
        search,
        complete,
        ..
    } = loader;
    Loaded {
        files,
        named,
        main_files,
        paths_read: search.into_paths_read(),
        complete,
    }
}

struct Loader<'a> {
    search: Search<'a>,
    report: &'a Report,
    files: Vec<File>,
    /// For each file: the position of an `import` or `include` among its statements, and the file
    /// that it led to.
    dependencies: Vec<Vec<(usize, usize)>>,
    named: Vec<usize>,
    /// The module file that an import without a revision takes.
    undated: HashMap<String, usize>,
    complete: bool,
}

impl Loader<'_> {
    /// Reports an error at the `position`th statement of a file.
    fn fail(&mut self, at: Option<(usize, usize)>, message: String) {
        let stmt = at.and_then(|(file, position)| self.files[file].root().children().nth(position));
        self.report.add(true, stmt.map(Into::into), &message);
        self.complete = false;
    }

    fn found(&mut self, at: Option<(usize, usize)>, result: search::Found) -> Option<File> {
        match result {
            Ok(file) => return Some(file),
            Err(Some(message)) => self.fail(at, message),
            Err(None) => self.complete = false,
        }
        None
    }

    fn add(&mut self, mut file: File, owner: Option<usize>) -> usize {
        let id = self.files.len();
        let owner = owner.unwrap_or(id);
        let same =
            |other: &&File| other.label == file.label && (owner == id || other.owner == owner);
        if let Some(known) = self.files.iter().find(same) {
            return known.id;
        }
        (file.id, file.owner) = (id, owner);
        self.files.push(file);
        self.dependencies.push(Vec::new());
        id
    }

    fn open_named(&mut self, module: &str) -> Option<File> {
        let result = if search::is_path(module) {
            self.search.open(Path::new(module))
        } else {
            let (name, revision) = module.split_once('@').unzip();
            self.search.find(name.unwrap_or(module), revision)
        };
        self.found(None, result)
    }

    /// A submodule means nothing alone, so its module is compiled with this very file.
    fn name_submodule(&mut self, file: &File) {
        self.search.pin(file);
        let name = file.root().value_of("belongs-to").unwrap_or("");
        if self.undated.contains_key(name) {
            return;
        }
        let result = self
            .search
            .find(name, file.revision())
            .or_else(|_| self.search.find(name, None));
        if let Some(module) = self.found(None, result) {
            self.name_module(module);
        }
    }

    fn check_included(&self, submodule: &File) {
        if self.complete && self.files.iter().all(|file| file.label != submodule.label) {
            let message = "its module does not include this submodule, so it is not compiled";
            self.report.warning(submodule.root(), message);
        }
    }

    fn name_module(&mut self, file: File) {
        let mut twins = self.files.iter().filter(|other| other.label == file.label);
        if let Some(twin) = twins.find(|twin| twin.text != file.text) {
            let message = format!(
                "{} is the same revision, and is compiled in its place",
                twin.path.display()
            );
            self.report.warning(file.root(), message);
        }
        let id = self.add(file, None);
        let name = self.files[id].root().argument().to_owned();
        match *self.undated.entry(name).or_insert(id) {
            other if other != id => {
                let a = &self.files[other].label;
                let b = &self.files[id].label;
                self.fail(None, format!("only one of {a} and {b} can be implemented"));
            }
            _ if self.named.contains(&id) => {}
            _ => self.named.push(id),
        }
    }

    /// Loads what one file imports and includes, and binds its prefixes.
    fn link(&mut self, id: usize) {
        let root = self.files[id].root();
        let owner = self.files[id].owner;
        let own_prefix = root.child("belongs-to").unwrap_or(root).child("prefix");
        let mut prefixes = vec![(own_prefix.map(Stmt::symbol).unwrap_or_default(), owner)];
        let wanted: Vec<_> = (root.children().enumerate())
            .filter(|(_, stmt)| matches!(stmt.keyword(), "import" | "include"))
            .map(|(position, stmt)| {
                let [revision, prefix] =
                    ["revision-date", "prefix"].map(|key| stmt.child(key).map(Stmt::symbol));
                (
                    position,
                    stmt.keyword() == "import",
                    stmt.symbol(),
                    revision,
                    prefix,
                )
            })
            .collect();
        for (position, is_import, name, revision, prefix) in wanted {
            let at = (id, position);
            let target = match is_import {
                true => self.import(at, &name, revision.as_deref()),
                false => self.include(at, &name, revision.as_deref()),
            };
            let Some(target) = target else { continue };
            self.dependencies[id].push((position, target));
            match prefix {
                Some(prefix) if prefixes.iter().any(|(taken, _)| *taken == prefix) => {
                    self.fail(
                        Some(at),
                        format!("the prefix {} is already in use", quoted(&prefix)),
                    );
                }
                Some(prefix) if is_import => prefixes.push((prefix, target)),
                _ => {}
            }
        }
        self.files[id].prefixes = prefixes;
    }

    fn import(&mut self, at: (usize, usize), name: &str, revision: Option<&str>) -> Option<usize> {
        let known = match revision {
            Some(revision) => {
                let label = format!("{name}@{revision}");
                self.files
                    .iter()
                    .position(|file| file.label == *label && file.owner == file.id)
            }
            None => self.undated.get(name).copied(),
        };
        if known.is_some() {
            return known;
        }
        let result = self.search.find(name, revision);
        let file = self.found(Some(at), result)?;
        if file.root().keyword() != "module" {
            self.fail(
                Some(at),
                format!("{} is a submodule, which cannot be imported", quoted(name)),
            );
            return None;
        }
        let id = self.add(file, None);
        if revision.is_none() {
            self.undated.insert(name.to_owned(), id);
        }
        Some(id)
    }

    fn include(&mut self, at: (usize, usize), name: &str, revision: Option<&str>) -> Option<usize> {
        let owner = self.files[at.0].owner;
        let mut family = self
            .files
            .iter()
            .filter(|file| file.owner == owner && file.id != owner);
        if let Some(known) = family.find(|file| file.root().argument() == name) {
            if revision.is_none() || revision == known.revision() {
                return Some(known.id);
            }
            self.fail(Some(at), format!("{} is already included", known.label));
            return None;
        }
        let result = self.search.find(name, revision);
        let file = self.found(Some(at), result)?;
        let module = self.files[owner].root().argument();
        let problem = if file.root().value_of("belongs-to") != Some(module) {
            format!("is not a submodule of {}", quoted(module))
        } else if file.is_version_1_1 != self.files[owner].is_version_1_1 {
            "has another yang-version than its module".to_owned()
        } else {
            return Some(self.add(file, Some(owner)));
        };
        self.fail(Some(at), format!("{} {problem}", quoted(name)));
        None
    }

    /// YIN names an extension's module by an XML prefix, which need not be that of its import.
    fn bind_xml_prefixes(&mut self) {
        for id in 0..self.files.len() {
            for (prefix, namespace) in std::mem::take(&mut self.files[id].parsed.xml_prefixes) {
                let mut modules = self.files[id].prefixes.iter().map(|&(_, module)| module);
                let module = modules
                    .find(|&m| self.files[m].root().value_of("namespace") == Some(&namespace));
                self.files[id]
                    .prefixes
                    .extend(module.map(|module| (prefix.into(), module)));
            }
        }
    }

    fn refuse_cycles(&mut self) {
        let mut done = vec![false; self.files.len()];
        for start in 0..self.files.len() {
            // Each file on the way, and how many of its dependencies have been followed.
            let mut path = vec![(start, 0)];
            while let Some((file, followed)) = path.pop() {
                let Some(&(position, next)) = self.dependencies[file]
                    .get(followed)
                    .filter(|_| !done[file])
                else {
                    done[file] = true;
                    continue;
                };
                path.push((file, followed + 1));
                let Some(first) = path.iter().position(|&(open, _)| open == next) else {
                    path.push((next, 0));
                    continue;
                };
                // Submodules of YANG 1.1 see each other anyway, so their includes mean nothing.
                if self.files[next].owner == next || !self.files[next].is_version_1_1 {
                    let ids = path[first..].iter().map(|&(id, _)| id).chain([next]);
                    let names: Vec<_> = ids.map(|id| self.files[id].root().argument()).collect();
                    let message = format!(
                        "modules depend on each other in a cycle: {}",
                        names.join(" → ")
                    );
                    self.fail(Some((file, position)), message);
                }
            }
        }
    }
}
