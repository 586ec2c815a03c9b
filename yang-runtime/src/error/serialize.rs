//! Diagnostics through serde, for logs and for tools.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{Diagnostic, Error, Position};

/// Serializes as a map whose keys are the elements of NETCONF's `<rpc-error>`, such as `error-tag`.
/// Absent fields are left out. `error-info` is a list of pairs of name and text. The position in
/// the document is under the keys `line` and `column`, or `byte`.
impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let texts = [
            ("error-type", Some(self.layer())),
            ("error-tag", Some(self.tag())),
            (
                "error-severity",
                Some(if self.is_warning() {
                    "warning"
                } else {
                    "error"
                }),
            ),
            ("error-app-tag", self.app_tag()),
            ("error-path", self.path()),
            ("error-message", Some(self.message())),
        ];
        let texts: Vec<_> = texts
            .into_iter()
            .filter_map(|(name, text)| Some((name, text?)))
            .collect();
        let info: Vec<_> = self.info().collect();
        let numbers = match self.position() {
            Some(Position::Text { line, column }) => vec![("line", line), ("column", column)],
            Some(Position::Byte(offset)) => vec![("byte", offset)],
            None => Vec::new(),
        };

        let count = texts.len() + usize::from(!info.is_empty()) + numbers.len();
        let mut map = serializer.serialize_map(Some(count))?;
        texts
            .iter()
            .try_for_each(|(name, text)| map.serialize_entry(name, text))?;
        if !info.is_empty() {
            map.serialize_entry("error-info", &info)?;
        }
        numbers
            .iter()
            .try_for_each(|(name, number)| map.serialize_entry(name, number))?;
        map.end()
    }
}

/// Serializes as the list of the error's diagnostics.
impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.diagnostics().serialize(serializer)
    }
}
