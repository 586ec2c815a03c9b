//! `tree!` and `try_tree!`. They expand to assignments whose types the compiler infers, so that
//! every mistake is reported at the token that makes it.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Error, Expr, Ident, Result, Token, braced, bracketed};

enum Value {
    /// The fields, and where their braces are.
    Fields(Vec<Field>, Span),
    Entries(Vec<Value>, Span),
    Literal(Expr),
    Expression(Expr),
}

struct Field {
    name: Ident,
    case: Option<Ident>,
    value: Value,
}

/// The field for a word, which here may be a keyword.
fn field_name(input: ParseStream<'_>) -> Result<Ident> {
    let word = input.call(Ident::parse_any)?;
    if input.peek(Token![-]) {
        return Err(input.error("write the Rust name of the field, with `_` for `-`"));
    }
    Ok(Ident::new(
        &yang_build::__private::escape_field(&word.unraw().to_string()),
        word.span(),
    ))
}

impl Parse for Field {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let written = input.fork().parse::<Ident>();
        let name = field_name(input)?;
        let case = input
            .parse::<Option<Token![.]>>()?
            .map(|_| field_name(input))
            .transpose()?;
        if let (Ok(variable), None, true) =
            (written, &case, input.is_empty() || input.peek(Token![,]))
        {
            return Ok(Self {
                name,
                case,
                value: Value::Expression(syn::parse_quote!(#variable)),
            });
        }
        input.parse::<Token![:]>()?;
        Ok(Self {
            name,
            case,
            value: input.parse()?,
        })
    }
}

impl Parse for Value {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let inside;
        if input.peek(syn::token::Brace) {
            let span = braced!(inside in input).span.join();
            let fields = Punctuated::<_, Token![,]>::parse_terminated(&inside)?
                .into_iter()
                .collect();
            return Ok(Self::Fields(fields, span));
        }
        if input.peek(syn::token::Bracket) {
            let span = bracketed!(inside in input).span.join();
            return Ok(Self::Entries(
                Punctuated::<_, Token![,]>::parse_terminated(&inside)?
                    .into_iter()
                    .collect(),
                span,
            ));
        }
        let expr: Expr = input.parse()?;
        let is_literal = match &expr {
            Expr::Unary(unary) => {
                matches!((&unary.op, &*unary.expr), (syn::UnOp::Neg(_), Expr::Lit(_)))
            }
            other => matches!(other, Expr::Lit(_)),
        };
        Ok(if is_literal {
            Self::Literal(expr)
        } else {
            Self::Expression(expr)
        })
    }
}

fn refuse_repeats(fields: &[Field]) -> Result<()> {
    for (index, field) in fields.iter().enumerate() {
        let Some(earlier) = fields[..index]
            .iter()
            .find(|earlier| earlier.name == field.name)
        else {
            continue;
        };
        return Err(match (&earlier.case, &field.case) {
            (Some(first), Some(second)) if first != second => Error::new(
                second.span(),
                format!(
                    "the choice `{}` holds one case, and already has `{first}`",
                    field.name
                ),
            ),
            _ => Error::new(
                field.name.span(),
                format!("`{}` is given twice", field.name),
            ),
        });
    }
    Ok(())
}

/// Which macro is expanded.
#[derive(Clone, Copy)]
pub enum Mode {
    Tree,
    TryTree,
}

/// Where a value stands in the macro.
struct Site {
    mode: Mode,
    /// The names of the fields that lead there, for an error at run time.
    fields: Vec<String>,
}

