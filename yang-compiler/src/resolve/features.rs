//! Features and `if-feature` expressions (RFC 7950 7.20).

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use yang_schema::__private::{quoted, suggestion};
use yang_schema::{ModuleId, Symbol};

use super::Definitions;
use super::if_feature::Condition;
use crate::options::MAX_DEPTH;
use crate::syntax::Stmt;

pub struct Features<'a> {
    definitions: &'a Definitions<'a>,
    /// The value of each `feature` met so far.
    known: RefCell<HashMap<Stmt<'a>, bool>>,
    conditions: RefCell<HashMap<Stmt<'a>, Rc<Condition<'a>>>>,
    /// The features being decided, outermost first.
    deciding: RefCell<Vec<Stmt<'a>>>,
}

/// What the caller or the device says of a feature, whatever its own `if-feature`s say.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    OnByDefault,
    /// By `*`, so on only if its `if-feature`s allow.
    OnIfPossible,
    On,
    Off,
}

impl<'a> Features<'a> {
    pub fn new(definitions: &'a Definitions<'a>) -> Self {
        let features = Self {
            definitions,
            known: RefCell::default(),
            conditions: RefCell::default(),
            deciding: RefCell::default(),
        };
        // In the order of their definitions, so that the first of two rivals wins.
        for index in 0..definitions.modules.len() {
            features.of_module(ModuleId::new(index));
        }
        features.check_chosen();
        features.check_listed();
        features
    }

    /// Refuses the caller's choices that name no feature, or one that cannot be on.
    fn check_chosen(&self) {
        let Definitions {
            options, report, ..
        } = self.definitions;
        for (module, names) in options.features.iter().chain(&options.disabled_features) {
            let Some(id) = self.definitions.module_named(module) else {
                let known = self.definitions.modules.iter().map(|file| file.name());
                let hint = suggestion(module, known);
                let message = format!(
                    "features are given for {}, which is not loaded{hint}",
                    quoted(module)
                );
                report.error(None, message);
                continue;
            };
            for name in names.iter().filter(|name| *name != "*") {
                match self.named(id, name) {
                    Ok(feature) if self.is_overruled(feature) => {
                        let message = format!(
                            "the feature {module}:{name} is asked for, but its if-feature is false"
                        );
                        report.error(None, message);
                    }
                    Ok(_) => {}
                    Err(message) => report.error(None, message),
                }
            }
        }
    }

    /// The same for a device's library, which its user cannot mend.
    fn check_listed(&self) {
        let Definitions {
            options, report, ..
        } = self.definitions;
        let Some(library) = &options.library else {
            return;
        };
        for listed in &library.modules {
            let module = &listed.module.name;
            let id = self.definitions.module_named(module);
            let Some(id) = id.filter(|_| !options.features.contains_key(module)) else {
                continue;
            };
            let at = || library.span(listed.module.offset);
            let turns_some_off = !options.disabled_features.is_empty();
            for name in &listed.features {
                match self.named(id, name) {
                    Ok(feature) if self.is_overruled(feature) && !turns_some_off => {
                        let message = format!(
                            "the feature {module}:{name} is listed, but its if-feature is false"
                        );
                        report.doubt(at(), message, "that feature");
                    }
                    Ok(_) => {}
                    // No node can depend on a feature that its module does not have.
                    Err(message) => report.warning(at(), message),
                }
            }
        }
    }

    fn is_overruled(&self, feature: Stmt<'a>) -> bool {
        self.choice(feature) == Choice::On && !self.is_enabled(feature)
    }

