//! An edit that may span several devices.

use std::collections::BTreeSet;

use futures_util::future::join_all;
use yang_runtime::{ChangeKind, Conflict, DataTree, Edit, Outcome, Tree};

use super::Whole;
use super::references::Need;
use crate::judge::{Standard, judge};
use crate::transaction::{Share, Turn, commit};
use crate::{Error, trees};

/// The configurations that an edit is judged with.
struct Configs {
    whole: DataTree,
    /// The position of each device that was read, and all that it holds.
    devices: Vec<(usize, DataTree)>,
    /// Why a device that references may lead to was not read.
    missing: Option<Error>,
}

impl Whole {
    pub(super) async fn write(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        let schema = self.model.schema();
        // Replacing the whole configuration removes every top-level node, also those that nobody has.
        let changes = edit.iter().filter(|it| {
            it.kind() != ChangeKind::Remove || self.ownership.of_path(schema, it.target()).is_some()
        });
        let owners = changes.map(|it| self.ownership.require(schema, it.target()));
        let owners: BTreeSet<_> = owners.collect::<Result<_, _>>()?;
        let needs: Vec<_> = (0..self.parts.len())
            .map(|it| self.need(it, edit, &owners))
            .collect();
        // A device whose rules depend on the edit must not change while that is made. It may also
        // lose nodes to it, whose `when` becomes false.
        let is_held = |position: &usize| needs[*position] == Need::Always;
        let held: Vec<_> = (0..self.parts.len()).filter(is_held).collect();
        let mut turns = self.lock(&held).await?;
        let result = self.write_locked(edit, &needs, &held, &mut turns).await;
        join_all(turns.iter_mut().map(Turn::unlock)).await;
        result
    }

    /// Takes the turns and locks of the devices at `positions`, or of none. The positions ascend, so
    /// that no two edits wait for each other.
    pub(super) async fn lock(&self, positions: &[usize]) -> Result<Vec<Turn>, Error> {
        let mut turns = Vec::new();
        for &position in positions {
            turns.push(self.parts[position].member.turn().await?);
        }
        let results = join_all(turns.iter_mut().map(Turn::lock)).await;
        let Some(error) = results.iter().find_map(|it| it.as_ref().err().cloned()) else {
            return Ok(turns);
        };
        for (turn, result) in turns.iter_mut().zip(results) {
            if result.is_ok() {
                turn.unlock().await;
            }
        }
        Err(error)
    }

    fn need(&self, position: usize, edit: &Edit, owners: &BTreeSet<usize>) -> Need {
        let schema = self.model.schema();
        let part = &self.parts[position];
        if owners.contains(&position) {
            return Need::Always;
        }
        if self.safeguards.standard == Standard::Unchecked {
            return Need::None;
        }
        if edit
            .iter()
            .any(|it| part.references.may_break_by(schema, it))
        {
            return Need::Always;
        }
        // The rules of the devices that are edited, or that depend on the edit, are all checked.
        let checked = self.parts.iter().enumerate().filter(|(other, checked)| {
            owners.contains(other)
                || edit
                    .iter()
                    .any(|it| checked.references.may_break_by(schema, it))
        });
        let needs = checked.map(|(_, checked)| checked.references.need_for(schema, &part.tops));
        needs.max().unwrap_or(Need::None)
    }

    async fn write_locked(
        &self,
        edit: &Edit,
        needs: &[Need],
        held: &[usize],
        turns: &mut [Turn],
    ) -> Result<Outcome<()>, Error> {
        let schema = self.model.schema();
        let mut configs = self.configs(needs).await?;
        let new = judge(&configs.whole, edit, self.safeguards.standard).map_err(|error| {
            let is_about_target =
                |it: &yang_runtime::Diagnostic| it.app_tag() == Some("instance-required");
            match configs.missing.take() {
                Some(missing) if error.diagnostics().iter().all(is_about_target) => {
                    missing.and(error)
                }
                _ => error,
            }
        })?;
        let diff = configs.whole.diff(&new)?;
        configs
            .devices
            .retain(|(position, _)| held.contains(position));
        let mut shares = Vec::new();
        for (turn, (position, old)) in turns.iter_mut().zip(configs.devices) {
            let edit =
                diff.filter(|it| self.ownership.of_path(schema, it.target()) == Some(position));
            if !edit.is_empty() {
                let mut new = old.clone();
                new.apply(&edit)?;
                shares.push(Share {
                    turn,
                    edit,
                    old,
                    new,
                });
            }
        }
        // A chain of `when` may lead to a device that was not foreseen.
        if shares.iter().map(|share| share.edit.len()).sum::<usize>() < diff.len() {
            return Err(Error::unsupported(
                "the edit would delete nodes of a device that it does not name; delete those first",
            ));
        }
        commit(shares, &self.safeguards).await
    }

    async fn configs(&self, needs: &[Need]) -> Result<Configs, Error> {
        let needed: Vec<_> = (0..needs.len())
            .filter(|&it| needs[it] != Need::None)
            .collect();
        let reads = needed
            .iter()
            .map(|&position| self.parts[position].member.config());
        let results = join_all(reads.collect::<Vec<_>>()).await;
        let mut configs = Configs {
            whole: self.model.empty_tree(),
            devices: Vec::new(),
            missing: None,
        };
        for (position, result) in needed.into_iter().zip(results) {
            match result {
                Ok(config) => {
                    let own = trees::copy_at(&config, &self.parts[position].paths)?;
                    configs.whole.merge(&own, Conflict::Overwrite)?;
                    configs.devices.push((position, config));
                }
                Err(error) if needs[position] == Need::Always => return Err(error),
                Err(error) => configs.missing = Some(error),
            }
        }
        Ok(configs)
    }
}
