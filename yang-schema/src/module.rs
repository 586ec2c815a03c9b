//! Modules, and what they define besides nodes and types.

use std::sync::Arc;

use crate::id::{IdentityId, ModuleId, TypeId};
use crate::symbol::Symbol;

/// A YANG module with its submodules.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Module {
    /// The module's name.
    pub name: Symbol,
    /// The date of the module's newest `revision`, if it has one.
    pub revision: Option<Symbol>,
    /// The module's XML namespace.
    pub namespace: Symbol,
    /// The prefix that the module gives itself.
    pub prefix: Symbol,
    /// Whether the module's nodes are in the schema tree. A module that is only imported adds none.
    pub implemented: bool,
    /// The names of the module's submodules.
    pub submodules: Vec<Symbol>,
    /// The modules that this module or its submodules import.
    pub imports: Vec<ModuleId>,
    /// The name of every feature that the module defines, and whether that feature is enabled.
    pub features: Vec<(Symbol, bool)>,
    /// The module's top-level typedefs, from every revision in use. It is empty in the schema of
    /// generated code.
    pub typedefs: Vec<TypeId>,
    /// The extension statements at the top level of the module.
    pub extensions: Vec<Extension>,
    /// The copyright notices in the comments of the module and of its submodules. It is empty in
    /// the schema of generated code.
    pub notices: Vec<Symbol>,
    /// The module's description and reference. It is `None` in the schema of generated code, which
    /// has them in its rustdoc.
    pub docs: Option<Arc<Docs>>,
}

/// An `identity`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Identity {
    /// The identity's name, as `module:name`.
    pub qualified: Symbol,
    /// The module that defines the identity.
    pub module: ModuleId,
    /// Every identity that this one is derived from, directly or not, sorted by id.
    pub ancestors: Vec<IdentityId>,
    /// The identity's description and status.
    pub docs: Option<Arc<Docs>>,
}

impl Identity {
    /// Returns the name without the module.
    pub fn name(&self) -> &str {
        crate::text::split_prefix(&self.qualified).1
    }

    /// Returns `true` if this identity is derived from `base`, directly or not. No identity is
    /// derived from itself.
    pub fn is_derived_from(&self, base: IdentityId) -> bool {
        self.ancestors.binary_search(&base).is_ok()
    }
}

/// The definition of an annotation, made with `md:annotation` (RFC 7952).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Annotation {
    /// The annotation's name, as `module:name`.
    pub qualified: Symbol,
    /// The module that defines the annotation.
    pub module: ModuleId,
    /// The type of the annotation's values.
    pub ty: TypeId,
}

/// A use of an extension statement.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extension {
    /// The name of the extension, as `module:name`. For a YANG statement inside an extension, it is
    /// that statement's keyword.
    pub keyword: Symbol,
    /// The statement's argument, if it has one.
    pub argument: Option<Symbol>,
    /// The statements inside this one.
    pub children: Vec<Extension>,
}

/// The `status` of a definition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// `current`: the definition is valid.
    #[default]
    Current,
    /// `deprecated`: the definition may still be implemented, but is on its way out.
    Deprecated,
    /// `obsolete`: the definition should not be implemented. Its data is still read.
    Obsolete,
}

/// The place of a definition in the text of the modules.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Source {
    /// The module or submodule, as `name@revision`.
    pub file: Symbol,
    /// The byte offset of the statement.
    pub offset: u32,
}

/// The documentation of a definition. None of it affects data.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Docs {
    /// The `description`.
    pub description: Option<Symbol>,
    /// The `reference`.
    pub reference: Option<Symbol>,
    /// The `units` of the definition, or else those of its type.
    pub units: Option<Symbol>,
    /// The `status`.
    pub status: Status,
    /// The `if-feature` expressions that the definition depends on.
    pub if_features: Vec<Symbol>,
    /// The type of a leaf as its `type` statement names it.
    pub type_name: Option<Symbol>,
    /// Where the definition is written. All uses of a grouping share one place.
    pub source: Source,
    /// Puts the nodes of one module in the order of its text, with each `uses` written out.
    #[doc(hidden)]
    pub rank: u32,
}
