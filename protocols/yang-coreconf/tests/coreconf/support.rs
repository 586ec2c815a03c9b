//! A client and a server that send exactly the messages that a test gives them.

use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::UdpSocket;
use tokio::task::JoinHandle;
use yang_coreconf::__private::{Block, Code, Kind, Message};
use yang_coreconf::{Connection, Options};
use yang_device::{Access, Device, Listener, Model, Service};
use yang_runtime::schema::SidItem;

use crate::lab;

/// How long a test waits for what must happen.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(PATIENCE, future).await.unwrap()
}

/// Bytes from hex digits. What is in single quotes is a CBOR string, and `<…>` is the SID of that
/// node of the lab's model.
pub fn bytes(notation: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut rest = notation.trim_start();
    while !rest.is_empty() {
        if let Some((text, after)) = rest.strip_prefix('\'').and_then(|it| it.split_once('\'')) {
            match u8::try_from(text.len()).unwrap() {
                short @ ..24 => bytes.push(0x60 + short),
                long => bytes.extend([0x78, long]),
            }
            bytes.extend(text.as_bytes());
            rest = after;
        } else if let Some((path, after)) = rest.strip_prefix('<').and_then(|it| it.split_once('>'))
        {
            let model = lab::model();
            let node = model.schema().node(path).unwrap();
            let sid = model.schema().sids().sid(SidItem::Node(node)).unwrap();
            bytes.push(0x19);
            bytes.extend(u16::try_from(sid).unwrap().to_be_bytes());
            rest = after;
        } else {
            bytes.push(u8::from_str_radix(&rest[..2], 16).unwrap());
            rest = &rest[2..];
        }
        rest = rest.trim_start();
    }
    bytes
}

/// A request for a path that may have a query.
pub fn request(method: Code, target: &str) -> Message {
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    let mut message = Message::new(method, b"t");
    message.options.path = path.split('/').skip(1).map(str::to_owned).collect();
    message.options.query = query.split_terminator('&').map(str::to_owned).collect();
    message
}

pub fn with_body(mut message: Message, content_format: u16, notation: &str) -> Message {
    message.options.content_format = Some(content_format);
    message.payload = bytes(notation);
    message
}

pub fn fetch(target: &str, notation: &str) -> Message {
    with_body(request(Code::FETCH, target), 141, notation)
}

pub fn patch(notation: &str) -> Message {
    with_body(request(Code::IPATCH, "/c"), 142, notation)
}

pub fn observing(mut message: Message) -> Message {
    message.options.observe = Some(0);
    message
}

pub fn block(number: usize, size: usize, has_more: bool) -> Option<Block> {
    let offset = number * size;
    Some(Block {
        offset,
        size,
        has_more,
    })
}

pub fn open_service(device: impl Device) -> Service {
    Service::builder(Access::Anyone)
        .device(device)
        .build()
        .unwrap()
}

pub async fn serve(device: impl Device) -> Listener {
    serve_with(device, "").await
}

pub async fn serve_with(device: impl Device, query: &str) -> Listener {
    let url = format!("coap://127.0.0.1:0{query}");
    yang_coreconf::listen(&url, &open_service(device))
        .await
        .unwrap()
}

pub fn options(model: &Model) -> Options {
    Options::new().model(model.clone()).timeout(PATIENCE)
}

pub async fn connect(url: &str, model: &Model) -> Connection {
    yang_coreconf::connect(url, &options(model)).await.unwrap()
}

pub struct RawClient {
    socket: UdpSocket,
    next_id: u16,
}

