//! How `include_data!` tells that its file was checked against another model than its type's.

use crate::types::literal::{Message, position};

/// Stands in for the constant of this name in bindings that are too old to have it.
pub trait WithoutModules {
    const __MODULES: &'static [&'static str] = &[];
}

impl<T> WithoutModules for T {}

/// Stops the compiler unless the fingerprints of the type and of the file's check are equal. Each
/// comes with a description of every module and enabled feature.
#[track_caller]
pub const fn check_same_model(of_type: (u64, &[&str]), of_check: (u64, &[&str])) {
    if of_type.0 == of_check.0 {
        return;
    }
    let mut message = Message::new();
    message.push("this type was generated from other modules, features or options than the file was checked with");
    if !of_type.1.is_empty() {
        let only_in_type = first_missing(of_type.1, of_check.1);
        let only_in_check = first_missing(of_check.1, of_type.1);
        if let Some(fact) = only_in_type {
            message.push("; only the type has the ").push(fact);
        }
        if let Some(fact) = only_in_check {
            message.push("; only the options here give the ").push(fact);
        }
        if only_in_type.is_none() && only_in_check.is_none() {
            message.push("; the modules and features are the same, so compare `only`, `exclude` and `config_only`, and the files");
        }
    }
    panic!("{}", message.as_str());
}

/// The first of `facts` that `others` lacks.
const fn first_missing<'a>(mut facts: &[&'a str], mut others: &[&str]) -> Option<&'a str> {
    while let [fact, rest @ ..] = facts {
        // Both are in one order, so the search goes on from the last match.
        match position(others, fact.as_bytes()) {
            Some(found) => others = others.split_at(found).1,
            None => return Some(fact),
        }
        facts = rest;
    }
    None
}
