//! Making the changes of an edit (RFC 6241 7.2, RFC 7950 7.8.6, RFC 8072 2.5).
//!
//! An edit is all or nothing. So it is first made on an excerpt, a copy of just the nodes that
//! decide whether it fails, and only then on the tree itself.

use yang_schema::{NodeId, NodeKind, Schema, Selector};

use super::excerpt::Excerpt;
use super::leaf_lists::OpenLeafLists;
use super::merge::merge_object;
use super::{Change, ChangeKind, Condition, Edit, Insert, Matching, MissingParent, Route};
use crate::error::Error;
use crate::error::problem::Clash;
use crate::reflect::{
    self, Anchor, Copier, DataTree, Dynamic, Field, FieldMut, Instance, Object, Sequence,
};

/// Where a change was made.
pub(crate) enum Applied {
    InPlace,
    /// A plain field cannot be absent even for a moment, so a change that may touch one is made on
    /// this copy, which is then to replace the tree.
    ToCopy(DataTree),
}

impl Edit {
    /// After an error, `object` is as it was.
    pub(crate) fn apply_to(
        &self,
        anchor: &Anchor,
        object: &mut dyn Object,
    ) -> Result<Applied, Error> {
        reflect::check_alike(&self.anchor, &anchor.dynamic(self.anchor.node))?;
        let schema = &*anchor.schema;
        for condition in &self.conditions {
            condition.check(anchor, object)?;
        }
        let routes = self
            .changes
            .iter()
            .map(|change| Route::new(anchor, object, change.target.clone(), change.matching));
        let routes = routes.collect::<Result<Vec<_>, _>>()?;

        let mut excerpt = Excerpt::new(schema);
        for (change, route) in self.changes.iter().zip(&routes) {
            excerpt.add(object, change, route)?;
        }
        let rehearsal = self.make_changes(schema, &mut excerpt.root, &routes)?;
        let spares_plain_fields = |change: &Change| {
            let value = change.value();
            spares_plain_fields(
                schema,
                change.node,
                value.as_ref().map(|value| &value.instance),
            )
        };
        if anchor.has_plain_mandatory
            && (rehearsal.made_a_parent || !self.changes.iter().all(spares_plain_fields))
        {
            let mut copy = DataTree::copy_of(anchor, object);
            self.make_changes(schema, &mut copy.root, &routes)?;
            return Ok(Applied::ToCopy(copy));
        }
        self.make_changes(schema, object, &routes)
            .map(|_| Applied::InPlace)
    }

    /// After an error the tree is half changed.
    fn make_changes(
        &self,
        schema: &Schema,
        root: &mut dyn Object,
        routes: &[Route],
    ) -> Result<Report, Error> {
        let mut report = Report {
            made_a_parent: false,
        };
        let mut leaf_lists = OpenLeafLists::new(schema);
        for (change, route) in self.changes.iter().zip(routes) {
            leaf_lists.close_for(root, change, route)?;
            change.check_parent(schema, root, route)?;
            if !leaf_lists.apply(root, change, route)? {
                report.made_a_parent |=
                    change.kind.has_value() && route.find_parent(schema, root).is_none();
                change.apply(schema, root, route)?;
            }
        }
        leaf_lists.close_all(root).map(|()| report)
    }
}

/// What a run of changes did besides what they say.
struct Report {
    made_a_parent: bool,
}

/// Whether putting `value` at `node`, or with none removing it, surely leaves every plain field with
/// a value, given that the parent exists.
pub(super) fn spares_plain_fields(
    schema: &Schema,
    node: NodeId,
    value: Option<&Instance<'_>>,
) -> bool {
    let mut inside_entry = schema
        .ancestors(node)
        .take_while(|&above| schema[above].kind != NodeKind::List);
    let is_plain = schema.generated().is_plain_mandatory(node);
    !inside_entry.any(|above| schema[above].kind == NodeKind::Choice)
        && match value {
            None => !is_plain,
            Some(Instance::Object(object)) => {
                schema[node].kind == NodeKind::List
                    && Copier::into_generated(schema)
                        .object(node, *object, &mut Dynamic::default())
                        .is_ok()
            }
            Some(Instance::Value(_) | Instance::Any(_)) => true,
        }
}

/// Whether the target of a change is in the tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Existence {
    Exists,
    IsAbsent,
}

impl Existence {
    /// A container without presence exists only if it holds something.
    fn of(schema: &Schema, root: &dyn Object, route: &Route) -> Result<Self, Error> {
        let node = route.split(schema)?.1;
        Ok(match route.find_target(schema, root) {
            Some(Instance::Object(object))
                if reflect::is_vacant(schema, node, &Field::Container(object)) =>
            {
                Self::IsAbsent
            }
            Some(_) => Self::Exists,
            None => Self::IsAbsent,
        })
    }

