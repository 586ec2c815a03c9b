//! Reading JSON and CBOR in parts.

use super::{Entries, Map, MapSource};
use crate::decode::{Level, Resumable, Session, Source, Window};
use crate::error::Fallible;
use crate::format::Framing;
use crate::syntax::cbor::CborTokens;
use crate::syntax::json::JsonTokens;
use crate::syntax::{Open, Tokens};

/// An encoding that is made of maps and arrays.
pub(crate) trait MapParts: 'static {
    type Tokens<'a>: Tokens<'a>;

    fn tokens(window: &Window) -> Self::Tokens<'_>;
}

pub(crate) struct JsonParts;

impl MapParts for JsonParts {
    type Tokens<'a> = JsonTokens<'a>;

    fn tokens(window: &Window) -> JsonTokens<'_> {
        JsonTokens::new(window.text())
    }
}

pub(crate) struct CborParts;

impl MapParts for CborParts {
    type Tokens<'a> = CborTokens<'a>;

    fn tokens(window: &Window) -> CborTokens<'_> {
        CborTokens::part(window.bytes())
    }
}

/// A [`Map`] without its annotations.
pub(crate) struct PausedMap {
    open: Open,
    reference: u64,
    level: Level,
    framing: Framing,
}

impl From<Map<'_>> for PausedMap {
    fn from(map: Map<'_>) -> Self {
        Self {
            open: map.open,
            reference: map.reference,
            level: map.level,
            framing: map.framing,
        }
    }
}

impl<E: MapParts> Resumable for E {
    type Source<'a> = MapSource<'a, E::Tokens<'a>>;
    type Object = PausedMap;
    type List = Entries;

    fn start(session: &Session<'_>, window: &Window) -> Fallible<(usize, PausedMap)> {
        let mut source = MapSource::new(session, E::tokens(window));
        let top = source.open_top(session)?;
        Ok((source.mark(), top.into()))
    }

    fn resume<'a>(
        session: &Session<'a>,
        window: &'a Window,
        offset: usize,
        paused: &'a PausedMap,
    ) -> (Self::Source<'a>, Map<'a>) {
        let mut source = MapSource::new(session, E::tokens(window));
        source.rewind(offset);
        let map = Map {
            framing: paused.framing,
            ..source.map(paused.open, paused.reference, paused.level)
        };
        (source, map)
    }

    fn pause<'a>(
        _: &Self::Source<'a>,
        map: <Self::Source<'a> as Source<'a>>::Object,
        _: Option<&PausedMap>,
    ) -> PausedMap {
        map.into()
    }

    fn pause_list<'a>(list: <Self::Source<'a> as Source<'a>>::List) -> Entries {
        list
    }

    fn resume_list<'a>(list: Entries) -> <Self::Source<'a> as Source<'a>>::List {
        list
    }

    fn end(source: &mut Self::Source<'_>) -> Fallible<()> {
        source.tokens.end()
    }
}
