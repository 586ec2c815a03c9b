//! The edit between two trees.

use std::cell::OnceCell;
use std::collections::HashMap;

use yang_schema::__private::Member;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Step};

use super::merge::rival_with_data;
use super::moves::{Moves, Placement};
use super::{Before, CaseChange, Change, ChangeKind, Edit, Insert, Matching};
use crate::error::problem::BadPath;
use crate::error::{Error, Location};
use crate::reflect::{self, Anchor, DataTree, Dynamic, Field, Instance, Object};
use crate::rules;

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
        return Err(Error::at_node(schema, node, BadPath::PathOfDiffUnknown));
    }
    let level = |above| Level {
        node: above,
        instance: (above == node).then_some(Instance::Object(new)),
        step: OnceCell::new(),
    };
    let path = schema.lineage(node).into_iter().map(level).collect();
    let nothing = Dynamic::default();
    let mut differ = Differ {
        anchor,
        schema,
        nothing: &nothing,
        path,
        changes: Vec::new(),
        case_change: CaseChange::None,
    };
    differ.object(node, old, new)?;
    Ok(Edit::of(anchor.dynamic(node), differ.changes))
}

struct Differ<'t> {
    anchor: &'t Anchor,
    schema: &'t Schema,
    nothing: &'t dyn Object,
    /// The containers and entries above what is being compared.
    path: Vec<Level<'t>>,
    changes: Vec<Change>,
    case_change: CaseChange,
}

struct Level<'t> {
    node: NodeId,
    instance: Option<Instance<'t>>,
    /// Built for the first change below it, and shared by the others.
    step: OnceCell<Step>,
}

/// The same thing in the old tree and in the new one.
#[derive(Clone, Copy)]
struct Both<T> {
    old: T,
    new: T,
}

type Parents<'t> = Both<&'t dyn Object>;

