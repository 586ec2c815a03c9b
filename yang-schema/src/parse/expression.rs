//! Expressions that are data: the values of `yang:xpath1.0`, such as a NACM path or a subscription's
//! filter.
//!
//! Their names have the prefixes of the document in XML. Elsewhere they have their module's name
//! where the module changes, as an instance-identifier does.

use crate::id::ModuleId;
use crate::schema::{Schema, with_qualified};
use crate::text::split_prefix;
use crate::xpath::lexer::{Token, tokens};

/// A name in an expression, and the module that it is in.
#[derive(Clone, Copy)]
pub struct Mention {
    /// The module.
    pub module: ModuleId,
    /// Whether the step before it is in that module too.
    pub is_inherited: bool,
}

#[doc(hidden)]
impl Schema {
    /// `source` with the prefix, or none, that `choose` gives each name of a node or an identity.
    /// A name whose prefix `resolve` does not know stays as it is, and so does what is no XPath.
    pub fn requalify(
        &self,
        source: &str,
        resolve: &dyn Fn(&str) -> Option<ModuleId>,
        choose: &mut dyn FnMut(Mention) -> Option<String>,
    ) -> String {
        let mut out = String::new();
        let mut copied = 0;
        let mut replace = |written: &str, mention: Mention| {
            let start = written.as_ptr().addr() - source.as_ptr().addr();
            out.push_str(&source[copied..start]);
            out.extend(choose(mention).map(|prefix| prefix + ":"));
            out.push_str(split_prefix(written).1);
            copied = start + written.len();
        };
        let tokens = tokens(source).unwrap_or_default();
        // The module of the last step, and of the steps that the open predicates belong to.
        let mut current = None;
        let mut open = Vec::new();
        let mut follows_operand = false;
        for (index, &token) in tokens.iter().enumerate() {
            let is_test = !follows_operand
                && !matches!(tokens.get(index + 1), Some(Token::Punct("(" | "::")))
                && !matches!(tokens[..index], [.., Token::Punct("$" | "@")]);
            match token {
                Token::Name(written) if is_test => {
                    let module = split_prefix(written).0.map_or(current, resolve);
                    if let Some(module) = module {
                        // A bare `*` is any node of any module.
                        let is_inherited = current == Some(module) && !written.ends_with('*');
                        replace(
                            written,
                            Mention {
                                module,
                                is_inherited,
                            },
                        );
                    }
                    current = module;
                }
                Token::Literal(written) => {
                    if let (Some(prefix), name) = split_prefix(written)
                        && let Some(module) = resolve(prefix)
                        && with_qualified(&self[module].name, name, |id| self.identity(id))
                            .is_some()
                    {
                        replace(
                            written,
                            Mention {
                                module,
                                is_inherited: false,
                            },
                        );
                    }
                }
                Token::Punct("[") => open.push(current),
                Token::Punct("]") => current = open.pop().flatten(),
                Token::Punct("/" | "//") if follows_operand => {}
                Token::Punct("/" | "//" | ".." | ")") => current = None,
                Token::Punct("*") if is_test => current = None,
                Token::Punct("." | "::") => {}
                Token::Name(_) if !follows_operand => {}
                // After an operator, a path starts again from the context node.
                _ => current = open.last().copied().flatten(),
            }
            follows_operand = match token {
                Token::Name(_) | Token::Punct("*") => !follows_operand,
                Token::Literal(_) | Token::Number(_) => true,
                Token::Punct(punct) => matches!(punct, ")" | "]" | "." | ".."),
            };
        }
        out + &source[copied..]
    }
}
