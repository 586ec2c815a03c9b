//! Keeping XML that has no schema.

use std::sync::Arc;

use yang_schema::__private::{quoted, split_prefix};

use super::cursor::{Cursor, Piece, Tag};
use super::text::is_xml_char;
use crate::codec::notes::{Note, Step};
use crate::reflect::raw::{Element, XmlNode, own_text};
use crate::types::BuiltIn;

pub(crate) fn capture_document(text: &str, depth: usize) -> Step<Vec<XmlNode>> {
    Cursor::new(text, BuiltIn::schema()).capture_content(&Tag::DOCUMENT, depth)
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '.')
}

/// What is kept gets written again, so it must be well-formed, which `quick-xml` does not check.
fn checked_name(name: &str, offset: usize) -> Step<String> {
    let is_part = |part: &str| {
        part.starts_with(|c: char| c.is_alphabetic() || c == '_') && part.chars().all(is_name_char)
    };
    if name.splitn(2, ':').all(is_part) {
        Ok(name.to_owned())
    } else {
        Err(Note::syntax(
            offset,
            format!("{} is no XML name", quoted(name)),
        ))
    }
}

fn checked_text(text: &str, offset: usize) -> Step<&str> {
    match text.chars().find(|&c| !is_xml_char(c)) {
        Some(c) => Err(Note::syntax(
            offset,
            format!("XML may not hold U+{:04X}", u32::from(c)),
        )),
        None => Ok(text),
    }
}

impl<'a> Cursor<'a> {
    /// The rest of an element. Blank space between elements is layout, and is not kept.
    pub fn capture_content(&mut self, tag: &Tag<'a>, depth: usize) -> Step<Vec<XmlNode>> {
        let mut nodes = Vec::new();
        loop {
            match (self.next(tag)?, nodes.last_mut()) {
                (Piece::End, _) => break,
                (Piece::Text(text), Some(XmlNode::Text(before))) => {
                    before.push_str(checked_text(&text, tag.offset)?)
                }
                (Piece::Text(text), _) if text.is_empty() => {}
                (Piece::Text(text), _) => {
                    nodes.push(XmlNode::Text(checked_text(&text, tag.offset)?.to_owned()))
                }
                (Piece::Element(inner), _) => {
                    nodes.push(XmlNode::Element(Box::new(self.capture(&inner, depth)?)))
                }
            }
        }
        let is_element = |node: &XmlNode| matches!(node, XmlNode::Element(_));
        let is_blank =
            |node: &XmlNode| matches!(node, XmlNode::Text(text) if text.trim_ascii().is_empty());
        if nodes.iter().any(is_element)
            && nodes.iter().all(|node| is_element(node) || is_blank(node))
        {
            nodes.retain(is_element);
        }
        Ok(nodes)
    }

    /// The element that was just started.
    pub fn capture(&mut self, tag: &Tag<'a>, depth: usize) -> Step<Element> {
        let depth = depth
            .checked_sub(1)
            .ok_or_else(|| Note::too_deep(tag.offset))?;
        let attributes = self.capture_attributes(tag, |_, _| true)?;
        if tag.name.contains(':') {
            return Err(Note::syntax(
                tag.offset,
                format!("{} has two prefixes", quoted(tag.name)),
            ));
        }
        let namespace = self.namespace(tag).shared();
        checked_text(&namespace, tag.offset)?;
        let name = checked_name(tag.name, tag.offset)?;
        let children = self.capture_content(tag, depth)?;
        let bindings = self.capture_bindings(tag, &attributes, &children)?;
        Ok(Element {
            namespace,
            name,
            attributes,
            bindings,
            children,
        })
    }

    /// The attributes whose namespace and name are `wanted`.
    pub fn capture_attributes(
        &self,
        tag: &Tag<'a>,
        wanted: impl Fn(&str, &str) -> bool,
    ) -> Step<Vec<(String, String)>> {
        let mut attributes = Vec::new();
        for attribute in self.attributes(tag)? {
            let (namespace, name) = self.expand(tag, &attribute)?;
            if wanted(namespace, name) {
                attributes.push((
                    checked_name(attribute.qualified, tag.offset)?,
                    checked_text(&attribute.value, tag.offset)?.to_owned(),
                ));
            }
        }
        Ok(attributes)
    }

    /// The declarations that an element's attributes and own text need. With no schema, any
    /// `word:` in them may be the prefix of an identity or a path.
    pub fn capture_bindings(
        &self,
        tag: &Tag<'a>,
        attributes: &[(String, String)],
        children: &[XmlNode],
    ) -> Step<Vec<(String, Arc<str>)>> {
        let text = own_text(children);
        let mut bindings = Vec::new();
        let texts = attributes
            .iter()
            .flat_map(|(name, value)| [name, value])
            .chain([&text]);
        for word in texts.flat_map(|text| text.split(|c| !is_name_char(c) && c != ':')) {
            if let prefix @ Some(name) = split_prefix(word).0
                && name != "xml"
                && bindings.iter().all(|(known, _)| known != name)
                && let Some(binding) = self.lookup(tag, prefix)
            {
                checked_text(&binding.namespace, tag.offset)?;
                bindings.push((checked_name(name, tag.offset)?, binding.shared()));
            }
        }
        Ok(bindings)
    }
}
