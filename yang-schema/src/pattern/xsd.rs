//! The syntax of XSD regular expressions (XML Schema Part 2, appendix F).

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition};

use super::{Dialect, blocks};
use crate::text::quoted;

const MAX_NESTING: usize = 50;

type Parsed<T> = Result<T, String>;

pub(super) fn parse(source: &str, dialect: Dialect) -> Parsed<Hir> {
    let mut parser = Parser {
        rest: source,
        dialect,
        depth: 0,
    };
    let hir = parser.alternation()?;
    if parser.rest.is_empty() {
        Ok(hir)
    } else {
        Err("a \")\" has no \"(\"".to_owned())
    }
}

/// The number of characters and classes, with every repeat written out.
pub(super) fn expanded_size(hir: &Hir) -> usize {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Repetition(repeat) => expanded_size(&repeat.sub)
            .saturating_mul(repeat.max.unwrap_or(repeat.min).max(1) as usize),
        kind => kind
            .subs()
            .iter()
            .map(expanded_size)
            .fold(0, usize::saturating_add)
            .max(1),
    }
}

struct Parser<'a> {
    rest: &'a str,
    dialect: Dialect,
    depth: usize,
}

enum Escape {
    Char(char),
    Class(ClassUnicode),
}

impl Parser<'_> {
    fn next(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let next = chars.next();
        self.rest = chars.as_str();
        next
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest
            .strip_prefix(token)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(format!(
                "it is nested past the limit of {MAX_NESTING} levels"
            ));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn alternation(&mut self) -> Parsed<Hir> {
        let mut branches = Vec::new();
        loop {
            let mut pieces = Vec::new();
            while !self.rest.starts_with(['|', ')'])
                && let Some(first) = self.next()
            {
                let atom = self.atom(first)?;
                pieces.push(self.quantified(atom)?);
            }
            branches.push(Hir::concat(pieces));
            if !self.eat("|") {
                return Ok(Hir::alternation(branches));
            }
        }
    }

    fn atom(&mut self, first: char) -> Parsed<Hir> {
        let class = match first {
            '(' => {
                // Not XSD, but vendors write it and it has one meaning.
                self.eat("?:");
                let group = self.nested(Self::alternation)?;
                return if self.eat(")") {
                    Ok(group)
                } else {
                    Err("a \"(\" has no \")\"".into())
                };
            }
            '^' if self.dialect == Dialect::Posix => return Ok(Hir::look(Look::Start)),
            '$' if self.dialect == Dialect::Posix => return Ok(Hir::look(Look::End)),
            '?' | '*' | '+' => return Err(format!("\"{first}\" has nothing to repeat")),
            '[' => self.class()?,
            '.' => negated(ranges(&[('\n', '\n'), ('\r', '\r')])),
            '\\' => match self.escape()? {
                Escape::Char(c) => ranges(&[(c, c)]),
                Escape::Class(class) => class,
            },
            c => return Ok(Hir::literal(c.encode_utf8(&mut [0; 4]).as_bytes())),
        };
        Ok(Hir::class(Class::Unicode(class)))
    }

    fn quantified(&mut self, atom: Hir) -> Parsed<Hir> {
        let (min, max) = if self.eat("?") {
            (0, Some(1))
        } else if self.eat("*") {
            (0, None)
        } else if self.eat("+") {
            (1, None)
        } else if matches!(self.rest.as_bytes(), [b'{', b'0'..=b'9', ..]) {
            self.counts()
                .ok_or("a repeat is {n}, {n,} or {n,m} with n up to m")?
        } else {
            return Ok(atom);
        };
        // A lazy repeat is not XSD either, and matches the same whole strings.
        self.eat("?");
        Ok(Hir::repetition(Repetition {
            min,
            max,
            greedy: true,
            sub: Box::new(atom),
        }))
    }

    fn counts(&mut self) -> Option<(u32, Option<u32>)> {
        let (counts, rest) = self.rest[1..].split_once('}')?;
        self.rest = rest;
        let (min, max) = counts.split_once(',').unwrap_or((counts, counts));
        let min = min.parse().ok()?;
        match max {
            "" => Some((min, None)),
            max => Some((min, Some(max.parse().ok().filter(|&max| max >= min)?))),
        }
    }

    /// Reads a class after its `[`.
    fn class(&mut self) -> Parsed<ClassUnicode> {
        const UNCLOSED: &str = "a \"[\" has no \"]\"";
        let negate = self.eat("^");
        let mut found: Vec<ClassUnicodeRange> = Vec::new();
        let mut subtracted = ClassUnicode::empty();
        while found.is_empty() || !self.eat("]") {
            if !found.is_empty() && self.eat("-[") {
                subtracted = self.nested(Self::class)?;
                if self.eat("]") {
                    break;
                }
                return Err("a subtraction must end its class".into());
            }
            let low = match self.class_item().ok_or(UNCLOSED)?? {
                Escape::Char(low) => low,
                Escape::Class(class) => {
                    found.extend(class.ranges());
                    continue;
                }
            };
            let is_range =
                !self.rest.starts_with("-]") && !self.rest.starts_with("-[") && self.eat("-");
            match if is_range {
                self.class_item().ok_or(UNCLOSED)??
            } else {
                Escape::Char(low)
            } {
                Escape::Char(high) if high >= low => found.push(ClassUnicodeRange::new(low, high)),
                _ => return Err(format!("the range from {low:?} has a bad end")),
            }
        }
        let class = ClassUnicode::new(found);
        let mut class = if negate { negated(class) } else { class };
        class.difference(&subtracted);
        Ok(class)
    }

    fn class_item(&mut self) -> Option<Parsed<Escape>> {
        if let Some(class) = self.posix_class() {
            return Some(Ok(Escape::Class(class)));
        }
        self.next().map(|c| {
            if c == '\\' {
                self.escape()
            } else {
                Ok(Escape::Char(c))
            }
        })
    }

    /// Reads an escape after its backslash.
    fn escape(&mut self) -> Parsed<Escape> {
        static DIGIT: LazyLock<Option<ClassUnicode>> = LazyLock::new(|| category(r"\p{Nd}"));
        static WORD: LazyLock<Option<ClassUnicode>> =
            LazyLock::new(|| category(r"[^\p{P}\p{Z}\p{C}]"));

        let letter = self.next().ok_or("it ends in a backslash")?;
        let class = match letter {
            'n' => return Ok(Escape::Char('\n')),
            'r' => return Ok(Escape::Char('\r')),
            't' => return Ok(Escape::Char('\t')),
            // Not XSD, but vendors write it and it has one meaning.
            'x' => {
                return self
                    .hexadecimal()
                    .map(Escape::Char)
                    .ok_or("\\x needs two digits".into());
            }
            's' | 'S' => Some(ranges(&[('\t', '\n'), ('\r', '\r'), (' ', ' ')])),
            'd' | 'D' => DIGIT.clone(),
            'w' | 'W' => WORD.clone(),
            'i' | 'I' => Some(ranges(NAME_START)),
            'c' | 'C' => Some(ranges(&[NAME_START, NAME_REST].concat())),
            'p' | 'P' => Some(self.property()?),
            c if c.is_ascii_alphanumeric() => None,
            // XSD lists the punctuation that may be escaped; the rest can only mean itself.
            c => return Ok(Escape::Char(c)),
        };
        let class = class.ok_or_else(|| format!("XSD has no escape \\{letter}"))?;
        Ok(Escape::Class(if letter.is_ascii_uppercase() {
            negated(class)
        } else {
            class
        }))
    }

    fn hexadecimal(&mut self) -> Option<char> {
        let high = self.next()?.to_digit(16)?;
        char::from_u32(high << 4 | self.next()?.to_digit(16)?)
    }

    /// A POSIX class such as `[:alpha:]`. XSD allows no bracket here, so it can mean nothing else.
    fn posix_class(&mut self) -> Option<ClassUnicode> {
        let name = self.rest.strip_prefix("[:")?;
        let length = name.bytes().take_while(u8::is_ascii_lowercase).count();
        let rest = name[length..].strip_prefix(":]")?;
        let name = &name[..length];
        let class = regex_syntax::ast::ClassAsciiKind::from_name(name)
            .and_then(|_| category(&format!("[[:{name}:]]")))?;
        self.rest = rest;
        Some(class)
    }

    fn property(&mut self) -> Parsed<ClassUnicode> {
        let braced = self
            .rest
            .strip_prefix('{')
            .and_then(|rest| rest.split_once('}'));
        let (name, rest) = braced.ok_or("\\p needs a name in braces")?;
        self.rest = rest;
        let class = match name.strip_prefix("Is") {
            Some(block) => blocks::find(block),
            None if name.len() <= 2 => category(&format!(r"\p{{{name}}}")),
            None => None,
        };
        class.ok_or_else(|| format!("{} is no Unicode category or block", quoted(name)))
    }
}

