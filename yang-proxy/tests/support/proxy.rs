//! The program under test.

use std::ops::{Deref, DerefMut};
use std::process::Command;

use super::{Process, eventually};

const LISTENING: &str = "listening on ";

/// A running `yang-proxy`. Its log is its [`stderr`](Process::stderr).
///
/// Its methods block. A test that also serves a device needs `#[tokio::test(flavor = "multi_thread")]`.
pub struct Proxy(Process);

impl Proxy {
    /// The program with no arguments yet, and with nothing from the environment that it would use.
    pub fn command() -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_yang-proxy"));
        for variable in ["RUST_LOG", "SSH_AUTH_SOCK", "YANG_PASSWORD"] {
            command.env_remove(variable);
        }
        command
    }

    /// Adds `--no-auth` and a listener on a free port for each of `schemes`, and starts `command`.
    pub fn open_to_all(command: &mut Command, schemes: &[&str]) -> Self {
        for scheme in schemes {
            command
                .arg("--listen")
                .arg(format!("{scheme}://127.0.0.1:0"));
        }
        Self::start(command.arg("--no-auth"))
    }

    /// Starts a [`command`](Self::command), and waits until it listens.
    pub fn start(command: &mut Command) -> Self {
        let mut proxy = Self(Process::start(command));
        let _ = eventually(|| proxy.has_ended() || proxy.find_url("").is_some());
        assert!(proxy.find_url("").is_some(), "{command:?} does not listen");
        proxy
    }

    /// The URL of its first listener with this scheme, such as `http://127.0.0.1:40000`.
    pub fn url(&self, scheme: &str) -> String {
        let start = format!("{scheme}://");
        self.wait_for_log(&format!("{LISTENING}{start}"));
        self.find_url(&start).unwrap()
    }

    pub fn port(&self, scheme: &str) -> u16 {
        let url = self.url(scheme);
        let after_host = url.rsplit(':').next().unwrap();
        after_host.split('/').next().unwrap().parse().unwrap()
    }

    pub fn wait_for_log(&self, text: &str) {
        assert!(
            eventually(|| self.stderr().contains(text)),
            "the log never said {text:?}"
        );
    }

    fn find_url(&self, start: &str) -> Option<String> {
        let log = self.stderr();
        let mut urls = log.lines().filter_map(|line| line.strip_prefix(LISTENING));
        urls.find(|url| url.starts_with(start)).map(str::to_owned)
    }
}

impl Deref for Proxy {
    type Target = Process;

    fn deref(&self) -> &Process {
        &self.0
    }
}

impl DerefMut for Proxy {
    fn deref_mut(&mut self) -> &mut Process {
        &mut self.0
    }
}
