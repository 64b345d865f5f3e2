//! The server that the browser talks to.

use super::backend::Backend;
use super::overview::Overview;
use super::tree::Tree;
use anyhow::{Result, bail, ensure};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(60);
/// In bytes. A link to the longest run needs a tenth.
const MAX_REQUEST: u64 = 100_000;
const JSON: &str = "application/json";
const SCRIPT: &str = "text/javascript";
const ADDITIONS: &str = r#"<link rel="stylesheet" href="page.css" /><script type="module" src="page.mjs"></script></head>"#;

pub(super) struct Front {
    backend: Backend,
    tree: Arc<Tree>,
    /// Each with its path and its type.
    files: Vec<(&'static str, &'static str, String)>,
}

impl Front {
    pub(super) fn new(backend: Backend, tree: Arc<Tree>, overview: &Overview) -> Result<Self> {
        let [page, script, style, knockout] =
            backend.files(["/", "/app.js", "/app.css", "/knockout-3.5.0.js"])?;
        // Our script finds the state and gives the status, in place of these two calls.
        let script =
            edited(&edited(&script?, "window.onhashchange();", "")?, "refreshStatus();", "")?;
        let files = vec![
            ("/", "text/html", edited(&page?, "</head>", ADDITIONS)?),
            ("/app.js", SCRIPT, script),
            ("/app.css", "text/css", style?),
            ("/knockout-3.5.0.js", SCRIPT, knockout?),
            ("/page.mjs", SCRIPT, include_str!("page.mjs").to_owned()),
            ("/page.css", "text/css", include_str!("page.css").to_owned()),
            ("/.overview", JSON, serde_json::to_string(overview)?),
        ];
        Ok(Self { backend, tree, files })
    }

    /// Each connection has a thread and one request. Stateright's `tiny_http` 0.12 does not serve:
    /// of the connections that a browser opens at once, it may leave one waiting for ever.
    pub(super) fn serve(&self, listener: &TcpListener) {
        thread::scope(|scope| {
            for stream in listener.incoming().flatten() {
                // A browser that has gone needs no answer.
                let _ = thread::Builder::new().spawn_scoped(scope, move || self.respond(&stream));
            }
        });
    }

    fn respond(&self, mut stream: &TcpStream) -> io::Result<()> {
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        let lines = BufReader::new(stream.take(MAX_REQUEST)).lines();
        let head = lines
            .take_while(|line| !matches!(line.as_deref(), Ok("")))
            .collect::<io::Result<Vec<_>>>()?;
        let url = head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default();
        let (status, (kind, body)) = match self.answer(url) {
            Ok(answer) => ("200 OK", answer),
            Err(error) => ("404 Not Found", ("text/plain", format!("{error:#}"))),
        };
        // Nothing is stored, since the next Explorer on this port has other answers.
        let response = format!(
            "HTTP/1.1 {status}\r\nContent-Type: {kind}; charset=utf-8\r\nContent-Length: {}\r\n\
             Cache-Control: no-store\r\nConnection: close\r\n\r\n{body}",
            body.len()
        );
        stream.write_all(response.as_bytes())
    }

    fn answer(&self, url: &str) -> Result<(&'static str, String)> {
        let path = url.split_once('?').map_or(url, |(path, _)| path);
        if let Some((_, kind, body)) = self.files.iter().find(|(own, ..)| *own == path) {
            return Ok((kind, body.clone()));
        }
        if let Some(indices) = path.strip_prefix("/.path/") {
            return Ok((JSON, serde_json::to_string(&self.tree.path(indices)?)?));
        }
        if let Some(indices) = path.strip_prefix("/.diagram/") {
            return Ok((JSON, serde_json::to_string(&self.tree.diagram(indices)?)?));
        }
        if path == "/.status" || path.starts_with("/.states") {
            return Ok((JSON, self.backend.get(path)?));
        }
        bail!("there is no such page")
    }
}

fn edited(file: &str, old: &str, new: &str) -> Result<String> {
    ensure!(file.contains(old), "Stateright's page has changed; build with --locked");
    Ok(file.replacen(old, new, 1))
}
