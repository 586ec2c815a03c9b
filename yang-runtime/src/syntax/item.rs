//! JSON and CBOR as one data model.

use std::borrow::Cow;

/// A JSON value or a CBOR data item.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item<'a> {
    Null,
    Bool(bool),
    /// A JSON number as written, which no float has touched.
    Number(Cow<'a, str>),
    Uint(u64),
    /// Minus one, minus this.
    Negative(u64),
    /// The bits of an `f64`, so that a NaN equals itself.
    Float(u64),
    Text(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
    Simple(u8),
    Tagged(u64, Box<Item<'a>>),
    Array(Vec<Item<'a>>),
    Map(Vec<(Item<'a>, Item<'a>)>),
}

impl<'a> Item<'a> {
    pub fn integer(number: i128) -> Option<Self> {
        u64::try_from(number)
            .map(Self::Uint)
            .or_else(|_| u64::try_from(!number).map(Self::Negative))
            .ok()
    }

    pub fn signed(number: i64) -> Self {
        u64::try_from(number).map_or(Self::Negative(!number as u64), Self::Uint)
    }

    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self::Text(text.into())
    }

    pub fn tagged(self, tag: u64) -> Self {
        Self::Tagged(tag, Box::new(self))
    }

    /// An object of the members that have a value.
    pub fn object(members: impl IntoIterator<Item = (&'a str, Option<Self>)>) -> Self {
        Self::Map(
            members
                .into_iter()
                .filter_map(|(name, value)| Some((Self::text(name), value?)))
                .collect(),
        )
    }

    /// The members of a map.
    pub fn pairs(&self) -> Option<&[(Self, Self)]> {
        match self {
            Self::Map(pairs) => Some(pairs),
            _ => None,
        }
    }

    /// A member of an object.
    pub fn get(&self, name: &str) -> Option<&Self> {
        let found = self
            .pairs()?
            .iter()
            .find(|(key, _)| key.as_text() == Some(name));
        found.map(|(_, value)| value)
    }

    /// The entries of an array, or else the item itself.
    pub fn entries(&self) -> &[Self] {
        match self {
            Self::Array(items) => items,
            other => std::slice::from_ref(other),
        }
    }

    /// What it is, for a message.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "a boolean",
            Self::Text(_) => "a string",
            Self::Bytes(_) => "bytes",
            Self::Array(_) => "an array",
            Self::Map(_) => "an object",
            Self::Simple(_) | Self::Tagged(..) => "something else",
            Self::Number(_) | Self::Uint(_) | Self::Negative(_) | Self::Float(_) => "a number",
        }
    }

    /// The value of a CBOR integer.
    #[inline]
    pub fn as_integer(&self) -> Option<i128> {
        match *self {
            Self::Uint(number) => Some(number.into()),
            Self::Negative(number) => Some(!i128::from(number)),
            _ => None,
        }
    }

    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The text of a string, number or boolean.
    pub fn lexical(&self) -> Option<Cow<'_, str>> {
        match self {
            Self::Text(text) | Self::Number(text) => Some(Cow::Borrowed(text)),
            Self::Bool(value) => Some(value.to_string().into()),
            Self::Float(bits) => Some(format!("{:?}", f64::from_bits(*bits)).into()),
            _ => self.as_integer().map(|number| number.to_string().into()),
        }
    }

    /// A short form for messages.
    pub fn brief(&self) -> Cow<'_, str> {
        self.lexical().unwrap_or_else(|| match self {
            Self::Null => "null".into(),
            Self::Tagged(tag, inner) => format!("{tag}({})", inner.brief()).into(),
            Self::Bytes(bytes) => format!(
                "h'{}'",
                bytes
                    .iter()
                    .take(64)
                    .map(|b| format!("{b:02x}"))
                    .collect::<String>()
            )
            .into(),
            Self::Simple(number) => format!("simple({number})").into(),
            Self::Array(items) if items.is_empty() => "[]".into(),
            Self::Array(items) if items[..] == [Self::Null] => "[null]".into(),
            Self::Array(_) => "[…]".into(),
            _ => "{…}".into(),
        })
    }

    pub fn into_owned(self) -> Item<'static> {
        match self {
            Self::Null => Item::Null,
            Self::Bool(value) => Item::Bool(value),
            Self::Number(text) => Item::Number(text.into_owned().into()),
            Self::Uint(number) => Item::Uint(number),
            Self::Negative(number) => Item::Negative(number),
            Self::Float(bits) => Item::Float(bits),
            Self::Text(text) => Item::Text(text.into_owned().into()),
            Self::Bytes(bytes) => Item::Bytes(bytes.into_owned().into()),
            Self::Simple(number) => Item::Simple(number),
            Self::Tagged(tag, inner) => inner.into_owned().tagged(tag),
            Self::Array(items) => Item::Array(items.into_iter().map(Self::into_owned).collect()),
            Self::Map(pairs) => Item::Map(
                pairs
                    .into_iter()
                    .map(|(k, v)| (k.into_owned(), v.into_owned()))
                    .collect(),
            ),
        }
    }
}
