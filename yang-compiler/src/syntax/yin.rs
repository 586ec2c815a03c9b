//! YIN, the XML form of YANG (RFC 7950 13).

use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{PrefixDeclaration, ResolveResult};
use quick_xml::{NsReader, XmlVersion};

use super::grammar;
use super::statement::{Parsed, SyntaxError};

const YIN: &str = "urn:ietf:params:xml:ns:yang:yin:1";

type Failure = Box<dyn std::error::Error>;

pub fn parse(text: &str) -> Result<Parsed, SyntaxError> {
    let mut parser = Parser {
        reader: NsReader::from_str(text),
        parsed: Parsed::default(),
        open: Vec::new(),
    };
    parser.reader.config_mut().expand_empty_elements = true;
    loop {
        let offset = parser.reader.buffer_position() as usize;
        match parser.event(offset) {
            Ok(true) => {}
            Ok(false) => return parser.parsed.finish(),
            Err(error) => return Err((offset, error.to_string())),
        }
    }
}

struct Parser<'a> {
    reader: NsReader<&'a [u8]>,
    parsed: Parsed,
    /// The keyword of each open statement that may still get an argument from a child element.
    open: Vec<Option<String>>,
}

impl Parser<'_> {
    /// Handles one event, and tells whether there are more.
    fn event(&mut self, offset: usize) -> Result<bool, Failure> {
        match self.reader.read_event()? {
            Event::Start(element) => self.element(&element, offset)?,
            Event::End(_) => {
                self.open.pop();
                self.parsed.close();
            }
            Event::Text(text) if text.trim_ascii().is_empty() => {}
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
            Event::DocType(_) => {
                return Err("a DOCTYPE is not allowed; is this an HTML page?".into());
            }
            Event::Eof => return Ok(false),
            _ => return Err("text is only allowed in the element of an argument".into()),
        }
        Ok(true)
    }

    fn element(&mut self, element: &BytesStart<'_>, offset: usize) -> Result<(), Failure> {
        let (namespace, local) = self.reader.resolver().resolve_element(element.name());
        let prefixed;
        let keyword = match (namespace, element.name().prefix()) {
            (ResolveResult::Bound(namespace), _) if namespace.0 == YIN => local.into_inner(),
            (ResolveResult::Bound(_), Some(_)) => element.name().0,
            // An extension needs a prefix, and no document may use one that starts so.
            (ResolveResult::Bound(namespace), None) if !self.open.is_empty() => {
                let prefix = format!("xmlns{}", self.parsed.xml_prefixes.len());
                prefixed = [&prefix, ":", local.into_inner()].concat();
                self.parsed
                    .xml_prefixes
                    .push((prefix, namespace.0.to_owned()));
                &prefixed
            }
            _ => return Err(format!("expected an element in the namespace {YIN}").into()),
        };
        let span = offset..self.reader.buffer_position() as usize;
        if let Some(parent) = self.open.last_mut().and_then(Option::take)
            && let Some(argument) = self.argument_element(&parent, keyword)?
        {
            self.parsed.set_argument(&argument, span);
            return Ok(());
        }
        self.parsed
            .open(grammar::keyword(keyword), offset + 1)
            .map_err(|(_, why)| why)?;
        let mut wants_argument = true;
        for attribute in element.attributes() {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            match attribute.key.as_namespace_binding() {
                Some(PrefixDeclaration::Named(prefix)) => {
                    self.parsed
                        .xml_prefixes
                        .push((prefix.to_owned(), value.into_owned()));
                }
                Some(PrefixDeclaration::Default) => {}
                None if keyword.contains(':')
                    || grammar::argument_name(keyword) == Some(attribute.key.0) =>
                {
                    self.parsed.set_argument(&value, span.clone());
                    wants_argument = false;
                }
                None => {
                    return Err(format!("<{keyword}> has no attribute {}", attribute.key.0).into());
                }
            }
        }
        self.open.push(wants_argument.then(|| keyword.to_owned()));
        Ok(())
    }

    /// Reads the element just opened, if it is the argument of `parent`.
    fn argument_element(&mut self, parent: &str, keyword: &str) -> Result<Option<String>, Failure> {
        let is_core = grammar::argument_name(parent) == Some(keyword);
        // An extension's definition is not loaded yet. Only its argument can hold text, though.
        let is_extension = parent.contains(':') && keyword.contains(':');
        if !is_core && !is_extension {
            return Ok(None);
        }
        let mut ahead = self.reader.clone();
        let mut text = String::new();
        loop {
            match ahead.read_event()? {
                Event::Text(part) => text += &part.xml10_content(),
                Event::CData(part) => text += &part.xml10_content(),
                Event::GeneralRef(name) => {
                    text += &quick_xml::escape::unescape(&format!("&{};", &*name))?
                }
                Event::Comment(_) | Event::PI(_) => {}
                Event::End(_) if is_core || !text.trim_ascii().is_empty() => break,
                _ => return Ok(None),
            }
        }
        self.reader = ahead;
        Ok(Some(text))
    }
}
