//! Attributes as annotations (RFC 7952 5.1).

use std::collections::HashMap;

use yang_schema::__private::{Names, quoted};
use yang_schema::{NodeId, NodeKind};

use super::{XmlReader, read_value};
use crate::codec::annotations::{self, Definition, ORIGINAL_TYPE};
use crate::codec::notes::{Note, Step};
use crate::codec::session::Filling;
use crate::codec::xml::cursor::Tag;
use crate::codec::xml::{NETCONF, YANG};
use crate::error::refusal;
use crate::reflect::raw::Raw;
use crate::reflect::{self, Annotation, Anydata, DEFAULT, Field, Object, Target};

impl<'s, 'a> XmlReader<'_, 's, 'a> {
    #[cold]
    pub(super) fn annotated_value(
        &mut self,
        tag: &Tag<'a>,
        text: &str,
        filling: &mut Filling<'s, '_>,
        index: usize,
        occurrences: &mut Occurrences,
    ) -> Step<()> {
        let schema = self.session.schema;
        let member = &filling.layout.members[index];
        let node = member.node;
        let ty = schema[member.node].value_type();
        let mut all = self.annotations(tag, node)?;
        if let Some(original) = all
            .extract_if(.., |annotation| annotation.name == ORIGINAL_TYPE)
            .last()
        {
            let cursor = &self.cursor;
            let resolve = |prefix: Option<&str>| cursor.lookup(tag, prefix)?.module;
            let read = |member| {
                read_value(schema, member, text, Names::Prefixes(&resolve))
                    .map(|scalar| scalar.value)
            };
            match annotations::read_as(schema, ty, &original.value.value.text(), read) {
                Ok(scalar) => self.store(tag, filling, index, scalar)?,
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
    pub(super) fn annotations(&mut self, tag: &Tag<'a>, node: NodeId) -> Step<Vec<Annotation>> {
        let mut found: Vec<Annotation> = Vec::new();
        for attribute in self.cursor.attributes(tag)? {
            let cursor = &self.cursor;
            let (namespace, name) = cursor.expand(tag, &attribute)?;
            let (error_tag, problem) = match self.definition(namespace, name) {
                _ if self.belongs_to_edit(namespace, name) => continue,
                None if self.session.request.wanted.is_some() => continue,
                None if self.session.schema[node].kind == NodeKind::Anyxml => continue,
                None => (
                    "unknown-attribute",
                    format!(
                        "unknown attribute {} with the value {}",
                        quoted(attribute.qualified),
                        quoted(&attribute.value)
                    ),
                ),
                Some(known) if found.iter().any(|other| other.name == known.qualified) => (
                    "bad-attribute",
                    format!("the annotation {} is given twice", known.qualified),
                ),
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
            self.session
                .flaw(node, attribute.qualified, "skipped", || {
                    Note::data(error_tag, node, problem)
                        .about("bad-attribute", name)
                        .at(tag.offset)
                })?;
        }
        Ok(found)
    }

    /// What [`Anydata::attributes`] is to hold for the anyxml that was just read.
    pub(super) fn kept_attributes(
        &self,
        tag: &Tag<'a>,
        content: &Anydata,
    ) -> Step<Vec<(String, String)>> {
        let mut kept = self.cursor.capture_attributes(tag, |namespace, name| {
            self.definition(namespace, name).is_none() && !self.belongs_to_edit(namespace, name)
        })?;
        let nodes = if let Some(Raw::Xml(nodes)) = content.raw() {
            &nodes[..]
        } else {
            &[]
        };
        for (prefix, namespace) in self.cursor.capture_bindings(tag, &kept, nodes)? {
            kept.push((format!("xmlns:{prefix}"), namespace.to_string()));
        }
        Ok(kept)
    }

    fn definition(&self, namespace: &str, name: &str) -> Option<Definition<'s>> {
        annotations::definitions(self.session.schema)
            .find(|known| (known.attribute.namespace, known.attribute.name) == (namespace, name))
    }

    fn belongs_to_edit(&self, namespace: &str, name: &str) -> bool {
        self.edit_attributes
            && matches!(
                (namespace, name),
                (NETCONF | "", "operation") | (YANG, "insert" | "key" | "value")
            )
    }
}

pub(super) fn store(object: &mut dyn Object, target: &Target, annotations: Vec<Annotation>) {
    annotations
        .into_iter()
        .for_each(|annotation| object.meta_mut().insert(target.clone(), annotation));
}

/// For each annotated leaf-list of an object: how many entries have been counted, and how often
/// each value came up in them.
#[derive(Default)]
pub(super) struct Occurrences(Vec<(String, usize, HashMap<String, usize>)>);

impl Occurrences {
    fn of_last(&mut self, member: &str, values: &dyn reflect::Values) -> Target {
        let index = self
            .0
            .iter()
            .position(|list| list.0 == member)
            .unwrap_or_else(|| {
                self.0.push((member.to_owned(), 0, HashMap::new()));
                self.0.len() - 1
            });
        let (_, counted, counts) = &mut self.0[index];
        let mut last = (String::new(), 0);
        for position in std::mem::replace(counted, values.count())..values.count() {
            let text = values.value(position).value.to_string();
            last = (
                text.clone(),
                *counts
                    .entry(text)
                    .and_modify(|count| *count += 1)
                    .or_insert(0),
            );
        }
        Target::entry(member, &last.0, last.1)
    }
}
