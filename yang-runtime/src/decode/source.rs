//! What an encoding must give the driver to be read.

use yang_schema::__private::{Fault, Names, Scalar, Value};
use yang_schema::{ModuleId, NodeId, TypeId};

use super::{Filling, Session, WrittenAnnotation};
use crate::error::Fallible;
use crate::prepared::{Prepared, Shape};
use crate::reflect::Anydata;
use crate::rules::Content;
use crate::syntax::xml::Element;
use crate::syntax::{Item, Raw};

/// A document in some encoding, read from start to end.
///
/// A source knows how its encoding spells nodes and values. It tells the [`Session`] what is
/// misspelt or unknown. Whether the tree may hold what it finds is the driver's to decide.
pub(crate) trait Source<'a> {
    /// What is known of an instance before it is read, such as its start tag.
    type Start: Copy;
    /// A container or list entry whose members are being read.
    type Object;
    /// A list or leaf-list whose entries are being read.
    type List;

    const LISTS: Lists;

    /// The place in the document, to come back to while still inside one instance.
    fn mark(&self) -> usize;

    fn rewind(&mut self, mark: usize);

    /// Where an instance that has not been read yet is, for messages.
    fn offset(&mut self, start: &Self::Start) -> usize;

    /// Passes over an instance, or over a whole list.
    fn skip(&mut self, start: &Self::Start, depth: usize) -> Fallible<()>;

    /// Starts on an instance of `node` that has members. `None` if it has been skipped as a flaw.
    fn open_object(
        &mut self,
        session: &mut Session<'_>,
        node: NodeId,
        start: &Self::Start,
    ) -> Fallible<Option<Self::Object>>;

    /// Reads what the encoding has before an object's members.
    #[inline]
    fn before_members(
        &mut self,
        _: &mut Session<'_>,
        _: &Self::Object,
        _: &mut Filling<'_, '_>,
    ) -> Fallible<()> {
        Ok(())
    }

    /// The next member that the schema has.
    fn next_member(
        &mut self,
        session: &mut Session<'_>,
        object: &mut Self::Object,
        filling: &mut Filling<'_, '_>,
    ) -> Fallible<Next<Self::Start, Self::Object>>;

    /// Finishes what had to wait until an object's members were read.
    #[inline]
    fn after_members(
        &mut self,
        _: &mut Session<'_>,
        _: Self::Object,
        _: &mut Filling<'_, '_>,
    ) -> Fallible<()> {
        Ok(())
    }

    /// Starts on a list or leaf-list. `None` if it has been skipped as a flaw.
    fn open_list(
        &mut self,
        session: &mut Session<'_>,
        node: NodeId,
        start: &Self::Start,
    ) -> Fallible<Option<Self::List>>;

    fn next_entry(&mut self, list: &mut Self::List) -> Fallible<Option<Self::Start>>;

    /// A value as it is written. `None` if it has been skipped as a flaw.
    fn value(
        &mut self,
        session: &mut Session<'_>,
        node: NodeId,
        start: &Self::Start,
    ) -> Fallible<Option<Item<'a>>>;

    /// What a written value means as a value of `ty`, which belongs to a node of `module`.
    fn interpret<'i>(
        &self,
        start: &Self::Start,
        ty: TypeId,
        module: ModuleId,
        written: &'i Item<'_>,
    ) -> Result<Scalar<'i>, Fault>;

    /// Calls `read` with the way in which the names inside a value are qualified.
    fn with_names<T>(
        &self,
        _: &Self::Start,
        module: ModuleId,
        read: impl FnOnce(Names<'_>) -> T,
    ) -> T {
        read(Names::Modules(module))
    }

    /// Rewrites a value whose meaning depends on its place in the document, so that it does not.
    #[inline]
    fn detach(
        &self,
        _: &mut Session<'_>,
        _: NodeId,
        _: &Self::Start,
        _written: &Item<'_>,
        _: &mut Scalar<'_>,
    ) -> Fallible<()> {
        Ok(())
    }

    /// Whether annotations came with the start of an instance.
    #[inline]
    fn has_annotations(&self, _: &Self::Start) -> bool {
        false
    }

    fn annotations<'s>(
        &self,
        _: &Session<'s>,
        _: NodeId,
        _: &Self::Start,
    ) -> Vec<WrittenAnnotation<'s>> {
        Vec::new()
    }

    /// Starts on the content of an anydata or anyxml as if it were a datastore, if it can be one.
    fn open_content(&mut self, start: &Self::Start) -> Option<Self::Object>;

    /// Reads that content as it is written.
    fn capture(&mut self, start: &Self::Start, content: Content, depth: usize) -> Fallible<Raw>;

    /// Takes out of an anydata the annotations that the encoding puts inside it.
    fn take_annotations(&self, _: &mut Anydata) -> Option<Item<'static>> {
        None
    }

    /// What an anyxml has beside its content and its annotations.
    fn own_element(&self, _: &Self::Start) -> Option<Element> {
        None
    }

    // For the driver's shortcuts. Each reads the usual spelling of one thing. It gives `None` for
    // anything else, errors included, and the driver then rewinds and takes the general way.

    /// The end of the object, if it comes next. This one reads nothing when it fails.
    fn take_end(&mut self, _: &mut Self::Object) -> bool {
        false
    }

    /// The next member, if it is one of `likely`. Its index counts from the first of those.
    fn take_member(
        &mut self,
        object: &mut Self::Object,
        likely: &[Prepared],
    ) -> Option<Mention<Self::Start>>;

    fn take_boolean(&mut self, start: &Self::Start) -> Option<bool>;

    fn take_unsigned(&mut self, start: &Self::Start) -> Option<u32>;

    /// The text of a value, if the encoding spells one of this shape as JSON does.
    fn take_text(&mut self, start: &Self::Start, shape: Shape) -> Option<&'a str>;

    /// The bytes of a text that should be an address. They need not have been checked in any way.
    fn take_address(&mut self, start: &Self::Start) -> Option<&'a [u8]>;

    /// The enum or identity of type `ty`, if the encoding gives it by a number and not by name.
    fn take_numbered(&mut self, _ty: TypeId) -> Option<Value<'static>> {
        None
    }
}

/// How an encoding gives the entries of a list or leaf-list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lists {
    /// All under one name.
    Whole,
    /// Each under the name again, perhaps with other members between them.
    InParts,
}

/// What comes next in an object.
pub(crate) enum Next<Start, Object> {
    Member(Mention<Start>),
    /// Something like `<data>`, whose members belong to the object around it.
    Envelope(Object),
    End,
}

/// The name of a member in a document.
pub(crate) struct Mention<Start> {
    /// The member's position in its parent's layout.
    pub index: usize,
    pub offset: usize,
    pub start: Start,
}

/// Whether an object is the top of something.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Level {
    Inner,
    /// The top of a document, where envelopes may be.
    Document,
    /// The top of an anydata, where members that the schema lacks are kept.
    Content,
}
