//! Reading an `<edit-config>` (RFC 6241 7.2).
//!
//! An element with an operation becomes a change, and the elements inside it become that change's
//! value. Once one of those has an operation of its own, the ones after it are merges of their own,
//! so that everything happens in the order written.

use std::collections::{BTreeSet, HashMap, HashSet};

use yang_schema::__private::Value;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Step};

use super::attributes::Attributes;
use crate::decode::{self, Decoder, Input, Level, Request};
use crate::edit::{Change, ChangeKind, Condition, Edit, MissingParent, merge_object};
use crate::error::problem::{BadEdit, Misfit, Standalone, Unknown};
use crate::error::{Error, Fallible, Note};
use crate::format::Format;
use crate::format::xml::{NETCONF, XmlSource, module_of};
use crate::reflect::{self, Anchor, DEFAULT, DataTree, Dynamic, Instance, Object};
use crate::rules;
use crate::syntax::xml::Tag;

/// The most elements that can be around the data: `<rpc>`, `<edit-config>` and `<config>`.
const ENVELOPES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum DefaultOperation {
    Merge,
    Replace,
    None,
}

impl Edit {
    pub(crate) fn read_edit_config(anchor: &Anchor, bytes: &[u8]) -> Result<Self, Error> {
        let request = Request::new(anchor.dynamic(NodeId::ROOT));
        let decoder = Decoder::new(Format::Xml);
        let mut edit = Self::empty(&request.anchor);
        let _ = decoder.with_input(bytes, |input| {
            let text = if let Input::Text(text) = input {
                text
            } else {
                ""
            };
            decoder.drive(input, &request, |session| {
                let source = XmlSource::for_edit(text, session.schema)?;
                let xml = decode::Reader { session, source };
                Reader {
                    xml,
                    edit: &mut edit,
                    path: Vec::new(),
                }
                .request()
            })
        })?;
        Ok(edit)
    }
}

struct Reader<'r, 's, 'a> {
    xml: decode::Reader<'r, 's, XmlSource<'s, 'a>>,
    edit: &'r mut Edit,
    /// The steps to the element that is being read.
    path: Vec<Step>,
}

/// An element whose start has been read.
struct Element {
    node: NodeId,
    /// Its operation, or else the one that it inherits.
    kind: Option<ChangeKind>,
    attributes: Attributes,
    /// An instance of its parent that holds only it. A container or entry is not yet in there.
    holder: DataTree,
}

/// An element whose children are being read.
struct Parent<'o> {
    node: NodeId,
    /// What a child without an operation is. With none, it only leads the way.
    inherited: Option<ChangeKind>,
    /// Its place in the value of the last change, for as long as that is the last.
    value: Option<&'o mut dyn Object>,
    /// The members in choices that the request sets here, by their position in the layout.
    chosen: BTreeSet<usize>,
    /// The entries that each leaf-list has in `value`.
    entries: HashMap<NodeId, HashSet<Value<'static>>>,
}

impl<'o> Parent<'o> {
    fn new(node: NodeId, inherited: Option<ChangeKind>, value: Option<&'o mut dyn Object>) -> Self {
        Self {
            node,
            inherited,
            value,
            chosen: BTreeSet::new(),
            entries: HashMap::new(),
        }
    }

    /// Notes the cases that setting `child` selects. A request may set one of each choice
    /// (RFC 7950 8.3.1).
    fn choose(&mut self, schema: &Schema, child: NodeId) -> Result<(), BadEdit> {
        let layout = schema.layout(self.node);
        let Some(index) = layout
            .position(child)
            .filter(|&index| !layout.members[index].route().is_empty())
        else {
            return Ok(());
        };
        let first_chosen = |range| self.chosen.range(range).next().copied();
        if let Some((_, Misfit::TwoCases { choice, .. })) =
            rules::rival_case(layout, &layout.members[index], first_chosen)
        {
            return Err(BadEdit::TwoCases {
                choice: schema[choice].name.to_string(),
            });
        }
        self.chosen.insert(index);
        Ok(())
    }

