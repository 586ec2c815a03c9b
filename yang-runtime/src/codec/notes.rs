//! Problems met while reading or writing.
//!
//! No path is built until there is a problem. A note starts with its schema node alone, and each
//! list entry that it was inside adds its keys on the way out.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use yang_schema::__private::shortened;
use yang_schema::{InstanceIdentifier, NodeId, Schema, Selector};

use crate::error::{Diagnostic, Error, ErrorKind, Location, Position};

/// How many problems of one kind at one node are shown before the rest are only counted.
const SHOWN: usize = 3;

/// The result of one step of a codec. An error ends the run.
pub(crate) type Step<T> = Result<T, Box<Note>>;

pub(crate) struct Note {
    pub diagnostic: Diagnostic,
    pub kind: ErrorKind,
    pub node: Option<NodeId>,
    pub offset: Option<usize>,
    pub selectors: Vec<(NodeId, Selector)>,
    pub io: Option<std::io::Error>,
}

impl Note {
    #[cold]
    pub fn new(kind: ErrorKind, tag: &'static str, message: impl Into<String>) -> Box<Self> {
        let diagnostic = Diagnostic::new(tag, message);
        Box::new(Self {
            diagnostic,
            kind,
            node: None,
            offset: None,
            selectors: Vec::new(),
            io: None,
        })
    }

    #[cold]
    pub fn data(tag: &'static str, node: NodeId, message: impl Into<String>) -> Box<Self> {
        Self::new(ErrorKind::Data, tag, message).within(node)
    }

    #[cold]
    pub fn syntax(offset: usize, message: impl Into<String>) -> Box<Self> {
        Self::new(ErrorKind::Syntax, "malformed-message", message).at(offset)
    }

    #[cold]
    pub fn too_deep(offset: usize) -> Box<Self> {
        Self::new(
            ErrorKind::Limit,
            "too-big",
            "the document is nested past the depth limit",
        )
        .at(offset)
    }

    /// Names the node, unless a deeper one is already named.
    pub fn within(mut self: Box<Self>, node: NodeId) -> Box<Self> {
        self.node.get_or_insert(node);
        self
    }

    /// Adds an item of `error-info` (RFC 6241, appendix A).
    pub fn about(mut self: Box<Self>, item: &str, name: &str) -> Box<Self> {
        self.diagnostic
            .info
            .push((item.to_owned(), Location::text(shortened(name, 200))));
        self
    }

    pub fn at(mut self: Box<Self>, offset: usize) -> Box<Self> {
        self.offset = Some(offset);
        self
    }
}

impl From<std::io::Error> for Box<Note> {
    fn from(error: std::io::Error) -> Self {
        let mut note = Note::new(ErrorKind::Io, "operation-failed", "");
        note.io = Some(error);
        note
    }
}

/// The notes that do not end a run.
#[derive(Default)]
pub(crate) struct Notes {
    kept: Vec<Note>,
    /// For each node and kind: how often it came up, and its last note.
    groups: HashMap<(NodeId, u64), (usize, usize)>,
}

impl Notes {
    #[inline]
    pub fn len(&self) -> usize {
        self.kept.len()
    }

    /// Keeps a note, or only counts it if there are enough of its `kind` at this node.
    #[cold]
    pub fn add(&mut self, node: NodeId, kind: impl Hash, note: impl FnOnce() -> Box<Note>) {
        let mut hasher = DefaultHasher::new();
        kind.hash(&mut hasher);
        let (count, last) = self.groups.entry((node, hasher.finish())).or_default();
        *count += 1;
        if *count <= SHOWN {
            *last = self.kept.len();
            self.kept.push(*note());
        }
    }

    /// Tells the notes from `first` on, and the error if there is one, which entry of `list` they
    /// are in.
    #[inline]
    pub fn leave_entry<T>(
        &mut self,
        first: usize,
        result: &mut Step<T>,
        list: NodeId,
        selector: impl FnOnce() -> Selector,
    ) {
        if self.kept.len() > first || result.is_err() {
            let selector = selector();
            for note in self.kept[first..]
                .iter_mut()
                .chain(result.as_mut().err().map(Box::as_mut))
            {
                note.selectors.push((list, selector.clone()));
            }
        }
    }

