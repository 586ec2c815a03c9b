//! The four types of XPath.

use std::borrow::Cow;

use super::context::Id;

/// The result of an expression, which XPath calls an object.
pub(crate) enum Datum<'t> {
    /// In document order, with no repeats.
    Nodes(Vec<Id>),
    Boolean(bool),
    Number(f64),
    Text(Cow<'t, str>),
}

impl Datum<'_> {
    pub fn to_boolean(&self) -> bool {
        match self {
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::Boolean(value) => *value,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Text(text) => !text.is_empty(),
        }
    }

    /// No other type converts to a node-set, so any other is taken for an empty one.
    pub fn into_nodes(self) -> Vec<Id> {
        if let Self::Nodes(nodes) = self {
            nodes
        } else {
            Vec::new()
        }
    }
}

pub(crate) fn parse_number(text: &str) -> f64 {
    let text = text.trim_ascii();
    let is_decimal = text
        .strip_prefix('-')
        .unwrap_or(text)
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.');
    text.parse().ok().filter(|_| is_decimal).unwrap_or(f64::NAN)
}

/// A number as `string()` writes it.
pub(crate) fn number_text(number: f64) -> String {
    // Negative zero equals zero.
    if number == 0.0 {
        "0".to_owned()
    } else {
        number.to_string().replace("inf", "Infinity")
    }
}
