//! The options of a macro, after those of its crate's manifest.

use std::path::PathBuf;

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Error, Ident, Lit, Result, Token, bracketed};
use yang_build::Config;

/// `name = value, …`, with a list as its name repeated.
#[derive(Default)]
pub struct Options(Vec<(Ident, String, Span)>);

impl Parse for Options {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut options = Vec::new();
        while !input.is_empty() {
            let name = input.call(Ident::parse_any)?;
            let values: Vec<Lit> = if input.parse::<Option<Token![=]>>()?.is_none() {
                vec![Lit::Bool(syn::LitBool::new(true, name.span()))]
            } else if input.peek(syn::token::Bracket) {
                let list;
                bracketed!(list in input);
                Punctuated::<Lit, Token![,]>::parse_terminated(&list)?
                    .into_iter()
                    .collect()
            } else {
                vec![input.parse()?]
            };
            for value in values {
                let text = match &value {
                    Lit::Str(text) => text.value(),
                    Lit::Bool(flag) => flag.value.to_string(),
                    Lit::Int(number) => number.base10_digits().to_owned(),
                    _ => {
                        return Err(Error::new(
                            value.span(),
                            "expected a string, a number, true or false",
                        ));
                    }
                };
                options.push((name.clone(), text, value.span()));
            }
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(Self(options))
    }
}

pub fn crate_dir() -> PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR")
        .unwrap_or_default()
        .into()
}

impl Options {
    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Removes an option that is the macro's own.
    pub fn take(&mut self, name: &str) -> Option<(String, Span)> {
        self.0
            .extract_if(.., |option| option.0 == name)
            .last()
            .map(|(_, text, span)| (text, span))
    }

    /// Any that is left is unknown where it stands.
    pub fn refuse_rest(&self) -> Result<()> {
        self.0.first().map_or(Ok(()), |(name, ..)| {
            Err(Error::new(
                name.span(),
                format!("there is no option {name} here"),
            ))
        })
    }

    /// The value that an error message names, which is then where that error belongs.
    pub fn span_named_in(&self, message: &str) -> Option<Span> {
        let first_line = message.lines().next()?;
        let is_named = |text: &str| {
            first_line.contains(&format!("\"{text}\""))
                || message.contains(&format!("{text}.yang:"))
        };
        self.0
            .iter()
            .find(|(_, text, _)| is_named(text))
            .map(|option| option.2)
    }

    pub fn config(&self) -> Result<Config> {
        let dir = crate_dir();
        let shared = manifest_options()?;
        let own = self
            .0
            .iter()
            .map(|(name, text, span)| (name.to_string(), text.clone(), *span));
        // `module` and `modules` are one option.
        let is_replaced = |name: &str| {
            own.clone()
                .any(|(own, ..)| own.trim_end_matches('s') == name.trim_end_matches('s'))
        };
        let mut all: Vec<_> = shared
            .into_iter()
            .filter(|(name, _)| !is_replaced(name))
            .map(|(name, text)| (name, text, Span::call_site()))
            .chain(own.clone())
            .collect();
        if !all.iter().any(|(name, ..)| name.starts_with("search_dir")) && dir.join("yang").is_dir()
        {
            all.push((
                "search_dir".to_owned(),
                "yang".to_owned(),
                Span::call_site(),
            ));
        }
        all.into_iter()
            .try_fold(Config::new(), |config, (name, text, span)| {
                config
                    .option(&name, &text, &dir)
                    .map_err(|error| Error::new(span, message(&error)))
            })
    }
}

fn manifest_options() -> Result<Vec<(String, String)>> {
    let manifest = std::fs::read_to_string(crate_dir().join("Cargo.toml")).unwrap_or_default();
    let manifest: toml::Table = manifest
        .parse()
        .map_err(|error| Error::new(Span::call_site(), format!("Cargo.toml: {error}")))?;
    let table = manifest
        .get("package")
        .and_then(|package| package.get("metadata")?.get("yang")?.as_table());
    let mut options = Vec::new();
    for (name, value) in table.into_iter().flatten() {
        for value in value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice)
        {
            let text = match value {
                toml::Value::String(text) => text.clone(),
                toml::Value::Boolean(flag) => flag.to_string(),
                toml::Value::Integer(number) => number.to_string(),
                _ => {
                    return Err(Error::new(
                        Span::call_site(),
                        format!(
                            "package.metadata.yang.{name} must be a string, a number, a boolean or a list of them"
                        ),
                    ));
                }
            };
            options.push((name.replace('-', "_"), text));
        }
    }
    Ok(options)
}

/// The compiler says "error" itself, and shows its own paths relative to the crate.
pub fn message(error: &yang_build::Error) -> String {
    let dir = format!("{}{}", crate_dir().display(), std::path::MAIN_SEPARATOR);
    let text = error.to_string();
    text.strip_prefix("error: ")
        .unwrap_or(&text)
        .replace(if dir.len() > 1 { &dir } else { "\0" }, "")
}
