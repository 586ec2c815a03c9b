//! The first message of each peer (RFC 6241 8.1).

use yang_runtime::__private::{Outline, text_element};

use crate::framing::Framing;
use crate::names::{BASE, CAPABILITY};
use crate::xml::document;

pub const BASE_1_0: &str = "urn:ietf:params:netconf:base:1.0";
pub const BASE_1_1: &str = "urn:ietf:params:netconf:base:1.1";

#[derive(Debug)]
pub struct Hello {
    pub capabilities: Vec<String>,
    /// Only a server has one.
    pub session_id: Option<String>,
}

impl Hello {
    /// The error says what is wrong with it.
    pub fn parse(message: &[u8]) -> Result<Self, String> {
        let text = String::from_utf8_lossy(message);
        let elements = Outline::parse(&text, 2).map_err(|why| why.to_string())?;
        let hello = match &elements[..] {
            [only] if only.name() == "hello" && [BASE, ""].contains(&only.namespace()) => only,
            _ => return Err("it is no <hello> of NETCONF".to_owned()),
        };
        let list = hello.child("capabilities").into_iter();
        let text_of = |element: &Outline<'_>| element.text.trim().to_owned();
        let hello = Self {
            capabilities: list.flat_map(|it| &it.children).map(text_of).collect(),
            session_id: hello.child("session-id").map(text_of),
        };
        // Some old devices give the namespace as their version.
        match [BASE_1_0, BASE_1_1, BASE].map(|uri| hello.query("", uri)) {
            [None, None, None] => Err("it has neither base 1.0 nor base 1.1".to_owned()),
            _ => Ok(hello),
        }
    }

    pub fn to_xml(&self) -> String {
        let element = |uri: &String| text_element("capability", None, uri);
        let capabilities: String = self.capabilities.iter().map(element).collect();
        let id = self.session_id.as_deref();
        let id = id.map_or_else(String::new, |id| text_element("session-id", None, id));
        document(format_args!(
            "<hello xmlns=\"{BASE}\"><capabilities>{capabilities}</capabilities>{id}</hello>"
        ))
    }

    /// The framing of the rest of the session, given that we offer both.
    pub fn framing(&self) -> Framing {
        match self.query("", BASE_1_1) {
            Some(_) => Framing::Chunked,
            None => Framing::EndMark,
        }
    }

    /// Whether it has a standard capability, such as `candidate:1.0`.
    pub fn has(&self, name: &str) -> bool {
        self.query(CAPABILITY, name).is_some()
    }

    /// The value of a parameter of a standard capability.
    pub fn parameter(&self, capability: &str, name: &str) -> Option<&str> {
        let mut pairs = self.query(CAPABILITY, capability)?.split('&');
        pairs.find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
    }

    /// What follows the `?` of the capability that is `start` and then `name`.
    fn query(&self, start: &str, name: &str) -> Option<&str> {
        self.capabilities.iter().find_map(|uri| {
            let (uri, query) = uri.split_once('?').unwrap_or((uri, ""));
            (uri.strip_prefix(start)? == name).then_some(query)
        })
    }
}
