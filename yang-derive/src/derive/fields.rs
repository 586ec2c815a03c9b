//! The fields of a struct with `#[derive(Yang)]`, checked against their nodes.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, GenericArgument, Ident, PathArguments, Result, Type};
use yang_build::__private::{built_in_type_name, escape_field, field_names};
use yang_schema::__private::{split_prefix, suggestion};
use yang_schema::{NodeId, NodeKind, Schema, TypeKind};

use crate::options::Options;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Count {
    One,
    Optional,
    Many,
}

pub struct Field<'a> {
    name: &'a Ident,
    /// Inside any `Option` or `Vec`.
    ty: &'a Type,
    count: Count,
    /// The containers on the way to its node, and that node.
    route: Vec<NodeId>,
}

/// The nodes along `path` from `node`. A name needs its module only where that is in doubt.
pub fn follow(schema: &Schema, mut node: NodeId, path: &str, span: Span) -> Result<Vec<NodeId>> {
    let step = |step: &str| {
        let members = &schema.layout(node).members;
        let (module, name) = split_prefix(step);
        let named = members
            .iter()
            .filter(|member| schema[member.node].name == name);
        let mut named = named.filter(|member| {
            module.is_none_or(|module| schema[schema[member.node].module].name == module)
        });
        let only = named.next().filter(|_| named.next().is_none());
        let Some(member) = members.iter().find(|member| member.name() == step).or(only) else {
            let hint = suggestion(step, members.iter().map(|member| member.name()));
            return Err(Error::new(
                span,
                format!("{} has no node \"{step}\"{hint}", schema.path(node)),
            ));
        };
        node = member.node;
        Ok(node)
    };
    path.split('/')
        .filter(|step| !step.is_empty())
        .map(step)
        .collect()
}

fn unwrap(ty: &Type) -> (Count, &Type) {
    if let Type::Path(path) = ty
        && let Some(last) = path
            .path
            .segments
            .last()
            .filter(|last| last.ident == "Option" || last.ident == "Vec")
        && let PathArguments::AngleBracketed(arguments) = &last.arguments
        && let Some(GenericArgument::Type(inner)) = arguments.args.first()
    {
        return (
            if last.ident == "Vec" {
                Count::Many
            } else {
                Count::Optional
            },
            inner,
        );
    }
    (Count::One, ty)
}

impl<'a> Field<'a> {
    pub fn new(
        schema: &Schema,
        parent: NodeId,
        field: &'a syn::Field,
        mut options: Options,
        earlier: &[Self],
    ) -> Result<Self> {
        let name = field
            .ident
            .as_ref()
            .ok_or_else(|| Error::new(field.span(), "expected a named field"))?;
        let route = match options.take("path") {
            Some((path, span)) => {
                let route = follow(schema, parent, &path, span)?;
                let is_container = |&node: &NodeId| schema[node].kind == NodeKind::Container;
                if path.starts_with('/')
                    || route.split_last().is_none_or(|(&last, above)| {
                        schema[last].kind.is_operation() || !above.iter().all(is_container)
                    })
                {
                    return Err(Error::new(
                        span,
                        "expected a path from the struct's node, through containers only, to a data node",
                    ));
                }
                route
            }
            None => vec![by_name(schema, parent, name)?],
        };
        options.refuse_rest()?;
        let (count, ty) = unwrap(&field.ty);
        let this = Self {
            name,
            ty,
            count,
            route,
        };
        let kind = schema[this.target()].kind;
        if matches!(kind, NodeKind::List | NodeKind::LeafList) != (count == Count::Many) {
            let needs = if count == Count::Many {
                "cannot be"
            } else {
                "must be"
            };
            return Err(Error::new_spanned(
                &field.ty,
                format!(
                    "`{name}` is a {} in the model, so its type {needs} a `Vec`",
                    kind.keyword()
                ),
            ));
        }
        if count == Count::One
            && let Some(condition) = this.condition_on_default(schema)
        {
            let message = format!("`{name}` {condition}, so its type must be an `Option`");
            return Err(Error::new_spanned(&field.ty, message));
        }
        match earlier.iter().find(|other| other.target() == this.target()) {
            Some(other) => Err(Error::new(
                name.span(),
                format!("`{}` already stands for this node", other.name),
            )),
            None => Ok(this),
        }
    }

