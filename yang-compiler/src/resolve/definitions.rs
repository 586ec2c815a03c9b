//! Modules, prefixes, and the scopes of named definitions (RFC 7950 5.5 and 6.2.1).

use foldhash::{HashMap, HashSet};
use yang_schema::__private::{Scope, quoted, split_prefix, suggestion};
use yang_schema::ModuleId;

use super::Special;
use crate::load::Loaded;
use crate::options::Options;
use crate::report::Report;
use crate::syntax::{File, Stmt};

pub struct Definitions<'a> {
    pub files: &'a [File],
    pub options: &'a Options,
    pub report: &'a Report,
    /// The main file of each module, in the order of their names.
    pub modules: Vec<&'a File>,
    /// The module of each file.
    module_ids: Vec<ModuleId>,
    /// By the statement that holds it, keyword and name. A module holds its submodules' too.
    by_scope: HashMap<(Stmt<'a>, &'a str, &'a str), Stmt<'a>>,
}

impl<'a> Definitions<'a> {
    pub fn new(loaded: &'a Loaded, options: &'a Options, report: &'a Report) -> Self {
        let files = &loaded.files[..];
        let mut modules: Vec<_> = loaded.main_files.values().map(|&id| &files[id]).collect();
        modules.sort_by_key(|file| file.root().argument());
        let module_ids = files.iter().map(|file| {
            let name = files[file.owner].root().argument();
            ModuleId::new(modules.partition_point(|module| module.root().argument() < name))
        });
        let module_ids = module_ids.collect();
        let mut this = Self {
            files,
            options,
            report,
            modules,
            module_ids,
            by_scope: HashMap::default(),
        };
        files
            .iter()
            .for_each(|file| this.define_children(file.root()));
        files
            .iter()
            .for_each(|file| this.define_nested(file.root()));

        this
    }

