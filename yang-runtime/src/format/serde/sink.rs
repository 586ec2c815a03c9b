//! A serializer as a sink of the driver.
//!
//! serde takes the inside of a map or sequence only from a value's `Serialize`. So for each object
//! and list the sink hands it a [`Nested`], which starts a new sink and calls the driver back.

use std::cell::Cell;

use serde::Serialize;
use serde::ser::{self, SerializeMap, SerializeSeq};
use yang_schema::__private::{Scalar, address};
use yang_schema::{NodeId, NodeKind, TypeId};

use super::Replay;
use super::nested::{Entries, Members, Nested};
use crate::encode::{Checked, Contents, Nest, Pass, Sequence, Simple, Sink, Writer};

use crate::error::{Fallible, Note};
use crate::format::cbor::{CborSink, CborValues};
use crate::format::json::metadata::{EntryMetadata, key_beside, metadata};
use crate::format::json::{self, JsonSink};
use crate::format::{Format, Framing};
use crate::prepared::Prepared;
use crate::reflect::Anydata;
use crate::syntax::cbor::CborTokens;
use crate::syntax::json::JsonTokens;
use crate::syntax::{Item, Raw, Tokens};

/// A map or a sequence that a serializer has started.
pub(super) trait Compound {
    type Error: ser::Error;

    fn key(&mut self, key: &(impl Serialize + ?Sized)) -> Result<(), Self::Error>;

    fn value(&mut self, value: &(impl Serialize + ?Sized)) -> Result<(), Self::Error>;
}

pub(super) struct InMap<M>(pub M);

impl<M: SerializeMap> Compound for InMap<M> {
    type Error = M::Error;

    #[inline]
    fn key(&mut self, key: &(impl Serialize + ?Sized)) -> Result<(), M::Error> {
        self.0.serialize_key(key)
    }

    #[inline]
    fn value(&mut self, value: &(impl Serialize + ?Sized)) -> Result<(), M::Error> {
        self.0.serialize_value(value)
    }
}

pub(super) struct InSequence<Q>(pub Q);

impl<Q: SerializeSeq> Compound for InSequence<Q> {
    type Error = Q::Error;

    fn key(&mut self, _: &(impl Serialize + ?Sized)) -> Result<(), Q::Error> {
        Err(ser::Error::custom("an entry of a list has no name"))
    }

    #[inline]
    fn value(&mut self, value: &(impl Serialize + ?Sized)) -> Result<(), Q::Error> {
        self.0.serialize_element(value)
    }
}

/// Writes into one map or sequence.
pub(super) struct SerdeSink<C: Compound> {
    pub compound: C,
    format: Format,
    /// The serializer's error. After one, it is not called again.
    pub failure: Option<C::Error>,
    pub entries: EntryMetadata,
}

impl<C: Compound> SerdeSink<C> {
    #[inline]
    pub fn new(compound: C, format: Format) -> Self {
        Self {
            compound,
            format,
            failure: None,
            entries: EntryMetadata::default(),
        }
    }

    /// Calls the serializer unless it has failed, and tells whether all is still well.
    #[inline(always)]
    fn call(&mut self, call: impl FnOnce(&mut C) -> Result<(), C::Error>) -> bool {
        self.failure.is_none()
            && call(&mut self.compound)
                .map_err(|error| self.failure = Some(error))
                .is_ok()
    }

    /// The same, with a note that stops the driver. The caller gets `failure` in its place.
    #[inline(always)]
    fn try_call(&mut self, call: impl FnOnce(&mut C) -> Result<(), C::Error>) -> Fallible<()> {
        if self.call(call) {
            Ok(())
        } else {
            Err(Note::stop())
        }
    }

    #[cold]
    pub fn pair(&mut self, key: &Item<'_>, value: &Item<'_>) {
        self.call(|map| {
            map.key(&Replay(key))
                .and_then(|()| map.value(&Replay(value)))
        });
    }

    #[cold]
    fn beside(&mut self, pass: &Pass<'_, '_>, member: &Prepared, metadata: &Item<'_>) {
        self.pair(
            &key_beside(pass.schema, Framing::Value, member.node),
            metadata,
        );
    }

    #[inline]
    fn nested<'n, 's, 'w, T>(&mut self, nested: &Nested<'n, 's, 'w, T>) -> Fallible<()>
    where
        Nested<'n, 's, 'w, T>: Serialize,
    {
        let written = self.try_call(|compound| compound.value(nested));
        match nested.note.take() {
            Some(note) => {
                // The serializer only passed on that the driver had stopped.
                self.failure = None;
                Err(note)
            }
            None => written,
        }
    }
}

#[inline(always)]
fn write_simple<C: Compound>(
    compound: &mut C,
    format: Format,
    value: Simple<'_>,
) -> Result<(), C::Error> {
    match value {
        Simple::Bool(value) => compound.value(&value),
        Simple::Number(number) => compound.value(&u64::from(number)),
        Simple::Enum { value, .. } if format == Format::Cbor => {
            compound.value(&Replay(&Item::signed(value.into())))
        }
        Simple::Text(text)
        | Simple::Enum { name: text, .. }
        | Simple::Identity { name: text, .. } => compound.value(text),
        Simple::Address { ip, hex_only } => {
            let mut text = [0; address::IP_ROOM];
            let length = address::write_ip(&mut text, ip.address, ip.length, hex_only);
            compound.value(str::from_utf8(&text[..length]).map_err(ser::Error::custom)?)
        }
    }
}

