//! Files, the standard streams, and how a command ends.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use clap::builder::styling::{AnsiColor, Style};
use yang_runtime::Limits;

/// Why a command did not succeed.
pub enum Failure {
    Usage(String),
    Modules(yang_build::Error),
    /// An error a line.
    Input(String),
    /// To be printed as it is.
    Rendered(String),
}

impl Failure {
    pub fn in_file(path: &Path, error: impl Display) -> Self {
        Self::Input(
            error
                .to_string()
                .lines()
                .map(|line| format!("{}: {line}\n", name_of(path)))
                .collect(),
        )
    }

    pub fn report(self) -> ExitCode {
        match &self {
            Self::Usage(text) | Self::Input(text) => text
                .lines()
                .for_each(|line| say(AnsiColor::Red, "error", line)),
            Self::Modules(error) => show_diagnostics(error.diagnostics()),
            Self::Rendered(text) => _ = writeln!(io::stderr(), "{text}"),
        }
        ExitCode::from(if matches!(self, Self::Usage(_)) { 2 } else { 1 })
    }
}

impl From<yang_build::Error> for Failure {
    fn from(error: yang_build::Error) -> Self {
        Self::Modules(error)
    }
}

impl From<yang_runtime::Error> for Failure {
    fn from(error: yang_runtime::Error) -> Self {
        Self::Input(error.to_string())
    }
}

/// Fails as bad usage if the flags are misused.
pub fn refuse_if(is_misused: bool, usage: &str) -> Result<(), Failure> {
    if is_misused {
        Err(Failure::Usage(usage.to_owned()))
    } else {
        Ok(())
    }
}

fn name_of(path: &Path) -> String {
    if path == "-" {
        "standard input".to_owned()
    } else {
        path.display().to_string()
    }
}

// `anstream` keeps the colours only for a terminal. With standard error closed there is nobody to tell.
fn say(color: AnsiColor, label: &str, text: impl Display) {
    let style = Style::new().fg_color(Some(color.into())).bold();
    _ = writeln!(anstream::stderr(), "{style}{label}{style:#}: {text}");
}

pub fn warn(path: &Path, warnings: &[impl Display]) {
    warnings.iter().for_each(|warning| {
        say(
            AnsiColor::Yellow,
            "warning",
            format_args!("{}: {warning}", name_of(path)),
        )
    });
}

pub fn show_diagnostics(diagnostics: &[yang_build::Diagnostic]) {
    diagnostics
        .iter()
        .for_each(|diagnostic| _ = writeln!(anstream::stderr(), "{}\n", diagnostic.colored()));
}

/// Shows the first few things that the schema lacks. The other warnings are left to `yang check`.
pub fn show_omissions(warnings: &[yang_build::Diagnostic]) {
    const SHOWN: usize = 5;
    let mut omissions = warnings.iter().filter(|warning| warning.is_omission());
    for omission in omissions.by_ref().take(SHOWN) {
        show_diagnostics(std::slice::from_ref(omission));
    }
    let more = omissions.count();
    if more > 0 {
        let text = format_args!("the model has {more} more such gaps; yang check shows them all");
        say(AnsiColor::Yellow, "warning", text);
    }
}

pub fn read_input(path: &Path, limits: &Limits) -> Result<Vec<u8>, Failure> {
    let read = || match path == "-" {
        true => limits.read(io::stdin().lock()),
        false => limits.read(File::open(path)?),
    };
    // Progress would overwrite what a person types.
    let read = match path == "-" && io::stdin().is_terminal() {
        true => read(),
        false => with_progress(format!("reading {}", name_of(path)), read),
    };
    read.map_err(|error| match error.io_error() {
        Some(cause) => Failure::in_file(path, cause),
        None => Failure::in_file(path, error),
    })
}

/// Writes a whole result. A reader that has gone away wanted no more of it.
pub fn write_output(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    match path.filter(|path| *path != "-") {
        Some(path) => replace(path, bytes).map_err(|error| Failure::in_file(path, error)),
        None => match io::stdout()
            .write_all(bytes)
            .and_then(|()| io::stdout().flush())
        {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::Input(format!("standard output: {error}")))
            }
            _ => Ok(()),
        },
    }
}

/// The old file stays whole until the new one is.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    let path = if old.is_some() {
        path.canonicalize()?
    } else {
        std::path::absolute(path)?
    };
    // Opened as any new file would be, since a temporary one is private to its owner.
    let mut new = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), |path| {
        File::create_new(path)
    })?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.write_all(bytes)?;
    new.as_file().sync_all()?;
    new.persist(&path).map(drop).map_err(|error| error.error)
}

/// Runs `work`. If that takes long and a person is watching, shows that it is still going.
pub fn with_progress<T>(what: impl Display + Sync, work: impl FnOnce() -> T) -> T {
    const DELAY: Duration = Duration::from_millis(500);
    if !io::stderr().is_terminal() {
        return work();
    }
    let start = Instant::now();
    let (done, waiting) = mpsc::channel::<()>();
    let what = &what;
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut has_shown = false;
            while waiting.recv_timeout(if has_shown { DELAY / 5 } else { DELAY })
                == Err(RecvTimeoutError::Timeout)
            {
                _ = write!(
                    io::stderr(),
                    "\r{what}: {:.1} s",
                    start.elapsed().as_secs_f32()
                );
                has_shown = true;
            }
            _ = write!(io::stderr(), "{}", if has_shown { "\r\x1B[K" } else { "" });
        });
        let _done = done;
        work()
    })
}
