//! What holds for every page of the manual.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn read(file: &Path) -> String {
    fs::read_to_string(file).unwrap().replace("\r\n", "\n")
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap();
    docs.map(|entry| entry.unwrap().path())
        .filter(|file| file.extension().is_some_and(|it| it == "md"))
        .chain([root().join("README.md")])
        .collect()
}

fn name(page: &Path) -> &str {
    page.file_name().unwrap().to_str().unwrap()
}

/// The fenced blocks of a page, each with its language on the first line.
fn blocks(text: &str) -> impl Iterator<Item = &str> {
    text.split("\n```").skip(1).step_by(2)
}

/// The lines outside those blocks.
fn prose(text: &str) -> impl Iterator<Item = &str> {
    text.split("\n```").step_by(2).flat_map(str::lines)
}

/// The anchor that GitHub gives to each heading.
fn anchors(text: &str) -> Vec<String> {
    let is_kept = |c: &char| c.is_alphanumeric() || "-_".contains(*c);
    prose(text)
        .filter(|line| line.starts_with('#'))
        .map(|line| line.trim_start_matches('#').trim().to_lowercase())
        .map(|title| title.replace(' ', "-").chars().filter(is_kept).collect())
        .collect()
}

fn links(text: &str) -> impl Iterator<Item = &str> {
    prose(text)
        .flat_map(|line| line.split("](").skip(1))
        .filter_map(|rest| Some(rest.split_once(')')?.0))
        .filter(|link| !link.contains("://"))
}

#[test]
fn every_link_leads_somewhere() {
    let mut broken = Vec::new();
    for page in pages() {
        for link in links(&read(&page)) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.with_file_name(file),
            };
            let has_anchor = || anchors(&read(&target)).iter().any(|it| it == anchor);
            if !(target.exists() && (anchor.is_empty() || has_anchor())) {
                broken.push(format!("{}: {link}", name(&page)));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_links_every_page() {
    let readme = read(&root().join("README.md"));
    for page in pages().iter().filter(|page| name(page) != "README.md") {
        let link = format!("](docs/{})", name(page));
        assert!(readme.contains(&link), "{link}");
    }
}

#[test]
fn rust_is_compiled_and_shows_only_what_a_user_writes() {
    let doctests = include_str!("../src/lib.rs");
    for page in pages() {
        let name = name(&page);
        for block in blocks(&read(&page)).filter(|block| block.starts_with("rust")) {
            let is_hidden = |line: &str| line.trim_start().starts_with("# ");
            assert!(!block.lines().any(is_hidden), "{name}: {block}");
            assert!(!block.contains("yang_test_"), "{name}: {block}");
            assert!(
                block.starts_with("rust,ignore") || doctests.contains(&format!("\"{name}\"")),
                "add {name} to the pages in src/lib.rs"
            );
        }
    }
}

#[test]
fn the_tutorial_shows_the_module_that_its_code_is_compiled_with() {
    let module = read(&root().join("examples/quick-start/yang/example-switch.yang"));
    assert!(read(&root().join("docs/tutorial.md")).contains(&module));
}
