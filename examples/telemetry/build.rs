//! Generates the bindings of the module in `yang`.

fn main() -> Result<(), yang_build::Error> {
    yang_build::Config::new()
        .search_dir("yang")
        .module("example-interfaces")
        .generate()
}
