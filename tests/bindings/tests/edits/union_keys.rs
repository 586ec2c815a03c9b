//! Keys that are unions, where the text of one entry's key may name another (RFC 7950 9.12).

use serde_json::{Value, json};
use yang_runtime::{Edit, Encoder, Error, Format, InstanceIdentifier, Outcome, Tree};
use yang_test_support::arbitrary::Arbitrary;
use yang_test_support::{assert_fails, schema_of};

use crate::tree_in_c;

fn in_every_form(edit: &Edit) -> [Result<Outcome<String>, Error>; 3] {
    [
        Encoder::new(Format::Xml).encode_edit_config(edit),
        Encoder::new(Format::Json).encode_yang_patch(edit, "p"),
        Encoder::new(Format::Xml).encode_yang_patch(edit, "p"),
    ]
}

fn is_reinterpreted(outcome: &Outcome<String>) -> bool {
    outcome
        .warnings
        .iter()
        .any(|warning| warning.tag() == "reinterpreted-value")
}

fn edit_between(old: Value, new: Value) -> Edit {
    let schema = schema_of(
        "typedef either { type union { type int8; type string; } }
         container c { list l { key k; ordered-by user; leaf k { type either; } leaf v { type int8; } }
           leaf-list s { type either; ordered-by user; } }",
    );
    tree_in_c(&schema, &old)
        .diff(&tree_in_c(&schema, &new))
        .unwrap()
}

#[test]
fn a_target_or_place_that_would_name_another_entry_is_reported() {
    for (old, new) in [
        (
            json!({"l": [{"k": 1}, {"k": "01"}]}),
            json!({"l": [{"k": 1}]}),
        ),
        (
            json!({"l": [{"k": "01", "v": 1}]}),
            json!({"l": [{"k": "01", "v": 2}]}),
        ),
        (
            json!({"l": [{"k": "01"}, {"k": 1}]}),
            json!({"l": [{"k": "01"}, {"k": 2}, {"k": 1}]}),
        ),
        (json!({"s": [1, "01"]}), json!({"s": [1]})),
        (json!({"s": ["01", 1]}), json!({"s": ["01", 2, 1]})),
    ] {
        let edit = edit_between(old, new);
        for outcome in in_every_form(&edit) {
            assert!(is_reinterpreted(&outcome.unwrap()), "{edit}");
        }
        assert_fails(edit.to_edit_config(), &["01"]);
        assert_fails(edit.to_yang_patch(Format::Json, "p"), &["01"]);
    }
}

#[test]
fn a_key_that_no_earlier_member_takes_is_not_reported() {
    let edit = edit_between(
        json!({"l": [{"k": 1}, {"k": "x"}]}),
        json!({"l": [{"k": 1}]}),
    );
    for outcome in in_every_form(&edit) {
        assert!(outcome.unwrap().warnings.is_empty());
    }
}

#[test]
fn a_rendered_edit_gives_the_new_tree_or_says_why_not() {
    let schema = schema_of(
        "identity base; identity radio { base base; }
         typedef number { type union { type int8; type decimal64 { fraction-digits 2; } type string; } }
         typedef word { type union { type boolean; type enumeration { enum unbounded; }
           type identityref { base base; } type uint64; type string; } }
         container c {
           list one { key k; ordered-by user; leaf k { type number; } leaf v { type word; }
             leaf-list inner { type number; } }
           list two { key 'a b'; leaf a { type word; } leaf b { type number; } leaf v { type int8; } }
           list far { key k; leaf k { type leafref { path '../../one/k'; require-instance false; } } }
           leaf-list words { type word; ordered-by user; } }",
    );
    let mut exact = 0;
    let mut reported = 0;
    for seed in 0..400 {
        let mut arbitrary = Arbitrary::new(seed);
        arbitrary.with_ambiguous_unions = true;
        arbitrary.size = 2 + seed as usize % 12;
        let mut old = tree_in_c(&schema, &json!({}));
        arbitrary.fill(&mut old);
        let mut new = old.clone();
        arbitrary.fill(&mut new);
        if seed % 2 == 0 {
            std::mem::swap(&mut old, &mut new);
        }
        let edit = old.diff(&new).unwrap();
        let mut direct = old.clone();
        direct.apply(&edit).unwrap();
        assert_eq!(direct, new, "seed {seed}");

        for outcome in in_every_form(&edit) {
            let outcome = match outcome {
                Ok(outcome) if outcome.warnings.is_empty() => outcome,
                Ok(outcome) => {
                    assert!(
                        is_reinterpreted(&outcome),
                        "seed {seed}: {:?}",
                        outcome.warnings
                    );
                    reported += 1;
                    continue;
                }
                failed => {
                    assert_fails(failed, &["cannot quote"]);
                    continue;
                }
            };
            let text = outcome.value;
            let mut applied = old.clone();
            Edit::from_document(&old, &InstanceIdentifier::root(), text.as_bytes())
                .and_then(|read| applied.apply(&read))
                .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
            assert_eq!(applied, new, "seed {seed}:\n{text}");
            exact += 1;
        }
    }
    assert!(
        exact > 200 && reported > 50,
        "{exact} exact, {reported} reported"
    );
}

#[test]
fn the_text_of_an_edit_names_the_members_if_only_they_differ() {
    let schema = schema_of("container c { leaf u { type union { type int8; type string; } } }");
    let old = tree_in_c(&schema, &json!({"u": 1}));
    let text = |new| old.diff(&tree_in_c(&schema, &new)).unwrap().to_string();
    assert_eq!(
        text(json!({"u": "1"})),
        "replace /m:c/u: int8 \"1\" -> string \"1\"\n"
    );
    assert_eq!(text(json!({"u": "2"})), "replace /m:c/u: \"1\" -> \"2\"\n");
}
