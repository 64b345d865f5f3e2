//! Notes which handlers are running, so that another thread can name one that never returns.

use super::machine::{Abort, Input, Machine, Reaction};
use super::panics::{catch_panic, lock};
use crate::Id;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use thread_local::ThreadLocal;

#[derive(Debug, Default)]
pub struct Vigil {
    running: ThreadLocal<Mutex<Option<Arc<Call>>>>,
    is_abandoned: AtomicBool,
    /// A call that is known not to return, and so is not made again.
    stuck: AssertUnwindSafe<Option<Arc<Call>>>,
}

/// One call of a handler.
#[derive(Debug, PartialEq)]
pub struct Call {
    pub actor: Id,
    /// The state before the call, where a copy of it is affordable.
    pub state: Option<Machine>,
    pub input: Input,
}

impl Vigil {
    pub fn knowing(stuck: Arc<Call>) -> Self {
        Self { stuck: AssertUnwindSafe(Some(stuck)), ..Self::default() }
    }

    /// Makes `call`, on `machine`.
    pub fn react(&self, call: Call, machine: &mut Machine) -> Reaction {
        if self.stuck.as_deref() == Some(&call) {
            return Abort::Hang(call.input.handler()).into();
        }
        // A thread cannot be killed, but those that are not stuck can be kept from searching on.
        while self.is_abandoned.load(Relaxed) {
            std::thread::park();
        }
        let (slot, call) = (self.running.get_or_default(), Arc::new(call));
        *lock(slot) = Some(call.clone());
        let reaction = machine.react(&call.input);
        // The tools call this unwatched, so a loop in it must show here first.
        let _ = catch_panic(|| machine.timers());
        *lock(slot) = None;
        reaction
    }

    /// For each thread that has run a handler, the call that it is in now.
    pub fn calls(&self) -> Vec<Option<Arc<Call>>> {
        self.running.iter().map(|slot| lock(slot).clone()).collect()
    }

    pub fn abandon(&self) {
        self.is_abandoned.store(true, Relaxed);
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "  actor  {}\n  input  {}", self.actor, self.input)?;
        self.state.iter().try_for_each(|state| write!(f, "\n  state  {state:?}"))
    }
}
