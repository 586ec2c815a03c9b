//! Independent parsers, as judges of what we read and of what we write.

use std::fmt::Write;

use roxmltree::{Namespace, Node, NodeType};

/// Reads XML content with `roxmltree`, and gives all that it means as text. Two pieces of XML mean
/// the same if this is equal.
pub fn xml_meaning(content: &str) -> Result<String, String> {
    // XML 1.0 2.11 does this before parsing. `roxmltree` does it later, and not everywhere.
    let content = content.replace("\r\n", "\n").replace('\r', "\n");
    let wrapped = format!("<wrapper>{content}</wrapper>");
    let document = roxmltree::Document::parse(&wrapped).map_err(|error| error.to_string())?;
    if let Some(node) = document.descendants().find(|node| is_let_through(*node)) {
        return Err(format!("not well-formed: {}", &wrapped[node.range()]));
    }
    let mut meaning = String::new();
    describe(document.root(), &mut meaning).expect("a String takes anything");
    Ok(meaning)
}

/// Whether `node` breaks one of the rules that `roxmltree` does not check.
fn is_let_through(node: Node<'_, '_>) -> bool {
    let input = node.document().input_text();
    let text = &input[node.range()];
    if let Some(instruction) = node.pi() {
        // XML 1.0 2.6, and Namespaces in XML 7.
        let after = &text[2 + instruction.target.len()..];
        return !(after == "?>" || after.starts_with([' ', '\t', '\n']))
            || instruction.target.contains(':')
            || instruction.target.eq_ignore_ascii_case("xml");
    }
    // Namespaces in XML 3 and 4.
    let end_tag = text.rfind("</").map_or("", |at| &text[at..]);
    let mut attributes = node.attributes().map(|each| &input[each.range()]);
    let is_forbidden = |each: &Namespace<'_>| {
        each.name()
            .is_some_and(|prefix| prefix == "xmlns" || each.uri().is_empty())
    };
    node.is_element()
        && (text.starts_with("<:")
            || (end_tag.starts_with("</:") && !text.ends_with("/>"))
            || attributes.any(|attribute| attribute.starts_with(':'))
            || node.namespaces().any(is_forbidden))
}

fn describe(node: Node<'_, '_>, out: &mut String) -> std::fmt::Result {
    match (node.node_type(), node.pi()) {
        (NodeType::Text, _) => write!(out, "{}", node.text().unwrap_or("").escape_default()),
        (NodeType::Comment, _) => write!(out, "\n!{:?}", node.text()),
        (_, Some(instruction)) => write!(out, "\n?{} {:?}", instruction.target, instruction.value),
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
