//! XPath 1.0 as YANG uses it: syntax and names. `yang-runtime` evaluates it.

pub mod ast;
pub(crate) mod lexer;
mod parser;

use std::sync::OnceLock;

pub use parser::{MAX_XPATH_DEPTH, parse_xpath};

use crate::id::{ModuleId, ScopeId};
use crate::symbol::Symbol;

/// An XPath expression of a model: the argument of a `must`, `when` or `path`. It is parsed, and
/// its names are resolved, on first use.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct XPath {
    /// The expression as written.
    pub source: Symbol,
    /// The module that names with no prefix belong to.
    pub module: ModuleId,
    #[doc(hidden)]
    pub scope: ScopeId,
    pub(crate) parsed: OnceLock<Option<ast::Expr>>,
}

/// The prefixes of one module or submodule.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// The module itself.
    pub module: ModuleId,
    /// Its own prefix and those of its imports.
    pub prefixes: Vec<(Symbol, ModuleId)>,
}

impl Scope {
    /// The module that `prefix` stands for.
    pub fn module(&self, prefix: &str) -> Option<ModuleId> {
        self.prefixes
            .iter()
            .find(|(known, _)| *known == prefix)
            .map(|&(_, module)| module)
    }

    /// The prefix that stands for `module`.
    pub fn prefix(&self, module: ModuleId) -> Option<&str> {
        self.prefixes
            .iter()
            .find(|(_, known)| *known == module)
            .map(|(prefix, _)| &**prefix)
    }
}
