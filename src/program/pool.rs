//! The processes of one program. Each thread that needs one at the same time gets its own.

use super::conversation::{Conversation, Heard, Trouble};
use super::history::History;
use super::wire::{self, Declarations, Request};
use super::{mismatch, quote, token};
use cykas_models::internal::{Breakdown, lock};
use std::io::ErrorKind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const TO_START: Duration = Duration::from_secs(10);
const TO_STEP: Duration = Duration::from_secs(5);
/// For a step that has just failed to end, and for all steps once one is known to hang.
const TO_STEP_AGAIN: Duration = Duration::from_secs(1);
/// A simulation never returns to an earlier state. So once replays get long, it pays to leave each
/// actor in a process of its own.
const LONG_REPLAY: usize = 50;
const MOST_RESIDENTS: usize = 16;

pub(super) struct Pool {
    words: Vec<String>,
    /// The one that has waited longest comes first.
    idle: Mutex<Vec<Process>>,
    has_hung: AtomicBool,
}

struct Process {
    conversation: Conversation,
    /// What its node has been through, if that is known.
    history: Option<Arc<History>>,
}

/// What became of a history's last step.
pub(super) enum Answer<T> {
    Reply(T),
    Hang { printed: String },
    Death { how: String, printed: String },
}

impl Pool {
    pub(super) fn start(words: Vec<String>) -> Result<(Self, Declarations), Breakdown> {
        let pool = Self { words, idle: Mutex::default(), has_hung: AtomicBool::new(false) };
        let (process, declared) = pool.spawn()?;
        lock(&pool.idle).push(process);
        Ok((pool, declared))
    }

    fn spawn(&self) -> Result<(Process, Declarations), Breakdown> {
        let mut conversation = Conversation::start(&self.words).map_err(|error| {
            let fix = match error.kind() {
                ErrorKind::NotFound => "; check its name, and write ./NAME for one in this folder",
                ErrorKind::PermissionDenied => "; make it executable, or put its interpreter first",
                _ => "",
            };
            Breakdown(format!("cannot start {:?}: {error}{fix}", self.words[0]))
        })?;
        let (hello, mut declared) = (wire::hello(conversation.tag()), Declarations::default());
        let take = |_, heard: Heard| heard.declarations().map(|heard| declared = heard);
        let fix = "a node in Python or JavaScript must end with `cykas.run`, and any other program \
                   must write the tag, a space, a JSON object and a newline, and then flush";
        let request = Request { body: &hello, is_quiet: false };
        let (what, printed) = match conversation.exchange(&[request], TO_START, take) {
            Ok(()) => return Ok((Process { conversation, history: None }, declared)),
            Err(Trouble::Rude(flaw)) => return Err(Breakdown(flaw)),
            Err(Trouble::Silent { printed }) => {
                (format!("did not answer `hello` in {} s; {fix}", TO_START.as_secs()), printed)
            }
            Err(Trouble::Ended { how, printed }) => {
                let fix = if printed.is_empty() { fix } else { "see what it printed" };
                (format!("{how} before it answered `hello`; {fix}"), printed)
            }
        };
        Err(Breakdown(format!("the program {what}{}", quote::below(&printed))))
    }

    fn patience(&self) -> Duration {
        if self.has_hung.load(Relaxed) { TO_STEP_AGAIN } else { TO_STEP }
    }

    /// Has the program really go through `history`, and `read`s the last reply.
    pub(super) fn step<T>(
        &self,
        history: &Arc<History>,
        is_simulated: bool,
        read: impl Fn(&Heard) -> Result<T, String>,
    ) -> Result<Answer<T>, Breakdown> {
        let (mut process, done) = self.nearest(history, is_simulated)?;
        match process.replay(history, done, self.patience(), &read) {
            Ok(reply) => {
                lock(&self.idle).push(process);
                Ok(Answer::Reply(reply))
            }
            Err(Trouble::Rude(flaw)) => Err(rude(&flaw, history)),
            Err(trouble) => {
                drop(process);
                self.step_slowly(history, &trouble, read)
            }
        }
    }

