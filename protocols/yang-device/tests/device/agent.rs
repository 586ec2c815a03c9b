//! A user's own device, written with only the public interface.

use std::sync::Mutex;

use yang_device::{Client, Device, Error, ErrorKind, Model, Read};
use yang_runtime::prelude::*;
use yang_runtime::{Content, DataTree, Edit, Outcome};

use crate::client::model::lab_system::ping;
use crate::client::model::{self, Data, Notification};

#[derive(Default)]
struct Agent {
    config: Mutex<Data>,
}

impl Device for Agent {
    async fn model(&self) -> Result<Model, Error> {
        Ok(Data::shared_schema().into())
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        let mut data = self.config.lock().unwrap().clone();
        if read.content() != Content::Config {
            data.system.uptime = Some(7);
        }
        Ok(Outcome::new(data.to_tree()))
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let mut config = self.config.lock().unwrap();
        let mut new = config.clone();
        new.apply(edit)?;
        if new.system.hostname.as_deref() == Some("localhost") {
            return Err(Error::new("invalid-value", "that name is taken"));
        }
        *config = new;
        Ok(Outcome::new(()))
    }
}

#[tokio::test]
async fn three_methods_make_a_device() {
    let client: Client<Data> = Client::new(Agent::default());
    let rename =
        |name: &'static str| client.update(move |it| it.system.hostname = Some(name.into()));
    rename("edge").await.unwrap();
    assert_eq!(
        rename("localhost").await.unwrap_err().tag(),
        "invalid-value"
    );
    let system = client.get(&model::path().system()).await.unwrap().unwrap();
    assert_eq!(
        (system.hostname.as_deref(), system.uptime),
        (Some("edge"), Some(7))
    );

    let invalid = client.update(|it| (it.system.low, it.system.high) = (Some(2), Some(1)));
    assert!(
        invalid
            .await
            .unwrap_err()
            .to_string()
            .contains("high is below low")
    );

    let call = client.call(ping::Input::new("there")).await;
    assert_eq!(call.unwrap_err().kind(), ErrorKind::Unsupported);
    let events = client.notifications::<Notification>().await;
    assert_eq!(events.unwrap_err().kind(), ErrorKind::Unsupported);
}

/// A program spawns these, so they must be `Send`.
#[tokio::test]
async fn a_client_works_in_a_task() {
    let client: Client<Data> = Client::new(Agent::default());
    let task = tokio::spawn(async move {
        client.update(|config| config.system.low = Some(1)).await?;
        client.get(&model::path().system().low()).await
    });
    assert_eq!(task.await.unwrap().unwrap(), Some(1));
}
