//! A tree as XML.

use std::borrow::Cow;

use yang_schema::__private::{Member, Names, Scalar, Value, quoted, split_prefix};
use yang_schema::{ModuleId, NodeId, NodeKind, Schema, TypeId, TypeKind};

use super::XmlText;
use super::text::is_xml_char;
use crate::codec::annotations::{self, Attribute, Definition, ORIGINAL_TYPE};
use crate::codec::notes::{Note, Step};
use crate::codec::pass::{Pass, uncarriable};
use crate::codec::simple::Simple;
use crate::reflect::raw::{Item, Raw};
use crate::reflect::{
    Anydata, EntryTargets, Field, Meta, Object, Rows, Target, each_member, member_of,
};

pub(crate) struct XmlWriter<'p, 's, 'w> {
    pub pass: &'p mut Pass<'s, 'w>,
    pub text: XmlText<'s>,
    /// Attributes for the next element that starts.
    pub extra: Vec<(Attribute<'static>, Extra)>,
}

/// The value of an attribute of `<edit-config>`.
pub(crate) enum Extra {
    Value(Value<'static>),
    Predicates(yang_schema::Step),
}

fn namespaces<'s>(schema: &'s Schema) -> impl Fn(&str) -> Option<(&'s str, &'s str)> {
    |name| {
        schema.module(name).map(|module| {
            (
                schema[module].prefix.as_str(),
                schema[module].namespace.as_str(),
            )
        })
    }
}

impl<'p, 's, 'w> XmlWriter<'p, 's, 'w> {
    pub fn new(pass: &'p mut Pass<'s, 'w>) -> Self {
        Self {
            text: XmlText::new(pass.options.pretty),
            pass,
            extra: Vec::new(),
        }
    }

    /// Starts the element of `node`, where the default namespace is that of `outer`.
    #[inline(always)]
    pub fn start(&mut self, node: NodeId, outer: Option<ModuleId>) {
        let schema = self.pass.schema;
        let node = &self.pass.schema[node];
        self.text.start(
            &node.name,
            (Some(node.module) != outer).then(|| schema[node.module].namespace.as_str()),
        );
        if !self.extra.is_empty() {
            self.write_extra();
        }
    }

    #[cold]
    fn write_extra(&mut self) {
        let namespaces = namespaces(self.pass.schema);
        for (attribute, value) in std::mem::take(&mut self.extra) {
            let text = match &value {
                Extra::Value(value) => self.text.value_text(value, &namespaces),
                Extra::Predicates(step) => self.text.predicates(step, &namespaces).into(),
            };
            self.attribute(attribute, &text);
        }
    }

    fn attribute(&mut self, attribute: Attribute<'s>, text: &str) {
        let prefix = self.text.prefix(attribute.prefix, attribute.namespace);
        self.text
            .attribute(&format!("{prefix}:{}", attribute.name), text);
    }

    #[cold]
    fn annotate(
        &mut self,
        node: NodeId,
        meta: Option<&Meta>,
        target: &Target,
        value: Option<&Scalar<'_>>,
    ) -> Step<()> {
        for (definition, scalar) in self.pass.annotations(node, meta, target, value)? {
            let Definition {
                schema,
                ty,
                module,
                qualified,
                ..
            } = definition;
            let text =
                self.value_text(schema, schema.member_type(ty, scalar.member), &scalar.value);
            if scalar.member > 0
                && let Ok(read) = schema.parse(ty, &text, Names::Modules(module))
                && read.member < scalar.member
                && read.value.text() != text
            {
                let before = quoted(&text);
                let after = quoted(&read.value.text());
                let message =
                    format!("the annotation {qualified}, {before}, will be read back as {after}");
                self.pass.lose("reinterpreted-value", node, message)?;
            }
            self.attribute(definition.attribute, &text);
        }
        Ok(())
    }

