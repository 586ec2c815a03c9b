//! The members of CBOR maps, with their values left as bytes.

use yang_schema::Schema;

use super::identifiers::{Identifier, Target, identify};
use super::{error_of, malformed};
use crate::error::{Error, Fallible};
use crate::format::cbor::ABSOLUTE_SID;
use crate::limits::Limits;
use crate::syntax::cbor::{CborTokens, Major, write_head, write_item};
use crate::syntax::{Item, Output, Token, Tokens};

pub(super) const NULL: u8 = 0xF6;
pub(super) const UNDEFINED: u8 = 0xF7;

/// One member of a map.
#[derive(Clone, Debug)]
pub struct Pair<'a> {
    pub(super) key: Item<'a>,
    /// One well-formed item.
    pub value: &'a [u8],
}

/// Reads the members of a sequence of maps. A `null` in place of a map gives a pair with no key.
pub fn read_pairs<'a>(schema: &Schema, bytes: &'a [u8]) -> Result<Vec<Pair<'a>>, Error> {
    let mut tokens = CborTokens::new(bytes);
    let mut pairs = Vec::new();
    while tokens.mark() < bytes.len() {
        let start = tokens.mark();
        if !read_map(&mut tokens, bytes, &mut pairs).map_err(|note| error_of(schema, note))? {
            return Err(malformed(format!("expected a map at byte {start}")));
        }
    }
    Ok(pairs)
}

/// False if the next item is no map.
fn read_map<'a>(
    tokens: &mut CborTokens<'a>,
    bytes: &'a [u8],
    pairs: &mut Vec<Pair<'a>>,
) -> Fallible<bool> {
    let depth = Limits::DEFAULT.max_depth();
    match tokens.token()? {
        Token::Atom(key @ Item::Null) => pairs.push(Pair {
            key,
            value: &[NULL],
        }),
        Token::Map(mut open) => {
            while tokens.more(&mut open)? {
                let key = tokens.key(depth)?;
                let start = tokens.mark();
                tokens.skip(depth)?;
                let value = &bytes[start..tokens.mark()];
                pairs.push(Pair { key, value });
            }
        }
        _ => return Ok(false),
    }
    Ok(true)
}

impl Pair<'_> {
    /// Its key as an instance-identifier.
    pub fn identifier(&self, schema: &Schema) -> Result<Identifier, Error> {
        identify(schema, &self.key)
    }

    /// The SID in its key, in a map whose keys are relative to `reference`.
    pub fn sid(&self, reference: u64) -> Option<u64> {
        let sid = match self.key.entries().first()? {
            Item::Tagged(ABSOLUTE_SID, sid) => sid.as_integer()?,
            delta => delta.as_integer()? + i128::from(reference),
        };
        sid.try_into().ok()
    }

    /// Whether it says that there is no such node: by `undefined`, or by a `null` that is no value.
    pub fn is_absence(&self, schema: &Schema, target: &Target) -> bool {
        self.value == [UNDEFINED] || (self.value == [NULL] && !target.takes_null(schema))
    }

    /// Its value, if that is a string.
    pub fn text(&self) -> Option<String> {
        self.item()?.as_text().map(str::to_owned)
    }

    /// Its value, if that is an unsigned number.
    pub fn number(&self) -> Option<u64> {
        self.item()?.as_integer()?.try_into().ok()
    }

    pub(super) fn is_map(&self) -> bool {
        (self.value.first()).is_some_and(|first| first >> 5 == Major::MAP)
    }

    fn item(&self) -> Option<Item<'_>> {
        CborTokens::new(self.value).item(0).ok()
    }
}

/// Writes `map` again with `shift` added to each key that is a number. The keys at the top of a
/// document are whole SIDs, while those in a node's value are relative to the node's SID.
pub(super) fn shift_keys(
    schema: &Schema,
    map: &[u8],
    shift: i128,
    out: &mut Output,
) -> Result<(), Error> {
    let pairs = read_pairs(schema, map)?;
    write_head(out, Major::MAP, pairs.len() as u64);
    for Pair { key, value } in pairs {
        let shifted = key.as_integer().and_then(|key| Item::integer(key + shift));
        write_item(out, &shifted.unwrap_or(key));
        out.push_bytes(value);
    }
    Ok(())
}
