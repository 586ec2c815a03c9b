//! What an encoding must give the driver to be written.

use yang_schema::__private::Scalar;
use yang_schema::{NodeId, Schema, TypeId};

use super::{Checked, Pass, Simple};
use crate::error::Fallible;
use crate::format::{Format, Framing};
use crate::prepared::Prepared;
use crate::reflect::{Anydata, Object};
use crate::syntax::Raw;

/// A document in some encoding, written from start to end.
///
/// A sink knows how its encoding spells nodes and values. All that it is given has been checked.
/// For each member the driver calls `name`, and then writes one instance or, between `open_list`
/// and `close_list`, several.
pub(crate) trait Sink: Default {
    /// An object whose members are being written.
    type Object;
    /// What the instances of a member need to know of the object around them.
    type Place: Copy;

    /// Its encoding. Of the forms of CBOR, `Cbor` stands for all.
    const FORMAT: Format;
    /// Whether the keys of a list entry must come before its other members.
    const KEYS_FIRST: bool = false;
    const HAS_ANNOTATIONS: bool = true;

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

    fn name(
        &mut self,
        pass: &Pass<'_, '_>,
        object: &mut Self::Object,
        member: &Prepared,
    ) -> Fallible<Self::Place>;

    /// Starts a container or list entry.
    fn open_object(
        &mut self,
        pass: &mut Pass<'_, '_>,
        place: Self::Place,
        member: &Prepared,
        annotations: &[Checked<'_>],
        contents: &Contents<'_>,
    ) -> Fallible<Self::Object>;

    /// Writes members that have no schema, which are in its own encoding.
    fn unknown(&mut self, pass: &Pass<'_, '_>, object: &mut Self::Object, members: &Raw);

    /// Ends an object, which is an instance of `member` unless it is the top.
    fn close_object(
        &mut self,
        pass: &Pass<'_, '_>,
        object: Self::Object,
        member: Option<&Prepared>,
    );

    fn open_list(&mut self, _count: usize) {}

    /// Comes before each entry of a list or leaf-list.
    fn start_entry(&mut self) {}

    fn close_list(&mut self, _: &Pass<'_, '_>, _: Self::Place, _: &Prepared) {}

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

    /// Comes after an anyxml, for an encoding that puts its annotations beside it.
    fn after_anyxml(&mut self, _: &Pass<'_, '_>, _: Self::Place, _: &Prepared, _: &[Checked<'_>]) {}

    /// For the driver's shortcut: writes a value that has no annotations, and tells whether it did.
    fn simple(&mut self, place: Self::Place, member: &Prepared, value: Simple<'_>) -> bool;

    /// What has been written, if the driver may hand it on and clear it.
    fn pending(&mut self) -> Option<&mut Vec<u8>>;
}

/// What is about to be written in an object, for an encoding that must count it first.
pub(crate) struct Contents<'o> {
    pub schema: &'o Schema,
    pub node: NodeId,
    pub object: &'o dyn Object,
    pub unknown: Option<&'o Raw>,
}
