//! Interrupts an edit at each of its steps in turn. Afterwards the devices must hold the old configuration
//! or the new one, no lock may be left, and the client must have been told the truth.

use std::fmt::Write;

use std::time::{Duration, Instant};

use serde_json::Value;
use yang_device::{AnyDevice, Datastore, Device, Error, ErrorKind, Read};
use yang_runtime::{Conflict, Content, DataTree, Tree};

use super::lab::{self, is_same};
use super::relay::Relay;
use super::{ModelFiles, PATIENCE, Protocol, Proxy, Served};

/// An edit that takes more messages than this has gone into a loop.
const MOST_MESSAGES: usize = 200;

/// The time that a late message gets to take effect, before the test asks whether it was undone.
const LATE_EFFECT: Duration = Duration::from_millis(200);

/// What happens at one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mishap {
    /// The message is lost, and with it the connection.
    Cut,
    /// The message arrives only after the client has its answer.
    Delay,
    /// The proxy is killed, and the message is lost.
    Kill,
}

/// A device behind a relay.
pub struct BackEnd {
    modules: Vec<&'static str>,
    relay: Relay,
    url: String,
    /// The inside of its `login` table.
    pub login: String,
    /// A way to the device that is past the relay.
    direct: AnyDevice,
    _served: Option<Served>,
}

