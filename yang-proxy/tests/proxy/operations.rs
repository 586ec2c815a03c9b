//! Holds the table in docs/operations.md true.

use serde_json::{Value, json};
use yang_device::__private::Session;
use yang_device::{Access, AnyDevice, Device, Error, ErrorKind, Options, Read, Service};
use yang_proxy::__private::connect;
use yang_runtime::{Content, Defaults, Edit, Insert, MessageKind, Tree};

use crate::support::lab::flaky::{Flaky, Nature};
use crate::support::lab::{self, config_of, fill, path, to_json};
use crate::support::{PATIENCE, Protocol, Served};

const PAGE: &str = include_str!("../../../docs/operations.md");

const COLUMNS: [&str; 5] = [
    "NETCONF",
    "RESTCONF",
    "RESTCONF without YANG Patch",
    "CORECONF",
    "gNMI",
];

/// A client's session with the proxy's own core, before a device that is served in one protocol.
struct Bench {
    device: Flaky,
    served: Served,
    connection: AnyDevice,
    session: Session,
}

fn first() -> Value {
    json!({
        "lab-ports:ports": {"port": [{"name": "eth0", "mtu": 68}]},
        "lab-system:system": {"resolver": ["a", "b"]},
    })
}

impl Bench {
    async fn new(protocol: Protocol) -> Self {
        let device = Flaky::new(lab::answering(&lab::model()), Nature::Atomic);
        let served = Served::start(device.clone(), protocol).await;
        let connection = served.connect();
        let service = Service::builder(Access::Anyone)
            .device(connection.clone())
            .build()
            .unwrap();
        let session = service
            .main_endpoint()
            .unwrap()
            .session(service.anyone().unwrap(), "test");
        Self {
            device,
            served,
            connection,
            session,
        }
    }

    async fn read(&self, content: Content, at: &str) -> Result<Value, Error> {
        let read = Read::new(content).at(path(at));
        Ok(to_json(
            &self.session.read(&read, Defaults::Explicit).await?.value,
        ))
    }

    /// Makes an edit twice, and both times expects what a tree makes of it.
    async fn edit(
        &self,
        build: impl FnOnce(&mut Edit) -> Result<&mut Edit, yang_runtime::Error>,
    ) -> Result<(), Error> {
        let mut expected = lab::tree(first());
        let mut edit = Edit::new(&expected);
        build(&mut edit).unwrap();
        drop(self.session.edit(edit.clone()).await?);
        expected.apply(&edit).unwrap();
        assert_eq!(
            to_json(&config_of(&self.device.store).await),
            to_json(&expected)
        );
        assert_ne!(to_json(&expected), first());
        let again = self.session.edit(edit.clone()).await.err();
        assert_eq!(
            again.as_ref().map(Error::tag),
            expected.apply(&edit).as_ref().err().map(|it| it.tag())
        );
        Ok(())
    }

