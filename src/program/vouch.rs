//! Has the program take every remembered step a second time, before anything is said to hold.

use super::conversation::Heard;
use super::history::History;
use super::memo::{Memo, Step};
use super::outcome::Outcome;
use super::walks::{Walk, Walks};
use super::wire::Request;
use cykas_models::internal::{Breakdown, lock};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

/// Walks are sent ahead until they have this many requests.
const BATCH: usize = 200;
/// Fewer steps than this are not worth starting another process for.
const STEPS_PER_THREAD: usize = 1000;

struct Retrial<'a> {
    memo: &'a Arc<Memo>,
    steps: &'a [Arc<Step>],
    walks: Mutex<Walks<'a>>,
    tested: AtomicU64,
    must_stop: AtomicBool,
}

pub(super) fn vouch(
    memo: &Arc<Memo>,
    threads: usize,
    must_stop: &mut dyn FnMut(u64) -> bool,
) -> Result<bool, Breakdown> {
    let mut steps: Vec<_> = lock(&memo.graph).steps.values().cloned().collect();
    steps.retain(|step| step.outcome.abort.is_none());
    let walks = Mutex::new(Walks::new(&steps, memo.seed));
    let retrial = Retrial { memo, steps: &steps, walks, tested: 0.into(), must_stop: false.into() };
    thread::scope(|scope| {
        let work = || retrial.work().inspect_err(|_| retrial.must_stop.store(true, Relaxed));
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let threads = threads.min(steps.len() / STEPS_PER_THREAD + 1);
        let workers: Vec<_> = (0..threads).map_while(spawn).collect();
        if workers.is_empty() {
            return Err(Breakdown("cannot start a thread; see `ulimit -a`".into()));
        }
        while !workers.iter().all(|worker| worker.is_finished()) {
            retrial.must_stop.fetch_or(must_stop(retrial.tested.load(Relaxed)), Relaxed);
            thread::sleep(Duration::from_millis(2));
        }
        let endings = workers.into_iter().map(|worker| worker.join().expect("no worker panics"));
        endings.collect::<Result<(), _>>().map(|()| !retrial.must_stop.load(Relaxed))
    })
}

impl Retrial<'_> {
    fn work(&self) -> Result<(), Breakdown> {
        while !self.must_stop.load(Relaxed) {
            let (mut batch, mut walks) = (Walk::new(), lock(&self.walks));
            while batch.len() < BATCH
                && let Some(walk) = walks.next()
            {
                batch.extend(walk);
            }
            drop(walks);
            if batch.is_empty() {
                break;
            }
            self.test(&batch)?;
        }
        Ok(())
    }

    /// `batch` is several walks, end to end.
    fn test(&self, batch: &Walk) -> Result<(), Breakdown> {
        let request = |&(step, is_due): &(usize, bool)| Request {
            body: &self.steps[step].question.history.request,
            is_quiet: !is_due,
        };
        let mut odd_one: Option<(usize, Outcome)> = None;
        let take = |place: usize, heard: Heard| {
            let (step, is_due) = (&self.steps[batch[place].0], batch[place].1);
            if !is_due && !heard.has_error()? {
                return Ok(());
            }
            let outcome = self.memo.read(&step.question, &heard)?;
            self.tested.fetch_add(1, Relaxed);
            if outcome.agrees_with(&step.outcome) {
                return Ok(());
            }
            odd_one = Some((place, outcome));
            Err(String::new())
        };
        if self.memo.pool.recite(&batch.iter().map(request).collect::<Vec<_>>(), take)? {
            return Ok(());
        }
        // The first step to differ may have been a quiet one.
        let end = odd_one.as_ref().map_or(batch.len(), |(place, _)| place + 1);
        let last = self.retake_each(&batch[..end])?;
        match odd_one.zip(last) {
            Some(((place, outcome), history)) => {
                Err(self.memo.explain(&self.steps[batch[place].0], &history, &outcome))
            }
            None => Ok(()),
        }
    }

    /// One request at a time. Returns the last history, unless it was told to stop.
    fn retake_each(&self, walks: &[(usize, bool)]) -> Result<Option<Arc<History>>, Breakdown> {
        let mut last = None;
        for question in walks.iter().map(|&(step, _)| &self.steps[step].question) {
            if self.must_stop.load(Relaxed) {
                return Ok(None);
            }
            let before = last.as_ref().filter(|_| question.input.is_some());
            let history = History::new(before, question.history.request.clone());
            self.memo.retake(question.by(history.clone()))?;
            last = Some(history);
        }
        Ok(last)
    }
}
