//! Problems that are met while a document is read or written.
//!
//! A good document should pay nothing for errors, so no path is built on the way down. A note
//! starts with its schema node alone, and each list entry around it adds its keys on the way out.

use std::collections::HashMap;
use std::io;
use std::rc::Rc;

use yang_schema::{InstanceIdentifier, NodeId, Schema, Selector};

use super::problem::{Malformed, Problem, Remedy};
use super::{Diagnostic, Error, Location, Position, Positions, Severity, Subject};

/// How many problems of one group are shown before the rest are only counted.
const SHOWN: usize = 3;

/// The result of a piece of reading or writing. An error ends the run.
pub type Fallible<T> = Result<T, Box<Note>>;

/// A problem, and as much of its place as is known so far.
pub struct Note {
    problem: Problem,
    /// What was done about it, if it did not end the run.
    remedy: Option<Remedy>,
    node: Option<NodeId>,
    offset: Option<usize>,
    /// The list entries around it. The notes of one entry share its keys, which may be long.
    entries: Vec<(NodeId, Rc<Selector>)>,
    /// How many later problems of its group are not shown.
    more_like_it: usize,
    io: Option<io::Error>,
}

impl Note {
    #[cold]
    pub(crate) fn new(problem: impl Into<Problem>) -> Box<Self> {
        Box::new(Self {
            problem: problem.into(),
            remedy: None,
            node: None,
            offset: None,
            entries: Vec::new(),
            more_like_it: 0,
            io: None,
        })
    }

    /// A problem with an instance of `node`.
    #[cold]
    pub(crate) fn about(node: NodeId, problem: impl Into<Problem>) -> Box<Self> {
        Self::new(problem).within(node)
    }

    /// Stops a run whose caller has kept the real error, which is of another type.
    #[cold]
    pub(crate) fn stop() -> Box<Self> {
        let words = "the run was stopped".to_owned();
        Self::new(super::problem::Failure::Io { words })
    }

    /// Names the node, unless a deeper one is already named.
    pub(crate) fn within(mut self: Box<Self>, node: NodeId) -> Box<Self> {
        self.node.get_or_insert(node);
        self
    }

    pub(crate) fn at(mut self: Box<Self>, offset: usize) -> Box<Self> {
        self.offset = Some(offset);
        self
    }

    pub(crate) fn with_remedy(mut self: Box<Self>, remedy: Remedy) -> Box<Self> {
        self.remedy = Some(remedy);
        self
    }

    /// Whether it says only that the input ends too early, which more input may mend.
    pub(crate) fn is_cut_short(&self) -> bool {
        matches!(
            self.problem,
            Problem::Malformed(
                Malformed::Empty
                    | Malformed::EndsEarly { .. }
                    | Malformed::JsonUnclosedString
                    | Malformed::CborCutShort
                    | Malformed::XmlUnclosed { .. }
                    | Malformed::XmlUnclosedElement { .. }
            )
        )
    }

    /// The error, for a note that needs neither a schema nor a position.
    pub(crate) fn into_error(self: Box<Self>) -> Error {
        Setting::without_schema(Offsets::Nothing).error(self)
    }

    fn group(&self) -> Group {
        let family = self.problem.family();
        Group {
            node: self.node,
            problem: family.variant(),
            name: family.name_in_question().map(str::to_owned),
            remedy: self.remedy.as_ref().map(std::mem::discriminant),
        }
    }
}

impl From<io::Error> for Box<Note> {
    fn from(error: io::Error) -> Self {
        let words = error.to_string();
        let mut note = Note::new(super::problem::Failure::Io { words });
        note.io = Some(error);
        note
    }
}

/// What the notes that are summed up have in common.
#[derive(PartialEq, Eq, Hash)]
struct Group {
    node: Option<NodeId>,
    problem: &'static str,
    name: Option<String>,
    remedy: Option<std::mem::Discriminant<Remedy>>,
}

/// The notes that do not end a run.
#[derive(Default)]
pub(crate) struct Notes {
    kept: Vec<Note>,
    /// The positions of each group's notes in `kept`.
    groups: HashMap<Group, Vec<usize>>,
}

impl Notes {
    #[inline]
    pub fn len(&self) -> usize {
        self.kept.len()
    }

