//! The modules that devices gave, on the disk.
//!
//! `models/FINGERPRINT/` has the modules of one library, so that no device can change what another
//! kind of device is taken to have. `devices/DIGEST` is the last library of one device. All of it can
//! be fetched again, so a failure here is only a warning.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::file_name;
use crate::{Error, files};

/// A short name for `content` that is safe in a path.
pub(crate) fn digest(content: &str) -> String {
    let hash = Sha256::digest(content);
    hash[..16]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

pub(super) struct Cache<'a>(pub Option<&'a Path>);

impl Cache<'_> {
    pub fn library(&self, device: &str) -> Option<Vec<u8>> {
        std::fs::read(self.library_path(device)?).ok()
    }

    pub fn keep_library(&self, device: &str, library: &[u8]) {
        if self.library(device).as_deref() != Some(library) {
            keep(self.library_path(device), library);
        }
    }

    pub fn module(&self, fingerprint: &str, name: &str, revision: Option<&str>) -> Option<Vec<u8>> {
        std::fs::read(self.module_path(fingerprint, name, revision)?).ok()
    }

    pub fn keep_module(&self, fingerprint: &str, name: &str, revision: Option<&str>, text: &str) {
        keep(
            self.module_path(fingerprint, name, revision),
            text.as_bytes(),
        );
    }

    fn library_path(&self, device: &str) -> Option<PathBuf> {
        Some(self.0?.join("devices").join(digest(device)))
    }

    fn module_path(
        &self,
        fingerprint: &str,
        name: &str,
        revision: Option<&str>,
    ) -> Option<PathBuf> {
        let folder = self.0?.join("models").join(fingerprint);
        Some(folder.join(file_name(name, revision).ok()?))
    }
}

fn keep(path: Option<PathBuf>, content: &[u8]) {
    let write = |path: &Path| -> Result<(), Error> {
        path.parent().map_or(Ok(()), files::create_folder)?;
        files::write_atomically(path, content)
    };
    if let Some(Err(error)) = path.as_deref().map(write) {
        tracing::warn!("the model is not cached: {error}");
    }
}
