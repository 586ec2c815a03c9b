//! What the drivers work out once for each member of a schema, so as not to do it for each
//! instance.

mod shape;

use std::sync::OnceLock;

pub(crate) use shape::Shape;
use yang_schema::__private::Member;
use yang_schema::{ModuleId, NodeId, NodeKind, Schema};

use crate::syntax::Name;

/// All that a driver needs for the usual instance of a member, in one cache line.
#[repr(align(64))]
pub(crate) struct Prepared {
    pub node: NodeId,
    pub kind: NodeKind,
    pub module: ModuleId,
    pub slot: u32,
    /// Its name in JSON.
    pub name: Name,
    /// Whether that has its module's name.
    pub is_qualified: bool,
    pub in_choice: bool,
    pub shape: Shape,
}

const _: () = assert!(size_of::<Prepared>() == 64);

impl Prepared {
    fn new(schema: &Schema, member: &Member) -> Self {
        Self {
            node: member.node,
            kind: member.kind,
            module: member.module,
            slot: member.slot,
            name: Name::new(member.name()),
            is_qualified: member.is_qualified,
            in_choice: !member.route().is_empty(),
            shape: Shape::of(schema, member.node),
        }
    }
}

/// What a schema holds for the runtime. Each part is made when it is first needed.
struct Cache {
    by_parent: Box<[OnceLock<Box<[Prepared]>>]>,
    #[cfg(feature = "cbor-draft01")]
    hashes: OnceLock<crate::format::cbor::Hashes>,
}

/// The prepared members of one schema.
#[derive(Clone, Copy)]
pub(crate) struct Tables<'s> {
    schema: &'s Schema,
    cache: &'s Cache,
}

impl<'s> Tables<'s> {
    pub fn of(schema: &'s Schema) -> Self {
        let cache = schema.attachment(|| Cache {
            by_parent: schema.nodes().map(|_| OnceLock::new()).collect(),
            #[cfg(feature = "cbor-draft01")]
            hashes: OnceLock::new(),
        });
        Self { schema, cache }
    }

    /// The members of `parent`, in the order of its layout.
    #[inline]
    pub fn members(self, parent: NodeId) -> &'s [Prepared] {
        self.cache.by_parent[parent.index()].get_or_init(|| {
            let members = self.schema.layout(parent).members.iter();
            members
                .map(|member| Prepared::new(self.schema, member))
                .collect()
        })
    }

    /// The member at `slot` of `holder`, which may be a case.
    #[inline(never)]
    pub fn at_slot(self, holder: NodeId, slot: usize) -> Option<&'s Prepared> {
        let member = self.schema.layout(holder).at_slot(slot)?;
        self.members(holder).get(member.position as usize)
    }

    /// `node` as a member of its data parent. Roots, choices and cases are no members.
    pub fn member(self, node: NodeId) -> Option<&'s Prepared> {
        let parent = self.schema[node].data_parent()?;
        self.members(parent)
            .get(self.schema.layout(parent).position(node)?)
    }

    #[cfg(feature = "cbor-draft01")]
    pub fn hashes(self) -> &'s crate::format::cbor::Hashes {
        self.cache
            .hashes
            .get_or_init(|| crate::format::cbor::Hashes::of(self.schema))
    }
}
