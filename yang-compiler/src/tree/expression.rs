//! The text of a `must`, `when` or `path`: its syntax, and the flaws that show without the tree.

use yang_schema::__private::ast::{Expr, Function, Operator, Path, Start};
use yang_schema::__private::{parse_xpath, quoted, split_prefix, suggestion};
use yang_schema::{ModuleId, Pattern, Symbol};

use crate::resolve::{Definitions, Identities, casualty};
use crate::syntax::Stmt;

pub struct Expression {
    pub expr: Expr,
    /// The text that the schema keeps, which is valid XPath.
    pub source: Symbol,
}

/// Reads the argument of `stmt`, with `module` for the names that have no prefix. `None` after
/// reporting why it cannot be.
pub fn read<'a>(
    stmt: Stmt<'a>,
    module: ModuleId,
    definitions: &Definitions<'a>,
    identities: &Identities<'a>,
) -> Option<Expression> {
    let report = definitions.report;
    let mut is_in_doubt = false;
    let mut resolve = |prefix: Option<&str>| {
        let Some(text) = prefix else {
            return Some(module);
        };
        if stmt.keyword() == "path" || stmt.file.lost_import(text).is_some() {
            let found = definitions.required_module(stmt, prefix);
            is_in_doubt |= found.is_none();
            return found;
        }
        let found = definitions.prefixed_module(stmt.file, prefix);
        if found.is_none() {
            report.warning(
                stmt,
                format!(
                    "no import has the prefix {}, so it names no node",
                    quoted(text)
                ),
            );
        }
        found
    };
    let mut parse = |source: Symbol| {
        let expr = parse_xpath(
            &source,
            definitions.options.limits.xpath_depth,
            &mut resolve,
        )?;
        Ok::<_, String>(Expression { expr, source })
    };
    let parsed = parse(stmt.symbol()).or_else(|why| {
        let mended = parse(with_blanks_after_operators(stmt.argument()).into());
        match &mended {
            Ok(_) => report.warning(stmt, format!("an operator needs a blank after it: {why}")),
            Err(_) => report.doubt(stmt, format!("bad XPath: {why}"), casualty(stmt)),
        }
        mended
    });
    let expression = parsed.ok().filter(|_| !is_in_doubt)?;
    let lint = Lint {
        stmt,
        definitions,
        identities,
    };
    if let Err(flaw) = lint.check(&expression.expr) {
        report.warning(stmt, flaw);
    }
    Some(expression)
}

/// Joining strings with `+` easily gives `a orb`. After an operand only an operator can stand.
fn with_blanks_after_operators(source: &str) -> String {
    let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | ':');
    let mut mended = String::new();
    let mut follows_operand = false;
    let mut rest = source;
    while let Some(first) = rest.chars().next() {
        let operators = ["or", "and", "div", "mod"].into_iter();
        let operator = operators
            .filter(|_| follows_operand)
            .find(|operator| rest.starts_with(operator));
        let length = match first {
            _ if let Some(operator) = operator => operator.len(),
            '\'' | '"' => rest[1..].find(first).map_or(rest.len(), |end| end + 2),
            '-' => 1,
            _ if is_in_name(first) => rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        mended.push_str(token);
        if operator.is_some() && after.starts_with(is_in_name) {
            mended.push(' ');
        }
        follows_operand = match first {
            _ if operator.is_some() => false,
            _ if first.is_whitespace() => follows_operand,
            '*' => !follows_operand,
            '-' => false,
            _ => is_in_name(first) || matches!(first, ')' | ']' | '\'' | '"'),
        };
        rest = after;
    }
    mended
}

/// The type of an expression. A string and a number are both `Other`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Nodes,
    Boolean,
    Other,
}

