//! Paths as text.

use std::fmt::{self, Write};
use std::str::FromStr;

use yang_runtime::ValueError;
use yang_runtime::schema::__private::WildStep;

use super::{Path, PathElem};

/// Reads `/ports/port[id=1]/mtu`, with any wildcards. The result has no origin and no target.
impl FromStr for Path {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let key = |(name, text): (String, Option<String>)| (name, text.unwrap_or("*".into()));
        let elems = WildStep::parse_path(text)?
            .into_iter()
            .map(|step| PathElem {
                name: step.name,
                key: step.keys.into_iter().map(key).collect(),
            });
        Ok(Vec::from_iter(elems).into())
    }
}

/// Writes the steps, without the origin and the target.
impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.elem.is_empty() {
            return f.write_char('/');
        }
        for elem in &self.elem {
            write!(f, "/{}", elem.name)?;
            for (name, text) in &elem.key {
                let text = text.replace('\\', r"\\").replace(']', r"\]");
                write!(
                    f,
                    "[{name}={}]",
                    text.replace('\n', r"\n").replace('\r', r"\r")
                )?;
            }
        }
        Ok(())
    }
}
