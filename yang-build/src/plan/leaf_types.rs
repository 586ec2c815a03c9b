//! The Rust type of each YANG type.

use yang_schema::__private::Syntax;
use yang_schema::{IdentityId, Pattern, Ranges, Schema, TypeId, TypeKind};

use super::{Item, Plan};
use crate::names::{Case, Claim, assign};

/// What a type is in Rust, with aliases looked through.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// A type of Rust or of the runtime, by its name without a path.
    BuiltIn(String),
    IdentityRef(Vec<IdentityId>),
    /// A generated newtype, enum or flag set.
    Defined(TypeId),
}

/// Whether a leaf that only refers to a type can be the place where that type is defined.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Leafrefs {
    Skip,
    Follow,
}

/// What `lit!` checks a literal of a string type against.
pub enum StringRules<'a> {
    /// The rules of the type of Rust or of the runtime that has this name.
    BuiltIn(String),
    /// Those of a generated type: an address that must parse, lengths and patterns.
    Generated(Option<Syntax>, &'a Ranges, &'a [Pattern]),
}

/// The rules of the Rust type that `ty` becomes, if it is a string.
pub fn string_rules(schema: &Schema, ty: TypeId) -> Option<StringRules<'_>> {
    let TypeKind::String(string) = &schema[ty].kind else {
        return None;
    };
    if is_unrestricted(schema, ty) {
        return built_in_type_name(schema, ty).map(StringRules::BuiltIn);
    }
    Some(StringRules::Generated(
        string.syntax.filter(|syntax| syntax.is_ip()),
        &string.length,
        &string.patterns,
    ))
}

fn parsed_name(syntax: Syntax) -> Option<&'static str> {
    Some(match syntax {
        Syntax::Ipv4Address => "Ipv4Address",
        Syntax::Ipv6Address => "Ipv6Address",
        Syntax::Ipv4AddressNoZone | Syntax::DottedQuad => "Ipv4Addr",
        Syntax::Ipv6AddressNoZone => "Ipv6Addr",
        Syntax::Ipv4Prefix => "Ipv4Prefix",
        Syntax::Ipv6Prefix => "Ipv6Prefix",
        Syntax::Ipv4AddressAndPrefix => "Ipv4AddressAndPrefix",
        Syntax::Ipv6AddressAndPrefix => "Ipv6AddressAndPrefix",
        Syntax::MacAddress => "MacAddress",
        Syntax::Uuid => "Uuid",
        Syntax::DateAndTime => "DateAndTime",
        Syntax::DateNoZone | Syntax::HexString | Syntax::DomainName => return None,
    })
}

/// The type of Rust or of the runtime that holds the values of `ty`, restrictions aside.
pub fn built_in_type_name(schema: &Schema, ty: TypeId) -> Option<String> {
    Some(match &schema[schema.resolve(ty)].kind {
        TypeKind::Empty => "Empty".to_owned(),
        TypeKind::Boolean => "bool".to_owned(),
        TypeKind::Integer(kind, _) => {
            format!("{}{}", if kind.signed { 'i' } else { 'u' }, kind.bits)
        }
        TypeKind::Decimal(digits, _) => format!("Decimal64<{digits}>"),
        TypeKind::String(string) => string
            .syntax
            .and_then(parsed_name)
            .unwrap_or("String")
            .to_owned(),
        TypeKind::Binary(_) => "Binary".to_owned(),
        TypeKind::InstanceIdentifier { .. } => "InstanceIdentifier".to_owned(),
        TypeKind::Union(union) => {
            let [v4, v6] = union.flat[..] else {
                return None;
            };
            let v4 = built_in_type_name(schema, v4)?;
            let v6 = built_in_type_name(schema, v6)?;
            let suffix = v4
                .strip_prefix("Ipv4")
                .filter(|&suffix| v6.strip_prefix("Ipv6") == Some(suffix))?;
            format!("Ip{suffix}")
        }
        _ => return None,
    })
}

