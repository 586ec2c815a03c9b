//! Typedefs, restricted types, enumerations, bits, unions and identities.

use yang_schema::{IdentityId, Label, Ranges, Schema, TypeId, TypeKind};

use super::code::{Code, line};
use super::conversions::from_impl;
use super::nodes::Export;
use super::{Emitter, docs};
use crate::names::{Case, Claim, assign};
use crate::plan::{Demand, Form, Item, StringRules, built_in_type_name, string_rules};

const DERIVES: &str = "PartialEq, Eq, PartialOrd, Ord, Hash";

pub(super) fn built_in_path(code: &Code, name: &str) -> String {
    match name {
        "String" => code.prelude("String").to_owned(),
        "Ipv4Addr" | "Ipv6Addr" | "IpAddr" => format!("::std::net::{name}"),
        _ if name.starts_with(char::is_lowercase) => name.to_owned(),
        _ if name.starts_with("Ip") || name == "MacAddress" => {
            format!("::yang_runtime::net::{name}")
        }
        _ => format!("::yang_runtime::{name}"),
    }
}

fn ranges(ranges: &Ranges) -> String {
    format!("&{:?}", ranges.parts)
}

fn label_names(labels: &[Label], case: Case) -> Vec<String> {
    assign(
        &labels
            .iter()
            .map(|label| Claim::new(&label.name))
            .collect::<Vec<_>>(),
        case,
        &[],
    )
}

impl<'a> Emitter<'a> {
    /// How `code` writes a type. If it has no typedef, it goes by the name `local`, if given.
    pub(super) fn type_name(&self, code: &Code, ty: TypeId, local: Option<&Item>) -> String {
        let plan = self.plan;
        match (plan.named_type(ty), local) {
            (Some(named), Some(local)) if plan.schema[named].typedef.is_none() => {
                code.name_of(local)
            }
            (Some(named), _) => code.name_of(&plan.homes[&named]),
            (None, _) => self.form_name(code, &plan.form(ty)),
        }
    }

    fn form_name(&self, code: &Code, form: &Form) -> String {
        match form {
            Form::BuiltIn(name) => built_in_path(code, name),
            Form::IdentityRef(bases) => {
                format!("::yang_runtime::IdentityRef<{}>", self.bases(code, bases))
            }
            Form::Defined(ty) => code.name_of(&self.plan.homes[ty]),
        }
    }

    fn bases(&self, code: &Code, bases: &[IdentityId]) -> String {
        let names = |bases: &[IdentityId]| {
            bases
                .iter()
                .map(|base| code.name_of(&self.plan.identities[base.index()]))
                .collect::<Vec<_>>()
                .join(", ")
        };
        match bases.len() {
            1 => names(bases),
            ..=4 => format!("({})", names(bases)),
            _ => format!(
                "({}, {})",
                names(&bases[..3]),
                self.bases(code, &bases[3..])
            ),
        }
    }

    /// Re-exports an item from another model, whose root is at the Rust path `model`.
    pub(super) fn take_from_extern(
        &self,
        code: &mut Code,
        model: &str,
        item: &Item,
        export: Export,
    ) {
        for name in export.names(item) {
            line!(code, "pub use {model}::{}::{name};", item.dir[0]);
        }
    }

    pub(super) fn typedef(&mut self, code: &mut Code, ty: TypeId) {
        let plan = self.plan;
        let schema = self.plan.schema;
        let (item, Some(typedef)) = (&plan.homes[&ty], &schema[ty].typedef) else {
            return;
        };
        let is_defined = plan.form(ty) == Form::Defined(ty);
        let is_public = typedef.scope.is_none() && typedef.revision.is_none();
        let export = if is_defined {
            self.export_of_type(ty)
        } else {
            Export::Type
        };
        let demand = plan.demand_for_type(ty);
        if is_public && let Some(model) = plan.externs.get(&typedef.module) {
            return code.items(demand, |code| {
                self.take_from_extern(code, model, item, export)
            });
        }
        let docs = || {
            let fallback = format!("The typedef `{}`.", typedef.name);
            docs::describe(typedef.docs.as_deref(), &fallback, Vec::new())
        };
        if is_defined {
            return self.define(code, ty, item, &docs, &plan.typedef_attributes(ty));
        }
        code.items(demand, |code| {
            let aliased = match plan.aliased_base(ty) {
                Some(base) => self.type_name(code, base, None),
                None => self.form_name(code, &plan.form(ty)),
            };
            code.blank();
            code.docs(&docs());
            line!(code, "pub type {} = {aliased};", item.name);
        });
    }

