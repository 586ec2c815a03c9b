//! One edit over one or more devices, from the first write to the truth about how it ended.

use futures_util::future::join_all;
use yang_runtime::{DataTree, Diagnostic, Edit, Outcome, Tree};

use super::journal::{EntryId, Snapshots};
use super::member::Turn;
use super::snapshot::Snapshot;
use super::steps::{self, Failure};
use crate::{Device, Error, ErrorKind, Safeguards};

/// One device's share of an edit.
pub(crate) struct Share<'a> {
    pub turn: &'a mut Turn,
    /// What is sent to the device, if it takes all of that at once.
    pub edit: Edit,
    pub old: DataTree,
    pub new: DataTree,
}

/// How a device is sent its share.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Manner {
    AtOnce,
    /// At once, and the device undoes it by itself unless it is confirmed.
    Proposed,
    Steps,
}

/// How far a device has come.
enum Progress {
    Untouched,
    Proposed,
    Changed,
    /// A request got no answer. The tree is the configuration if it was carried out.
    InDoubt(Option<DataTree>),
}

struct Participant<'a> {
    share: Share<'a>,
    diff: Edit,
    before: Snapshot,
    manner: Manner,
    progress: Progress,
}

/// Makes every share happen, or none.
pub(crate) async fn commit(
    shares: Vec<Share<'_>>,
    safeguards: &Safeguards,
) -> Result<Outcome<()>, Error> {
    let count = shares.len();
    let planned = join_all(shares.into_iter().map(|it| Participant::plan(it, count))).await;
    let mut all = all_succeeded(planned)?;
    let journal = match &all[..] {
        [] => return Ok(Outcome::new(())),
        [only] if only.manner == Manner::AtOnce && !safeguards.reads_back => {
            return only.send_alone().await;
        }
        [first, ..] => first.share.turn.member.journal.clone(),
    };

    let snapshots = all
        .iter()
        .map(|it| Ok((it.name().to_owned(), it.before.store()?)));
    let snapshots = snapshots.collect::<Result<Snapshots, Error>>()?;
    let entry = journal.begin(snapshots).await?;
    let made = async {
        let warnings = all_succeeded(join_all(all.iter_mut().map(Participant::send)).await)?;
        if safeguards.reads_back {
            all_succeeded(join_all(all.iter().map(Participant::read_back)).await)?;
        }
        all_succeeded(join_all(all.iter_mut().map(Participant::confirm)).await)?;
        journal.finish(entry).await?;
        Ok::<_, Error>(warnings.concat())
    };
    let cause = match made.await {
        Ok(warnings) => {
            all.iter().for_each(Participant::keep);
            let mut outcome = Outcome::new(());
            outcome.warnings = warnings;
            return Ok(outcome);
        }
        Err(cause) => cause,
    };

    journal.abandon(entry);
    let results = join_all(all.iter_mut().map(|it| it.roll_back(entry))).await;
    let mut doubts: Vec<_> = results.into_iter().filter_map(Result::err).collect();
    // The first error gives the kind, so the worst news goes first.
    doubts.sort_by_key(|doubt| doubt.kind() != ErrorKind::RollbackFailed);
    Err(doubts
        .into_iter()
        .rfold(cause, |rest, doubt| doubt.and(rest)))
}

/// Every result, or every error.
fn all_succeeded<T>(results: Vec<Result<T, Error>>) -> Result<Vec<T>, Error> {
    let errors = results.iter().filter_map(|it| it.as_ref().err().cloned());
    match errors.reduce(Error::and) {
        Some(errors) => Err(errors),
        None => results.into_iter().collect(),
    }
}

impl<'a> Participant<'a> {
    async fn plan(share: Share<'a>, devices: usize) -> Result<Self, Error> {
        let member = &share.turn.member;
        let manner = async {
            Ok::<_, Error>(if !member.device.is_atomic(&share.edit).await? {
                Manner::Steps
            } else if devices > 1 && member.device.abilities().await?.confirms {
                Manner::Proposed
            } else {
                Manner::AtOnce
            })
        };
        let manner = manner.await.map_err(|it| it.of_device(&member.name))?;
        let diff = share.old.diff(&share.new)?;
        Ok(Self {
            before: Snapshot::of(&share.old, &diff)?,
            diff,
            share,
            manner,
            progress: Progress::Untouched,
        })
    }

    fn name(&self) -> &str {
        &self.share.turn.member.name
    }

    /// One atomic request needs no journal. If its answer is lost, the device may still show it.
    async fn send_alone(&self) -> Result<Outcome<()>, Error> {
        let member = &self.share.turn.member;
        let result = match member.device.edit(&self.share.edit).await {
            Err(error) if error.kind() == ErrorKind::OutcomeUnknown => {
                self.read_back().await.map(Outcome::new).map_err(|_| error)
            }
            result => result,
        };
        match &result {
            Ok(_) => self.keep(),
            Err(error) if error.kind().may_have_changed() => member.watch.end(),
            Err(_) => {}
        }
        result.map_err(|error| error.of_device(self.name()))
    }

