//! The decoder of XML.

use std::collections::HashMap;

use crate::codec::scan;
use yang_schema::__private::{Fault, Names, Scalar, Shape, Value, quoted};
use yang_schema::{NodeId, NodeKind, Schema, TypeId, TypeKind};

use super::cursor::{Cursor, Piece, Tag};
use super::{NETCONF, NMDA, NOTIFICATION, RESTCONF, YANG};
use crate::codec::annotations::{self, DEFAULT, ORIGINAL_TYPE};
use crate::codec::notes::{Note, Step};
use crate::codec::remote;
use crate::codec::session::{Filling, Session, no_place, shown};
use crate::error::refusal;
use crate::reflect::raw::{Item, Raw, XmlNode};
use crate::reflect::{self, Annotation, Anydata, Field, FieldMut, Object, Target};

pub(crate) fn read_document(
    session: &mut Session<'_>,
    text: &str,
    object: &mut dyn Object,
) -> Step<()> {
    let (schema, request) = (session.schema, session.request);
    if text.trim_ascii_start().starts_with(['{', '[']) {
        return Err(Note::syntax(0, "expected XML, but this looks like JSON"));
    }
    let node = request.anchor.node;
    let stands_alone = !request.is_subtree && !schema[node].kind.is_root();
    let position = (stands_alone && schema[node].kind == NodeKind::List).then_some(0);
    let mut reader =
        XmlReader { session, cursor: Cursor::new(text, schema), edit_attributes: false };
    if stands_alone {
        let mut ahead = reader.cursor.clone();
        if let Some(own) = ahead
            .next_element(&Tag::DOCUMENT)?
            .filter(|tag| schema[node].name == tag.name && tag.module == Some(schema[node].module))
        {
            reader.cursor = ahead;
            reader.object(&own, node, object, position)?;
            return match reader.cursor.next_element(&Tag::DOCUMENT)? {
                Some(extra) => Err(Note::syntax(
                    extra.offset,
                    "expected the end of the document after its element",
                )),
                None => Ok(()),
            };
        }
    }
    let mut filling = reader.session.enter(node, object, 0)?;
    let read = reader.children(&Tag::DOCUMENT, &mut filling, Top::Document);
    reader.session.leave(&mut filling, read, 0, position).map(drop)
}

pub(crate) struct XmlReader<'r, 's, 'a> {
    pub session: &'r mut Session<'s>,
    pub cursor: Cursor<'a>,
    /// The attributes of `<edit-config>` are someone else's to read.
    pub edit_attributes: bool,
}

/// Whether elements are at the top of something.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Top {
    No,
    Document,
    /// Of an anydata, where elements that the schema lacks are kept.
    Content,
}

/// Reads text as a value. Blank space around it only counts where it can: in a string.
#[inline(always)]
fn read_value<'t>(
    schema: &Schema,
    ty: TypeId,
    text: &'t str,
    names: Names<'_>,
) -> Result<Scalar<'t>, Fault> {
    schema.parse(ty, text, names).or_else(|fault| match text.trim_ascii() {
        trimmed if trimmed.len() == text.len() => Err(fault),
        trimmed => schema.first_member(ty, |_, member| match schema[member].kind {
            TypeKind::String(_) => Err(fault.clone()),
            _ => schema.parse_member(member, trimmed, names),
        }),
    })
}

