//! Making the changes of an edit (RFC 6241 7.2, RFC 7950 7.8.6, RFC 8072 2.5).

use yang_schema::{NodeId, NodeKind, Schema, Selector};

use super::merge::merge_object;
use super::{Change, ChangeKind, Edit, Insert, Route};
use crate::error::{Diagnostic, Error, ErrorKind};
use crate::reflect::{self, DataTree, Field, FieldMut, Instance, Object, Sequence};

impl Edit {
    /// After an error the tree is half changed, so it must be a copy.
    pub(crate) fn apply_to(&self, tree: &mut DataTree) -> Result<(), Error> {
        reflect::check_alike(&self.anchor, &tree.anchor.dynamic(self.anchor.node))?;
        let schema = &*self.anchor.schema;
        self.changes.iter().try_for_each(|change| {
            let route = Route::new(&tree.anchor, &tree.root, change.target.clone())?;
            change.apply(schema, &mut tree.root, &route)
        })
    }
}

fn conflict(
    schema: &Schema,
    route: &Route,
    tag: &'static str,
    app_tag: Option<&str>,
    message: &str,
) -> Error {
    let diagnostic = Diagnostic {
        app_tag: app_tag.map(str::to_owned),
        ..Diagnostic::new(tag, message)
    };
    Error::new(ErrorKind::Conflict, diagnostic.at(route.location(schema)))
}

impl Change {
    fn apply(&self, schema: &Schema, root: &mut dyn Object, route: &Route) -> Result<(), Error> {
        let (above, node, selector) = route.split(schema)?;
        let owner = above
            .iter()
            .rposition(|&above| !schema[above].is_plain_container());
        if let Some(owner) = owner.filter(|_| self.needs_parent)
            && reflect::descend(schema, root, &above[..=owner], route.steps()).is_none()
        {
            return Err(conflict(
                schema,
                route,
                "data-missing",
                None,
                "a node above it does not exist",
            ));
        }
        let found = reflect::descend(schema, root, route.nodes(), route.steps());
        let exists = found.is_some_and(|found| match found {
            Instance::Object(object) => {
                !reflect::is_vacant(schema, node, &Field::Container(object))
            }
            _ => true,
        });
        match (self.kind, exists) {
            (ChangeKind::Create, true) => {
                return Err(conflict(
                    schema,
                    route,
                    "data-exists",
                    None,
                    "it cannot be created, as it exists",
                ));
            }
            (ChangeKind::Delete | ChangeKind::Move, false) => {
                return Err(conflict(
                    schema,
                    route,
                    "data-missing",
                    None,
                    &format!("cannot {} it, as it does not exist", self.kind.as_str()),
                ));
            }
            (ChangeKind::Delete | ChangeKind::Remove, _) => {
                return remove(schema, root, route).map(drop);
            }
            _ => {}
        }
        let parent = route.parent_mut(schema, root)?;
        if let Some(value) = &self.value {
            let field = reflect::read(schema, &value.root, node);
            if schema.is_key(node)
                && !reflect::equal_field(
                    schema,
                    node,
                    reflect::read(schema, parent, node),
                    reflect::read(schema, &value.root, node),
                )
            {
                return Err(conflict(
                    schema,
                    route,
                    "invalid-value",
                    None,
                    "the key of an entry cannot be changed",
                ));
            }
            match field.instance(0) {
                Some(instance)
                    if self.kind != ChangeKind::Merge && !route.is_whole_list(schema) =>
                {
                    replace(schema, parent, node, selector, &instance)?;
                    parent.meta_mut().adopt(&value.root.meta, |_| true);
                }
                _ => merge_object(schema, value.node(), parent, &value.root)?,
            }
        }
        self.insert
            .as_ref()
            .map_or(Ok(()), |insert| place(schema, parent, route, insert))
    }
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

/// Sets one instance. An entry keeps the place of the one that it replaces.
pub(crate) fn replace(
    schema: &Schema,
    parent: &mut dyn Object,
    node: NodeId,
    selector: &Selector,
    instance: &Instance<'_>,
) -> Result<(), Error> {
    let position = reflect::locate(schema, node, &reflect::read(schema, parent, node), selector);
    if position.is_some() && !schema.is_key(node) {
        reflect::remove(schema, parent, node, position);
    }
    reflect::push_instance(schema, parent, node, instance)?;
    if let Some((position, entries)) = position.zip(sequence(schema, parent, node)) {
        entries.relocate(entries.count() - 1, position);
    }
    Ok(())
}

fn place(
    schema: &Schema,
    parent: &mut dyn Object,
    route: &Route,
    insert: &Insert,
) -> Result<(), Error> {
    let (_, node, selector) = route.split(schema)?;
    let field = reflect::read(schema, parent, node);
    let Some(from) = reflect::locate(schema, node, &field, selector)
        .filter(|_| schema[node].user_ordered && !route.is_whole_list(schema))
    else {
        return Err(conflict(
            schema,
            route,
            "bad-attribute",
            None,
            "only an entry of a list that is ordered by the user can be given a place",
        ));
    };
    let to = match insert.point() {
        None if *insert == Insert::First => 0,
        None => field.count() - 1,
        Some(point) => {
            let step = point.steps().last().filter(|step| {
                point.parent() == route.path.parent()
                    && schema[node].name == step.name()
                    && !matches!(step.selector, Selector::None)
            });
            let missing = || {
                conflict(
                    schema,
                    route,
                    "bad-attribute",
                    Some("missing-instance"),
                    &format!("the entry to go {} does not exist", insert.name()),
                )
            };
            let other = step
                .and_then(|step| reflect::locate(schema, node, &field, &step.selector))
                .ok_or_else(missing)?;
            if other == from {
                from
            } else {
                other - usize::from(from < other) + usize::from(matches!(insert, Insert::After(_)))
            }
        }
    };
    drop(field);
    sequence(schema, parent, node)
        .into_iter()
        .for_each(|entries| entries.relocate(from, to));
    Ok(())
}

/// Removes the target of `route`, and the containers without presence that this leaves empty.
pub(crate) fn remove(schema: &Schema, root: &mut dyn Object, route: &Route) -> Result<bool, Error> {
    if schema.is_key(route.split(schema)?.1) {
        return Err(conflict(
            schema,
            route,
            "invalid-value",
            None,
            "a key cannot be removed from its entry",
        ));
    }
    let nodes = route.nodes();
    let steps = route.steps();
    if reflect::descend(schema, root, nodes, steps).is_none() {
        return Ok(false);
    }
    for (depth, (&node, step)) in nodes.iter().zip(steps).enumerate().rev() {
        let Some(parent) = reflect::descend_mut(schema, root, &nodes[..depth], steps) else {
            break;
        };
        let field = reflect::read(schema, parent, node);
        if depth + 1 < nodes.len()
            && (schema[node].kind != NodeKind::Container
                || !reflect::is_vacant(schema, node, &field))
        {
            break;
        }
        let position = reflect::locate(schema, node, &field, &step.selector)
            .filter(|_| !matches!(step.selector, Selector::None));
        drop(field);
        reflect::remove(schema, parent, node, position);
    }
    Ok(true)
}
