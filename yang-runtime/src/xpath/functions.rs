//! The function library of XPath 1.0 (section 4) and of YANG (RFC 7950 10).

use std::borrow::Cow;

use yang_schema::__private::ast::{Expr, Function};
use yang_schema::__private::{Names, Scalar, Value};
use yang_schema::Pattern;

use super::accessible::Accessible;
use super::context::{ANY_MODULE, Context, Eval, Id, is_text};
use super::datum::{Datum, parse_number};

/// What compiling a pattern counts as, for each of its bytes.
const WORK_PER_PATTERN_BYTE: usize = 10_000;

/// Whether the first argument of `function` must be a node-set.
pub(crate) fn takes_nodes(function: Function) -> bool {
    use Function as F;
    matches!(
        function,
        F::Count
            | F::Sum
            | F::LocalName
            | F::NamespaceUri
            | F::Name
            | F::Deref
            | F::DerivedFrom
            | F::DerivedFromOrSelf
            | F::EnumValue
            | F::BitIsSet
    )
}

impl<'t> Accessible<'t> {
    pub(super) fn call(
        &mut self,
        function: Function,
        arguments: &'t [Expr],
        context: &Context<'t>,
    ) -> Eval<Datum<'t>> {
        use Function as F;
        Ok(match function {
            F::Last => Datum::Number(context.size as f64),
            F::Position => Datum::Number(context.position as f64),
            F::Current => Datum::Nodes(vec![context.current]),
            F::True | F::False => Datum::Boolean(function == F::True),
            F::Boolean | F::Not => {
                Datum::Boolean(self.boolean(&arguments[0], context)? == (function == F::Boolean))
            }
            // A data tree has neither `xml:lang` nor attributes of type ID.
            F::Lang => Datum::Boolean(false),
            F::Id => Datum::Nodes(Vec::new()),
            F::Number | F::Floor | F::Ceiling | F::Round => {
                let argument = self.argument(arguments, 0, context)?;
                let number = self.number(argument, context)?;
                Datum::Number(match function {
                    F::Floor => number.floor(),
                    F::Ceiling => number.ceil(),
                    F::Round => round(number),
                    _ => number,
                })
            }
            F::Count if let [Expr::Path(path)] = arguments => {
                Datum::Number(self.deeper(|tree| tree.count(path, context))? as f64)
            }
            _ if takes_nodes(function) => {
                let nodes = self.argument(arguments, 0, context)?.into_nodes();
                self.call_on_nodes(function, &nodes, arguments, context)?
            }
            _ => {
                let first = self.text_argument(arguments, 0, context)?;
                self.call_on_text(function, first, arguments, context)?
            }
        })
    }

    /// An argument that is left out is the context node.
    fn argument(
        &mut self,
        arguments: &'t [Expr],
        index: usize,
        context: &Context<'t>,
    ) -> Eval<Datum<'t>> {
        match arguments.get(index) {
            Some(argument) => self.eval(argument, context),
            None => Ok(Datum::Nodes(vec![context.node])),
        }
    }

    fn text_argument(
        &mut self,
        arguments: &'t [Expr],
        index: usize,
        context: &Context<'t>,
    ) -> Eval<Cow<'t, str>> {
        let argument = self.argument(arguments, index, context)?;
        let text = self.string(argument, context)?;
        self.spend(text.len() / 8).map(|()| text)
    }

    fn call_on_text(
        &mut self,
        function: Function,
        first: Cow<'t, str>,
        arguments: &'t [Expr],
        context: &Context<'t>,
    ) -> Eval<Datum<'t>> {
        use Function as F;
        let text = |text: &str| Datum::Text(text.to_owned().into());
        let mut nth = |index| self.text_argument(arguments, index, context);
        Ok(match function {
            F::StringLength => Datum::Number(first.chars().count() as f64),
            F::NormalizeSpace => {
                text(&first.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
            }
            F::Concat => Datum::Text(
                (1..arguments.len()).try_fold(first, |all, index| Ok(all + nth(index)?))?,
            ),
            F::StartsWith => Datum::Boolean(first.starts_with(&*nth(1)?)),
            F::Contains => Datum::Boolean(first.contains(&*nth(1)?)),
            F::SubstringBefore => text(first.split_once(&*nth(1)?).map_or("", |parts| parts.0)),
            F::SubstringAfter => text(first.split_once(&*nth(1)?).map_or("", |parts| parts.1)),
            F::Translate => {
                let from = nth(1)?;
                let to = nth(2)?;
                self.spend(first.len().saturating_mul(from.len()) / 8)?;
                let translate = |c| {
                    from.chars()
                        .position(|other| other == c)
                        .map_or(Some(c), |index| to.chars().nth(index))
                };
                Datum::Text(first.chars().filter_map(translate).collect())
            }
            F::Substring => {
                let start = round(self.number_of(&arguments[1], context)?);
                let end = arguments.get(2).map_or(Ok(f64::INFINITY), |length| {
                    self.number_of(length, context)
                        .map(|length| start + round(length))
                })?;
                let inside = first
                    .chars()
                    .zip(1..)
                    .filter(|&(_, position)| (start..end).contains(&f64::from(position)));
                Datum::Text(inside.map(|(c, _)| c).collect())
            }
            F::ReMatch => {
                let source = nth(1)?;
                if !self.patterns.contains_key(&*source) {
                    self.spend(source.len() * WORK_PER_PATTERN_BYTE)?;
                    self.patterns
                        .insert(source.to_string(), Pattern::new(&source).ok());
                }
                Datum::Boolean(
                    self.patterns[&*source]
                        .as_ref()
                        .is_some_and(|pattern| pattern.allows(&first)),
                )
            }
            _ => Datum::Text(first),
        })
    }

    fn call_on_nodes(
        &mut self,
        function: Function,
        nodes: &[Id],
        arguments: &'t [Expr],
        context: &Context<'t>,
    ) -> Eval<Datum<'t>> {
        use Function as F;
        let schema = self.schema;
        let first = nodes.first().copied().filter(|&id| !is_text(id));
        let element = first
            .and_then(|id| self.element(id))
            .map(|node| &schema[node]);
        Ok(match function {
            F::Count => Datum::Number(nodes.len() as f64),
            F::Sum => Datum::Number(nodes.iter().try_fold(0.0, |sum, &id| {
                Ok(sum + parse_number(&self.string_value(id, context)?))
            })?),
            F::LocalName => Datum::Text(element.map_or("", |node| &node.name).into()),
            F::NamespaceUri => Datum::Text(
                element
                    .map_or("", |node| &schema[node.module].namespace)
                    .into(),
            ),
            F::Name => Datum::Text(element.map_or("".into(), |node| {
                let module = &schema[node.module];
                let usual = if context.scope.module == ANY_MODULE {
                    &module.name
                } else {
                    &module.prefix
                };
                [
                    context.scope.prefix(node.module).unwrap_or(usual),
                    ":",
                    &node.name,
                ]
                .concat()
                .into()
            })),
            F::Deref => {
                Datum::Nodes(first.map_or(Ok(Vec::new()), |id| self.deref(id, context.visibility))?)
            }
            F::EnumValue => Datum::Number(match first.map_or(Ok(None), |id| self.typed(id))? {
                Some(Scalar {
                    value: Value::Enum { value, .. },
                    ..
                }) => value.into(),
                _ => f64::NAN,
            }),
            F::BitIsSet => {
                let name = self.text_argument(arguments, 1, context)?;
                let value = first
                    .map_or(Ok(None), |id| self.typed(id))?
                    .map(|scalar| scalar.value);
                Datum::Boolean(
                    matches!(value, Some(Value::Bits(set)) if set.iter().any(|bit| bit.1 == *name)),
                )
            }
            _ => {
                let name = self.text_argument(arguments, 1, context)?;
                let resolve = |_: Option<&str>| self.module_meant(&name, context);
                let Ok(base) = schema.find_identity(&name, Names::Prefixes(&resolve)) else {
                    return Ok(Datum::Boolean(false));
                };
                for &id in nodes.iter().filter(|&&id| !is_text(id)) {
                    if let Some(Scalar {
                        value: Value::Identity(name),
                        ..
                    }) = self.typed(id)?
                        && let Some(own) = schema.identity(&name)
                        && (schema[own].is_derived_from(base)
                            || (own == base && function == F::DerivedFromOrSelf))
                    {
                        return Ok(Datum::Boolean(true));
                    }
                }
                Datum::Boolean(false)
            }
        })
    }
}

/// Halves go up, as XPath wants, and not away from zero.
fn round(number: f64) -> f64 {
    if number - number.floor() >= 0.5 {
        number.ceil()
    } else {
        number.floor()
    }
}
