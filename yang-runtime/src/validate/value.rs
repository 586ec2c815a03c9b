//! The four types of XPath, and converting between them (XPath 1.0, 3.4 and 4).

use std::borrow::Cow;

use yang_schema::__private::ast::Operator;
use yang_schema::__private::{Value, split_prefix};
use yang_schema::{ModuleId, Schema};

use super::accessible::{Accessible, Eval, Id};
use super::axes::{TEXT, is_text};
use super::eval::Context;

pub(super) enum Object<'t> {
    /// In document order, with no repeats.
    Nodes(Vec<Id>),
    Boolean(bool),
    Number(f64),
    Text(Cow<'t, str>),
}

impl Object<'_> {
    pub fn to_boolean(&self) -> bool {
        match self {
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::Boolean(value) => *value,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Text(text) => !text.is_empty(),
        }
    }

    /// No other type converts to a node-set, so any other is taken for an empty one.
    pub fn into_nodes(self) -> Vec<Id> {
        if let Self::Nodes(nodes) = self {
            nodes
        } else {
            Vec::new()
        }
    }
}

pub(super) fn parse_number(text: &str) -> f64 {
    let text = text.trim_ascii();
    let is_decimal = text
        .strip_prefix('-')
        .unwrap_or(text)
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.');
    text.parse().ok().filter(|_| is_decimal).unwrap_or(f64::NAN)
}

/// The module of an identity that a literal names. Modules write their own identities with and
/// without a prefix, and mean the same.
fn module_meant(schema: &Schema, prefix: Option<&str>, context: &Context<'_>) -> Option<ModuleId> {
    prefix.map_or(Some(context.scope.module), |prefix| {
        context
            .scope
            .module(prefix)
            .or_else(|| schema.module(prefix))
    })
}

/// The string-values that can equal a literal: itself, and that of the identity it may name.
pub(super) fn spellings<'a>(
    schema: &Schema,
    literal: &'a str,
    context: &Context<'_>,
) -> impl Iterator<Item = Cow<'a, str>> + use<'a> {
    let (written, name) = split_prefix(literal);
    let prefix = module_meant(schema, written, context)
        .map(|module| context.scope.prefix(module).unwrap_or(&schema[module].name))
        .filter(|&prefix| Some(prefix) != written);
    std::iter::once(literal.into()).chain(prefix.map(|prefix| [prefix, ":", name].concat().into()))
}

impl<'t> Accessible<'t> {
    /// An identity has the prefix that the expression's own module gives it (RFC 7950 9.10.3).
    pub fn string_value(&mut self, id: Id, context: &Context<'t>) -> Eval<Cow<'t, str>> {
        let schema = self.schema;
        let id = id & !TEXT;
        self.spend(1)?;
        let Some(scalar) = self.value(id) else {
            let mut descendants = Vec::new();
            self.descendants(id, context, &mut descendants)?;
            let texts = descendants.into_iter().filter(|&id| is_text(id));
            return texts
                .map(|id| self.string_value(id, context))
                .collect::<Eval<String>>()
                .map(Cow::Owned);
        };
        let text = match &scalar.value {
            Value::String(text) => text.clone(),
            Value::Bool(value) => Cow::Borrowed(if *value { "true" } else { "false" }),
            Value::Identity(identity) => {
                let (module, name) = split_prefix(identity);
                let prefix = module.and_then(|module| context.scope.prefix(schema.module(module)?));
                [prefix.or(module).unwrap_or(""), ":", name].concat().into()
            }
            other => other.text().into_owned().into(),
        };
        self.spend(text.len() / 64).map(|()| text)
    }

    pub fn string(&mut self, object: Object<'t>, context: &Context<'t>) -> Eval<Cow<'t, str>> {
        Ok(match object {
            Object::Text(text) => text,
            Object::Nodes(nodes) => nodes
                .first()
                .map_or(Ok("".into()), |&first| self.string_value(first, context))?,
            Object::Boolean(value) => value.to_string().into(),
            Object::Number(0.0) => "0".into(),
            Object::Number(number) => number.to_string().replace("inf", "Infinity").into(),
        })
    }

