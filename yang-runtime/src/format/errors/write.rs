//! Diagnostics as errors for a peer.

use std::collections::HashMap;

use yang_schema::__private::{is_identifier, split_prefix};

use crate::error::{Diagnostic, Error, Info, Location, PeerPath};
use crate::format::xml::{NETCONF, RESTCONF, YANG, path_text};
use crate::syntax::json::JsonText;
use crate::syntax::xml::{XmlNode, XmlText, elements, trim_blanks};
use crate::syntax::{Item, Layout, Raw};

/// The one item of `error-info` that YANG defines as a list (RFC 7950 15.1).
const NON_UNIQUE: &str = "non-unique";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Protocol {
    Netconf,
    Restconf,
}

impl Diagnostic {
    /// Writes the diagnostic as a NETCONF `<rpc-error>` element.
    pub fn to_rpc_error(&self) -> String {
        let mut text = XmlText::new(Layout::Indented);
        self.write_xml(&mut text, Protocol::Netconf);
        text.out.into_string()
    }

    /// Its path, if a peer can use that. RESTCONF's is an instance-identifier, which `/` is not.
    fn path_for(&self, protocol: Protocol) -> Option<&Location> {
        let path = self.path.as_ref()?;
        (protocol == Protocol::Netconf || json_text(path) != "/").then_some(path)
    }

    fn write_xml(&self, text: &mut XmlText, protocol: Protocol) {
        let (name, namespace) = match protocol {
            Protocol::Netconf => ("rpc-error", NETCONF),
            Protocol::Restconf => ("error", RESTCONF),
        };
        text.start(name, (protocol == Protocol::Netconf).then_some(namespace));
        text.open();
        text.leaf("error-type", &self.layer);
        text.leaf("error-tag", &self.tag);
        if protocol == Protocol::Netconf {
            text.leaf(
                "error-severity",
                if self.is_warning() {
                    "warning"
                } else {
                    "error"
                },
            );
        }
        if let Some(app_tag) = &self.app_tag {
            text.leaf("error-app-tag", app_tag);
        }
        if let Some(path) = self.path_for(protocol) {
            write_location(text, "error-path", None, path);
        }
        text.leaf("error-message", self.message());
        if !self.info.is_empty() {
            text.start("error-info", None);
            text.open();
            self.info
                .iter()
                .for_each(|item| write_info(text, item, namespace));
            text.close("error-info");
        }
        text.close(name);
    }

    fn to_item(&self) -> Item<'_> {
        let info = self
            .info
            .iter()
            .map(|item| (item.name.as_str(), info_item(item)));
        Item::object([
            ("error-type", Some(Item::text(self.layer()))),
            ("error-tag", Some(Item::text(self.tag()))),
            ("error-app-tag", self.app_tag().map(Item::text)),
            (
                "error-path",
                self.path_for(Protocol::Restconf)
                    .map(|path| Item::text(json_text(path))),
            ),
            ("error-message", Some(Item::text(self.message()))),
            ("error-info", (!self.info.is_empty()).then(|| grouped(info))),
        ])
    }
}

fn json_text(location: &Location) -> String {
    match &location.for_peers {
        PeerPath::Steps(path, _) => path.to_string(),
        PeerPath::Verbatim(_) => location.text.clone(),
    }
}

fn info_item(item: &Info) -> Item<'_> {
    match &item.original {
        Some(Raw::Json(original)) => original.clone(),
        Some(Raw::Xml(nodes)) if let [XmlNode::Element(element)] = &nodes[..] => {
            xml_as_item(&element.children)
        }
        _ => Item::text(json_text(&item.value)),
    }
}

/// XML as nested names and texts. With no schema, its namespaces have no names in JSON.
fn xml_as_item(nodes: &[XmlNode]) -> Item<'_> {
    let mut texts = nodes.iter().filter_map(|node| match node {
        XmlNode::Text(text) => Some(Item::text(trim_blanks(text))),
        _ => None,
    });
    let mut children = elements(nodes)
        .map(|child| (child.name(), xml_as_item(&child.children)))
        .peekable();
    match children.peek() {
        Some(_) => grouped(children.chain(texts.map(|text| ("#text", text)))),
        None => texts.next_back().unwrap_or(Item::text("")),
    }
}

