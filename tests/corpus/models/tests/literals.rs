//! The check that `lit!` makes at compile time agrees with the check at run time.

use std::collections::{BTreeSet, HashSet};
use std::net::{Ipv4Addr, Ipv6Addr};

use fastrand::Rng;
use yang_build::__private::{StringRules, string_rules};
use yang_runtime::__private::{Leaf, PatternRule, Rules};
use yang_runtime::net::{
    Ipv4Address, Ipv4AddressAndPrefix, Ipv4Prefix, Ipv6Address, Ipv6AddressAndPrefix, Ipv6Prefix,
    MacAddress,
};
use yang_runtime::{DateAndTime, Uuid};
use yang_schema::__private::{Syntax, address::parse_ip};
use yang_schema::{Pattern, Schema, StringType, TypeId, TypeKind};
use yang_test_support::arbitrary::matching;

/// The argument, as written, of each `pattern` statement of a module.
fn pattern_arguments(module: &str) -> impl Iterator<Item = &str> {
    module.match_indices("pattern").filter_map(|(at, keyword)| {
        let before = module[..at].trim_end_matches([' ', '\t']);
        let rest = module[at + keyword.len()..].trim_start();
        if !before.ends_with(['\n', '{', ';']) || !rest.starts_with(['"', '\'']) {
            return None;
        }
        let mut quote = None;
        let mut is_escaped = false;
        let end = rest.find(|c| {
            match quote {
                None => quote = Some(c).filter(|c| matches!(c, '"' | '\'')),
                Some(open) if c == open && !is_escaped => quote = None,
                Some(open) => is_escaped = open == '"' && c == '\\' && !is_escaped,
            }
            quote.is_none() && matches!(c, ';' | '{')
        })?;
        Some(&rest[..end])
    })
}

/// A string type with patterns, and what the generator has `lit!` check it against.
type Case<'a> = (&'a StringType, StringRules<'a>);

fn string_types(schema: &Schema) -> impl Iterator<Item = Case<'_>> {
    let types = schema.arenas().types.iter().enumerate();
    types.filter_map(|(index, ty)| match &ty.kind {
        TypeKind::String(string) if !string.patterns.is_empty() => {
            Some((string, string_rules(schema, TypeId::new(index)).unwrap()))
        }
        _ => None,
    })
}

/// The constant that the generator's choice comes to once it is compiled.
fn compiled(rules: StringRules<'_>) -> Rules {
    macro_rules! of_built_in {
        ($name:ident: $($ty:ident)*) => {
            match $name.as_str() {
                $(stringify!($ty) => <$ty as Leaf>::RULES,)*
                other => panic!("{other} is not expected to stand for a type with patterns"),
            }
        };
    }
    let rule = |pattern: &Pattern| {
        let source = pattern.source().to_owned().leak();
        let rule = PatternRule(source, pattern.is_inverted(), pattern.program().leak());
        &*Box::leak(Box::new(rule))
    };
    match rules {
        StringRules::BuiltIn(name) => of_built_in!(name:
            Ipv4Addr Ipv6Addr Ipv4Address Ipv6Address Ipv4Prefix Ipv6Prefix
            Ipv4AddressAndPrefix Ipv6AddressAndPrefix MacAddress Uuid DateAndTime
        ),
        StringRules::Generated(syntax, length, patterns) => Rules::string(
            syntax,
            length.parts.clone().leak(),
            patterns.iter().map(rule).collect::<Vec<_>>().leak(),
        ),
    }
}

/// One Rust type stands for a standard typedef in all its revisions, whose patterns differ.
fn may_differ(string: &StringType, text: &str, is_accepted: bool) -> bool {
    match string.syntax.filter(|_| !string.is_narrowed()) {
        // Times and zones keep to what every revision allows.
        Some(Syntax::DateAndTime) => !is_accepted,
        Some(syntax) if syntax.is_ip() => parse_ip(text, syntax).is_some_and(|ip| match ip.zone {
            Some(zone) if !zone.bytes().all(|byte| byte.is_ascii_alphanumeric()) => !is_accepted,
            // A dotted tail or a padded length is a spelling, which the value does not keep.
            _ => is_accepted && (text.contains("/0") || (syntax.is_ipv6() && text.contains('.'))),
        }),
        _ => false,
    }
}

