//! What an encoding must give the driver to be written.
//!
//! A [`Sink`] spells names and values. [`Nest`] puts one thing inside another. An encoding that
//! writes a start, then the inside, then an end implements [`Brackets`] and gets `Nest` from that.
//! serde implements `Nest` itself, as it takes the inside of a map only in a call of its own.

use yang_schema::__private::Scalar;
use yang_schema::{NodeId, Schema, TypeId};

use super::{Checked, Pass, Sequence, Simple, Writer};
use crate::error::Fallible;
use crate::format::{Format, Framing};
use crate::prepared::Prepared;
use crate::reflect::{Anydata, Meta, Object};
use crate::syntax::{Output, Raw};

/// A document in some encoding, written from start to end.
///
/// All that a sink is given has been checked. For each member the driver calls `name`, and then
/// writes one instance or a sequence of them.
pub(crate) trait Sink: Sized {
    /// An object whose members are being written.
    type Object;
    /// What the instances of a member need to know of the object around them.
    type Place: Copy;

    /// Whether the keys of a list entry must come before its other members.
    const KEYS_FIRST: bool = false;

    /// Its encoding. Of the forms of CBOR, `Cbor` stands for all.
    fn format(&self) -> Format;

    #[inline]
    fn has_annotations(&self) -> bool {
        self.format() != Format::Cbor
    }

    fn name(
        &mut self,
        pass: &Pass<'_, '_>,
        object: &mut Self::Object,
        member: &Prepared,
    ) -> Fallible<Self::Place>;

    /// Writes members that have no schema, which are in its own encoding.
    fn unknown(&mut self, pass: &Pass<'_, '_>, object: &mut Self::Object, members: &Raw);

    /// Comes before each entry of a list or leaf-list.
    fn start_entry(&mut self) {}

