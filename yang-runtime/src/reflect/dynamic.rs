//! The tree for a schema that is loaded at run time.

use std::any::Any;
use std::sync::Arc;

use yang_schema::__private::Scalar;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema};

use super::{
    Anchor, Anydata, Blank, Choice, Copier, Entries, Field, FieldMut, Fields, META_SLOT, Meta,
    Object, Rows, SchemaRef, Sequence, Stored, Visitor, show, slots,
};

/// A tree of YANG data that needs no generated types, for a schema that is loaded at run time.
///
/// You read it with [`Decoder::decode_tree`](crate::Decoder::decode_tree), and write it with an
/// [`Encoder`](crate::Encoder). Through [`Tree`](crate::Tree) it is validated, compared, edited and
/// queried just as a generated struct is.
pub struct DataTree {
    pub(crate) anchor: Anchor,
    pub(crate) root: Dynamic,
    /// Its path with the keys on the way, if it was decoded with a `parent`.
    pub(crate) path: Option<InstanceIdentifier>,
}

impl DataTree {
    /// Creates an empty datastore of `schema`.
    pub fn new(schema: Arc<Schema>) -> Self {
        Self::at(schema, NodeId::ROOT)
    }

    /// Creates an empty instance of the schema node `node`, which is a container, a list (for one
    /// entry), an input, an output, a notification or one of `Schema::templates`.
    pub fn at(schema: Arc<Schema>, node: NodeId) -> Self {
        Self::empty(Anchor {
            schema: SchemaRef::Shared(schema),
            node,
            has_plain_mandatory: false,
            is_from_type: false,
        })
    }

    pub(crate) fn empty(anchor: Anchor) -> Self {
        Self {
            anchor: anchor.dynamic(anchor.node),
            root: Dynamic::blank(),
            path: None,
        }
    }

    pub(crate) fn copy_of(anchor: &Anchor, object: &dyn Object) -> Self {
        let mut tree = Self::empty(anchor.clone());
        Copier::new(&anchor.schema).dynamic_copy(anchor.node, object, &mut tree.root);
        tree
    }

    /// An instance of the parent of `node` that holds only these instances of it, with their
    /// annotations from the `meta` of their real parent.
    pub(crate) fn holding(
        anchor: &Anchor,
        node: NodeId,
        instances: &[super::Instance<'_>],
        meta: Option<&Meta>,
    ) -> Result<Self, crate::Error> {
        let schema = &*anchor.schema;
        let mut tree =
            Self::empty(anchor.dynamic(schema[node].data_parent().unwrap_or(NodeId::ROOT)));
        instances.iter().try_for_each(|instance| {
            super::push_instance(schema, &mut tree.root, node, instance)
        })?;
        if let Some(meta) = meta {
            let own = &mut tree.root.meta;
            let name = schema[node].member_name();
            match instances {
                [super::Instance::Value(entry)] if schema[node].kind == NodeKind::LeafList => {
                    own.adopt_member(meta, name, Some(&entry.value.text()));
                }
                _ => own.adopt_member(meta, name, None),
            }
        }
        Ok(tree)
    }

    /// Returns the schema of the tree.
    pub fn schema(&self) -> &Schema {
        &self.anchor.schema
    }

    /// Returns the schema node that the tree is an instance of. For a datastore, that is
    /// `NodeId::ROOT`.
    pub fn node(&self) -> NodeId {
        self.anchor.node
    }
}

impl Clone for DataTree {
    fn clone(&self) -> Self {
        Self {
            path: self.path.clone(),
            ..Self::copy_of(&self.anchor, &self.root)
        }
    }
}

/// Two trees are equal only if they share the very same `Schema` value. Compiling the same modules
/// twice gives two schemas.
impl PartialEq for DataTree {
    fn eq(&self, other: &Self) -> bool {
        self.anchor.same_schema(&other.anchor)
            && self.anchor.fits(other.node())
            && super::equal(self.schema(), self.node(), &self.root, &other.root)
    }
}

impl Eq for DataTree {}

impl std::fmt::Debug for DataTree {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        super::debug(f, "DataTree", self.schema(), self.node(), &self.root)
    }
}

/// An object that holds only the fields that have been touched.
#[derive(Clone, Default)]
pub(crate) struct Dynamic {
    /// By ascending slot.
    fields: Vec<(u32, Held)>,
    pub meta: Meta,
}

