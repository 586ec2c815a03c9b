//! The result of a query.

use crate::node_ref::NodeRef;
use crate::xpath::{Datum, number_text, parse_number};

/// The result of an XPath expression. Iterating over it gives its nodes, if it has any.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Selection<'a> {
    /// A set of nodes, in document order and with no repeats.
    Nodes(Vec<NodeRef<'a>>),
    /// A number.
    Number(f64),
    /// A string.
    Text(String),
    /// A boolean.
    Boolean(bool),
}

impl<'a> Selection<'a> {
    /// Returns the selected nodes. The slice is empty if the result is a number, string or boolean.
    pub fn nodes(&self) -> &[NodeRef<'a>] {
        match self {
            Self::Nodes(nodes) => nodes,
            _ => &[],
        }
    }

    /// Converts the result as XPath's `boolean()` does. A set of nodes is `true` unless it is
    /// empty.
    pub fn boolean(&self) -> bool {
        match self {
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::Number(number) => Datum::Number(*number).to_boolean(),
            Self::Text(text) => !text.is_empty(),
            Self::Boolean(value) => *value,
        }
    }

    /// Converts the result as XPath's `number()` does. Text that is not a number gives NaN.
    pub fn number(&self) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Boolean(value) => (*value).into(),
            Self::Nodes(_) | Self::Text(_) => parse_number(&self.text()),
        }
    }

    /// Converts the result as XPath's `string()` does.
    ///
    /// A set of nodes gives the text of its first node. The text of a container or list entry is
    /// that of all its leaves, joined.
    pub fn text(&self) -> String {
        let text_inside =
            |node: &NodeRef<'_>| node.walk().filter_map(|(_, leaf)| leaf.text()).collect();
        match self {
            Self::Nodes(nodes) => nodes.first().map_or_else(String::new, |first| {
                first.text().unwrap_or_else(|| text_inside(first))
            }),
            Self::Number(number) => number_text(*number),
            Self::Text(text) => text.clone(),
            Self::Boolean(value) => value.to_string(),
        }
    }
}

impl<'a> IntoIterator for Selection<'a> {
    type Item = NodeRef<'a>;
    type IntoIter = std::vec::IntoIter<NodeRef<'a>>;

    fn into_iter(self) -> Self::IntoIter {
        match self {
            Self::Nodes(nodes) => nodes.into_iter(),
            _ => Default::default(),
        }
    }
}
