//! Reading an `<edit-config>`.

use yang_schema::__private::Names;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Step};

use crate::decode::{self, Decoder, Input, Level, Request};
use crate::edit::{Change, ChangeKind, Edit, Insert, MissingParent};
use crate::error::Error;
use crate::error::problem::{BadEdit, Misfit, Standalone, Unknown};
use crate::error::{Fallible, Note};
use crate::format::Format;
use crate::format::xml::{NETCONF, XmlSource, YANG, module_of};
use crate::reflect::{self, Anchor, DataTree, Dynamic, Instance, Object};
use crate::syntax::xml::Tag;

impl Edit {
    pub(crate) fn read_edit_config(anchor: &Anchor, bytes: &[u8]) -> Result<Self, Error> {
        let request = Request::new(anchor.dynamic(NodeId::ROOT));
        let decoder = Decoder::new(Format::Xml);
        let mut changes = Vec::new();
        let _ = decoder.with_input(bytes, |input| {
            let text = if let Input::Text(text) = input {
                text
            } else {
                ""
            };
            decoder.drive(input, &request, |session| {
                let source = XmlSource::for_edit(text, session.schema)?;
                let xml = decode::Reader { session, source };
                let mut reader = Reader {
                    xml,
                    anchor: &request.anchor,
                    path: Vec::new(),
                    changes: &mut changes,
                    cases: Vec::new(),
                    merges: true,
                };
                reader.top(&Tag::DOCUMENT, 0)
            })
        })?;
        Ok(Self::of(request.anchor, changes))
    }
}

struct Reader<'r, 's, 'a> {
    xml: decode::Reader<'r, 's, XmlSource<'s, 'a>>,
    anchor: &'r Anchor,
    path: Vec<Step>,
    changes: &'r mut Vec<Change>,
    /// The cases that the request has set so far in the open elements, each with its choice and the
    /// depth of that element.
    cases: Vec<(usize, NodeId, NodeId)>,
    /// Whether an element with no operation above it is merged, or only leads the way.
    merges: bool,
}