fn category(expression: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(expression).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        // A category of one character.
        HirKind::Literal(literal) => str::from_utf8(&literal.0)
            .ok()?
            .chars()
            .next()
            .map(|c| ranges(&[(c, c)])),
        _ => None,
    }
}

fn ranges(bounds: &[(char, char)]) -> ClassUnicode {
    ClassUnicode::new(
        bounds
            .iter()
            .map(|&(low, high)| ClassUnicodeRange::new(low, high)),
    )
}

fn negated(mut class: ClassUnicode) -> ClassUnicode {
    class.negate();
    class
}

/// `NameStartChar` of XML 1.0.
const NAME_START: &[(char, char)] = &[
    (':', ':'),
    ('A', 'Z'),
    ('_', '_'),
    ('a', 'z'),
    ('\u{C0}', '\u{D6}'),
    ('\u{D8}', '\u{F6}'),
    ('\u{F8}', '\u{2FF}'),
    ('\u{370}', '\u{37D}'),
    ('\u{37F}', '\u{1FFF}'),
    ('\u{200C}', '\u{200D}'),
    ('\u{2070}', '\u{218F}'),
    ('\u{2C00}', '\u{2FEF}'),
    ('\u{3001}', '\u{D7FF}'),
    ('\u{F900}', '\u{FDCF}'),
    ('\u{FDF0}', '\u{FFFD}'),
    ('\u{10000}', '\u{EFFFF}'),
];

/// What `NameChar` adds to it.
const NAME_REST: &[(char, char)] = &[
    ('-', '.'),
    ('0', '9'),
    ('\u{B7}', '\u{B7}'),
    ('\u{300}', '\u{36F}'),
    ('\u{203F}', '\u{2040}'),
];
