//! `Serialize` and `Deserialize` for generated types: RFC 7951 for a format that people read, and
//! RFC 9254 with names for any other.
#![allow(missing_docs)]

mod callbacks;
mod form;
mod lenient;
mod nested;
mod replay;
mod sink;
mod source;
mod tape;
mod visitor;

use form::{Forms, written_form};
pub use lenient::Lenient;
use replay::Replay;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
pub(crate) use tape::Tape;
use yang_schema::__private::Scalar;
use yang_schema::{NodeId, Schema, TypeId};

use super::cbor::CborValues;

use super::{Format, json};
use crate::decode::{Decode, Decoder, Input, Request};
use crate::encode::Encode;
use crate::error::problem::{Misuse, Standalone};
use crate::error::{Error, Note, Offsets, Setting};
use crate::reflect::{self, Anchor, Anydata, Blank, Choice, Copier, DataTree, Fields};
use crate::rules;
use crate::syntax::{Item, Raw, Tokens};
use crate::types::{Container, Entry, Generated, Identity, Leaf, List, own_module, store};

pub fn serialize<S: Serializer>(value: &impl Encode, serializer: S) -> Result<S::Ok, S::Error> {
    let source = value.source().map_err(ser::Error::custom)?;
    nested::write(&source, written_form(&serializer), serializer)
}

pub fn deserialize<'de, T: Decode, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let forms = Forms::of(&deserializer);
    if let Forms::One(format) = forms {
        return source::read(format, deserializer);
    }
    let tape = Tape::record(deserializer)?;
    let read = |format| Ok(Decoder::new(format).decode_input(Input::Tape(&tape))?.value);
    forms.read(read).map_err(de::Error::custom)
}

pub fn serialize_case<S: Serializer>(
    anchor: Anchor,
    fields: &dyn Fields,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut tree = DataTree::empty(anchor.clone());
    Copier::new(&anchor.schema)
        .fields(anchor.node, fields, &mut tree.root)
        .map_err(ser::Error::custom)?;
    serialize(&tree, serializer)
}

pub fn serialize_choice<S: Serializer>(
    anchor: Anchor,
    choice: &impl Choice,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serialize_case(
        anchor.dynamic(anchor.schema[anchor.node].children[choice.case()]),
        choice,
        serializer,
    )
}

/// Reads the members of a case, which has no place for annotations.
fn read_case(
    anchor: &Anchor,
    case: NodeId,
    format: Format,
    tape: &Tape<'_>,
    fields: &mut dyn Fields,
) -> Result<bool, Error> {
    let mut tree = DataTree::empty(anchor.dynamic(case));
    let _ = Decoder::new(format).run(
        Input::Tape(tape),
        &Request::new(tree.anchor.clone()),
        &mut tree.root,
    )?;
    if !tree.root.meta.is_empty() {
        return Err(Misuse::AnnotatedCase.error());
    }
    Copier::into_generated(&anchor.schema).fields(case, &tree.root, fields)?;
    Ok(reflect::has_members(&anchor.schema, case, &tree.root))
}

pub fn deserialize_case<'de, T: Fields, D: Deserializer<'de>>(
    anchor: Anchor,
    deserializer: D,
) -> Result<T, D::Error> {
    let forms = Forms::of(&deserializer);
    let tape = Tape::record(deserializer)?;
    let read = |format| {
        let mut case = T::blank();
        read_case(&anchor, anchor.node, format, &tape, &mut case).map(|_| case)
    };
    forms.read(read).map_err(de::Error::custom)
}

pub fn deserialize_choice<'de, T: Choice, D: Deserializer<'de>>(
    anchor: Anchor,
    deserializer: D,
) -> Result<T, D::Error> {
    let schema = &anchor.schema;
    let forms = Forms::of(&deserializer);
    let tape = Tape::record(deserializer)?;
    let first = match tape.tokens().item(usize::MAX) {
        Ok(Item::Map(pairs)) => pairs.first().map(|(key, _)| key.brief().into_owned()),
        _ => None,
    };
    let mut cases = schema[anchor.node].children.iter().copied();
    let case =
        first.and_then(|name| cases.find(|&case| schema.layout(case).find(&name, 0).is_some()));
    let no_case = || {
        let choice = schema[anchor.node].name.to_string();
        Misuse::NoCase { choice }.error()
    };
    let read = |format| {
        let case = case.ok_or_else(no_case)?;
        let mut choice = T::blank_case(schema[case].slot()).ok_or_else(no_case)?;
        let has_members = read_case(&anchor, case, format, &tape, &mut choice)?;
        has_members.then_some(choice).ok_or_else(no_case)
    };
    forms.read(read).map_err(de::Error::custom)
}

