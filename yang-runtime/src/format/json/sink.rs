//! Writing JSON.

use yang_schema::__private::{Ip, Scalar, Value};
use yang_schema::{NodeId, NodeKind, TypeId};

use super::{item, item_of, read_value};
use crate::encode::{Checked, Contents, Pass, Simple, Sink};
use crate::error::Fallible;
use crate::format::{Format, Framing};
use crate::prepared::Prepared;
use crate::reflect::Anydata;
use crate::syntax::json::JsonText;
use crate::syntax::{Item, Layout, Raw};

#[derive(Default)]
pub(crate) struct JsonSink {
    pub text: JsonText,
    /// How many entries of the innermost list have been started.
    entries: usize,
    /// The metadata of the leaf-list that is being written, which follows it (RFC 7952 5.2.4).
    entry_metadata: Vec<Item<'static>>,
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
        let key = match framing {
            Framing::Value => format!("@{}", pass.schema[node].member_name()),
            Framing::Subtree => format!("@{}", pass.schema.qualified_name(node)),
        };
        self.text.pair(&Item::text(key), metadata);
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
            self.entry_metadata
                .resize(self.entries.saturating_sub(1), Item::Null);
            self.entry_metadata.push(metadata(annotations));
        } else {
            self.beside(pass, framing, member.node, &metadata(annotations));
        }
    }
}

#[cold]
fn metadata(annotations: &[Checked<'_>]) -> Item<'static> {
    let pair = |(definition, scalar): &Checked<'_>| {
        let value = item_of(definition.schema, definition.ty, scalar).into_owned();
        (Item::text(definition.qualified.to_owned()), value)
    };
    Item::Map(annotations.iter().map(pair).collect())
}

/// An object and its members need to know only whether all names have their module's.
impl Sink for JsonSink {
    type Object = Framing;
    type Place = Framing;

    const FORMAT: Format = Format::Json;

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

    fn unknown(&mut self, _: &Pass<'_, '_>, _: &mut Framing, members: &Raw) {
        for (key, value) in members.pairs().unwrap_or_default() {
            self.text.pair(key, value);
        }
    }

    #[inline]
    fn close_object(&mut self, _: &Pass<'_, '_>, _: Framing, _: Option<&Prepared>) {
        self.text.close('}');
    }

    #[inline]
    fn open_list(&mut self, _: usize) {
        self.entries = 0;
        self.text.open('[');
    }

    #[inline]
    fn start_entry(&mut self) {
        self.entries += 1;
        self.text.element();
    }

    #[inline(always)]
    fn close_list(&mut self, pass: &Pass<'_, '_>, framing: Framing, member: &Prepared) {
        self.text.close(']');
        if !self.entry_metadata.is_empty() {
            let metadata = Item::Array(std::mem::take(&mut self.entry_metadata));
            self.beside(pass, framing, member.node, &metadata);
        }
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
                Simple::Address { ip, hex_only }.write(&mut self.text.out, "\"");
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
        let schema = pass.schema;
        let ty = schema[node].value_type();
        let written = item_of(schema, ty, scalar);
        read_value(schema, ty, schema[node].module, &written)
            .ok()
            .map(Scalar::into_owned)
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
    fn simple(&mut self, _: Framing, _: &Prepared, value: Simple<'_>) -> bool {
        value.write(&mut self.text.out, "\"");
        true
    }

    #[inline]
    fn pending(&mut self) -> Option<&mut Vec<u8>> {
        Some(self.text.out.bytes_mut())
    }
}
