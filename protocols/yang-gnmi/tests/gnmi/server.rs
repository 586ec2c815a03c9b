//! Capabilities, Get, Set, logins and limits, as any client sees them.

use std::time::Duration;

use tonic::Code;
use yang_device::{Limits, Role, User, hash_password};
use yang_gnmi::proto::*;

use crate::*;

const PORTS: &str = r#""name": "n", "port": [{"id": "1", "mtu": 99, "vendor:colour": "red"}, {"id": "2", "mtu": 98}]"#;

fn get(at: &str, encoding: Encoding) -> GetRequest {
    let mut request = GetRequest::default();
    request.path = vec![path(at)];
    request.set_encoding(encoding);
    request
}

async fn got(client: &mut raw::Client, request: &GetRequest) -> Vec<Update> {
    let response: GetResponse = client.call("Get", request).await.unwrap();
    let [notification] = response.notification.try_into().unwrap();
    assert!(notification.timestamp > 0);
    notification.update
}

#[tokio::test]
async fn capabilities_name_the_modules_and_encodings() {
    let served = Served::new(&tree("{}")).await;
    let response: CapabilityResponse = served.raw().await.call("Capabilities", &()).await.unwrap();
    let mut names: Vec<_> = response
        .supported_models
        .iter()
        .map(|it| &*it.name)
        .collect();
    names.sort_unstable();
    assert_eq!(names, ["kinds", "lab", "openconfig-lab", "vendor"]);
    assert_eq!(
        (&*response.gnmi_version, response.supported_encodings),
        ("0.10.0", vec![0, 4, 2])
    );
}

