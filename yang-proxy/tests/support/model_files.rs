//! Modules and their SID files in a temporary folder.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use yang_device::Model;
use yang_runtime::sid::SidFile;

use super::lab;

pub struct ModelFiles {
    dir: TempDir,
    names: Vec<String>,
    /// The SIDs, by the order of the modules from 60000 in blocks of 1000.
    pub sids: Vec<SidFile>,
}

impl ModelFiles {
    /// The files of [`lab::model`].
    pub fn lab() -> Self {
        Self::write(&lab::model(), &lab::NAMES)
    }

    /// The files of these modules. `names` are those that are implemented, and get SIDs.
    pub fn new(texts: &[&str], names: &[&str]) -> Self {
        Self::write(&Model::from_texts(texts).unwrap(), names)
    }

    fn write(model: &Model, names: &[&str]) -> Self {
        let files = Self {
            dir: TempDir::new().unwrap(),
            names: names.iter().map(|&name| name.to_owned()).collect(),
            sids: lab::sid_files(model, names),
        };
        model.write_modules(files.dir()).unwrap();
        for (path, sids) in files.sid_files().zip(&files.sids) {
            std::fs::write(path, sids.to_json()).unwrap();
        }
        files
    }

    pub fn dir(&self) -> &Path {
        self.dir.path()
    }

    pub fn sid_files(&self) -> impl Iterator<Item = PathBuf> {
        self.names
            .iter()
            .map(|name| self.dir().join(format!("{name}.sid")))
    }

    /// The proxy's `--sid` flags, for a model that comes from the device.
    pub fn sid_args(&self) -> Vec<OsString> {
        self.sid_files()
            .flat_map(|file| ["--sid".into(), file.into()])
            .collect()
    }

    /// The proxy's `-p`, `-m` and `--sid` flags.
    pub fn args(&self) -> Vec<OsString> {
        let mut args = vec!["-p".into(), self.dir().into()];
        args.extend(
            self.names
                .iter()
                .flat_map(|name| ["-m".into(), name.into()]),
        );
        args.extend(self.sid_args());
        args
    }
}
