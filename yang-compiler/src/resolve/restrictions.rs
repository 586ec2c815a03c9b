//! The statements that restrict a type: ranges, lengths, patterns, enums and bits (RFC 7950 9).

use foldhash::{HashMap, HashSet};
use yang_schema::__private::{Dialect, number, quoted};
use yang_schema::{ErrorInfo, Label, Pattern, Ranges};

use super::{Definitions, Special};
use crate::report::Report;
use crate::syntax::Stmt;

pub fn error_info(stmt: Stmt<'_>) -> ErrorInfo {
    let mut info = ErrorInfo::default();
    info.message = stmt.child("error-message").map(Stmt::symbol);
    info.app_tag = stmt.child("error-app-tag").map(Stmt::symbol);
    info
}

/// Reads a `range` or `length` that narrows `base`.
pub fn narrow(
    base: &Ranges,
    stmt: Stmt<'_>,
    fraction_digits: u8,
    report: &Report,
) -> Result<Ranges, String> {
    let bound = |text: &str| {
        let value = match text.trim() {
            "min" => base.parts.first().map(|part| part.0),
            "max" => base.parts.last().map(|part| part.1),
            text if fraction_digits == 0 => number::parse_integer(text),
            text => number::parse_decimal(text, fraction_digits).ok(),
        };
        value.ok_or_else(|| format!("{} is no value of this type", quoted(text.trim())))
    };
    // Parts that touch, such as `1..5 | 6..9`, allow a range across their seam.
    let mut allowed: Vec<(i128, i128)> = Vec::new();
    for &(low, high) in &base.parts {
        match allowed.last_mut() {
            Some(last) if last.1 + 1 == low => last.1 = high,
            _ => allowed.push((low, high)),
        }
    }
    let mut ranges = Ranges::default();
    for part in stmt.argument().split('|') {
        let (low, high) = part.split_once("..").unwrap_or((part, part));
        let low = bound(low)?;
        let high = bound(high)?;
        if low > high {
            return Err(format!("the bounds of {} must ascend", quoted(part.trim())));
        }
        let candidate = allowed.get(allowed.partition_point(|outer| outer.1 < high));
        if candidate.is_none_or(|outer| outer.0 > low) {
            let base = base.describe(fraction_digits);
            return Err(format!(
                "{} is outside {base}, which the base type allows",
                quoted(part.trim())
            ));
        }
        ranges.parts.push((low, high));
    }
    if ranges.parts.windows(2).any(|pair| pair[0].1 >= pair[1].0) {
        let message = format!(
            "the parts of a {} must ascend and not overlap",
            stmt.keyword()
        );
        report.warning(stmt, message);
        ranges.parts.sort_unstable();
        ranges.parts.dedup_by(|next, kept| {
            let overlaps = next.0 <= kept.1;
            if overlaps {
                kept.1 = kept.1.max(next.1);
            }
            overlaps
        });
    }
    ranges.error = error_info(stmt);
    Ok(ranges)
}

impl<'a> Definitions<'a> {
    pub(super) fn pattern(&self, stmt: Stmt<'a>) -> Option<Pattern> {
        let source = stmt.argument();
        let has_anchor = source.contains(['^', '$']);
        let dialect = if has_anchor && self.is_posix(stmt) {
            Dialect::Posix
        } else {
            Dialect::Xsd
        };
        let anchored = source.trim_start_matches('(').starts_with('^')
            || source
                .trim_end_matches(')')
                .strip_suffix('$')
                .is_some_and(|rest| !rest.ends_with('\\'));
        if anchored && dialect == Dialect::Xsd {
            let advice = "this pattern looks anchored, but in YANG ^ and $ match themselves; \
                          the option posix-patterns reads them as anchors";
            self.report.warning(stmt, advice);
        }
        let inverted = stmt.child("modifier").is_some();
        let pattern = Pattern::unchecked(stmt.symbol(), dialect, inverted, error_info(stmt));
        let checked = pattern.check(self.options.limits.pattern_size);
        checked
            .map_err(|error| {
                self.report
                    .doubt(stmt, format!("bad pattern: {error}"), "this pattern")
            })
            .ok()?;
        Some(pattern)
    }

    fn is_posix(&self, stmt: Stmt<'a>) -> bool {
        let module = self.files[stmt.file.owner].root();
        let mut top_level = module.children().chain(stmt.file.root().children());
        self.options
            .posix_modules
            .iter()
            .any(|name| name == "*" || name == module.argument())
            || top_level.any(|stmt| self.special(stmt) == Some(Special::PosixPatterns))
    }

    /// Reads the `enum` or `bit` statements of `ty`, which may choose among those of a `base`.
    pub(super) fn labels(
        &self,
        ty: Stmt<'a>,
        keyword: &'static str,
        base: Option<&[Label]>,
    ) -> Vec<(Label, Stmt<'a>)> {
        let (value_keyword, most) = match keyword {
            "enum" => ("value", i64::from(i32::MAX)),
            _ => ("position", i64::from(u32::MAX)),
        };
        let inherited: Option<HashMap<&str, i64>> = base.map(|labels| {
            labels
                .iter()
                .map(|label| (label.name.as_str(), label.value))
                .collect()
        });
        let mut names = HashSet::default();
        let mut values = HashSet::default();
        let mut highest = None;
        let mut read = |stmt: Stmt<'a>| {
            let written = stmt
                .value_of(value_keyword)
                .and_then(|text| text.parse().ok());
            let value = match inherited.as_ref().map(|labels| labels.get(stmt.argument())) {
                None => {
                    written.unwrap_or(highest.map_or(0, |highest: i64| highest.saturating_add(1)))
                }
                Some(Some(&value)) if written.is_none_or(|written| written == value) => value,
                Some(Some(value)) => {
                    return Err(format!(
                        "the base type gives it the {value_keyword} {value}"
                    ));
                }
                Some(None) => return Err(format!("the base type has no such {keyword}")),
            };
            if value > most {
                return Err(format!("it needs a {value_keyword} of at most {most}"));
            }
            if !names.insert(stmt.argument()) {
                return Err(format!("another {keyword} already has this name"));
            }
            if !values.insert(value) {
                return Err(format!(
                    "another {keyword} already has the {value_keyword} {value}"
                ));
            }
            highest = highest.max(Some(value));
            let mut label = Label::default();
            label.name = stmt.symbol();
            label.value = value;
            label.docs = self.docs(stmt);
            Ok((label, stmt))
        };
        ty.all(keyword)
            .filter_map(|stmt| {
                let doubt = |why| self.report.doubt(stmt, why, format_args!("this {keyword}"));
                read(stmt).map_err(doubt).ok()
            })
            .collect()
    }
}
