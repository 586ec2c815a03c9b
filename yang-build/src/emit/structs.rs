//! The struct of a container, list entry, case or body, with its constructor and getters.

use yang_schema::{NodeId, NodeKind, TypeId};

use super::Emitter;
use super::code::{Code, line};
use crate::names::{RESERVED_GETTERS, escape};
use crate::plan::{Demand, FieldKind, Form};

impl Emitter<'_> {
    /// The type of one instance of a node.
    pub(super) fn instance_type(&self, code: &Code, node: NodeId) -> String {
        match self.plan.schema[node].ty {
            Some(ty) => self.type_name(code, ty, Some(self.plan.item(node))),
            None if self.plan.kind(node) == FieldKind::Any => "::yang_runtime::Anydata".to_owned(),
            None => code.name_of(self.plan.item(node)),
        }
    }

    pub(super) fn field_type(&self, code: &Code, node: NodeId) -> String {
        let inner = self.instance_type(code, node);
        let wrap = |wrapper: &str, inner: &str| format!("{wrapper}<{inner}>");
        match self.plan.kind(node) {
            FieldKind::Leaf | FieldKind::Choice | FieldKind::Any => {
                wrap(code.prelude("Option"), &inner)
            }
            FieldKind::LeafList | FieldKind::KeylessList => wrap(code.prelude("Vec"), &inner),
            FieldKind::Container => wrap("::yang_runtime::Container", &inner),
            FieldKind::List => wrap("::yang_runtime::List", &inner),
            FieldKind::Presence => wrap(code.prelude("Option"), &wrap(code.prelude("Box"), &inner)),
            FieldKind::PlainContainer | FieldKind::Case => wrap(code.prelude("Box"), &inner),
            _ => inner,
        }
    }

    fn field(&self, node: NodeId) -> &str {
        &self.plan.names[node.index()].field
    }

    pub(super) fn object(&self, code: &mut Code, id: NodeId) {
        let plan = self.plan;
        let schema = self.plan.schema;
        let name = &self.plan.item(id).name;
        let is_case = schema[id].kind == NodeKind::Case;
        let arguments = plan.arguments(id);
        let own = plan.demand_for_definition(id);
        let fields: Vec<_> = plan
            .fields(id)
            .map(|field| (field, plan.demand_for_place(field)))
            .collect();
        let is_partial = fields.iter().any(|(_, demand)| !demand.covers(own));
        let fields = fields.iter().filter(|(_, demand)| *demand != Demand::NEVER);
        code.blank();
        if id == NodeId::ROOT {
            code.docs("A datastore: the top-level nodes of every module.");
        } else {
            self.document_type(code, id);
        }
        line!(code, "#[derive(Clone)]");
        plan.attributes_of(id)
            .into_iter()
            .for_each(|attribute| line!(code, "{attribute}"));
        code.open(format_args!("pub struct {name}"));
        for &(field, demand) in fields.clone() {
            self.document(code, id, field, self.field(field));
            code.gate(demand, own);
            let ty = self.field_type(code, field);
            line!(code, "pub {}: {ty},", self.field(field));
        }
        if !is_case {
            line!(
                code,
                "/// Annotations, and members that the schema lacks.\npub meta: ::yang_runtime::Meta,"
            );
        }
        if is_partial {
            line!(code, "#[doc(hidden)]");
            line!(code, "pub __untyped: ::yang_runtime::__private::Untyped,");
        }
        code.close();

        let flavour = if plan.has_plain_fields(id) {
            "plain"
        } else {
            "default"
        };
        let required: Vec<_> = arguments
            .iter()
            .map(|&argument| self.field(argument))
            .collect();
        code.blank();
        code.open(format_args!(
            "::yang_runtime::__private::{}!",
            if is_case { "case" } else { "object" }
        ));
        code.open(format_args!(
            "{flavour} {name} @ {} [{}]{}",
            plan.twins[id.index()].index(),
            required.join(" "),
            if is_partial { " + __untyped" } else { "" }
        ));
        for &(field, demand) in fields.clone() {
            code.gate(demand, own);
            line!(
                code,
                "{} {}: {},",
                schema[field].slot(),
                self.field(field),
                plan.kind(field).name()
            );
        }
        code.close();
        code.close();
        if !schema[id].keys.is_empty() {
            let keys: Vec<_> = schema[id]
                .keys
                .iter()
                .map(|&key| format!("{} {}", schema[key].slot(), self.instance_type(code, key)))
                .collect();
            line!(
                code,
                "\n::yang_runtime::__private::entry!({name}: {});",
                keys.join(", ")
            );
        }

        let with_default: Vec<_> = fields
            .filter(|&&(field, _)| !schema[field].defaults.is_empty())
            .collect();
        if !arguments.is_empty() || !with_default.is_empty() {
            code.blank();
            code.open(format_args!("impl {name}"));
            self.constructor(code, id, &arguments);
            for &(leaf, demand) in with_default {
                code.blank();
                code.gate(demand, own);
                self.getter(code, leaf);
            }
            code.close();
        }
    }

    /// The declaration of a parameter for a node, and the expression that gives its value.
    ///
    /// Only text and identities go through `Into`: anything else must keep its type for a literal,
    /// `lit!` or `parse` to infer.
    pub(super) fn parameter(&self, code: &Code, node: NodeId) -> (String, String) {
        let name = self.field(node);
        let ty = self.instance_type(code, node);
        match self.plan.schema[node].ty.map(|ty| self.plan.form(ty)) {
            Some(Form::IdentityRef(_)) => {}
            Some(Form::BuiltIn(name)) if name == "String" => {}
            _ if self.plan.kind(node) == FieldKind::PlainContainer => {
                return (format!("{name}: {ty}"), format!("{name}.into()"));
            }
            _ => return (format!("{name}: {ty}"), name.to_owned()),
        }
        (
            format!("{name}: impl {}<{ty}>", code.prelude("Into")),
            format!("{name}.into()"),
        )
    }

    fn constructor(&self, code: &mut Code, id: NodeId, arguments: &[NodeId]) {
        let plan = self.plan;
        let schema = self.plan.schema;
        if arguments.is_empty() {
            return;
        }
        let (parameters, values): (Vec<_>, Vec<_>) = arguments
            .iter()
            .map(|&argument| self.parameter(code, argument))
            .unzip();
        let mut fields: Vec<_> = (arguments.iter().zip(values))
            .map(|(&argument, value)| match self.field(argument) {
                field if !plan.kind(argument).is_plain() => {
                    format!("{field}: {}({value})", code.prelude("Some"))
                }
                field if field == value => value,
                field => format!("{field}: {value}"),
            })
            .collect();
        if schema[id].kind != NodeKind::Case || arguments.len() < plan.fields(id).count() {
            fields.push("..::yang_runtime::__private::blank()".to_owned());
        }
        let what = if schema[id].keys.is_empty() {
            "what is mandatory"
        } else {
            "its keys, then what is mandatory"
        };
        line!(code, "/// Takes {what}.\n#[inline]");
        code.open(format_args!(
            "pub fn new({}) -> Self",
            parameters.join(", ")
        ));
        if schema[id]
            .keys
            .iter()
            .any(|&key| schema.key_target(key).is_some())
        {
            line!(
                code,
                "::yang_runtime::__private::finish(Self {{ {} }})",
                fields.join(", ")
            );
        } else {
            line!(code, "Self {{ {} }}", fields.join(", "));
        }
        code.close();
    }

    fn getter(&self, code: &mut Code, leaf: NodeId) {
        let plan = self.plan;
        let node = &self.plan.schema[leaf];
        let field = self.field(leaf);
        let (ty, default): (TypeId, &str) = (node.value_type(), &node.defaults[0].text);
        let mut returned = self.instance_type(code, leaf);
        let source = format!("(&__MODEL, {})", leaf.index());
        let body = match plan.form(ty) {
            _ if node.kind == NodeKind::LeafList => {
                returned = self.field_type(code, leaf);
                format!(
                    "if self.{field}.is_empty() {{ ::yang_runtime::__private::defaults{source} }} else {{ self.{field}.clone() }}"
                )
            }
            Form::BuiltIn(name) if name == "String" => {
                returned = "&str".to_owned();
                format!("self.{field}.as_deref().unwrap_or({default:?})")
            }
            // The canonical text of a number or boolean is its literal.
            Form::BuiltIn(name) if name.starts_with(char::is_lowercase) => {
                format!("self.{field}.unwrap_or({default})")
            }
            _ => format!(
                "self.{field}{}.unwrap_or_else(|| ::yang_runtime::__private::default{source})",
                if plan.is_copy(ty) { "" } else { ".clone()" }
            ),
        };
        line!(
            code,
            "/// The value of `{field}`, or else its default.\n#[inline]"
        );
        code.open(format_args!(
            "pub fn {}(&self) -> {returned}",
            escape(field.to_owned(), RESERVED_GETTERS)
        ));
        line!(code, "{body}");
        code.close();
    }
}
