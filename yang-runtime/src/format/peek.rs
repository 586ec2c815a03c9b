//! A first look at a document, to tell which kind it is.

use super::Format;
use crate::decode::Input;
use crate::syntax::cbor::CborTokens;
use crate::syntax::json::JsonTokens;
use crate::syntax::xml::{Cursor, NoNamespaces, Tag};
use crate::syntax::{Token, Tokens};

/// The name, without its module, of the first member or element of a document.
pub(crate) fn first_name(format: Format, input: Input<'_>) -> Option<String> {
    let text = match input {
        Input::Text(text) => text,
        Input::Cbor(bytes) => return first_key(CborTokens::new(bytes)),
        Input::Tape(_) => return None,
    };
    if format == Format::Xml {
        return Cursor::new(text, &NoNamespaces)
            .ok()?
            .next_element(&Tag::DOCUMENT)
            .ok()?
            .map(|tag| tag.name.to_owned());
    }
    first_key(JsonTokens::new(text))
}

fn first_key<'a>(mut tokens: impl Tokens<'a>) -> Option<String> {
    matches!(tokens.token().ok()?, Token::Map(_)).then_some(())?;
    tokens
        .key(0)
        .ok()?
        .as_text()?
        .split(':')
        .next_back()
        .map(str::to_owned)
}
