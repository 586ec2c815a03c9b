//! The files that the proxy's first release read and wrote must still work.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use yang_device::{Datastore, Device, Model, Options};
use yang_proxy::__private::connect;
use yang_runtime::{Content, DataTree, Decoder, Format, Tree};

use crate::support::lab::{config_of, is_same};
use crate::support::{PATIENCE, Proxy};

const TESTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests");

/// A copy of the frozen files, as the proxy changes them.
struct Frozen {
    copy: TempDir,
    model: Model,
    /// What every device held before the edit that was cut short.
    depot: DataTree,
}

impl Frozen {
    fn new() -> Self {
        let tests = Path::new(TESTS);
        let copy = TempDir::new().unwrap();
        for folder in ["frozen/proxy", "frozen/yang", "stand-ins"] {
            copy_folder(&tests.join(folder), &copy.path().join(folder));
        }
        let config = yang_build::Config::new()
            .search_dir(tests.join("frozen/yang"))
            .search_dir(tests.join("stand-ins"));
        let config = config
            .module("depot")
            .module("depot-annex")
            .features("depot-types", [""; 0]);
        let model = Model::load(&config).unwrap();
        let document = fs::read(tests.join("frozen/documents/depot.json")).unwrap();
        let depot = Decoder::new(Format::Json)
            .decode_tree(model.schema(), &document)
            .unwrap();
        Self {
            copy,
            depot: depot.value.view(Content::Config).unwrap(),
            model,
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.copy.path().join("frozen/proxy").join(name)
    }

    fn options(&self) -> Options {
        Options::new().model(self.model.clone()).timeout(PATIENCE)
    }

    async fn stored(&self, name: &str) -> DataTree {
        config_of(&Datastore::open(self.model.clone(), self.path(name)).unwrap()).await
    }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

#[tokio::test]
async fn a_datastore_file_opens() {
    let frozen = Frozen::new();
    assert_eq!(frozen.stored("whole.json").await, frozen.depot);
}

#[tokio::test]
async fn the_journal_of_one_device_is_rolled_back() {
    let frozen = Frozen::new();
    assert!(!is_same(&frozen.stored("alone.json").await, &frozen.depot));
    let mut command = Proxy::command();
    let flags = "-p ../yang -p ../../stand-ins -m depot -m depot-annex -F depot-types: --device file:alone.json --state-dir alone-state";
    let proxy = Proxy::open_to_all(
        command.current_dir(frozen.path("")).args(flags.split(' ')),
        &["http"],
    );
    let device = connect(&proxy.url("http"), &frozen.options()).unwrap();
    assert_eq!(
        config_of(&device)
            .await
            .diff(&frozen.depot)
            .unwrap()
            .to_string(),
        ""
    );
}

#[tokio::test]
async fn the_configuration_starts_with_its_users_and_its_journals() {
    let frozen = Frozen::new();
    assert!(!is_same(&frozen.stored("spare.json").await, &frozen.depot));
    fs::write(frozen.path("collector.key"), "a key for this test").unwrap();
    let proxy = Proxy::start(
        Proxy::command()
            .arg("--config")
            .arg(frozen.path("proxy.toml")),
    );
    let log_in = |path: &str, user: &str, password: &str| {
        let url = format!("http://127.0.0.1:{}{path}", proxy.port("http"));
        connect(&url, &frozen.options().user(user).password(password)).unwrap()
    };

    let admin = log_in("", "admin", "frozen");
    for device in [
        &admin,
        &log_in("/devices/spare/restconf", "collector", "frozen"),
    ] {
        assert_eq!(
            config_of(device)
                .await
                .diff(&frozen.depot)
                .unwrap()
                .to_string(),
            ""
        );
    }
    let empty = frozen.model.empty_tree();
    assert_eq!(
        config_of(&log_in("/devices/empty/restconf", "admin", "frozen")).await,
        empty
    );

    let clear = frozen.depot.diff(&empty).unwrap();
    assert!(log_in("", "admin", "thawed").edit(&clear).await.is_err());
    assert_eq!(
        log_in("", "collector", "frozen")
            .edit(&clear)
            .await
            .unwrap_err()
            .tag(),
        "access-denied"
    );
    drop(admin.edit(&clear).await.unwrap());
    assert_eq!(config_of(&admin).await, empty);
}
