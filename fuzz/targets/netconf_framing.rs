//! NETCONF's two framings. How the bytes are cut must not matter, no message may pass the limit, and
//! what is framed must come back.
#![no_main]

// The file alone, so that the fuzzer need not build SSH.
#[allow(dead_code)]
#[path = "../../protocols/yang-netconf/src/framing.rs"]
mod framing;

use framing::{Deframer, Framing, FramingError};

/// Reads a hello and then messages in `framing`, as a session does.
fn read(
    framing: Framing,
    bytes: &[u8],
    piece: usize,
    limit: usize,
) -> (Vec<Vec<u8>>, Option<FramingError>) {
    let mut deframer = Deframer::new(limit);
    let mut messages = Vec::new();
    for piece in bytes.chunks(piece) {
        deframer.push(piece);
        while let Some(message) = deframer.next_message().transpose() {
            match message {
                Ok(message) => messages.push(message),
                Err(error) => return (messages, Some(error)),
            }
            deframer.framing = framing;
        }
    }
    (messages, None)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [piece, limit, bytes @ ..] = input else {
        return;
    };
    let piece = usize::from(*piece % 32) + 1;
    let limit = usize::from(*limit);
    for framing in [Framing::EndMark, Framing::Chunked] {
        let whole = read(framing, bytes, usize::MAX, limit);
        assert_eq!(read(framing, bytes, piece, limit), whole);
        assert!(whole.0.iter().all(|message| message.len() <= limit));

        if let (Ok(framed), false) = (framing.frame(bytes), bytes.is_empty()) {
            let session = [&b"]]>]]>"[..], &framed, &framed].concat();
            let (messages, error) = read(framing, &session, piece, bytes.len());
            assert_eq!(error, None);
            assert_eq!(messages, [&[], bytes, bytes]);
        }
    }
});
