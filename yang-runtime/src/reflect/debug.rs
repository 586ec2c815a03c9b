//! `Debug` for any tree. It shows what is set, under its YANG name.

use std::fmt;

use yang_schema::__private::Value;
use yang_schema::{NodeId, Schema};

use super::{Field, Instance, Object, members};

pub(crate) fn debug(
    f: &mut fmt::Formatter<'_>,
    name: &str,
    schema: &Schema,
    node: NodeId,
    object: &dyn Object,
) -> fmt::Result {
    let mut out = f.debug_struct(name);
    for (child, field) in members(schema, node, object) {
        let is_list = matches!(field, Field::List(_) | Field::LeafList(_));
        let shown: Vec<_> = field
            .instances()
            .map(|instance| Shown(schema, child, instance))
            .collect();
        match &shown[..] {
            [single] if !is_list => out.field(schema[child].member_name(), single),
            all => out.field(schema[child].member_name(), &all),
        };
    }
    if !object.meta().is_empty() {
        out.field("meta", object.meta());
    }
    out.finish()
}

struct Shown<'a>(&'a Schema, NodeId, Instance<'a>);

impl fmt::Debug for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.2 {
            Instance::Value(scalar) => match &scalar.value {
                Value::String(text) => write!(f, "{text:?}"),
                Value::Empty => f.write_str("Empty"),
                value => write!(f, "{value}"),
            },
            Instance::Object(object) => debug(f, &self.0[self.1].name, self.0, self.1, *object),
            Instance::Any(any) => any.fmt(f),
        }
    }
}