impl RawClient {
    /// One whose address the server has not verified.
    pub async fn stranger(listener: &Listener) -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
        socket.connect(listener.local_addr()).await.unwrap();
        Self { socket, next_id: 1 }
    }

    /// One that has sent back an Echo.
    pub async fn new(listener: &Listener) -> Self {
        let mut client = Self::stranger(listener).await;
        let mut discovery = request(Code::GET, "/.well-known/core");
        discovery.options.echo = client.ask(discovery.clone()).await.options.echo;
        assert!(discovery.options.echo.is_some());
        client.ask(discovery).await;
        client
    }

    pub async fn send(&self, datagram: &[u8]) {
        self.socket.send(datagram).await.unwrap();
    }

    pub async fn receive(&self) -> Vec<u8> {
        let mut buffer = vec![0; 2048];
        let length = soon(self.socket.recv(&mut buffer)).await.unwrap();
        buffer[..length].to_vec()
    }

    /// The next message that is not empty. It is acknowledged if it asks for that.
    pub async fn next(&self) -> Message {
        loop {
            let message = Message::parse(&self.receive().await).unwrap();
            if message.kind == Kind::Confirmable {
                self.send(&Message::empty(Kind::Acknowledgement, message.id).to_bytes())
                    .await;
            }
            if message.code != Code::EMPTY {
                return message;
            }
        }
    }

    pub async fn ask(&mut self, mut message: Message) -> Message {
        message.id = self.next_id;
        self.next_id += 1;
        self.send(&message.to_bytes()).await;
        let response = self.next().await;
        assert_eq!(response.token, message.token);
        response
    }
}

/// Checks the code, the content format and every byte of the body.
#[track_caller]
pub fn check(found: &Message, code: Code, content_format: Option<u16>, notation: &str) {
    let shown = String::from_utf8_lossy(&found.payload);
    assert_eq!(
        (found.code, found.options.content_format),
        (code, content_format),
        "{shown}"
    );
    assert_eq!(
        format!("{:02x?}", found.payload),
        format!("{:02x?}", bytes(notation)),
        "{shown}"
    );
}

/// A server that answers discovery as the draft's examples do, and anything else from a script.
pub struct ScriptedServer {
    address: SocketAddr,
    task: JoinHandle<Vec<Message>>,
}

impl ScriptedServer {
    /// Each request gets the next group of messages. The first of a group acknowledges it.
    pub async fn start(script: Vec<Vec<Message>>) -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
        let address = socket.local_addr().unwrap();
        let task = tokio::spawn(async move {
            let mut script = script.into_iter().peekable();
            let mut requests = Vec::new();
            let mut buffer = vec![0; 2048];
            while script.peek().is_some() {
                let (length, from) = socket.recv_from(&mut buffer).await.unwrap();
                let request = Message::parse(&buffer[..length]).unwrap();
                let links = match request.options.query.first().map(String::as_str) {
                    _ if !request.code.is_method() => continue,
                    Some("rt=core.c.ds") => Some(r#"</c>; rt="core.c.ds";ds=1029"#),
                    Some("rt=core.c.es") => Some(r#"</s>;rt="core.c.es""#),
                    _ => None,
                };
                let answers = if let Some(links) = links {
                    let mut answer = response(Code::CONTENT, 40, "");
                    answer.payload = links.into();
                    vec![answer]
                } else {
                    requests.push(request.clone());
                    script.next().unwrap()
                };
                for (index, mut answer) in (0..).zip(answers) {
                    answer.id = request.id.wrapping_add(index);
                    answer.token.clone_from(&request.token);
                    answer.kind = if index == 0 {
                        Kind::Acknowledgement
                    } else {
                        Kind::NonConfirmable
                    };
                    socket.send_to(&answer.to_bytes(), from).await.unwrap();
                }
            }
            // The port stays open, so that the client is not told that nobody listens.
            tokio::spawn(async move { while socket.recv_from(&mut buffer).await.is_ok() {} });
            requests
        });
        Self { address, task }
    }

    pub fn url(&self) -> String {
        format!("coap://{}", self.address)
    }

    /// The requests that the script has answered.
    pub async fn requests(self) -> Vec<Message> {
        soon(self.task).await.unwrap()
    }
}

pub fn response(code: Code, content_format: u16, notation: &str) -> Message {
    with_body(Message::new(code, &[]), content_format, notation)
}
