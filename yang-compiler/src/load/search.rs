//! Finding the file of a module (RFC 7950 5.2).

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use yang_schema::__private::{quoted, suggestion};

use crate::diagnostic::Report;
use crate::options::Options;
use crate::syntax::{self, File};

/// A parsed file, or why there is none. No reason means that it has been reported.
pub type Found = Result<File, Option<String>>;

/// Whether a module is given as a file rather than by name.
pub fn is_path(module: &str) -> bool {
    module.contains(['/', '\\']) || module.ends_with(".yang") || module.ends_with(".yin")
}

pub struct Search<'a> {
    options: &'a Options,
    report: &'a Report,
    dirs: Vec<PathBuf>,
    /// By module name, in the order of the folders.
    candidates: HashMap<String, Vec<Candidate>>,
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
        let (dirs, candidates, paths_read) = Default::default();
        let mut search = Self {
            options,
            report,
            dirs,
            candidates,
            paths_read,
        };
        options
            .sources
            .iter()
            .for_each(|(path, _)| search.index_file(path.clone()));
        let mut visited = HashSet::default();
        for dir in &options.search_dirs {
            if let Err(error) = search.index_dir(dir, Some(&mut visited)) {
                report.add(
                    true,
                    None,
                    &format!("cannot search {}: {error}", dir.display()),
                );
            }
            search.dirs.push(dir.clone());
        }
        for file in options.modules.iter().filter(|module| is_path(module)) {
            let dir = Path::new(file)
                .parent()
                .filter(|dir| !dir.as_os_str().is_empty());
            let dir = dir.unwrap_or(Path::new("."));
            // If the folder cannot be read, opening the file says so.
            if !search.dirs.iter().any(|known| known == dir) && search.index_dir(dir, None).is_ok()
            {
                search.dirs.push(dir.to_owned());
            }
        }
        search
    }

    pub fn into_paths_read(mut self) -> Vec<PathBuf> {
        self.paths_read.sort();
        self.paths_read.dedup();
        self.paths_read
    }

    /// Goes into subfolders if given the set of those `visited`, which links can lead back to.
    fn index_dir(
        &mut self,
        dir: &Path,
        mut visited: Option<&mut HashSet<PathBuf>>,
    ) -> io::Result<()> {
        if let Some(visited) = &mut visited
            && !visited.insert(dir.canonicalize()?)
        {
            return Ok(());
        }
        let mut paths = fs::read_dir(dir)?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<Vec<_>>>()?;
        paths.retain(|path| {
            !path
                .file_name()
                .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
        });
        paths.sort();
        let (files, others): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| {
            path.extension()
                .is_some_and(|extension| extension == "yang" || extension == "yin")
                && !path.is_dir()
        });
        files.into_iter().for_each(|path| self.index_file(path));
        if let Some(visited) = visited {
            for path in others.iter().filter(|path| path.is_dir()) {
                if let Err(error) = self.index_dir(path, Some(visited)) {
                    self.report.add(
                        false,
                        None,
                        &format!("cannot search {}: {error}", path.display()),
                    );
                }
            }
        }
        Ok(())
    }

    fn index_file(&mut self, path: PathBuf) {
        let stem = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let (name, revision) = stem.split_once('@').unzip();
        let candidate = Candidate {
            path,
            revision: revision.map(str::to_owned),
        };
        self.candidates
            .entry(name.unwrap_or(&stem).to_owned())
            .or_default()
            .push(candidate);
    }

    /// Makes `file` the only one of its name.
    pub fn pin(&mut self, file: &File) {
        let candidate = Candidate {
            path: file.path.clone(),
            revision: None,
        };
        self.candidates
            .insert(file.root().argument().to_owned(), vec![candidate]);
    }

    pub fn open(&mut self, path: &Path) -> Found {
        let limit = self.options.limits.file_size.min(u32::MAX / 4);
        let mut bytes = Vec::new();
        if let Some((_, source)) = self.options.sources.iter().find(|(name, _)| name == path) {
            bytes.clone_from(source);
        } else {
            fs::File::open(path)
                .and_then(|file| file.take(u64::from(limit) + 1).read_to_end(&mut bytes))
                .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
            self.paths_read.push(path.to_owned());
        }
        if bytes.len() > limit as usize {
            return Err(Some(format!(
                "{} is larger than the limit of {limit} bytes",
                path.display()
            )));
        }
        syntax::parse(path, bytes, self.report).ok_or(None)
    }

    /// The given revision of a module or submodule, or else the one chosen for it, or the newest.
    pub fn find(&mut self, name: &str, revision: Option<&str>) -> Found {
        let chosen = self
            .options
            .revisions
            .iter()
            .find(|(module, _)| module == name);
        let revision = revision.or(chosen.map(|(_, revision)| revision.as_str()));
        let candidates = self.candidates.get(name).cloned().unwrap_or_default();
        let newest_named = candidates
            .iter()
            .filter_map(|candidate| candidate.revision.as_deref())
            .max();
        let promising = revision.or(newest_named);

        let mut best: Option<File> = None;
        let mut others = Vec::new();
        for candidate in &candidates {
            if candidate.revision.is_some() && candidate.revision.as_deref() != promising {
                others.extend(candidate.revision.clone());
                continue;
            }
            let file = self.open(&candidate.path)?;
            if file.root().argument() != name {
                let path = file.path.display();
                let found = quoted(file.root().argument());
                return Err(Some(format!("{path} holds {found}, not {}", quoted(name))));
            }
            match revision {
                Some(_) if file.revision() == revision => return Ok(file),
                Some(_) => others.push(file.revision().unwrap_or("one without a date").to_owned()),
                None if best
                    .as_ref()
                    .is_some_and(|best| best.revision() >= file.revision()) => {}
                None => best = Some(file),
            }
        }
        best.ok_or_else(|| Some(self.missing(name, revision, &others)))
    }

    fn missing(&self, name: &str, revision: Option<&str>, others: &[String]) -> String {
        let wanted =
            revision.map_or_else(|| name.to_owned(), |revision| format!("{name}@{revision}"));
        let dirs: Vec<_> = self
            .dirs
            .iter()
            .map(|dir| dir.display().to_string())
            .collect();
        let searched = match dirs.is_empty() {
            true => ", as no folder was given to search".to_owned(),
            false => format!(" in {}", dirs.join(", ")),
        };
        let hint = match others {
            [] => suggestion(name, self.candidates.keys().map(String::as_str)),
            _ => format!("; the revisions there are {}", others.join(", ")),
        };
        format!("cannot find the module {}{searched}{hint}", quoted(&wanted))
    }
}
