//! A program written against the second release, on a crate with Cargo features. The features `berth`
//! and `left` are off. Add to it, but change nothing in it.

use frozen_features::harbour::{C999, Grain, Ship, ship::Power};
use frozen_features::{Data, Notification, Operation, path};
use yang_runtime::{Content, Decoder, Dispatch, Format, cbor, json, prelude::*, xml};

const JSON: &str = concat!(
    r#"{"harbour:yard":{"l":{"k":{"j":{"slot-11":9}}}},"#,
    r#""harbour:ship":[{"name":"Tern","cargo":"harbour:grain","berth":7,"sails":3}],"#,
    r#""harbour:berth":[{"number":7,"depth":12}]}"#,
);

fn harbour() -> Data {
    json::from_str(JSON).unwrap()
}

#[test]
fn typed_and_untyped_subtrees_are_read_and_written() {
    let mut data = Data::default();
    data.yard.l.k.j.slot_11 = Some(lit!(9));
    data.ship.insert(Ship {
        berth: Some(lit!(7)),
        power: Some(Power::Sails(3)),
        ..Ship::new(lit!("Tern"), Grain)
    });
    let depth = "/harbour:berth[number='7']/depth".parse().unwrap();
    data.set(&depth, "12").unwrap();

    assert_eq!(data, harbour());
    assert_eq!(json::to_string(&data).unwrap(), JSON);
    let text = xml::to_string(&data).unwrap();
    assert_eq!(xml::from_str::<Data>(&text).unwrap(), data);
    let bytes = cbor::to_vec(&data).unwrap();
    assert_eq!(cbor::from_slice::<Data>(&bytes).unwrap(), data);
}

#[test]
fn an_untyped_subtree_keeps_its_rules() {
    assert!(json::from_str::<Data>(r#"{"harbour:berth":[{"number":41}]}"#).is_err());

    let mut data = harbour();
    data.validate(Content::Config).unwrap();
    let berth = "/harbour:berth[number='7']".parse().unwrap();
    assert!(data.remove(&berth).unwrap());
    let error = data.validate(Content::Config).unwrap_err();
    assert_eq!(error.diagnostics()[0].app_tag(), Some("instance-required"));
}

#[test]
fn identities_are_values_of_typed_paths() {
    let cargo = path().ship(lit!("Tern")).cargo();
    let mut data = harbour();
    assert_eq!(cargo.get(&data).unwrap().unwrap(), Grain);
    data.ship.get_mut("Tern").unwrap().cargo = Some(C999.into());
    assert!(json::to_string(&data).unwrap().contains("harbour:c999"));
}

#[test]
fn messages_are_dispatched_with_or_without_a_type() {
    let decoder = Decoder::new(Format::Json);
    let notification = |text: &[u8]| decoder.dispatch::<Notification>(text).unwrap().value;

    let Notification::Arrived(arrived) = notification(br#"{"harbour:arrived":{"ship":"Tern"}}"#)
    else {
        panic!("it is another variant");
    };
    assert_eq!(arrived.body.ship.as_deref(), Some("Tern"));

    let left = notification(br#"{"harbour:left":{"ship":"Tern"}}"#).to_message();
    assert_eq!(left.target.to_string(), "/harbour:left");

    let close = decoder.dispatch(br#"{"harbour:close":{"hours":2}}"#);
    assert!(matches!(close.unwrap().value, Operation::Close(it) if it.body.hours == Some(2)));
}
