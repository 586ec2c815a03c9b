//! Reading elements, text and namespaces, one piece at a time.

use std::borrow::Cow;
use std::cell::OnceCell;

use yang_schema::__private::same_bytes;

use super::chars::{is_blank, is_xml_char, name_end, skip_spaces};
use super::{Scope, XML_NAMESPACE, markup};
use crate::error::problem::{Excess, Malformed, Standalone};
use crate::error::{Fallible, Note};
use crate::syntax::scan;

/// Gives a number to each namespace that the reader's user knows. The reader asks once for each
/// declaration, so that no namespace is compared for each element.
pub(crate) trait Namespaces {
    fn number(&self, namespace: &str) -> Option<u32>;
}

pub(crate) struct NoNamespaces;

impl Namespaces for NoNamespaces {
    fn number(&self, _: &str) -> Option<u32> {
        None
    }
}

/// A place in a document.
pub(crate) struct Cursor<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
    pub(super) namespaces: &'a dyn Namespaces,
    /// The declarations in scope, outermost first, after the two that XML makes itself.
    pub(super) bindings: Vec<Binding<'a>>,
}

/// How many bindings every document has: no default namespace, and the prefix `xml`.
pub(super) const BUILT_IN_BINDINGS: usize = 2;

/// The declaration of a namespace.
pub(crate) struct Binding<'a> {
    /// Empty for the default namespace.
    pub(super) prefix: &'a str,
    pub namespace: Cow<'a, str>,
    /// What [`Namespaces`] calls it.
    pub number: Option<u32>,
    /// This binding and those before it, for content that is kept.
    pub(super) kept: OnceCell<Scope>,
}

/// The start of an element.
#[derive(Clone, Copy)]
pub(crate) struct Tag<'a> {
    /// Without its prefix.
    pub name: &'a str,
    /// As written.
    pub(super) qualified: &'a str,
    pub offset: usize,
    /// The number of its namespace.
    pub number: Option<u32>,
    /// The position of its own namespace among the bindings.
    pub(super) binding: u16,
    /// The position of the default namespace inside it.
    pub(super) default: u16,
    /// How many bindings are in scope inside it.
    pub(super) scope: u16,
    pub(super) form: Form,
    /// Whether it has attributes that declare no namespace.
    pub(super) has_attributes: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// `<a>`
    Open,
    /// `<a/>`
    Empty,
    Document,
    Content,
}

impl Tag<'_> {
    /// Stands for what is around the top-level elements of a document, where no text may be.
    pub const DOCUMENT: Self = Self {
        name: "",
        qualified: "",
        offset: 0,
        number: None,
        binding: 0,
        default: 0,
        scope: BUILT_IN_BINDINGS as u16,
        form: Form::Document,
        has_attributes: false,
    };

    /// Stands for an element of which the input is the content.
    pub const CONTENT: Self = Self {
        form: Form::Content,
        ..Self::DOCUMENT
    };

    #[inline]
    pub fn has_attributes(&self) -> bool {
        self.has_attributes
    }

    #[inline]
    pub fn is_element(&self) -> bool {
        matches!(self.form, Form::Open | Form::Empty)
    }
}

