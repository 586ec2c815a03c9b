//! An edit as the `<config>` of a NETCONF `<edit-config>` (RFC 6241 7.2, RFC 7950 7.7.9 and 7.8.6).

mod read;

use yang_schema::__private::Value;
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Selector, Step as PathStep};

use super::{CaseChange, Change, ChangeKind, Edit, is_same_step};
use crate::codec::annotations::Attribute;
use crate::codec::notes::{Note, Step};
use crate::codec::pass::Pass;
use crate::codec::xml::{Extra, NETCONF, XmlWriter, YANG};
use crate::codec::{Encoder, Format, Outcome};
use crate::error::Error;
use crate::reflect::{self, Field};

const OPERATION: Attribute<'_> = Attribute {
    namespace: NETCONF,
    prefix: "nc",
    name: "operation",
};

const fn yang(name: &'static str) -> Attribute<'static> {
    Attribute {
        namespace: YANG,
        prefix: "yang",
        name,
    }
}

impl Edit {
    /// The `<config>` element of an `<edit-config>` whose default operation is `merge`.
    pub fn to_edit_config(&self) -> Result<String, Error> {
        Ok(Encoder::lossless(Format::Xml)
            .pretty(true)
            .encode_edit_config(self)?
            .value)
    }
}

impl Encoder {
    /// Writes an edit as the `<config>` of an `<edit-config>`, which is XML whatever the format.
    pub fn encode_edit_config(&self, edit: &Edit) -> Result<Outcome<String>, Error> {
        let mut pass = Pass::new(&edit.anchor.schema, self, None);
        let mut writer = Writer {
            xml: XmlWriter::new(&mut pass),
            open: Vec::new(),
        };
        writer.xml.text.start("config", Some(NETCONF));
        writer.xml.text.prefix(OPERATION.prefix, NETCONF);
        writer.xml.text.open();
        let written = edit
            .changes
            .iter()
            .filter(|change| change.case_change != CaseChange::Leaves)
            .try_for_each(|change| writer.change(change));
        writer.close_to(0);
        writer.xml.text.close("config");
        let text = writer.xml.text.out.into_string();
        pass.finish(written.map(|()| text), &InstanceIdentifier::root())
    }
}

struct Writer<'p, 's, 'e> {
    xml: XmlWriter<'p, 's, 'static>,
    /// The elements that are open, which the next change may share.
    open: Vec<(NodeId, &'e PathStep, usize)>,
}

impl<'e> Writer<'_, '_, 'e> {
    fn close_to(&mut self, depth: usize) {
        for (node, _, scope) in self.open.drain(depth..).rev() {
            self.xml.text.close(&self.xml.pass.schema[node].name);
            self.xml.text.leave_scope(scope);
        }
    }

    fn outer(&self) -> Option<yang_schema::ModuleId> {
        self.open
            .last()
            .map(|&(node, ..)| self.xml.pass.schema[node].module)
    }

    /// Opens the element of a container or entry, with its keys.
    fn enter(&mut self, node: NodeId, step: &'e PathStep) -> Step<()> {
        let schema = self.xml.pass.schema;
        let scope = self.xml.text.scope();
        self.xml.start(node, self.outer());
        self.xml.text.open();
        self.open.push((node, step, scope));
        let Selector::Keys(keys) = &step.selector else {
            return Ok(());
        };
        schema[node]
            .keys
            .iter()
            .zip(keys)
            .try_for_each(|(&key, (_, value))| {
                self.xml
                    .member(key, &Field::Leaf(value.reborrow()), None, self.outer())
            })
    }

    fn change(&mut self, change: &'e Change) -> Step<()> {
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

    fn write(&mut self, change: &'e Change) -> Step<()> {
        let schema = self.xml.pass.schema;
        let node = change.node;
        let nodes = schema.lineage(node);
        let steps = change.target.steps();
        let is_unnamed = |(&node, step): (&NodeId, &PathStep)| {
            matches!(schema[node].kind, NodeKind::List | NodeKind::LeafList)
                && step.keys().next().is_none()
        };
        let (Some((target, above)), false) =
            (steps.split_last(), nodes.iter().zip(steps).any(is_unnamed))
        else {
            return Err(Note::data(
                "operation-not-supported",
                node,
                "an edit-config can only change list entries that have keys",
            ));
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

        let word = |word: &'static str| Extra::Value(Value::String(word.into()));
        self.xml.extra.push((
            OPERATION,
            word(if change.kind == ChangeKind::Move {
                "merge"
            } else {
                change.kind.as_str()
            }),
        ));
        if let Some(insert) = &change.insert {
            self.xml.extra.push((yang("insert"), word(insert.name())));
            match insert.point().and_then(|point| point.steps().last()) {
                Some(PathStep {
                    selector: Selector::Value(entry),
                    ..
                }) => self
                    .xml
                    .extra
                    .push((yang("value"), Extra::Value(entry.value.clone()))),
                Some(step)
                    if InstanceIdentifier::from_steps(vec![step.clone()])
                        .unquotable_key()
                        .is_some() =>
                {
                    return Err(Note::data(
                        "operation-not-supported",
                        node,
                        "the attribute \"key\" cannot quote a key that holds both ' and \"",
                    ));
                }
                Some(step) => self
                    .xml
                    .extra
                    .push((yang("key"), Extra::Predicates(step.clone()))),
                None => {}
            }
        }
        match (&change.value, &target.selector) {
            (Some(value), _) => self.xml.member(
                node,
                &reflect::read(schema, &value.root, node),
                Some(&value.root.meta),
                self.outer(),
            ),
            (None, Selector::Value(entry)) => {
                self.xml
                    .member(node, &Field::Leaf(entry.reborrow()), None, self.outer())
            }
            (None, _) => {
                self.enter(node, target)?;
                // The changes inside an entry that moves go in the same element.
                self.close_to(above.len() + usize::from(change.kind == ChangeKind::Move));
                Ok(())
            }
        }
    }
}
