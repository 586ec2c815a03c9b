//! The flags that would have a refused document read, with all its data.

use std::collections::BTreeMap;

use yang_runtime::__private::Advice;
use yang_runtime::{Diagnostic, MessageKind, Schema};
use yang_schema::__private::{Hint, ModuleRef};
use yang_schema::{ModuleId, Symbol};

/// A diagnostic, and after it the flags for its advice.
pub fn with_flags(diagnostic: &Diagnostic) -> String {
    match diagnostic.advice() {
        Some(advice) => format!("{diagnostic} ({})", flags(advice)),
        None => diagnostic.to_string(),
    }
}

fn flags(advice: &Advice) -> String {
    let type_flag = |kind: &MessageKind| match kind {
        MessageKind::Input => "--type rpc",
        MessageKind::Output => "--type reply",
        _ => "--type notification",
    };
    match advice {
        Advice::Lenient | Advice::LenientInPart => "--lenient".to_owned(),
        Advice::Implement(module) => format!("-m {module}"),
        Advice::SwitchFeatures(features) => {
            format!("{}, or --ignore-if-feature", feature_flags(features))
        }
        Advice::PosixPatterns(module) => format!("--posix-patterns {module}"),
        Advice::ReadAsMessage(kind) => type_flag(kind).to_owned(),
        Advice::NameOperation(kind, path) => {
            format!(
                "{} --operation {}",
                type_flag(kind),
                path.as_deref().unwrap_or("PATH")
            )
        }
    }
}

/// One `-F` for each module, to switch these features from what they are now.
fn feature_flags(features: &[(Symbol, bool)]) -> String {
    let mut by_module: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for (feature, is_enabled) in features {
        let (module, name) = feature.split_once(':').unwrap_or_default();
        let sign = if *is_enabled { "-" } else { "" };
        by_module
            .entry(module)
            .or_default()
            .push(format!("{sign}{name}"));
    }
    let flags = by_module
        .iter()
        .map(|(module, names)| format!("-F {module}:{}", names.join(",")));
    Vec::from_iter(flags).join(" ")
}

/// Whether `schema` has what `hint` asks for.
pub fn is_met(schema: &Schema, hint: &Hint) -> bool {
    let module = match hint.module() {
        ModuleRef::Name(name) => schema.module(name),
        ModuleRef::Namespace(namespace) => schema.module_by_namespace(namespace),
        ModuleRef::Unstated => return true,
    };
    module.is_some_and(|module| schema[module].implemented || matches!(hint, Hint::Definition(..)))
}

/// The `-m` flags that turn `schema` into `larger`, unless the two are alike.
pub fn module_flags(schema: &Schema, larger: &Schema) -> Option<String> {
    let is_imported = |module| {
        larger
            .modules()
            .any(|other| larger[other].imports.contains(&module))
    };
    let is_wanted = |&module: &ModuleId| match schema.module(&larger[module].name) {
        Some(known) => larger[module].implemented && !schema[known].implemented,
        None => larger[module].implemented || !is_imported(module),
    };
    let flags = larger
        .modules()
        .filter(is_wanted)
        .map(|module| format!("-m {}", larger[module].name));
    Some(Vec::from_iter(flags).join(" ")).filter(|flags| !flags.is_empty())
}
