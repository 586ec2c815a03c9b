//! The part of a stream that is in memory.

use std::io;

use crate::error::problem::{Malformed, Standalone};
use crate::error::{Error, Note, Offsets, Position};
use crate::format::Format;
use crate::limits::Limits;
use crate::syntax::input;
use crate::syntax::xml::declared_encoding;

/// How many bytes are asked of the reader at a time.
const CHUNK: usize = 64 << 10;

/// A piece that is still cut short at this size waits for twice the bytes before it is read again.
/// A reader that gives little at a time then costs no quadratic work.
const LONG_PIECE: usize = 4 << 10;

/// What has been read from a stream and is still needed.
///
/// Text ends after a character that no name, number or escape goes past. So the only error that
/// the end of a window can cause is one that says that the input is cut short.
pub(crate) struct Window {
    format: Format,
    text: String,
    /// All of CBOR, or the bytes after `text`.
    bytes: Vec<u8>,
    /// Where it starts in the stream.
    start: Position,
    /// Whether the stream ends with it.
    is_last: bool,
    chunk: Box<[u8]>,
}

impl Window {
    pub(super) fn new(format: Format) -> Self {
        let start = if format.is_cbor() {
            Position::Byte(0)
        } else {
            TEXT_START
        };
        Self {
            format,
            text: String::new(),
            bytes: Vec::new(),
            start,
            is_last: false,
            chunk: vec![0; CHUNK].into(),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn is_last(&self) -> bool {
        self.is_last
    }

    pub(super) fn offsets(&self) -> Offsets<'_> {
        Offsets::Part(&self.text, self.start)
    }

    /// `note` if nothing follows, and else one that asks for more input.
    pub fn or_cut_short(&self, note: Box<Note>) -> Box<Note> {
        if self.is_last { note } else { cut_short() }
    }

    /// Drops what is before `offset`, reads more, and returns what that offset has become.
    pub(super) fn advance(
        &mut self,
        offset: usize,
        reader: &mut dyn io::Read,
        limits: &Limits,
    ) -> Result<usize, Error> {
        let offset = self.drop_before(offset);
        let had = self.len();
        let wanted = if had < LONG_PIECE { had + 1 } else { 2 * had };
        // What is held is all one piece that is not whole yet.
        limits.check_size(had)?;
        while !self.is_last && self.len() < wanted {
            let count = match reader.read(&mut self.chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                count => count?,
            };
            self.is_last = count == 0;
            if !self.format.is_cbor() {
                limits.check_size(self.bytes.len())?;
            }
            self.bytes.extend_from_slice(&self.chunk[..count]);
            if !self.format.is_cbor() {
                self.take_text(count)?;
            }
        }
        Ok(offset)
    }

    fn len(&self) -> usize {
        if self.format.is_cbor() {
            self.bytes.len()
        } else {
            self.text.len()
        }
    }

    /// The character or byte just before `offset` stays, so that the rest is never taken for the
    /// start of a document, or for an empty one.
    fn drop_before(&mut self, offset: usize) -> usize {
        let mut dropped = offset.saturating_sub(1);
        match &mut self.start {
            Position::Byte(_) if dropped == 0 => {}
            Position::Byte(start) => {
                *start += dropped;
                self.bytes.drain(..dropped);
                // A first byte such as `{` would have CBOR taken for JSON.
                self.bytes[0] = 0;
            }
            start => {
                dropped = self.text.floor_char_boundary(dropped);
                *start = end_of(&self.text[..dropped]).counted_from(*start);
                self.text.drain(..dropped);
            }
        }
        offset - dropped
    }

    /// Moves bytes to the text, up to the last place among the `new` ones at which it may end.
    fn take_text(&mut self, new: usize) -> Result<(), Error> {
        let bytes = &self.bytes;
        let may_end = |&end: &usize| match (self.format, &bytes[..end]) {
            // That could be NETCONF's end-of-message mark, which only the last window may have.
            (Format::Xml, [.., b']', b']', b'>']) => false,
            (Format::Xml, before) => before.ends_with(b">"),
            (_, before) => matches!(before, [.., b',' | b']' | b'}']),
        };
        let ends = bytes.len() - new + 1..=bytes.len();
        let end = self
            .is_last
            .then_some(bytes.len())
            .or_else(|| ends.rev().find(may_end));
        let Some(end) = end else {
            return Ok(());
        };
        let is_first = self.start == TEXT_START && self.text.is_empty();
        let mut more = self.utf8(&bytes[..end])?;
        if is_first {
            more = more.trim_start_matches('\u{FEFF}');
            if more.trim_ascii().is_empty() {
                return Err(Malformed::Empty.error());
            }
            input::refuse_lookalikes(more)?;
            if let Some(name) =
                declared_encoding(more.as_bytes()).filter(|name| !input::means_utf8(name))
            {
                return Err(Malformed::UnknownCodePage {
                    name: name.to_owned(),
                }
                .error());
            }
        }
        if self.is_last && self.format == Format::Xml {
            more = input::without_end_mark(more);
        }
        self.text.push_str(more);
        self.bytes.drain(..end);
        Ok(())
    }

    /// `bytes`, which follow the text, as more text.
    fn utf8<'b>(&self, bytes: &'b [u8]) -> Result<&'b str, Error> {
        input::utf8(bytes).map_err(|error| {
            let start = end_of(&self.text).counted_from(self.start);
            let position = error.position().map_or(start, |at| at.counted_from(start));
            error.at_position(position)
        })
    }
}

const TEXT_START: Position = Position::Text { line: 1, column: 1 };

/// A note that asks for more input.
pub(super) fn cut_short() -> Box<Note> {
    Note::new(Malformed::EndsEarly { expected: "more" })
}

/// The position after `text`. It looks at many bytes at once, as the whole stream passes here.
fn end_of(text: &str) -> Position {
    let line_ends = |bytes: &[u8]| {
        bytes
            .iter()
            .map(|&byte| u8::from(byte == b'\n'))
            .sum::<u8>()
    };
    let count: usize = text
        .as_bytes()
        .chunks(224)
        .map(line_ends)
        .map(usize::from)
        .sum();
    let last_line = if count == 0 {
        text
    } else {
        text.rsplit('\n').next().unwrap_or(text)
    };
    let width = if last_line.is_ascii() {
        last_line.len()
    } else {
        last_line.chars().count()
    };
    Position::Text {
        line: count + 1,
        column: width + 1,
    }
}