enum Held {
    Leaf(Option<Scalar<'static>>),
    LeafList(Vec<Scalar<'static>>),
    Container(Option<Box<Dynamic>>),
    List(Entries),
    Choice(Option<Case>),
    Any(Option<Anydata>),
}

#[derive(Clone)]
struct Case(usize, Dynamic);

impl Clone for Held {
    fn clone(&self) -> Self {
        match self {
            Self::Leaf(value) => Self::Leaf(value.clone()),
            Self::LeafList(values) => Self::LeafList(values.clone()),
            Self::Container(object) => Self::Container(object.clone()),
            Self::Choice(case) => Self::Choice(case.clone()),
            Self::Any(content) => Self::Any(content.clone()),
            Self::List(entries) => {
                let mut copy = Entries::new();
                for position in 0..entries.count() {
                    let entry: &dyn Any = entries.row(position);
                    let entry: &Dynamic = entry.downcast_ref().expect("`field_mut` made the entry");
                    copy.rows_mut().push(Box::new(entry.clone()));
                }
                Self::List(copy)
            }
        }
    }
}

impl Held {
    #[inline]
    fn as_field(&self) -> Field<'_> {
        match self {
            Self::Leaf(Some(value)) => Field::Leaf(value.scalar()),
            Self::LeafList(values) if !values.is_empty() => Field::LeafList(values),
            Self::Container(Some(object)) => Field::Container(&**object),
            Self::List(entries) => entries.as_field(),
            Self::Choice(Some(Case(case, fields))) => Field::Case(*case, fields),
            Self::Any(Some(content)) => Field::Any(content),
            _ => Field::Absent,
        }
    }
}

impl Dynamic {
    /// Where the field of `slot` is, or would go.
    #[inline]
    fn position(&self, slot: usize) -> usize {
        match self.fields.last() {
            Some(last) if last.0 as usize >= slot => self
                .fields
                .partition_point(|field| (field.0 as usize) < slot),
            _ => self.fields.len(),
        }
    }
}

impl Fields for Dynamic {
    fn field(&self, slot: usize) -> Field<'_> {
        match self.fields.get(self.position(slot)) {
            Some((found, held)) if *found as usize == slot => held.as_field(),
            _ if slot == META_SLOT => Field::Meta(&self.meta),
            _ => Field::Absent,
        }
    }

    fn field_mut(&mut self, slot: usize, kind: NodeKind) -> FieldMut<'_> {
        if slot == META_SLOT {
            return FieldMut::Meta(&mut self.meta);
        }
        let position = self.position(slot);
        if self
            .fields
            .get(position)
            .is_none_or(|field| field.0 as usize != slot)
        {
            let held = match kind {
                NodeKind::Leaf => Held::Leaf(None),
                NodeKind::LeafList => Held::LeafList(Vec::new()),
                NodeKind::List => Held::List(Entries::new()),
                NodeKind::Choice => Held::Choice(None),
                NodeKind::Anydata | NodeKind::Anyxml => Held::Any(None),
                _ => Held::Container(None),
            };
            self.fields.insert(position, (slot as u32, held));
        }
        match &mut self.fields[position].1 {
            Held::Leaf(field) => FieldMut::Leaf(field),
            Held::LeafList(field) => FieldMut::LeafList(field),
            Held::Container(field) => FieldMut::Container(field),
            Held::List(entries) => FieldMut::List(entries, slots::new_row::<Self>),
            Held::Choice(field) => FieldMut::Choice(field),
            Held::Any(field) => FieldMut::Any(field),
        }
    }

    fn new_blank() -> Self {
        Self::default()
    }

    fn visit<'a>(&'a self, slots: usize, visitor: &mut dyn Visitor<'a>) {
        for (slot, held) in self
            .fields
            .iter()
            .take_while(|field| (field.0 as usize) < slots)
        {
            show(held.as_field(), *slot as usize, visitor);
        }
    }
}

impl Object for Dynamic {}

impl Fields for Case {
    fn field(&self, slot: usize) -> Field<'_> {
        self.1.field(slot)
    }

    fn field_mut(&mut self, slot: usize, kind: NodeKind) -> FieldMut<'_> {
        self.1.field_mut(slot, kind)
    }

    fn new_blank() -> Self {
        Self(0, Dynamic::default())
    }
}

impl Choice for Case {
    fn case(&self) -> usize {
        self.0
    }

    fn blank_case(case: usize) -> Option<Self> {
        Some(Self(case, Dynamic::default()))
    }
}

impl Blank for Scalar<'static> {
    fn blank() -> Self {
        yang_schema::__private::Value::Empty.into()
    }
}

impl Stored for Scalar<'static> {
    #[inline]
    fn scalar(&self) -> Scalar<'_> {
        self.reborrow()
    }

    #[inline]
    fn from_scalar(scalar: Scalar<'_>) -> Option<Self> {
        Some(scalar.into_owned())
    }
}
