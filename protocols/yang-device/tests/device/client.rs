//! The typed client.

use std::sync::Arc;

use yang_device::{Client, Datastore, ErrorKind, Model, Safeguards};
use yang_runtime::prelude::*;
use yang_runtime::{Content, Edit, Message};

use self::model::lab_ports::ports::{Port, port};
use self::model::lab_system::{Alarm, ping};
use self::model::lab_vlans::vlans::Vlan;
use self::model::{Data, Notification};
use crate::lab::flaky::{Flaky, Nature};
use crate::lab::{self, config_of, to_json};

#[yang_derive::model(search_dirs = "tests/lab/yang", modules = ["lab-ports", "lab-system", "lab-vlans"])]
pub mod model {}

/// A device with the generated model, and one with a model of its own that has more modules.
fn devices() -> [(Model, Arc<Datastore>); 2] {
    [Data::shared_schema().into(), lab::model()].map(|model| {
        let store = Arc::new(lab::answering(&model));
        (model, store)
    })
}

fn add_port(config: &mut Data) {
    config.vlans.vlan.insert(Vlan::new(lit!(10)));
    let mut port = Port::new("1/0,'a'");
    port.vlan = Some(lit!(10));
    port.mtu = Some(lit!(9000));
    config.ports.port.insert(port);
}

#[tokio::test]
async fn update_sends_the_difference_and_get_reads_it() {
    for (own, store) in devices() {
        let client: Client<Data> = Client::new(store.clone());
        let mtu = model::path().ports().port("1/0,'a'").mtu();
        assert_eq!(client.get(&mtu).await.unwrap(), None);
        assert_eq!(client.update(add_port).await.unwrap().len(), 2);
        assert_eq!(client.get(&mtu).await.unwrap(), Some(lit!(9000)));
        assert!(client.update(add_port).await.unwrap().is_empty());
        assert_eq!(
            client
                .get(&model::path().ports().port_list())
                .await
                .unwrap()
                .unwrap()
                .len(),
            1
        );

        let state = serde_json::json!({"lab-system:system": {"uptime": 7}});
        store.set_state(&lab::tree_of(&own, &state)).unwrap();
        assert_eq!(
            client.get(&model::path().system().uptime()).await.unwrap(),
            Some(7)
        );
        assert_eq!(
            client.read(Content::Config).await.unwrap().system.uptime,
            None
        );
        assert_eq!(
            to_json(&client.read(Content::State).await.unwrap().to_tree()),
            state
        );

        let mut edit = Edit::new(&Data::default());
        edit.put(&mtu, lit!(68)).unwrap();
        client.apply(&edit).await.unwrap();
        assert_eq!(client.get(&mtu).await.unwrap(), Some(lit!(68)));
    }
}

#[tokio::test]
async fn update_leaves_the_modules_that_the_client_lacks() {
    let store = Arc::new(Datastore::new(lab::model()));
    let keys = serde_json::json!({"lab-keys:keys": {"account": [{"name": "ann"}]}});
    lab::fill(&store, &lab::tree(keys.clone())).await;
    Client::<Data>::new(store.clone())
        .update(add_port)
        .await
        .unwrap();
    assert_eq!(
        lab::share_of(&to_json(&config_of(&store).await), "lab-keys"),
        keys
    );
}

#[tokio::test]
async fn an_invalid_update_is_not_sent() {
    let store = Datastore::new(Data::shared_schema()).validate(false);
    let device = Flaky::new(store, Nature::Atomic);
    let dangle = |config: &mut Data| {
        add_port(config);
        config.vlans.vlan.clear();
    };
    let error = Client::<Data>::new(device.clone())
        .update(dangle)
        .await
        .unwrap_err();
    assert_eq!(
        (error.kind(), error.tag()),
        (ErrorKind::Refused, "data-missing")
    );
    assert_eq!(device.requests(), ["read"]);

    let trusting =
        Client::<Data>::with_safeguards(device.clone(), &Safeguards::new().validate(false));
    trusting.unwrap().update(dangle).await.unwrap();

    // The violation is now the device's own, and stops no other edit.
    let client = Client::<Data>::new(device);
    client
        .update(|config| config.system.low = Some(1))
        .await
        .unwrap();
}

#[tokio::test]
async fn updates_side_by_side_each_see_the_one_before() {
    let client: Client<Data> = Client::new(Datastore::new(Data::shared_schema()));
    let count = || client.update(|config| *config.system.low.get_or_insert(0) += 1);
    futures_util::future::try_join_all((0..10).map(|_| count()))
        .await
        .unwrap();
    assert_eq!(
        client.get(&model::path().system().low()).await.unwrap(),
        Some(10)
    );
}

#[tokio::test]
async fn calls_have_typed_input_and_output() {
    for (_, store) in devices() {
        let client: Client<Data> = Client::new(store);
        let output = client.call(ping::Input::new("there")).await.unwrap();
        assert_eq!(output.answer.as_deref(), Some("there"));
        let error = client.call(ping::Input::new("nowhere")).await.unwrap_err();
        assert!(error.to_string().contains("no route"), "{error}");

        client.update(add_port).await.unwrap();
        let reset = model::path().ports().port("1/0,'a'").reset();
        let output = client
            .invoke(&reset.input(port::reset::Input::default()))
            .await
            .unwrap();
        assert_eq!(output.port.as_deref(), Some("1/0,'a'"));
    }
}

#[tokio::test]
async fn invalid_input_is_not_sent() {
    let store = lab::answering(&Data::shared_schema().into()).validate(false);
    let device = Flaky::new(store, Nature::Atomic);
    let client: Client<Data> = Client::new(device.clone());
    let error = client.call(ping::Input::default()).await.unwrap_err();
    assert!(error.to_string().contains("host"), "{error}");
    assert!(!device.requests().contains(&"call"));
}

#[tokio::test]
async fn notifications_are_typed_and_keep_their_place_and_time() {
    for (own, store) in devices() {
        let client: Client<Data> = Client::new(store.clone());
        let mut events = client.notifications::<Notification>().await.unwrap();
        let time: yang_runtime::DateAndTime = "2026-01-02T03:04:05Z".parse().unwrap();
        let flapped = serde_json::json!({"lab-ports:ports": {"port": [{"name": "eth0", "flapped": {"count": 3}}]}});
        let flapped = lab::message_of(&own, yang_runtime::MessageKind::Notification, &flapped);
        store.notify(&flapped.with_event_time(time.clone()));
        let Notification::Flapped(event) = events.next().await.unwrap().unwrap() else {
            panic!("it is another notification");
        };
        assert_eq!(
            event.target.to_string(),
            "/lab-ports:ports/port[name='eth0']/flapped"
        );
        assert_eq!((event.body.count, event.event_time), (Some(3), Some(time)));
    }
    let [(_, store), _] = devices();
    let mut events = Client::<Data>::new(store.clone())
        .notifications()
        .await
        .unwrap();
    store.notify(&Message::new(Alarm::default()));
    assert!(matches!(
        events.next().await,
        Some(Ok(Notification::Alarm(_)))
    ));
}
