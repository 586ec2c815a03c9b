//! Literals checked at compile time.
//!
//! Each leaf type carries its restrictions as a constant. `lit!` runs them in a constant whose type
//! is inferred, so it needs no YANG files and no procedural macro.

mod const_text;

use std::marker::PhantomData;

use yang_schema::__private::number::{self, DecimalFault};
use yang_schema::__private::{Names, Scalar, Syntax, forbidden_char, program_matches};
use yang_schema::{ModuleId, TypeKind};

use super::{BuiltIn, Leaf};
pub(crate) use const_text::{Message, position};

/// Makes a value of a restricted type from a literal, and checks at compile time that the model
/// allows it.
///
/// The type is inferred. Numbers and booleans are written bare; strings, addresses, enums, bits
/// and base64 in quotes. A union takes the first member that allows the literal.
///
/// ```
/// use yang_runtime::{lit, net::IpPrefix};
///
/// let default_route: IpPrefix = lit!("::/0");
/// assert_eq!(default_route.length(), 0);
/// ```
///
/// ```compile_fail
/// # use yang_runtime::{lit, net::Ipv4Prefix};
/// let too_long: Ipv4Prefix = lit!("192.0.2.0/33");
/// ```
#[macro_export]
macro_rules! lit {
    ($literal:literal) => {
        $crate::__checked!(
            Literal: Leaf,
            $crate::__private::Literal::check::<{ ::core::concat!($literal).len() / 64 + 1 }>(
                ::core::concat!($literal),
                ::core::stringify!($literal),
            )
        )
        .into_value()
    };
}

/// Evaluates a constant `$proof<T>` whose `T` is inferred.
///
/// `cargo check` and editors skip a `const` block, but they evaluate a constant in a pattern.
#[doc(hidden)]
#[macro_export]
macro_rules! __checked {
    ($proof:ident: $bound:ident, $check:expr) => {{
        struct Model<T>(T);

        impl<T: $crate::__private::$bound> Model<T> {
            #[allow(long_running_const_eval)]
            const CHECK: $crate::__private::$proof<T> = $check;
        }

        let proof @ (Model::CHECK | _) = Model::CHECK;
        proof
    }};
}

type Ranges = &'static [(i128, i128)];

/// A pattern's source, whether it is inverted, and its program.
pub struct PatternRule(pub &'static str, pub bool, pub &'static [u32]);

/// What a literal of one type must satisfy.
pub struct Rules(Kind);

/// How a literal stands in the source.
#[derive(Clone, Copy)]
enum Written {
    Bare,
    Quoted,
}

enum Kind {
    None(&'static str),
    Boolean,
    Number(u8, Ranges),
    String(Option<Syntax>, Ranges, &'static [&'static PatternRule]),
    Binary(Ranges),
    Enumeration(&'static [&'static str]),
    Bits(&'static [&'static str]),
    Union(&'static [Rules]),
}

impl Rules {
    pub const ANY_LENGTH: Ranges = &[(0, u64::MAX as i128)];
    pub const BOOLEAN: Self = Self(Kind::Boolean);
    pub const STRING: Self = Self::string(None, Self::ANY_LENGTH, &[]);

    pub const fn none(reason: &'static str) -> Self {
        Self(Kind::None(reason))
    }

    pub const fn number(fraction_digits: u8, range: Ranges) -> Self {
        Self(Kind::Number(fraction_digits, range))
    }

