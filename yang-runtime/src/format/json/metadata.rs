//! The `@` members that are written for annotations (RFC 7952 5.2).

use yang_schema::{NodeId, Schema};

use super::item_of;
use crate::encode::Checked;
use crate::format::Framing;
use crate::syntax::Item;

/// The metadata object of one instance.
#[cold]
pub(crate) fn metadata(annotations: &[Checked<'_>]) -> Item<'static> {
    let pair = |(definition, scalar): &Checked<'_>| {
        let value = item_of(definition.schema, definition.ty, scalar).into_owned();
        (Item::text(definition.qualified.to_owned()), value)
    };
    Item::Map(annotations.iter().map(pair).collect())
}

/// The key of the metadata that stands beside a leaf, leaf-list or anyxml.
pub(crate) fn key_beside(schema: &Schema, framing: Framing, node: NodeId) -> Item<'static> {
    Item::text(match framing {
        Framing::Value => format!("@{}", schema[node].member_name()),
        Framing::Subtree => format!("@{}", schema.qualified_name(node)),
    })
}

/// The metadata of the leaf-list that is being written, which follows it (RFC 7952 5.2.4).
#[derive(Default)]
pub(crate) struct EntryMetadata {
    /// How many entries have been started.
    count: usize,
    items: Vec<Item<'static>>,
}

impl EntryMetadata {
    #[inline]
    pub fn start_list(&mut self) {
        self.count = 0;
    }

    #[inline]
    pub fn start_entry(&mut self) {
        self.count += 1;
    }

    /// Annotates the entry that was started last.
    pub fn annotate(&mut self, annotations: &[Checked<'_>]) {
        self.items.resize(self.count.saturating_sub(1), Item::Null);
        self.items.push(metadata(annotations));
    }

    /// The array to write, if any entry was annotated.
    #[inline]
    pub fn take(&mut self) -> Option<Item<'static>> {
        (!self.items.is_empty()).then(|| Item::Array(std::mem::take(&mut self.items)))
    }
}
