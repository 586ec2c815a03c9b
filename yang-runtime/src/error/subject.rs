//! The node that a problem is about. This is the one place that hides secrets: a message gets no
//! text of a value but through here.

use std::sync::LazyLock;

use yang_schema::__private::{Arenas, quoted, shortened};
use yang_schema::{Module, Node, NodeId, Schema, TypeId, ValueError};

/// How many characters of a key a path in a message shows.
const KEY_CHARS: usize = 120;

/// What the wording of a problem may look at.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'s> {
    pub schema: &'s Schema,
    pub node: NodeId,
}

impl<'s> Subject<'s> {
    /// For a problem that has nothing to do with a schema.
    pub fn nothing() -> Self {
        static EMPTY: LazyLock<Schema> = LazyLock::new(|| {
            Schema::new(Arenas {
                modules: vec![Module::default()],
                nodes: vec![Node::default()],
                ..Arenas::default()
            })
        });
        Self {
            schema: &EMPTY,
            node: NodeId::ROOT,
        }
    }

    /// Another node of the same schema.
    pub fn of(self, node: NodeId) -> Self {
        Self { node, ..self }
    }

    pub fn name(self) -> &'s str {
        &self.schema[self.node].name
    }

    /// The statement that defines it, such as `leaf`.
    pub fn keyword(self) -> &'static str {
        self.schema[self.node].kind.keyword()
    }

    /// Its path without keys.
    pub fn path(self) -> String {
        self.schema.path(self.node)
    }

    fn is_secret(self) -> bool {
        self.schema[self.node].sensitive
    }

    /// The first of `candidates` that is secret, or else this node. A value under a misspelt name
    /// must be hidden if the name that was meant would hide it.
    pub fn or_secret_among(self, candidates: impl IntoIterator<Item = NodeId>) -> Self {
        let mut subjects = candidates.into_iter().map(|node| self.of(node));
        subjects.find(|other| other.is_secret()).unwrap_or(self)
    }

    /// One of its values, as a sentence may show it.
    pub fn value(self, text: &str) -> String {
        if self.is_secret() {
            "(not shown)".to_owned()
        } else {
            quoted(text)
        }
    }

    /// The same without being shortened.
    pub fn whole_value(self, text: &str) -> String {
        if self.is_secret() {
            self.value(text)
        } else {
            format!("\"{}\"", shortened(text, usize::MAX))
        }
    }

    /// The name of one of its types, such as a member of its union.
    pub fn type_name(self, ty: TypeId) -> String {
        let ty = &self.schema[ty];
        let typedef = ty.typedef.as_ref();
        typedef.map_or(ty.kind.name(), |it| &it.name).to_owned()
    }

    /// One of its values, as a path may show it.
    pub fn key(self, text: &str) -> String {
        if self.is_secret() {
            "…".to_owned()
        } else {
            shortened(text, KEY_CHARS)
        }
    }

    /// Why its type refused a value.
    pub fn refusal(self, error: &ValueError) -> String {
        match error.requirement() {
            _ if !self.is_secret() => error.to_string(),
            Some(requirement) => format!("invalid value (not shown): {requirement}"),
            None => "invalid value (not shown)".to_owned(),
        }
    }
}
