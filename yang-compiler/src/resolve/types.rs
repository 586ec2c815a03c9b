//! `type` and `typedef` statements (RFC 7950 7.3 and 7.4).

use std::ops::Index;

use foldhash::HashMap;
use yang_schema::__private::{Syntax, quoted};
use yang_schema::{
    IntegerKind, Label, Ranges, StringType, Type, TypeId, TypeKind, Typedef, UnionType, XPathId,
};

use super::definitions::BUILT_IN_TYPES;
use super::restrictions::narrow;
use super::{Definitions, Features, Identities, casualty};
use crate::options::MAX_DEPTH;
use crate::syntax::Stmt;

/// The most members that a union may have, with its nested unions written out.
const MAX_UNION_MEMBERS: usize = 4096;

pub struct Types<'a> {
    definitions: &'a Definitions<'a>,
    features: &'a Features<'a>,
    identities: &'a Identities<'a>,
    pub arena: Vec<Type>,
    inherited: Vec<Inherited<'a>>,
    built_in: HashMap<&'a str, TypeId>,
    /// Each `type` and `typedef` statement has one type, however often its grouping is used.
    by_statement: HashMap<Stmt<'a>, Option<TypeId>>,
    open: Vec<Stmt<'a>>,
}

/// What a type hands down that the schema keeps on the leaf, or not at all.
#[derive(Clone, Default)]
pub struct Inherited<'a> {
    pub default: Option<Stmt<'a>>,
    pub units: Option<Stmt<'a>>,
    /// The `path` of a leafref.
    pub path: Option<Stmt<'a>>,
    /// It has a leafref, which only a leaf can resolve.
    pub has_leafref: bool,
    pub is_secret: bool,
    /// How many typedefs and unions it takes to reach built-in types only.
    depth: usize,
    /// The enums or bits that a feature turns off.
    pub disabled: Vec<Label>,
}

impl<'a> Types<'a> {
    /// Stands in for a type that has an error.
    pub const BROKEN: TypeId = TypeId::new(0);

    pub fn new(
        definitions: &'a Definitions<'a>,
        features: &'a Features<'a>,
        identities: &'a Identities<'a>,
    ) -> Self {
        let arena = vec![Type::default()];
        let inherited = vec![Inherited::default()];

        Self {
            definitions,
            features,
            identities,
            arena,
            inherited,
            built_in: HashMap::default(),
            by_statement: HashMap::default(),
            open: Vec::new(),
        }
    }

