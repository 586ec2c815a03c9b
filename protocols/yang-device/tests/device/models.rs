//! Fetching a model from a device.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::json;
use yang_device::__private::{Address, ModuleSource, RemoteModel};
use yang_device::{Error, ErrorKind, Model, Options};

use crate::lab;

const DATED: &str = "2026-01-01";

/// A device's modules, each with its name, its revision and its text.
#[derive(Default)]
struct Source {
    listed: Vec<(&'static str, &'static str, &'static str)>,
    unlisted: Vec<(&'static str, &'static str, &'static str)>,
    is_down: bool,
    /// How many requests for a module are lost before one is answered.
    losses: AtomicUsize,
    asked: Mutex<Vec<String>>,
}

impl Source {
    fn of(listed: &[(&'static str, &'static str, &'static str)]) -> Self {
        Self {
            listed: listed.to_vec(),
            ..Self::default()
        }
    }

    fn lab() -> Self {
        Self::of(&[
            ("lab-ports", DATED, lab::PORTS),
            ("lab-vlans", DATED, lab::VLANS),
        ])
    }

    /// The address only names the device. Nothing connects to it.
    async fn model(&self, port: u16, options: &Options) -> Result<Model, Error> {
        let address = Address::parse("test://127.0.0.1", &[("test", port)], &[]).unwrap();
        RemoteModel::new(&address, options).get(self).await
    }

    fn asked(&self) -> Vec<String> {
        self.asked.lock().unwrap().clone()
    }
}

impl ModuleSource for Source {
    async fn library(&self) -> Result<Vec<u8>, Error> {
        if self.is_down {
            return Err(Error::unreachable("it is down"));
        }
        let modules = self.listed.iter().map(|(name, revision, _)| {
            let namespace = format!("urn:example:{name}");
            json!({"name": name, "revision": revision, "namespace": namespace, "conformance-type": "implement"})
        });
        let state = json!({"module-set-id": "1", "module": Vec::from_iter(modules)});
        Ok(json!({"ietf-yang-library:modules-state": state})
            .to_string()
            .into_bytes())
    }

    async fn module(&self, name: &str, _: Option<&str>) -> Result<String, Error> {
        self.asked.lock().unwrap().push(name.to_owned());
        let lose = |left: usize| left.checked_sub(1);
        if self
            .losses
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, lose)
            .is_ok()
        {
            return Err(Error::unreachable("the connection broke"));
        }
        let found = self
            .listed
            .iter()
            .chain(&self.unlisted)
            .find(|it| it.0 == name && !it.2.is_empty());
        found
            .map(|it| it.2.to_owned())
            .ok_or_else(|| Error::new("invalid-value", "no such module"))
    }
}

fn has(model: &Model, module: &str) -> bool {
    model.schema().module(module).is_some()
}

#[tokio::test]
async fn imports_that_the_library_leaves_out_are_fetched_too() {
    let mut source = Source::lab();
    source.unlisted.extend(source.listed.pop());
    let model = source.model(1, &Options::new()).await.unwrap();
    assert_eq!(source.asked(), ["lab-ports", "lab-vlans"]);

    let dir = tempfile::tempdir().unwrap();
    assert_eq!(model.write_modules(dir.path()).unwrap().len(), 2);
    assert_eq!(
        std::fs::read_to_string(dir.path().join("lab-vlans@2026-01-01.yang")).unwrap(),
        lab::VLANS
    );
}

#[tokio::test]
async fn a_faulty_module_does_not_stop_the_others() {
    let faulty = [
        "",
        "<html>Not Found</html>",
        "module bad { namespace urn:example:bad; prefix b; container {",
        "module bad { namespace urn:example:bad; prefix b; leaf x { type nothing; } }",
        "module bad { namespace urn:example:bad; prefix b; import gone { prefix g; } uses g:x; }",
        "module bad { namespace urn:example:bad; prefix b; include gone; }",
        "module bad { namespace urn:example:bad; prefix b; import bad { prefix c; } }",
        "module bad { prefix b; }",
        lab::SYSTEM,
    ];
    for text in faulty {
        let mut source = Source::lab();
        source.listed.insert(0, ("bad", "", text));
        let model = source.model(1, &Options::new()).await;
        let model = model.unwrap_or_else(|error| panic!("{text}: {error}"));
        assert!(
            has(&model, "lab-ports") && !has(&model, "lab-system"),
            "{text}"
        );
    }
}

#[tokio::test]
async fn a_module_is_not_left_out_because_the_connection_broke_once() {
    let source = Source::lab();
    source.losses.store(1, Ordering::Relaxed);
    assert!(has(
        &source.model(1, &Options::new()).await.unwrap(),
        "lab-ports"
    ));
}

#[tokio::test]
async fn a_name_from_a_device_is_never_a_path() {
    let dir = tempfile::tempdir().unwrap();
    let cache = dir.path().join("a/b/cache");
    let mut source = Source::lab();
    source.listed.extend([
        (
            "../../../out",
            DATED,
            "module ../../../out { namespace urn:a; prefix a; }",
        ),
        (
            "dated",
            "/../../../../out",
            "module dated { namespace urn:b; prefix b; }",
        ),
        (
            "inner",
            "",
            "module inner { namespace urn:c; prefix c; revision ../../../out; }",
        ),
    ]);
    let model = source
        .model(1, &Options::new().cache_dir(&cache))
        .await
        .unwrap();
    assert!(has(&model, "lab-ports"));
    model.write_modules(cache.join("pulled")).unwrap();
    assert!(source.asked().iter().all(|name| !name.contains('/')));
    let mut folders = vec![dir.path().to_owned()];
    while let Some(folder) = folders.pop() {
        for path in std::fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
        {
            let is_ours = path.starts_with(&cache)
                && !path.file_name().unwrap().to_string_lossy().contains("out");
            assert!(path.is_dir() || is_ours, "{}", path.display());
            folders.extend(path.is_dir().then_some(path));
        }
    }
}

#[tokio::test]
async fn the_cache_saves_fetching_and_serves_while_the_device_is_down() {
    let dir = tempfile::tempdir().unwrap();
    let options = || Options::new().cache_dir(dir.path());
    Source::lab().model(1, &options()).await.unwrap();

    let mut source = Source::lab();
    assert!(has(
        &source.model(1, &options()).await.unwrap(),
        "lab-ports"
    ));
    source.is_down = true;
    assert!(has(
        &source.model(1, &options()).await.unwrap(),
        "lab-ports"
    ));
    assert_eq!(source.asked(), [""; 0]);
    assert_eq!(
        source.model(2, &options()).await.unwrap_err().kind(),
        ErrorKind::Unreachable
    );
}

#[tokio::test]
async fn devices_share_a_schema_only_if_their_modules_are_the_same() {
    let options = Options::new();
    let first = Source::lab().model(1, &options).await.unwrap();
    let mut twin = Source::lab();
    twin.listed.reverse();
    assert_eq!(twin.model(2, &options).await.unwrap(), first);
    assert_eq!(twin.asked(), [""; 0]);

    let undated = |text| Source::of(&[("m", "", text)]);
    let a = "module m { namespace urn:example:m; prefix m; leaf a { type string; } }";
    let b = "module m { namespace urn:example:m; prefix m; leaf b { type string; } }";
    let with_a = undated(a).model(3, &options).await.unwrap();
    assert_eq!(undated(a).model(4, &options).await.unwrap(), with_a);
    assert_ne!(undated(b).model(5, &options).await.unwrap(), with_a);
}

#[tokio::test]
async fn a_model_that_is_given_is_not_fetched() {
    let mut source = Source::lab();
    source.is_down = true;
    assert_eq!(
        source
            .model(1, &Options::new().model(lab::model()))
            .await
            .unwrap(),
        lab::model()
    );
}
