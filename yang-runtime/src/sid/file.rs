//! The contents of a SID file.

use std::ops::Range;

use crate::error::Error;
use crate::error::problem::{BadSids, Standalone};
use crate::syntax::document::{Document, parse_document};
use crate::syntax::json::JsonText;
use crate::syntax::{Item, Layout};

/// SIDs have 63 bits (RFC 9254 3.2).
pub(super) const END_OF_SIDS: u64 = 1 << 63;

/// A SID file (RFC 9595), which gives a number to each node, identity and feature of one module.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SidFile {
    pub(super) module: String,
    pub(super) revision: Option<String>,
    pub(super) version: u32,
    pub(super) status: Option<String>,
    pub(super) description: Option<String>,
    pub(super) dependencies: Vec<(String, String)>,
    pub(super) ranges: Vec<Range<u64>>,
    pub(super) items: Vec<Assignment>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Assignment {
    pub namespace: String,
    pub identifier: String,
    pub status: Option<String>,
    pub sid: u64,
}

impl Assignment {
    pub fn key(&self) -> (&str, &str) {
        (&self.namespace, &self.identifier)
    }

    pub fn is_obsolete(&self) -> bool {
        self.status.as_deref() == Some("obsolete")
    }
}

fn text(holder: &Document, name: &'static str) -> Result<String, Error> {
    holder.text_of(name).map(str::to_owned).ok_or_else(|| {
        let holder = holder.name.to_string();
        BadSids::Missing { holder, name }.error()
    })
}

fn number(holder: &Document, name: &'static str) -> Result<u64, Error> {
    let text = text(holder, name)?;
    let number = text.parse().ok().filter(|number| *number < END_OF_SIDS);
    number.ok_or_else(|| BadSids::Number { name, text }.error())
}

impl SidFile {
    /// Reads a SID file. It may be UTF-8 or UTF-16, with or without a byte-order mark.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let document = parse_document(bytes)?;
        // RFC 9195 may wrap it.
        let content = document
            .child("instance-data-set")
            .and_then(|set| set.child("content-data"));
        let top = content
            .unwrap_or(&document)
            .child("sid-file")
            .unwrap_or(&document);
        let owned = |name| top.text_of(name).map(str::to_owned);
        let either = |new, old| top.all(new).chain(top.all(old));
        let item = |item: &Document| {
            let identifier = text(item, "identifier")?;
            let within = |error: Error| {
                BadSids::InItem {
                    identifier: identifier.clone(),
                    inner: Box::new(error.into_first()),
                }
                .error()
            };
            let namespace = text(item, "namespace").map_err(within)?;
            let sid = number(item, "sid").map_err(within)?;
            if sid == 0
                || !matches!(
                    namespace.as_str(),
                    "module" | "identity" | "feature" | "data"
                )
            {
                return Err(within(BadSids::Item.error()));
            }
            Ok(Assignment {
                namespace,
                identifier,
                status: item.text_of("status").map(str::to_owned),
                sid,
            })
        };
        let range = |range: &Document| {
            let start = number(range, "entry-point")?;
            Some(start..start + number(range, "size")?)
                .filter(|range| range.end <= END_OF_SIDS)
                .ok_or_else(|| BadSids::RangeEnd.error())
        };
        let dependency = |module: &Document| {
            Ok((
                text(module, "module-name")?,
                text(module, "module-revision")?,
            ))
        };
        Ok(Self {
            module: text(top, "module-name")?,
            revision: owned("module-revision"),
            version: top
                .text_of("sid-file-version")
                .map_or(Ok(0), str::parse)
                .map_err(|_| BadSids::Version.error())?,
            status: owned("sid-file-status"),
            description: owned("description"),
            dependencies: either("dependency-revision", "dependencies-revisions")
                .map(dependency)
                .collect::<Result<_, Error>>()?,
            ranges: either("assignment-range", "assignment-ranges")
                .map(range)
                .collect::<Result<_, _>>()?,
            items: either("item", "items")
                .map(item)
                .collect::<Result<_, _>>()?,
        })
    }

    /// Returns the name of the module that the file numbers.
    pub fn module(&self) -> &str {
        &self.module
    }

    /// Returns the revision of the module that the file numbers, if it names one.
    pub fn revision(&self) -> Option<&str> {
        self.revision.as_deref()
    }

    /// Writes the file as indented JSON, in the form of RFC 9595.
    pub fn to_json(&self) -> String {
        fn list<'a>(entries: impl Iterator<Item = Item<'a>>) -> Option<Item<'a>> {
            Some(entries.collect::<Vec<_>>())
                .filter(|entries| !entries.is_empty())
                .map(Item::Array)
        }
        fn text(text: &str) -> Option<Item<'_>> {
            Some(Item::text(text))
        }
        let number = |number: u64| Some(Item::text(number.to_string()));
        let dependencies = self.dependencies.iter().map(|(name, revision)| {
            Item::object([
                ("module-name", text(name)),
                ("module-revision", text(revision)),
            ])
        });
        let ranges = self.ranges.iter().map(|range| {
            Item::object([
                ("entry-point", number(range.start)),
                ("size", number(range.end - range.start)),
            ])
        });
        let items = self.items.iter().map(|item| {
            let status = item.status.as_deref().and_then(text);
            Item::object([
                ("namespace", text(&item.namespace)),
                ("identifier", text(&item.identifier)),
                ("status", status),
                ("sid", number(item.sid)),
            ])
        });
        let file = Item::object([
            ("module-name", text(&self.module)),
            ("module-revision", self.revision.as_deref().and_then(text)),
            (
                "sid-file-version",
                (self.version > 0).then_some(Item::Uint(self.version.into())),
            ),
            ("sid-file-status", self.status.as_deref().and_then(text)),
            ("description", self.description.as_deref().and_then(text)),
            ("dependency-revision", list(dependencies)),
            ("assignment-range", list(ranges)),
            ("item", list(items)),
        ]);
        JsonText::of(
            &Item::object([("ietf-sid-file:sid-file", Some(file))]),
            Layout::Indented,
        ) + "\n"
    }
}
