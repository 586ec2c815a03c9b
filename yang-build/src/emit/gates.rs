//! Making code depend on Cargo features.
//!
//! The compiler parses an item even if its `cfg` is off. So gated items go to files of their own,
//! and only the `include!` of each has the `cfg`.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::HEADER;
use crate::names::fnv;
use crate::plan::{Demand, Feature};

pub struct Gates {
    /// The name of each feature, by its number.
    features: Vec<String>,
    files: RefCell<BTreeMap<String, Vec<u8>>>,
}

impl Gates {
    pub fn new(features: &[Feature]) -> Self {
        let names = features.iter().map(|feature| feature.name.clone());
        Self {
            features: names.collect(),
            files: RefCell::default(),
        }
    }

    /// The files that gated items have gone to.
    pub fn take_files(&self) -> BTreeMap<String, Vec<u8>> {
        self.files.take()
    }

    /// The `cfg` for `demand`, with a line for each feature if there are several.
    pub fn attribute(&self, demand: Demand) -> String {
        let conditions: Vec<_> = (self.features.iter().enumerate())
            .filter(|&(number, _)| demand.covers(Demand::of_feature(number)))
            .map(|(_, name)| format!("feature = {name:?}"))
            .collect();
        match &conditions[..] {
            [only] => format!("#[cfg({only})]"),
            all => format!("#[cfg(any(\n    {}\n))]", all.join(",\n    ")),
        }
    }

    /// The lines that bring `items` into the module `dir` on `demand`. The items come indented by
    /// `indent` levels, and the lines have no indentation.
    pub fn gate(&self, dir: &[String], demand: Demand, items: &str, indent: usize) -> String {
        let attribute = self.attribute(demand);
        let margin = "    ".repeat(indent);
        let lines = items
            .lines()
            .map(|line| line.strip_prefix(&margin).unwrap_or(line));
        let lines: Vec<_> = lines.collect();
        // The re-export of a type and its module is no more to parse than an `include!`.
        if lines.len() <= 2 && lines.iter().all(|line| line.starts_with("pub use ")) {
            let gated = lines.iter().map(|line| format!("{attribute}\n{line}"));
            return gated.collect::<Vec<_>>().join("\n");
        }
        // The hash keeps the name short, and the same as long as the module and its features are.
        let module = dir.last().map_or("", String::as_str);
        let hash = fnv(&format!("{} {attribute}", dir.join("::")));
        let name = format!("{module:.40}-{hash:016x}.rs");
        let text = format!("{HEADER}\n\n{}\n", lines.join("\n"));
        self.files.borrow_mut().insert(name.clone(), text.into());
        format!("{attribute}\n::core::include!(\"{name}\");")
    }
}