    pub fn into_notes(mut self) -> Vec<Note> {
        for (count, last) in self.groups.into_values().filter(|group| group.0 > SHOWN) {
            self.kept[last].diagnostic.message += &format!(" (and {} more like it)", count - SHOWN);
        }
        self.kept
    }
}

/// What a note needs to become a diagnostic.
pub(crate) struct Setting<'a> {
    pub schema: &'a Schema,
    /// The path to the top of the document.
    pub base: &'a InstanceIdentifier,
    pub offsets: Offsets<'a>,
}

/// What the offsets of notes count.
#[derive(Clone, Copy)]
pub(crate) enum Offsets<'a> {
    Text(&'a str),
    Bytes,
    Nothing,
}

impl Setting<'_> {
    pub fn error(&self, mut note: Box<Note>) -> Error {
        match note.io.take() {
            Some(error) => error.into(),
            None => Error::new(note.kind, self.diagnostics(vec![*note], false).remove(0)),
        }
    }

    /// In the order of the document.
    pub fn diagnostics(&self, mut notes: Vec<Note>, are_warnings: bool) -> Vec<Diagnostic> {
        notes.sort_by_key(|note| note.offset);
        let mut positions = Positions::new(if let Offsets::Text(text) = self.offsets {
            text
        } else {
            ""
        });
        let finish = |note: Note| {
            let Note {
                mut diagnostic,
                node,
                offset,
                selectors,
                ..
            } = note;
            diagnostic.is_warning = are_warnings;
            diagnostic.path = node.map(|node| self.location(node, &selectors));
            diagnostic.position = offset.and_then(|offset| match self.offsets {
                Offsets::Text(_) => Some(positions.at(offset)),
                Offsets::Bytes => Some(Position::Byte(offset)),
                Offsets::Nothing => None,
            });
            if diagnostic.tag == "reinterpreted-value" {
                diagnostic.info.extend(
                    diagnostic
                        .path
                        .clone()
                        .map(|path| ("bad-element".to_owned(), path)),
                );
            }
            if (diagnostic.tag.ends_with("-element") || diagnostic.tag.ends_with("-attribute"))
                && diagnostic.info().all(|(item, _)| item != "bad-element")
                && let Some(node) = node.filter(|&node| !self.schema[node].kind.is_root())
            {
                let name = Location::text(self.schema[node].name.as_str());
                diagnostic.info.push(("bad-element".to_owned(), name));
            }
            diagnostic
        };
        notes.into_iter().map(finish).collect()
    }

    fn location(&self, node: NodeId, selectors: &[(NodeId, Selector)]) -> Location {
        let steps = self
            .schema
            .lineage(node)
            .into_iter()
            .enumerate()
            .map(|(depth, node)| {
                self.base.steps().get(depth).cloned().unwrap_or_else(|| {
                    let selector = selectors.iter().find(|(list, _)| *list == node);
                    self.schema.step(
                        node,
                        selector
                            .map(|(_, selector)| selector.clone())
                            .unwrap_or_default(),
                    )
                })
            });
        Location::path(
            self.schema,
            self.schema.root_of(node),
            &InstanceIdentifier::from_steps(steps.collect()),
        )
    }
}

/// Turns ascending offsets into lines and columns, in one pass over the text.
pub(crate) struct Positions<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
    column: usize,
}

impl<'a> Positions<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            offset: 0,
            line: 1,
            column: 1,
        }
    }

    pub fn at(&mut self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset).max(self.offset);
        for c in self.text[self.offset..offset].chars() {
            (self.line, self.column) = if c == '\n' {
                (self.line + 1, 1)
            } else {
                (self.line, self.column + 1)
            };
        }
        self.offset = offset;
        Position::Text {
            line: self.line,
            column: self.column,
        }
    }
}