    /// A union has a module if it has members without a typedef.
    fn export_of_type(&self, ty: TypeId) -> Export {
        let is_anonymous = |&member: &TypeId| self.plan.anonymous_type(member).is_some();
        match &self.plan.schema[ty].kind {
            TypeKind::Union(union) if union.members.iter().any(is_anonymous) => {
                Export::TypeAndModule
            }
            _ => Export::Type,
        }
    }

    /// Gives a type that has no typedef the name `item`, by defining it or, on `demand`, by
    /// re-exporting it.
    pub(super) fn anonymous_type(
        &mut self,
        code: &mut Code,
        ty: TypeId,
        item: &Item,
        demand: Demand,
        docs: &dyn Fn() -> String,
        attributes: &[&str],
    ) {
        let Some(ty) = self.plan.anonymous_type(ty) else {
            return;
        };
        match &self.plan.homes[&ty] {
            home if home == item => self.define(code, ty, item, docs, attributes),
            home => code.items(demand, |code| {
                self.re_export(code, home, item, self.export_of_type(ty));
            }),
        }
    }

    /// Defines a type and, for a union, the module of its members.
    fn define(
        &mut self,
        code: &mut Code,
        ty: TypeId,
        item: &Item,
        docs: &dyn Fn() -> String,
        attributes: &[&str],
    ) {
        let plan = self.plan;
        let demand = plan.demand_for_type(ty);
        code.items(demand, |code| {
            self.definition(code, ty, item, &docs(), attributes);
        });
        // Another union may share a member, so this one's module can be needed without it.
        let variants = plan.variants(ty, item);
        if variants.is_empty() {
            return;
        }
        let taken = variants.iter().map(|(_, variant)| variant.name.clone());
        let docs = format!("The members of `{}`.", item.name);
        code.module(item, Demand::NEVER, &docs, taken.collect(), |inner| {
            for (member, variant) in &variants {
                let docs = || member_docs(plan.schema, *member);
                self.anonymous_type(inner, *member, variant, demand, &docs, attributes);
            }
        });
    }

    fn definition(
        &mut self,
        code: &mut Code,
        ty: TypeId,
        item: &Item,
        docs: &str,
        attributes: &[&str],
    ) {
        let kind = &self.plan.schema[ty].kind;
        code.blank();
        code.docs(docs);
        code.docs(&self.restrictions(ty));
        let copy = if self.plan.is_copy(ty) { " Copy," } else { "" };
        let debug = if matches!(kind, TypeKind::Bits(_)) {
            ""
        } else {
            " Debug,"
        };
        line!(code, "#[derive(Clone,{copy}{debug} {DERIVES})]");
        attributes
            .iter()
            .for_each(|attribute| line!(code, "{attribute}"));
        match kind {
            TypeKind::Enumeration(labels) => enumeration(code, ty, &item.name, labels),
            TypeKind::Bits(labels) => bits(code, ty, &item.name, labels),
            TypeKind::Union(_) => self.union(code, ty, item),
            _ => self.restricted(code, ty, &item.name),
        }
    }

    fn restrictions(&self, ty: TypeId) -> String {
        let mut text = String::new();
        match &self.plan.schema[ty].kind {
            TypeKind::Integer(_, range) => text = format!("\nRange: `{}`.", range.describe(0)),
            TypeKind::Decimal(digits, range) => {
                text = format!("\nRange: `{}`.", range.describe(*digits))
            }
            TypeKind::Binary(length) => text = format!("\nLength: `{}`.", length.describe(0)),
            TypeKind::String(string) => {
                if !string.has_any_length() {
                    text = format!("\nLength: `{}`.\n", string.length.describe(0));
                }
                for pattern in &string.patterns {
                    text += &format!(
                        "\n{}: {}\n",
                        if pattern.is_inverted() {
                            "Must not match"
                        } else {
                            "Pattern"
                        },
                        docs::inline(pattern.source())
                    );
                }
            }
            _ => {}
        }
        text
    }

