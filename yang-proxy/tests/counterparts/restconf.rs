//! curl as a RESTCONF client of the proxy.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;
use yang_device::{Device, Model, Read};
use yang_runtime::{Content, Encoder, Format};

use crate::netconfd::{Netconfd, Target};
use crate::support::{ModelFiles, Process, Proxy, eventually, lab, output_of};

const JSON: &str = "Content-Type: application/yang-data+json";

fn curl() -> Command {
    let mut command = Command::new("curl");
    command.args([
        "--disable",
        "--silent",
        "--show-error",
        "--noproxy",
        "*",
        "--max-time",
        "60",
    ]);
    command
}

/// Sends a request, checks its status, and gives the head and the body of the answer.
#[track_caller]
fn expect(status: u16, command: &mut Command) -> (String, String) {
    let output = output_of(command.arg("--include"));
    let (head, body) = output.split_once("\r\n\r\n").unwrap();
    assert_eq!(
        head.split(' ').nth(1),
        Some(&*status.to_string()),
        "{output}"
    );
    (head.to_owned(), body.to_owned())
}

fn entity_tag(head: &str) -> &str {
    head.lines()
        .find_map(|line| line.strip_prefix("etag: "))
        .unwrap()
}

/// What netconfd itself holds of the lab's modules.
async fn config_of(server: &Netconfd) -> Value {
    // netconfd can crash when a second client fetches its modules.
    let model = Model::from_texts(&[lab::VLANS, lab::SYSTEM]).unwrap();
    let connection = yang_netconf::connect(&server.url(), &server.options().model(model))
        .await
        .unwrap();
    let config = connection
        .read(&Read::new(Content::Config))
        .await
        .unwrap()
        .value;
    let config = Encoder::new(Format::Json)
        .encode_string(&config)
        .unwrap()
        .value;
    let mut config: Value = config.parse().unwrap();
    config
        .as_object_mut()
        .unwrap()
        .retain(|name, _| name.starts_with("lab-"));
    config
}

async fn curl_configures_netconfd(target: Target) {
    let server = Netconfd::start(target, &[lab::VLANS, lab::SYSTEM]);
    let proxy = Proxy::open_to_all(Proxy::command().args(server.proxy_args()), &["http"]);
    let data = proxy.url("http") + "/restconf/data";
    let request = |method: &str, path: &str| {
        let mut command = curl();
        command.args(["--request", method, &format!("{data}{path}")]);
        command
    };
    let write = |method: &str, path: &str, body: Value| {
        let mut command = request(method, path);
        command.args(["--header", JSON, "--data", &body.to_string()]);
        command
    };
    let vlan = |id: u16, name: &str| json!({"lab-vlans:vlan": [{"id": id, "name": name}]});
    let ten = "/lab-vlans:vlans/vlan=10";

    expect(404, &mut request("GET", ten));
    expect(
        201,
        &mut write("POST", "/lab-vlans:vlans", vlan(10, "users")),
    );
    expect(
        409,
        &mut write("POST", "/lab-vlans:vlans", vlan(10, "users")),
    );
    expect(
        201,
        &mut write("PUT", "/lab-vlans:vlans/vlan=20", vlan(20, "voice")),
    );
    expect(
        400,
        &mut write("POST", "/lab-vlans:vlans", vlan(5000, "none")),
    );
    let (head, body) = expect(200, &mut request("GET", ten));
    assert_eq!(body.parse::<Value>().unwrap(), vlan(10, "users"));
    let if_match = format!("If-Match: {}", entity_tag(&head));
    expect(
        204,
        write("PATCH", ten, vlan(10, "staff")).args(["--header", &if_match]),
    );
    expect(
        412,
        write("PATCH", ten, vlan(10, "stale")).args(["--header", &if_match]),
    );

    let system =
        r#"<system xmlns="urn:example:lab-system"><low>5</low><resolver>a</resolver></system>"#;
    let xml = "Content-Type: application/yang-data+xml";
    expect(
        201,
        request("PUT", "/lab-system:system").args(["--header", xml, "--data", system]),
    );
    let resolver = json!({"lab-system:resolver": ["b"]});
    expect(
        201,
        &mut write("POST", "/lab-system:system?insert=first", resolver),
    );

    let patch = |high: i8| {
        let edits = json!([
            {"edit-id": "1", "operation": "delete", "target": "/lab-vlans:vlans/vlan=20"},
            {"edit-id": "2", "operation": "create", "target": "/lab-system:system/high", "value": {"lab-system:high": high}},
        ]);
        let body =
            json!({"ietf-yang-patch:yang-patch": {"patch-id": "p", "edit": edits}}).to_string();
        let mut command = request("PATCH", "");
        command.args([
            "--header",
            "Content-Type: application/yang-patch+json",
            "--data",
            &body,
        ]);
        command
    };
    assert!(expect(412, &mut patch(1)).1.contains("high is below low"));
    expect(200, &mut patch(9));
    expect(204, &mut request("DELETE", "/lab-system:system/low"));

    let expected = json!({
        "lab-vlans:vlans": {"vlan": [{"id": 10, "name": "staff"}]},
        "lab-system:system": {"high": 9, "resolver": ["b", "a"]},
    });
    assert_eq!(config_of(&server).await, expected);
    let all: Value = expect(200, &mut request("GET", "")).1.parse().unwrap();
    assert_eq!(
        all["ietf-restconf:data"]["lab-vlans:vlans"],
        expected["lab-vlans:vlans"]
    );

    // netconfd tells of each change to its configuration.
    let stream = proxy.url("http") + "/streams/NETCONF/json";
    let subscriber = Process::start(curl().args(["--no-buffer", &stream]));
    assert!(
        eventually(|| subscriber.stdout().starts_with(':')),
        "{}",
        subscriber.stdout()
    );
    expect(204, &mut request("DELETE", ten));
    assert!(
        eventually(|| subscriber.stdout().contains("netconf-config-change")),
        "{}",
        subscriber.stdout()
    );
}

