//! The rules of a value: what text a type takes, and what it means. Encodings add only syntax.

mod expression;
mod fault;
mod path;
mod path_syntax;
mod path_text;
mod unions;

use std::borrow::Cow;
use std::sync::Arc;

use base64::Engine;
pub use fault::{Fault, ValueError};
pub use path_text::WildStep;

use crate::id::{IdentityId, ModuleId, NodeId, TypeId};
use crate::schema::{Schema, with_qualified};
use crate::syntax::number::{self, DecimalFault};
use crate::syntax::{Syntax, address};
use crate::text::{forbidden_char, split_prefix};
use crate::types::{Label, Ranges, StringType, TypeKind};
use crate::value::{Ip, Notation, Scalar, Value, Zone};

/// How the names in an identityref or instance-identifier are qualified.
#[derive(Clone, Copy)]
pub enum Names<'a> {
    /// By module name (RFC 7951). A bare identity belongs to the given module.
    Modules(ModuleId),
    /// By prefix, as in XML and in YANG's own text.
    Prefixes(&'a dyn Fn(Option<&str>) -> Option<ModuleId>),
}

#[doc(hidden)]
impl Schema {
    /// Reads text as a value of `ty`. A union takes it as its first member that can, unless that
    /// needs a target and would change the text.
    #[inline]
    pub fn parse<'a>(
        &self,
        ty: TypeId,
        text: &'a str,
        names: Names<'_>,
    ) -> Result<Scalar<'a>, Fault> {
        let read = |member| self.parse_member(member, text, names);
        let first = self.first_member(ty, |_, member| read(member))?;
        if !self.needs_target(ty, first.member) {
            return Ok(first);
        }
        let mut readings = self.readings(ty, first, read);
        Ok(readings.swap_remove(self.provisional(ty, text, &readings)))
    }

    /// Reads text as a value of a type that is neither a union nor a leafref.
    #[inline]
    pub fn parse_member<'a>(
        &self,
        ty: TypeId,
        text: &'a str,
        names: Names<'_>,
    ) -> Result<Value<'a>, Fault> {
        match &self[ty].kind {
            TypeKind::String(string) => match (string.parse(text)?, names) {
                (Value::String(_), Names::Prefixes(resolve)) if self.is_xpath(ty) => {
                    // RFC 8639 binds the name of each module, where no prefix hides it.
                    let resolve =
                        |prefix: &str| resolve(Some(prefix)).or_else(|| self.module(prefix));
                    Ok(Value::String(
                        self.with_module_names(text, &resolve).text.into(),
                    ))
                }
                (value, _) => Ok(value),
            },
            TypeKind::Integer(..) => {
                self.number(ty, number::parse_integer(text).ok_or(Fault::Malformed)?)
            }
            TypeKind::Enumeration(labels) => {
                let label = labels.iter().find(|label| label.name == text);
                label.map(Label::to_enum).ok_or(Fault::Malformed)
            }
            TypeKind::Boolean => match text {
                "true" => Ok(Value::Bool(true)),
                "false" => Ok(Value::Bool(false)),
                _ => Err(Fault::Malformed),
            },
            TypeKind::Identityref(_) => self.identity_value(ty, self.find_identity(text, names)?),
            TypeKind::Decimal(digits, _) => match number::parse_decimal(text, *digits) {
                Ok(units) => self.number(ty, units),
                Err(DecimalFault::Malformed) => Err(Fault::Malformed),
                Err(DecimalFault::TooPrecise) => Err(Fault::TooPrecise),
            },
            TypeKind::Empty if text.is_empty() => Ok(Value::Empty),
            TypeKind::Binary(length) => {
                let bytes = base64::engine::general_purpose::STANDARD.decode(text);
                length.binary(bytes.map_err(|_| Fault::Malformed)?.into())
            }
            TypeKind::Bits(labels) => Label::bit_set(
                text.split_ascii_whitespace()
                    .map(|name| labels.iter().find(|label| label.name == name)),
            ),
            TypeKind::InstanceIdentifier { .. } => self.parse_instance(text, names),
            TypeKind::Empty | TypeKind::Leafref { .. } | TypeKind::Union(_) => {
                Err(Fault::Malformed)
            }
        }
    }

    /// An integer, or a decimal in units of its last digit, checked against the range of `ty`.
    #[inline]
    pub fn number(&self, ty: TypeId, number: i128) -> Result<Value<'static>, Fault> {
        match self[ty].kind {
            TypeKind::Integer(_, ref range) | TypeKind::Decimal(_, ref range)
                if !range.contains(number) =>
            {
                Err(Fault::Range)
            }
            TypeKind::Integer(kind, _) if kind.signed => Ok(Value::Int(number as i64)),
            TypeKind::Integer(..) => Ok(Value::Uint(number as u64)),
            TypeKind::Decimal(fraction_digits, _) => Ok(Value::Decimal {
                units: number as i64,
                fraction_digits,
            }),
            _ => Err(Fault::Malformed),
        }
    }

    /// The identity that `text` names.
    pub fn find_identity(&self, text: &str, names: Names<'_>) -> Result<IdentityId, Fault> {
        let (prefix, name) = split_prefix(text);
        let module = match (names, prefix) {
            (Names::Modules(_), Some(_)) => return self.identity(text).ok_or(Fault::Malformed),
            (Names::Modules(module), None) => module,
            (Names::Prefixes(resolve), _) => resolve(prefix).ok_or(Fault::UnboundPrefix)?,
        };
        with_qualified(&self[module].name, name, |name| self.identity(name)).ok_or(Fault::Malformed)
    }

    /// An identity, checked to be derived from every base of `ty` (RFC 7950 9.10.2).
    pub fn identity_value(&self, ty: TypeId, id: IdentityId) -> Result<Value<'static>, Fault> {
        match &self[ty].kind {
            TypeKind::Identityref(bases) if bases.iter().all(|&b| self[id].is_derived_from(b)) => {
                Ok(Value::Identity(self[id].qualified.clone()))
            }
            _ => Err(Fault::Malformed),
        }
    }

    /// Checks a value that a program made against `ty`, and gives it the form that `ty` holds.
    pub fn conform(&self, ty: TypeId, value: &Value<'_>) -> Result<Scalar<'static>, ValueError> {
        let read = |_, member: TypeId| {
            if let (Value::Instance(path), TypeKind::InstanceIdentifier { .. }) =
                (value, &self[member].kind)
            {
                return self
                    .check_instance(path)
                    .map(Value::Instance)
                    .map_err(Fault::from);
            }
            let text = self.text(member, value);
            Ok(self
                .parse_member(member, &text, Names::Modules(ModuleId::new(0)))?
                .into_owned())
        };
        self.first_member(ty, read)
            .map_err(|fault| self.explain(ty, &value.text(), fault))
    }

    /// The canonical text of a value of `ty`, which is no union.
    #[inline]
    pub fn text<'a>(&self, ty: TypeId, value: &'a Value<'_>) -> Cow<'a, str> {
        if !matches!(value, Value::Ip(_)) {
            return value.text();
        }
        let mut text = String::new();
        self.write_text(&mut text, ty, value);
        text.into()
    }

    /// Appends that text.
    #[inline]
    pub fn write_text(&self, out: &mut String, ty: TypeId, value: &Value<'_>) {
        value.write(out, self.is_hex_only(ty));
    }

    /// Whether `ty` writes an IPv4 address that is mapped into IPv6 without dots.
    #[inline]
    pub fn is_hex_only(&self, ty: TypeId) -> bool {
        matches!(
            self[ty].kind,
            TypeKind::String(StringType { hex_only: true, .. })
        )
    }

    /// The default of a leaf, or the defaults of a leaf-list.
    #[inline]
    pub fn defaults(&self, id: NodeId) -> &[Scalar<'static>] {
        let node = &self[id];
        if node.defaults.is_empty() {
            return &[];
        }
        node.derived.defaults.get_or_init(|| {
            let parsed = node.defaults.iter().filter_map(|default| {
                let ty = self.member_type(node.value_type(), default.member);
                let value = match self[ty].kind {
                    // The node that it names may have been left out of the schema.
                    TypeKind::InstanceIdentifier { .. } => {
                        Value::Instance(default.text.parse().ok()?)
                    }
                    _ => self
                        .parse_member(ty, &default.text, Names::Modules(node.module))
                        .ok()?,
                };
                Some(Scalar {
                    value: value.into_owned(),
                    member: default.member,
                })
            });
            parsed.collect()
        })
    }
}

