//! Subscribe as any client sees it, and the mirror.

use std::time::Duration;

use tonic::Code;
use yang_device::{Error, ErrorKind};
use yang_gnmi::proto::*;
use yang_gnmi::{Mirror, Progress};
use yang_runtime::{Edit, Outcome};

use crate::edits::configurations;
use crate::*;

const SOON: Duration = Duration::from_millis(20);

fn request(request: Request) -> SubscribeRequest {
    let mut message = SubscribeRequest::default();
    message.request = Some(request);
    message
}

fn list(mode: ListMode, at: &str, adjust: impl FnOnce(&mut Subscription)) -> SubscriptionList {
    let mut subscription = Subscription::default();
    subscription.path = Some(path(at));
    adjust(&mut subscription);
    let mut list = SubscriptionList::default();
    list.subscription = vec![subscription];
    list.set_mode(mode);
    list
}

fn on_change(at: &str) -> SubscriptionList {
    list(ListMode::Stream, at, |it| {
        it.set_mode(SubscriptionMode::OnChange)
    })
}

fn sampled(at: &str, adjust: impl FnOnce(&mut Subscription)) -> SubscriptionList {
    list(ListMode::Stream, at, |it| {
        it.set_mode(SubscriptionMode::Sample);
        adjust(it);
    })
}

async fn subscribe(client: &mut raw::Client, list: SubscriptionList) -> raw::Call {
    client
        .start(
            "Subscribe",
            &request(Request::Subscribe(list)).encode_to_vec(),
        )
        .await
}

/// The next messages, or the code that ends the call, as text.
async fn assert_next(call: &mut raw::Call, expected: &[&str]) {
    for expected in expected {
        let found = match call.next::<SubscribeResponse>().await.map(|it| it.response) {
            Ok(Some(Response::Update(sent))) => describe(&sent),
            Ok(other) => format!("{:?}", other.unwrap()),
            Err(status) => format!("{:?}", status.code()),
        };
        assert_eq!(found, *expected);
    }
}

const SYNC: &str = "SyncResponse(true)";

fn describe(sent: &Notification) -> String {
    let deletes = sent.delete.iter().map(|path| format!("-{path}"));
    let updates = sent.update.iter().map(|update| {
        let Some(Value::JsonVal(value)) = &update.val.as_ref().unwrap().value else {
            panic!("{update:?} is not JSON");
        };
        let (prefix, own) = (sent.prefix.as_ref().unwrap(), update.path.as_ref().unwrap());
        format!("{prefix}{own}={}", str::from_utf8(value).unwrap())
    });
    Vec::from_iter(deletes.chain(updates)).join(" ")
}

