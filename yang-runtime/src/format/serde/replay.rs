//! An item as calls on a serializer.

use serde::ser::{self, SerializeTupleVariant};
use serde::{Serialize, Serializer};

use super::tape::TAGGED;
use crate::error::Note;
use crate::error::problem::Uncarriable;
use crate::format::untyped::exact_number;
use crate::syntax::Item;

fn failure<E: ser::Error>(problem: Uncarriable) -> E {
    E::custom(Note::new(problem).into_error())
}

pub(super) struct Replay<'a>(pub &'a Item<'a>);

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
            Item::Number(text) => {
                Replay(&exact_number(text).map_err(failure)?).serialize(serializer)
            }
            Item::Text(text) => serializer.serialize_str(text),
            Item::Bytes(bytes) => serializer.serialize_bytes(bytes),
            Item::Simple(_) => Err(failure(Uncarriable::SimpleValueInSerde)),
            Item::Array(items) => serializer.collect_seq(items.iter().map(Replay)),
            Item::Map(pairs) => serializer.collect_map(
                pairs
                    .iter()
                    .map(|(key, value)| (Replay(key), Replay(value))),
            ),
            Item::Tagged(tag, content) => {
                // What `ciborium` takes for a tag.
                let mut tagged = serializer.serialize_tuple_variant("@@TAG@@", 1, TAGGED, 2)?;
                tagged.serialize_field(tag)?;
                tagged.serialize_field(&Replay(content))?;
                tagged.end()
            }
        }
    }
}
