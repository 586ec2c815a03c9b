//! Converting and comparing the four types of XPath (XPath 1.0, 3.4 and 4).

use std::borrow::Cow;

use yang_schema::__private::ast::Operator;
use yang_schema::__private::{Scalar, Value, split_prefix};
use yang_schema::ModuleId;
use yang_schema::Schema;

use super::accessible::Accessible;
use super::context::{ANY_MODULE, Context, Eval, Id, TEXT, is_text};
use super::datum::{Datum, number_text, parse_number};

impl<'t> Accessible<'t> {
    /// The module of the identity that a literal names. With no prefix it is the expression's own.
    pub(super) fn module_meant(&self, literal: &str, context: &Context<'_>) -> Option<ModuleId> {
        match (split_prefix(literal).0, context.scope.module) {
            (Some(prefix), _) => context
                .scope
                .module(prefix)
                .or_else(|| self.schema.module(prefix)),
            (None, ANY_MODULE) => self
                .bare_identities
                .iter()
                .find(|(name, _)| name == literal)
                .map(|&(_, module)| module),
            (None, own) => Some(own),
        }
    }

    /// The string-values that can equal a literal: itself, and that of the identity it may name.
    pub(super) fn spellings<'a>(
        &self,
        literal: &'a str,
        context: &Context<'_>,
    ) -> impl Iterator<Item = Cow<'a, str>> + use<'a> {
        let (written, name) = split_prefix(literal);
        let prefix = self
            .module_meant(literal, context)
            .map(|module| {
                context
                    .scope
                    .prefix(module)
                    .unwrap_or(&self.schema[module].name)
            })
            .filter(|&prefix| Some(prefix) != written);
        std::iter::once(literal.into())
            .chain(prefix.map(|prefix| [prefix, ":", name].concat().into()))
    }

    /// An identity has the prefix that the expression's own module gives it (RFC 7950 9.10.3).
    pub(super) fn string_value(&mut self, id: Id, context: &Context<'t>) -> Eval<Cow<'t, str>> {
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
        let text = value_text(self.schema, scalar, context);
        self.spend(text.len() / 64).map(|()| text)
    }

    /// The string-value that a node would have if it held `scalar`.
    pub(super) fn text_of<'v>(
        &mut self,
        scalar: &Scalar<'v>,
        context: &Context<'t>,
    ) -> Eval<Cow<'v, str>> {
        let text = value_text(self.schema, scalar, context);
        self.spend(1 + text.len() / 64).map(|()| text)
    }

    pub(super) fn string(&mut self, datum: Datum<'t>, context: &Context<'t>) -> Eval<Cow<'t, str>> {
        Ok(match datum {
            Datum::Text(text) => text,
            Datum::Nodes(nodes) => nodes
                .first()
                .map_or(Ok("".into()), |&first| self.string_value(first, context))?,
            Datum::Boolean(value) => value.to_string().into(),
            Datum::Number(number) => number_text(number).into(),
        })
    }

    pub(super) fn number(&mut self, datum: Datum<'t>, context: &Context<'t>) -> Eval<f64> {
        match datum {
            Datum::Number(number) => Ok(number),
            Datum::Boolean(value) => Ok(value.into()),
            other => self.string(other, context).map(|text| parse_number(&text)),
        }
    }

    /// One of the six comparisons.
    pub(super) fn compare(
        &mut self,
        operator: Operator,
        left: Datum<'t>,
        right: Datum<'t>,
        context: &Context<'t>,
    ) -> Eval<bool> {
        let is_equality = matches!(operator, Operator::Equal | Operator::NotEqual);
        let has_boolean = matches!(
            (&left, &right),
            (Datum::Boolean(_), _) | (_, Datum::Boolean(_))
        );
        if let (
            true,
            (Datum::Nodes(nodes), Datum::Text(text)) | (Datum::Text(text), Datum::Nodes(nodes)),
        ) = (is_equality, (&left, &right))
        {
            return self.any_has_text(nodes, text, operator, context);
        }
        let as_text = is_equality
            && !has_boolean
            && !matches!(
                (&left, &right),
                (Datum::Number(_), _) | (_, Datum::Number(_))
            );
        let mut operands = |datum: Datum<'t>| -> Eval<Vec<(Cow<'t, str>, f64)>> {
            let of_text = |text: Cow<'t, str>| {
                if as_text {
                    (text, 0.0)
                } else {
                    ("".into(), parse_number(&text))
                }
            };
            Ok(match datum {
                Datum::Nodes(nodes) if !has_boolean => nodes
                    .into_iter()
                    .map(|id| self.string_value(id, context).map(of_text))
                    .collect::<Eval<_>>()?,
                Datum::Text(text) if !(has_boolean && is_equality) => vec![of_text(text)],
                Datum::Number(number) if !(has_boolean && is_equality) => {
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

    /// `nodes = text` or `nodes != text`.
    pub(super) fn any_has_text(
        &mut self,
        nodes: &[Id],
        text: &str,
        operator: Operator,
        context: &Context<'t>,
    ) -> Eval<bool> {
        for &id in nodes {
            if self.has_text(id, text, context)? == (operator == Operator::Equal) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn is_identity(&self, id: Id) -> bool {
        self.value(id & !TEXT)
            .is_some_and(|scalar| matches!(scalar.value, Value::Identity(_)))
    }

    fn has_text(&mut self, id: Id, text: &str, context: &Context<'t>) -> Eval<bool> {
        self.spend(1)?;
        match self.value(id & !TEXT).map(|scalar| &scalar.value) {
            Some(Value::Identity(own)) => {
                let (module, name) = split_prefix(own);
                let wanted = split_prefix(text).1;
                let meant = || self.module_meant(text, context);
                Ok(name == wanted
                    && meant().map(|meant| self.schema[meant].name.as_str()) == module)
            }
            Some(value) => Ok(value.text() == text),
            None => Ok(self.string_value(id, context)? == text),
        }
    }
}

#[inline]
fn value_text<'v>(schema: &Schema, scalar: &Scalar<'v>, context: &Context<'_>) -> Cow<'v, str> {
    match &scalar.value {
        Value::String(text) => text.clone(),
        Value::Bool(value) => Cow::Borrowed(if *value { "true" } else { "false" }),
        Value::Identity(identity) => {
            let (module, name) = split_prefix(identity);
            let prefix = module.and_then(|module| context.scope.prefix(schema.module(module)?));
            [prefix.or(module).unwrap_or(""), ":", name].concat().into()
        }
        other => other.text().into_owned().into(),
    }
}