    pub fn check(self, schema: &Schema, kind: ChangeKind, route: &Route) -> Result<(), Error> {
        match (kind, self) {
            (ChangeKind::Create, Self::Exists) => Err(route.error(schema, Clash::Exists)),
            (ChangeKind::Delete | ChangeKind::Move, Self::IsAbsent) => Err(route.error(
                schema,
                Clash::IsAbsent {
                    operation: kind.as_str(),
                },
            )),
            _ => Ok(()),
        }
    }
}

impl Condition {
    fn check(&self, anchor: &Anchor, root: &dyn Object) -> Result<(), Error> {
        let schema = &*anchor.schema;
        let (Self::Exists(path) | Self::IsAbsent(path)) = self;
        let route = Route::new(anchor, root, path.clone(), Matching::Text)?;
        match (self, Existence::of(schema, root, &route)?) {
            (Self::Exists(_), Existence::IsAbsent) => {
                Err(route.error(schema, Clash::LevelIsAbsent))
            }
            (Self::Exists(_), Existence::Exists) => Ok(()),
            (Self::IsAbsent(_), existence) => existence.check(schema, ChangeKind::Create, &route),
        }
    }
}

impl Change {
    fn check_parent(&self, schema: &Schema, root: &dyn Object, route: &Route) -> Result<(), Error> {
        if self.missing_parent == MissingParent::IsAnError
            && route
                .find(schema, root, owner_depth(schema, route)?)
                .is_none()
        {
            return Err(route.error(schema, Clash::ParentIsAbsent));
        }
        Ok(())
    }

    fn apply(&self, schema: &Schema, root: &mut dyn Object, route: &Route) -> Result<(), Error> {
        let node = route.split(schema)?.1;
        if matches!(
            self.kind,
            ChangeKind::Create | ChangeKind::Delete | ChangeKind::Move
        ) {
            Existence::of(schema, root, route)?.check(schema, self.kind, route)?;
        }
        match &self.value {
            None if self.kind == ChangeKind::Move => {}
            None => return remove(schema, root, route).and_then(|_| prune(schema, root, route)),
            // An empty container says nothing, so it must neither be added nor displace a case.
            Some(value)
                if self.insert.is_none()
                    && reflect::is_vacant(
                        schema,
                        node,
                        &reflect::read(schema, &value.root, node),
                    ) =>
            {
                route.make(schema, root, owner_depth(schema, route)?, |_, _, _| {})?;
                if self.kind == ChangeKind::Replace {
                    remove(schema, root, route)?;
                }
            }
            Some(value) => self.put(schema, route.make_parent(schema, root)?, route, value)?,
        }
        self.place(schema, route)?.map_or(Ok(()), |insert| {
            move_entry(schema, route.make_parent(schema, root)?, route, insert)
        })
    }

    fn put(
        &self,
        schema: &Schema,
        parent: &mut dyn Object,
        route: &Route,
        value: &DataTree,
    ) -> Result<(), Error> {
        let field = reflect::read(schema, &value.root, self.node);
        if !field
            .clone()
            .instances()
            .all(|instance| route.agrees_with(schema, &instance))
        {
            return Err(route.error(schema, Clash::KeyChanged));
        }
        if schema.is_key(self.node) {
            // The entry has this key already, perhaps as another member of its union.
            parent.meta_mut().adopt(&value.root.meta, |_| true);
            return Ok(());
        }
        if self.kind == ChangeKind::Merge {
            return merge_object(schema, value.node(), parent, &value.root);
        }
        replace(
            schema,
            parent,
            route,
            &field.instances().collect::<Vec<_>>(),
        )?;
        parent.meta_mut().adopt(&value.root.meta, |_| true);
        Ok(())
    }

    /// Where its entry is to go, if anywhere.
    pub(super) fn place(&self, schema: &Schema, route: &Route) -> Result<Option<&Insert>, Error> {
        if self.insert.is_some() && (!schema[self.node].user_ordered || route.is_whole_list(schema))
        {
            return Err(route.error(schema, Clash::NotOrdered));
        }
        Ok(self.insert.as_ref().or(self.former_place.as_ref()))
    }
}

/// How many steps lead to the last entry or container with presence above the target.
fn owner_depth(schema: &Schema, route: &Route) -> Result<usize, Error> {
    let above = route.split(schema)?.0;
    Ok(above
        .iter()
        .rposition(|&node| !schema[node].is_plain_container())
        .map_or(0, |index| index + 1))
}

