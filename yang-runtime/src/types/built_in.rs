//! A schema of the types that the runtime defines, so that they obey the same rules as any other.

use std::sync::LazyLock;

use yang_schema::__private::{Arenas, Syntax};
use yang_schema::{
    IntegerKind, Module, Node, Ranges, Schema, StringType, Type, TypeId, TypeKind, UnionType,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BuiltIn {
    Empty,
    Boolean,
    String,
    Binary,
    Integer(&'static str),
    Decimal(u8),
    Parsed(Syntax),
    /// A union of the IPv4 and the IPv6 form of something.
    Either(Syntax, Syntax),
}

const FAMILIES: [(Syntax, Syntax); 4] = [
    (Syntax::Ipv4Address, Syntax::Ipv6Address),
    (Syntax::Ipv4AddressNoZone, Syntax::Ipv6AddressNoZone),
    (Syntax::Ipv4Prefix, Syntax::Ipv6Prefix),
    (Syntax::Ipv4AddressAndPrefix, Syntax::Ipv6AddressAndPrefix),
];

static ALL: LazyLock<Vec<BuiltIn>> = LazyLock::new(|| {
    let mut all = vec![
        BuiltIn::Empty,
        BuiltIn::Boolean,
        BuiltIn::String,
        BuiltIn::Binary,
    ];
    all.extend(FAMILIES.iter().flat_map(|&(v4, v6)| {
        [
            BuiltIn::Parsed(v4),
            BuiltIn::Parsed(v6),
            BuiltIn::Either(v4, v6),
        ]
    }));
    all.extend([Syntax::MacAddress, Syntax::Uuid, Syntax::DateAndTime].map(BuiltIn::Parsed));
    all.extend(
        [
            "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64",
        ]
        .map(BuiltIn::Integer),
    );
    all.extend((1..=18).map(BuiltIn::Decimal));
    all
});

static SCHEMA: LazyLock<Schema> = LazyLock::new(|| {
    let types = ALL.iter().map(|built_in| {
        let mut ty = Type::default();
        ty.kind = built_in.kind();
        ty
    });
    let modules = vec![Module::default()];
    let nodes = vec![Node::default()];
    Schema::new(Arenas {
        modules,
        nodes,
        types: types.collect(),
        ..Arenas::default()
    })
});

impl BuiltIn {
    pub fn ty(self) -> (&'static Schema, TypeId) {
        (&SCHEMA, self.id())
    }

    fn id(self) -> TypeId {
        TypeId::new(ALL.iter().position(|&known| known == self).unwrap_or(0))
    }

    fn kind(self) -> TypeKind {
        let string = |syntax| {
            let mut string = StringType::default();
            (string.length, string.syntax) = (Ranges::any_length(), syntax);
            TypeKind::String(string)
        };
        match self {
            Self::Empty => TypeKind::Empty,
            Self::Boolean => TypeKind::Boolean,
            Self::String => string(None),
            Self::Parsed(syntax) => string(Some(syntax)),
            Self::Binary => TypeKind::Binary(Ranges::any_length()),
            Self::Integer(name) => {
                let kind = IntegerKind::from_name(name);
                kind.map_or(TypeKind::Empty, |kind| {
                    TypeKind::Integer(kind, Ranges::between(kind.bounds()))
                })
            }
            Self::Decimal(digits) => {
                TypeKind::Decimal(digits, Ranges::between((i64::MIN.into(), i64::MAX.into())))
            }
            Self::Either(v4, v6) => {
                let mut union = UnionType::default();
                union.flat = vec![Self::Parsed(v4).id(), Self::Parsed(v6).id()];
                union.members.clone_from(&union.flat);
                TypeKind::Union(union)
            }
        }
    }
}
