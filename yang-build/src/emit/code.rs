//! The text of one Rust module, and how it names things.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::rc::Rc;

use super::gates::Gates;
use crate::plan::{Demand, Item};

/// Appends formatted lines, indented.
macro_rules! write_line {
    ($code:expr, $($format:tt)*) => {
        $code.write(format_args!($($format)*))
    };
}

pub(super) use write_line as line;

pub struct Code {
    /// The items that are always there.
    text: String,
    /// The items that depend on Cargo features, by their demand.
    gated: BTreeMap<Demand, String>,
    gates: Rc<Gates>,
    indent: usize,
    /// The module's path from the root of the model.
    pub dir: Rc<[String]>,
    /// The types in it, which hide those of the prelude.
    taken: Vec<String>,
}

impl Code {
    pub fn new(gates: &Rc<Gates>, dir: Rc<[String]>, taken: Vec<String>) -> Self {
        Self {
            text: String::new(),
            gated: BTreeMap::new(),
            gates: gates.clone(),
            indent: 0,
            dir,
            taken,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.demand() == Demand::NEVER
    }

    /// When it has anything in it.
    fn demand(&self) -> Demand {
        if !self.text.is_empty() {
            return Demand::ALWAYS;
        }
        (self.gated.keys()).fold(Demand::NEVER, |all, &demand| all | demand)
    }

    /// The text of a module that is always there.
    pub fn finish(self) -> String {
        self.finish_within(Demand::ALWAYS)
    }

    /// The text of a module that is there on `own` demand.
    fn finish_within(mut self, own: Demand) -> String {
        if let Some(items) = self.gated.remove(&own) {
            self.text.push_str(&items);
        }
        for (demand, items) in std::mem::take(&mut self.gated) {
            let gated = self.gates.gate(&self.dir, demand, &items, self.indent);
            self.blank();
            self.write(format_args!("{gated}"));
        }
        self.text
    }

    /// Writes items that are there on `demand`. `write` must not call this again.
    pub fn items(&mut self, demand: Demand, write: impl FnOnce(&mut Self)) {
        match demand {
            Demand::NEVER => {}
            Demand::ALWAYS => write(self),
            _ => {
                let group = self.gated.remove(&demand).unwrap_or_default();
                let always = std::mem::replace(&mut self.text, group);
                write(self);
                let group = std::mem::replace(&mut self.text, always);
                self.gated.insert(demand, group);
            }
        }
    }

    /// Has the next field or method be there only on `demand`, inside an item that is there on
    /// the demand `around`.
    pub fn gate(&mut self, demand: Demand, around: Demand) {
        if !demand.covers(around) {
            let attribute = self.gates.attribute(demand);
            self.write(format_args!("{attribute}"));
        }
    }

    pub fn write(&mut self, lines: fmt::Arguments<'_>) {
        for line in lines.to_string().split('\n') {
            if !line.is_empty() {
                self.text.push_str(&"    ".repeat(self.indent));
            }
            self.text.push_str(line);
            self.text.push('\n');
        }
    }

    /// Sets the next item apart from the one before.
    pub fn blank(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("{\n") && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub fn open(&mut self, header: fmt::Arguments<'_>) {
        self.write(format_args!("{header} {{"));
        self.indent += 1;
    }

    pub fn close(&mut self) {
        self.indent -= 1;
        if self.text.ends_with("{\n") {
            self.text.pop();
            self.text.push_str("}\n");
        } else {
            self.write(format_args!("}}"));
        }
    }

    /// `markdown` comes from `docs`, which has made it safe.
    pub fn docs(&mut self, markdown: &str) {
        let indent = "    ".repeat(self.indent);
        for line in markdown.lines() {
            _ = writeln!(
                self.text,
                "{indent}///{}{line}",
                if line.is_empty() { "" } else { " " }
            );
        }
    }

    /// Writes the module of what is inside `item`. It is there whenever `body` gives it anything
    /// to hold, and also on `demand`.
    pub fn module(
        &mut self,
        item: &Item,
        demand: Demand,
        docs: &str,
        taken: Vec<String>,
        body: impl FnOnce(&mut Self),
    ) {
        let dir = self.dir.iter().chain([&item.module]).cloned().collect();
        let mut inner = Self {
            indent: self.indent + 1,
            ..Self::new(&self.gates, dir, taken)
        };
        body(&mut inner);
        let demand = demand | inner.demand();
        self.items(demand, |code| {
            code.blank();
            code.docs(docs);
            code.open(format_args!("pub mod {}", item.module));
            code.write(format_args!("use super::{{__MODEL, __PATTERNS}};\n"));
            code.text.push_str(&inner.finish_within(demand));
            code.close();
        });
    }

    /// The path from here to `name` in the module `dir`.
    pub fn path_to(&self, dir: &[String], name: &str) -> String {
        let shared = self
            .dir
            .iter()
            .zip(dir)
            .take_while(|(here, there)| here == there)
            .count();
        let mut path = "super::".repeat(self.dir.len() - shared);
        dir[shared..]
            .iter()
            .for_each(|module| path.extend([module, "::"]));
        path + name
    }

    pub fn name_of(&self, item: &Item) -> String {
        self.path_to(&item.dir, &item.name)
    }

    /// The same in a `use`, where a bare first name could also be a crate's.
    pub fn use_path(&self, dir: &[String], name: &str) -> String {
        Some(self.path_to(dir, name))
            .map(|path| {
                if path.starts_with("super::") {
                    path
                } else {
                    format!("self::{path}")
                }
            })
            .unwrap_or_default()
    }

    /// A name of the prelude, in full if a type of this module hides it.
    pub fn prelude(&self, name: &'static str) -> &'static str {
        match name {
            _ if self.taken.iter().all(|taken| taken != name) => name,
            "Option" => "::core::option::Option",
            "Some" => "::core::option::Option::Some",
            "Into" => "::core::convert::Into",
            "From" => "::core::convert::From",
            "Box" => "::std::boxed::Box",
            "Vec" => "::std::vec::Vec",
            _ => "::std::string::String",
        }
    }
}
