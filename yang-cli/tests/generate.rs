//! `yang generate --crate`. `scripts/release-check` builds and packages such a crate.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

const LAMP: &str = r#"// Copyright 2026 The Lamp Works.
module lamp {
  namespace "urn:lamp"; prefix l;
  description "A lamp. Copyright 2026 The Bulb Trust. Use it freely.";
  revision 2026-01-02;
  feature dimmer;
  leaf lit { type boolean; description "Whether it shines."; }
}"#;

const SIDS: &str = r#"{"ietf-sid-file:sid-file": {"module-name": "lamp", "module-revision": "2026-01-02",
  "assignment-range": [{"entry-point": "60000", "size": "10"}],
  "item": [{"namespace": "module", "identifier": "lamp", "sid": "60000"},
           {"namespace": "data", "identifier": "/lamp:lit", "sid": "60001"}]}}"#;

struct Project(TempDir);

impl Project {
    fn new() -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.write("lamp.yang", LAMP);
        project.write("lamp.sid", SIDS);
        project.write(
            "fan.yang",
            "module fan { namespace urn:fan; prefix f; container fan; }",
        );
        project
    }

    fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    fn write(&self, file: &str, text: &str) {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), text).unwrap();
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    /// Generates into `out`, and gives what went to standard error.
    #[track_caller]
    fn generate(&self, arguments: &str, status: i32) -> String {
        let output = Command::new(env!("CARGO_BIN_EXE_yang"))
            .current_dir(self.0.path())
            .args("generate --crate lamp-model --out out -p . -m lamp".split(' '))
            .args(arguments.split_whitespace())
            .output()
            .unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{errors}");
        errors
    }
}

#[test]
fn a_crate_has_its_manifest_docs_notices_and_sids() {
    let project = Project::new();
    project.generate("--sid lamp.sid", 0);
    let row = "| `lamp` | 2026-01-02 | yes | `dimmer` | 60001 to 60001 |";
    for (file, part) in [
        ("Cargo.toml", "name = \"lamp-model\""),
        ("README.md", row),
        ("src/lib.rs", row),
        ("NOTICE", "Copyright 2026 The Lamp Works."),
        ("NOTICE", "Copyright 2026 The Bulb Trust. Use it freely."),
        ("src/model/mod.rs", "/// A lamp."),
        ("src/model/__data.rs", "/// Whether it shines."),
    ] {
        let text = project.read(&format!("out/{file}"));
        assert!(text.contains(part), "{file} lacks {part}:\n{text}");
    }
    let dependencies = format!(
        "[dependencies]\nyang-runtime = \"{}\"\n",
        env!("CARGO_PKG_VERSION")
    );
    assert!(project.read("out/Cargo.toml").ends_with(&dependencies));
    assert!(!project.path("out/build.rs").exists());
}

#[test]
fn check_finds_what_is_stale_and_writes_nothing() {
    let project = Project::new();
    assert!(project.generate("--check", 1).contains("no such folder"));
    assert!(!project.path("out").exists());
    project.generate("", 0);
    project.generate("--check", 0);
    project.generate("--check --sid lamp.sid", 1);

    let source = project.read("out/src/model/mod.rs");
    project.write("out/src/model/mod.rs", &source.replace('\n', "\r\n"));
    project.generate("--check", 0);
    project.write("out/src/model/mod.rs", "// edited");
    assert!(project.generate("--check", 1).contains("mod.rs is stale"));
    assert_eq!(project.read("out/src/model/mod.rs"), "// edited");

    project.generate("", 0);
    project.write("lamp.yang", &LAMP.replace("boolean", "uint8"));
    project.generate("--check", 1);
}

#[test]
fn generating_again_removes_only_its_own_files() {
    let project = Project::new();
    project.generate("-m fan", 0);
    let foreign = [
        "out/Cargo.toml",
        "out/src/model/mine.rs",
        "out/tests/mine.rs",
        "outside",
    ];
    foreign.iter().for_each(|file| project.write(file, "mine"));
    let record = project.read("out/.yang-generated");
    let outside = project.path("outside");
    project.write(
        "out/.yang-generated",
        &format!("{record}../outside\n{}\n", outside.display()),
    );

    assert!(project.generate("--check", 1).contains("fan.rs is stale"));
    project.generate("", 0);
    assert!(!project.path("out/src/model/fan.rs").exists());
    assert!(foreign.iter().all(|file| project.read(file) == "mine"));
    project.generate("--check", 0);
}