    /// The edit is final, so nothing may undo it.
    fn keep(&self) {
        self.share.turn.member.watch.follow(&self.share.new);
    }

    async fn send(&mut self) -> Result<Vec<Diagnostic>, Error> {
        let Share {
            turn,
            edit,
            old,
            new,
        } = &self.share;
        let device = &turn.member.device;
        let whole = |result: Result<Outcome<()>, Error>| match result {
            Ok(outcome) => Ok(outcome.warnings),
            Err(error) => Err(Failure {
                error,
                has_written: false,
                if_carried_out: Some(new.clone()),
            }),
        };
        let result = match self.manner {
            Manner::AtOnce => whole(device.edit(edit).await),
            Manner::Proposed => whole(device.propose(edit).await),
            Manner::Steps => steps::send(device, old, &self.diff).await,
        };
        self.progress = match &result {
            Ok(_) if self.manner == Manner::Proposed => Progress::Proposed,
            Err(failure) if !failure.has_written => Progress::Untouched,
            _ => Progress::Changed,
        };
        result.map_err(|failure| self.note(failure))
    }

    async fn read_back(&self) -> Result<(), Error> {
        let after = Snapshot::of(&self.share.new, &self.diff)?;
        self.share.turn.check_holds(&after, "the edit").await
    }

    async fn confirm(&mut self) -> Result<(), Error> {
        if self.manner != Manner::Proposed {
            return Ok(());
        }
        let confirmed = self.share.turn.member.device.confirm().await;
        if confirmed.is_ok() {
            self.progress = Progress::Changed;
        }
        confirmed.map_err(|error| {
            self.note(Failure {
                error,
                has_written: true,
                if_carried_out: Some(self.share.new.clone()),
            })
        })
    }

    /// Keeps the doubt about a request for the rollback to settle, and gives the bare cause.
    fn note(&mut self, failure: Failure) -> Error {
        let mut error = failure.error;
        if error.kind().may_have_changed() {
            self.progress = Progress::InDoubt(failure.if_carried_out);
            error = Error::unreachable(error.message());
        }
        error.of_device(self.name())
    }

    /// An error says why the device may not be as it was.
    async fn roll_back(&mut self, entry: EntryId) -> Result<(), Error> {
        let member = self.share.turn.member.clone();
        let arrival = self.restore().await;
        if matches!(self.progress, Progress::InDoubt(_)) && !matches!(arrival, Ok(Arrival::Settled))
        {
            member.watch.add(self.before.clone());
        }
        let result = match arrival {
            Ok(Arrival::Settled) => match member.journal.settle(entry, &member.name).await {
                Ok(()) => return Ok(()),
                // The device is as it was. Only the journal must be tried again.
                Err(_) => Ok(()),
            },
            Ok(Arrival::MayStillCome) => Err(Error::outcome_unknown(
                "the device is as it was, but a request that got no answer may still arrive; \
                 it will be undone if it does so within a minute",
            )),
            Err(error) => {
                let message = format_args!(
                    "the device may hold part of the edit, as the rollback failed; it will be \
                     tried again, and before any other edit: {}",
                    error.message()
                );
                Err(Error::of_kind(ErrorKind::RollbackFailed, message))
            }
        };
        member.roll_back_in_background();
        result.map_err(|error| error.of_device(&member.name))
    }

    async fn restore(&mut self) -> Result<Arrival, Error> {
        let turn = &mut *self.share.turn;
        let may_be_proposed = match self.progress {
            Progress::Untouched => return Ok(Arrival::Settled),
            Progress::Changed => false,
            Progress::Proposed | Progress::InDoubt(_) => self.manner == Manner::Proposed,
        };
        // A proposal that stayed open would time out, and take later edits with it. Reading the device
        // afterwards shows whether it was undone.
        if may_be_proposed && turn.member.device.cancel().await.is_ok() {
            self.progress = Progress::Changed;
        }
        let found = match turn.restore(&self.before).await {
            Ok(found) => found,
            // The same holds for a lost request of the rollback as for one of the edit.
            Err(error) if error.kind().may_have_changed() => return Err(error),
            Err(cause) => {
                turn.renew_lock(&cause).await?;
                turn.restore(&self.before).await?
            }
        };
        Ok(match &self.progress {
            Progress::InDoubt(expected) => {
                let expected = expected.as_ref().map(|it| Snapshot::of(it, &self.diff));
                match expected.transpose()? {
                    Some(expected) if expected.edit_from(&found)?.is_empty() => Arrival::Settled,
                    _ => Arrival::MayStillCome,
                }
            }
            _ => Arrival::Settled,
        })
    }
}

/// Whether every request that was sent is accounted for.
enum Arrival {
    Settled,
    MayStillCome,
}
