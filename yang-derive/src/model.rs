//! `#[model]`.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Error, ItemMod, Result};

use crate::cache;
use crate::options::Options;

pub fn expand(options: TokenStream, item: TokenStream) -> TokenStream {
    let ItemMod {
        attrs,
        vis,
        ident,
        content,
        ..
    } = match syn::parse2(item) {
        Ok(module) => module,
        Err(error) => {
            return Error::new(error.span(), "expected a module: `mod model {}`")
                .into_compile_error();
        }
    };
    let (inner, outer): (Vec<_>, Vec<_>) = attrs
        .into_iter()
        .partition(|attribute| matches!(attribute.style, syn::AttrStyle::Inner(_)));
    let own_items = content.into_iter().flat_map(|(_, items)| items);
    // An error goes inside the module, where it keeps the compiler from missing each of its names.
    let generated = bindings(options).unwrap_or_else(Error::into_compile_error);
    quote! {
        #(#outer)*
        #vis mod #ident {
            #(#inner)*
            #generated
            #(#own_items)*
        }
    }
}

fn bindings(options: TokenStream) -> Result<TokenStream> {
    let options: Options = syn::parse2(options)?;
    let config = options.config()?;
    let loaded = cache::schema_of(&config, &options, Span::call_site())?;
    let source = config
        .inline_source(&loaded.schema)
        .map_err(|error| Error::new(Span::call_site(), crate::options::message(&error)))?;
    let (items, dependencies): (TokenStream, _) = (source.parse()?, loaded.dependencies());
    Ok(quote!(#dependencies #items))
}
