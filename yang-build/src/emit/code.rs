//! The text of one Rust module, and how it names things.

use std::fmt::{self, Write};
use std::rc::Rc;

use crate::plan::Item;

/// Appends formatted lines, indented.
macro_rules! write_line {
    ($code:expr, $($format:tt)*) => {
        $code.write(format_args!($($format)*))
    };
}

pub(super) use write_line as line;

pub struct Code {
    text: String,
    indent: usize,
    /// The module's path from the root of the model.
    pub dir: Rc<[String]>,
    /// The types in it, which hide those of the prelude.
    taken: Vec<String>,
}

impl Code {
    pub fn new(dir: Rc<[String]>, taken: Vec<String>) -> Self {
        Self {
            text: String::new(),
            indent: 0,
            dir,
            taken,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub fn finish(self) -> String {
        self.text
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

    /// Writes the module of what is inside `item`, unless `body` leaves it empty.
    pub fn module(
        &mut self,
        item: &Item,
        docs: &str,
        taken: Vec<String>,
        body: impl FnOnce(&mut Self),
    ) {
        let mut inner = Self {
            indent: self.indent + 1,
            ..Self::new(
                self.dir.iter().chain([&item.module]).cloned().collect(),
                taken,
            )
        };
        body(&mut inner);
        if !inner.is_empty() {
            self.blank();
            self.docs(docs);
            self.open(format_args!("pub mod {}", item.module));
            self.write(format_args!("use super::{{__MODEL, __PATTERNS}};\n"));
            self.text.push_str(&inner.text);
            self.close();
        }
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
