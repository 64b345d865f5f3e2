//! A run as data.

mod choice;
mod finding;
mod flight;
mod frame;
mod heading;
mod lasso;
mod names;
mod recording;
mod run;

pub(crate) use finding::Finding;
pub(crate) use flight::{Fate, Flight};
pub(crate) use frame::{Frame, Snapshot, Turn};
pub(crate) use heading::{
    cast, flags_for_file, flags_for_shell, heading, heading_without_size, particulars,
};
pub(crate) use names::Names;
pub(crate) use run::Run;

use crate::files::Kind;
use anyhow::{Result, ensure};
use cykas_models::internal::{Catalogue, Config, Setup, Step};
use serde::{Deserialize, Serialize};

/// Replaying takes time that grows with the square of this.
const MAX_STEPS: usize = 2000;

/// For steps that come from a file.
pub(crate) fn within_limit(steps: &[Step]) -> Result<()> {
    ensure!(steps.len() <= MAX_STEPS, "the run is past the limit of {MAX_STEPS} steps");
    Ok(())
}

/// A trace file: all that is needed to take the same steps again.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Trace {
    format: u32,
    kind: Option<Kind>,
    config: Config,
    steps: Vec<Step>,
    #[serde(rename = "loop", skip_serializing_if = "Option::is_none")]
    loop_start: Option<usize>,
}

impl Trace {
    pub(crate) fn of(run: &Run) -> Self {
        let (config, loop_start) = (run.config().clone(), run.loop_start);
        Self {
            format: run.format(),
            kind: Some(Kind::Trace),
            config,
            steps: run.steps(),
            loop_start,
        }
    }

    pub(crate) fn replay(self, catalogue: &Catalogue) -> Result<Run> {
        within_limit(&self.steps)?;
        Run::replay(&Setup::new(self.config, catalogue)?, &self.steps, self.loop_start)
    }
}
