//! Signs that a document needs a module. The runtime finds them, and the compiler follows them.

use crate::text::{is_identifier, split_prefix};

/// One such sign.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hint {
    /// The document has a node of the module, or a path to one.
    Node(ModuleRef),
    /// The document has an annotation of this name, or a value that looks like an identity of it.
    Definition(ModuleRef, String),
}

/// How a document names a module.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ModuleRef {
    /// As JSON and CBOR do.
    Name(String),
    /// As XML does.
    Namespace(String),
    /// It does not: the name is bare, or a SID.
    Unstated,
}

impl Hint {
    /// The module that it is about.
    pub fn module(&self) -> &ModuleRef {
        let (Self::Node(module) | Self::Definition(module, _)) = self;
        module
    }

    /// The hints in a value that is a path or a qualified name. `module_of` reads a prefix.
    pub fn in_value(text: &str, module_of: impl Fn(&str) -> Option<ModuleRef>) -> Vec<Self> {
        let module = |prefix: Option<&str>| module_of(prefix.filter(|it| is_identifier(it))?);
        if let Some(path) = text.strip_prefix('/') {
            let modules = path
                .split('/')
                .filter_map(|step| module(split_prefix(step).0));
            return modules.map(Self::Node).collect();
        }
        let (prefix, name) = split_prefix(text);
        let module = module(prefix.filter(|_| is_identifier(name)));
        Vec::from_iter(module.map(|module| Self::Definition(module, name.to_owned())))
    }
}
