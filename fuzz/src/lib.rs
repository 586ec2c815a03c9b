//! What the fuzz targets share.

pub mod peers;

use std::sync::{Arc, LazyLock};

use yang_compiler::Compiler;
use yang_runtime::sid::{self, SidFile};
use yang_runtime::{Content, DataTree, Decoder, Encoder, Format, Schema, Tree};

const TESTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests");

/// The modules of the conformance cases, with their SIDs.
pub static LAB: LazyLock<Arc<Schema>> = LazyLock::new(|| {
    let names = ["lab", "lab-ext", "lab-types"];
    let dir = format!("{TESTS}/conformance/modules");
    let compiler = Compiler::new()
        .search_dir(&dir)
        .search_dir(format!("{TESTS}/stand-ins"));
    let mut schema = names
        .into_iter()
        .fold(compiler, Compiler::module)
        .compile()
        .unwrap()
        .schema;
    let files = names.map(|name| std::fs::read(format!("{dir}/{name}.sid")).unwrap());
    let files = files.map(|bytes| SidFile::parse(&bytes).unwrap());
    schema.set_sids(sid::assign(&schema, &files).unwrap());
    Arc::new(schema)
});

/// Reads `input` in every mode. What is read must be written, and read again as the same tree.
pub fn round_trip(format: Format, input: &[u8]) {
    let read = |decoder: Decoder| decoder.decode_tree(&LAB, input);
    let lenient = Decoder::new(format).lenient(true);
    match (read(Decoder::new(format)), read(lenient.clone())) {
        (Ok(strict), mended) => assert_eq!(strict.value, mended.unwrap().value),
        (Err(error), Ok(mended)) => assert!(!mended.warnings.is_empty(), "silent about {error}"),
        (Err(error), Err(_)) => assert!(!error.lenient_would_pass(), "{error}"),
    }
    let seen = |decoder| format!("{:?}", read(decoder));
    assert_eq!(
        seen(lenient.clone()),
        seen(lenient.clone().without_shortcuts())
    );
    for keep_unknown in [false, true] {
        let Ok(first) = read(lenient.clone().keep_unknown(keep_unknown)) else {
            return;
        };
        let again = Decoder::new(format).keep_unknown(keep_unknown);
        assert_comes_back(&first.value, format, &again);
        if !keep_unknown {
            transcode(&first.value);
            drop(first.value.validate(Content::All));
        }
    }
}

fn assert_comes_back(tree: &DataTree, format: Format, decoder: &Decoder) {
    let encoder = Encoder::new(format).annotate_unions(true);
    let written = encoder.encode(tree).unwrap();
    // XML has no document for an empty tree.
    if written.warnings.is_empty() && !written.value.is_empty() {
        let again = decoder.decode_tree(&LAB, &written.value).unwrap().value;
        assert_eq!(&again, tree);
        assert_eq!(encoder.encode(&again).unwrap().value, written.value);
    }
}

/// Another encoding may refuse a tree or warn, but what it writes in silence must be readable.
fn transcode(tree: &DataTree) {
    drop(Encoder::new(Format::CborDiagnostic).encode(tree));
    for format in [Format::Json, Format::Xml, Format::Cbor, Format::CborSid] {
        let encoder = Encoder::new(format).stand_ins(format == Format::CborSid);
        let Ok(written) = encoder.encode(tree) else {
            continue;
        };
        if written.warnings.is_empty() && !written.value.is_empty() {
            let read = Decoder::new(format).decode_tree(&LAB, &written.value);
            assert!(read.is_ok(), "{format:?}: {read:?}");
        }
    }
}
