//! Generates the models that the tests use.

use yang_build::{Config, Error};

fn main() -> Result<(), Error> {
    let base = Config::new().search_dir("yang").search_dir("../stand-ins");
    let lab = ["lab", "lab-ext", "lab-types"]
        .into_iter()
        .fold(base.clone(), |config, name| {
            config
                .module(name)
                .sid_file(format!("../conformance/modules/{name}.sid"))
        });
    lab.search_dir("../conformance/modules")
        .name("lab")
        .generate()?;
    base.clone()
        .module("awkward")
        .module("awkward-ext")
        .name("awkward")
        .quiet(true)
        .generate()?;

    let router = base.module("router").module("router-qos");
    router.clone().name("router").generate()?;
    router
        .clone()
        .plain_mandatory(true)
        .name("plain")
        .generate()?;
    router
        .features("router", [])
        .only("/router:interfaces")
        .exclude("/router:interfaces/interface/kind")
        .config_only(true)
        .paths(false)
        .extern_module("router-types", "crate::router")
        .rename("/router:interfaces/interface/mtu", "max-frame")
        .attribute("/router:interfaces/interface", "#[doc(alias = \"port\")]")
        .derive("router:label", "Default")
        .name("tailored")
        .generate()
}
