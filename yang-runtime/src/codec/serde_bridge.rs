//! `Serialize` and `Deserialize` for generated types: RFC 7951 for a format that people read, and
//! RFC 9254 with names for any other.
#![allow(missing_docs)]

use serde::ser::{self, SerializeTupleVariant};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use yang_schema::__private::Scalar;
use yang_schema::{NodeId, Schema, TypeId};

use super::cbor::{CborTokens, CborValues};
use super::json::{self, JsonText, JsonTokens};
use super::tape::Tape;
use super::tokens::Tokens;
use super::{Decode, Decoder, Encode, Encoder, Format, Input, Request, content};
use crate::error::Error;
use crate::reflect::raw::{Item, Raw};
use crate::reflect::{
    self, Anchor, Anydata, Blank, Choice, Copier, DataTree, Field, Fields, check_closely,
    is_surely_valid,
};
use crate::types::{Container, Entry, Generated, Identity, Leaf, List, own_module, store};

fn format_for(is_human_readable: bool) -> Format {
    if is_human_readable {
        Format::Json
    } else {
        Format::Cbor
    }
}

pub fn serialize<S: Serializer>(value: &impl Encode, serializer: S) -> Result<S::Ok, S::Error> {
    let format = format_for(serializer.is_human_readable());
    let bytes = Encoder::lossless(format)
        .encode(value)
        .map_err(ser::Error::custom)?
        .value;
    Replay(&parse(format, &bytes).map_err(ser::Error::custom)?).serialize(serializer)
}

/// Reads back what an encoder has just written.
fn parse(format: Format, bytes: &[u8]) -> Result<Item<'_>, Error> {
    let item = match str::from_utf8(bytes) {
        Ok(text) if format == Format::Json => JsonTokens::new(text).item(usize::MAX),
        _ => CborTokens::new(bytes).item(usize::MAX),
    };
    item.map_err(|note| Error::new(note.kind, note.diagnostic))
}

pub fn deserialize<'de, T: Decode, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let decoder = Decoder::new(format_for(deserializer.is_human_readable()));
    let tape = Tape::record(deserializer)?;
    decoder
        .decode_input(Input::Tape(&tape))
        .map(|outcome| outcome.value)
        .map_err(de::Error::custom)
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
        return Err(Error::data(
            "bad-attribute",
            "a case that stands alone has no place for annotations",
        ));
    }
    Copier::into_generated(&anchor.schema).fields(case, &tree.root, fields)?;
    Ok(reflect::has_members(&anchor.schema, case, &tree.root))
}

pub fn deserialize_case<'de, T: Fields, D: Deserializer<'de>>(
    anchor: Anchor,
    deserializer: D,
) -> Result<T, D::Error> {
    let format = format_for(deserializer.is_human_readable());
    let mut case = T::blank();
    read_case(
        &anchor,
        anchor.node,
        format,
        &Tape::record(deserializer)?,
        &mut case,
    )
    .map_err(de::Error::custom)?;
    Ok(case)
}

pub fn deserialize_choice<'de, T: Choice, D: Deserializer<'de>>(
    anchor: Anchor,
    deserializer: D,
) -> Result<T, D::Error> {
    let schema = &anchor.schema;
    let format = format_for(deserializer.is_human_readable());
    let tape = Tape::record(deserializer)?;
    let first = match tape.tokens().item(usize::MAX) {
        Ok(Item::Map(pairs)) => pairs.first().map(|(key, _)| key.brief().into_owned()),
        _ => None,
    };
    let mut cases = schema[anchor.node].children.iter().copied();
    let case =
        first.and_then(|name| cases.find(|&case| schema.layout(case).find(&name, 0).is_some()));
    if let Some((case, mut choice)) =
        case.and_then(|case| Some((case, T::blank_case(schema[case].slot())?)))
        && read_case(&anchor, case, format, &tape, &mut choice).map_err(de::Error::custom)?
    {
        return Ok(choice);
    }
    Err(de::Error::custom(format!(
        "expected the members of one case of the choice \"{}\"",
        schema[anchor.node].name
    )))
}

fn leaf_item(
    format: Format,
    (schema, ty): (&Schema, TypeId),
    scalar: &Scalar<'_>,
) -> Result<Item<'static>, Error> {
    let member = schema.member_type(ty, scalar.member);
    if !is_surely_valid(schema, member, &scalar.value) {
        check_closely(schema, member, &scalar.value)?;
    }
    if format == Format::Json {
        let mut text = JsonText::default();
        json::write_value(&mut text, &schema[member].kind, &scalar.value);
        return parse(format, text.out.as_bytes()).map(Item::into_owned);
    }
    let item =
        CborValues::new(schema, schema.sids(), format).item(ty, scalar.member, &scalar.value);
    item.map(Item::into_owned)
        .map_err(|why| Error::data("invalid-value", why))
}