pub fn expand(input: TokenStream, mode: Mode) -> Result<TokenStream> {
    let parse = |input: ParseStream<'_>| Ok((input.parse::<syn::Path>()?, input.parse::<Value>()?));
    let (ty, value) = parse.parse2(input)?;
    let site = Site {
        mode,
        fields: Vec::new(),
    };
    let built = build(&value, &quote!(::core::marker::PhantomData::<#ty>), &site);
    Ok(match mode {
        Mode::Tree => built,
        // A labelled block, unlike a closure, leaves a `?` in the user's expressions its meaning.
        Mode::TryTree => {
            let label = label();
            quote!({
                #[allow(unused_labels)]
                let result = #label: { ::core::result::Result::<_, ::yang_runtime::ValueError>::Ok(#built) };
                result
            })
        }
    })
}

fn label() -> syn::Lifetime {
    syn::Lifetime::new("'tree", Span::mixed_site())
}

/// A statement that puts the value of `expr` in `place`, which is a `&mut`.
fn put(place: &Ident, expr: &Expr, site: &Site) -> TokenStream {
    // With the very span of the expression, an error in its type points there.
    let value = Ident::new("__value", expr.span());
    let put = |mode| {
        quote_spanned! {expr.span()=>
            ::yang_runtime::__private::offer(::yang_runtime::__private::#mode, &*#place, &#value).put(#place, #value)
        }
    };
    let action = match site.mode {
        Mode::Tree => put(quote!(Converting)),
        Mode::TryTree => {
            let put = put(quote!(Checking));
            let field = site.fields.join(".");
            let label = label();
            let error = local("error", expr.span());
            quote!(if let ::core::result::Result::Err(#error) = ::yang_runtime::__private::Outcome::at(#put, #field) {
                break #label ::core::result::Result::Err(#error);
            })
        }
    };
    // A `match`, unlike a `let`, keeps the temporaries of the expression alive. The tuple lets
    // the expression be a struct literal.
    quote!(match (#expr,) { (#value,) => #action, };)
}

/// A variable of the expansion, which no expression of the user's can see.
fn local(name: &str, at: Span) -> Ident {
    Ident::new(name, Span::mixed_site().located_at(at))
}

/// An expression for `value`. `ty` is a `PhantomData` of its type.
fn build(value: &Value, ty: &TokenStream, site: &Site) -> TokenStream {
    match value {
        Value::Expression(expr) => {
            let [slot, place] = ["slot", "place"].map(|word| local(word, expr.span()));
            let put = put(&place, expr, site);
            quote!({
                let mut #slot = ::yang_runtime::__private::Slot::new(#ty);
                let #place = &mut #slot;
                #put
                #slot.into_value()
            })
        }
        Value::Literal(literal) => {
            quote_spanned!(literal.span()=> ::yang_runtime::__private::typed(#ty, ::yang_runtime::lit!(#literal)))
        }
        Value::Entries(entries, span) => {
            let list = local("list", *span);
            let entry_type = local("entry_type", *span);
            let entries = entries
                .iter()
                .map(|entry| build(entry, &quote!(#entry_type), site));
            quote_spanned! {*span=> {
                #[allow(unused)]
                let (mut #list, #entry_type) = ::yang_runtime::__private::collection(#ty);
                #(::yang_runtime::__private::Collection::add(&mut #list, #entries);)*
                #list
            }}
        }
        Value::Fields(fields, span) => {
            let object = local("object", *span);
            let given = fields.iter().map(|field| field.name.to_string());
            let assignments = fields.iter().map(|field| assign(&object, field, site));
            let repeat = refuse_repeats(fields).err().map(Error::into_compile_error);
            quote_spanned! {*span=> {
                #repeat
                #[allow(unused_mut)]
                let mut #object = ::yang_runtime::__checked!(
                    Complete: Build,
                    ::yang_runtime::__private::Complete::check(&[#(#given),*])
                ).start(#ty);
                #(#assignments)*
                ::yang_runtime::__private::finish(#object)
            }}
        }
    }
}

fn assign(object: &Ident, Field { name, case, value }: &Field, above: &Site) -> TokenStream {
    let [place, ty, variant, made] =
        ["place", "ty", "variant", "made"].map(|word| local(word, name.span()));
    let site = Site {
        mode: above.mode,
        fields: above
            .fields
            .iter()
            .cloned()
            .chain([name].into_iter().chain(case).map(Ident::to_string))
            .collect(),
    };
    if let (None, Value::Expression(expr)) = (case, value) {
        let put = put(&place, expr, &site);
        return quote_spanned!(name.span()=> let #place = &mut #object.#name; #put);
    }
    let value = match case {
        None => build(value, &quote!(#ty), &site),
        Some(case) => {
            let payload = build(
                value,
                &quote_spanned!(case.span()=> ::yang_runtime::__private::payload_of(#variant)),
                &site,
            );
            quote_spanned! {case.span()=> {
                let #variant = ::yang_runtime::__private::cases_of(#ty).#case;
                #variant(#payload)
            }}
        }
    };
    // The field is named once, so that a wrong name is one error.
    quote_spanned! {name.span()=>
        let #place = &mut #object.#name;
        let #ty = ::yang_runtime::__private::value_of(#place);
        let #made = #value;
        ::yang_runtime::__private::Place::put(#place, #made);
    }
}
