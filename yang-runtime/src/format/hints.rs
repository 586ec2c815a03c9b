//! Which modules a document names, found with no schema.

use std::collections::BTreeSet;

use yang_schema::__private::{Hint, ModuleRef, split_prefix};

use super::Format;
use super::xml::{NETCONF, NMDA, NOTIFICATION, RESTCONF, YANG};
use crate::error::problem::{Excess, Standalone};
use crate::error::{Error, Fallible, Offsets, Setting};
use crate::limits::Limits;
use crate::syntax::cbor::CborTokens;
use crate::syntax::document::positioned;
use crate::syntax::json::JsonTokens;
use crate::syntax::xml::{Cursor, NoNamespaces, Piece, Tag, trim_blanks};
use crate::syntax::{Token, Tokens, input};

/// The hints of a file's bytes. What protocols put around data gives none.
pub fn module_hints(
    bytes: &[u8],
    format: Format,
    limits: &Limits,
) -> Result<BTreeSet<Hint>, Error> {
    limits.check_size(bytes.len())?;
    let depth = limits.max_depth();
    let mut hints = BTreeSet::new();
    if format.is_cbor() {
        in_item(&mut CborTokens::new(bytes), Keys::Nodes, depth, &mut hints)
            .map_err(|note| Setting::without_schema(Offsets::Bytes).error(note))?;
        return Ok(hints);
    }
    let text = input::text(bytes)?;
    let text = input::document(&text);
    positioned(text, || match format {
        Format::Xml => in_element(
            &mut Cursor::new(text, &NoNamespaces)?,
            &Tag::DOCUMENT,
            depth,
            &mut hints,
        ),
        _ => in_item(&mut JsonTokens::new(text), Keys::Nodes, depth, &mut hints),
    })?;
    Ok(hints)
}

/// What the keys of a map name.
#[derive(Clone, Copy)]
enum Keys {
    Nodes,
    Annotations,
}

fn by_name(name: &str) -> Option<ModuleRef> {
    Some(ModuleRef::Name(name.to_owned()))
}

fn in_item<'a>(
    tokens: &mut impl Tokens<'a>,
    keys: Keys,
    depth: usize,
    hints: &mut BTreeSet<Hint>,
) -> Fallible<()> {
    let mut open = match tokens.token()? {
        Token::Atom(item) => {
            hints.extend(Hint::in_value(item.as_text().unwrap_or(""), by_name));
            return Ok(());
        }
        _ if depth == 0 => return Err(Excess::Depth.at(tokens.offset())),
        Token::Tag(_) => return in_item(tokens, keys, depth - 1, hints),
        Token::Array(open) | Token::Map(open) => open,
    };
    while tokens.more(&mut open)? {
        if !open.is_map() {
            in_item(tokens, keys, depth - 1, hints)?;
            continue;
        }
        let key = tokens.key(depth - 1)?;
        let name = key.as_text().unwrap_or("");
        let mut inner = Keys::Nodes;
        match (name, keys) {
            ("ietf-restconf:errors", _) => {
                tokens.skip(depth - 1)?;
                continue;
            }
            (
                "ietf-restconf:data"
                | "ietf-restconf:notification"
                | "ietf-notification:notification",
                _,
            ) => {}
            _ if name.starts_with('@') => inner = Keys::Annotations,
            (_, Keys::Annotations) => hints.extend(Hint::in_value(name, by_name)),
            (_, Keys::Nodes) => {
                let module = split_prefix(name).0.and_then(by_name);
                hints.insert(Hint::Node(module.unwrap_or(ModuleRef::Unstated)));
            }
        }
        in_item(tokens, inner, depth - 1, hints)?;
    }
    Ok(())
}

/// Reads the content of `parent`.
fn in_element<'a>(
    cursor: &mut Cursor<'a>,
    parent: &Tag<'a>,
    depth: usize,
    hints: &mut BTreeSet<Hint>,
) -> Fallible<()> {
    let by_namespace = |namespace: &str| ModuleRef::Namespace(namespace.to_owned());
    loop {
        let tag = match cursor.next(parent)? {
            Piece::End => return Ok(()),
            Piece::Element(tag) => tag,
            Piece::Text(text) => {
                let module_of = |prefix: &str| {
                    Some(by_namespace(
                        &cursor.lookup(parent, Some(prefix))?.namespace,
                    ))
                };
                hints.extend(Hint::in_value(trim_blanks(&text), module_of));
                continue;
            }
            _ => continue,
        };
        let depth = depth
            .checked_sub(1)
            .ok_or_else(|| Excess::Depth.at(tag.offset))?;
        match (cursor.namespace(&tag), tag.name) {
            (NETCONF | "", "rpc-error") | (RESTCONF, "errors") => {
                cursor.skip(&tag, depth + 1)?;
                continue;
            }
            (NETCONF | "", "rpc" | "rpc-reply" | "data" | "config" | "ok")
            | (NOTIFICATION, "notification" | "eventTime")
            | (NMDA | RESTCONF, "data")
            | (YANG, "action") => {}
            ("", _) => _ = hints.insert(Hint::Node(ModuleRef::Unstated)),
            (namespace, _) => _ = hints.insert(Hint::Node(by_namespace(namespace))),
        }
        for attribute in cursor.attributes(&tag) {
            let namespace = cursor.namespace_of(&tag, &attribute);
            if !namespace.is_empty() {
                hints.insert(Hint::Definition(
                    by_namespace(namespace),
                    attribute.name.to_owned(),
                ));
                let module_of = |prefix: &str| {
                    Some(by_namespace(&cursor.lookup(&tag, Some(prefix))?.namespace))
                };
                hints.extend(Hint::in_value(&attribute.value, module_of));
            }
        }
        in_element(cursor, &tag, depth, hints)?;
    }
}
