//! The server that the browser talks to.

use super::backend::Backend;
use super::overview::Overview;
use super::tree::Tree;
use anyhow::{Result, bail, ensure};
use serde_json::{Value, json};
use std::sync::Arc;
use tiny_http::{Header, Response, Server};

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

    pub(super) fn serve(&self, server: &Server) {
        for request in server.incoming_requests() {
            let (status, (kind, body)) = match self.answer(request.url()) {
                Ok(answer) => (200, answer),
                Err(error) => (404, ("text/plain", format!("{error:#}"))),
            };
            let mut response = Response::from_data(body).with_status_code(status);
            // The next Explorer on this port has other answers to the same questions.
            for header in
                [&format!("Content-Type: {kind}; charset=utf-8"), "Cache-Control: no-store"]
            {
                response.add_header(header.parse::<Header>().expect("it is ASCII"));
            }
            // A browser that has gone needs no answer.
            let _ = request.respond(response);
        }
    }

    fn answer(&self, url: &str) -> Result<(&'static str, String)> {
        let path = url.split_once('?').map_or(url, |(path, _)| path);
        if let Some((_, kind, body)) = self.files.iter().find(|(own, ..)| *own == path) {
            return Ok((kind, body.clone()));
        }
        if let Some(indices) = path.strip_prefix("/.path/") {
            let steps = self.tree.path(indices)?.into_iter();
            let steps =
                steps.map(|(action, outcome)| json!({"action": action, "outcome": outcome}));
            return Ok((JSON, steps.collect::<Value>().to_string()));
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