/// Whether the built-in type for `ty` holds nothing that `ty` refuses.
fn is_unrestricted(schema: &Schema, ty: TypeId) -> bool {
    match &schema[ty].kind {
        TypeKind::String(string) if string.syntax.and_then(parsed_name).is_some() => {
            !string.is_narrowed()
        }
        TypeKind::Union(union) => union
            .flat
            .iter()
            .all(|&member| is_unrestricted(schema, member)),
        _ => {
            !schema[ty].restricts
                && schema[ty]
                    .base
                    .is_none_or(|base| is_unrestricted(schema, base))
        }
    }
}

impl Plan<'_> {
    /// Whether it has a leafref that only a leaf can follow, and so no Rust type of its own.
    pub(super) fn is_unbound(&self, ty: TypeId) -> bool {
        match &self.schema[ty].kind {
            TypeKind::Leafref { target_type, .. } => *target_type == TypeId::default(),
            TypeKind::Union(union) => union.members.iter().any(|&member| self.is_unbound(member)),
            _ => false,
        }
    }

    pub fn form(&self, ty: TypeId) -> Form {
        let schema = self.schema;
        let ty = self.schema.resolve(ty);
        if let Some(name) = built_in_type_name(schema, ty).filter(|_| is_unrestricted(schema, ty)) {
            return Form::BuiltIn(name);
        }
        match (&schema[ty].kind, schema[ty].base) {
            (TypeKind::Identityref(bases), _) => Form::IdentityRef(bases.clone()),
            (TypeKind::Enumeration(labels), _) if labels.is_empty() => {
                Form::BuiltIn("Unavailable".to_owned())
            }
            (_, Some(base)) if !schema[ty].restricts => self.form(base),
            _ => Form::Defined(self.same_unions.get(&ty).copied().unwrap_or(ty)),
        }
    }

    /// The type whose name `ty` goes by: its typedef, or else the type that is defined for it.
    pub fn named_type(&self, ty: TypeId) -> Option<TypeId> {
        let schema = self.schema;
        let ty = self.schema.resolve(ty);
        match (&schema[ty].typedef, schema[ty].base, self.form(ty)) {
            (Some(_), ..) => Some(ty),
            (None, Some(base), _) if !schema[ty].restricts => self.named_type(base),
            (.., Form::Defined(defined)) => Some(defined),
            _ => None,
        }
    }

    /// The base of a typedef, if the two are one Rust type.
    pub fn aliased_base(&self, ty: TypeId) -> Option<TypeId> {
        let base = self.schema[ty].base;
        base.filter(|&base| self.form(base) == self.form(ty))
    }

    /// The type that is defined for `ty`, if it has no typedef to name it.
    pub fn anonymous_type(&self, ty: TypeId) -> Option<TypeId> {
        self.named_type(ty)
            .filter(|&named| self.schema[named].typedef.is_none())
    }

    pub fn is_copy(&self, ty: TypeId) -> bool {
        match &self.schema[self.schema.resolve(ty)].kind {
            TypeKind::String(string) => string.syntax.is_some_and(|syntax| {
                !syntax.has_zone() && parsed_name(syntax).is_some_and(|name| name != "DateAndTime")
            }),
            TypeKind::Union(union) => union.flat.iter().all(|&member| self.is_copy(member)),
            kind => !matches!(
                kind,
                TypeKind::Binary(_)
                    | TypeKind::Identityref(_)
                    | TypeKind::InstanceIdentifier { .. }
            ),
        }
    }

    /// The members of a union, each named after its typedef, its leafref's target, or else its
    /// built-in type. A name that comes again gets its count.
    pub fn variants(&self, union: TypeId, home: &Item) -> Vec<(TypeId, Item)> {
        let schema = self.schema;
        let TypeKind::Union(union) = &schema[union].kind else {
            return Vec::new();
        };
        let names: Vec<&str> = (union.members.iter().map(|&member| &schema[member]))
            .map(|member| {
                match (
                    &member.kind,
                    member
                        .typedef
                        .as_ref()
                        .or_else(|| schema[member.base?].typedef.as_ref()),
                ) {
                    (TypeKind::Leafref { path, .. }, _) => schema[*path]
                        .source
                        .rsplit(['/', ':'])
                        .next()
                        .unwrap_or("")
                        .trim(),
                    (_, Some(typedef)) => &typedef.name,
                    (kind, None) => kind.name(),
                }
            })
            .collect();
        let claim = |(index, name): (usize, &&str)| match names[..index]
            .iter()
            .filter(|other| *other == name)
            .count()
        {
            0 => Claim::new(name),
            earlier => Claim {
                rank: 1,
                ..Claim::new(&format!("{name}-{}", earlier + 1))
            },
        };
        let claims = names.iter().enumerate().map(claim).collect::<Vec<_>>();
        let dir = home.inner_dir();
        let items =
            assign(&claims, Case::Camel, &[])
                .into_iter()
                .zip(assign(&claims, Case::Snake, &[]));
        union
            .members
            .iter()
            .copied()
            .zip(items.map(|(name, module)| Item {
                dir: dir.clone(),
                name,
                module,
            }))
            .collect()
    }

    /// Makes one type of the unions with leafrefs that come out the same.
    pub(super) fn merge_unions(&mut self) {
        let mut first = std::collections::HashMap::new();
        // A union comes after its members, so those are merged by the time that it is.
        for ty in (0..self.schema.arenas().types.len()).map(TypeId::new) {
            let TypeKind::Union(union) = &self.schema[ty].kind else {
                continue;
            };
            let is_bound_copy = |member: &TypeId| {
                matches!(self.schema[*member].kind, TypeKind::Leafref { .. })
                    || self.same_unions.contains_key(member)
            };
            if union.members.iter().any(is_bound_copy) && !self.is_unbound(ty) {
                let key: Vec<_> = self
                    .variants(ty, &Item::default())
                    .into_iter()
                    .map(|(member, item)| (item.name, self.form(member)))
                    .collect();
                self.same_unions.insert(ty, *first.entry(key).or_insert(ty));
            }
        }
    }

    /// Defines each type without a typedef at the first leaf that declares it or, failing that,
    /// refers to it.
    pub(super) fn house_anonymous_types(&mut self) {
        let schema = self.schema;
        for ty in self.typedefs().into_values().flatten() {
            if self.form(ty) == Form::Defined(ty) {
                self.house_members(ty, &self.homes[&ty].clone(), Leafrefs::Follow);
            }
        }
        let leaves = schema.nodes().filter(|&leaf| {
            schema[leaf]
                .parent
                .is_some_and(|parent| self.is_written_out(parent))
        });
        let leaves: Vec<_> = leaves
            .filter_map(|leaf| Some((leaf, schema[leaf].ty?)))
            .collect();
        for leafrefs in [Leafrefs::Skip, Leafrefs::Follow] {
            for &(leaf, ty) in &leaves {
                self.house(ty, &self.item(leaf).clone(), leafrefs);
            }
        }
    }

    fn house(&mut self, ty: TypeId, item: &Item, leafrefs: Leafrefs) {
        if leafrefs == Leafrefs::Skip && matches!(self.schema[ty].kind, TypeKind::Leafref { .. }) {
            return;
        }
        if let Some(anonymous) = self.anonymous_type(ty)
            && self.homes.entry(anonymous).or_insert_with(|| item.clone()) == item
        {
            self.house_members(anonymous, item, leafrefs);
        }
    }

    fn house_members(&mut self, union: TypeId, home: &Item, leafrefs: Leafrefs) {
        self.variants(union, home)
            .into_iter()
            .for_each(|(member, item)| self.house(member, &item, leafrefs));
    }
}