    /// Replies may wait in a buffer, so only one request at a time shows which step is to blame.
    fn step_slowly<T>(
        &self,
        history: &Arc<History>,
        first: &Trouble,
        read: impl Fn(&Heard) -> Result<T, String>,
    ) -> Result<Answer<T>, Breakdown> {
        let (mut process, _) = self.spawn()?;
        let earlier: Vec<_> = history.prefixes().skip(1).collect();
        for known in earlier.into_iter().rev() {
            let check = |heard: &Heard| require_no_error(heard, known);
            process
                .replay(known, known.len - 1, TO_STEP, check)
                .map_err(|t| unsteady(&t, known))?;
        }
        let was_silent = matches!(first, Trouble::Silent { .. });
        let patience = if was_silent { TO_STEP_AGAIN } else { TO_STEP };
        match process.replay(history, history.len - 1, patience, read) {
            // The machine may just have been busy.
            Ok(reply) if was_silent => Ok(Answer::Reply(reply)),
            Ok(_) => Err(unsteady(first, history)),
            Err(Trouble::Rude(flaw)) => Err(rude(&flaw, history)),
            Err(Trouble::Ended { how, printed }) => Ok(Answer::Death { how, printed }),
            Err(Trouble::Silent { printed }) => {
                self.has_hung.store(true, Relaxed);
                Ok(Answer::Hang { printed })
            }
        }
    }

    /// Sends requests that start with an `init`. Returns whether `take` got and accepted every reply.
    pub(super) fn recite(
        &self,
        requests: &[Request],
        take: impl FnMut(usize, Heard) -> Result<(), String>,
    ) -> Result<bool, Breakdown> {
        let idle = lock(&self.idle).pop();
        let mut process = idle.map_or_else(|| self.spawn().map(|(process, _)| process), Ok)?;
        process.history = None;
        let went_well = process.conversation.exchange(requests, self.patience(), take).is_ok();
        lock(&self.idle).extend(went_well.then_some(process));
        Ok(went_well)
    }

    /// A process, and how much of `history` it has behind it.
    fn nearest(
        &self,
        history: &Arc<History>,
        is_simulated: bool,
    ) -> Result<(Process, usize), Breakdown> {
        let mut idle = lock(&self.idle);
        for prefix in history.prefixes().skip(1) {
            let is_there = |p: &Process| p.history.as_ref().is_some_and(|h| h.key == prefix.key);
            if let Some(place) = idle.iter().position(is_there) {
                return Ok((idle.remove(place), prefix.len));
            }
        }
        let moves_in = is_simulated && history.len > LONG_REPLAY && idle.len() < MOST_RESIDENTS;
        if idle.is_empty() || moves_in {
            drop(idle);
            return Ok((self.spawn()?.0, 0));
        }
        Ok((idle.remove(0), 0))
    }
}

impl Process {
    /// Takes the steps of `history` after the first `done`.
    fn replay<T>(
        &mut self,
        history: &Arc<History>,
        done: usize,
        patience: Duration,
        read: impl Fn(&Heard) -> Result<T, String>,
    ) -> Result<T, Trouble> {
        let bodies = history.requests(done);
        let (last, mut reply) = (bodies.len() - 1, None);
        let request = |(place, body)| Request { body, is_quiet: place < last };
        let requests: Vec<_> = bodies.into_iter().enumerate().map(request).collect();
        self.conversation.exchange(&requests, patience, |place, heard| match place < last {
            true => require_no_error(&heard, history),
            false => read(&heard).map(|read| reply = Some(read)),
        })?;
        self.history = Some(history.clone());
        Ok(reply.expect("every request had a reply"))
    }
}

fn require_no_error(heard: &Heard, history: &Arc<History>) -> Result<(), String> {
    if !heard.has_error()? {
        return Ok(());
    }
    let what =
        format!("threw an error in a step that went well before ({})", quote::line(heard.json));
    Err(mismatch::unsteady(&what, history))
}

fn rude(flaw: &str, history: &History) -> Breakdown {
    let request = quote::line(history.request.as_bytes());
    Breakdown(token::spelt_out(&format!("{flaw}\n  request  {{{request}}}")))
}

/// Trouble in a step that went well another time.
fn unsteady(trouble: &Trouble, history: &Arc<History>) -> Breakdown {
    let (what, printed) = match trouble {
        Trouble::Rude(flaw) => return rude(flaw, history),
        Trouble::Silent { printed } => ("gave no reply", printed),
        Trouble::Ended { how, printed } => (&**how, printed),
    };
    let what = format!("{what} on inputs that it took well another time");
    Breakdown(mismatch::unsteady(&what, history) + &quote::below(printed))
}
