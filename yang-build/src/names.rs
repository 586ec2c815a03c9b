//! From YANG names to Rust names. docs/mapping.md states the rule, and it must never change.

use std::collections::HashMap;

use yang_schema::{NodeId, Schema};

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "Self", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue",
    "crate", "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if",
    "impl", "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub",
    "ref", "return", "self", "static", "struct", "super", "trait", "true", "try", "type", "typeof",
    "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

/// What a struct has besides the fields of its nodes.
pub const RESERVED_FIELDS: &[&str] = &["meta"];

/// The methods of a struct, and of the `Container` around it, that a getter must not hide.
#[rustfmt::skip]
pub const RESERVED_GETTERS: &[&str] = &[
    "apply", "as_node", "clone", "default", "diff", "eq", "get", "into", "is_present", "merge", "ne",
    "new", "remove", "schema", "set", "set_subtree", "take", "to_tree", "validate", "view",
];

/// The same for a typed path.
#[rustfmt::skip]
pub const RESERVED_STEPS: &[&str] = &[
    "clone", "decode", "encode", "eq", "get", "instance_identifier", "into", "ne", "to_gnmi",
    "to_restconf", "to_string", "to_subtree_filter",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Snake,
    Camel,
    Screaming,
}

/// One of the things that share a Rust namespace.
#[derive(Clone, Default)]
pub struct Claim {
    pub name: String,
    /// In a clash, the one claim with the lowest rank keeps the name.
    pub rank: u8,
    /// The words that it puts before and after its name if it loses a clash.
    pub before: String,
    pub after: &'static str,
    /// Unique among the claims. Its hash ends the name if nothing else settles a clash.
    pub key: String,
}

impl Claim {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            key: name.to_owned(),
            ..Self::default()
        }
    }

    /// A child of `parent`. One from another module yields, by putting that module's name first.
    pub fn of_node(schema: &Schema, parent: NodeId, node: NodeId, name: &str) -> Self {
        let is_foreign = parent == NodeId::ROOT || schema[parent].module != schema[node].module;
        let before = if is_foreign {
            schema[schema[node].module].name.to_string()
        } else {
            String::new()
        };
        let key = format!(
            "{} {}",
            schema[node].kind.keyword(),
            schema.qualified_name(node)
        );
        Self {
            rank: is_foreign.into(),
            before,
            key,
            ..Self::new(name)
        }
    }

    /// The name that it tries after it has lost `level` clashes.
    fn candidate(&self, level: usize, case: Case, reserved: &[&str]) -> String {
        let is_qualified = !self.before.is_empty() || !self.after.is_empty();
        let qualified = |name: Vec<String>| {
            [
                words(&self.before, Spelling::Short),
                name,
                words(self.after, Spelling::Short),
            ]
            .concat()
        };
        let words = match level + usize::from(level > 0 && !is_qualified) {
            0 => words(&self.name, Spelling::Short),
            1 => qualified(words(&self.name, Spelling::Short)),
            2 => qualified(words(&self.name, Spelling::Full)),
            _ => [
                qualified(words(&self.name, Spelling::Short)),
                vec![format!(
                    "x{:08x}",
                    fnv(&format!("{level}{}", self.key)) as u32
                )],
            ]
            .concat(),
        };
        escape(join(&words, case), reserved)
    }

    /// Whether it is in the style of RFC 8407: lower case, with single hyphens between words.
    fn is_regular(&self) -> bool {
        self.name.split('-').all(|word| {
            !word.is_empty()
                && word
                    .bytes()
                    .all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit())
        })
    }
}

/// FNV-1a, which, unlike the hashers of `std`, will stay as it is.
pub fn fnv(text: &str) -> u64 {
    text.bytes().fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
    })
}

/// A different name for each claim. The result does not depend on their order.
pub fn assign(claims: &[Claim], case: Case, reserved: &[&str]) -> Vec<String> {
    let mut levels = vec![0; claims.len()];
    let mut names: Vec<_> = claims
        .iter()
        .map(|claim| claim.candidate(0, case, reserved))
        .collect();
    loop {
        let mut groups: HashMap<&str, Vec<usize>> = HashMap::with_capacity(names.len());
        names
            .iter()
            .enumerate()
            .for_each(|(index, name)| groups.entry(name).or_default().push(index));
        let mut losers: Vec<usize> = Vec::new();
        for mut group in groups.into_values().filter(|group| group.len() > 1) {
            // Claims that are alike in everything, even past their hash, go by their order.
            let standing = |&index: &usize| {
                (
                    levels[index],
                    claims[index].rank,
                    !claims[index].is_regular(),
                    (levels[index] > 3).then_some(index),
                )
            };
            group.sort_by_key(standing);
            losers.extend(&group[usize::from(standing(&group[0]) < standing(&group[1]))..]);
        }
        if losers.is_empty() {
            return names;
        }
        for index in losers {
            levels[index] += 1;
            names[index] = claims[index].candidate(levels[index], case, reserved);
        }
    }
}

pub fn escape(mut name: String, reserved: &[&str]) -> String {
    if KEYWORDS.binary_search(&name.as_str()).is_ok() || reserved.contains(&name.as_str()) {
        name.push('_');
    }
    name
}