    /// Writes the members of `object` with no element around them.
    pub fn top_level(&mut self, node: NodeId, object: &dyn Object) -> Step<()> {
        if let Some(own) = object.meta().of(&Target::OWN).first() {
            let message = format!(
                "the annotation {} is left out, as the parent of a subtree has no element",
                own.name
            );
            self.pass.lose("operation-not-supported", node, message)?;
        }
        self.members(node, object, object.meta(), None)
    }

    /// Writes the element of `node`, with the members of `inner` in it. The two differ for an
    /// operation, whose element holds its input or output.
    pub fn object(
        &mut self,
        node: NodeId,
        inner: NodeId,
        object: &dyn Object,
        outer: Option<ModuleId>,
    ) -> Step<()> {
        let schema = self.pass.schema;
        let scope = self.text.scope();
        let meta = object.meta();
        self.start(node, outer);
        if !meta.is_empty() {
            self.annotate(node, Some(meta), &Target::OWN, None)?;
        }
        self.text.open();
        self.members(inner, object, meta, Some(schema[node].module))?;
        self.text.close(&schema[node].name);
        self.text.leave_scope(scope);
        Ok(())
    }

    /// The same for a container or list entry, by a shorter way if its tag has no attributes.
    #[inline(always)]
    fn object_of(
        &mut self,
        member: &Member,
        object: &dyn Object,
        outer: Option<ModuleId>,
    ) -> Step<()> {
        let meta = object.meta();
        let is_bare = meta.is_empty() && self.extra.is_empty();
        let Some(tag) = self.text.usual_tag(member, outer).filter(|_| is_bare) else {
            return self.object(member.node, member.node, object, outer);
        };
        self.text.start_of(tag);
        self.members(member.node, object, meta, outer)?;
        self.text.end_of(tag);
        Ok(())
    }

    /// Writes a leaf if its value is simple and its tag has no attributes.
    #[inline(always)]
    fn simple(&mut self, member: &Member, field: &Field<'_>, outer: Option<ModuleId>) -> bool {
        let Some(tag) = self.text.usual_tag(member, outer) else {
            return false;
        };
        // The tag comes first, so that telling the value apart and writing it are one branch.
        let start = self.text.out.as_bytes().len();
        self.text.start_of(tag);
        let Some(value) = Simple::of(member, field) else {
            self.text.out.truncate(start);
            return false;
        };
        value.write(&mut self.text.out, false);
        self.text.end_of(tag);
        true
    }

    #[inline(never)]
    fn list(&mut self, member: &Member, rows: &dyn Rows, outer: Option<ModuleId>) -> Step<()> {
        self.pass.check_rows(member.node, rows)?;
        (0..rows.count()).try_for_each(|position| {
            let first_note = self.pass.notes.len();
            let row = rows.row(position);
            let written = self.object_of(member, row, outer);
            self.pass
                .leave_entry(first_note, written, member.node, row, position)?;
            self.pass.flush_text(&mut self.text.out)
        })
    }

    fn members(
        &mut self,
        node: NodeId,
        object: &dyn Object,
        meta: &Meta,
        outer: Option<ModuleId>,
    ) -> Step<()> {
        let schema = self.pass.schema;
        let meta = Some(meta).filter(|meta| !meta.is_empty());
        if let Some(meta) = meta {
            self.pass.check_meta(node, meta)?;
        }
        // Keys come first (RFC 7950 7.8.5), which is mostly where they are anyway.
        let layout = schema.layout(node);
        let are_first = layout
            .key_slots
            .iter()
            .zip(0..)
            .all(|(&key, slot)| key == slot);
        let moved_keys = if are_first {
            &[]
        } else {
            &schema[node].keys[..]
        };
        for &key in moved_keys {
            self.member(key, &object.field(schema[key].slot()), meta, outer)?;
        }
        let is_bare = meta.is_none() && self.extra.is_empty();
        each_member(
            schema,
            node,
            object,
            #[inline(always)]
            |member, field| match *field {
                _ if !are_first && moved_keys.contains(&member.node) => Ok(()),
                Field::Leaf(_) if is_bare && self.simple(member, field, outer) => Ok(()),
                Field::Container(object) if member.kind == NodeKind::Container => {
                    self.object_of(member, object, outer)
                }
                Field::List(rows) => self.list(member, rows, outer),
                _ => self.member(member.node, field, meta, outer),
            },
        )?;
        match meta.and_then(Meta::raw) {
            Some(Raw::Xml(nodes)) => self
                .text
                .raw(nodes, outer.map(|module| schema[module].namespace.as_str())),
            Some(other) => self.pass.drop_unknown(node, other)?,
            None => {}
        }
        Ok(())
    }