    /// Writes a value. `ty` is the member of its union that it belongs to.
    fn value(
        &mut self,
        pass: &mut Pass<'_, '_>,
        place: Self::Place,
        member: &Prepared,
        ty: TypeId,
        scalar: &Scalar<'_>,
        annotations: &[Checked<'_>],
    ) -> Fallible<()>;

    /// What a reader would make of a value of the leaf `node`, if it were written here.
    fn read_back(
        &self,
        pass: &Pass<'_, '_>,
        node: NodeId,
        scalar: &Scalar<'_>,
    ) -> Option<Scalar<'static>>;

    /// Comes after an anyxml, for an encoding that puts its annotations beside it.
    fn after_anyxml(&mut self, _: &Pass<'_, '_>, _: Self::Place, _: &Prepared, _: &[Checked<'_>]) {}

    /// What has been written, if the driver may hand it on and clear it.
    fn pending(&mut self) -> Option<&mut Output> {
        None
    }

    // For the driver's shortcuts. Each writes a value that has no annotations, and tells whether it
    // did. If not, it has written nothing.

    /// A value after its name, or in a leaf-list.
    fn simple(
        &mut self,
        pass: &Pass<'_, '_>,
        place: Self::Place,
        member: &Prepared,
        value: Simple<'_>,
    ) -> bool;

    /// A name and its value at once.
    fn simple_leaf(
        &mut self,
        pass: &Pass<'_, '_>,
        object: &mut Self::Object,
        member: &Prepared,
        value: Simple<'_>,
    ) -> bool;
}

/// How an encoding puts things inside a member. Each method calls the driver back for the inside.
pub(crate) trait Nest: Sink {
    /// Writes a container or list entry, around [`Writer::all_members`].
    fn object(
        writer: &mut Writer<'_, '_, '_, Self>,
        place: Self::Place,
        member: &Prepared,
        annotations: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<()>;

    /// Writes a list or leaf-list, around [`Writer::entries`].
    fn sequence(
        writer: &mut Writer<'_, '_, '_, Self>,
        place: Self::Place,
        member: &Prepared,
        sequence: Sequence<'_>,
    ) -> Fallible<()>;

    /// Writes an anydata or anyxml.
    fn content(
        writer: &mut Writer<'_, '_, '_, Self>,
        place: Self::Place,
        member: &Prepared,
        content: &Anydata,
        annotations: &[Checked<'_>],
    ) -> Fallible<()>;
}

/// An encoding that writes the start and the end of a thing apart.
pub(crate) trait Brackets: Sink + Default {
    /// The top of a document, if the encoding puts nothing around its members.
    fn bare_top(&self, _: &Schema, _: NodeId, _: Framing) -> Option<Self::Object> {
        None
    }

    fn open_top(
        &mut self,
        pass: &mut Pass<'_, '_>,
        framing: Framing,
        annotations: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<Self::Object>;

    /// Starts a container or list entry.
    fn open_object(
        &mut self,
        pass: &mut Pass<'_, '_>,
        place: Self::Place,
        member: &Prepared,
        annotations: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<Self::Object>;

    /// Ends an object, which is an instance of `member` unless it is the top.
    fn close_object(
        &mut self,
        pass: &Pass<'_, '_>,
        object: Self::Object,
        member: Option<&Prepared>,
    );

    /// Starts a list or leaf-list. `count` is `None` if its entries are still to be made.
    fn open_list(&mut self, _count: Option<usize>) {}

    fn close_list(
        &mut self,
        _: &Pass<'_, '_>,
        _: Self::Place,
        _: &Prepared,
        _count: Option<usize>,
    ) {
    }

    /// Starts an anydata, or an anyxml that is held as a tree. `close_object` ends it.
    fn open_content(
        &mut self,
        pass: &mut Pass<'_, '_>,
        place: Self::Place,
        member: &Prepared,
        annotations: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<Self::Object>;

    /// Writes an anyxml as `raw`, which is in its own encoding.
    fn opaque(
        &mut self,
        pass: &mut Pass<'_, '_>,
        place: Self::Place,
        member: &Prepared,
        anyxml: &Anydata,
        raw: &Raw,
        annotations: &[Checked<'_>],
    ) -> Fallible<()>;
}

impl<S: Brackets> Nest for S {
    #[inline(always)]
    fn object(
        writer: &mut Writer<'_, '_, '_, S>,
        place: S::Place,
        member: &Prepared,
        annotations: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<()> {
        let mut open =
            (writer.sink).open_object(writer.pass, place, member, annotations, contents)?;
        writer.all_members(&mut open, contents)?;
        writer.sink.close_object(writer.pass, open, Some(member));
        Ok(())
    }

    #[inline(always)]
    fn sequence(
        writer: &mut Writer<'_, '_, '_, S>,
        place: S::Place,
        member: &Prepared,
        sequence: Sequence<'_>,
    ) -> Fallible<()> {
        let count = Some(sequence.count());
        writer.sink.open_list(count);
        writer.entries(place, member, sequence)?;
        writer.sink.close_list(writer.pass, place, member, count);
        Ok(())
    }

    fn content(
        writer: &mut Writer<'_, '_, '_, S>,
        place: S::Place,
        member: &Prepared,
        content: &Anydata,
        annotations: &[Checked<'_>],
    ) -> Fallible<()> {
        writer.content(place, member, content, annotations)
    }
}

/// What is about to be written in an object.
#[derive(Clone, Copy)]
pub(crate) struct Contents<'o> {
    pub schema: &'o Schema,
    pub node: NodeId,
    pub object: &'o dyn Object,
    /// That of `object`, unless it is empty.
    pub meta: Option<&'o Meta>,
    /// The members without a schema that can be written.
    pub unknown: Option<&'o Raw>,
}

impl<'o> Contents<'o> {
    /// For an object that has only its fields.
    #[inline]
    pub fn plain(schema: &'o Schema, node: NodeId, object: &'o dyn Object) -> Self {
        Self {
            schema,
            node,
            object,
            meta: None,
            unknown: None,
        }
    }

    /// How many members it has, for an encoding that must say so first.
    #[inline]
    pub fn count(&self) -> usize {
        let unknown = self.unknown.and_then(Raw::pairs).map_or(0, <[_]>::len);
        crate::reflect::count_members(self.schema, self.node, self.object) + unknown
    }
}
