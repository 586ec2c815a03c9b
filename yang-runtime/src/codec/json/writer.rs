//! A tree as JSON.

use yang_schema::__private::{Names, Scalar, Value};
use yang_schema::{NodeId, NodeKind, TypeId, TypeKind};

use super::{JsonText, JsonTokens, read_value};
use crate::codec::annotations::{self, ORIGINAL_TYPE};
use crate::codec::content;
use crate::codec::notes::{Note, Step};
use crate::codec::pass::{Checked, Pass, uncarriable};
use crate::codec::simple::Simple;
use crate::codec::tokens::Tokens;
use crate::reflect::raw::{Item, Raw, XmlNode};
use crate::reflect::{Anydata, EntryTargets, Field, Meta, Object, Target, Values, each_member};

pub(crate) struct JsonWriter<'p, 's, 'w> {
    pub pass: &'p mut Pass<'s, 'w>,
    pub text: JsonText,
}

/// The annotations of one value: those that it has, and an `original-type` that it needs.
type Metadata<'s> = (Vec<Checked<'s>>, Option<String>);

impl<'s> JsonWriter<'_, 's, '_> {
    /// Writes an object. `qualified` gives every member its module's name.
    pub fn object(&mut self, node: NodeId, object: &dyn Object, qualified: bool) -> Step<()> {
        self.text.open('{');
        self.members(node, object, qualified)?;
        self.text.close('}');
        Ok(())
    }

    #[inline(always)]
    pub fn members(&mut self, node: NodeId, object: &dyn Object, qualified: bool) -> Step<()> {
        let schema = self.pass.schema;
        let meta = Some(object.meta()).filter(|meta| !meta.is_empty());
        if let Some(meta) = meta {
            self.pass.check_meta(node, meta)?;
            let own = self
                .pass
                .annotations(node, Some(meta), &Target::OWN, None)?;
            self.metadata("@", &(own, None));
        }
        each_member(
            schema,
            node,
            object,
            #[inline(always)]
            |member, field| {
                if qualified {
                    let name = schema.qualified_name(member.node);
                    self.text.key(&name);
                    return self.member(member.node, &name, field, meta);
                }
                self.text.key_of(member);
                match *field {
                    Field::Container(object) if member.kind == NodeKind::Container => {
                        self.object(member.node, object, false)
                    }
                    _ if meta.is_none()
                        && let Some(value) = Simple::of(member, field) =>
                    {
                        value.write(&mut self.text.out, true);
                        Ok(())
                    }
                    _ => self.member(member.node, member.name(), field, meta),
                }
            },
        )?;
        match meta.and_then(Meta::raw) {
            Some(Raw::Json(Item::Map(pairs))) => pairs
                .iter()
                .for_each(|(key, value)| self.text.pair(key, value)),
            Some(other) => self.pass.drop_unknown(node, other)?,
            None => {}
        }
        Ok(())
    }

    /// Writes what follows the key `name`.
    #[inline(never)]
    fn member(
        &mut self,
        node: NodeId,
        name: &str,
        field: &Field<'_>,
        meta: Option<&Meta>,
    ) -> Step<()> {
        match *field {
            Field::Leaf(ref scalar) => {
                let original = self.value(node, scalar)?;
                if meta.is_some() || original.is_some() {
                    let target = Target::member(self.pass.schema[node].member_name());
                    let own = self.pass.annotations(node, meta, &target, Some(scalar))?;
                    self.metadata(&format!("@{name}"), &(own, original));
                }
            }
            Field::Container(object) => {
                let (node, object) = self.pass.contents(node, object);
                self.object(node, object, false)?;
            }
            Field::List(rows) => {
                self.pass.check_rows(node, rows)?;
                self.text.open('[');
                for position in 0..rows.count() {
                    let first_note = self.pass.notes.len();
                    let row = rows.row(position);
                    self.text.element();
                    let written = self.object(node, row, false);
                    self.pass
                        .leave_entry(first_note, written, node, row, position)?;
                    self.pass.flush_text(&mut self.text.out)?;
                }
                self.text.close(']');
            }
            Field::LeafList(values) => self.leaf_list(node, name, values, meta)?,
            Field::Any(content) => self.content(node, name, content, meta)?,
            Field::Absent | Field::Case(..) | Field::Meta(_) => {}
        }
        Ok(())
    }

    #[inline(never)]
    fn leaf_list(
        &mut self,
        node: NodeId,
        name: &str,
        values: &dyn Values,
        meta: Option<&Meta>,
    ) -> Step<()> {
        self.pass.check_values(node, values)?;
        let mut targets = EntryTargets::default();
        let mut annotated = Vec::new();
        self.text.open('[');
        for position in 0..values.count() {
            let scalar = values.value(position);
            self.text.element();
            let original = self.value(node, &scalar)?;
            let own = match meta {
                Some(_) => self.pass.annotations(
                    node,
                    meta,
                    &targets.next(&self.pass.schema[node], &scalar),
                    Some(&scalar),
                )?,
                None => Vec::new(),
            };
            if !own.is_empty() || original.is_some() {
                annotated.resize_with(position, Metadata::default);
                annotated.push((own, original));
            }
            self.pass.flush_text(&mut self.text.out)?;
        }
        self.text.close(']');
        if !annotated.is_empty() {
            self.text.key(&format!("@{name}"));
            self.text.open('[');
            for metadata in &annotated {
                self.text.element();
                self.metadata_object(metadata);
            }
            self.text.close(']');
        }
        Ok(())
    }

