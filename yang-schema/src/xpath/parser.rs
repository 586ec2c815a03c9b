//! The grammar of XPath.

use super::ast::{Axis, Expr, FUNCTIONS, LocationStep, Operator, Path, Start, Test};
use super::lexer::{Token, tokens};
use crate::id::ModuleId;
use crate::text::{quoted, split_prefix, suggestion};

/// The most that an expression may be nested, whatever limit is asked for. Evaluation recurses
/// as deep, on its caller's stack.
pub const MAX_XPATH_DEPTH: usize = 64;

/// The binary operators, from the loosest to the tightest.
const LEVELS: [&[(&str, Operator)]; 4] = [
    &[("=", Operator::Equal), ("!=", Operator::NotEqual)],
    &[
        ("<", Operator::Less),
        ("<=", Operator::LessOrEqual),
        (">", Operator::Greater),
        (">=", Operator::GreaterOrEqual),
    ],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[
        ("*", Operator::Multiply),
        ("div", Operator::Divide),
        ("mod", Operator::Modulo),
    ],
];

type Parsed<T> = Result<T, String>;
type Resolver<'a> = &'a mut dyn FnMut(Option<&str>) -> Option<ModuleId>;

/// Parses an expression. `resolve` gives the module of a prefix, or of a name without one.
pub fn parse_xpath(source: &str, max_depth: usize, resolve: Resolver<'_>) -> Parsed<Expr> {
    let tokens = tokens(source)?;
    let max_depth = max_depth.min(MAX_XPATH_DEPTH);
    let mut parser = Parser {
        rest: &tokens,
        depth: 0,
        max_depth,
        resolve,
    };
    let expr = parser.expr()?;
    if parser.rest.is_empty() {
        Ok(expr)
    } else {
        Err(parser.unexpected("an operator"))
    }
}

struct Parser<'a, 'r> {
    rest: &'a [Token<'a>],
    depth: usize,
    max_depth: usize,
    resolve: Resolver<'r>,
}

