//! Files that are whole whenever the process is killed or the power fails.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::Error;

/// Replaces the file at `path`. When this returns, the new content is on the disk. Only the owner
/// can read it, as a configuration may hold secrets.
pub fn write_atomically(path: &Path, content: &[u8]) -> Result<(), Error> {
    let write = || {
        let draft = with_suffix(path, ".new");
        let mut file = private_file(&draft)?;
        file.set_len(0)?;
        file.write_all(content)?;
        file.sync_all()?;
        fs::rename(&draft, path)?;
        sync_folder_of(path)
    };
    write().map_err(|why| failure("write", path, why))
}

/// When this returns, the file will not come back.
pub(crate) fn remove_durably(path: &Path) -> Result<(), Error> {
    match fs::remove_file(path) {
        Err(why) if why.kind() != io::ErrorKind::NotFound => Err(why),
        _ => sync_folder_of(path),
    }
    .map_err(|why| failure("remove", path, why))
}

/// Keeps others from claiming `path` for as long as the result is open.
pub(crate) fn claim(path: &Path) -> Result<File, Error> {
    let lock = with_suffix(path, ".lock");
    let file = private_file(&lock).map_err(|why| failure("open", &lock, why))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(fs::TryLockError::Error(why)) => Err(failure("lock", &lock, why)),
        Err(fs::TryLockError::WouldBlock) => Err(Error::setup(format_args!(
            "{} is in use by another program",
            path.display()
        ))),
    }
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(|why| failure("read", path, why))
}

pub(crate) fn create_folder(path: &Path) -> Result<(), Error> {
    fs::create_dir_all(path).map_err(|why| failure("create", path, why))
}

pub(crate) fn failure(verb: &str, path: &Path, why: impl std::fmt::Display) -> Error {
    Error::setup(format_args!("cannot {verb} {}: {why}", path.display()))
}

/// Whether `name` can be part of a file's name, and of a URL, as it is.
pub(crate) fn is_plain_name(name: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
    (1..=200).contains(&name.len()) && !name.starts_with('.') && name.chars().all(is_plain)
}

/// Runs work that waits for the disk, or takes long, where it holds up no other request.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let ended = tokio::task::spawn_blocking(work).await;
    ended.unwrap_or_else(|why| Err(Error::outcome_unknown(why)))
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn private_file(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create(true).truncate(false).open(path)
}

/// A new or removed name is on the disk only once its folder is. Windows cannot open a folder.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty());
    match cfg!(unix) {
        true => File::open(folder.unwrap_or(Path::new(".")))?.sync_all(),
        false => Ok(()),
    }
}
