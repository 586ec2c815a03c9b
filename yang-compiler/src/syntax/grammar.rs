//! Which statements go where, and what their arguments look like (RFC 7950 14).

use std::sync::LazyLock;

use foldhash::HashMap;
use yang_schema::__private::{is_identifier, quoted, split_prefix, suggestion};
use yang_schema::Symbol;

use super::statement::{File, Stmt};
use crate::diagnostic::Report;

const DOCS: &str = "description? reference?";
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
    ("import", Some("module"), &["prefix! revision-date?", DOCS]),
    ("include", Some("module"), &["revision-date?", DOCS]),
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
/// What their RFCs leave out but has a plain meaning is allowed.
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

struct Rule {
    argument: Option<&'static str>,
    children: Vec<Allowed>,
}

struct Allowed {
    keyword: &'static str,
    required: bool,
    repeats: bool,
    needs_1_1: bool,
}

static RULES: LazyLock<HashMap<&str, Rule>> = LazyLock::new(|| rules(STATEMENTS));
static EXTENSION_RULES: LazyLock<HashMap<&str, Rule>> = LazyLock::new(|| rules(EXTENSIONS));

fn rules(entries: &[Entry]) -> HashMap<&'static str, Rule> {
    let allowed = |entry: &'static str| Allowed {
        keyword: entry.trim_end_matches(['?', '*', '!', '+', '\'']),
        required: entry.contains(['!', '+']),
        repeats: entry.contains(['*', '+']),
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

/// Whether `parent` may hold `child` and, if so, whether more than once.
pub fn repeats(parent: &str, child: &str) -> Option<bool> {
    let mut allowed = RULES.get(parent)?.children.iter();
    allowed
        .find(|allowed| allowed.keyword == child)
        .map(|allowed| allowed.repeats)
}

/// A flaw in one of these statements affects neither types nor data.
pub fn is_documentation(keyword: &str) -> bool {
    matches!(
        keyword,
        "description" | "reference" | "contact" | "organization" | "revision" | "status" | "units"
    )
}

pub fn check_file(file: &File, report: &Report) {
    // YANG 1.0 left both undefined, and 1.1 forbids them.
    let strays = [
        (
            &file.parsed.stray_backslashes,
            "this backslash escapes nothing; double it or use single quotes",
        ),
        (
            &file.parsed.stray_quotes,
            "a string that holds a quote must itself be quoted",
        ),
    ];
    for (offsets, message) in strays {
        for &offset in offsets {
            report.add(
                file.is_version_1_1,
                Some(file.span(offset..offset + 1)),
                message,
            );
        }
    }
    check(file.root(), report);
}

/// Checks a statement and all below it. What an extension holds is the extension's own matter.
fn check(stmt: Stmt<'_>, report: &Report) {
    let keyword = stmt.keyword();
    if let Some(rule) = RULES.get(keyword) {
        check_by_rule(stmt, keyword, rule, report);
    } else if !stmt.is_extension() {
        let hint = suggestion(keyword, RULES.keys().copied());
        report.error(
            stmt.keyword_span(),
            format!("unknown statement {}{hint}", quoted(keyword)),
        );
    }
}

/// Checks a statement that is known to be one of the standard extensions that hold YANG.
pub fn check_extension(stmt: Stmt<'_>, report: &Report) {
    let name = split_prefix(stmt.keyword()).1;
    if let Some(rule) = EXTENSION_RULES.get(name) {
        check_by_rule(stmt, name, rule, report);
    }
}