#[tokio::test]
async fn once_sends_the_values_and_the_defaults_and_ends() {
    let served = Served::new(&net(r#""name": "n", "port": [{"id": "1"}]"#)).await;
    let mut client = served.raw().await;
    let mut once = list(ListMode::Once, "/net", |_| {});
    let values = [
        r#"/net/name="n" /net/hops=64"#,
        r#"/net/port[id=1]/id="1""#,
        SYNC,
        "Ok",
    ];
    assert_next(&mut subscribe(&mut client, once.clone()).await, &values).await;
    once.updates_only = true;
    assert_next(&mut subscribe(&mut client, once).await, &[SYNC, "Ok"]).await;
    let absent = list(ListMode::Once, "/net/port[id=2]", |_| {});
    assert_next(&mut subscribe(&mut client, absent).await, &[SYNC, "Ok"]).await;
}

#[tokio::test]
async fn poll_sends_the_values_each_time() {
    let served = Served::new(&net(r#""name": "a""#)).await;
    let polled = list(ListMode::Poll, "/net/name", |_| {});
    let mut call = subscribe(&mut served.raw().await, polled.clone()).await;
    assert_next(&mut call, &[r#"/net/name="a""#, SYNC]).await;
    served.hold(&net(r#""name": "b""#)).await;
    for _ in 0..2 {
        call.send(&request(Request::Poll(Poll::default()))).await;
        assert_next(&mut call, &[r#"/net/name="b""#, SYNC]).await;
    }
    call.send(&request(Request::Subscribe(polled))).await;
    assert_next(&mut call, &["InvalidArgument"]).await;
}

#[tokio::test]
async fn samples_repeat_unless_they_are_suppressed() {
    let served = Served::new(&net(r#""name": "a", "hops": 1"#)).await;
    let mut client = served.raw().await;
    let all = r#"/net/name="a" /net/hops=1"#;
    assert_next(
        &mut subscribe(&mut client, sampled("/net", |_| {})).await,
        &[all, SYNC, all, all],
    )
    .await;

    let mut beating = on_change("/net");
    beating.subscription[0].heartbeat_interval = 20_000_000;
    assert_next(
        &mut subscribe(&mut client, beating).await,
        &[all, SYNC, all],
    )
    .await;

    let mut call = subscribe(
        &mut client,
        sampled("/net", |it| it.suppress_redundant = true),
    )
    .await;
    assert_next(&mut call, &[all, SYNC]).await;
    served.hold(&net(r#""name": "b", "hops": 1"#)).await;
    assert_next(&mut call, &[r#"/net/name="b""#]).await;
}

#[tokio::test]
async fn on_change_deletes_the_highest_node_that_has_gone() {
    let served = Served::new(&net(
        r#""port": [{"id": "1", "mtu": 99}, {"id": "2", "mtu": 99}]"#,
    ))
    .await;
    let mut only_changes = on_change("/net/port[id=*]/mtu");
    only_changes.updates_only = true;
    let mut call = subscribe(&mut served.raw().await, only_changes).await;
    assert_next(&mut call, &[SYNC]).await;
    served
        .hold(&net(
            r#""name": "n", "port": [{"id": "1"}, {"id": "3", "mtu": 70}]"#,
        ))
        .await;
    assert_next(
        &mut call,
        &[
            "-/net/port[id=1]/mtu -/net/port[id=2]",
            "/net/port[id=3]/mtu=70",
        ],
    )
    .await;
    served.service.shut_down().await;
    assert_next(&mut call, &["Unavailable"]).await;
}

#[tokio::test]
async fn a_leaf_that_goes_back_to_its_default_is_updated() {
    let served = Served::new(&net(r#""hops": 1"#)).await;
    let mut call = subscribe(&mut served.raw().await, on_change("/net/hops")).await;
    assert_next(&mut call, &["/net/hops=1", SYNC]).await;
    served.hold(&tree("{}")).await;
    assert_next(&mut call, &["/net/hops=64"]).await;
}

/// A device that does not tell of its changes.
struct Silent;

impl Device for Silent {
    async fn model(&self) -> Result<Model, Error> {
        Ok(MODEL.clone())
    }

    async fn read(&self, _: &Read) -> Result<Outcome<DataTree>, Error> {
        Ok(Outcome::new(net(r#""name": "n""#)))
    }

    async fn edit(&self, _: &Edit) -> Result<Outcome<()>, Error> {
        Err(Error::unsupported("it is read-only"))
    }
}

#[tokio::test]
async fn what_cannot_be_done_is_refused() {
    let service = Service::builder(Access::Anyone)
        .device(Silent)
        .build()
        .unwrap();
    let listener = yang_gnmi::listen("gnmi://127.0.0.1:0", &service)
        .await
        .unwrap();
    let mut client = raw::Client::connect(listener.local_addr()).await;
    for (list, expected) in [
        (on_change("/net"), Code::Unimplemented),
        (list(ListMode::Stream, "/net", |_| {}), Code::Ok),
        (
            list(ListMode::Stream, "/net", |it| it.sample_interval = 1 << 30),
            Code::InvalidArgument,
        ),
        (
            sampled("/net", |it| it.sample_interval = 1),
            Code::InvalidArgument,
        ),
        (
            sampled("/net", |it| it.sample_interval = u64::MAX),
            Code::Ok,
        ),
        (sampled("/odd", |_| {}), Code::Unimplemented),
        (SubscriptionList::default(), Code::InvalidArgument),
    ] {
        let request = request(Request::Subscribe(list));
        assert_eq!(
            client.code("Subscribe", &request).await,
            expected,
            "{request:?}"
        );
    }
    let poll = request(Request::Poll(Poll::default()));
    assert_eq!(client.code("Subscribe", &poll).await, Code::InvalidArgument);

    let options = Options::new().model(MODEL.clone());
    let connection = Connection::new(&format!("{}?tls=false", listener.url()), &options).unwrap();
    let error = connection
        .changes(&Read::new(Content::All))
        .await
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    let mut mirror = Mirror::new(&connection, tree("{}"))
        .on_change("/net")
        .unwrap();
    assert_eq!(
        mirror.next().await.unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    assert!(mirror.on_change("/net/port/odd").is_err());
}

async fn follow_until(mirror: &mut Mirror<DataTree>, expected: &DataTree) {
    while !mirror.is_in_sync() || mirror.tree() != expected {
        assert_eq!(within_time(mirror.next()).await.unwrap().warnings, []);
    }
}

#[tokio::test]
async fn a_mirror_follows_every_kind_of_change() {
    let served = Served::new(&tree("{}")).await;
    let new = async |options| Mirror::new(&served.connect(options).await, tree("{}"));
    let mut mirrors = [
        new("&encoding=proto").await.on_change("/").unwrap(),
        new("").await.sample("/", SOON).unwrap(),
    ];
    let all = configurations();
    for config in all.iter().chain(all.iter().rev()) {
        served.hold(config).await;
        for mirror in &mut mirrors {
            follow_until(mirror, config).await;
        }
    }
}

#[tokio::test]
async fn a_mirror_starts_afresh_after_a_reconnect() {
    let old = net(r#""name": "old""#);
    let served = Served::new(&old).await;
    let connection = served.connect("").await;
    let mut mirror = Mirror::new(&connection, tree("{}"))
        .on_change("/net")
        .unwrap();
    assert!(matches!(
        mirror.next().await.unwrap().value,
        Progress::Updated { timestamp: 1.., .. }
    ));
    assert!(!mirror.is_in_sync());
    assert!(matches!(
        mirror.next().await.unwrap().value,
        Progress::InSync
    ));

    served.service.shut_down().await;
    assert!(matches!(
        mirror.next().await.unwrap().value,
        Progress::Lost(_)
    ));
    assert_eq!((mirror.is_in_sync(), mirror.tree()), (false, &old));

    let new = net(r#""hops": 1"#);
    served.hold(&new).await;
    let service = Service::builder(Access::Anyone)
        .device(served.store.clone())
        .build()
        .unwrap();
    let _listener = yang_gnmi::listen(served.listener.url(), &service)
        .await
        .unwrap();
    follow_until(&mut mirror, &new).await;
}

#[tokio::test]
async fn a_connection_tells_of_changes() {
    let served = Served::new(&tree("{}")).await;
    let connection = served.connect("").await;
    let read = Read::new(Content::All).at(instance("/lab:net/port"));
    let mut changes = connection.changes(&read).await.unwrap();
    served
        .hold(&net(r#""name": "n", "port": [{"id": "1"}]"#))
        .await;
    let paths = within_time(changes.next()).await.unwrap().unwrap();
    assert_eq!(paths, [instance("/lab:net/port[id='1']/id")]);
    served.service.shut_down().await;
    assert_eq!(
        within_time(changes.next())
            .await
            .unwrap()
            .unwrap_err()
            .kind(),
        ErrorKind::Unreachable
    );
    assert!(changes.next().await.is_none());
}
