//! Features and `if-feature` expressions (RFC 7950 7.20).

use std::cell::RefCell;
use std::iter::Peekable;
use std::str::SplitWhitespace;

use foldhash::HashMap;
use yang_schema::__private::{quoted, suggestion};
use yang_schema::{ModuleId, Symbol};

use super::Definitions;
use crate::options::MAX_DEPTH;
use crate::syntax::Stmt;

pub struct Features<'a> {
    definitions: &'a Definitions<'a>,
    /// The value of each `feature` and `if-feature` statement met so far.
    known: RefCell<HashMap<Stmt<'a>, bool>>,
    /// The features being decided, outermost first.
    deciding: RefCell<Vec<Stmt<'a>>>,
}

enum Condition<'a> {
    Feature(Option<Stmt<'a>>),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl<'a> Features<'a> {
    pub fn new(definitions: &'a Definitions<'a>) -> Self {
        let features = Self {
            definitions,
            known: RefCell::default(),
            deciding: RefCell::default(),
        };
        let fail = |message: String| definitions.report.add(true, None, &message);
        let module_names = || {
            definitions
                .modules
                .iter()
                .map(|file| file.root().argument())
        };
        // In the order of their definitions, so that the first of two rivals wins.
        let states: Vec<_> = (0..definitions.modules.len())
            .map(|i| features.of_module(ModuleId::new(i)))
            .collect();
        for (module, wanted) in &definitions.options.features {
            let Some(index) = module_names().position(|name| name == module) else {
                if !definitions.options.perhaps_unused.contains(module) {
                    let hint = suggestion(module, module_names());
                    fail(format!(
                        "features are given for {}, which is not loaded{hint}",
                        quoted(module)
                    ));
                }
                continue;
            };
            for name in wanted.iter().filter(|name| *name != "*") {
                match states[index].iter().find(|(known, _)| *known == **name) {
                    Some((_, true)) => {}
                    Some(_) => fail(format!(
                        "the feature {module}:{name} is asked for, but its if-feature is false"
                    )),
                    None => {
                        let hint =
                            suggestion(name, states[index].iter().map(|(known, _)| known.as_str()));
                        fail(format!("{module} has no feature {}{hint}", quoted(name)));
                    }
                }
            }
        }
        features
    }

    /// Each feature of `module`, and whether it is enabled.
    pub fn of_module(&self, module: ModuleId) -> Vec<(Symbol, bool)> {
        let features = self
            .definitions
            .body(module)
            .filter(|stmt| stmt.keyword() == "feature");
        features
            .map(|feature| (feature.symbol(), self.is_enabled(feature)))
            .collect()
    }

    /// Whether every `if-feature` of `stmt` holds.
    pub fn allow(&self, stmt: Stmt<'a>) -> bool {
        stmt.all("if-feature")
            .filter(|&condition| !self.holds(condition))
            .count()
            == 0
            || self.definitions.options.ignores_if_feature
    }

    pub fn holds(&self, if_feature: Stmt<'a>) -> bool {
        self.cached(if_feature, || {
            let spaced = if_feature
                .argument()
                .replace('(', " ( ")
                .replace(')', " ) ");
            let mut tokens = spaced.split_whitespace().peekable();
            let parsed = self
                .parse(if_feature, &mut tokens, 0)
                .filter(|_| tokens.peek().is_none());
            let problem = match parsed {
                Some(condition @ Condition::Feature(_)) => return self.evaluate(&condition),
                Some(condition) if if_feature.file.is_version_1_1 => {
                    return self.evaluate(&condition);
                }
                Some(_) => "an if-feature expression needs \"yang-version 1.1\"",
                None => "expected features joined by and, or, not and parentheses",
            };
            self.definitions.report.error(if_feature, problem);
            true
        })
    }

    fn cached(&self, stmt: Stmt<'a>, compute: impl FnOnce() -> bool) -> bool {
        if let Some(&known) = self.known.borrow().get(&stmt) {
            return known;
        }
        let value = compute();
        self.known.borrow_mut().insert(stmt, value);
        value
    }

    fn is_enabled(&self, feature: Stmt<'a>) -> bool {
        let Definitions {
            options, report, ..
        } = self.definitions;
        let deciding = self.deciding.borrow().clone();
        if let Some(first) = deciding.iter().position(|&open| open == feature) {
            let mut conditions = deciding[first..]
                .iter()
                .flat_map(|open| open.all("if-feature"));
            let negates = |text: &str| text.split([' ', '\n', '\t', '(']).any(|word| word == "not");
            if first + 1 < deciding.len()
                && conditions.any(|condition| negates(condition.argument()))
            {
                report.warning(
                    feature,
                    "this feature and another exclude each other; the first one is enabled",
                );
            } else {
                report.error(feature, "this feature depends on itself");
            }
            return true;
        }
        if deciding.len() == MAX_DEPTH {
            report.error(
                feature,
                format!("features depend on each other past the limit of {MAX_DEPTH}"),
            );
            return true;
        }
        self.cached(feature, || {
            let module = self
                .definitions
                .module_name(self.definitions.module_of(feature.file));
            let wanted = options.features.get(module);
            if wanted.is_some_and(|names| {
                !names
                    .iter()
                    .any(|name| name == "*" || name == feature.argument())
            }) {
                return false;
            }
            self.deciding.borrow_mut().push(feature);
            let allowed = self.allow(feature);
            self.deciding.borrow_mut().pop();
            allowed
        })
    }

    fn evaluate(&self, condition: &Condition<'a>) -> bool {
        match condition {
            Condition::Feature(feature) => feature.is_none_or(|feature| self.is_enabled(feature)),
            Condition::Not(inner) => !self.evaluate(inner),
            Condition::All(parts) => parts.iter().all(|part| self.evaluate(part)),
            Condition::Any(parts) => parts.iter().any(|part| self.evaluate(part)),
        }
    }

    fn parse(
        &self,
        at: Stmt<'a>,
        tokens: &mut Peekable<SplitWhitespace<'_>>,
        depth: usize,
    ) -> Option<Condition<'a>> {
        let join = |mut parts: Vec<_>, joined: fn(_) -> _| {
            if parts.len() == 1 {
                parts.remove(0)
            } else {
                joined(parts)
            }
        };
        let mut any = Vec::new();
        while any.is_empty() || tokens.next_if_eq(&"or").is_some() {
            let mut all = Vec::new();
            while all.is_empty() || tokens.next_if_eq(&"and").is_some() {
                all.push(self.parse_factor(at, tokens, depth)?);
            }
            any.push(join(all, Condition::All));
        }
        Some(join(any, Condition::Any))
    }

    fn parse_factor(
        &self,
        at: Stmt<'a>,
        tokens: &mut Peekable<SplitWhitespace<'_>>,
        depth: usize,
    ) -> Option<Condition<'a>> {
        match tokens.next().filter(|_| depth < 32)? {
            "not" => Some(Condition::Not(Box::new(self.parse_factor(
                at,
                tokens,
                depth + 1,
            )?))),
            "(" => self
                .parse(at, tokens, depth + 1)
                .filter(|_| tokens.next() == Some(")")),
            ")" | "and" | "or" => None,
            name => {
                // The same text, but borrowed from the statement.
                let start = at.argument().find(name)?;
                Some(Condition::Feature(self.definitions.find(
                    at,
                    "feature",
                    &at.argument()[start..][..name.len()],
                )))
            }
        }
    }
}
