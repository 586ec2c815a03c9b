//! Expressions that are data: the values of `yang:xpath1.0`, such as a NACM path or a subscription's
//! filter.
//!
//! In XML their names have the prefixes of the document. Elsewhere a name has its module's name, or
//! else is in the module of the step before it, as in an instance-identifier.

use crate::id::ModuleId;
use crate::schema::{Schema, with_qualified};
use crate::text::split_prefix;
use crate::xpath::lexer::{Token, tokens};

/// An expression whose names have been qualified in another way.
#[derive(Default)]
pub struct Requalified {
    /// The expression. A name whose module is not known is as it was, and so is what is no XPath.
    pub text: String,
    /// The first prefix of a step that stands for no module.
    pub unknown_prefix: Option<String>,
    /// The first step that has no prefix, and none before it to take one from.
    pub name_without_module: Option<String>,
}

/// The module that a name without a prefix is in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    /// No step says: the path has just begun, or its last step is `*` or a function.
    Nothing,
    /// The last step has a prefix that stands for no module.
    Foreign,
    /// The name directly follows a step in this module.
    Step(ModuleId),
    /// The last named step was in this module, and `..` has come since. Other readers may not agree
    /// on such a name, so it is always written with its module.
    Earlier(ModuleId),
}

#[doc(hidden)]
impl Schema {
    /// An expression whose prefixes `resolve` knows, in the form that JSON has and a tree holds.
    pub fn with_module_names(
        &self,
        source: &str,
        resolve: &dyn Fn(&str) -> Option<ModuleId>,
    ) -> Requalified {
        self.requalify(source, resolve, &mut |module, context| {
            (context != Context::Step(module)).then(|| self[module].name.to_string())
        })
    }

    /// An expression in the form that a tree holds, with the prefix that `choose` gives on each name.
    pub fn with_prefixes(
        &self,
        source: &str,
        choose: &mut dyn FnMut(ModuleId) -> String,
    ) -> Requalified {
        self.requalify(source, &|name| self.module(name), &mut |module, _| {
            Some(choose(module))
        })
    }

    /// `source` with the prefix, or none, that `choose` gives each name of a node or an identity.
    fn requalify(
        &self,
        source: &str,
        resolve: &dyn Fn(&str) -> Option<ModuleId>,
        choose: &mut dyn FnMut(ModuleId, Context) -> Option<String>,
    ) -> Requalified {
        let mut found = Requalified::default();
        let mut out = String::new();
        let mut copied = 0;
        let mut replace = |written: &str, module: ModuleId, context: Context| {
            let start = written.as_ptr().addr() - source.as_ptr().addr();
            out.push_str(&source[copied..start]);
            out.extend(choose(module, context).map(|prefix| prefix + ":"));
            out.push_str(split_prefix(written).1);
            copied = start + written.len();
        };
        let tokens = tokens(source).unwrap_or_default();
        let mut context = Context::Nothing;
        // The contexts of the steps that the open predicates belong to.
        let mut predicates = Vec::new();
        // XPath 1.0 3.7: after an operand, a name or `*` is an operator.
        let mut follows_operand = false;
        for (index, &token) in tokens.iter().enumerate() {
            let is_step = !follows_operand
                && !matches!(tokens.get(index + 1), Some(Token::Punct("(" | "::")))
                && !matches!(tokens[..index], [.., Token::Punct("$" | "@")]);
            match token {
                Token::Name(written) if is_step => {
                    let module = match (split_prefix(written).0, context) {
                        (Some(prefix), _) => resolve(prefix).or_else(|| {
                            found
                                .unknown_prefix
                                .get_or_insert_with(|| prefix.to_owned());
                            None
                        }),
                        (None, Context::Step(module) | Context::Earlier(module)) => Some(module),
                        (None, Context::Foreign) => None,
                        (None, Context::Nothing) => {
                            found
                                .name_without_module
                                .get_or_insert_with(|| written.to_owned());
                            None
                        }
                    };
                    if let Some(module) = module {
                        // Without its prefix, `p:*` would be any node of any module.
                        let is_wildcard = written.ends_with('*');
                        replace(
                            written,
                            module,
                            if is_wildcard {
                                Context::Nothing
                            } else {
                                context
                            },
                        );
                    }
                    context = module.map_or(Context::Foreign, Context::Step);
                }
                Token::Literal(written) => {
                    if let (Some(prefix), name) = split_prefix(written)
                        && let Some(module) = resolve(prefix)
                        && with_qualified(&self[module].name, name, |id| self.identity(id))
                            .is_some()
                    {
                        replace(written, module, Context::Nothing);
                    }
                }
                Token::Punct("[") => predicates.push(context),
                Token::Punct("]") => context = predicates.pop().unwrap_or(Context::Nothing),
                Token::Punct("/" | "//") if follows_operand => {}
                Token::Punct("..") => {
                    if let Context::Step(module) = context {
                        context = Context::Earlier(module);
                    }
                }
                Token::Punct("/" | "//" | ")") => context = Context::Nothing,
                Token::Punct("*") if is_step => context = Context::Nothing,
                Token::Punct("." | "::") => {}
                Token::Name(_) if !follows_operand => {}
                // After an operator, a path starts again from the context node.
                _ => context = predicates.last().copied().unwrap_or(Context::Nothing),
            }
            follows_operand = match token {
                Token::Name(_) | Token::Punct("*") => !follows_operand,
                Token::Literal(_) | Token::Number(_) => true,
                Token::Punct(punct) => matches!(punct, ")" | "]" | "." | ".."),
            };
        }
        found.text = out + &source[copied..];
        found
    }
}