#[tokio::test]
async fn curl_configures_netconfd_with_a_candidate() {
    curl_configures_netconfd(Target::Candidate).await;
}

#[tokio::test]
async fn curl_configures_netconfd_with_no_candidate() {
    curl_configures_netconfd(Target::Running).await;
}

/// Makes `NAME.pem`, a certificate for 127.0.0.1 that signs itself, and `NAME.key`.
fn make_certificate(dir: &Path, name: &str) {
    let arguments = format!(
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN={name} \
         -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE -keyout {name}.key -out {name}.pem"
    );
    output_of(
        Command::new("openssl")
            .current_dir(dir)
            .args(arguments.split(' ')),
    );
}

#[test]
fn curl_logs_in_over_tls_with_either_version_of_http() {
    let dir = TempDir::new().unwrap();
    make_certificate(dir.path(), "server");
    make_certificate(dir.path(), "guest");
    let hash = yang_device::hash_password("secret").unwrap();
    let users = format!(
        "[[user]]\nname = 'admin'\nrole = 'read-write'\npassword-hash = '{hash}'\n\
         [[user]]\nname = 'guest'\nrole = 'read-only'\ncertificate = true\n"
    );
    std::fs::write(dir.path().join("users.toml"), users).unwrap();
    let model = ModelFiles::lab();
    let flags = "--listen https://127.0.0.1:0 --tls-cert server.pem --tls-key server.key \
                 --tls-client-ca guest.pem --users users.toml";
    let proxy = Proxy::start(
        Proxy::command()
            .current_dir(&dir)
            .args(model.args())
            .args(flags.split(' ')),
    );
    let url = proxy.url("https") + "/restconf/data/lab-system:system/hostname";

    for (flag, version) in [("--http2", "HTTP/2 "), ("--http1.1", "HTTP/1.1 ")] {
        let request = |flags: &str| {
            let mut command = curl();
            command
                .current_dir(&dir)
                .args([flag, "--cacert", "server.pem", &url]);
            command.args(flags.split_whitespace());
            command
        };
        let body = r#"{"lab-system:hostname":"edge"}"#;
        let put = ["--request", "PUT", "--header", JSON, "--data", body];
        let admin = "--user admin:secret";
        let guest = "--cert guest.pem --key guest.key";
        expect(401, &mut request(""));
        expect(403, request(guest).args(put));
        let (head, _) = expect(201, request(admin).args(put));
        assert!(head.starts_with(version), "{head}");
        assert_eq!(expect(200, &mut request(guest)).1, body);
        let (head, nothing) = expect(200, request(guest).arg("--head"));
        assert!(head.contains(&format!("content-length: {}", body.len())) && nothing.is_empty());
        expect(204, request(admin).args(["--request", "DELETE"]));
    }
}
