//! Holding a file to the grammar, and repairing what breaks it.

use yang_schema::__private::{forbidden_char, quoted, split_prefix, suggestion};

use super::grammar::{self, Count, EXTENSION_RULES, RULES, Rule};
use super::{File, Repair, Stmt, arguments};
use crate::report::Report;

/// Checks and repairs a file. `None` if its header is too faulty for it to be used.
pub fn check_file(mut file: File, report: &Report) -> Option<File> {
    check_characters(&file, report);
    check_order(file.root(), report);
    let mut checker = Checker::new(report);
    checker.check(file.root());
    file.repair(checker.repairs);
    let root = file.root();
    let identity = match file.is_submodule() {
        true => "belongs-to",
        false => "namespace",
    };
    let has_name = arguments::unmet_expectation("module", file.name()).is_none();
    (has_name && root.child(identity).is_some()).then_some(file)
}

/// Checks a statement that is known to be one of the standard extensions that hold YANG.
pub fn check_extension(stmt: Stmt<'_>, report: &Report) -> Vec<Repair> {
    let mut checker = Checker::new(report);
    let name = split_prefix(stmt.keyword()).1;
    if let Some(rule) = EXTENSION_RULES.get(name) {
        checker.check_by_rule(stmt, name, rule);
    }
    checker.repairs
}

/// Warns of characters that YANG 1.0 left undefined and 1.1 forbids. Each stands for itself.
fn check_characters(file: &File, report: &Report) {
    let warn = |offset: usize, message| report.warning(file.span(offset..offset + 1), message);
    for &offset in &file.parsed.stray_backslashes {
        warn(
            offset,
            "this backslash escapes nothing; double it or use single quotes",
        );
    }
    for &offset in &file.parsed.stray_quotes {
        warn(offset, "a string that holds a quote must itself be quoted");
    }
    if file.is_version_1_1
        && let Some(offset) = forbidden_char(&file.text).and_then(|c| file.text.find(c))
    {
        warn(offset, "YANG 1.1 does not allow this character");
    }
}

/// Warns of the first statement that stands after those of a later section (RFC 7950 7.1).
fn check_order(root: Stmt<'_>, report: &Report) {
    let section = |stmt: Stmt<'_>| match stmt.keyword() {
        "yang-version" | "namespace" | "prefix" | "belongs-to" => 0,
        "import" | "include" => 1,
        "organization" | "contact" | "description" | "reference" => 2,
        "revision" => 3,
        _ => 4,
    };
    let known = root
        .children()
        .filter(|stmt| RULES.contains_key(stmt.keyword()));
    let mut pairs = known.clone().zip(known.skip(1));
    if let Some((first, second)) = pairs.find(|&(first, second)| section(first) > section(second)) {
        let message = format!(
            "\"{}\" must come before \"{}\"",
            second.keyword(),
            first.keyword()
        );
        report.warning(second.keyword_span(), message);
    }
}

struct Checker<'r> {
    report: &'r Report,
    repairs: Vec<Repair>,
}

impl<'r> Checker<'r> {
    fn new(report: &'r Report) -> Self {
        Self {
            report,
            repairs: Vec::new(),
        }
    }

    /// Checks a statement and all below it. What an extension holds is the extension's own matter.
    fn check(&mut self, stmt: Stmt<'_>) {
        let keyword = stmt.keyword();
        if let Some(rule) = RULES.get(keyword) {
            self.check_by_rule(stmt, keyword, rule);
        } else if !stmt.is_extension() {
            let hint = suggestion(keyword, RULES.keys().copied());
            let message = format!("unknown statement {}{hint}", quoted(keyword));
            self.report
                .doubt(stmt.keyword_span(), message, "this statement");
            self.repairs.push(Repair::LeaveOut(stmt.id()));
        }
    }

    fn check_by_rule(&mut self, stmt: Stmt<'_>, keyword: &str, rule: &Rule) {
        self.check_argument(stmt, keyword, rule);
        let mut seen = 0u64;
        for child in stmt.children() {
            let name = child.keyword();
            let mut allowed = rule.children.iter();
            match allowed.position(|allowed| allowed.keyword == name) {
                Some(index) => {
                    let allowed = &rule.children[index];
                    if seen >> index & 1 == 1 && allowed.count == Count::One {
                        self.repeated(child, stmt.child(allowed.keyword), keyword);
                    } else if allowed.needs_1_1 && !stmt.file.is_version_1_1 {
                        let message =
                            format!("\"{name}\" in \"{keyword}\" needs \"yang-version 1.1\"");
                        self.report.warning(child.keyword_span(), message);
                    }
                    seen |= 1 << index;
                }
                None if RULES.contains_key(name) => self.misplaced(child, keyword),
                None => {}
            }
            self.check(child);
        }
        for (index, allowed) in rule.children.iter().enumerate() {
            if allowed.required && seen >> index & 1 == 0 {
                self.lacking(stmt, keyword, allowed.keyword);
            }
        }
        if matches!(keyword, "list" | "input" | "output" | "augment") && !defines_nodes(stmt) {
            self.report
                .warning(stmt, format!("this \"{keyword}\" needs at least one node"));
        }
    }

