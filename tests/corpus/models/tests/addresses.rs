//! Addresses are parsed without their patterns, so the parser must take just what those take.

use std::net::Ipv6Addr;

use fastrand::Rng;
use yang_schema::{__private::Syntax, TypeKind};
use yang_test_support::arbitrary::matching;

/// A text that fits a pattern, or misses it by a character or two.
fn near(rng: &mut Rng, text: String) -> String {
    let mut chars: Vec<_> = text.chars().collect();
    for _ in 0..rng.usize(..3) {
        let at = rng.usize(..=chars.len());
        let end = chars.len().min(at + rng.usize(..2));
        let new = rng
            .choice(b"0123569afFg:./%-".map(char::from))
            .filter(|_| rng.bool());
        chars.splice(at..end, new);
    }
    chars.into_iter().collect()
}

/// The IPv6 patterns of RFC 6991 let a stray colon pass before a zone, as in `::7:d:%eth0`.
fn is_no_address(text: &str) -> bool {
    let before_zone = text.split_once('%').map(|(address, _)| address);
    before_zone
        .is_some_and(|address| address.ends_with(':') && address.parse::<Ipv6Addr>().is_err())
}

#[test]
fn the_parser_agrees_with_the_published_patterns() {
    let mut rng = Rng::with_seed(1);
    let mut syntaxes = std::collections::HashSet::new();
    let mut verdicts = [0; 2];
    let mut faults = Vec::new();
    for set in ["holo", "openconfig"] {
        let schema = corpus_files::set(set).compile().unwrap().schema;
        let leaves = schema.nodes().filter_map(|node| schema[node].ty);
        for (_, ty) in leaves.flat_map(|ty| schema.members(ty)) {
            let TypeKind::String(string) = &schema[ty].kind else {
                continue;
            };
            let is_parsed = string
                .syntax
                .is_some_and(|s| s.is_ip() || s == Syntax::MacAddress);
            if !is_parsed || !syntaxes.insert((set, string.syntax, string.patterns.len())) {
                continue;
            }
            let shape = string.patterns[0].hir().unwrap();
            for _ in 0..3000 {
                let text = matching(&mut rng, &shape);
                let text = near(&mut rng, text);
                let fits = string.patterns.iter().all(|pattern| pattern.allows(&text))
                    && !is_no_address(&text);
                verdicts[usize::from(fits)] += 1;
                if string.parse(&text).is_ok() != fits {
                    faults.push(format!(
                        "{set} {:?}: the patterns say {fits} to {text}",
                        string.syntax
                    ));
                }
            }
        }
    }
    assert!(
        faults.is_empty(),
        "{} faults, such as {:#?}",
        faults.len(),
        &faults[..faults.len().min(20)]
    );
    assert!(
        syntaxes.len() >= 10 && verdicts.iter().all(|&count| count > 5000),
        "{verdicts:?}"
    );
}
