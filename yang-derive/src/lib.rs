//! Macros that make a wrong configuration a compile error.
//!
//! | Macro | What it does |
//! |---|---|
//! | [`#[model]`](macro@model) | the bindings of `yang-build`, with no build script |
//! | [`tree!`] | writes a configuration in the shape of its tree |
//! | [`try_tree!`] | the same, with numbers and text that are checked at run time |
//! | [`include_data!`] | embeds a JSON or XML file that is valid for the model |
//! | [`#[derive(Yang)]`](Yang) | reads and writes a few nodes of a large model with a struct of your own |
//!
//! A single checked value is `yang_runtime::lit!`.
//!
//! # Options
//!
//! All but `tree!` and `try_tree!` compile YANG modules. They take the options of `yang_build::Config` as
//! `name = value` or `name = [value, …]`, in the macro or, for the whole crate, in its manifest.
//! An option in a macro replaces the manifest's option of that name.
//! Files are relative to the crate, and the folder `yang` is searched unless another is named.
//!
//! ```toml
//! [package.metadata.yang]
//! search_dir = "yang"
//! modules = ["ietf-interfaces", "ietf-ip"]
//! features = ["ietf-interfaces:if-mib"]
//! ```

mod cache;
mod derive;
mod embed;
mod model;
mod options;
mod tree;

use proc_macro::TokenStream;

/// Fills a Rust module with the types that `yang-build` would generate, with no build script.
///
/// ```text
/// #[yang_derive::model(search_dir = "yang", modules = ["ietf-interfaces"])]
/// mod model {}
/// ```
///
/// A change to a module's file builds the crate again.
#[proc_macro_attribute]
pub fn model(options: TokenStream, item: TokenStream) -> TokenStream {
    model::expand(options.into(), item.into()).into()
}

/// Builds a value of a generated struct from nested braces and brackets that follow its YANG tree.
///
/// ```text
/// let data = tree!(Data {
///     net: {
///         port: [
///             { id: 1, medium: Fibre, addressing.fixed: { ip: "192.0.2.1" } },
///             { id: next_id, tags: ["spare"], addressing.dhcp: Empty },
///         ],
///     },
/// });
/// ```
///
/// Braces are a container, list entry or case, brackets a list or leaf-list, and `choice.case` a
/// case. A literal is checked as by `lit!`; anything else is a Rust expression of the field's type,
/// an `Option` of that for a field that may be absent, or any iterator for a list.
/// Keys and mandatory fields must be there. It needs no YANG files.
#[proc_macro]
pub fn tree(input: TokenStream) -> TokenStream {
    tree::expand(input.into(), tree::Mode::Tree)
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// Builds a value of a generated struct as [`tree!`] does, from values that are known only at run
/// time.
///
/// The expression for a leaf may also be any number or text, which is checked against the leaf's
/// type at run time. So the macro gives a `Result<_, ValueError>`, and the error names the field.
#[proc_macro]
pub fn try_tree(input: TokenStream) -> TokenStream {
    tree::expand(input.into(), tree::Mode::TryTree)
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// Embeds a JSON or XML file in the program, and gives it as the model's `Data`. The file is
/// decoded and validated at compile time.
///
/// ```text
/// let defaults = include_data!(model::Data, "defaults.json", modules = ["lab"]);
/// ```
///
/// The options must choose the same modules and features as the model's. The file is validated as
/// configuration, or with `content = "all"` as a whole datastore.
#[proc_macro]
pub fn include_data(input: TokenStream) -> TokenStream {
    embed::expand(input.into())
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// Lets a struct of your own read and write a few nodes of a model. Reading skips the nodes that
/// the struct does not name.
///
/// ```text
/// #[derive(Yang)]
/// #[yang(path = "/ietf-interfaces:interfaces/interface")]
/// struct Port {
///     name: String,
///     enabled: Option<bool>,
///     #[yang(path = "statistics/in-octets")]
///     received: Option<u64>,
/// }
/// ```
///
/// Give a field the name that generated code would, or a `path` of its own through containers. Its
/// type is the Rust type of its leaf, `String` for anything that is text in JSON, or another struct
/// that derives `Yang`. Wrap that in a `Vec` for a list or leaf-list. Wrap it in an `Option` if the
/// node may be absent and has no default. The struct gets `Encode`, `Decode`, `Serialize` and
/// `Deserialize`.
#[proc_macro_derive(Yang, attributes(yang))]
pub fn derive_yang(input: TokenStream) -> TokenStream {
    syn::parse(input)
        .map_or_else(syn::Error::into_compile_error, |input| {
            derive::expand(&input)
        })
        .into()
}
