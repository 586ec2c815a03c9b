//! Schema item identifiers (RFC 9595).

use std::collections::HashMap;

use crate::id::{IdentityId, NodeId};

/// The node or identity that a SID stands for in encoded data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SidItem {
    /// A schema node.
    Node(NodeId),
    /// An identity.
    Identity(IdentityId),
}

/// The SIDs (RFC 9595) of one schema's nodes and identities: the numbers that stand for their names
/// in CBOR.
#[derive(Clone, Debug, Default)]
pub struct Sids {
    /// By arena index. 0 is no SID (RFC 9254 3.2).
    nodes: Vec<u64>,
    identities: Vec<u64>,
    items: HashMap<u64, SidItem, foldhash::fast::RandomState>,
}

impl Sids {
    /// Returns `true` if no node or identity has a SID.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// Returns the SID of `item`, if it has one.
    #[inline]
    pub fn sid(&self, item: SidItem) -> Option<u64> {
        let sid = match item {
            SidItem::Node(node) => self.nodes.get(node.index()),
            SidItem::Identity(identity) => self.identities.get(identity.index()),
        };
        sid.copied().filter(|&sid| sid != 0)
    }

    /// Returns the node or identity that has this SID.
    #[inline]
    pub fn item(&self, sid: u64) -> Option<SidItem> {
        self.items.get(&sid).copied()
    }

    /// Gives `item` a SID, in place of any that it had.
    pub fn insert(&mut self, item: SidItem, sid: u64) {
        let (sids, index) = match item {
            SidItem::Node(node) => (&mut self.nodes, node.index()),
            SidItem::Identity(identity) => (&mut self.identities, identity.index()),
        };
        if sids.len() <= index {
            sids.resize(index + 1, 0);
        }
        self.items.remove(&std::mem::replace(&mut sids[index], sid));
        self.items.insert(sid, item);
    }

    /// Returns an iterator over every item with its SID: first nodes and then identities, each in
    /// the schema's order.
    pub fn iter(&self) -> impl Iterator<Item = (SidItem, u64)> {
        let nodes = (0..)
            .map(|index| SidItem::Node(NodeId::new(index)))
            .zip(&self.nodes);
        let identities = (0..).map(|index| SidItem::Identity(IdentityId::new(index)));
        let all = nodes.chain(identities.zip(&self.identities));
        all.filter(|(_, sid)| **sid != 0)
            .map(|(item, &sid)| (item, sid))
    }
}
