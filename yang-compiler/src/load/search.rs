//! Finding the file of a module (RFC 7950 5.2).

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use yang_schema::__private::{quoted, suggestion};

use super::revisions;
use crate::options::Options;
use crate::report::Report;
use crate::syntax::{self, File};

/// What a search for a module or submodule gives.
pub enum Lookup {
    Found(File),
    OtherRevision {
        nearest: File,
        message: String,
    },
    Absent(String),
    /// Its file is faulty, which has been reported.
    Unusable,
}

/// Whether a module is given as a file or folder rather than by name.
pub fn is_path(module: &str) -> bool {
    module.contains(['/', '\\']) || module.ends_with(".yang") || module.ends_with(".yin")
}

pub struct Search<'a> {
    options: &'a Options,
    report: &'a Report,
    /// The folders to name when a module is missing.
    dirs: Vec<PathBuf>,
    /// By module name, in the order of the folders.
    candidates: HashMap<String, Vec<Candidate>>,
    /// The files of each folder that is given in place of a module.
    folders: HashMap<&'a str, Vec<PathBuf>>,
    /// Files that have been parsed but not taken.
    spare: HashMap<PathBuf, File>,
    paths_read: Vec<PathBuf>,
}

#[derive(Clone)]
struct Candidate {
    path: PathBuf,
    /// The revision in the file's name.
    revision: Option<String>,
}

impl<'a> Search<'a> {
    pub fn new(options: &'a Options, report: &'a Report) -> Self {
        let mut search = Self {
            options,
            report,
            dirs: options.search_dirs.clone(),
            candidates: HashMap::default(),
            folders: HashMap::default(),
            spare: HashMap::default(),
            paths_read: Vec::new(),
        };
        for (path, _) in &options.sources {
            search.index(path.clone());
        }
        let mut visited = HashSet::default();
        for dir in &options.search_dirs {
            for path in search.files_below(dir, &mut visited) {
                search.index(path);
            }
        }
        let mut beside_files = Vec::new();
        for module in &options.modules {
            let path = Path::new(module);
            // A module's name wins over a folder of that name.
            if path.is_dir() && (is_path(module) || !search.has(module)) {
                let files = search.files_below(path, &mut HashSet::default());
                files.iter().for_each(|file| search.index(file.clone()));
                search.folders.insert(module, files);
                if !search.dirs.iter().any(|dir| dir == path) {
                    search.dirs.push(path.to_owned());
                }
            } else if is_path(module) {
                let dir = path.parent().filter(|dir| !dir.as_os_str().is_empty());
                let dir = dir.unwrap_or(Path::new("."));
                if !beside_files.contains(&dir) {
                    beside_files.push(dir);
                    // If the folder cannot be read, opening the file says so.
                    let entries = entries(dir).unwrap_or_default().into_iter();
                    entries
                        .filter(|path| is_module_file(path))
                        .for_each(|path| search.index(path));
                }
            }
        }
        if search.dirs.is_empty() {
            search
                .dirs
                .extend(beside_files.into_iter().map(Path::to_owned));
        }
        search
    }

    pub fn into_paths_read(mut self) -> Vec<PathBuf> {
        self.paths_read.sort();
        self.paths_read.dedup();
        self.paths_read
    }

    /// The module files of `top`, and then those of its subfolders. Links can lead back to a
    /// folder that has been `visited`.
    fn files_below(&self, top: &Path, visited: &mut HashSet<PathBuf>) -> Vec<PathBuf> {
        let mut files = Vec::new();
        let mut pending = vec![top.to_owned()];
        while let Some(dir) = pending.pop() {
            let listed = dir
                .canonicalize()
                .and_then(|real| match visited.insert(real) {
                    true => entries(&dir),
                    false => Ok(Vec::new()),
                });
            match listed {
                Ok(paths) => {
                    let (modules, others): (Vec<_>, Vec<_>) =
                        paths.into_iter().partition(|path| is_module_file(path));
                    files.extend(modules);
                    pending.extend(others.into_iter().rev().filter(|path| path.is_dir()));
                }
                Err(error) => {
                    let message = format!("cannot search {}: {error}", dir.display());
                    match dir == top {
                        true => self.report.error(None, message),
                        false => self.report.warning(None, message),
                    }
                }
            }
        }
        files
    }

