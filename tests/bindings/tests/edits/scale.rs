//! References into long lists take linear work, and an index finds what a search would.

use serde_json::json;
use yang_runtime::{Content, Limits, Tree};
use yang_test_support::schema_of;

use crate::{faults, tree_in_c};

const ENTRIES: usize = 1000;

/// How many entries of `from` break a rule of their leaf `x`, with no work allowed beyond each
/// node's share. Every entry but the last has a counterpart in `to`.
#[track_caller]
fn violations(rule: &str) -> usize {
    let schema = schema_of(&format!(
        "identity base; identity one {{ base base; }}
         container c {{
           list to {{ key name; leaf name {{ type string; }} leaf same {{ type string; }}
                      leaf id {{ type identityref {{ base base; }} }} }}
           leaf-list names {{ type string; }}
           list from {{ key k; unique name; ordered-by user; leaf k {{ type uint16; }}
                        leaf name {{ type string; }} leaf x {{ {rule} }}
                        leaf to {{ type leafref {{ path '/c/to/name'; require-instance false; }} }} }} }}"
    ));
    let to = (1..ENTRIES)
        .map(|n| json!({"name": format!("n{n}"), "same": "s", "id": (n == 7).then_some("m:one")}));
    let to = to.map(|mut entry| {
        entry
            .as_object_mut()
            .unwrap()
            .retain(|_, value| !value.is_null());
        entry
    });
    let from = (1..=ENTRIES)
        .map(|n| json!({"k": n, "name": format!("n{n}"), "to": format!("n{n}"), "x": "s"}));
    let names = Vec::from_iter((1..ENTRIES).map(|n| format!("n{n}")));
    let tree = tree_in_c(
        &schema,
        &json!({"to": Vec::from_iter(to), "from": Vec::from_iter(from), "names": names}),
    );
    let mut limits = Limits::default();
    limits.xpath_work = 0;
    let found = faults(tree.validate_within(Content::Config, &limits));
    assert!(
        found.iter().all(|fault| fault.ends_with("/x")),
        "{rule}: {found:?}"
    );
    found.len()
}

#[test]
fn leafrefs() {
    assert_eq!(violations("type leafref { path '/c/to/same'; }"), 0);
    assert_eq!(
        violations("type leafref { path '../../to/name'; }"),
        ENTRIES
    );
    assert_eq!(
        violations("type leafref { path '/c/to[name = current()/../name]/same'; }"),
        1
    );
}

#[test]
fn conditions() {
    for (condition, expected) in [
        ("/c/to[name = current()/../name]", 1),
        ("/c/to[same = 's'][name = current()/../name]", 1),
        ("/c/to[same and current()/../name = name]", 1),
        ("/c/to[not(id)][name = current()/../name]", 2),
        ("/c/to/name = ../name", 1),
        ("../name = ../../to/name", 1),
        ("deref(../to)/../same = 's'", 1),
        ("/c/from/name = ../to", 0),
        ("count(../../from[name = current()/../name]) = 1", 0),
        ("/c/to[name = 'n9']", 0),
        ("/c/to[id = 'one']/name = ../name", ENTRIES - 1),
        ("/c/to/id = 'one' and /c/to/same = 's'", 0),
        ("/c/to/same = 'm:s'", ENTRIES),
        ("count(/c/to) >= ../k", 1),
        ("not(../../names = 'none')", 0),
        ("../../names = 'n9'", 0),
        ("../../names = concat('n', ../k)", 1),
        ("../../from/k = 9.0", 0),
        ("/c/from[k = 9]/name = ../name", ENTRIES - 1),
        ("/c/to[name = string(current()/../name)]", 1),
        ("not(../../to/id)", ENTRIES),
    ] {
        for keyword in ["must", "when"] {
            let rule = format!("type string; {keyword} \"{condition}\";");
            assert_eq!(violations(&rule), expected, "{rule}");
        }
    }
}

#[test]
fn an_index_minds_positions_and_what_a_when_hides() {
    let schema = schema_of(
        "container c {
           must \"l[position() = 30 and v = 'a']/k = 30 and l[30][v = 'a'] and l[v = 'a'][1]/k = 30\";
           list l { key k; leaf k { type uint8; }
             leaf v { when \"not(/c/l[v = 'a']/k = ../k or /c/l/v = concat('', 'z'))
                             and (../k = 30) = not(/c/l/v = 'a')\"; type string; } } }",
    );
    let entries = (1..=40).map(|k| json!({"k": k, "v": if k == 30 { "a" } else { "b" }}));
    let tree = tree_in_c(&schema, &json!({"l": Vec::from_iter(entries)}));
    tree.validate(Content::Config).unwrap();
}

#[test]
fn instance_identifiers_find_entries_by_value_and_by_union_keys() {
    let schema = schema_of(
        "container c { leaf-list l { type string; } leaf-list ref { type instance-identifier; }
           list u { key k; leaf k { type union { type uint32; type string; } } } }",
    );
    let texts = || (0..100).map(|n| n.to_string());
    let references =
        (0..=100).flat_map(|n| [format!("/m:c/l[.='{n}']"), format!("/m:c/u[k='{n}']")]);
    let tree = tree_in_c(
        &schema,
        &json!({"l": Vec::from_iter(texts()), "u": Vec::from_iter(texts().map(|k| json!({"k": k}))), "ref": Vec::from_iter(references)}),
    );
    let found = faults(tree.validate(Content::Config));
    assert!(
        found.len() == 2 && found.iter().all(|fault| fault.contains("100")),
        "{found:?}"
    );
}
