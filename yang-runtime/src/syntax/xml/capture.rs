//! Reading XML into nodes, to keep it.

use super::chars::is_blank;
use super::{Attribute, Cursor, Element, KeptAttribute, Piece, Scope, Tag, XmlNode};
use crate::error::Fallible;
use crate::error::problem::{Excess, Standalone};

/// How much of some XML is worth keeping.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    Everything,
    /// What would be data if it had a schema: no comments, no processing instructions, and no
    /// blanks that only lay elements out.
    Data,
}

impl<'a> Cursor<'a> {
    /// The rest of the content of `tag`.
    pub fn capture_content(
        &mut self,
        tag: &Tag<'a>,
        keep: Keep,
        depth: usize,
    ) -> Fallible<Vec<XmlNode>> {
        let mut nodes = Vec::new();
        loop {
            match (self.next(tag)?, nodes.last_mut()) {
                (Piece::End, _) => break,
                (Piece::Text(text), Some(XmlNode::Text(before))) => before.push_str(&text),
                (Piece::Text(text), _) if text.is_empty() => {}
                (Piece::Text(text), _) => nodes.push(XmlNode::Text(text.into_owned())),
                (Piece::Comment(_) | Piece::Instruction(_), _) if keep == Keep::Data => {}
                (Piece::Comment(text), _) => nodes.push(XmlNode::Comment(text.into_owned())),
                (Piece::Instruction(text), _) => {
                    nodes.push(XmlNode::Instruction(text.into_owned()))
                }
                (Piece::Element(inner), _) => {
                    let element = self.capture(&inner, tag, keep, depth)?;
                    nodes.push(XmlNode::Element(Box::new(element)));
                }
            }
        }
        let is_element = |node: &XmlNode| matches!(node, XmlNode::Element(_));
        let is_layout = |node: &XmlNode| matches!(node, XmlNode::Text(text) if is_blank(text));
        if keep == Keep::Data
            && nodes.iter().any(is_element)
            && nodes.iter().all(|node| is_element(node) || is_layout(node))
        {
            nodes.retain(is_element);
        }
        Ok(nodes)
    }

    /// The element that `tag` has just started in `parent`.
    pub fn capture(
        &mut self,
        tag: &Tag<'a>,
        parent: &Tag<'a>,
        keep: Keep,
        depth: usize,
    ) -> Fallible<Element> {
        let depth = depth
            .checked_sub(1)
            .ok_or_else(|| Excess::Depth.at(tag.offset))?;
        let mut element = self.capture_start(tag, |_| true);
        element.declared = usize::from(tag.scope - parent.scope);
        let keep = if element.preserves_blanks() {
            Keep::Everything
        } else {
            keep
        };
        element.children = self.capture_content(tag, keep, depth)?;
        Ok(element)
    }

    /// An element with the name and the namespaces of `tag`, the `wanted` ones of its attributes,
    /// and nothing in it.
    pub fn capture_start(&self, tag: &Tag<'a>, wanted: impl Fn(&Attribute<'a>) -> bool) -> Element {
        let keep = |attribute: Attribute<'a>| KeptAttribute {
            qualified: attribute.qualified.to_owned(),
            value: attribute.value.into_owned(),
        };
        Element {
            qualified: tag.qualified.to_owned(),
            attributes: self
                .attributes(tag)
                .into_iter()
                .filter(wanted)
                .map(keep)
                .collect(),
            scope: self.scope(tag),
            declared: 0,
            children: Vec::new(),
        }
    }

    /// The namespaces in scope inside `tag`. Each declaration is copied only once.
    fn scope(&self, tag: &Tag<'a>) -> Scope {
        let in_scope = &self.bindings[..tag.scope.into()];
        let copied = in_scope
            .iter()
            .rposition(|binding| binding.kept.get().is_some());
        let mut scope = Scope::default();
        for binding in &in_scope[copied.unwrap_or(0)..] {
            scope = binding
                .kept
                .get_or_init(|| scope.with(binding.prefix, &binding.namespace))
                .clone();
        }
        scope
    }
}
