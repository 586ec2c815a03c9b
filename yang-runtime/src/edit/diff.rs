//! The edit between two trees.

use std::collections::HashMap;

use yang_schema::__private::Member;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Step};

use super::{Change, ChangeKind, Edit, Insert};
use crate::error::{Error, Location};
use crate::reflect::{self, Anchor, DataTree, Dynamic, Field, Instance, Object};

pub(crate) fn diff(anchor: &Anchor, old: &dyn Object, new: &dyn Object) -> Result<Edit, Error> {
    let schema = &*anchor.schema;
    let node = anchor.node;
    let own_selector = reflect::selector_of(schema, node, &Instance::Object(new), 0);
    let is_shared = || schema.generated().other_uses(node).next().is_some();
    let is_below_a_list = schema
        .ancestors(node)
        .any(|above| schema[above].kind == NodeKind::List);
    if !schema[node].kind.is_root()
        && (is_below_a_list
            || is_shared()
            || own_selector != reflect::selector_of(schema, node, &Instance::Object(old), 0))
    {
        let message = "an edit needs the path of what it changes, which these values do not tell; diff the trees that hold them";
        return Err(
            Error::data("operation-not-supported", message).at(Location::text(schema.path(node)))
        );
    }
    let mut path: Vec<_> = schema
        .lineage(node)
        .into_iter()
        .map(|above| (above, None))
        .collect();
    path.last_mut()
        .into_iter()
        .for_each(|own| own.1 = Some((Instance::Object(new), 0)));
    let nothing = Dynamic::default();
    let mut differ = Differ {
        anchor,
        schema,
        nothing: &nothing,
        path,
        changes: Vec::new(),
        is_implied: false,
    };
    differ.object(node, old, new)?;
    Ok(Edit {
        anchor: anchor.dynamic(node),
        changes: differ.changes,
    })
}

