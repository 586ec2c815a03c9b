//! XML that is kept as it was read.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use yang_schema::__private::split_prefix;
use yang_schema::Symbol;

use super::XML_NAMESPACE;
use super::chars::continues_name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum XmlNode {
    Text(String),
    Comment(String),
    Instruction(String),
    Element(Box<Element>),
}

#[derive(Clone, Debug)]
pub(crate) struct Element {
    /// Its name as written, prefix and all.
    pub qualified: String,
    pub attributes: Vec<KeptAttribute>,
    /// The namespaces in scope inside it.
    pub scope: Scope,
    /// How many of those it declares itself.
    pub declared: usize,
    pub children: Vec<XmlNode>,
}

#[derive(Clone, Debug)]
pub(crate) struct KeptAttribute {
    /// Its name as written, prefix and all.
    pub qualified: String,
    pub value: String,
}

impl Element {
    /// Its name without a prefix.
    pub fn name(&self) -> &str {
        split_prefix(&self.qualified).1
    }

    /// Empty if it has none.
    pub fn namespace(&self) -> &str {
        let prefix = split_prefix(&self.qualified).0.unwrap_or("");
        self.scope.lookup(prefix).unwrap_or("")
    }

    /// Its text, without that of its child elements.
    pub fn text(&self) -> String {
        self.texts().collect()
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.children.iter().filter_map(|node| match node {
            XmlNode::Text(text) => Some(text.as_str()),
            _ => None,
        })
    }

    /// Whether it has `xml:space="preserve"` (XML 1.0 2.10).
    pub fn preserves_blanks(&self) -> bool {
        let mut attributes = self.attributes.iter();
        attributes
            .any(|attribute| attribute.qualified == "xml:space" && attribute.value == "preserve")
    }

    /// The namespace and name of one of its attributes.
    pub fn expand<'e>(&'e self, attribute: &'e KeptAttribute) -> (&'e str, &'e str) {
        let (prefix, name) = split_prefix(&attribute.qualified);
        (
            prefix
                .and_then(|prefix| self.scope.lookup(prefix))
                .unwrap_or(""),
            name,
        )
    }

    /// What may be a prefix in its own text and in the values of its attributes.
    fn prefixes_in_values(&self) -> impl Iterator<Item = &str> {
        let values = self
            .attributes
            .iter()
            .map(|attribute| attribute.value.as_str());
        values.chain(self.texts()).flat_map(mentioned_prefixes)
    }

    /// Calls `visit` with all that may be a prefix in the names and values of its attributes.
    pub fn each_prefix_in_attributes<'e>(&'e self, visit: &mut dyn FnMut(&'e str)) {
        for KeptAttribute { qualified, value } in &self.attributes {
            split_prefix(qualified).0.into_iter().for_each(&mut *visit);
            mentioned_prefixes(value).for_each(&mut *visit);
        }
    }

    /// Calls `visit` with all that may be a prefix in it, at any depth.
    pub fn each_prefix<'e>(&'e self, visit: &mut dyn FnMut(&'e str)) {
        split_prefix(&self.qualified)
            .0
            .into_iter()
            .for_each(&mut *visit);
        self.each_prefix_in_attributes(visit);
        each_prefix(&self.children, visit);
    }

    /// The namespaces that were in scope around it.
    pub fn outer_scope(&self) -> &Scope {
        let last_own = self.scope.declarations().take(self.declared).last();
        last_own.map_or(&self.scope, |declaration| &declaration.outer)
    }

    fn sorted_attributes(&self) -> Vec<((&str, &str), &str)> {
        let expanded = self
            .attributes
            .iter()
            .map(|attribute| (self.expand(attribute), attribute.value.as_str()));
        let mut sorted: Vec<_> = expanded.collect();
        sorted.sort_unstable();
        sorted
    }
}

/// Elements are equal if they mean the same, whatever prefixes their names have and wherever
/// those are declared.
impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
            && self.namespace() == other.namespace()
            && self.sorted_attributes() == other.sorted_attributes()
            && self.children == other.children
            && (self.prefixes_in_values())
                .all(|prefix| self.scope.lookup(prefix) == other.scope.lookup(prefix))
    }
}

impl Eq for Element {}

pub(crate) fn elements(nodes: &[XmlNode]) -> impl Iterator<Item = &Element> {
    nodes.iter().filter_map(|node| match node {
        XmlNode::Element(element) => Some(&**element),
        _ => None,
    })
}

fn each_prefix<'e>(nodes: &'e [XmlNode], visit: &mut dyn FnMut(&'e str)) {
    for node in nodes {
        match node {
            XmlNode::Text(text) => mentioned_prefixes(text).for_each(&mut *visit),
            XmlNode::Element(element) => element.each_prefix(visit),
            XmlNode::Comment(_) | XmlNode::Instruction(_) => {}
        }
    }
}

/// All that may be a prefix in `nodes`, at any depth.
pub(crate) fn prefixes_in(nodes: &[XmlNode]) -> BTreeSet<&str> {
    let mut prefixes = BTreeSet::new();
    each_prefix(nodes, &mut |prefix| _ = prefixes.insert(prefix));
    prefixes
}

/// All that may be a prefix in `text`. With no schema, any word before a colon may belong to an
/// identity or a path. So may the end of such a word, as in the expression `3-p:size`.
pub(crate) fn mentioned_prefixes(text: &str) -> impl Iterator<Item = &str> {
    /// How many of the endings of one word are tried, which keeps the cost in step with the text.
    const ENDINGS: usize = 8;
    let before_colons = text
        .split_inclusive(':')
        .filter_map(|part| part.strip_suffix(':'));
    before_colons.flat_map(|part| {
        let word = part.rsplit(|c| !continues_name(c)).next().unwrap_or(part);
        let breaks = word.rmatch_indices(|c: char| c == '-' || c.is_ascii_digit());
        let endings = breaks.take(ENDINGS).map(|(at, _)| &word[at + 1..]);
        endings.chain([word]).filter(|prefix| !prefix.is_empty())
    })
}

/// The namespaces that are declared around something. Elements share what they have in common.
#[derive(Clone, Default)]
pub(crate) struct Scope(Option<Arc<Declaration>>);

pub(crate) struct Declaration {
    /// Empty for the default namespace.
    pub prefix: Symbol,
    pub namespace: Symbol,
    outer: Scope,
}

impl Scope {
    /// This scope with one more declaration.
    pub fn with(&self, prefix: &str, namespace: &str) -> Self {
        Self(Some(Arc::new(Declaration {
            prefix: prefix.into(),
            namespace: namespace.into(),
            outer: self.clone(),
        })))
    }

    /// From the innermost out, including those that a later one hides.
    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        std::iter::successors(self.0.as_deref(), |declaration| {
            declaration.outer.0.as_deref()
        })
    }

    /// The declaration that holds for `prefix`.
    pub fn find(&self, prefix: &str) -> Option<&Declaration> {
        self.declarations()
            .find(|declaration| declaration.prefix == prefix)
    }

    pub fn lookup(&self, prefix: &str) -> Option<&str> {
        match prefix {
            "xml" => Some(XML_NAMESPACE),
            _ => self.find(prefix).map(|declaration| &*declaration.namespace),
        }
    }
}

impl fmt::Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = self
            .declarations()
            .map(|each| (&each.prefix, &each.namespace));
        f.debug_map().entries(pairs).finish()
    }
}
