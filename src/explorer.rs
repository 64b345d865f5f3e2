//! Serves Stateright's Explorer over a run, and every branch off it.
//!
//! The Explorer's own checker calls whatever it has not refuted "holds". So the real search comes
//! first, the Explorer is shown only properties whose verdict is known, and its checker is fenced
//! in to the one run: browsing ignores `within_boundary`, while checking honours it.

use crate::render::{conclusion, space_time, steps, story};
use crate::report::{Record, Verdict};
use crate::style::{grouped, plural};
use crate::trace::Run;
use anyhow::{Context, Result, bail};
use cykas_checkers::Property as Checked;
use cykas_models::internal::Step;
use cykas_search::internal::Cutoff;
use stateright::{Model, Path, Property};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::io::{Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const STARTUP: Duration = Duration::from_secs(20);

/// The page numbers two items before the first step. Each action brings its own number instead.
const UNNUMBERED: &str = "<style>.path-list{list-style:none}</style>";

/// The name shows in the Explorer's status.
struct CausalDelivery {
    start: State,
    /// The run on which the link opens.
    featured: State,
    steps: Vec<Step>,
    properties: Vec<Property<Self>>,
}

/// A state is the whole run to it, since that is what its diagram shows.
#[derive(Clone)]
struct State(Arc<Run>);

#[derive(Clone, PartialEq)]
struct Action {
    step: Step,
    sentence: String,
}

/// A running Explorer.
pub(crate) struct Explorer {
    pub(crate) link: String,
    server: JoinHandle<()>,
    _elsewhere: Option<Elsewhere>,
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

/// Holds the address during the search. Stateright would panic on one that is taken.
pub(crate) fn reserve(address: &str) -> Result<TcpListener> {
    TcpListener::bind(address).with_context(|| {
        format!("cannot listen on {address} (--address 127.0.0.1:0 picks a free port)")
    })
}

impl Explorer {
    /// `record` is the search's, if there was one.
    pub(crate) fn serve(reserved: TcpListener, run: Run, record: Option<&Record>) -> Result<Self> {
        let model = CausalDelivery {
            start: State(Arc::new(Run::new(run.setup())?)),
            steps: run.steps(),
            properties: properties(&run, record),
            featured: State(Arc::new(run)),
        };
        let path = model.featured_path();
        let bound = reserved.local_addr()?;
        let _elsewhere = Elsewhere::go().ok();
        if std::path::Path::new("ui").is_dir() {
            bail!("the Explorer would serve the files in ./ui; start it in another folder");
        }
        drop(reserved);
        let server = thread::spawn(move || drop(model.checker().serve(bound)));

        let mut address = bound;
        if address.ip().is_unspecified() {
            address.set_ip(if bound.is_ipv4() {
                Ipv4Addr::LOCALHOST.into()
            } else {
                Ipv6Addr::LOCALHOST.into()
            });
        }
        // The property list fills only after "Run to completion", so press that for the user.
        let started = Instant::now();
        let is_ready = || {
            request(address, "POST /.runtocompletion").is_ok()
                && request(address, "GET /.status").is_ok_and(|body| body.contains("\"done\":true"))
        };
        while server.is_finished() || !is_ready() {
            if server.is_finished() || started.elapsed() > STARTUP {
                bail!("the Explorer did not start on {bound}; try --address 127.0.0.1:0");
            }
            thread::sleep(Duration::from_millis(10));
        }
        Ok(Self { link: format!("http://{address}/#/steps/{path}"), server, _elsewhere })
    }

    pub(crate) fn is_running(&self) -> bool {
        !self.server.is_finished()
    }
}

fn request(address: SocketAddr, line: &str) -> std::io::Result<String> {
    let mut stream = TcpStream::connect(address)?;
    stream.set_read_timeout(Some(STARTUP))?;
    write!(stream, "{line} HTTP/1.0\r\nContent-Length: 0\r\n\r\n")?;
    let mut response = String::new();
    stream.read_to_string(&mut response)?;
    Ok(response)
}

/// The Explorer prints each name after a verdict of its own, so the names carry the caveats.
fn properties(run: &Run, record: Option<&Record>) -> Vec<Property<CausalDelivery>> {
    if let Some((_, finding)) = &run.finding {
        let name = format!(
            "{} (violated in {}; other runs and properties are unknown)",
            finding.name(),
            plural(run.frames.len(), "step")
        );
        return vec![Property::always(name.leak(), |model: &CausalDelivery, state| {
            *state != model.featured
        })];
    }
    let Some(record) = record.filter(|record| record.verdict == Verdict::Holds) else {
        let cutoff = record.and_then(|record| record.cutoff);
        let cause =
            cutoff.map_or("one clean run was replayed, and nothing searched", Cutoff::cause);
        let name = format!("a violation (inconclusive: {cause})");
        return vec![Property::sometimes(name.leak(), |_, _| false)];
    };
    let states = grouped(record.counts.unique_states);
    let checked = record.config.checked().iter();
    let caveats: String = record.caveats.iter().map(|c| format!("; {}", c.text)).collect();
    let name = |property: Checked| {
        format!("{} (complete search of {states} states{caveats})", property.name())
    };
    checked.map(|property| Property::always(name(property).leak(), |_, _| true)).collect()
}

impl CausalDelivery {
    /// The index of the initial state, then that of each action among those possible.
    fn featured_path(&self) -> String {
        let mut run = (*self.start.0).clone();
        let mut path = "0".to_owned();
        for step in &self.steps {
            let index = run.choices().iter().position(|(_, choice)| choice == step);
            path += &format!("/{}", index.expect("the run was replayed"));
            run.take(step).expect("the run was replayed");
        }
        path
    }
}

impl State {
    fn after(&self, step: &Step) -> Option<Run> {
        let mut run = (*self.0).clone();
        if run.loop_start.take().is_some() {
            run.finding = None;
        }
        run.take(step).ok().map(|()| run)
    }
}

impl Model for CausalDelivery {
    type State = State;
    type Action = Action;

    fn init_states(&self) -> Vec<State> {
        vec![self.start.clone()]
    }

    fn actions(&self, state: &State, actions: &mut Vec<Action>) {
        actions.extend(state.0.choices().into_iter().map(|(action, step)| Action {
            sentence: format!(
                "{}. {}",
                state.0.frames.len() + 1,
                steps::prospect(&state.0, &action, &step)
            ),
            step,
        }));
    }

    fn next_state(&self, state: &State, action: Action) -> Option<State> {
        let next = State(Arc::new(state.after(&action.step)?));
        // Only the featured run knows that it closes a loop.
        Some(if next == self.featured { self.featured.clone() } else { next })
    }

    fn within_boundary(&self, state: &State) -> bool {
        self.steps.starts_with(&state.0.steps())
    }

    fn properties(&self) -> Vec<Property<Self>> {
        self.properties.clone()
    }

    fn as_svg(&self, path: Path<State, Action>) -> Option<String> {
        Some(space_time::render(&path.last_state().0) + UNNUMBERED)
    }
}

impl PartialEq for State {
    fn eq(&self, other: &Self) -> bool {
        self.0.frames.iter().map(|f| &f.step).eq(other.0.frames.iter().map(|f| &f.step))
    }
}

impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.steps().hash(hasher);
    }
}

/// The Explorer shows a state and an action by their `Debug` forms.
impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        conclusion::lines(&self.0).iter().try_for_each(|line| writeln!(f, "{line}"))?;
        f.write_str(&story::state(&self.0))
    }
}

impl fmt::Debug for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}
