//! Walking a tree without knowing its type.

use std::fmt;

use yang_schema::{NodeId, Schema};

use crate::codec::{Encode, Source};
use crate::error::Error;
use crate::reflect::{self, Anchor, Anydata, Instance, Meta, Object};

/// One node of a tree, whatever its type.
#[derive(Clone)]
pub struct NodeRef<'a> {
    pub(crate) anchor: Anchor,
    pub(crate) instance: Instance<'a>,
}

impl<'a> NodeRef<'a> {
    pub(crate) fn of(anchor: Anchor, object: &'a dyn Object) -> Self {
        Self {
            anchor,
            instance: Instance::Object(object),
        }
    }

    /// Its schema.
    pub fn schema(&self) -> &Schema {
        &self.anchor.schema
    }

    /// Its node in that schema.
    pub fn node(&self) -> NodeId {
        self.anchor.node
    }

    /// Its name as in JSON.
    pub fn name(&self) -> &str {
        self.schema()[self.node()].member_name()
    }

    /// The canonical text of a leaf or of a leaf-list entry.
    pub fn text(&self) -> Option<String> {
        let (Instance::Value(scalar), schema) = (&self.instance, self.schema()) else {
            return None;
        };
        Some(
            schema
                .text(
                    schema.member_type(schema[self.node()].value_type(), scalar.member),
                    &scalar.value,
                )
                .into_owned(),
        )
    }

    /// The content of an anydata or anyxml.
    pub fn anydata(&self) -> Option<&'a Anydata> {
        if let Instance::Any(content) = self.instance {
            Some(content)
        } else {
            None
        }
    }

    /// The annotations of a container or list entry, and of its leaves.
    pub fn meta(&self) -> Option<&'a Meta> {
        self.object().ok().map(|object| object.meta())
    }

    /// Its children in schema order, with each entry of a list on its own.
    pub fn children(&self) -> impl Iterator<Item = NodeRef<'a>> + use<'a> {
        let members = self
            .object()
            .map(|object| reflect::members(self.schema(), self.node(), object))
            .unwrap_or_default();
        let anchor = self.anchor.clone();
        members.into_iter().flat_map(move |(node, field)| {
            let anchor = anchor.dynamic(node);
            field.instances().map(move |instance| NodeRef {
                anchor: anchor.clone(),
                instance,
            })
        })
    }

    pub(crate) fn object(&self) -> Result<&'a dyn Object, Error> {
        match self.instance {
            Instance::Object(object) => Ok(object),
            _ => Err(Error::data(
                "invalid-value",
                format!(
                    "{} is no container or list entry",
                    self.schema().path(self.node())
                ),
            )),
        }
    }
}

/// A container or list entry is written as its bare value.
impl Encode for NodeRef<'_> {
    fn source(&self) -> Result<Source<'_>, Error> {
        Ok(Source::Borrowed(self.anchor.clone(), self.object()?))
    }
}

impl fmt::Debug for NodeRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.instance {
            Instance::Object(object) => {
                reflect::debug(f, self.name(), self.schema(), self.node(), object)
            }
            Instance::Any(content) => content.fmt(f),
            Instance::Value(_) => {
                write!(f, "{}: {:?}", self.name(), self.text().unwrap_or_default())
            }
        }
    }
}
