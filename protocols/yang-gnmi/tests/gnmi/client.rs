//! The connection as a `Device`, against our server and against scripted ones.

use std::time::Duration;

use tonic::Code;
use yang_device::{ErrorKind, Role, User, hash_password};
use yang_gnmi::proto::*;
use yang_runtime::Edit;

use crate::edits::configurations;
use crate::raw::{Answer, Scripted};
use crate::*;

fn options() -> Options {
    Options::new().model(MODEL.clone())
}

fn rename() -> Edit {
    let mut edit = Edit::new(&MODEL.empty_tree());
    edit.set(&instance("/lab:net/name"), "n").unwrap();
    edit
}

fn got(values: &[(&str, Value)]) -> Answer {
    let mut response = GetResponse::default();
    response.notification = vec![notification("/", values)];
    Answer::with(&response)
}

#[tokio::test]
async fn what_is_written_is_read_back_in_each_encoding() {
    let served = Served::new(&tree("{}")).await;
    for encoding in ["", "&encoding=json", "&encoding=proto"] {
        let connection = served.connect(encoding).await;
        for config in configurations() {
            let edit = served.config().await.diff(&config).unwrap();
            assert_eq!(connection.edit(&edit).await.unwrap().warnings, []);
            assert_eq!(served.config().await, config);
            assert_eq!(
                connection
                    .read(&Read::new(Content::Config))
                    .await
                    .unwrap()
                    .value,
                config
            );
        }
    }
}

