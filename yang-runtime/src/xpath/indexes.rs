//! What long searches have found, kept for the next expression that asks the same.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use yang_schema::__private::ast::Path;

use super::context::{Context, Id, Visibility};
use super::datum::{number_text, parse_number};

/// Nodes by a string-value: their own, or that of their key.
pub(super) type Index = Rc<HashMap<String, Vec<Id>>>;

/// How an index spells its string-values. A path is always compared in the same form.
#[derive(Clone, Copy)]
pub(super) enum Form {
    Text,
    /// As the number that each converts to, so that `1.0` is `1`.
    Number,
}

impl Form {
    pub fn of(self, text: Cow<'_, str>) -> Cow<'_, str> {
        match self {
            Self::Text => text,
            Self::Number => number_text(parse_number(&text)).into(),
        }
    }
}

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
    /// By the first entry of a leaf-list.
    pub entries_by_text: HashMap<Id, Index>,
    pub counts: HashMap<Search, usize>,
    /// The addresses of the sides of a `=` that have had many nodes.
    pub long_sides: HashSet<usize>,
}

/// Identifies a part of an expression. Expressions outlive the evaluation, so no address is reused.
pub(super) fn address<T>(part: &T) -> usize {
    std::ptr::from_ref(part).addr()
}
