//! A peer's errors as diagnostics.

use yang_schema::__private::{Names, Value, split_prefix};
use yang_schema::{NodeId, Schema};

use crate::error::problem::Tag;
use crate::error::{Diagnostic, Info, Location, PeerPath, Severity};
use crate::format::xml::NETCONF;
use crate::syntax::xml::{Element, XmlNode, elements, mentioned_prefixes, trim_blanks};
use crate::syntax::{Item, Raw};

/// `field` gives the text of one of the leaves of an error.
fn diagnostic(field: impl Fn(&str) -> Option<String>, info: Vec<Info>) -> Diagnostic {
    let field = |name| field(name).filter(|text| !text.is_empty());
    let (severity, wordless) = match field("error-severity").as_deref() {
        Some("warning") => (Severity::Warning, "the peer gave a warning"),
        _ => (Severity::Error, "the peer reported an error"),
    };
    Diagnostic {
        advice: None,
        tag: field("error-tag").map_or(Tag::OperationFailed.as_str().into(), Into::into),
        app_tag: field("error-app-tag"),
        layer: field("error-type").map_or("application".into(), Into::into),
        message: field("error-message").unwrap_or_else(|| wordless.to_owned()),
        model_message: None,
        path: field("error-path").map(Location::text),
        position: None,
        severity,
        info,
    }
}

/// The values of the members of `object` that have this name, with or without a module's.
fn members<'i, 'a>(object: &'i Item<'a>, name: &'i str) -> impl Iterator<Item = &'i Item<'a>> {
    let is_named = move |(key, _): &&(Item<'_>, _)| {
        key.as_text().is_some_and(|key| split_prefix(key).1 == name)
    };
    object
        .pairs()
        .unwrap_or_default()
        .iter()
        .filter(is_named)
        .flat_map(|(_, value)| value.entries())
}

/// The errors in RESTCONF's `errors`. One with no entries is an error all the same.
pub(crate) fn from_json(errors: &Item<'_>) -> Vec<Diagnostic> {
    let read = |error: &Item<'_>| {
        let pairs = members(error, "error-info").flat_map(|info| info.pairs().unwrap_or_default());
        let field = |name: &str| members(error, name).next()?.lexical().map(String::from);
        diagnostic(
            field,
            pairs
                .flat_map(|(key, value)| json_info(key, value))
                .collect(),
        )
    };
    let found: Vec<_> = members(errors, "error").map(read).collect();
    if found.is_empty() {
        vec![read(&Item::Null)]
    } else {
        found
    }
}

/// An item for each entry of `value`. They share their name, which may be long.
fn json_info(key: &Item<'_>, value: &Item<'_>) -> Vec<Info> {
    let name = yang_schema::Symbol::from(&*key.brief());
    let info = |entry: &Item<'_>| Info {
        name: name.clone(),
        value: Location::text(entry.lexical().unwrap_or_default()),
        original: Some(Raw::Json(entry.clone().into_owned())),
    };
    value.entries().iter().map(info).collect()
}

/// The errors in an `<rpc-error>` or an `<errors>`.
pub(crate) fn from_xml(schema: &Schema, error: &Element) -> Vec<Diagnostic> {
    let children =
        |name: &'static str| elements(&error.children).filter(move |child| child.name() == name);
    if children("error").next().is_some() {
        return children("error")
            .flat_map(|error| from_xml(schema, error))
            .collect();
    }
    let field = |name: &str| {
        let child = elements(&error.children).find(|child| child.name() == name)?;
        Some(trim_blanks(&child.text()).to_owned())
    };
    let info = children("error-info")
        .flat_map(|info| elements(&info.children))
        .map(|item| Info {
            name: item.name().into(),
            value: Location::text(trim_blanks(&item.text())),
            original: Some(Raw::Xml(vec![XmlNode::Element(Box::new(item.clone()))])),
        });
    let mut found = diagnostic(field, info.collect());
    if let Some((path, element)) = found.path.as_mut().zip(children("error-path").next()) {
        *path = xml_path(schema, &path.text, element);
    }
    vec![found]
}

/// Prefixes mean nothing outside the reply. So a path into the schema gets module names, and any
/// other takes its declarations along.
fn xml_path(schema: &Schema, text: &str, element: &Element) -> Location {
    let namespace = |prefix: Option<&str>| element.scope.lookup(prefix?);
    // It may start at the request: `/nc:rpc/nc:edit-config/nc:config/…`.
    let mut rest = text;
    while let Some((step, _)) = rest.strip_prefix('/').and_then(|rest| rest.split_once('/'))
        && namespace(split_prefix(step).0) == Some(NETCONF)
    {
        rest = &rest[1 + step.len()..];
    }
    let resolve = |prefix: Option<&str>| schema.module_by_namespace(namespace(prefix)?);
    if let Ok(Value::Instance(path)) = schema.parse_instance(rest, Names::Prefixes(&resolve)) {
        return Location::path(schema, NodeId::ROOT, &path);
    }
    let declarations = mentioned_prefixes(text).filter_map(|prefix| element.scope.find(prefix));
    Location {
        text: text.to_owned(),
        for_peers: PeerPath::Verbatim(
            declarations
                .map(|each| (each.prefix.clone(), each.namespace.clone()))
                .collect(),
        ),
    }
}