fn leaf_item(
    format: Format,
    (schema, ty): (&Schema, TypeId),
    scalar: &Scalar<'_>,
) -> Result<Item<'static>, Error> {
    let member = schema.member_type(ty, scalar.member);
    let canonical = rules::check_value(schema, member, scalar).map_err(|error| *error)?;
    let scalar = canonical.as_deref().unwrap_or(scalar);
    if format == Format::Json {
        return Ok(json::item(schema, member, &scalar.value).into_owned());
    }
    let item = CborValues::new(schema, schema.sids(), format).item(ty, scalar);
    item.map(Item::into_owned)
        .map_err(|note| Setting::at_top(schema, Offsets::Nothing).error(note))
}

pub fn serialize_leaf<T: Leaf, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    let item = leaf_item(written_form(&serializer), T::ty(), &value.scalar());
    Replay(&item.map_err(ser::Error::custom)?).serialize(serializer)
}

fn record_item<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Item<'static>, D::Error> {
    let item = Tape::record(deserializer)?
        .tokens()
        .item(usize::MAX)
        .map(Item::into_owned);
    item.map_err(|note| de::Error::custom(note.into_error()))
}

pub fn deserialize_leaf<'de, T: Leaf, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    let (schema, ty) = T::ty();
    let forms = Forms::of(&deserializer);
    let item = record_item(deserializer)?;
    let module = own_module(schema, ty);
    let read = |format| {
        let interpret = |ty| match format {
            Format::Json => json::read_value(schema, ty, module, &item),
            _ => CborValues::new(schema, schema.sids(), format).read(ty, module, &item),
        };
        let mut scalar = interpret(ty).map_err(|fault| schema.explain(ty, &item.brief(), fault))?;
        if let Some(text) = item
            .as_text()
            .filter(|_| schema.needs_target(ty, scalar.member))
        {
            let mut readings = schema.readings(ty, scalar, |ty| Ok(interpret(ty)?.value));
            scalar = readings.swap_remove(schema.provisional(ty, text, &readings));
        }
        Ok(store(scalar)?)
    };
    forms.read(read).map_err(de::Error::custom)
}

pub fn deserialize_identity<'de, I: Identity, D: Deserializer<'de>>(
    deserializer: D,
    identity: I,
) -> Result<I, D::Error> {
    match String::deserialize(deserializer)? {
        name if name == I::NAME => Ok(identity),
        name => Err(de::Error::invalid_value(
            de::Unexpected::Str(&name),
            &I::NAME,
        )),
    }
}

impl<T: Generated + Default + Serialize> Serialize for Container<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        T::serialize(self, serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Container<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize(deserializer).map(Self::from)
    }
}

fn check_keys<T: Entry>(list: &List<T>) -> Result<(), Error> {
    match rules::repeated_key(T::KEY_SLOTS, &list.entries) {
        Some((_, problem)) => Err(Note::new(problem).into_error()),
        None => Ok(()),
    }
}

impl<T: Entry + Serialize> Serialize for List<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        check_keys(self).map_err(ser::Error::custom)?;
        serializer.collect_seq(self)
    }
}

impl<'de, T: Entry + Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut list = Self::new();
        for entry in Vec::<T>::deserialize(deserializer)? {
            list.entries.append(Box::new(entry));
            rules::admit_last_entry(T::KEY_SLOTS, &mut list.entries)
                .map_err(|problem| de::Error::custom(Note::new(*problem).into_error()))?;
        }
        Ok(list)
    }
}

impl Serialize for DataTree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize(self, serializer)
    }
}

/// Standing alone it has no schema, so all of it is read as it is.
impl<'de> Deserialize<'de> for Anydata {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let wrap = if deserializer.is_human_readable() {
            Raw::Json
        } else {
            Raw::Cbor
        };
        Self::checked(wrap(record_item(deserializer)?)).map_err(de::Error::custom)
    }
}

impl Serialize for Anydata {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let item = self.to_item(written_form(&serializer));
        Replay(&item.map_err(ser::Error::custom)?).serialize(serializer)
    }
}
