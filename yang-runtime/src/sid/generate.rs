//! Giving out SIDs (RFC 9595, appendix B).

use std::collections::HashSet;
use std::ops::Range;

use yang_schema::{Schema, SidItem};

use super::assign::assign;
use super::file::{Assignment, END_OF_SIDS};
use super::{SidFile, paths};
use crate::error::Error;
use crate::error::problem::{BadSids, Standalone};

impl SidFile {
    /// Creates a SID file that gives a SID from `range` to everything that `module` defines.
    ///
    /// The schema should have all its features enabled and no deviations, or the missing nodes get
    /// no SID. This fails if the range is too small.
    pub fn generate(schema: &Schema, module: &str, range: Range<u64>) -> Result<Self, Error> {
        let mut file = Self {
            module: module.to_owned(),
            status: Some("unpublished".to_owned()),
            ..Self::default()
        };
        file.update(schema, Some(range))?;
        Ok(Self { version: 0, ..file })
    }

    /// Brings the file up to date with its module in `schema`: new items get SIDs, and items that
    /// are gone are marked obsolete. No SID changes or goes to another item.
    ///
    /// `extra_range` adds a range of SIDs to the file. This fails if that overlaps a range of the
    /// file, or if too few SIDs are free. After an error the file is unchanged.
    pub fn update(
        &mut self,
        schema: &Schema,
        extra_range: Option<Range<u64>>,
    ) -> Result<(), Error> {
        assign(schema, [&*self])?;
        let resolved = paths::resolve(schema, self)?;
        let mut new = self.clone();
        let module = &schema[resolved.module];
        if let Some(range) = extra_range {
            let overlaps = |other: &Range<u64>| other.start < range.end && range.start < other.end;
            if range.is_empty()
                || range.start == 0
                || range.end > END_OF_SIDS
                || new.ranges.iter().any(overlaps)
            {
                return Err(BadSids::NewRange.error());
            }
            new.ranges.push(range);
        }

        // Sorted as the RFC says: namespaces descending, then identifiers ascending.
        let named = [&module.name]
            .into_iter()
            .chain(&module.submodules)
            .map(|name| ("module", name.to_string(), None));
        let features = module
            .features
            .iter()
            .map(|(name, _)| ("feature", name.to_string(), None));
        let identities = schema
            .identities()
            .filter(|&id| schema[id].module == resolved.module);
        let identities = identities.map(|id| {
            (
                "identity",
                schema[id].name().to_owned(),
                Some(SidItem::Identity(id)),
            )
        });
        let nodes = schema
            .nodes()
            .filter(|&id| schema[id].module == resolved.module && !schema[id].kind.is_root());
        let nodes = nodes.filter(|&id| resolved.choices.names(schema, id));
        let nodes = nodes.map(|id| {
            (
                "data",
                paths::identifier(schema, id, resolved.choices),
                Some(SidItem::Node(id)),
            )
        });
        let mut wanted: Vec<_> = named
            .chain(features)
            .chain(identities)
            .chain(nodes)
            .collect();
        wanted.sort_by(|a, b| b.0.cmp(a.0).then_with(|| a.1.cmp(&b.1)));

        let names: HashSet<_> = wanted
            .iter()
            .map(|(namespace, identifier, _)| (*namespace, identifier.as_str()))
            .collect();
        let mut in_use: HashSet<_> = self
            .items
            .iter()
            .filter(|entry| !entry.is_obsolete())
            .map(Assignment::key)
            .collect();
        for ((entry, old), item) in new.items.iter_mut().zip(&self.items).zip(&resolved.items) {
            let exists = item.is_some() || names.contains(&old.key());
            // pyang lists other modules' submodules too; they are no loss.
            if !exists && entry.namespace != "module" {
                entry.status = Some("obsolete".to_owned());
            } else if exists && in_use.insert(old.key()) {
                // It has come back.
                entry.status = Some("unstable".to_owned());
                new.status = Some("unpublished".to_owned());
            }
        }
        let had_items: HashSet<_> = resolved.items.iter().flatten().collect();
        let had_names: HashSet<_> = self.items.iter().map(Assignment::key).collect();
        wanted.retain(|(namespace, identifier, item)| {
            !had_names.contains(&(namespace, identifier))
                && item.is_none_or(|item| !had_items.contains(&item))
        });

        // The ranges of a file may overlap, so a SID counts as used once it is taken.
        let mut used: HashSet<_> = self.items.iter().map(|entry| entry.sid).collect();
        let free: Vec<_> = new
            .ranges
            .iter()
            .cloned()
            .flatten()
            .filter(|sid| *sid != 0 && used.insert(*sid))
            .take(wanted.len())
            .collect();
        if free.len() < wanted.len() {
            let module = self.module.clone();
            let lacking = wanted.len() - free.len();
            return Err(BadSids::RangesFull { module, lacking }.error());
        }
        for ((namespace, identifier, _), sid) in wanted.into_iter().zip(free) {
            new.items.push(Assignment {
                namespace: namespace.to_owned(),
                identifier,
                status: Some("unstable".to_owned()),
                sid,
            });
            // A published file may hold no unstable SID.
            new.status = Some("unpublished".to_owned());
        }
        new.revision = module.revision.as_deref().map(str::to_owned);
        if new != *self {
            let imports = module.imports.iter().map(|&id| &schema[id]);
            new.dependencies = imports
                .filter_map(|import| {
                    Some((
                        import.name.to_string(),
                        import.revision.as_ref()?.to_string(),
                    ))
                })
                .collect();
            new.version = if new.revision == self.revision {
                self.version.saturating_add(1)
            } else {
                0
            };
        }
        *self = new;
        Ok(())
    }
}
