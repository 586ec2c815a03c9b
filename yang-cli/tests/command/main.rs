//! The `yang` command, run as a user runs it.

mod convert;
#[cfg(feature = "device")]
mod device;
mod devices;
mod inputs;
#[cfg(target_os = "linux")]
mod limits;
mod select_and_patch;
mod subcommands;
#[cfg(target_os = "linux")]
mod terminal;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;
use yang_test_support::conformance::{self, Answer};
use yang_test_support::tests_dir;

const YANG: &str = env!("CARGO_BIN_EXE_yang");

/// A folder to work in.
struct Desk(TempDir);

/// How a command ended.
#[derive(Debug)]
struct Ended {
    status: Option<i32>,
    output: Vec<u8>,
    messages: String,
}

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    /// With the module `m`, of this body.
    fn with_module(self, body: &str) -> Self {
        self.with(
            "m.yang",
            format!("module m {{ yang-version 1.1; namespace urn:m; prefix m; {body} }}"),
        )
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `program` with the words of `line`. `LAB` and `ROUTER` are the flags of those models.
    fn command(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        for word in line.split_whitespace() {
            let (dir, modules) = match word {
                "LAB" => ("conformance/modules", &["lab", "lab-ext", "lab-types"][..]),
                "ROUTER" => ("bindings/yang", &["router"][..]),
                _ => {
                    command.arg(if word == "YANG" { YANG } else { word });
                    continue;
                }
            };
            command.arg("-p").arg(tests_dir().join(dir));
            command.arg("-p").arg(tests_dir().join("stand-ins"));
            command.args(modules.iter().flat_map(|module| ["-m", module]));
        }
        command.current_dir(self.0.path());
        command
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR_FORCE")
            .env("TERM", "xterm");
        command
    }

    fn run(&self, line: &str, input: impl AsRef<[u8]>) -> Ended {
        finish(&mut self.command(YANG, line), input.as_ref())
    }
}

fn run(line: &str, input: impl AsRef<[u8]>) -> Ended {
    Desk::new().run(line, input)
}

fn finish(command: &mut Command, input: &[u8]) -> Ended {
    let piped = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    // The command may end without reading it all.
    _ = child.stdin.take().unwrap().write_all(input);
    let ended = child.wait_with_output().unwrap();
    let messages = String::from_utf8(ended.stderr).unwrap();
    Ended {
        status: ended.status.code(),
        output: ended.stdout,
        messages,
    }
}

impl Ended {
    /// The output of a success with no message.
    #[track_caller]
    fn bytes(self) -> Vec<u8> {
        assert_eq!((self.status, self.messages.as_str()), (Some(0), ""));
        self.output
    }

    #[track_caller]
    fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_slice(&self.bytes()).unwrap()
    }

    /// The output of a success whose warnings have each of `parts`.
    #[track_caller]
    fn warns(self, parts: &[&str]) -> String {
        self.says(0, parts);
        String::from_utf8(self.output).unwrap()
    }

    /// It refused its input, with no output. Returns the messages.
    #[track_caller]
    fn fails(self, parts: &[&str]) -> String {
        self.says(1, parts);
        assert_eq!(self.output, b"");
        self.messages
    }

    #[track_caller]
    fn says(&self, status: i32, parts: &[&str]) {
        let has_all = parts.iter().all(|part| self.messages.contains(part));
        let found = self.status;
        let messages = &self.messages;
        assert!(
            found == Some(status) && has_all,
            "expected {parts:?}, got {found:?}: {messages:.2000}"
        );
    }
}

#[test]
fn conformance() {
    let cases = conformance::cases(&tests_dir().join("conformance/cases"));
    conformance::assert_all(&cases, |case| {
        let args = case
            .args()
            .into_iter()
            .map(|arg| arg.replace("corpus/modules/ietf", "stand-ins"));
        let ended = finish(
            Command::new(YANG).current_dir(tests_dir()).args(args),
            &case.input(),
        );
        assert!(matches!(ended.status, Some(0 | 1)), "{ended:?}");
        Answer {
            passed: ended.status == Some(0),
            output: ended.output,
            messages: ended.messages,
        }
    });
}