    #[cold]
    fn metadata(&mut self, key: &str, metadata: &Metadata<'_>) {
        if !metadata.0.is_empty() || metadata.1.is_some() {
            self.text.key(key);
            self.metadata_object(metadata);
        }
    }

    fn metadata_object(&mut self, (own, original): &Metadata<'_>) {
        if own.is_empty() && original.is_none() {
            return self.text.out.push_str("null");
        }
        self.text.open('{');
        for (definition, scalar) in own {
            self.text.key(definition.qualified);
            let ty = definition.schema.member_type(definition.ty, scalar.member);
            write_value(&mut self.text, &definition.schema[ty].kind, &scalar.value);
        }
        if let Some(original) = original {
            self.text.key(ORIGINAL_TYPE);
            self.text.string(original);
        }
        self.text.close('}');
    }

    /// Writes a value, and returns the `original-type` that it needs, if any.
    #[inline(always)]
    fn value(&mut self, node: NodeId, scalar: &Scalar<'_>) -> Step<Option<String>> {
        let schema = self.pass.schema;
        let ty = schema[node].value_type();
        let member = schema.member_type(ty, scalar.member);
        let checked = self.pass.check_value(node, member, &scalar.value)?;
        let start = self.text.out.as_bytes().len();
        write_value(
            &mut self.text,
            &schema[member].kind,
            checked.as_deref().unwrap_or(&scalar.value),
        );
        if self.pass.may_be_reinterpreted(ty, scalar) {
            self.read_back(node, ty, scalar, start)
        } else {
            Ok(None)
        }
    }

    #[inline(never)]
    fn read_back(
        &mut self,
        node: NodeId,
        ty: TypeId,
        scalar: &Scalar<'_>,
        start: usize,
    ) -> Step<Option<String>> {
        let schema = self.pass.schema;
        let module = self.pass.schema[node].module;
        let item = JsonTokens::new(self.text.out.since(start)).item(1)?;
        let read = read_value(schema, ty, module, &item).ok();
        let original = || {
            annotations::original_type(
                schema,
                ty,
                scalar.member,
                &item.lexical().unwrap_or_default(),
                Names::Modules(module),
            )
        };
        self.pass.compare(node, scalar, read, original)
    }

    #[cold]
    pub fn content(
        &mut self,
        node: NodeId,
        name: &str,
        content: &Anydata,
        meta: Option<&Meta>,
    ) -> Step<()> {
        let is_anydata = self.pass.schema[node].kind == NodeKind::Anydata;
        let own = (
            self.pass.annotations(
                node,
                meta,
                &Target::member(self.pass.schema[node].member_name()),
                None,
            )?,
            None,
        );
        self.pass.drop_attributes(node, content)?;
        let raw = match content.raw() {
            None => None,
            Some(Raw::Json(item)) => Some(item.clone()),
            Some(Raw::Xml(nodes)) => match &nodes[..] {
                [XmlNode::Text(text)] if !is_anydata => Some(Item::text(text.as_str())),
                _ => return Err(uncarriable(node, &content.why_not_in("JSON"))),
            },
            Some(Raw::Cbor(item)) => {
                self.pass.note_untyped(node, is_anydata)?;
                Some(
                    content::cbor_to_json(item, is_anydata)
                        .map_err(|why| uncarriable(node, &why))?,
                )
            }
        };
        if let Some(item) = &raw {
            content::check_json(item, is_anydata).map_err(|why| uncarriable(node, &why))?;
        }
        match raw {
            None | Some(Item::Map(_)) => {
                self.text.open('{');
                if is_anydata {
                    self.metadata("@", &own);
                }
                if let Some(tree) = content.tree() {
                    self.pass.nested(node, tree, |pass| {
                        let mut inner = JsonWriter {
                            pass,
                            text: std::mem::take(&mut self.text),
                        };
                        let written = inner.members(tree.node(), &tree.root, true);
                        self.text = inner.text;
                        written
                    })?;
                }
                if let Some(Item::Map(pairs)) = &raw {
                    pairs
                        .iter()
                        .for_each(|(key, value)| self.text.pair(key, value));
                }
                self.text.close('}');
            }
            Some(_) if is_anydata => {
                return Err(Note::data(
                    "invalid-value",
                    node,
                    "the content of an anydata must be an object",
                ));
            }
            Some(item) => self.text.item(&item),
        }
        if !is_anydata {
            self.metadata(&format!("@{name}"), &own);
        }
        Ok(())
    }
}

/// Writes a value of a type that is no union (RFC 7951 6).
#[inline(always)]
pub(crate) fn write_value(text: &mut JsonText, kind: &TypeKind, value: &Value<'_>) {
    match (value, kind) {
        (Value::String(string), _) => text.string(string),
        (Value::Uint(number), TypeKind::Integer(kind, _)) if kind.bits < 64 => text
            .out
            .push_str(itoa::Buffer::new().format(*number as u32)),
        (Value::Int(number), TypeKind::Integer(kind, _)) if kind.bits < 64 => text
            .out
            .push_str(itoa::Buffer::new().format(*number as i32)),
        (Value::Bool(true), _) => text.out.push_str("true"),
        (Value::Bool(false), _) => text.out.push_str("false"),
        (Value::Empty, _) => text.out.push_str("[null]"),
        (Value::Enum { name, .. }, _) => text.string(name),
        _ => {
            let hex_only = matches!(kind, TypeKind::String(string) if string.hex_only);
            if value.has_free_text() {
                let mut plain = String::new();
                value.write(&mut plain, hex_only);
                return text.string(&plain);
            }
            text.out.push('"');
            text.out.push_value(value, hex_only);
            text.out.push('"');
        }
    }
}
