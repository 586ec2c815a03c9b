//! Defaults, checked against their types and made canonical (RFC 7950 7.6.1 and 7.7.2).

use std::cell::Cell;

use yang_schema::__private::{DefaultValue, Fault, Names, Scalar, Value, quoted, split_prefix};
use yang_schema::{Docs, NodeKind, Schema, TypeId, TypeKind};

use super::draft::{Draft, DraftId, is_deviated};
use super::idle;
use crate::resolve::{Definitions, Types};
use crate::syntax::Stmt;

/// Gives each leaf its defaults. Those of typedefs, and those in `idle` text, are only checked.
pub fn add_defaults<'a>(
    schema: Schema,
    draft: &Draft<'a>,
    order: &[DraftId],
    idle: &[Stmt<'a>],
    definitions: &Definitions<'a>,
    types: &Types<'a>,
) -> Schema {
    let reader = Reader {
        schema: &schema,
        definitions,
        types,
    };
    for (ty, typedef) in types.typedef_defaults() {
        reader.check_typedef(ty, typedef);
    }
    idle.iter()
        .copied()
        .flat_map(idle::descendants)
        .for_each(|stmt| reader.check_idle(stmt));
    let defaults: Vec<_> = (schema.nodes())
        .filter(|&id| draft[order[id.index()]].is_enabled() && !schema.is_key(id))
        .filter_map(|id| {
            Some((
                id,
                reader.defaults_of(draft, order[id.index()], schema[id].ty?),
            ))
        })
        .collect();
    let mut arenas = schema.into_arenas();
    for (id, defaults) in defaults {
        arenas.nodes[id.index()].defaults = defaults;
    }
    Schema::new(arenas)
}

/// Why a default is no value of its type.
enum Misfit {
    /// It would be one with other features, or with more modules implemented.
    Unavailable(String),
    Invalid(String),
}

struct Reader<'a, 'd> {
    schema: &'d Schema,
    definitions: &'d Definitions<'a>,
    types: &'d Types<'a>,
}

