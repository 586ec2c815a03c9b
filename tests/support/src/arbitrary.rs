//! Seeded, arbitrary data that its types allow. Rules across nodes are not minded.

use std::net::{Ipv4Addr, Ipv6Addr};
use yang_schema::__private::Value;

use fastrand::Rng;
use regex_syntax::hir::{Class, Hir, HirKind};
use yang_runtime::__private::{FieldMut, Fields, Scalar, Syntax};
use yang_runtime::Tree;
use yang_schema::__private::{Names, number, write_base64};
use yang_schema::{Node, NodeId, NodeKind, Ranges, Schema, Status, StringType, TypeId, TypeKind};

/// Text that tries the escapes of every encoding and syntax, and looks like other types.
const AWKWARD: &[&str] = &[
    "a",
    "b",
    "eth0",
    "x y",
    " pad ",
    "",
    "é😀",
    "<&>",
    "]]>",
    "it's",
    "\"q\"",
    "a/b,c=[d]",
    "50%",
    "\\",
    "\t\r\n",
    "+3",
    "7",
    "true",
    "1.50",
    "unbounded",
    "192.0.2.1",
    "radio",
];

/// A source of arbitrary data.
pub struct Arbitrary {
    /// The random numbers.
    pub rng: Rng,
    /// Whether to fill in state data.
    pub with_state: bool,
    /// Whether a union's value may be one whose text an earlier member takes.
    pub with_ambiguous_unions: bool,
    /// Whether to use obsolete nodes and the identities of modules that are only imported, which a
    /// server need not know.
    pub with_unimplemented: bool,
    /// About how many nodes one `fill` makes.
    pub size: usize,
    left: usize,
}

