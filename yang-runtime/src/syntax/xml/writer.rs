//! Writing XML text.

use std::collections::BTreeSet;

use yang_schema::Symbol;

use super::chars::is_xml_char;
use super::{Element, Scope, XML_NAMESPACE, XmlNode};
use crate::syntax::{Layout, Name, Output};

#[derive(Default)]
pub(crate) struct XmlText {
    pub out: Output,
    layout: Layout,
    depth: usize,
    /// The last thing written was a start tag, or text that layout must not touch.
    is_tight: bool,
    pub prefixes: Prefixes,
}

/// The prefixes in scope and their namespaces, outermost first.
#[derive(Clone, Default)]
pub(crate) struct Prefixes(Vec<(Symbol, Symbol)>);

impl Prefixes {
    pub fn namespace_of(&self, prefix: &str) -> Option<&str> {
        let found = self.0.iter().rfind(|(known, _)| *known == prefix);
        found.map(|(_, namespace)| namespace.as_str())
    }

    fn prefix_of(&self, namespace: &str) -> Option<&Symbol> {
        let holds = |(prefix, known): &&(Symbol, Symbol)| {
            *known == namespace && self.namespace_of(prefix) == Some(namespace)
        };
        self.0.iter().find(holds).map(|(prefix, _)| prefix)
    }

