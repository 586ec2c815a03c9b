//! Setting and removing one node by its path.

use yang_schema::__private::Names;
use yang_schema::{NodeKind, Schema, Selector};

use super::apply::{remove, replace, spares_plain_fields};
use super::{Applied, Route, fill_key_targets};
use crate::error::Error;
use crate::error::problem::{BadPath, Misfit};
use crate::reflect::{self, Anchor, DataTree, Instance, Object};
use crate::rules;

/// What is to be done to the target of a route. Everything that could fail has been checked.
pub(crate) enum Write<'a> {
    /// Makes a container or list entry if it does not exist.
    Make,
    /// Sets a leaf, or adds a value to a leaf-list.
    Add(Instance<'a>),
    /// Puts these in the place of the target.
    Replace(Vec<Instance<'a>>),
    Remove,
}

impl<'a> Write<'a> {
    /// Sets the target from its text in RFC 7951. A container or entry has none.
    pub fn of_text(schema: &Schema, route: &Route, text: &'a str) -> Result<Self, Error> {
        let (_, id, selector) = route.split(schema)?;
        let node = &schema[id];

        if node.ty.is_none() {
            let is_named = node.kind != NodeKind::List || matches!(selector, Selector::Keys(_));
            if !text.is_empty() || !node.kind.is_interior() || !is_named {
                return Err(route.error(schema, BadPath::TakesNoText));
            }
            return Ok(Self::Make);
        }
        let parsed = schema.parse(node.value_type(), text, Names::Modules(node.module));
        let value = parsed.map_err(|fault| {
            route.error(
                schema,
                Misfit::BadText {
                    text: text.to_owned(),
                    fault,
                },
            )
        })?;
        let instance = Instance::Value(value.into_owned());
        if matches!(selector, Selector::Position(_)) || !route.agrees_with(schema, &instance) {
            return Err(route.error(schema, BadPath::OtherValue));
        }
        Ok(Self::Add(instance))
    }

    /// Puts `instances`, which are of the target's node, in its place.
    pub fn of_instances(
        schema: &Schema,
        route: &Route,
        instances: Vec<Instance<'a>>,
    ) -> Result<Self, Error> {
        route.split(schema)?;
        if !instances
            .iter()
            .all(|instance| route.agrees_with(schema, instance))
        {
            return Err(route.error(schema, BadPath::OtherKeys));
        }
        Ok(if instances.is_empty() {
            Self::Remove
        } else {
            Self::Replace(instances)
        })
    }

    pub fn apply_to(
        &self,
        anchor: &Anchor,
        object: &mut dyn Object,
        route: &Route,
    ) -> Result<Applied, Error> {
        let schema = &*anchor.schema;
        let node = route.split(schema)?.1;
        let spares = |value| {
            route.find_parent(schema, object).is_some()
                && spares_plain_fields(schema, node, Some(value))
        };
        let is_safe_in_place = !anchor.has_plain_mandatory
            || match self {
                Self::Make => false,
                Self::Add(value) => spares(value),
                Self::Replace(values) => values.iter().all(spares),
                Self::Remove => spares_plain_fields(schema, node, None),
            };
        if is_safe_in_place {
            return self.write(schema, object, route).map(|()| Applied::InPlace);
        }
        let mut copy = DataTree::copy_of(anchor, object);
        self.write(schema, &mut copy.root, route)?;
        Ok(Applied::ToCopy(copy))
    }

    fn write(&self, schema: &Schema, root: &mut dyn Object, route: &Route) -> Result<(), Error> {
        let (above, node, _) = route.split(schema)?;
        match self {
            Self::Make => route
                .make(schema, root, above.len() + 1, fill_key_targets)
                .map(drop),
            Self::Add(value) => {
                let parent = route.make(schema, root, above.len(), fill_key_targets)?;
                let is_value = |entry| reflect::equal_instances(schema, node, &entry, value);
                let is_set = schema[node].kind == NodeKind::LeafList && schema[node].config;
                // A key has this text already, perhaps as another member of its union.
                if (is_set
                    && reflect::read(schema, parent, node)
                        .instances()
                        .any(is_value))
                    || (schema.is_key(node) && !reflect::read(schema, parent, node).is_absent())
                {
                    return Ok(());
                }
                reflect::push_instance(schema, parent, node, value)
            }
            Self::Replace(values) => replace(
                schema,
                route.make(schema, root, above.len(), fill_key_targets)?,
                route,
                values,
            ),
            Self::Remove => remove(schema, root, route).map(drop),
        }
    }
}

impl Route {
    /// Whether an instance of the target has the keys or the value that the path gives it. A write
    /// may not change those (RFC 8040 4.5).
    pub fn agrees_with(&self, schema: &Schema, instance: &Instance<'_>) -> bool {
        let Some(&node) = self.nodes().last() else {
            return true;
        };
        match (self.path.steps(), instance) {
            ([.., entry, _], Instance::Value(value)) if schema.is_key(node) => {
                rules::check_key_against_path(schema, node, value, &entry.selector).is_ok()
            }
            ([.., own], Instance::Value(value)) => own
                .selector
                .values()
                .all(|wanted| wanted.value.text() == value.value.text()),
            ([.., own], Instance::Object(entry)) => {
                reflect::key_of(schema, node, *entry).is_some()
                    && rules::check_keys_against_path(schema, node, *entry, &own.selector).is_ok()
            }
            _ => true,
        }
    }
}
