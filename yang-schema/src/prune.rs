//! Leaving nodes out of a schema.

use crate::id::NodeId;
use crate::schema::Schema;
use crate::sid::{SidItem, Sids};
use crate::types::TypeKind;

impl Schema {
    /// Returns the schema without each node for which `keep` returns `false`, and without
    /// everything below those nodes.
    ///
    /// A list that stays keeps its keys, whatever `keep` says. A leafref whose target is removed
    /// keeps its type, and no longer requires an instance. The nodes get new ids.
    pub fn retain(self, mut keep: impl FnMut(&Self, NodeId) -> bool) -> Self {
        let mut moved: Vec<Option<NodeId>> = Vec::with_capacity(self.nodes().len());
        let mut count = 0;
        for id in self.nodes() {
            let attached = self[id]
                .parent
                .is_none_or(|parent| moved[parent.index()].is_some());
            let kept = attached && (id == NodeId::ROOT || self.is_key(id) || keep(&self, id));
            moved.push(kept.then(|| NodeId::new(count)));
            count += usize::from(kept);
        }
        let map = |id: NodeId| moved[id.index()];
        let map_all = |ids: &mut Vec<NodeId>| *ids = ids.iter().copied().filter_map(map).collect();

        let mut arenas = self.into_arenas();
        let mut fates = moved.iter();
        arenas
            .nodes
            .retain(|_| fates.next().is_some_and(Option::is_some));
        for node in &mut arenas.nodes {
            node.parent = node.parent.and_then(map);
            node.default_case = node.default_case.and_then(map);
            node.unique
                .retain(|leaves| leaves.iter().all(|&leaf| map(leaf).is_some()));
            node.unique.iter_mut().for_each(map_all);
            map_all(&mut node.children);
            map_all(&mut node.keys);
        }
        map_all(&mut arenas.templates);
        arenas.generated.renumber(map);
        arenas.disabled.retain_mut(|node| {
            map(node.parent)
                .map(|parent| node.parent = parent)
                .is_some()
        });
        for ty in &mut arenas.types {
            if let TypeKind::Leafref {
                target,
                require_instance,
                ..
            } = &mut ty.kind
            {
                *target = target.and_then(map);
                *require_instance &= target.is_some();
            }
        }
        let mut sids = Sids::default();
        for (item, sid) in arenas.sids.iter() {
            let item = match item {
                SidItem::Node(node) => map(node).map(SidItem::Node),
                identity => Some(identity),
            };
            item.into_iter().for_each(|item| sids.insert(item, sid));
        }
        arenas.sids = sids;
        Self::new(arenas)
    }
}
