//! The parts of a tree that RESTCONF's resources are. All of this may change in any release.

use std::any::Any;
use std::convert::Infallible;
use std::hash::BuildHasher;

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema};

use crate::decode::{Decoder, Input};
use crate::error::{Diagnostic, Error, Subject};
use crate::format::{Format, errors};
use crate::limits::Limits;
use crate::reflect::{self, DataTree, Dynamic, Field, Instance};
use crate::syntax::cbor::{CborTokens, encode_item};
use crate::syntax::document::{parse_json, parse_xml};
use crate::syntax::json::JsonText;
use crate::syntax::xml::{XmlNode, XmlText, elements};
use crate::syntax::{Item, Layout, Tokens};

#[doc(hidden)]
impl DataTree {
    /// Turns a datastore into an instance of the parent of `path` that holds only the node which the
    /// last step names, with all the entries that it has. Nothing is copied.
    pub fn into_holder_of(mut self, path: &InstanceIdentifier) -> Option<Self> {
        let schema = &*self.anchor.schema;
        let nodes = schema.path_nodes(NodeId::ROOT, path)?;
        let (&target, above) = nodes.split_last()?;
        let parent = above.last().copied().unwrap_or(NodeId::ROOT);
        let object = reflect::descend_mut(schema, &mut self.root, above, path.steps())?;
        let mut holder = Self::empty(self.anchor.dynamic(parent));
        holder.root = std::mem::take((object as &mut dyn Any).downcast_mut::<Dynamic>()?);
        let members = reflect::members(schema, parent, &holder.root);
        let present: Vec<_> = members.into_iter().map(|(node, _)| node).collect();
        for other in present.into_iter().filter(|&node| node != target) {
            reflect::remove(schema, &mut holder.root, other, None);
        }
        let annotations = std::mem::take(&mut holder.root.meta);
        let name = schema[target].member_name();
        holder.root.meta.adopt_member(&annotations, name, None);
        Some(holder)
    }

    /// Hashes its configuration, and passes over its state.
    pub fn config_digest(&self, hasher: &impl BuildHasher) -> ConfigDigest {
        let mut digest = ConfigDigest::default();
        let top = Instance::Object(&self.root);
        digest.hash = digest.add(self.schema(), self.node(), &top, hasher);
        digest
    }
}

/// What tells one configuration from another.
#[derive(Clone, Copy, Debug, Default)]
pub struct ConfigDigest {
    /// It is 0 for no configuration. The order of entries counts only where the user sets it.
    pub hash: u64,
    /// An entry or a container with presence has only keys and state. A tree does not tell whether
    /// that was configured, so `hash` may not be that of the configuration read alone.
    pub is_unsure: bool,
    state_nodes: usize,
}

impl ConfigDigest {
    /// Whether the tree has state too.
    pub fn has_state(&self) -> bool {
        self.state_nodes > 0
    }

    fn add(
        &mut self,
        schema: &Schema,
        node: NodeId,
        instance: &Instance<'_>,
        hasher: &impl BuildHasher,
    ) -> u64 {
        let object = match instance {
            Instance::Value(value) => return hasher.hash_one((node, value)),
            Instance::Any(content) => return hasher.hash_one((node, format!("{content:?}"))),
            Instance::Object(object) => *object,
        };
        let state_nodes = self.state_nodes;
        let mut hash = 0;
        let mut has_more_than_keys = false;
        let Ok(()) = reflect::each_member::<Infallible>(schema, node, object, |child, field| {
            let own = self.add_field(schema, child.node, field, hasher);
            if own != 0 {
                hash = hasher.hash_one((hash, own));
                has_more_than_keys = has_more_than_keys || !schema.is_key(child.node);
            }
            Ok(())
        });
        let exists_by_itself = schema[node].kind == NodeKind::List || schema[node].presence;
        self.is_unsure |= exists_by_itself && !has_more_than_keys && self.state_nodes > state_nodes;
        match hash {
            0 if !exists_by_itself => 0,
            _ => hasher.hash_one((node, hash)),
        }
    }