/// Adds, drops or replaces a character.
fn mutated(rng: &mut Rng, text: &str) -> String {
    let mut text: Vec<char> = text.chars().collect();
    let strange: Vec<char> = "09afzAZ.:-/%^$ \n\u{1}é٣".chars().collect();
    let new = rng
        .choice(text.iter().chain(&strange).collect::<Vec<_>>())
        .copied();
    let start = rng.usize(..=text.len());
    let end = text.len().min(start + rng.usize(..2));
    text.splice(start..end, new.filter(|_| start == end || rng.bool()));
    text.into_iter().collect()
}

/// Tries texts that match and texts that nearly do, and counts those accepted and refused.
fn compare<'a>(types: impl Iterator<Item = Case<'a>>) -> [usize; 2] {
    let mut rng = Rng::with_seed(7950);
    let mut counts = [0; 2];
    let mut seen = HashSet::new();
    for (string, rules) in types.filter(|(string, _)| seen.insert(format!("{string:?}"))) {
        let rules = compiled(rules);
        for pattern in &string.patterns {
            let hir = pattern.hir().unwrap();
            for _ in 0..100 {
                let good = matching(&mut rng, &hir);
                let near = mutated(&mut rng, &good);
                for text in [mutated(&mut rng, &near), near, good] {
                    let found = match text.len() {
                        ..64 => rules.member_for::<1>(&text),
                        _ => rules.member_for::<32>(&text),
                    };
                    let agrees = found.is_some() == string.parse(&text).is_ok();
                    let excused = may_differ(string, &text, found.is_some());
                    assert!(agrees || excused, "{text:?} {string:?}");
                    counts[usize::from(found.is_none())] += 1;
                }
            }
        }
    }
    println!("{} types; accepted and refused: {counts:?}", seen.len());
    counts
}

#[test]
fn every_pattern_by_itself() {
    let mut arguments = BTreeSet::new();
    for folder in ["ietf", "ieee", "openconfig", "holo"] {
        for file in corpus_files::files(&format!("modules/{folder}")) {
            let text = std::fs::read_to_string(file).unwrap();
            arguments.extend(pattern_arguments(&text).map(str::to_owned));
        }
    }
    let leaves = arguments.iter().enumerate().map(|(number, argument)| {
        format!("leaf l{number} {{ type string {{ pattern {argument}; }} }}\n")
    });
    // YANG 1.0, as some of the arguments have escapes that 1.1 forbids.
    let file = concat!(env!("CARGO_TARGET_TMPDIR"), "/patterns.yang");
    let leaves: String = leaves.collect();
    std::fs::write(
        file,
        format!("module patterns {{ namespace urn:p; prefix p; {leaves} }}"),
    )
    .unwrap();
    let schema = yang_build::Config::new()
        .module(file)
        .compile()
        .unwrap()
        .schema;
    assert!(arguments.len() > 100 && string_types(&schema).count() >= arguments.len());
    assert!(
        compare(string_types(&schema))
            .iter()
            .all(|&count| count > 10_000)
    );
}

/// These have lengths, several patterns, and parsers that stand in for their patterns.
#[test]
fn the_types_of_whole_models() {
    let ietf = yang_build::Config::new().search_dir(corpus_files::path("modules/ietf"));
    let configs = [
        ietf.module("ietf-inet-types")
            .module("ietf-yang-types")
            .module("ietf-routing-types"),
        corpus_files::set("holo"),
        corpus_files::set("openconfig"),
    ];
    let schemas = configs.map(|config| config.compile().unwrap().schema);
    assert!(
        compare(schemas.iter().flat_map(string_types))
            .iter()
            .all(|&count| count > 5_000)
    );
}
