//! The modules that the caller gives by name, file or folder.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::search::{self, Lookup};
use super::{Asker, Loader};
use crate::syntax::File;

impl Loader<'_> {
    /// Returns the path of each file that was given, by itself or in a folder.
    pub(super) fn load_named(&mut self) -> Vec<PathBuf> {
        let mut given = Vec::new();
        let mut submodules = Vec::new();
        let mut in_folders = Vec::new();
        for module in &self.options.modules {
            if let Some(paths) = self.search.folder(module) {
                if paths.is_empty() {
                    self.report
                        .error(None, format!("there is no .yang or .yin file in {module}"));
                }
                in_folders.extend_from_slice(paths);
                continue;
            }
            let Some(file) = self.open_named(module) else {
                self.complete = false;
                continue;
            };
            given.push(file.path.clone());
            match file.is_submodule() {
                true => submodules.push(file),
                false => self.name_module(file),
            }
        }
        submodules.iter().for_each(|file| self.name_submodule(file));
        self.name_newest(&in_folders);
        given.extend(in_folders);
        given
    }

    fn open_named(&mut self, module: &str) -> Option<File> {
        if search::is_path(module) {
            return self.search.open(Path::new(module));
        }
        let (name, revision) = module.split_once('@').unzip();
        let name = name.unwrap_or(module);
        let library = self.options.library.as_ref();
        match library.and_then(|library| library.main_entry(name)) {
            Some(listed) if revision.is_none() && self.search.has(name) => {
                let asker = Asker::Library(listed.module.offset);
                self.find(asker, name, listed.module.revision.as_deref())
            }
            _ => self.find(Asker::Caller, name, revision),
        }
    }

    /// A submodule means nothing alone, so its module is compiled with this very file.
    fn name_submodule(&mut self, file: &File) {
        self.search.pin(file);
        let name = file.root().value_of("belongs-to").unwrap_or("");
        if self.named_file(name).is_some() {
            return;
        }
        let module = match self.search.find(name, file.revision()) {
            Lookup::Found(module) => Some(module),
            _ => self.find(Asker::Caller, name, None),
        };
        module
            .into_iter()
            .for_each(|module| self.name_module(module));
    }

    /// Implements the newest revision of each module among `paths`, unless another was named.
    fn name_newest(&mut self, paths: &[PathBuf]) {
        let mut newest: Vec<File> = Vec::new();
        let mut positions: HashMap<String, usize> = HashMap::default();
        for path in paths {
            let Some(mut file) = self.search.open(path) else {
                self.complete = false;
                continue;
            };
            if !file.is_submodule() && self.named_file(file.name()).is_none() {
                let position = *positions
                    .entry(file.name().to_owned())
                    .or_insert(newest.len());
                match newest.get_mut(position) {
                    Some(best) if best.revision() < file.revision() => {
                        std::mem::swap(best, &mut file)
                    }
                    Some(_) => {}
                    None => {
                        newest.push(file);
                        continue;
                    }
                }
            }
            self.search.put_back(file);
        }
        newest.into_iter().for_each(|file| self.name_module(file));
    }

    fn name_module(&mut self, file: File) {
        let Some(id) = self.add(file, None) else {
            return;
        };
        let name = self.files[id].name().to_owned();
        match *self.undated.entry(name).or_insert(id) {
            other if other != id => {
                let a = &self.files[other].label;
                let b = &self.files[id].label;
                self.report
                    .error(None, format!("only one of {a} and {b} can be implemented"));
            }
            _ if self.named.contains(&id) => {}
            _ => self.named.push(id),
        }
    }

    /// No file that was given is passed over in silence.
    pub(super) fn warn_of_uncompiled(&mut self, given: &[PathBuf]) {
        for path in given {
            if self
                .files
                .iter()
                .any(|file| file.path.as_os_str() == path.as_os_str())
            {
                continue;
            }
            let Some(file) = self.search.open(path) else {
                continue;
            };
            let namesakes = self
                .files
                .iter()
                .filter(|other| other.name() == file.name());
            let message = match namesakes.max_by_key(|other| other.label == file.label) {
                Some(other) if other.text == file.text => continue,
                Some(other) => {
                    let which = if other.label == file.label {
                        "the same"
                    } else {
                        "another"
                    };
                    let other = other.path.display();
                    format!("{other} is {which} revision, and is compiled in its place")
                }
                None if file.is_submodule() => {
                    "its module does not include this submodule, so it is not compiled".to_owned()
                }
                // The module is faulty, which has been reported.
                None => continue,
            };
            self.report.warning(file.root(), message);
        }
    }
}