#[tokio::test]
async fn a_path_with_nothing_at_it_is_no_error_and_has_no_default() {
    let served = Served::new(&net(r#""name": "n", "dns": ["a"]"#)).await;
    let connection = served.connect("").await;
    let hops = Read::new(Content::All).at(instance("/lab:net/hops"));
    assert_eq!(connection.read(&hops).await.unwrap().value, tree("{}"));
    let more = hops.at(instance("/lab:net/dns[.='a']"));
    assert_eq!(
        connection.read(&more).await.unwrap().value,
        net(r#""dns": ["a"]"#)
    );
}

#[tokio::test]
async fn an_error_of_our_server_keeps_its_tags_and_its_path() {
    let served = Served::new(&tree("{}")).await;
    let peer = instance("/lab:net/port[id='1']/peer");
    let mut edit = Edit::new(&MODEL.empty_tree());
    edit.set(&peer, "9").unwrap();
    let error = served.connect("").await.edit(&edit).await.unwrap_err();
    let first = &error.diagnostics()[0];
    assert_eq!(
        (error.kind(), first.tag()),
        (ErrorKind::Refused, "data-missing")
    );
    assert_eq!(
        (first.app_tag(), first.instance()),
        (Some("instance-required"), Some(&peer))
    );
}

#[tokio::test]
async fn the_model_comes_from_our_server() {
    let served = Served::new(&tree(EVERYTHING)).await;
    let url = format!("{}?tls=false", served.listener.url());
    let connection = yang_gnmi::connect(&url, &Options::new()).await.unwrap();
    let read = connection.read(&Read::new(Content::Config)).await.unwrap();
    assert_eq!(
        read.value,
        tree_of(&connection.model().await.unwrap(), EVERYTHING)
    );
}

#[tokio::test]
async fn the_modules_that_another_server_names_come_from_a_folder() {
    let device = Scripted::start(|method| {
        let mut response = CapabilityResponse::default();
        response.supported_models = vec![ModelData::default(); 2];
        response.supported_models[0].name = "urn:site:site".to_owned();
        response.supported_models[1].name = "absent".to_owned();
        match method {
            "Capabilities" => Answer::with(&response),
            _ => Answer::Status(Code::InvalidArgument),
        }
    });
    let url = device.await.url;
    let error = Connection::new(&url, &Options::new())
        .unwrap()
        .model()
        .await
        .unwrap_err();
    assert!(error.to_string().contains("folder"), "{error}");

    let dir = tempfile::tempdir().unwrap();
    let module = r#"module site { namespace "urn:site"; prefix s; revision 2020-01-01; feature f;
        leaf name { if-feature f; type string; } }"#;
    std::fs::write(dir.path().join("site.yang"), module).unwrap();
    let connection = Connection::new(&url, &Options::new().search_dir(dir.path())).unwrap();
    assert!(
        connection
            .model()
            .await
            .unwrap()
            .schema()
            .node("/site:name")
            .is_some()
    );
}

#[tokio::test]
async fn tls_checks_both_sides() {
    let dir = tempfile::tempdir().unwrap();
    let identity = |name: &str| {
        let key = rcgen::KeyPair::generate().unwrap();
        let mut parameters = rcgen::CertificateParams::new([name.to_owned()]).unwrap();
        parameters
            .distinguished_name
            .push(rcgen::DnType::CommonName, name);
        let files = ["pem", "key"].map(|extension| dir.path().join(name).with_extension(extension));
        std::fs::write(&files[0], parameters.self_signed(&key).unwrap().pem()).unwrap();
        std::fs::write(&files[1], key.serialize_pem()).unwrap();
        files
    };
    let [server, server_key] = identity("router");
    let [client, client_key] = identity("admin");
    let admin = User::new("admin", Role::ReadWrite)
        .certificate(true)
        .password_hash(hash_password("pw").unwrap());
    let builder = Service::builder(Access::Users(vec![admin]))
        .tls(&server, server_key)
        .client_ca(&client);
    let served = Served::with(&tree("{}"), builder).await;
    let connect = async |query: &str, options: Options| {
        yang_gnmi::connect(&format!("{}?{query}", served.listener.url()), &options).await
    };
    let trusting = options().ca(&server);
    let with_password = trusting.clone().user("admin").password("pw");
    let with_certificate = trusting.clone().client_certificate(&client, client_key);
    for options in [&with_password, &with_certificate] {
        let connection = connect("server-name=router", options.clone())
            .await
            .unwrap();
        drop(connection.edit(&rename()).await.unwrap());
    }
    for (query, options) in [
        ("server-name=other", with_password.clone()),
        ("server-name=router", with_password.clone().ca(&client)),
        (
            "server-name=router",
            with_certificate.clone().user("admin").password("wrong"),
        ),
        ("server-name=router", with_certificate.user("other")),
        ("server-name=router", trusting),
        ("tls=false", with_password),
    ] {
        assert_eq!(
            connect(query, options).await.unwrap_err().kind(),
            ErrorKind::Unreachable
        );
    }
}

#[tokio::test]
async fn a_write_is_sent_once_and_only_a_clear_refusal_is_one() {
    for (code, expected) in [
        (Code::InvalidArgument, ErrorKind::Refused),
        (Code::Aborted, ErrorKind::Refused),
        (Code::Unimplemented, ErrorKind::Unsupported),
        (Code::Unauthenticated, ErrorKind::Unreachable),
        (Code::Unavailable, ErrorKind::OutcomeUnknown),
        (Code::Unknown, ErrorKind::OutcomeUnknown),
        (Code::Internal, ErrorKind::OutcomeUnknown),
        (Code::Ok, ErrorKind::OutcomeUnknown),
    ] {
        let device = Scripted::start(move |method| match method {
            "Set" => Answer::Status(code),
            _ => Answer::with(&()),
        });
        let device = device.await;
        let error = Connection::new(&device.url, &options())
            .unwrap()
            .edit(&rename())
            .await
            .unwrap_err();
        assert_eq!(error.kind(), expected, "{code:?}");
        assert_eq!(
            device.requests::<SetRequest>("Set"),
            [set(&[], &[], &[("/lab:net/name", ietf(r#""n""#))])]
        );
    }
}

#[tokio::test]
async fn silence_and_nonsense_are_errors() {
    let silent = Scripted::start(|method| match method {
        "Capabilities" => Answer::with(&()),
        _ => Answer::Silence,
    });
    let connection = yang_gnmi::connect(&silent.await.url, &options())
        .await
        .unwrap();
    // The clock now jumps to the timeout as soon as nothing else can happen.
    tokio::time::pause();
    assert_eq!(
        connection.edit(&rename()).await.unwrap_err().kind(),
        ErrorKind::OutcomeUnknown
    );
    let all = Read::new(Content::All);
    assert_eq!(
        connection.read(&all).await.unwrap_err().kind(),
        ErrorKind::Unreachable
    );
    tokio::time::resume();

    let garbled = Scripted::start(|method| {
        Answer::Message(vec![0xFF; usize::from(method != "Capabilities")])
    });
    let patient = options().timeout(Duration::from_secs(60));
    let connection = Connection::new(&garbled.await.url, &patient).unwrap();
    assert_eq!(
        connection.read(&all).await.unwrap_err().kind(),
        ErrorKind::BadReply
    );
    assert_eq!(
        connection.edit(&rename()).await.unwrap_err().kind(),
        ErrorKind::OutcomeUnknown
    );
}

#[tokio::test]
async fn a_flaw_in_a_reply_needs_a_lenient_connection() {
    let device = Scripted::start(|method| match method {
        "Get" => got(&[("/all", ietf(r#"{"u64": 5}"#)), ("/odd", text("x"))]),
        _ => Answer::with(&()),
    });
    let url = device.await.url;
    let read = async |options| {
        Connection::new(&url, &options)?
            .read(&Read::new(Content::All))
            .await
    };
    assert_eq!(
        read(options()).await.unwrap_err().kind(),
        ErrorKind::BadReply
    );
    let outcome = read(options().lenient(true)).await.unwrap();
    assert_eq!(
        (outcome.value, outcome.warnings.len()),
        (tree(r#"{"lab:all": {"u64": "5"}}"#), 2)
    );
}

#[tokio::test]
async fn a_list_with_unknown_nodes_is_not_written_whole() {
    let device = Scripted::start(|method| match method {
        "Get" => got(&[(
            "/net/rule",
            ietf(r#"[{"table": "t", "seq": 1, "odd": 1}, {"table": "t", "seq": 2}]"#),
        )]),
        _ => Answer::with(&()),
    });
    let device = device.await;
    let mut edit = Edit::new(&MODEL.empty_tree());
    edit.move_to(
        &instance("/lab:net/rule[table='t'][seq='2']"),
        yang_runtime::Insert::First,
    )
    .unwrap();
    let error = Connection::new(&device.url, &options())
        .unwrap()
        .edit(&edit)
        .await
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert_eq!(device.requests::<SetRequest>("Set"), []);
}
