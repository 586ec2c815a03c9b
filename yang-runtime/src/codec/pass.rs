//! The checks of encoding that all encodings share.

use std::io;
use std::sync::LazyLock;

use yang_schema::__private::{Fault, Ip, Scalar, Value, quoted};
use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector, Sids, TypeId, TypeKind};

use super::annotations::{self, Definition};
use super::notes::{Note, Notes, Offsets, Setting, Step};
use super::text_buffer::TextBuffer;
use super::{Encoder, Outcome};
use crate::error::{Error, refusal, shown};
use crate::reflect::raw::Raw;
use crate::reflect::{
    self, Anydata, DEFAULT, DataTree, Dynamic, Field, Instance, Meta, Object, Rows, Target, Values,
    check_closely, is_surely_valid,
};

/// How much output gathers before it goes to a writer.
const CHUNK: usize = 64 << 10;

/// An annotation with a value that fits it.
pub(crate) type Checked<'s> = (Definition<'s>, Scalar<'static>);

pub(crate) struct Pass<'s, 'w> {
    pub schema: &'s Schema,
    pub sids: &'s Sids,
    pub options: &'s Encoder,
    pub notes: Notes,
    pub writer: Option<&'w mut dyn io::Write>,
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
            writer,
        }
    }

    /// Turns the notes into warnings, or `result` into an error. `base` is where the document is.
    pub fn finish<T>(
        self,
        result: Step<T>,
        base: &InstanceIdentifier,
    ) -> Result<Outcome<T>, Error> {
        let setting = Setting {
            schema: self.schema,
            base,
            offsets: Offsets::Nothing,
        };
        let value = result.map_err(|note| setting.error(note))?;
        Ok(Outcome {
            value,
            warnings: setting.diagnostics(self.notes.into_notes(), true),
        })
    }

    /// Hands `bytes` to the writer if there is one and they are enough, and tells whether it did.
    #[inline]
    pub fn flush(&mut self, bytes: &[u8]) -> Step<bool> {
        match &mut self.writer {
            Some(writer) if bytes.len() >= CHUNK => Ok(writer.write_all(bytes).map(|()| true)?),
            _ => Ok(false),
        }
    }

    #[inline]
    pub fn flush_text(&mut self, text: &mut TextBuffer) -> Step<()> {
        if self.flush(text.as_bytes())? {
            text.truncate(0);
        }
        Ok(())
    }

    /// Notes that something does not arrive as it is. For an encoder that has no way to return a
    /// warning, that is an error.
    #[cold]
    pub fn lose(&mut self, tag: &'static str, node: NodeId, message: String) -> Step<()> {
        if self.options.is_lossless {
            return Err(Note::data(
                tag,
                node,
                message + "; an Encoder would write it with a warning",
            ));
        }
        self.notes.add(node, (tag, message.split('"').next()), || {
            Note::data(tag, node, message.clone())
        });
        Ok(())
    }

    pub fn drop_unknown(&mut self, node: NodeId, raw: &Raw) -> Step<()> {
        let names: Vec<_> = raw
            .names()
            .iter()
            .take(5)
            .map(|name| quoted(name))
            .collect();
        let message = format!(
            "members with no schema, read as {}, are left out: {}",
            raw.encoding(),
            names.join(", ")
        );
        self.lose("operation-not-supported", node, message)
    }

    pub fn drop_attributes(&mut self, node: NodeId, content: &Anydata) -> Step<()> {
        content.attributes().iter().try_for_each(|(name, _)| {
            let message = format!("the XML attribute {} is left out", quoted(name));
            self.lose("operation-not-supported", node, message)
        })
    }

    /// Notes content that goes between JSON and CBOR with no schema to say what its values are.
    pub fn note_untyped(&mut self, node: NodeId, is_anydata: bool) -> Step<()> {
        let message =
            "its content has no schema, so its values keep the form that they were read in";
        if is_anydata {
            self.lose("operation-not-supported", node, message.to_owned())
        } else {
            Ok(())
        }
    }

    /// What an encoding shows inside a container. For an operation that is its input or output.
    #[inline]
    pub fn contents<'o>(&self, node: NodeId, object: &'o dyn Object) -> (NodeId, &'o dyn Object) {
        static NOTHING: LazyLock<Dynamic> = LazyLock::new(Dynamic::default);
        if !matches!(self.schema[node].kind, NodeKind::Rpc | NodeKind::Action) {
            return (node, object);
        }
        match reflect::members(self.schema, node, object).pop() {
            Some((body, Field::Container(inner))) => (body, inner),
            _ => (node, &*NOTHING),
        }
    }

    #[inline]
    pub fn leave_entry(
        &mut self,
        first_note: usize,
        mut result: Step<()>,
        list: NodeId,
        row: &dyn Object,
        position: usize,
    ) -> Step<()> {
        let selector = || reflect::selector_of(self.schema, list, &Instance::Object(row), position);
        self.notes
            .leave_entry(first_note, &mut result, list, selector);
        result
    }

    #[inline]
    pub fn check_rows(&mut self, list: NodeId, rows: &dyn Rows) -> Step<()> {
        let Some(position) = rows.repeated(&self.schema.layout(list).key_slots) else {
            return Ok(());
        };
        let error = Err(Note::data("data-exists", list, "two entries have this key"));
        self.leave_entry(self.notes.len(), error, list, rows.row(position), position)
    }

    #[inline]
    pub fn check_values(&self, node: NodeId, values: &dyn Values) -> Step<()> {
        if !self.schema[node].config || values.count() < 2 {
            return Ok(());
        }
        reflect::repeated_values(values)
            .first()
            .map_or(Ok(()), |&position| {
                let value = shown(self.schema, node, &values.value(position).value.text());
                Err(Note::data(
                    "data-exists",
                    node,
                    format!("the value {value} is there twice"),
                ))
            })
    }

    /// Checks what a value's Rust type cannot promise. `ty` is no union. An instance-identifier
    /// comes back in its canonical form.
    #[inline(always)]
    pub fn check_value(
        &self,
        node: NodeId,
        ty: TypeId,
        value: &Value<'_>,
    ) -> Step<Option<Box<Value<'static>>>> {
        if is_surely_valid(self.schema, ty, value) {
            return Ok(None);
        }
        let checked = check_closely(self.schema, ty, value);
        checked
            .map(|value| Some(Box::new(value)))
            .map_err(|error| Note::data("invalid-value", node, refusal(self.schema, node, &error)))
    }

    /// Whether an earlier member of a union might take this value, or a key in this path.
    #[inline]
    pub fn may_be_reinterpreted(&self, ty: TypeId, scalar: &Scalar<'_>) -> bool {
        if scalar.member == 0 {
            return matches!(&scalar.value, Value::Instance(path) if has_later_member(path));
        }
        // The usual union is an address of either family, and those never look alike.
        let Value::Ip(Ip { address, .. }) = &scalar.value else {
            return true;
        };
        !self.schema.members(ty).take(scalar.member.into()).all(|(_, earlier)| {
            matches!(&self.schema[earlier].kind, TypeKind::String(s) if s.syntax.is_some_and(|s| s.is_ip() && s.is_ipv6() != address.is_ipv6()))
        })
    }

    /// Warns if a union's value was `read` back as another member, unless it can be annotated.
    pub fn compare(
        &mut self,
        node: NodeId,
        written: &Scalar<'_>,
        read: Option<Scalar<'_>>,
        original_type: impl FnOnce() -> Option<String>,
    ) -> Step<Option<String>> {
        let has_other_keys = |read: &Scalar<'_>| match (&read.value, &written.value) {
            (Value::Instance(read), Value::Instance(written)) => {
                has_later_member(written) && read != written
            }
            _ => false,
        };
        let read = match read {
            Some(read) if read.member != written.member => {
                match self.options.annotate_unions.then(original_type).flatten() {
                    None => read,
                    original => return Ok(original),
                }
            }
            Some(read) if has_other_keys(&read) => read,
            _ => return Ok(None),
        };
        let schema = self.schema;
        let name = |scalar: &Scalar<'_>| {
            let ty = &schema[schema.member_type(schema[node].value_type(), scalar.member)];
            ty.typedef
                .as_ref()
                .map_or(ty.kind.name(), |typedef| &typedef.name)
        };
        let before = written.value.text();
        let after = read.value.text();
        // With the same text it is still the same value to any server (RFC 7950 9.12).
        if self.options.is_lossless && before == after {
            return Ok(None);
        }
        let message = format!(
            "the {} {} will be read back as the {} {}",
            name(written),
            shown(schema, node, &before),
            name(&read),
            shown(schema, node, &after)
        );
        self.lose("reinterpreted-value", node, message)
            .map(|()| None)
    }

    /// Refuses annotations that are attached to nothing that can have them.
    #[cold]
    pub fn check_meta(&self, node: NodeId, meta: &Meta) -> Step<()> {
        let layout = self.schema.layout(node);
        for (target, _) in meta.targets() {
            let kind = layout
                .find(&target.member, 0)
                .map(|index| self.schema[layout.members[index].node].kind);
            let fits = match kind {
                None => *target == Target::OWN && !self.schema[node].kind.is_root(),
                Some(NodeKind::Leaf | NodeKind::Anydata | NodeKind::Anyxml) => {
                    target.entry.is_none()
                }
                Some(kind) => kind == NodeKind::LeafList && target.entry.is_some(),
            };
            if !fits {
                let message = format!(
                    "an annotation is set on {}, which cannot have one there",
                    quoted(&target.member)
                );
                return Err(Note::data("bad-attribute", node, message));
            }
        }
        Ok(())
    }

    /// The annotations of `target`, which is an instance of `node` with this `value`.
    pub fn annotations(
        &self,
        node: NodeId,
        meta: Option<&Meta>,
        target: &Target,
        value: Option<&Scalar<'_>>,
    ) -> Step<Vec<Checked<'s>>> {
        let mut checked = Vec::new();
        for annotation in meta.map_or(&[][..], |meta| meta.of(target)) {
            let Some(definition) = annotations::find(self.schema, &annotation.name) else {
                return Err(Note::data(
                    "unknown-attribute",
                    node,
                    format!("unknown annotation {}", quoted(&annotation.name)),
                ));
            };
            // A value that has changed since it was read is no longer the default.
            let is_stale = |value: &Scalar<'_>| {
                !self
                    .schema
                    .defaults(node)
                    .iter()
                    .any(|default| default.value == value.value)
            };
            if annotation.name == DEFAULT
                && annotation.value.value.text() == "true"
                && value.is_some_and(is_stale)
            {
                continue;
            }
            let Definition { schema, ty, .. } = definition;
            let held = &annotation.value.value;
            let member = annotation.value.member;
            let kept = (member > 0)
                .then(|| schema.conform(schema.member_type(ty, member), held).ok())
                .flatten();
            let scalar = match kept {
                Some(scalar) => Scalar { member, ..scalar },
                None => schema.conform(ty, held).map_err(|error| {
                    Note::data(
                        "bad-attribute",
                        node,
                        definition.refusal(&held.text(), Fault::from(error)),
                    )
                })?,
            };
            checked.push((definition, scalar));
        }
        Ok(checked)
    }

    /// Writes the typed content of the anydata `node`, which may have another schema.
    pub fn nested(
        &mut self,
        node: NodeId,
        tree: &DataTree,
        write: impl FnOnce(&mut Pass<'_, '_>) -> Step<()>,
    ) -> Step<()> {
        let sids = if std::ptr::eq(tree.schema(), self.schema) {
            self.sids
        } else {
            tree.schema().sids()
        };
        let mut inner = Pass {
            sids,
            ..Pass::new(tree.schema(), self.options, None)
        };
        let written = write(&mut inner);
        let outcome = inner.finish(written, &InstanceIdentifier::root());
        let describe = |diagnostic: &crate::Diagnostic| {
            format!(
                "in its content, {}: {}",
                diagnostic.path().unwrap_or("/"),
                diagnostic.message()
            )
        };
        for warning in outcome
            .map_err(|error| Note::data("invalid-value", node, describe(&error.diagnostics()[0])))?
            .warnings
        {
            let tag = if warning.tag() == "reinterpreted-value" {
                "reinterpreted-value"
            } else {
                "operation-not-supported"
            };
            self.lose(tag, node, describe(&warning))?;
        }
        Ok(())
    }
}

/// Whether a key in `path` is of a union's member other than the first.
#[inline(never)]
fn has_later_member(path: &InstanceIdentifier) -> bool {
    path.steps().iter().any(|step| match &step.selector {
        Selector::Keys(keys) => keys.iter().any(|(_, key)| key.member > 0),
        Selector::Value(value) => value.member > 0,
        Selector::None | Selector::Position(_) => false,
    })
}

#[cold]
pub(crate) fn uncarriable(node: NodeId, why: &str) -> Box<Note> {
    Note::data(
        "operation-not-supported",
        node,
        format!("its content cannot be written: {why}"),
    )
}
