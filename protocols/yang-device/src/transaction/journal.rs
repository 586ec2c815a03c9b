//! The record of what must be put back if an edit does not finish.
//!
//! Each entry is one file, `NUMBER.json`, that covers all devices of its edit. It is on the disk before
//! the first write, and removing it is what makes the edit final.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use super::snapshot::StoredSnapshot;
use crate::{Error, files};

/// The version of the files that this release writes. Every later release must read it.
const VERSION: u64 = 1;

/// The snapshot of each device, by its name.
pub(crate) type Snapshots = BTreeMap<String, StoredSnapshot>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct EntryId(u64);

#[derive(Serialize, Deserialize)]
struct EntryFile {
    version: u64,
    devices: Snapshots,
}

struct Entry {
    devices: Snapshots,
    /// Its edit will not finish, so its devices are to be put back.
    is_abandoned: bool,
}

#[derive(Default)]
pub(crate) struct Journal {
    folder: Option<Folder>,
    entries: Mutex<BTreeMap<EntryId, Entry>>,
    /// The number of the newest entry. Holding this is also the right to change a file.
    newest: Mutex<u64>,
}

struct Folder {
    path: PathBuf,
    _claim: File,
}

impl Journal {
    /// Opens the journal in `folder`. Whatever it finds there is of edits that did not finish.
    pub fn open(folder: PathBuf) -> Result<Self, Error> {
        files::create_folder(&folder)?;
        let claim = files::claim(&folder)?;
        let mut entries = BTreeMap::new();
        let unreadable = |why| files::failure("read", &folder, why);
        for file in std::fs::read_dir(&folder).map_err(unreadable)? {
            let path = file.map_err(unreadable)?.path();
            let name = path.file_name().and_then(|name| name.to_str());
            if let Some(number) = name.and_then(|name| name.strip_suffix(".json")?.parse().ok()) {
                let entry = Entry {
                    devices: read_entry(&path)?,
                    is_abandoned: true,
                };
                entries.insert(EntryId(number), entry);
            }
        }
        Ok(Self {
            newest: Mutex::new(entries.keys().next_back().map_or(0, |id| id.0)),
            entries: Mutex::new(entries),
            folder: Some(Folder {
                path: folder,
                _claim: claim,
            }),
        })
    }

    /// Records an edit that is about to be sent.
    pub async fn begin(self: &Arc<Self>, devices: Snapshots) -> Result<EntryId, Error> {
        self.change(|journal, newest| {
            *newest += 1;
            let id = EntryId(*newest);
            journal.write(id, &devices)?;
            let entry = Entry {
                devices,
                is_abandoned: false,
            };
            journal.entries().insert(id, entry);
            Ok(id)
        })
        .await
    }

    /// Makes the edit of an entry final.
    pub async fn finish(self: &Arc<Self>, id: EntryId) -> Result<(), Error> {
        self.retain(id, |_| false).await
    }

    /// Records that one device of an entry needs nothing more.
    pub async fn settle(self: &Arc<Self>, id: EntryId, device: &str) -> Result<(), Error> {
        let device = device.to_owned();
        self.retain(id, move |name| name != device).await
    }

    pub fn abandon(&self, id: EntryId) {
        if let Some(entry) = self.entries().get_mut(&id) {
            entry.is_abandoned = true;
        }
    }

    /// The newest snapshot that `device` is still to be put back to.
    pub fn due(&self, device: &str) -> Option<(EntryId, StoredSnapshot)> {
        let entries = self.entries();
        let mut abandoned = entries.iter().rev().filter(|(_, entry)| entry.is_abandoned);
        abandoned.find_map(|(id, entry)| Some((*id, entry.devices.get(device)?.clone())))
    }

    /// The names of all devices that any entry has.
    pub fn devices(&self) -> Vec<String> {
        let entries = self.entries();
        let names = entries.values().flat_map(|entry| entry.devices.keys());
        names.cloned().collect()
    }

    async fn retain(
        self: &Arc<Self>,
        id: EntryId,
        keep: impl Fn(&str) -> bool + Send + 'static,
    ) -> Result<(), Error> {
        self.change(move |journal, _| {
            let devices = journal.entries().get(&id).map(|it| it.devices.clone());
            let mut devices = devices.unwrap_or_default();
            devices.retain(|name, _| keep(name));
            journal.write(id, &devices)?;
            let mut entries = journal.entries();
            match entries.get_mut(&id) {
                Some(entry) if !devices.is_empty() => entry.devices = devices,
                _ => drop(entries.remove(&id)),
            }
            Ok(())
        })
        .await
    }

    async fn change<T: Send + 'static>(
        self: &Arc<Self>,
        change: impl FnOnce(&Self, &mut u64) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let journal = self.clone();
        files::blocking(move || {
            let mut newest = journal
                .newest
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            change(&journal, &mut newest)
        })
        .await
    }

    /// An entry with no devices has no file.
    fn write(&self, id: EntryId, devices: &Snapshots) -> Result<(), Error> {
        let Some(folder) = &self.folder else {
            return Ok(());
        };
        let path = folder.path.join(format!("{}.json", id.0));
        if devices.is_empty() {
            return files::remove_durably(&path);
        }
        let file = EntryFile {
            version: VERSION,
            devices: devices.clone(),
        };
        files::write_atomically(&path, &serde_json::to_vec(&file).map_err(Error::setup)?)
    }

    fn entries(&self) -> MutexGuard<'_, BTreeMap<EntryId, Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn read_entry(path: &Path) -> Result<Snapshots, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }

    let bytes = files::read(path)?;
    let damaged = |why| files::failure("load the journal entry", path, why);
    match serde_json::from_slice::<Versioned>(&bytes)
        .map_err(damaged)?
        .version
    {
        VERSION => Ok(serde_json::from_slice::<EntryFile>(&bytes)
            .map_err(damaged)?
            .devices),
        other => Err(files::failure(
            "load the journal entry",
            path,
            format_args!("it has version {other}, and this release reads only version {VERSION}"),
        )),
    }
}