    fn index(&mut self, path: PathBuf) {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let (name, revision) = stem.split_once('@').unzip();
        let revision = revision.map(str::to_owned);
        let known = self
            .candidates
            .entry(name.unwrap_or(&stem).to_owned())
            .or_default();
        if known.iter().all(|candidate| candidate.path != path) {
            known.push(Candidate { path, revision });
        }
    }

    /// The files of `module`, if it is a folder.
    pub fn folder(&self, module: &str) -> Option<&[PathBuf]> {
        self.folders.get(module).map(Vec::as_slice)
    }

    /// Whether there is a file for some revision of `name`.
    pub fn has(&self, name: &str) -> bool {
        self.candidates.contains_key(name)
    }

    /// Makes `file` the only one of its name.
    pub fn pin(&mut self, file: &File) {
        let candidate = Candidate {
            path: file.path.clone(),
            revision: None,
        };
        self.candidates
            .insert(file.name().to_owned(), vec![candidate]);
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        let limit = self.options.limits.file_size.min(u32::MAX / 4);
        let mut bytes = Vec::new();
        match self.options.sources.iter().find(|(name, _)| name == path) {
            Some((_, source)) => bytes.clone_from(source),
            None => {
                fs::File::open(path)
                    .and_then(|file| file.take(u64::from(limit) + 1).read_to_end(&mut bytes))
                    .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
            }
        }
        if bytes.len() > limit as usize {
            return Err(format!(
                "{} is larger than the limit of {limit} bytes",
                path.display()
            ));
        }
        Ok(bytes)
    }

    /// Parses a file. `None` after reporting why it cannot be.
    pub fn open(&mut self, path: &Path) -> Option<File> {
        if let Some(file) = self.spare.remove(path) {
            return Some(file);
        }
        let bytes = self.read(path).map_err(|message| {
            let is_named = self
                .options
                .modules
                .iter()
                .any(|module| path == Path::new(module));
            // A link that leads nowhere is a flaw of the folder, not of the request.
            match is_named || path.exists() || !path.is_symlink() {
                true => self.report.error(None, message),
                false => self.report.doubt(None, message, "this file"),
            }
        });
        if self.options.sources.iter().all(|(name, _)| name != path) {
            self.paths_read.push(path.to_owned());
        }
        syntax::parse(path, bytes.ok()?, self.report)
    }

    /// Keeps a file for the next time that it is opened.
    pub fn put_back(&mut self, file: File) {
        self.spare.insert(file.path.clone(), file);
    }

