//! Turns a protocol's panic into a message.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

/// Runs a protocol's code, and turns its panic into a message that nothing has printed.
pub fn catch_panic<T>(code: impl FnOnce() -> T) -> Result<T, String> {
    let (mut code, mut result) = (Some(code), None);
    catch(&mut || result = code.take().map(|code| code()))?;
    Ok(result.expect("the code ran"))
}

/// Locks whether or not a panic has passed through, since that is reported where it is caught.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Not generic, so that it is compiled once.
fn catch(code: &mut dyn FnMut()) -> Result<(), String> {
    thread_local!(static CATCHING: Cell<bool> = const { Cell::new(false) });
    thread_local!(static PLACE: Cell<Option<String>> = const { Cell::new(None) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if CATCHING.get() {
                PLACE.set(info.location().map(|place| format!(" ({place})")));
            } else {
                print(info);
            }
        }));
    });
    let was_catching = CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(code));
    CATCHING.set(was_catching);
    result.map_err(|payload| {
        let literal = payload.downcast_ref::<&str>().map(|text| (*text).to_owned());
        let message = literal.or_else(|| payload.downcast_ref().cloned());
        message.unwrap_or_else(|| "no message".into()) + &PLACE.take().unwrap_or_default()
    })
}
