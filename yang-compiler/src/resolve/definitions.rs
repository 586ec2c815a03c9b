//! Modules, prefixes, and the scopes of named definitions (RFC 7950 5.5 and 6.2.1).

use foldhash::HashMap;
use yang_schema::__private::{Scope, quoted, split_prefix, suggestion};
use yang_schema::ModuleId;

use crate::diagnostic::Report;
use crate::load::Loaded;
use crate::options::Options;
use crate::syntax::{File, Stmt, grammar};

/// The extensions that mean something to the compiler.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Special {
    YangData,
    Structure,
    AugmentStructure,
    Annotation,
    MountPoint,
    DenyAll,
    PosixPatterns,
}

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

        let mut namespaces = HashMap::default();
        for namespace in this
            .modules
            .iter()
            .filter_map(|file| file.root().child("namespace"))
        {
            if let Some(other) = namespaces.insert(namespace.argument(), namespace.file) {
                report.error(
                    namespace,
                    format!("{} has this namespace too", quoted(other.root().argument())),
                );
            }
        }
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
            if let Some(other) = self.in_scope(stmt, keyword, name) {
                let place = other.file.root().argument();
                self.report.error(
                    stmt,
                    format!(
                        "the {keyword} {} is already defined in {place}",
                        quoted(name)
                    ),
                );
            }
            self.by_scope
                .insert((self.scope_of(holder), keyword, name), stmt);
        }
    }

    fn define_nested(&mut self, holder: Stmt<'a>) {
        for child in holder.children() {
            if child.is_extension() {
                if !self.defines_data(child) {
                    continue;
                }
                grammar::check_extension(child, self.report);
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
        if found.is_none() {
            let scopes: Vec<_> = match module.id == from.file.owner {
                true => from.ancestors().map(|above| self.scope_of(above)).collect(),
                false => vec![module.root()],
            };
            let visible = self
                .by_scope
                .keys()
                .filter(|key| key.1 == keyword && scopes.contains(&key.0));
            let built_in = if keyword == "typedef" && prefix.is_none() {
                BUILT_IN_TYPES
            } else {
                &[]
            };
            let hint = suggestion(
                name,
                visible.map(|key| key.2).chain(built_in.iter().copied()),
            );
            let what = if keyword == "typedef" {
                "type"
            } else {
                keyword
            };
            self.report.error(
                from,
                format!("there is no {what} {}{hint}", quoted(reference)),
            );
        }
        found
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
            self.report
                .error(from, unknown_prefix(from.file, prefix.unwrap_or("")));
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

    /// The module and name of the extension that `stmt` uses.
    pub fn extension_name(&self, stmt: Stmt<'a>) -> Option<(&'a str, &'a str)> {
        let (prefix, name) = split_prefix(stmt.keyword());
        Some((
            self.lookup_prefix(stmt.file, Some(prefix?))?
                .root()
                .argument(),
            name,
        ))
    }

    pub fn special(&self, stmt: Stmt<'a>) -> Option<Special> {
        Some(match self.extension_name(stmt)? {
            ("ietf-restconf", "yang-data") => Special::YangData,
            ("ietf-yang-structure-ext", "structure") => Special::Structure,
            ("ietf-yang-structure-ext", "augment-structure") => Special::AugmentStructure,
            ("ietf-yang-metadata", "annotation") => Special::Annotation,
            ("ietf-yang-schema-mount", "mount-point") => Special::MountPoint,
            ("ietf-netconf-acm", "default-deny-all") => Special::DenyAll,
            ("openconfig-extensions", "regexp-posix") => Special::PosixPatterns,
            _ => return None,
        })
    }

    /// Whether `stmt` is an extension whose substatements are ordinary YANG.
    pub fn defines_data(&self, stmt: Stmt<'a>) -> bool {
        use Special::*;
        matches!(
            self.special(stmt),
            Some(YangData | Structure | AugmentStructure | Annotation)
        )
    }

    /// Warns of an extension that is not defined, or not used as defined. It is kept all the same.
    pub fn check_extension(&self, stmt: Stmt<'a>) {
        let (prefix, name) = split_prefix(stmt.keyword());
        let Some(module) = self.lookup_prefix(stmt.file, prefix).map(File::root) else {
            let problem = unknown_prefix(stmt.file, prefix.unwrap_or(""));
            return self.report.warning(stmt.keyword_span(), problem);
        };
        let definition = self.by_scope.get(&(module, "extension", name));
        let argument = definition.map(|definition| definition.value_of("argument"));
        let is_nested = stmt.ancestors().nth(1).is_some();
        let problem = match (argument, stmt.written_argument()) {
            (None, _) => format!(
                "{} defines no extension {}",
                module.argument(),
                quoted(name)
            ),
            (Some(Some(argument)), None) => format!("this needs its argument {}", quoted(argument)),
            (Some(None), Some(_)) => "this takes no argument".to_owned(),
            _ if is_nested && self.defines_data(stmt) => {
                "this is ignored, as it is not at the top of its module".to_owned()
            }
            _ => return,
        };
        self.report.warning(stmt.keyword_span(), problem);
    }
}

fn unknown_prefix(file: &File, prefix: &str) -> String {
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
