//! The `Cargo.toml` of a model crate.
//!
//! It is written once and is the user's from then on, except for the list of features, which must
//! follow the code.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use yang_compiler::Diagnostic;

use crate::Config;
use crate::plan::{Contents, Feature};

pub const FILE: &str = "Cargo.toml";

const FEATURES_START: &str = "# From here to the next comment, the features are @generated.";
const FEATURES_END: &str = "# End of the generated features.";

#[derive(Debug)]
pub struct Manifest {
    /// The file as it is first written.
    pub text: String,
    /// The lines that list the features, with the comments around them. Empty if there are none.
    features: String,
}

impl Manifest {
    pub fn new(name: &str, modules: &[String], externs: &[String], features: &[Feature]) -> Self {
        let more = match modules.len() {
            count @ 6.. => format!(" and {} more", count - 5),
            _ => String::new(),
        };
        let modules = modules[..modules.len().min(5)].join(", ");
        let runtime = env!("CARGO_PKG_VERSION");
        let rust = env!("CARGO_PKG_RUST_VERSION");
        let externs: String = (externs.iter())
            .map(|package| format!("{package} = \"0.1\"\n"))
            .collect();
        let mut manifest = Self {
            text: format!(
                "[package]\n\
                 name = \"{name}\"\n\
                 version = \"0.1.0\"\n\
                 description = \"Typed bindings for the YANG modules {modules}{more}\"\n\
                 documentation = \"https://docs.rs/{name}\"\n\
                 license-file = \"NOTICE\"\n\
                 keywords = [\"yang\"]\n\
                 edition = \"2024\"\n\
                 rust-version = \"{rust}\"\n\n\
                 [dependencies]\n\
                 yang-runtime = \"{runtime}\"\n\
                 {externs}"
            ),
            features: feature_lines(features),
        };
        manifest.text = manifest.with_features(&manifest.text);
        manifest
    }

    /// What to write to the manifest in `dir`, unless that is up to date.
    pub fn update(&self, dir: &Path) -> Option<String> {
        let path = dir.join(FILE);
        if !path.exists() {
            return Some(self.text.clone());
        }
        let found = fs::read_to_string(path).ok()?;
        // Git may have changed the line ends.
        let unix = found.replace("\r\n", "\n");
        let wanted = Some(self.with_features(&unix)).filter(|wanted| *wanted != unix)?;
        if found == unix {
            Some(wanted)
        } else {
            Some(wanted.replace('\n', "\r\n"))
        }
    }

    /// `manifest` with these features in place of any that were generated before.
    fn with_features(&self, manifest: &str) -> String {
        let features = &self.features;
        if let Some((before, rest)) = manifest.split_once(FEATURES_START)
            && let Some((_, after)) = rest.split_once(FEATURES_END)
        {
            let after = after.strip_prefix('\n').unwrap_or(after);
            return format!("{before}{features}{after}");
        }
        if features.is_empty() {
            return manifest.to_owned();
        }
        let mut lines: Vec<_> = manifest.lines().collect();
        let header = lines.iter().position(|line| is_header(line, "[features]"));
        let place = header.map(|header| header + 1).unwrap_or_else(|| {
            lines.extend(["", "[features]"]);
            lines.len()
        });
        lines.insert(place, features.trim_end());
        lines.join("\n") + "\n"
    }
}

fn is_header(line: &str, header: &str) -> bool {
    line.trim_start().starts_with(header)
}

fn feature_lines(features: &[Feature]) -> String {
    if features.is_empty() {
        return String::new();
    }
    let mut text = format!("{FEATURES_START}\n");
    for feature in features {
        // A bare key of TOML has no dot, and a YANG identifier may.
        if feature.name.contains('.') {
            text += &format!("{:?} = [", feature.name);
        } else {
            text += &format!("{} = [", feature.name);
        }
        if let Contents::Features(parts) = &feature.contents {
            for &part in parts {
                text += &format!("\n    {:?},", features[part].name);
            }
            text.push('\n');
        }
        text += "]\n";
    }
    text + FEATURES_END + "\n"
}

impl Config {
    /// The package of each crate that has extern modules, and a warning for each that is a guess.
    ///
    /// A Rust path has an underscore where the package has either that or a hyphen, and Cargo wants
    /// the exact name. So the packages beside the output folder are asked first.
    pub(crate) fn extern_packages(&self) -> (Vec<String>, Vec<Diagnostic>) {
        let crates: BTreeSet<_> = (self.extern_modules.iter())
            .filter_map(|(_, model)| model.trim_start_matches("::").split("::").next())
            .filter(|name| !["crate", "self", "super"].contains(name))
            .collect();
        let dir = self.out_dir.as_deref();
        let is_written = dir.is_some_and(|dir| dir.join(FILE).exists());
        let neighbours = dir.filter(|_| !crates.is_empty()).map(packages_beside);
        let mut packages = Vec::new();
        let mut warnings = Vec::new();
        for name in crates {
            let mut known = neighbours.iter().flatten();
            let found = known.find(|package| package.replace('-', "_") == name);
            let package = found.cloned().unwrap_or_else(|| name.replace('_', "-"));
            if found.is_none() && package != name && !is_written {
                warnings.push(Diagnostic::warning(format!(
                    "the package of the crate {name} was not found beside the output folder, so \
                     Cargo.toml asks for {package}; correct that if its name has underscores"
                )));
            }
            packages.push(package);
        }
        (packages, warnings)
    }
}

/// The names of the packages in the folders beside `dir`, which need not exist yet.
fn packages_beside(dir: &Path) -> BTreeSet<String> {
    let dir = std::path::absolute(dir).unwrap_or_default();
    let entries = dir.parent().and_then(|parent| fs::read_dir(parent).ok());
    (entries.into_iter().flatten().flatten())
        .filter_map(|entry| fs::read_to_string(entry.path().join(FILE)).ok())
        .filter_map(|manifest| package_name(&manifest).map(str::to_owned))
        .collect()
}

/// This reads the usual layout of a manifest, to spare every build script a TOML parser.
fn package_name(manifest: &str) -> Option<&str> {
    let lines = manifest.lines();
    let table = lines
        .skip_while(|line| !is_header(line, "[package]"))
        .skip(1);
    let (_, value) = table
        .take_while(|line| !is_header(line, "["))
        .filter_map(|line| line.split_once('='))
        .find(|(key, _)| key.trim() == "name")?;
    value.split(['"', '\'']).nth(1)
}
