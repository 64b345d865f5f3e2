//! What it costs a user's protocol not to opt in to symmetry.

use crate::style::{QUIET, paint, wrapped};
use cykas_checkers::Property;
use cykas_models::internal::Setup;
use cykas_search::Strategy;
use cykas_search::internal::Method;

/// The lines that say so, if opting in would help this check. They are no caveat: the verdict
/// means just as much.
pub(crate) fn tip(setup: &Setup, method: Method) -> Option<String> {
    let is_program = setup.protocol.program.is_some();
    let would_use = method.symmetry
        && !method.plain
        && method.strategy != Strategy::Random
        // A program's view cannot be renamed.
        && !(is_program && setup.config.checks(Property::Convergence));
    if !would_use || setup.protocol.is_built_in || setup.renamings() > 1 {
        return None;
    }
    let factor = setup.possible_renamings().map(|all| all.len()).filter(|&count| count > 1)?;
    let fix = if is_program { "declare it `symmetric`" } else { "implement `renamed`" };
    let text = format!(
        "without symmetry, this size has up to {factor} times as many states; if the protocol \
         treats all actors alike, {fix}"
    );
    Some(wrapped(&text, &(paint(QUIET, "tip:") + " "), "     "))
}
