//! For build scripts: bindings of one model with random parts typed.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use yang_build::{Config, Error};

/// Generates a model for each seed, and `{name}_selections.rs`. That file has a module for each,
/// and the macro `each_selection!`, which calls another macro with the `Data` of each.
///
/// An even seed picks paths for `typed`, and an odd one Cargo features of a crate.
pub fn generate(config: &Config, name: &str, seeds: std::ops::Range<u64>) -> Result<(), Error> {
    let out = PathBuf::from(std::env::var_os("OUT_DIR").unwrap());
    let mut modules = String::new();
    let mut calls = String::new();
    for seed in seeds {
        let module = format!("{name}_{seed}");
        let mut rng = Rng::with_seed(seed);
        let config = config.clone().quiet(true).paths(true);
        if seed % 2 == 0 {
            with_random_paths(config, &mut rng)?
                .name(&module)
                .generate()?;
        } else {
            with_random_features(config, &mut rng, &out.join(&module))?;
        }
        modules += &format!("mod {module} {{ yang_runtime::include_model!({module:?}); }}\n");
        calls += &format!("$check!({module}::Data);");
    }
    let each = format!("macro_rules! each_selection {{ ($check:ident) => {{ {calls} }} }}");
    fs::write(out.join(format!("{name}_selections.rs")), modules + &each).unwrap();
    Ok(())
}

/// Picks nodes of every kind and depth: a leaf, and some that are further up.
fn with_random_paths(mut config: Config, rng: &mut Rng) -> Result<Config, Error> {
    let schema = config.compile()?.schema;
    let nodes: Vec<_> = schema
        .nodes()
        .filter(|&id| schema[id].ty.is_some())
        .collect();
    for levels_up in [0, 1, 1, 2] {
        let leaf = *rng.choice(&nodes).unwrap();
        let upward = std::iter::successors(Some(leaf), |&id| schema[id].data_parent());
        let named = upward.filter(|&id| !schema[id].kind.is_root());
        config = config.typed(schema.path(named.take(levels_up + 1).last().unwrap()));
    }
    Ok(config)
}

/// Writes the model of a crate to `dir`. One program has many such models, so the conditions on
/// features are replaced with ones that are always or never true.
fn with_random_features(config: Config, rng: &mut Rng, dir: &Path) -> Result<(), Error> {
    let bindings = config.cargo_features(true).crate_bindings("model")?;
    let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    let manifest = bindings.files().find(|file| file.0 == "Cargo.toml");
    let manifest = text(manifest.unwrap().1);
    let features = manifest
        .lines()
        .filter_map(|line| line.strip_suffix(" = []"));
    let mut features: Vec<_> = features.collect();
    rng.shuffle(&mut features);
    let count = rng.usize(1..=3);

    fs::create_dir_all(dir).unwrap();
    for (file, bytes) in bindings.files() {
        let Some(file) = file.strip_prefix("src/model/") else {
            continue;
        };
        let mut contents = bytes.to_vec();
        if file.ends_with(".rs") {
            let mut source = text(bytes);
            for (number, feature) in features.iter().enumerate() {
                let condition = if number < count { "true" } else { "false" };
                source = source.replace(&format!("feature = {feature:?}"), condition);
            }
            contents = source.into_bytes();
        }
        fs::write(dir.join(file), contents).unwrap();
    }
    Ok(())
}
