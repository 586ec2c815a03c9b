//! One run of an encoder: its options, where its output goes, and what it could not carry.

use std::collections::{HashMap, HashSet};
use std::io;

use yang_schema::__private::{Scalar, quoted};
use yang_schema::{InstanceIdentifier, NodeId, Schema, Sids};

use super::{Contents, Encoder};
use crate::error::problem::{Loss, Misfit, Remedy};
use crate::error::{Error, Fallible, Note, Notes, Offsets, Setting};
use crate::format::annotations::{self, Definition};
use crate::format::{Format, Framing, Outcome};
use crate::prepared::Tables;
use crate::reflect::{Annotation, DEFAULT, Meta, Object, Target};
use crate::rules;
use crate::syntax::{Output, Raw};

/// How much output gathers before it goes to a writer.
const CHUNK: usize = 64 << 10;

/// An annotation with a value that fits it.
pub(crate) type Checked<'s> = (Definition<'s>, Scalar<'static>);

pub(crate) struct Pass<'s, 'w> {
    pub schema: &'s Schema,
    pub sids: &'s Sids,
    pub options: &'s Encoder,
    pub notes: Notes,
    pub tables: Tables<'s>,
    /// The tree that is being written, if that is a whole datastore.
    pub(super) datastore: Option<&'s dyn Object>,
    /// The values in it of the leaves that unions refer to, gathered when first needed.
    pub(super) target_values: HashMap<NodeId, HashSet<String>>,
    pub(super) writer: Option<&'w mut dyn io::Write>,
}

impl<'s, 'w> Pass<'s, 'w> {
    pub fn new(
        schema: &'s Schema,
        options: &'s Encoder,
        writer: Option<&'w mut dyn io::Write>,
    ) -> Self {
        Self {
            schema,
            sids: options.sids.as_deref().unwrap_or(schema.sids()),
            options,
            notes: Notes::default(),
            tables: Tables::of(schema),
            datastore: None,
            target_values: HashMap::new(),
            writer,
        }
    }

    /// Starts on `object`, an instance of `node`, as the top of a document.
    pub fn start(&mut self, node: NodeId, object: &'s dyn Object, framing: Framing) {
        self.datastore = (node == NodeId::ROOT && framing == Framing::Value).then_some(object);
    }

    /// The annotations of an object itself, and what `format` can carry of its contents.
    pub fn contents<'o>(
        &mut self,
        format: Format,
        node: NodeId,
        object: &'o dyn Object,
    ) -> Fallible<(Vec<Checked<'s>>, Contents<'o>)>
    where
        's: 'o,
    {
        let mut contents = Contents::plain(self.schema, node, object);
        let meta = object.meta();
        if meta.is_empty() {
            return Ok((Vec::new(), contents));
        }
        let annotations = if format == Format::Cbor {
            self.lose_annotations(node, meta)?;
            Vec::new()
        } else {
            rules::check_annotation_targets(self.schema, node, meta)
                .map_err(|problem| Note::about(node, *problem))?;
            self.annotations(node, meta.of(&Target::OWN), None)?
        };
        contents.meta = Some(meta);
        match meta.raw() {
            Some(raw) if Format::of(raw) != format => self.lose_unknown(node, raw)?,
            raw => contents.unknown = raw,
        }
        Ok((annotations, contents))
    }

    /// A pass for the tree in an anydata. The SIDs of the options are those of the outer schema.
    pub(super) fn for_content<'c>(&self, schema: &'c Schema) -> Pass<'c, 'static>
    where
        's: 'c,
    {
        Pass {
            sids: if std::ptr::eq(schema, self.schema) {
                self.sids
            } else {
                schema.sids()
            },
            ..Pass::new(schema, self.options, None)
        }
    }

    /// Turns the notes into warnings, or `result` into an error. `base` is where the document is.
    pub fn finish<T>(
        self,
        result: Fallible<T>,
        base: &InstanceIdentifier,
    ) -> Result<Outcome<T>, Error> {
        let setting = Setting {
            schema: self.schema,
            base,
            offsets: Offsets::Nothing,
        };
        Ok(Outcome {
            value: result.map_err(|note| setting.error(note))?,
            warnings: setting.warnings(self.notes.into_notes()),
        })
    }

    /// Whether output may be gone before the document is whole.
    #[inline]
    pub fn is_streaming(&self) -> bool {
        self.writer.is_some()
    }

    /// Moves `bytes` to the writer, if there is one and they are enough.
    #[inline]
    pub(super) fn flush(&mut self, bytes: &mut Output) -> Fallible<()> {
        if let Some(writer) = &mut self.writer
            && bytes.len() >= CHUNK
        {
            writer.write_all(bytes.written())?;
            bytes.clear();
        }
        Ok(())
    }

    /// Notes that something does not arrive as it is. For an encoder that has no way to return a
    /// warning, that is an error.
    #[cold]
    pub fn lose(&mut self, node: NodeId, loss: Loss) -> Fallible<()> {
        if self.options.is_lossless {
            return Err(Note::about(node, loss).with_remedy(Remedy::NeedsEncoder));
        }
        self.remark(node, loss);
        Ok(())
    }

    /// Notes something that is worth a warning, but not an error.
    #[cold]
    pub fn remark(&mut self, node: NodeId, loss: Loss) {
        self.notes.add(Note::about(node, loss));
    }

    fn lose_unknown(&mut self, node: NodeId, raw: &Raw) -> Fallible<()> {
        let names = raw
            .names()
            .iter()
            .take(5)
            .map(|name| quoted(name))
            .collect();
        let encoding = raw.encoding();
        self.lose(node, Loss::UnknownMembers { encoding, names })
    }

    fn lose_annotations(&mut self, node: NodeId, meta: &Meta) -> Fallible<()> {
        let layout = self.schema.layout(node);
        meta.iter().try_for_each(|(member, name, _)| {
            let index = member.and_then(|member| layout.find(member, 0));
            let about = index.map_or(node, |index| layout.members[index].node);
            self.lose(
                about,
                Loss::AnnotationInCbor {
                    name: name.to_owned(),
                },
            )
        })
    }

    /// Checks the annotations of an instance of `node` that has this `value`.
    pub(super) fn annotations(
        &self,
        node: NodeId,
        held: &[Annotation],
        value: Option<&Scalar<'_>>,
    ) -> Fallible<Vec<Checked<'s>>> {
        let is_default = |value: &Scalar<'_>| {
            self.schema
                .defaults(node)
                .iter()
                .any(|default| default.value == value.value)
        };
        let mut checked = Vec::new();
        for Annotation {
            name,
            value: scalar,
        } in held
        {
            let Some(definition) = annotations::find(self.schema, name) else {
                return Err(Note::about(
                    node,
                    Misfit::UnknownAnnotation { name: name.clone() },
                ));
            };
            // A value that has changed since it was read is no longer the default.
            if name == DEFAULT && scalar.value.text() == "true" && !value.is_none_or(is_default) {
                continue;
            }
            let conformed = rules::conform_as_chosen(definition.schema, definition.ty, scalar);
            let scalar = conformed.map_err(|error| Note::about(node, definition.refusal(error)))?;
            checked.push((definition, scalar));
        }
        Ok(checked)
    }
}
