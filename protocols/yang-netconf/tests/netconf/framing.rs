//! RFC 6242 4.

use yang_netconf::__private::{Deframer, Framing, FramingError};

fn read(framing: Framing, bytes: &[u8], piece: usize) -> Result<Vec<String>, FramingError> {
    let mut deframer = Deframer::new(20);
    deframer.framing = framing;
    let mut messages = Vec::new();
    for piece in bytes.chunks(piece) {
        deframer.push(piece);
        while let Some(message) = deframer.next_message()? {
            messages.push(String::from_utf8(message).unwrap());
        }
    }
    Ok(messages)
}

#[test]
fn messages_are_found_however_the_bytes_are_cut() {
    for piece in 1..40 {
        let chunked = b"\r\n\n#4\n<rpc\n#6\n>\n##\n<\n##\n\n#1\nx\n##\n\n#9\nhalf";
        let found = read(Framing::Chunked, chunked, piece);
        assert_eq!(found.unwrap(), ["<rpc>\n##\n<", "x"]);
        let found = read(Framing::EndMark, b"a]]>b]]]>]]>c]]>]]>half]]>]]", piece);
        assert_eq!(found.unwrap(), ["a]]>b]", "c"]);
    }
}

#[test]
fn bad_chunks_are_refused() {
    for bad in [
        "#1\nx",
        "\n#0\n",
        "\n#01\nx",
        "\n#\n",
        "\n##\n",
        "\n#-1\n",
        "\n#1 \nx",
        "\n#4294967296\n",
        "\n#1\nxy",
        "\n#1\nx\n\n##\n",
        "\n#1\nx\n##x",
    ] {
        let found = read(Framing::Chunked, bad.as_bytes(), 3);
        assert_eq!(found, Err(FramingError::BadChunk), "{bad:?}");
    }
}

#[test]
fn the_limit_is_exact_and_is_found_before_the_data_comes() {
    for framing in [Framing::EndMark, Framing::Chunked] {
        let framed = |size| framing.frame(&vec![b'x'; size]).unwrap();
        assert_eq!(read(framing, &framed(20), 7).unwrap(), ["x".repeat(20)]);
        assert_eq!(read(framing, &framed(21), 7), Err(FramingError::TooBig(20)));
    }
    let announced = read(Framing::Chunked, b"\n#4294967295\n", 7);
    assert_eq!(announced, Err(FramingError::TooBig(20)));
}

#[test]
fn a_message_that_would_end_early_is_not_framed() {
    for message in ["<!--]]>]]>-->", "x]]>"] {
        let framed = Framing::EndMark.frame(message.as_bytes());
        assert_eq!(framed, Err(FramingError::HoldsEndMark));
    }
}