    /// Adds to its value the one instance of a leaf, leaf-list or anydata that `holder` has.
    fn add(&mut self, schema: &Schema, child: NodeId, holder: &Dynamic) -> Result<(), Error> {
        let Some(object) = self.value.as_deref_mut() else {
            return Ok(());
        };
        let instance = reflect::read(schema, holder, child).instance(0);
        let Some(Instance::Value(entry)) =
            instance.filter(|_| schema[child].kind == NodeKind::LeafList)
        else {
            return merge_object(schema, self.node, object, holder);
        };
        // A merge would search the whole leaf-list for each entry.
        let entries = self.entries.entry(child).or_insert_with(|| {
            let held = reflect::read(schema, object, child).instances();
            held.filter_map(|held| match held {
                Instance::Value(held) => Some(held.value.into_owned()),
                _ => None,
            })
            .collect()
        });
        object.meta_mut().adopt(&holder.meta, |_| true);
        if entries.insert(entry.value.clone().into_owned()) || !schema[child].config {
            reflect::push_instance(schema, object, child, &Instance::Value(entry))?;
        }
        Ok(())
    }
}

impl<'s, 'a> Reader<'_, 's, 'a> {
    fn schema(&self) -> &'s Schema {
        self.xml.session.schema
    }

    fn skip(&mut self, tag: &Tag<'a>) -> Fallible<()> {
        self.xml.source.cursor.skip(tag, self.xml.session.depth)
    }

    fn request(&mut self) -> Fallible<()> {
        let schema = self.schema();
        // The default operation may come after the data, so it is looked for first.
        let start = self.xml.source.cursor.offset();
        let mut default = None;
        self.find_default_operation(&Tag::DOCUMENT, 0, &mut default)?;
        self.xml.source.cursor.rewind(start);

        if default == Some(DefaultOperation::Replace) {
            let members = schema.layout(NodeId::ROOT).members.iter();
            for node in members
                .map(|member| member.node)
                .filter(|&node| schema[node].config)
            {
                let path = InstanceIdentifier::from_steps(vec![schema.step(node, Selector::None)]);
                self.edit
                    .changes
                    .push(Change::new(ChangeKind::Remove, path, node));
            }
        }
        let inherited = (default != Some(DefaultOperation::None)).then_some(ChangeKind::Merge);
        self.envelope(
            &Tag::DOCUMENT,
            0,
            &mut Parent::new(NodeId::ROOT, inherited, None),
        )
    }

    /// The name of `tag` if it is one of NETCONF's own, inside `depth` envelopes.
    fn protocol_name(&self, tag: &Tag<'a>, depth: usize) -> Option<&'a str> {
        (matches!(self.xml.source.cursor.namespace(tag), NETCONF | "") && depth < ENVELOPES)
            .then_some(tag.name)
    }

    fn find_default_operation(
        &mut self,
        outer: &Tag<'a>,
        depth: usize,
        found: &mut Option<DefaultOperation>,
    ) -> Fallible<()> {
        while let Some(tag) = self.xml.source.cursor.next_element(outer)? {
            match self.protocol_name(&tag, depth) {
                Some("rpc" | "edit-config" | "config") => {
                    self.find_default_operation(&tag, depth + 1, found)?
                }
                Some("default-operation") if found.is_some() => {
                    return Err(BadEdit::RepeatedDefaultOperation.at(tag.offset));
                }
                Some("default-operation") => {
                    let text = self.xml.source.cursor.text(&tag, self.xml.session.depth)?;
                    *found = Some(match text.as_deref().map(str::trim_ascii) {
                        Some("merge") => DefaultOperation::Merge,
                        Some("replace") => DefaultOperation::Replace,
                        Some("none") => DefaultOperation::None,
                        _ => return Err(BadEdit::DefaultOperation.at(tag.offset)),
                    });
                }
                _ => self.skip(&tag)?,
            }
        }
        Ok(())
    }

    fn envelope(
        &mut self,
        outer: &Tag<'a>,
        depth: usize,
        datastore: &mut Parent<'_>,
    ) -> Fallible<()> {
        while let Some(tag) = self.xml.source.cursor.next_element(outer)? {
            match self.protocol_name(&tag, depth) {
                Some("rpc" | "edit-config" | "config") => {
                    self.envelope(&tag, depth + 1, datastore)?
                }
                Some("target" | "test-option" | "error-option" | "default-operation") => {
                    self.skip(&tag)?
                }
                _ => self.element(&tag, datastore)?,
            }
        }
        Ok(())
    }

    fn node_of(&self, tag: &Tag<'a>, parent: NodeId) -> Option<NodeId> {
        let node = self
            .schema()
            .child(parent, module_of(tag.number)?, tag.name);
        node.filter(|&node| !self.schema()[node].kind.is_operation())
    }

    fn attributes(&self, tag: &Tag<'a>, node: NodeId) -> Fallible<Attributes> {
        Attributes::read(&self.xml.source, self.schema(), tag, node, &self.path)
    }

    fn own_path(&self) -> InstanceIdentifier {
        InstanceIdentifier::from_steps(self.path.clone())
    }

    fn element(&mut self, tag: &Tag<'a>, parent: &mut Parent<'_>) -> Fallible<()> {
        let schema = self.schema();
        let Some(node) = self.node_of(tag, parent.node) else {
            let member = Unknown {
                written: tag.name.to_owned(),
                namespace: Some(self.xml.source.cursor.namespace(tag).to_owned()),
                ..Unknown::default()
            };
            self.xml
                .session
                .unknown(parent.node, Level::Inner, member, tag.offset)?;
            return self.skip(tag);
        };
        let attributes = self.attributes(tag, node)?;
        let kind = attributes
            .operation
            .or(parent.inherited)
            .or(attributes.insert.as_ref().map(|_| ChangeKind::Merge));
        let has_value = kind.is_some_and(ChangeKind::has_value);
        let bad = |problem: BadEdit| Note::about(node, problem).at(tag.offset);
        if attributes.is_default.is_some() && !has_value {
            return Err(bad(BadEdit::DefaultWithoutValue));
        }

        let mut holder = DataTree::empty(self.edit.anchor.dynamic(parent.node));
        let selector = match schema[node].kind {
            NodeKind::List => self.keys(tag, node)?,
            NodeKind::Container => Selector::None,
            NodeKind::Leaf | NodeKind::Anydata | NodeKind::Anyxml if !has_value => {
                self.skip(tag).map(|()| Selector::None)?
            }
            _ => {
                self.xml.instance_into(tag, node, &mut holder.root)?;
                holder.root.meta.remove(DEFAULT);
                let Some(instance) = reflect::read(schema, &holder.root, node).instance(0) else {
                    return Ok(());
                };
                reflect::selector_of(schema, node, &instance, 0)
            }
        };
        if has_value && attributes.is_default != Some(true) {
            parent.choose(schema, node).map_err(bad)?;
        }

        let first_note = self.xml.session.notes.len();
        self.path.push(schema.step(node, selector));
        let mut read = self.instance(
            tag,
            parent,
            Element {
                node,
                kind,
                attributes,
                holder,
            },
        );
        let step = self.path.pop();
        self.xml
            .session
            .notes
            .leave_entry(first_note, &mut read, node, || {
                step.map(|step| step.selector).unwrap_or_default()
            });
        read
    }

    /// Does what an element asks for. The path leads to it.
    fn instance(
        &mut self,
        tag: &Tag<'a>,
        parent: &mut Parent<'_>,
        element: Element,
    ) -> Fallible<()> {
        let schema = self.schema();
        let Element {
            node,
            mut kind,
            mut attributes,
            mut holder,
        } = element;
        let is_interior = schema[node].kind.is_interior();
        if attributes.is_default == Some(true) && !is_interior {
            // The leaf is to go back to its default, which is to be removed (RFC 6243 4.5.2).
            let own = reflect::read(schema, &holder.root, node).instance(0);
            if !matches!(own, Some(Instance::Value(own)) if schema.defaults(node).iter().any(|default| default.value == own.value))
            {
                return Err(Note::about(node, BadEdit::NotTheDefault).at(tag.offset));
            }
            if kind == Some(ChangeKind::Create) {
                self.edit
                    .conditions
                    .push(Condition::IsAbsent(self.own_path()));
            }
            kind = Some(ChangeKind::Remove);
            attributes = Attributes {
                operation: kind,
                ..Attributes::default()
            };
        }

        let Some(kind) = kind else {
            return if is_interior {
                self.level(tag, node, &mut holder.root)
            } else {
                Ok(())
            };
        };
        if attributes.operation.is_none()
            && attributes.insert.is_none()
            && let Some(value) = parent.value.as_deref_mut()
        {
            if is_interior {
                return self.children(tag, node, value, Some(ChangeKind::Merge));
            }
            return parent
                .add(schema, node, &holder.root)
                .map_err(|_| Note::about(node, Misfit::NoPlace).at(tag.offset));
        }

        let index = self.edit.changes.len();
        self.edit.changes.push(Change {
            insert: attributes.insert,
            missing_parent: parent
                .inherited
                .map_or(MissingParent::IsAnError, |_| MissingParent::IsMade),
            ..Change::new(kind, self.own_path(), node)
        });
        match (is_interior, kind.has_value()) {
            (true, true) => self.children(tag, node, &mut holder.root, Some(ChangeKind::Merge))?,
            (true, false) => self.skip(tag)?,
            (false, _) => {}
        }
        self.edit.changes[index].value = kind.has_value().then_some(holder);
        Ok(())
    }

    /// Reads a container or entry that only leads the way, under the default operation `none`.
    fn level(&mut self, tag: &Tag<'a>, node: NodeId, scratch: &mut dyn Object) -> Fallible<()> {
        let changes_before = self.edit.changes.len();
        self.children(tag, node, scratch, None)?;
        // A change inside it checks by itself that it exists.
        if self.edit.changes.len() == changes_before && !self.schema()[node].is_plain_container() {
            self.edit
                .conditions
                .push(Condition::Exists(self.own_path()));
        }
        Ok(())
    }

    /// Reads the children of an element of `node`, into an instance of it that is made in `holder`.
    fn children(
        &mut self,
        tag: &Tag<'a>,
        node: NodeId,
        holder: &mut dyn Object,
        inherited: Option<ChangeKind>,
    ) -> Fallible<()> {
        let schema = self.schema();
        let own_step = &self.path[self.path.len() - 1..];
        let object = reflect::descend_mut(schema, holder, &[node], own_step)
            .ok_or_else(|| Note::about(node, Misfit::NoPlace).at(tag.offset))?;
        for annotation in self.xml.annotations(node, tag, tag.offset)? {
            object.meta_mut().insert(reflect::Target::OWN, annotation);
        }
        let mut parent = Parent::new(node, inherited, inherited.and(Some(object)));
        let changes_before = self.edit.changes.len();
        let mut keys = Vec::new();
        while let Some(child) = self.xml.source.cursor.next_element(tag)? {
            let Some(key) = self
                .node_of(&child, node)
                .filter(|&child| schema.is_key(child))
            else {
                parent
                    .value
                    .take_if(|_| self.edit.changes.len() > changes_before);
                self.element(&child, &mut parent)?;
                continue;
            };
            if self
                .attributes(&child, key)?
                .operation
                .is_some_and(|kind| !kind.has_value())
            {
                return Err(Note::about(key, BadEdit::KeyRemoved).at(child.offset));
            }
            if keys.contains(&key) {
                return Err(Note::about(key, BadEdit::RepeatedKeyLeaf).at(child.offset));
            }
            keys.push(key);
            self.skip(&child)?;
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
        let needs = rules::Needs {
            keys: true,
            plain_fields: false,
        };
        match rules::missing_member(
            schema.layout(list),
            needs,
            rules::present_in(schema, list, &entry),
        ) {
            Some(problem) => Err(Note::about(list, problem).at(tag.offset)),
            None => Ok(reflect::selector_of(
                schema,
                list,
                &Instance::Object(&entry),
                0,
            )),
        }
    }
}
