//! Generates bindings from the corpus.

use corpus_files::path;
use yang_build::{Config, Error};

#[path = "../../support/build/selections.rs"]
mod selections;

fn main() -> Result<(), Error> {
    println!("cargo:rerun-if-env-changed=YANG_CORPUS");
    corpus_files::set("holo")
        .quiet(true)
        .name("holo")
        .generate()?;
    selections::generate(&corpus_files::set("holo"), "holo", 0..8)?;

    let ietf = Config::new()
        .search_dir(path("modules/ietf"))
        .search_dir(path("../conformance/modules"));
    let lab = ["lab", "lab-ext", "lab-types"]
        .into_iter()
        .fold(ietf.clone(), |config, name| {
            config
                .module(name)
                .sid_file(path(&format!("../conformance/modules/{name}.sid")))
        });
    lab.name("lab").generate()?;
    ietf.clone()
        .module("ietf-system")
        .sid_file(path("sid/ietf-system.sid"))
        .name("system")
        .generate()?;
    ietf.clone()
        .module("ietf-interfaces@2014-05-08")
        .module("iana-if-type")
        .module("ex-vlan")
        .name("appendix")
        .generate()?;
    ietf.module("ietf-interfaces")
        .module("ietf-ip")
        .module("iana-if-type")
        .features("ietf-interfaces", ["if-mib"])
        .generate()
}
