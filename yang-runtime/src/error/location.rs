//! Where a problem is: in the tree, and in the document.

use std::fmt;

use yang_schema::__private::{Scalar, Value, split_prefix};
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Symbol};

use super::Subject;

/// A path in a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Location {
    /// The path for people.
    pub text: String,
    pub for_peers: PeerPath,
}

/// A path as it goes to a peer, who will parse it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum PeerPath {
    /// A path of our schema, and the namespace of each module in it.
    Steps(InstanceIdentifier, Vec<(Symbol, Symbol)>),
    /// The text as another peer wrote it, and the namespace of each prefix in it.
    Verbatim(Vec<(Symbol, Symbol)>),
}

impl Location {
    pub fn text(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            for_peers: PeerPath::Verbatim(Vec::new()),
        }
    }

    /// The path to `node`, with no keys.
    pub fn node(schema: &Schema, node: NodeId) -> Self {
        let lineage = schema.lineage(node).into_iter();
        Self::of_steps(schema, lineage.map(|node| (node, &Selector::None)))
    }

    /// A path that starts at `root`.
    pub fn path(schema: &Schema, root: NodeId, path: &InstanceIdentifier) -> Self {
        let selectors = path.steps().iter().map(|step| &step.selector);
        match schema.path_nodes(root, path) {
            Some(nodes) => Self::of_steps(schema, nodes.into_iter().zip(selectors)),
            None => Self::text(path.to_string()),
        }
    }

    /// The path through these nodes, with long keys cut and secret ones hidden.
    pub fn of_steps<'a>(
        schema: &Schema,
        nodes: impl IntoIterator<Item = (NodeId, &'a Selector)>,
    ) -> Self {
        let mut steps = Vec::new();
        let mut peer_steps = Vec::new();
        let mut is_quotable = true;
        for (node, selector) in nodes {
            let step = schema.step(node, shown_selector(schema, node, selector));
            // Past a key that no literal can hold, a peer gets the path to the ancestor.
            is_quotable &= step.unquotable_key().is_none();
            // No message has an element for the input or output of an operation.
            if is_quotable && !matches!(schema[node].kind, NodeKind::Input | NodeKind::Output) {
                peer_steps.push(step.clone());
            }
            steps.push(step);
        }
        let peer_path = InstanceIdentifier::from_steps(peer_steps);
        let namespaces = namespaces_in(schema, &peer_path);
        Self {
            text: InstanceIdentifier::from_steps(steps).to_string(),
            for_peers: PeerPath::Steps(peer_path, namespaces),
        }
    }
}

fn shown_selector(schema: &Schema, node: NodeId, selector: &Selector) -> Selector {
    let show = |node: NodeId, scalar: &Scalar<'static>| {
        let text = scalar.value.text();
        let shown = Subject { schema, node }.key(&text);
        if shown == text && !matches!(scalar.value, Value::Instance(_)) {
            scalar.clone()
        } else {
            Value::String(shown.into()).into()
        }
    };
    match selector {
        Selector::Keys(keys) => {
            let leaves = schema[node].keys.iter();
            let shown = keys
                .iter()
                .zip(leaves)
                .map(|((name, key), &leaf)| (name.clone(), show(leaf, key)));
            Selector::Keys(shown.collect())
        }
        Selector::Value(value) => Selector::Value(show(node, value)),
        Selector::None | Selector::Position(_) => selector.clone(),
    }
}

/// The modules of the nodes and identities in `path`, each with its namespace.
fn namespaces_in(schema: &Schema, path: &InstanceIdentifier) -> Vec<(Symbol, Symbol)> {
    let mut names = Vec::new();
    for step in path.steps() {
        names.push(step.module());
        for scalar in step.selector.values() {
            if let Value::Identity(identity) = &scalar.value {
                names.extend(split_prefix(identity).0);
            }
        }
    }
    let modules = names.into_iter().filter_map(|name| schema.module(name));
    modules
        .map(|id| (schema[id].name.clone(), schema[id].namespace.clone()))
        .collect()
}

/// A position in a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// A position in JSON or XML.
    Text {
        /// The line, counted from 1.
        line: usize,
        /// The column in characters, counted from 1.
        column: usize,
    },
    /// A position in CBOR, as the offset from the first byte.
    Byte(usize),
}

impl Position {
    /// This position in a part of a text, as one in the whole. The part begins at `start`.
    pub(crate) fn counted_from(self, start: Self) -> Self {
        let Self::Text {
            line: first_line,
            column: first_column,
        } = start
        else {
            return self;
        };
        match self {
            Self::Text { line: 1, column } => Self::Text {
                line: first_line,
                column: first_column + column - 1,
            },
            Self::Text { line, column } => Self::Text {
                line: first_line + line - 1,
                column,
            },
            Self::Byte(_) => self,
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text { line, column } => write!(f, "line {line}, column {column}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

/// Turns ascending offsets into lines and columns, in one pass over the text.
pub(crate) struct Positions<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
    column: usize,
}

impl<'a> Positions<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            offset: 0,
            line: 1,
            column: 1,
        }
    }

    pub fn at(&mut self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset).max(self.offset);
        for c in self.text[self.offset..offset].chars() {
            if c == '\n' {
                self.line += 1;
                self.column = 0;
            }
            self.column += 1;
        }
        self.offset = offset;
        Position::Text {
            line: self.line,
            column: self.column,
        }
    }
}
