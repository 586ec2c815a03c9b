//! Which statements go where (RFC 7950 14).

use std::sync::LazyLock;

use foldhash::HashMap;
use yang_schema::Symbol;

use super::Stmt;

const DOCS: &str = "description? reference?";
const IMPORT_DOCS: &str = "description?' reference?'";
const META: &str = "status? description? reference?";
const DATA: &str = "anydata*' anyxml* choice* container* leaf* leaf-list* list* uses*";
const DEFINITIONS: &str = "typedef* grouping*";
const OPERATIONS: &str = "action*' notification*'";
const NODE: &str = "when? if-feature*";
const ERROR: &str = "error-message? error-app-tag?";
const COUNTS: &str = "min-elements? max-elements?";
const BODY: &str = "yang-version? import* include* organization? contact? revision* extension* \
                    feature* identity* augment* rpc* notification* deviation*";

/// A keyword, the name of its argument in YIN, and its substatements. After a substatement, `?` is
/// at most one, `*` any number, `!` exactly one and `+` at least one; `'` is YANG 1.1 only.
type Entry = (&'static str, Option<&'static str>, &'static [&'static str]);

#[rustfmt::skip]
const STATEMENTS: &[Entry] = &[
    ("action", Some("name"), &["if-feature* input? output?", META, DEFINITIONS]),
    ("anydata", Some("name"), &["must* config? mandatory?", NODE, META]),
    ("anyxml", Some("name"), &["must* config? mandatory?", NODE, META]),
    ("argument", Some("name"), &["yin-element?"]),
    ("augment", Some("target-node"), &["case*", NODE, META, DATA, OPERATIONS]),
    ("base", Some("name"), &[]),
    ("belongs-to", Some("module"), &["prefix!"]),
    ("bit", Some("name"), &["if-feature*' position?", META]),
    ("case", Some("name"), &[NODE, META, DATA]),
    ("choice", Some("name"), &[
        "default? config? mandatory? case* anydata*' anyxml* choice*' container* leaf* leaf-list* list*",
        NODE, META,
    ]),
    ("config", Some("value"), &[]),
    ("contact", Some("text"), &[]),
    ("container", Some("name"), &["must* presence? config?", NODE, META, DEFINITIONS, DATA, OPERATIONS]),
    ("default", Some("value"), &[]),
    ("description", Some("text"), &[]),
    ("deviate", Some("value"), &["config? default* mandatory? must* type? unique* units?", COUNTS]),
    ("deviation", Some("target-node"), &["deviate+", DOCS]),
    ("enum", Some("name"), &["if-feature*' value?", META]),
    ("error-app-tag", Some("value"), &[]),
    ("error-message", Some("value"), &[]),
    ("extension", Some("name"), &["argument?", META]),
    ("feature", Some("name"), &["if-feature*", META]),
    ("fraction-digits", Some("value"), &[]),
    ("grouping", Some("name"), &[META, DEFINITIONS, DATA, OPERATIONS]),
    ("identity", Some("name"), &["if-feature*' base*", META]),
    ("if-feature", Some("name"), &[]),
    ("import", Some("module"), &["prefix! revision-date?", IMPORT_DOCS]),
    ("include", Some("module"), &["revision-date?", IMPORT_DOCS]),
    ("input", None, &["must*'", DEFINITIONS, DATA]),
    ("key", Some("value"), &[]),
    ("leaf", Some("name"), &["type! units? must* default? config? mandatory?", NODE, META]),
    ("leaf-list", Some("name"), &["type! units? must* default*' config? ordered-by?", COUNTS, NODE, META]),
    ("length", Some("value"), &[ERROR, DOCS]),
    ("list", Some("name"), &[
        "must* key? unique* config? ordered-by?", COUNTS, NODE, META, DEFINITIONS, DATA, OPERATIONS,
    ]),
    ("mandatory", Some("value"), &[]),
    ("max-elements", Some("value"), &[]),
    ("min-elements", Some("value"), &[]),
    ("modifier", Some("value"), &[]),
    ("module", Some("name"), &["namespace! prefix!", BODY, DOCS, DEFINITIONS, DATA]),
    ("must", Some("condition"), &[ERROR, DOCS]),
    ("namespace", Some("uri"), &[]),
    ("notification", Some("name"), &["if-feature* must*'", META, DEFINITIONS, DATA]),
    ("ordered-by", Some("value"), &[]),
    ("organization", Some("text"), &[]),
    ("output", None, &["must*'", DEFINITIONS, DATA]),
    ("path", Some("value"), &[]),
    ("pattern", Some("value"), &["modifier?'", ERROR, DOCS]),
    ("position", Some("value"), &[]),
    ("prefix", Some("value"), &[]),
    ("presence", Some("value"), &[]),
    ("range", Some("value"), &[ERROR, DOCS]),
    ("reference", Some("text"), &[]),
    ("refine", Some("target-node"), &["if-feature*' must* presence? default* config? mandatory?", COUNTS, DOCS]),
    ("require-instance", Some("value"), &[]),
    ("revision", Some("date"), &[DOCS]),
    ("revision-date", Some("date"), &[]),
    ("rpc", Some("name"), &["if-feature* input? output?", META, DEFINITIONS]),
    ("status", Some("value"), &[]),
    ("submodule", Some("name"), &["belongs-to!", BODY, DOCS, DEFINITIONS, DATA]),
    ("type", Some("name"), &["base* bit* enum* fraction-digits? length? path? pattern* range? require-instance? type*"]),
    ("typedef", Some("name"), &["type! units? default?", META]),
    ("unique", Some("tag"), &[]),
    ("units", Some("name"), &[]),
    ("uses", Some("name"), &["refine* augment*", NODE, META]),
    ("value", Some("value"), &[]),
    ("when", Some("condition"), &[DOCS]),
    ("yang-version", Some("value"), &[]),
    ("yin-element", Some("value"), &[]),
];

