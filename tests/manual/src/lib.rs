//! The router model of the manual. The Rust blocks of the pages are this crate's doctests.

yang_runtime::include_model!("router");

macro_rules! pages {
    ($($name:ident = $file:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../../../docs/", $file))]
        mod $name {}
    )*};
}

pages! {
    edits = "edits.md",
    encodings = "encodings.md",
    limits = "limits.md",
    macros = "macros.md",
    mapping = "mapping.md",
    queries = "queries.md",
    run_time_schemas = "run-time-schemas.md",
    validation = "validation.md",
}
