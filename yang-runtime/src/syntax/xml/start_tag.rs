//! Start tags: their attributes (XML 1.0 3.1 and 3.3.3), and the namespaces that they declare and
//! use (Namespaces in XML 1.0).

use std::borrow::Cow;
use std::cell::OnceCell;

use yang_schema::__private::split_prefix;

use super::chars::{is_xml_char, skip_spaces};
use super::reader::{BUILT_IN_BINDINGS, Binding, Cursor, Form, Tag};
use super::{XML_NAMESPACE, XMLNS_NAMESPACE, markup};
use crate::error::problem::{Excess, Malformed, Standalone};
use crate::error::{Fallible, Note};
use crate::syntax::scan;

/// How many namespace declarations may be in scope, and how many attributes an element may have.
const MAX_ATTRIBUTES: usize = 1024;

/// How many bytes a namespace or a prefix may have. Writing kept content may repeat them.
const MAX_NAMESPACE: usize = 2048;

pub(crate) struct Attribute<'a> {
    /// As written.
    pub qualified: &'a str,
    /// Without its prefix.
    pub name: &'a str,
    pub value: Cow<'a, str>,
}

impl<'a> Attribute<'a> {
    fn prefix(&self) -> Option<&'a str> {
        split_prefix(self.qualified).0
    }

    /// The prefix that it declares, which is empty for the default namespace.
    fn declared_prefix(&self) -> Option<&'a str> {
        match self.prefix() {
            None => (self.name == "xmlns").then_some(""),
            Some(prefix) => (prefix == "xmlns").then_some(self.name),
        }
    }
}

