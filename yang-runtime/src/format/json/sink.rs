//! Writing JSON.

use yang_schema::__private::{Ip, Scalar, Value};
use yang_schema::{NodeId, NodeKind, TypeId};

use super::metadata::{EntryMetadata, key_beside, metadata};
use super::{item, read_back};
use crate::encode::{Brackets, Checked, Contents, Pass, Simple, Sink};
use crate::error::Fallible;
use crate::format::{Format, Framing};
use crate::prepared::Prepared;
use crate::reflect::Anydata;
use crate::syntax::json::JsonText;
use crate::syntax::{Item, Layout, Output, Raw};

#[derive(Default)]
pub(crate) struct JsonSink {
    pub text: JsonText,
    entries: EntryMetadata,
}

impl JsonSink {
    pub fn new(layout: Layout) -> Self {
        Self::continuing(JsonText::new(layout))
    }

    /// A sink that writes on in some text.
    pub fn continuing(text: JsonText) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    #[inline]
    fn open(&mut self, annotations: &[Checked<'_>]) {
        self.text.open('{');
        if !annotations.is_empty() {
            self.text.pair(&Item::text("@"), &metadata(annotations));
        }
    }

    /// Writes the metadata that stands beside a member.
    #[cold]
    fn beside(&mut self, pass: &Pass<'_, '_>, framing: Framing, node: NodeId, metadata: &Item<'_>) {
        self.text
            .pair(&key_beside(pass.schema, framing, node), metadata);
    }

    #[cold]
    fn annotate_value(
        &mut self,
        pass: &Pass<'_, '_>,
        framing: Framing,
        member: &Prepared,
        annotations: &[Checked<'_>],
    ) {
        if member.kind == NodeKind::LeafList {
            self.entries.annotate(annotations);
        } else {
            self.beside(pass, framing, member.node, &metadata(annotations));
        }
    }
}

/// An object and its members need to know only whether all names have their module's.
impl Sink for JsonSink {
    type Object = Framing;
    type Place = Framing;

    #[inline]
    fn format(&self) -> Format {
        Format::Json
    }

    #[inline(always)]
    fn name(
        &mut self,
        pass: &Pass<'_, '_>,
        framing: &mut Framing,
        member: &Prepared,
    ) -> Fallible<Framing> {
        match framing {
            Framing::Value => self.text.prepared_key(&member.name),
            Framing::Subtree => self.text.key(&pass.schema.qualified_name(member.node)),
        }
        Ok(*framing)
    }

    fn unknown(&mut self, _: &Pass<'_, '_>, _: &mut Framing, members: &Raw) {
        for (key, value) in members.pairs().unwrap_or_default() {
            self.text.pair(key, value);
        }
    }

    #[inline]
    fn start_entry(&mut self) {
        self.entries.start_entry();
        self.text.element();
    }

    #[inline]
    fn value(
        &mut self,
        pass: &mut Pass<'_, '_>,
        framing: Framing,
        member: &Prepared,
        ty: TypeId,
        scalar: &Scalar<'_>,
        annotations: &[Checked<'_>],
    ) -> Fallible<()> {
        match &scalar.value {
            // These are common, and `item` would allocate for them or look for escapes.
            Value::Empty => self.text.out.push_str("[null]"),
            Value::Identity(name) => self.text.out.extend(["\"", name, "\""]),
            Value::Ip(ip @ Ip { zone: None, .. }) => {
                let hex_only = pass.schema.is_hex_only(ty);
                Simple::Address { ip, hex_only }.write(&mut self.text.out.room(), b"\"");
            }
            value => self.text.item(&item(pass.schema, ty, value)),
        }
        if !annotations.is_empty() {
            self.annotate_value(pass, framing, member, annotations);
        }
        Ok(())
    }

    fn read_back(
        &self,
        pass: &Pass<'_, '_>,
        node: NodeId,
        scalar: &Scalar<'_>,
    ) -> Option<Scalar<'static>> {
        read_back(pass.schema, node, scalar)
    }

    fn after_anyxml(
        &mut self,
        pass: &Pass<'_, '_>,
        framing: Framing,
        member: &Prepared,
        annotations: &[Checked<'_>],
    ) {
        if !annotations.is_empty() {
            self.annotate_value(pass, framing, member, annotations);
        }
    }

    #[inline(always)]
    fn simple(&mut self, _: &Pass<'_, '_>, _: Framing, _: &Prepared, value: Simple<'_>) -> bool {
        value.write(&mut self.text.out.room(), b"\"");
        true
    }

    #[inline(always)]
    fn simple_leaf(
        &mut self,
        _: &Pass<'_, '_>,
        framing: &mut Framing,
        member: &Prepared,
        value: Simple<'_>,
    ) -> bool {
        if *framing == Framing::Value
            && let Some(mut room) = self.text.compact_key(&member.name)
        {
            value.write(&mut room, b"\"");
            return true;
        }
        false
    }

    #[inline]
    fn pending(&mut self) -> Option<&mut Output> {
        Some(&mut self.text.out)
    }
}

impl Brackets for JsonSink {
    fn open_top(
        &mut self,
        _: &mut Pass<'_, '_>,
        framing: Framing,
        annotations: &[Checked<'_>],
        _: &Contents<'_>,
    ) -> Fallible<Framing> {
        self.open(annotations);
        Ok(framing)
    }

    #[inline]
    fn open_object(
        &mut self,
        _: &mut Pass<'_, '_>,
        _: Framing,
        _: &Prepared,
        annotations: &[Checked<'_>],
        _: &Contents<'_>,
    ) -> Fallible<Framing> {
        self.open(annotations);
        Ok(Framing::Value)
    }

    #[inline]
    fn close_object(&mut self, _: &Pass<'_, '_>, _: Framing, _: Option<&Prepared>) {
        self.text.close('}');
    }

    #[inline]
    fn open_list(&mut self, _: Option<usize>) {
        self.entries.start_list();
        self.text.open('[');
    }

    #[inline(always)]
    fn close_list(
        &mut self,
        pass: &Pass<'_, '_>,
        framing: Framing,
        member: &Prepared,
        _: Option<usize>,
    ) {
        self.text.close(']');
        if let Some(metadata) = self.entries.take() {
            self.beside(pass, framing, member.node, &metadata);
        }
    }

    fn open_content(
        &mut self,
        _: &mut Pass<'_, '_>,
        _: Framing,
        member: &Prepared,
        annotations: &[Checked<'_>],
        _: &Contents<'_>,
    ) -> Fallible<Framing> {
        self.open(if member.kind == NodeKind::Anydata {
            annotations
        } else {
            &[]
        });
        Ok(Framing::Subtree)
    }

    fn opaque(
        &mut self,
        _: &mut Pass<'_, '_>,
        _: Framing,
        _: &Prepared,
        _: &Anydata,
        raw: &Raw,
        _: &[Checked<'_>],
    ) -> Fallible<()> {
        self.text.item(raw.item().unwrap_or(&Item::Null));
        Ok(())
    }
}
