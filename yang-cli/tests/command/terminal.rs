//! Colour and progress are for terminals. util-linux's `script` provides one.

use crate::{Desk, YANG, finish};

fn on_a_terminal(desk: &Desk, line: &str) -> String {
    let mut script = desk.command("script", "--quiet /dev/null --command");
    let output = finish(
        script.arg(line).env("YANG", YANG).env("SHELL", "/bin/sh"),
        b"",
    )
    .output;
    String::from_utf8(output).unwrap()
}

#[test]
fn colour() {
    let desk = Desk::new().with_module("leaf a { type int9; }");
    for line in ["check m.yang", "convert absent.json"] {
        let plain = desk.run(line, "").messages;
        assert!(
            plain.starts_with("error") && !plain.contains('\x1B'),
            "{plain}"
        );
        assert!(on_a_terminal(&desk, &format!("\"$YANG\" {line}")).contains("\x1B["));
        assert!(!on_a_terminal(&desk, &format!("NO_COLOR=1 \"$YANG\" {line}")).contains('\x1B'));
    }
}

#[test]
fn progress_while_waiting_for_input() {
    let desk = Desk::new().with_module("leaf a { type int8; }");
    // Only once the command reads does the first part fit the pipe. The rest comes a while later.
    let line = r#"{ printf '%200000s' ''; sleep 1.5; echo {}; } | "$YANG" convert -m m.yang -"#;
    let shown = on_a_terminal(&desk, line);
    assert!(
        shown.contains("\rreading standard input: ") && shown.contains("\r\x1B[K{}"),
        "{shown:?}"
    );
    assert_eq!(
        finish(desk.command("sh", "-c").arg(line).env("YANG", YANG), b"").text(),
        "{}\n"
    );
}

#[test]
fn bytes_are_not_printed() {
    let desk = Desk::new()
        .with_module("leaf a { type int8; }")
        .with("in", r#"{"m:a": 1}"#);
    let shown = on_a_terminal(&desk, r#""$YANG" convert -m m.yang --to cbor in"#);
    assert!(shown.contains("cbor-diag"), "{shown:?}");
}
