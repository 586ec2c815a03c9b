//! Each file in `ui` makes one mistake, and the test of its name in `twins.rs` does not.
//!
//! `TRYBUILD=overwrite` writes the compiler's answers anew.

mod twins;

use std::fs;
use std::path::{Path, PathBuf};

fn files(dir: &str) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(dir)
        .unwrap()
        .map(|entry| entry.unwrap().path())
}

#[test]
fn mistakes_do_not_compile() {
    // The macros look for modules beside the manifest, and trybuild writes one of its own.
    let copy = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name(concat!(
        "tests/trybuild/",
        env!("CARGO_PKG_NAME"),
        "/yang"
    ));
    fs::create_dir_all(&copy).unwrap();
    for file in files("yang") {
        fs::copy(&file, copy.join(file.file_name().unwrap())).unwrap();
    }
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn each_mistake_has_one_error_and_a_twin() {
    for case in files("tests/ui").filter(|file| file.extension().unwrap() == "rs") {
        let name = case.file_stem().unwrap().to_str().unwrap();
        let answer = fs::read_to_string(case.with_extension("stderr")).unwrap();
        assert_eq!(
            answer
                .lines()
                .filter(|line| line.starts_with("error"))
                .count(),
            1,
            "{name}"
        );
        assert!(
            !answer.contains("$RUST"),
            "{name} depends on the source of std being installed"
        );
        assert!(
            include_str!("twins.rs").contains(&format!("fn {name}()")),
            "{name} has no twin"
        );
    }
}
