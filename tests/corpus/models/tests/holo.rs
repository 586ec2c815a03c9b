//! Bindings of published modules, on published documents.

use corpus_files::{holo_documents, path};
use corpus_models::{appendix, holo, lab, model, system};
use serde_json::Value;
use yang_runtime::{Content, Error, Generated, cbor, json, prelude::*, xml};
use yang_test_support::conformance::{assert_all, cases};

/// Whether `ours` is `theirs`, but for identities to which we add the name of the module.
fn is_same<T: Generated>(ours: &Value, theirs: &Value) -> bool {
    match (ours, theirs) {
        (Value::Object(ours), Value::Object(theirs)) => {
            ours.keys().eq(theirs.keys())
                && ours
                    .values()
                    .zip(theirs.values())
                    .all(|(a, b)| is_same::<T>(a, b))
        }
        (Value::Array(ours), Value::Array(theirs)) => {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| is_same::<T>(a, b))
        }
        (Value::String(ours), Value::String(theirs)) if ours != theirs => {
            T::schema().identity(ours).is_some() && ours.split_once(':').unwrap().1 == theirs
        }
        _ => ours == theirs,
    }
}

fn assert_round_trip<T>(name: &str, text: &str)
where
    T: Generated + PartialEq + serde::Serialize + serde::de::DeserializeOwned,
{
    let data: T = json::from_str(text).unwrap_or_else(|error| panic!("{name}: {error}"));
    let written = json::to_string(&data).unwrap();
    let values = [&written, text].map(|text| serde_json::from_str(text).unwrap());
    assert!(
        is_same::<T>(&values[0], &values[1]),
        "{name} came back as {written}"
    );
    assert!(serde_json::from_str::<T>(text).unwrap() == data, "{name}");
    assert_eq!(serde_json::to_string(&data).unwrap(), written, "{name}");
}

#[test]
fn every_holo_document_comes_back_the_same() {
    let documents = [holo_documents("config"), holo_documents("state")].concat();
    assert_eq!(documents.len(), 364);
    for (name, text) in documents {
        assert_round_trip::<holo::Data>(&name, &text);
    }
}

#[test]
fn the_appendix_of_rfc_7951_comes_back_the_same() {
    let text = std::fs::read_to_string(path("documents/rfc7951-appendix-a.json")).unwrap();
    assert_round_trip::<appendix::Data>("the appendix", &text);
}

#[test]
fn every_conformance_case_passes_through_generated_types() {
    assert_all(&cases(&path("../conformance/cases")), |case| {
        match case.option("-m") {
            Some("lab") => case.run_typed::<lab::Data>(),
            Some("ietf-system") => case.run_typed::<system::Data>(),
            _ => case.run_typed::<appendix::Data>(),
        }
    });
}

#[test]
fn a_first_program_with_ietf_interfaces() -> Result<(), Error> {
    use model::{Data, iana_if_type, ietf_interfaces::interfaces::Interface};

    let mut eth0 = Interface::new("eth0", iana_if_type::EthernetCsmacd);
    eth0.description = Some("uplink".into());
    let mut data = Data::default();
    data.interfaces.interface.insert(eth0);
    data.validate(Content::Config)?;

    let text = serde_json::to_string(&data).unwrap();
    let wanted = r#"{"ietf-interfaces:interfaces":{"interface":[{"name":"eth0","description":"uplink","type":"iana-if-type:ethernetCsmacd"}]}}"#;
    assert_eq!(text, wanted);
    assert_eq!(json::from_str::<Data>(&text)?, data);
    assert_eq!(xml::from_str::<Data>(&xml::to_string(&data)?)?, data);
    assert_eq!(cbor::from_slice::<Data>(&cbor::to_vec(&data)?)?, data);
    Ok(())
}
