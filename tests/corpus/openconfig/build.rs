//! Generates the bindings of all of OpenConfig.

fn main() -> Result<(), yang_build::Error> {
    println!("cargo:rerun-if-env-changed=YANG_CORPUS");
    corpus_files::set("openconfig").generate()
}
