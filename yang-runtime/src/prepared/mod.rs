//! What the drivers work out once for each member of a schema, so as not to do it for each
//! instance.

mod identities;
mod shape;

use std::sync::OnceLock;

use identities::Spelling;
pub(crate) use shape::Shape;
use yang_schema::__private::Member;
use yang_schema::{IdentityId, ModuleId, NodeId, NodeKind, Schema, Symbol, TypeId, TypeKind};

use crate::syntax::Name;

/// All that a driver needs for the usual instance of a member.
#[derive(Clone)]
pub(crate) struct Prepared {
    pub node: NodeId,
    pub kind: NodeKind,
    pub module: ModuleId,
    pub slot: u32,
    /// Its position among the members of its parent.
    position: u32,
    /// One bit at its position, if it may come whatever else its parent has. It is zero for an
    /// operation, for a member of a case, and past the first 64 members.
    pub bit: u64,
    /// Its name in JSON.
    pub name: Name,
    /// Whether that has its module's name.
    pub is_qualified: bool,
    pub is_config: bool,
    /// Whether its type is a union.
    pub is_union: bool,
    pub shape: Shape,
    identities: OnceLock<Box<[Spelling]>>,
}

impl Prepared {
    fn new(schema: &Schema, member: &Member) -> Self {
        let is_free = member.route().is_empty() && !member.kind.is_operation();
        let node = &schema[member.node];
        let name = if member.is_qualified {
            member.name().into()
        } else {
            node.name.clone()
        };
        Self {
            node: member.node,
            kind: member.kind,
            module: member.module,
            slot: member.slot,
            position: member.position,
            bit: u64::from(is_free).unbounded_shl(member.position),
            name: Name::new(name),
            is_qualified: member.is_qualified,
            is_config: member.is_config,
            is_union: node.ty.is_some()
                && matches!(schema[node.value_type()].kind, TypeKind::Union(_)),
            shape: Shape::of(schema, member.node),
            identities: OnceLock::new(),
        }
    }

    #[inline]
    pub fn index(&self) -> usize {
        self.position as usize
    }

    /// The identity that `text` names in JSON, if this member takes few, and that is one of them.
    /// `ty` is the member's type.
    #[inline]
    pub fn identity_among_few(&self, schema: &Schema, ty: TypeId, text: &str) -> Option<&Symbol> {
        let few = self
            .identities
            .get_or_init(|| Spelling::all(schema, ty, self.module));
        few.iter().find_map(|spelling| spelling.identity_of(text))
    }
}

/// The prepared members of one container, list entry or case.
pub(crate) struct Table {
    /// In the order of its layout.
    pub members: Box<[Prepared]>,
    /// Only where a choice makes slots differ from positions.
    by_slot: Option<Box<[Prepared]>>,
    /// The number of its children, where a choice is one.
    pub slots: usize,
    /// Whether its keys are its first children, in their order.
    pub are_keys_first: bool,
    /// A bit for each member that it may need. Bit 64 stands for all later members.
    pub required: u128,
}

impl Table {
    fn new(schema: &Schema, parent: NodeId) -> Self {
        let layout = schema.layout(parent);
        let members = layout.members.iter();
        let members: Box<[_]> = members
            .map(|member| Prepared::new(schema, member))
            .collect();
        let has_choice = (0..layout.slots).any(|slot| layout.at_slot(slot).is_none());
        // No field that is looked up by its slot is a choice, so any member can fill that place.
        let at_slot = |slot| {
            members.get(
                layout
                    .at_slot(slot)
                    .map_or(0, |member| member.position as usize),
            )
        };
        let required = layout.required.iter();
        Self {
            by_slot: has_choice.then(|| (0..layout.slots).map_while(at_slot).cloned().collect()),
            slots: layout.slots,
            are_keys_first: layout.are_keys_first,
            required: required.fold(0, |bits, rule| bits | 1 << rule.members.start.min(64)),
            members,
        }
    }

    /// The member at each slot that is no choice's.
    #[inline]
    pub fn by_slot(&self) -> &[Prepared] {
        self.by_slot.as_ref().unwrap_or(&self.members)
    }
}

/// What a schema holds for the runtime. Each part is made when it is first needed.
struct Cache {
    by_parent: Box<[OnceLock<Box<Table>>]>,
    xml_identities: Box<[OnceLock<Box<str>>]>,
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
            xml_identities: schema.identities().map(|_| OnceLock::new()).collect(),
            #[cfg(feature = "cbor-draft01")]
            hashes: OnceLock::new(),
        });
        Self { schema, cache }
    }

    #[inline]
    pub fn table(self, parent: NodeId) -> &'s Table {
        self.cache.by_parent[parent.index()]
            .get_or_init(|| Box::new(Table::new(self.schema, parent)))
    }

    /// Where the XML sink keeps how it writes an identity.
    #[inline]
    pub fn xml_identity(self, id: IdentityId) -> &'s OnceLock<Box<str>> {
        &self.cache.xml_identities[id.index()]
    }

    /// `node` as a member of its data parent. Roots, choices and cases are no members.
    pub fn member(self, node: NodeId) -> Option<&'s Prepared> {
        let parent = self.schema[node].data_parent()?;
        self.table(parent)
            .members
            .get(self.schema.layout(parent).position(node)?)
    }

    #[cfg(feature = "cbor-draft01")]
    pub fn hashes(self) -> &'s crate::format::cbor::Hashes {
        self.cache
            .hashes
            .get_or_init(|| crate::format::cbor::Hashes::of(self.schema))
    }
}
