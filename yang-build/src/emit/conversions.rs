//! The `From` impls that spare a program a `Box::new` or a chain of `.into()`.

use yang_schema::{NodeId, TypeId, TypeKind};

use super::Emitter;
use super::code::{Code, line};
use super::leaf_types::built_in_path;
use crate::plan::{FieldKind, Form, Item};

/// The types of addresses, each with those that convert into it.
const ADDRESSES: &[(&str, &[&str])] = &[
    ("Ipv4Addr", &[]),
    ("Ipv6Addr", &[]),
    ("IpAddr", &["Ipv4Addr", "Ipv6Addr"]),
    ("Ipv4Address", &["Ipv4Addr"]),
    ("Ipv6Address", &["Ipv6Addr"]),
    (
        "IpAddress",
        &[
            "Ipv4Addr",
            "Ipv6Addr",
            "IpAddr",
            "Ipv4Address",
            "Ipv6Address",
        ],
    ),
    ("Ipv4Prefix", &[]),
    ("Ipv6Prefix", &[]),
    ("IpPrefix", &["Ipv4Prefix", "Ipv6Prefix"]),
    ("Ipv4AddressAndPrefix", &[]),
    ("Ipv6AddressAndPrefix", &[]),
    (
        "IpAddressAndPrefix",
        &["Ipv4AddressAndPrefix", "Ipv6AddressAndPrefix"],
    ),
];

/// Writes `impl From<source> for target`. `body` has the argument as `value`.
pub(super) fn from_impl(code: &mut Code, source: &str, target: &str, body: &str) {
    let from = code.prelude("From");
    line!(
        code,
        "\nimpl {from}<{source}> for {target} {{\n    #[inline]\n    fn from(value: {source}) -> Self {{\n        {body}\n    }}\n}}"
    );
}

impl Emitter<'_> {
    /// From the struct of each case to its choice, unless two cases have that struct. `cases` has the
    /// name of each variant, and the node whose type it holds.
    pub(super) fn case_conversions(&self, code: &mut Code, choice: &str, cases: &[(&str, NodeId)]) {
        let plan = self.plan;
        let is_boxed =
            |node| matches!(plan.kind(node), FieldKind::Case | FieldKind::PlainContainer);
        for &(variant, payload) in cases.iter().filter(|case| is_boxed(case.1)) {
            let same = cases
                .iter()
                .filter(|other| plan.definition_of(other.1) == plan.definition_of(payload));
            if same.count() == 1 {
                let source = self.instance_type(code, payload);
                from_impl(
                    code,
                    &source,
                    choice,
                    &format!("Self::{variant}(value.into())"),
                );
            }
        }
    }

    /// From each type of address to a union, by way of the first member that takes it. `direct` are
    /// the forms that have their `From` already.
    pub(super) fn address_conversions(
        &self,
        code: &mut Code,
        union: &str,
        variants: &[(TypeId, Item)],
        direct: &[&Form],
    ) {
        let taker = |source| {
            variants
                .iter()
                .find(|(member, _)| self.takes_address(*member, source))
        };
        for &(source, _) in ADDRESSES {
            let path = built_in_path(code, source);
            let body = match taker(source) {
                _ if direct
                    .iter()
                    .any(|form| matches!(form, Form::BuiltIn(name) if name == source)) =>
                {
                    continue;
                }
                Some((member, variant))
                    if self.plan.form(*member) == Form::BuiltIn(source.to_owned()) =>
                {
                    format!("Self::{}(value)", variant.name)
                }
                Some((_, variant)) => format!("Self::{}(value.into())", variant.name),
                None if source == "IpAddr"
                    && taker("Ipv4Addr").and(taker("Ipv6Addr")).is_some() =>
                {
                    format!(
                        "match value {{ {path}::V4(v4) => v4.into(), {path}::V6(v6) => v6.into() }}"
                    )
                }
                None => continue,
            };
            from_impl(code, &path, union, &body);
        }
    }

    /// Whether the Rust type of `ty` has a `From` for the type of address called `source`.
    fn takes_address(&self, ty: TypeId, source: &str) -> bool {
        let plan = self.plan;
        match plan.form(ty) {
            Form::BuiltIn(name) => {
                name == source
                    || ADDRESSES
                        .iter()
                        .any(|(target, sources)| *target == name && sources.contains(&source))
            }
            // A union of another model may come from a generator that wrote no such `From`.
            Form::Defined(ty)
                if plan.schema[ty]
                    .typedef
                    .as_ref()
                    .is_some_and(|typedef| plan.externs.contains_key(&typedef.module)) =>
            {
                false
            }
            Form::Defined(ty) => match &plan.schema[ty].kind {
                TypeKind::Union(union) => union
                    .members
                    .iter()
                    .any(|&member| self.takes_address(member, source)),
                _ => false,
            },
            Form::IdentityRef(_) => false,
        }
    }
}