    /// The given revision of a module or submodule, or else the one chosen for it, or the newest.
    pub fn find(&mut self, name: &str, revision: Option<&str>) -> Lookup {
        let chosen = self
            .options
            .revisions
            .iter()
            .find(|(module, _)| module == name);
        let revision = revision.or(chosen.map(|(_, revision)| revision.as_str()));
        let Some(candidates) = self.candidates.get(name).cloned() else {
            let wanted = revision.map_or_else(|| name.to_owned(), |date| format!("{name}@{date}"));
            return Lookup::Absent(self.absent(&wanted));
        };
        let dates = candidates
            .iter()
            .filter_map(|candidate| candidate.revision.as_deref());
        let promising = revision.or(dates.max());
        // The date in a file's name saves opening it, unless the others do not have what is wanted.
        let (likely, unlikely): (Vec<_>, Vec<_>) = candidates.iter().partition(|candidate| {
            candidate.revision.is_none() || candidate.revision.as_deref() == promising
        });
        let mut opened = Vec::new();
        let mut unopened = Vec::new();
        for (index, candidate) in likely.iter().chain(&unlikely).enumerate() {
            if revision.is_none() && index >= likely.len() && !opened.is_empty() {
                unopened.extend(candidate.revision.clone());
                continue;
            }
            match self.open_as(name, &candidate.path) {
                Some(file) if revision.is_some() && file.revision() == revision => {
                    opened.into_iter().for_each(|file| self.put_back(file));
                    return Lookup::Found(file);
                }
                file => opened.extend(file),
            }
        }
        let date = |file: &File| file.revision().unwrap_or("one without a date").to_owned();
        let dates: BTreeSet<String> = opened.iter().map(date).chain(unopened).collect();
        let best = (0..opened.len()).min_by_key(|&index| {
            revisions::distance(revision.unwrap_or(""), opened[index].revision())
        });
        let Some(mut best) = best.map(|index| opened.swap_remove(index)) else {
            return Lookup::Unusable;
        };
        opened.into_iter().for_each(|file| self.put_back(file));
        let Some(revision) = revision else {
            let taken = date(&best);
            best.passed_over = dates.into_iter().filter(|other| *other != taken).collect();
            return Lookup::Found(best);
        };
        let message = format!(
            "cannot find the module {}{}; the revisions there are {}",
            quoted(&format!("{name}@{revision}")),
            self.searched(),
            Vec::from_iter(dates).join(", ")
        );
        Lookup::OtherRevision {
            nearest: best,
            message,
        }
    }

    fn open_as(&mut self, name: &str, path: &Path) -> Option<File> {
        let file = self.open(path)?;
        if file.name() == name {
            return Some(file);
        }
        let message = format!(
            "{} holds {}, not {}",
            path.display(),
            quoted(file.name()),
            quoted(name)
        );
        self.report.doubt(file.root(), message, "this file");
        None
    }

    /// The name of the module that has each of these namespaces.
    pub fn modules_with(&self, namespaces: &BTreeSet<&str>) -> HashMap<String, String> {
        let mut found = HashMap::default();
        if namespaces.is_empty() {
            return found;
        }
        let mut names: Vec<_> = self.candidates.iter().collect();
        names.sort_by_key(|&(name, _)| name);
        for (name, candidates) in names {
            for bytes in candidates
                .iter()
                .filter_map(|candidate| self.read(&candidate.path).ok())
            {
                let namespace = syntax::namespace_of(bytes);
                if let Some(namespace) = namespace.filter(|it| namespaces.contains(it.as_str())) {
                    found.entry(namespace).or_insert_with(|| name.clone());
                }
            }
        }
        found
    }

    /// Whether a file of the module `name` may define `definition`, itself or in a submodule. A
    /// string that only looks like an identity should not load a module.
    pub fn mentions(&mut self, name: &str, definition: &str) -> bool {
        let Lookup::Found(file) = self.find(name, None) else {
            return false;
        };
        let mentions = !file.is_submodule()
            && (file.root().children())
                .any(|stmt| stmt.argument() == definition || stmt.keyword() == "include");
        self.put_back(file);
        mentions
    }

    /// Where a module was looked for, as the end of a message.
    pub fn searched(&self) -> String {
        let dirs: Vec<_> = self
            .dirs
            .iter()
            .map(|dir| dir.display().to_string())
            .collect();
        match dirs.is_empty() {
            true => ", as no folder was given to search".to_owned(),
            false => format!(" in {}", dirs.join(", ")),
        }
    }

    /// The message for a module, given as `name` or `name@revision`, that has no file.
    pub fn absent(&self, wanted: &str) -> String {
        let name = wanted.split('@').next().unwrap_or(wanted);
        let hint = suggestion(name, self.candidates.keys().map(String::as_str));
        format!(
            "cannot find the module {}{}{hint}",
            quoted(wanted),
            self.searched()
        )
    }
}

/// What a folder holds, in order, less what is hidden.
fn entries(dir: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(dir)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

fn is_module_file(path: &Path) -> bool {
    let extension = path.extension();
    extension.is_some_and(|extension| extension == "yang" || extension == "yin") && !path.is_dir()
}