impl BackEnd {
    /// A server that is already running. `url` gives its URL for any port.
    pub async fn at(
        port: u16,
        url: impl Fn(u16) -> String,
        direct: AnyDevice,
        modules: &[&'static str],
    ) -> Self {
        let relay = match url(port).starts_with("coap") {
            true => Relay::udp(port).await,
            false => Relay::tcp(port).await,
        };
        Self {
            modules: modules.to_vec(),
            url: url(relay.port),
            relay,
            login: String::new(),
            direct,
            _served: None,
        }
    }

    /// A datastore behind our own server.
    pub async fn serving(protocol: Protocol, modules: &[&'static str]) -> Self {
        // The ports refer to VLANs, so a device that has only the ports cannot validate them.
        let served = match modules == ["lab-ports"] {
            true => Served::unchecked(protocol).await,
            false => Served::start(Datastore::new(lab::model()), protocol).await,
        };
        let back_end = Self::at(
            served.port(),
            |port| protocol.url(port),
            served.connect(),
            modules,
        )
        .await;
        Self {
            _served: Some(served),
            ..back_end
        }
    }

    pub fn relay_port(&self) -> u16 {
        self.relay.port
    }

    fn share_of(&self, config: &Value) -> DataTree {
        let mut share = lab::model().empty_tree();
        for module in &self.modules {
            share
                .merge(&lab::tree(lab::share_of(config, module)), Conflict::Fail)
                .unwrap();
        }
        share
    }
}

pub struct Rig {
    back_ends: Vec<BackEnd>,
    files: ModelFiles,
    old: DataTree,
    new: DataTree,
}

impl Rig {
    /// The edit leads from [`lab::before`] to [`lab::after`], in the modules that the devices have.
    pub fn new(back_ends: Vec<BackEnd>) -> Self {
        let whole = |config: Value| {
            let mut whole = lab::model().empty_tree();
            for back_end in &back_ends {
                whole
                    .merge(&back_end.share_of(&config), Conflict::Fail)
                    .unwrap();
            }
            whole
        };
        Self {
            old: whole(lab::before()),
            new: whole(lab::after()),
            back_ends,
            files: ModelFiles::lab(),
        }
    }

    /// Gives how many steps there were.
    pub async fn at_each_step(&self, mishap: Mishap) -> usize {
        self.write_config(mishap);
        let mut steps = 0;
        let mut proxy = self.start_proxy();
        for back_end in &self.back_ends {
            let mut count = 0;
            while self.round(&mut proxy, back_end, count, mishap).await {
                count += 1;
                assert!(count < MOST_MESSAGES);
            }
            assert!(count >= 2, "the edit did not reach {}", back_end.url);
            steps += count;
        }
        println!("{mishap:?} at each of {steps} steps");
        steps
    }

    /// False if the edit ended in fewer messages than `count`.
    async fn round(
        &self,
        proxy: &mut Proxy,
        back_end: &BackEnd,
        count: usize,
        mishap: Mishap,
    ) -> bool {
        let case = format!("{mishap:?} after {count} messages with {}", back_end.url);
        let client = Protocol::Restconf.connect_to(proxy);
        // This shows that the proxy takes edits again, and opens its connections.
        for config in [&self.new, &self.old] {
            until(&format!("a write, before {case}"), async || {
                let edit = self.held().await?.diff(config)?;
                client.edit(&edit).await.map(drop)
            })
            .await;
        }

        let relay = &back_end.relay;
        relay.hold_after(count);
        let edit = self.old.diff(&self.new).unwrap();
        let mut answer = tokio::spawn(async move { client.edit(&edit).await.map(drop) });
        tokio::select! {
            biased;
            () = relay.holding() => {}
            result = &mut answer => {
                relay.open();
                // On a busy machine, the short timeout may have run out by itself.
                if result.unwrap().is_ok() {
                    assert!(is_same(&self.held().await.unwrap(), &self.new), "{case}");
                    return false;
                }
                assert!(mishap == Mishap::Delay, "the edit failed by itself: {case}");
                return true;
            }
        }
        if mishap == Mishap::Kill {
            proxy.kill();
        }
        if mishap != Mishap::Delay {
            relay.cut();
        }
        let result = answer.await.unwrap();
        if mishap == Mishap::Delay {
            relay.open();
            tokio::time::sleep(LATE_EFFECT).await;
        }
        let case = format!("{case}, which gave {result:?}");
        if mishap != Mishap::Kill {
            self.check(&result, &case).await;
        }

        // A new start must keep what is true. It also ends the watch for late requests, whose messages
        // would otherwise be counted in the next round.
        proxy.kill();
        *proxy = self.start_proxy();
        until(&format!("an empty journal, after {case}"), async || {
            self.check_journal_is_empty()
        })
        .await;
        self.check(&result, &case).await;
        true
    }

    async fn check(&self, result: &Result<(), Error>, case: &str) {
        let kind = result.as_ref().err().map(Error::kind);
        let allowed = match kind {
            None => vec![&self.new],
            Some(ErrorKind::OutcomeUnknown) => vec![&self.old, &self.new],
            Some(_) => vec![&self.old],
        };
        let check_held = async || {
            let held = self.held().await?;
            match allowed.iter().any(|it| is_same(it, &held)) {
                true => Ok(()),
                false => Err(Error::new("operation-failed", lab::to_json(&held))),
            }
        };
        if !kind.is_some_and(ErrorKind::may_have_changed) {
            check_held()
                .await
                .unwrap_or_else(|held| panic!("{case} is not true: {held}"));
        }
        for back_end in &self.back_ends {
            until(&format!("the lock, after {case}"), async || {
                back_end.direct.lock().await
            })
            .await;
            back_end.direct.unlock().await.unwrap();
        }
        until(&format!("old or new, after {case}"), check_held).await;
    }

    fn check_journal_is_empty(&self) -> Result<(), Error> {
        let folder = if self.back_ends.len() == 1 {
            "main"
        } else {
            "composite"
        };
        let files = std::fs::read_dir(self.files.dir().join("state/journal").join(folder)).unwrap();
        let mut paths = files.map(|file| file.unwrap().path());
        match paths.find(|path| path.extension().is_some_and(|it| it == "json")) {
            Some(entry) => Err(Error::new("operation-failed", entry.display())),
            None => Ok(()),
        }
    }

    async fn held(&self) -> Result<DataTree, Error> {
        let mut whole = lab::model().empty_tree();
        for back_end in &self.back_ends {
            let config = back_end
                .direct
                .read(&Read::new(Content::Config))
                .await?
                .value;
            whole.merge(&back_end.share_of(&lab::to_json(&config)), Conflict::Fail)?;
        }
        Ok(whole)
    }

    fn write_config(&self, mishap: Mishap) {
        let timeout = if mishap == Mishap::Delay {
            1
        } else {
            PATIENCE.as_secs()
        };
        let sid_files = Vec::from_iter(self.files.sid_files());
        let mut config = format!(
            "server = {{ listen = ['http://127.0.0.1:0'], no-auth = true, state-dir = 'state' }}\n\
             model = {{ path = ['.'], module = {:?}, sid = {sid_files:?} }}\n",
            lab::NAMES
        );
        for BackEnd {
            url,
            login,
            modules,
            ..
        } in &self.back_ends
        {
            writeln!(config, "[[device]]\nurl = '{url}'").unwrap();
            if self.back_ends.len() > 1 {
                writeln!(config, "name = '{}'\nowns = {modules:?}", modules[0]).unwrap();
            }
            writeln!(config, "[device.login]\ntimeout = {timeout}\n{login}").unwrap();
        }
        std::fs::write(self.files.dir().join("proxy.toml"), config).unwrap();
    }

    fn start_proxy(&self) -> Proxy {
        Proxy::start(
            Proxy::command()
                .arg("--config")
                .arg(self.files.dir().join("proxy.toml")),
        )
    }
}

/// Tries until `attempt` succeeds.
async fn until(what: &str, attempt: impl AsyncFn() -> Result<(), Error>) {
    let start = Instant::now();
    while let Err(error) = attempt().await {
        assert!(
            start.elapsed() < PATIENCE,
            "waited in vain for {what}: {error}"
        );
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}
