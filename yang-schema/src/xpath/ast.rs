//! The syntax tree of an XPath expression.
#![allow(missing_docs)]

use crate::id::ModuleId;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Negate(Box<Expr>),
    Union(Vec<Expr>),
    Literal(String),
    Number(f64),
    Call(Function, Vec<Expr>),
    Path(Path),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub start: Start,
    pub steps: Vec<LocationStep>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    Root,
    Context,
    /// An expression and the predicates that filter it.
    Filter(Box<Expr>, Vec<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct LocationStep {
    pub axis: Axis,
    pub test: Test,
    pub predicates: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    Name(ModuleId, String),
    /// `prefix:*`
    Module(ModuleId),
    /// `*`
    Element,
    /// `node()`
    Node,
    /// `text()`
    Text,
    /// What no data tree holds: a comment, a processing instruction, a name with an unknown prefix.
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Namespace,
    Parent,
    Preceding,
    PrecedingSibling,
    Itself,
}

impl Axis {
    pub(super) fn from_name(name: &str) -> Option<Self> {
        Some(match name {
            "ancestor" => Self::Ancestor,
            "ancestor-or-self" => Self::AncestorOrSelf,
            "attribute" => Self::Attribute,
            "child" => Self::Child,
            "descendant" => Self::Descendant,
            "descendant-or-self" => Self::DescendantOrSelf,
            "following" => Self::Following,
            "following-sibling" => Self::FollowingSibling,
            "namespace" => Self::Namespace,
            "parent" => Self::Parent,
            "preceding" => Self::Preceding,
            "preceding-sibling" => Self::PrecedingSibling,
            "self" => Self::Itself,
            _ => return None,
        })
    }
}

macro_rules! functions {
    ($($variant:ident $name:literal $arguments:expr,)*) => {
        /// The core library, and the functions of RFC 7950 section 10.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function {
            $($variant,)*
        }

        impl Function {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        /// Each function, its name, and how many arguments it takes.
        pub(super) const FUNCTIONS: &[(Function, &str, std::ops::RangeInclusive<usize>)] =
            &[$((Function::$variant, $name, $arguments),)*];
    };
}

functions! {
    Last "last" 0..=0,
    Position "position" 0..=0,
    Count "count" 1..=1,
    Id "id" 1..=1,
    LocalName "local-name" 0..=1,
    NamespaceUri "namespace-uri" 0..=1,
    Name "name" 0..=1,
    String "string" 0..=1,
    Concat "concat" 2..=usize::MAX,
    StartsWith "starts-with" 2..=2,
    Contains "contains" 2..=2,
    SubstringBefore "substring-before" 2..=2,
    SubstringAfter "substring-after" 2..=2,
    Substring "substring" 2..=3,
    StringLength "string-length" 0..=1,
    NormalizeSpace "normalize-space" 0..=1,
    Translate "translate" 3..=3,
    Boolean "boolean" 1..=1,
    Not "not" 1..=1,
    True "true" 0..=0,
    False "false" 0..=0,
    Lang "lang" 1..=1,
    Number "number" 0..=1,
    Sum "sum" 1..=1,
    Floor "floor" 1..=1,
    Ceiling "ceiling" 1..=1,
    Round "round" 1..=1,
    Current "current" 0..=0,
    ReMatch "re-match" 2..=2,
    Deref "deref" 1..=1,
    DerivedFrom "derived-from" 2..=2,
    DerivedFromOrSelf "derived-from-or-self" 2..=2,
    EnumValue "enum-value" 1..=1,
    BitIsSet "bit-is-set" 2..=2,
}

impl Expr {
    /// The expressions directly inside this one, predicates included.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Or(all) | Self::And(all) | Self::Union(all) | Self::Call(_, all) => {
                all.iter().collect()
            }
            Self::Binary(_, pair) => pair.iter().collect(),
            Self::Negate(operand) => vec![operand],
            Self::Literal(_) | Self::Number(_) => Vec::new(),
            Self::Path(path) => {
                let mut operands = match &path.start {
                    Start::Filter(first, rest) => std::iter::once(&**first).chain(rest).collect(),
                    Start::Root | Start::Context => Vec::new(),
                };
                operands.extend(path.steps.iter().flat_map(|step| &step.predicates));
                operands
            }
        }
    }
}
