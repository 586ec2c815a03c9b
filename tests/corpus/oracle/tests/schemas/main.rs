//! Every module of the corpus compiles, and into the tree that libyang makes of it.
//!
//! Each side describes its tree as lines of `path fact`. docs/libyang.md gives the reason for
//! each kind of line that only one side may have.

mod libyang;
mod ours;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use yang_build::{Compiled, Config};
use yang_schema::{Module, ModuleId};

/// They have no nodes, and libyang cannot print them.
const TYPES: [&str; 2] = ["ietf-inet-types", "ietf-yang-types"];

type Facts = BTreeSet<String>;

/// A module that both sides implement.
struct Implemented {
    name: String,
    revision: Option<String>,
    file: PathBuf,
    features: Vec<String>,
}

fn implemented(compiled: &Compiled) -> Vec<Implemented> {
    let modules = compiled.schema.modules().map(|id| &compiled.schema[id]);
    let mut modules: Vec<_> = modules
        .filter(|module| module.implemented && !TYPES.contains(&&*module.name))
        .collect();
    // libyang wants a module of identities before those whose defaults name them.
    let schema = &compiled.schema;
    let with_nodes: BTreeSet<_> = schema.nodes().skip(1).map(|id| schema[id].module).collect();
    let early: BTreeSet<_> = (schema.identities().map(|id| schema[id].module))
        .filter(|module| !with_nodes.contains(module))
        .map(|module| &schema[module].name)
        .collect();
    modules.sort_by_key(|module| {
        (
            !early.contains(&module.name),
            compiled
                .modules
                .iter()
                .position(|name| module.name == **name),
        )
    });
    let describe = |module: &Module| {
        let revision = module.revision.as_deref().map(str::to_owned);
        let dated = format!("{}@{}", module.name, revision.as_deref().unwrap_or(""));
        let stem = |file: &PathBuf| file.file_stem().unwrap().to_string_lossy().into_owned();
        let files = compiled
            .files
            .iter()
            .filter(|file| stem(file).split('@').next() == Some(&module.name));
        let file = files.max_by_key(|file| (stem(file) == dated, stem(file) == *module.name));
        let features = module.features.iter().filter(|(_, enabled)| *enabled);
        Implemented {
            name: module.name.to_string(),
            // One file of the holo set has another date in its name than in its text.
            revision: revision.filter(|_| {
                file.is_some_and(|file| !stem(file).contains('@') || stem(file) == dated)
            }),
            file: file.unwrap().clone(),
            features: features.map(|(name, _)| name.to_string()).collect(),
        }
    };
    modules.into_iter().map(describe).collect()
}

/// A folder with the modules of types that libyang has built in, and prefers to older revisions.
static BUILT_IN: LazyLock<PathBuf> = LazyLock::new(|| {
    let dir = Path::new(env!("CARGO_TARGET_TMPDIR")).join("built-in");
    fs::create_dir_all(&dir).unwrap();
    for file in TYPES.map(|name| format!("{name}@2025-12-22.yang")) {
        let text = fs::read(corpus_files::path(&format!("modules/ietf/{file}"))).unwrap();
        fs::write(dir.join(file), text).unwrap();
    }
    dir
});

/// Compiles the modules with the choices that libyang makes about their imports.
fn as_libyang_would(config: Config) -> Compiled {
    let mut config = config.search_dir(&*BUILT_IN);
    loop {
        let compiled = config.compile().unwrap();
        let schema = &compiled.schema;
        let defaults = schema.nodes().flat_map(|id| schema[id].default_texts());
        let of_defaults: BTreeSet<_> = defaults
            .filter_map(|text| Some(schema[schema.identity(text)?].module))
            .collect();
        // An identity is only a value if its module is implemented, and only then has it features.
        let imported = || schema.modules().filter(|&id| !schema[id].implemented);
        let needed: Vec<_> = imported().filter(|id| of_defaults.contains(id)).collect();
        let has_features = |&id: &ModuleId| schema[id].features.iter().any(|feature| feature.1);
        let next = if needed.is_empty() {
            imported()
                .filter(has_features)
                .fold(config.clone(), |config, id| {
                    config.features(&*schema[id].name, [])
                })
        } else {
            needed.iter().fold(config.clone(), |config, &id| {
                config.module(&*schema[id].name)
            })
        };
        if next == config {
            return compiled;
        }
        config = next;
    }
}

