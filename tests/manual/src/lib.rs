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
    clients = "clients.md",
    coreconf = "coreconf.md",
    edits = "edits.md",
    encodings = "encodings.md",
    gnmi = "gnmi.md",
    limits = "limits.md",
    macros = "macros.md",
    mapping = "mapping.md",
    netconf = "netconf.md",
    queries = "queries.md",
    restconf = "restconf.md",
    run_time_schemas = "run-time-schemas.md",
    tutorial = "tutorial.md",
    validation = "validation.md",
}
