//! The two ways in which RFC 6242 tells where a message ends. There is no I/O here.

use std::fmt;

const END_MARK: &[u8] = b"]]>]]>";

/// The largest chunk that is sent. Some peers take a chunk into one buffer.
const CHUNK_SIZE: usize = 1 << 16;

/// How messages are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// `]]>]]>` follows each. This is for hellos and for base 1.0.
    EndMark,
    /// Each is chunks with their sizes. This is for base 1.1.
    Chunked,
}

/// Why a session cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FramingError {
    /// A message has more bytes than this.
    TooBig(usize),
    /// A chunk's header is not what RFC 6242 4.2 allows.
    BadChunk,
    /// A message that is to be sent holds `]]>]]>`.
    HoldsEndMark,
}

impl fmt::Display for FramingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooBig(limit) => write!(f, "a message is larger than the limit of {limit} bytes"),
            Self::BadChunk => f.write_str("a chunk has a bad header"),
            Self::HoldsEndMark => f.write_str("base 1.0 cannot carry a message with ]]>]]> in it"),
        }
    }
}

impl Framing {
    /// The bytes that carry `message`, which is not empty.
    pub fn frame(self, message: &[u8]) -> Result<Vec<u8>, FramingError> {
        let mut framed = Vec::with_capacity(message.len() + message.len() / 4096 + 16);
        if self == Self::EndMark {
            framed.extend_from_slice(message);
            framed.extend_from_slice(END_MARK);
            return match memchr::memmem::find(&framed, END_MARK) == Some(message.len()) {
                true => Ok(framed),
                false => Err(FramingError::HoldsEndMark),
            };
        }
        for chunk in message.chunks(CHUNK_SIZE) {
            framed.extend_from_slice(format!("\n#{}\n", chunk.len()).as_bytes());
            framed.extend_from_slice(chunk);
        }
        framed.extend_from_slice(b"\n##\n");
        Ok(framed)
    }
}

/// The part of a chunked message that comes next.
#[derive(Clone, Copy, Debug)]
enum Expect {
    LineFeed,
    Hash,
    /// The first digit of a size, or the second `#` of the end.
    SizeOrEnd,
    /// More digits of this size, or the end of its line.
    Digits(u32),
    /// This many bytes of a chunk.
    Data(usize),
    LastLineFeed,
}

/// Finds the messages in bytes that arrive in pieces of any size.
#[derive(Debug)]
pub struct Deframer {
    /// It may be changed between two messages.
    pub framing: Framing,
    limit: usize,
    input: Vec<u8>,
    /// How much of `input` has been dealt with.
    taken: usize,
    message: Vec<u8>,
    expect: Expect,
}

impl Deframer {
    /// One that expects a hello, and refuses a message of more than `limit` bytes.
    pub fn new(limit: usize) -> Self {
        Self {
            framing: Framing::EndMark,
            limit,
            input: Vec::new(),
            taken: 0,
            message: Vec::new(),
            expect: Expect::LineFeed,
        }
    }

    /// Takes the bytes that have arrived.
    pub fn push(&mut self, bytes: &[u8]) {
        if self.taken >= self.input.len() / 2 {
            self.input.drain(..std::mem::take(&mut self.taken));
        }
        self.input.extend_from_slice(bytes);
    }

    /// Whether less than a largest message is waiting to be looked at.
    pub fn has_room(&self) -> bool {
        self.input.len() - self.taken <= self.limit
    }

    /// The next message, if all of it has arrived. After an error there are no more.
    pub fn next_message(&mut self) -> Result<Option<Vec<u8>>, FramingError> {
        let is_whole = match self.framing {
            Framing::EndMark => self.read_to_mark()?,
            Framing::Chunked => self.read_chunks()?,
        };
        Ok(is_whole.then(|| std::mem::take(&mut self.message)))
    }

    fn read_to_mark(&mut self) -> Result<bool, FramingError> {
        let rest = &self.input[self.taken..];
        let mark = memchr::memmem::find(rest, END_MARK);
        // The last few bytes may turn out to be the start of the mark.
        let count = mark.unwrap_or(rest.len().saturating_sub(END_MARK.len() - 1));
        self.check_fits(count)?;
        self.take(count);
        self.taken += mark.map_or(0, |_| END_MARK.len());
        Ok(mark.is_some())
    }

    fn read_chunks(&mut self) -> Result<bool, FramingError> {
        while let Some(&byte) = self.input.get(self.taken) {
            if let Expect::Data(left) = self.expect {
                let count = left.min(self.input.len() - self.taken);
                self.take(count);
                self.expect = match left - count {
                    0 => Expect::LineFeed,
                    left => Expect::Data(left),
                };
                continue;
            }
            self.taken += 1;
            let is_between_messages = self.message.is_empty();
            self.expect = match (self.expect, byte) {
                (Expect::LineFeed, b'\n') => Expect::Hash,
                // Many peers end their hello with a line break.
                (Expect::Hash, b'\n') if is_between_messages => Expect::Hash,
                (Expect::LineFeed | Expect::Hash, b'\r' | b' ') if is_between_messages => {
                    Expect::LineFeed
                }
                (Expect::Hash, b'#') => Expect::SizeOrEnd,
                (Expect::SizeOrEnd, b'#') if !is_between_messages => Expect::LastLineFeed,
                (Expect::SizeOrEnd, b'1'..=b'9') => Expect::Digits(u32::from(byte - b'0')),
                (Expect::Digits(size), b'0'..=b'9') => {
                    let tens = size.checked_mul(10);
                    let size = tens.and_then(|tens| tens.checked_add(u32::from(byte - b'0')));
                    Expect::Digits(size.ok_or(FramingError::BadChunk)?)
                }
                (Expect::Digits(size), b'\n') => {
                    self.check_fits(size as usize)?;
                    Expect::Data(size as usize)
                }
                (Expect::LastLineFeed, b'\n') => {
                    self.expect = Expect::LineFeed;
                    return Ok(true);
                }
                _ => return Err(FramingError::BadChunk),
            };
        }
        Ok(false)
    }

    fn check_fits(&self, count: usize) -> Result<(), FramingError> {
        match count <= self.limit - self.message.len() {
            true => Ok(()),
            false => Err(FramingError::TooBig(self.limit)),
        }
    }

    fn take(&mut self, count: usize) {
        let bytes = &self.input[self.taken..self.taken + count];
        self.message.extend_from_slice(bytes);
        self.taken += count;
    }
}
