//! What a server says about its modules: the YANG library (RFC 8525) and their texts.
//!
//! A server has some standard modules of its own beside those of the device. They are a second schema,
//! so that the device's model is served as it is, whether it was compiled or generated.

use std::sync::OnceLock;

use serde_json::{Value, json};
use yang_runtime::schema::Module;
use yang_runtime::{DataTree, Decoder, Format, Tree};

use crate::model::cache::digest;
use crate::{Error, Model, trees};

const LIBRARY_MODULES: [&str; 2] = [
    include_str!("../../yang/ietf-yang-library.yang"),
    include_str!("../../yang/ietf-datastores.yang"),
];

/// The name of the one module set, and of the one schema.
const COMPLETE: &str = "complete";

/// The standard modules that the server of one protocol implements by itself. Keep one in a `static`.
pub struct Builtins {
    texts: &'static [&'static str],
    model: OnceLock<Result<Model, Error>>,
}

#[allow(missing_docs)]
impl Builtins {
    /// These modules, and those of the YANG library.
    pub const fn new(texts: &'static [&'static str]) -> Self {
        Self {
            texts,
            model: OnceLock::new(),
        }
    }

    pub fn model(&self) -> Result<Model, Error> {
        let compile = || Model::from_texts(&[&LIBRARY_MODULES, self.texts].concat());
        self.model.get_or_init(compile).clone()
    }

    pub fn beside(&self, device: Model) -> Result<Catalog, Error> {
        let own = self.model()?;
        Ok(Catalog { own, device })
    }
}

/// A server's own modules together with those of a device. Where both have a module, the server's data
/// takes the place of the device's.
#[derive(Clone)]
#[allow(missing_docs)]
pub struct Catalog {
    pub own: Model,
    pub device: Model,
}

/// A module or submodule.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Revision<'a> {
    pub name: &'a str,
    pub revision: Option<&'a str>,
    /// The YANG or YIN, if the server has it.
    pub text: Option<&'a str>,
}

/// A module as the library lists it.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct ModuleEntry<'a> {
    pub module: Revision<'a>,
    pub namespace: &'a str,
    pub is_implemented: bool,
    pub features: Vec<&'a str>,
    pub submodules: Vec<Revision<'a>>,
    pub deviations: Vec<Revision<'a>>,
}

#[allow(missing_docs)]
impl Catalog {
    /// Whether the server answers for the module with this name by itself.
    pub fn is_own(&self, module: &str) -> bool {
        self.own.schema().module(module).is_some()
    }

    /// Takes out of a device's datastore what the server answers for by itself.
    pub fn remove_shadowed(&self, tree: &mut DataTree) -> Result<(), Error> {
        let schema = self.device.schema();
        for (node, path) in trees::top_level_paths(schema) {
            if self.is_own(&schema[schema[node].module].name) {
                tree.remove(&path)?;
            }
        }
        Ok(())
    }

    pub fn modules(&self) -> Vec<ModuleEntry<'_>> {
        let mut entries = entries_of(&self.device);
        for own in entries_of(&self.own) {
            let mut namesakes = entries
                .iter_mut()
                .filter(|it| it.module.name == own.module.name);
            match namesakes.next() {
                // The device has the published text, which other modules may need more of than ours has.
                Some(same) if same.module.revision == own.module.revision => {
                    same.is_implemented = true;
                    same.module.text = same.module.text.or(own.module.text);
                    same.features = own.features;
                    continue;
                }
                Some(other) => other.is_implemented = false,
                None => {}
            }
            entries.push(own);
        }
        entries
    }

    /// The text of a module or submodule: of this revision, or of the newest.
    pub fn text(&self, name: &str, revision: Option<&str>) -> Option<&str> {
        let files = [&self.own, &self.device].map(|model| model.file(name, revision));
        let newest = files
            .into_iter()
            .flatten()
            .max_by_key(|file| &file.revision);
        newest.map(|file| file.text.as_str())
    }

    /// It changes when the modules do.
    pub fn content_id(&self) -> String {
        let describe = |entry: &ModuleEntry<'_>| {
            let Revision { name, revision, .. } = entry.module;
            format!(
                "{name} {revision:?} {} {:?}\n",
                entry.is_implemented, entry.features
            )
        };
        digest(&self.modules().iter().map(describe).collect::<String>())
    }

    /// `yang-library` and `modules-state`, as a datastore of the server's own model.
    ///
    /// `datastores` are names such as `running`. `locate` gives the URL of a file that the server has.
    pub fn library(
        &self,
        datastores: &[&str],
        locate: impl Fn(&Revision<'_>) -> Option<String>,
    ) -> Result<DataTree, Error> {
        let locate = |file: &Revision<'_>| file.text.and_then(|_| locate(file));
        let modules = self.modules();
        let new_form = |is_implemented: bool| -> Vec<_> {
            let chosen = modules
                .iter()
                .filter(|it| it.is_implemented == is_implemented);
            chosen.map(|entry| in_module_set(entry, &locate)).collect()
        };
        let datastores = datastores
            .iter()
            .map(|name| json!({"name": format!("ietf-datastores:{name}"), "schema": COMPLETE}));
        let id = self.content_id();
        let mut library = json!({
            "ietf-yang-library:yang-library": {
                "module-set": [{
                    "name": COMPLETE,
                    "module": new_form(true),
                    "import-only-module": new_form(false),
                }],
                "schema": [{"name": COMPLETE, "module-set": [COMPLETE]}],
                "datastore": Vec::from_iter(datastores),
                "content-id": id,
            },
            "ietf-yang-library:modules-state": {
                "module-set-id": id,
                "module": Vec::from_iter(modules.iter().map(|it| in_modules_state(it, &locate))),
            },
        });
        remove_nulls(&mut library);
        let bytes = library.to_string().into_bytes();
        Ok(Decoder::new(Format::Json)
            .decode_tree(self.own.schema(), &bytes)?
            .value)
    }
}

