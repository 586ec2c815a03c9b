//! XSD regular expressions, and the two ways to read `^` and `$`.

use yang_compiler::Compiler;
use yang_schema::{Pattern, TypeKind};

use crate::{compiler, kind, module};

#[test]
fn patterns_match_whole_strings_as_xsd_says() {
    #[rustfmt::skip]
    let cases = [
        ("a|b", "b", "ab"),
        ("[a-z-[aeiou]]+", "xyz", "xaz"),
        ("[^a-z-[0]]", "1", "0"),
        (r"\p{IsBasicLatin}+", "abc", "é"),
        (r"\P{IsGreek}", "a", "α"),
        (r"[\p{L}\p{N}]+", "é٣", "_"),
        (r"\i\c*", "_a-1", "1a"),
        (r"\d", "٣", "a"),
        (r"\w", "+", "_"),
        (r"\s", "\t", "\u{A0}"),
        (".", "😀", "\n"),
        ("^a$", "^a$", "a"),
        ("$0$.*", "$0$x", "0"),
        // What vendors write beyond XSD.
        (r"[\w\-\.:,_@#%$\+=\|;]+", "a_b|c", "a b"),
        (r"[\w-]+\/\d", "a-b/1", "a/b"),
        ("(?:ab)+?", "abab", "a"),
        (r"[^\x00-\x1f]", "x", "\t"),
        ("[[:alpha:]_]+", "a_Z", "a]"),
        ("[^]]{,", "a{,", "]{,"),
    ];
    for (source, good, bad) in cases {
        let pattern = Pattern::new(source).unwrap();
        assert!(pattern.allows(good) && !pattern.allows(bad), "{source}");
    }
}

#[test]
fn a_large_repeat_of_a_large_class_is_exact() {
    let pattern = Pattern::new(r"[\p{L}\p{N}]{1,1983}").unwrap();
    assert_eq!(
        [0, 1983, 1984].map(|count| pattern.allows(&"é".repeat(count))),
        [false, true, false]
    );
}

#[test]
fn bad_patterns_are_refused() {
    for source in [
        "(a",
        "a)",
        "[a",
        "[z-a]",
        "*a",
        "a{2,1}",
        r"\b",
        r"\p{IsNowhere}",
        "a\\",
        "(?=a)",
        r"\x1",
    ] {
        assert!(Pattern::new(source).is_err(), "{source}");
    }
}

#[test]
fn anchors_are_anchors_only_on_request() {
    let modules = |declaration: &str| {
        let body = "import openconfig-extensions { prefix oc; } leaf a { type string { pattern '^a+$'; } }";
        compiler(&[
            module("m", &format!("{body} {declaration}")),
            module("openconfig-extensions", "extension regexp-posix;"),
        ])
    };
    let outcome = |compiler: Compiler| {
        let compiled = compiler.compile().unwrap();
        let TypeKind::String(string) = kind(&compiled.schema, "/m:a") else {
            panic!()
        };
        (string.patterns[0].allows("aa"), compiled.warnings.len())
    };
    assert_eq!(outcome(modules("")), (false, 1));
    assert_eq!(outcome(modules("oc:regexp-posix;")), (true, 0));
    assert_eq!(outcome(modules("").posix_patterns("m")), (true, 0));
}
