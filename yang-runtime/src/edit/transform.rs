//! Making one edit from another.

use std::collections::{HashMap, HashSet};

use yang_schema::Schema;

use super::{Applied, Before, CaseChange, Change, ChangeKind, Edit, diff};
use crate::error::problem::BadPath;
use crate::error::{Error, Location};
use crate::reflect::{self, Anchor, DataTree, Object};

impl Edit {
    /// Keeps only the changes for which `keep` returns `true`.
    ///
    /// If you drop the change that deletes one case of a choice, and keep a change that sets
    /// another case, the old case is still deleted, because a choice holds only one.
    pub fn retain(&mut self, mut keep: impl FnMut(&Change) -> bool) {
        let schema = &*self.anchor.schema;
        let mut reordered_lists = HashSet::new();
        let mut has_lost_a_case = false;
        self.changes.retain(|change| {
            let is_kept = keep(change);
            if !is_kept {
                reordered_lists.extend(Some(change.node).filter(|&node| schema[node].user_ordered));
                has_lost_a_case |= change.case_change != CaseChange::None;
            }
            is_kept
        });
        // What a change says of the tree before it holds only if those before it are made too.
        for change in &mut self.changes {
            let had_a_place = change
                .before
                .as_ref()
                .is_some_and(|before| before.place.is_some());
            if (had_a_place && reordered_lists.contains(&change.node))
                || (has_lost_a_case && change.case_change == CaseChange::Enters)
            {
                change.before = None;
            }
        }
        if has_lost_a_case {
            self.find_cases_that_are_only_left();
        }
    }

    /// Where no change sets the new case any more, the old one has to be deleted in so many words.
    fn find_cases_that_are_only_left(&mut self) {
        let schema = &*self.anchor.schema;
        // The choices above a change, each with the case taken and the path of the node that has it.
        let turns = |change: &Change| -> Vec<_> {
            let nodes = schema.lineage(change.node).into_iter().enumerate();
            let of_node = |(depth, node)| {
                let route = reflect::member_of(schema, node)
                    .into_iter()
                    .flat_map(|member| member.route());
                route.map(move |turn| (depth, turn))
            };
            let steps = change.target.steps();
            nodes
                .flat_map(of_node)
                .map(|(depth, turn)| ((steps[..depth].to_vec(), turn.choice), turn.case))
                .collect()
        };
        let entering = self
            .changes
            .iter()
            .filter(|change| change.case_change == CaseChange::Enters);
        let entered: HashMap<_, _> = entering.flat_map(turns).collect();
        for change in &mut self.changes {
            let is_displaced =
                |(choice, case): &_| entered.get(choice).is_some_and(|other| other != case);
            if change.case_change == CaseChange::Leaves && !turns(change).iter().any(is_displaced) {
                change.case_change = CaseChange::None;
            }
        }
    }

    /// Returns a copy of the edit with only the changes for which `keep` returns `true`. See
    /// [`retain`](Self::retain), which does this in place.
    #[must_use]
    pub fn filter(&self, keep: impl FnMut(&Change) -> bool) -> Self {
        let mut copy = self.clone();
        copy.retain(keep);
        copy
    }

    /// Turns each create into a merge, and each delete into a remove.
    ///
    /// The resulting edit can be applied twice, or to a device that has already made some of the
    /// changes.
    #[must_use]
    pub fn with_merge_and_remove(mut self) -> Self {
        for change in &mut self.changes {
            change.kind = match change.kind {
                ChangeKind::Create => ChangeKind::Merge,
                ChangeKind::Delete => ChangeKind::Remove,
                other => other,
            };
        }
        self
    }

    /// Each change as an edit of its own, for a device that takes one at a time.
    #[doc(hidden)]
    pub fn steps(&self) -> impl Iterator<Item = Self> {
        self.changes.iter().map(|change| {
            let mut change = change.clone();
            // The device deletes the old case by itself if it is given the new one first.
            if change.case_change == CaseChange::Leaves {
                change.kind = ChangeKind::Remove;
            }
            change.case_change = CaseChange::None;
            Self::of(self.anchor.clone(), vec![change])
        })
    }

    /// Returns the edit that undoes this one, and restores the order of lists.
    ///
    /// This fails unless the edit knows the old values, as a diff does. For an edit that you built
    /// or read, call [`against`](Self::against) first.
    pub fn inverse(&self) -> Result<Self, Error> {
        let schema = &*self.anchor.schema;
        let changes = self.changes.iter().rev().map(|change| {
            change.inverse(schema).ok_or_else(|| {
                Error::about(schema, change.node, BadPath::OldValueUnknown).at(Location::path(
                    schema,
                    schema.root_of(change.node),
                    &change.target,
                ))
            })
        });
        Ok(Self::of(
            self.anchor.clone(),
            changes.collect::<Result<_, _>>()?,
        ))
    }

    pub(crate) fn diff_on(&self, anchor: &Anchor, object: &dyn Object) -> Result<Self, Error> {
        let mut copy = DataTree::copy_of(anchor, object);
        if let Applied::ToCopy(changed) = self.apply_to(&copy.anchor, &mut copy.root)? {
            copy = changed;
        }
        diff(anchor, object, &copy.root)
    }
}

impl Change {
    fn inverse(&self, schema: &Schema) -> Option<Self> {
        let Before { value, place } = self.before.as_deref()?.clone();
        let kind = match (&self.value, &value) {
            (None, None) => ChangeKind::Move,
            (None, Some(_)) => ChangeKind::Create,
            (Some(_), None) => ChangeKind::Delete,
            (Some(_), Some(_)) => ChangeKind::Replace,
        };
        let (insert, former_place) = if schema[self.node].user_ordered {
            (place, None)
        } else {
            (None, place)
        };
        let before = Before {
            value: self.value.clone(),
            place: self.insert.clone().or_else(|| self.former_place.clone()),
        };
        Some(Self {
            insert,
            former_place,
            value,
            before: Some(Box::new(before)),
            matching: self.matching,
            case_change: match self.case_change {
                CaseChange::None => CaseChange::None,
                CaseChange::Leaves => CaseChange::Enters,
                CaseChange::Enters => CaseChange::Leaves,
            },
            ..Self::new(kind, self.target.clone(), self.node)
        })
    }
}
