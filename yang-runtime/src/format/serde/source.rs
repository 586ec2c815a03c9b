//! Filling a tree from a deserializer, as its values come.
//!
//! Containers, list entries and the usual values go through the driver's steps and shortcuts at
//! once. Anything else is recorded on a tape, from which the driver reads it as it reads JSON:
//!
//! - The value of a union stays on the tape until its object ends, because an annotation that
//!   follows it may say which member it belongs to. Any other value is read from there at once.
//! - An anydata is recorded because it may be read twice.
//! - From a key that names no member, such as `@`, the rest of that object is recorded.

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess};
use yang_schema::NodeKind;

use super::callbacks::{Key, Top, Value};
use super::tape::{Length, Tape, TapeTokens};
use super::visitor::Visit;
use crate::decode::{Decode, Decoder, Filling, Level, Lists, Reader, Request, Session, Steps};
use crate::error::{Error, Fallible, Offsets};
use crate::format::Format;
use crate::format::maps::{self, MapSource, Reference};
use crate::prepared::Prepared;
use crate::reflect::{Anchor, Object};
use crate::syntax::Tokens;

/// The deserializer's error, or else what the driver made of a value. After an error of the driver
/// the value is still read to its end, so that the note can go outwards and collect its path.
pub(super) type Read<E> = Result<Fallible<()>, E>;

/// Reads a value that has the form `format`.
pub(super) fn read<'de, T: Decode, D: Deserializer<'de>>(
    format: Format,
    deserializer: D,
) -> Result<T, D::Error> {
    let mut unread = Some(deserializer);
    let mut failure = None;
    let value = T::decode_with(&mut |anchor, wanted, target| match unread.take() {
        Some(deserializer) => fill(format, deserializer, anchor, wanted, target, &mut failure),
        None => Ok(()),
    });
    failure.map_or_else(|| value.map_err(de::Error::custom), Err)
}

/// The part of `read` that is compiled once for each deserializer, and not again for each type.
fn fill<'de, D: Deserializer<'de>>(
    format: Format,
    deserializer: D,
    anchor: &Anchor,
    wanted: Option<&[bool]>,
    target: &mut dyn Object,
    failure: &mut Option<D::Error>,
) -> Result<(), Error> {
    let request = Request {
        wanted,
        ..Request::new(anchor.clone())
    };
    let outcome = Decoder::new(format).session(&request, Offsets::Nothing, |session| {
        let feed = Feed {
            session,
            tape: Tape::default(),
        };
        set_aside(
            Visit(Top { feed, target }).deserialize(deserializer),
            failure,
        )
    });
    outcome.map(drop)
}

/// Takes a deserializer's error out of a result, so that it can go round one of the driver's steps.
#[inline(always)]
pub(super) fn set_aside<E>(read: Read<E>, failure: &mut Option<E>) -> Fallible<()> {
    read.unwrap_or_else(|error| {
        *failure = Some(error);
        Ok(())
    })
}

/// Feeds the driver from serde's callbacks.
pub(super) struct Feed<'r, 's, 'de> {
    pub session: &'r mut Session<'s>,
    /// For each object that is open, the names and values that it has recorded.
    pub tape: Tape<'de>,
}

impl<'s> Steps<'s> for Feed<'_, 's, '_> {
    #[inline(always)]
    fn session(&mut self) -> &mut Session<'s> {
        self.session
    }
}

