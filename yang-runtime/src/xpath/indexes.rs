//! What long searches have found, kept for the next expression that asks the same.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use yang_schema::__private::ast::Path;

use super::context::{Context, Id, Visibility};

/// Nodes by a string-value: their own, or that of their key.
pub(super) type Index = Rc<HashMap<String, Vec<Id>>>;

/// One path of an expression, followed from one node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Search {
    from: Id,
    path: usize,
    visibility: Visibility,
}

impl Search {
    pub fn new(from: Id, path: &Path, context: &Context<'_>) -> Self {
        Self {
            from,
            path: address(path),
            visibility: context.visibility,
        }
    }
}

#[derive(Default)]
pub(super) struct Indexes {
    pub nodes_by_text: HashMap<Search, Index>,
    pub entries_by_key: HashMap<Search, Index>,
    pub counts: HashMap<Search, usize>,
    /// The addresses of the sides of a `=` that have had many nodes.
    pub long_sides: HashSet<usize>,
}

/// Identifies a part of an expression. Expressions outlive the evaluation, so no address is reused.
pub(super) fn address<T>(part: &T) -> usize {
    std::ptr::from_ref(part).addr()
}
