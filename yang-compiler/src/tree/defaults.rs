//! Defaults, checked against their types and made canonical (RFC 7950 7.6.1 and 7.7.2).

use std::cell::Cell;

use yang_schema::__private::{DefaultValue, Fault, Names, quoted};
use yang_schema::{NodeKind, Schema, TypeId, TypeKind};

use super::draft::{Draft, DraftId, DraftNode, is_deviated};
use crate::resolve::{Definitions, Types};
use crate::syntax::Stmt;

pub fn add_defaults<'a>(
    schema: Schema,
    draft: &Draft<'a>,
    order: &[DraftId],
    definitions: &Definitions<'a>,
    types: &Types<'a>,
) -> Schema {
    let reader = Reader {
        schema: &schema,
        definitions,
        types,
    };
    for (ty, stmt) in types.typedef_defaults() {
        // These need a leaf, or nodes that may be of a module that is only imported.
        if !types.inherited(ty).has_leafref
            && !matches!(schema[ty].kind, TypeKind::InstanceIdentifier { .. })
        {
            reader.read(ty, stmt, true);
        }
    }
    let leaves = schema
        .nodes()
        .filter(|&id| draft[order[id.index()]].enabled && !schema.is_key(id));
    let defaults: Vec<_> = leaves
        .filter_map(|id| {
            Some((
                id,
                reader.defaults_of(&draft[order[id.index()]], schema[id].ty?),
            ))
        })
        .collect();
    let mut arenas = schema.into_arenas();
    for (id, defaults) in defaults {
        arenas.nodes[id.index()].defaults = defaults;
    }
    Schema::new(arenas)
}

struct Reader<'a, 'd> {
    schema: &'d Schema,
    definitions: &'d Definitions<'a>,
    types: &'d Types<'a>,
}

impl<'a> Reader<'a, '_> {
    fn defaults_of(&self, leaf: &DraftNode<'a>, ty: TypeId) -> Vec<DefaultValue> {
        let mut statements: Vec<_> = leaf.all("default").collect();
        let optional =
            !leaf.says("mandatory", "true") && leaf.count("min-elements").unwrap_or(0) == 0;
        if statements.is_empty()
            && optional
            && (leaf.kind == NodeKind::Leaf || leaf.stmt.file.is_version_1_1)
        {
            statements.extend(self.types.inherited(ty).default);
        }
        let mut defaults = Vec::new();
        for stmt in statements {
            // A vendor who replaces a type often forgets the default that no longer fits it.
            let binding = is_deviated(stmt) || !leaf.get("type").is_some_and(is_deviated);
            match self.read(ty, stmt, binding) {
                Some(value) if leaf.config && defaults.contains(&value) => {
                    self.definitions
                        .report
                        .error(stmt, "a leaf-list of configuration cannot repeat a default");
                }
                value => defaults.extend(value),
            }
        }
        defaults
    }

    /// Reads one default. If it is not `binding`, a bad one is a warning.
    fn read(&self, ty: TypeId, stmt: Stmt<'a>, binding: bool) -> Option<DefaultValue> {
        let schema = self.schema;
        let text = stmt.argument();
        if ty == Types::BROKEN {
            return None;
        }
        let names_an_import = Cell::new(false);
        let resolve = |prefix: Option<&str>| {
            let module = self.definitions.prefixed_module(stmt.file, prefix)?;
            names_an_import.update(|seen| seen || !schema[module].implemented);
            Some(module)
        };
        let names = Names::Prefixes(&resolve);
        let parsed = schema.first_member(ty, |_, member| {
            match (&schema[member].kind, other_radix(text)) {
                (TypeKind::Empty, _) => Err(Fault::other("the type empty cannot have a default")),
                (TypeKind::Integer(..), Some(number)) => {
                    schema.number(member, number.ok_or(Fault::Malformed)?)
                }
                _ => schema.parse_member(member, text, names),
            }
        });
        let fault = match parsed {
            Ok(scalar) => {
                let canonical = schema.text(schema.member_type(ty, scalar.member), &scalar.value);
                return Some(DefaultValue {
                    member: scalar.member,
                    text: (*canonical).into(),
                });
            }
            Err(fault) => fault,
        };
        // The nodes of a module that is only imported are not there to be named.
        let lacks_nodes = names_an_import.get()
            && schema.members(ty).any(|(_, member)| {
                matches!(schema[member].kind, TypeKind::InstanceIdentifier { .. })
            });
        let is_disabled = schema.members(ty).any(|(_, member)| {
            let mut labels = self.types.inherited(member).disabled.iter();
            labels.any(|label| {
                label.name == text || text.split_whitespace().any(|bit| label.name == bit)
            })
        }) || schema.find_identity(text, names).is_ok_and(|id| {
            schema[id].ancestors.is_empty()
                && schema[id]
                    .docs
                    .as_ref()
                    .is_some_and(|docs| !docs.if_features.is_empty())
        });
        let reason = schema.explain(ty, text, fault);
        let (is_error, message) = match binding && !is_disabled && !lacks_nodes {
            true => (
                true,
                format!("bad default {}: {}", quoted(text), reason.reason()),
            ),
            false => (
                false,
                format!(
                    "the default {} is dropped: {}",
                    quoted(text),
                    reason.reason()
                ),
            ),
        };
        self.definitions
            .report
            .add(is_error, Some(stmt.into()), &message);
        None
    }
}

/// The value of a default that is written in hexadecimal or octal (RFC 7950 9.2.1).
fn other_radix(text: &str) -> Option<Option<i128>> {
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
    Some(magnitude.map(|magnitude| sign * i128::from(magnitude)))
}
