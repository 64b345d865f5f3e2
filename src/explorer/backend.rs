//! Stateright's own server, on a port of the loopback interface that only we use.

use super::model::CausalDelivery;
use anyhow::{Context, Result, bail, ensure};
use stateright::Model;
use std::io::{Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

const STARTUP: Duration = Duration::from_secs(20);

/// The longest runs are slow to draw.
const PATIENCE: Duration = Duration::from_secs(600);

pub(super) struct Backend(SocketAddr);

impl Backend {
    pub(super) fn start(model: CausalDelivery) -> Result<Self> {
        let address = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?;
        let server = thread::spawn(move || drop(model.checker().serve(address)));
        let (backend, started) = (Self(address), Instant::now());
        // Its list of properties fills only after "Run to completion".
        let is_ready = || {
            backend.request("POST", "/.runtocompletion").is_ok()
                && backend.get("/.status").is_ok_and(|body| body.contains("\"done\":true"))
        };
        while server.is_finished() || !is_ready() {
            if server.is_finished() || started.elapsed() > STARTUP {
                bail!("the Explorer did not start; try again");
            }
            thread::sleep(Duration::from_millis(10));
        }
        Ok(backend)
    }

    /// Files of its page, as they are built in.
    pub(super) fn files<const N: usize>(&self, paths: [&str; N]) -> Result<[Result<String>; N]> {
        let _elsewhere = Elsewhere::go().ok();
        ensure!(
            !Path::new("ui").is_dir(),
            "the Explorer would serve the files in ./ui; start it in another folder"
        );
        Ok(paths.map(|path| self.get(path)))
    }

    pub(super) fn get(&self, path: &str) -> Result<String> {
        self.request("GET", path)
    }

    fn request(&self, method: &str, path: &str) -> Result<String> {
        let mut stream = TcpStream::connect(self.0)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.write_all(
            format!("{method} {path} HTTP/1.0\r\nContent-Length: 0\r\n\r\n").as_bytes(),
        )?;
        let mut response = String::new();
        stream.read_to_string(&mut response)?;
        let (head, body) = response.split_once("\r\n\r\n").context("Stateright did not answer")?;
        ensure!(head.split(' ').nth(1) == Some("200"), "{body}");
        Ok(body.to_owned())
    }
}

/// Stateright serves `./ui/app.js` and the like in place of its own page, if there are such files.
/// So the process works in an empty folder for as long as this lives.
struct Elsewhere {
    home: Option<PathBuf>,
}

impl Elsewhere {
    fn go() -> std::io::Result<Self> {
        let home = std::env::current_dir().ok();
        // Unix lets the folder be removed at once, so not even a kill leaves it behind.
        let empty = tempfile::tempdir()?;
        std::env::set_current_dir(&empty).map(|()| Self { home })
    }
}

impl Drop for Elsewhere {
    fn drop(&mut self) {
        let _ = self.home.as_ref().map(std::env::set_current_dir);
    }
}
