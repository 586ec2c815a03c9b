//! The values of leaves in CBOR (RFC 9254 6).

use yang_schema::__private::{Fault, Layout, Names, Scalar, Value, number};
use yang_schema::{
    InstanceIdentifier, Label, ModuleId, NodeId, NodeKind, Schema, Selector, SidItem, Sids, TypeId,
    TypeKind,
};

use super::{bits, stand_ins};
use crate::error::problem::Uncarriable;
use crate::error::{Fallible, Note};
use crate::format::Format;
use crate::syntax::Item;

const DECIMAL_FRACTION: u64 = 4;

pub(crate) struct CborValues<'s> {
    pub(super) schema: &'s Schema,
    pub sids: &'s Sids,
    /// Whether to write SIDs. Both they and names are always read.
    pub(super) writes_sids: bool,
    pub(super) writes_stand_ins: bool,
    #[cfg(feature = "cbor-draft01")]
    pub(super) draft01: Option<super::draft01::Dialect>,
}

/// The tag that a member of a union needs.
fn union_tag(kind: &TypeKind) -> Option<u64> {
    match kind {
        TypeKind::Bits(_) => Some(43),
        TypeKind::Enumeration(_) => Some(44),
        TypeKind::Identityref(_) => Some(45),
        TypeKind::InstanceIdentifier { .. } => Some(46),
        _ => None,
    }
}

impl<'s> CborValues<'s> {
    #[inline]
    pub fn new(schema: &'s Schema, sids: &'s Sids, format: Format) -> Self {
        let writes_sids = format == Format::CborSid || (format != Format::Cbor && !sids.is_empty());
        Self {
            schema,
            sids,
            writes_sids,
            writes_stand_ins: false,
            #[cfg(feature = "cbor-draft01")]
            draft01: super::draft01::Dialect::of(format),
        }
    }

    /// The member that a key of the old dialect names by its YANG hash.
    #[cfg(not(feature = "cbor-draft01"))]
    pub fn member_with_hash(&self, _: &Layout, _: &Item<'_>) -> Fallible<Option<usize>> {
        Ok(None)
    }

    #[cfg(feature = "cbor-draft01")]
    pub fn member_with_hash(&self, layout: &Layout, key: &Item<'_>) -> Fallible<Option<usize>> {
        let (Some(_), Item::Bytes(hash)) = (&self.draft01, key) else {
            return Ok(None);
        };
        let Ok(hash) = hash[..].try_into().map(u32::from_be_bytes) else {
            return Ok(None);
        };
        let node = super::draft01::node_with_hash(self.schema, hash)?;
        Ok(node.and_then(|node| layout.position(node)))
    }

    /// The YANG hash of `node`, if keys are hashes.
    #[cfg(not(feature = "cbor-draft01"))]
    pub(super) fn hash_key(&self, _: NodeId) -> Fallible<Option<u32>> {
        Ok(None)
    }

    #[cfg(feature = "cbor-draft01")]
    pub(super) fn hash_key(&self, node: NodeId) -> Fallible<Option<u32>> {
        let dialect = self
            .draft01
            .as_ref()
            .filter(|dialect| dialect.writes_hashes);
        let hash = dialect.map(|_| super::draft01::checked_hash(self.schema, node));
        hash.transpose().map_err(|note| note.within(node))
    }

