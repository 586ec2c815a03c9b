//! Generates the models that the tests use.

use yang_build::{Config, Error};

#[path = "../support/build/selections.rs"]
mod selections;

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
    let awkward = base.clone().module("awkward").module("awkward-ext");
    awkward.clone().name("awkward").quiet(true).generate()?;
    selections::generate(&awkward, "awkward", 0..6)?;
    base.clone()
        .module("vast")
        .typed("/vast:top/b/c/d")
        .name("vast")
        .generate()?;

    many_identities()?;
    base.clone().module("lanes").name("lanes").generate()?;
    base.clone().module("tables").name("tables").generate()?;

    let router = base.module("router").module("router-qos");
    router.clone().name("router").generate()?;
    selections::generate(&router, "router", 0..3)?;
    let plain = router.clone().plain_mandatory(true);
    plain.clone().name("plain").generate()?;
    selections::generate(&plain, "plain", 4..6)?;
    router
        .clone()
        .typed("/router:interfaces/interface/tunnel")
        .typed("/router:interfaces/interface/reset")
        .typed("/router:neighbor/config/timers")
        .name("partial")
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
        .out_dir(format!("{}/elsewhere", std::env::var("OUT_DIR").unwrap()))
        .name("tailored")
        .generate()
}

/// A model with so many identities that they are aliases, and one that builds on it.
fn many_identities() -> Result<(), Error> {
    let out = std::path::PathBuf::from(std::env::var_os("OUT_DIR").unwrap());
    let write = |name: &str, body: &str| {
        let file = out.join(format!("{name}.yang"));
        let text = format!("module {name} {{ namespace urn:{name}; prefix {name}; {body} }}");
        std::fs::write(&file, text).unwrap();
        // Cargo watches the file, and would run this script again if it were new.
        let written = std::fs::File::options().write(true).open(&file).unwrap();
        written.set_modified(std::time::UNIX_EPOCH).unwrap();
        file.to_string_lossy().into_owned()
    };
    let others: String = (0..1000).map(|n| format!("identity i{n};")).collect();
    let many = write(
        "many",
        &format!(
            "identity colour; identity red {{ base colour; }} identity blue {{ base colour; }}
             list pot {{ key colour; leaf colour {{ type identityref {{ base colour; }} }} }}
             leaf lid {{ type identityref {{ base colour; }} }} {others}"
        ),
    );
    let more = write(
        "more",
        "import many { prefix m; } identity pink { base m:red; }",
    );
    let config = Config::new().module(many);
    config.clone().name("many").generate()?;
    let config = config.module(more).name("more");
    config
        .extern_module("many", "crate::identities::first")
        .generate()
}
