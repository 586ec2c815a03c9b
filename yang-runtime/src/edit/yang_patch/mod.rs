//! An edit as a YANG Patch (RFC 8072).

mod read;

pub use read::PatchEdits;
use yang_schema::{InstanceIdentifier, NodeId};

use super::{Change, ChangeKind, Edit, Insert, misread_key};
use crate::encode::{Encoder, Pass, Writer};
use crate::error::problem::{BadPatch, Standalone};
use crate::error::{Diagnostic, Error, ErrorKind, Location, Severity};
use crate::format::json::JsonSink;
use crate::format::xml::XmlSink;
use crate::format::{Format, Framing, Outcome};
use crate::reflect::{Anydata, DataTree};
use crate::syntax::Item;
use crate::syntax::json::JsonText;
use crate::syntax::xml::XmlText;

const NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:ietf-yang-patch";
const TOP: &str = "ietf-yang-patch:yang-patch";
const LEAVES: [&str; 5] = ["edit-id", "operation", "target", "point", "where"];

/// One `edit` of a patch: its leaves, as in `LEAVES`, and the change whose value it has.
type PatchEdit<'e> = ([Option<String>; 5], Option<&'e Change>);

impl Edit {
    /// Writes the edit as a YANG Patch (RFC 8072) whose targets start at the datastore. This fails
    /// unless `format` is JSON or XML.
    pub fn to_yang_patch(&self, format: Format, patch_id: &str) -> Result<String, Error> {
        Ok(Encoder::lossless(format)
            .pretty(true)
            .encode_yang_patch(self, patch_id)?
            .value)
    }

    fn patch_edits(&self) -> Result<Vec<PatchEdit<'_>>, Error> {
        let mut edits = Vec::new();
        for change in &self.changes {
            let schema = &self.anchor.schema;
            if change.names_no_entry(schema) {
                let error = BadPatch::Keyless.error();
                return Err(error.at(Location::path(schema, NodeId::ROOT, &change.target)));
            }
            // Only an insert and a move have a place, so a merge with one takes two edits.
            let parts = match (change.kind, &change.insert) {
                (ChangeKind::Create, Some(insert)) => vec![("insert", Some(insert))],
                (ChangeKind::Move, insert) | (_, insert @ None) => {
                    vec![(change.kind.as_str(), insert.as_ref())]
                }
                (kind, Some(insert)) => vec![(kind.as_str(), None), ("move", Some(insert))],
            };
            for (operation, insert) in parts {
                let point = insert
                    .and_then(Insert::point)
                    .map(InstanceIdentifier::to_restconf)
                    .transpose()?;
                let id = (edits.len() + 1).to_string();
                let leaves = [
                    Some(id),
                    Some(operation.to_owned()),
                    Some(change.target.to_restconf()?),
                    point,
                    insert.map(|insert| insert.name().to_owned()),
                ];
                edits.push((
                    leaves,
                    Some(change).filter(|change| operation != "move" && change.value.is_some()),
                ));
            }
        }
        Ok(edits)
    }
}

fn present(leaves: &[Option<String>; 5]) -> impl Iterator<Item = (&'static str, &str)> {
    LEAVES
        .into_iter()
        .zip(leaves)
        .filter_map(|(name, text)| Some((name, text.as_deref()?)))
}

/// Serializes the edit in the JSON form of a YANG Patch, with the `patch-id` "edit".
impl serde::Serialize for Edit {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let patch = self
            .to_yang_patch(Format::Json, "edit")
            .and_then(|text| Anydata::from_json(&text));
        patch
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

impl Encoder {
    /// A warning for each target and point that a reader would take for another entry.
    #[doc(hidden)]
    pub fn misread_paths(&self, edit: &Edit) -> Result<Vec<Diagnostic>, Error> {
        let schema = &*edit.anchor.schema;
        let paths = edit.iter().flat_map(|change| {
            [
                Some(&change.target),
                change.insert.as_ref().and_then(Insert::point),
            ]
        });
        let mut warnings = Vec::new();
        for path in paths.flatten() {
            if let Some((leaf, loss)) = misread_key(schema, path) {
                let mut diagnostic = Diagnostic::about(schema, leaf, loss).at(Location::path(
                    schema,
                    NodeId::ROOT,
                    path,
                ));
                if self.is_lossless {
                    return Err(Error::new(ErrorKind::Data, diagnostic));
                }
                diagnostic.severity = Severity::Warning;
                warnings.push(diagnostic);
            }
        }
        Ok(warnings)
    }

    /// Writes `edit` as a YANG Patch (RFC 8072) whose targets start at the datastore. This fails
    /// unless the encoder's format is JSON or XML.
    pub fn encode_yang_patch(&self, edit: &Edit, patch_id: &str) -> Result<Outcome<String>, Error> {
        let schema = &*edit.anchor.schema;
        let edits = edit.patch_edits()?;
        let mut warnings = self.misread_paths(edit)?;
        // Each value is a document of its own, at its own place in the tree.
        let mut with_value =
            |change: Option<&Change>, write: &mut dyn FnMut(&mut Pass<'_, '_>, &DataTree) -> _| {
                let Some((value, base)) =
                    change.and_then(|change| change.value.as_ref().zip(change.target.parent()))
                else {
                    return Ok(());
                };
                let mut pass = Pass::new(schema, self, None);
                let written = write(&mut pass, value);
                pass.finish(written, &base)
                    .map(|outcome: Outcome<()>| warnings.extend(outcome.warnings))
            };
        let value = match self.format {
            Format::Json => {
                let mut text = JsonText::new(self.layout);
                text.open('{');
                text.key(TOP);
                text.open('{');
                text.pair(&Item::text("patch-id"), &Item::text(patch_id));
                text.key("edit");
                text.open('[');
                for (leaves, change) in &edits {
                    text.element();
                    text.open('{');
                    present(leaves)
                        .for_each(|(name, value)| text.pair(&Item::text(name), &Item::text(value)));
                    with_value(*change, &mut |pass, value| {
                        text.key("value");
                        let mut writer = Writer {
                            pass,
                            sink: JsonSink::continuing(std::mem::take(&mut text)),
                        };
                        let written = writer.document(value.node(), &value.root, Framing::Subtree);
                        text = writer.sink.text;
                        written
                    })?;
                    text.close('}');
                }
                [']', '}', '}']
                    .into_iter()
                    .for_each(|bracket| text.close(bracket));
                text.out.into_string()
            }
            Format::Xml => {
                let mut text = XmlText::new(self.layout);
                text.start("yang-patch", Some(NAMESPACE));
                text.open();
                text.leaf("patch-id", patch_id);
                for (leaves, change) in &edits {
                    text.start("edit", None);
                    text.open();
                    present(leaves).for_each(|(name, value)| text.leaf(name, value));
                    with_value(*change, &mut |pass, value| {
                        text.start("value", None);
                        text.open();
                        let mut writer = Writer {
                            pass,
                            sink: XmlSink::continuing(std::mem::take(&mut text)),
                        };
                        let written = writer.document(value.node(), &value.root, Framing::Subtree);
                        text = writer.sink.text;
                        text.close("value");
                        written
                    })?;
                    text.close("edit");
                }
                text.close("yang-patch");
                text.out.into_string()
            }
            _ => return Err(BadPatch::WrittenAsCbor.error()),
        };
        Ok(Outcome { value, warnings })
    }
}
