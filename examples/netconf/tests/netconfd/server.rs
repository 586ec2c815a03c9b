//! Debian's netconfd behind an OpenSSH server of its own, on the loopback address.

use std::fs;
use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// A process that ends when this is dropped.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Waits for up to a minute. False if the condition never held.
pub fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > Duration::from_secs(60) {
            return false;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    true
}

pub struct Server {
    sshd: Process,
    _netconfd: Process,
    pub dir: TempDir,
    port: u16,
}

impl Server {
    /// Starts a server with the module `example-firewall` and no configuration.
    pub fn start() -> Self {
        // Not in `TMPDIR`, which may be too long for the path of a socket.
        let dir = TempDir::new_in("/tmp").unwrap();
        let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))
            .unwrap()
            .local_addr()
            .unwrap()
            .port();
        Self {
            _netconfd: netconfd(dir.path(), port),
            sshd: sshd(dir.path(), port),
            dir,
            port,
        }
    }

    /// Whether sshd still has a process for any session.
    pub fn has_sessions(&self) -> bool {
        let mut children = Command::new("pgrep");
        children
            .arg("-P")
            .arg(self.sshd.0.id().to_string())
            .output()
            .unwrap()
            .status
            .success()
    }

    /// What `ssh` needs to log in, and to trust no other server.
    pub fn ssh_arguments(&self) -> Vec<String> {
        let dir = self.dir.path().display();
        let port = self.port;
        let arguments = format!(
            "-F none -p {port} -i {dir}/client -o IdentitiesOnly=yes -o IdentityAgent=none -o BatchMode=yes \
             -o UserKnownHostsFile={dir}/known_hosts -o HostKeyAlias=server 127.0.0.1"
        );
        arguments.split(' ').map(str::to_owned).collect()
    }
}

/// Starts a daemon in `dir`, and waits until it has made the file `sign`.
fn daemon(command: &mut Command, dir: &Path, sign: &str) -> Process {
    let log_path = dir.join(format!("{sign}.log"));
    let log = fs::File::create(&log_path).unwrap();
    command.current_dir(dir).env_clear().env("HOME", dir);
    let child = command
        .stdin(Stdio::null())
        .stdout(log.try_clone().unwrap())
        .stderr(log)
        .spawn();
    let mut process = Process(child.expect("install the packages netconfd and openssh-server"));
    eventually(|| dir.join(sign).exists() || process.0.try_wait().unwrap().is_some());
    assert!(
        dir.join(sign).exists(),
        "{command:?}: {}",
        fs::read_to_string(log_path).unwrap()
    );
    process
}

fn netconfd(dir: &Path, port: u16) -> Process {
    let module = "example-firewall.yang";
    fs::write(
        dir.join(module),
        include_str!("../../yang/example-firewall.yang"),
    )
    .unwrap();
    // Without these it keeps its files in the user's real `~/.yuma`, whatever `HOME` says.
    fs::write(dir.join("startup-cfg-txid.txt"), "0\n").unwrap();
    fs::create_dir(dir.join("data")).unwrap();
    let mut command = Command::new("/usr/sbin/netconfd");
    command
        .args([
            "--no-startup",
            "--with-startup=true",
            "--target=running",
            "--access-control=off",
        ])
        .args([
            format!("--module={}", dir.join(module).display()),
            format!("--ncxserver-sockname={}", dir.join("socket").display()),
            format!("--port={port}"),
            format!("--yuma-home={}", dir.display()),
        ]);
    daemon(&mut command, dir, "socket")
}

fn sshd(dir: &Path, port: u16) -> Process {
    for key in ["host", "client"] {
        let mut command = Command::new("ssh-keygen");
        command
            .args(["-q", "-t", "ed25519", "-N", "", "-f"])
            .arg(dir.join(key));
        assert!(command.status().unwrap().success());
    }
    let host_key = fs::read_to_string(dir.join("host.pub")).unwrap();
    fs::write(dir.join("known_hosts"), format!("server {host_key}")).unwrap();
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
    daemon(
        Command::new("/usr/sbin/sshd")
            .args(["-D", "-e", "-f"])
            .arg(dir.join("sshd_config")),
        dir,
        "pid",
    )
}