impl Arbitrary {
    /// Fills state too, and keeps unions unambiguous.
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            with_state: true,
            with_ambiguous_unions: false,
            with_unimplemented: true,
            size: 300,
            left: 0,
        }
    }

    /// Adds to, and overwrites parts of, any tree.
    pub fn fill(&mut self, tree: &mut impl Tree) {
        let own = tree.to_tree();
        self.left = self.size;
        self.fields(own.schema(), own.node(), tree.object_mut());
    }

    fn fields(&mut self, schema: &Schema, node: NodeId, fields: &mut dyn Fields) {
        // In any order, so that the budget does not always go to the first children.
        let mut children = schema[node].children.clone();
        self.rng.shuffle(&mut children);
        for child in children {
            let is_wanted = self.wants(&schema[child])
                && !schema[child].kind.is_operation()
                && !schema.is_key(child);
            let is_all_of_a_case =
                schema[node].kind == NodeKind::Case && schema[node].children.len() == 1;
            if is_all_of_a_case || (is_wanted && self.left > 0 && self.rng.u8(..3) > 0) {
                self.left = self.left.saturating_sub(1);
                self.field(schema, child, fields);
            }
        }
    }

    fn wants(&self, node: &Node) -> bool {
        (self.with_state || node.config)
            && (self.with_unimplemented || node.status != Status::Obsolete)
    }

    fn field(&mut self, schema: &Schema, id: NodeId, fields: &mut dyn Fields) {
        let node = &schema[id];
        match fields.field_mut(node.slot(), node.kind) {
            FieldMut::Leaf(slot) => self
                .value(schema, id)
                .into_iter()
                .for_each(|value| assert!(slot.set(value))),
            FieldMut::LeafList(values) => {
                for value in (0..self.rng.usize(..4))
                    .filter_map(|_| self.value(schema, id))
                    .collect::<Vec<_>>()
                {
                    if (0..values.count())
                        .all(|position| values.value(position).value.text() != value.value.text())
                    {
                        assert!(values.push(value));
                        values.relocate(values.count() - 1, self.rng.usize(..values.count()));
                    }
                }
            }
            FieldMut::Container(slot) => self.fields(schema, id, slot.open()),
            FieldMut::List(rows, new) => {
                if rows.count() > 0 {
                    let row = self.rng.usize(..rows.count());
                    self.fields(schema, id, rows.row_mut(row));
                    rows.relocate(
                        self.rng.usize(..rows.count()),
                        self.rng.usize(..rows.count()),
                    );
                }
                for _ in 0..self.rng.usize(..4) {
                    let Some(key) = node
                        .keys
                        .iter()
                        .map(|&key| self.value(schema, key))
                        .collect::<Option<Vec<_>>>()
                    else {
                        return;
                    };
                    let entry = rows.push(new);
                    for (&leaf, part) in node.keys.iter().zip(key) {
                        let FieldMut::Leaf(slot) =
                            entry.field_mut(schema[leaf].slot(), NodeKind::Leaf)
                        else {
                            panic!("a key is a leaf")
                        };
                        assert!(slot.set(part));
                    }
                    self.fields(schema, id, entry);
                    if !rows.admit_last(&schema.layout(id).key_slots) {
                        rows.remove(rows.count() - 1);
                    }
                }
            }
            FieldMut::Choice(choice) => {
                // A case that is only a leaf holds a placeholder until that gets a value.
                let usable: Vec<_> = node
                    .children
                    .iter()
                    .copied()
                    .filter(|&case| self.can_fill(schema, case))
                    .collect();
                if let Some(case) = self.rng.choice(usable) {
                    choice
                        .select(schema[case].slot())
                        .into_iter()
                        .for_each(|inner| self.fields(schema, case, inner));
                }
            }
            FieldMut::Any(_) | FieldMut::Meta(_) | FieldMut::Missing => {}
        }
    }

    fn can_fill(&mut self, schema: &Schema, case: NodeId) -> bool {
        match schema[case].children[..] {
            [only] if schema[only].kind == NodeKind::Leaf => {
                self.wants(&schema[only]) && (0..8).all(|_| self.value(schema, only).is_some())
            }
            [only] => self.wants(&schema[only]),
            _ => true,
        }
    }

    /// A value of a leaf, unless its type is too hard to hit.
    pub fn value(&mut self, schema: &Schema, leaf: NodeId) -> Option<Scalar<'static>> {
        let ty = schema[leaf].value_type();
        let names = Names::Modules(schema[leaf].module);
        (0..200).find_map(|_| {
            let (member, member_type) = self.rng.choice(schema.members(ty).collect::<Vec<_>>())?;
            let text = self.text(schema, member_type)?;
            let value = schema
                .parse_member(member_type, &text, names)
                .ok()?
                .into_owned();
            let first = schema
                .parse(ty, &schema.text(member_type, &value), names)
                .ok()?
                .member;
            // In XML a name has a prefix, which an earlier string may take where it refuses this text.
            let has_prefix = matches!(
                schema[member_type].kind,
                TypeKind::Identityref(_) | TypeKind::InstanceIdentifier { .. }
            );
            let may_differ = has_prefix
                && schema
                    .members(ty)
                    .take(member.into())
                    .any(|(_, other)| matches!(schema[other].kind, TypeKind::String(_)));
            // No target is made for a leafref, so in XML a later string would take its number.
            let may_move_on = schema.needs_target(ty, member)
                && !matches!(value, Value::String(_) | Value::Enum { .. });
            (self.with_ambiguous_unions || (first == member && !may_differ && !may_move_on))
                .then_some(Scalar { value, member })
        })
    }

    fn within(&mut self, ranges: &Ranges, span: i128) -> i128 {
        let (low, high) = ranges.parts[self.rng.usize(..ranges.parts.len())];
        let high = high.min(low.saturating_add(span));
        [
            low,
            high,
            self.rng.i128(low..=high.min(low + 3)),
            self.rng.i128(low..=high),
        ][self.rng.usize(..4)]
    }

    fn text(&mut self, schema: &Schema, ty: TypeId) -> Option<String> {
        let mut text = String::new();
        match &schema[ty].kind {
            TypeKind::Boolean => text = self.rng.bool().to_string(),
            TypeKind::Integer(_, range) => text = self.within(range, i128::MAX).to_string(),
            TypeKind::Decimal(digits, range) => {
                number::write_decimal(&mut text, self.within(range, i128::MAX) as i64, *digits)
            }
            TypeKind::Binary(length) => write_base64(
                &mut text,
                &(0..self.within(length, 8))
                    .map(|_| self.rng.u8(..))
                    .collect::<Vec<_>>(),
            ),
            TypeKind::Enumeration(labels) => text = self.rng.choice(labels)?.name.to_string(),
            TypeKind::Bits(labels) => labels
                .iter()
                .filter(|_| self.rng.bool())
                .for_each(|label| text.extend([&label.name, " "])),
            TypeKind::Identityref(_) => {
                let allowed: Vec<_> = schema
                    .identities()
                    .filter(|&id| self.with_unimplemented || schema[schema[id].module].implemented)
                    .filter(|&id| schema.identity_value(ty, id).is_ok())
                    .collect();
                text = schema[self.rng.choice(allowed)?].qualified.to_string();
            }
            TypeKind::InstanceIdentifier { .. } => text = self.path(schema)?,
            TypeKind::String(string) => text = self.string(string),
            _ => {}
        }
        Some(text)
    }

    fn path(&mut self, schema: &Schema) -> Option<String> {
        let mut node = NodeId::ROOT;
        let mut text = String::new();
        while text.is_empty() || (schema[node].kind.is_interior() && self.rng.bool()) {
            node = self
                .rng
                .choice(&schema.layout(node).members)
                .filter(|member| schema[member.node].config)?
                .node;
            text += &format!("/{}", schema[node].member_name());
            for &key in &schema[node].keys {
                text += &format!(
                    "[{}='{}']",
                    schema[key].name,
                    self.value(schema, key)?.value
                );
            }
        }
        Some(text)
    }

    fn string(&mut self, string: &StringType) -> String {
        let rng = &mut self.rng;
        match string.syntax {
            Some(syntax) if syntax.is_ip() && (!string.is_narrowed() || rng.bool()) => {
                let groups = [0; 8].map(|_| if rng.bool() { 0 } else { rng.u16(..0xFFFF) });
                let (address, bits) = if syntax.is_ipv6() {
                    (Ipv6Addr::from(groups).to_string(), 128)
                } else {
                    (Ipv4Addr::from(rng.u32(..)).to_string(), 32)
                };
                match syntax.has_length() {
                    true => format!("{address}/{}", rng.u8(..=bits)),
                    false => {
                        address
                            + if syntax.has_zone() && rng.u8(..4) == 0 {
                                "%eth0"
                            } else {
                                ""
                            }
                    }
                }
            }
            Some(Syntax::MacAddress) => [0; 6].map(|_| format!("{:02X}", rng.u8(..))).join(":"),
            Some(Syntax::Uuid) => [8, 4, 4, 4, 12]
                .map(|digits| (0..digits).map(|_| rng.digit(16)).collect::<String>())
                .join("-"),
            Some(Syntax::DateNoZone) => {
                format!(
                    "{}-0{}-{}",
                    rng.u16(1900..2100),
                    rng.u8(1..10),
                    rng.u8(10..29)
                )
            }
            Some(Syntax::DateAndTime) => {
                let tail = ["Z", ".25Z", ".100Z", ".123456789Z", "+02:00"][rng.usize(..5)];
                format!(
                    "{}-0{}-{}T{}:30:0{}{tail}",
                    rng.u16(1900..2100),
                    rng.u8(1..10),
                    rng.u8(10..29),
                    rng.u8(10..24),
                    rng.u8(..10)
                )
            }
            _ => match rng.choice(
                string
                    .patterns
                    .iter()
                    .filter(|pattern| !pattern.is_inverted())
                    .collect::<Vec<_>>(),
            ) {
                Some(pattern) => matching(rng, &pattern.hir().unwrap()),
                None if rng.u8(..4) == 0 => "x".repeat(self.within(&string.length, 40) as usize),
                None => AWKWARD[rng.usize(..AWKWARD.len())].to_owned(),
            },
        }
    }
}

/// Text that a pattern matches.
pub fn matching(rng: &mut Rng, hir: &Hir) -> String {
    match hir.kind() {
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).into_owned(),
        HirKind::Class(Class::Unicode(class)) => {
            let printable: Vec<_> = (' '..='~')
                .filter(|&c| {
                    class
                        .iter()
                        .any(|range| (range.start()..=range.end()).contains(&c))
                })
                .collect();
            let any = rng
                .choice(class.ranges())
                .map(|range| rng.char(range.start()..=range.end()));
            rng.choice(printable)
                .filter(|_| rng.u8(..10) > 0)
                .or(any)
                .into_iter()
                .collect()
        }
        HirKind::Repetition(repeat) => {
            let count = rng.u32(repeat.min..=repeat.max.unwrap_or(u32::MAX).min(repeat.min + 4));
            (0..count).map(|_| matching(rng, &repeat.sub)).collect()
        }
        HirKind::Alternation(branches) => rng
            .choice(branches)
            .map(|branch| matching(rng, branch))
            .unwrap_or_default(),
        kind => kind.subs().iter().map(|sub| matching(rng, sub)).collect(),
    }
}