    #[inline(never)]
    pub fn member(
        &mut self,
        node: NodeId,
        field: &Field<'_>,
        meta: Option<&Meta>,
        outer: Option<ModuleId>,
    ) -> Step<()> {
        let schema = self.pass.schema;
        match *field {
            Field::Leaf(ref scalar) => {
                let target = meta.map(|meta| (meta, Target::member(schema[node].member_name())));
                self.value(node, scalar, target, outer)
            }
            Field::Container(object) => {
                let (inner, object) = self.pass.contents(node, object);
                self.object(node, inner, object, outer)
            }
            Field::List(rows) => {
                member_of(schema, node).map_or(Ok(()), |member| self.list(member, rows, outer))
            }
            Field::LeafList(values) => {
                self.pass.check_values(node, values)?;
                let mut targets = EntryTargets::default();
                (0..values.count()).try_for_each(|position| {
                    let scalar = values.value(position);
                    self.value(
                        node,
                        &scalar,
                        meta.map(|meta| (meta, targets.next(&schema[node], &scalar))),
                        outer,
                    )?;
                    self.pass.flush_text(&mut self.text.out)
                })
            }
            Field::Any(content) => self.content(node, content, meta, outer),
            Field::Absent | Field::Case(..) | Field::Meta(_) => Ok(()),
        }
    }

    #[inline(always)]
    fn value(
        &mut self,
        node: NodeId,
        scalar: &Scalar<'_>,
        target: Option<(&Meta, Target)>,
        outer: Option<ModuleId>,
    ) -> Step<()> {
        let schema = self.pass.schema;
        let scope = self.text.scope();
        let name = &schema[node].name;
        let ty = schema[node].value_type();
        let member = schema.member_type(ty, scalar.member);
        let checked = self.pass.check_value(node, member, &scalar.value)?;
        let value = checked.as_deref().unwrap_or(&scalar.value);
        self.start(node, outer);
        if let Some((meta, target)) = target {
            self.annotate(node, Some(meta), &target, Some(scalar))?;
        }
        match value {
            _ if self.pass.may_be_reinterpreted(ty, scalar) => {
                self.union_value(node, scalar, value)?
            }
            Value::String(text) if !schema.is_xpath(member) => self.text.end_with_text(name, text),
            Value::Identity(identity) => {
                let (module, identity) = split_prefix(identity);
                let (preferred, namespace) = module
                    .and_then(namespaces(schema))
                    .ok_or_else(|| no_namespace(node, value))?;
                let prefix = self.text.prefix(preferred, namespace);
                self.text.out.extend([">", &prefix, ":", identity]);
                self.text.end(name);
            }
            _ if value.has_free_text() || matches!(value, Value::Empty) => {
                let text = self.value_text(schema, member, value);
                self.text.end_with_text(name, &text);
            }
            _ => {
                self.text.out.push('>');
                self.text.out.push_value(
                    value,
                    matches!(&schema[member].kind, TypeKind::String(string) if string.hex_only),
                );
                self.text.end(name);
            }
        }
        self.text.leave_scope(scope);
        Ok(())
    }