pub(crate) enum Piece<'a> {
    Element(Tag<'a>),
    Text(Cow<'a, str>),
    Comment(Cow<'a, str>),
    Instruction(Cow<'a, str>),
    End,
}

impl<'a> Cursor<'a> {
    /// A cursor past the XML declaration of `text`, if it has one.
    pub fn new(text: &'a str, namespaces: &'a dyn Namespaces) -> Fallible<Self> {
        let offset = markup::declaration(text)?.map_or(0, |declaration| declaration.end);
        Ok(Self::at(text, offset, namespaces))
    }

    /// A cursor at `offset`, where nothing has been declared.
    pub(super) fn at(text: &'a str, offset: usize, namespaces: &'a dyn Namespaces) -> Self {
        let binding = |prefix, namespace: &'a str| Binding {
            prefix,
            namespace: namespace.into(),
            number: None,
            kept: OnceCell::from(Scope::default()),
        };
        // Most documents then never need more room.
        let mut bindings = Vec::with_capacity(8);
        bindings.extend([binding("", ""), binding("xml", XML_NAMESPACE)]);
        Self {
            text,
            at: offset,
            namespaces,
            bindings,
        }
    }

    #[inline]
    pub fn offset(&self) -> usize {
        self.at
    }

    /// Goes back to an earlier `offset`. The element that it is in must not have been left for
    /// its parent's next piece since, as that ends the scope of its declarations.
    #[inline]
    pub fn rewind(&mut self, offset: usize) {
        self.at = offset;
    }

    /// The namespace of an element that is open or has just ended. It is empty if there is none.
    pub fn namespace(&self, tag: &Tag<'_>) -> &str {
        &self.bindings[usize::from(tag.binding)].namespace
    }

    /// What `prefix` means inside an element that is open or has just ended.
    #[inline]
    pub fn lookup(&self, tag: &Tag<'_>, prefix: Option<&str>) -> Option<&Binding<'a>> {
        match prefix {
            None => self.bindings.get(usize::from(tag.default)),
            Some(prefix) => Some(&self.bindings[self.position_of(tag, prefix)?]),
        }
    }

    pub(super) fn position_of(&self, tag: &Tag<'_>, prefix: &str) -> Option<usize> {
        let mut in_scope = self.bindings.iter().take(tag.scope.into());
        in_scope.rposition(|binding| binding.prefix == prefix && !prefix.is_empty())
    }

    /// The next piece of the content of `parent`. After `End`, do not ask again.
    #[inline]
    pub fn next(&mut self, parent: &Tag<'a>) -> Fallible<Piece<'a>> {
        if parent.form == Form::Empty || self.take_end(parent) {
            return Ok(Piece::End);
        }
        self.next_inside(parent)
    }

    #[inline(never)]
    fn next_inside(&mut self, parent: &Tag<'a>) -> Fallible<Piece<'a>> {
        match self.rest() {
            [b'<', b'/', ..] => self.end_tag(parent).map(|()| Piece::End),
            [b'<', b'!' | b'?', ..] => self.other_markup(parent),
            [b'<', ..] => self.start_tag(parent).map(Piece::Element),
            [] if parent.is_element() => {
                let name = parent.name.to_owned();
                Err(Malformed::XmlUnclosedElement { name }.at(self.at))
            }
            [] => Ok(Piece::End),
            _ if parent.form == Form::Document => self.blanks_between_elements(),
            _ => self.character_data().map(Piece::Text),
        }
    }

    #[inline]
    pub(super) fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.at..).unwrap_or(&[])
    }

    fn blanks_between_elements(&mut self) -> Fallible<Piece<'a>> {
        let start = self.at;
        self.at = skip_spaces(self.text, start);
        if self.at == start {
            return Err(Malformed::XmlText.at(start));
        }
        Ok(Piece::Text(self.text[start..self.at].into()))
    }

    /// Takes the text up to the first byte that may not stand for itself.
    #[inline(always)]
    fn take_literal_text(&mut self) -> &'a str {
        let start = self.at;
        // U+FFFE and U+FFFF, which XML lacks, start with 0xEF.
        self.at = scan::find(self.text.as_bytes(), start, b' ', [b'<', b'&', b']', 0xEF]);
        &self.text[start..self.at]
    }

    /// Reads a run of text that stands for itself, or one reference, or one line end.
    fn character_data(&mut self) -> Fallible<Cow<'a, str>> {
        let start = self.at;
        loop {
            self.take_literal_text();
            let is_first = self.at == start;
            match self.text[self.at..].chars().next() {
                Some('&') if is_first => {
                    let (found, end) = markup::reference(self.text, start)?;
                    self.at = end;
                    return Ok(found.to_string().into());
                }
                Some('\r') if is_first => {
                    self.at += if self.rest().starts_with(b"\r\n") {
                        2
                    } else {
                        1
                    };
                    return Ok("\n".into());
                }
                None | Some('<' | '&' | '\r') => return Ok(self.text[start..self.at].into()),
                Some(_) if self.rest().starts_with(b"]]>") => {
                    return Err(Malformed::XmlCdataEnd.at(self.at));
                }
                Some(found) if is_xml_char(found) => self.at += found.len_utf8(),
                Some(found) => return Err(Malformed::XmlCharacter { found }.at(self.at)),
            }
        }
    }

    /// Reads what starts with `<!` or `<?`.
    #[cold]
    fn other_markup(&mut self, parent: &Tag<'a>) -> Fallible<Piece<'a>> {
        let start = self.at;
        let rest = self.rest();
        let (piece, (inside, end)): (fn(_) -> _, _) = if rest.starts_with(b"<?") {
            (Piece::Instruction, markup::instruction(self.text, start)?)
        } else if rest.starts_with(b"<!--") {
            (Piece::Comment, markup::comment(self.text, start)?)
        } else if rest.starts_with(b"<!DOCTYPE") {
            return Err(Malformed::XmlDoctype.at(start));
        } else if !rest.starts_with(b"<![CDATA[") {
            return Err(Malformed::XmlBareLessThan.at(start));
        } else if parent.form == Form::Document {
            return Err(Malformed::XmlText.at(start));
        } else {
            (Piece::Text, markup::cdata(self.text, start)?)
        };
        self.at = end;
        Ok(piece(inside))
    }

    /// Takes the end of `parent`, if that is next and has no blank space in it.
    #[inline(always)]
    pub fn take_end(&mut self, parent: &Tag<'a>) -> bool {
        let name = parent.qualified.as_bytes();
        let length = name.len() + 3;
        let is_there = parent.form == Form::Open
            && matches!(self.rest().get(..length), Some([b'<', b'/', inside @ .., b'>']) if same_bytes(inside, name));
        if is_there {
            self.at += length;
        }
        is_there
    }

    #[cold]
    fn end_tag(&mut self, parent: &Tag<'a>) -> Fallible<()> {
        let offset = self.at;
        let Some((inside, _)) = self.text[offset + 2..].split_once('>') else {
            return Err(Malformed::XmlUnclosed { what: "tag" }.at(offset));
        };
        let found = inside.trim_end_matches([' ', '\t', '\n', '\r']).to_owned();
        if !parent.is_element() {
            return Err(Malformed::XmlEndWithoutStart { found }.at(offset));
        }
        if found != parent.qualified {
            let expected = parent.qualified.to_owned();
            return Err(Malformed::XmlWrongEnd { expected, found }.at(offset));
        }
        self.at += inside.len() + 3;
        Ok(())
    }

    /// Takes the next element of `parent` if it starts as `<name>`, and `recognise` knows that name
    /// in the namespace with that number. After `None` the caller must rewind.
    #[inline]
    pub fn take_start<T>(
        &mut self,
        parent: &Tag<'a>,
        recognise: impl FnOnce(u32, &[u8]) -> Option<T>,
    ) -> Option<(Tag<'a>, T)> {
        let is_in_default = parent.form == Form::Open && parent.binding == parent.default;
        let number = parent.number.filter(|_| is_in_default)?;
        let bytes = self.text.as_bytes();
        let offset = skip_spaces(self.text, self.at);
        let [b'<', first] = *bytes.get(offset..)?.first_chunk()? else {
            return None;
        };
        if first == b'/' {
            return None;
        }
        let end = scan::find(bytes, offset + 1, 0, *b">");
        let known = recognise(
            number,
            bytes.get(offset + 1..end).filter(|_| end < bytes.len())?,
        )?;
        self.at = end + 1;
        let name = self.text.get(offset + 1..end)?;
        let tag = Tag {
            name,
            qualified: name,
            offset,
            has_attributes: false,
            ..*parent
        };
        Some((tag, known))
    }

    /// Takes the rest of an element if that is text with no markup, line break or odd character.
    /// After `None` the caller must rewind.
    #[inline]
    pub fn take_text(&mut self, tag: &Tag<'a>) -> Option<&'a str> {
        let text = self.take_literal_text();
        self.take_end(tag).then_some(text)
    }

    /// The same for a caller that takes only plain ASCII, and so checks the characters itself.
    #[inline(always)]
    pub fn take_unchecked_text(&mut self, tag: &Tag<'a>) -> Option<&'a [u8]> {
        let bytes = self.text.as_bytes();
        let start = self.at;
        self.at = scan::find(bytes, start, 0, *b"<");
        let text = bytes.get(start..self.at)?;
        self.take_end(tag).then_some(text)
    }

    /// All the text of an element, or `None` if it has elements in it. `depth` is for those.
    #[inline]
    pub fn text(&mut self, tag: &Tag<'a>, depth: usize) -> Fallible<Option<Cow<'a, str>>> {
        let mut all = Cow::Borrowed("");
        loop {
            match self.next(tag)? {
                Piece::End => return Ok(Some(all)),
                Piece::Text(text) if all.is_empty() => all = text,
                Piece::Text(text) => all.to_mut().push_str(&text),
                Piece::Comment(_) | Piece::Instruction(_) => {}
                Piece::Element(inner) => {
                    self.skip(&inner, depth)?;
                    self.skip(tag, depth)?;
                    return Ok(None);
                }
            }
        }
    }

    /// Passes over the rest of an element.
    pub fn skip(&mut self, tag: &Tag<'a>, depth: usize) -> Fallible<()> {
        loop {
            match self.next(tag)? {
                Piece::End => return Ok(()),
                Piece::Element(inner) if depth == 0 => return Err(Excess::Depth.at(inner.offset)),
                Piece::Element(inner) => self.skip(&inner, depth - 1)?,
                _ => {}
            }
        }
    }

    /// The next element in `parent`, which may hold no text but blanks.
    pub fn next_element(&mut self, parent: &Tag<'a>) -> Fallible<Option<Tag<'a>>> {
        loop {
            match self.next(parent)? {
                Piece::End => return Ok(None),
                Piece::Element(tag) => return Ok(Some(tag)),
                Piece::Text(text) if !is_blank(&text) => return Err(Malformed::XmlText.at(self.at)),
                _ => {}
            }
        }
    }

    /// Reads a name that may have a prefix, and gives the name without that too.
    #[inline]
    pub(super) fn qualified_name(&mut self) -> Fallible<(&'a str, &'a str)> {
        let start = self.at;
        let mut local = start;
        self.at = name_end(self.text, start);
        if self.at > start && self.rest().starts_with(b":") {
            local = self.at + 1;
            self.at = name_end(self.text, local);
        }
        let ends_well = matches!(
            self.rest(),
            [] | [b' ' | b'\t' | b'\n' | b'\r' | b'>' | b'/' | b'=', ..]
        );
        if self.at == local || !ends_well {
            return Err(self.bad_name(start));
        }
        Ok((&self.text[start..self.at], &self.text[local..self.at]))
    }

    #[cold]
    fn bad_name(&self, start: usize) -> Box<Note> {
        let rest = &self.text[start..];
        let written = rest
            .split([' ', '\t', '\n', '\r', '>', '/', '=', '<'])
            .next()
            .unwrap_or("");
        let follows_less_than = self.text[..start].ends_with('<');
        match rest.chars().next() {
            None => Malformed::XmlUnclosed { what: "tag" }.at(start),
            Some(_) if follows_less_than && name_end(written, 0) == 0 && written.is_ascii() => {
                Malformed::XmlBareLessThan.at(start - 1)
            }
            Some(found) if written.is_empty() => Malformed::Unexpected {
                expected: "a name",
                found,
            }
            .at(start),
            Some(_) => Malformed::XmlName {
                written: written.to_owned(),
            }
            .at(start),
        }
    }
}