    /// What may keep the default of an absent node out of use (RFC 7950 7.6.1). To read it as
    /// that default, and write it back, would then change the data.
    fn condition_on_default(&self, schema: &Schema) -> Option<String> {
        let target = &schema[self.target()];
        if !target.is_plain_container() && schema.defaults(self.target()).is_empty() {
            return None;
        }
        self.route.iter().find_map(|&id| {
            let node = &schema[id];
            let parent = &schema[schema[id].parent?];
            if parent.kind == NodeKind::Case {
                Some(format!("is in the case \"{}\"", parent.name))
            } else if !node.whens.is_empty() {
                Some(format!("depends on the \"when\" of \"{}\"", node.name))
            } else if node.kind == NodeKind::Container && !node.is_plain_container() {
                Some(format!("is in the presence container \"{}\"", node.name))
            } else {
                None
            }
        })
    }

    pub fn target(&self) -> NodeId {
        self.route.last().copied().unwrap_or(NodeId::ROOT)
    }

    fn route(&self, schema: &Schema) -> TokenStream {
        let names = self.route.iter().map(|&node| schema[node].member_name());
        quote!(&[#(#names),*])
    }

    /// Only the compiler knows what a type's name means, so it makes the check.
    pub fn check(&self, schema: &Schema) -> TokenStream {
        let node = &schema[self.target()];
        let ty = self.ty;
        let (allowed, message) = match node.ty.map(|ty| schema.resolve(ty)) {
            Some(leaf_type) => {
                let kind = &schema[leaf_type].kind;
                let is_text = !matches!(
                    kind,
                    TypeKind::Empty
                        | TypeKind::Boolean
                        | TypeKind::Integer(..)
                        | TypeKind::Decimal(..)
                        | TypeKind::Binary(_)
                );
                let mut allowed: Vec<_> = built_in_type_name(schema, leaf_type)
                    .into_iter()
                    .chain(is_text.then(|| "String".to_owned()))
                    .collect();
                allowed.dedup();
                let message = format!(
                    "has the type {} in the model, so it must be `{}`, or a generated type of that kind",
                    kind.name(),
                    allowed.join("` or `")
                );
                // A generated type goes by the name of its YANG type, unless it is a newtype.
                allowed.push(kind.name().to_owned());
                (allowed, message)
            }
            None if node.kind.is_interior() => {
                let path = schema.path(self.target());
                // A struct whose own derive failed has no path, and has had its error.
                (
                    vec![path.clone(), String::new()],
                    format!(
                        "is a {} in the model, so it must be a struct with the path \"{path}\"",
                        node.kind.keyword()
                    ),
                )
            }
            None => (
                vec!["Anydata".to_owned()],
                format!(
                    "is an {} in the model, so it must be `Anydata`",
                    node.kind.keyword()
                ),
            ),
        };
        let message = format!("`{}` {message}", self.name);
        quote_spanned! {ty.span()=>
            const _: () = ::core::assert!(__yang::is_one_of(<#ty as __yang::FieldType>::KIND, &[#(#allowed),*]), #message);
        }
    }

    pub fn wanted(&self, schema: &Schema) -> TokenStream {
        let route = self.route(schema);
        let ty = self.ty;
        quote_spanned!(ty.span()=> __yang::Wanted(#route, <#ty as __yang::FieldType>::FIELDS))
    }

    pub fn read(&self, schema: &Schema) -> TokenStream {
        let name = self.name;
        let route = self.route(schema);
        let ty = self.ty;
        let method = match self.count {
            Count::One => quote!(required),
            Count::Optional => quote!(optional),
            Count::Many => quote!(many),
        };
        quote!(#name: __fields.#method(#route, <#ty as __yang::FieldType>::read)?)
    }

    pub fn write(&self, schema: &Schema) -> TokenStream {
        let name = self.name;
        let route = self.route(schema);
        let ty = self.ty;
        let values = match self.count {
            Count::One => quote!([&self.#name]),
            Count::Optional | Count::Many => quote!(&self.#name),
        };
        quote!(__fields.each(#route, #values, <#ty as __yang::FieldType>::write)?;)
    }
}

fn by_name(schema: &Schema, parent: NodeId, name: &Ident) -> Result<NodeId> {
    let names = field_names(schema, parent);
    let written = name.unraw().to_string();
    names
        .iter()
        .find(|(known, _)| escape_field(known) == escape_field(&written))
        .map(|&(_, node)| node)
        .ok_or_else(|| {
            let hint = match suggestion(&written, names.iter().map(|(known, _)| known.as_str())) {
                hint if hint.is_empty() => format!(
                    "; it has {}",
                    names
                        .iter()
                        .take(30)
                        .map(|(known, _)| known.as_str())
                        .collect::<Vec<_>>()
                        .join(", ")
                ),
                hint => hint,
            };
            Error::new(
                name.span(),
                format!("{} has no node \"{written}\"{hint}", schema.path(parent)),
            )
        })
}
