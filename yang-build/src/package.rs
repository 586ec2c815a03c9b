//! A whole crate around a model.

use yang_compiler::Error;
use yang_schema::__private::{is_identifier, quoted};
use yang_schema::Schema;

use crate::emit::{HEADER, docs};
use crate::{Bindings, Config};

impl Config {
    /// Generates, in memory, a crate that has no build script and depends on `yang-runtime` and on
    /// the crates of its [extern modules](Self::extern_module).
    ///
    /// Its `Cargo.toml` is written once and then left alone, so set the version and the like there.
    pub fn crate_bindings(&self, name: &str) -> Result<Bindings, Error> {
        if !is_identifier(name) || name.contains('.') {
            return Err(Error::new(format!(
                "{} is no name for a crate",
                quoted(name)
            )));
        }
        let compiled = self.compile()?;
        let schema = &compiled.schema;
        let mut bindings = self.bindings_of(&compiled)?;
        let overview = overview(schema);
        let rustdoc: String = overview
            .lines()
            .map(|line| format!("//! {line}").trim_end().to_owned() + "\n")
            .collect();
        let own = [
            (
                "src/lib.rs",
                format!(
                    "{HEADER}\n\n{rustdoc}#![forbid(unsafe_code)]\n\ninclude!(\"model/mod.rs\");\n"
                ),
            ),
            ("README.md", format!("# {name}\n\n{overview}")),
            ("NOTICE", notices(schema)),
        ];
        let model = std::mem::take(&mut bindings.files)
            .into_iter()
            .map(|(file, contents)| (format!("src/model/{file}"), contents));
        bindings.files = model
            .chain(own.map(|(file, text)| (file.to_owned(), text.into_bytes())))
            .collect();
        bindings.seeds.insert(
            "Cargo.toml".to_owned(),
            self.manifest(name, &compiled.modules).into_bytes(),
        );
        Ok(bindings)
    }

    fn manifest(&self, name: &str, modules: &[String]) -> String {
        let more = if modules.len() > 5 {
            format!(" and {} more", modules.len() - 5)
        } else {
            String::new()
        };
        let modules = modules[..modules.len().min(5)].join(", ");
        let runtime = env!("CARGO_PKG_VERSION");
        let rust = env!("CARGO_PKG_RUST_VERSION");
        let crates = self
            .extern_modules
            .iter()
            .filter_map(|(_, model)| model.trim_start_matches("::").split("::").next())
            .filter(|name| !["crate", "self", "super"].contains(name));
        let crates: std::collections::BTreeSet<_> = crates.collect();
        let externs: String = crates
            .into_iter()
            .map(|name| format!("{} = \"0.1\"\n", name.replace('_', "-")))
            .collect();
        format!(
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
        )
    }
}

fn overview(schema: &Schema) -> String {
    let mut text = String::from(
        "Typed bindings for YANG modules. `Data` holds a datastore, which `yang-runtime` reads, writes\n\
         and validates. The file NOTICE has the copyright notices of the modules.\n\n\
         | Module | Revision | Implemented | Enabled features | SIDs |\n\
         |---|---|---|---|---|\n",
    );
    for id in schema.modules() {
        let module = &schema[id];
        let features: Vec<_> = module
            .features
            .iter()
            .filter(|feature| feature.1)
            .map(|feature| format!("`{}`", feature.0))
            .collect();
        let is_own = |item| match item {
            yang_schema::SidItem::Node(node) => schema[node].module == id,
            yang_schema::SidItem::Identity(identity) => schema[identity].module == id,
            _ => false,
        };
        let sids: Vec<_> = schema
            .sids()
            .iter()
            .filter(|&(item, _)| is_own(item))
            .map(|(_, sid)| sid)
            .collect();
        let sids = sids
            .iter()
            .min()
            .zip(sids.iter().max())
            .map(|(low, high)| format!("{low} to {high}"))
            .unwrap_or_default();
        let revision = docs::inline(module.revision.as_deref().unwrap_or(""));
        let implemented = if module.implemented { "yes" } else { "no" };
        text += &format!(
            "| `{}` | {revision} | {implemented} | {} | {sids} |\n",
            module.name,
            features.join(", ")
        );
    }
    text
}

fn notices(schema: &Schema) -> String {
    let mut text =
        String::from("This crate is generated from YANG modules, and is under their terms.\n");
    for module in schema.modules().map(|id| &schema[id]) {
        let description = module
            .docs
            .as_ref()
            .and_then(|docs| docs.description.as_deref())
            .unwrap_or("");
        let own = description
            .find("Copyright")
            .map(|start| &description[start..]);
        text += &format!(
            "\n== {} {}\n",
            module.name,
            module.revision.as_deref().unwrap_or("")
        );
        for notice in own
            .into_iter()
            .chain(module.notices.iter().map(|notice| notice.as_str()))
        {
            text.extend(["\n", notice.trim(), "\n"]);
        }
    }
    text
}
