//! The result of a query.

use crate::node_ref::NodeRef;
use crate::xpath::{Datum, number_text, parse_number};

/// What an XPath expression gives. Iterating over it gives its nodes, if it has any.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Selection<'a> {
    /// In document order, with no repeats.
    Nodes(Vec<NodeRef<'a>>),
    /// A number.
    Number(f64),
    /// A string.
    Text(String),
    /// A boolean.
    Boolean(bool),
}

impl<'a> Selection<'a> {
    /// Its nodes. A number, string or boolean has none.
    pub fn nodes(&self) -> &[NodeRef<'a>] {
        match self {
            Self::Nodes(nodes) => nodes,
            _ => &[],
        }
    }

    /// As XPath's `boolean()`: nodes are true if there are any.
    pub fn boolean(&self) -> bool {
        match self {
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::Number(number) => Datum::Number(*number).to_boolean(),
            Self::Text(text) => !text.is_empty(),
            Self::Boolean(value) => *value,
        }
    }

    /// As XPath's `number()`: NaN for text that is no number.
    pub fn number(&self) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Boolean(value) => (*value).into(),
            Self::Nodes(_) | Self::Text(_) => parse_number(&self.text()),
        }
    }

    /// As XPath's `string()`: for nodes, it is the text of the first node. The text of a container
    /// or list entry is that of all its leaves, joined.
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
