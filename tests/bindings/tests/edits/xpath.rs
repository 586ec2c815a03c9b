//! XPath 1.0 and the functions of YANG, each seen through a `must`.

use serde_json::json;
use yang_runtime::{Content, ErrorKind, Limits, Tree};
use yang_test_support::schema_of;

use crate::tree_in_c;

/// Asserts that each expression, in the container `c`, has this string-value.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let musts = cases.iter().map(|(expression, value)| {
        format!("must \"string({expression}) = '{value}'\"; must \"string({expression}) != '{value}'\" {{ error-app-tag opposite; }}")
    });
    let schema = schema_of(&format!(
        "identity base; identity mid {{ base base; }} identity low {{ base mid; }}
         container c {{ {}
           list l {{ key k; ordered-by user; leaf k {{ type string; }} leaf n {{ type int8; }} }}
           leaf-list v {{ type int8; ordered-by user; }}
           container in {{ leaf d {{ type int8; default 4; }} leaf t {{ type string; }} }}
           leaf id {{ type identityref {{ base base; }} }}
           leaf e {{ type enumeration {{ enum one; enum ten {{ value 10; }} }} }}
           leaf bits {{ type bits {{ bit x; bit y; bit z; }} }}
           leaf r {{ type leafref {{ path '../l/k'; }} }}
           leaf i {{ type instance-identifier; }}
           leaf dec {{ type decimal64 {{ fraction-digits 2; }} }}
           leaf flag {{ type empty; }} leaf no {{ type boolean; }} leaf unset {{ type int8; }}
           leaf state {{ config false; type int8; default 1; }} }}",
        musts.collect::<String>()
    ));
    let members = json!({
        "l": [{"k": "b", "n": 2}, {"k": "a", "n": 1}, {"k": "c"}], "v": [3, 1, 2], "in": {"t": "x"},
        "id": "m:mid", "e": "ten", "bits": "z x", "r": "a", "i": "/m:c/l[k='b']/n", "dec": "1.50",
        "flag": [null], "no": false,
    });
    let error = tree_in_c(&schema, &members)
        .validate(Content::Config)
        .unwrap_err();
    let wrong: Vec<_> = error
        .diagnostics()
        .iter()
        .filter(|fault| fault.app_tag() != Some("opposite"))
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
    assert_eq!(error.diagnostics().len(), cases.len());
}

#[test]
#[rustfmt::skip]
fn numbers() {
    check(&[
        ("1 + 2 * 3 - 4", "3"), ("7 div 2", "3.5"), ("-7 mod 2", "-1"), ("7 mod -2", "1"),
        ("8 - 2 - 1", "5"), ("- - 1", "1"), ("1 div 0", "Infinity"), ("-1 div 0", "-Infinity"),
        ("0 div 0", "NaN"), ("-0", "0"), (".5 + 1.", "1.5"), ("dec * 2", "3"),
        ("1000000000000 * 1000000000000", "1000000000000000000000000"), ("1 div 10000000", "0.0000001"),
        ("number(' -1.5 ')", "-1.5"), ("number('1e3')", "NaN"), ("number('+1')", "NaN"),
        ("number('')", "NaN"), ("number('inf')", "NaN"), ("number(true())", "1"), ("unset + 1", "NaN"),
        ("round(2.5)", "3"), ("round(-2.5)", "-2"), ("1 div round(-0.2)", "-Infinity"),
        ("round(0 div 0)", "NaN"), ("floor(-1.5)", "-2"), ("ceiling(1.1)", "2"),
        ("sum(v)", "6"), ("sum(unset)", "0"), ("sum(l/k)", "NaN"), ("count(l/n)", "2"),
    ]);
}

#[test]
#[rustfmt::skip]
fn strings() {
    check(&[
        ("concat('a', 1, true(), v)", "a1true3"), ("starts-with('abc', 'ab')", "true"),
        ("contains('abc', '')", "true"), ("contains('abc', 'ac')", "false"),
        ("substring-before('a/b/c', '/')", "a"), ("substring-after('a/b/c', '/')", "b/c"),
        ("substring-after('ab', '')", "ab"), ("substring-before('ab', 'x')", ""),
        ("substring('aébcd', 2)", "ébcd"), ("substring('abcde', 1.5, 2.6)", "bcd"),
        ("substring('abcde', 0, 3)", "ab"), ("substring('abcde', 0 div 0, 3)", ""),
        ("substring('abcde', -9, 1 div 0)", "abcde"), ("substring('abcde', -1 div 0, 1 div 0)", ""),
        ("string-length('é😀')", "2"), ("normalize-space('  a   b ')", "a b"),
        ("translate('a-b-c', 'aba-', 'XYZ')", "XYc"), ("l[string-length() = 1]/k", "c"),
        ("local-name()", "c"), ("name(l)", "m:l"), ("namespace-uri(l)", "urn:m"), ("local-name(/)", ""),
        ("in", "4x"), ("dec", "1.5"), ("bits", "x z"), ("flag", ""), ("id", "m:mid"),
        ("lang('en')", "false"), ("count(id('a'))", "0"),
    ]);
}

