//! The drivers give the same results with their shortcuts and without, and through serde.

use std::sync::Arc;

use fastrand::Rng;
use serde::de::DeserializeOwned;
use yang_runtime::schema::Sids;
use yang_runtime::{Decoder, Encoder, Error, ErrorKind, Format, Generated, Outcome};
use yang_test_bindings::{lab, router};
use yang_test_support::arbitrary::Arbitrary;
use yang_test_support::properties::numbered;

/// What the edges of the shortcuts are made of.
const PIECES: [&[u8]; 24] = [
    b" ",
    b"\r\n",
    b"0",
    b"-",
    b".5",
    b"e1",
    b"4294967296",
    b",",
    b":",
    b"\"",
    b"\\u0041",
    b"true",
    b"null",
    b"&#48;",
    b"<!---->",
    b"<![CDATA[]]>",
    b"]]>",
    b" a='1'",
    b" xmlns=''",
    b"/",
    b"%a",
    b"\xEF\xBF\xBE",
    b"\x18\x01",
    b"\x7F\x61a\xFF",
];

fn damage(document: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = document.to_vec();
    for _ in 0..rng.usize(1..=2) {
        let at = rng.usize(..=bytes.len());
        let end = bytes.len().min(at + rng.usize(1..40));
        // From one separator to another is often a whole member, to repeat or to move.
        let separator = |from: usize| bytes[from..].iter().position(|byte| b",<".contains(byte));
        let member = separator(at).zip(separator(end));
        match (rng.u8(..6), member) {
            (0, _) if at < bytes.len() => bytes[at] = bytes[at].wrapping_add(rng.u8(1..4)),
            (1, _) => _ = bytes.drain(at..end.min(at + 1)),
            (2, Some((first, last))) => _ = bytes.drain(at + first..end + last),
            (3, Some((first, last))) => {
                let copy = bytes[at + first..end + last].to_vec();
                bytes.splice(end + last..end + last, copy);
            }
            _ => _ = bytes.splice(at..at, PIECES[rng.usize(..PIECES.len())].iter().copied()),
        }
    }
    bytes
}

/// All that a caller can see of a result.
fn seen<T>(result: Result<Outcome<T>, Error>) -> Result<(T, Vec<String>), String> {
    let in_words = |outcome: Outcome<T>| {
        (
            outcome.value,
            outcome.warnings.iter().map(ToString::to_string).collect(),
        )
    };
    result
        .map(in_words)
        .map_err(|error| format!("{:?}: {error}", error.kind()))
}

trait Value: Generated + Default + PartialEq + std::fmt::Debug + DeserializeOwned {}

impl<T: Generated + Default + PartialEq + std::fmt::Debug + DeserializeOwned> Value for T {}

/// How many reads ended in each way.
#[derive(Debug, Default)]
struct Tally {
    clean: usize,
    with_warnings: usize,
    refused: usize,
}

fn read_both_ways<T: Value>(format: Format, sids: &Arc<Sids>, input: &[u8], tally: &mut Tally) {
    read_through_serde::<T>(format, input);
    let strict = Decoder::new(format).sids(sids.clone());
    for decoder in [strict.clone().lenient(true).keep_unknown(true), strict] {
        let quick = seen(decoder.decode::<T>(input));
        let general = seen(decoder.without_shortcuts().decode::<T>(input));
        assert_eq!(quick, general, "{format:?}: {}", input.escape_ascii());
        match quick {
            Ok((_, warnings)) if warnings.is_empty() => tally.clean += 1,
            Ok(_) => tally.with_warnings += 1,
            Err(_) => tally.refused += 1,
        }
    }
}

/// serde gives the same value as our parser, or an error at the same path.
fn read_through_serde<T: Value>(format: Format, input: &[u8]) {
    let ours = Decoder::new(format).decode::<T>(input);
    let theirs: Result<T, String> = match format {
        Format::Json => serde_json::from_slice(input).map_err(|error| error.to_string()),
        Format::Cbor => ciborium::from_reader(input).map_err(|error| error.to_string()),
        _ => return,
    };
    let shown = input.escape_ascii();
    match (ours, theirs) {
        (Ok(ours), Ok(theirs)) => assert_eq!(ours.value, theirs, "{shown}"),
        // ciborium lets some malformed input through.
        (Err(ours), _) if ours.kind() == ErrorKind::Syntax => {}
        (Err(ours), Err(theirs)) if format == Format::Json && !theirs.contains(" at line ") => {
            assert!(
                theirs.contains(ours.path().unwrap_or("").trim_start_matches('/')),
                "{ours}\n{theirs}"
            );
        }
        (Err(_), Err(_)) => {}
        (ours, theirs) => panic!("{ours:?}\n{theirs:?}\n{shown}"),
    }
}

fn shortcuts_change_nothing<T: Value>() {
    let sids = numbered(T::schema());
    let mut tally = Tally::default();
    for seed in 0..25 {
        let mut rng = Rng::with_seed(seed);
        let mut data = T::default();
        let mut arbitrary = Arbitrary::new(seed);
        arbitrary.with_ambiguous_unions = true;
        arbitrary.fill(&mut data);
        for format in [Format::Json, Format::Xml, Format::Cbor, Format::CborSid] {
            let encoder = Encoder::new(format)
                .sids(sids.clone())
                .pretty(seed % 3 == 0)
                .stand_ins(seed % 4 == 0);
            let written = seen(encoder.encode(&data));
            assert_eq!(
                written,
                seen(encoder.without_shortcuts().encode(&data)),
                "seed {seed}"
            );
            let (document, _) = written.unwrap();
            read_both_ways::<T>(format, &sids, &document, &mut tally);
            for _ in 0..12 {
                read_both_ways::<T>(format, &sids, &damage(&document, &mut rng), &mut tally);
            }
        }
    }
    assert!(
        tally.clean.min(tally.with_warnings).min(tally.refused) > 100,
        "{tally:?}"
    );
}

#[test]
fn for_every_type() {
    shortcuts_change_nothing::<lab::Data>();
}

#[test]
fn for_lists_choices_and_augments() {
    shortcuts_change_nothing::<router::Data>();
}
