//! A served device, and a client that sends XML as it is given.

use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use russh::client::{self, Handle, Msg};
use russh::keys::PublicKeyOrCertificate;
use russh::{Channel, ChannelMsg};
use yang_device::{
    Abilities, Access, Datastore, Device, Error, Events, Limits, Listener, Model, Options, Read,
    Service, Subscription,
};
use yang_netconf::__private::{Deframer, Framing};
use yang_netconf::Connection;
use yang_runtime::{
    Content, DataTree, Decoder, Edit, Format, InstanceIdentifier, Message, MessageKind, Outcome,
    Tree, xml,
};

pub const BASE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
pub const OK: &str = "<ok/>";
pub const PATIENCE: Duration = Duration::from_secs(60);

const ACM: &str = r#"module ietf-netconf-acm {
  namespace "urn:ietf:params:xml:ns:yang:ietf-netconf-acm";
  prefix nacm;
  revision 2018-02-14;
  extension default-deny-all;
}"#;

pub static MODEL: LazyLock<Model> =
    LazyLock::new(|| Model::from_texts(&[include_str!("lab.yang"), ACM]).unwrap());

pub fn path(text: &str) -> InstanceIdentifier {
    InstanceIdentifier::parse(MODEL.schema(), text).unwrap()
}

/// The container `net` with this content.
pub fn net(content: &str) -> String {
    format!(r#"<net xmlns="urn:example:lab">{content}</net>"#)
}

pub fn ports(ids: &[&str]) -> String {
    let port = |id| format!("<port><id>{id}</id></port>");
    ids.iter().map(port).collect()
}

pub fn tree(xml: &str) -> DataTree {
    let decoded = Decoder::new(Format::Xml).decode_tree(MODEL.schema(), xml.as_bytes());
    decoded.unwrap().value
}

/// The edit that merges this into `net`.
pub fn merge(content: &str) -> Edit {
    Edit::from_edit_config(&MODEL.empty_tree(), net(content).as_bytes()).unwrap()
}

pub fn message(kind: MessageKind, json: &str) -> Message<DataTree> {
    let decoder = Decoder::new(Format::Json);
    let decoded = decoder.decode_message_tree(MODEL.schema(), kind, json.as_bytes());
    decoded.unwrap().value
}

pub async fn config_of(device: &impl Device) -> String {
    let read = device.read(&Read::new(Content::Config)).await;
    xml::to_string(&read.unwrap().value).unwrap()
}

pub async fn eventually(mut condition: impl AsyncFnMut() -> bool) {
    let wait = async {
        while !condition().await {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(PATIENCE, wait).await.unwrap();
}

/// A datastore that notes the paths which it is asked for.
pub struct Watched {
    pub store: Datastore,
    reads: Mutex<Vec<String>>,
}

impl Watched {
    pub fn take_reads(&self) -> Vec<String> {
        std::mem::take(&mut self.reads.lock().unwrap())
    }
}

impl Device for Watched {
    async fn model(&self) -> Result<Model, Error> {
        self.store.model().await
    }

    async fn read(&self, read: &Read) -> Result<Outcome<DataTree>, Error> {
        let paths: Vec<_> = read.paths().iter().map(ToString::to_string).collect();
        self.reads.lock().unwrap().push(paths.join(" "));
        self.store.read(read).await
    }

    async fn edit(&self, edit: &Edit) -> Result<Outcome<()>, Error> {
        self.store.edit(edit).await
    }

    async fn call(&self, input: &Message<DataTree>) -> Result<Outcome<DataTree>, Error> {
        self.store.call(input).await
    }

    async fn notifications(&self, to: &Subscription) -> Result<Events<Message<DataTree>>, Error> {
        self.store.notifications(to).await
    }

    async fn abilities(&self) -> Result<Abilities, Error> {
        self.store.abilities().await
    }
}

/// Tells where it was called, or what it was given.
fn echo(input: &Message<DataTree>) -> Result<DataTree, Error> {
    let given = input.body.as_node().child("text").and_then(|it| it.text());
    let was = given.unwrap_or_else(|| input.target.to_string());
    let json = serde_json::json!({"lab:output": {"was": was}}).to_string();
    let decoder = Decoder::new(Format::Json).operation(input.target.clone());
    let output = decoder.decode_message_tree(MODEL.schema(), MessageKind::Output, json.as_bytes());
    Ok(output?.value.body)
}

pub struct Lab {
    pub device: Arc<Watched>,
    pub service: Service,
    pub listener: Listener,
    pub dir: tempfile::TempDir,
}

impl Lab {
    /// One that lets anyone in, and holds this in `net`.
    pub async fn new(content: &str) -> Self {
        Self::with(content, Access::Anyone, Limits::default()).await
    }

    pub async fn with(content: &str, access: Access, limits: Limits) -> Self {
        let store = Datastore::new(MODEL.clone()).on_call(echo);
        drop(store.edit(&merge(content)).await.unwrap());
        let reads = Mutex::default();
        let device = Arc::new(Watched { store, reads });
        let dir = tempfile::tempdir().unwrap();
        let builder = Service::builder(access).device(device.clone());
        let builder = builder.limits(limits).host_key(dir.path().join("host"));
        let service = builder.build().unwrap();
        let listener = yang_netconf::listen("netconf://127.0.0.1:0", &service).await;
        Self {
            device,
            service,
            listener: listener.unwrap(),
            dir,
        }
    }

    pub async fn config(&self) -> String {
        config_of(&self.device.store).await
    }

    pub fn url(&self, user: &str, options: &str) -> String {
        format!("netconf://{user}@{}?{options}", self.listener.local_addr())
    }

    pub async fn connect(&self, options: &str) -> Connection {
        let url = self.url("me", &format!("host-key=any&{options}"));
        let options = Options::new().model(MODEL.clone()).timeout(PATIENCE);
        yang_netconf::connect(&url, &options).await.unwrap()
    }

    /// A session of base 1.1.
    pub async fn raw(&self) -> Raw {
        self.raw_as("me", "").await
    }

    pub async fn raw_as(&self, user: &str, password: &str) -> Raw {
        let mut raw = self.before_hello(user, password).await;
        raw.send(&hello("1.1", "")).await;
        raw.deframer.framing = Framing::Chunked;
        raw
    }

    pub async fn before_hello(&self, user: &str, password: &str) -> Raw {
        let config = Arc::new(client::Config {
            nodelay: true,
            ..Default::default()
        });
        let connected = client::connect(config, self.listener.local_addr(), Trusting).await;
        let mut handle = connected.unwrap();
        let login = handle.authenticate_password(user, password).await;
        assert!(login.unwrap().success());
        let channel = handle.channel_open_session().await.unwrap();
        channel.request_subsystem(true, "netconf").await.unwrap();
        let mut raw = Raw {
            _handle: handle,
            channel,
            deframer: Deframer::new(usize::MAX),
            hello: String::new(),
            complaint: String::new(),
        };
        raw.hello = raw.receive().await.unwrap();
        raw
    }
}

pub fn hello(version: &str, more: &str) -> String {
    let capability = format!("<capability>urn:ietf:params:netconf:base:{version}</capability>");
    format!(r#"<hello xmlns="{BASE}"><capabilities>{capability}</capabilities>{more}</hello>"#)
}

pub fn rpc(operation: &str) -> String {
    format!(r#"<rpc xmlns="{BASE}" message-id="7">{operation}</rpc>"#)
}

/// The text between two marks.
pub fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let found = text.split_once(start).and_then(|it| it.1.split_once(end));
    found.unwrap_or_else(|| panic!("no {start} in {text}")).0
}

pub fn tag(reply: &str) -> &str {
    between(reply, "<error-tag>", "<")
}

struct Trusting;

impl client::Handler for Trusting {
    type Error = russh::Error;

    async fn check_server_key(&mut self, _: &PublicKeyOrCertificate) -> Result<bool, Self::Error> {
        Ok(true)
    }
}

pub struct Raw {
    _handle: Handle<Trusting>,
    pub channel: Channel<Msg>,
    deframer: Deframer,
    pub hello: String,
    /// What the server has written to standard error.
    pub complaint: String,
}

impl Raw {
    pub fn id(&self) -> &str {
        between(&self.hello, "<session-id>", "<")
    }

    pub async fn send(&self, message: &str) {
        let framed = self.deframer.framing.frame(message.as_bytes()).unwrap();
        self.channel.data_bytes(framed).await.unwrap();
    }

    /// `None` if the server has closed the session.
    pub async fn receive(&mut self) -> Option<String> {
        loop {
            if let Some(message) = self.deframer.next_message().unwrap() {
                return Some(String::from_utf8(message).unwrap());
            }
            let event = tokio::time::timeout(PATIENCE, self.channel.wait()).await;
            match event.unwrap()? {
                ChannelMsg::Data { data } => self.deframer.push(&data),
                ChannelMsg::ExtendedData { data, .. } => {
                    self.complaint += &String::from_utf8_lossy(&data);
                }
                ChannelMsg::Eof | ChannelMsg::Close => return None,
                _ => {}
            }
        }
    }

    /// The content of the reply to an operation.
    pub async fn call(&mut self, operation: &str) -> String {
        self.send(&rpc(operation)).await;
        let reply = self.receive().await.unwrap();
        let start = format!(r#"<rpc-reply message-id="7" xmlns="{BASE}">"#);
        between(&reply, &start, "</rpc-reply>").to_owned()
    }

    /// Merges `content` into `net`.
    pub async fn edit(&mut self, target: &str, content: &str) -> String {
        let config = net(content);
        let parameters = format!("<target><{target}/></target><config>{config}</config>");
        self.call(&format!("<edit-config>{parameters}</edit-config>"))
            .await
    }

    pub async fn config(&mut self, source: &str) -> String {
        let request = format!("<get-config><source><{source}/></source></get-config>");
        between(&self.call(&request).await, "<data>", "</data>").to_owned()
    }

    /// `verb` is `lock` or `unlock`.
    pub async fn locking(&mut self, verb: &str, target: &str) -> String {
        self.call(&format!("<{verb}><target><{target}/></target></{verb}>"))
            .await
    }
}
