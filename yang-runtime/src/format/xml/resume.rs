//! Reading XML in parts.

use std::sync::Arc;

use super::XmlSource;
use super::document::refuse_json;
use super::source::Open;
use crate::decode::{Level, Resumable, Session, Source, Window};
use crate::error::Fallible;
use crate::error::problem::{Malformed, Standalone};
use crate::syntax::xml::{Cursor, PausedElement, Tag, is_blank};

pub(crate) struct XmlParts;

impl Resumable for XmlParts {
    type Source<'a> = XmlSource<'a, 'a>;
    type Object = (Arc<PausedElement>, Level);
    /// An element is one entry, so no list is ever left half read.
    type List = ();

    fn start(session: &Session<'_>, window: &Window) -> Fallible<(usize, Self::Object)> {
        let text = window.text();
        refuse_json(text)?;
        if is_blank(text) {
            return Err(Malformed::Empty.at(0));
        }
        let mut cursor = Cursor::new(text, session.schema)?;
        let offset = cursor.offset();
        if cursor.next_element(&Tag::DOCUMENT)?.is_none() {
            return Err(window.or_cut_short(Malformed::XmlNoElement.at(text.len())));
        }
        Ok((
            offset,
            (Arc::new(cursor.pause(&Tag::DOCUMENT)), Level::Document),
        ))
    }

    fn resume<'a>(
        session: &Session<'a>,
        window: &'a Window,
        offset: usize,
        (element, level): &'a Self::Object,
    ) -> (XmlSource<'a, 'a>, Open<'a>) {
        let (cursor, tag) = Cursor::resume(window.text(), offset, session.schema, element);
        (
            XmlSource::at(cursor, session.schema),
            Open::new(tag, *level),
        )
    }

    fn pause<'a>(
        source: &Self::Source<'a>,
        open: <Self::Source<'a> as Source<'a>>::Object,
        before: Option<&Self::Object>,
    ) -> Self::Object {
        let pause = || (Arc::new(source.cursor.pause(&open.tag)), open.level);
        before.cloned().unwrap_or_else(pause)
    }

    fn pause_list<'a>(_: <Self::Source<'a> as Source<'a>>::List) {}

    fn resume_list<'a>((): ()) -> <Self::Source<'a> as Source<'a>>::List {
        None
    }

    /// The top of an XML document ends only with the input.
    fn end(_: &mut Self::Source<'_>) -> Fallible<()> {
        Ok(())
    }
}
