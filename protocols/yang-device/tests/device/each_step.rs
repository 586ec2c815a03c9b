//! Fails each request of an edit in turn. Afterwards the devices hold the old configuration or the new
//! one, no lock is left, and the caller was told the truth.
//!
//! The variable `YANG_SEEDS` sets how many edits are tried with two faults.

use std::time::Duration;

use serde_json::Value;
use yang_device::__private::Guarded;
use yang_device::{AnyDevice, Composite, Datastore, Device, Error, ErrorKind, Safeguards};
use yang_runtime::{Conflict, DataTree, Tree};

use crate::lab::flaky::{CONFIRM_TIMEOUT, Fault, Flaky, Nature};
use crate::lab::random::Random;
use crate::lab::{self, config_of, fill, is_same};

const FAULTS: [Fault; 6] = [
    Fault::Refused,
    Fault::RequestLost,
    Fault::ReplyLost,
    Fault::Late,
    Fault::Down,
    Fault::DownAfter,
];

const MODULES: [&str; 3] = ["lab-vlans", "lab-ports", "lab-system"];
const UNLIKE: [Nature; 3] = [Nature::Atomic, Nature::Stepwise, Nature::Confirming];

/// The position of a device, that of one of its requests, and what happens to that.
type Mishap = (usize, usize, Fault);

struct Trial {
    /// One device that has everything, or one for each of `MODULES`.
    natures: Vec<Nature>,
    safeguards: Safeguards,
    old: Value,
    new: Value,
}

impl Trial {
    fn new(natures: &[Nature]) -> Self {
        Self {
            natures: natures.to_vec(),
            safeguards: Safeguards::new(),
            old: lab::before(),
            new: lab::after(),
        }
    }

    fn seeded(natures: &[Nature], random: &mut Random) -> Self {
        Self {
            old: random.config(),
            new: random.config(),
            ..Self::new(natures)
        }
    }

    async fn set_up(&self) -> (AnyDevice, Vec<Flaky>) {
        if let [nature] = self.natures[..] {
            let device = Flaky::new(Datastore::new(lab::model()), nature);
            fill(&device.store, &lab::tree(self.old.clone())).await;
            let front = Guarded::open(device.clone(), &self.safeguards, "only").unwrap();
            return (AnyDevice::new(front), vec![device]);
        }
        let mut front = Composite::builder(lab::model()).safeguards(self.safeguards.clone());
        let mut devices = Vec::new();
        for (module, &nature) in MODULES.into_iter().zip(&self.natures) {
            let device = Flaky::new(Datastore::new(lab::model()).validate(false), nature);
            fill(&device.store, &lab::tree(lab::share_of(&self.old, module))).await;
            front = front.device(module, device.clone(), [module]);
            devices.push(device);
        }
        (AnyDevice::new(front.build().unwrap()), devices)
    }