    fn value_text<'v>(
        &mut self,
        schema: &Schema,
        ty: TypeId,
        value: &'v Value<'_>,
    ) -> Cow<'v, str> {
        match value {
            Value::Ip(_) => schema.text(ty, value),
            Value::String(text) if schema.is_xpath(ty) => {
                // A module's own prefix could capture one that the expression leaves unbound.
                let schema = self.pass.schema;
                let xml = &mut self.text;
                let with_prefixes =
                    schema.requalify(text, &|name| schema.module(name), &mut |name| {
                        let module = &schema[name.module];
                        Some(xml.prefix(&module.name, &module.namespace).into_owned())
                    });
                with_prefixes.into()
            }
            _ => self.text.value_text(value, &namespaces(self.pass.schema)),
        }
    }

    /// Ends the element of a value that an earlier member of its union might take.
    #[inline(never)]
    fn union_value(&mut self, node: NodeId, scalar: &Scalar<'_>, value: &Value<'_>) -> Step<()> {
        let schema = self.pass.schema;
        let ty = self.pass.schema[node].value_type();
        let text = self.value_text(schema, schema.member_type(ty, scalar.member), value);
        let resolve = |prefix: Option<&str>| match prefix {
            Some(prefix) => schema.module_by_namespace(self.text.namespace_of(prefix)?),
            None => Some(schema[node].module),
        };
        let names = Names::Prefixes(&resolve);
        let original = || annotations::original_type(schema, ty, scalar.member, &text, names);
        let original =
            self.pass
                .compare(node, scalar, schema.parse(ty, &text, names).ok(), original)?;
        if let Some((original, definition)) = original.zip(annotations::find(schema, ORIGINAL_TYPE))
        {
            self.attribute(definition.attribute, &original);
        }
        self.text.end_with_text(&schema[node].name, &text);
        Ok(())
    }

    #[cold]
    fn content(
        &mut self,
        node: NodeId,
        content: &Anydata,
        meta: Option<&Meta>,
        outer: Option<ModuleId>,
    ) -> Step<()> {
        let schema = self.pass.schema;
        let scope = self.text.scope();
        let name = &schema[node].name;
        let is_anyxml = schema[node].kind == NodeKind::Anyxml;
        self.start(node, outer);
        self.annotate(
            node,
            meta,
            &Target::member(schema[node].member_name()),
            None,
        )?;
        for (name, value) in content.attributes() {
            match name
                .strip_prefix("xmlns:")
                .and_then(|prefix| self.text.namespace_of(prefix))
            {
                None => self.text.attribute(name, value),
                Some(namespace) if namespace == value => {}
                Some(_) => return Err(uncarriable(node, &format!("an annotation needs {name}"))),
            }
        }
        match content.raw() {
            Some(Raw::Json(Item::Text(text)) | Raw::Cbor(Item::Text(text)))
                if is_anyxml && !text.is_empty() && text.chars().all(is_xml_char) =>
            {
                self.text.end_with_text(name, text);
            }
            Some(Raw::Json(_) | Raw::Cbor(_)) => {
                return Err(uncarriable(node, &content.why_not_in("XML")));
            }
            raw => {
                self.text.open();
                if let Some(tree) = content.tree() {
                    self.pass.nested(node, tree, |pass| {
                        let mut inner = XmlWriter {
                            pass,
                            text: self.text.lend(),
                            extra: Vec::new(),
                        };
                        let written = inner.top_level(tree.node(), &tree.root);
                        self.text.take_back(inner.text);
                        written
                    })?;
                }
                if let Some(Raw::Xml(nodes)) = raw {
                    self.text
                        .raw(nodes, Some(&schema[schema[node].module].namespace));
                }
                self.text.close(name);
            }
        }
        self.text.leave_scope(scope);
        Ok(())
    }
}

#[cold]
fn no_namespace(node: NodeId, identity: &Value<'_>) -> Box<Note> {
    Note::data(
        "invalid-value",
        node,
        format!(
            "the module of the identity {identity} is not in the schema, so its namespace is unknown"
        ),
    )
}