impl<'s, 'a> Reader<'_, 's, 'a> {
    fn schema(&self) -> &'s Schema {
        self.xml.session.schema
    }

    fn top(&mut self, parent: &Tag<'a>, envelopes: usize) -> Fallible<()> {
        let depth = self.xml.session.depth;
        while let Some(tag) = self.xml.source.cursor.next_element(parent)? {
            let is_envelope =
                matches!(self.xml.source.cursor.namespace(&tag), NETCONF | "") && envelopes < 3;
            match tag.name {
                "rpc" | "edit-config" | "config" if is_envelope => self.top(&tag, envelopes + 1)?,
                "target" | "test-option" | "error-option" if is_envelope => {
                    self.xml.source.cursor.skip(&tag, depth)?
                }
                "default-operation" if is_envelope => {
                    match self
                        .xml
                        .source
                        .cursor
                        .text(&tag, depth)?
                        .as_deref()
                        .map(str::trim_ascii)
                    {
                        Some("merge") => {}
                        Some("none") => self.merges = false,
                        Some("replace") => {
                            let schema = self.schema();
                            let nodes = schema
                                .layout(NodeId::ROOT)
                                .members
                                .iter()
                                .map(|member| member.node)
                                .filter(|&node| schema[node].config);
                            let path = |node| {
                                InstanceIdentifier::from_steps(vec![
                                    schema.step(node, Selector::None),
                                ])
                            };
                            self.changes.extend(
                                nodes.map(|node| Change::new(ChangeKind::Remove, path(node), node)),
                            );
                        }
                        _ => {
                            return Err(BadEdit::DefaultOperation.at(tag.offset));
                        }
                    }
                }
                _ => self.element(&tag, NodeId::ROOT, None, self.merges)?,
            }
        }
        Ok(())
    }

    fn node_of(&self, tag: &Tag<'a>, parent: NodeId) -> Option<NodeId> {
        self.schema()
            .child(parent, module_of(tag.number)?, tag.name)
            .filter(|&node| !self.schema()[node].kind.is_operation())
    }

    /// Reads an element. With no operation of its own it goes `into` the value of the change
    /// above it, if that is still the last; if not, it is a change of its own where it `merges`.
    fn element(
        &mut self,
        tag: &Tag<'a>,
        parent: NodeId,
        into: Option<&mut dyn Object>,
        merges: bool,
    ) -> Fallible<()> {
        let schema = self.schema();
        let depth = self.xml.session.depth;
        let Some(node) = self.node_of(tag, parent) else {
            let member = Unknown {
                written: tag.name.to_owned(),
                namespace: Some(self.xml.source.cursor.namespace(tag).to_owned()),
                ..Unknown::default()
            };
            self.xml
                .session
                .unknown(parent, Level::Inner, member, tag.offset)?;
            return self.xml.source.cursor.skip(tag, depth);
        };
        let (operation, insert) = self.attributes(tag, node)?;
        let kind = operation.or((merges || insert.is_some()).then_some(ChangeKind::Merge));
        let mut own = DataTree::empty(self.anchor.dynamic(parent));
        let selector = match schema[node].kind {
            NodeKind::List => self.keys(tag, node)?,
            NodeKind::Container => Selector::None,
            NodeKind::Leaf | NodeKind::Anydata | NodeKind::Anyxml
                if !kind.is_some_and(ChangeKind::has_value) =>
            {
                self.xml
                    .source
                    .cursor
                    .skip(tag, depth)
                    .map(|()| Selector::None)?
            }
            _ => {
                self.xml.instance_into(tag, node, &mut own.root)?;
                let Some(instance) = reflect::read(schema, &own.root, node).instance(0) else {
                    return Ok(());
                };
                reflect::selector_of(schema, node, &instance, 0)
            }
        };
        let into = into.filter(|_| operation.is_none() && insert.is_none());
        if kind.is_some_and(ChangeKind::has_value) {
            self.choose_cases(tag, node)?;
        }
        self.path.push(schema.step(node, selector));
        let change = kind.filter(|_| into.is_none()).map(|kind| {
            self.changes.push(Change {
                insert,
                missing_parent: if merges {
                    MissingParent::IsMade
                } else {
                    MissingParent::IsAnError
                },
                ..Change::new(
                    kind,
                    InstanceIdentifier::from_steps(self.path.clone()),
                    node,
                )
            });
            self.changes.len() - 1
        });
        let first_note = self.xml.session.notes.len();
        let mut read = match (into, schema[node].kind.is_interior()) {
            (_, true) if kind.is_some_and(|kind| !kind.has_value()) => {
                self.xml.source.cursor.skip(tag, depth)
            }
            (into, true) => self.children(tag, node, into.unwrap_or(&mut own.root), kind.is_some()),
            (Some(into), false) => {
                crate::edit::merge::merge_object(schema, parent, into, &own.root).map_err(|error| {
                    Note::about(
                        node,
                        BadEdit::Unmergeable {
                            inner: Box::new(error.into_first()),
                        },
                    )
                })
            }
            (None, false) => Ok(()),
        };
        let step = self.path.pop();
        self.cases.retain(|&(depth, ..)| depth <= self.path.len());
        self.xml
            .session
            .notes
            .leave_entry(first_note, &mut read, node, || {
                step.map(|step| step.selector).unwrap_or_default()
            });
        if let Some(change) = change
            .map(|index| &mut self.changes[index])
            .filter(|change| change.kind.has_value())
        {
            change.value = Some(own);
        }
        read
    }

    /// Notes the cases that setting `node` selects. A request may set one of each choice
    /// (RFC 7950 8.3.1).
    fn choose_cases(&mut self, tag: &Tag<'a>, node: NodeId) -> Fallible<()> {
        let schema = self.schema();
        for turn in reflect::member_of(schema, node)
            .into_iter()
            .flat_map(|member| member.route())
        {
            match self.cases.iter().find(|chosen| chosen.1 == turn.choice) {
                None => self.cases.push((self.path.len(), turn.choice, turn.case)),
                Some(chosen) if chosen.2 == turn.case => {}
                Some(_) => {
                    let choice = schema[turn.choice].name.to_string();
                    return Err(Note::about(node, BadEdit::TwoCases { choice }).at(tag.offset));
                }
            }
        }
        Ok(())
    }

    fn children(
        &mut self,
        tag: &Tag<'a>,
        node: NodeId,
        parent: &mut dyn Object,
        merges: bool,
    ) -> Fallible<()> {
        let schema = self.schema();
        let own_step = &self.path[self.path.len() - 1..];
        let object = reflect::descend_mut(schema, parent, &[node], own_step)
            .ok_or_else(|| Note::about(node, Misfit::NoPlace).at(tag.offset))?;
        for annotation in self.xml.annotations(node, tag, tag.offset)? {
            object.meta_mut().insert(reflect::Target::OWN, annotation);
        }
        let changes_before = self.changes.len();
        let mut keys = Vec::new();
        while let Some(child) = self.xml.source.cursor.next_element(tag)? {
            match self
                .node_of(&child, node)
                .filter(|&child| schema.is_key(child))
            {
                Some(key)
                    if self
                        .attributes(&child, key)?
                        .0
                        .is_some_and(|kind| !kind.has_value()) =>
                {
                    return Err(Note::about(key, BadEdit::KeyRemoved).at(child.offset));
                }
                Some(key) if keys.contains(&key) => {
                    return Err(Note::about(key, BadEdit::RepeatedKeyLeaf).at(child.offset));
                }
                Some(key) => {
                    keys.push(key);
                    self.xml
                        .source
                        .cursor
                        .skip(&child, self.xml.session.depth)?;
                }
                None => self.element(
                    &child,
                    node,
                    (merges && self.changes.len() == changes_before).then_some(&mut *object),
                    merges,
                )?,
            }
        }
        Ok(())
    }

    /// Looks ahead for the keys of an entry, which its path needs before its children are read.
    fn keys(&mut self, tag: &Tag<'a>, list: NodeId) -> Fallible<Selector> {
        let schema = self.schema();
        let start = self.xml.source.cursor.offset();
        let mut entry = Dynamic::default();
        while reflect::key_of(schema, list, &entry).is_none()
            && let Some(child) = self.xml.source.cursor.next_element(tag)?
        {
            match self
                .node_of(&child, list)
                .filter(|&child| schema.is_key(child))
            {
                Some(key) => self.xml.instance_into(&child, key, &mut entry)?,
                None => self
                    .xml
                    .source
                    .cursor
                    .skip(&child, self.xml.session.depth)?,
            }
        }
        self.xml.source.cursor.rewind(start);
        match reflect::selector_of(schema, list, &Instance::Object(&entry), 0) {
            keys @ Selector::Keys(_) => Ok(keys),
            _ => Err(Note::about(list, BadEdit::EntryWithoutKeys).at(tag.offset)),
        }
    }

    fn attributes(
        &self,
        tag: &Tag<'a>,
        node: NodeId,
    ) -> Fallible<(Option<ChangeKind>, Option<Insert>)> {
        let schema = self.schema();
        let cursor = &self.xml.source.cursor;
        let bad = |problem: BadEdit| Note::about(node, problem).at(tag.offset);
        let resolve = |prefix: Option<&str>| self.xml.source.module(tag, prefix);
        let mut operation = None;
        let mut place = None;
        let mut point = None;
        for attribute in cursor.attributes(tag) {
            let selector = match (cursor.namespace_of(tag, &attribute), attribute.name) {
                (NETCONF | "", "operation") => {
                    let kind = ChangeKind::named(&attribute.value)
                        .filter(|&kind| kind != ChangeKind::Move);
                    operation = Some(kind.ok_or_else(|| {
                        bad(BadEdit::Operation {
                            name: attribute.value.to_string(),
                        })
                    })?);
                    continue;
                }
                (YANG, "insert") => {
                    place = Some(attribute.value);
                    continue;
                }
                (YANG, "key") => schema.parse_predicates(node, &attribute.value, &resolve),
                (YANG, "value") if schema[node].kind == NodeKind::LeafList => {
                    let parsed = schema.parse(
                        schema[node].value_type(),
                        &attribute.value,
                        Names::Prefixes(&resolve),
                    );
                    parsed
                        .map(|entry| Selector::Value(entry.into_owned()))
                        .map_err(|_| "it is no value of the leaf-list".to_owned())
                }
                _ => continue,
            };
            let step = schema.step(
                node,
                selector.map_err(|why| {
                    bad(BadEdit::Point {
                        attribute: attribute.qualified.to_owned(),
                        why,
                    })
                })?,
            );
            point = Some(InstanceIdentifier::from_steps(
                [&self.path[..], &[step]].concat(),
            ));
        }
        if place.is_none() && point.is_none() {
            return Ok((operation, None));
        }
        Ok((
            operation,
            Some(
                Insert::named(&place.unwrap_or_default(), point)
                    .map_err(|why| bad(BadEdit::Insert { why }))?,
            ),
        ))
    }
}
