//! A NETCONF 1.0 session (RFC 6242) through OpenSSH's `ssh`.
//!
//! Any client that sends and returns XML as text can take its place. None is used here, because
//! `netconf-rs` logs in by password alone and `rustnetconf` brings in an SSH stack, its
//! cryptography and an asynchronous runtime for these few lines.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

const NAMESPACE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
const END_OF_MESSAGE: &str = "]]>]]>";

pub struct Session {
    ssh: Child,
    to_server: ChildStdin,
    from_server: BufReader<ChildStdout>,
    last_id: u64,
}

impl Session {
    /// Runs `ssh` with these arguments, the last of which is the destination.
    pub fn connect(arguments: impl Iterator<Item = OsString>) -> io::Result<Self> {
        let mut ssh = Command::new("ssh")
            .arg("-s")
            .args(arguments)
            .arg("netconf")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let to_server = ssh.stdin.take().expect("it is piped");
        let from_server = BufReader::new(ssh.stdout.take().expect("it is piped"));
        let mut session = Self {
            ssh,
            to_server,
            from_server,
            last_id: 0,
        };
        session.receive()?;
        let base = "<capability>urn:ietf:params:netconf:base:1.0</capability>";
        session.send(&format!(
            "<hello xmlns='{NAMESPACE}'><capabilities>{base}</capabilities></hello>"
        ))?;
        Ok(session)
    }

    /// Sends an operation, and returns the whole `<rpc-reply>`.
    pub fn call(&mut self, operation: &str) -> io::Result<String> {
        self.last_id += 1;
        let id = self.last_id;
        // What netconfd reads together with the hello waits for more input. Blank space makes the
        // first request longer than one read, so that more does come.
        let blank = " ".repeat(if id == 1 { 8192 } else { 0 });
        self.send(&format!(
            "<rpc xmlns='{NAMESPACE}' message-id='{id}'{blank}>{operation}</rpc>"
        ))?;
        self.receive()
    }

    fn send(&mut self, message: &str) -> io::Result<()> {
        let framed =
            format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{message}{END_OF_MESSAGE}");
        self.to_server.write_all(framed.as_bytes())
    }

    fn receive(&mut self) -> io::Result<String> {
        let mut message = Vec::new();
        while !message.ends_with(END_OF_MESSAGE.as_bytes()) {
            if self.from_server.read_until(b'>', &mut message)? == 0 {
                return Err(io::Error::other("the server closed the session"));
            }
        }
        message.truncate(message.len() - END_OF_MESSAGE.len());
        Ok(str::from_utf8(&message)
            .map_err(io::Error::other)?
            .trim_start()
            .to_owned())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // The server hangs up after its reply, and `ssh` then ends by itself.
        if self.call("<close-session/>").is_err() {
            let _ = self.ssh.kill();
        }
        let _ = self.ssh.wait();
    }
}
