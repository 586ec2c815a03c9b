//! What the schema keeps of each module besides its nodes.

use yang_schema::{Annotation, Module, ModuleId, Symbol};

use crate::resolve::{Definitions, Features, Special, Types};
use crate::syntax::Stmt;

pub fn lower_modules<'a>(
    implemented: &[bool],
    definitions: &Definitions<'a>,
    features: &Features<'a>,
    types: &mut Types<'a>,
) -> Vec<Module> {
    let lower = |(index, &implemented): (usize, &bool)| {
        let id = ModuleId::new(index);
        let file = definitions.modules[index];
        let family = definitions.family(id);
        let root = file.root();
        let symbol = |keyword| root.child(keyword).map(Stmt::symbol).unwrap_or_default();
        let mut module = Module::default();
        module.name = root.symbol();
        module.revision = file.revision().map(Symbol::from);
        module.namespace = symbol("namespace");
        module.prefix = file.prefixes[0].0.clone();
        module.implemented = implemented;
        module.submodules = family
            .clone()
            .skip(1)
            .map(|file| file.root().symbol())
            .collect();
        module.features = features.of_module(id);
        module.extensions = definitions.extensions(definitions.body(id));
        module.docs = definitions.docs(root);
        for member in family {
            module.imports.extend(
                definitions
                    .scope(member)
                    .prefixes
                    .iter()
                    .map(|&(_, imported)| imported),
            );
            let description = member
                .root()
                .child("description")
                .filter(|_| member.id != file.id);
            let notice = description
                .map(Stmt::symbol)
                .filter(|text| text.contains("Copyright"));
            module
                .notices
                .extend(member.parsed.notices.iter().cloned().chain(notice));
        }
        module.imports.retain(|&imported| imported != id);
        module.imports.sort_unstable();
        module.imports.dedup();
        module
    };
    let mut modules: Vec<_> = implemented.iter().enumerate().map(lower).collect();
    for typedef in definitions
        .sorted_files()
        .into_iter()
        .flat_map(|file| file.root().all("typedef"))
        .filter(|&typedef| definitions.is_in_force(typedef))
    {
        modules[definitions.module_of(typedef.file).index()]
            .typedefs
            .extend(types.resolve(typedef));
    }
    modules
}

/// The annotations of every module. Like identities, those of an imported one are usable.
pub fn lower_annotations<'a>(
    definitions: &Definitions<'a>,
    features: &Features<'a>,
    types: &mut Types<'a>,
) -> Vec<Annotation> {
    let mut annotations: Vec<Annotation> = Vec::new();
    for module in (0..definitions.modules.len()).map(ModuleId::new) {
        for stmt in definitions
            .body(module)
            .filter(|&stmt| definitions.special(stmt) == Some(Special::Annotation))
        {
            let mut annotation = Annotation::default();
            annotation.module = module;
            annotation.qualified =
                format!("{}:{}", definitions.module_name(module), stmt.argument()).into();
            let problem = match stmt.child("type").and_then(|ty| types.resolve(ty)) {
                _ if annotations
                    .iter()
                    .any(|other| other.qualified == annotation.qualified) =>
                {
                    "this annotation is already defined"
                }
                Some(ty) if types.inherited(ty).has_leafref => {
                    "an annotation has no place in the tree to follow a leafref from"
                }
                None => {
                    if !definitions.report.has_doubt_within(&stmt.whole_span()) {
                        definitions.report.consequence(
                            stmt,
                            "its type is faulty",
                            "this annotation",
                        );
                    }
                    continue;
                }
                Some(ty) => {
                    annotation.ty = ty;
                    annotations.extend(features.allow(stmt).then_some(annotation));
                    continue;
                }
            };
            definitions.report.doubt(stmt, problem, "this annotation");
        }
    }
    annotations
}