    /// Does `operation`, and gives its entry in the table.
    async fn try_out(&self, operation: &str) -> Result<&'static str, Error> {
        let store = &self.device.store;
        fill(store, &lab::tree(first())).await;
        self.device.heal();
        let port = |name| path(&format!("/lab-ports:ports/port={name}"));
        let resolver = |name| path(&format!("/lab-system:system/resolver={name}"));
        let values = lab::tree(
            json!({"lab-ports:ports": {"port": [{"name": "eth0", "mode": "trunk"}, {"name": "eth1"}]}}),
        );
        let value = |name| values.get(&port(name)).unwrap().unwrap();
        let or = |is_so: bool, other| if is_so { "yes" } else { other };
        match operation {
            "Read configuration" => assert_eq!(self.read(Content::Config, "").await?, first()),
            "Read state" => {
                let state = json!({"lab-system:system": {"uptime": 7}});
                store.set_state(&lab::tree(state.clone())).unwrap();
                assert_eq!(
                    self.read(Content::State, "/lab-system:system").await?,
                    state
                );
            }
            "Merge" => {
                self.edit(|it| it.merge(&port("eth0"), &value("eth0")))
                    .await?
            }
            "Replace" => {
                self.edit(|it| it.replace(&port("eth0"), &value("eth0")))
                    .await?
            }
            "Create" => {
                self.edit(|it| it.create(&port("eth1"), &value("eth1")))
                    .await?
            }
            "Delete" => self.edit(|it| it.delete(&port("eth0"))).await?,
            "Remove" => self.edit(|it| it.remove(&port("eth0"))).await?,
            "Insert at a place" => {
                let mut inserted = first();
                inserted["lab-system:system"]["resolver"] = json!(["a", "c", "b"]);
                let insert = lab::tree(first()).diff(&lab::tree(inserted)).unwrap();
                self.edit(|it| it.append(insert)).await?;
            }
            "Move" => {
                self.edit(|it| it.move_to(&resolver("b"), Insert::First))
                    .await?
            }
            "Several changes at once" => {
                self.edit(|it| {
                    it.remove(&port("eth0"))?
                        .set(&path("/lab-system:system/low"), "1")
                })
                .await?;
                fill(store, &lab::tree(first())).await;
                self.device.heal();
                drop(
                    self.session
                        .edit(lab::tree(first()).diff(&lab::tree(lab::after())).unwrap())
                        .await?,
                );
                let edits = self
                    .device
                    .requests()
                    .into_iter()
                    .filter(|it| *it == "edit");
                return Ok(or(edits.count() == 1, "steps"));
            }
            "Tell a default that was set from one that was not" => {
                let mtu = "/lab-ports:ports/port=eth0/mtu";
                drop(self.session.edit(lab::deleting(mtu)).await?);
                let unset = self.read(Content::Config, mtu).await?;
                drop(self.session.edit(lab::setting(&[(mtu, "1500")])).await?);
                return Ok(or(self.read(Content::Config, mtu).await? != unset, "same"));
            }
            "Rpc" => {
                let output = self.session.call(&lab::ping("there")).await?.value;
                assert_eq!(lab::leaf_text(&output, "answer").unwrap(), "there");
            }
            "Action" => {
                let reset = json!({"lab-ports:ports": {"port": [{"name": "eth0", "reset": {}}]}});
                let reset = lab::message_of(&lab::model(), MessageKind::Input, &reset);
                let output = self.session.call(&reset).await?.value;
                assert_eq!(lab::leaf_text(&output, "port").unwrap(), "eth0");
            }
            "Notifications" => {
                let mut events = self.session.notifications().await?;
                store.notify(&lab::alarm("fire"));
                assert_eq!(events.next().await.unwrap()?.body, lab::alarm("fire").body);
            }
            "Tell when data changes" => {
                let low = "/lab-system:system/low";
                let mut changes = self
                    .session
                    .changes(&Read::new(Content::All).at(path(low)))
                    .await?;
                drop(store.edit(&lab::setting(&[(low, "1")])).await.unwrap());
                assert_eq!(changes.next().await.unwrap()?, [path(low)]);
            }
            "Lock" => {
                self.session.lock().await?;
                let direct = self
                    .served
                    .connect()
                    .edit(&lab::deleting("/lab-ports:ports/port=eth0"))
                    .await;
                self.session.unlock().await?;
                return Ok(or(direct.is_err(), "proxy"));
            }
            "Confirmed commit in an edit over several devices" => {
                return Ok(or(self.connection.abilities().await?.confirms, "journal"));
            }
            "Give its modules" => {
                let fetched = match connect(&self.served.url(), &Options::new())?.model().await {
                    Err(error) if error.message().contains("cannot send its modules") => {
                        return Ok("files");
                    }
                    fetched => fetched?,
                };
                assert!(
                    lab::NAMES
                        .iter()
                        .all(|name| fetched.schema().module(name).is_some())
                );
            }
            _ => panic!("nothing tests the operation {operation:?}"),
        }
        Ok("yes")
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_table_of_operations_is_true() {
    let lines = PAGE
        .lines()
        .skip_while(|line| !line.starts_with("| Operation"));
    let lines = lines.take_while(|line| line.starts_with('|'));
    let table = Vec::from_iter(
        lines.map(|line| Vec::from_iter(line.trim_matches('|').split('|').map(str::trim))),
    );
    assert_eq!(table[0][1..], COLUMNS);
    assert!(table.len() >= 20, "the table has lost a row");
    let mut untrue = Vec::new();
    for (column, protocol) in Protocol::ALL.into_iter().enumerate() {
        let bench = Bench::new(protocol).await;
        for row in &table[2..] {
            let found = match tokio::time::timeout(PATIENCE, bench.try_out(row[0])).await {
                Ok(Ok(entry)) => entry.to_owned(),
                Ok(Err(error)) if error.kind() == ErrorKind::Unsupported => "no".to_owned(),
                other => format!("{other:?}"),
            };
            if found != row[column + 1] {
                untrue.push(format!("{} with {protocol:?}: {found}", row[0]));
            }
        }
    }
    assert!(untrue.is_empty(), "{untrue:#?}");
}