    pub fn number(&mut self, object: Object<'t>, context: &Context<'t>) -> Eval<f64> {
        match object {
            Object::Number(number) => Ok(number),
            Object::Boolean(value) => Ok(value.into()),
            other => self.string(other, context).map(|text| parse_number(&text)),
        }
    }

    /// One of the six comparisons.
    pub fn compare(
        &mut self,
        operator: Operator,
        left: Object<'t>,
        right: Object<'t>,
        context: &Context<'t>,
    ) -> Eval<bool> {
        let is_equality = matches!(operator, Operator::Equal | Operator::NotEqual);
        let has_boolean = matches!(
            (&left, &right),
            (Object::Boolean(_), _) | (_, Object::Boolean(_))
        );
        if let (
            true,
            (Object::Nodes(nodes), Object::Text(text)) | (Object::Text(text), Object::Nodes(nodes)),
        ) = (is_equality, (&left, &right))
        {
            return self.any_has_text(nodes, text, operator == Operator::Equal, context);
        }
        let as_text = is_equality
            && !has_boolean
            && !matches!(
                (&left, &right),
                (Object::Number(_), _) | (_, Object::Number(_))
            );
        let mut operands = |object: Object<'t>| -> Eval<Vec<(Cow<'t, str>, f64)>> {
            let of_text = |text: Cow<'t, str>| {
                if as_text {
                    (text, 0.0)
                } else {
                    ("".into(), parse_number(&text))
                }
            };
            Ok(match object {
                Object::Nodes(nodes) if !has_boolean => nodes
                    .into_iter()
                    .map(|id| self.string_value(id, context).map(of_text))
                    .collect::<Eval<_>>()?,
                Object::Text(text) if !(has_boolean && is_equality) => vec![of_text(text)],
                Object::Number(number) if !(has_boolean && is_equality) => {
                    vec![("".into(), number)]
                }
                other => vec![("".into(), other.to_boolean().into())],
            })
        };
        let left = operands(left)?;
        let right = operands(right)?;
        self.spend(left.len().saturating_mul(right.len()) / 8)?;
        let holds = |a: &(Cow<'_, str>, f64), b: &(Cow<'_, str>, f64)| match operator {
            Operator::Equal => a == b,
            Operator::NotEqual => a != b,
            Operator::Less => a.1 < b.1,
            Operator::LessOrEqual => a.1 <= b.1,
            Operator::Greater => a.1 > b.1,
            _ => a.1 >= b.1,
        };
        Ok(left.iter().any(|a| right.iter().any(|b| holds(a, b))))
    }

    /// Whether any of `nodes` equals `text` or, if that is not `wanted`, differs from it.
    pub fn any_has_text(
        &mut self,
        nodes: &[Id],
        text: &str,
        wanted: bool,
        context: &Context<'t>,
    ) -> Eval<bool> {
        for &id in nodes {
            if self.has_text(id, text, context)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn is_identity(&self, id: Id) -> bool {
        self.value(id & !TEXT)
            .is_some_and(|scalar| matches!(scalar.value, Value::Identity(_)))
    }

    fn has_text(&mut self, id: Id, text: &str, context: &Context<'t>) -> Eval<bool> {
        self.spend(1)?;
        match self.value(id & !TEXT).map(|scalar| &scalar.value) {
            Some(Value::Identity(own)) => {
                let (module, name) = split_prefix(own);
                let (prefix, wanted) = split_prefix(text);
                let meant = || module_meant(self.schema, prefix, context);
                Ok(name == wanted
                    && meant().map(|meant| self.schema[meant].name.as_str()) == module)
            }
            Some(value) => Ok(value.text() == text),
            None => Ok(self.string_value(id, context)? == text),
        }
    }
}
