//! `#[model]`.

use serde_json::json;
use yang_runtime::json;

use crate::assert_json;

/// With the options of the manifest.
#[yang_derive::model]
mod same {
    pub fn own_item() -> Data {
        Data::default()
    }
}

/// The other tests use this one too.
#[yang_derive::model(search_dirs = ["tests/macros", "../stand-ins"], modules = "values")]
pub mod values {}

#[yang_derive::model(only = "/router:filter", config_only, rename = "/router:filter=acl")]
mod tailored {}

#[yang_derive::model(typed = ["/router:filter", "/router:system/load"])]
mod partial {}

#[test]
fn it_can_type_part_of_a_model() {
    let mut data: partial::Data = json::from_str(include_str!("router.json")).unwrap();
    let mut full: same::Data = json::from_str(include_str!("router.json")).unwrap();
    data.filter.order.push("last".into());
    full.filter.order.push("last".into());
    assert_json(&data, serde_json::to_value(&full).unwrap());
}

#[test]
fn it_gives_the_model_of_a_build_script() {
    assert_eq!(
        same::Data::__FINGERPRINT,
        yang_test_bindings::router::Data::__FINGERPRINT
    );
    assert_eq!(same::own_item(), same::Data::default());
    let data: same::Data = json::from_str(include_str!("router.json")).unwrap();
    assert_eq!(
        data.interfaces.interface.get("eth0").unwrap().qos.weight,
        Some(3)
    );
}

#[test]
fn its_own_options_join_the_manifests() {
    let mut data = tailored::Data::default();
    data.acl.order.push("first".into());
    assert_json(&data, json!({"router:filter": {"order": ["first"]}}));
    assert!(json::from_str::<tailored::Data>(r#"{"router:system":{}}"#).is_err());
}

#[test]
fn its_own_modules_replace_the_manifests() {
    assert!(json::from_str::<values::Data>(r#"{"router:system":{}}"#).is_err());
}