    pub const fn string(
        syntax: Option<Syntax>,
        length: Ranges,
        patterns: &'static [&'static PatternRule],
    ) -> Self {
        Self(Kind::String(syntax, length, patterns))
    }

    pub const fn parsed(syntax: Syntax) -> Self {
        Self::string(Some(syntax), Self::ANY_LENGTH, &[])
    }

    pub const fn binary(length: Ranges) -> Self {
        Self(Kind::Binary(length))
    }

    pub const fn enumeration(names: &'static [&'static str]) -> Self {
        Self(Kind::Enumeration(names))
    }

    pub const fn bits(names: &'static [&'static str]) -> Self {
        Self(Kind::Bits(names))
    }

    pub const fn union(members: &'static [Self]) -> Self {
        Self(Kind::Union(members))
    }

    /// The flattened member that allows `text` in quotes, if one does. This is the check of `lit!`.
    pub const fn member_for<const WORDS: usize>(&self, text: &str) -> Option<u16> {
        self.find::<WORDS>(text, Written::Quoted, &mut 0, &mut Message::new())
    }

    /// Counts in `member` the members passed over, and says in `why` what each wants.
    const fn find<const WORDS: usize>(
        &self,
        text: &str,
        written: Written,
        member: &mut u16,
        why: &mut Message,
    ) -> Option<u16> {
        if let Kind::Union(mut members) = self.0 {
            while let [first, rest @ ..] = members {
                if let Some(found) = first.find::<WORDS>(text, written, member, why) {
                    return Some(found);
                }
                members = rest;
            }
            return None;
        }
        if *member > 0 {
            why.push("; or ");
        }
        *member += 1;
        if self.allows::<WORDS>(text, written, why) {
            Some(*member - 1)
        } else {
            None
        }
    }

    const fn allows<const WORDS: usize>(
        &self,
        text: &str,
        written: Written,
        why: &mut Message,
    ) -> bool {
        let is_quoted = matches!(written, Written::Quoted);
        match self.0 {
            Kind::Boolean => {
                why.push("expected true or false");
                !is_quoted && position(&["true", "false"], text.as_bytes()).is_some()
            }
            Kind::Number(digits, range) => {
                let parsed = match number::parse_integer(text) {
                    Some(integer) if digits == 0 => Ok(integer),
                    None if digits == 0 => Err(DecimalFault::Malformed),
                    _ => number::parse_decimal(text, digits),
                };
                if matches!(parsed, Err(DecimalFault::TooPrecise)) {
                    why.push("expected at most ")
                        .number(digits as i128, 0)
                        .push(" fraction digits");
                    return false;
                }
                why.push(if digits == 0 {
                    "expected an integer in "
                } else {
                    "expected a decimal in "
                })
                .ranges(range, digits);
                why.push(if is_quoted { ", without quotes" } else { "" });
                !is_quoted && matches!(parsed, Ok(value) if number::within(range, value))
            }
            Kind::String(Some(Syntax::DateAndTime), ..) => {
                why.push("expected a date and time with its offset, such as 2024-02-29T12:00:00Z");
                is_quoted && is_portable_time(text)
            }
            Kind::String(Some(syntax), ..) if !is_quoted || !syntax.accepts(text) => {
                why.push("expected ").push(syntax.expectation());
                false
            }
            Kind::String(Some(syntax), _, []) if syntax.has_zone() && !is_portable_zone(text) => {
                why.push("expected a zone of ASCII letters and digits; use `parse` for any other");
                false
            }
            Kind::String(_, length, patterns) if is_quoted => {
                string_allows::<WORDS>(text, length, patterns, why)
            }
            Kind::String(..) => {
                why.push("expected a string in quotes");
                false
            }
            Kind::Binary(length) => {
                why.push("expected the base64 of ")
                    .ranges(length, 0)
                    .push(" bytes");
                is_quoted
                    && matches!(base64_length(text.as_bytes()), Some(bytes) if number::within(length, bytes as i128))
            }
            Kind::Enumeration(names) => {
                why.push("expected one of ").names(names);
                is_quoted && position(names, text.as_bytes()).is_some()
            }
            Kind::Bits(names) => {
                why.push("expected any of the bits ")
                    .names(names)
                    .push(", each at most once");
                is_quoted && bits_allowed(names, text.as_bytes())
            }
            Kind::None(reason) => {
                why.push(reason);
                false
            }
            Kind::Union(_) => false,
        }
    }
}

/// One Rust type stands for every revision of `date-and-time`, and their patterns differ. This is
/// what they all allow.
const fn is_portable_time(text: &str) -> bool {
    Syntax::DateAndTime.accepts(text)
        && text.as_bytes()[10] == b'T'
        && matches!(
            text.as_bytes(),
            [.., b'Z']
                | [.., b'+' | b'-', b'0', _, _, _, _]
                | [.., b'+' | b'-', b'1', b'0'..=b'3', _, _, _]
                | [.., b'+' | b'-', b'1', b'4', _, b'0', b'0']
        )
}

/// The same for the zone of an address, if it has one.
const fn is_portable_zone(address: &str) -> bool {
    let mut bytes = address.as_bytes();
    let mut in_zone = false;
    while let [byte, rest @ ..] = bytes {
        if in_zone && !byte.is_ascii_alphanumeric() {
            return false;
        }
        in_zone |= *byte == b'%';
        bytes = rest;
    }
    true
}