impl Parser<'_, '_> {
    fn eat(&mut self, text: &str) -> bool {
        let found = matches!(self.rest, [Token::Punct(t) | Token::Name(t), ..] if *t == text);
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&quoted(text)))
        }
    }

    fn unexpected(&self, expected: &str) -> String {
        let found = match self.rest.first() {
            Some(Token::Name(text) | Token::Literal(text) | Token::Punct(text)) => quoted(text),
            Some(Token::Number(number)) => number.to_string(),
            None => "the end".to_owned(),
        };
        format!("expected {expected}, found {found}")
    }

    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > self.max_depth {
            return Err(format!(
                "it is nested past the limit of {} levels",
                self.max_depth
            ));
        }
        Ok(())
    }

    fn expr(&mut self) -> Parsed<Expr> {
        self.deepen()?;
        let expr = self.joined("or", Expr::Or, |p| {
            p.joined("and", Expr::And, |p| p.binary(0))
        });
        self.depth -= 1;
        expr
    }

    fn joined(
        &mut self,
        separator: &str,
        join: fn(Vec<Expr>) -> Expr,
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let mut operands = vec![operand(self)?];
        while self.eat(separator) {
            operands.push(operand(self)?);
        }
        Ok(if operands.len() == 1 {
            operands.remove(0)
        } else {
            join(operands)
        })
    }

    fn binary(&mut self, level: usize) -> Parsed<Expr> {
        let Some(operators) = LEVELS.get(level) else {
            return self.unary();
        };
        let depth = self.depth;
        let mut left = self.binary(level + 1)?;
        while let Some(&(_, operator)) = operators.iter().find(|(text, _)| self.eat(text)) {
            self.deepen()?;
            left = Expr::Binary(operator, Box::new([left, self.binary(level + 1)?]));
        }
        self.depth = depth;
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expr> {
        if !self.eat("-") {
            return self.joined("|", Expr::Union, Self::path);
        }
        self.deepen()?;
        let operand = self.unary()?;
        self.depth -= 1;
        Ok(Expr::Negate(Box::new(operand)))
    }

    fn path(&mut self) -> Parsed<Expr> {
        let mut steps = Vec::new();
        let start = if let Some(primary) = self.primary()? {
            let predicates = self.predicates()?;
            if predicates.is_empty() && !matches!(self.rest, [Token::Punct("/" | "//"), ..]) {
                return Ok(primary);
            }
            Start::Filter(Box::new(primary), predicates)
        } else {
            match self.rest {
                [Token::Punct("//"), ..]
                | [
                    Token::Punct("/"),
                    Token::Name(_) | Token::Punct("." | ".." | "*" | "@"),
                    ..,
                ] => Start::Root,
                [Token::Punct("/"), rest @ ..] => {
                    self.rest = rest;
                    return Ok(Expr::Path(Path {
                        start: Start::Root,
                        steps,
                    }));
                }
                _ => {
                    steps.push(self.step()?);
                    Start::Context
                }
            }
        };
        loop {
            if self.eat("//") {
                steps.push(any_node(Axis::DescendantOrSelf));
            } else if !self.eat("/") {
                return Ok(Expr::Path(Path { start, steps }));
            }
            steps.push(self.step()?);
        }
    }

    fn primary(&mut self) -> Parsed<Option<Expr>> {
        Ok(Some(match self.rest {
            [Token::Literal(text), rest @ ..] => {
                self.rest = rest;
                Expr::Literal((*text).to_owned())
            }
            [Token::Number(number), rest @ ..] => {
                self.rest = rest;
                Expr::Number(*number)
            }
            [Token::Punct("("), rest @ ..] => {
                self.rest = rest;
                let inner = self.expr()?;
                self.expect(")")?;
                inner
            }
            [Token::Name(name), Token::Punct("("), rest @ ..] if node_type(name).is_none() => {
                self.rest = rest;
                self.call(name)?
            }
            _ => return Ok(None),
        }))
    }

    fn call(&mut self, name: &str) -> Parsed<Expr> {
        let Some((function, _, count)) = FUNCTIONS.iter().find(|known| known.1 == name) else {
            let hint = suggestion(name, FUNCTIONS.iter().map(|known| known.1));
            return Err(format!("there is no function {}{hint}", quoted(name)));
        };
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.expr()?);
        }
        if !count.contains(&arguments.len()) {
            return Err(format!(
                "{name}() does not take {} arguments",
                arguments.len()
            ));
        }
        Ok(Expr::Call(*function, arguments))
    }

    fn step(&mut self) -> Parsed<LocationStep> {
        for (text, axis) in [("..", Axis::Parent), (".", Axis::Itself)] {
            if self.eat(text) {
                return Ok(LocationStep {
                    predicates: self.predicates()?,
                    ..any_node(axis)
                });
            }
        }
        let axis = if let [Token::Name(name), Token::Punct("::"), rest @ ..] = self.rest {
            self.rest = rest;
            Axis::from_name(name).ok_or_else(|| format!("there is no axis {}", quoted(name)))?
        } else if self.eat("@") {
            Axis::Attribute
        } else {
            Axis::Child
        };
        Ok(LocationStep {
            axis,
            test: self.test()?,
            predicates: self.predicates()?,
        })
    }

    fn test(&mut self) -> Parsed<Test> {
        if self.eat("*") {
            return Ok(Test::Element);
        }
        let [Token::Name(name), rest @ ..] = self.rest else {
            return Err(self.unexpected("a node name"));
        };
        self.rest = rest;
        if let Some(test) = node_type(name)
            && self.eat("(")
        {
            if let [Token::Literal(_), rest @ ..] = self.rest {
                self.rest = rest;
            }
            return self.expect(")").map(|()| test);
        }
        let (prefix, local) = split_prefix(name);
        Ok(match (self.resolve)(prefix) {
            Some(module) if local == "*" => Test::Module(module),
            Some(module) => Test::Name(module, local.to_owned()),
            None => Test::Nothing,
        })
    }

    fn predicates(&mut self) -> Parsed<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.expr()?);
            self.expect("]")?;
        }
        Ok(predicates)
    }
}

fn any_node(axis: Axis) -> LocationStep {
    LocationStep {
        axis,
        test: Test::Node,
        predicates: Vec::new(),
    }
}

fn node_type(name: &str) -> Option<Test> {
    match name {
        "node" => Some(Test::Node),
        "text" => Some(Test::Text),
        "comment" | "processing-instruction" => Some(Test::Nothing),
        _ => None,
    }
}