impl<'t> Differ<'t> {
    fn path_to(&self, node: NodeId, instance: Option<&Instance<'_>>) -> InstanceIdentifier {
        let step = |node, instance: Option<&Instance<'_>>| {
            let selector =
                instance.map(|instance| reflect::selector_of(self.schema, node, instance, 0));
            self.schema.step(node, selector.unwrap_or(Selector::None))
        };
        let above = self.path.iter().map(|level| {
            level
                .step
                .get_or_init(|| step(level.node, level.instance.as_ref()))
                .clone()
        });
        InstanceIdentifier::from_steps(above.chain([step(node, instance)]).collect())
    }

    /// Records that the instances of `node` at `target` were `old` and are to be `new`.
    fn record(
        &mut self,
        parents: Parents<'t>,
        node: NodeId,
        target: InstanceIdentifier,
        instances: Both<&[Instance<'t>]>,
    ) -> Result<&mut Change, Error> {
        let hold = |instances: &[Instance<'t>], parent: &dyn Object| {
            (!instances.is_empty())
                .then(|| DataTree::holding(self.anchor, node, instances, Some(parent.meta())))
                .transpose()
        };
        let old = hold(instances.old, parents.old)?;
        let value = hold(instances.new, parents.new)?;
        let kind = match (&old, &value) {
            (None, None) => ChangeKind::Move,
            (Some(_), None) => ChangeKind::Delete,
            (None, Some(_))
                if !self.is_unaddressable(node) && !self.schema[node].is_plain_container() =>
            {
                ChangeKind::Create
            }
            (_, Some(_)) => ChangeKind::Replace,
        };
        Ok(self.changes.push_mut(Change {
            value,
            before: Some(Box::new(Before {
                value: old,
                place: None,
            })),
            matching: Matching::Exact,
            case_change: self.case_change,
            ..Change::new(kind, target, node)
        }))
    }

    /// The same for one instance.
    fn change(
        &mut self,
        parents: Parents<'t>,
        node: NodeId,
        old: Option<Instance<'t>>,
        new: Option<Instance<'t>>,
    ) -> Result<&mut Change, Error> {
        let target = self.path_to(node, new.as_ref().or(old.as_ref()));
        self.record(
            parents,
            node,
            target,
            Both {
                old: old.as_slice(),
                new: new.as_slice(),
            },
        )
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
        let parents = Both { old, new };
        let is_set = |member: &Member, object: &dyn Object| {
            !reflect::is_vacant(
                schema,
                member.node,
                &reflect::read_member(schema, object, member),
            )
        };
        let has_rival_in = |member: &Member, object: &dyn Object| {
            rival_with_data(schema, node, member, object).is_some()
        };
        let outer = self.case_change;
        // A case must be gone before another comes.
        for member in members
            .iter()
            .filter(|member| !member.route().is_empty() && !is_set(member, new))
        {
            let old_field = reflect::read_member(schema, old, member);
            if !old_field.is_absent() {
                self.case_change = if has_rival_in(member, new) {
                    CaseChange::Leaves
                } else {
                    outer
                };
                self.member(parents, member.node, old_field, Field::Absent)?;
            }
        }
        for member in members
            .iter()
            .filter(|member| member.route().is_empty() || is_set(member, new))
        {
            self.case_change = if has_rival_in(member, old) {
                CaseChange::Enters
            } else {
                outer
            };
            let [old_field, new_field] =
                [old, new].map(|object| reflect::read_member(schema, object, member));
            self.member(parents, member.node, old_field, new_field)?;
        }
        self.case_change = outer;
        Ok(())
    }

    fn member(
        &mut self,
        parents: Parents<'t>,
        node: NodeId,
        old: Field<'t>,
        new: Field<'t>,
    ) -> Result<(), Error> {
        let schema = self.schema;
        let is_same_leaf =
            matches!((&old, &new), (Field::Leaf(old), Field::Leaf(new)) if old == new);
        if is_same_leaf || (old.is_absent() && new.is_absent()) {
            return Ok(());
        }
        if self.is_unaddressable(node) {
            if !reflect::equal_field(schema, node, old.clone(), new.clone()) {
                let [old, new] = [old, new].map(|field| field.instances().collect::<Vec<_>>());
                self.record(
                    parents,
                    node,
                    self.path_to(node, None),
                    Both {
                        old: &old,
                        new: &new,
                    },
                )?;
            }
            return Ok(());
        }
        if matches!(schema[node].kind, NodeKind::List | NodeKind::LeafList) {
            return self.entries(parents, node, &old, &new);
        }
        // A container without presence means nothing, and a server may hold that it always exists.
        let vacant = schema[node]
            .is_plain_container()
            .then_some(Instance::Object(self.nothing));
        match (
            old.instance(0).or(vacant.clone()),
            new.instance(0).or(vacant),
        ) {
            (Some(old), Some(new)) => self.instance(parents, node, old, new),
            (old, new) => self.change(parents, node, old, new).map(drop),
        }
    }

    fn instance(
        &mut self,
        parents: Parents<'t>,
        node: NodeId,
        old: Instance<'t>,
        new: Instance<'t>,
    ) -> Result<(), Error> {
        let schema = self.schema;
        match (&old, &new) {
            (&Instance::Object(a), &Instance::Object(b))
                if !self.differs_beyond_paths(node, a, b) =>
            {
                self.path.push(Level {
                    node,
                    instance: Some(new),
                    step: OnceCell::new(),
                });
                self.object(node, a, b)?;
                self.path.pop();
            }
            _ if reflect::equal_instances(schema, node, &old, &new) => {}
            _ => {
                let holds_data = |instance: &Instance<'_>| !matches!(instance, Instance::Object(object) if reflect::is_vacant(schema, node, &Field::Container(*object)));
                self.change(
                    parents,
                    node,
                    Some(old).filter(holds_data),
                    Some(new).filter(holds_data),
                )?;
            }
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
        parents: Parents<'t>,
        node: NodeId,
        old: &Field<'t>,
        new: &Field<'t>,
    ) -> Result<(), Error> {
        let repeat = |field: &Field<'_>| match field {
            Field::List(rows) => rules::repeated_key(&self.schema.layout(node).key_slots, *rows),
            Field::LeafList(values) => rules::repeated_values(self.schema, node, *values)
                .into_iter()
                .next(),
            _ => None,
        };
        if let Some((_, problem)) = repeat(old).or_else(|| repeat(new)) {
            let at = Location::path(
                self.schema,
                self.schema.root_of(node),
                &self.path_to(node, None),
            );
            return Err(Error::about(self.schema, node, problem).at(at));
        }
        let pairs = self.pair(node, old, new);
        let mut is_kept = vec![false; old.count()];
        pairs
            .iter()
            .flatten()
            .for_each(|&position| is_kept[position] = true);
        let mut last_kept = None;
        for (position, entry) in old.clone().instances().enumerate() {
            if is_kept[position] {
                last_kept = Some(entry);
            } else {
                let place = self.after(node, last_kept.as_ref());
                self.change(parents, node, Some(entry), None)?.was_at(place);
            }
        }

        let mut moves = self.schema[node].user_ordered.then(|| Moves::new(&pairs));
        for (position, (entry, &pair)) in new.clone().instances().zip(&pairs).enumerate() {
            let placement = moves.as_mut().and_then(|moves| moves.place(position));
            let place_after = |differ: &Self, previous: Option<usize>| {
                differ.after(
                    node,
                    previous
                        .and_then(|previous| new.instance(previous))
                        .as_ref(),
                )
            };
            let insert = placement.map(|_| place_after(self, position.checked_sub(1)));
            match (pair.and_then(|position| old.instance(position)), placement) {
                (None, _) => self.change(parents, node, None, Some(entry))?.insert = insert,
                (Some(before), placement) => {
                    if let Some(Placement { came_after }) = placement {
                        let place = place_after(self, came_after);
                        let change = self.record(
                            parents,
                            node,
                            self.path_to(node, Some(&entry)),
                            Both { old: &[], new: &[] },
                        )?;
                        change.insert = insert;
                        change.was_at(place);
                    }
                    self.instance(parents, node, before, entry)?;
                }
            }
        }
        Ok(())
    }

    /// The place after `previous`, or with none the first.
    fn after(&self, node: NodeId, previous: Option<&Instance<'_>>) -> Insert {
        previous.map_or(Insert::First, |previous| {
            Insert::After(self.path_to(node, Some(previous)))
        })
    }
}

impl Change {
    fn was_at(&mut self, place: Insert) {
        self.before.get_or_insert_default().place = Some(place);
    }
}
