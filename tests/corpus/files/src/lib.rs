//! Finds the files of the public corpus.

use std::fs;
use std::path::PathBuf;

use yang_build::Config;

/// A file or folder of the corpus. Without a corpus it panics, so that no test passes by skipping.
pub fn path(relative: &str) -> PathBuf {
    let dir = std::env::var_os("YANG_CORPUS")
        .map(PathBuf::from)
        .filter(|dir| dir.is_absolute() && dir.join("sets").is_dir());
    dir.expect("set YANG_CORPUS to the absolute path of the corpus; see docs/contributing.md")
        .join(relative)
}

/// The files of a folder, in the order of their names.
pub fn files(relative: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> = fs::read_dir(path(relative))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    files
}

/// The modules of the set `holo` or `openconfig`, in the order to load them, with their features.
pub fn set_modules(set: &str) -> Vec<(String, Vec<String>)> {
    let text = fs::read_to_string(path(&format!("sets/{set}.txt"))).unwrap();
    let lines = text
        .lines()
        .map(|line| line.split_whitespace().map(str::to_owned));
    lines
        .filter_map(|mut words| Some((words.next()?, words.collect())))
        .collect()
}

/// The configuration of a set.
pub fn set(set: &str) -> Config {
    let config = Config::new().search_dir(path(&format!("modules/{set}")));
    set_modules(set)
        .iter()
        .fold(config, |config, (module, features)| {
            config
                .module(module)
                .features(module, features.iter().map(String::as_str))
        })
}

/// Each file that holds a module, not a submodule, in `ietf`, `ieee` or `openconfig`, and the
/// folders of its imports.
pub fn modules(folder: &str) -> Vec<(PathBuf, Vec<PathBuf>)> {
    let dirs = if folder == "openconfig" {
        vec![folder]
    } else {
        vec![folder, if folder == "ietf" { "ieee" } else { "ietf" }]
    };
    let dirs: Vec<_> = dirs
        .into_iter()
        .map(|dir| path(&format!("modules/{dir}")))
        .collect();
    let is_module = |file: &PathBuf| {
        let text = String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
        file.extension()
            .is_some_and(|extension| extension == "yang")
            && !text
                .lines()
                .any(|line| line.trim_start().starts_with("belongs-to"))
    };
    files(&format!("modules/{folder}"))
        .into_iter()
        .filter(is_module)
        .map(|file| (file, dirs.clone()))
        .collect()
}

/// The name and text of each document in `config` or `state`.
pub fn holo_documents(folder: &str) -> Vec<(String, String)> {
    let read = |file: PathBuf| {
        // Six files have a stray line after their JSON, which no JSON reader should take.
        let text = fs::read_to_string(&file)
            .unwrap()
            .trim_end_matches("^D\n")
            .to_owned();
        (
            file.file_name().unwrap().to_string_lossy().into_owned(),
            text,
        )
    };
    files(&format!("documents/holo/{folder}"))
        .into_iter()
        .map(read)
        .collect()
}