#[test]
#[rustfmt::skip]
fn comparisons() {
    check(&[
        ("v = 2", "true"), ("v != 2", "true"), ("v = 4", "false"), ("v > 2", "true"), ("3 < v", "false"),
        ("v = l/n", "true"), ("l/n = in/d", "false"), ("v <= l/n", "true"), ("r != r", "false"),
        ("unset = unset", "false"), ("unset != 1", "false"), ("unset != ''", "false"),
        ("unset = false()", "true"), ("no = true()", "true"), ("no = 'false'", "true"),
        ("boolean(flag)", "true"), ("'1.0' = 1", "true"), ("'1.0' = '1'", "false"), ("'a' = true()", "true"),
        ("'2' < '10'", "true"), ("'a' < 'b'", "false"), ("2 = true()", "true"), ("2 > true()", "true"),
        ("0 div 0 = 0 div 0", "false"), ("0 div 0 != 0 div 0", "true"), ("3 > 2 > 1", "false"),
        ("1 or 0 and 0", "true"), ("boolean('0')", "true"), ("not(0 div 0)", "true"),
        ("l/k = 'a'", "true"), ("l/k = 'm:a'", "false"), ("current() = current()", "true"),
    ]);
}

#[test]
#[rustfmt::skip]
fn axes_and_predicates() {
    check(&[
        ("l[2]/k", "a"), ("l[last()]/k", "c"), ("l[position() > 1][1]/k", "a"), ("l[not(n)]/k", "c"),
        ("count(l/k[1])", "3"), ("(l/k)[2]", "a"), ("l[k = current()/r]/n", "1"), ("v[. < 3]", "1"),
        ("l[3]/preceding-sibling::l[1]/k", "a"), ("l[3]/preceding-sibling::l/k", "b"),
        ("l[1]/following-sibling::*[3]", "3"), ("local-name(in/d/ancestor::*[1])", "in"),
        ("local-name(in/d/ancestor::*)", "c"), ("count(in/d/ancestor-or-self::node())", "4"),
        ("l[2]/k/preceding::*[1]", "2"), ("l[1]/n/following::k", "a"), ("count(l[1]/k/preceding::*)", "0"),
        ("count(//k)", "3"), ("count(.//k/../..)", "1"), ("count(in/descendant::node())", "4"),
        ("count(l/*)", "5"), ("count(l/m:*)", "5"), ("/m:c/self::c/child::r/text()", "a"),
        ("count(flag/text())", "0"), ("count(@* | comment() | namespace::*)", "0"), ("count(/..)", "0"),
        ("(v | l/k)[1]", "b"), ("count(v | v[1] | l)", "6"), ("(in | l)/*", "b"),
        ("in/d", "4"), ("count(state)", "0"),
    ]);
}

#[test]
#[rustfmt::skip]
fn functions_of_yang() {
    check(&[
        ("deref(r)/../n", "1"), ("deref(i)", "2"), ("count(deref(e) | deref(unset))", "0"),
        ("derived-from(id, 'base')", "true"), ("derived-from(id, 'm:mid')", "false"),
        ("derived-from-or-self(id, 'm:mid')", "true"), ("derived-from-or-self(id, 'low')", "false"),
        ("derived-from(*, 'base')", "true"), ("derived-from(r, 'base')", "false"),
        ("id = 'mid'", "true"), ("id = 'm:mid'", "true"), ("/c/id = 'mid'", "true"), ("id != 'mid'", "false"),
        ("re-match('ab1', '[a-z]+[0-9]')", "true"), ("re-match('ab1x', '[a-z]+[0-9]')", "false"),
        ("re-match('e', '[a-z-[aeiou]]')", "false"), ("re-match('aa', concat(r, '*'))", "true"),
        ("enum-value(e)", "10"), ("enum-value(r)", "NaN"), ("enum-value(unset)", "NaN"),
        ("bit-is-set(bits, 'z')", "true"), ("bit-is-set(bits, 'y')", "false"), ("bit-is-set(e, 'ten')", "false"),
    ]);
}

#[test]
fn work_has_a_limit() {
    let schema = schema_of("container c { must '//*[//*[//*]]'; leaf-list v { type uint8; } }");
    let tree = tree_in_c(&schema, &json!({"v": Vec::from_iter(0..20)}));
    let mut limits = Limits::default();
    tree.validate_within(Content::Config, &limits).unwrap();
    limits.xpath_work = 10_000;
    assert_eq!(
        tree.validate_within(Content::Config, &limits)
            .unwrap_err()
            .kind(),
        ErrorKind::Limit
    );
}

#[test]
fn a_long_chain_of_conditional_defaults_does_not_overflow_the_stack() {
    for condition in ["../NEXT", "../NEXT = 1", "count(../*[1]/../NEXT) = 1"] {
        let leaves = (0..500).map(|n| {
            let condition = condition.replace("NEXT", &format!("d{}", n + 1));
            format!("leaf d{n} {{ when '{condition}'; type int8; default 1; }}")
        });
        let leaves: String = leaves.collect();
        let schema = schema_of(&format!(
            "container c {{ must d0; {leaves} leaf d500 {{ type int8; }} }}"
        ));
        let error = tree_in_c(&schema, &json!({}))
            .validate(Content::Config)
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{condition}");
    }
}
