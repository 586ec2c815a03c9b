//! Writing XML text.

use std::borrow::Cow;

use yang_schema::__private::{Member, ShortKey, Value, split_prefix};
use yang_schema::{InstanceIdentifier, ModuleId, Selector, Step};

use crate::codec::text_buffer::TextBuffer;
use crate::reflect::raw::XmlNode;

/// Gives the preferred prefix and the namespace of the module with a name.
pub(crate) type Namespaces<'n, 'a> = &'n dyn Fn(&str) -> Option<(&'a str, &'a str)>;

#[derive(Default)]
pub(crate) struct XmlText<'a> {
    pub out: TextBuffer,
    pretty: bool,
    depth: usize,
    /// The last thing written was a start tag, or text that layout must not touch.
    is_tight: bool,
    /// The prefixes in scope and their namespaces.
    prefixes: Vec<(Cow<'a, str>, &'a str)>,
}

pub(crate) fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Line ends, and in an attribute tabs too, would be changed by a reader unless escaped.
#[inline]
fn escape(out: &mut TextBuffer, text: &str, in_attribute: bool) {
    if !text.bytes().fold(false, |found, byte| {
        found | matches!(byte, b'<' | b'>' | b'&' | b'"' | ..b' ')
    }) {
        return out.push_str(text);
    }
    for c in text.chars() {
        match c {
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '&' => out.push_str("&amp;"),
            '\r' => out.push_str("&#13;"),
            '"' if in_attribute => out.push_str("&quot;"),
            '\n' if in_attribute => out.push_str("&#10;"),
            '\t' if in_attribute => out.push_str("&#9;"),
            // Data is checked before it gets here, so this is a message or an identifier.
            c if !is_xml_char(c) => c.escape_default().for_each(|c| out.push(c)),
            c => out.push(c),
        }
    }
}

impl<'a> XmlText<'a> {
    pub fn new(pretty: bool) -> Self {
        Self {
            pretty,
            is_tight: true,
            ..Self::default()
        }
    }

    /// Hands the text to a writer of another schema, whose prefixes live for another time.
    pub fn lend<'b>(&mut self) -> XmlText<'b> {
        XmlText {
            out: std::mem::take(&mut self.out),
            pretty: self.pretty,
            depth: self.depth,
            is_tight: self.is_tight,
            prefixes: Vec::new(),
        }
    }

    pub fn take_back(&mut self, lent: XmlText<'_>) {
        (self.out, self.is_tight) = (lent.out, lent.is_tight);
    }

