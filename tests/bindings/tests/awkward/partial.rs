//! Bindings in which only some subtrees are typed.

use std::sync::Arc;

use yang_runtime::prelude::*;
use yang_runtime::{Content, Decoder, Format, InstanceIdentifier, json, xml};
use yang_test_support::assert_fails;
use yang_test_support::behaviour::{arbitrary_documents, with_damaged_copies};

/// A test that each random selection from a model does what its full bindings do.
macro_rules! agrees_with_full_bindings {
    ($($model:ident)*) => {$(
        mod $model {
            use yang_test_bindings::$model::Data as Full;
            use yang_test_support::behaviour::{self, Behaviour};

            include!(concat!(env!("OUT_DIR"), "/", stringify!($model), "_selections.rs"));

            #[test]
            fn random_selections_do_what_full_bindings_do() {
                let documents = behaviour::arbitrary_documents::<Full>(0..20);
                let documents = behaviour::with_damaged_copies(&documents, 1);
                let full = Behaviour::of::<Full>(&documents);
                assert!(full.counts("decode").iter().all(|&count| count > 3));
                assert!(full.counts("validate")[1] > 3 && full.counts("set")[0] > 3);
                macro_rules! check {
                    ($data:ty) => {
                        full.assert_same(&Behaviour::of::<$data>(&documents), stringify!($data))
                    };
                }
                each_selection!(check);
            }
        }
    )*};
}

agrees_with_full_bindings!(awkward router plain);

mod model {
    yang_runtime::include_model!("partial");
}

mod vast {
    yang_runtime::include_model!("vast");
}

use model::router::interfaces::Interface;
use model::router::interfaces::interface::{Addressing, reset};
use model::router_types::Ethernet;

const DOCUMENT: &str = concat!(
    r#"{"router:interfaces":{"interface":[{"name":"eth0","type":"router-types:ethernet","#,
    r#""kind":"jumbo","@kind":{"router:owner":"ann"},"mtu":9000,"address":["192.0.2.1"],"#,
    r#""tunnel":{"ttl":5}}]},"router:filter":{"order":["b","a"],"#,
    r#""rule":[{"name":"a","port":[2,1],"on":"eth0"}]},"#,
    r#""router:system":{"login":{"banner":{"text":"hello"},"local":[null]}}}"#,
);

fn path(text: &str) -> InstanceIdentifier {
    text.parse().unwrap()
}

#[test]
fn a_change_to_a_typed_field_keeps_all_that_is_untyped() {
    let mut data: model::Data = json::from_str(DOCUMENT).unwrap();
    let eth0 = data.interfaces.interface.get_mut("eth0").unwrap();
    let Some(Addressing::Tunnel(tunnel)) = &mut eth0.addressing else {
        panic!("the document has a tunnel");
    };
    tunnel.ttl = Some(6);
    let expected = DOCUMENT.replace(r#""ttl":5"#, r#""ttl":6"#);
    assert_eq!(json::to_string(&data).unwrap(), expected);
    assert_eq!(json::to_string(&data.clone()).unwrap(), expected);
    data.validate(Content::Config).unwrap();
}

#[test]
fn untyped_data_is_checked_compared_and_found() {
    let wrong = DOCUMENT.replace("9000", "10");
    assert_fails(json::from_str::<model::Data>(&wrong), &["mtu", "68..9216"]);

    let data: model::Data = json::from_str(DOCUMENT).unwrap();
    let mtu = path("/router:interfaces/interface[name='eth0']/mtu");
    assert_eq!(data.get(&mtu).unwrap().unwrap().text().unwrap(), "9000");
    let mut changed = data.clone();
    changed.set(&mtu, "1400").unwrap();
    assert_ne!(changed, data);
    assert_eq!(data.diff(&changed).unwrap().changes()[0].target(), &mtu);
}

#[test]
fn rules_cross_between_typed_and_untyped_data() {
    // An untyped leafref looks at a typed key.
    let mut data: model::Data = json::from_str(DOCUMENT).unwrap();
    data.interfaces.interface.get_mut("eth0").unwrap().name = "eth1".into();
    assert_fails(data.validate(Content::Config), &["rule[name='a']/on"]);
    let on = path("/router:filter/rule[name='a']/on");
    data.set(&on, "eth1").unwrap();
    data.validate(Content::Config).unwrap();

    let document = r#"{"vast:owner":[{"name":"ann"}]}"#;
    let mut data: vast::Data = json::from_str(document).unwrap();
    // A typed leafref looks at an untyped list.
    data.top.b.c.d.owner = Some("bo".into());
    assert_fails(data.validate(Content::Config), &["top/b/c/d/owner"]);
    data.top.b.c.d.owner = Some("ann".into());
    data.validate(Content::Config).unwrap();
}

#[test]
fn constructors_operations_and_paths_are_those_of_full_bindings() {
    let mut data = model::Data::default();
    data.interfaces
        .interface
        .insert(Interface::new("eth0", Ethernet));
    // `new` fills the target of the key, which is untyped.
    let address = "192.0.2.1".parse().unwrap();
    data.neighbor.insert(model::router::Neighbor::new(address));
    let text = xml::to_string(&data).unwrap();
    assert!(
        text.contains("<config><address>192.0.2.1</address></config>"),
        "{text}"
    );

    let ttl = model::path().interfaces().interface("eth0").tunnel().ttl();
    assert_eq!(
        ttl.to_string(),
        "/router:interfaces/interface[name='eth0']/tunnel/ttl"
    );
    let input = reset::Input {
        delay: Some(1),
        ..Default::default()
    };
    assert_eq!(json::to_string(&input).unwrap(), r#"{"delay":1}"#);
}

#[test]
fn a_lazy_schema_does_what_one_from_the_compiler_does() {
    let root = include_str!(concat!(env!("OUT_DIR"), "/vast/mod.rs"));
    assert!(root.contains("Model::v2("));
    let compiler = yang_compiler::Compiler::new().search_dir("yang");
    let whole = Arc::new(compiler.module("vast").compile().unwrap().schema);
    let documents = with_damaged_copies(&arbitrary_documents::<vast::Data>(0..4), 2);
    let decoder = Decoder::new(Format::Json);
    let mut violations = 0;
    for document in documents {
        let typed = decoder.decode::<vast::Data>(document.as_bytes());
        let dynamic = decoder.decode_tree(&whole, document.as_bytes());
        match (typed, dynamic) {
            (Ok(typed), Ok(dynamic)) => {
                assert_eq!(
                    xml::to_string(&typed.value).unwrap(),
                    xml::to_string(&dynamic.value).unwrap()
                );
                let results = [
                    typed.value.validate(Content::All),
                    dynamic.value.validate(Content::All),
                ];
                let [typed, dynamic] =
                    results.map(|result| result.map_err(|error| error.to_string()));
                violations += usize::from(typed.is_err());
                assert_eq!(typed, dynamic);
            }
            (typed, dynamic) => assert_eq!(
                typed.unwrap_err().to_string(),
                dynamic.unwrap_err().to_string()
            ),
        }
    }
    assert!(violations > 0);
}
