//! Setting one node by its path.

use yang_schema::__private::Names;
use yang_schema::{InstanceIdentifier, NodeKind, Selector};

use super::Route;
use super::apply::replace;
use crate::error::{Error, refusal};
use crate::reflect::{self, Anchor, Instance, Object, check_alike};

pub(crate) fn set(
    anchor: &Anchor,
    object: &mut dyn Object,
    path: &InstanceIdentifier,
    text: &str,
) -> Result<(), Error> {
    let schema = &*anchor.schema;
    let route = Route::to_child(anchor, object, path)?;
    let (_, id, selector) = route.split(schema)?;
    let node = &schema[id];
    let fail = |message: &str| route.error(schema, "invalid-value", message);
    if node.ty.is_none() {
        if !text.is_empty()
            || !node.kind.is_interior()
            || (node.kind == NodeKind::List && !matches!(selector, Selector::Keys(_)))
        {
            return Err(fail(
                "expected the path of a leaf or leaf-list, or that of a container or keyed entry with no text",
            ));
        }
        reflect::descend_mut(
            schema,
            route.parent_mut(schema, object)?,
            &[id],
            &route.steps()[route.steps().len() - 1..],
        );
        return Ok(());
    }
    let parsed = schema.parse(node.value_type(), text, Names::Modules(node.module));
    let value = parsed.map_err(|fault| {
        fail(&refusal(
            schema,
            id,
            &schema.explain(node.value_type(), text, fault),
        ))
    })?;
    let own_step = route
        .path
        .steps()
        .len()
        .checked_sub(if schema.is_key(id) { 2 } else { 1 })
        .map(|index| &route.path.steps()[index]);
    let mut named = own_step
        .into_iter()
        .flat_map(|step| step.keys())
        .filter(|(name, _)| *name == "." || node.name == *name);
    if named.any(|(_, in_path)| in_path != value.value.text())
        || matches!(selector, Selector::Position(_))
    {
        return Err(fail("the value must be the one that the path has"));
    }
    let parent = route.parent_mut(schema, object)?;
    let is_there = |entry| matches!(entry, Instance::Value(other) if other.value == value.value);
    if node.kind == NodeKind::LeafList
        && node.config
        && reflect::read(schema, parent, id).instances().any(is_there)
    {
        return Ok(());
    }
    reflect::push_instance(schema, parent, id, &Instance::Value(value))
}

pub(crate) fn set_subtree(
    anchor: &Anchor,
    object: &mut dyn Object,
    path: &InstanceIdentifier,
    (own, value): (&Anchor, &dyn Object),
) -> Result<(), Error> {
    let schema = &*anchor.schema;
    let route = Route::to_instance(anchor, object, path)?;
    let (_, node, selector) = route.split(schema)?;
    check_alike(&anchor.dynamic(node), own)?;
    let instance = Instance::Object(value);
    if !matches!(selector, Selector::Position(_))
        && reflect::selector_of(schema, node, &instance, 0) != *selector
    {
        return Err(route.error(
            schema,
            "invalid-value",
            "the entry must have the keys that the path has",
        ));
    }
    replace(
        schema,
        route.parent_mut(schema, object)?,
        node,
        selector,
        &instance,
    )
}