#[doc(hidden)]
impl Label {
    #[inline]
    pub fn to_enum(&self) -> Value<'static> {
        Value::Enum {
            name: self.name.clone(),
            value: self.value as i32,
        }
    }

    /// The set of these bits. `None` stands for one that the type lacks.
    pub fn bit_set<'a>(
        labels: impl Iterator<Item = Option<&'a Self>>,
    ) -> Result<Value<'static>, Fault> {
        let mut bits: Vec<(u32, _)> = Vec::new();
        for label in labels {
            let label = label.ok_or(Fault::Malformed)?;
            match bits.binary_search_by_key(&(label.value as u32), |bit| bit.0) {
                Ok(_) => return Err(Fault::RepeatedBit),
                Err(at) => bits.insert(at, (label.value as u32, label.name.clone())),
            }
        }
        Ok(Value::Bits(bits))
    }
}

impl Ranges {
    /// Bytes, checked against this length.
    #[doc(hidden)]
    pub fn binary<'a>(&self, bytes: Cow<'a, [u8]>) -> Result<Value<'a>, Fault> {
        let length = bytes.len();
        if self.contains(length as i128) {
            Ok(Value::Binary(bytes))
        } else {
            Err(Fault::Length(length))
        }
    }
}

#[doc(hidden)]
impl StringType {
    #[inline]
    pub fn parse<'a>(&self, text: &'a str) -> Result<Value<'a>, Fault> {
        let parsed = match self.syntax {
            Some(syntax) if syntax.is_ip() => return self.parse_ip(text, syntax),
            Some(Syntax::MacAddress) => address::parse_mac(text).map(Value::Mac),
            Some(Syntax::Uuid) => address::parse_uuid(text).map(Value::Uuid),
            Some(Syntax::HexString | Syntax::DomainName)
                if text.bytes().any(|byte| byte.is_ascii_uppercase()) =>
            {
                self.check(text, 0)?;
                let lower = text.to_ascii_lowercase();
                let is_allowed = self.check(&lower, self.implied_patterns).is_ok();
                return Ok(Value::String(if is_allowed {
                    lower.into()
                } else {
                    text.into()
                }));
            }
            _ => {
                self.check(text, 0)?;
                return Ok(Value::String(text.into()));
            }
        };
        let value = parsed.ok_or(Fault::Malformed)?;
        self.check_length(text)?;
        Ok(value)
    }

    #[inline]
    fn parse_ip(&self, text: &str, syntax: Syntax) -> Result<Value<'static>, Fault> {
        let parsed = address::parse_ip(text, syntax).ok_or(Fault::Malformed)?;
        let zone = parsed.zone.map(|zone| Zone(Arc::new(zone.to_owned())));
        let value = Value::Ip(Ip {
            address: parsed.held(syntax),
            length: parsed.length,
            zone,
            notation: Notation::USUAL,
        });
        if parsed.unusual || self.is_narrowed() {
            let first = if parsed.unusual {
                0
            } else {
                self.implied_patterns
            };
            self.check(text, first)?;
            // What is written back must be valid too.
            let mut canonical = String::new();
            value.write(&mut canonical, self.hex_only);
            if canonical != text {
                self.check(&canonical, first)?;
            }
        }
        Ok(value)
    }

    /// Whether it asks for more than its syntax does.
    #[inline]
    pub fn is_narrowed(&self) -> bool {
        self.patterns.len() > self.implied_patterns || !self.has_any_length()
    }

    #[inline]
    pub fn has_any_length(&self) -> bool {
        matches!(self.length.parts[..], [(0, high)] if high == u64::MAX.into())
    }

    #[inline]
    fn check_length(&self, text: &str) -> Result<(), Fault> {
        if self.has_any_length() {
            return Ok(());
        }
        let length = text.chars().count();
        if self.length.contains(length as i128) {
            Ok(())
        } else {
            Err(Fault::Length(length))
        }
    }

    #[inline]
    pub fn check(&self, text: &str, first_pattern: usize) -> Result<(), Fault> {
        if let Some(c) = forbidden_char(text) {
            return Err(Fault::Character(c));
        }
        self.check_length(text)?;
        let mut patterns = self.patterns.iter().enumerate().skip(first_pattern);
        patterns.try_for_each(|(index, pattern)| {
            if pattern.allows(text) {
                Ok(())
            } else {
                Err(Fault::Pattern(index))
            }
        })
    }
}
