//! Modules that would cost too much are refused quickly, and none overflows the stack.

use yang_compiler::{Compiler, Limits};

use crate::{assert_refused, clean, compiler, module};

fn with(body: &str) -> Compiler {
    compiler(&[module("m", body)])
}

/// `link` for each number below `length`, with `THIS` and `NEXT` for it and the one after.
fn chain(length: usize, link: &str, last: &str) -> Compiler {
    let numbered = |text: &str, n: usize| {
        text.replace("THIS", &format!("n{n}"))
            .replace("NEXT", &format!("n{}", n + 1))
    };
    with(
        &(0..length)
            .map(|n| numbered(link, n))
            .chain([numbered(last, length)])
            .collect::<String>(),
    )
}

fn nested(open: &str, close: &str, depth: usize) -> String {
    format!("{}1{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn doubling_is_refused_before_it_is_expanded() {
    assert_refused([
        (
            chain(
                30,
                "grouping THIS { container a { uses NEXT; } container b { uses NEXT; } }",
                "grouping THIS; uses n0;",
            ),
            "past the limit of 5000000 nodes",
        ),
        (
            chain(
                60,
                "grouping THIS { uses NEXT; uses NEXT; }",
                "grouping THIS; uses n0;",
            ),
            "past the limit of 5000000 nodes",
        ),
        (
            chain(
                30,
                "typedef THIS { type union { type NEXT; type NEXT; } }",
                "typedef THIS { type int8; }",
            ),
            "past the limit of 4096 members",
        ),
        (
            with("leaf a { type string { pattern '((a{1000}){1000}){1000}'; } }"),
            "limit",
        ),
    ]);
}

#[test]
fn long_chains_are_refused() {
    let chains = [
        ("grouping THIS { uses NEXT; }", "grouping THIS; uses n0;"),
        ("typedef THIS { type NEXT; }", "typedef THIS { type int8; }"),
        ("typedef NEXT { type THIS; }", "typedef n0 { type int8; }"),
        ("identity THIS { base NEXT; }", "identity THIS;"),
        ("feature THIS { if-feature NEXT; }", "feature THIS;"),
        (
            "leaf THIS { type leafref { path ../NEXT; } }",
            "leaf THIS { type int8; }",
        ),
        (
            "leaf NEXT { type leafref { path ../THIS; } }",
            "leaf n0 { type int8; }",
        ),
    ];
    assert_refused(chains.map(|(link, last)| (chain(600, link, last), "past the limit")));
}

#[test]
fn deep_nesting_is_refused() {
    let must = |text: String| with(&format!("container a {{ must '{text}'; }}"));
    let pattern = |text: String| with(&format!("leaf a {{ type string {{ pattern '{text}'; }} }}"));
    let yin = format!(
        "<module xmlns='urn:ietf:params:xml:ns:yang:yin:1'>{}",
        "<container name='a'>".repeat(100_000)
    );
    let cases = [
        with(&"container a {".repeat(100_000)),
        with(&format!(
            "{}{}",
            "container a {".repeat(200),
            "}".repeat(200)
        )),
        Compiler::new().source("m.yin", yin).module("m"),
        must(nested("(", ")", 100_000)),
        must(nested("a[", "]", 100_000)),
        must(nested("not(", ")", 100_000)),
        must(nested("-", "", 100_000)),
        pattern(nested("(", ")", 100_000)),
        pattern(nested("[a-", "]", 100_000)),
    ];
    assert_refused(cases.map(|compiler| (compiler, "limit")));
}

#[test]
fn a_long_flat_expression_is_not_deep() {
    let names: Vec<_> = (0..2000).map(|n| format!(". = {n}")).collect();
    let schema = clean(with(&format!(
        "leaf a {{ type int16; must '{}'; }}",
        names.join(" or ")
    )));
    assert_eq!(crate::node(&schema, "/m:a").musts.len(), 1);
}

#[test]
fn each_limit_can_be_set() {
    let small = with("container a { must '(((1)))'; leaf b { type string { pattern 'x{50}'; } } }");
    clean(small.clone());
    let lowered: [fn(&mut Limits); 4] = [
        |limits| limits.file_size = 50,
        |limits| limits.schema_size = 1,
        |limits| limits.pattern_size = 49,
        |limits| limits.xpath_depth = 2,
    ];
    assert_refused(lowered.map(|lower| {
        let mut limits = Limits::default();
        lower(&mut limits);
        (small.clone().limits(limits), "limit")
    }));
}
