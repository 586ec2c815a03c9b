//! Generated files, and putting them on disk.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use yang_compiler::{Compiled, Diagnostic, Error};
use yang_schema::Schema;

use crate::Config;
use crate::emit::{Layout, emit};
use crate::manifest::{self, Manifest};
use crate::oversize;
use crate::plan::Plan;

/// Lists what was written to a folder, so that nothing else in it is ever replaced or removed.
const RECORD: &str = ".yang-generated";

/// The generated files of a model, or of a whole crate with one, held in memory.
#[derive(Debug)]
pub struct Bindings {
    /// By their path below the output folder.
    pub(crate) files: BTreeMap<String, Vec<u8>>,
    /// That of a crate.
    pub(crate) manifest: Option<Manifest>,
    pub(crate) warnings: Vec<Diagnostic>,
    inputs: Vec<PathBuf>,
}

fn io_error(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::new(format!("{}: {error}", path.display()))
}

impl Config {
    /// Generates the Rust code and writes it where `include_model!` finds it. Call this from a
    /// build script.
    ///
    /// It also tells Cargo to run the script again when a module changes. It fails if the modules
    /// do not compile, or if there is neither an `OUT_DIR` nor an [`out_dir`](Self::out_dir).
    pub fn generate(&self) -> Result<(), Error> {
        let name = self.name.as_deref().unwrap_or("model");
        let below_out_dir = || Some(Path::new(&std::env::var_os("OUT_DIR")?).join(name));
        let dir = self.out_dir.clone().or_else(below_out_dir).ok_or_else(|| {
            Error::new("OUT_DIR is not set; outside a build script, give an out_dir")
        })?;
        let bindings = self.bindings()?;
        // A folder is watched for new revisions, unless editing the program would count as one.
        let named = self
            .modules
            .iter()
            .map(PathBuf::from)
            .filter(|path| path.is_dir());
        let dirs: Vec<_> = self.search_dirs.iter().cloned().chain(named).collect();
        let dirs = dirs.iter().filter(|dir| !holds_rust(dir));
        for path in bindings
            .inputs
            .iter()
            .chain(dirs)
            .map(|path| path.display().to_string())
            .filter(|path| !path.contains('\n'))
        {
            println!("cargo:rerun-if-changed={path}");
        }
        for warning in bindings.warnings.iter().filter(|_| !self.quiet) {
            warning
                .to_string()
                .trim_start_matches("warning: ")
                .lines()
                .for_each(|line| println!("cargo:warning={line}"));
        }
        // `include_model!` looks below `OUT_DIR` alone, so a model with a name goes there too.
        match (&self.name, below_out_dir()) {
            (Some(_), Some(for_macro)) if for_macro != dir => bindings.write_to(&for_macro)?,
            (Some(name), None) => println!(
                "cargo:warning=the name {name:?} is for include_model!, and so has no effect outside a build script; the model is in {}",
                dir.display()
            ),
            _ => {}
        }
        bindings.write_to(&dir)
    }

    /// Generates the Rust code in memory, and writes no files. The model's root module is the file
    /// `mod.rs`.
    pub fn bindings(&self) -> Result<Bindings, Error> {
        let compiled = self.compile()?;
        Ok(Bindings::new(
            &self.plan_without_crate(&compiled.schema)?,
            &compiled,
        ))
    }

    fn plan_without_crate<'a>(&'a self, schema: &'a Schema) -> Result<Plan<'a>, Error> {
        if self.cargo_features {
            return Err(Error::new(
                "Cargo features need a crate to declare them; generate one, or name subtrees with `typed`",
            ));
        }
        Plan::new(schema, self)
    }

    /// The bindings of `schema` as the contents of one Rust module.
    #[doc(hidden)]
    pub fn inline_source(&self, schema: &Schema) -> Result<String, Error> {
        let source = emit(&self.plan_without_crate(schema)?, Layout::Inline)
            .into_values()
            .flatten()
            .collect();
        String::from_utf8(source).map_err(|error| Error::new(error.to_string()))
    }
}

fn holds_rust(dir: &Path) -> bool {
    fs::read_dir(dir)
        .into_iter()
        .flatten()
        .flatten()
        .any(|entry| {
            let path = entry.path();
            path.extension().is_some_and(|extension| extension == "rs")
                || (entry.file_type().is_ok_and(|kind| kind.is_dir()) && holds_rust(&path))
        })
}

