//! Paths to and from text, in the syntaxes of RFC 7951, RESTCONF and gNMI.

use std::str::FromStr;

use super::ValueError;
use super::path::Qualifier;
use super::path_syntax::{self, Predicate};
use crate::schema::Schema;
use crate::symbol::Symbol;
use crate::text::split_prefix;
use crate::value::{InstanceIdentifier, Scalar, Selector, Step, Value};

impl InstanceIdentifier {
    /// Parses a path in the form of RFC 7951, such as `/lab:net/port[id='1']/mtu`, and checks it
    /// against `schema`.
    ///
    /// The last step may leave out its keys, to mean a whole list or leaf-list.
    pub fn parse(schema: &Schema, text: &str) -> Result<Self, ValueError> {
        schema.read_path(
            text,
            path_syntax::instance_identifier(text),
            Qualifier::Loose,
        )
    }

    /// Parses a RESTCONF resource path, such as `/lab:net/port=1/mtu`, and checks it against
    /// `schema`. That is the part of the URL after `{+restconf}/data`.
    pub fn from_restconf(schema: &Schema, text: &str) -> Result<Self, ValueError> {
        schema.read_path(text, path_syntax::restconf(text), Qualifier::Loose)
    }

    /// Parses a gNMI path, such as `/net/port[id=1]/mtu`, and checks it against `schema`. The names
    /// of modules are optional.
    pub fn from_gnmi(schema: &Schema, text: &str) -> Result<Self, ValueError> {
        schema.read_path(text, path_syntax::gnmi(text), Qualifier::Optional)
    }

    /// Returns the path in the form of RFC 7951, such as `/lab:net/port[id='1']/mtu`. This fails if
    /// a key holds both `'` and `"`.
    pub fn to_json(&self) -> Result<String, ValueError> {
        match self.unquotable_key() {
            Some(key) => Err(ValueError::new(
                &key,
                "an instance-identifier cannot quote a key that holds both ' and \"",
            )),
            None => Ok(self.to_string()),
        }
    }

    /// Returns the RESTCONF resource path (RFC 8040 3.5.3), such as `/lab:net/port=1/mtu`. This
    /// fails for an entry of a list without keys.
    ///
    /// Keys are written in the order that the path has them in. If the path was checked against a
    /// schema, that is the order of the list's `key` statement.
    pub fn to_restconf(&self) -> Result<String, ValueError> {
        self.write_steps(|out, step| {
            if step.position().is_some() {
                return Err(self.inexpressible("RESTCONF", "an entry by its position"));
            }
            Self::write_restconf_keys(out, step);
            Ok(())
        })
    }

    /// Returns the path in the syntax of gNMI, such as `/lab:net/port[id=1]/mtu`, with a module's
    /// name wherever the module changes.
    ///
    /// This fails for an entry of a leaf-list or of a list without keys, and for the key `*`.
    pub fn to_gnmi(&self) -> Result<String, ValueError> {
        self.write_steps(|out, step| match step.selector {
            Selector::Position(_) => Err(self.inexpressible("gNMI", "an entry by its position")),
            Selector::Value(_) => Err(self.inexpressible("gNMI", "an entry of a leaf-list")),
            _ if step.keys().any(|(_, text)| text == "*") => {
                Err(self.inexpressible("gNMI", "the key \"*\", which is its wildcard"))
            }
            _ => {
                Self::write_gnmi_keys(out, step);
                Ok(())
            }
        })
    }

    fn inexpressible(&self, syntax: &str, what: &str) -> ValueError {
        ValueError::new(
            &self.to_string(),
            format!("a {syntax} path cannot name {what}"),
        )
    }
}

/// A step of a gNMI path that may have wildcards.
pub struct WildStep {
    /// A name, with or without its module, or `*` or `...`.
    pub name: String,
    /// The name and text of each key that is given. `*` has no text.
    pub keys: Vec<(String, Option<String>)>,
}

impl WildStep {
    /// Reads the syntax of a whole path.
    pub fn parse_path(text: &str) -> Result<Vec<Self>, ValueError> {
        let key = |predicate| match predicate {
            Predicate::Named(name, text) => Some((name.to_owned(), Some(text.into_owned()))),
            Predicate::Any(name) => Some((name.to_owned(), None)),
            Predicate::Unnamed(_) | Predicate::Position(_) => None,
        };
        let steps =
            path_syntax::gnmi_with_wildcards(text).map_err(|why| ValueError::new(text, why))?;
        let steps = steps.into_iter().map(|step| Self {
            name: step.name.into_owned(),
            keys: step.predicates.into_iter().filter_map(key).collect(),
        });
        Ok(steps.collect())
    }
}

impl FromStr for InstanceIdentifier {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let invalid = |reason: &str| ValueError::new(text, reason);
        let mut steps: Vec<Step> = Vec::new();
        for written in path_syntax::instance_identifier(text).map_err(|why| invalid(&why))? {
            let (module, name) = split_prefix(&written.name);
            let inherited = steps.last().map(|step| step.module.clone());
            let module = module.map(Symbol::from).or(inherited);
            let module = module.ok_or_else(|| invalid("the first node needs its module's name"))?;
            let unchecked = |text: &str| Scalar::from(Value::String(text.to_owned().into()));
            let selector = match &written.predicates[..] {
                [] => Selector::None,
                [Predicate::Position(position)] => Selector::Position(*position),
                [Predicate::Named(".", text)] => Selector::Value(unchecked(text)),
                keys => {
                    let keys = keys.iter().map(|key| match key {
                        Predicate::Named(name, text) => Ok((Symbol::from(*name), unchecked(text))),
                        _ => Err(invalid("a position cannot stand beside other predicates")),
                    });
                    Selector::Keys(keys.collect::<Result<_, _>>()?)
                }
            };
            steps.push(Step {
                module,
                name: name.into(),
                selector,
            });
        }
        Ok(Self { steps })
    }
}
