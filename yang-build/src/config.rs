//! The options of the generator.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use yang_compiler::{Error, Limits};
use yang_schema::__private::Hint;

/// A builder that chooses YANG modules and generates Rust types for them.
///
/// In a build script, call [`search_dir`](Self::search_dir) and [`module`](Self::module), and then
/// [`generate`](Self::generate).
///
/// Where a method takes a `path`, that names a schema node without keys, as in
/// `/ietf-interfaces:interfaces/interface`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Config {
    pub(crate) search_dirs: Vec<PathBuf>,
    pub(crate) modules: Vec<String>,
    pub(crate) features: BTreeMap<String, Vec<String>>,
    pub(crate) disabled_features: BTreeMap<String, Vec<String>>,
    pub(crate) ignores_if_feature: bool,
    pub(crate) lenient_modules: bool,
    pub(crate) denies_warnings: bool,
    pub(crate) hints: Option<BTreeSet<Hint>>,
    pub(crate) datastore: Option<String>,
    pub(crate) yang_library: Option<PathBuf>,
    pub(crate) sid_files: Vec<PathBuf>,
    pub(crate) posix_modules: Vec<String>,
    pub(crate) limits: Limits,
    pub(crate) only: Vec<String>,
    pub(crate) excluded: Vec<String>,
    pub(crate) typed: Vec<String>,
    pub(crate) cargo_features: bool,
    pub(crate) config_only: bool,
    pub(crate) plain_mandatory: bool,
    pub(crate) paths: Option<bool>,
    pub(crate) extern_modules: Vec<(String, String)>,
    pub(crate) attributes: Vec<(String, String)>,
    pub(crate) renames: Vec<(String, String)>,
    pub(crate) name: Option<String>,
    pub(crate) out_dir: Option<PathBuf>,
    pub(crate) quiet: bool,
}

impl Config {
    /// Creates a configuration with no search folders and no modules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder in which to look for modules, along with its subfolders.
    pub fn search_dir(mut self, dir: impl Into<PathBuf>) -> Self {
        self.search_dirs.push(dir.into());
        self
    }

    /// Adds a module to implement, so that its nodes are in the model. Give it as `name`,
    /// `name@revision` or the path of a file, or give a folder for every module in it and below.
    ///
    /// If the module augments or deviates another one, or has a leafref into it, that one is
    /// implemented too.
    pub fn module(mut self, module: impl Into<String>) -> Self {
        self.modules.push(module.into());
        self
    }

