//! One compilation of a set of modules for all the macros of a crate.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use yang_build::Config;
use yang_schema::Schema;

use crate::options::{Options, crate_dir, message};

/// How many sets stay. An editor keeps this process alive through many edits.
const KEPT: usize = 8;

pub struct Loaded {
    pub schema: Arc<Schema>,
    config: Config,
    files: Vec<(PathBuf, Option<SystemTime>)>,
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata()
        .and_then(|metadata| metadata.modified())
        .ok()
}

fn load(config: &Config) -> Result<Arc<Loaded>, yang_build::Error> {
    static CACHE: Mutex<Vec<Arc<Loaded>>> = Mutex::new(Vec::new());
    let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    cache.retain(|loaded| {
        loaded
            .files
            .iter()
            .all(|(path, time)| modified(path) == *time)
    });
    if let Some(loaded) = cache.iter().find(|loaded| loaded.config == *config) {
        return Ok(loaded.clone());
    }
    let compiled = config.compile()?;
    let files = compiled
        .files
        .into_iter()
        .map(|path| (path.clone(), modified(&path)))
        .collect();
    let loaded = Arc::new(Loaded {
        schema: Arc::new(compiled.schema),
        config: config.clone(),
        files,
    });
    cache.insert(0, loaded.clone());
    cache.truncate(KEPT);
    Ok(loaded)
}

/// The schema of `config`. An error points at the option that it is about, or else at `fallback`.
pub fn schema_of(config: &Config, options: &Options, fallback: Span) -> syn::Result<Arc<Loaded>> {
    load(config).map_err(|error| {
        syn::Error::new(
            options.span_named_in(&message(&error)).unwrap_or(fallback),
            message(&error),
        )
    })
}

impl Loaded {
    /// Items that make the compiler watch the files, and the manifest with its options.
    pub fn dependencies(&self) -> TokenStream {
        let manifest = Some(crate_dir().join("Cargo.toml")).filter(|manifest| manifest.exists());
        let paths = self
            .files
            .iter()
            .map(|(path, _)| path)
            .chain(&manifest)
            .map(|path| path.to_string_lossy());
        quote!(#(const _: &[u8] = ::core::include_bytes!(#paths);)*)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_schema_is_compiled_once_until_its_file_changes() {
        let dir = tempfile::tempdir().unwrap();
        let file = dir.path().join("m.yang");
        let write = |leaf: &str| {
            std::fs::write(
                &file,
                format!("module m {{ namespace m; prefix m; leaf {leaf} {{ type string; }} }}"),
            )
        };
        let config = Config::new().search_dir(dir.path()).module("m");
        write("old").unwrap();
        let first = load(&config).unwrap();
        assert!(Arc::ptr_eq(&first, &load(&config).unwrap()));

        write("new").unwrap();
        let later = SystemTime::now() + Duration::from_secs(5);
        std::fs::File::options()
            .write(true)
            .open(&file)
            .unwrap()
            .set_modified(later)
            .unwrap();
        assert!(load(&config).unwrap().schema.node("/m:new").is_some());
    }
}
