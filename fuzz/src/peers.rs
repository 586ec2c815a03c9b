//! Independent parsers, as judges of what we read and of what we write.

use std::fmt::Write;

use roxmltree::{Node, NodeType};

/// Reads XML content with `roxmltree`, and gives all that it means as text. Two pieces of XML mean
/// the same if this is equal.
pub fn xml_meaning(content: &str) -> Result<String, roxmltree::Error> {
    let wrapped = format!("<wrapper>{content}</wrapper>");
    let document = roxmltree::Document::parse(&wrapped)?;
    let mut meaning = String::new();
    describe(document.root(), &mut meaning).expect("a String takes anything");
    Ok(meaning)
}

fn describe(node: Node<'_, '_>, out: &mut String) -> std::fmt::Result {
    // It leaves the line ends in comments and instructions as they are, against XML 1.0 2.11.
    let lines = |text: Option<&str>| text.unwrap_or("").replace("\r\n", "\n").replace('\r', "\n");
    match (node.node_type(), node.pi()) {
        (NodeType::Text, _) => write!(out, "{}", node.text().unwrap_or("").escape_default()),
        (NodeType::Comment, _) => write!(out, "\n!{:?}", lines(node.text())),
        (_, Some(instruction)) => write!(
            out,
            "\n?{} {:?}",
            instruction.target,
            lines(instruction.value)
        ),
        _ => {
            let name = node.tag_name();
            let attributes: Vec<_> = node
                .attributes()
                .map(|each| (each.namespace(), each.name(), each.value()))
                .collect();
            let declared = node.namespaces().map(|each| (each.name(), each.uri()));
            let mut scope: Vec<_> = declared
                .filter(|(_, namespace)| !namespace.is_empty())
                .collect();
            scope.sort_unstable();
            write!(
                out,
                "\n<{:?} {} {attributes:?} {scope:?}",
                name.namespace().unwrap_or(""),
                name.name()
            )?;
            node.children().try_for_each(|child| describe(child, out))?;
            out.write_str("\n>")
        }
    }
}

/// Reads one CBOR item with `ciborium`. The error is for people.
pub fn cbor_value(mut bytes: &[u8]) -> Result<ciborium::Value, String> {
    let value = ciborium::from_reader(&mut bytes).map_err(|error| format!("{error:?}"))?;
    if bytes.is_empty() {
        Ok(value)
    } else {
        Err("bytes are left".to_owned())
    }
}
