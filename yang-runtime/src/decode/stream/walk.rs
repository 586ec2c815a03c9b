//! Walking a document that is never in memory as a whole.
//!
//! The walk goes in steps: into a container, past a leaf, through one entry of the list. Each step
//! is a run of the driver over the window, and changes the walk only once it has succeeded. A step
//! that meets the end of the window is made again when the window holds more.

use std::cell::RefCell;
use std::io;

use yang_schema::{InstanceIdentifier, NodeId, NodeKind, Schema, Selector};

use super::window::cut_short;
use super::{ListPath, Window};
use crate::decode::{Completeness, Decoder, Next, Reader, Request, Role, Session, Source, Steps};
use crate::error::problem::Misuse;
use crate::error::{Error, Fallible, Note, Setting};
use crate::format::{Framing, Outcome};
use crate::reflect::{self, Anchor, Dynamic, Instance, Object};
use crate::rules;

/// An encoding whose source can stop between two members or entries, and go on in another window.
pub(crate) trait Resumable: 'static {
    type Source<'a>: Source<'a>;
    /// An object that is open, borrowing nothing.
    type Object: Send;
    /// A list that is open.
    type List: Copy + Send;

    /// Opens the top of the document, and gives the offset of its first member.
    fn start(session: &Session<'_>, window: &Window) -> Fallible<(usize, Self::Object)>;

    fn resume<'a>(
        session: &Session<'a>,
        window: &'a Window,
        offset: usize,
        object: &'a Self::Object,
    ) -> (Self::Source<'a>, <Self::Source<'a> as Source<'a>>::Object);

    /// `before` is what the object was resumed from, unless it has just been opened.
    fn pause<'a>(
        source: &Self::Source<'a>,
        object: <Self::Source<'a> as Source<'a>>::Object,
        before: Option<&Self::Object>,
    ) -> Self::Object;

    fn pause_list<'a>(list: <Self::Source<'a> as Source<'a>>::List) -> Self::List;

    fn resume_list<'a>(list: Self::List) -> <Self::Source<'a> as Source<'a>>::List;

    /// Checks that the window has nothing after the document.
    fn end(source: &mut Self::Source<'_>) -> Fallible<()>;
}

/// What a step has done.
pub(super) enum Progress {
    /// It has filled its target with an entry.
    Entry,
    /// It has found no entry, but may have written to its target.
    Other,
    End,
}

/// A [`Walk`] in any encoding.
pub(super) trait AnyWalk: Send {
    fn step(
        &mut self,
        reader: &mut dyn io::Read,
        target: &mut dyn Object,
    ) -> Result<Outcome<Progress>, Error>;

    /// The path of the object that the walk is in.
    fn path(&self) -> InstanceIdentifier;
}

pub(super) struct Walk<E: Resumable> {
    decoder: Decoder,
    request: Request<'static>,
    way: ListPath,
    window: Window,
    /// Where the next step starts in the window.
    offset: usize,
    /// The objects that are open, outermost first.
    frames: Vec<Frame<E>>,
}

/// An object that is open.
struct Frame<E: Resumable> {
    object: E::Object,
    /// The list among its members that is being read.
    list: Option<OpenList<E>>,
    place: Place,
    /// The keys that have come, if it is a list entry. A step that is made again sets its key again.
    keys: RefCell<Dynamic>,
    /// How many instances have come of the next node on the way.
    count: usize,
}

/// Where an object is.
#[derive(Clone, Copy)]
struct Place {
    node: NodeId,
    /// How many nodes of the way lead to it. `None` if it is off the way.
    depth: Option<usize>,
    /// Its position among the instances of its node, if it is on the way. The top of the document
    /// and an envelope have none.
    position: Option<usize>,
}

/// A list whose entries are being read.
type OpenList<E> = (NodeId, <E as Resumable>::List);

/// How a step changes the walk.
struct Move<E: Resumable> {
    offset: usize,
    /// What the innermost frame's `object` and `list` become. `None` if that frame has ended.
    rest: Option<(E::Object, Option<OpenList<E>>)>,
    /// Whether it met an instance of the next node on the way.
    is_counted: bool,
    found: Found<E>,
}

enum Found<E: Resumable> {
    Nothing,
    Entry,
    Object(E::Object, Place),
}

impl<E: Resumable> Walk<E> {
    pub fn new(decoder: Decoder, entry: Anchor, way: ListPath) -> Self {
        let node = way.top_node(&entry.schema);
        Self {
            request: Request {
                framing: way.framing,
                ..Request::new(Anchor { node, ..entry })
            },
            window: Window::new(decoder.format),
            decoder,
            way,
            offset: 0,
            frames: Vec::new(),
        }
    }

