//! Generates the two models that the pages use.

use yang_build::{Config, Error};

fn main() -> Result<(), Error> {
    // A page gets this one with `include_model!()`.
    Config::new()
        .search_dir("../../examples/quick-start/yang")
        .module("example-switch")
        .generate()?;
    Config::new()
        .search_dir("../bindings/yang")
        .search_dir("../stand-ins")
        .module("router")
        .module("router-qos")
        .name("router")
        .generate()
}
