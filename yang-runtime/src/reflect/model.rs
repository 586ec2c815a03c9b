//! How a tree finds its schema.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use yang_schema::{NodeId, Schema};

use super::{NewRow, Object};
use crate::error::Error;
use crate::error::problem::{Misuse, Standalone};

/// The schema of one generated model, read from its image on first use.
pub struct Model {
    image: &'static [u8],
    schema: OnceLock<Arc<Schema>>,
    /// By node: what an absent container reads as. It is in pages, as a model may have millions of
    /// nodes and a program uses few.
    vacant: OnceLock<Vec<OnceLock<Box<VacantPage>>>>,
}

const PAGE: usize = 32;

type VacantPage = [OnceLock<Box<dyn Object>>; PAGE];

impl Model {
    /// A later version of the image gets a constructor of its own, so that a runtime which is too
    /// old for a generated crate fails at compile time.
    pub const fn v1(image: &'static [u8]) -> Self {
        Self {
            image,
            schema: OnceLock::new(),
            vacant: OnceLock::new(),
        }
    }

    /// For an image of version 2, which is read lazily.
    pub const fn v2(image: &'static [u8]) -> Self {
        // The image says which version it is.
        Self::v1(image)
    }

    #[inline]
    pub fn schema(&self) -> &Schema {
        self.shared_schema()
    }

    #[inline]
    pub(crate) fn shared_schema(&self) -> &Arc<Schema> {
        self.schema.get_or_init(|| {
            Schema::from_image(self.image).map(Arc::new).expect(
                "the schema image of the generated bindings is damaged; generate them again",
            )
        })
    }

    /// The one empty instance of `node`, which `new` makes when it is first needed.
    pub(crate) fn vacant(&self, node: u32, new: NewRow) -> &dyn Object {
        let node = node as usize;
        let pages = self.vacant.get_or_init(|| {
            let firsts = self.schema().nodes().step_by(PAGE);
            firsts.map(|_| OnceLock::new()).collect()
        });
        let page = pages[node / PAGE].get_or_init(Box::default);
        &**page[node % PAGE].get_or_init(new)
    }

    /// The anchor of a generated type.
    pub fn anchor(&'static self, node: u32) -> Anchor {
        let schema = self.schema();
        Anchor {
            schema: SchemaRef::Static(schema),
            node: NodeId::new(node as usize),
            has_plain_mandatory: schema.generated().has_plain_mandatory(),
            is_from_type: false,
        }
    }
}

#[derive(Clone)]
pub(crate) enum SchemaRef {
    Static(&'static Schema),
    Shared(Arc<Schema>),
}

impl Deref for SchemaRef {
    type Target = Schema;

    #[inline]
    fn deref(&self) -> &Schema {
        match self {
            Self::Static(schema) => schema,
            Self::Shared(schema) => schema,
        }
    }
}

/// The schema node that an object is an instance of.
#[derive(Clone)]
pub struct Anchor {
    pub(crate) schema: SchemaRef,
    pub(crate) node: NodeId,
    /// The object is of a generated type whose mandatory fields cannot be left out.
    pub(crate) has_plain_mandatory: bool,
    /// The node is only known from the object's generated type. If uses of a grouping share that
    /// type, the object may be an instance of any of them.
    pub(crate) is_from_type: bool,
}

impl Anchor {
    /// The anchor of a dynamic object.
    pub(crate) fn dynamic(&self, node: NodeId) -> Self {
        Self {
            schema: self.schema.clone(),
            node,
            has_plain_mandatory: false,
            is_from_type: self.is_from_type && node == self.node,
        }
    }

    /// Other nodes that the object may be an instance of, with at least one of each name.
    pub(crate) fn alternatives(&self) -> impl Iterator<Item = NodeId> {
        let others = || self.schema.generated().other_uses(self.node);
        self.is_from_type.then(others).into_iter().flatten()
    }

    pub(crate) fn same_schema(&self, other: &Self) -> bool {
        std::ptr::eq::<Schema>(&*self.schema, &*other.schema)
    }

    /// Whether an object with this anchor can stand for `node`. Uses of a grouping share a type.
    pub(crate) fn fits(&self, node: NodeId) -> bool {
        let generated = self.schema.generated();
        self.node == node || generated.type_node(self.node) == generated.type_node(node)
    }
}

pub(crate) fn check_alike(wanted: &Anchor, found: &Anchor) -> Result<(), Error> {
    if !wanted.same_schema(found) {
        return Err(Misuse::OtherSchema.error());
    }
    if !wanted.fits(found.node) {
        let wanted = wanted.schema.path(wanted.node);
        let found = found.schema.path(found.node);
        return Err(Misuse::OtherNode { wanted, found }.error());
    }
    Ok(())
}