impl<'s, 'de> Feed<'_, 's, 'de> {
    #[inline(never)]
    pub fn members<A: MapAccess<'de>>(
        &mut self,
        filling: &mut Filling<'s, '_>,
        mut pairs: A,
        level: Level,
    ) -> Read<A::Error> {
        let first = self.tape.len();
        let read = loop {
            let key = self.tape.len().marks;
            let tape = &mut self.tape;
            let Some(named) = pairs.next_key_seed(Visit(Key { tape, filling }))? else {
                break Ok(());
            };
            let Some(member) = named else {
                break self.rest(filling, pairs, first, key, level)?;
            };
            let admitted =
                if filling.admit_at_once(member, Lists::Whole) && !filling.shortcuts.is_empty() {
                    Ok(true)
                } else {
                    self.session.admit(filling, member.index(), 0, Lists::Whole)
                };
            let read = match admitted {
                Ok(true) => {
                    let read = pairs.next_value_seed(Visit(Value {
                        feed: self,
                        filling,
                        member,
                    }))?;
                    read.map_err(|note| note.within(member.node))
                }
                refusal => self.not_admitted(filling, member, &mut pairs, refusal.map(drop))?,
            };
            if read.is_err() {
                self.tape.record_rest(pairs)?;
                break read;
            }
        };
        self.tape.truncate(first);
        Ok(read)
    }

    /// Reads an object's members from the one whose key was recorded at `key`. What the object has
    /// recorded starts at `first`.
    #[cold]
    #[inline(never)]
    fn rest<A: MapAccess<'de>>(
        &mut self,
        filling: &mut Filling<'s, '_>,
        mut pairs: A,
        first: Length,
        key: usize,
        level: Level,
    ) -> Read<A::Error> {
        pairs.next_value_seed(self.tape.recorder())?;
        self.tape.record_rest(pairs)?;
        Ok(self.recorded_rest(filling, first, key, level))
    }

    /// Reads the value of a member that was not admitted, as when it comes twice. `noted` is an
    /// error if that ends the run.
    #[cold]
    #[inline(never)]
    fn not_admitted<A: MapAccess<'de>>(
        &mut self,
        filling: &mut Filling<'s, '_>,
        member: &Prepared,
        pairs: &mut A,
        noted: Fallible<()>,
    ) -> Read<A::Error> {
        let start = self.tape.len();
        pairs.next_value_seed(self.tape.recorder())?;
        Ok(noted.and_then(|()| self.recorded_repeat(filling, member, start)))
    }

    // These are not generic, so the driver is compiled for the tape only once.

    /// Whether an annotation could have the values of `member` read as another member of its union.
    #[inline]
    pub fn keeps_as_written(&self, member: &Prepared) -> bool {
        member.is_union && !member.shape.covers(1) && self.session.format == Format::Json
    }

    /// The driver, at a place on the tape.
    fn reader(&mut self, mark: usize) -> Reader<'_, 's, MapSource<'s, TapeTokens<'_>>> {
        let mut tokens = self.tape.tokens();
        tokens.rewind(mark);
        let source = MapSource::new(self.session, tokens);
        Reader {
            session: self.session,
            source,
        }
    }

    #[cold]
    fn recorded_rest(
        &mut self,
        filling: &mut Filling<'s, '_>,
        first: Length,
        key: usize,
        level: Level,
    ) -> Fallible<()> {
        let mut reader = self.reader(key);
        let map = reader.source.rest_of_map(first.marks, level);
        reader.members(map, filling)
    }

    /// Reads a member whose name was recorded at `start`, and its value after that.
    #[inline(never)]
    pub fn recorded_member(
        &mut self,
        filling: &mut Filling<'s, '_>,
        member: &Prepared,
        start: Length,
    ) -> Fallible<()> {
        let read = self
            .reader(start.marks + 1)
            .member(filling, member.index(), &Reference::NONE);
        if !self.keeps_as_written(member) {
            self.tape.truncate(start);
        }
        read
    }

    #[cold]
    fn recorded_repeat(
        &mut self,
        filling: &mut Filling<'s, '_>,
        member: &Prepared,
        start: Length,
    ) -> Fallible<()> {
        let read =
            self.reader(start.marks)
                .not_admitted(filling, member.index(), 0, &Reference::NONE);
        self.tape.truncate(start);
        read
    }

    #[inline(never)]
    pub fn recorded_entry(
        &mut self,
        filling: &mut Filling<'s, '_>,
        list: &Prepared,
        start: Length,
    ) -> Fallible<()> {
        let mut reader = self.reader(start.marks);
        let read = match list.kind {
            NodeKind::List => reader.list_entry(filling, list, &Reference::NONE),
            _ => reader.value(filling, list.index(), &Reference::NONE),
        };
        self.tape.truncate(start);
        read
    }

    #[cold]
    pub fn recorded_document(&mut self, target: &mut dyn Object) -> Fallible<()> {
        maps::read_document(self.session, self.tape.tokens(), target)
    }
}
