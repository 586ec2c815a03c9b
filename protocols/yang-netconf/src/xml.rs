//! Small helpers for the XML around data.

use yang_device::Error;
use yang_runtime::__private::Outline;

/// A message with its XML declaration, which some peers insist on.
pub fn document(root: impl std::fmt::Display) -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{root}")
}

/// What is inside the one element of a document that the runtime has written.
pub fn content_of(document: &[u8]) -> Result<String, Error> {
    let text = String::from_utf8_lossy(document);
    let elements = Outline::parse(&text, 0)?;
    Ok(elements.iter().map(|element| element.content).collect())
}