    fn add_field(
        &mut self,
        schema: &Schema,
        node: NodeId,
        field: &Field<'_>,
        hasher: &impl BuildHasher,
    ) -> u64 {
        if !schema[node].config {
            self.state_nodes += 1;
            return 0;
        }
        field.clone().instances().fold(0, |all, instance| {
            let own = self.add(schema, node, &instance, hasher);
            match schema[node].user_ordered {
                true => hasher.hash_one((all, own)),
                false => all.wrapping_add(own),
            }
        })
    }
}

fn parse_item(input: Input<'_>) -> Option<Item<'_>> {
    match input {
        Input::Text(text) => parse_json(text).ok(),
        Input::Cbor(bytes) => {
            let mut tokens = CborTokens::new(bytes);
            let item = tokens.item(Limits::DEFAULT.depth).ok()?;
            tokens.end().ok().map(|()| item)
        }
        Input::Tape(_) => None,
    }
}

/// Makes a document that is one entry of `list` into a document of that entry's members. Such a
/// document may leave the keys to its path, as the plain patch in RFC 8040 4.6.1 does.
pub fn members_of_entry(
    schema: &Schema,
    list: NodeId,
    format: Format,
    bytes: &[u8],
) -> Option<Vec<u8>> {
    let module = &schema[schema[list].module];
    let of_xml = |text: &str| {
        let nodes = parse_xml(text).ok()?;
        let [entry] = elements(&nodes).collect::<Vec<_>>()[..] else {
            return None;
        };
        let mut members = XmlText::new(Layout::Compact);
        members.kept(&entry.children, None);
        let is_its = schema[list].name == entry.name() && module.namespace == entry.namespace();
        is_its.then(|| members.out.into_bytes())
    };
    let of_item = |document: Item<'_>| {
        let [(name, value)] = document.pairs()? else {
            return None;
        };
        let [entry] = value.entries() else {
            return None;
        };
        let mut members = entry.pairs()?.to_vec();
        for (key, _) in &mut members {
            let own = key.as_text()?;
            let (mark, own) = own.split_at(usize::from(own.starts_with('@')));
            if !own.is_empty() && !own.contains(':') {
                *key = Item::text(format!("{mark}{}:{own}", module.name));
            }
        }
        let members = Item::Map(members);
        let bytes = match format {
            Format::Json => JsonText::of(&members, Layout::Compact).into_bytes(),
            _ => encode_item(&members),
        };
        (name.as_text()? == schema.qualified_name(list)).then_some(bytes)
    };
    let members = Decoder::new(format).with_input(bytes, |input| match input {
        Input::Text(text) if format == Format::Xml => Ok(of_xml(text)),
        input => Ok(parse_item(input).and_then(of_item)),
    });
    members.ok()?
}

/// The errors in RESTCONF's `errors`, or in each of those that a `yang-patch-status` has.
pub fn reported_errors(schema: Option<&Schema>, bytes: &[u8]) -> Option<Error> {
    let schema = schema.unwrap_or_else(|| Subject::nothing().schema);
    let format = Format::detect(bytes);
    let found = Decoder::new(format).with_input(bytes, |input| match input {
        Input::Text(text) if format == Format::Xml => Ok(errors_in_xml(schema, &parse_xml(text)?)),
        input => Ok(parse_item(input).map_or_else(Vec::new, |item| errors_in_item(&item))),
    });
    let mut found = found.ok()?.into_iter();
    Some(Error::stated(found.next()?, found))
}

/// What is around the `errors` of a `yang-patch-status`.
const AROUND_ERRORS: [&str; 3] = ["yang-patch-status", "edit-status", "edit"];

fn errors_in_xml(schema: &Schema, nodes: &[XmlNode]) -> Vec<Diagnostic> {
    let found = elements(nodes).flat_map(|element| match element.name() {
        "errors" => errors::from_xml(schema, element),
        name if AROUND_ERRORS.contains(&name) => errors_in_xml(schema, &element.children),
        _ => Vec::new(),
    });
    found.collect()
}

fn errors_in_item(item: &Item<'_>) -> Vec<Diagnostic> {
    let pairs = item.pairs().unwrap_or_default().iter();
    let found = pairs.flat_map(|(key, value)| {
        match yang_schema::__private::split_prefix(key.as_text().unwrap_or("")).1 {
            "errors" => errors::from_json(value),
            name if AROUND_ERRORS.contains(&name) => {
                value.entries().iter().flat_map(errors_in_item).collect()
            }
            _ => Vec::new(),
        }
    });
    found.collect()
}
