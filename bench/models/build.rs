//! Generates the models that the benchmarks use.

fn main() -> Result<(), yang_build::Error> {
    println!("cargo:rerun-if-env-changed=YANG_CORPUS");
    corpus_files::set("holo")
        .quiet(true)
        .name("holo")
        .generate()?;
    yang_build::Config::new()
        .search_dir("yang")
        .module("linked")
        .name("linked")
        .generate()
}
