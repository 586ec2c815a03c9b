//! A device that fails the requests that it is told to.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tokio::sync::watch;
use yang_device::{Abilities, Datastore, Device, Error, Events, Model, Read, Subscription};
use yang_runtime::{DataTree, Edit, InstanceIdentifier, Message, Outcome};

use super::{config_of, fill};

/// How long after its sender gave up a late request arrives.
const LATENESS: Duration = Duration::from_secs(7);

/// How long a proposed edit stands without being confirmed.
pub const CONFIRM_TIMEOUT: Duration = Duration::from_secs(120);

/// How a device takes an edit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    Atomic,
    /// Atomically, and it can undo that by itself.
    Confirming,
    /// One change at a time.
    Stepwise,
}

/// What happens to a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Refused,
    /// It never arrives, and the sender cannot know that.
    RequestLost,
    /// It is carried out, and the answer never arrives.
    ReplyLost,
    /// It arrives after the sender has given up.
    Late,
    /// The device is down from this request on, until it is healed.
    Down,
    /// The same, but this request is still carried out.
    DownAfter,
    /// It is carried out, and the connection then breaks. The lock ends with that, and no edit is sent
    /// until the sender has unlocked, as in NETCONF.
    Disconnected,
    /// It is answered with "ok", and not carried out.
    Ignored,
    /// It waits until the device is healed, and is then refused.
    HeldBefore,
    /// It is carried out, and its answer waits until the device is healed.
    HeldAfter,
}

#[derive(Clone)]
enum Write {
    Edit(Edit),
    Propose(Edit),
    Confirm,
    Cancel,
    Lock,
}

#[derive(Default)]
struct State {
    requests: Vec<&'static str>,
    faults: HashMap<usize, Fault>,
    /// The same, with only edits counted.
    edit_faults: HashMap<usize, Fault>,
    is_down: bool,
    is_locked: bool,
    has_lost_lock: bool,
    /// What a proposed edit is undone to.
    unconfirmed: Option<Arc<DataTree>>,
}

/// Clones are the same device.
#[derive(Clone)]
pub struct Flaky {
    /// What it holds, past all faults.
    pub store: Arc<Datastore>,
    nature: Nature,
    state: Arc<Mutex<State>>,
    is_holding: watch::Sender<bool>,
}

impl Flaky {
    pub fn new(store: Datastore, nature: Nature) -> Self {
        Self {
            store: Arc::new(store),
            nature,
            state: Arc::default(),
            is_holding: watch::Sender::new(false),
        }
    }

    /// Lets the request with this position in [`requests`](Self::requests) fail.
    pub fn fail(&self, request: usize, fault: Fault) {
        self.state().faults.insert(request, fault);
    }

    /// The same for a caller that cannot tell how many reads come first.
    pub fn fail_edit(&self, edit: usize, fault: Fault) {
        self.state().edit_faults.insert(edit, fault);
    }

    /// Ends all faults, and counts requests from 0 again.
    pub fn heal(&self) {
        let mut state = self.state();
        state.faults.clear();
        state.edit_faults.clear();
        state.requests.clear();
        state.is_down = false;
        self.is_holding.send_replace(false);
    }

    pub fn disconnect(&self) {
        let mut state = self.state();
        state.has_lost_lock = std::mem::take(&mut state.is_locked);
    }

    /// Waits until it holds a request.
    pub async fn holding(&self) {
        self.is_holding
            .subscribe()
            .wait_for(|it| *it)
            .await
            .unwrap();
    }

