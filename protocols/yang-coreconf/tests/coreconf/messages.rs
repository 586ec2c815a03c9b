//! Datagrams that are odd or malformed (RFC 7252 3, 4.2 and 5.4).

use std::time::Instant;

use yang_coreconf::__private::responder::{Origin, Responder, Settings};

use crate::support::bytes;

#[test]
fn each_is_reset_refused_or_ignored() {
    let cases = [
        ("a ping", "40 00 1234", Some("70 00 1234")),
        (
            "an empty message with a token",
            "41 00 1234 aa",
            Some("70 00 1234"),
        ),
        (
            "a token of nine bytes",
            "49 01 1234 000000000000000000",
            Some("70 00 1234"),
        ),
        (
            "a marker with no payload",
            "40 01 1234 b163 ff",
            Some("70 00 1234"),
        ),
        (
            "an option that is cut short",
            "40 01 1234 b563",
            Some("70 00 1234"),
        ),
        ("a reserved class", "40 e1 1234", Some("70 00 1234")),
        (
            "a response that nobody asked for",
            "40 45 1234",
            Some("70 00 1234"),
        ),
        ("If-Match", "40 01 1234 10", Some("60 82 1234")),
        (
            "a reserved block size",
            "40 01 1234 d10a 07",
            Some("60 82 1234"),
        ),
        (
            "Accept twice",
            "40 01 1234 d104 8c 018c",
            Some("60 82 1234"),
        ),
        (
            "a path that is no UTF-8",
            "40 01 1234 b1fe",
            Some("60 82 1234"),
        ),
        ("Proxy-Uri", "40 01 1234 d116 78", Some("60 a5 1234")),
        ("version 2", "80 01 1234", None),
        ("three bytes", "40 01 12", None),
        ("a request in an acknowledgement", "60 01 1234", None),
        (
            "a malformed message that is not confirmable",
            "50 01 1234 ff",
            None,
        ),
    ];
    for (what, datagram, header) in cases {
        let settings = Settings {
            body_size: 1000,
            block_size: 1024,
        };
        let mut server = Responder::new(settings, Origin::Unverified, [0; 32]);
        server.receive(Instant::now(), &bytes(datagram));
        let found = server.poll_transmit().map(|answer| answer[..4].to_vec());
        assert_eq!(found, header.map(bytes), "{what}");
        assert_eq!(server.poll_event(), None, "{what}");
    }
}