    /// Makes the edit, and gives its result and the requests that each device got for it.
    async fn run(&self, mishaps: &[Mishap]) -> (Result<(), Error>, Vec<Vec<&'static str>>) {
        let (front, devices) = self.set_up().await;
        let old = lab::tree(self.old.clone());
        let new = lab::tree(self.new.clone());
        let edit = old.diff(&new).unwrap();
        for &(device, request, fault) in mishaps {
            devices[device].fail(request, fault);
        }
        let result = front.edit(&edit).await.map(drop);
        let requests: Vec<_> = devices.iter().map(Flaky::requests).collect();
        let case = format!(
            "{:?} {mishaps:?} {requests:?}\n{edit}gave {result:?}",
            self.natures
        );

        let kind = result.as_ref().err().map(Error::kind);
        let allowed = match kind {
            None => vec![&new],
            Some(ErrorKind::OutcomeUnknown) => vec![&old, &new],
            Some(_) => vec![&old],
        };
        let is_allowed = |held: DataTree| allowed.iter().any(|it| is_same(it, &held));
        if !kind.is_some_and(ErrorKind::may_have_changed) {
            assert!(
                is_allowed(held_by(&devices).await),
                "it was not true at once: {case}"
            );
            if mishaps.len() == 1 && !matches!(mishaps[0].2, Fault::Down | Fault::DownAfter) {
                // The device would undo later edits along with it.
                assert!(
                    !devices.iter().any(Flaky::awaits_confirmation),
                    "a proposal is left: {case}"
                );
            }
        }

        devices.iter().for_each(Flaky::heal);
        tokio::time::sleep(CONFIRM_TIMEOUT + Duration::from_secs(30)).await;
        let held = held_by(&devices).await;
        assert!(
            is_allowed(held.clone()),
            "the devices hold {}: {case}",
            lab::to_json(&held)
        );
        assert!(
            !devices.iter().any(Flaky::is_locked),
            "a lock is left: {case}"
        );
        let again = front.edit(&held.diff(&new).unwrap()).await;
        assert!(again.is_ok(), "the next edit gave {again:?}: {case}");
        assert!(
            is_same(&held_by(&devices).await, &new),
            "the next edit is lost: {case}"
        );
        (result, requests)
    }

    /// Every request that the edit takes when all goes well.
    async fn requests(&self) -> Vec<(usize, usize, &'static str)> {
        let (result, requests) = self.run(&[]).await;
        result.unwrap();
        let numbered = requests
            .into_iter()
            .enumerate()
            .flat_map(|(device, names)| {
                let names = names.into_iter().enumerate();
                names.map(move |(request, name)| (device, request, name))
            });
        numbered.collect()
    }

    async fn fail_each_request(&self) {
        for (device, request, name) in self.requests().await {
            for fault in FAULTS {
                let (result, _) = self.run(&[(device, request, fault)]).await;
                let is_in_doubt = result
                    .as_ref()
                    .is_err_and(|it| it.kind().may_have_changed());
                // Where the truth can be found out, "unknown" is not good enough.
                let can_know = matches!(fault, Fault::Refused | Fault::ReplyLost)
                    || matches!(name, "read" | "lock" | "unlock");
                assert!(
                    !(can_know && is_in_doubt),
                    "{name} {request} {fault:?}: {result:?}"
                );
                if fault == Fault::Refused {
                    assert_eq!(
                        result.is_ok(),
                        name == "unlock",
                        "{name} {request}: {result:?}"
                    );
                }
                if let (Err(error), 3) = (result, self.natures.len()) {
                    assert!(error.to_string().contains(MODULES[device]), "{error}");
                }
            }
        }
    }
}

async fn held_by(devices: &[Flaky]) -> DataTree {
    let mut all = lab::model().empty_tree();
    for device in devices {
        all.merge(&config_of(&device.store).await, Conflict::Fail)
            .unwrap();
    }
    all
}

#[tokio::test(start_paused = true)]
async fn each_device_gets_the_fewest_requests_that_are_safe() {
    let (_, requests) = Trial::new(&[Nature::Confirming]).run(&[]).await;
    assert_eq!(requests, [["read", "edit"]]);

    let (_, requests) = Trial::new(&UNLIKE).run(&[]).await;
    assert_eq!(requests[0], ["lock", "read", "edit", "unlock"]);
    assert_eq!(
        requests[1],
        [&["lock", "read"][..], &["edit"; 6], &["unlock"]].concat()
    );
    assert_eq!(
        requests[2],
        ["lock", "read", "propose", "confirm", "unlock"]
    );
}

#[tokio::test(start_paused = true)]
async fn one_device_ends_old_or_new() {
    Trial::new(&[Nature::Atomic]).fail_each_request().await;
    Trial::new(&[Nature::Stepwise]).fail_each_request().await;
    Trial::seeded(&[Nature::Stepwise], &mut Random(1))
        .fail_each_request()
        .await;
}

