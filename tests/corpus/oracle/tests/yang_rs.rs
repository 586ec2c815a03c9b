//! The feature `yang-rs` of the runtime.

use corpus_models::holo::Data;
use corpus_oracle::context;
use yang_runtime::yang_rs::{from_data_tree, to_data_tree};
use yang_runtime::{json, lit};
use yang_test_support::assert_fails;
use yang5::data::{Data as _, DataTree, DataValidationFlags};

const INTERFACE: &str = r#"{"ietf-interfaces:interfaces":{"interface":[
    {"name":"eth0","type":"iana-if-type:ethernetCsmacd","enabled":true}]}}"#;

/// libyang sorts lists, so the first trip may reorder them.
fn sorted(mut value: serde_json::Value) -> serde_json::Value {
    match &mut value {
        serde_json::Value::Array(items) => {
            items
                .iter_mut()
                .for_each(|item| *item = sorted(item.take()));
            items.sort_by_cached_key(ToString::to_string);
        }
        serde_json::Value::Object(members) => {
            members
                .values_mut()
                .for_each(|member| *member = sorted(member.take()));
        }
        _ => {}
    }
    value
}

#[test]
fn configurations_come_back_without_the_defaults_of_libyang() {
    let context = context("holo");
    let documents = corpus_files::holo_documents("config");
    assert!(!documents.is_empty());
    for (name, text) in documents {
        let data: Data = json::from_str(&text).unwrap();
        let mut tree = to_data_tree(&data, &context).unwrap();
        tree.validate(DataValidationFlags::NO_STATE).unwrap();
        let back: Data = from_data_tree(&tree).unwrap();
        let [back, data] = [back, data].map(|data| sorted(serde_json::to_value(data).unwrap()));
        assert_eq!(back, data, "{name}");
    }
}

#[test]
fn a_change_in_libyang_shows_in_the_types() {
    let context = context("holo");
    let mut tree = to_data_tree(&json::from_str::<Data>(INTERFACE).unwrap(), &context).unwrap();
    let path = "/ietf-interfaces:interfaces/interface[name='eth0']/description";
    tree.new_path(path, Some("uplink"), false).unwrap();
    assert!(tree.find_path(path).is_ok());
    let data: Data = from_data_tree(&tree).unwrap();
    let eth0 = data.interfaces.interface.get("eth0").unwrap();
    assert_eq!(
        (&eth0.description, eth0.enabled),
        (&Some(lit!("uplink")), Some(true))
    );
}

#[test]
fn a_tree_with_nothing_set_is_empty() {
    let context = context("holo");
    let mut only_defaults = to_data_tree(&Data::default(), &context).unwrap();
    only_defaults
        .validate(DataValidationFlags::NO_STATE)
        .unwrap();
    let mut one_container = DataTree::new(&context);
    one_container
        .new_path("/ietf-interfaces:interfaces", None, false)
        .unwrap();
    for tree in [DataTree::new(&context), only_defaults, one_container] {
        assert_eq!(from_data_tree::<Data>(&tree).unwrap(), Data::default());
    }
}

#[test]
fn a_module_that_one_side_lacks_is_an_error() {
    let context = context("holo");
    let data = json::from_str::<Data>(INTERFACE).unwrap();
    let tree = to_data_tree(&data, &context).unwrap();
    assert_fails(
        from_data_tree::<corpus_models::system::Data>(&tree),
        &["ietf-interfaces"],
    );
    let bare = yang5::context::Context::new(yang5::context::ContextFlags::NO_YANGLIBRARY).unwrap();
    assert_fails(to_data_tree(&data, &bare), &["libyang", "ietf-interfaces"]);
}
