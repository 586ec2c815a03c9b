//! Bindings of the constructs that break generators, and the options that shape bindings.

use serde_json::json;
use yang_runtime::prelude::*;
use yang_runtime::{Binary, Empty, json};
use yang_test_bindings::awkward::awkward::{self, names, references};
use yang_test_bindings::awkward::{Data, awkward_base};
use yang_test_bindings::{lab, plain, router, tailored};
use yang_test_support::{assert_fails, properties};

fn as_json(data: &impl serde::Serialize) -> serde_json::Value {
    serde_json::to_value(data).unwrap()
}

#[test]
fn nodes_of_one_name_from_two_modules_stay_apart() {
    let mut data = Data::default();
    data.names.type_ = Some("own".into());
    data.names.awkward_ext_type = Some(7);
    data.awkward_std.core.u8 = Some(1);
    data.awkward_ext_std.other = Some("x".into());
    let expected = json!({
        "awkward:std": {"core": {"u8": 1}},
        "awkward:names": {"type": "own", "awkward-ext:type": 7},
        "awkward-ext:std": {"other": "x"},
    });
    assert_eq!(as_json(&data), expected);
}

#[test]
fn names_that_differ_in_punctuation_or_case_keep_their_values() {
    use names::Signs::*;
    let signs = [
        Plus, Minus, Up, UpperUp, CapitalUp, N1Dot0, N1_0, N10, StarSlash,
    ];
    assert_eq!(
        signs.map(|sign| sign.to_string()),
        ["+", "-", "up", "UP", "Up", "1.0", "1-0", "10", "*/"]
    );
    assert_eq!(
        QuoteCompileErrorBangQuoteInjected.to_string(),
        "\"), compile_error!(\"injected"
    );

    let data: Data = json::from_str(r#"{"awkward:names": {"a.b": "y", "a_b": "z"}}"#).unwrap();
    let found = (
        data.names.a_b,
        data.names.a_dot_b,
        data.names.a_underscore_b,
    );
    assert_eq!(
        found,
        (None, Some(names::ADotB::Y), Some(names::AUnderscoreB::Z))
    );
}

#[test]
fn getters_give_defaults_and_hide_no_method() {
    let data = Data::default();
    assert_eq!(
        (data.awkward_std.core.u8(), data.awkward_std.core.str()),
        (16, -8)
    );
    assert_eq!(
        (
            data.names.new_(),
            data.names.validate_(),
            data.names.type_()
        ),
        (1, false, "\"quoted\"\n")
    );
    assert_eq!(data.prelude.result(), awkward::prelude::Result::Error);
    assert_eq!(data.uses.left.colour(), awkward_base::Red);
    assert_eq!(names::Vec::new("k").from(), ["a", "b"]);
}

#[test]
fn leafrefs_have_the_type_of_their_target() {
    let mut data = Data::default();
    data.references.slot = Some(3u8);
    data.references.first = Some(references::outer::one::inner::Inside::Out);
    data.references.either = Some(references::Either::Id(4));
    data.references.both = Some(awkward::RedSquare.into());
    let expected = json!({"slot": 3, "first": "out", "either": 4, "both": "awkward:red-square"});
    assert_eq!(as_json(&data)["awkward:references"], expected);
    let one_base = r#"{"awkward:references": {"both": "awkward-base:red"}}"#;
    assert_fails(
        json::from_str::<Data>(one_base),
        &["/awkward:references/both", "shape"],
    );
}

#[test]
fn equal_uses_share_a_type_and_amended_ones_do_not() {
    let mut uses = awkward::Uses::default();
    uses.left.coat.layers = Some(5);
    uses.right.coat = uses.left.coat.clone();
    uses.thick.coat.primer = Some(true);
    assert_eq!(
        (uses.right.coat.layers, uses.thick.coat.layers()),
        (Some(5), 2)
    );
}

#[test]
fn containers_with_one_use_share_a_type_and_keep_their_names() {
    let mut uses = awkward::Uses::default();
    assert_eq!(
        (uses.right.coat.layers, uses.right.is_present()),
        (None, false)
    );
    uses.left.coat.layers = Some(5);
    uses.right = std::mem::take(&mut uses.left);
    assert_eq!(as_json(&uses), json!({"right": {"coat": {"layers": 5}}}));
}

#[test]
fn binary_and_empty_values_are_keys() {
    let mut data = Data::default();
    for bytes in [vec![1], vec![2], vec![1]] {
        data.keys
            .insert(awkward::Keys::new(Binary::from(bytes), Empty));
    }
    let expected = json!([{"blob": "AQ==", "mark": [null]}, {"blob": "Ag==", "mark": [null]}]);
    assert_eq!(as_json(&data)["awkward:keys"], expected);
}

#[test]
fn a_long_repeat_and_the_last_bit_are_exact() {
    let parses = |count| "é".repeat(count).parse::<awkward::keys::Long>().is_ok();
    assert_eq!([1983, 1984].map(parses), [true, false]);
    assert_eq!(
        (awkward::Vec::LAST | awkward::Vec::SELF).to_string(),
        "self last"
    );
}

#[test]
fn options_shape_the_bindings() {
    use tailored::router::interfaces::Interface;
    // `extern_module` makes these the identity and the typedef of another model.
    let mut entry = Interface::new("eth0", router::router_types::Ethernet);
    entry.duplex = Some(router::router_types::Duplex::Half);
    entry.max_frame = Some(1400.try_into().unwrap());
    let mut data = tailored::Data::default();
    data.interfaces.interface.insert(entry);
    let expected =
        json!([{"name": "eth0", "type": "router-types:ethernet", "mtu": 1400, "duplex": "half"}]);
    assert_eq!(as_json(&data)["router:interfaces"]["interface"], expected);
    assert_eq!(tailored::router::Label::default().to_string(), "");

    for gone in [
        "/router:system",
        "/router:interfaces/interface/kind",
        "/router:interfaces/interface/counters",
    ] {
        assert!(
            tailored::Data::schema().node(gone).is_none()
                && router::Data::schema().node(gone).is_some()
        );
    }
}

#[test]
fn plain_mandatory_fields_must_be_in_the_data() {
    let entry = plain::router::interfaces::Interface::new("eth0", plain::router_types::Loopback);
    assert_eq!(entry.type_, plain::router_types::Loopback);
    let filtered = r#"{"router:interfaces": {"interface": [{"name": "eth0"}]}}"#;
    assert_fails(json::from_str::<plain::Data>(filtered), &["type"]);
    json::from_str::<router::Data>(filtered).unwrap();
}

#[test]
fn arbitrary_data_survives_every_encoding() {
    properties::survives_every_encoding::<Data>(0..30);
    properties::survives_every_encoding::<lab::Data>(0..30);
    properties::survives_every_encoding::<router::Data>(0..30);
}

/// A module with the name of the function that starts a typed path.
#[yang_derive::model(search_dirs = ["yang", "../stand-ins"], modules = "path", extern_module = "router-types=::yang_test_bindings::router")]
mod named_path {}

#[test]
fn a_module_may_be_called_path() {
    assert_eq!(named_path::path().top().to_string(), "/path:top");
    assert_eq!(as_json(&named_path::path::Top::default()), json!({}));
}

#[test]
fn an_identity_of_a_later_model_is_not_valid_in_the_earlier_one() {
    let mut data = router::Data::default();
    data.interfaces
        .interface
        .insert(router::router::interfaces::Interface::new(
            "a",
            named_path::path::Zigzag,
        ));
    assert_fails(
        data.validate(yang_runtime::Content::Config),
        &["path:zigzag", "no loaded module has it"],
    );
}

mod identities;
mod partial;
mod shared_types;