impl<'a> Cursor<'a> {
    #[inline]
    pub(super) fn start_tag(&mut self, parent: &Tag<'a>) -> Fallible<Tag<'a>> {
        // The declarations of the element before this one end here.
        self.bindings.truncate(parent.scope.into());
        let offset = self.at;
        self.at += 1;
        let (qualified, name) = self.qualified_name()?;
        let mut tag = Tag {
            name,
            qualified,
            offset,
            form: Form::Open,
            has_attributes: false,
            ..*parent
        };
        if self.rest().starts_with(b">") {
            self.at += 1;
        } else {
            self.rest_of_tag(&mut tag)?;
        }
        tag.binding = match qualified.len() - name.len() {
            0 => tag.default,
            with_colon => self.declared(&tag, &qualified[..with_colon - 1])? as u16,
        };
        tag.number = self.bindings[usize::from(tag.binding)].number;
        Ok(tag)
    }

    fn declared(&self, tag: &Tag<'a>, prefix: &str) -> Fallible<usize> {
        self.position_of(tag, prefix).ok_or_else(|| {
            let prefix = prefix.to_owned();
            Malformed::XmlUndeclaredPrefix { prefix }.at(tag.offset)
        })
    }

    /// Reads what follows the name in a tag.
    #[inline(never)]
    fn rest_of_tag(&mut self, tag: &mut Tag<'a>) -> Fallible<()> {
        let mut others = Vec::new();
        while let Some(attribute) = self.next_attribute()? {
            if self.bindings.len() >= BUILT_IN_BINDINGS + MAX_ATTRIBUTES
                || others.len() >= MAX_ATTRIBUTES
            {
                return Err(Excess::Attributes {
                    limit: MAX_ATTRIBUTES,
                }
                .at(tag.offset));
            }
            match attribute.declared_prefix() {
                Some(prefix) => self.declare(tag, prefix, attribute)?,
                None => others.push(attribute),
            }
        }
        if self.rest().starts_with(b"/") {
            tag.form = Form::Empty;
            self.at += 1;
        }
        self.expect(b'>', "\">\"")?;
        tag.scope = self.bindings.len() as u16;
        tag.has_attributes = !others.is_empty();
        self.check_distinct(tag, &others)
    }

    fn declare(
        &mut self,
        tag: &mut Tag<'a>,
        prefix: &'a str,
        attribute: Attribute<'a>,
    ) -> Fallible<()> {
        let name = || attribute.qualified.to_owned();
        let namespace = &*attribute.value;
        let own = &self.bindings[tag.scope.into()..];
        if own.iter().any(|other| other.prefix == prefix) {
            return Err(Malformed::XmlRepeatedAttribute { name: name() }.at(tag.offset));
        }
        if (prefix == "xml") != (namespace == XML_NAMESPACE)
            || prefix == "xmlns"
            || namespace == XMLNS_NAMESPACE
        {
            return Err(Malformed::XmlReservedNamespace { name: name() }.at(tag.offset));
        }
        if namespace.is_empty() && !prefix.is_empty() {
            return Err(Malformed::XmlEmptyNamespace { name: name() }.at(tag.offset));
        }
        if namespace.len().max(prefix.len()) > MAX_NAMESPACE {
            return Err(Excess::NamespaceLength {
                limit: MAX_NAMESPACE,
            }
            .at(tag.offset));
        }
        if prefix.is_empty() {
            tag.default = self.bindings.len() as u16;
        }
        self.bindings.push(Binding {
            prefix,
            number: self.namespaces.number(namespace),
            namespace: attribute.value,
            kept: OnceCell::new(),
        });
        Ok(())
    }

    /// Two attributes may not have one name in one namespace, even under two prefixes.
    fn check_distinct(&self, tag: &Tag<'a>, attributes: &[Attribute<'a>]) -> Fallible<()> {
        let mut names = Vec::with_capacity(attributes.len());
        for attribute in attributes {
            if let Some(prefix) = attribute.prefix() {
                self.declared(tag, prefix)?;
            }
            names.push((
                (attribute.name, self.namespace_of(tag, attribute)),
                attribute.qualified,
            ));
        }
        names.sort_unstable();
        match names.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => {
                let name = pair[1].1.to_owned();
                Err(Malformed::XmlRepeatedAttribute { name }.at(tag.offset))
            }
            None => Ok(()),
        }
    }

    /// Reads an attribute, or stops before the `>` or `/>` that ends the tag.
    fn next_attribute(&mut self) -> Fallible<Option<Attribute<'a>>> {
        let before_spaces = self.at;
        self.at = skip_spaces(self.text, self.at);
        match self.rest() {
            [b'>' | b'/', ..] => return Ok(None),
            _ if self.at == before_spaces => return Err(self.unexpected("a blank or \">\"")),
            _ => {}
        }
        let (qualified, name) = self.qualified_name()?;
        self.at = skip_spaces(self.text, self.at);
        self.expect(b'=', "\"=\" after the name of an attribute")?;
        self.at = skip_spaces(self.text, self.at);
        let value = self.attribute_value()?;
        Ok(Some(Attribute {
            qualified,
            name,
            value,
        }))
    }

    fn attribute_value(&mut self) -> Fallible<Cow<'a, str>> {
        let &[quote @ (b'"' | b'\''), ..] = self.rest() else {
            return Err(self.unexpected("the value of an attribute in quotes"));
        };
        self.at += 1;
        let mut value = Cow::Borrowed("");
        loop {
            let start = self.at;
            self.at = scan::find(self.text.as_bytes(), start, b' ', [quote, b'<', b'&', 0xEF]);
            value += &self.text[start..self.at];
            let (found, end) = match self.text[self.at..].chars().next() {
                None => return Err(Malformed::XmlUnclosed { what: "tag" }.at(self.at)),
                Some(found) if found == char::from(quote) => break,
                Some('<') => return Err(Malformed::XmlLessThanInAttribute.at(self.at)),
                Some('&') => markup::reference(self.text, self.at)?,
                Some('\r') if self.rest().starts_with(b"\r\n") => (' ', self.at + 2),
                Some('\t' | '\n' | '\r') => (' ', self.at + 1),
                Some(found) if is_xml_char(found) => (found, self.at + found.len_utf8()),
                Some(found) => return Err(Malformed::XmlCharacter { found }.at(self.at)),
            };
            value.to_mut().push(found);
            self.at = end;
        }
        self.at += 1;
        Ok(value)
    }

    fn expect(&mut self, byte: u8, expected: &'static str) -> Fallible<()> {
        if self.rest().first() != Some(&byte) {
            return Err(self.unexpected(expected));
        }
        self.at += 1;
        Ok(())
    }

    #[cold]
    fn unexpected(&self, expected: &'static str) -> Box<Note> {
        match self.text[self.at..].chars().next() {
            Some(found) => Malformed::Unexpected { expected, found }.at(self.at),
            None => Malformed::XmlUnclosed { what: "tag" }.at(self.at),
        }
    }

    /// The attributes of `tag` that declare no namespace. They are rare, so a tag does not keep
    /// them, and they are read again.
    pub fn attributes(&self, tag: &Tag<'a>) -> Vec<Attribute<'a>> {
        if !tag.has_attributes {
            return Vec::new();
        }
        let mut again = Cursor {
            at: tag.offset + 1 + tag.qualified.len(),
            bindings: Vec::new(),
            ..*self
        };
        std::iter::from_fn(|| again.next_attribute().ok().flatten())
            .filter(|attribute| attribute.declared_prefix().is_none())
            .collect()
    }

    /// The namespace of an attribute of `tag`. Without a prefix it has none, which is empty.
    pub fn namespace_of(&self, tag: &Tag<'_>, attribute: &Attribute<'_>) -> &str {
        let binding = attribute
            .prefix()
            .and_then(|prefix| self.lookup(tag, Some(prefix)));
        binding.map_or("", |binding| &binding.namespace)
    }
}