/// The facts that only one side has, or libyang's reason to refuse the modules.
fn differences(config: Config, dirs: &[PathBuf]) -> Result<Vec<String>, String> {
    let compiled = as_libyang_would(config);
    let theirs = libyang::facts(&implemented(&compiled), dirs)?;
    let [ours, theirs] = [ours::facts(&compiled.schema), theirs].map(without_layout);
    let only_ours = ours.difference(&theirs).map(|fact| format!("+ {fact}"));
    let only_theirs = theirs
        .difference(&ours)
        .filter(|fact| !is_of_empty_case(fact, &theirs));
    Ok(only_ours
        .chain(only_theirs.map(|fact| format!("- {fact}")))
        .collect())
}

/// libyang keeps the implied case of a leaf that a feature disables.
fn is_of_empty_case(fact: &str, facts: &Facts) -> bool {
    let path = fact.split(' ').next().unwrap();
    let below = format!("{path}/");
    facts.contains(&format!("{path} case")) && !facts.iter().any(|fact| fact.starts_with(&below))
}

/// Compiles each module on its own, and compares those that are not in `covered`. Returns how many
/// there are, and those that libyang refuses.
fn compare_each(folder: &str, covered: &[String]) -> (usize, String) {
    let modules = corpus_files::modules(folder);
    let mut refused = Vec::new();
    let mut different = BTreeSet::new();
    let mut compared = BTreeSet::new();
    for (file, dirs) in &modules {
        let config = dirs
            .iter()
            .fold(Config::new(), Config::search_dir)
            .module(file.to_string_lossy());
        let name = file.file_stem().unwrap().to_string_lossy();
        // Modules that make each other implemented give one tree, which is compared once.
        let files = implemented(&config.compile().unwrap())
            .into_iter()
            .map(|module| module.file);
        let files: BTreeSet<_> = files.collect();
        if files.is_empty() || covered.contains(&name.to_string()) || !compared.insert(files) {
            continue;
        }
        match differences(config, dirs) {
            Ok(found) => different.extend(found.iter().map(|fact| format!("{name} {fact}"))),
            Err(why) => {
                println!("libyang refuses {name}: {why}");
                refused.push(name.into_owned());
            }
        }
    }
    assert!(different.is_empty(), "{different:#?}");
    (modules.len(), refused.join(" "))
}

#[test]
fn each_ietf_module() {
    let refused = "ietf-connectionless-oam-methods@2019-04-16 ietf-connectionless-oam@2019-04-16 \
        ietf-ipfix-psamp@2012-09-05 ietf-ipfix-psamp@2016-10-26 ietf-netconf-acm@2012-02-22 \
        ietf-voucher-request@2021-05-20";
    assert_eq!(compare_each("ietf", &[]), (257, refused.to_owned()));
}

#[test]
fn each_ieee_module() {
    assert_eq!(
        compare_each("ieee", &[]),
        (103, "ieee802-dot1cb-mask-and-match".to_owned())
    );
}

#[test]
fn each_openconfig_module() {
    let set: Vec<_> = corpus_files::set_modules("openconfig")
        .into_iter()
        .map(|(name, _)| name)
        .collect();
    assert_eq!(compare_each("openconfig", &set), (181, String::new()));
}

#[test]
fn both_sets() {
    for set in ["holo", "openconfig"] {
        let dirs = [corpus_files::path(&format!("modules/{set}"))];
        let found = differences(corpus_files::set(set), &dirs).unwrap();
        assert!(found.is_empty(), "{set}: {found:#?}");
    }
}

/// libyang indents the lines of an expression as it prints them.
fn without_layout(facts: Facts) -> Facts {
    facts
        .iter()
        .map(|fact| fact.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

/// The defaults of a leaf-list are printed as written, where an identity may have any prefix.
fn without_prefix(text: &str) -> &str {
    text.split_once(':').map_or(text, |(_, name)| name)
}