/// An object in which a name that comes several times has an array.
fn grouped<'a>(members: impl Iterator<Item = (&'a str, Item<'a>)>) -> Item<'a> {
    let mut groups: Vec<(&str, Vec<_>)> = Vec::new();
    let mut positions = HashMap::new();
    for (name, value) in members {
        // The entries of an array share one name, which may be too long to hash for each.
        let position = match groups.last() {
            Some((last, _)) if std::ptr::eq(*last, name) => groups.len() - 1,
            _ => *positions.entry(name).or_insert(groups.len()),
        };
        match groups.get_mut(position) {
            Some((_, values)) => values.push(value),
            None => groups.push((name, vec![value])),
        }
    }
    let pair = |(name, mut values): (&'a str, Vec<_>)| match values.len() {
        1 if name != NON_UNIQUE => (Item::text(name), values.remove(0)),
        _ => (Item::text(name), Item::Array(values)),
    };
    Item::Map(groups.into_iter().map(pair).collect())
}

fn write_info(text: &mut XmlText, item: &Info, default: &str) {
    match &item.original {
        Some(Raw::Xml(nodes)) => text.kept(nodes, Some(default)),
        Some(Raw::Json(original)) => write_item(text, &item.name, original),
        _ => write_location(text, &item.name, namespace_of_info(&item.name), &item.value),
    }
}

fn namespace_of_info(name: &str) -> Option<&'static str> {
    matches!(name, NON_UNIQUE | "missing-choice").then_some(YANG)
}

/// JSON as elements, under names without their modules'.
fn write_item(text: &mut XmlText, key: &str, item: &Item<'_>) {
    /// XML repeats a name for each entry of an array, so a long one could make a huge document.
    const MAX_NAME: usize = 128;
    let name = (key.len() <= MAX_NAME).then(|| split_prefix(key).1);
    let name = name.filter(|name| is_identifier(name)).unwrap_or("item");
    match item {
        Item::Array(entries) => entries
            .iter()
            .for_each(|entry| write_item(text, name, entry)),
        Item::Map(pairs) => {
            text.start(name, None);
            text.open();
            pairs
                .iter()
                .for_each(|(key, value)| write_item(text, &key.brief(), value));
            text.close(name);
        }
        _ => {
            text.start(name, namespace_of_info(name));
            text.end_with_text(name, &item.lexical().unwrap_or_default());
        }
    }
}

fn write_location(text: &mut XmlText, name: &str, namespace: Option<&str>, location: &Location) {
    let scope = text.scope();
    text.start(name, namespace);
    let written = match &location.for_peers {
        PeerPath::Steps(path, namespaces) => path_text(text, path, &|module| {
            let (name, namespace) = namespaces.iter().find(|(name, _)| *name == module)?;
            Some((name, namespace))
        }),
        PeerPath::Verbatim(declarations) => {
            declarations
                .iter()
                .for_each(|(prefix, namespace)| text.declare(prefix, namespace));
            location.text.clone()
        }
    };
    text.end_with_text(name, &written);
    text.leave_scope(scope);
}

impl Error {
    /// Writes the error as NETCONF `<rpc-error>` elements, one for each of its diagnostics.
    pub fn to_rpc_errors(&self) -> String {
        let errors: Vec<_> = self
            .diagnostics()
            .iter()
            .map(Diagnostic::to_rpc_error)
            .collect();
        errors.join("\n")
    }

    /// Writes the error as the JSON body of a RESTCONF error response, `ietf-restconf:errors`.
    pub fn to_restconf_json(&self) -> String {
        let errors = Item::Array(self.diagnostics().iter().map(Diagnostic::to_item).collect());
        let errors = Item::object([("error", Some(errors))]);
        JsonText::of(
            &Item::object([("ietf-restconf:errors", Some(errors))]),
            Layout::Indented,
        )
    }

    /// Writes the error as the XML body of a RESTCONF error response, `<errors>`.
    pub fn to_restconf_xml(&self) -> String {
        let mut text = XmlText::new(Layout::Indented);
        text.start("errors", Some(RESTCONF));
        text.open();
        for diagnostic in self.diagnostics() {
            diagnostic.write_xml(&mut text, Protocol::Restconf);
        }
        text.close("errors");
        text.out.into_string()
    }
}
