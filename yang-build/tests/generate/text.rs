//! The text of a module stays text, and the output depends on nothing else.

use yang_build::Config;

use crate::{assert_refused, folder};

fn files(config: &Config) -> Vec<(String, Vec<u8>)> {
    config
        .bindings()
        .unwrap()
        .files()
        .map(|(name, bytes)| (name.to_owned(), bytes.to_vec()))
        .collect()
}

#[test]
fn no_text_becomes_code_or_markup() {
    let text = "*/ \"); MARK\n\n    MARK\n\tMARK\n```\nMARK\n~~~\n- \n      MARK\n> <script>[MARK](x)\u{202E}\u{2028}\u{85}MARK";
    let line = "\"); MARK ``` */ [x] <b> \u{202E}";
    let body = format!(
        "description '{text}'; /* Copyright\n\n    MARK */ revision '{line}';
         identity i {{ description '{text}'; reference '{text}'; }}
         leaf a {{ type string; default '{text}'; units '{text}'; description 'a\rMARK'; }}
         leaf b {{ type enumeration {{ enum '{line}' {{ description '{text}'; }} }} }}
         leaf c {{ type string {{ pattern '\"#; MARK\n\n    ```' {{ error-message '{text}'; }} }} }}"
    );
    let (_dir, config) = folder(&[("m", &body)]);
    let sources = files(&config.module("m"))
        .into_iter()
        .filter(|(name, _)| name.ends_with(".rs"));
    let source: String = sources
        .map(|(_, bytes)| String::from_utf8(bytes).unwrap())
        .collect();
    assert!(
        source.matches("MARK").count() > 30 && !source.contains(['\r', '\u{202E}', '\u{2028}'])
    );
    for line in source.lines().map(str::trim_start) {
        let unescaped = ["\\\\", "\\\"", "\\`", "\\~", "\\<", "\\["]
            .iter()
            .fold(line.to_owned(), |line, escape| line.replace(escape, ""));
        if let Some(doc) = unescaped.strip_prefix("/// ") {
            let is_markup = doc.starts_with("    ")
                || ["\t", "```", "~~~", "<script", "<b", "[MARK", "[x"]
                    .iter()
                    .any(|mark| doc.contains(mark));
            assert!(!is_markup, "{line}");
        } else {
            assert!(
                unescaped
                    .split('"')
                    .step_by(2)
                    .all(|code| !code.contains("MARK")),
                "{line}"
            );
        }
    }
}

#[test]
fn no_name_leads_out_of_the_output_folder() {
    let (dir, config) = folder(&[
        (
            "a..b",
            "import old { prefix o; revision-date 2020-01-01; } import old { prefix n; }",
        ),
        ("mod", ""),
        ("paths", ""),
        ("__data", ""),
        (
            "old@2020-01-01",
            "revision 2020-01-01; typedef t { type int8; }",
        ),
        (
            "old",
            "revision 2021-01-01; revision '../../x'; typedef t { type int8; }",
        ),
    ]);
    let all = ["a..b", "mod", "paths", "__data"]
        .into_iter()
        .fold(config.clone(), Config::module);
    let names: Vec<_> = files(&all).into_iter().map(|(name, _)| name).collect();
    let expected = "__data.rs __patterns.rs a_b.rs data.rs mod.rs mod_.rs old.rs old_2020_01_01.rs paths.rs paths_.rs schema.bin";
    assert_eq!(names.join(" "), expected);

    let file = dir.path().join("evil.yang");
    std::fs::write(&file, "module '../evil' { namespace urn:e; prefix e; }").unwrap();
    assert_refused(
        &config.module(file.to_str().unwrap()),
        "expected an identifier",
    );
}

#[test]
fn the_output_depends_on_neither_order_nor_place() {
    let modules = [
        (
            "a",
            "container top { leaf x { type enumeration { enum e; } } }",
        ),
        (
            "b",
            "import a { prefix a; } augment /a:top { leaf x { type string { pattern b; } } }",
        ),
        (
            "c",
            "import a { prefix a; } augment /a:top { leaf x { type string { pattern c; } } } container top;",
        ),
    ];
    let [forward, backward] = [["a", "b", "c"], ["c", "b", "a"]].map(|order| {
        let (_dir, config) = folder(&modules);
        files(&order.into_iter().fold(config, Config::module))
    });
    assert!(forward == backward);
}

#[test]
fn a_very_large_model_has_paths_only_when_asked() {
    let has_paths = |structs: usize, choose: fn(Config) -> Config| {
        let body: String = (0..structs)
            .map(|number| format!("container c{number};"))
            .collect();
        let (_dir, config) = folder(&[("m", &body)]);
        files(&choose(config.module("m")))
            .iter()
            .any(|(name, _)| name == "paths.rs")
    };
    assert!(has_paths(2_000, |config| config));
    assert!(!has_paths(2_001, |config| config));
    assert!(has_paths(2_001, |config| config.paths(true)));
    assert!(!has_paths(1, |config| config.paths(false)));
}

#[test]
fn rustdoc_places_each_node_in_its_model() {
    let (_dir, config) = folder(&[
        ("a", "grouping g { leaf both { type int8; } }
               container top { leaf in-use { type boolean; } leaf up-time { config false; type int8; }
                 container config { uses g; } container state { config false; uses g; } }"),
        ("b", "import a { prefix a; } augment /a:top { when 'a:in-use'; leaf peer { type leafref { path '../a:in-use'; } } }"),
    ]);
    let files = files(&config.module("a").module("b"));
    let source = files
        .into_iter()
        .find(|(name, _)| name == "a.rs")
        .unwrap()
        .1;
    let lines: Vec<_> = str::from_utf8(&source)
        .unwrap()
        .lines()
        .map(str::trim)
        .collect();
    let source = lines.join("\n");
    for expected in [
        "/// Path: `/a:top/up-time`. State data.\n#[doc(alias = \"up-time\")]\npub up_time:",
        "/// Path: `/a:top/b:peer`. Exists only when \"a:in-use\". Refers to `/a:top/in-use`. Added by the module `b`.\npub peer:",
        "/// Path: `/a:top/state`. State data.\npub state:",
        "/// Path: `/a:top/config/both`, and wherever else this type is used.\npub both:",
    ] {
        assert!(source.contains(expected), "no {expected} in {source}");
    }
}
