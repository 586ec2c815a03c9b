//! The lexical rules of YANG (RFC 7950 6.1 to 6.3).

use memchr::memchr;
use yang_schema::__private::{is_identifier, quoted, split_prefix};

use super::grammar;
use super::statement::{Parsed, SyntaxError};

const TAB_WIDTH: usize = 8;

pub fn parse(text: &str) -> Result<Parsed, SyntaxError> {
    let mut parser = Parser::new(text);
    let mut argument = String::new();
    while parser.advance(&mut argument)?.is_some() {}
    parser.parsed.finish()
}

/// Reads no further than the module's `namespace`.
pub fn namespace_of(text: &str) -> Option<String> {
    let mut parser = Parser::new(text);
    let mut argument = String::new();
    loop {
        match parser.advance(&mut argument).ok()?? {
            "namespace" => return Some(argument),
            "submodule" => return None,
            _ => {}
        }
    }
}

/// What an unquoted string is. A quote ends a keyword, but is part of an argument.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Word {
    Keyword,
    Argument,
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    parsed: Parsed,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            text,
            at: 0,
            parsed: Parsed::default(),
        }
    }

    /// Reads the start of a statement or a `}`, and returns the keyword or the brace.
    fn advance(&mut self, argument: &mut String) -> Result<Option<&'a str>, SyntaxError> {
        match self.skip_blanks()? {
            None => Ok(None),
            Some(b'}') if self.parsed.close() => {
                self.at += 1;
                Ok(Some("}"))
            }
            Some(b'}') => Err((self.at, "this \"}\" closes nothing".to_owned())),
            Some(_) => {
                argument.clear();
                self.statement(argument).map(Some)
            }
        }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn unexpected(&self, expected: &str) -> SyntaxError {
        let found = self.text[self.at..].split_ascii_whitespace().next();
        (
            self.at,
            format!(
                "expected {expected}, found {}",
                found.map_or("the end".into(), quoted)
            ),
        )
    }

    /// Skips blank space and comments, and peeks at the byte after them.
    fn skip_blanks(&mut self) -> Result<Option<u8>, SyntaxError> {
        loop {
            let mut bytes = self.rest();
            // Indentation is much of a module, so it is passed four bytes at a time.
            while let [b'\n' | b' ', b' ', b' ', b' ', rest @ ..] = bytes {
                bytes = rest;
            }
            let bytes = bytes.trim_ascii_start();
            self.at = self.text.len() - bytes.len();
            if bytes.first() != Some(&b'/') {
                return Ok(bytes.first().copied());
            }
            let rest = &self.text[self.at..];
            let (comment, length) = match rest.as_bytes() {
                [b'/', b'/', ..] => rest
                    .find('\n')
                    .map_or((rest, rest.len()), |end| (&rest[..end], end)),
                [b'/', b'*', ..] => {
                    let end = rest[2..].find("*/");
                    let end =
                        end.ok_or_else(|| (self.at, "this comment is never closed".to_owned()))?;
                    (&rest[..end + 2], end + 4)
                }
                _ => return Ok(Some(b'/')),
            };
            if comment.contains("Copyright") {
                self.parsed.notices.push(comment[2..].into());
            }
            self.at += length;
        }
    }

    /// Reads up to and including the `;` or `{`, and returns the keyword.
    fn statement(&mut self, argument: &mut String) -> Result<&'a str, SyntaxError> {
        let start = self.at;
        let keyword = self.unquoted(Word::Keyword);
        let (prefix, name) = split_prefix(keyword);
        if !prefix.is_none_or(is_identifier) || !is_identifier(name) {
            self.at = start;
            return Err(self.unexpected("a keyword"));
        }
        self.parsed.open(grammar::keyword(keyword), start)?;
        if !matches!(self.skip_blanks()?, Some(b';' | b'{' | b'}') | None) {
            let start = self.at;
            let end = self.argument(argument)?;
            self.parsed.set_argument(argument, start..end);
        }
        match self.skip_blanks()? {
            Some(b'{') => {}
            Some(b';') => _ = self.parsed.close(),
            _ => return Err(self.unexpected("\";\" or \"{\"")),
        }
        self.at += 1;
        Ok(keyword)
    }

    fn unquoted(&mut self, word: Word) -> &'a str {
        let start = self.at;
        loop {
            // Letters and hyphens are most of any word, and none of them can end it.
            let is_ordinary = |byte: &&u8| matches!(byte, b'a'..=b'z' | b'-');
            self.at += self.rest().iter().take_while(is_ordinary).count();
            match self.rest() {
                [] | [b' ' | b'\t' | b'\r' | b'\n' | b';' | b'{' | b'}', ..] => break,
                // The `//` of a URI without quotes starts no comment.
                [b':', b'/', b'/', ..] => self.at += 2,
                [b'/', b'/' | b'*', ..] => break,
                [b'"' | b'\'', ..] if word == Word::Keyword => break,
                [b'"' | b'\'', ..] => self.parsed.stray_quotes.push(self.at),
                _ => {}
            }
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    /// Reads an argument, joining its parts, and returns where it ends.
    fn argument(&mut self, out: &mut String) -> Result<usize, SyntaxError> {
        if !matches!(self.rest(), [b'"' | b'\'', ..]) {
            out.push_str(self.unquoted(Word::Argument));
            return Ok(self.at);
        }
        loop {
            match self.skip_blanks()? {
                Some(b'"') => self.double_quoted(out)?,
                Some(b'\'') => {
                    let (inside, _) = self.text[self.at + 1..]
                        .split_once('\'')
                        .ok_or_else(|| self.unclosed())?;
                    out.push_str(inside);
                    self.at += inside.len() + 2;
                }
                _ => return Err(self.unexpected("a quoted string after \"+\"")),
            }
            let end = self.at;
            if self.skip_blanks()? != Some(b'+') {
                return Ok(end);
            }
            self.at += 1;
        }
    }

    fn unclosed(&self) -> SyntaxError {
        (self.at, "this string is never closed".to_owned())
    }

    fn double_quoted(&mut self, out: &mut String) -> Result<(), SyntaxError> {
        let start = self.at + 1;
        let mut end = start;
        loop {
            end += memchr(b'"', &self.text.as_bytes()[end..]).ok_or_else(|| self.unclosed())?;
            let inside = &self.text[start..end];
            if (inside.len() - inside.trim_end_matches('\\').len()).is_multiple_of(2) {
                break;
            }
            end += 1;
        }
        self.at = end + 1;

        let has_escapes = memchr(b'\\', &self.text.as_bytes()[start..end]).is_some();
        let mut indent = None;
        let mut line_end = start;
        while line_end < end {
            let rest = &self.text[line_end..end];
            let whole_line = memchr(b'\n', rest.as_bytes()).map_or(rest, |at| &rest[..=at]);
            line_end += whole_line.len();
            let line = match indent {
                Some(indent) => unindent(whole_line, indent, out),
                None => whole_line,
            };
            let offset = line_end - line.len();
            let ended = line.strip_suffix('\n');
            let line = ended.map_or(line, |line| line.trim_end_matches([' ', '\t']));
            if has_escapes {
                self.unescape(line, offset, out);
            } else {
                out.push_str(line);
            }
            if ended.is_none() {
                break;
            }
            out.push('\n');
            indent.get_or_insert_with(|| {
                let before = self.text[..start].rsplit('\n').next().unwrap_or("");
                before
                    .chars()
                    .map(|c| if c == '\t' { TAB_WIDTH } else { 1 })
                    .sum()
            });
        }
        Ok(())
    }

    fn unescape(&mut self, line: &str, offset: usize, out: &mut String) {
        let mut rest = line;
        while let Some((before, after)) = rest.split_once('\\') {
            out.push_str(before);
            let (c, length) = match after.as_bytes().first() {
                Some(b'n') => ('\n', 1),
                Some(b't') => ('\t', 1),
                Some(b'"') => ('"', 1),
                Some(b'\\') => ('\\', 1),
                _ => {
                    self.parsed
                        .stray_backslashes
                        .push(offset + line.len() - after.len() - 1);
                    ('\\', 0)
                }
            };
            out.push(c);
            rest = &after[length..];
        }
        out.push_str(rest);
    }
}

/// Strips `indent` columns. What is left of a tab that reaches past them goes to `out`.
fn unindent<'a>(line: &'a str, indent: usize, out: &mut String) -> &'a str {
    let mut columns = 0;
    let mut bytes = 0;
    while columns < indent {
        match line.as_bytes().get(bytes) {
            Some(b' ') => columns += 1,
            Some(b'\t') => columns += TAB_WIDTH,
            _ => break,
        }
        bytes += 1;
    }
    if columns > indent && line.trim_start_matches([' ', '\t']) != "\n" {
        out.extend(std::iter::repeat_n(' ', columns - indent));
    }
    &line[bytes..]
}
