//! One datagram (RFC 7252 3), with the options that CORECONF needs.

use std::fmt;

pub use coap_lite::MessageType as Kind;
use coap_lite::Packet;

const URI_HOST: u16 = 3;
const ETAG: u16 = 4;
const OBSERVE: u16 = 6;
const URI_PORT: u16 = 7;
const URI_PATH: u16 = 11;
const CONTENT_FORMAT: u16 = 12;
const URI_QUERY: u16 = 15;
const ACCEPT: u16 = 17;
const BLOCK2: u16 = 23;
const BLOCK1: u16 = 27;
const SIZE2: u16 = 28;
const SIZE1: u16 = 60;
const ECHO: u16 = 252;
const REQUEST_TAG: u16 = 292;

const PAYLOAD_MARKER: u8 = 0xFF;

/// A method or a response code. It displays as `2.05`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Code(pub u8);

impl Code {
    pub const EMPTY: Self = Self(0);
    pub const GET: Self = Self(1);
    pub const POST: Self = Self(2);
    pub const PUT: Self = Self(3);
    pub const DELETE: Self = Self(4);
    pub const FETCH: Self = Self(5);
    pub const IPATCH: Self = Self(7);
    pub const CREATED: Self = Self::of(2, 1);
    pub const DELETED: Self = Self::of(2, 2);
    pub const CHANGED: Self = Self::of(2, 4);
    pub const CONTENT: Self = Self::of(2, 5);
    pub const CONTINUE: Self = Self::of(2, 31);
    pub const BAD_REQUEST: Self = Self::of(4, 0);
    pub const UNAUTHORIZED: Self = Self::of(4, 1);
    pub const BAD_OPTION: Self = Self::of(4, 2);
    pub const FORBIDDEN: Self = Self::of(4, 3);
    pub const NOT_FOUND: Self = Self::of(4, 4);
    pub const METHOD_NOT_ALLOWED: Self = Self::of(4, 5);
    pub const NOT_ACCEPTABLE: Self = Self::of(4, 6);
    pub const INCOMPLETE: Self = Self::of(4, 8);
    pub const CONFLICT: Self = Self::of(4, 9);
    pub const TOO_LARGE: Self = Self::of(4, 13);
    pub const UNSUPPORTED_FORMAT: Self = Self::of(4, 15);
    pub const INTERNAL_ERROR: Self = Self::of(5, 0);
    pub const NOT_IMPLEMENTED: Self = Self::of(5, 1);
    pub const BAD_GATEWAY: Self = Self::of(5, 2);
    pub const UNAVAILABLE: Self = Self::of(5, 3);
    pub const GATEWAY_TIMEOUT: Self = Self::of(5, 4);
    pub const NO_PROXYING: Self = Self::of(5, 5);

    const fn of(class: u8, detail: u8) -> Self {
        Self(class << 5 | detail)
    }

    pub fn is_method(self) -> bool {
        self.0 >> 5 == 0 && self != Self::EMPTY
    }

    pub fn is_response(self) -> bool {
        matches!(self.0 >> 5, 2..=5)
    }

    pub fn is_success(self) -> bool {
        self.0 >> 5 == 2
    }

    /// Whether it is a method that changes nothing.
    pub fn is_safe(self) -> bool {
        matches!(self, Self::GET | Self::FETCH)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:02}", self.0 >> 5, self.0 & 31)
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The value of a Block1 or Block2 option (RFC 7959 2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// Where it starts in the body. It is a multiple of `size`.
    pub offset: usize,
    /// A power of two from `SMALLEST` to `LARGEST`.
    pub size: usize,
    pub has_more: bool,
}

impl Block {
    pub const SMALLEST: usize = 16;
    pub const LARGEST: usize = 1024;
    /// How many blocks a body can have, as their numbers have 20 bits.
    pub const MOST: usize = 1 << 20;

    /// The block at `offset` of `body`, and its bytes.
    pub fn of(body: &[u8], offset: usize, size: usize) -> (Self, &[u8]) {
        let rest = body.get(offset..).unwrap_or_default();
        let block = Self {
            offset,
            size,
            has_more: rest.len() > size,
        };
        (block, &rest[..size.min(rest.len())])
    }

    /// Whether `payload` has the length that it says.
    pub fn fits(self, payload: &[u8]) -> bool {
        !self.has_more || payload.len() == self.size
    }

    fn read(value: &[u8]) -> Option<Self> {
        let value = number(value, 3)? as usize;
        let size = Some(Self::SMALLEST << (value & 7)).filter(|&size| size <= Self::LARGEST)?;
        Some(Self {
            offset: (value >> 4) * size,
            size,
            has_more: value & 8 != 0,
        })
    }

