//! What `#[derive(Yang)]` expands to: a struct that names a few nodes of a model, with types of
//! Rust and of this crate in place of generated ones.
//!
//! It is read and written by way of a dynamic tree. Fields find their nodes by name, as a nested
//! struct does not know the schema that its parent has embedded.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::sync::OnceLock;

use yang_schema::__private::Value;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema};

use super::blanket::{Content, GeneratedLeaf};
pub use crate::decode::Read;
pub use crate::encode::Source;
use crate::error::Error;
use crate::error::problem::{Misfit, Misuse};
use crate::net::*;
use crate::reflect::{
    self, Anchor, Anydata, DataTree, Dynamic, FieldMut, Instance, Object, Stored,
};
use crate::rules::{self, Needs};
use crate::types::{Bases, Binary, DateAndTime, Decimal64, Empty, IdentityRef, Uuid};

/// The names, as in JSON, of the containers on the way to a field's node, and of that node.
pub type Route = &'static [&'static str];

/// A field, and the fields of its type if that is a struct.
pub struct Wanted(pub Route, pub &'static [Wanted]);

/// The type of a field, inside any `Option` or `Vec`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot hold YANG data",
    label = "expected an integer, `bool`, `String`, a value type of yang-runtime or of the bindings, or a struct with `#[derive(Yang)]`"
)]
pub trait FieldType: Sized {
    /// The name of a leaf's type, or the path of a struct.
    const KIND: &'static str;
    const FIELDS: &'static [Wanted] = &[];

    fn read(schema: &Schema, node: NodeId, instance: &Instance<'_>) -> Result<Self, Error>;
    fn write(&self, schema: &Schema, node: NodeId, parent: &mut dyn Object) -> Result<(), Error>;
}

/// A struct with `#[derive(Yang)]`.
pub trait Projection: Sized {
    fn read_fields(fields: &Reader<'_>) -> Result<Self, Error>;
    fn write_fields(&self, fields: &mut Writer<'_>) -> Result<(), Error>;
}

pub const fn is_one_of(kind: &str, allowed: &[&str]) -> bool {
    crate::types::literal::position(allowed, kind.as_bytes()).is_some()
}

fn nodes_of(schema: &Schema, mut node: NodeId, route: Route) -> Result<Vec<NodeId>, Error> {
    let find = |&name: &&'static str| {
        let layout = schema.layout(node);
        let index = layout
            .find(name, 0)
            .ok_or_else(|| Error::at_node(schema, node, Misuse::NestedStructUnknown { name }))?;
        node = layout.members[index].node;
        Ok(node)
    };
    route.iter().map(find).collect()
}

// A field's `FieldType::read` and `FieldType::write` are passed as values, so that a type without them is
// one error rather than one for each bound.
type ReadOne<T> = fn(&Schema, NodeId, &Instance<'_>) -> Result<T, Error>;
type WriteOne<T> = fn(&T, &Schema, NodeId, &mut dyn Object) -> Result<(), Error>;

pub struct Reader<'a> {
    schema: &'a Schema,
    node: NodeId,
    object: &'a dyn Object,
}

impl Reader<'_> {
    pub fn many<T>(&self, route: Route, read: ReadOne<T>) -> Result<Vec<T>, Error> {
        let mut node = self.node;
        let mut found = vec![Instance::Object(self.object)];
        for next in nodes_of(self.schema, self.node, route)? {
            node = next;
            found = match found.pop() {
                Some(Instance::Object(parent)) => reflect::read(self.schema, parent, node)
                    .instances()
                    .collect(),
                _ => Vec::new(),
            };
        }
        found
            .iter()
            .map(|instance| read(self.schema, node, instance))
            .collect()
    }

    pub fn optional<T>(&self, route: Route, read: ReadOne<T>) -> Result<Option<T>, Error> {
        Ok(self.many(route, read)?.pop())
    }

    /// An absent leaf is its default, and an absent container without presence is empty.
    pub fn required<T>(&self, route: Route, read: ReadOne<T>) -> Result<T, Error> {
        if let Some(value) = self.optional(route, read)? {
            return Ok(value);
        }
        let schema = self.schema;
        let node = nodes_of(self.schema, self.node, route)?
            .pop()
            .unwrap_or(self.node);
        match schema.defaults(node).first() {
            Some(default) => read(schema, node, &Instance::Value(default.reborrow())),
            None if schema[node].is_plain_container() => {
                read(schema, node, &Instance::Object(&Dynamic::default()))
            }
            None => Err(Error::at_node(schema, node, Misuse::FieldNotOptional)),
        }
    }
}

pub struct Writer<'a> {
    schema: &'a Schema,
    node: NodeId,
    object: &'a mut dyn Object,
}