    pub fn inherited(&self, ty: TypeId) -> &Inherited<'a> {
        &self.inherited[ty.index()]
    }

    pub fn add(&mut self, ty: Type, inherited: Inherited<'a>) -> TypeId {
        self.arena.push(ty);
        self.inherited.push(inherited);
        TypeId::new(self.arena.len() - 1)
    }

    /// The type of a `type` or `typedef` statement. `None` after an error.
    pub fn resolve(&mut self, stmt: Stmt<'a>) -> Option<TypeId> {
        if let Some(&known) = self.by_statement.get(&stmt) {
            return known;
        }
        if self.open.contains(&stmt) {
            let message = "this type is defined by itself, through a cycle of typedefs";
            self.definitions
                .report
                .doubt(stmt, message, "what has this type");
            return None;
        }
        if self.open.len() > 2 * MAX_DEPTH {
            return self.too_deep(stmt);
        }
        self.open.push(stmt);
        let ty = if stmt.keyword() == "typedef" {
            self.typedef(stmt)
        } else {
            self.reference(stmt)
        };
        self.open.pop();
        self.by_statement.insert(stmt, ty);
        ty
    }

    fn too_deep(&self, stmt: Stmt<'a>) -> Option<TypeId> {
        let message = format!("types are chained or nested past the limit of {MAX_DEPTH}");
        self.definitions.report.error(stmt, message);
        None
    }

    /// Each typedef met so far that has a default, its own or inherited, and the typedef's type.
    pub fn typedef_defaults(&self) -> Vec<(TypeId, Stmt<'a>)> {
        let typedefs = self
            .by_statement
            .iter()
            .filter(|(stmt, _)| stmt.keyword() == "typedef");
        typedefs
            .filter_map(|(&stmt, &ty)| {
                Some((ty.filter(|&ty| self.inherited(ty).default.is_some())?, stmt))
            })
            .collect()
    }

    /// The type of a `type` statement that has been resolved without an error.
    pub fn resolved(&self, stmt: Stmt<'a>) -> Option<TypeId> {
        self.by_statement.get(&stmt).copied().flatten()
    }

    fn reference(&mut self, stmt: Stmt<'a>) -> Option<TypeId> {
        let name = stmt.argument();
        let is_bare = stmt.children().all(Stmt::is_extension);
        if let Some(&known) = self.built_in.get(name).filter(|_| is_bare) {
            return Some(known);
        }
        let (ty, inherited) = self.derive(stmt)?;
        match ty.base {
            Some(base) if is_bare => Some(base),
            None if is_bare => {
                let id = self.add(ty, inherited);
                Some(*self.built_in.entry(name).or_insert(id))
            }
            _ => Some(self.add(ty, inherited)),
        }
    }

    fn typedef(&mut self, stmt: Stmt<'a>) -> Option<TypeId> {
        let definitions = self.definitions;
        if BUILT_IN_TYPES.contains(&stmt.argument()) {
            let message = "a typedef cannot have the name of a built-in type";
            definitions.report.doubt(stmt, message, "this typedef");
            return None;
        }
        let (mut ty, mut inherited) = self.derive(stmt.child("type")?)?;
        inherited.depth += 1;
        if inherited.depth > MAX_DEPTH {
            return self.too_deep(stmt);
        }
        inherited.default = stmt.child("default").or(inherited.default);
        inherited.units = stmt.child("units").or(inherited.units);

        let mut typedef = Typedef::default();
        typedef.module = definitions.module_of(stmt.file);
        typedef.name = stmt.symbol();
        typedef.docs = definitions.docs(stmt);
        if !definitions.is_main(stmt.file) {
            typedef.revision = Some(
                definitions.files[stmt.file.owner]
                    .revision()
                    .unwrap_or("")
                    .into(),
            );
        }
        let around = stmt.ancestors().filter(|above| above.parent().is_some());
        let scope = around.fold(String::new(), |below, above| {
            format!("{} {}/{below}", above.keyword(), above.argument())
        });
        typedef.scope = (!scope.is_empty()).then(|| scope.into());

        let module = definitions.module_name(typedef.module);
        inherited.is_secret |=
            typedef.name == "crypt-hash" || typedef.name == "crypt-password-type";
        if let TypeKind::String(string) = &mut ty.kind
            && let Some(syntax) = Syntax::of_typedef(module, &typedef.name)
        {
            let is_openconfig = module.starts_with("openconfig");
            string.syntax = Some(syntax);
            string.hex_only = is_openconfig && syntax.is_ipv6();
            // OpenConfig's zoned addresses must have a zone, which their parser does not ask for.
            string.implied_patterns = if is_openconfig && syntax.has_zone() {
                0
            } else {
                string.patterns.len()
            };
        }
        ty.typedef = Some(typedef);
        Some(self.add(ty, inherited))
    }

    /// The type that `stmt` names, with the restrictions of `stmt` applied.
    fn derive(&mut self, stmt: Stmt<'a>) -> Option<(Type, Inherited<'a>)> {
        let mut ty = Type::default();
        let mut inherited = Inherited::default();
        if BUILT_IN_TYPES.contains(&stmt.argument()) {
            ty.kind = self.built_in_kind(stmt, &mut inherited)?;
        } else {
            let base = self.resolve(self.definitions.find(stmt, "typedef", stmt.argument())?)?;
            ty.kind = self[base].kind.clone();
            ty.base = Some(base);
            inherited = self.inherited(base).clone();
        }
        for restriction in stmt.children().filter(|child| !child.is_extension()) {
            if let Err(why) = self.restrict(&mut ty, restriction) {
                let what = format_args!("this {}", restriction.keyword());
                self.definitions.report.doubt(restriction, why, what);
            }
        }
        self.choose_labels(&mut ty, &mut inherited, stmt);
        Some((ty, inherited))
    }

    fn built_in_kind(&mut self, stmt: Stmt<'a>, inherited: &mut Inherited<'a>) -> Option<TypeKind> {
        let name = stmt.argument();
        let report = self.definitions.report;
        let needs = |keyword: &'static str| {
            stmt.child(keyword).or_else(|| {
                let message = format!("the type {name} needs its \"{keyword}\"");
                report.doubt(stmt, message, casualty(stmt));
                None
            })
        };
        Some(match name {
            "empty" => TypeKind::Empty,
            "boolean" => TypeKind::Boolean,
            "binary" => TypeKind::Binary(Ranges::any_length()),
            "string" => {
                let mut string = StringType::default();
                string.length = Ranges::any_length();
                TypeKind::String(string)
            }
            "decimal64" => {
                let digits = needs("fraction-digits")?
                    .argument()
                    .parse()
                    .ok()
                    .filter(|d| (1..=18).contains(d))?;
                TypeKind::Decimal(digits, Ranges::between((i64::MIN.into(), i64::MAX.into())))
            }
            "enumeration" => needs("enum").map(|_| TypeKind::Enumeration(Vec::new()))?,
            "bits" => needs("bit").map(|_| TypeKind::Bits(Vec::new()))?,
            "identityref" => {
                needs("base")?;
                TypeKind::Identityref(
                    Some(self.identities.bases(stmt)).filter(|bases| !bases.is_empty())?,
                )
            }
            "instance-identifier" => TypeKind::InstanceIdentifier {
                require_instance: true,
            },
            "leafref" => {
                inherited.path = Some(needs("path")?);
                inherited.has_leafref = true;
                let path = XPathId::default();
                let target_type = Self::BROKEN;
                TypeKind::Leafref {
                    path,
                    require_instance: true,
                    target: None,
                    target_type,
                }
            }
            "union" => {
                needs("type")?;
                let members: Vec<_> = stmt
                    .all("type")
                    .filter_map(|member| self.member(member))
                    .collect();
                if members.is_empty() {
                    return None;
                }
                inherited.has_leafref = members
                    .iter()
                    .any(|&member| self.inherited(member).has_leafref);
                inherited.is_secret = members
                    .iter()
                    .any(|&member| self.inherited(member).is_secret);
                let depths = members.iter().map(|&member| self.inherited(member).depth);
                inherited.depth = depths.max().unwrap_or(0) + 1;
                self.union(stmt, members)?
            }
            _ => IntegerKind::from_name(name)
                .map(|kind| TypeKind::Integer(kind, Ranges::between(kind.bounds())))?,
        })
    }

    /// A member of a union. One that is faulty is left out.
    fn member(&mut self, stmt: Stmt<'a>) -> Option<TypeId> {
        let report = self.definitions.report;
        let Some(ty) = self.resolve(stmt) else {
            if !report.has_doubt_within(&stmt.whole_span()) {
                report.consequence(stmt, "this type is faulty", casualty(stmt));
            }
            return None;
        };
        let kind = &self[ty].kind;
        if matches!(kind, TypeKind::Empty | TypeKind::Leafref { .. }) && !stmt.file.is_version_1_1 {
            let message = format!(
                "the type {} in a union needs \"yang-version 1.1\"",
                kind.name()
            );
            report.warning(stmt, message);
        }
        Some(ty)
    }

    pub fn union(&self, at: Stmt<'a>, members: Vec<TypeId>) -> Option<TypeKind> {
        let mut union = UnionType::default();
        for mut member in members.iter().copied() {
            while let TypeKind::Leafref { target_type, .. } = self[member].kind {
                member = target_type;
            }
            match &self[member].kind {
                TypeKind::Union(nested) => union.flat.extend(&nested.flat),
                _ => union.flat.push(member),
            }
            if union.flat.len() > MAX_UNION_MEMBERS {
                self.definitions.report.error(
                    at,
                    format!("this union is past the limit of {MAX_UNION_MEMBERS} members"),
                );
                return None;
            }
        }
        union.members = members;
        Some(TypeKind::Union(union))
    }

    fn restrict(&self, ty: &mut Type, stmt: Stmt<'a>) -> Result<(), String> {
        let is_built_in = ty.base.is_none();
        let needs_1_1 = |what: &str| {
            if !stmt.file.is_version_1_1 {
                let message = format!("{what} needs \"yang-version 1.1\"");
                self.definitions
                    .report
                    .warning(stmt.keyword_span(), message);
            }
        };
        let (ranges, fraction_digits) = match (stmt.keyword(), &mut ty.kind) {
            ("range", TypeKind::Integer(_, ranges)) | ("length", TypeKind::Binary(ranges)) => {
                (ranges, 0)
            }
            ("range", TypeKind::Decimal(digits, ranges)) => (ranges, *digits),
            ("length", TypeKind::String(string)) => {
                hold_as_text(string);
                (&mut string.length, 0)
            }
            ("pattern", TypeKind::String(string)) => {
                hold_as_text(string);
                string.patterns.extend(self.definitions.pattern(stmt));
                ty.restricts = true;
                return Ok(());
            }
            (
                "require-instance",
                TypeKind::Leafref {
                    require_instance, ..
                },
            ) => {
                needs_1_1("\"require-instance\" in a leafref");
                *require_instance = stmt.argument() == "true";
                return Ok(());
            }
            ("require-instance", TypeKind::InstanceIdentifier { require_instance }) => {
                *require_instance = stmt.argument() == "true";
                return Ok(());
            }
            ("enum", TypeKind::Enumeration(_)) | ("bit", TypeKind::Bits(_)) => {
                if !is_built_in {
                    needs_1_1("restricting enums or bits");
                }
                return Ok(());
            }
            ("fraction-digits", TypeKind::Decimal(..))
            | ("base", TypeKind::Identityref(_))
            | ("path", TypeKind::Leafref { .. })
            | ("type", TypeKind::Union(_)) => {
                return match is_built_in {
                    true => Ok(()),
                    false => Err(format!(
                        "a derived type takes its \"{}\" from its base, and cannot state one",
                        stmt.keyword()
                    )),
                };
            }
            // The grammar has reported what does not belong in a `type` at all.
            (keyword, _) if crate::syntax::grammar::allowed("type", keyword).is_none() => {
                return Ok(());
            }
            (keyword, kind) => {
                return Err(format!(
                    "{} does not apply to the type {}",
                    quoted(keyword),
                    kind.name()
                ));
            }
        };
        let narrowed = narrow(ranges, stmt, fraction_digits, self.definitions.report)?;
        ty.restricts |= narrowed.parts != ranges.parts;
        *ranges = narrowed;
        Ok(())
    }

    fn choose_labels(&self, ty: &mut Type, inherited: &mut Inherited<'a>, stmt: Stmt<'a>) {
        let (keyword, labels) = match &mut ty.kind {
            TypeKind::Enumeration(labels) => ("enum", labels),
            TypeKind::Bits(labels) => ("bit", labels),
            _ => return,
        };
        if stmt.child(keyword).is_none() {
            return;
        }
        let base = ty.base.map(|_| [&labels[..], &inherited.disabled].concat());
        let was_disabled = std::mem::take(&mut inherited.disabled);
        labels.clear();
        for (label, stmt) in self.definitions.labels(stmt, keyword, base.as_deref()) {
            let enabled =
                self.features.allow(stmt) && was_disabled.iter().all(|off| off.name != label.name);
            if enabled {
                &mut *labels
            } else {
                &mut inherited.disabled
            }
            .push(label);
        }
        if keyword == "bit" {
            labels.sort_by_key(|label| label.value);
        }
        ty.restricts = true;
    }
}

/// A further restriction may ask for upper case, which parsed bytes cannot give. Such a type is
/// text, in lower case wherever it allows that.
fn hold_as_text(string: &mut StringType) {
    let syntax = match string.syntax {
        Some(Syntax::MacAddress | Syntax::Uuid | Syntax::HexString) => Syntax::HexString,
        Some(Syntax::DomainName) => Syntax::DomainName,
        _ => return,
    };
    string.syntax = Some(syntax);
    string.implied_patterns = 0;
}

impl Index<TypeId> for Types<'_> {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.arena[id.index()]
    }
}