    #[inline]
    pub fn read<'a>(
        &self,
        ty: TypeId,
        module: ModuleId,
        item: &'a Item<'_>,
    ) -> Result<Scalar<'a>, Fault> {
        #[cfg(feature = "cbor-draft01")]
        if let Some(dialect) = &self.draft01 {
            return dialect.read(self, ty, module, item);
        }
        self.schema.first_member(ty, |_, member| {
            if member == ty {
                return self.read_member(member, module, item);
            }
            match (union_tag(&self.schema[member].kind), item) {
                (None, _) => self.read_member(member, module, item),
                (Some(wanted @ (43 | 44)), Item::Tagged(tag, name)) if *tag == wanted => {
                    self.schema.parse_member(
                        member,
                        name.as_text().ok_or(Fault::Malformed)?,
                        Names::Modules(module),
                    )
                }
                (Some(wanted), Item::Tagged(tag, inner)) if *tag == wanted => {
                    self.read_member(member, module, inner)
                }
                _ => Err(Fault::Malformed),
            }
        })
    }

    /// Reads a value of a type that is no union.
    #[inline]
    pub(super) fn read_member<'a>(
        &self,
        ty: TypeId,
        module: ModuleId,
        item: &'a Item<'_>,
    ) -> Result<Value<'a>, Fault> {
        let schema = self.schema;
        match (&schema[ty].kind, item) {
            (TypeKind::String(string), Item::Text(text)) => string.parse(text),
            (TypeKind::Integer(..), _) => {
                schema.number(ty, item.as_integer().ok_or(Fault::Form(&"an integer"))?)
            }
            (TypeKind::Boolean, Item::Bool(value)) => Ok(Value::Bool(*value)),
            (TypeKind::Enumeration(_), _) => {
                let value = item.as_integer();
                self.numbered(ty, value.ok_or(Fault::Form(&"the integer of its value"))?)
            }
            (TypeKind::Identityref(_), Item::Uint(sid)) => self.numbered(ty, (*sid).into()),
            _ => self.read_unusual(ty, module, item),
        }
    }

    /// The enum with this value, or the identity with this SID.
    #[inline(always)]
    pub fn numbered(&self, ty: TypeId, number: i128) -> Result<Value<'static>, Fault> {
        let TypeKind::Enumeration(labels) = &self.schema[ty].kind else {
            return self.identity_with_sid(ty, number);
        };
        let number = i64::try_from(number).map_err(|_| Fault::Malformed)?;
        let label = labels.iter().find(|label| label.value == number);
        label.map(Label::to_enum).ok_or(Fault::Malformed)
    }

    fn read_unusual<'a>(
        &self,
        ty: TypeId,
        module: ModuleId,
        item: &'a Item<'_>,
    ) -> Result<Value<'a>, Fault> {
        let schema = self.schema;
        match (&schema[ty].kind, item) {
            (TypeKind::Identityref(_) | TypeKind::InstanceIdentifier { .. }, Item::Text(text)) => {
                schema.parse_member(ty, text, Names::Modules(module))
            }
            (TypeKind::InstanceIdentifier { .. }, Item::Uint(_)) => {
                self.read_instance(std::slice::from_ref(item))
            }
            (TypeKind::InstanceIdentifier { .. }, Item::Array(parts)) if parts.len() > 1 => {
                self.read_instance(parts)
            }
            (TypeKind::Identityref(_) | TypeKind::InstanceIdentifier { .. }, _) => {
                Err(Fault::Form(&"a name or a SID"))
            }
            (TypeKind::String(string), _) => {
                let text = match (string.syntax, item) {
                    (Some(syntax), Item::Tagged(tag, content)) => {
                        stand_ins::read(syntax, string.hex_only, *tag, content)
                    }
                    _ => None,
                };
                string
                    .parse(&text.ok_or(Fault::Form(&"a text string"))?)
                    .map(Value::into_owned)
            }
            (TypeKind::Decimal(digits, _), _) => {
                let (exponent, mantissa) =
                    decimal_fraction(item).ok_or(Fault::Form(&"a decimal fraction (tag 4)"))?;
                schema.number(
                    ty,
                    number::scale(mantissa, exponent + i128::from(*digits))
                        .ok_or(Fault::TooPrecise)?,
                )
            }
            (TypeKind::Binary(length), Item::Bytes(bytes)) => length.binary(bytes[..].into()),
            (TypeKind::Binary(_), _) => Err(Fault::Form(&"a byte string")),
            (TypeKind::Bits(labels), _) => bits::read(labels, item),
            (TypeKind::Empty, Item::Null) => Ok(Value::Empty),
            (TypeKind::Empty, _) => Err(Fault::Form(&"null")),
            _ => Err(Fault::Form(&"a CBOR boolean")),
        }
    }

    pub(super) fn identity_with_sid(&self, ty: TypeId, sid: i128) -> Result<Value<'static>, Fault> {
        match u64::try_from(sid).ok().and_then(|sid| self.sids.item(sid)) {
            Some(SidItem::Identity(identity)) => self.schema.identity_value(ty, identity),
            _ => Err(Fault::other(format!("no identity has the SID {sid}"))),
        }
    }

    /// Reads a SID and the keys that follow it.
    fn read_instance(&self, parts: &[Item<'_>]) -> Result<Value<'static>, Fault> {
        let sid = parts
            .first()
            .and_then(Item::as_integer)
            .and_then(|sid| u64::try_from(sid).ok());
        let Some(SidItem::Node(target)) = sid.and_then(|sid| self.sids.item(sid)) else {
            return Err(Fault::other("it does not start with the SID of a node"));
        };
        self.instance_at(target, parts.len() - 1, |index, key| {
            let key = &self.schema[key];
            self.read(key.value_type(), key.module, &parts[index + 1])
                .map(Scalar::into_owned)
        })
    }

    /// The path to `target`, with the `count` keys of the lists on the way from `read_key`.
    pub(super) fn instance_at(
        &self,
        target: NodeId,
        count: usize,
        read_key: impl Fn(usize, NodeId) -> Result<Scalar<'static>, Fault>,
    ) -> Result<Value<'static>, Fault> {
        let schema = self.schema;
        let nodes = self.schema.lineage(target);
        let wanted: usize = nodes.iter().map(|&node| schema[node].keys.len()).sum();
        if count != wanted || schema[target].kind.is_transparent() {
            return Err(Fault::other(format!(
                "the path to {} takes {wanted} keys",
                schema.path(target)
            )));
        }
        let mut steps = Vec::new();
        let mut index = 0..;
        for node in nodes {
            let keys = schema[node]
                .keys
                .iter()
                .zip(&mut index)
                .map(|(&key, index)| {
                    let bad_key = |_| {
                        Fault::other(format!(
                            "it has a bad value for the key \"{}\"",
                            schema[key].name
                        ))
                    };
                    Ok((
                        schema[key].name.clone(),
                        read_key(index, key).map_err(bad_key)?,
                    ))
                });
            let keys: Vec<_> = keys.collect::<Result<_, Fault>>()?;
            steps.push(schema.step(
                node,
                if keys.is_empty() {
                    Selector::None
                } else {
                    Selector::Keys(keys.into())
                },
            ));
        }
        Ok(Value::Instance(
            schema.check_instance(&InstanceIdentifier::from_steps(steps))?,
        ))
    }

    /// What a reader makes of a value of the leaf `node` once it has been written.
    pub fn read_back(&self, node: NodeId, scalar: &Scalar<'_>) -> Option<Scalar<'static>> {
        let leaf = &self.schema[node];
        let written = self.item(leaf.value_type(), scalar).ok()?;
        let read = self.read(leaf.value_type(), leaf.module, &written);
        read.ok().map(Scalar::into_owned)
    }

    /// The item of a value. It fails for lack of a SID.
    pub fn item<'a>(&self, ty: TypeId, scalar: &'a Scalar<'_>) -> Fallible<Item<'a>> {
        #[cfg(feature = "cbor-draft01")]
        if let Some(dialect) = &self.draft01 {
            return dialect.item(self, ty, scalar);
        }
        let member = self.schema.member_type(ty, scalar.member);
        let value = &scalar.value;
        match union_tag(&self.schema[member].kind).filter(|_| member != self.schema.resolve(ty)) {
            Some(tag @ (43 | 44)) => Ok(Item::Text(value.text()).tagged(tag)),
            Some(tag) => Ok(self.member_item(member, value)?.tagged(tag)),
            None => self.member_item(member, value),
        }
    }

    pub(super) fn member_item<'a>(&self, ty: TypeId, value: &'a Value<'_>) -> Fallible<Item<'a>> {
        Ok(match value {
            Value::Empty => Item::Null,
            Value::Bool(value) => Item::Bool(*value),
            Value::Int(number) => Item::signed(*number),
            Value::Uint(number) => Item::Uint(*number),
            Value::Enum { value, .. } => Item::signed((*value).into()),
            Value::Decimal {
                units,
                fraction_digits,
            } => Item::Array(vec![
                Item::signed(-i64::from(*fraction_digits)),
                Item::signed(*units),
            ])
            .tagged(DECIMAL_FRACTION),
            Value::Binary(bytes) => Item::Bytes(bytes[..].into()),
            Value::Bits(set) => bits::shortest(set),
            Value::Identity(name) if self.writes_sids => Item::Uint(self.identity_sid(name)?),
            Value::Instance(path) if self.writes_sids => self.instance_item(path)?,
            _ => {
                let syntax = if let TypeKind::String(string) = &self.schema[ty].kind {
                    string.syntax
                } else {
                    None
                };
                let stand_in = syntax
                    .filter(|_| self.writes_stand_ins)
                    .and_then(|syntax| stand_ins::write(syntax, value));
                stand_in.unwrap_or_else(|| Item::Text(self.schema.text(ty, value)))
            }
        })
    }

    #[inline]
    pub(super) fn identity_sid(&self, name: &str) -> Fallible<u64> {
        let sid = self
            .schema
            .identity(name)
            .and_then(|identity| self.sids.sid(SidItem::Identity(identity)));
        sid.ok_or_else(|| {
            Note::new(Uncarriable::IdentityWithoutSid {
                name: name.to_owned(),
            })
        })
    }

    #[inline]
    pub(super) fn node_sid(&self, node: NodeId) -> Fallible<u64> {
        self.sids
            .sid(SidItem::Node(node))
            .ok_or_else(|| Note::new(Uncarriable::NodeWithoutSid { node }))
    }

    /// The target of a path and its keys, if a SID or a hash can stand for it. RFC 9254 gives
    /// those forms no way to name an entry of a leaf-list or of a list without keys.
    pub(super) fn target_and_keys<'a>(
        &self,
        path: &'a InstanceIdentifier,
    ) -> Option<(NodeId, Vec<(NodeId, &'a Scalar<'static>)>)> {
        let nodes = self.schema.path_nodes(NodeId::ROOT, path)?;
        let mut keys = Vec::new();
        for (&node, step) in nodes.iter().zip(path.steps()) {
            match &step.selector {
                Selector::Keys(own) => keys.extend(
                    self.schema[node]
                        .keys
                        .iter()
                        .copied()
                        .zip(own.iter().map(|key| &key.1)),
                ),
                _ if matches!(self.schema[node].kind, NodeKind::List | NodeKind::LeafList) => {
                    return None;
                }
                _ => {}
            }
        }
        Some((*nodes.last()?, keys))
    }

    fn instance_item<'a>(&self, path: &'a InstanceIdentifier) -> Fallible<Item<'a>> {
        let Some((target, keys)) = self.target_and_keys(path) else {
            return Ok(Item::text(path.to_string()));
        };
        let mut parts = vec![Item::Uint(self.node_sid(target)?)];
        for (key, scalar) in keys {
            parts.push(self.item(self.schema[key].value_type(), scalar)?);
        }
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            Item::Array(parts)
        })
    }
}

/// The exponent and mantissa of tag 4.
fn decimal_fraction(item: &Item<'_>) -> Option<(i128, i128)> {
    let Item::Tagged(DECIMAL_FRACTION, content) = item else {
        return None;
    };
    let Item::Array(parts) = &**content else {
        return None;
    };
    let [exponent, mantissa] = &parts[..] else {
        return None;
    };
    let mantissa = match mantissa {
        Item::Tagged(sign @ (2 | 3), bignum) => {
            let Item::Bytes(bytes) = &**bignum else {
                return None;
            };
            let magnitude = bytes.iter().try_fold(0i128, |number, &byte| {
                Some(number.checked_mul(256)? + i128::from(byte))
            })?;
            if *sign == 2 { magnitude } else { !magnitude }
        }
        other => other.as_integer()?,
    };
    Some((exponent.as_integer()?, mantissa))
}