    fn value(self) -> u32 {
        let number = (self.offset / self.size) as u32;
        number << 4 | u32::from(self.has_more) << 3 | (self.size / Self::SMALLEST).ilog2()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub host: Option<String>,
    pub path: Vec<String>,
    pub query: Vec<String>,
    pub content_format: Option<u16>,
    pub accept: Option<u16>,
    pub observe: Option<u32>,
    pub etag: Option<Vec<u8>>,
    pub block1: Option<Block>,
    pub block2: Option<Block>,
    pub size1: Option<u32>,
    pub size2: Option<u32>,
    pub echo: Option<Vec<u8>>,
    pub request_tags: Vec<Vec<u8>>,
    /// The first option that must be understood, and is unknown, malformed or wrongly repeated.
    pub not_understood: Option<u16>,
}

impl Options {
    /// `None` if the option is not understood (RFC 7252 5.4).
    fn read(&mut self, option: u16, value: &[u8]) -> Option<()> {
        fn once<T>(place: &mut Option<T>, value: T) -> Option<()> {
            place.is_none().then(|| *place = Some(value))
        }
        let bytes = |least, most| {
            (least..=most)
                .contains(&value.len())
                .then(|| value.to_vec())
        };
        let text = || String::from_utf8(bytes(0, 255)?).ok();
        match option {
            URI_HOST => once(&mut self.host, text()?),
            URI_PORT => number(value, 2).map(drop),
            URI_PATH => text().map(|segment| self.path.push(segment)),
            URI_QUERY => text().map(|parameter| self.query.push(parameter)),
            CONTENT_FORMAT => once(&mut self.content_format, number(value, 2)? as u16),
            ACCEPT => once(&mut self.accept, number(value, 2)? as u16),
            OBSERVE => once(&mut self.observe, number(value, 3)?),
            ETAG => once(&mut self.etag, bytes(1, 8)?),
            BLOCK1 => once(&mut self.block1, Block::read(value)?),
            BLOCK2 => once(&mut self.block2, Block::read(value)?),
            SIZE1 => once(&mut self.size1, number(value, 4)?),
            SIZE2 => once(&mut self.size2, number(value, 4)?),
            ECHO => once(&mut self.echo, bytes(1, 40)?),
            REQUEST_TAG => bytes(0, 8).map(|tag| self.request_tags.push(tag)),
            _ => None,
        }
    }

    fn write(&self, packet: &mut Packet) {
        let mut add = |option: u16, value: &[u8]| packet.add_option(option.into(), value.to_vec());
        let texts = [
            (URI_HOST, self.host.as_slice()),
            (URI_PATH, &self.path),
            (URI_QUERY, &self.query),
        ];
        for (option, values) in texts {
            values.iter().for_each(|it| add(option, it.as_bytes()));
        }
        let opaque = [
            (ETAG, self.etag.as_slice()),
            (ECHO, self.echo.as_slice()),
            (REQUEST_TAG, &self.request_tags),
        ];
        for (option, values) in opaque {
            values.iter().for_each(|it| add(option, it));
        }
        let numbers = [
            (CONTENT_FORMAT, self.content_format.map(u32::from)),
            (ACCEPT, self.accept.map(u32::from)),
            (OBSERVE, self.observe),
            (BLOCK1, self.block1.map(Block::value)),
            (BLOCK2, self.block2.map(Block::value)),
            (SIZE1, self.size1),
            (SIZE2, self.size2),
        ];
        for (option, value) in numbers {
            if let Some(value) = value {
                add(
                    option,
                    &value.to_be_bytes()[value.leading_zeros() as usize / 8..],
                );
            }
        }
    }
}

fn number(value: &[u8], most_bytes: usize) -> Option<u32> {
    let add = |number: u32, byte: &u8| number << 8 | u32::from(*byte);
    (value.len() <= most_bytes).then(|| value.iter().fold(0, add))
}

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub kind: Kind,
    pub id: u16,
    /// At most eight bytes.
    pub token: Vec<u8>,
    pub code: Code,
    pub options: Options,
    pub payload: Vec<u8>,
}

impl Message {
    /// A confirmable one with no id yet.
    pub fn new(code: Code, token: &[u8]) -> Self {
        Self {
            kind: Kind::Confirmable,
            id: 0,
            token: token.to_vec(),
            code,
            options: Options::default(),
            payload: Vec::new(),
        }
    }

    pub fn empty(kind: Kind, id: u16) -> Self {
        Self {
            kind,
            id,
            ..Self::new(Code::EMPTY, &[])
        }
    }

    /// `None` if the datagram is no message of version 1.
    pub fn parse(datagram: &[u8]) -> Option<Self> {
        let packet = Packet::from_bytes(datagram).ok()?;
        let code = Code(*datagram.get(1)?);
        // coap-lite lets these format errors pass. A marker with no payload shows in the length, as
        // there is only one way to write the rest.
        let has_lone_marker = packet.payload.is_empty()
            && datagram.last() == Some(&PAYLOAD_MARKER)
            && packet.to_bytes_unlimited().ok()?.len() != datagram.len();
        if packet.header.get_version() != 1
            || has_lone_marker
            || (code == Code::EMPTY && datagram.len() > 4)
        {
            return None;
        }
        let mut options = Options::default();
        for (&option, values) in packet.options() {
            for value in values {
                let is_critical = option % 2 == 1;
                if options.read(option, value).is_none() && is_critical {
                    options.not_understood.get_or_insert(option);
                }
            }
        }
        Some(Self {
            kind: packet.header.get_type(),
            id: packet.header.message_id,
            token: packet.get_token().to_vec(),
            code,
            options,
            payload: packet.payload,
        })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut packet = Packet::new();
        packet.header.set_type(self.kind);
        packet.header.message_id = self.id;
        packet.header.code = self.code.0.into();
        packet.set_token(self.token.clone());
        self.options.write(&mut packet);
        packet.payload.clone_from(&self.payload);
        // It fails only for a packet that is over a limit.
        packet.to_bytes_unlimited().unwrap_or_default()
    }
}
