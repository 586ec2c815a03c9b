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
    /// Its newest `revision`.
    pub revision: Option<Symbol>,
    /// Its XML namespace.
    pub namespace: Symbol,
    /// The prefix that it gives itself.
    pub prefix: Symbol,
    /// Whether its nodes are in the tree. A module that is only imported adds none.
    pub implemented: bool,
    /// The names of its submodules.
    pub submodules: Vec<Symbol>,
    /// The modules that it or its submodules import.
    pub imports: Vec<ModuleId>,
    /// Every feature that it defines, and whether that is enabled.
    pub features: Vec<(Symbol, bool)>,
    /// Its top-level typedefs, from every revision in use. A compiled-in model has none.
    pub typedefs: Vec<TypeId>,
    /// The extensions used at its top level.
    pub extensions: Vec<Extension>,
    /// The copyright notices in its comments and its submodules. A compiled-in model has none.
    pub notices: Vec<Symbol>,
    /// What it says of itself. A compiled-in model keeps this in rustdoc instead.
    pub docs: Option<Arc<Docs>>,
}

/// An `identity`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Identity {
    /// `module:name`.
    pub qualified: Symbol,
    /// The module that defines it.
    pub module: ModuleId,
    /// Every identity that it is derived from, directly or not, in ascending order.
    pub ancestors: Vec<IdentityId>,
    /// Its description and status.
    pub docs: Option<Arc<Docs>>,
}

impl Identity {
    /// The name without the module.
    pub fn name(&self) -> &str {
        crate::text::split_prefix(&self.qualified).1
    }

    /// Whether it is derived from `base`. No identity is derived from itself.
    pub fn is_derived_from(&self, base: IdentityId) -> bool {
        self.ancestors.binary_search(&base).is_ok()
    }
}

/// An `md:annotation` (RFC 7952).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Annotation {
    /// `module:name`.
    pub qualified: Symbol,
    /// The module that defines it.
    pub module: ModuleId,
    /// The type of its values.
    pub ty: TypeId,
}

/// A use of an extension statement.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extension {
    /// `module:name` of the extension, or the keyword of a YANG statement inside one.
    pub keyword: Symbol,
    /// Its argument.
    pub argument: Option<Symbol>,
    /// Its substatements.
    pub children: Vec<Extension>,
}

/// The `status` of a definition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// Valid.
    #[default]
    Current,
    /// On its way out.
    Deprecated,
    /// Not to be implemented, though still read.
    Obsolete,
}

/// Where a definition stands in the modules' text.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Source {
    /// The module or submodule, as `name@revision`.
    pub file: Symbol,
    /// The byte offset of the statement.
    pub offset: u32,
}

/// What a definition says to people. None of it affects data.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Docs {
    /// The `description`.
    pub description: Option<Symbol>,
    /// The `reference`.
    pub reference: Option<Symbol>,
    /// The `units`, its own or its type's.
    pub units: Option<Symbol>,
    /// The `status`.
    pub status: Status,
    /// The `if-feature` expressions that it depends on.
    pub if_features: Vec<Symbol>,
    /// The type of a leaf as its `type` statement names it.
    pub type_name: Option<Symbol>,
    /// Where it is defined. All uses of a grouping share this.
    pub source: Source,
    /// Puts the nodes of one module in the order of its text, with each `uses` written out.
    #[doc(hidden)]
    pub rank: u32,
}
