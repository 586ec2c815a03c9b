//! What a server says about its modules.

use serde_json::json;
use yang_device::__private::Builtins;
use yang_device::Model;
use yang_runtime::{Content, Tree};

use crate::lab;

static NONE: Builtins = Builtins::new(&[]);

#[test]
fn the_library_lists_every_module_in_both_forms() {
    let deviations = r#"module lab-limits {
        namespace "urn:example:lab-limits"; prefix l; import lab-vlans { prefix v; }
        feature small;
        deviation /v:vlans/v:vlan/v:name { deviate not-supported; }
    }"#;
    let catalog = NONE
        .beside(Model::from_texts(&[lab::VLANS, deviations]).unwrap())
        .unwrap();
    let library = catalog.library(&["running"], |file| {
        Some(format!("https://device.example/{}", file.name))
    });
    let library = library.unwrap();
    library.validate(Content::All).unwrap();
    let library = lab::to_json(&library);
    let named = |modules: &serde_json::Value, name: &str| {
        modules
            .as_array()
            .unwrap()
            .iter()
            .find(|it| it["name"] == name)
            .unwrap()
            .clone()
    };

    let modules = &library["ietf-yang-library:yang-library"]["module-set"][0]["module"];
    let vlans = json!({
        "name": "lab-vlans",
        "revision": "2026-01-01",
        "namespace": "urn:example:lab-vlans",
        "location": ["https://device.example/lab-vlans"],
        "deviation": ["lab-limits"],
    });
    assert_eq!(named(modules, "lab-vlans"), vlans);
    assert_eq!(named(modules, "lab-limits")["feature"], json!(["small"]));
    assert_eq!(
        named(modules, "ietf-yang-library")["revision"],
        "2019-01-04"
    );

    let modules = &library["ietf-yang-library:modules-state"]["module"];
    assert_eq!(named(modules, "lab-limits")["revision"], "");
    assert_eq!(
        named(modules, "lab-vlans")["deviation"],
        json!([{"name": "lab-limits", "revision": ""}])
    );
}

#[test]
fn it_hands_out_only_the_texts_that_it_has() {
    let catalog = NONE.beside(lab::model()).unwrap();
    assert_eq!(catalog.text("lab-vlans", None), Some(lab::VLANS));
    assert_eq!(
        catalog.text("lab-vlans", Some("2026-01-01")),
        Some(lab::VLANS)
    );
    assert_eq!(catalog.text("lab-vlans", Some("2020-01-01")), None);
    assert_eq!(catalog.text("../lab-vlans", None), None);

    let bare = NONE.beside(lab::model().schema().clone().into()).unwrap();
    assert_eq!(bare.text("lab-vlans", None), None);
    assert_eq!(bare.content_id(), catalog.content_id());
    let fewer = NONE
        .beside(Model::from_texts(&[lab::VLANS]).unwrap())
        .unwrap();
    assert_ne!(fewer.content_id(), catalog.content_id());
}
