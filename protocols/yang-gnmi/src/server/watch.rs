//! What one path of a subscription sends: its values, and how they differ from those sent before.

use std::collections::{HashMap, HashSet};

use yang_device::__private::Session;
use yang_device::Error;
use yang_runtime::__private::updates::{Place, instances_at};
use yang_runtime::schema::{NodeId, NodeKind};
use yang_runtime::{Conflict, Content, DataTree, Defaults, InstanceIdentifier, Schema, Tree};

use super::selection::{Selection, now};
use crate::leaves::{Bundle, Leaves};
use crate::paths::{child_path, collection_of};
use crate::proto::{Notification, Path, TypedValue};

/// Which values to send.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    All,
    Changes,
}

pub(super) struct Watch {
    pub selection: Selection,
    /// Defaults of the configuration are sent as values. Those of state are not, as only the device
    /// knows its state.
    adds_defaults: bool,
    last: Option<Sample>,
    /// The warnings that have been logged. A stream has no place for them.
    logged: usize,
}

struct Sample {
    tree: DataTree,
    bundles: Vec<Bundle>,
}

type Values<'a> = HashMap<(&'a InstanceIdentifier, NodeId), &'a TypedValue>;

impl Sample {
    fn leaves(&self) -> impl Iterator<Item = ((&InstanceIdentifier, NodeId), &TypedValue)> {
        self.bundles.iter().flat_map(|bundle| {
            let members = bundle.members.iter();
            members.map(|(node, value)| ((&bundle.parent, *node), value))
        })
    }

    fn has(&self, path: &InstanceIdentifier) -> bool {
        instances_at(&self.tree.as_node(), path).is_ok_and(|found| !found.is_empty())
    }
}

impl Watch {
    pub fn new(selection: Selection, defaults: Defaults) -> Self {
        Self {
            adds_defaults: defaults == Defaults::ReportAll
                && has_config_defaults(selection.schema(), selection.pattern.deepest),
            selection,
            last: None,
            logged: 0,
        }
    }

    /// Whether a change at or below `path` may alter its values.
    pub fn is_affected_by(&self, path: &InstanceIdentifier) -> bool {
        let own = self.selection.pattern.fixed.path();
        // Whether a default is in use may depend on any node.
        self.adds_defaults || path.is_within(&own) || own.is_within(path)
    }

    /// Reads the device, and gives what is to be sent. What has gone since the last time is deleted.
    pub async fn sample(
        &mut self,
        session: &Session,
        extent: Extent,
    ) -> Result<Vec<Notification>, Error> {
        let selection = &self.selection;
        let mut read = selection
            .read(session, Content::All, Defaults::Explicit)
            .await?;
        let timestamp = now();
        if self.adds_defaults {
            let config = selection
                .read(session, Content::Config, Defaults::ReportAll)
                .await?;
            let state = read.value.view(Content::State)?;
            read.value = config.value;
            read.value.merge(&state, Conflict::Overwrite)?;
        }
        let mut leaves = Leaves::new(selection.encoding);
        for found in selection.matches(&read.value)? {
            leaves.add(&found.nodes)?;
        }
        for warning in read
            .warnings
            .iter()
            .chain(&leaves.values.warnings)
            .skip(self.logged)
        {
            tracing::warn!("in a subscription: {warning}");
            self.logged += 1;
        }
        let new = Sample {
            tree: read.value,
            bundles: leaves.bundles,
        };
        let notifications = self.notifications(&new, extent, timestamp)?;
        self.last = Some(new);
        Ok(notifications)
    }

