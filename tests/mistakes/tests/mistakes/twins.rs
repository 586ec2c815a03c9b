//! The cases of `ui`, each with its mistake put right.

use yang_derive::{Yang, include_data, tree};
use yang_runtime::{Encode, json, lit};
use yang_test_mistakes::device::device::{Copper, Port, Settings};
use yang_test_mistakes::model::example_switch::switch::Vlan;
use yang_test_mistakes::{device, full};

#[track_caller]
fn assert_json(value: &impl Encode, expected: &str) {
    assert_eq!(json::to_string(value).unwrap(), expected);
}

#[test]
fn out_of_range() {
    assert_eq!(*Vlan::new(lit!(4094)).id, 4094);
}

#[test]
fn too_long() {
    assert_json(
        &tree!(Settings { label: "basement" }),
        r#"{"label":"basement"}"#,
    );
}

#[test]
fn pattern_mismatch() {
    assert_json(&tree!(Settings { host: "core" }), r#"{"host":"core"}"#);
}

#[test]
fn too_many_fraction_digits() {
    assert_json(&tree!(Settings { load: 0.12 }), r#"{"load":"0.12"}"#);
}

#[test]
fn bad_address() {
    assert_json(
        &tree!(Settings {
            gateway: "192.0.2.255"
        }),
        r#"{"gateway":"192.0.2.255"}"#,
    );
}

#[test]
fn unknown_enum() {
    assert_json(&tree!(Settings { duplex: "full" }), r#"{"duplex":"full"}"#);
}

#[test]
fn no_member_of_a_union() {
    assert_json(&tree!(Settings { rate: 255 }), r#"{"rate":255}"#);
}

#[test]
fn unknown_field() {
    assert_json(&tree!(Settings { mtu: 1500 }), r#"{"mtu":1500}"#);
}

#[test]
fn two_cases() {
    assert_json(&tree!(Settings { clock.offset: -2 }), r#"{"offset":-2}"#);
}

#[test]
fn unknown_case() {
    assert_json(
        &tree!(Settings { clock.server: "ntp" }),
        r#"{"server":"ntp"}"#,
    );
}

#[test]
fn expression_of_the_wrong_type() {
    assert_json(
        &tree!(Settings {
            jumbo: "yes".is_ascii()
        }),
        r#"{"jumbo":true}"#,
    );
}

#[test]
fn disabled_feature() {
    assert_json(
        &tree!(full::device::Settings { boost: 2 }),
        r#"{"boost":2}"#,
    );
}

#[test]
fn removed_by_deviation() {
    assert_json(
        &tree!(full::device::Settings { legacy: 2 }),
        r#"{"legacy":2}"#,
    );
}

#[test]
fn identity_of_the_wrong_base() {
    assert_json(
        &tree!(Port {
            id: 1,
            medium: Copper
        }),
        r#"{"id":1,"medium":"device:copper"}"#,
    );
}

#[test]
fn missing_key() {
    assert_json(
        &tree!(Port {
            medium: Copper,
            id: 1
        }),
        r#"{"id":1,"medium":"device:copper"}"#,
    );
}

#[test]
fn missing_mandatory_leaf() {
    assert_json(
        &tree!(Port {
            id: 2,
            medium: Copper
        }),
        r#"{"id":2,"medium":"device:copper"}"#,
    );
}

#[test]
fn wrong_key_type_in_a_path() {
    assert_eq!(
        device::path().port(1).medium().to_string(),
        "/device:port[id='1']/medium"
    );
}

#[test]
fn embedded_file_breaks_a_must() {
    assert_json(
        &include_data!(full::Data, "yang/jumbo.json", modules = "device"),
        r#"{"device:settings":{"mtu":9000,"jumbo":true}}"#,
    );
}

#[test]
fn embedded_file_of_another_model() {
    let data = include_data!(
        device::Data,
        "yang/jumbo.json",
        modules = ["device", "device-deviations"],
        features = "device:"
    );
    assert_eq!(data.settings.jumbo, Some(true));
}

#[test]
fn derive_field_of_the_wrong_name() {
    #[derive(Yang)]
    #[yang(path = "/device:settings")]
    struct Link {
        label: Option<String>,
    }
    assert_json(
        &Link {
            label: Some("up".into()),
        },
        r#"{"label":"up"}"#,
    );
}

#[test]
fn derive_field_of_the_wrong_type() {
    #[derive(Yang)]
    #[yang(path = "/device:settings")]
    struct Link {
        mtu: Option<u16>,
    }
    assert_json(&Link { mtu: Some(68) }, r#"{"mtu":68}"#);
}

#[test]
fn derive_field_of_a_foreign_type() {
    #[derive(Yang)]
    #[yang(path = "/device:settings")]
    struct Link {
        load: Option<yang_runtime::Decimal64<2>>,
    }
    assert_json(
        &Link {
            load: Some(lit!(0.5)),
        },
        r#"{"load":"0.5"}"#,
    );
}

#[test]
fn missing_module() {
    #[yang_derive::model(modules = ["device"])]
    mod model {}
    assert_json(&model::Data::default(), r#"{}"#);
}

#[test]
fn error_in_a_module() {
    #[yang_derive::model(modules = ["yang/device.yang"])]
    mod model {}
    assert_json(&model::Data::default(), r#"{}"#);
}

#[test]
fn unknown_option() {
    #[yang_derive::model(modules = ["device"], paths = false)]
    mod model {}
    assert_json(&model::Data::default(), r#"{}"#);
}

#[test]
fn path_of_a_model_without_paths() {
    #[yang_derive::model(modules = ["device"], paths = true)]
    mod model {}
    assert_eq!(model::path().settings().to_string(), "/device:settings");
}

#[test]
fn derive_field_with_a_conditional_default() {
    #[derive(yang_derive::Yang)]
    #[yang(path = "/device:settings")]
    struct Clock {
        offset: Option<i8>,
    }
    let clock: Clock = yang_runtime::json::from_str(r#"{"server": "ntp"}"#).unwrap();
    assert_eq!(clock.offset, None);
}
