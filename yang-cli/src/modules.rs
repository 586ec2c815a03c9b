//! The commands on modules: `check`, `tree` and `generate`.

use std::path::Path;

use yang_build::{Compiled, Config, Limits};

use crate::args::{Generate, Model, Modules};
use crate::diagram;
use crate::io::{Failure, show_diagnostics, write_output};

/// Sets an option that has the same text as in the macros.
fn with_each(config: Config, option: &str, texts: &[String]) -> Result<Config, Failure> {
    let set = |config: Config, text: &String| config.option(option, text, Path::new(""));
    texts.iter().try_fold(config, set).map_err(|error| {
        Failure::Usage(
            error
                .diagnostics()
                .iter()
                .map(|found| found.message())
                .collect(),
        )
    })
}

impl Model {
    pub fn names_modules(&self) -> bool {
        !self.modules.is_empty() || self.yang_library.is_some()
    }

    /// With `more` modules than the flags name.
    pub fn config(&self, more: &[String]) -> Result<Config, Failure> {
        if !self.names_modules() && more.is_empty() {
            return Err(Failure::Usage(
                "name a module with -m, or a folder with -m DIR to take all that it has, or give a --yang-library".to_owned(),
            ));
        }
        Ok(self
            .modules
            .iter()
            .chain(more)
            .fold(self.options()?, Config::module))
    }

    /// With every flag but `-m`.
    pub fn options(&self) -> Result<Config, Failure> {
        let mut limits = Limits::default();
        limits.file_size = self.max_file_size.unwrap_or(limits.file_size);
        limits.schema_size = self.max_schema_size.unwrap_or(limits.schema_size);
        limits.pattern_size = self.max_pattern_size.unwrap_or(limits.pattern_size);
        limits.xpath_depth = self.max_xpath_depth.unwrap_or(limits.xpath_depth);
        let mut config = self
            .search_dirs
            .iter()
            .fold(Config::new().limits(limits), Config::search_dir);

        config = self.yang_library.iter().fold(config, Config::yang_library);
        config = self.sid_files.iter().fold(config, Config::sid_file);
        config = self
            .posix_patterns
            .iter()
            .fold(config, Config::posix_patterns);
        if self.ignore_if_feature {
            config = config.ignore_if_feature();
        }
        with_each(
            config.lenient_modules(self.lenient_modules),
            "features",
            &self.features,
        )
    }
}

impl Modules {
    pub fn config(&self) -> Result<Config, Failure> {
        Ok(self
            .model
            .config(&self.named)?
            .deny_warnings(self.deny_warnings))
    }

    fn compile(&self) -> Result<Compiled, Failure> {
        let compiled = self.config()?.compile()?;
        show_diagnostics(&compiled.warnings);
        Ok(compiled)
    }
}

pub fn check(modules: &Modules) -> Result<(), Failure> {
    modules.compile().map(drop)
}

pub fn tree(modules: &Modules) -> Result<(), Failure> {
    let Compiled {
        schema, modules, ..
    } = modules.compile()?;
    let modules: Vec<_> = modules
        .iter()
        .filter_map(|name| schema.module(name))
        .collect();
    write_output(None, diagram::draw(&schema, &modules).as_bytes())
}

pub fn generate(args: &Generate) -> Result<(), Failure> {
    let mut config = args
        .modules
        .config()?
        .cargo_features(args.cargo_features)
        .config_only(args.config_only)
        .plain_mandatory(args.plain_mandatory);
    if let Some(paths) = args.paths {
        config = config.paths(paths);
    }
    let options = [
        ("typed", &args.typed),
        ("only", &args.only),
        ("exclude", &args.exclude),
        ("extern_module", &args.extern_modules),
        ("derive", &args.derive),
        ("attribute", &args.attribute),
        ("rename", &args.rename),
    ];
    for (option, texts) in options {
        config = with_each(config, option, texts)?;
    }
    let Some(dir) = &args.out else {
        let compiled = config.compile()?;
        show_diagnostics(&compiled.warnings);
        return write_output(None, config.inline_source(&compiled.schema)?.as_bytes());
    };
    let config = config.out_dir(dir);
    let bindings = args
        .crate_name
        .as_ref()
        .map_or_else(|| config.bindings(), |name| config.crate_bindings(name))?;
    show_diagnostics(bindings.warnings());
    if !args.check {
        return Ok(bindings.write_to(dir)?);
    }
    if !dir.is_dir() {
        return Err(Failure::Input(format!(
            "{} is stale, as there is no such folder; generate it",
            dir.display()
        )));
    }
    match &bindings.stale_files(dir)[..] {
        [] => Ok(()),
        stale => Err(Failure::Input(
            stale
                .iter()
                .map(|name| format!("{} is stale; generate it again\n", dir.join(name).display()))
                .collect(),
        )),
    }
}