impl<'a> Reader<'a, '_> {
    /// A leafref needs a leaf, and an instance-identifier nodes that may be only imported.
    fn stands_alone(&self, ty: TypeId) -> bool {
        !self.types.inherited(ty).has_leafref
            && !matches!(self.schema[ty].kind, TypeKind::InstanceIdentifier { .. })
    }

    fn check_typedef(&self, ty: TypeId, typedef: Stmt<'a>) {
        let report = self.definitions.report;
        let default = self.types.inherited(ty).default;
        let Some(default) = default.filter(|_| self.stands_alone(ty)) else {
            return;
        };
        let text = quoted(default.argument());
        let is_own = default.parent() == Some(typedef);
        match self.read(ty, default) {
            Err(Misfit::Invalid(why)) if is_own => {
                report.doubt(
                    default,
                    format!("bad default {text}: {why}"),
                    "this default",
                );
            }
            Err(Misfit::Unavailable(why)) if is_own => {
                report.warning(default, format!("the default {text} is dropped: {why}"));
            }
            // Only a leaf that does not bring its own default is in doubt.
            Err(Misfit::Invalid(why)) if self.fits_its_typedef(ty, default) => {
                report.warning(
                    typedef,
                    format!("this shuts out the default {text} of its base: {why}"),
                );
            }
            _ => {}
        }
    }

    /// Whether a type inherits `default` from a typedef that it is right for.
    fn fits_its_typedef(&self, ty: TypeId, default: Stmt<'a>) -> bool {
        let home = default
            .parent()
            .and_then(|typedef| self.types.resolved(typedef));
        home.is_some_and(|home| {
            home != ty && (!self.stands_alone(home) || self.read(home, default).is_ok())
        })
    }

    fn check_idle(&self, stmt: Stmt<'a>) {
        if !matches!(stmt.keyword(), "leaf" | "leaf-list") {
            return;
        }
        let ty = stmt.child("type").and_then(|ty| self.types.resolved(ty));
        let Some(ty) = ty.filter(|&ty| self.stands_alone(ty)) else {
            return;
        };
        for default in stmt.all("default") {
            if let Err(Misfit::Invalid(why)) = self.read(ty, default) {
                let message = format!("bad default {}: {why}", quoted(default.argument()));
                self.definitions.report.warning(default, message);
            }
        }
    }

    fn defaults_of(&self, draft: &Draft<'a>, id: DraftId, ty: TypeId) -> Vec<DefaultValue> {
        let report = self.definitions.report;
        let leaf = &draft[id];
        let mut statements: Vec<_> = leaf.all("default").collect();
        let is_optional =
            !leaf.says("mandatory", "true") && leaf.count("min-elements").unwrap_or(0) == 0;
        let may_inherit = leaf.kind == NodeKind::Leaf || leaf.stmt.file.is_version_1_1;
        if statements.is_empty() && is_optional && may_inherit {
            statements.extend(self.types.inherited(ty).default);
        }
        let is_conditional = || {
            draft
                .lineage(id)
                .any(|id| draft[id].if_features().next().is_some())
        };
        let mut defaults = Vec::new();
        for stmt in statements {
            let text = quoted(stmt.argument());
            // A vendor who replaces a type often forgets the default that no longer fits it.
            let is_forgotten = !is_deviated(stmt) && leaf.get("type").is_some_and(is_deviated);
            let scalar = match self.read(ty, stmt) {
                Ok(scalar) => scalar,
                Err(Misfit::Invalid(why)) if !is_forgotten => {
                    if self.fits_its_typedef(ty, stmt) {
                        let message = format!(
                            "bad default {text} from the type of {}: {why}",
                            quoted(leaf.name)
                        );
                        report.doubt(leaf.stmt, message, "that default");
                    } else {
                        report.doubt(stmt, format!("bad default {text}: {why}"), "this default");
                    }
                    continue;
                }
                Err(Misfit::Invalid(why) | Misfit::Unavailable(why)) => {
                    report.warning(stmt, format!("the default {text} is dropped: {why}"));
                    continue;
                }
            };
            let member = self.schema.member_type(ty, scalar.member);
            let canonical = self.schema.text(member, &scalar.value);
            if self.depends_on_feature(member, &canonical) && !is_conditional() {
                report.warning(stmt, "a default cannot depend on an \"if-feature\"");
            }
            let value = DefaultValue {
                member: scalar.member,
                text: (*canonical).into(),
            };
            if leaf.config && defaults.contains(&value) {
                report.warning(stmt, "a leaf-list of configuration cannot repeat a default");
            } else {
                defaults.push(value);
            }
        }
        defaults
    }

    /// Whether the value with this canonical text is, or has, an enum, bit or identity with an
    /// `if-feature` (7.6.4).
    fn depends_on_feature(&self, ty: TypeId, text: &str) -> bool {
        let schema = self.schema;
        let is_conditional =
            |docs: Option<&Docs>| docs.is_some_and(|docs| !docs.if_features.is_empty());
        let mut chain = std::iter::successors(Some(ty), |&ty| schema[ty].base);
        chain.any(|ty| match &schema[ty].kind {
            TypeKind::Enumeration(labels) => labels
                .iter()
                .any(|label| label.name == text && is_conditional(label.docs.as_deref())),
            TypeKind::Bits(labels) => labels.iter().any(|label| {
                text.split(' ').any(|bit| label.name == bit)
                    && is_conditional(label.docs.as_deref())
            }),
            TypeKind::Identityref(_) => schema
                .identity(text)
                .is_some_and(|id| is_conditional(schema[id].docs.as_deref())),
            _ => false,
        })
    }

    /// Reads one default, and warns if it is only valid by its evident meaning.
    fn read(&self, ty: TypeId, stmt: Stmt<'a>) -> Result<Scalar<'a>, Misfit> {
        let schema = self.schema;
        let text = stmt.argument();
        let names_an_import = Cell::new(false);
        let resolve = |prefix: Option<&str>| {
            let module = self.definitions.prefixed_module(stmt.file, prefix)?;
            names_an_import.update(|seen| seen || !schema[module].implemented);
            Some(module)
        };
        let names = Names::Prefixes(&resolve);
        let fault = match self.parse(ty, text, names) {
            Ok(scalar) => return Ok(scalar),
            Err(fault) => fault,
        };
        let reason = schema.explain(ty, text, fault).reason().to_owned();
        // The nodes of a module that is only imported are not there to be named.
        let lacks_nodes = names_an_import.get()
            && (schema.members(ty)).any(|(_, member)| {
                matches!(schema[member].kind, TypeKind::InstanceIdentifier { .. })
            });
        if lacks_nodes || self.is_disabled(ty, text, names) {
            return Err(Misfit::Unavailable(reason));
        }
        let Some(scalar) = self.evident_meaning(ty, text, names) else {
            return Err(Misfit::Invalid(reason));
        };
        let meant = schema.text(schema.member_type(ty, scalar.member), &scalar.value);
        let message = format!(
            "the default {} is not valid as written, and is read as {}",
            quoted(text),
            quoted(&meant)
        );
        self.definitions.report.warning(stmt, message);
        Ok(scalar)
    }

    fn parse(&self, ty: TypeId, text: &'a str, names: Names<'_>) -> Result<Scalar<'a>, Fault> {
        let schema = self.schema;
        schema.first_member(ty, |_, member| match &schema[member].kind {
            TypeKind::Empty => Err(Fault::other("the type empty cannot have a default")),
            TypeKind::Integer(..) if let Some(number) = other_radix(text) => {
                schema.number(member, number?)
            }
            _ => schema.parse_member(member, text, names),
        })
    }

    /// Whether `text` names an enum, bit or identity that a feature turns off.
    fn is_disabled(&self, ty: TypeId, text: &str, names: Names<'_>) -> bool {
        let schema = self.schema;
        let mut labels = schema
            .members(ty)
            .flat_map(|(_, member)| &self.types.inherited(member).disabled);
        labels
            .any(|label| label.name == text || text.split_whitespace().any(|bit| label.name == bit))
            || schema.find_identity(text, names).is_ok_and(|id| {
                let docs = schema[id].docs.as_ref();
                schema[id].ancestors.is_empty()
                    && docs.is_some_and(|docs| !docs.if_features.is_empty())
            })
    }

    /// The one value that a bad default can mean: it has blanks around it, is a boolean in
    /// capitals, or lacks the prefix of the only identity of its name that fits.
    fn evident_meaning(&self, ty: TypeId, text: &'a str, names: Names<'_>) -> Option<Scalar<'a>> {
        let schema = self.schema;
        let text = text.trim();
        let (prefix, name) = split_prefix(text);
        let read = |_, member: TypeId| -> Result<Value<'a>, Fault> {
            match schema[member].kind {
                // Blanks are part of a string, so one without them is another value.
                TypeKind::String(_) | TypeKind::Empty => Err(Fault::Malformed),
                TypeKind::Boolean => {
                    let word = ["true", "false"]
                        .into_iter()
                        .find(|word| word.eq_ignore_ascii_case(text));
                    schema.parse_member(member, word.ok_or(Fault::Malformed)?, names)
                }
                TypeKind::Identityref(_)
                    if let Ok(value) = schema.parse_member(member, text, names) =>
                {
                    Ok(value)
                }
                TypeKind::Identityref(_) => {
                    let mut fitting = (schema.identities())
                        .filter(|&id| schema[id].name() == name)
                        .filter(|&id| {
                            prefix.is_none_or(|prefix| schema[schema[id].module].name == prefix)
                        })
                        .filter_map(|id| schema.identity_value(member, id).ok());
                    fitting
                        .next()
                        .filter(|_| fitting.next().is_none())
                        .ok_or(Fault::Malformed)
                }
                _ => self.parse(member, text, names).map(|scalar| scalar.value),
            }
        };
        schema.first_member(ty, read).ok()
    }
}

/// The value of a default, if it is written in hexadecimal or octal (RFC 7950 9.2.1).
fn other_radix(text: &str) -> Option<Result<i128, Fault>> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let digits = text
        .strip_prefix(['+', '-'])
        .unwrap_or(text)
        .strip_prefix('0')
        .filter(|rest| !rest.is_empty())?;
    let (digits, radix) = digits
        .strip_prefix(['x', 'X'])
        .map_or((digits, 8), |digits| (digits, 16));
    let magnitude = u64::from_str_radix(digits, radix)
        .ok()
        .filter(|_| !digits.starts_with('+'));
    Some(
        magnitude
            .map(|magnitude| sign * i128::from(magnitude))
            .ok_or(Fault::Malformed),
    )
}