    fn restricted(&mut self, code: &mut Code, ty: TypeId, name: &str) {
        let schema = self.plan.schema;
        let demand = self.plan.demand_for_type(ty);
        let built_in = built_in_type_name(schema, ty).unwrap_or_default();
        let rules = match (&schema[ty].kind, string_rules(schema, ty)) {
            (TypeKind::Integer(_, range), _) => format!("number(0, {})", ranges(range)),
            (TypeKind::Decimal(digits, range), _) => format!("number({digits}, {})", ranges(range)),
            (_, Some(StringRules::Generated(syntax, length, patterns))) => {
                let syntax = syntax.map_or("::core::option::Option::None".to_owned(), |syntax| {
                    format!("{}(__Syntax::{syntax:?})", code.prelude("Some"))
                });
                let patterns: Vec<_> = patterns
                    .iter()
                    .map(|pattern| {
                        format!("&__PATTERNS::P{}", self.patterns.number(pattern, demand))
                    })
                    .collect();
                format!(
                    "string({syntax}, {}, &[{}])",
                    ranges(length),
                    patterns.join(", ")
                )
            }
            (TypeKind::Binary(length), _) => format!("binary({})", ranges(length)),
            _ => String::new(),
        };
        let inner = built_in_path(code, &built_in);
        line!(code, "pub struct {name}({inner});\n");
        line!(
            code,
            "::yang_runtime::__private::restricted!({name}({}) @ {}, {rules});",
            if built_in == "String" { "str" } else { &inner },
            ty.index()
        );
    }

    fn union(&self, code: &mut Code, ty: TypeId, item: &Item) {
        let plan = self.plan;
        let schema = self.plan.schema;
        let name = &item.name;
        let variants = plan.variants(ty, item);
        let types: Vec<_> = variants
            .iter()
            .map(|(member, item)| self.type_name(code, *member, Some(item)))
            .collect();
        code.open(format_args!("pub enum {name}"));
        for ((member, variant), inner) in variants.iter().zip(&types) {
            code.docs(&member_docs(schema, *member));
            line!(code, "{}({inner}),", variant.name);
        }
        code.close();
        code.blank();
        code.open(format_args!("::yang_runtime::__private::union!"));
        code.open(format_args!("{name} @ {}", ty.index()));
        let mut end = 0;
        for ((member, variant), inner) in variants.iter().zip(&types) {
            let first = end;
            end = first + schema.members(*member).count();
            line!(code, "{first}..{end} {}({inner}),", variant.name);
        }
        code.close();
        code.close();

        let forms: Vec<_> = variants
            .iter()
            .map(|(member, _)| plan.form(*member))
            .collect();
        let mut direct = Vec::new();
        for (((_, variant), inner), form) in variants.iter().zip(&types).zip(&forms) {
            if forms.iter().filter(|other| *other == form).count() == 1 {
                from_impl(code, inner, name, &format!("Self::{}(value)", variant.name));
                direct.push(form);
            }
        }
        self.address_conversions(code, name, &variants, &direct);
    }
}

fn member_docs(schema: &Schema, member: TypeId) -> String {
    let typedef = schema[member].typedef.as_ref();
    let name = typedef.map_or(schema[member].kind.name(), |typedef| &typedef.name);
    docs::inline(&format!("A member of type {name}."))
}

fn label_docs(label: &Label, keyword: &str) -> String {
    docs::describe(
        label.docs.as_deref(),
        &format!("The {keyword} \"{}\".", docs::inline(&label.name)),
        Vec::new(),
    )
}

fn enumeration(code: &mut Code, ty: TypeId, name: &str, labels: &[Label]) {
    let variants = label_names(labels, Case::Camel);
    code.open(format_args!("pub enum {name}"));
    for (label, variant) in labels.iter().zip(&variants) {
        code.docs(&label_docs(label, "enum"));
        line!(code, "{variant},");
    }
    code.close();
    code.blank();
    code.open(format_args!("::yang_runtime::__private::enumeration!"));
    code.open(format_args!("{name} @ {}", ty.index()));
    labels
        .iter()
        .zip(&variants)
        .for_each(|(label, variant)| line!(code, "{variant} {:?} {},", label.name, label.value));
    code.close();
    code.close();
}

fn bits(code: &mut Code, ty: TypeId, name: &str, labels: &[Label]) {
    line!(
        code,
        "pub struct {name}(::yang_runtime::__private::Flags<{}>);\n",
        labels.len().div_ceil(32)
    );
    code.open(format_args!("impl {name}"));
    for (rank, (label, constant)) in labels
        .iter()
        .zip(label_names(labels, Case::Screaming))
        .enumerate()
    {
        code.docs(&label_docs(label, "bit"));
        line!(
            code,
            "pub const {constant}: Self = Self(::yang_runtime::__private::Flags::bit({rank}));"
        );
    }
    code.close();
    code.blank();
    code.open(format_args!("::yang_runtime::__private::bits!"));
    code.open(format_args!("{name} @ {}", ty.index()));
    labels
        .iter()
        .for_each(|label| line!(code, "{} {:?},", label.value, label.name));
    code.close();
    code.close();
}
