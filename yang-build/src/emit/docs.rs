//! Rustdoc from the text of modules. That text stays text: it cannot become a doctest, a link, a
//! heading or HTML.

use yang_schema::{Docs, Module, NodeId, Schema, Status};

/// Any text as Markdown paragraphs.
pub fn prose(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 16);
    // Indentation would make a code block, and so a doctest.
    for line in text.lines().map(|line| line.trim_matches(is_blank)) {
        let is_item = line.starts_with("- ") || line.starts_with("* ") || line.starts_with("o  ");
        if (line.is_empty() || is_item) && !out.is_empty() && !out.ends_with("\n\n") {
            out.push('\n');
        }
        if !line.is_empty() {
            escape_line(line, &mut out);
            out.push('\n');
        }
    }
    out.truncate(out.trim_end().len());
    out
}

/// Controls, and the marks of text direction that the compiler refuses in a comment, count too.
fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || c.is_control()
        || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn escape_line(line: &str, out: &mut String) {
    let number_end = line.len() - line.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    for (index, c) in line.char_indices() {
        let is_markup = match c {
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '~' | '|' => true,
            '#' | '-' | '+' | '=' => index == 0,
            '.' | ')' => index == number_end && index > 0,
            ':' => index == 0 || line[index..].starts_with("://"),
            _ => false,
        };
        if is_markup {
            out.push('\\');
        }
        out.push(if !matches!(c, '!'..='~') && is_blank(c) {
            ' '
        } else {
            c
        });
    }
}

/// Any text on one line.
pub fn inline(text: &str) -> String {
    prose(&text.replace('\n', " "))
}

/// The description, or else `fallback`, then `facts` and those of `docs`.
pub fn describe(docs: Option<&Docs>, fallback: &str, mut facts: Vec<String>) -> String {
    let description = docs
        .and_then(|docs| docs.description.as_deref())
        .map(prose)
        .filter(|text| !text.is_empty());
    if let Some(docs) = docs {
        facts.extend(
            docs.units
                .as_deref()
                .map(|units| format!("Units: {}.", inline(units))),
        );
        facts.extend(match docs.status {
            Status::Deprecated => Some("**Deprecated.**".to_owned()),
            Status::Obsolete => Some("**Obsolete.**".to_owned()),
            _ => None,
        });
    }
    let reference = docs
        .and_then(|docs| docs.reference.as_deref())
        .map(|reference| {
            format!("Reference: {}", inline(reference))
                .trim_end()
                .to_owned()
        });
    let paragraphs = [
        description.or(Some(fallback.to_owned())),
        (!facts.is_empty()).then(|| facts.join(" ")),
        reference,
    ];
    paragraphs
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join("\n\n")
}

/// A node's name is an identifier, so it is safe in backticks.
pub fn title(schema: &Schema, node: NodeId) -> String {
    format!(
        "the {} `{}`",
        schema[node].kind.keyword(),
        schema[node].name
    )
}

pub fn of_node(schema: &Schema, id: NodeId) -> String {
    of_node_with(schema, id, Vec::new())
}

/// The same with `more` facts, which are Markdown.
pub fn of_node_with(schema: &Schema, id: NodeId, more: Vec<String>) -> String {
    let node = &schema[id];
    let mut facts = Vec::new();
    if node.mandatory {
        facts.push("Mandatory.".to_owned());
    }
    if node.default_texts().len() > 0 {
        facts.push(format!(
            "Default: {}.",
            node.default_texts()
                .map(|text| format!("\"{}\"", inline(text)))
                .collect::<Vec<_>>()
                .join(", ")
        ));
    }
    facts.extend(more);
    describe(
        node.docs.as_deref(),
        &format!("The {} `{}`.", node.kind.keyword(), node.name),
        facts,
    )
}

pub fn of_module(module: &Module, other_revision: Option<&str>) -> String {
    let revision = other_revision
        .or(module.revision.as_deref())
        .map(|revision| format!(", revision {}", inline(revision)))
        .unwrap_or_default();
    let mut text = format!("The YANG module `{}`{revision}.", module.name);
    let description = module
        .docs
        .as_ref()
        .and_then(|docs| docs.description.as_ref());
    for part in description
        .into_iter()
        .chain(&module.notices)
        .map(|part| prose(part))
        .filter(|part| !part.is_empty())
    {
        text.extend(["\n\n", &part]);
    }
    text
}
