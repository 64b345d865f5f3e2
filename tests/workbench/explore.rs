//! The Explorer, over HTTP and in a real browser.

use crate::support::{Desk, fixture, in_repo};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

struct Explorer {
    child: Child,
    address: String,
    /// The link's path below `#/steps/`.
    steps: String,
}

impl Explorer {
    fn start(desk: &Desk, flags: &str) -> Self {
        let mut command = desk.command(&format!("explore --address 0 {flags}"));
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let link = lines.find_map(|line| Some(line.strip_prefix("Open http://")?.to_owned()));
        let (address, steps) =
            link.as_deref().and_then(|link| link.split_once("/#/steps/")).unzip();
        Self { child, address: address.expect("a link").into(), steps: steps.unwrap().into() }
    }

    fn get(&self, path: &str) -> Value {
        serde_json::from_str(&self.fetch(path)).unwrap()
    }

    fn fetch(&self, path: &str) -> String {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        write!(stream, "GET {path} HTTP/1.0\r\n\r\n").unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        response.split_once("\r\n\r\n").unwrap().1.to_owned()
    }

    fn linked_state(&self) -> Value {
        let (parent, last) = self.steps.rsplit_once('/').unwrap();
        self.get(&format!("/.states/{parent}"))[last.parse::<usize>().unwrap()].clone()
    }
}

impl Drop for Explorer {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

#[test]
fn the_link_and_the_property_list_lead_to_the_counterexample() {
    let explorer = Explorer::start(&Desk::new(), "--protocol cykas-secret-sends");
    let properties = explorer.get("/.status")["properties"].clone();
    assert_eq!(
        (properties.as_array().unwrap().len(), &properties[0][2]),
        (1, &json!(explorer.steps))
    );
    let state = explorer.linked_state();
    assert_eq!(state["action"], "8. Bob receives m5 (normal) from Carol");
    insta::assert_snapshot!(state["state"].as_str().unwrap());
    let branches = explorer.get("/.states/0/5");
    assert_eq!(branches[0]["action"], "2. Alice sends m2 to Bob");
    assert!(
        branches.as_array().unwrap().iter().all(|b| b["svg"].as_str().unwrap().starts_with("<svg"))
    );
}

#[test]
fn only_a_complete_search_shows_as_holding() {
    let properties =
        |flags| Explorer::start(&Desk::new(), flags).get("/.status")["properties"].clone();
    let complete = json!([["Always", "causality (complete search of 8,814 states)", null]]);
    assert_eq!(properties("--msgs 2 --property causality"), complete);
    let words = "the time ran out; no violation was found, but there may be one";
    let cut_off = json!([["Sometimes", words, null]]);
    assert_eq!(properties("--actors 5 --timeout 50ms"), cut_off);
}

#[test]
fn a_saved_lasso_opens_where_it_closes() {
    let desk = Desk::new();
    let explorer = Explorer::start(desk.write("t.json", fixture("lasso.json")), "--trace t.json");
    assert!(explorer.linked_state()["svg"].as_str().unwrap().contains("repeats"));
    assert_eq!(explorer.get("/.status")["properties"][0][2], json!(explorer.steps));
}

#[test]
fn a_ui_folder_in_the_working_directory_is_not_served() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("ui")).unwrap();
    let explorer = Explorer::start(desk.write("ui/app.js", "not ours"), "--msgs 1");
    assert!(explorer.address.starts_with("127.0.0.1:"));
    assert!(explorer.fetch("/app.js").contains("/.status"));
}

#[test]
fn a_taken_port_is_refused_before_the_search() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let line = format!("explore --actors 8 --address {}", taken.local_addr().unwrap());
    Desk::new().run(&line).refuses("--address 127.0.0.1:0");
}

#[test]
fn a_real_browser_shows_the_violation_and_mermaid_parses_our_output() {
    let status = Command::new("bash")
        .arg(in_repo("scripts/browser-test.sh"))
        .env("CYKAS", env!("CARGO_BIN_EXE_cykas"))
        .status();
    // The script's own message on what it lacks goes past the test harness's capture.
    match status.map(|status| status.code()) {
        Ok(Some(0)) => {}
        Ok(Some(77)) | Err(_) if std::env::var_os("CYKAS_REQUIRE_BROWSER").is_none() => {
            writeln!(std::io::stderr(), "note: the browser test was left out").unwrap();
        }
        failed => panic!("the browser test ended in {failed:?}"),
    }
}

#[test]
fn multicasts_timeouts_and_restarts_can_be_browsed() {
    let flags =
        "--protocol hybrid --sends broadcast --msgs 1,0,0 --restarts 1 --property integrity";
    let explorer = Explorer::start(&Desk::new(), flags);
    let sent = &explorer.get("/.states/0")[0];
    assert_eq!(sent["action"], "1. Alice sends m1 to Bob and Carol");
    assert!(sent["state"].as_str().unwrap().contains("timer 0 is armed"));
    let branches = explorer.get("/.states/0/0");
    for (action, mark) in
        [("2. Alice's timer fires", ">timeout<"), ("2. Bob restarts", ">restart<")]
    {
        let branch = branches.as_array().unwrap().iter().find(|branch| branch["action"] == action);
        assert!(branch.unwrap()["svg"].as_str().unwrap().contains(mark));
    }
}
