//! `--exec`, which adds programs to the catalogue.

use crate::program;
use anyhow::Result;
use cykas_models::internal::Catalogue;

#[derive(clap::Args)]
pub(super) struct ExecFlag {
    /// Take a protocol from this program, in any language; `cykas new` writes one to start from.
    /// The flag may repeat. Nothing is sandboxed
    #[arg(long, value_name = "COMMAND")]
    pub(super) exec: Vec<String>,
}

/// For the subcommands that have no other use for a seed.
#[derive(clap::Args)]
pub(super) struct SeededExecFlags {
    #[command(flatten)]
    pub(super) programs: ExecFlag,
    /// Seed of a program's random numbers
    #[arg(long, value_name = "S", default_value_t = 0, requires = "exec")]
    pub(super) seed: u64,
}

impl ExecFlag {
    /// The catalogue with the programs in it.
    pub(super) fn start(&self, catalogue: &Catalogue, seed: u64) -> Result<Catalogue> {
        let mut all = catalogue.clone();
        for command in &self.exec {
            program::add(&mut all, command, seed)?;
        }
        Ok(all)
    }
}

impl SeededExecFlags {
    pub(super) fn start(&self, catalogue: &Catalogue) -> Result<Catalogue> {
        self.programs.start(catalogue, self.seed)
    }
}

/// The names of the programs, in the order of their flags.
pub(super) fn names(catalogue: &Catalogue) -> impl Iterator<Item = String> {
    let programs = catalogue.entries().iter().filter(|entry| entry.program.is_some());
    programs.map(|entry| entry.name.clone())
}
