//! Debian's netconfd behind an OpenSSH server of its own.

#![allow(dead_code)]

use std::ffi::OsString;
use std::fs;
use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use yang_device::{Model, Options};

use crate::support::{Process, eventually, output_of};

/// The datastore that the server lets its clients edit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Candidate,
    Running,
}

pub struct Netconfd {
    pub sshd: Process,
    pub netconfd: Process,
    pub port: u16,
    /// The user who runs the test, as sshd lets in no other.
    pub user: String,
    pub dir: TempDir,
}

impl Netconfd {
    /// Starts a server with no configuration. `modules` are texts.
    pub fn start(target: Target, modules: &[&str]) -> Self {
        Self::start_with(target, modules, &[])
    }

    /// The same with more arguments for netconfd.
    pub fn start_with(target: Target, modules: &[&str], arguments: &[&str]) -> Self {
        // Not in `TMPDIR`, which may be too long for the path of a socket.
        let dir = TempDir::new_in("/tmp").unwrap();
        let free = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let port = free.local_addr().unwrap().port();
        let netconfd = netconfd(dir.path(), port, target, modules, arguments);
        let mut sshd = sshd_command(dir.path(), port);
        drop(free);
        let server = Self {
            sshd: daemon(&mut sshd, dir.path(), "pid"),
            netconfd,
            port,
            user: output_of(Command::new("id").arg("-un")).trim().to_owned(),
            dir,
        };
        server.trust_at(port);
        server
    }

    pub fn url(&self) -> String {
        format!("netconf://{}@127.0.0.1:{}", self.user, self.port)
    }

    /// The private key that logs in.
    pub fn identity(&self) -> PathBuf {
        self.dir.path().join("client")
    }

    pub fn known_hosts(&self) -> PathBuf {
        self.dir.path().join("known_hosts")
    }

    /// Adds the host key to `known_hosts` for this port too, such as that of a relay.
    pub fn trust_at(&self, port: u16) {
        let known = fs::read_to_string(self.known_hosts()).unwrap_or_default();
        let key = fs::read_to_string(self.dir.path().join("host.pub")).unwrap();
        fs::write(
            self.known_hosts(),
            format!("{known}[127.0.0.1]:{port} {key}"),
        )
        .unwrap();
    }

    /// What a client in this process needs to log in.
    pub fn options(&self) -> Options {
        Options::new()
            .identity(self.identity())
            .known_hosts(self.known_hosts())
    }

    /// The proxy's `--device`, `--identity` and `--known-hosts` flags.
    pub fn proxy_args(&self) -> Vec<OsString> {
        let flags = [
            ("--device", self.url().into()),
            ("--identity", self.identity().into()),
            ("--known-hosts", self.known_hosts().into()),
        ];
        flags
            .into_iter()
            .flat_map(|(flag, value)| [flag.into(), value])
            .collect()
    }
}

/// Starts a daemon in `dir`, and waits until it has made the file `sign`.
fn daemon(command: &mut Command, dir: &Path, sign: &str) -> Process {
    let mut process = Process::start(command.current_dir(dir).env_clear().env("HOME", dir));
    let _ = eventually(|| dir.join(sign).exists() || process.has_ended());
    assert!(dir.join(sign).exists(), "{command:?}: {}", process.stdout());
    process
}

fn netconfd(
    dir: &Path,
    port: u16,
    target: Target,
    modules: &[&str],
    arguments: &[&str],
) -> Process {
    // Without these it keeps its files in the user's real `~/.yuma`, whatever `HOME` says.
    fs::write(dir.join("startup-cfg-txid.txt"), "0\n").unwrap();
    fs::create_dir(dir.join("data")).unwrap();
    let mut command = Command::new("/usr/sbin/netconfd");
    command.args([
        "--no-startup",
        "--with-startup=true",
        "--access-control=off",
    ]);
    command.arg(match target {
        Target::Candidate => "--target=candidate",
        Target::Running => "--target=running",
    });
    for file in Model::from_texts(modules)
        .unwrap()
        .write_modules(dir)
        .unwrap()
    {
        command.arg(format!("--module={}", file.display()));
    }
    command.args(arguments).args([
        format!("--ncxserver-sockname={}", dir.join("socket").display()),
        format!("--port={port}"),
        format!("--yuma-home={}", dir.display()),
    ]);
    daemon(&mut command, dir, "socket")
}

fn sshd_command(dir: &Path, port: u16) -> Command {
    for key in ["host", "client"] {
        let mut command = Command::new("ssh-keygen");
        output_of(
            command
                .args(["-q", "-t", "ed25519", "-N", "", "-f"])
                .arg(dir.join(key)),
        );
    }
    if dir.metadata().unwrap().uid() == 0 {
        // As root, sshd insists on this empty folder, which only the start of its service makes.
        fs::create_dir_all("/run/sshd").unwrap();
    }
    let here = dir.display();
    let subsystem =
        format!("/usr/sbin/netconf-subsystem --ncxserver-sockname={port}@{here}/socket");
    let settings = format!(
        "ListenAddress 127.0.0.1:{port}
         HostKey {here}/host
         PidFile {here}/pid
         AuthorizedKeysFile {here}/client.pub
         AuthenticationMethods publickey
         StrictModes no
         DisableForwarding yes
         PermitUserRC no
         Subsystem netconf {subsystem}
         ForceCommand {subsystem}\n"
    );
    fs::write(dir.join("sshd_config"), settings).unwrap();
    let mut command = Command::new("/usr/sbin/sshd");
    command
        .args(["-D", "-e", "-f"])
        .arg(dir.join("sshd_config"));
    command
}