#[test]
fn a_foreign_file_in_the_way_stops_everything() {
    let project = Project::new();
    project.write("out/README.md", "mine");
    assert!(
        project
            .generate("", 1)
            .contains("README.md was not generated")
    );
    assert_eq!(project.read("out/README.md"), "mine");
    assert_eq!(fs::read_dir(project.path("out")).unwrap().count(), 1);
}

#[test]
fn an_extern_crate_is_a_dependency() {
    let project = Project::new();
    project.generate(
        "-m fan --extern fan=::fan_model --extern lamp=crate::other",
        0,
    );
    assert!(
        project
            .read("out/Cargo.toml")
            .ends_with("\"\nfan-model = \"0.1\"\n")
    );
    assert!(!project.read("out/Cargo.toml").contains("crate ="));
}

#[test]
fn an_extern_crate_is_asked_for_by_the_name_of_its_package() {
    let project = Project::new();
    let manifest = "[package]\nname = \"my-fan_model\"\n\n[lib]\nname = \"other\"\n";
    project.write("fan/Cargo.toml", manifest);
    let externs = "-m fan --extern fan=::my_fan_model --extern lamp=::far_away";
    let warnings = project.generate(externs, 0);
    assert!(
        warnings.contains("asks for far-away") && !warnings.contains("fan"),
        "{warnings}"
    );
    let dependencies = "far-away = \"0.1\"\nmy-fan_model = \"0.1\"\n";
    assert!(project.read("out/Cargo.toml").ends_with(dependencies));
    assert_eq!(project.generate(externs, 0), "");
}

#[test]
fn no_file_has_a_name_that_windows_reserves() {
    let project = Project::new();
    for name in ["aux", "CON", "com1", "nul", "aux-module"] {
        let module = format!("module {name} {{ namespace urn:{name}; prefix p; container c; }}");
        project.write(&format!("{name}.yang"), &module);
    }
    project.generate("aux CON com1 nul aux-module", 0);
    let root = project.read("out/src/model/mod.rs");
    for name in ["aux", "con", "com1", "nul"] {
        assert!(root.contains(&format!("pub mod {name} {{")));
        assert!(root.contains(&format!("include!(\"{name}-module.rs\")")));
        assert!(
            project
                .path(&format!("out/src/model/{name}-module.rs"))
                .exists()
        );
        assert!(!project.path(&format!("out/src/model/{name}.rs")).exists());
    }
}

#[test]
fn typed_keeps_the_whole_schema() {
    let project = Project::new();
    let image = || fs::read(project.path("out/src/model/schema.bin")).unwrap();
    project.generate("-m fan", 0);
    let whole = image();
    project.generate("-m fan --typed /fan:fan", 0);
    let data = project.read("out/src/model/__data.rs");
    assert!(data.contains("pub fan:") && !data.contains("pub lit:"));
    assert_eq!(image(), whole);
}

#[test]
fn the_features_in_the_manifest_follow_the_code_and_the_rest_is_the_users() {
    let project = Project::new();
    project.generate("", 0);
    let own = project.read("out/Cargo.toml") + "\n[features]\nmine = []\n\n[lints]\n";
    project.write("out/Cargo.toml", &own);
    let features = || {
        let manifest = project.read("out/Cargo.toml");
        let names = manifest
            .lines()
            .filter_map(|line| line.strip_suffix(" = []"));
        names.collect::<Vec<_>>().join(" ")
    };
    project.generate("--cargo-features", 0);
    assert_eq!(features(), "other mine");
    let stale = project.generate("--cargo-features -m fan --check", 1);
    assert!(stale.contains("Cargo.toml is stale"));
    project.generate("--cargo-features -m fan", 0);
    assert_eq!(features(), "fan other mine");
    project.generate("--cargo-features -m fan --check", 0);
    project.generate("", 0);
    assert_eq!(project.read("out/Cargo.toml"), own);
}

#[test]
fn plain_bindings_do_not_replace_a_crate() {
    let project = Project::new();
    project.generate("", 0);
    let output = Command::new(env!("CARGO_BIN_EXE_yang"))
        .current_dir(project.0.path())
        .args("generate --out out -p . -m lamp".split(' '))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("--crate"));
    project.generate("--check", 0);
}
