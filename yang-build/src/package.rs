//! A whole crate around a model.

use yang_compiler::Error;
use yang_schema::__private::{is_identifier, quoted};
use yang_schema::{NodeKind, Schema};

use crate::emit::{HEADER, docs};
use crate::manifest::Manifest;
use crate::plan::{Contents, Plan};
use crate::{Bindings, Config};

impl Config {
    /// Generates a whole crate called `name` in memory. The crate has no build script, and depends
    /// on `yang-runtime` and on the crates of its [extern modules](Self::extern_module).
    ///
    /// Its `Cargo.toml` is written only if there is none, so you can set the version and the like
    /// there. Later runs update only its list of [Cargo features](Self::cargo_features). With an
    /// [`out_dir`](Self::out_dir), the packages of extern modules are looked for beside that
    /// folder.
    pub fn crate_bindings(&self, name: &str) -> Result<Bindings, Error> {
        if !is_identifier(name) || name.contains('.') {
            return Err(Error::new(format!(
                "{} is no name for a crate",
                quoted(name)
            )));
        }
        let compiled = self.compile()?;
        let schema = &compiled.schema;
        let plan = Plan::new(schema, self)?;
        let mut bindings = Bindings::new(&plan, &compiled);
        let overview = overview(schema) + &feature_table(&plan);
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
        let (externs, guesses) = self.extern_packages();
        bindings.warnings.extend(guesses);
        bindings.manifest = Some(Manifest::new(
            name,
            &compiled.modules,
            &externs,
            &plan.features,
        ));
        Ok(bindings)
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

fn feature_table(plan: &Plan<'_>) -> String {
    let schema = plan.schema;
    if plan.features.is_empty() {
        return String::new();
    }
    let mut text = String::from(
        "\n## Cargo features\n\n\
         Each feature gives Rust types to a subtree and to the way to it. Turn on those that your\n\
         program names. All other data is still read, checked, written and found by path.\n\n\
         | Feature | Subtree | Structs |\n\
         |---|---|--:|\n",
    );
    for feature in &plan.features {
        let path = match schema[feature.node].kind {
            NodeKind::Template => schema.qualified_name(feature.node),
            _ => schema.path(feature.node),
        };
        let mut subtree = format!("`{path}`");
        if let Contents::Children(children) = &feature.contents {
            let names = children
                .iter()
                .map(|&child| format!("`{}`", schema[child].name));
            subtree = format!("In {subtree}: {}", names.collect::<Vec<_>>().join(", "));
        }
        text += &format!("| `{}` | {subtree} | {} |\n", feature.name, feature.structs);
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
