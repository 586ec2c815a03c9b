//! Errors as NETCONF (RFC 6241 4.3) and RESTCONF (RFC 8040 7.1) carry them, in both directions.

use yang_schema::__private::{Names, Value, split_prefix};
use yang_schema::{NodeId, Schema};

use super::document::Document;
use super::json::JsonText;
use super::xml::{NETCONF, RESTCONF, XmlText, YANG};
use crate::error::{Diagnostic, Error, Location};
use crate::reflect::raw::{Element, Item, elements};

fn diagnostic(error: &Document) -> Diagnostic {
    let text = |name| error.text_of(name).map(str::to_owned);
    let info = error.all("error-info").flat_map(|info| &info.children);
    let is_warning = error.text_of("error-severity") == Some("warning");
    let wordless = if is_warning {
        "the peer gave a warning"
    } else {
        "the peer reported an error"
    };
    Diagnostic {
        tag: text("error-tag").map_or("operation-failed".into(), Into::into),
        layer: text("error-type").map_or("application".into(), Into::into),
        app_tag: text("error-app-tag"),
        path: text("error-path").map(Location::text),
        is_warning,
        info: info
            .map(|item| (item.name.clone(), Location::text(&item.text)))
            .collect(),
        ..Diagnostic::new(
            "",
            text("error-message").unwrap_or_else(|| wordless.to_owned()),
        )
    }
}

/// The errors in RESTCONF's `errors`. One with no entries is an error all the same.
pub(crate) fn from_json(errors: &Item<'_>) -> Vec<Diagnostic> {
    let found: Vec<_> = Document::of_json(errors)
        .iter()
        .filter(|child| child.name == "error")
        .map(diagnostic)
        .collect();
    if found.is_empty() {
        vec![diagnostic(&Document::default())]
    } else {
        found
    }
}

/// The errors in an `<rpc-error>` or an `<errors>`.
pub(crate) fn from_xml(schema: &Schema, element: &Element) -> Vec<Diagnostic> {
    if elements(&element.children).any(|child| child.name == "error") {
        return elements(&element.children)
            .flat_map(|error| from_xml(schema, error))
            .collect();
    }
    let mut found = diagnostic(&Document::holding(Document::of_xml(&element.children)));
    // Its prefixes mean nothing outside the reply, so a path into the schema gets module names.
    if let Some(path) = elements(&element.children).find(|child| child.name == "error-path") {
        let namespace = |prefix: Option<&str>| {
            let binding = path
                .bindings
                .iter()
                .find(|(bound, _)| Some(bound.as_str()) == prefix);
            binding.map(|(_, namespace)| &**namespace)
        };
        let resolve = |prefix: Option<&str>| schema.module_by_namespace(namespace(prefix)?);
        // It may start at the request: `/nc:rpc/nc:edit-config/nc:config/…`.
        let text = path.text();
        let mut rest = text.trim_ascii();
        while let Some((step, _)) = rest.strip_prefix('/').and_then(|rest| rest.split_once('/'))
            && namespace(split_prefix(step).0) == Some(NETCONF)
        {
            rest = &rest[1 + step.len()..];
        }
        if let Ok(Value::Instance(path)) = schema.parse_instance(rest, Names::Prefixes(&resolve)) {
            found.path = Some(Location::path(schema, NodeId::ROOT, &path));
        }
    }
    vec![found]
}

impl Diagnostic {
    /// As a NETCONF `<rpc-error>`.
    pub fn to_rpc_error(&self) -> String {
        let mut text = XmlText::new(true);
        self.write_xml(&mut text, "rpc-error", Some(NETCONF));
        text.out.into_string()
    }

    fn write_xml<'a>(&'a self, text: &mut XmlText<'a>, name: &str, namespace: Option<&str>) {
        text.start(name, namespace);
        text.open();
        text.leaf("error-type", &self.layer);
        text.leaf("error-tag", &self.tag);
        if namespace == Some(NETCONF) {
            text.leaf(
                "error-severity",
                if self.is_warning { "warning" } else { "error" },
            );
        }
        if let Some(app_tag) = &self.app_tag {
            text.leaf("error-app-tag", app_tag);
        }
        if let Some(path) = &self.path {
            write_location(text, "error-path", None, path);
        }
        text.leaf("error-message", self.message());
        if !self.info.is_empty() {
            text.start("error-info", None);
            text.open();
            for (name, value) in self
                .info
                .iter()
                .filter(|(name, _)| yang_schema::__private::is_identifier(name))
            {
                write_location(
                    text,
                    name,
                    matches!(name.as_str(), "non-unique" | "missing-choice").then_some(YANG),
                    value,
                );
            }
            text.close("error-info");
        }
        text.close(name);
    }

    fn to_item(&self) -> Item<'_> {
        let mut names: Vec<_> = self.info().map(|(name, _)| name).collect();
        names.dedup();
        let info = names.into_iter().map(|name| {
            let mut values: Vec<_> = self
                .info()
                .filter(|item| item.0 == name)
                .map(|item| Item::text(item.1))
                .collect();
            (
                Item::text(name),
                if values.len() == 1 && name != "non-unique" {
                    values.remove(0)
                } else {
                    Item::Array(values)
                },
            )
        });
        let members = [
            ("error-type", Some(Item::text(self.layer()))),
            ("error-tag", Some(Item::text(self.tag()))),
            ("error-app-tag", self.app_tag().map(Item::text)),
            ("error-path", self.path().map(Item::text)),
            ("error-message", Some(Item::text(self.message()))),
            (
                "error-info",
                (!self.info.is_empty()).then(|| Item::Map(info.collect())),
            ),
        ];
        Item::object(members)
    }
}

fn write_location<'a>(
    text: &mut XmlText<'a>,
    name: &str,
    namespace: Option<&str>,
    location: &'a Location,
) {
    let scope = text.scope();
    text.start(name, namespace);
    let written = location.steps.as_ref().map(|(path, namespaces)| {
        let namespace_of = |module: &str| {
            namespaces
                .iter()
                .find(|known| known.0 == module)
                .map(|known| (known.0.as_str(), known.1.as_str()))
        };
        text.path_text(path, &namespace_of)
    });
    text.end_with_text(name, written.as_ref().unwrap_or(&location.text));
    text.leave_scope(scope);
}

impl Error {
    /// As NETCONF `<rpc-error>` elements, one for each of its diagnostics.
    pub fn to_rpc_errors(&self) -> String {
        self.diagnostics()
            .iter()
            .map(Diagnostic::to_rpc_error)
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// As RESTCONF's `errors` in JSON.
    pub fn to_restconf_json(&self) -> String {
        let errors = Item::Array(self.diagnostics().iter().map(Diagnostic::to_item).collect());
        JsonText::of(
            &Item::object([(
                "ietf-restconf:errors",
                Some(Item::object([("error", Some(errors))])),
            )]),
            true,
        )
    }

    /// As RESTCONF's `errors` in XML.
    pub fn to_restconf_xml(&self) -> String {
        let mut text = XmlText::new(true);
        text.start("errors", Some(RESTCONF));
        text.open();
        self.diagnostics()
            .iter()
            .for_each(|diagnostic| diagnostic.write_xml(&mut text, "error", None));
        text.close("errors");
        text.out.into_string()
    }
}
