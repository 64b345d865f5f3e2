//! What it costs a user's protocol not to opt in to symmetry.

use crate::style::{QUIET, paint, wrapped};
use cykas_checkers::Property;
use cykas_models::internal::Setup;
use cykas_search::Strategy;
use cykas_search::internal::Method;

/// It is no caveat: the verdict means just as much.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tip {
    /// The most by which symmetry would divide the number of states.
    pub(crate) factor: usize,
    is_program: bool,
}

impl Tip {
    /// `None` unless opting in would help this check.
    pub(crate) fn of(setup: &Setup, method: Method) -> Option<Self> {
        let is_program = setup.protocol.program.is_some();
        let would_use = method.uses_symmetry()
        && method.strategy != Strategy::Random
        // A program's view cannot be renamed.
        && !(is_program && setup.config.checks(Property::Convergence));
        if !would_use || setup.protocol.is_built_in || setup.renamings() > 1 {
            return None;
        }
        let factor = setup.possible_renamings().map(|all| all.len()).filter(|&count| count > 1)?;
        Some(Self { factor, is_program })
    }

    /// `size` names the size that was checked.
    pub(crate) fn lines(self, size: &str) -> String {
        let fix = if self.is_program { "declare it `symmetric`" } else { "implement `renamed`" };
        let text = format!(
            "without symmetry, {size} has up to {} times as many states; if the protocol treats \
             all actors alike, {fix}",
            self.factor
        );
        wrapped(&text, &(paint(QUIET, "tip:") + " "), "     ")
    }
}