struct Differ<'t> {
    anchor: &'t Anchor,
    schema: &'t Schema,
    nothing: &'t dyn Object,
    /// The instances above, and their positions. Steps are only built for a change.
    path: Vec<(NodeId, Option<(Instance<'t>, usize)>)>,
    changes: Vec<Change>,
    is_implied: bool,
}

impl<'t> Differ<'t> {
    fn path_to(
        &self,
        node: NodeId,
        instance: Option<(&Instance<'_>, usize)>,
    ) -> InstanceIdentifier {
        let step = |node, instance: Option<(&Instance<'_>, usize)>| -> Step {
            self.schema.step(
                node,
                instance.map_or(Selector::None, |(instance, position)| {
                    reflect::selector_of(self.schema, node, instance, position)
                }),
            )
        };
        let above = self.path.iter().map(|(node, instance)| {
            step(
                *node,
                instance
                    .as_ref()
                    .map(|(instance, position)| (instance, *position)),
            )
        });
        InstanceIdentifier::from_steps(above.chain([step(node, instance)]).collect())
    }

    /// Records a change of one instance in `parent`.
    fn change(
        &mut self,
        kind: ChangeKind,
        parent: &dyn Object,
        node: NodeId,
        instance: &Instance<'_>,
    ) -> Result<&mut Change, Error> {
        let mut change = Change::new(kind, self.path_to(node, Some((instance, 0))), node);
        change.is_implied = self.is_implied;
        if kind.has_value() {
            change.value = Some(DataTree::holding(
                self.anchor,
                node,
                std::slice::from_ref(instance),
                Some(parent.meta()),
            )?);
        } else if kind == ChangeKind::Delete && self.schema[node].kind == NodeKind::Leaf {
            change.old = text_of(instance);
        }
        Ok(self.changes.push_mut(change))
    }

    /// Whether no path can name the entries of a list.
    fn is_unaddressable(&self, node: NodeId) -> bool {
        let node = &self.schema[node];
        (node.kind == NodeKind::List && node.keys.is_empty())
            || (node.kind == NodeKind::LeafList && !node.config)
    }

    fn differs_beyond_paths(&self, node: NodeId, old: &dyn Object, new: &dyn Object) -> bool {
        let members = self.schema.layout(node).members.iter();
        members
            .filter(|member| self.is_unaddressable(member.node))
            .any(|member| {
                let [old, new] =
                    [old, new].map(|object| reflect::read_member(self.schema, object, member));
                !reflect::equal_field(self.schema, member.node, old, new)
            })
    }

    fn object(
        &mut self,
        node: NodeId,
        old: &'t dyn Object,
        new: &'t dyn Object,
    ) -> Result<(), Error> {
        let schema = self.schema;
        let members = &self.schema.layout(node).members;
        let fields =
            |member: &Member| [old, new].map(|object| reflect::read_member(schema, object, member));
        let is_set = |member: &Member| {
            !reflect::is_vacant(
                schema,
                member.node,
                &reflect::read_member(schema, new, member),
            )
        };
        // A case must be gone before another comes.
        for member in members
            .iter()
            .filter(|member| !member.route().is_empty() && !is_set(member))
        {
            let is_displaced = member.route().iter().any(|turn| {
                turn.choice_members
                    .clone()
                    .any(|other| !turn.case_members.contains(&other) && is_set(&members[other]))
            });
            let outer = self.is_implied;
            self.is_implied |= is_displaced;
            let [old_field, _] = fields(member);
            self.member(member.node, new, old_field, Field::Absent)?;
            self.is_implied = outer;
        }
        for member in members
            .iter()
            .filter(|member| member.route().is_empty() || is_set(member))
        {
            let [old_field, new_field] = fields(member);
            self.member(member.node, new, old_field, new_field)?;
        }
        Ok(())
    }

    fn member(
        &mut self,
        node: NodeId,
        parent: &dyn Object,
        old: Field<'t>,
        new: Field<'t>,
    ) -> Result<(), Error> {
        let schema = self.schema;
        if old.is_absent() && new.is_absent() {
            return Ok(());
        }
        if self.is_unaddressable(node) {
            let instances: Vec<_> = (0..).map_while(|position| new.instance(position)).collect();
            if !reflect::equal_field(schema, node, old, new) {
                let value = DataTree::holding(self.anchor, node, &instances, Some(parent.meta()))?;
                let (kind, value) = if instances.is_empty() {
                    (ChangeKind::Delete, None)
                } else {
                    (ChangeKind::Replace, Some(value))
                };
                self.changes.push(Change {
                    value,
                    is_implied: self.is_implied,
                    ..Change::new(kind, self.path_to(node, None), node)
                });
            }
            return Ok(());
        }
        if matches!(schema[node].kind, NodeKind::List | NodeKind::LeafList) {
            return self.entries(node, parent, &old, &new);
        }
        // A container without presence means nothing, and a server may hold that it always exists.
        let vacant = schema[node]
            .is_plain_container()
            .then_some(Instance::Object(self.nothing));
        match (
            old.instance(0).or(vacant.clone()),
            new.instance(0).or(vacant),
        ) {
            (Some(old), Some(new)) => self.instance(node, parent, old, new, 0),
            (Some(old), None) => self
                .change(ChangeKind::Delete, parent, node, &old)
                .map(drop),
            (None, new) => new.map_or(Ok(()), |new| {
                self.change(ChangeKind::Create, parent, node, &new)
                    .map(drop)
            }),
        }
    }

    fn instance(
        &mut self,
        node: NodeId,
        parent: &dyn Object,
        old: Instance<'t>,
        new: Instance<'t>,
        position: usize,
    ) -> Result<(), Error> {
        match (&old, &new) {
            (&Instance::Object(a), &Instance::Object(b))
                if !self.differs_beyond_paths(node, a, b) =>
            {
                self.path.push((node, Some((new, position))));
                self.object(node, a, b)?;
                self.path.pop();
            }
            _ if reflect::equal_instances(self.schema, node, &old, &new) => {}
            (_, Instance::Object(object))
                if self.schema[node].is_plain_container()
                    && reflect::is_vacant(self.schema, node, &Field::Container(*object)) =>
            {
                self.change(ChangeKind::Delete, parent, node, &old)?;
            }
            _ => self.change(ChangeKind::Replace, parent, node, &new)?.old = text_of(&old),
        }
        Ok(())
    }

    /// For each new entry, the position of the old one with its key or value.
    fn pair(&self, node: NodeId, old: &Field<'t>, new: &Field<'t>) -> Vec<Option<usize>> {
        let schema = self.schema;
        match (old, new) {
            (Field::List(old), Field::List(new)) => {
                let mut expected = 0;
                let find = |position| {
                    let key = reflect::key_of(schema, node, new.row(position))?;
                    let is_next = expected < old.count()
                        && reflect::key_of(schema, node, old.row(expected)).as_ref() == Some(&key);
                    let found = if is_next {
                        expected
                    } else {
                        old.find(&schema.layout(node).key_slots, &key)?
                    };
                    expected = found + 1;
                    Some(found)
                };
                (0..new.count()).map(find).collect()
            }
            (Field::LeafList(old), Field::LeafList(new)) => {
                let positions: HashMap<_, _> = (0..old.count())
                    .map(|position| (old.value(position).value, position))
                    .collect();
                (0..new.count())
                    .map(|position| positions.get(&new.value(position).value).copied())
                    .collect()
            }
            _ => vec![None; new.count()],
        }
    }

    fn entries(
        &mut self,
        node: NodeId,
        parent: &dyn Object,
        old: &Field<'t>,
        new: &Field<'t>,
    ) -> Result<(), Error> {
        let repeats = |field: &Field<'_>| match field {
            Field::List(rows) => rows.repeated(&self.schema.layout(node).key_slots).is_some(),
            Field::LeafList(values) => !reflect::repeated_values(*values).is_empty(),
            _ => false,
        };
        if repeats(old) || repeats(new) {
            let at = Location::path(
                self.schema,
                self.schema.root_of(node),
                &self.path_to(node, None),
            );
            return Err(Error::data("data-exists", "two entries have one key or value").at(at));
        }
        let pairs = self.pair(node, old, new);
        let mut is_kept = vec![false; old.count()];
        pairs
            .iter()
            .flatten()
            .for_each(|&position| is_kept[position] = true);
        for entry in (0..old.count())
            .filter(|&position| !is_kept[position])
            .filter_map(|position| old.instance(position))
        {
            self.change(ChangeKind::Delete, parent, node, &entry)?;
        }

        let is_ordered = self.schema[node].user_ordered;
        let stays = if is_ordered {
            longest_ascending(&pairs)
        } else {
            Vec::new()
        };
        let appended_from = pairs
            .iter()
            .rposition(Option::is_some)
            .map_or(0, |last| last + 1);
        for (position, pair) in pairs.iter().enumerate() {
            let Some(entry) = new.instance(position) else {
                break;
            };
            let insert = (is_ordered && !stays[position] && position < appended_from).then(|| {
                let previous = position
                    .checked_sub(1)
                    .and_then(|previous| new.instance(previous));
                previous.map_or(Insert::First, |previous| {
                    Insert::After(self.path_to(node, Some((&previous, 0))))
                })
            });
            if pair.is_none() || insert.is_some() {
                self.change(
                    if pair.is_none() {
                        ChangeKind::Create
                    } else {
                        ChangeKind::Move
                    },
                    parent,
                    node,
                    &entry,
                )?
                .insert = insert;
            }
            if let Some(before) = pair.and_then(|position| old.instance(position)) {
                self.instance(node, parent, before, entry, position)?;
            }
        }
        Ok(())
    }
}

fn text_of(instance: &Instance<'_>) -> Option<String> {
    if let Instance::Value(scalar) = instance {
        Some(scalar.value.to_string())
    } else {
        None
    }
}

/// Marks as many entries as possible whose old positions ascend. Only the others need to move.
fn longest_ascending(pairs: &[Option<usize>]) -> Vec<bool> {
    // `ends[n]` is the entry that ends the lowest run of length `n + 1`.
    let mut ends = Vec::<usize>::new();
    let mut before = vec![None; pairs.len()];
    for (index, pair) in pairs.iter().enumerate().filter(|(_, pair)| pair.is_some()) {
        let length = ends.partition_point(|&end| pairs[end] < *pair);
        before[index] = length.checked_sub(1).map(|shorter| ends[shorter]);
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let mut stays = vec![false; pairs.len()];
    std::iter::successors(ends.last().copied(), |&index| before[index])
        .for_each(|index| stays[index] = true);
    stays
}