const fn string_allows<const WORDS: usize>(
    text: &str,
    length: Ranges,
    mut patterns: &[&PatternRule],
    why: &mut Message,
) -> bool {
    if forbidden_char(text).is_some() {
        why.push("no YANG string may hold a control character or a noncharacter");
        return false;
    }
    let mut characters = 0;
    let mut bytes = text.as_bytes();
    while let [byte, rest @ ..] = bytes {
        characters += (*byte & 0xC0 != 0x80) as i128;
        bytes = rest;
    }
    if !number::within(length, characters) {
        why.push("expected ")
            .ranges(length, 0)
            .push(" characters, found ")
            .number(characters, 0);
        return false;
    }
    while let [PatternRule(source, inverted, program), rest @ ..] = patterns {
        if program_matches::<WORDS>(program, text) == *inverted {
            why.push(if *inverted {
                "it must not match the pattern '"
            } else {
                "it must match the pattern '"
            });
            why.push(source).push("'");
            return false;
        }
        patterns = rest;
    }
    true
}

/// The first word, and what follows it.
const fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let text = text.trim_ascii_start();
    let mut length = 0;
    while length < text.len() && !text[length].is_ascii_whitespace() {
        length += 1;
    }
    text.split_at(length)
}

const fn bits_allowed(names: &[&str], mut text: &[u8]) -> bool {
    while let (word @ [_, ..], rest) = split_word(text) {
        let Some(index) = position(names, word) else {
            return false;
        };
        let mut later = rest;
        while let (other @ [_, ..], after) = split_word(later) {
            if position(&[names[index]], other).is_some() {
                return false;
            }
            later = after;
        }
        text = rest;
    }
    true
}

/// How many bytes canonical base64 stands for.
const fn base64_length(text: &[u8]) -> Option<usize> {
    let (mut digits, padding) = match text {
        [digits @ .., b'=', b'='] => (digits, 2),
        [digits @ .., b'='] => (digits, 1),
        _ => (text, 0),
    };
    let mut last = 0;
    while let [digit, rest @ ..] = digits {
        last = match *digit {
            b'A'..=b'Z' => *digit - b'A',
            b'a'..=b'z' => *digit - b'a' + 26,
            b'0'..=b'9' => *digit - b'0' + 52,
            b'+' => 62,
            b'/' => 63,
            _ => return None,
        };
        digits = rest;
    }
    let spare_bits = last & ((1 << (2 * padding)) - 1);
    if text.len().is_multiple_of(4) && spare_bits == 0 {
        Some(text.len() / 4 * 3 - padding)
    } else {
        None
    }
}

/// A literal that `T` allows.
#[derive(PartialEq)]
pub struct Literal<T> {
    text: &'static str,
    member: u16,
    ty: PhantomData<T>,
}

impl<T: Leaf> Literal<T> {
    /// `text` is the literal's value, and `source` how it is written.
    #[track_caller]
    pub const fn check<const WORDS: usize>(text: &'static str, source: &'static str) -> Self {
        let written = match source.as_bytes() {
            [b'"' | b'\'' | b'r', ..] => Written::Quoted,
            _ => Written::Bare,
        };
        let mut why = Message::new();
        why.push("the model does not allow ")
            .push(source)
            .push(": ");
        match T::RULES.find::<WORDS>(text, written, &mut 0, &mut why) {
            Some(member) => Self {
                text,
                member,
                ty: PhantomData,
            },
            None => panic!("{}", why.as_str()),
        }
    }

    pub fn into_value(self) -> T {
        let (schema, ty) = T::ty();
        let ty = schema.member_type(ty, self.member);
        let names = Names::Modules(ModuleId::default());
        let value =
            schema
                .parse_member(ty, self.text, names)
                .or_else(|fault| match &schema[ty].kind {
                    // The address matches its patterns but its canonical form does not; encoders say so.
                    TypeKind::String(string) => {
                        let (built_in, ty) = BuiltIn::Parsed(string.syntax.ok_or(fault)?).ty();
                        built_in.parse_member(ty, self.text, names)
                    }
                    _ => Err(fault),
                });
        let stored = value.ok().and_then(|value| {
            T::from_scalar(Scalar {
                value,
                member: self.member,
            })
        });
        stored.expect("a literal that passed its check at compile time is valid")
    }
}
