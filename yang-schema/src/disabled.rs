//! The nodes that a module defines but the schema lacks, so that an error can say why.
#![allow(missing_docs)]

use crate::id::{ModuleId, NodeId};
use crate::schema::Schema;
use crate::symbol::Symbol;

/// A node that is not in the schema, although the data node around it is.
#[derive(Clone, Debug)]
pub struct DisabledNode {
    pub parent: NodeId,
    pub module: ModuleId,
    pub name: Symbol,
    pub reason: Reason,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// An `if-feature` is false. Each feature that makes it so, as `module:name`, and whether that
    /// is enabled.
    Features(Vec<(Symbol, bool)>),
    /// This module says that it is not supported.
    Deviation(ModuleId),
    /// Its definition is faulty, and lenient compilation has left it out.
    Flaw,
}

#[doc(hidden)]
impl Schema {
    /// The child of `parent` with this name that was removed, if there is one. With no `module`,
    /// one of any module.
    pub fn disabled_child(
        &self,
        parent: NodeId,
        module: Option<ModuleId>,
        name: &str,
    ) -> Option<&DisabledNode> {
        self.arenas.disabled.iter().find(|node| {
            node.parent == parent
                && node.name == name
                && module.is_none_or(|module| module == node.module)
        })
    }
}
