//! What may content with no schema be?

use std::collections::HashSet;

use yang_schema::__private::{forbidden_char, is_identifier, split_prefix};
use yang_schema::NodeKind;

use crate::error::problem::BadContent;
use crate::syntax::xml::{XmlNode, is_blank};
use crate::syntax::{Item, Raw};

/// Which rules some content must keep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    /// It could be described in YANG, as that of an anydata (RFC 7950 7.10, RFC 7951 5.5).
    Modelled,
    /// It need only be I-JSON (RFC 7493), as that of an anyxml.
    Opaque,
}

impl Content {
    pub fn of(kind: NodeKind) -> Self {
        match kind {
            NodeKind::Anyxml => Self::Opaque,
            _ => Self::Modelled,
        }
    }
}

pub(crate) fn check_content(raw: &Raw, content: Content) -> Result<(), BadContent> {
    let is_text = |node: &XmlNode| matches!(node, XmlNode::Text(text) if !is_blank(text));
    match (raw, content) {
        (Raw::Xml(nodes), Content::Modelled) if nodes.iter().any(is_text) => Err(BadContent::Text),
        (Raw::Xml(_), _) => Ok(()),
        (_, Content::Modelled) if raw.pairs().is_none() => Err(BadContent::NoObject),
        (Raw::Json(item), _) => check_json(item, content),
        (Raw::Cbor(_), _) => Ok(()),
    }
}

fn check_json(item: &Item<'_>, content: Content) -> Result<(), BadContent> {
    let is_modelled = content == Content::Modelled;
    match item {
        Item::Null if is_modelled => Err(BadContent::Null),
        Item::Text(text) => {
            // I-JSON allows controls, but no noncharacters.
            let is_forbidden = |c: char| {
                (is_modelled || c >= ' ') && forbidden_char(c.encode_utf8(&mut [0; 4])).is_some()
            };
            match text.chars().find(|&c| is_forbidden(c)) {
                Some(found) => Err(BadContent::Character { found }),
                None => Ok(()),
            }
        }
        Item::Array(items) if is_modelled && items[..] == [Item::Null] => Ok(()),
        Item::Array(items) if is_modelled && !is_list(items) && !is_leaf_list(items) => {
            Err(BadContent::MixedArray)
        }
        Item::Array(items) => items.iter().try_for_each(|item| check_json(item, content)),
        Item::Map(pairs) => {
            let mut seen = HashSet::new();
            for (key, value) in pairs {
                let name = key.as_text().unwrap_or("");
                if is_modelled && !is_member_name(name) {
                    return Err(BadContent::Name {
                        written: name.to_owned(),
                    });
                }
                if !seen.insert(name) {
                    return Err(BadContent::RepeatedMember {
                        name: name.to_owned(),
                    });
                }
                check_json(key, Content::Opaque)?;
                check_json(
                    value,
                    if name.starts_with('@') {
                        Content::Opaque
                    } else {
                        content
                    },
                )?;
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

fn is_list(items: &[Item<'_>]) -> bool {
    items.iter().all(|item| matches!(item, Item::Map(_)))
}

fn is_leaf_list(items: &[Item<'_>]) -> bool {
    let mut seen = HashSet::new();
    items.iter().all(|item| {
        let is_scalar = item.lexical().is_some() || *item == Item::Array(vec![Item::Null]);
        is_scalar && seen.insert((item.as_text().is_some(), item.brief()))
    })
}

/// Whether `name` could be that of a node, or of metadata.
fn is_member_name(name: &str) -> bool {
    let (module, local) = split_prefix(name.strip_prefix('@').unwrap_or(name));
    name == "@" || (module.is_none_or(is_identifier) && is_identifier(local))
}
