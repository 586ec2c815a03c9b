//! Where an expression is evaluated, and why it may have no result.

use yang_schema::__private::Scope;
use yang_schema::{ModuleId, Node};

use crate::error::Error;
use crate::error::problem::{BadQuery, Excess, Standalone};

/// A node of the accessible tree.
pub(crate) type Id = u32;

/// Set in an [`Id`] to mean the text node inside that leaf.
pub(super) const TEXT: Id = 1 << 31;

pub(super) fn is_text(id: Id) -> bool {
    id & TEXT != 0
}

/// The module of a name without a prefix in a query, which unlike a `must` is in no module. It
/// stands for that of the parent node if that has such a child, and otherwise for any.
pub(crate) const ANY_MODULE: ModuleId = ModuleId::new(u32::MAX as usize);

/// What is in the accessible tree without being in the data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Implied {
    /// Defaults in use and containers without presence. An expression that meets one whose `when`
    /// cannot be decided has no result.
    All,
    /// The same, but one whose `when` cannot be decided is absent.
    Certain,
    Nothing,
}

/// Which nodes an expression can see (RFC 7950 6.4.1).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Visibility {
    Config,
    All,
}

impl Visibility {
    /// That of the expressions which are defined on `node`.
    pub fn of(node: &Node) -> Self {
        if node.config { Self::Config } else { Self::All }
    }

    pub(super) fn includes(self, node: &Node) -> bool {
        node.config || self == Self::All
    }
}

/// The context of XPath 1.0, section 1.
#[derive(Clone, Copy)]
pub(super) struct Context<'t> {
    pub node: Id,
    pub position: usize,
    pub size: usize,
    /// What `current()` gives.
    pub current: Id,
    pub scope: &'t Scope,
    pub visibility: Visibility,
}

impl<'t> Context<'t> {
    /// The context that a whole expression starts in.
    pub fn at(node: Id, scope: &'t Scope, visibility: Visibility) -> Self {
        Self {
            node,
            position: 1,
            size: 1,
            current: node,
            scope,
            visibility,
        }
    }
}

/// Whether one node of a set may lie inside another. If so, even their children can come out of
/// document order, and must be sorted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nesting {
    Disjoint,
    MayNest,
}

/// Why an expression has no result.
pub(crate) enum Stop {
    /// It looks outside the subtree at hand, so nothing can be said.
    Outside,
    /// It is past the limit with this name.
    Limit(&'static str),
}

pub(crate) type Eval<T> = Result<T, Stop>;

/// `result`, or `otherwise` if it cannot be decided.
pub(crate) fn unless_outside<T>(result: Eval<T>, otherwise: T) -> Eval<T> {
    result.or_else(|stop| {
        if matches!(stop, Stop::Outside) {
            Ok(otherwise)
        } else {
            Err(stop)
        }
    })
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Limit(what) => Excess::XPath { what }.error(),
            Stop::Outside => BadQuery::OutsideSubtree.error(),
        }
    }
}
