//! What the argument of each statement looks like (RFC 7950 14).

use yang_schema::__private::{is_identifier, split_prefix};

/// What the argument of `keyword` should be, if it is not that.
pub fn unmet_expectation(keyword: &str, argument: &str) -> Option<&'static str> {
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

/// The one valid argument that a bad one can mean: it has stray blanks, or a keyword in capitals.
pub fn evident_meaning(keyword: &str, argument: &str) -> Option<String> {
    // Blanks may be part of what a device sends for an enum.
    if keyword == "enum" {
        return None;
    }
    let trimmed = argument.trim();
    let mut readings = [trimmed.to_owned(), trimmed.to_ascii_lowercase()].into_iter();
    readings.find(|reading| unmet_expectation(keyword, reading).is_none())
}

/// Whether a bad argument can be used as it is, because no data shows it.
pub fn is_usable(keyword: &str, argument: &str) -> bool {
    // Only the first character is wrong, as in "3des".
    let is_nearly_identifier = |name: &str| !name.is_empty() && is_identifier(&format!("_{name}"));
    match keyword {
        "typedef" | "grouping" | "feature" | "extension" | "argument" | "choice" | "case" => {
            is_nearly_identifier(argument)
        }
        "type" | "uses" => is_nearly_identifier(split_prefix(argument).1),
        // The search for this revision says if there is none.
        "revision-date" | "yin-element" => true,
        _ => super::grammar::is_documentation(keyword),
    }
}

/// Whether the argument of `keyword` defines an identifier.
pub fn defines_name(keyword: &str) -> bool {
    super::grammar::argument_name(keyword) == Some("name")
        && !matches!(
            keyword,
            "base" | "enum" | "if-feature" | "type" | "units" | "uses"
        )
}
