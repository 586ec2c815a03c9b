//! `include_data!`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Error, LitStr, Result, Token, Type};
use yang_runtime::{Content, Decoder, Format, Tree};

use crate::cache;
use crate::options::{Options, crate_dir};

fn parse(input: ParseStream<'_>) -> Result<(Type, LitStr, Options)> {
    let (ty, _, file, _): (_, Token![,], _, Option<Token![,]>) = (
        input.parse()?,
        input.parse()?,
        input.parse()?,
        input.parse()?,
    );
    Ok((ty, file, input.parse()?))
}

pub fn expand(input: TokenStream) -> Result<TokenStream> {
    let (ty, file, options) = parse.parse2(input)?;
    // The expression has its type even if the file is wrong, so that one error is all there is.
    let bytes = checked_bytes(&ty, &file, options).unwrap_or_else(Error::into_compile_error);
    Ok(quote!(::yang_runtime::__private::embedded::<#ty>(#bytes)))
}

fn checked_bytes(ty: &Type, file: &LitStr, mut options: Options) -> Result<TokenStream> {
    let content = match options.take("content") {
        None => Content::Config,
        Some((text, _)) if text == "config" => Content::Config,
        Some((text, _)) if text == "all" => Content::All,
        Some((_, span)) => return Err(Error::new(span, "expected \"config\" or \"all\"")),
    };
    let loaded = cache::schema_of(&options.config()?, &options, Span::call_site())?;
    let path = crate_dir().join(file.value());
    let in_file = |error: &dyn std::fmt::Display| {
        Error::new(file.span(), format!("{}: {error}", file.value()))
    };
    let bytes = std::fs::read(&path).map_err(|error| in_file(&error))?;
    let tree = Decoder::new(Format::detect(&bytes))
        .decode_tree(&loaded.schema, &bytes)
        .map_err(|error| in_file(&error))?
        .value;
    tree.validate(content).map_err(|error| in_file(&error))?;

    let path = path.to_string_lossy();
    let dependencies = loaded.dependencies();
    let fingerprint = yang_build::__private::fingerprint(&loaded.schema);
    let modules = yang_build::__private::modules_and_features(&loaded.schema);
    let same_model = quote_spanned! {ty.span()=>
        const _: () = {
            #[allow(unused_imports)]
            use ::yang_runtime::__private::WithoutModules as _;
            ::yang_runtime::__private::check_same_model(
                (<#ty>::__FINGERPRINT, <#ty>::__MODULES),
                (#fingerprint, &[#(#modules),*]),
            );
        };
    };
    Ok(quote! {{
        #dependencies
        #same_model
        ::core::include_bytes!(#path)
    }})
}
