//! Child processes, none of which outlives its test or hangs it.

use std::fs::File;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

/// How long a test waits for what must happen. It is long, as the machine may be busy.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Waits until `condition` holds. False if it never did.
#[must_use]
pub fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    true
}

/// A process that is killed when this is dropped. A test that fails shows what it wrote to standard error.
pub struct Process {
    child: Child,
    program: String,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Process {
    /// Starts `command` with nothing on its standard input.
    pub fn start(command: &mut Command) -> Self {
        let program = command.get_program().display().to_string();
        let stdout = NamedTempFile::new().unwrap();
        let stderr = NamedTempFile::new().unwrap();
        let handle = |file: &NamedTempFile| File::options().append(true).open(file).unwrap();
        let child = command
            .stdin(Stdio::null())
            .stdout(handle(&stdout))
            .stderr(handle(&stderr))
            .spawn();
        let child = child.unwrap_or_else(|why| panic!("cannot start {program}: {why}"));
        Self {
            child,
            program,
            stdout,
            stderr,
        }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Its standard output so far.
    pub fn stdout(&self) -> String {
        text_of(&self.stdout)
    }

    /// Its standard error so far.
    pub fn stderr(&self) -> String {
        text_of(&self.stderr)
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Waits for it to end by itself.
    pub fn wait(&mut self) -> ExitStatus {
        assert!(
            eventually(|| self.has_ended()),
            "{} does not end",
            self.program
        );
        self.child.wait().unwrap()
    }

    /// Sends it SIGTERM, and does not wait.
    #[cfg(unix)]
    pub fn ask_to_stop(&self) {
        output_of(
            Command::new("sh")
                .arg("-c")
                .arg(format!("kill -TERM {}", self.id())),
        );
    }

    /// Ends it at once, with SIGKILL.
    pub fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!("--- standard error of {}\n{}", self.program, self.stderr());
        }
    }
}

fn text_of(file: &NamedTempFile) -> String {
    String::from_utf8_lossy(&std::fs::read(file).unwrap_or_default()).into_owned()
}

/// Runs a program that must succeed, and gives its standard output.
pub fn output_of(command: &mut Command) -> String {
    let mut process = Process::start(command);
    let status = process.wait();
    assert!(
        status.success(),
        "{command:?} gave {status}:\n{}",
        process.stdout()
    );
    process.stdout()
}
