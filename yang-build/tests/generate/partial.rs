//! What is generated for `typed` and for Cargo features, and the warning that suggests them.

use std::collections::BTreeMap;

use yang_build::{Bindings, Config};

use crate::{assert_refused, folder};

fn texts(bindings: &Bindings) -> BTreeMap<&str, &str> {
    let files = bindings.files();
    files
        .filter_map(|(name, bytes)| Some((name, str::from_utf8(bytes).ok()?)))
        .collect()
}

/// The name of each struct, enum and alias.
fn types(config: &Config) -> String {
    let bindings = config.clone().paths(false).bindings().unwrap();
    let lines = texts(&bindings).into_values().flat_map(str::lines);
    let declarations = lines.filter_map(|line| {
        let keywords = ["pub struct ", "pub enum ", "pub type "];
        keywords
            .iter()
            .find_map(|keyword| line.trim().strip_prefix(keyword))
    });
    let names = declarations.filter_map(|rest| rest.split([' ', '(', ';']).next());
    let mut names: Vec<_> = names.collect();
    names.sort();
    names.join(" ")
}

/// Containers with one leaf each, which share no type.
fn containers(prefix: &str, count: usize) -> String {
    let container = |n| format!("container {prefix}{n} {{ leaf x {{ type string; }} }}");
    (0..count).map(container).collect()
}

#[test]
fn only_the_subtrees_the_way_to_them_and_their_types_become_rust() {
    let (_dir, config) = folder(&[(
        "m",
        "identity kind; identity wired { base kind; } identity unused;
         typedef id { type uint8 { range 1..9; } } typedef spare { type string { length 1; } }
         list port {
           key id; leaf id { type id; }
           leaf speed { type enumeration { enum fast; } }
           container a-b { leaf x { type spare; } }
           container a.b { leaf kind { type identityref { base kind; } } }
         }
         container other;",
    )]);
    let config = config.module("m");
    // `a.b` has its name from a clash with a node that is not typed.
    let expected = "ADotB Data Id Kind Notification Operation Port Wired";
    assert_eq!(types(&config.clone().typed("/m:port/a.b")), expected);
    assert_eq!(
        types(&config.clone().typed("/m:port/speed")),
        "Data Id Notification Operation Port Speed"
    );
    assert_eq!(
        types(&config.clone().typed("/")),
        types(&config).replace(" Unused", "")
    );
    assert_refused(&config.clone().typed("/m:prot"), "did you mean \"/m:port\"");
    assert_refused(&config.cargo_features(true), "need a crate");
}

#[test]
fn a_large_subtree_is_cut_into_features() {
    let body = format!(
        "container top {{ leaf name {{ type string; }} container small;
           container big {{ container left {{ {} }} container right {{ {} }} }} }}
         container default;",
        containers("l", 200),
        containers("r", 200),
    );
    let (_dir, config) = folder(&[("m", &body)]);
    let bindings = config
        .module("m")
        .cargo_features(true)
        .crate_bindings("m")
        .unwrap();
    let texts = texts(&bindings);
    let features = "top = [\n    \"top-small\",\n    \"top-big\",\n    \"top-other\",\n]\n\
        top-small = []\n\
        top-big = [\n    \"top-big-left\",\n    \"top-big-right\",\n]\n\
        top-big-left = []\ntop-big-right = []\ntop-other = []\nm-default = []\n";
    assert!(
        texts["Cargo.toml"].contains(features),
        "{}",
        texts["Cargo.toml"]
    );
    assert!(texts["README.md"].contains("| `top-big-left` | `/m:top/big/left` | 201 |"));
    assert!(texts["README.md"].contains("| `top-other` | In `/m:top`: `name` | 0 |"));

    // The structs of a feature are in a file that only its `cfg` includes.
    let (file, text) = texts
        .iter()
        .find(|file| file.1.contains("struct L7 "))
        .unwrap();
    assert!(!text.contains("struct R7 ") && !text.contains("struct Big "));
    let file = file.strip_prefix("src/model/").unwrap();
    let include = format!("#[cfg(feature=\"top-big-left\")]::core::include!({file:?});");
    let is_there = |text: &&str| {
        text.split_whitespace()
            .collect::<String>()
            .contains(&include)
    };
    assert!(texts.values().any(is_there));
}

#[test]
fn there_are_at_most_300_features() {
    let (_dir, config) = folder(&[("m", &containers("c", 700))]);
    let bindings = config
        .module("m")
        .cargo_features(true)
        .crate_bindings("m")
        .unwrap();
    let texts = texts(&bindings);
    let rows = texts["README.md"]
        .split("| Structs |")
        .nth(1)
        .unwrap()
        .lines()
        .skip(2);
    let sizes = rows.map(|row| {
        row.rsplit('|')
            .nth(1)
            .unwrap()
            .trim()
            .parse::<usize>()
            .unwrap()
    });
    assert_eq!(sizes.collect::<Vec<_>>(), [300, 300, 100]);
    assert_eq!(texts["Cargo.toml"].matches(" = []").count(), 3);
}

#[test]
fn a_leafref_that_brings_in_far_more_than_was_named_is_warned_of() {
    let (_dir, config) = folder(&[
        ("base", "container ports;"),
        (
            "small",
            "import base { prefix b; } import hub { prefix h; }
             augment /b:ports { leaf via { type leafref { path '/h:hub/h:name'; } } }",
        ),
        (
            "hub",
            "import huge { prefix g; }
             container hub { leaf name { type string; } leaf to { type leafref { path /g:c1/g:x; } } }",
        ),
        ("huge", &containers("c", 260)),
    ]);
    let warnings = |config: Config| {
        let bindings = config.bindings().unwrap();
        let messages = bindings.warnings().iter().map(|warning| warning.message());
        messages.collect::<String>()
    };
    let config = config.module("small");
    let warning = warnings(config.clone());
    for part in [
        "262 structs",
        "leafref /base:ports/small:via",
        "/h:hub/h:name",
        "`typed`",
    ] {
        assert!(warning.contains(part), "{warning}");
    }
    assert_eq!(warnings(config.clone().typed("/base:ports")), "");
    assert_eq!(warnings(config.clone().only("/base:ports")), "");
    assert_eq!(warnings(config.module("huge")), "");
}
