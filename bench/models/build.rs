//! Generates the models that the benchmarks use.

fn main() -> Result<(), yang_build::Error> {
    println!("cargo:rerun-if-env-changed=YANG_CORPUS");
    corpus_files::set("holo")
        .quiet(true)
        .name("holo")
        .generate()?;
    yang_build::Config::new()
        .search_dir(corpus_files::path("modules/openconfig"))
        .module("openconfig-interfaces")
        .module("openconfig-if-ethernet")
        .quiet(true)
        .name("interfaces")
        .generate()?;
    yang_build::Config::new()
        .search_dir("yang")
        .module("linked")
        .name("linked")
        .generate()
}
