//! A value whose type several nodes share is never written under the name of the wrong one.

use yang_runtime::prelude::*;
use yang_runtime::{Encoder, Envelope, Format, Message, cbor, json, xml};
use yang_test_support::{assert_fails, properties};

mod model {
    yang_runtime::include_model!("lanes");
}

use model::lanes::port::egress::drain;
use model::{Data, path};

fn data() -> Data {
    let lane = r#"{"rate":1,"queue":{"depth":2}}"#;
    let port = format!(r#"{{"ingress":{lane},"egress":{lane},"state":{{"on":true}}}}"#);
    json::from_str(&format!(r#"{{"lanes:port":{port}}}"#)).unwrap()
}

#[test]
fn an_encoding_that_names_the_node_refuses_it() {
    let port = data().port;
    let both = ["/lanes:port/ingress", "/lanes:port/egress", "typed path"];
    assert_fails(xml::to_string(&port.egress), &both);
    assert_fails(xml::to_string(&*port.egress), &both);
    assert_fails(xml::to_string(&port.egress.to_tree()), &both);
    assert_fails(xml::to_string(&port.egress.as_node()), &both);
    assert_fails(xml::to_string(&port.state), &["config", "state"]);
    let sids = properties::numbered(Data::schema());
    assert_fails(
        Encoder::new(Format::CborSid)
            .sids(sids)
            .encode(&port.egress),
        &both,
    );
}

#[test]
fn it_is_written_where_its_name_is_known_or_not_needed() {
    let data = data();
    let egress = &data.port.egress;
    assert_eq!(
        json::to_string(egress).unwrap(),
        r#"{"rate":1,"queue":{"depth":2}}"#
    );
    assert!(cbor::to_vec(egress).is_ok());
    let queue = r#"<queue xmlns="urn:example:lanes"><depth>2</depth></queue>"#;
    assert_eq!(xml::to_string(&egress.queue).unwrap(), queue);

    let expected = r#"<egress xmlns="urn:example:lanes"><rate>1</rate><queue><depth>2</depth></queue></egress>"#;
    let node = data.get(&path().port().egress().into()).unwrap().unwrap();
    assert_eq!(xml::to_string(&node).unwrap(), expected);
    let by_path = path()
        .port()
        .egress()
        .encode(&Encoder::new(Format::Xml), egress);
    assert_eq!(by_path.unwrap().value, expected.as_bytes());
    let ingress = data.get(&path().port().ingress().into()).unwrap().unwrap();
    assert!(xml::to_string(&ingress).unwrap().starts_with("<ingress "));
}

#[test]
fn an_action_needs_its_parent_where_the_envelope_names_it() {
    let encoder = Encoder::new(Format::Json);
    let written = |message: Message<drain::Input>, envelope| {
        let outcome = encoder.encode_message(&message, envelope);
        outcome.map(|outcome| String::from_utf8(outcome.value).unwrap())
    };
    let input = || drain::Input {
        delay: Some(1),
        ..Default::default()
    };
    assert_fails(
        written(Message::new(input()), Envelope::Bare),
        &["\"drain\"", "Message::on"],
    );
    let body = written(Message::new(input()), Envelope::Restconf);
    assert_eq!(body.unwrap(), r#"{"lanes:input":{"delay":1}}"#);
    let whole = written(Message::on(path().port().egress(), input()), Envelope::Bare);
    assert_eq!(
        whole.unwrap(),
        r#"{"lanes:port":{"egress":{"drain":{"delay":1}}}}"#
    );
}