#[tokio::test(start_paused = true)]
async fn three_unlike_devices_end_old_or_new() {
    Trial::new(&UNLIKE).fail_each_request().await;
    let natures = [Nature::Confirming, Nature::Atomic, Nature::Stepwise];
    Trial::seeded(&natures, &mut Random(2))
        .fail_each_request()
        .await;
}

#[tokio::test(start_paused = true)]
async fn a_rollback_that_fails_too_is_finished_later() {
    let mut failed_rollbacks = 0;
    let seeds = std::env::var("YANG_SEEDS").map_or(60, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut random = Random(seed);
        let natures = match random.below(2) {
            0 => vec![Nature::Stepwise],
            _ => MODULES.map(|_| random.pick(&UNLIKE)).to_vec(),
        };
        let trial = Trial::seeded(&natures, &mut random);
        let (device, request, _) = random.pick(&trial.requests().await);
        let first = (device, request, random.pick(&FAULTS));
        let other = random.below(natures.len());
        let second = (other, request + 1 + random.below(4), random.pick(&FAULTS));
        let (result, _) = trial.run(&[first, second]).await;
        failed_rollbacks +=
            usize::from(result.is_err_and(|it| it.kind() == ErrorKind::RollbackFailed));
    }
    assert!(
        failed_rollbacks > 5,
        "only {failed_rollbacks} rollbacks failed"
    );
}

#[tokio::test(start_paused = true)]
async fn reading_back_catches_an_edit_that_is_acknowledged_and_lost() {
    for natures in [&[Nature::Atomic][..], &[Nature::Stepwise], &UNLIKE] {
        let mut trial = Trial::new(natures);
        trial.safeguards = Safeguards::new().read_back(true);
        for (device, request, name) in trial.requests().await {
            if matches!(name, "edit" | "propose") {
                let (result, _) = trial.run(&[(device, request, Fault::Ignored)]).await;
                assert!(!result.is_err_and(|it| it.kind().may_have_changed()));
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_device_that_is_down_before_the_first_write_is_known_to_be_unchanged() {
    let (result, _) = Trial::new(&[Nature::Stepwise])
        .run(&[(0, 2, Fault::Down)])
        .await;
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Unreachable);
}

#[tokio::test(start_paused = true)]
async fn a_caller_that_stops_waiting_leaves_no_half_edit() {
    let trial = Trial::new(&[Nature::Stepwise]);
    let (front, devices) = trial.set_up().await;
    devices[0].fail(4, Fault::HeldAfter);
    let new = lab::tree(lab::after());
    let edit = lab::tree(lab::before()).diff(&new).unwrap();
    assert!(
        tokio::time::timeout(Duration::from_secs(1), front.edit(&edit))
            .await
            .is_err()
    );
    devices[0].heal();
    tokio::time::sleep(Duration::from_secs(1)).await;
    assert!(is_same(&held_by(&devices).await, &new));
    assert!(!devices[0].is_locked());
}

#[tokio::test(start_paused = true)]
async fn a_late_request_is_undone_even_after_an_edit_elsewhere() {
    let trial = Trial::new(&[Nature::Stepwise]);
    let (front, devices) = trial.set_up().await;
    devices[0].fail(2, Fault::Late);
    let mut expected = lab::tree(lab::before());
    let edit = expected.diff(&lab::tree(lab::after())).unwrap();
    assert_eq!(
        front.edit(&edit).await.unwrap_err().kind(),
        ErrorKind::OutcomeUnknown
    );

    let elsewhere = lab::setting(&[
        ("/lab-system:system/low", "1"),
        ("/lab-system:system/hostname", "later"),
    ]);
    drop(front.edit(&elsewhere).await.unwrap());
    expected.apply(&elsewhere).unwrap();
    tokio::time::sleep(CONFIRM_TIMEOUT).await;
    assert_eq!(
        lab::to_json(&held_by(&devices).await),
        lab::to_json(&expected)
    );
}