    fn check_argument(&mut self, stmt: Stmt<'_>, keyword: &str, rule: &Rule) {
        let argument = stmt.argument();
        let problem = match (rule.argument, stmt.has_argument()) {
            (None, false) => return,
            (None, true) => {
                return self
                    .report
                    .warning(stmt, format!("\"{keyword}\" takes no argument"));
            }
            (Some(_), false) => format!("\"{keyword}\" needs an argument"),
            (Some(_), true) => match arguments::unmet_expectation(keyword, argument) {
                Some(expected) => format!("expected {expected}, found {}", quoted(argument)),
                None => return self.check_name(stmt, keyword),
            },
        };
        if let Some(meant) =
            arguments::evident_meaning(keyword, argument).filter(|_| stmt.has_argument())
        {
            self.report
                .warning(stmt, format!("{problem}; it is read as {}", quoted(&meant)));
            self.repairs.push(Repair::Argument(stmt.id(), meant.into()));
        } else if arguments::is_usable(keyword, argument) || keyword == "presence" {
            self.report.warning(stmt, problem);
        } else {
            match grammar::is_inert(stmt) {
                true => self.report.warning(stmt, problem),
                false => self.report.doubt(stmt, problem, casualty(keyword)),
            }
            self.repairs.push(Repair::LeaveOut(stmt.id()));
        }
    }

    /// YANG 1.0 reserves the names that XML does (RFC 6020 6.2).
    fn check_name(&self, stmt: Stmt<'_>, keyword: &str) {
        let start = stmt.argument().get(..3);
        if !stmt.file.is_version_1_1
            && start.is_some_and(|start| start.eq_ignore_ascii_case("xml"))
            && arguments::defines_name(keyword)
        {
            let message = "a name that starts with \"xml\" needs \"yang-version 1.1\"";
            self.report.warning(stmt, message);
        }
    }

    fn repeated(&mut self, stmt: Stmt<'_>, first: Option<Stmt<'_>>, parent: &str) {
        let keyword = stmt.keyword();
        let message = format!("\"{keyword}\" may stand only once in \"{parent}\"");
        if grammar::is_documentation(keyword) {
            return self.report.warning(stmt.keyword_span(), message);
        }
        let is_harmless = matches!(
            keyword,
            "presence" | "error-message" | "error-app-tag" | "argument"
        ) || first.is_some_and(|first| first.says_the_same_as(stmt));
        match is_harmless {
            true => self.report.warning(stmt.keyword_span(), message),
            false => self.report.doubt(
                stmt.keyword_span(),
                message,
                format_args!("this second {keyword}"),
            ),
        }
        self.repairs.push(Repair::LeaveOut(stmt.id()));
    }

    fn misplaced(&mut self, stmt: Stmt<'_>, parent: &str) {
        let keyword = stmt.keyword();
        let message = format!("\"{keyword}\" is not allowed in \"{parent}\"");
        // The scope of a definition is clear wherever it stands.
        if grammar::is_documentation(keyword) || matches!(keyword, "typedef" | "grouping") {
            return self.report.warning(stmt.keyword_span(), message);
        }
        match grammar::is_inert(stmt) {
            true => self.report.warning(stmt.keyword_span(), message),
            false => self
                .report
                .doubt(stmt.keyword_span(), message, "this statement"),
        }
        self.repairs.push(Repair::LeaveOut(stmt.id()));
    }

    /// The passes that need the `lacked` substatement leave `stmt` out.
    fn lacking(&self, stmt: Stmt<'_>, keyword: &str, lacked: &str) {
        let message = format!("this \"{keyword}\" needs a \"{lacked}\"");
        match lacked {
            "deviate" | "prefix" => self.report.warning(stmt, message),
            _ => self
                .report
                .doubt(stmt, message, format_args!("this {keyword}")),
        }
    }
}

/// What is lost with a statement that has a bad argument.
fn casualty(keyword: &str) -> String {
    match keyword {
        "namespace" | "belongs-to" => "this file".to_owned(),
        "type" | "fraction-digits" | "path" => "what has this type".to_owned(),
        _ => format!("this {keyword}"),
    }
}

/// Whether `holder` has a substatement that brings nodes. An extension might.
fn defines_nodes(holder: Stmt<'_>) -> bool {
    holder
        .children()
        .any(|child| child.is_extension() || grammar::brings_nodes(child.keyword()))
}
