//! A program written against the first release. Add to it, but change nothing in it.

use frozen_model::depot::depot::crate_::{Dropped, Weigh, weigh};
use frozen_model::depot::{Count, Flooded, Lock, Manifest, Receipt, count, depot::Crate};
use frozen_model::depot_types::{Code, Glass, Marks, Shelf, State, Timber};
use frozen_model::{Data, depot_annex::Steel, path};
use yang_derive::tree;
use yang_runtime::{Action, Notification, Rpc};
use yang_runtime::{
    Content, Empty, Encoder, Envelope, Format, Message, cbor, json, prelude::*, xml,
};

const JSON: &str = include_str!("../documents/depot.json");
const XML: &str = include_str!("../documents/depot.xml");
const CBOR: &[u8] = include_bytes!("../documents/depot.cbor");
const CBOR_WITH_SIDS: &[u8] = include_bytes!("../documents/depot-sid.cbor");

fn depot() -> Data {
    tree!(Data {
        depot: {
            state: "shut",
            favourite: path().depot().crate_(lit!(1), lit!("A1")).weight().into(),
            hours: { opens: 6 },
            terminal: {
                address: "fe80::1%eth0",
                group: "224.0.0.5",
                gateway: "2001:db8::1",
                network: "192.0.2.0/24",
                mac: "00:00:5e:00:53:01",
                id: "f81d4fae-7dec-11d0-a765-00a0c91e6bf6",
                owner: { name: "Ann & <Bo>" },
                link.wire: { socket: 4 },
            },
            crate: [
                {
                    shelf: 1,
                    code: "A1",
                    goods: Glass,
                    care: Glass,
                    weight: 612.5,
                    seal: "AAE=",
                    marks: "dry cold",
                    note: [-5, "all", true, "this way up"],
                    route.gate: "north",
                },
                { shelf: 2, code: "B2", goods: Steel, route.courier: { express: true } },
                { shelf: 2, code: "C3", goods: Timber, route.stop: ["quay"] },
                { shelf: 3, code: "C3", goods: Timber, route.abroad: { country: "NO", duty.free: Empty } },
            ],
            log: [{ at: "2026-12-20T08:00:00+01:00" }],
            depot_annex_state: "for repairs",
        },
        gate: [{ name: "north" }],
    })
}

#[test]
fn stored_documents_are_read() {
    assert_eq!(json::from_str::<Data>(JSON).unwrap(), depot());
    assert_eq!(serde_json::from_str::<Data>(JSON).unwrap(), depot());
    assert_eq!(xml::from_str::<Data>(XML).unwrap(), depot());
    assert_eq!(cbor::from_slice::<Data>(CBOR).unwrap(), depot());
    assert_eq!(cbor::from_slice::<Data>(CBOR_WITH_SIDS).unwrap(), depot());
}

#[test]
fn stored_documents_are_written() {
    let stored: serde_json::Value = serde_json::from_str(JSON).unwrap();
    assert_eq!(serde_json::to_value(depot()).unwrap(), stored);
    assert!(
        xml::to_string_pretty(&depot())
            .unwrap()
            .lines()
            .eq(XML.lines())
    );
    assert_eq!(cbor::to_vec(&depot()).unwrap(), CBOR);
    assert_eq!(cbor::to_vec_with_sids(&depot()).unwrap(), CBOR_WITH_SIDS);
}

#[test]
fn stored_sid_files_are_read() {
    let files = [
        include_str!("../yang/depot.sid"),
        include_str!("../yang/depot-types.sid"),
        include_str!("../yang/depot-annex.sid"),
    ];
    let files = files.map(|text| yang_runtime::sid::SidFile::parse(text.as_bytes()).unwrap());
    let sids = yang_runtime::sid::assign(Data::schema(), &files).unwrap();
    let encoder = Encoder::new(Format::CborSid).sids(sids);
    assert_eq!(encoder.encode(&depot()).unwrap().value, CBOR_WITH_SIDS);
}