impl Bindings {
    pub(crate) fn new(plan: &Plan<'_>, compiled: &Compiled) -> Self {
        let mut warnings = compiled.warnings.clone();
        warnings.extend(oversize::warning(plan, &compiled.modules));
        Self {
            files: emit(plan, Layout::Files),
            manifest: None,
            warnings,
            inputs: compiled.files.clone(),
        }
    }

    /// Returns the path of each file, relative to the output folder, and its contents.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let manifest = self.manifest.iter();
        self.files
            .iter()
            .map(|(name, contents)| (name.as_str(), contents.as_slice()))
            .chain(manifest.map(|manifest| (manifest::FILE, manifest.text.as_bytes())))
    }

    /// Returns the warnings about the modules, and about the generated code.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Returns the files in `dir` that [`write_to`](Self::write_to) would write or remove. If there
    /// are none, the folder is up to date.
    pub fn stale_files(&self, dir: &Path) -> Vec<String> {
        let mut stale = self.stale_generated_files(dir);
        stale.extend(self.manifest_update(dir).map(|_| manifest::FILE.to_owned()));
        stale
    }

    fn manifest_update(&self, dir: &Path) -> Option<String> {
        self.manifest.as_ref()?.update(dir)
    }

    fn stale_generated_files(&self, dir: &Path) -> Vec<String> {
        let changed = self
            .files
            .iter()
            .filter(|(name, contents)| !is_current(&dir.join(name), contents))
            .map(|(name, _)| name);
        let left_over = recorded(dir)
            .into_iter()
            .filter(|name| !self.files.contains_key(name) && dir.join(name).exists());
        changed.cloned().chain(left_over).collect()
    }

    /// Writes the files into `dir`, and removes those that an earlier call wrote there and that are
    /// no longer generated.
    ///
    /// Files that are up to date are left alone. This fails rather than replace a file that it did
    /// not write, or replace a generated crate by plain bindings.
    pub fn write_to(&self, dir: &Path) -> Result<(), Error> {
        let own = recorded(dir);
        let holds_crate =
            own.iter().any(|name| name == "src/lib.rs") && dir.join(manifest::FILE).exists();
        if holds_crate && self.manifest.is_none() {
            return Err(Error::new(format!(
                "{} holds a generated crate, which plain bindings would destroy; generate a crate \
                 again (--crate NAME), or choose another folder",
                dir.display()
            )));
        }
        let stale = self.stale_generated_files(dir);
        if let Some(foreign) = stale
            .iter()
            .find(|name| !own.contains(name) && fs::symlink_metadata(dir.join(name)).is_ok())
        {
            return Err(Error::new(format!(
                "{} was not generated, so it will not be replaced; move it away",
                dir.join(foreign).display()
            )));
        }
        // The record comes first, so that a run that is cut short can be repeated.
        write_record(dir, own.iter().chain(self.files.keys()))?;
        for name in stale {
            let path = dir.join(&name);
            match self.files.get(&name) {
                Some(contents) => write(&path, contents)?,
                None => fs::remove_file(&path).map_err(io_error(&path))?,
            }
        }
        if let Some(text) = self.manifest_update(dir) {
            write(&dir.join(manifest::FILE), text.as_bytes())?;
        }
        write_record(dir, self.files.keys())
    }
}

/// Git may have changed the line ends of a committed text file.
fn is_current(path: &Path, contents: &[u8]) -> bool {
    fs::read(path).is_ok_and(|found| {
        found == contents
            || String::from_utf8(found)
                .is_ok_and(|text| text.replace("\r\n", "\n").as_bytes() == contents)
    })
}

fn write(path: &Path, contents: &[u8]) -> Result<(), Error> {
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(path, contents))
        .map_err(io_error(path))
}

fn recorded(dir: &Path) -> Vec<String> {
    let is_inside = |name: &&str| {
        !name.is_empty()
            && Path::new(name)
                .components()
                .all(|part| matches!(part, Component::Normal(_)))
    };
    fs::read_to_string(dir.join(RECORD))
        .unwrap_or_default()
        .lines()
        .filter(is_inside)
        .map(str::to_owned)
        .collect()
}

fn write_record<'a>(dir: &Path, names: impl Iterator<Item = &'a String>) -> Result<(), Error> {
    let names: std::collections::BTreeSet<_> = names.collect();
    let path = dir.join(RECORD);
    let text = names
        .into_iter()
        .map(|name| format!("{name}\n"))
        .collect::<String>();
    if is_current(&path, text.as_bytes()) {
        Ok(())
    } else {
        write(&path, text.as_bytes())
    }
}