impl Writer<'_> {
    pub fn each<'v, T: 'v>(
        &mut self,
        route: Route,
        values: impl IntoIterator<Item = &'v T>,
        write: WriteOne<T>,
    ) -> Result<(), Error> {
        let schema = self.schema;
        let nodes = nodes_of(self.schema, self.node, route)?;
        for value in values {
            let mut parent = &mut *self.object;
            for &node in &nodes {
                check_case(schema, parent, node)?;
                if Some(&node) == nodes.last() {
                    write(value, schema, node, parent)?;
                    break;
                }
                let FieldMut::Container(slot) = reflect::write(schema, parent, node) else {
                    break;
                };
                parent = slot.open();
            }
        }
        Ok(())
    }
}

/// Two fields of a struct may name nodes in different cases of one choice.
fn check_case(schema: &Schema, parent: &dyn Object, node: NodeId) -> Result<(), Error> {
    let (Some(above), Some(member)) =
        (schema[node].data_parent(), reflect::member_of(schema, node))
    else {
        return Ok(());
    };
    match rules::rival_case(
        schema.layout(above),
        member,
        rules::present_in(schema, above, parent),
    ) {
        Some((_, problem)) => Err(Error::at_node(schema, node, problem)),
        None => Ok(()),
    }
}

pub fn read_struct<T: Projection>(
    schema: &Schema,
    node: NodeId,
    instance: &Instance<'_>,
) -> Result<T, Error> {
    let Instance::Object(object) = *instance else {
        return Err(mismatch(schema, node));
    };
    T::read_fields(&Reader {
        schema,
        node,
        object,
    })
}

fn fill<T: Projection>(value: &T, schema: &Schema, node: NodeId) -> Result<Dynamic, Error> {
    let mut object = Dynamic::default();
    value.write_fields(&mut Writer {
        schema,
        node,
        object: &mut object,
    })?;
    let needs = Needs {
        keys: true,
        plain_fields: false,
    };
    let missing = rules::missing_member(
        schema.layout(node),
        needs,
        rules::present_in(schema, node, &object),
    );
    missing.map_or(Ok(object), |problem| {
        Err(Error::at_node(schema, node, problem))
    })
}

pub fn write_struct<T: Projection>(
    value: &T,
    schema: &Schema,
    node: NodeId,
    parent: &mut dyn Object,
) -> Result<(), Error> {
    let object = fill(value, schema, node)?;
    if schema[node].is_plain_container() && !reflect::has_members(schema, node, &object) {
        return Ok(());
    }
    // Another field may have reached into the same container.
    match reflect::write(schema, parent, node) {
        FieldMut::Container(slot) => crate::edit::merge_object(schema, node, slot.open(), &object),
        field => reflect::Copier::new(schema).instance(node, &Instance::Object(&object), field),
    }
}

pub fn encode_struct<T: Projection>(value: &T, anchor: Anchor) -> Result<Source<'static>, Error> {
    Ok(Source::Owned(DataTree {
        root: fill(value, &anchor.schema, anchor.node)?,
        anchor,
        path: None,
    }))
}

pub fn decode_struct<T: Projection + FieldType>(
    anchor: Anchor,
    wanted: &OnceLock<Vec<bool>>,
    read: Read<'_>,
) -> Result<T, Error> {
    let schema = &*anchor.schema;
    let wanted = wanted.get_or_init(|| {
        let mut wanted: Vec<_> = schema.nodes().map(|node| schema.is_key(node)).collect();
        mark(schema, anchor.node, T::FIELDS, &mut wanted);
        wanted
    });
    let mut object = Dynamic::default();
    read(&anchor, Some(wanted), &mut object)?;
    read_struct(schema, anchor.node, &Instance::Object(&object))
}

fn mark(schema: &Schema, node: NodeId, fields: &[Wanted], wanted: &mut [bool]) {
    for Wanted(route, inner) in fields {
        // A route that does not fit is reported when its field is read.
        let nodes = nodes_of(schema, node, route).unwrap_or_default();
        nodes.iter().for_each(|node| wanted[node.index()] = true);
        nodes
            .last()
            .into_iter()
            .for_each(|&last| mark(schema, last, inner, wanted));
    }
}

fn mismatch(schema: &Schema, node: NodeId) -> Error {
    Error::at_node(schema, node, Misuse::FieldType)
}