    fn scope_of(&self, holder: Stmt<'a>) -> Stmt<'a> {
        if holder.parent().is_some() {
            holder
        } else {
            self.files[holder.file.owner].root()
        }
    }

    fn define_children(&mut self, holder: Stmt<'a>) {
        for stmt in holder.children() {
            let keyword = stmt.keyword();
            let name = stmt.argument();
            if !matches!(
                keyword,
                "typedef" | "grouping" | "identity" | "feature" | "extension"
            ) {
                continue;
            }
            let key = (self.scope_of(holder), keyword, name);
            if let Some(other) = self.in_scope(stmt, keyword, name) {
                let place = other.file.name();
                let message = format!(
                    "the {keyword} {} is already defined in {place}",
                    quoted(name)
                );
                // One in an inner scope can only be meant to hide the outer one.
                let is_beside = self.by_scope.contains_key(&key);
                if is_beside && keyword != "extension" && !stmt.says_the_same_as(other) {
                    self.report
                        .doubt(stmt, message, format_args!("this second {keyword}"));
                } else {
                    self.report.warning(stmt, message);
                }
            }
            self.by_scope.entry(key).or_insert(stmt);
        }
    }

    /// Whether its name stands for this definition, and not for an earlier one beside it.
    pub fn is_in_force(&self, definition: Stmt<'a>) -> bool {
        self.in_scope(definition, definition.keyword(), definition.argument()) == Some(definition)
    }

    fn define_nested(&mut self, holder: Stmt<'a>) {
        for child in holder.children() {
            if child.is_extension() && !self.defines_data(child) {
                continue;
            }
            self.define_children(child);
            self.define_nested(child);
        }
    }

    fn in_scope(&self, from: Stmt<'a>, keyword: &'a str, name: &'a str) -> Option<Stmt<'a>> {
        from.ancestors()
            .find_map(|above| self.by_scope.get(&(self.scope_of(above), keyword, name)))
            .copied()
    }

    /// The `keyword` definition that `reference` names, seen from the statement `from`.
    pub fn find(&self, from: Stmt<'a>, keyword: &'a str, reference: &'a str) -> Option<Stmt<'a>> {
        let (prefix, name) = split_prefix(reference);
        let module = self.file_of_prefix(from, prefix)?;
        let found = match module.id == from.file.owner {
            true => self.in_scope(from, keyword, name),
            false => self.by_scope.get(&(module.root(), keyword, name)).copied(),
        };
        match found {
            Some(found) => self.check_included(from, found),
            None => self.report_undefined(from, module, keyword, reference),
        }
        found
    }

    /// A submodule of YANG 1.0 sees only the submodules that it includes (RFC 6020 7.2.2).
    fn check_included(&self, from: Stmt<'a>, definition: Stmt<'a>) {
        let file = from.file;
        let holder = definition.file;
        if file.is_version_1_1 || file.id == file.owner || file.owner != holder.owner {
            return;
        }
        let mut seen = vec![file.id];
        let mut next = 0;
        while let Some(&id) = seen.get(next) {
            if id == holder.id {
                return;
            }
            let new: Vec<_> = self.files[id]
                .includes
                .iter()
                .filter(|id| !seen.contains(id))
                .collect();
            seen.extend(new);
            next += 1;
        }
        let message = format!(
            "using a definition of {} without including it needs \"yang-version 1.1\"",
            holder.name()
        );
        // Once for each submodule: vendors' do this in hundreds of places.
        self.report.warning(file.root(), message);
    }

    fn report_undefined(&self, from: Stmt<'a>, module: &'a File, keyword: &str, reference: &str) {
        let (prefix, name) = split_prefix(reference);
        let scopes: Vec<_> = match module.id == from.file.owner {
            true => from.ancestors().map(|above| self.scope_of(above)).collect(),
            false => vec![module.root()],
        };
        let visible = (self.by_scope.keys())
            .filter(|key| key.1 == keyword && scopes.contains(&key.0))
            .map(|key| key.2);
        let is_type = keyword == "typedef";
        let built_in = BUILT_IN_TYPES
            .iter()
            .copied()
            .filter(|_| is_type && prefix.is_none());
        let message = format!(
            "there is no {} {}{}{}",
            if is_type { "type" } else { keyword },
            quoted(reference),
            revision_note(module)
                .filter(|_| module.id != from.file.owner)
                .unwrap_or_default(),
            suggestion(name, visible.chain(built_in)),
        );
        self.report.doubt(from, message, casualty(from));
    }

    fn lookup_prefix(&self, file: &File, prefix: Option<&str>) -> Option<&'a File> {
        let Some(prefix) = prefix else {
            return Some(&self.files[file.owner]);
        };
        file.prefixes
            .iter()
            .find(|(known, _)| *known == prefix)
            .map(|&(_, id)| &self.files[id])
    }

    fn file_of_prefix(&self, from: Stmt<'a>, prefix: Option<&str>) -> Option<&'a File> {
        let found = self.lookup_prefix(from.file, prefix);
        if found.is_none() {
            let message = unknown_prefix(from.file, prefix.unwrap_or(""));
            self.report.doubt(from, message, casualty(from));
        }
        found
    }

    /// The module that `prefix` stands for in `file`.
    pub fn prefixed_module(&self, file: &File, prefix: Option<&str>) -> Option<ModuleId> {
        self.lookup_prefix(file, prefix)
            .map(|file| self.module_of(file))
    }

    /// The same, with an error if there is none.
    pub fn required_module(&self, from: Stmt<'a>, prefix: Option<&str>) -> Option<ModuleId> {
        self.file_of_prefix(from, prefix)
            .map(|file| self.module_of(file))
    }

    pub fn module_of(&self, file: &File) -> ModuleId {
        self.module_ids[file.id]
    }

    pub fn module_named(&self, name: &str) -> Option<ModuleId> {
        let found = self.modules.binary_search_by_key(&name, |file| file.name());
        found.ok().map(ModuleId::new)
    }

    /// Every module that `module` imports, directly or not.
    pub fn all_imports(&self, module: ModuleId) -> HashSet<ModuleId> {
        let mut imports = HashSet::default();
        let mut pending = vec![module];
        while let Some(next) = pending.pop() {
            let direct = self.family(next).flat_map(|file| &file.prefixes);
            let direct = direct.map(|&(_, file)| self.module_ids[file]);
            pending.extend(direct.filter(|&import| import != module && imports.insert(import)));
        }
        imports
    }

    pub fn module_name(&self, module: ModuleId) -> &'a str {
        self.modules[module.index()].root().argument()
    }

    /// Whether `file` belongs to the revision of its module that the schema holds.
    pub fn is_main(&self, file: &File) -> bool {
        self.modules[self.module_of(file).index()].id == file.owner
    }

    /// The main file of `module`, then its submodules.
    pub fn family(&self, module: ModuleId) -> impl Iterator<Item = &'a File> + Clone + use<'a> {
        let main = self.modules[module.index()].id;
        self.files[main..]
            .iter()
            .filter(move |file| file.owner == main)
    }

    /// The top-level statements of a module and its submodules.
    pub fn body(&self, module: ModuleId) -> impl Iterator<Item = Stmt<'a>> + use<'a> {
        self.family(module).flat_map(|file| file.root().children())
    }

    /// Every file in an order that does not depend on how they were loaded: by module, and the
    /// main revision first.
    pub fn sorted_files(&self) -> Vec<&'a File> {
        let mut files: Vec<_> = self.files.iter().collect();
        files.sort_by_key(|file| {
            (
                self.module_of(file),
                !self.is_main(file),
                &self.files[file.owner].label,
            )
        });
        files
    }

    pub fn scope(&self, file: &File) -> Scope {
        let prefixes = file
            .prefixes
            .iter()
            .map(|(prefix, id)| (prefix.clone(), self.module_ids[*id]));
        Scope {
            module: self.module_of(file),
            prefixes: prefixes.collect(),
        }
    }

    pub fn special(&self, stmt: Stmt<'a>) -> Option<Special> {
        Special::of(stmt, self.files)
    }

    /// Whether `stmt` is an extension whose substatements are ordinary YANG.
    pub fn defines_data(&self, stmt: Stmt<'a>) -> bool {
        self.special(stmt).is_some_and(Special::holds_yang)
    }

    /// Warns of an extension that is not defined, or not used as defined. It is kept all the same.
    pub fn check_extension(&self, stmt: Stmt<'a>) {
        let (prefix, name) = split_prefix(stmt.keyword());
        if prefix.is_some_and(|prefix| stmt.file.lost_import(prefix).is_some()) {
            return;
        }
        let Some(module) = self.lookup_prefix(stmt.file, prefix).map(File::root) else {
            let problem = unknown_prefix(stmt.file, prefix.unwrap_or(""));
            return self.report.warning(stmt.keyword_span(), problem);
        };
        let Some(definition) = self.by_scope.get(&(module, "extension", name)) else {
            let problem = format!(
                "{} defines no extension {}",
                module.argument(),
                quoted(name)
            );
            return self.report.warning(stmt.keyword_span(), problem);
        };
        let is_nested = stmt.ancestors().nth(1).is_some();
        let problem = match (definition.value_of("argument"), stmt.has_argument()) {
            (Some(argument), false) => format!("this needs its argument {}", quoted(argument)),
            (None, true) => "this takes no argument".to_owned(),
            _ if is_nested && self.defines_data(stmt) => {
                "this is ignored, as it is not at the top of its module".to_owned()
            }
            _ => return,
        };
        self.report.warning(stmt.keyword_span(), problem);
    }
}

/// What is left out when `stmt` cannot be resolved.
pub fn casualty(stmt: Stmt<'_>) -> String {
    let holder = stmt.parent().unwrap_or(stmt);
    match (stmt.keyword(), holder.keyword()) {
        ("path", _) => casualty(holder),
        ("base", "type") if holder.all("base").count() == 1 => casualty(holder),
        ("type", "type") if holder.all("type").count() == 1 => casualty(holder),
        ("type", "type") => "this member of the union".to_owned(),
        ("type", "deviate") => "this new type".to_owned(),
        ("type", keyword) => format!("the {keyword} {}", quoted(holder.argument())),
        (keyword, _) => format!("this {keyword}"),
    }
}

/// Says which revision of `module` was taken, if the folders have others that a user may have meant.
fn revision_note(module: &File) -> Option<String> {
    let others = Some(module.passed_over.join(", ")).filter(|others| !others.is_empty())?;
    Some(format!(
        " in {} ({}), which was taken as the newest; the folders also have {others}",
        module.label,
        module.path.display()
    ))
}

fn unknown_prefix(file: &File, prefix: &str) -> String {
    if let Some(module) = file.lost_import(prefix) {
        return format!(
            "it needs the module {}, which is not loaded",
            quoted(module)
        );
    }
    let hint = suggestion(
        prefix,
        file.prefixes.iter().map(|(known, _)| known.as_str()),
    );
    format!("no import has the prefix {}{hint}", quoted(prefix))
}

#[rustfmt::skip]
pub const BUILT_IN_TYPES: &[&str] = &[
    "binary", "bits", "boolean", "decimal64", "empty", "enumeration", "identityref",
    "instance-identifier", "int8", "int16", "int32", "int64", "leafref", "string", "uint8",
    "uint16", "uint32", "uint64", "union",
];
