//! Telling new violations from those that a baseline has too.

use std::collections::HashMap;

use crate::error::{Diagnostic, Error, ErrorKind};

/// `verdict` less the violations of `baseline`. Two are the same if they say the same of one
/// instance.
pub(crate) fn new_violations(
    verdict: Result<(), Error>,
    baseline: impl FnOnce() -> Result<(), Error>,
) -> Result<(), Error> {
    let found = match verdict {
        Err(error) if error.kind() == ErrorKind::Invalid => error,
        other => return other,
    };
    let known = match baseline() {
        Ok(()) => return Err(found),
        Err(error) if error.kind() == ErrorKind::Invalid => error,
        Err(error) => return Err(error),
    };
    // Counted, as paths that hide a secret key look alike.
    let mut counts: HashMap<_, usize> = HashMap::new();
    for violation in known.diagnostics() {
        *counts.entry(identity(violation)).or_default() += 1;
    }
    let mut new = Vec::new();
    for violation in found.diagnostics() {
        match counts.get_mut(&identity(violation)) {
            Some(count) if *count > 0 => *count -= 1,
            _ => new.push(violation.clone()),
        }
    }
    Error::all(ErrorKind::Invalid, new)
}

fn identity(violation: &Diagnostic) -> (Option<&str>, &str) {
    (violation.path(), &violation.message)
}
