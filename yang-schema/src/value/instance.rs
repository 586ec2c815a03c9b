//! Instance identifiers, and writing them in each syntax.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::Scalar;
use crate::symbol::Symbol;

/// Everything but the unreserved characters of RFC 3986.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// The path to one node of a data tree, such as `/lab:net/port[id='1']/mtu`.
///
/// [`parse`](Self::parse), [`from_restconf`](Self::from_restconf) and
/// [`from_gnmi`](Self::from_gnmi) check a path against a schema and make its keys canonical.
/// `str::parse` checks the syntax alone, and leaves the rest to whatever uses the path.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstanceIdentifier {
    pub(crate) steps: Vec<Step>,
}

/// One step of an [`InstanceIdentifier`]: the name of a node and, for a list or leaf-list, which
/// entry is meant.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    #[doc(hidden)]
    pub module: Symbol,
    #[doc(hidden)]
    pub name: Symbol,
    #[doc(hidden)]
    pub selector: Selector,
}

/// Which instance of a list or leaf-list a step means.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub enum Selector {
    /// The node has one instance, or all of them are meant.
    #[default]
    None,
    Keys(Keys),
    Value(Scalar<'static>),
    /// Counted from 1.
    Position(u64),
}

type Key = (Symbol, Scalar<'static>);

/// The name and value of each key of an entry. Clones share them, so that many paths below an
/// entry with a long key take little memory.
#[derive(Clone, Debug)]
pub struct Keys(Arc<[Key]>);

impl Deref for Keys {
    type Target = [Key];

    fn deref(&self) -> &[Key] {
        &self.0
    }
}

impl DerefMut for Keys {
    fn deref_mut(&mut self) -> &mut [Key] {
        Arc::make_mut(&mut self.0)
    }
}

impl<'a> IntoIterator for &'a Keys {
    type Item = &'a Key;
    type IntoIter = std::slice::Iter<'a, Key>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl FromIterator<Key> for Keys {
    fn from_iter<I: IntoIterator<Item = Key>>(keys: I) -> Self {
        Self(keys.into_iter().collect())
    }
}

impl From<Vec<Key>> for Keys {
    fn from(keys: Vec<Key>) -> Self {
        Self(keys.into())
    }
}

impl Selector {
    /// The values of its keys, or that of its leaf-list entry.
    pub fn values(&self) -> impl Iterator<Item = &Scalar<'static>> {
        let (keys, value) = match self {
            Self::Keys(keys) => (&keys[..], None),
            Self::Value(value) => (&[][..], Some(value)),
            Self::None | Self::Position(_) => (&[][..], None),
        };
        keys.iter().map(|(_, key)| key).chain(value)
    }

    /// Names and texts, with `.` for the value of a leaf-list entry.
    fn predicates(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let (keys, value) = match self {
            Self::Keys(keys) => (&keys[..], None),
            Self::Value(value) => (&[][..], Some((".", value.value.text()))),
            Self::None | Self::Position(_) => (&[][..], None),
        };
        keys.iter()
            .map(|(name, key)| (name.as_str(), key.value.text()))
            .chain(value)
    }

    fn position(&self) -> Option<u64> {
        match self {
            Self::Position(position) => Some(*position),
            _ => None,
        }
    }
}

// Selectors compare as text, so that a path equals itself before and after it is checked.
impl Ord for Selector {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Self::Keys(own), Self::Keys(other)) = (self, other)
            && Arc::ptr_eq(&own.0, &other.0)
        {
            return Ordering::Equal;
        }
        self.position()
            .cmp(&other.position())
            .then(self.predicates().cmp(other.predicates()))
    }
}

impl PartialOrd for Selector {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Selector {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Selector {}

impl Hash for Selector {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.position().hash(state);
        self.predicates()
            .for_each(|predicate| predicate.hash(state));
    }
}

impl Step {
    /// Returns the name of the node's module.
    pub fn module(&self) -> &str {
        &self.module
    }

    /// Returns the name of the node, without its module.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the name and the value of each key that the step gives. The value of a leaf-list
    /// entry has the name `.`.
    pub fn keys(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        self.selector.predicates()
    }