fn cbor_values<'s>(pass: &Pass<'s, '_>) -> CborValues<'s> {
    CborValues::new(pass.schema, pass.sids, Format::Cbor)
}

impl<C: Compound> Sink for SerdeSink<C> {
    type Object = ();
    type Place = ();

    #[inline]
    fn format(&self) -> Format {
        self.format
    }

    #[inline]
    fn name(&mut self, _: &Pass<'_, '_>, (): &mut (), member: &Prepared) -> Fallible<()> {
        self.try_call(|map| map.key(member.name.as_str()))
    }

    fn unknown(&mut self, _: &Pass<'_, '_>, (): &mut (), members: &Raw) {
        for (key, value) in members.pairs().unwrap_or_default() {
            self.pair(key, value);
        }
    }

    #[inline]
    fn start_entry(&mut self) {
        self.entries.start_entry();
    }

    fn value(
        &mut self,
        pass: &mut Pass<'_, '_>,
        (): (),
        member: &Prepared,
        ty: TypeId,
        scalar: &Scalar<'_>,
        annotations: &[Checked<'_>],
    ) -> Fallible<()> {
        let item = match self.format {
            Format::Json => json::item(pass.schema, ty, &scalar.value),
            _ => cbor_values(pass)
                .item(pass.schema[member.node].value_type(), scalar)
                .map_err(|note| note.within(member.node))?,
        };
        self.try_call(|compound| compound.value(&Replay(&item)))?;
        match member.kind {
            _ if annotations.is_empty() => {}
            NodeKind::LeafList => self.entries.annotate(annotations),
            _ => self.beside(pass, member, &metadata(annotations)),
        }
        Ok(())
    }

    fn read_back(
        &self,
        pass: &Pass<'_, '_>,
        node: NodeId,
        scalar: &Scalar<'_>,
    ) -> Option<Scalar<'static>> {
        match self.format {
            Format::Json => json::read_back(pass.schema, node, scalar),
            _ => cbor_values(pass).read_back(node, scalar),
        }
    }

    fn after_anyxml(
        &mut self,
        pass: &Pass<'_, '_>,
        (): (),
        member: &Prepared,
        annotations: &[Checked<'_>],
    ) {
        if !annotations.is_empty() {
            self.beside(pass, member, &metadata(annotations));
        }
    }

    #[inline(always)]
    fn simple(&mut self, _: &Pass<'_, '_>, (): (), _: &Prepared, value: Simple<'_>) -> bool {
        let format = self.format;
        self.call(
            #[inline(always)]
            |compound| write_simple(compound, format, value),
        )
    }

    #[inline(always)]
    fn simple_leaf(
        &mut self,
        _: &Pass<'_, '_>,
        (): &mut (),
        member: &Prepared,
        value: Simple<'_>,
    ) -> bool {
        let format = self.format;
        self.call(
            #[inline(always)]
            |map| {
                map.key(member.name.as_str())?;
                write_simple(map, format, value)
            },
        )
    }
}

impl<C: Compound> Nest for SerdeSink<C> {
    #[inline]
    fn object(
        writer: &mut Writer<'_, '_, '_, Self>,
        (): (),
        _: &Prepared,
        annotations: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<()> {
        writer.sink.nested(&Nested::new(
            writer.pass,
            Members {
                annotations,
                contents,
            },
        ))
    }

    #[inline]
    fn sequence(
        writer: &mut Writer<'_, '_, '_, Self>,
        (): (),
        member: &Prepared,
        sequence: Sequence<'_>,
    ) -> Fallible<()> {
        let nested = Nested::new(
            writer.pass,
            Entries {
                member,
                sequence,
                metadata: Cell::new(None),
            },
        );
        writer.sink.nested(&nested)?;
        if let Some(metadata) = nested.inside.metadata.into_inner() {
            writer.sink.beside(writer.pass, member, &metadata);
        }
        Ok(())
    }

    fn content(
        writer: &mut Writer<'_, '_, '_, Self>,
        (): (),
        member: &Prepared,
        content: &Anydata,
        annotations: &[Checked<'_>],
    ) -> Fallible<()> {
        let item = content_item(writer.pass, member, content, annotations)?;
        writer
            .sink
            .try_call(|compound| compound.value(&Replay(&item)))
    }
}

/// An anydata or anyxml as one item. It may mix a tree of another schema with content that has
/// none, so our own sink writes it, and it is read back.
#[cold]
fn content_item(
    pass: &mut Pass<'_, '_>,
    member: &Prepared,
    content: &Anydata,
    annotations: &[Checked<'_>],
) -> Fallible<Item<'static>> {
    if pass.options.format == Format::Json {
        let mut writer = Writer {
            sink: JsonSink::default(),
            pass,
        };
        Nest::content(&mut writer, Framing::Value, member, content, annotations)?;
        let text = writer.sink.text.out.into_string();
        JsonTokens::new(&text)
            .item(usize::MAX)
            .map(Item::into_owned)
    } else {
        let mut writer = Writer {
            sink: CborSink::new(pass.options),
            pass,
        };
        Nest::content(&mut writer, 0, member, content, annotations)?;
        CborTokens::new(&writer.sink.finish()?)
            .item(usize::MAX)
            .map(Item::into_owned)
    }
}
