//! A server that gives recorded answers, and keeps the requests that it got.

use std::sync::{Arc, Mutex};

use serde_json::Value;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use crate::lab::JSON;

/// The method and the URL of a request, and the bytes that answer it.
pub type Line = (String, String);

/// As the answer of a line: the connection stays open, and nothing comes.
pub const SILENCE: &str = "silence";

pub fn line(request: &str, status: u16, media: &str, body: &str) -> Line {
    let length = body.len();
    let answer = format!(
        "HTTP/1.1 {status} Recorded\r\nConnection: close\r\nContent-Type: {media}\r\n\
         Content-Length: {length}\r\n\r\n{body}"
    );
    (request.to_owned(), answer)
}

pub fn json_line(request: &str, status: u16, body: Value) -> Line {
    line(request, status, JSON, &format!("{body:#}"))
}

pub struct Script {
    pub url: String,
    requests: Arc<Mutex<Vec<(String, String)>>>,
    _server: JoinSet<()>,
}

impl Script {
    /// A request that no line has gets `404 Not Found`.
    pub async fn serving(lines: Vec<Line>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let requests = Arc::new(Mutex::new(Vec::new()));
        let kept = requests.clone();
        let mut server = JoinSet::new();
        server.spawn(async move {
            let mut silent = Vec::new();
            for _ in 0..100 {
                let mut stream = BufReader::new(listener.accept().await.unwrap().0);
                let request = read_request(&mut stream).await;
                let found = lines.iter().find(|(own, _)| *own == request.0).cloned();
                kept.lock().unwrap().push(request);
                match found
                    .unwrap_or_else(|| line("", 404, "text/html", "<p>No"))
                    .1
                    .as_str()
                {
                    SILENCE => silent.push(stream),
                    answer => stream.write_all(answer.as_bytes()).await.unwrap(),
                }
            }
        });
        Self {
            url,
            requests,
            _server: server,
        }
    }

    /// The method and URL, and the body, of each request that was no `GET`.
    pub fn writes(&self) -> Vec<(String, String)> {
        let requests = self.requests.lock().unwrap();
        requests
            .iter()
            .filter(|it| !it.0.starts_with("GET"))
            .cloned()
            .collect()
    }
}

async fn read_request(stream: &mut BufReader<TcpStream>) -> (String, String) {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        assert_ne!(stream.read_line(&mut head).await.unwrap(), 0);
    }
    let length = head
        .lines()
        .find_map(|line| line.strip_prefix("content-length: "));
    let mut body = vec![0; length.map_or(0, |it| it.parse().unwrap())];
    stream.read_exact(&mut body).await.unwrap();
    let request = head.split(" HTTP/1.1").next().unwrap();
    (request.to_owned(), String::from_utf8(body).unwrap())
}