    fn defined_in(&self, module: ModuleId) -> impl Iterator<Item = Stmt<'a>> {
        let body = self.definitions.body(module);
        body.filter(|&stmt| stmt.keyword() == "feature" && self.definitions.is_in_force(stmt))
    }

    fn named(&self, module: ModuleId, name: &str) -> Result<Stmt<'a>, String> {
        let found = self
            .defined_in(module)
            .find(|feature| feature.argument() == name);
        found.ok_or_else(|| {
            let hint = suggestion(name, self.defined_in(module).map(Stmt::argument));
            let module = self.definitions.module_name(module);
            format!("{module} has no feature {}{hint}", quoted(name))
        })
    }

    /// Each feature of `module`, and whether it is enabled.
    pub fn of_module(&self, module: ModuleId) -> Vec<(Symbol, bool)> {
        self.defined_in(module)
            .map(|feature| (feature.symbol(), self.is_enabled(feature)))
            .collect()
    }

    /// Whether every `if-feature` of `stmt` holds.
    pub fn allow(&self, stmt: Stmt<'a>) -> bool {
        self.objection(stmt).is_none()
    }

    /// The first `if-feature` of `stmt` that is false.
    pub fn objection(&self, stmt: Stmt<'a>) -> Option<Stmt<'a>> {
        // All are evaluated, so that the flaws of each are reported.
        let false_ones = stmt
            .all("if-feature")
            .filter(|&condition| !self.holds(condition));
        let first = false_ones.reduce(|first, _| first);
        first.filter(|_| !self.definitions.options.ignores_if_feature)
    }

    pub fn holds(&self, if_feature: Stmt<'a>) -> bool {
        self.evaluate(&self.condition(if_feature))
    }

    pub fn condition(&self, if_feature: Stmt<'a>) -> Rc<Condition<'a>> {
        let parse = || Rc::new(Condition::read(if_feature, self.definitions));
        self.conditions
            .borrow_mut()
            .entry(if_feature)
            .or_insert_with(parse)
            .clone()
    }

    fn choice(&self, feature: Stmt<'a>) -> Choice {
        let options = self.definitions.options;
        let module = self.definitions.files[feature.file.owner].name();
        let name = feature.argument();
        let has = |names: &Vec<String>| names.iter().any(|it| it == "*" || it == name);
        if options.disabled_features.get(module).is_some_and(has) {
            return Choice::Off;
        }
        let listed = options
            .library
            .iter()
            .flat_map(|library| library.entries(module));
        let is_listed = listed.map(|listed| has(&listed.features)).max();
        match options.features.get(module) {
            Some(names) if names.iter().any(|it| it == name) => Choice::On,
            Some(names) if has(names) => Choice::OnIfPossible,
            Some(_) => Choice::Off,
            None => match is_listed {
                Some(true) => Choice::On,
                Some(false) => Choice::Off,
                None => Choice::OnByDefault,
            },
        }
    }

    /// Whether it is enabled although nobody has named it.
    pub fn is_on_by_default(&self, feature: Stmt<'a>) -> bool {
        self.choice(feature) == Choice::OnByDefault && self.is_enabled(feature)
    }

    pub fn is_enabled(&self, feature: Stmt<'a>) -> bool {
        if let Some(&known) = self.known.borrow().get(&feature) {
            return known;
        }
        if self.is_circular(feature) {
            return true;
        }
        self.deciding.borrow_mut().push(feature);
        let is_enabled = self.choice(feature) != Choice::Off && self.allow(feature);
        self.deciding.borrow_mut().pop();
        self.known.borrow_mut().insert(feature, is_enabled);
        is_enabled
    }

    /// Reports a feature that is met again while it is being decided.
    fn is_circular(&self, feature: Stmt<'a>) -> bool {
        let report = self.definitions.report;
        let deciding = self.deciding.borrow();
        let Some(first) = deciding.iter().position(|&open| open == feature) else {
            if deciding.len() == MAX_DEPTH {
                let message =
                    format!("features depend on each other past the limit of {MAX_DEPTH}");
                report.error(feature, message);
            }
            return deciding.len() == MAX_DEPTH;
        };
        let mut conditions = deciding[first..]
            .iter()
            .flat_map(|open| open.all("if-feature"));
        let negates = |text: &str| text.split([' ', '\n', '\t', '(']).any(|word| word == "not");
        if first + 1 < deciding.len() && conditions.any(|condition| negates(condition.argument())) {
            let message = "this feature and another exclude each other; the first one is enabled";
            report.warning(feature, message);
        } else {
            report.doubt(feature, "this feature depends on itself", "that dependence");
        }
        true
    }

    fn evaluate(&self, condition: &Condition<'a>) -> bool {
        match condition {
            Condition::Feature(feature) => self.is_enabled(*feature),
            Condition::Not(inner) => !self.evaluate(inner),
            Condition::All(parts) => parts.iter().all(|part| self.evaluate(part)),
            Condition::Any(parts) => parts.iter().any(|part| self.evaluate(part)),
        }
    }

    /// The features that make `if_feature` false by being as they are.
    pub fn culprits(&self, if_feature: Stmt<'a>) -> Vec<Stmt<'a>> {
        let mut culprits = Vec::new();
        self.blame(&self.condition(if_feature), &mut Vec::new(), &mut culprits);
        culprits
    }

    /// Collects the features to which `condition` owes its value.
    fn blame(
        &self,
        condition: &Condition<'a>,
        seen: &mut Vec<Stmt<'a>>,
        culprits: &mut Vec<Stmt<'a>>,
    ) {
        match condition {
            Condition::Feature(feature) if seen.contains(feature) || seen.len() > MAX_DEPTH => {}
            Condition::Feature(feature) => {
                seen.push(*feature);
                match self
                    .objection(*feature)
                    .filter(|_| self.choice(*feature) != Choice::Off)
                {
                    Some(own) => self.blame(&self.condition(own), seen, culprits),
                    None => culprits.push(*feature),
                }
            }
            Condition::Not(inner) => self.blame(inner, seen, culprits),
            Condition::All(parts) | Condition::Any(parts) => {
                let value = self.evaluate(condition);
                for part in parts.iter().filter(|part| self.evaluate(part) == value) {
                    self.blame(part, seen, culprits);
                }
            }
        }
    }
}