    /// Enables only these YANG features of `module`. `"*"` stands for all of them, and `"-name"`
    /// turns one off as [`disable_features`](Self::disable_features) does.
    ///
    /// A module for which you do not call this has all its features enabled.
    pub fn features<'a>(
        mut self,
        module: impl Into<String>,
        features: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let module = module.into();
        let (off, on): (Vec<_>, Vec<_>) =
            features.into_iter().partition(|name| name.starts_with('-'));
        if off.is_empty() || !on.is_empty() {
            let enabled = self.features.entry(module.clone()).or_default();
            enabled.extend(on.into_iter().map(str::to_owned));
        }
        self.disable_features(module, off.into_iter().map(|name| &name[1..]))
    }

    /// Turns these YANG features of `module` off, and leaves its other features as they are.
    pub fn disable_features<'a>(
        mut self,
        module: impl Into<String>,
        features: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let module = module.into();
        for feature in features {
            let disabled = self.disabled_features.entry(module.clone()).or_default();
            disabled.push(feature.to_owned());
        }
        self
    }

    /// Keeps every node, enum, bit and identity, whatever its `if-feature` says. One model then
    /// reads the data of every variant of a device.
    pub fn ignore_if_feature(self) -> Self {
        Self {
            ignores_if_feature: true,
            ..self
        }
    }

    /// Sets whether to load faulty modules.
    ///
    /// The compiler then leaves out each faulty statement, or the whole module if it must, and
    /// warns of that. If a revision is not in the folders, it takes the nearest one.
    pub fn lenient_modules(self, lenient_modules: bool) -> Self {
        Self {
            lenient_modules,
            ..self
        }
    }

    /// Sets whether every warning about the modules is an error.
    pub fn deny_warnings(self, denies_warnings: bool) -> Self {
        Self {
            denies_warnings,
            ..self
        }
    }

    /// Chooses which datastore's modules to take from the [`yang_library`](Self::yang_library),
    /// such as `"running"`.
    ///
    /// The default is `operational`, or `running` with [`config_only`](Self::config_only). The
    /// default also stands in for a datastore of RFC 8342 that the library does not list. Any other
    /// name that it does not list is an error.
    pub fn datastore(self, name: impl Into<String>) -> Self {
        Self {
            datastore: Some(name.into()),
            ..self
        }
    }

    /// Takes the modules, revisions, features and deviations from a file with a device's YANG
    /// library (RFC 8525 or RFC 7895, in JSON or XML) or NETCONF `<hello>`.
    ///
    /// [`features`](Self::features) overrides the features that the file lists.
    pub fn yang_library(self, file: impl Into<PathBuf>) -> Self {
        Self {
            yang_library: Some(file.into()),
            ..self
        }
    }

    /// Adds a SID file (RFC 9595), whose SIDs are built into the model for use in CBOR.
    pub fn sid_file(mut self, file: impl Into<PathBuf>) -> Self {
        self.sid_files.push(file.into());
        self
    }

    /// Reads `^` and `$` in the patterns of `module` as anchors, and not as the ordinary characters
    /// that they are in YANG. `"*"` stands for every module.
    pub fn posix_patterns(mut self, module: impl Into<String>) -> Self {
        self.posix_modules.push(module.into());
        self
    }

    /// Replaces the compiler's default limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Generates Rust types only for the subtree at `path`, and for the nodes above it. Call it
    /// once for each subtree.
    ///
    /// Unlike with [`only`](Self::only), the schema stays whole. A struct above the subtree has
    /// fields for its keys, its mandatory nodes and the children that lead to the subtree. It holds
    /// its other children without types. They are still read, checked, written, compared and found
    /// by path.
    pub fn typed(mut self, path: impl Into<String>) -> Self {
        self.typed.push(path.into());
        self
    }

    /// Sets whether [`crate_bindings`](Self::crate_bindings) cuts the model into subtrees, and
    /// gives each a Cargo feature.
    ///
    /// Turning on a feature has the effect of [`typed`](Self::typed) for its subtree. A subtree
    /// that you give to `typed` always has types.
    pub fn cargo_features(self, cargo_features: bool) -> Self {
        Self {
            cargo_features,
            ..self
        }
    }

    /// Keeps only the subtree at `path`, and the nodes above it, in the schema and in the generated
    /// code. Call it once for each subtree.
    ///
    /// A `must`, `when` or leafref that looks at what is left out is no longer checked.
    pub fn only(mut self, path: impl Into<String>) -> Self {
        self.only.push(path.into());
        self
    }

    /// Leaves the subtree at `path` out of the schema and the generated code. Call it once for each
    /// subtree.
    pub fn exclude(mut self, path: impl Into<String>) -> Self {
        self.excluded.push(path.into());
        self
    }

    /// Sets whether to keep only configuration, and leave out state data, operations, notifications
    /// and structures.
    pub fn config_only(self, config_only: bool) -> Self {
        Self {
            config_only,
            ..self
        }
    }

    /// Sets whether the mandatory fields that a struct's `new` takes have the type `T` in place of
    /// `Option<T>`.
    ///
    /// Decoders then refuse data that lacks such a field, as a filtered reply may.
    pub fn plain_mandatory(self, plain_mandatory: bool) -> Self {
        Self {
            plain_mandatory,
            ..self
        }
    }

    /// Sets whether to generate typed paths, which start at `model::path()`.
    ///
    /// They add about half to the build time, so by default a model has them only if it has at most
    /// 2,000 structs.
    pub fn paths(self, paths: bool) -> Self {
        Self {
            paths: Some(paths),
            ..self
        }
    }

    /// Reuses the typedefs and identities of `module`, and of all that it imports, from another
    /// generated model, so that the two models share those types.
    ///
    /// `model` is the Rust path of the other model's root, such as `::ietf_model`.
    pub fn extern_module(mut self, module: impl Into<String>, model: impl Into<String>) -> Self {
        self.extern_modules.push((module.into(), model.into()));
        self
    }

    /// Puts a Rust attribute, such as `#[non_exhaustive]`, on the types at and below `path`.
    ///
    /// The path `/` stands for every type. In place of a path, `module:name` picks one typedef.
    pub fn attribute(mut self, path: impl Into<String>, attribute: impl Into<String>) -> Self {
        self.attributes.push((path.into(), attribute.into()));
        self
    }

    /// Derives one more trait for the types at and below `path`, which has the same meaning as for
    /// [`attribute`](Self::attribute).
    pub fn derive(self, path: impl Into<String>, derive: impl AsRef<str>) -> Self {
        self.attribute(path, format!("#[derive({})]", derive.as_ref()))
    }

    /// Names the Rust field, type and module of the node at `path` as if the node were called
    /// `name`. Its name in the encodings does not change.
    pub fn rename(mut self, path: impl Into<String>, name: impl Into<String>) -> Self {
        self.renames.push((path.into(), name.into()));
        self
    }

    /// Gives the generated code a name, so that a crate can have several models. Include it with
    /// `include_model!("name")`.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self {
            name: Some(name.into()),
            ..self
        }
    }

    /// Makes [`generate`](Self::generate) write into `dir`, and not below `OUT_DIR`. The model's
    /// root module is the `mod.rs` there.
    pub fn out_dir(self, dir: impl Into<PathBuf>) -> Self {
        Self {
            out_dir: Some(dir.into()),
            ..self
        }
    }

    /// Sets whether [`generate`](Self::generate) keeps quiet about the modules' warnings, which it
    /// otherwise passes on to Cargo.
    pub fn quiet(self, quiet: bool) -> Self {
        Self { quiet, ..self }
    }

    /// Sets an option from its name and text, as the macros and the command line have them.
    /// Files are relative to `base`.
    #[doc(hidden)]
    pub fn option(self, name: &str, text: &str, base: &Path) -> Result<Self, Error> {
        let bad =
            |form: &str| Error::new(format!("the option {name} takes {form}, not \"{text}\""));
        let flag = || text.parse::<bool>().map_err(|_| bad("true or false"));
        let pair = |form| {
            text.split_once('=')
                .map(|(left, right)| (left.trim(), right.trim()))
                .ok_or_else(|| bad(form))
        };
        let limit = || text.parse::<usize>().map_err(|_| bad("a number"));
        let mut limits = self.limits;
        Ok(match name {
            "search_dir" | "search_dirs" => self.search_dir(base.join(text)),
            "module" | "modules"
                if text.ends_with(".yang") || text.ends_with(".yin") || text.contains('/') =>
            {
                self.module(base.join(text).to_string_lossy())
            }
            "module" | "modules" => self.module(text),
            "features" => {
                let (module, features) = text
                    .split_once(':')
                    .ok_or_else(|| bad("MODULE:a,b, MODULE:-a,-b or MODULE:"))?;
                self.features(
                    module,
                    features
                        .split(',')
                        .map(str::trim)
                        .filter(|feature| !feature.is_empty()),
                )
            }
            "ignore_if_feature" => Self {
                ignores_if_feature: flag()?,
                ..self
            },
            "lenient_modules" => self.lenient_modules(flag()?),
            "deny_warnings" => self.deny_warnings(flag()?),
            "datastore" => self.datastore(text),
            "yang_library" => self.yang_library(base.join(text)),
            "sid_file" | "sid_files" => self.sid_file(base.join(text)),
            "posix_patterns" => self.posix_patterns(text),
            "typed" => self.typed(text),
            "only" => self.only(text),
            "exclude" => self.exclude(text),
            "config_only" => self.config_only(flag()?),
            "plain_mandatory" => self.plain_mandatory(flag()?),
            "paths" => self.paths(flag()?),
            "extern_module" | "extern_modules" => {
                pair("MODULE=RUST_PATH").map(|(module, model)| self.extern_module(module, model))?
            }
            "attribute" | "attributes" => pair("PATH=#[ATTRIBUTE]")
                .map(|(path, attribute)| self.attribute(path, attribute))?,
            "derive" | "derives" => {
                pair("PATH=TRAIT").map(|(path, derive)| self.derive(path, derive))?
            }
            "rename" | "renames" => pair("PATH=NAME").map(|(path, new)| self.rename(path, new))?,
            _ => {
                match name {
                    "max_file_size" => limits.file_size = limit()?.try_into().unwrap_or(u32::MAX),
                    "max_schema_size" => limits.schema_size = limit()?,
                    "max_pattern_size" => limits.pattern_size = limit()?,
                    "max_xpath_depth" => limits.xpath_depth = limit()?,
                    _ => return Err(Error::new(format!("there is no option {name}"))),
                }
                self.limits(limits)
            }
        })
    }

    /// Implements `module` unless some revision of it is already asked for.
    #[doc(hidden)]
    pub fn module_unless_named(self, module: &str) -> Self {
        let names = |spec: &String| {
            Path::new(spec)
                .file_name()
                .and_then(|name| name.to_str())
                .is_some_and(|name| {
                    name.trim_end_matches(".yang")
                        .trim_end_matches(".yin")
                        .split('@')
                        .next()
                        == Some(module)
                })
        };
        if self.yang_library.is_some() || self.modules.iter().any(names) {
            self
        } else {
            self.module(module)
        }
    }
}
