//! The query parameters of a request (RFC 8040 4.8).

use percent_encoding::percent_decode_str;
use yang_runtime::{Content, Defaults, Insert, InstanceIdentifier, Schema};

use super::reply::Refusal;

/// The parameters that each kind of request may have.
pub const FOR_API: &[&str] = &["depth", "fields"];
pub const FOR_READS: &[&str] = &["content", "depth", "fields", "with-defaults"];
pub const FOR_NEW_ENTRIES: &[&str] = &["insert", "point"];
pub const FOR_STREAMS: &[&str] = &["filter"];

#[derive(Debug, Default)]
pub struct Parameters {
    pub content: Option<Content>,
    /// `None` also for `unbounded`.
    pub depth: Option<u16>,
    pub fields: Option<String>,
    pub defaults: Option<Defaults>,
    pub filter: Option<String>,
    insert: Option<String>,
    point: Option<String>,
    names: Vec<String>,
}

impl Parameters {
    pub fn parse(query: &str) -> Result<Self, Refusal> {
        let mut parameters = Self::default();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            parameters.set(decoded(name)?, decoded(value)?)?;
        }
        Ok(parameters)
    }

    fn set(&mut self, name: String, value: String) -> Result<(), Refusal> {
        let refuse = |why: &str| {
            Err(Refusal::invalid(format_args!(
                "the parameter {name:?} {why}"
            )))
        };
        match (name.as_str(), value.as_str()) {
            _ if self.names.contains(&name) => return refuse("is given twice"),
            ("content", "config") => self.content = Some(Content::Config),
            ("content", "nonconfig") => self.content = Some(Content::State),
            ("content", "all") => self.content = Some(Content::All),
            ("content", _) => return refuse("must be config, nonconfig or all"),
            ("depth", "unbounded") => {}
            ("depth", text) => match text.parse() {
                Ok(depth @ 1..) => self.depth = Some(depth),
                _ => return refuse("must be from 1 to 65535, or unbounded"),
            },
            ("with-defaults", "explicit") => self.defaults = Some(Defaults::Explicit),
            ("with-defaults", "trim") => self.defaults = Some(Defaults::Trim),
            ("with-defaults", "report-all") => self.defaults = Some(Defaults::ReportAll),
            ("with-defaults", "report-all-tagged") => {
                self.defaults = Some(Defaults::ReportAllTagged);
            }
            ("with-defaults", _) => {
                return refuse("must be explicit, trim, report-all or report-all-tagged");
            }
            ("fields", _) => self.fields = Some(value),
            ("filter", _) => self.filter = Some(value),
            ("insert", _) => self.insert = Some(value),
            ("point", _) => self.point = Some(value),
            ("start-time" | "stop-time", _) => return refuse("needs replay, which no stream has"),
            _ => return refuse("is not supported"),
        }
        self.names.push(name);
        Ok(())
    }

    pub fn check_are_among(&self, allowed: &[&str]) -> Result<(), Refusal> {
        match self.names.iter().find(|it| !allowed.contains(&it.as_str())) {
            Some(name) => Err(Refusal::invalid(format_args!(
                "the parameter {name:?} is not for this method and resource"
            ))),
            None => Ok(()),
        }
    }

    /// What `insert` and `point` say. Some clients start a point with `root` and `/data`.
    pub fn place(&self, schema: &Schema, root: &str) -> Result<Option<Insert>, Refusal> {
        let point = |text: &str| {
            let below = text
                .strip_prefix(root)
                .and_then(|it| it.strip_prefix("/data"));
            InstanceIdentifier::from_restconf(schema, below.unwrap_or(text))
                .map_err(|why| Refusal::invalid(format_args!("bad point: {why}")))
        };
        Ok(Some(match (self.insert.as_deref(), &self.point) {
            (None, None) => return Ok(None),
            (Some("first"), None) => Insert::First,
            (Some("last"), None) => Insert::Last,
            (Some("before"), Some(text)) => Insert::Before(point(text)?),
            (Some("after"), Some(text)) => Insert::After(point(text)?),
            _ => {
                return Err(Refusal::invalid(
                    "insert must be first or last with no point, or before or after with one",
                ));
            }
        }))
    }
}

/// Most HTTP libraries write a space in a query as `+`, and RFC 8040 has a real `+` written as `%2B`.
fn decoded(text: &str) -> Result<String, Refusal> {
    let text = text.replace('+', " ");
    match percent_decode_str(&text).decode_utf8() {
        Ok(text) => Ok(text.into_owned()),
        Err(_) => Err(Refusal::invalid("the query is not UTF-8")),
    }
}
