//! The dialect of draft-ietf-core-yang-cbor-01, the first form of RFC 9254.
//!
//! Its union tags 40 to 44 clash with the RFC's, so it is never guessed.

use std::collections::HashMap;

use yang_schema::__private::{Fault, Names, Scalar, Value};
use yang_schema::{InstanceIdentifier, ModuleId, NodeId, Schema, SidItem, TypeId, TypeKind};

use super::{CborValues, bits};
use crate::error::problem::{Misfit, Uncarriable};
use crate::error::{Fallible, Note};
use crate::format::Format;
use crate::prepared::Tables;
use crate::syntax::json::{JsonText, JsonTokens};
use crate::syntax::{Item, Layout, Tokens};

const BASE64_URL: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

/// The dialect has no offsets, so a bit at position 2³² − 1 would take half a gigabyte.
const LAST_BIT: u32 = 1 << 20;

pub(super) struct Dialect {
    pub writes_hashes: bool,
}

/// The nodes of a schema by their YANG hash.
pub(crate) struct Hashes(HashMap<u32, Vec<NodeId>>);

impl Hashes {
    pub fn of(schema: &Schema) -> Self {
        let mut table = HashMap::<_, Vec<_>>::new();
        let is_shown =
            |&node: &NodeId| !schema[node].kind.is_transparent() && !schema[node].kind.is_root();
        for node in schema.nodes().filter(is_shown) {
            table.entry(yang_hash(schema, node)).or_default().push(node);
        }
        Self(table)
    }
}

pub(super) fn node_with_hash(schema: &Schema, hash: u32) -> Fallible<Option<NodeId>> {
    match Tables::of(schema).hashes().0.get(&hash).map(Vec::as_slice) {
        Some(&[a, b, ..]) => Err(Note::new(Misfit::HashCollision {
            nodes: [a, b],
            hash,
        })),
        nodes => Ok(nodes.and_then(<[_]>::first).copied()),
    }
}

/// The hash of `node`, unless another node has it too.
pub(super) fn checked_hash(schema: &Schema, node: NodeId) -> Fallible<u32> {
    let hash = yang_hash(schema, node);
    node_with_hash(schema, hash).map(|_| hash)
}

/// The draft does not define its hash. This rule gives the one example that it spells out.
fn yang_hash(schema: &Schema, node: NodeId) -> u32 {
    murmur3::murmur3_32(&mut schema.path(node).as_bytes(), 42).unwrap_or(0) & 0x3FFF_FFFF
}

fn union_tag(kind: &TypeKind) -> Option<u64> {
    match kind {
        TypeKind::Bits(_) => Some(40),
        TypeKind::Decimal(..) => Some(41),
        TypeKind::Enumeration(_) => Some(42),
        TypeKind::Identityref(_) => Some(43),
        TypeKind::InstanceIdentifier { .. } => Some(44),
        _ => None,
    }
}

impl Dialect {
    pub fn of(format: Format) -> Option<Self> {
        let writes_hashes = format == Format::CborHash;
        (writes_hashes || format == Format::CborDraft01).then_some(Self { writes_hashes })
    }

