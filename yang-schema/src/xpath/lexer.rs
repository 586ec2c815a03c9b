//! The tokens of XPath (XPath 1.0, 3.7).

use crate::text::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    /// `name`, `prefix:name` or `prefix:*`. The parser knows when it is an operator.
    Name(&'a str),
    Literal(&'a str),
    Number(f64),
    Punct(&'static str),
}

/// Longer ones first.
const PUNCTUATION: [&str; 22] = [
    "//", "..", "::", "!=", "<=", ">=", "/", ".", "(", ")", "[", "]", "@", ",", "|", "+", "-", "=",
    "<", ">", "*", "$",
];

pub(crate) fn tokens(source: &str) -> Result<Vec<Token<'_>>, String> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_ascii_start();
    while !rest.is_empty() {
        let (token, length) = match rest.as_bytes() {
            [quote @ (b'\'' | b'"'), ..] => {
                let length = rest[1..]
                    .find(char::from(*quote))
                    .ok_or("a quote is not closed")?;
                (Token::Literal(&rest[1..=length]), length + 2)
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                let length = rest
                    .find(|c| !matches!(c, '0'..='9' | '.'))
                    .unwrap_or(rest.len());
                let number = rest[..length]
                    .parse()
                    .map_err(|_| "a number has two points")?;
                (Token::Number(number), length)
            }
            _ if name_length(rest) > 0 => {
                let mut length = name_length(rest);
                match rest[length..].strip_prefix(':') {
                    Some(local) if local.starts_with('*') => length += 2,
                    Some(local) if name_length(local) > 0 => length += 1 + name_length(local),
                    _ => {}
                }
                (Token::Name(&rest[..length]), length)
            }
            _ => {
                let punct = PUNCTUATION.iter().find(|punct| rest.starts_with(**punct));
                let punct = punct.ok_or_else(|| format!("unexpected {}", quoted(rest)))?;
                (Token::Punct(punct), punct.len())
            }
        };
        tokens.push(token);
        rest = rest[length..].trim_ascii_start();
    }
    Ok(tokens)
}

fn name_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return 0;
    }
    text.find(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '-' | '.'))
        .unwrap_or(text.len())
}