    /// The first key that holds both kinds of quote, which an instance-identifier cannot write.
    #[doc(hidden)]
    pub fn unquotable_key(&self) -> Option<Cow<'_, str>> {
        let mut texts = self.keys().map(|(_, text)| text);
        texts.find(|text| text.contains('\'') && text.contains('"'))
    }

    /// Returns the position, counted from 1, if the step picks an entry of a list without keys.
    pub fn position(&self) -> Option<u64> {
        self.selector.position()
    }
}

impl InstanceIdentifier {
    /// Returns the path to the whole datastore, which has no steps.
    pub const fn root() -> Self {
        Self { steps: Vec::new() }
    }

    #[doc(hidden)]
    pub fn from_steps(steps: Vec<Step>) -> Self {
        Self { steps }
    }

    /// Returns the steps of the path, from the top of the tree down.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Returns the path without its last step, or `None` for the root.
    pub fn parent(&self) -> Option<Self> {
        self.steps.split_last().map(|(_, steps)| Self {
            steps: steps.to_vec(),
        })
    }

    /// Whether this is `outer` or below it. A step of `outer` that selects no entry stands for all.
    #[doc(hidden)]
    pub fn is_within(&self, outer: &Self) -> bool {
        let fits = |(own, outer): (&Step, &Step)| {
            (own.module(), own.name()) == (outer.module(), outer.name())
                && (outer.selector == Selector::None || own.selector == outer.selector)
        };
        self.steps.len() >= outer.steps.len() && self.steps.iter().zip(&outer.steps).all(fits)
    }

    /// The first key that holds both kinds of quote, which an instance-identifier cannot write.
    #[doc(hidden)]
    pub fn unquotable_key(&self) -> Option<Cow<'_, str>> {
        self.steps.iter().find_map(Step::unquotable_key)
    }

    /// Writes each name, with its module where that changes, and lets `select` add the rest.
    pub(crate) fn write_steps<E>(
        &self,
        mut select: impl FnMut(&mut String, &Step) -> Result<(), E>,
    ) -> Result<String, E> {
        let mut out = String::new();
        let mut module = None;
        for step in &self.steps {
            out.push('/');
            if module.replace(&step.module) != Some(&step.module) {
                out.extend([&step.module, ":"]);
            }
            out.push_str(&step.name);
            select(&mut out, step)?;
        }
        if out.is_empty() {
            out.push('/');
        }
        Ok(out)
    }

    /// Appends `[name='text']`.
    #[doc(hidden)]
    pub fn write_predicate(out: &mut String, name: &str, text: &str) {
        let quote = if text.contains('\'') { "\"" } else { "'" };
        out.extend(["[", name, "=", quote, text, quote, "]"]);
    }

    pub(crate) fn write_restconf_keys(out: &mut String, step: &Step) {
        for (index, (_, text)) in step.keys().enumerate() {
            out.push(if index == 0 { '=' } else { ',' });
            out.extend(utf8_percent_encode(&text, RESERVED));
        }
    }

    pub(crate) fn write_gnmi_keys(out: &mut String, step: &Step) {
        let mut keys: Vec<_> = step.keys().collect();
        keys.sort();
        for (name, text) in keys {
            out.extend(["[", name, "="]);
            for c in text.chars() {
                match c {
                    '\\' | ']' => out.extend(['\\', c]),
                    '\n' => out.push_str(r"\n"),
                    '\r' => out.push_str(r"\r"),
                    _ => out.push(c),
                }
            }
            out.push(']');
        }
    }
}

/// Prints the path in the form of RFC 7951 6.11. That form cannot quote a key that holds both `'`
/// and `"`. Encoders and [`to_json`](Self::to_json) refuse such a path, but `Display` prints the
/// key as it is.
impl fmt::Display for InstanceIdentifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.write_steps(|out, step| {
            step.keys()
                .for_each(|(name, text)| Self::write_predicate(out, name, &text));
            step.position()
                .map_or(Ok(()), |position| write!(out, "[{position}]"))
        })?)
    }
}

impl fmt::Debug for InstanceIdentifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.to_string(), f)
    }
}