    pub fn read<'a>(
        &self,
        values: &CborValues<'_>,
        ty: TypeId,
        module: ModuleId,
        item: &'a Item<'_>,
    ) -> Result<Scalar<'a>, Fault> {
        let schema = values.schema;
        schema.first_member(ty, |_, member| {
            let item = match (
                union_tag(&schema[member].kind).filter(|_| member != ty),
                item,
            ) {
                (None, _) => item,
                (Some(wanted), Item::Tagged(tag, inner)) if *tag == wanted => inner,
                _ => return Err(Fault::Malformed),
            };
            match (&schema[member].kind, item) {
                (TypeKind::Decimal(..), _) => {
                    schema.number(member, item.as_integer().ok_or(Fault::Form(&"an integer"))?)
                }
                (TypeKind::Bits(_), Item::Array(_)) => Err(Fault::Form(&"a byte string")),
                (TypeKind::Identityref(_), Item::Uint(_) | Item::Negative(_)) => {
                    let base = base_sid(values, member)
                        .map_err(|_| Fault::other("its base has no SID"))?;
                    values.identity_with_sid(member, base + item.as_integer().unwrap_or(0))
                }
                // The draft asks for a byte string, but its examples are text.
                (TypeKind::InstanceIdentifier { .. }, Item::Bytes(bytes)) => {
                    self.read_hash_path(values, &String::from_utf8_lossy(bytes))
                }
                (TypeKind::InstanceIdentifier { .. }, Item::Text(text))
                    if !text.split('?').next().unwrap_or("").contains(':') =>
                {
                    self.read_hash_path(values, text)
                }
                _ => values.read_member(member, module, item),
            }
        })
    }

    pub fn item<'a>(
        &self,
        values: &CborValues<'_>,
        ty: TypeId,
        scalar: &'a Scalar<'_>,
    ) -> Fallible<Item<'a>> {
        let schema = values.schema;
        let member = schema.member_type(ty, scalar.member);
        let value = &scalar.value;
        let item = match value {
            Value::Decimal { units, .. } => Item::signed(*units),
            Value::Bits(set) if set.last().is_some_and(|bit| bit.0 > LAST_BIT) => {
                return Err(Note::new(Uncarriable::BitTooHigh { last: LAST_BIT }));
            }
            Value::Bits(set) => bits::flat(set),
            Value::Identity(name) if self.writes_hashes || !values.writes_sids => {
                Item::text(name.as_str())
            }
            Value::Identity(name) => {
                // SIDs have 63 bits, so their difference fits.
                Item::signed(
                    (i128::from(values.identity_sid(name)?) - base_sid(values, member)?) as i64,
                )
            }
            Value::Instance(path) if self.writes_hashes => {
                Item::text(self.hash_path(values, path)?)
            }
            _ => values.member_item(member, value)?,
        };
        Ok(
            match union_tag(&schema[member].kind).filter(|_| member != schema.resolve(ty)) {
                Some(tag) => item.tagged(tag),
                None => item,
            },
        )
    }

    /// `/JsG0X`, or `/Nbnr7?keys="bob","admin"`.
    fn hash_path(&self, values: &CborValues<'_>, path: &InstanceIdentifier) -> Fallible<String> {
        let Some((target, keys)) = values.target_and_keys(path) else {
            return Ok(path.to_string());
        };
        let hash = checked_hash(values.schema, target)?;
        let mut text = "/".to_owned();
        text.extend(
            (0..5)
                .rev()
                .map(|place| char::from(BASE64_URL[(hash >> (6 * place) & 63) as usize])),
        );
        for (index, (_, key)) in keys.iter().enumerate() {
            text += if index == 0 { "?keys=" } else { "," };
            text += &JsonText::of(&Item::Text(key.value.text()), Layout::Compact);
        }
        Ok(text)
    }

    fn read_hash_path(&self, values: &CborValues<'_>, text: &str) -> Result<Value<'static>, Fault> {
        let schema = values.schema;
        let (digits, keys) = text.split_once("?keys=").unwrap_or((text, ""));
        let digits = digits
            .strip_prefix('/')
            .filter(|digits| digits.len() == 5)
            .ok_or(Fault::Malformed)?;
        let hash = digits.bytes().try_fold(0, |hash, digit| {
            Some(hash << 6 | BASE64_URL.iter().position(|&known| known == digit)? as u32)
        });
        let target = node_with_hash(schema, hash.ok_or(Fault::Malformed)?)
            .map_err(|_| Fault::other("two nodes collide on its YANG hash"))?;
        let keys = format!("[{keys}]");
        let mut tokens = JsonTokens::new(&keys);
        let (Ok(Item::Array(keys)), Ok(())) = (tokens.item(1), tokens.end()) else {
            return Err(Fault::Malformed);
        };
        values.instance_at(
            target.ok_or_else(|| Fault::other("no node has its YANG hash"))?,
            keys.len(),
            |index, key| {
                let text = keys[index].lexical().ok_or(Fault::Malformed)?;
                schema
                    .parse(
                        schema[key].value_type(),
                        &text,
                        Names::Modules(schema[key].module),
                    )
                    .map(Scalar::into_owned)
            },
        )
    }
}

/// What an identity's SID is relative to: that of the (first) base of its type.
fn base_sid(values: &CborValues<'_>, ty: TypeId) -> Fallible<i128> {
    let base = if let TypeKind::Identityref(bases) = &values.schema[ty].kind {
        bases.first().copied()
    } else {
        None
    };
    let sid = base.and_then(|base| values.sids.sid(SidItem::Identity(base)));
    sid.map(i128::from)
        .ok_or_else(|| Note::new(Uncarriable::BaseWithoutSid { ty }))
}