    pub fn requests(&self) -> Vec<&'static str> {
        self.state().requests.clone()
    }

    pub fn is_locked(&self) -> bool {
        self.state().is_locked
    }

    pub fn awaits_confirmation(&self) -> bool {
        self.state().unconfirmed.is_some()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    fn fault_of(&self, request: &'static str) -> Option<Fault> {
        let mut state = self.state();
        let position = state.requests.len();
        let edits = state.requests.iter().filter(|it| **it == "edit").count();
        if request == "edit"
            && let Some(fault) = state.edit_faults.remove(&edits)
        {
            state.faults.insert(position, fault);
        }
        state.requests.push(request);
        let fault = match state.is_down {
            true => Some(Fault::Down),
            false => state.faults.remove(&position),
        };
        state.is_down = matches!(fault, Some(Fault::Down | Fault::DownAfter));
        fault
    }

    async fn hold(&self) {
        self.is_holding.send_replace(true);
        self.is_holding
            .subscribe()
            .wait_for(|it| !it)
            .await
            .unwrap();
    }

    /// The faults of a request that changes nothing.
    async fn ask(&self, request: &'static str) -> Result<(), Error> {
        match self.fault_of(request) {
            None | Some(Fault::Ignored) => Ok(()),
            Some(Fault::Refused) => Err(refusal()),
            Some(Fault::HeldBefore | Fault::HeldAfter) => {
                self.hold().await;
                Ok(())
            }
            Some(_) => Err(Error::unreachable("no answer")),
        }
    }

    async fn write(&self, request: &'static str, write: Write) -> Result<(), Error> {
        match self.fault_of(request) {
            None => return self.carry_out(write).await,
            Some(Fault::Refused) => return Err(refusal()),
            Some(Fault::Down) => return Err(Error::unreachable("the device is down")),
            Some(Fault::Ignored) => return Ok(()),
            Some(Fault::HeldBefore) => {
                self.hold().await;
                return Err(refusal());
            }
            Some(Fault::HeldAfter) => {
                let result = self.carry_out(write).await;
                self.hold().await;
                return result;
            }
            Some(Fault::RequestLost) => {}
            Some(Fault::Disconnected) => {
                drop(self.carry_out(write).await);
                self.disconnect();
            }
            // A lock ends with its connection, so none can arrive after an unlock.
            Some(Fault::Late) if !matches!(write, Write::Lock) => {
                let device = self.clone();
                tokio::spawn(async move {
                    tokio::time::sleep(LATENESS).await;
                    device.carry_out(write).await
                });
            }
            Some(_) => drop(self.carry_out(write).await),
        }
        Err(Error::outcome_unknown("no answer"))
    }

    async fn carry_out(&self, write: Write) -> Result<(), Error> {
        let nothing_proposed = || Error::new("operation-failed", "nothing is proposed");
        match write {
            Write::Edit(edit) => {
                let is_too_much = self.nature == Nature::Stepwise && edit.len() > 1;
                assert!(
                    !is_too_much,
                    "it takes one change at a time, and got {edit}"
                );
                self.store.edit(&edit).await.map(drop)
            }
            Write::Propose(edit) => {
                let old = Arc::new(config_of(&self.store).await);
                drop(self.store.edit(&edit).await?);
                self.state().unconfirmed = Some(old.clone());
                tokio::spawn(self.clone().undo_unless_confirmed(old));
                Ok(())
            }
            Write::Confirm => self
                .state()
                .unconfirmed
                .take()
                .map(drop)
                .ok_or_else(nothing_proposed),
            Write::Cancel => {
                let old = self
                    .state()
                    .unconfirmed
                    .take()
                    .ok_or_else(nothing_proposed)?;
                fill(&self.store, &old).await;
                Ok(())
            }
            Write::Lock => match std::mem::replace(&mut self.state().is_locked, true) {
                true => Err(Error::new("lock-denied", "the lock is held")),
                false => Ok(()),
            },
        }
    }

    async fn undo_unless_confirmed(self, old: Arc<DataTree>) {
        tokio::time::sleep(CONFIRM_TIMEOUT).await;
        let unconfirmed = self.state().unconfirmed.take_if(|it| Arc::ptr_eq(it, &old));
        if unconfirmed.is_some() {
            fill(&self.store, &old).await;
        }
    }
}

fn refusal() -> Error {
    Error::new("resource-denied", "the device is busy")
}

impl Device for Flaky {
    async fn model(&self) -> Result<Model, Error> {
        self.store.model().await
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        self.ask("read").await?;
        self.store.read(read).await
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        if self.state().has_lost_lock {
            return Err(Error::unreachable("the lock has ended with its connection"));
        }
        self.write("edit", Write::Edit(edit.clone()))
            .await
            .map(Outcome::new)
    }

    async fn call(&self, input: &Message<DataTree>) -> Result<Outcome<DataTree>, Error> {
        self.ask("call").await?;
        self.store.call(input).await
    }

    async fn notifications(&self, to: &Subscription) -> Result<Events<Message<DataTree>>, Error> {
        self.ask("subscribe").await?;
        self.store.notifications(to).await
    }

    async fn changes(&self, read: &Read) -> Result<Events<Vec<InstanceIdentifier>>, Error> {
        self.store.changes(read).await
    }

    async fn abilities(&self) -> Result<Abilities, Error> {
        let mut abilities = Abilities::default();
        abilities.notifies = true;
        abilities.confirms = self.nature == Nature::Confirming;
        Ok(abilities)
    }

    async fn is_atomic(&self, _: &Edit) -> Result<bool, Error> {
        Ok(self.nature != Nature::Stepwise)
    }

    async fn lock(&self) -> Result<(), Error> {
        self.write("lock", Write::Lock).await
    }

    async fn unlock(&self) -> Result<(), Error> {
        self.state().is_locked = false;
        self.state().has_lost_lock = false;
        self.ask("unlock").await
    }

    async fn propose(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        assert!(self.is_locked(), "an edit was proposed without the lock");
        self.write("propose", Write::Propose(edit.clone()))
            .await
            .map(Outcome::new)
    }

    async fn confirm(&self) -> Result<(), Error> {
        self.write("confirm", Write::Confirm).await
    }

    async fn cancel(&self) -> Result<(), Error> {
        self.write("cancel", Write::Cancel).await
    }
}