    fn notifications(
        &self,
        new: &Sample,
        extent: Extent,
        timestamp: i64,
    ) -> Result<Vec<Notification>, Error> {
        let Selection { naming, prefix, .. } = &self.selection;
        let schema = self.selection.schema();
        let old: Values<'_> = self.last.iter().flat_map(Sample::leaves).collect();
        let mut renewed = Vec::new();
        let mut deleted = Vec::new();
        if let Some(last) = &self.last {
            renewed = self.lists_to_renew(last, &old, new)?;
            deleted = self.gone(last, new);
        }
        let mut notifications = Vec::new();
        if !deleted.is_empty() || !renewed.is_empty() {
            let paths = deleted.iter().chain(&renewed);
            notifications.push(Notification {
                timestamp,
                prefix: Some(prefix.clone()),
                delete: paths.map(|path| naming.path(schema, path)).collect(),
                ..Notification::default()
            });
        }
        for Bundle { parent, members } in &new.bundles {
            let is_due = |(node, value): &&(NodeId, TypedValue)| {
                let is_in = |list| child_path(schema, parent, *node).is_within(list);
                extent == Extent::All
                    || old.get(&(parent, *node)) != Some(&value)
                    || renewed.iter().any(is_in)
            };
            let due = Bundle {
                parent: parent.clone(),
                members: members.iter().filter(is_due).cloned().collect(),
            };
            if !due.members.is_empty() {
                let mut notification = due.into_notification(schema, *naming, timestamp);
                notification.prefix = notification.prefix.map(|own| Path {
                    elem: own.elem,
                    ..prefix.clone()
                });
                notifications.push(notification);
            }
        }
        Ok(notifications)
    }

    /// For each leaf that has gone, the highest node that went with it. What is above the part that
    /// was read may well be there still.
    fn gone(&self, old: &Sample, new: &Sample) -> Vec<InstanceIdentifier> {
        let schema = self.selection.schema();
        let kept: Values<'_> = new.leaves().collect();
        let highest = self.selection.pattern.fixed.path().steps().len().max(1);
        let mut seen = HashSet::new();
        let leaves = old.leaves().map(|(leaf, _)| leaf);
        let paths = leaves
            .filter(|leaf| !kept.contains_key(leaf))
            .filter_map(|(parent, node)| {
                let leaf = child_path(schema, parent, node);
                let depths = highest.min(leaf.steps().len())..=leaf.steps().len();
                let mut above = depths
                    .map(|depth| InstanceIdentifier::from_steps(leaf.steps()[..depth].to_vec()));
                let absent = above.find(|path| !new.has(path));
                // A list that was one value is now sent entry by entry.
                absent.or_else(|| (schema[node].kind == NodeKind::List).then(|| leaf.clone()))
            });
        paths.filter(|path| seen.insert(path.clone())).collect()
    }

    /// The lists that are deleted and sent again, as no update can say how they have changed: their
    /// order is new, or they are one value.
    fn lists_to_renew(
        &self,
        last: &Sample,
        old: &Values<'_>,
        new: &Sample,
    ) -> Result<Vec<InstanceIdentifier>, Error> {
        let schema = self.selection.schema();
        let is_changed_list =
            |&((parent, node), value): &((&InstanceIdentifier, NodeId), &TypedValue)| {
                schema[node].kind == NodeKind::List && old.get(&(parent, node)) != Some(&value)
            };
        let changed = new.leaves().filter(is_changed_list);
        let mut lists: Vec<_> = changed
            .map(|((parent, node), _)| child_path(schema, parent, node))
            .collect();
        // With wildcards, the list may hold what another path has sent.
        if !self.selection.pattern.has_wildcards() {
            let diff = last.tree.diff(&new.tree)?;
            for moved in diff.iter().filter(|change| change.insert().is_some()) {
                let list = collection_of(moved.target());
                let is_list = schema[Place::of(schema, &list).node()].kind == NodeKind::List;
                if is_list && !lists.iter().any(|other| list.is_within(other)) {
                    lists.push(list);
                }
            }
        }
        Ok(lists)
    }
}

fn has_config_defaults(schema: &Schema, node: NodeId) -> bool {
    let own = &schema[node];
    let mut children = own.children.iter().filter(|&&child| schema[child].config);
    (own.config && own.default_texts().len() > 0)
        || children.any(|&it| has_config_defaults(schema, it))
}