/// The same for the extensions that hold YANG, by their name (RFC 7952 3, RFC 8040 8, RFC 8791 4).
/// What their RFCs leave out but has a clear meaning is allowed.
const EXTENSIONS: &[Entry] = &[
    (
        "annotation",
        Some("name"),
        &["if-feature* type! units?", META],
    ),
    (
        "augment-structure",
        Some("path"),
        &["case*", NODE, META, DATA],
    ),
    (
        "structure",
        Some("name"),
        &["must* config? if-feature*", META, DEFINITIONS, DATA],
    ),
    (
        "yang-data",
        Some("name"),
        &["if-feature*", META, DEFINITIONS, DATA],
    ),
];

pub struct Rule {
    pub argument: Option<&'static str>,
    pub children: Vec<Allowed>,
}

pub struct Allowed {
    pub keyword: &'static str,
    pub required: bool,
    pub count: Count,
    pub needs_1_1: bool,
}

/// How many of one substatement a statement may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Count {
    One,
    Many,
}

pub static RULES: LazyLock<HashMap<&str, Rule>> = LazyLock::new(|| rules(STATEMENTS));
pub static EXTENSION_RULES: LazyLock<HashMap<&str, Rule>> = LazyLock::new(|| rules(EXTENSIONS));

fn rules(entries: &[Entry]) -> HashMap<&'static str, Rule> {
    let allowed = |entry: &'static str| Allowed {
        keyword: entry.trim_end_matches(['?', '*', '!', '+', '\'']),
        required: entry.contains(['!', '+']),
        count: if entry.contains(['*', '+']) {
            Count::Many
        } else {
            Count::One
        },
        needs_1_1: entry.contains('\''),
    };
    let rules = entries.iter().map(|&(keyword, argument, groups)| {
        let children = groups
            .iter()
            .flat_map(|group| group.split_whitespace())
            .map(allowed);
        (
            keyword,
            Rule {
                argument,
                children: children.collect(),
            },
        )
    });
    rules.collect()
}

pub fn keyword(text: &str) -> Symbol {
    RULES
        .get_key_value(text)
        .map_or_else(|| text.into(), |(known, _)| Symbol::from_static(known))
}

pub fn argument_name(keyword: &str) -> Option<&'static str> {
    RULES.get(keyword)?.argument
}

/// How `parent` may hold `child`, if at all.
pub fn allowed(parent: &str, child: &str) -> Option<&'static Allowed> {
    let mut allowed = RULES.get(parent)?.children.iter();
    allowed.find(|allowed| allowed.keyword == child)
}

/// Whether it would change neither types nor data, wherever it stood.
pub fn is_inert(stmt: Stmt<'_>) -> bool {
    is_documentation(stmt.keyword())
        || matches!(
            (stmt.keyword(), stmt.argument()),
            (
                "error-message" | "error-app-tag" | "yin-element" | "argument",
                _
            ) | ("mandatory", "false")
                | ("min-elements", "0")
                | ("max-elements", "unbounded")
                | ("ordered-by", "system")
        )
}

/// A flaw in one of these statements affects neither types nor data.
pub fn is_documentation(keyword: &str) -> bool {
    matches!(
        keyword,
        "description" | "reference" | "contact" | "organization" | "revision" | "status" | "units"
    )
}

/// Whether such a statement adds nodes where it stands.
pub fn brings_nodes(keyword: &str) -> bool {
    matches!(
        keyword,
        "action"
            | "anydata"
            | "anyxml"
            | "case"
            | "choice"
            | "container"
            | "leaf"
            | "leaf-list"
            | "list"
            | "notification"
            | "rpc"
            | "uses"
    )
}
