//! An edit as the `<config>` of a NETCONF `<edit-config>` (RFC 6241 7.2, RFC 7950 7.7.9 and 7.8.6).

mod attributes;
mod faithful;
mod read;

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Selector, Step};

use super::misread::{misreading, values_in};
use super::{CaseChange, Change, ChangeKind, Edit, is_same_step};
use crate::encode::{self, Brackets, Encoder, Pass, Sink};
use crate::error::Error;
use crate::error::problem::BadEdit;
use crate::error::{Fallible, Note};
use crate::format::annotations::Attribute;
use crate::format::xml::{Extra, NETCONF, XmlObject, XmlSink, YANG};
use crate::format::{Format, Outcome};
use crate::reflect::{self, Field};

const OPERATION: Attribute<'_> = Attribute::new(NETCONF, "nc", "operation");

const fn yang(name: &'static str) -> Attribute<'static> {
    Attribute::new(YANG, "yang", name)
}

impl Edit {
    /// Writes the edit as the `<config>` element of a NETCONF `<edit-config>`, whose default
    /// operation must be `merge`.
    pub fn to_edit_config(&self) -> Result<String, Error> {
        Ok(Encoder::lossless(Format::Xml)
            .pretty(true)
            .encode_edit_config(self)?
            .value)
    }
}

impl Encoder {
    /// Writes `edit` as the `<config>` element of a NETCONF `<edit-config>`. The result is XML,
    /// whatever the format of this encoder.
    pub fn encode_edit_config(&self, edit: &Edit) -> Result<Outcome<String>, Error> {
        let mut pass = Pass::new(&edit.anchor.schema, self, None);
        let mut writer = Writer {
            xml: encode::Writer {
                pass: &mut pass,
                sink: XmlSink::new(self),
            },
            open: Vec::new(),
        };
        writer.xml.sink.text.start("config", Some(NETCONF));
        writer
            .xml
            .sink
            .text
            .prefix(&OPERATION.prefix, &OPERATION.namespace);
        writer.xml.sink.text.open();
        let written = edit
            .changes
            .iter()
            .filter(|change| change.case_change != CaseChange::Leaves)
            .try_for_each(|change| writer.change(change));
        writer.close_to(0);
        writer.xml.sink.text.close("config");
        let text = writer.xml.sink.text.out.into_string();
        pass.finish(written.map(|()| text), &InstanceIdentifier::root())
    }
}

struct Writer<'p, 's, 'e> {
    xml: encode::Writer<'p, 's, 'static, XmlSink>,
    /// The elements that are open, which the next change may share.
    open: Vec<(XmlObject, &'e Step)>,
}

impl<'e> Writer<'_, '_, 'e> {
    fn close_to(&mut self, depth: usize) {
        for (element, _) in self.open.drain(depth..).rev() {
            self.xml.sink.close_object(self.xml.pass, element, None);
        }
    }

    fn outer(&self) -> XmlObject {
        self.open
            .last()
            .map_or(XmlObject::outside(), |&(element, _)| element)
    }

    /// Opens the element of a container or entry, with its keys.
    fn enter(&mut self, node: NodeId, step: &'e Step) -> Fallible<()> {
        let schema = self.xml.pass.schema;
        let outer = self.outer();
        let element = self.xml.sink.open_element(self.xml.pass, &outer, node)?;
        self.open.push((element, step));
        let Selector::Keys(keys) = &step.selector else {
            return Ok(());
        };
        schema[node]
            .keys
            .iter()
            .zip(keys)
            .try_for_each(|(&key, (_, value))| {
                self.xml
                    .child(&mut self.outer(), key, &Field::Leaf(value.reborrow()), None)
            })
    }

    fn change(&mut self, change: &'e Change) -> Fallible<()> {
        let first_note = self.xml.pass.notes.len();
        let mut written = self.write(change);
        for (node, step) in self
            .xml
            .pass
            .schema
            .lineage(change.node)
            .into_iter()
            .zip(change.target.steps())
        {
            self.xml
                .pass
                .notes
                .leave_entry(first_note, &mut written, node, || step.selector.clone());
        }
        written
    }

    fn write(&mut self, change: &'e Change) -> Fallible<()> {
        let schema = self.xml.pass.schema;
        let node = change.node;
        let nodes = schema.lineage(node);
        let steps = change.target.steps();
        let is_unnamed = |(&node, step): (&NodeId, &Step)| {
            matches!(schema[node].kind, NodeKind::List | NodeKind::LeafList)
                && step.keys().next().is_none()
        };
        let (Some((target, above)), false) =
            (steps.split_last(), nodes.iter().zip(steps).any(is_unnamed))
        else {
            return Err(Note::about(node, BadEdit::KeylessInEditConfig));
        };
        self.close_to(
            self.open
                .iter()
                .zip(above)
                .take_while(|(open, step)| is_same_step(open.1, step))
                .count(),
        );
        nodes
            .iter()
            .zip(above)
            .skip(self.open.len())
            .try_for_each(|(&node, step)| self.enter(node, step))?;

        self.xml.sink.extra.push((
            OPERATION,
            Extra::Word(if change.kind == ChangeKind::Move {
                "merge"
            } else {
                change.kind.as_str()
            }),
        ));
        if let Some(insert) = &change.insert {
            self.xml
                .sink
                .extra
                .push((yang("insert"), Extra::Word(insert.name())));
            let point = insert.point().and_then(|point| point.steps().last());
            for (leaf, key) in point
                .into_iter()
                .flat_map(|step| values_in(schema, node, step))
            {
                let read = self
                    .xml
                    .sink
                    .read_back(self.xml.pass, leaf, key)
                    .filter(|_| key.member > 0);
                if let Some(loss) = read.and_then(|read| misreading(schema, leaf, key, &read)) {
                    self.xml.pass.lose(leaf, loss)?;
                }
            }
            match point {
                Some(Step {
                    selector: Selector::Value(entry),
                    ..
                }) => self
                    .xml
                    .sink
                    .extra
                    .push((yang("value"), Extra::Value(entry.clone()))),
                Some(step) if step.unquotable_key().is_some() => {
                    return Err(Note::about(node, BadEdit::UnquotableKey));
                }
                Some(step) => self
                    .xml
                    .sink
                    .extra
                    .push((yang("key"), Extra::Predicates(step.clone()))),
                None => {}
            }
        }
        match (&change.value, &target.selector) {
            (Some(value), _) => self.xml.child(
                &mut self.outer(),
                node,
                &reflect::read(schema, &value.root, node),
                Some(&value.root.meta),
            ),
            (None, Selector::Value(entry)) => self.xml.child(
                &mut self.outer(),
                node,
                &Field::Leaf(entry.reborrow()),
                None,
            ),
            (None, _) => {
                self.enter(node, target)?;
                // The changes inside an entry that moves go in the same element.
                self.close_to(above.len() + usize::from(change.kind == ChangeKind::Move));
                Ok(())
            }
        }
    }
}