    fn apply(&mut self, step: Move<E>) -> Progress {
        self.offset = step.offset;
        match (self.frames.last_mut(), step.rest) {
            (Some(frame), Some((object, list))) => {
                frame.object = object;
                frame.list = list;
                frame.count += usize::from(step.is_counted);
            }
            _ => _ = self.frames.pop(),
        }
        match step.found {
            Found::Entry => Progress::Entry,
            Found::Object(object, place) => {
                self.frames.push(Frame {
                    object,
                    list: None,
                    place,
                    keys: RefCell::default(),
                    count: 0,
                });
                Progress::Other
            }
            Found::Nothing if self.frames.is_empty() => Progress::End,
            Found::Nothing => Progress::Other,
        }
    }
}

impl<E: Resumable> AnyWalk for Walk<E> {
    fn step(
        &mut self,
        reader: &mut dyn io::Read,
        target: &mut dyn Object,
    ) -> Result<Outcome<Progress>, Error> {
        let mut session = Session::new(&self.decoder, &self.request);
        let read = match self.frames.last() {
            None => self.start(&session),
            Some(frame) => self
                .go_on(&mut session, frame, target)
                .map_err(|note| note.within(frame.place.node)),
        };
        let step = match read {
            Err(note) if note.is_cut_short() && !self.window.is_last() => {
                drop(session);
                self.offset = self
                    .window
                    .advance(self.offset, reader, &self.decoder.limits)?;
                return Ok(Outcome {
                    value: Progress::Other,
                    warnings: Vec::new(),
                });
            }
            Err(note) => {
                let setting = Setting {
                    schema: session.schema,
                    base: &self.path(),
                    offsets: self.window.offsets(),
                };
                return Err(setting.error(note));
            }
            Ok(step) => step,
        };
        // Only a message needs the path, and that takes time to make.
        let warnings = if session.notes.len() > 0 || !session.surroundings.remote.is_empty() {
            session
                .finish(Ok(()), &self.path(), self.window.offsets())?
                .warnings
        } else {
            drop(session);
            Vec::new()
        };
        Ok(Outcome {
            value: self.apply(step),
            warnings,
        })
    }

    fn path(&self) -> InstanceIdentifier {
        let schema = &*self.request.anchor.schema;
        let mut steps = self.way.parent.steps()[..self.way.top].to_vec();
        for Frame { place, keys, .. } in &self.frames {
            let Some(position) = place.position else {
                continue;
            };
            let selector = match reflect::selector_of(
                schema,
                place.node,
                &Instance::Object(&*keys.borrow()),
                position,
            ) {
                Selector::Position(_) if place.depth.is_none() => Selector::None,
                selector => selector,
            };
            steps.push(schema.step(place.node, selector));
        }
        InstanceIdentifier::from_steps(steps)
    }
}

impl<E: Resumable> Walk<E> {
    fn start(&self, session: &Session<'_>) -> Fallible<Move<E>> {
        let (offset, top) = E::start(session, &self.window)?;
        let place = Place {
            node: session.anchor.node,
            depth: Some(self.way.top),
            position: None,
        };
        Ok(Move {
            offset,
            rest: None,
            is_counted: false,
            found: Found::Object(top, place),
        })
    }

    /// Reads up to the next instance in `frame`, and deals with it.
    fn go_on<'a>(
        &'a self,
        session: &mut Session<'a>,
        frame: &'a Frame<E>,