    #[inline(never)]
    fn new_line(&mut self) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", self.depth));
    }

    /// Writes `<name`, with a default namespace if one is given.
    #[inline(always)]
    pub fn start(&mut self, name: &str, namespace: Option<&str>) {
        if self.pretty && (self.depth > 0 || !self.is_tight) {
            self.new_line();
        }
        self.out.push('<');
        self.out.push_str(name);
        if let Some(namespace) = namespace {
            self.attribute("xmlns", namespace);
        }
    }

    pub fn attribute(&mut self, name: &str, value: &str) {
        self.out.push(' ');
        self.out.push_str(name);
        self.quoted_value(value);
    }

    fn quoted_value(&mut self, value: &str) {
        self.out.push_str("=\"");
        escape(&mut self.out, value, true);
        self.out.push('"');
    }

    /// Ends a start tag that children will follow.
    #[inline]
    pub fn open(&mut self) {
        self.out.push('>');
        (self.depth, self.is_tight) = (self.depth + 1, true);
    }

    #[inline]
    pub fn close(&mut self, name: &str) {
        self.depth -= 1;
        if self.pretty && !self.is_tight {
            self.new_line();
        }
        self.end(name);
    }

    #[inline(always)]
    pub fn end(&mut self, name: &str) {
        self.out.push_str("</");
        self.out.push_str(name);
        self.out.push('>');
        self.is_tight = false;
    }

    /// Ends a start tag, and its element after `text`.
    #[inline]
    pub fn end_with_text(&mut self, name: &str, text: &str) {
        if text.is_empty() {
            self.is_tight = false;
            return self.out.push_str("/>");
        }
        self.out.push('>');
        escape(&mut self.out, text, false);
        self.end(name);
    }

    /// The name of `member`, if `start_of` and `end_of` can write its element.
    #[inline(always)]
    pub fn usual_tag<'m>(
        &self,
        member: &'m Member,
        outer: Option<ModuleId>,
    ) -> Option<&'m ShortKey> {
        let is_usual = !self.pretty && !member.is_qualified && Some(member.module) == outer;
        member.short_key.as_ref().filter(|_| is_usual)
    }

    #[inline(always)]
    pub fn start_of(&mut self, name: &ShortKey) {
        self.out.push_tag(b'<', name);
    }

    #[inline(always)]
    pub fn end_of(&mut self, name: &ShortKey) {
        self.out.push('<');
        self.out.push_tag(b'/', name);
    }

    pub fn leaf(&mut self, name: &str, text: &str) {
        self.start(name, None);
        self.end_with_text(name, text);
    }

    /// A mark for `leave_scope`, taken before an element starts.
    #[inline]
    pub fn scope(&self) -> usize {
        self.prefixes.len()
    }

    #[inline]
    pub fn leave_scope(&mut self, scope: usize) {
        if self.prefixes.len() > scope {
            self.prefixes.truncate(scope);
        }
    }

    pub fn namespace_of(&self, prefix: &str) -> Option<&'a str> {
        self.prefixes
            .iter()
            .find(|(known, _)| known == prefix)
            .map(|&(_, namespace)| namespace)
    }

    /// A prefix for `namespace`, declared in the open start tag unless one is in scope.
    pub fn prefix(&mut self, preferred: &'a str, namespace: &'a str) -> Cow<'a, str> {
        if let Some((prefix, _)) = self.prefixes.iter().find(|(_, known)| *known == namespace) {
            return prefix.clone();
        }
        // Modules need not have different prefixes, and XML keeps those that start with "xml".
        let mut prefix = Cow::Borrowed(preferred);
        while self.namespace_of(&prefix).is_some()
            || prefix
                .get(..3)
                .is_some_and(|start| start.eq_ignore_ascii_case("xml"))
        {
            prefix.to_mut().insert(0, '_');
        }
        self.out.push_str(" xmlns:");
        self.out.push_str(&prefix);
        self.quoted_value(namespace);
        self.prefixes.push((prefix.clone(), namespace));
        prefix
    }

    fn qualified(&mut self, module: &str, name: &str, namespaces: Namespaces<'_, 'a>) -> String {
        match namespaces(module) {
            Some((preferred, namespace)) => {
                [&self.prefix(preferred, namespace), ":", name].concat()
            }
            None => [module, ":", name].concat(),
        }
    }

    /// The text of a value, with the prefixes that it needs declared in the open start tag.
    pub fn value_text<'v>(
        &mut self,
        value: &'v Value<'_>,
        namespaces: Namespaces<'_, 'a>,
    ) -> Cow<'v, str> {
        match value {
            Value::Identity(identity) => {
                let (module, name) = split_prefix(identity);
                self.qualified(module.unwrap_or(""), name, namespaces)
                    .into()
            }
            Value::Instance(path) => self.path_text(path, namespaces).into(),
            other => other.text(),
        }
    }

    /// An instance-identifier with a prefix on every name (RFC 7950 9.13.2).
    pub fn path_text(
        &mut self,
        path: &InstanceIdentifier,
        namespaces: Namespaces<'_, 'a>,
    ) -> String {
        let steps = path.steps().iter().map(|step| {
            format!(
                "/{}{}",
                self.qualified(&step.module, &step.name, namespaces),
                self.predicates(step, namespaces)
            )
        });
        Some(steps.collect::<String>())
            .filter(|text| !text.is_empty())
            .unwrap_or_else(|| "/".to_owned())
    }

    pub fn predicates(&mut self, step: &Step, namespaces: Namespaces<'_, 'a>) -> String {
        let mut text = String::new();
        match &step.selector {
            Selector::None => {}
            Selector::Position(position) => text = format!("[{position}]"),
            Selector::Value(entry) => InstanceIdentifier::write_predicate(
                &mut text,
                ".",
                &self.value_text(&entry.value, namespaces),
            ),
            Selector::Keys(keys) => {
                for (name, key) in keys {
                    let name = self.qualified(&step.module, name, namespaces);
                    InstanceIdentifier::write_predicate(
                        &mut text,
                        &name,
                        &self.value_text(&key.value, namespaces),
                    );
                }
            }
        }
        text
    }

    /// Writes content that has no schema, where `default` is the default namespace if known.
    pub fn raw(&mut self, nodes: &[XmlNode], default: Option<&str>) {
        // Layout would become part of any text that it stood beside.
        let pretty = self.pretty;
        self.pretty &= nodes.iter().all(|node| matches!(node, XmlNode::Element(_)));
        for node in nodes {
            match node {
                XmlNode::Text(text) => escape(&mut self.out, text, false),
                XmlNode::Element(element) => {
                    self.start(
                        &element.name,
                        Some(&*element.namespace).filter(|&own| Some(own) != default),
                    );
                    element.bindings.iter().for_each(|(prefix, namespace)| {
                        self.attribute(&format!("xmlns:{prefix}"), namespace)
                    });
                    element
                        .attributes
                        .iter()
                        .for_each(|(name, value)| self.attribute(name, value));
                    if element.children.is_empty() {
                        self.end_with_text(&element.name, "");
                    } else {
                        self.open();
                        self.raw(&element.children, Some(&element.namespace));
                        self.close(&element.name);
                    }
                }
            }
        }
        self.is_tight |= pretty && !self.pretty;
        self.pretty = pretty;
    }
}