fn sequence<'a>(
    schema: &Schema,
    parent: &'a mut dyn Object,
    node: NodeId,
) -> Option<&'a mut dyn Sequence> {
    match reflect::write(schema, parent, node) {
        FieldMut::List(rows, _) => Some(rows),
        FieldMut::LeafList(values) => Some(values),
        _ => None,
    }
}

/// Sets the target of `route` in its `parent`. An entry keeps the place of the one that it replaces.
pub(super) fn replace(
    schema: &Schema,
    parent: &mut dyn Object,
    route: &Route,
    instances: &[Instance<'_>],
) -> Result<(), Error> {
    let (_, node, selector) = route.split(schema)?;
    let position = position_of_entry(schema, parent, route, node, selector);
    if schema[node].kind == NodeKind::Leaf {
        // Removing a plain leaf would take its whole case with it.
        parent.meta_mut().forget(schema[node].member_name(), None);
    } else if position.is_some() || *selector == Selector::None {
        reflect::remove(schema, parent, node, position);
    }
    for instance in instances {
        reflect::push_instance(schema, parent, node, instance)?;
    }
    if let Some(position) = position
        && let Some(entries) = sequence(schema, parent, node)
    {
        entries.relocate(entries.count() - 1, position);
    }
    Ok(())
}

/// `None` also where `selector` picks no single entry.
fn position_of_entry(
    schema: &Schema,
    parent: &dyn Object,
    route: &Route,
    node: NodeId,
    selector: &Selector,
) -> Option<usize> {
    let position = route.locate(schema, node, &reflect::read(schema, parent, node), selector);
    position.filter(|_| !matches!(selector, Selector::None))
}

fn move_entry(
    schema: &Schema,
    parent: &mut dyn Object,
    route: &Route,
    insert: &Insert,
) -> Result<(), Error> {
    let (_, node, selector) = route.split(schema)?;
    let position_of =
        |selector: &Selector| position_of_entry(schema, parent, route, node, selector);
    let Some(from) = position_of(selector) else {
        return Ok(());
    };
    let count = reflect::read(schema, parent, node).count();
    let to = destination(schema, route, insert, (from, count), position_of)?;
    if let Some(entries) = sequence(schema, parent, node) {
        entries.relocate(from, to);
    }
    Ok(())
}

/// The position that `insert` gives to the entry which is now at `from` of `count` entries.
pub(super) fn destination(
    schema: &Schema,
    route: &Route,
    insert: &Insert,
    (from, count): (usize, usize),
    position_of: impl Fn(&Selector) -> Option<usize>,
) -> Result<usize, Error> {
    let point = match insert {
        Insert::First => return Ok(0),
        Insert::Last => return Ok(count - 1),
        Insert::Before(point) | Insert::After(point) => point,
    };
    let other = match (point.steps().split_last(), route.path.steps().split_last()) {
        (Some((step, above)), Some((own, own_above)))
            if above == own_above && (step.module(), step.name()) == (own.module(), own.name()) =>
        {
            position_of(&step.selector)
        }
        _ => None,
    };
    match other {
        Some(other) if other == from => Ok(from),
        Some(other) => {
            Ok(other - usize::from(from < other) + usize::from(matches!(insert, Insert::After(_))))
        }
        // The place in a list that the system orders was only a wish.
        None if !schema[route.split(schema)?.1].user_ordered => Ok(from),
        None => Err(route.error(
            schema,
            Clash::PointIsAbsent {
                side: insert.name(),
            },
        )),
    }
}

/// Removes the target of `route`, and the containers without presence that this leaves empty.
/// False if there is no such target.
pub(super) fn remove(schema: &Schema, root: &mut dyn Object, route: &Route) -> Result<bool, Error> {
    let (_, node, selector) = route.split(schema)?;
    if schema.is_key(node) {
        return Err(route.error(schema, Clash::KeyRemoved));
    }
    if route.find_target(schema, root).is_none() {
        return Ok(false);
    }
    let parent = route.make_parent(schema, root)?;
    let position = position_of_entry(schema, parent, route, node, selector);
    reflect::remove(schema, parent, node, position);
    prune(schema, root, route).map(|()| true)
}

/// Removes the empty containers without presence that are right above the target of `route`.
fn prune(schema: &Schema, root: &mut dyn Object, route: &Route) -> Result<(), Error> {
    for (depth, &node) in route.split(schema)?.0.iter().enumerate().rev() {
        match route.find(schema, root, depth + 1) {
            Some(Instance::Object(object))
                if reflect::is_vacant(schema, node, &Field::Container(object)) =>
            {
                reflect::remove(
                    schema,
                    route.make(schema, root, depth, |_, _, _| {})?,
                    node,
                    None,
                );
            }
            _ => break,
        }
    }
    Ok(())
}
