//! `#[derive(Yang)]`.

mod fields;

use proc_macro2::{Literal, Span, TokenStream};
use quote::quote;
use syn::{Attribute, Data, DeriveInput, Error, Fields, Result};
use yang_schema::{NodeId, NodeKind, Schema, TypeKind};

use crate::cache;
use crate::options::Options;
use fields::Field;

pub fn expand(input: &DeriveInput) -> TokenStream {
    let name = &input.ident;
    let (items, anchor) = match projection(input) {
        Ok(expanded) => expanded,
        // A stand-in, so that the code which uses the struct adds no errors to this one.
        Err(error) if input.generics.params.is_empty() => {
            let error = error.into_compile_error();
            let items = quote! {
                #error
                const __KIND: &str = "";
                const __FIELDS: &[__yang::Wanted] = &[];

                impl __yang::Projection for #name {
                    fn read_fields(_: &__yang::Reader<'_>) -> __Result<Self> { ::core::unreachable!() }
                    fn write_fields(&self, _: &mut __yang::Writer<'_>) -> __Result<()> { ::core::unreachable!() }
                }
            };
            (items, quote!(::core::unreachable!()))
        }
        Err(error) => return error.into_compile_error(),
    };
    quote! {
        const _: () = {
            use ::yang_runtime::__private as __yang;
            type __Result<T> = ::core::result::Result<T, ::yang_runtime::Error>;

            #items

            fn __anchor() -> __yang::Anchor {
                #anchor
            }

            impl __yang::FieldType for #name {
                const KIND: &'static str = __KIND;
                const FIELDS: &'static [__yang::Wanted] = __FIELDS;

                fn read(schema: &::yang_runtime::Schema, node: ::yang_runtime::schema::NodeId, instance: &__yang::Instance<'_>) -> __Result<Self> {
                    __yang::read_struct(schema, node, instance)
                }

                fn write(&self, schema: &::yang_runtime::Schema, node: ::yang_runtime::schema::NodeId, parent: &mut dyn __yang::Object) -> __Result<()> {
                    __yang::write_struct(self, schema, node, parent)
                }
            }

            impl ::yang_runtime::Encode for #name {
                fn source(&self) -> __Result<__yang::Source<'_>> {
                    __yang::encode_struct(self, __anchor())
                }
            }

            impl ::yang_runtime::Decode for #name {
                fn decode_with(read: __yang::Read<'_>) -> __Result<Self> {
                    static WANTED: ::std::sync::OnceLock<::std::vec::Vec<bool>> = ::std::sync::OnceLock::new();
                    __yang::decode_struct(__anchor(), &WANTED, read)
                }
            }

            ::yang_runtime::__serde!([] #name,
                |this, serializer| __yang::bridge::serialize(this, serializer),
                |deserializer| __yang::bridge::deserialize(deserializer));
        };
    }
}

fn options_of(attributes: &[Attribute]) -> Result<Options> {
    let mut options = Options::default();
    for attribute in attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("yang"))
    {
        options.extend(attribute.parse_args()?);
    }
    Ok(options)
}

/// The items that depend on the schema, and the expression of the struct's anchor.
fn projection(input: &DeriveInput) -> Result<(TokenStream, TokenStream)> {
    let name = &input.ident;
    let (
        Data::Struct(syn::DataStruct {
            fields: Fields::Named(named),
            ..
        }),
        true,
    ) = (&input.data, input.generics.params.is_empty())
    else {
        return Err(Error::new(
            name.span(),
            "`Yang` is for a struct with named fields and no generics",
        ));
    };
    let mut options = options_of(&input.attrs)?;
    let (path, span): (String, Span) = options
        .take("path")
        .ok_or_else(|| Error::new(name.span(), "expected `#[yang(path = \"/module:node\")]`"))?;
    let modules = path
        .split('/')
        .filter_map(|step| step.split_once(':'))
        .map(|(module, _)| module);
    let loaded = cache::schema_of(
        &modules.fold(options.config()?, yang_build::Config::module_unless_named),
        &options,
        span,
    )?;
    let schema = &*loaded.schema;
    let node = fields::follow(schema, NodeId::ROOT, &path, span)?
        .pop()
        .unwrap_or(NodeId::ROOT);
    if !schema[node].kind.is_interior()
        || matches!(schema[node].kind, NodeKind::Rpc | NodeKind::Action)
    {
        return Err(Error::new(
            span,
            format!(
                "this is a {}, and a struct stands for a container or a list entry",
                schema[node].kind.keyword()
            ),
        ));
    }

    let mut fields = Vec::new();
    let mut errors = None::<Error>;
    for field in &named.named {
        match (
            options_of(&field.attrs)
                .and_then(|options| Field::new(schema, node, field, options, &fields)),
            &mut errors,
        ) {
            (Ok(field), _) => fields.push(field),
            (Err(error), Some(errors)) => errors.combine(error),
            (Err(error), None) => errors = Some(error),
        }
    }
    errors.map_or(Ok(()), Err)?;

    let kind = schema.path(node);
    let dependencies = loaded.dependencies();
    let small = needed_part(schema, node, &fields);
    let image = Literal::byte_string(&small.to_image());
    let index = small.node(&kind).unwrap_or(NodeId::ROOT).index() as u32;
    let [checks, wanted, reads, writes] = [Field::check, Field::wanted, Field::read, Field::write]
        .map(|part| fields.iter().map(move |field| part(field, schema)));
    let items = quote! {
        #dependencies
        #(#checks)*
        static __MODEL: __yang::Model = __yang::Model::v1(#image);
        const __KIND: &str = #kind;
        const __FIELDS: &[__yang::Wanted] = &[#(#wanted),*];

        impl __yang::Projection for #name {
            fn read_fields(__fields: &__yang::Reader<'_>) -> __Result<Self> {
                ::core::result::Result::Ok(Self { #(#reads),* })
            }

            fn write_fields(&self, __fields: &mut __yang::Writer<'_>) -> __Result<()> {
                #(#writes)*
                ::core::result::Result::Ok(())
            }
        }
    };
    Ok((items, quote!(__MODEL.anchor(#index))))
}

/// The way to the struct's node, and the subtrees of its fields: the nested structs' are in those.
fn needed_part(schema: &Schema, node: NodeId, fields: &[Field<'_>]) -> Schema {
    let mut kept = vec![false; schema.nodes().len()];
    for id in fields.iter().map(Field::target).chain([node]) {
        schema
            .ancestors(id)
            .chain([id])
            .for_each(|above| kept[above.index()] = true);
    }
    for id in schema.nodes() {
        kept[id.index()] |= schema
            .ancestors(id)
            .any(|above| fields.iter().any(|field| field.target() == above));
    }
    // An instance-identifier may name any node at all.
    let mut types = schema
        .nodes()
        .filter(|id| kept[id.index()])
        .filter_map(|id| schema[id].ty)
        .flat_map(|ty| schema.members(ty));
    let needs_all =
        types.any(|(_, ty)| matches!(schema[ty].kind, TypeKind::InstanceIdentifier { .. }));
    schema.clone().retain(|_, id| needs_all || kept[id.index()])
}