/// The field for a word that may be a keyword.
pub fn escape_field(name: &str) -> String {
    escape(name.to_owned(), RESERVED_FIELDS)
}

/// The field name of each member of `node`, with choices and cases looked through.
pub fn field_names(schema: &Schema, node: NodeId) -> Vec<(String, NodeId)> {
    let members = schema
        .layout(node)
        .members
        .iter()
        .map(|member| member.node)
        .filter(|&id| !schema[id].kind.is_operation());
    let claims: Vec<_> = members
        .clone()
        .map(|id| Claim::of_node(schema, node, id, &schema[id].name))
        .collect();
    assign(&claims, Case::Snake, &[])
        .into_iter()
        .zip(members)
        .collect()
}

fn symbol_name(c: char) -> String {
    const SYMBOLS: &str = " !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~";
    const NAMES: &str = "space bang quote hash dollar percent and apostrophe open close star plus comma minus dot slash colon \
                         semicolon less equal greater question at lbracket backslash rbracket caret underscore backtick lbrace \
                         bar rbrace tilde";
    SYMBOLS
        .find(c)
        .and_then(|index| NAMES.split(' ').nth(index))
        .map_or_else(|| format!("u{:x}", u32::from(c)), str::to_owned)
}

/// How much of a name becomes words.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    /// Separators and capitals only divide the words: `a.B` is `a b`.
    Short,
    /// They are words too: `a.B` is `a dot upper b`.
    Full,
}

/// The words of a name, in lower case.
fn words(name: &str, spelling: Spelling) -> Vec<String> {
    let spelled = spelling == Spelling::Full;
    let chars: Vec<char> = name.chars().collect();
    let has_letters = chars.iter().any(char::is_ascii_alphanumeric);
    let mut words = Vec::new();
    let mut word = String::new();
    for (index, &c) in chars.iter().enumerate() {
        let before = index.checked_sub(1).map_or(' ', |index| chars[index]);
        let next_is_lower = chars.get(index + 1).is_some_and(char::is_ascii_lowercase);
        let starts_word = c.is_ascii_uppercase()
            && (before.is_ascii_lowercase() || (before.is_ascii_alphanumeric() && next_is_lower));
        if !word.is_empty() && (starts_word || !c.is_ascii_alphanumeric()) {
            words.push(std::mem::take(&mut word));
        }
        if c.is_ascii_alphanumeric() {
            if spelled && c.is_ascii_uppercase() && word.is_empty() {
                words.push(if next_is_lower { "capital" } else { "upper" }.to_owned());
            }
            word.push(c.to_ascii_lowercase());
        } else if spelled || !has_letters || !" -_./:,()".contains(c) || (c == '-' && index == 0) {
            words.push(symbol_name(c));
        }
    }
    words.extend(Some(word).filter(|word| !word.is_empty()));
    words
}

fn join(words: &[String], case: Case) -> String {
    let starts_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let mut name = String::from(
        if words.first().is_none_or(|word| starts_with_digit(word)) {
            "n"
        } else {
            ""
        },
    );
    for (index, word) in words.iter().enumerate() {
        if index > 0
            && (case != Case::Camel
                || (starts_with_digit(word) && name.ends_with(|c: char| c.is_ascii_digit())))
        {
            name.push('_');
        }
        let start = if index == 0 { 0 } else { name.len() };
        name.push_str(word);
        if case == Case::Camel {
            name[start..=start].make_ascii_uppercase();
        }
    }
    if case == Case::Screaming {
        name.to_ascii_uppercase()
    } else {
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(written: &[&str], case: Case) -> Vec<String> {
        assign(
            &written
                .iter()
                .map(|name| Claim::new(name))
                .collect::<Vec<_>>(),
            case,
            RESERVED_FIELDS,
        )
    }

    #[test]
    fn names_that_do_not_clash() {
        let written = [
            "ethernetCsmacd",
            "ipv4-address",
            "LINK_UP",
            "HTTPServer",
            "10G+",
            "2.5G",
            "-1",
            "é",
        ];
        let camel = [
            "EthernetCsmacd",
            "Ipv4Address",
            "LinkUp",
            "HttpServer",
            "N10gPlus",
            "N2_5g",
            "Minus1",
            "Ue9",
        ];
        assert_eq!(names(&written, Case::Camel), camel);
        assert_eq!(
            names(&["type", "meta", "_", "ifMtu"], Case::Snake),
            ["type_", "meta_", "underscore", "if_mtu"]
        );
    }

    #[test]
    fn clashes_do_not_depend_on_order() {
        let mut written = [
            "a-b", "a.b", "a_b", "aB", "a-dot-b", "self", "Self", "SELF", "sElf", "SElF", "SELf",
        ];
        let mut forward = names(&written, Case::Snake);
        assert_eq!(
            forward[..4],
            ["a_b", forward[1].as_str(), "a_underscore_b", "a_upper_b"]
        );
        assert!(forward[1].starts_with("a_b_x"), "{forward:?}");
        assert_eq!(
            forward[4..8],
            ["a_dot_b", "self_", "capital_self", "upper_self"]
        );
        written.reverse();
        forward.reverse();
        assert_eq!(names(&written, Case::Snake), forward);
    }

    #[test]
    fn keywords_are_sorted() {
        assert!(KEYWORDS.is_sorted());
    }
}
