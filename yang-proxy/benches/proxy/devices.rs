//! One proxy before many devices.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;
use yang_device::{Access, Datastore, Device, Error, Model, Read, Service};
use yang_runtime::{DataTree, Edit, Outcome};

use crate::support::{ModelFiles, Proxy, output_of};
use crate::{connect, median, megabytes, path, time};

const MANY: usize = 500;
const JOINED: usize = 10;
const DELAY: Duration = Duration::from_millis(50);

/// A proxy with this configuration, after the table `[server]`.
fn start(file: &Path, tables: &str) -> Proxy {
    let server = "[server]\nlisten = ['http://127.0.0.1:0']\nno-auth = true\n";
    std::fs::write(file, format!("{server}{tables}")).unwrap();
    Proxy::start(
        Proxy::command()
            .arg("--config")
            .arg(file)
            .env("RUST_LOG", "error"),
    )
}

/// A second proxy simulates the devices, each with all of OpenConfig. The first fetches the model from
/// them, and each is written and read through it.
pub async fn memory() {
    let corpus = PathBuf::from(std::env::var_os("YANG_CORPUS").expect("set YANG_CORPUS"));
    let set = std::fs::read_to_string(corpus.join("sets/openconfig.txt")).unwrap();
    let names = set
        .lines()
        .filter_map(|line| line.split_whitespace().next());
    let folders = ["modules/openconfig", "modules/ietf"].map(|it| corpus.join(it));
    let mut tables = format!(
        "[limits]\nmax-sessions = 2000\n[model]\npath = {folders:?}\nmodule = {:?}\n",
        Vec::from_iter(names)
    );
    for n in 0..MANY {
        writeln!(tables, "[[device]]\nname = 'd{n}'\nurl = 'memory:'").unwrap();
    }
    let dir = TempDir::new().unwrap();
    let devices = start(
        &dir.path().join("devices.toml"),
        &format!("no-validate = true\n{tables}"),
    );
    let mut tables = String::new();
    for n in 0..MANY {
        let url = format!("{}/devices/d{n}/restconf", devices.url("http"));
        writeln!(tables, "[[device]]\nname = 'd{n}'\nurl = '{url}'").unwrap();
    }
    let proxy = start(&dir.path().join("proxy.toml"), &tables);
    for n in 0..MANY {
        let url = format!(
            "{}/devices/d{n}/restconf/data/openconfig-system:system",
            proxy.url("http")
        );
        let curl = |arguments: &[&str]| {
            output_of(
                Command::new("curl")
                    .args(["-sSf", "--noproxy", "*", &url])
                    .args(arguments),
            )
        };
        let body =
            format!(r#"{{"openconfig-system:system":{{"config":{{"hostname":"host{n}"}}}}}}"#);
        curl(&[
            "-X",
            "PUT",
            "-H",
            "Content-Type: application/yang-data+json",
            "-d",
            &body,
        ]);
        assert!(curl(&[]).contains(&format!("\"host{n}\"")));
    }
    println!(
        "{MANY} devices with all of OpenConfig: the proxy before them holds {:.0} MB, and held at most \
         {:.0}. The one that simulates them held at most {:.0}.",
        megabytes(&proxy, "VmRSS"),
        megabytes(&proxy, "VmHWM"),
        megabytes(&devices, "VmHWM"),
    );
}

/// A device that takes `DELAY` for each read and each edit.
struct Slow(Datastore);

impl Device for Slow {
    async fn model(&self) -> Result<Model, Error> {
        self.0.model().await
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        tokio::time::sleep(DELAY).await;
        self.0.read(read).await
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        tokio::time::sleep(DELAY).await;
        self.0.edit(edit).await
    }

    /// Otherwise its server would read it before each edit, and that would take `DELAY` twice.
    async fn abilities(&self) -> Result<yang_device::Abilities, Error> {
        self.0.abilities().await
    }
}

/// One leaf on each of ten slow RESTCONF devices, against one leaf on one, with the journal on the disk.
pub async fn spread_edit() {
    let leaves: String = (0..JOINED)
        .map(|n| format!("leaf count{n} {{ type uint32; }}"))
        .collect();
    let module = format!("module counts {{ namespace urn:example:counts; prefix c; {leaves} }}");
    let model = Model::from_texts(&[&module]).unwrap();
    let files = ModelFiles::new(&[&module], &["counts"]);
    let mut tables = "state-dir = 'state'\n[model]\npath = ['.']\nmodule = ['counts']\n".to_owned();
    let mut listeners = Vec::new();
    for n in 0..JOINED {
        let device = Slow(Datastore::new(model.clone()));
        let service = Service::builder(Access::Anyone)
            .device(device)
            .build()
            .unwrap();
        let listener = yang_restconf::listen("http://127.0.0.1:0", &service)
            .await
            .unwrap();
        let url = listener.url();
        writeln!(
            tables,
            "[[device]]\nname = 'd{n}'\nurl = '{url}'\nowns = ['/counts:count{n}']"
        )
        .unwrap();
        listeners.push(listener);
    }
    let proxy = start(&files.dir().join("proxy.toml"), &tables);
    let client = connect(&proxy.url("http"), &model).await;
    let mut times = [Vec::new(), Vec::new()];
    for round in 0..21 {
        for (times, devices) in times.iter_mut().zip([1, JOINED]) {
            let mut edit = Edit::new(&model.empty_tree());
            for n in 0..devices {
                let value = (100 * round + devices).to_string();
                edit.set(&path(&model, &format!("/counts:count{n}")), &value)
                    .unwrap();
            }
            times.push(time(async { client.edit(&edit).await.unwrap() }).await);
        }
    }
    let [one, all] = times.map(median);
    println!(
        "An edit over one device: {one:.0} ms. Over {JOINED}: {all:.0} ms, {:.2} times as long.",
        all / one
    );
}