impl<'s, 'a> XmlReader<'_, 's, 'a> {
    /// Reads an element's attributes and children, and tells whether it is complete.
    fn object(
        &mut self,
        tag: &Tag<'a>,
        node: NodeId,
        object: &mut dyn Object,
        position: Option<usize>,
    ) -> Step<bool> {
        let mut filling = self.session.enter(node, object, tag.offset)?;
        let read = self
            .own_annotations(tag, node, filling.object)
            .and_then(|()| self.children(tag, &mut filling, Top::No));
        self.session.leave(&mut filling, read, tag.offset, position)
    }

    #[inline]
    pub fn own_annotations(
        &mut self,
        tag: &Tag<'a>,
        node: NodeId,
        object: &mut dyn Object,
    ) -> Step<()> {
        if tag.has_attributes() {
            store(object, &Target::OWN, self.annotations(tag, node)?);
        }
        Ok(())
    }

    #[inline]
    fn children(&mut self, parent: &Tag<'a>, filling: &mut Filling<'s, '_>, top: Top) -> Step<()> {
        let mut occurrences = Occurrences::default();
        let node = &self.session.schema[filling.node];
        let own_module = Some(node.module).filter(|_| !node.kind.is_root());
        loop {
            let tag = match self.cursor.next(parent)? {
                Piece::End => return Ok(()),
                Piece::Element(tag) => tag,
                Piece::Text(text) if text.trim_ascii().is_empty() => continue,
                Piece::Text(text) => {
                    self.stray_text(filling.node, &text, top)?;
                    continue;
                }
            };
            let found = tag.module.and_then(|module| {
                match Some(module) == own_module && !tag.has_prefix() {
                    true => filling.layout.find(tag.name, filling.next),
                    false => self.session.schema.member_index(
                        filling.node,
                        module,
                        tag.name,
                        filling.next,
                    ),
                }
            });
            let Some(index) = (if found.is_some() {
                found
            } else {
                self.other_element(&tag, parent, filling, top)?
            }) else {
                continue;
            };
            if self.take_shortcut(&tag, filling, index) {
                continue;
            }
            if self.session.admit(filling, index, tag.offset, true)? {
                self.member(&tag, filling, index, &mut occurrences)
                    .map_err(|note| note.within(filling.layout.members[index].node))?;
            } else {
                self.cursor.skip(&tag, self.session.depth)?;
            }
        }
    }

    /// Reads an element if it is a valid leaf of a simple shape.
    #[inline(always)]
    fn take_shortcut(
        &mut self,
        tag: &Tag<'a>,
        filling: &mut Filling<'s, '_>,
        index: usize,
    ) -> bool {
        let (schema, member) = (self.session.schema, &filling.layout.members[index]);
        // The prefix of an identity is looked up in the document.
        let is_simple = match member.shape {
            Shape::Other => false,
            Shape::Name(ty) => matches!(schema[ty].kind, TypeKind::Enumeration(_)),
            _ => true,
        };
        if !is_simple
            || member.kind != NodeKind::Leaf
            || !self.session.allows_shortcut(member)
            || filling.has(index)
        {
            return false;
        }
        filling.next = index + 1;
        let take = |text: &str| match member.shape {
            Shape::Boolean => {
                text.parse().is_ok_and(|value| filling.set(index, || Value::Bool(value).into()))
            }
            Shape::Unsigned(low, high) => {
                scan::unsigned(text.as_bytes()).is_some_and(|(number, length)| {
                    length == text.len()
                        && (low..=high).contains(&number)
                        && filling.set(index, || Value::Uint(number.into()).into())
                })
            }
            _ => filling.set_text(schema, index, text),
        };
        self.cursor.take_plain(tag, take)
    }

    #[cold]
    fn stray_text(&mut self, node: NodeId, text: &str, top: Top) -> Step<()> {
        let offset = self.cursor.offset().saturating_sub(text.trim_ascii_start().len());
        if top == Top::Document {
            return Err(Note::syntax(offset, "expected an element, found text"));
        }
        let schema = self.session.schema;
        self.session.skip("bad-element", node, offset, || {
            format!("expected elements, found the text {}", shown(schema, node, text.trim_ascii()))
        })
    }

    /// Reads one element into `parent`, which is an instance of the data parent of `node`.
    pub fn element_into(
        &mut self,
        tag: &Tag<'a>,
        parent_node: NodeId,
        parent: &mut dyn Object,
        node: NodeId,
    ) -> Step<()> {
        let mut filling = self.session.enter(parent_node, parent, tag.offset)?;
        let index = filling.layout.position(node).ok_or_else(|| no_place(node, tag.offset))?;
        let read = self.member(tag, &mut filling, index, &mut Occurrences::default());
        self.session.depth += 1;
        read.map_err(|note| note.within(node))
    }

    #[inline]
    fn member(
        &mut self,
        tag: &Tag<'a>,
        filling: &mut Filling<'s, '_>,
        index: usize,
        occurrences: &mut Occurrences,
    ) -> Step<()> {
        let (schema, node) = (self.session.schema, filling.layout.members[index].node);
        match filling.layout.members[index].kind {
            NodeKind::Leaf | NodeKind::LeafList => self.value(tag, filling, index, occurrences),
            NodeKind::Anydata | NodeKind::Anyxml => self.content(tag, filling, index),
            NodeKind::List => {
                let FieldMut::List(rows, new) = filling.place(schema, index) else {
                    return Err(no_place(node, tag.offset));
                };
                let position = Some(rows.count());
                let complete = self.object(tag, node, rows.push(new), position)?;
                self.session.settle_entry(node, rows, complete, tag.offset)?;
                if !complete && rows.count() == 0 {
                    filling.withdraw(schema, index);
                }
                Ok(())
            }
            _ => {
                let (node, object) = self.session.open(filling, index, tag.offset)?;
                if !self.object(tag, node, object, None)? {
                    filling.withdraw(schema, index);
                }
                Ok(())
            }
        }
    }

    #[inline(never)]
    fn value(
        &mut self,
        tag: &Tag<'a>,
        filling: &mut Filling<'s, '_>,
        index: usize,
        occurrences: &mut Occurrences,
    ) -> Step<()> {
        let (schema, node) = (self.session.schema, filling.layout.members[index].node);
        let Some(text) = self.cursor.text(tag, self.session.depth)? else {
            return self.session.skip("bad-element", node, tag.offset, || {
                "expected a value, found elements".to_owned()
            });
        };
        if tag.has_attributes() {
            return self.annotated_value(tag, &text, filling, index, occurrences);
        }
        self.store_text(tag, &text, filling, index, schema[node].value_type()).map(drop)
    }

    /// Tells whether the text gave a value.
    #[inline(always)]
    fn store_text(
        &mut self,
        tag: &Tag<'a>,
        text: &str,
        filling: &mut Filling<'s, '_>,
        index: usize,
        ty: TypeId,
    ) -> Step<bool> {
        let (node, cursor) = (filling.layout.members[index].node, &self.cursor);
        let resolve = |prefix: Option<&str>| cursor.lookup(tag, prefix)?.module;
        let names = Names::Prefixes(&resolve);
        let scalar = match read_value(self.session.schema, ty, text, names) {
            Ok(scalar) => {
                if self.session.options.warn_non_canonical {
                    self.session.check_canonical(node, text, &scalar, tag.offset)?;
                }
                scalar
            }
            Err(fault) => {
                match self.session.refuse(node, &Item::text(text), names, fault, tag.offset)? {
                    Some(mended) => mended,
                    None => return Ok(false),
                }
            }
        };
        self.session.store(filling, index, scalar, tag.offset).map(|()| true)
    }

    #[cold]
    fn annotated_value(
        &mut self,
        tag: &Tag<'a>,
        text: &str,
        filling: &mut Filling<'s, '_>,
        index: usize,
        occurrences: &mut Occurrences,
    ) -> Step<()> {
        let (schema, member) = (self.session.schema, &filling.layout.members[index]);
        let (node, ty) = (member.node, schema[member.node].value_type());
        let mut all = self.annotations(tag, node)?;
        if let Some(original) =
            all.extract_if(.., |annotation| annotation.name == ORIGINAL_TYPE).last()
        {
            let cursor = &self.cursor;
            let resolve = |prefix: Option<&str>| cursor.lookup(tag, prefix)?.module;
            let read = |member| {
                read_value(schema, member, text, Names::Prefixes(&resolve))
                    .map(|scalar| scalar.value)
            };
            match annotations::read_as(schema, ty, &original.value.value.text(), read) {
                Ok(scalar) => self.session.store(filling, index, scalar, tag.offset)?,
                Err(fault) => {
                    return self.session.skip("invalid-value", node, tag.offset, || {
                        refusal(schema, node, &schema.explain(ty, text, fault))
                    });
                }
            }
        } else if !self.store_text(tag, text, filling, index, ty)? {
            return Ok(());
        }
        let target = match reflect::read_member(schema, filling.object, member) {
            Field::LeafList(values) => occurrences.of_last(member.name(), values),
            _ => Target::member(member.name()),
        };
        store(filling.object, &target, all);
        Ok(())
    }

    /// The annotations in the attributes of an instance of `node` (RFC 7952 5.1).
    #[cold]
    fn annotations(&mut self, tag: &Tag<'a>, node: NodeId) -> Step<Vec<Annotation>> {
        let mut found: Vec<Annotation> = Vec::new();
        for attribute in self.cursor.attributes(tag)? {
            let cursor = &self.cursor;
            let (namespace, name) = cursor.expand(tag, &attribute)?;
            let definition = annotations::definitions(self.session.schema).find(|known| {
                (known.attribute.namespace, known.attribute.name) == (namespace, name)
            });
            let (error_tag, problem) = match definition {
                _ if self.edit_attributes
                    && matches!(
                        (namespace, name),
                        (NETCONF | "", "operation") | (YANG, "insert" | "key" | "value")
                    ) =>
                {
                    continue;
                }
                None if self.session.request.wanted.is_some() => continue,
                None => (
                    "unknown-attribute",
                    format!(
                        "unknown attribute {} with the value {}",
                        quoted(attribute.qualified),
                        quoted(&attribute.value)
                    ),
                ),
                Some(known) if found.iter().any(|other| other.name == known.qualified) => {
                    ("bad-attribute", format!("the annotation {} is given twice", known.qualified))
                }
                Some(known) => {
                    // RFC 6243 gives its attribute the boolean of XSD.
                    let text = match (known.qualified, &*attribute.value) {
                        (DEFAULT, "1") => "true",
                        (DEFAULT, "0") => "false",
                        (_, text) => text,
                    };
                    let resolve = |prefix: Option<&str>| cursor.lookup(tag, prefix)?.module;
                    match read_value(known.schema, known.ty, text, Names::Prefixes(&resolve)) {
                        Ok(value) => {
                            found.push(Annotation {
                                name: known.qualified.to_owned(),
                                value: value.into_owned(),
                            });
                            continue;
                        }
                        Err(fault) => ("bad-attribute", known.refusal(text, fault)),
                    }
                }
            };
            self.session.flaw(node, attribute.qualified, "skipped", || {
                Note::data(error_tag, node, problem).at(tag.offset)
            })?;
        }
        Ok(found)
    }

    /// Reads an anydata or anyxml: typed if its content fits the schema, and else as it is.
    #[cold]
    fn content(&mut self, tag: &Tag<'a>, filling: &mut Filling<'s, '_>, index: usize) -> Step<()> {
        let member = &filling.layout.members[index];
        let own = self.annotations(tag, member.node)?;
        let is_anydata = self.session.schema[member.node].kind == NodeKind::Anydata;
        let content = self.read_content(tag, is_anydata)?;
        if is_anydata
            && matches!(content.raw(), Some(Raw::Xml(nodes)) if nodes.iter().any(|node| matches!(node, XmlNode::Text(_))))
        {
            return self.session.skip("bad-element", member.node, tag.offset, || {
                "anydata holds elements, not text".to_owned()
            });
        }
        self.session.store_any(filling, index, content);
        store(filling.object, &Target::member(member.name()), own);
        Ok(())
    }

    fn read_content(&mut self, tag: &Tag<'a>, is_anydata: bool) -> Step<Anydata> {
        let mut ahead = None;
        let typed = self.session.attempt(|session, object| {
            let mut reader =
                XmlReader { session, cursor: self.cursor.clone(), edit_attributes: false };
            let mut filling = reader.session.enter(NodeId::ROOT, object, tag.offset)?;
            let read = reader.children(tag, &mut filling, Top::Content);
            reader.session.leave(&mut filling, read, tag.offset, None)?;
            ahead = Some(reader.cursor);
            Ok(())
        });
        let content = typed
            .map(Anydata::from)
            .filter(|content| is_anydata || (content.raw().is_none() && !content.is_empty()));
        if let Some((content, ahead)) = content.zip(ahead) {
            self.cursor = ahead;
            return Ok(content);
        }
        let nodes = self.cursor.capture_content(tag, self.session.depth)?;
        Ok(Anydata::new(None, (!nodes.is_empty()).then_some(Raw::Xml(nodes))))
    }

    /// An element that names no member: an envelope, a member that lacks its namespace, or
    /// something unknown. Only the second is left to be read, as the member returned.
    #[cold]
    fn other_element(
        &mut self,
        tag: &Tag<'a>,
        parent: &Tag<'a>,
        filling: &mut Filling<'s, '_>,
        top: Top,
    ) -> Step<Option<usize>> {
        if top == Top::Document && self.envelope(tag, filling)? {
            return Ok(None);
        }
        let (schema, namespace) = (self.session.schema, self.cursor.namespace(tag).shared());
        if top != Top::Content
            && (namespace.is_empty() || namespace == self.cursor.namespace(parent).shared())
        {
            let own =
                filling.layout.find(tag.name, 0).filter(|_| !schema[filling.node].kind.is_root());
            // It follows from the parent's lacking its namespace, which has had its warning.
            if own.is_some()
                && top == Top::No
                && namespace == self.cursor.namespace(parent).shared()
            {
                return Ok(own);
            }
            let fits = |node| own.is_none_or(|own| filling.layout.members[own].node == node);
            if let Some(index) =
                self.session.mend_name(filling, tag.name, tag.name, fits, tag.offset)?
            {
                return Ok(Some(index));
            }
        }
        let element = self.cursor.capture(tag, self.session.depth)?;
        let detail = || {
            let place = if namespace.is_empty() {
                " with no namespace".to_owned()
            } else {
                format!(" in the namespace {}", quoted(&namespace))
            };
            match &element.children[..] {
                [XmlNode::Text(text)] => {
                    format!("{place}, with the value {}", shown(schema, filling.node, text))
                }
                _ => place,
            }
        };
        if (top == Top::Content
            || self.session.unknown(filling.node, tag.name, detail, tag.offset)?)
            && let Raw::Xml(nodes) =
                filling.object.meta_mut().raw_mut().get_or_insert(Raw::Xml(Vec::new()))
        {
            nodes.push(XmlNode::Element(Box::new(element)));
        }
        Ok(None)
    }

    /// Reads an element of what NETCONF and RESTCONF put around data, if `tag` starts one.
    fn envelope(&mut self, tag: &Tag<'a>, filling: &mut Filling<'s, '_>) -> Step<bool> {
        let (depth, is_message) = (self.session.depth, self.session.request.body.is_some());
        match (&*self.cursor.namespace(tag).namespace, tag.name) {
            (NETCONF | "", "rpc-error") | (RESTCONF, "errors") => {
                let element = self.cursor.capture(tag, depth)?;
                self.session
                    .envelope
                    .remote
                    .extend(remote::from_xml(self.session.schema, &element));
                return Ok(true);
            }
            (NETCONF | "", "ok") => return self.cursor.skip(tag, depth).map(|()| true),
            (NOTIFICATION, "eventTime") if is_message => {
                self.session.envelope.event_time =
                    self.cursor.text(tag, depth)?.map(|text| text.trim_ascii().to_owned());
                return Ok(true);
            }
            (NETCONF | "", "rpc-reply" | "data" | "config") | (NMDA | RESTCONF, "data") => {}
            (NETCONF, "rpc") | (YANG, "action") | (NOTIFICATION, "notification") if is_message => {}
            (NETCONF, "rpc") | (NOTIFICATION, "notification") => {
                return Err(Note::data(
                    "unknown-element",
                    filling.node,
                    format!("<{}> is not data; read the document as a message", tag.name),
                )
                .at(tag.offset));
            }
            _ => return Ok(false),
        }
        if let Some(id) = self
            .cursor
            .attributes(tag)?
            .into_iter()
            .find(|attribute| attribute.qualified == "message-id")
        {
            self.session.envelope.message_id = Some(id.value.into_owned());
        }
        self.session.depth = depth.checked_sub(1).ok_or_else(|| Note::too_deep(tag.offset))?;
        let read = self.children(tag, filling, Top::Document);
        self.session.depth = depth;
        read.map(|()| true)
    }
}

fn store(object: &mut dyn Object, target: &Target, annotations: Vec<Annotation>) {
    annotations
        .into_iter()
        .for_each(|annotation| object.meta_mut().insert(target.clone(), annotation));
}

/// For each annotated leaf-list of an object: how many entries have been counted, and how often
/// each value came up in them.
#[derive(Default)]
struct Occurrences(Vec<(String, usize, HashMap<String, usize>)>);

impl Occurrences {
    fn of_last(&mut self, member: &str, values: &dyn reflect::Values) -> Target {
        let index = self.0.iter().position(|list| list.0 == member).unwrap_or_else(|| {
            self.0.push((member.to_owned(), 0, HashMap::new()));
            self.0.len() - 1
        });
        let (_, counted, counts) = &mut self.0[index];
        let mut last = (String::new(), 0);
        for position in std::mem::replace(counted, values.count())..values.count() {
            let text = values.value(position).value.to_string();
            last = (text.clone(), *counts.entry(text).and_modify(|count| *count += 1).or_insert(0));
        }
        Target::entry(member, &last.0, last.1)
    }
}