pub fn serialize_leaf<T: Leaf, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    let item = leaf_item(
        format_for(serializer.is_human_readable()),
        T::ty(),
        &value.scalar(),
    );
    Replay(&item.map_err(ser::Error::custom)?).serialize(serializer)
}

fn record_item<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Item<'static>, D::Error> {
    let item = Tape::record(deserializer)?
        .tokens()
        .item(usize::MAX)
        .map(Item::into_owned);
    item.map_err(|note| de::Error::custom(note.diagnostic))
}

pub fn deserialize_leaf<'de, T: Leaf, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    let (schema, ty) = T::ty();
    let is_json = deserializer.is_human_readable();
    let item = record_item(deserializer)?;
    let module = own_module(schema, ty);
    let read = match is_json {
        true => json::read_value(schema, ty, module, &item),
        false => CborValues::new(schema, schema.sids(), Format::Cbor).read(ty, module, &item),
    };
    read.map_err(|fault| schema.explain(ty, &item.brief(), fault))
        .and_then(store)
        .map_err(de::Error::custom)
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

const REPEATED_KEY: &str = "two entries of the list have one key";

impl<T: Entry + Serialize> Serialize for List<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.entries.as_field() {
            Field::List(rows) if rows.repeated(T::KEY_SLOTS).is_some() => {
                Err(ser::Error::custom(REPEATED_KEY))
            }
            _ => serializer.collect_seq(self),
        }
    }
}

impl<'de, T: Entry + Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let entries = Vec::<T>::deserialize(deserializer)?;
        let count = entries.len();
        let list = entries.into_iter().collect::<Self>();
        if list.len() == count {
            Ok(list)
        } else {
            Err(de::Error::custom(REPEATED_KEY))
        }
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
        let item = self.to_item(format_for(serializer.is_human_readable()));
        Replay(&item.map_err(ser::Error::custom)?).serialize(serializer)
    }
}

impl Anydata {
    /// All of it as one JSON value or CBOR item.
    pub(crate) fn to_item(&self, format: Format) -> Result<Item<'static>, Error> {
        let raw = match (self.raw(), format) {
            (None, _) => Ok(Item::Map(Vec::new())),
            (Some(Raw::Json(item)), Format::Json) | (Some(Raw::Cbor(item)), Format::Cbor) => {
                Ok(item.clone())
            }
            (Some(Raw::Json(item)), _) => content::json_to_cbor(item, false),
            (Some(Raw::Cbor(item)), _) => content::cbor_to_json(item, false),
            (Some(Raw::Xml(_)), _) => Err("XML with no schema has no other form".to_owned()),
        };
        let mut item = raw
            .map_err(|why| Error::data("operation-not-supported", why))?
            .into_owned();
        if let (Some(tree), Item::Map(pairs)) = (self.tree(), &mut item) {
            let bytes = tree.encode_members(&Encoder::lossless(format))?;
            if let Item::Map(typed) = parse(format, &bytes)?.into_owned() {
                pairs.splice(..0, typed);
            }
        }
        Ok(item)
    }
}

struct Replay<'a>(&'a Item<'a>);

impl Serialize for Replay<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Item::Null => serializer.serialize_unit(),
            Item::Bool(value) => serializer.serialize_bool(*value),
            Item::Uint(number) => serializer.serialize_u64(*number),
            Item::Negative(number) => match i64::try_from(*number) {
                Ok(number) => serializer.serialize_i64(!number),
                Err(_) => serializer.serialize_i128(!i128::from(*number)),
            },
            Item::Float(bits) => serializer.serialize_f64(f64::from_bits(*bits)),
            Item::Number(text) => match content::exact_number(text) {
                Some(number) => Replay(&number).serialize(serializer),
                None => Err(ser::Error::custom(
                    "a number in anydata or anyxml would lose precision in serde",
                )),
            },
            Item::Text(text) => serializer.serialize_str(text),
            Item::Bytes(bytes) => serializer.serialize_bytes(bytes),
            Item::Simple(_) => Err(ser::Error::custom(
                "serde has no form for a CBOR simple value",
            )),
            Item::Array(items) => serializer.collect_seq(items.iter().map(Replay)),
            Item::Map(pairs) => serializer.collect_map(
                pairs
                    .iter()
                    .map(|(key, value)| (Replay(key), Replay(value))),
            ),
            Item::Tagged(tag, content) => {
                // What `ciborium` takes for a tag.
                let mut tagged =
                    serializer.serialize_tuple_variant("@@TAG@@", 1, "@@TAGGED@@", 2)?;
                tagged.serialize_field(tag)?;
                tagged.serialize_field(&Replay(content))?;
                tagged.end()
            }
        }
    }
}