    /// Keeps a note, or only counts it if there are enough like it.
    #[cold]
    pub fn add(&mut self, note: Box<Note>) {
        let group = self.groups.entry(note.group()).or_default();
        match group.get(SHOWN - 1) {
            Some(&last) => self.kept[last].more_like_it += 1,
            None => {
                group.push(self.kept.len());
                self.kept.push(*note);
            }
        }
    }

    /// Keeps a note, however many there are like it.
    #[cold]
    pub fn push(&mut self, note: Box<Note>) {
        self.kept.push(*note);
    }

    /// Tells the notes from `first` on, and the error if there is one, which entry of `list` they
    /// are in.
    #[inline]
    pub fn leave_entry<T>(
        &mut self,
        first: usize,
        result: &mut Fallible<T>,
        list: NodeId,
        selector: impl FnOnce() -> Selector,
    ) {
        if self.kept.len() > first || result.is_err() {
            let selector = Rc::new(selector());
            let error = result.as_mut().err().map(Box::as_mut);
            for note in self.kept[first..].iter_mut().chain(error) {
                note.entries.push((list, selector.clone()));
            }
        }
    }

    pub fn into_notes(self) -> Vec<Note> {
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
    /// A part of a document, which starts at this position. CBOR has no text.
    Part(&'a str, Position),
    Nothing,
}

impl<'a> Setting<'a> {
    /// For a document that starts at the top of the tree.
    pub fn at_top(schema: &'a Schema, offsets: Offsets<'a>) -> Self {
        static ROOT: InstanceIdentifier = InstanceIdentifier::root();
        Self {
            schema,
            base: &ROOT,
            offsets,
        }
    }

    pub fn without_schema(offsets: Offsets<'a>) -> Self {
        Self::at_top(Subject::nothing().schema, offsets)
    }

    pub fn error(&self, mut note: Box<Note>) -> Error {
        match note.io.take() {
            Some(error) => error.into(),
            None => Error::new(
                note.problem.kind(),
                self.diagnostic(*note, &mut self.positions()),
            ),
        }
    }

    /// The warnings for `notes`, in the order of the document.
    pub fn warnings(&self, mut notes: Vec<Note>) -> Vec<Diagnostic> {
        notes.sort_by_key(|note| note.offset);
        let mut positions = self.positions();
        let warning = |note| Diagnostic {
            severity: Severity::Warning,
            // The model's words would not say what was done about it.
            model_message: None,
            ..self.diagnostic(note, &mut positions)
        };
        notes.into_iter().map(warning).collect()
    }

    fn positions(&self) -> Positions<'a> {
        Positions::new(match self.offsets {
            Offsets::Text(text) | Offsets::Part(text, _) => text,
            Offsets::Bytes | Offsets::Nothing => "",
        })
    }

    fn diagnostic(&self, note: Note, positions: &mut Positions<'_>) -> Diagnostic {
        let schema = self.schema;
        let node = note.node.unwrap_or(NodeId::ROOT);
        let mut diagnostic = Diagnostic::about(schema, node, note.problem);
        if let Some(remedy) = note.remedy {
            diagnostic.message += &format!("; {}", remedy.words(Subject { schema, node }));
        }
        if note.more_like_it > 0 {
            diagnostic.message += &format!(" (and {} more like it)", note.more_like_it);
        }
        diagnostic.position = note.offset.and_then(|offset| match self.offsets {
            Offsets::Text(_) => Some(positions.at(offset)),
            Offsets::Bytes => Some(Position::Byte(offset)),
            Offsets::Part(_, Position::Byte(start)) => Some(Position::Byte(start + offset)),
            Offsets::Part(_, start) => Some(positions.at(offset).counted_from(start)),
            Offsets::Nothing => None,
        });
        match note.node {
            Some(node) => diagnostic.at(self.location(node, &note.entries)),
            None => diagnostic,
        }
    }

    fn location(&self, node: NodeId, entries: &[(NodeId, Rc<Selector>)]) -> Location {
        let step = |(depth, node): (usize, NodeId)| {
            let in_base = self.base.steps().get(depth).map(|step| &step.selector);
            let entry = entries.iter().find(|(list, _)| *list == node);
            let selector = in_base.or(entry.map(|(_, selector)| &**selector));
            (node, selector.unwrap_or(&Selector::None))
        };
        let lineage = self.schema.lineage(node);
        Location::of_steps(self.schema, lineage.into_iter().enumerate().map(step))
    }
}
