//! Reading the value of any node. JSON is brought into the form of RFC 7951, and then decoded.

use yang_schema::__private::split_prefix;
use yang_schema::{NodeId, NodeKind, Schema, Selector};

use super::reading::{Leaf, Reading, meaning, read_json};
use super::{Datum, Dialect, Place, Tolerance};
use crate::decode::{Decoder, Input, Mended, Request};
use crate::error::Error;
use crate::format::{Format, Framing, json};
use crate::reflect::{self, DataTree, Instance};
use crate::rules;
use crate::syntax::document::parse_json;
use crate::syntax::json::JsonText;
use crate::syntax::{Item, Layout};

/// Who mends a value that has the wrong form.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mender {
    /// It is done before decoding, with no warning.
    Tidying,
    /// The decoder does, if it is lenient.
    Decoder,
}

impl Reading {
    /// An instance of the parent of `place` that holds only `datum`. For the top of the datastore, it
    /// is the datastore.
    pub fn holder(&mut self, place: &Place, datum: &Datum<'_>) -> Result<DataTree, Error> {
        let node = place.node();
        let parent = place.parent();
        let leaf = Leaf {
            parent: &parent,
            node,
        };
        let values = match (self.anchor.schema[node].kind, datum) {
            (NodeKind::Leaf, _) => Vec::from_iter(self.value(leaf, datum)?),
            (NodeKind::LeafList, _) => self.values(leaf, datum)?,
            (_, Datum::Json(bytes, dialect)) => return self.subtree(place, bytes, *dialect),
            (kind, _) => {
                let message = format!("the value of this {} must be JSON", kind.keyword());
                return Err(place.refusal(&self.anchor.schema, "invalid-value", message));
            }
        };
        let instances: Vec<_> = values.into_iter().map(Instance::Value).collect();
        DataTree::holding(&self.anchor, node, &instances, None)
    }

    fn subtree(
        &mut self,
        place: &Place,
        bytes: &[u8],
        dialect: Dialect,
    ) -> Result<DataTree, Error> {
        let schema = &*self.anchor.schema;
        let node = place.node();
        let text = str::from_utf8(bytes)
            .map_err(|_| place.refusal(schema, "invalid-value", "its JSON is not UTF-8"))?;
        let item = parse_json(text).map_err(|error| error.at(place.location(schema)))?;
        let mut item = without_own_name(schema, node, item);
        let mender = match (dialect, self.tolerance) {
            (Dialect::Plain, _) | (_, Tolerance::Mending) => Mender::Tidying,
            _ => Mender::Decoder,
        };
        tidy(schema, node, &mut item, mender);
        if schema[node].kind == NodeKind::List {
            item = entries(schema, place, item)?;
        }

        let parent = place.parent();
        let mut holder = DataTree::empty(self.anchor.dynamic(parent.node()));
        let mut request = Request::new(holder.anchor.clone());
        if node != NodeId::ROOT {
            item = Item::Map(vec![(Item::text(schema.qualified_name(node)), item)]);
            request.base = parent.path();
            request.framing = Framing::Subtree;
        }
        let text = JsonText::of(&item, Layout::Compact);
        let decoder = Decoder::new(Format::Json).lenient(self.tolerance == Tolerance::Lenient);
        // Positions would be in the tidied text, which nobody else has seen.
        let read = decoder.run(Input::Text(&text), &request, &mut holder.root);
        for mut warning in read.map_err(Error::without_position)?.warnings {
            warning.position = None;
            self.warnings.push(warning);
        }
        if let Selector::Keys(_) = place.selector()
            && let Some(Instance::Object(entry)) =
                reflect::read(schema, &holder.root, node).instance(0)
        {
            rules::check_keys_against_path(schema, node, entry, place.selector()).map_err(
                |problem| Error::about(schema, node, *problem).at(place.location(schema)),
            )?;
        }
        Ok(holder)
    }
}

/// Takes off an object that has nothing but the name of `node` around its value, as in RESTCONF.
pub(super) fn without_own_name<'a>(schema: &Schema, node: NodeId, item: Item<'a>) -> Item<'a> {
    let is_own = |name: &str| {
        schema[node].name == split_prefix(name).1
            && !matches!(
                schema[node].kind,
                NodeKind::Root | NodeKind::Anydata | NodeKind::Anyxml
            )
            && reflect::child_named(schema, node, name).is_err()
    };
    match item {
        Item::Map(mut pairs) if pairs.len() == 1 && pairs[0].0.as_text().is_some_and(is_own) => {
            pairs.swap_remove(0).1
        }
        item => item,
    }
}

/// The array for a list, or for one entry of it. That entry gets the keys that only its path has.
fn entries<'a>(schema: &Schema, place: &Place, item: Item<'a>) -> Result<Item<'a>, Error> {
    let mut entries = match item {
        Item::Array(entries) => entries,
        one => vec![one],
    };
    if let Selector::Keys(keys) = place.selector() {
        let [Item::Map(members)] = &mut entries[..] else {
            let message = "the value of a list entry must be one object";
            return Err(place.refusal(schema, "invalid-value", message));
        };
        for ((name, value), &key) in keys.iter().zip(&schema[place.node()].keys) {
            if members.iter().all(|(own, _)| own.as_text() != Some(name)) {
                let value = json::item_of(schema, schema[key].value_type(), value);
                members.push((Item::text(name.to_string()), value.into_owned()));
            }
        }
    }
    Ok(Item::Array(entries))
}

/// Gives each name in the value of `node` the module that RFC 7951 asks for there.
fn tidy(schema: &Schema, node: NodeId, item: &mut Item<'_>, mender: Mender) {
    match (schema[node].kind, item) {
        (NodeKind::List | NodeKind::LeafList, Item::Array(entries)) => {
            for entry in entries {
                tidy_instance(schema, node, entry, mender);
            }
        }
        (_, item) => tidy_instance(schema, node, item, mender),
    }
}

fn tidy_instance(schema: &Schema, node: NodeId, item: &mut Item<'_>, mender: Mender) {
    if schema[node].ty.is_some() {
        if mender == Mender::Tidying
            && read_json(schema, node, item).is_err()
            && let Mended::Value(value) = meaning(schema, node, item)
        {
            *item = json::item_of(schema, schema[node].value_type(), &value).into_owned();
        }
        return;
    }
    let (Item::Map(members), true) = (item, schema[node].kind.is_interior()) else {
        return;
    };
    for (key, value) in members {
        let written = key.as_text().unwrap_or_default();
        let annotated = written.strip_prefix('@');
        let Ok(child) = reflect::child_named(schema, node, annotated.unwrap_or(written)) else {
            continue;
        };
        let name = schema[child].member_name();
        if annotated.is_some() {
            *key = Item::text(format!("@{name}"));
            continue;
        }
        if written != name {
            *key = Item::text(name.to_owned());
        }
        tidy(schema, child, value, mender);
    }
}
