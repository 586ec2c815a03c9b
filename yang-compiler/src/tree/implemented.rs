//! Which modules are implemented because others point into them (RFC 7950 5.6.5).

use foldhash::HashSet;
use yang_schema::__private::{parse_xpath, quoted};
use yang_schema::{ModuleId, TypeKind};

use super::amend::modules_on_path;
use super::draft::Draft;
use crate::resolve::{Definitions, Features, Special, Types};
use crate::syntax::Stmt;

/// An `augment`, `deviation` or `path` needs the nodes of a module.
pub struct Need<'a> {
    pub module: ModuleId,
    pub by: Stmt<'a>,
}

impl Need<'_> {
    /// Whether the module, which is not implemented yet, must be. Warns if the device says that
    /// it is not.
    pub fn is_binding(&self, definitions: &Definitions<'_>) -> bool {
        let name = definitions.module_name(self.module);
        let Some(library) = &definitions.options.library else {
            return true;
        };
        let Some(listed) = library.import_only(name) else {
            return true;
        };
        // RFC 7950 demands the target of an augment or a path, but not that of a deviation.
        let is_binding = self.by.keyword() != "deviation";
        let user = quoted(definitions.files[self.by.file.owner].name());
        let outcome = match is_binding {
            true => format!("{user} points into it, so it is implemented"),
            false => format!("{user} deviates it, to no effect"),
        };
        let message = format!("{} is listed as only imported, but {outcome}", quoted(name));
        // Each outcome has a position of its own, since one position gives one warning.
        let at = match is_binding {
            true => Some(library.span(listed.module.offset)),
            false => self.by.file.root().into(),
        };
        definitions.report.warning(at, message);
        is_binding
    }
}

/// What `module` deviates, or augments with its features.
pub fn amended_by<'a>(
    module: ModuleId,
    definitions: &Definitions<'a>,
    features: &Features<'a>,
) -> Vec<Need<'a>> {
    let amendments = definitions.body(module).filter(|&stmt| {
        matches!(stmt.keyword(), "augment" | "deviation")
            || definitions.special(stmt) == Some(Special::AugmentStructure)
    });
    amendments
        .filter(|&stmt| features.allow(stmt))
        .flat_map(|by| modules_on_path(by, definitions).map(move |module| Need { module, by }))
        .collect()
}

/// What the leafrefs of enabled nodes point into.
pub fn referenced_by<'a>(
    draft: &Draft<'a>,
    definitions: &Definitions<'a>,
    types: &mut Types<'a>,
) -> Vec<Need<'a>> {
    let enabled = draft.nodes.iter().filter(|node| node.is_enabled());
    let mut pending: Vec<_> = enabled
        .filter_map(|node| types.resolve(node.get("type")?))
        .collect();
    let mut seen = HashSet::default();
    let mut needs = Vec::new();
    while let Some(ty) = pending.pop() {
        if !types.inherited(ty).has_leafref || !seen.insert(ty) {
            continue;
        }
        if let TypeKind::Union(union) = &types[ty].kind {
            pending.extend(&union.members);
        } else if let Some(path) = types.inherited(ty).path {
            // In YANG 1.0, an absolute path without prefixes in a typedef means the nodes of the
            // typedef's own module.
            let in_typedef = path.ancestors().all(|above| above.keyword() != "grouping");
            let bare_is_own = in_typedef
                && path.argument().trim_start().starts_with('/')
                && !path.file.is_version_1_1;
            let mut note = |prefix: Option<&str>| {
                let module = definitions.prefixed_module(path.file, prefix);
                let needed = module.filter(|_| prefix.is_some() || bare_is_own);
                needs.extend(needed.map(|module| Need { module, by: path }));
                module
            };
            // Errors are reported when the path is followed.
            let _ = parse_xpath(path.argument(), usize::MAX, &mut note);
        }
    }
    needs
}