#[test]
fn values_keep_their_rules() {
    assert!(Shelf::try_from(99).is_ok() && Shelf::try_from(100).is_err());
    assert!("A1-".parse::<Code>().is_ok() && "XX".parse::<Code>().is_err());
    assert_eq!((State::Shut.value(), State::Shut.as_str()), (7, "shut"));
    assert_eq!((Marks::all() - Marks::DRY).to_string(), "cold");
    assert_eq!(Data::default().depot.state(), State::Open);
    assert_eq!(Crate::new(lit!(1), lit!("A1"), Steel).hours.opens(), 8);
}

#[test]
fn data_is_validated_compared_and_reached_by_path() {
    let mut changed = depot();
    changed.validate(Content::All).unwrap();
    changed.depot.crate_.get_mut((2, "B2")).unwrap().weight = Some(lit!(500));
    let weight = path().depot().crate_(lit!(2), lit!("B2")).weight();
    assert_eq!(weight.get(&changed).unwrap(), Some(lit!(500)));
    assert_eq!(
        weight.to_restconf().unwrap(),
        "/depot:depot/crate=2,B2/weight"
    );
    assert!(
        changed
            .validate(Content::All)
            .unwrap_err()
            .to_string()
            .contains(&weight.to_string())
    );
    assert!(
        depot()
            .diff(&changed)
            .unwrap()
            .to_string()
            .contains(&weight.to_string())
    );
}

#[test]
fn annotations_and_anydata_are_kept() {
    let text = r#"{"depot:depot":{"@":{"depot:clerk":"Ann"},"extra":{"x:y":1},"memo":"soon"}}"#;
    let data: Data = json::from_str(text).unwrap();
    assert_eq!(data.depot.meta.get("depot:clerk").unwrap(), "Ann");
    assert_eq!(json::to_string(&data).unwrap(), text);
}

#[test]
fn operations_notifications_and_structures() {
    fn rpc<T: Rpc>(input: T::Input) -> Message<T::Input> {
        Message::new(input)
    }
    fn are_of_a_crate<A: Action<Parent = Crate>, N: Notification<Parent = Crate>>() {}
    are_of_a_crate::<Weigh, Dropped>();

    let encoder = Encoder::new(Format::Json);
    let parent = path().depot().crate_(lit!(1), lit!("A1"));
    let bodies = [
        (
            encoder.encode_message(
                &rpc::<Count>(tree!(count::Input { shelf: 3 })),
                Envelope::Bare,
            ),
            r#""shelf":3"#,
        ),
        (
            encoder.encode_message(&rpc::<Lock>(Default::default()), Envelope::Bare),
            "depot:",
        ),
        (
            encoder.encode_message(
                &Message::on(parent, tree!(weigh::Input { tare: 1.5 })),
                Envelope::Bare,
            ),
            r#""tare":"1.5""#,
        ),
        (
            encoder.encode_message(&Message::new(tree!(Flooded { depth: -2 })), Envelope::Bare),
            r#"{"depot:flooded":{"depth":-2}}"#,
        ),
        (
            encoder.encode(&tree!(Receipt { receipt: { serial: "7" } })),
            r#"{"depot:receipt":{"serial":"7"}}"#,
        ),
        (
            encoder.encode(&tree!(Manifest { manifest: { code: ["A1"] } })),
            r#"{"depot:manifest":{"code":["A1"]}}"#,
        ),
    ];
    for (body, part) in bodies {
        let body = String::from_utf8(body.unwrap().value).unwrap();
        assert!(body.contains(part), "{body}");
    }
}

#[test]
fn a_second_crate_has_plain_fields_and_the_types_of_the_first() {
    let data: frozen_plain::Data = cbor::from_slice(CBOR_WITH_SIDS).unwrap();
    assert_eq!(data.depot.state, Some(State::Shut));
    assert_eq!(data.depot.crate_.get((1, "A1")).unwrap().goods, Glass);
    assert_eq!(
        data.depot.terminal.as_ref().unwrap().owner.name,
        "Ann & <Bo>"
    );
    assert_eq!(cbor::to_vec(&data).unwrap(), CBOR);
    assert!(json::from_str::<frozen_plain::Data>(r#"{"depot:depot":{"terminal":{}}}"#).is_err());
}

mod abi;
mod features;
