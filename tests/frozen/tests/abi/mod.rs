//! The hidden items that crates of the first release name. The list must never get shorter.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

/// Imports each name, which is the check that it exists, and lists it in `PROMISED`.
macro_rules! promised {
    ($($name:ident)*) => {
        #[allow(unused_imports)]
        mod imports {
            use yang_runtime::__private::{$($name),*};
        }

        const PROMISED: &[&str] = &[$(stringify!($name)),*];
    };
}

promised! {
    Flags Model PatternRule Stored bits blank case choice default defaults entry enumeration finish
    identity no_paths object path restricted union
}

/// What the first generator can write, and the two frozen crates happen not to have.
#[allow(dead_code)]
mod rarely_generated {
    use yang_runtime::__private::{Model, Rules, Syntax, defaults};

    const LEAF_LIST_DEFAULTS: fn(&Model, u32) -> Vec<u8> = defaults;
    const BINARY: Rules = Rules::binary(&[(1, 2)]);
    const ADDRESS: Rules = Rules::string(Some(ADDRESSES[0]), &[(1, 2)], &[]);
    const ADDRESSES: [Syntax; 9] = [
        Syntax::Ipv4Address,
        Syntax::Ipv6Address,
        Syntax::Ipv4AddressNoZone,
        Syntax::Ipv6AddressNoZone,
        Syntax::Ipv4Prefix,
        Syntax::Ipv6Prefix,
        Syntax::Ipv4AddressAndPrefix,
        Syntax::Ipv6AddressAndPrefix,
        Syntax::DottedQuad,
    ];
}

fn promised() -> BTreeSet<&'static str> {
    PROMISED.iter().copied().collect()
}

fn first_word(text: &str) -> &str {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    text.split(|c| !is_in_word(c)).next().unwrap()
}

#[test]
fn the_runtime_lists_exactly_these_by_name() {
    let source = include_str!("../../../../yang-runtime/src/abi/v1.rs");
    let exports = source.split("\npub use ").skip(1);
    let paths = exports.flat_map(|export| export.split(';').next().unwrap().split(','));
    let names = paths.filter_map(|path| {
        let path = path.trim_end_matches(['}', '\n']);
        path.rsplit([' ', ':', '{']).find(|name| !name.is_empty())
    });
    assert_eq!(names.collect::<BTreeSet<_>>(), promised());
}

#[test]
fn the_frozen_crates_name_no_others() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let sources: String = ["model", "plain"]
        .into_iter()
        .flat_map(|name| fs::read_dir(root.join(name).join("src/model")).unwrap())
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .map(|path| fs::read_to_string(path).unwrap())
        .collect();
    let mut named: BTreeSet<_> = sources
        .split("__private::")
        .skip(1)
        .map(first_word)
        .collect();
    // It is checked in `rarely_generated`.
    named.insert("defaults");
    assert_eq!(named, promised());
}
