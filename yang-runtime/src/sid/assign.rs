//! Giving the numbers in SID files to a schema.

use std::collections::HashMap;

use yang_schema::{Schema, SidItem, Sids};

use super::file::SidFile;
use super::paths;
use crate::error::Error;
use crate::error::problem::{BadSids, Standalone};

/// Returns the SIDs that `files` give to the nodes and identities of `schema`. Pass them to
/// [`Schema::set_sids`], [`Decoder::sids`](crate::Decoder::sids) or
/// [`Encoder::sids`](crate::Encoder::sids).
///
/// An item that the schema lacks, such as a node of a disabled feature, is skipped. This fails if
/// two items have the same SID, or if one item has two SIDs that are not obsolete.
pub fn assign<'a>(
    schema: &Schema,
    files: impl IntoIterator<Item = &'a SidFile>,
) -> Result<Sids, Error> {
    let mut sids = Sids::default();
    let mut owners = HashMap::new();
    for file in files {
        for (entry, item) in file.items.iter().zip(paths::resolve(schema, file)?.items) {
            let owner = (&file.module, &entry.namespace, &entry.identifier);
            let describe = |(module, _, identifier): (&String, &String, &String)| {
                format!("{} of {module}", yang_schema::__private::quoted(identifier))
            };
            if let Some(other) = owners
                .insert(entry.sid, owner)
                .filter(|other| *other != owner)
            {
                let items = [other, owner].map(describe);
                return Err(BadSids::TwoItems {
                    sid: entry.sid,
                    items,
                }
                .error());
            }
            let Some(item): Option<SidItem> = item else {
                continue;
            };
            match sids.sid(item) {
                // A node that changed its meaning keeps its old SID as an obsolete one.
                Some(_) if entry.is_obsolete() => {}
                Some(other)
                    if other != entry.sid
                        && !file
                            .items
                            .iter()
                            .any(|old| old.sid == other && old.is_obsolete()) =>
                {
                    let sids = [other, entry.sid];
                    return Err(BadSids::TwoSids {
                        item: describe(owner),
                        sids,
                    }
                    .error());
                }
                _ => sids.insert(item, entry.sid),
            }
        }
    }
    Ok(sids)
}