    /// `preferred`, changed until it is free. Modules need not have different prefixes, and XML
    /// keeps those that start with "xml".
    fn free_prefix(&self, preferred: &Symbol) -> Symbol {
        let mut prefix = preferred.clone();
        while self.namespace_of(&prefix).is_some()
            || prefix
                .get(..3)
                .is_some_and(|start| start.eq_ignore_ascii_case("xml"))
        {
            prefix = format!("_{prefix}").into();
        }
        prefix
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Text,
    Attribute,
}

/// Line ends, and in an attribute tabs too, would be changed by a reader unless escaped.
#[inline]
fn escape(out: &mut Output, text: &str, within: Within) {
    let is_special = |byte| matches!(byte, b'<' | b'>' | b'&' | b'"' | ..b' ' | 0xEF);
    // With no early exit, the compiler looks at many bytes at once.
    if !text
        .bytes()
        .fold(false, |found, byte| found | is_special(byte))
    {
        return out.push_str(text);
    }
    for c in text.chars() {
        match (c, within) {
            ('<', _) => out.push_str("&lt;"),
            ('>', _) => out.push_str("&gt;"),
            ('&', _) => out.push_str("&amp;"),
            ('\r', _) => out.push_str("&#13;"),
            ('"', Within::Attribute) => out.push_str("&quot;"),
            ('\n', Within::Attribute) => out.push_str("&#10;"),
            ('\t', Within::Attribute) => out.push_str("&#9;"),
            // Data is checked before it gets here, so this is a message or an identifier.
            _ if !is_xml_char(c) => c.escape_default().for_each(|c| out.push(c)),
            _ => out.push(c),
        }
    }
}

impl XmlText {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            is_tight: true,
            ..Self::default()
        }
    }

    #[inline]
    pub fn is_compact(&self) -> bool {
        self.layout == Layout::Compact
    }

    /// Writes `<name`, with a default namespace if one is given.
    #[inline]
    pub fn start(&mut self, name: &str, namespace: Option<&str>) {
        if !self.is_compact() && (self.depth > 0 || !self.is_tight) {
            self.out.push_line(self.depth);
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
        escape(&mut self.out, value, Within::Attribute);
        self.out.push('"');
    }

    /// Ends a start tag that children will follow.
    #[inline]
    pub fn open(&mut self) {
        self.out.push('>');
        self.depth += 1;
        self.is_tight = true;
    }

    #[inline]
    pub fn close(&mut self, name: &str) {
        self.depth -= 1;
        if !self.is_compact() && !self.is_tight {
            self.out.push_line(self.depth);
        }
        self.end(name);
    }

    #[inline]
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
        escape(&mut self.out, text, Within::Text);
        self.end(name);
    }

    /// Writes `<name>` in compact text.
    #[inline(always)]
    pub fn bare_start(&mut self, name: &Name) {
        match name.short() {
            Some(name) => name.write_xml_tag(&mut self.out.room(), b'<'),
            None => name.write_between(&mut self.out, "<", ">"),
        }
    }

    /// Writes `</name>` in compact text.
    #[inline(always)]
    pub fn bare_end(&mut self, name: &Name) {
        match name.short() {
            Some(name) => {
                let mut room = self.out.room();
                room.byte(b'<');
                name.write_xml_tag(&mut room, b'/');
            }
            None => name.write_between(&mut self.out, "</", ">"),
        }
    }

    pub fn leaf(&mut self, name: &str, text: &str) {
        self.start(name, None);
        self.end_with_text(name, text);
    }

    /// A mark for `leave_scope`, taken before an element starts.
    #[inline]
    pub fn scope(&self) -> usize {
        self.prefixes.0.len()
    }

    #[inline]
    pub fn leave_scope(&mut self, scope: usize) {
        if self.scope() > scope {
            self.prefixes.0.truncate(scope);
        }
    }

    /// A prefix for `namespace`, declared in the open start tag unless one is in scope.
    pub fn prefix(&mut self, preferred: &Symbol, namespace: &Symbol) -> Symbol {
        if let Some(prefix) = self.prefixes.prefix_of(namespace) {
            return prefix.clone();
        }
        let prefix = self.prefixes.free_prefix(preferred);
        self.declare(&prefix, namespace);
        prefix
    }

    /// Declares a prefix in the open start tag, unless it has that meaning already.
    pub fn declare(&mut self, prefix: &Symbol, namespace: &Symbol) {
        if self.prefixes.namespace_of(prefix) != Some(namespace) && *namespace != XML_NAMESPACE {
            self.out.push_str(" xmlns:");
            self.out.push_str(prefix);
            self.quoted_value(namespace);
            self.prefixes.0.push((prefix.clone(), namespace.clone()));
        }
    }

    /// Gives each of `prefixes` the meaning that it has in `scope`, in the open start tag.
    pub fn declare_from<'p>(&mut self, scope: &Scope, prefixes: impl IntoIterator<Item = &'p str>) {
        for declaration in prefixes.into_iter().filter_map(|prefix| scope.find(prefix)) {
            self.declare(&declaration.prefix, &declaration.namespace);
        }
    }

    /// Writes kept nodes where `default` is the default namespace, if that is known. Elements that
    /// have nothing between them are laid out like any others.
    pub fn kept(&mut self, nodes: &[XmlNode], default: Option<&str>) {
        self.nodes(nodes, default, Nesting::Outermost);
    }

    /// The same, adding no blank space, not even before the end tag that follows.
    pub fn verbatim(&mut self, nodes: &[XmlNode], default: Option<&str>) {
        self.without_layout(|text| text.kept(nodes, default));
    }

    fn without_layout(&mut self, write: impl FnOnce(&mut Self)) {
        let layout = std::mem::take(&mut self.layout);
        write(self);
        self.layout = layout;
        self.is_tight = true;
    }

    fn nodes(&mut self, nodes: &[XmlNode], default: Option<&str>, nesting: Nesting) {
        // Layout would become part of any text that it stood beside.
        if !self.is_compact() && !nodes.iter().all(|node| matches!(node, XmlNode::Element(_))) {
            return self.without_layout(|text| text.nodes(nodes, default, nesting));
        }
        for node in nodes {
            match node {
                XmlNode::Text(text) => escape(&mut self.out, text, Within::Text),
                XmlNode::Comment(text) => self.out.extend(["<!--", text, "-->"]),
                XmlNode::Instruction(text) => self.out.extend(["<?", text, "?>"]),
                XmlNode::Element(element) => self.element(element, default, nesting),
            }
        }
    }

    fn element(&mut self, element: &Element, outer_default: Option<&str>, nesting: Nesting) {
        let scope = self.scope();
        let mut own: Vec<_> = element
            .scope
            .declarations()
            .take(element.declared)
            .collect();
        own.reverse();
        let declares_default = own.iter().any(|each| each.prefix.is_empty());
        let default = match nesting {
            Nesting::Inner if !declares_default => outer_default,
            _ => element.scope.lookup("").or(Some("")),
        };
        let is_new = declares_default || default != outer_default;
        self.start(&element.qualified, default.filter(|_| is_new));
        for declaration in own.iter().filter(|each| !each.prefix.is_empty()) {
            self.declare(&declaration.prefix, &declaration.namespace);
        }
        if nesting == Nesting::Outermost {
            // It has been taken out of its document, so it must bring the prefixes that it uses.
            let mut used = BTreeSet::new();
            element.each_prefix(&mut |prefix| _ = used.insert(prefix));
            self.declare_from(&element.scope, used);
        }
        for attribute in &element.attributes {
            self.attribute(&attribute.qualified, &attribute.value);
        }
        if element.children.is_empty() {
            self.end_with_text(&element.qualified, "");
        } else {
            self.open();
            if element.preserves_blanks() {
                self.without_layout(|text| text.nodes(&element.children, default, Nesting::Inner));
            } else {
                self.nodes(&element.children, default, Nesting::Inner);
            }
            self.close(&element.qualified);
        }
        self.leave_scope(scope);
    }
}

/// Whether a kept element is inside another.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Nesting {
    Outermost,
    Inner,
}
