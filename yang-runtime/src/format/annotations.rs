//! Annotations (RFC 7952), and the two that need no module.

use yang_schema::__private::{Fault, Names, Scalar, Value, quoted, split_prefix};
use yang_schema::{ModuleId, Schema, Symbol, TypeId, ValueError};

use crate::error::problem::Misfit;
use crate::reflect::DEFAULT;
use crate::types::BuiltIn;

/// An annotation as XML names it.
#[derive(Clone)]
pub(crate) struct Attribute<'a> {
    pub namespace: Symbol,
    pub prefix: Symbol,
    pub name: &'a str,
}

impl Attribute<'static> {
    pub const fn new(namespace: &'static str, prefix: &'static str, name: &'static str) -> Self {
        Self {
            namespace: Symbol::from_static(namespace),
            prefix: Symbol::from_static(prefix),
            name,
        }
    }
}

/// Which member of a union a value belongs to (draft-marenamat-netmod-core-yang-transcoding).
pub(crate) const ORIGINAL_TYPE: &str = "ietf-yang-original-type:original-type";

const BUILT_IN: [(&str, BuiltIn, &str, &str); 2] = [
    (
        ORIGINAL_TYPE,
        BuiltIn::String,
        "urn:ietf:params:xml:ns:yang:ietf-yang-original-type",
        "ot",
    ),
    (
        DEFAULT,
        BuiltIn::Boolean,
        "urn:ietf:params:xml:ns:netconf:default:1.0",
        "wd",
    ),
];

/// An annotation and its type, which for a built-in one is in a schema of its own.
#[derive(Clone)]
pub(crate) struct Definition<'a> {
    pub qualified: &'a str,
    pub attribute: Attribute<'a>,
    pub schema: &'a Schema,
    pub ty: TypeId,
    pub module: ModuleId,
}

pub(crate) fn definitions(schema: &Schema) -> impl Iterator<Item = Definition<'_>> {
    let built_in = BUILT_IN
        .into_iter()
        .map(|(qualified, ty, namespace, prefix)| {
            let (schema, ty) = ty.ty();
            let name = split_prefix(qualified).1;
            Definition {
                qualified,
                attribute: Attribute::new(namespace, prefix, name),
                schema,
                ty,
                module: ModuleId::default(),
            }
        });
    built_in.chain(schema.annotations().iter().map(move |annotation| {
        let module = &schema[annotation.module];
        let name = split_prefix(&annotation.qualified).1;
        let attribute = Attribute {
            namespace: module.namespace.clone(),
            prefix: module.prefix.clone(),
            name,
        };
        Definition {
            qualified: &annotation.qualified,
            attribute,
            schema,
            ty: annotation.ty,
            module: annotation.module,
        }
    }))
}

pub(crate) fn find<'a>(schema: &'a Schema, qualified: &str) -> Option<Definition<'a>> {
    definitions(schema).find(|definition| definition.qualified == qualified)
}

impl Definition<'_> {
    pub fn refusal(&self, error: ValueError) -> Misfit {
        let name = self.qualified.to_owned();
        Misfit::BadAnnotation { name, error }
    }
}

/// The names that `original-type` can give a member: its built-in type, then its typedefs.
fn type_names(schema: &Schema, member: TypeId) -> impl Iterator<Item = String> {
    let chain = std::iter::successors(Some(member), |&ty| schema[ty].base);
    let typedefs = chain.filter_map(|ty| schema[ty].typedef.as_ref());
    let qualified =
        typedefs.map(|typedef| format!("{}:{}", schema[typedef.module].name, typedef.name));
    std::iter::once(schema[member].kind.name().to_owned()).chain(qualified)
}

/// Reads a value as a member that `original` names, and as no other.
pub(crate) fn read_as<'a>(
    schema: &Schema,
    ty: TypeId,
    original: &str,
    mut read: impl FnMut(TypeId) -> Result<Value<'a>, Fault>,
) -> Result<Scalar<'a>, Fault> {
    let named = schema.members(ty).filter(|&(_, member)| {
        type_names(schema, member).any(|name| name == original || split_prefix(&name).1 == original)
    });
    let found = named.into_iter().find_map(|(member, ty)| {
        Some(Scalar {
            value: read(ty).ok()?,
            member,
        })
    });
    found.ok_or_else(|| {
        Fault::other(format!(
            "its original-type says that it is a {}, which it cannot be here",
            quoted(original)
        ))
    })
}

/// An `original-type` under which `text` is read as the member that it came from.
pub(crate) fn original_type(
    schema: &Schema,
    ty: TypeId,
    member: u16,
    text: &str,
    names: Names<'_>,
) -> Option<String> {
    type_names(schema, schema.member_type(ty, member)).find(|name| {
        read_as(schema, ty, name, |ty| schema.parse_member(ty, text, names))
            .is_ok_and(|read| read.member == member)
    })
}