/// A field's type may hold more than its leaf allows, so the value is checked here.
fn write_value(
    schema: &Schema,
    node: NodeId,
    parent: &mut dyn Object,
    value: &Value<'_>,
) -> Result<(), Error> {
    let scalar = schema
        .conform(schema[node].value_type(), value)
        .map_err(|error| Error::at_node(schema, node, Misfit::BadValue { error }))?;
    reflect::push_instance(schema, parent, node, &Instance::Value(scalar))
}

macro_rules! leaf_fields {
    ($([$($generics:tt)*] $ty:ty = $kind:expr;)*) => {$(
        impl<$($generics)*> FieldType for $ty {
            const KIND: &'static str = $kind;

            fn read(schema: &Schema, node: NodeId, instance: &Instance<'_>) -> Result<Self, Error> {
                super::support::single_value(std::slice::from_ref(instance)).map_err(|_| mismatch(schema, node))
            }

            fn write(&self, schema: &Schema, node: NodeId, parent: &mut dyn Object) -> Result<(), Error> {
                write_value(schema, node, parent, &self.scalar().value)
            }
        }
    )*};
    ($($ty:ident)*) => {
        leaf_fields!($([] $ty = stringify!($ty);)*);
    };
}

leaf_fields! {
    i8 i16 i32 i64 u8 u16 u32 u64 bool Empty Binary Uuid DateAndTime InstanceIdentifier MacAddress
    Ipv4Addr Ipv6Addr IpAddr Ipv4Address Ipv6Address IpAddress Ipv4Prefix Ipv6Prefix IpPrefix
    Ipv4AddressAndPrefix Ipv6AddressAndPrefix IpAddressAndPrefix
}

macro_rules! decimal_fields {
    ($($digits:literal)*) => {
        leaf_fields!($([] Decimal64<$digits> = concat!("Decimal64<", $digits, ">");)*);
    };
}

decimal_fields!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18);

/// A `String` field can hold a leaf of any type, as its canonical text.
impl FieldType for String {
    const KIND: &'static str = "String";

    fn read(schema: &Schema, node: NodeId, instance: &Instance<'_>) -> Result<Self, Error> {
        let Instance::Value(scalar) = instance else {
            return Err(mismatch(schema, node));
        };
        Ok(schema
            .text(
                schema.member_type(schema[node].value_type(), scalar.member),
                &scalar.value,
            )
            .into_owned())
    }

    fn write(&self, schema: &Schema, node: NodeId, parent: &mut dyn Object) -> Result<(), Error> {
        write_value(schema, node, parent, &self.scalar().value)
    }
}

/// The type may be of another model than the struct, so each checks the values of the other.
#[diagnostic::do_not_recommend]
impl<T: GeneratedLeaf> FieldType for T {
    const KIND: &'static str = T::Content::NAME;

    fn read(schema: &Schema, node: NodeId, instance: &Instance<'_>) -> Result<Self, Error> {
        let (own_schema, ty) = T::ty();
        let Instance::Value(scalar) = instance else {
            return Err(mismatch(schema, node));
        };
        let value = own_schema
            .conform(ty, &scalar.value)
            .ok()
            .and_then(T::from_scalar);
        value.ok_or_else(|| mismatch(schema, node))
    }

    fn write(&self, schema: &Schema, node: NodeId, parent: &mut dyn Object) -> Result<(), Error> {
        write_value(schema, node, parent, &self.scalar().value)
    }
}

impl<Base: Bases> FieldType for IdentityRef<Base> {
    const KIND: &'static str = "identityref";

    fn read(schema: &Schema, node: NodeId, instance: &Instance<'_>) -> Result<Self, Error> {
        String::read(schema, node, instance)?
            .parse()
            .map_err(|_| mismatch(schema, node))
    }

    fn write(&self, schema: &Schema, node: NodeId, parent: &mut dyn Object) -> Result<(), Error> {
        write_value(schema, node, parent, &self.scalar().value)
    }
}

impl FieldType for Anydata {
    const KIND: &'static str = "Anydata";

    fn read(schema: &Schema, node: NodeId, instance: &Instance<'_>) -> Result<Self, Error> {
        match instance {
            Instance::Any(content)
                if matches!(schema[node].kind, NodeKind::Anydata | NodeKind::Anyxml) =>
            {
                Ok((*content).clone())
            }
            _ => Err(mismatch(schema, node)),
        }
    }

    fn write(&self, schema: &Schema, node: NodeId, parent: &mut dyn Object) -> Result<(), Error> {
        reflect::push_instance(schema, parent, node, &Instance::Any(self))
    }
}