fn kind_of(expr: &Expr) -> Kind {
    use Function::*;
    use Operator::{Add, Divide, Modulo, Multiply, Subtract};
    match expr {
        Expr::Path(_) | Expr::Union(_) | Expr::Call(Current | Deref | Id, _) => Kind::Nodes,
        Expr::Binary(Add | Subtract | Multiply | Divide | Modulo, _) => Kind::Other,
        Expr::Or(_) | Expr::And(_) | Expr::Binary(..) => Kind::Boolean,
        Expr::Call(
            StartsWith | Contains | Boolean | Not | True | False | Lang | ReMatch | DerivedFrom
            | DerivedFromOrSelf | BitIsSet,
            _,
        ) => Kind::Boolean,
        _ => Kind::Other,
    }
}

/// Finds what is evaluated as XPath says, but cannot be what its author meant.
struct Lint<'a, 'd> {
    stmt: Stmt<'a>,
    definitions: &'d Definitions<'a>,
    identities: &'d Identities<'a>,
}

impl Lint<'_, '_> {
    fn check(&self, expr: &Expr) -> Result<(), String> {
        match expr {
            Expr::Call(function, arguments) => self.check_call(*function, arguments)?,
            Expr::Union(parts) if parts.iter().any(|part| kind_of(part) != Kind::Nodes) => {
                return Err("\"|\" joins nodes, and nothing converts to nodes".to_owned());
            }
            Expr::Path(Path {
                start: Start::Filter(first, _),
                ..
            }) if kind_of(first) != Kind::Nodes => {
                return Err(
                    "a step or a predicate must follow nodes, and nothing converts to nodes"
                        .to_owned(),
                );
            }
            Expr::Binary(Operator::Equal | Operator::NotEqual, sides) => {
                let is_constant =
                    |side: &Expr| matches!(side, Expr::Call(Function::True | Function::False, _));
                if sides.iter().any(is_constant)
                    && sides.iter().any(|side| kind_of(side) == Kind::Nodes)
                {
                    return Err(
                        "a node compared with true() or false() is tested for existence; \
                                to test its value, compare it with 'true' or 'false'"
                            .to_owned(),
                    );
                }
            }
            _ => {}
        }
        expr.operands()
            .into_iter()
            .try_for_each(|operand| self.check(operand))
    }

    fn check_call(&self, function: Function, arguments: &[Expr]) -> Result<(), String> {
        use Function::*;
        let name = function.name();
        let takes_nodes = matches!(
            function,
            Count
                | Sum
                | LocalName
                | NamespaceUri
                | Name
                | Deref
                | DerivedFrom
                | DerivedFromOrSelf
                | EnumValue
                | BitIsSet
        );
        if takes_nodes
            && arguments
                .first()
                .is_some_and(|first| kind_of(first) != Kind::Nodes)
        {
            return Err(format!(
                "{name}() takes nodes, and nothing converts to nodes"
            ));
        }
        match (function, arguments) {
            (DerivedFrom | DerivedFromOrSelf, [_, Expr::Literal(identity)]) => {
                self.check_identity(identity)?
            }
            (ReMatch, [_, Expr::Literal(pattern)]) => {
                Pattern::new(pattern)
                    .map_err(|error| format!("bad pattern in {name}(): {error}"))?;
            }
            _ => {}
        }
        let is_new = matches!(
            function,
            ReMatch | Deref | DerivedFrom | DerivedFromOrSelf | EnumValue | BitIsSet
        );
        if is_new && !self.stmt.file.is_version_1_1 {
            return Err(format!("{name}() needs \"yang-version 1.1\""));
        }
        Ok(())
    }

    /// RFC 7950 10.4.1.
    fn check_identity(&self, text: &str) -> Result<(), String> {
        let (prefix, name) = split_prefix(text);
        let never = format!("nothing is derived from {}", quoted(text));
        let Some(module) = self.definitions.prefixed_module(self.stmt.file, prefix) else {
            return Err(format!(
                "{never}: no import has the prefix {}",
                quoted(prefix.unwrap_or(""))
            ));
        };
        if self.identities.find(module, name).is_some() {
            return Ok(());
        }
        let hint = suggestion(name, self.identities.names_in(module));
        Err(format!(
            "{never}: {} has no such identity{hint}",
            self.definitions.module_name(module)
        ))
    }
}