fn check_by_rule(stmt: Stmt<'_>, parent: &str, rule: &Rule, report: &Report) {
    let flaw =
        |about: &str, at, message: String| report.add(!is_documentation(about), Some(at), &message);
    match (rule.argument, stmt.written_argument()) {
        (Some(_), None) => flaw(
            parent,
            stmt.into(),
            format!("\"{parent}\" needs an argument"),
        ),
        (None, Some(_)) => report.error(stmt, format!("\"{parent}\" takes no argument")),
        _ => {
            if let Some(expected) = unmet_expectation(parent, stmt.argument()) {
                flaw(
                    parent,
                    stmt.into(),
                    format!("expected {expected}, found {}", quoted(stmt.argument())),
                );
            }
        }
    }
    let mut seen = 0u64;
    for child in stmt.children() {
        let keyword = child.keyword();
        let misplaced = |problem: String| {
            flaw(
                keyword,
                child.keyword_span(),
                format!("\"{keyword}\" {problem}"),
            )
        };
        match rule
            .children
            .iter()
            .position(|allowed| allowed.keyword == keyword)
        {
            Some(index) => {
                if rule.children[index].needs_1_1 && !stmt.file.is_version_1_1 {
                    misplaced(format!("in \"{parent}\" needs \"yang-version 1.1\""));
                } else if seen >> index & 1 == 1 && !rule.children[index].repeats {
                    misplaced(format!("may stand only once in \"{parent}\""));
                }
                seen |= 1 << index;
            }
            None if RULES.contains_key(keyword) => {
                misplaced(format!("is not allowed in \"{parent}\""))
            }
            None => {}
        }
        check(child, report);
    }
    for (index, allowed) in rule.children.iter().enumerate() {
        if allowed.required && seen >> index & 1 == 0 {
            report.error(
                stmt,
                format!("this \"{parent}\" needs a \"{}\"", allowed.keyword),
            );
        }
    }
}

/// What the argument of `keyword` should be, if it is not that.
fn unmet_expectation(keyword: &str, argument: &str) -> Option<&'static str> {
    let is_number = |range: std::ops::RangeInclusive<i64>| {
        argument
            .parse::<i64>()
            .is_ok_and(|number| range.contains(&number))
    };
    let (fine, expected) = match keyword {
        "action" | "anydata" | "anyxml" | "argument" | "belongs-to" | "bit" | "case" | "choice"
        | "container" | "extension" | "feature" | "grouping" | "identity" | "import"
        | "include" | "leaf" | "leaf-list" | "list" | "module" | "notification" | "prefix"
        | "rpc" | "submodule" | "typedef" | "annotation" | "structure" => {
            (is_identifier(argument), "an identifier")
        }
        "base" | "type" | "uses" => {
            let (prefix, name) = split_prefix(argument);
            (
                prefix.is_none_or(is_identifier) && is_identifier(name),
                "a name",
            )
        }
        "config" | "mandatory" | "require-instance" | "yin-element" => {
            (matches!(argument, "true" | "false"), "true or false")
        }
        "deviate" => (
            matches!(argument, "not-supported" | "add" | "replace" | "delete"),
            "not-supported, add, replace or delete",
        ),
        "enum" => (
            !argument.is_empty()
                && argument.trim() == argument
                && yang_schema::__private::forbidden_char(argument).is_none(),
            "a name with no blank space around it and no control characters",
        ),
        "fraction-digits" => (is_number(1..=18), "a number from 1 to 18"),
        "max-elements" => (
            argument == "unbounded" || is_number(1..=i64::MAX),
            "unbounded or a number from 1 up",
        ),
        "min-elements" | "position" => (
            is_number(0..=u32::MAX.into()),
            "a number from 0 to 4294967295",
        ),
        "modifier" => (argument == "invert-match", "invert-match"),
        "namespace" => (
            !argument.is_empty() && !argument.contains(char::is_control),
            "a URI",
        ),
        "ordered-by" => (matches!(argument, "user" | "system"), "user or system"),
        "revision" | "revision-date" => (is_date(argument), "a date such as 2024-05-01"),
        "status" => (
            matches!(argument, "current" | "deprecated" | "obsolete"),
            "current, deprecated or obsolete",
        ),
        "value" => (
            is_number(i32::MIN.into()..=i32::MAX.into()),
            "a 32-bit integer",
        ),
        "yang-version" => (matches!(argument, "1" | "1.0" | "1.1"), "1 or 1.1"),
        _ => return None,
    };
    (!fine).then_some(expected)
}

fn is_date(text: &str) -> bool {
    use yang_schema::__private::calendar::{date_of, days_of};
    days_of(text)
        .and_then(date_of)
        .is_some_and(|date| date == text)
}