        target: &mut dyn Object,
    ) -> Fallible<Move<E>> {
        let (source, mut object) = E::resume(session, &self.window, self.offset, &frame.object);
        session.depth = session.depth.saturating_sub(self.frames.len() - 1);
        let mut unknown = Dynamic::default();
        let mut filling = session.enter(frame.place.node, &mut unknown, self.offset)?;
        let mut reader = Reader { session, source };
        let mut list = frame.list.map(|(node, list)| (node, E::resume_list(list)));
        let (is_counted, found) = loop {
            if let Some((node, entries)) = &mut list
                && let Some(start) = reader
                    .source
                    .next_entry(entries)
                    .map_err(|note| note.within(*node))?
            {
                break self.instance(&mut reader, frame, *node, &start, target)?;
            }
            list = None;
            let next = match reader.guess_member(&mut object, &filling) {
                Some((_, mention)) => Next::Member(mention),
                None => reader
                    .source
                    .next_member(reader.session, &mut object, &mut filling)?,
            };
            let Reader { session, source } = &mut reader;
            match next {
                Next::Member(mention) => match &filling.layout.members[mention.index] {
                    member if member.kind == NodeKind::List => {
                        let entries = source.open_list(session, member.node, &mention.start);
                        let entries = entries.map_err(|note| note.within(member.node))?;
                        list = entries.map(|entries| (member.node, entries));
                    }
                    member => {
                        break self.instance(
                            &mut reader,
                            frame,
                            member.node,
                            &mention.start,
                            target,
                        )?;
                    }
                },
                Next::Envelope(inner) => {
                    let place = Place {
                        position: None,
                        ..frame.place
                    };
                    break (false, Found::Object(E::pause(source, inner, None), place));
                }
                Next::End => return self.leave(source),
            }
        };
        let object = E::pause(&reader.source, object, Some(&frame.object));
        let list = list.map(|(node, list)| (node, E::pause_list(list)));
        Ok(Move {
            offset: reader.source.mark(),
            rest: Some((object, list)),
            is_counted,
            found,
        })
    }

    fn leave(&self, source: &mut E::Source<'_>) -> Fallible<Move<E>> {
        if self.frames.len() == 1 {
            E::end(source)?;
            if !self.window.is_last() {
                return Err(cut_short());
            }
        }
        Ok(Move {
            offset: source.mark(),
            rest: None,
            is_counted: false,
            found: Found::Nothing,
        })
    }

    /// Deals with an instance of `node` in `frame`, and tells whether that node is on the way.
    fn instance<'a>(
        &self,
        reader: &mut Reader<'_, 'a, E::Source<'a>>,
        frame: &Frame<E>,

        node: NodeId,
        start: &<E::Source<'a> as Source<'a>>::Start,
        target: &mut dyn Object,
    ) -> Fallible<(bool, Found<E>)> {
        let schema = reader.session.schema;
        let offset = reader.source.offset(start);
        let mut depth = frame
            .place
            .depth
            .filter(|&depth| self.way.nodes[depth] == node);
        if depth.is_some()
            && !self
                .has_wanted_keys(schema, frame.place, &frame.keys.borrow())
                .map_err(|note| note.at(offset))?
        {
            depth = None;
        }
        if depth.is_none() && !matches!(schema[node].kind, NodeKind::Container | NodeKind::List) {
            if frame.place.position.is_some() && schema.is_key(node) {
                reader.instance_into(start, node, &mut *frame.keys.borrow_mut())?;
            } else {
                reader
                    .source
                    .skip(start, reader.session.depth)
                    .map_err(|note| note.within(node))?;
            }
            return Ok((false, Found::Nothing));
        }
        let is_counted = depth.is_some();
        let Some(object) = reader.source.open_object(reader.session, node, start)? else {
            return Ok((is_counted, Found::Nothing));
        };
        let position = frame.count;
        if depth == Some(self.way.nodes.len() - 1) {
            reader.session.anchor.node = node;
            reader.session.framing = Framing::Value;
            return Ok(
                match reader.top_with(
                    target,
                    Role::Entry { position },
                    offset,
                    |reader, entry| reader.members(object, entry),
                )? {
                    Completeness::Complete => (true, Found::Entry),
                    Completeness::Incomplete => (true, Found::Nothing),
                },
            );
        }
        let is_wanted = |&depth: &usize| match *self.way.selector(depth) {
            Selector::Position(wanted) => wanted == position as u64 + 1,
            _ => true,
        };
        let depth = depth.filter(is_wanted).map(|depth| depth + 1);
        let place = Place {
            node,
            depth,
            position: Some(position),
        };
        Ok((
            is_counted,
            Found::Object(E::pause(&reader.source, object, None), place),
        ))
    }

    /// Whether an object on the way has the keys that the path gives it, if it gives any.
    fn has_wanted_keys(&self, schema: &Schema, place: Place, keys: &Dynamic) -> Fallible<bool> {
        let own_step = place
            .position
            .and(place.depth)
            .map(|depth| self.way.selector(depth - 1));
        let Some(wanted @ Selector::Keys(_)) = own_step else {
            return Ok(true);
        };
        if reflect::key_of(schema, place.node, keys).is_none() {
            return Err(Note::about(place.node, Misuse::KeysComeLate));
        }
        Ok(rules::check_keys_against_path(schema, place.node, keys, wanted).is_ok())
    }
}