fn entries_of(model: &Model) -> Vec<ModuleEntry<'_>> {
    let schema = model.schema();
    let modules: Vec<_> = schema.modules().map(|id| &schema[id]).collect();
    let mut entries: Vec<_> = modules
        .iter()
        .map(|module| entry_of(model, module))
        .collect();
    for index in 0..entries.len() {
        let ModuleEntry {
            module,
            ref submodules,
            is_implemented,
            ..
        } = entries[index];
        let files = submodules
            .iter()
            .chain([&module])
            .filter(|_| is_implemented);
        let files = files.filter_map(|it| model.file(it.name, it.revision));
        let targets: Vec<_> = files.flat_map(|file| &file.deviates).collect();
        for entry in &mut entries {
            if targets.iter().any(|name| *name == entry.module.name) {
                entry.deviations.push(module);
            }
        }
    }
    entries
}

fn entry_of<'a>(model: &'a Model, module: &'a Module) -> ModuleEntry<'a> {
    let file = |name: &'a str, revision: Option<&'a str>| {
        let file = model.file(name, revision);
        Revision {
            name,
            revision: revision.or_else(|| file?.revision.as_deref()),
            text: file.map(|file| file.text.as_str()),
        }
    };
    let features = module.features.iter().filter(|(_, is_on)| *is_on);
    ModuleEntry {
        module: file(&module.name, module.revision.as_deref()),
        namespace: &module.namespace,
        is_implemented: module.implemented,
        features: features.map(|(name, _)| name.as_str()).collect(),
        submodules: module
            .submodules
            .iter()
            .map(|name| file(name, None))
            .collect(),
        deviations: Vec::new(),
    }
}

type Locate<'a> = &'a dyn Fn(&Revision<'_>) -> Option<String>;

fn in_module_set(entry: &ModuleEntry<'_>, locate: Locate<'_>) -> Value {
    let file = |file: &Revision<'_>| json!({"name": file.name, "revision": file.revision, "location": locate(file).map(|url| [url])});
    let mut value = file(&entry.module);
    value["namespace"] = entry.namespace.into();
    value["submodule"] = entry.submodules.iter().map(file).collect();
    if entry.is_implemented {
        value["feature"] = entry.features.iter().copied().collect();
        value["deviation"] = entry.deviations.iter().map(|it| it.name).collect();
    } else {
        value["revision"] = entry.module.revision.unwrap_or("").into();
    }
    value
}

fn in_modules_state(entry: &ModuleEntry<'_>, locate: Locate<'_>) -> Value {
    let named =
        |file: &Revision<'_>| json!({"name": file.name, "revision": file.revision.unwrap_or("")});
    let located = |file: &Revision<'_>| {
        let mut value = named(file);
        value["schema"] = locate(file).into();
        value
    };
    let mut value = located(&entry.module);
    value["namespace"] = entry.namespace.into();
    value["feature"] = entry.features.iter().copied().collect();
    value["deviation"] = entry.deviations.iter().map(named).collect();
    value["submodule"] = entry.submodules.iter().map(located).collect();
    value["conformance-type"] = if entry.is_implemented {
        "implement"
    } else {
        "import"
    }
    .into();
    value
}

fn remove_nulls(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|_, member| !member.is_null());
            members.values_mut().for_each(remove_nulls);
        }
        Value::Array(entries) => entries.iter_mut().for_each(remove_nulls),
        _ => {}
    }
}