#[tokio::test]
async fn get_gives_each_match_in_the_encoding_asked_for() {
    let served = Served::new(&net(PORTS)).await;
    let mut client = served.raw().await;
    let mtus = [
        ("/net/port[id=1]/mtu", Value::UintVal(99)),
        ("/net/port[id=2]/mtu", Value::UintVal(98)),
    ];
    for (at, encoding, expected) in [
        (
            "/net/port[id=2]",
            Encoding::Json,
            &[("/net/port[id=2]", json(r#"{"id":"2","mtu":98}"#))][..],
        ),
        (
            "/lab:net/port[id=2]",
            Encoding::JsonIetf,
            &[(
                "/lab:net/port[id=2]",
                ietf(r#"{"lab:id":"2","lab:mtu":98}"#),
            )],
        ),
        (
            "/net/port[id=2]",
            Encoding::Proto,
            &[("/net/port[id=2]/id", text("2")), mtus[1].clone()],
        ),
        (
            "/net/name",
            Encoding::JsonIetf,
            &[("/net/name", ietf(r#""n""#))],
        ),
        ("/net/hops", Encoding::Json, &[("/net/hops", json("64"))]),
        ("/net/port[id=*]/mtu", Encoding::Proto, &mtus),
        ("/net/port/mtu", Encoding::Proto, &mtus),
        ("/net/*/mtu", Encoding::Proto, &mtus),
        ("/.../mtu", Encoding::Proto, &mtus),
        (
            "/net/port[id=2]/...",
            Encoding::Json,
            &[("/net/port[id=2]", json(r#"{"id":"2","mtu":98}"#))],
        ),
    ] {
        assert_eq!(
            got(&mut client, &get(at, encoding)).await,
            updates(expected),
            "{at}"
        );
    }
}

#[tokio::test]
async fn get_filters_by_type_and_by_model() {
    let served = Served::new(&net(PORTS)).await;
    served
        .store
        .set_state(&net(r#""port": [{"id": "1", "counters": {"in": "5"}}]"#))
        .unwrap();
    let mut client = served.raw().await;
    let mut request = get("/net/port[id=1]", Encoding::Json);
    let port = |value| updates(&[("/net/port[id=1]", json(value))]);
    request.set_type(DataType::State);
    assert_eq!(
        got(&mut client, &request).await,
        port(r#"{"id":"1","counters":{"in":"5"}}"#)
    );
    request.set_type(DataType::Config);
    assert_eq!(
        got(&mut client, &request).await,
        port(r#"{"id":"1","mtu":99,"vendor:colour":"red"}"#)
    );
    request.use_models = vec![ModelData::default()];
    request.use_models[0].name = "lab".to_owned();
    assert_eq!(
        got(&mut client, &request).await,
        port(r#"{"id":"1","mtu":99}"#)
    );
}

#[tokio::test]
async fn get_has_the_codes_of_the_specification() {
    let served = Served::new(&net(PORTS)).await;
    let mut client = served.raw().await;
    for (at, encoding, expected) in [
        ("/net/port[id=9]", Encoding::Json, Code::NotFound),
        ("/net/odd", Encoding::Json, Code::Unimplemented),
        ("/net/port[id=*]/odd", Encoding::Json, Code::Unimplemented),
        ("/net/port[odd=1]", Encoding::Json, Code::InvalidArgument),
        (
            "/net/rule[seq=x][table=t]",
            Encoding::Json,
            Code::InvalidArgument,
        ),
        (&"/...".repeat(65), Encoding::Json, Code::InvalidArgument),
        ("/net", Encoding::Ascii, Code::Unimplemented),
    ] {
        assert_eq!(
            client.code("Get", &get(at, encoding)).await,
            expected,
            "{at}"
        );
    }
    let mut many = get("/net", Encoding::Json);
    many.path = vec![path("/net"); 1025];
    assert_eq!(client.code("Get", &many).await, Code::InvalidArgument);
    assert_eq!(client.code("Other", &()).await, Code::Unimplemented);
    let garbled = client.start("Get", &[0xFF]).await.next::<()>().await;
    assert_eq!(garbled.unwrap_err().code(), Code::InvalidArgument);
}

#[tokio::test]
async fn set_answers_for_each_change_in_order() {
    let served = Served::new(&net(PORTS)).await;
    let mut request = set(
        &["/port[id=*]/mtu"],
        &[("/port[id=1]", ietf(r#"{"mtu": 70}"#))],
        &[("/name", ietf("core 1"))],
    );
    request.prefix = Some(path("/net"));
    request.prefix.as_mut().unwrap().target = "label".to_owned();
    let response: SetResponse = served.raw().await.call("Set", &request).await.unwrap();
    let result = |it: &UpdateResult| format!("{:?} {}", it.op(), it.path.as_ref().unwrap());
    let results: Vec<_> = response.response.iter().map(result).collect();
    assert_eq!(
        results,
        [
            "Delete /port[id=*]/mtu",
            "Replace /port[id=1]",
            "Update /name"
        ]
    );
    assert_eq!(response.prefix, request.prefix);
    assert_eq!(
        served.config().await,
        net(r#""name": "core 1", "port": [{"id": "1", "mtu": 70}, {"id": "2"}]"#)
    );
}

#[tokio::test]
async fn a_set_that_fails_changes_nothing() {
    let served = Served::new(&net(PORTS)).await;
    let mut client = served.raw().await;
    for (at, value, expected) in [
        ("/net/odd", text("x"), Code::NotFound),
        ("/net", ietf(r#"{"odd": 1}"#), Code::InvalidArgument),
        (
            "/net/port[id=1]/mtu",
            Value::UintVal(1),
            Code::InvalidArgument,
        ),
        ("/net/port[id=1]/peer", text("9"), Code::InvalidArgument),
        (
            "/net/port[id=1]/counters/in",
            Value::UintVal(1),
            Code::InvalidArgument,
        ),
        (
            "/net/name",
            Value::ProtoBytes(Vec::new()),
            Code::Unimplemented,
        ),
    ] {
        let request = set(&["/net/name"], &[], &[(at, value)]);
        assert_eq!(client.code("Set", &request).await, expected, "{at}");
    }
    let mut confirmed = set(&["/net/name"], &[], &[]);
    confirmed.extension = vec![Extension::default()];
    assert_eq!(client.code("Set", &confirmed).await, Code::Unimplemented);
    assert_eq!(served.config().await, net(PORTS));
}

#[tokio::test]
async fn the_target_chooses_a_named_device() {
    let builder =
        Service::builder(Access::Anyone).named_device("edge", Datastore::new(MODEL.clone()));
    let served = Served::with(&net(PORTS), builder).await;
    let edge = served.connect("&target=edge").await;
    let wanted = net(r#""name": "edge""#);
    drop(edge.edit(&tree("{}").diff(&wanted).unwrap()).await.unwrap());
    let all = Read::new(Content::All);
    assert_eq!(edge.read(&all).await.unwrap().value, wanted);
    assert_eq!(served.config().await, net(PORTS));
    let error = served
        .connect("&target=other")
        .await
        .read(&all)
        .await
        .unwrap_err();
    assert!(
        error.to_string().contains(r#"no target "other""#),
        "{error}"
    );
}

#[tokio::test]
async fn users_need_their_password_and_keep_their_role() {
    let reader = User::new("ro", Role::ReadOnly).password_hash(hash_password("sésame").unwrap());
    let builder = Service::builder(Access::Users(vec![reader]));
    let service = builder
        .device(Datastore::new(MODEL.clone()))
        .build()
        .unwrap();
    let error = yang_gnmi::listen("gnmi://127.0.0.1:0", &service)
        .await
        .unwrap_err();
    assert!(error.to_string().contains("certificate"), "{error}");

    let listener = yang_gnmi::listen("gnmi://127.0.0.1:0?tls=false", &service)
        .await
        .unwrap();
    let mut client = raw::Client::connect(listener.local_addr()).await;
    for method in ["Capabilities", "Get", "Set", "Subscribe"] {
        assert_eq!(client.code(method, &()).await, Code::Unauthenticated);
    }
    client.metadata.insert("username", "ro".parse().unwrap());
    assert_eq!(client.code("Get", &()).await, Code::Unauthenticated);
    client.metadata.insert("password", "wrong".parse().unwrap());
    assert_eq!(client.code("Get", &()).await, Code::Unauthenticated);
    client
        .metadata
        .insert("password", "sésame".as_bytes().try_into().unwrap());
    assert_eq!(client.code("Get", &()).await, Code::Ok);
    assert_eq!(client.code("Set", &()).await, Code::PermissionDenied);
}

#[tokio::test]
async fn a_large_request_is_refused_and_an_idle_connection_is_closed() {
    let mut limits = Limits::default();
    limits.body_size = 100;
    let served = Served::with(&tree("{}"), Service::builder(Access::Anyone).limits(limits)).await;
    let request = set(&[], &[], &[("/net/name", text(&"x".repeat(100)))]);
    assert_eq!(
        served.raw().await.code("Set", &request).await,
        Code::ResourceExhausted
    );

    limits.idle_time = Duration::from_millis(50);
    let served = Served::with(&tree("{}"), Service::builder(Access::Anyone).limits(limits)).await;
    within_time(served.raw().await.closed()).await;
}
