//! What a shard's report covers, and whether a stored one can be believed.

use super::{Caveat, Record, Verdict, judge};
use crate::program;
use anyhow::{Context, Result, ensure};
use cykas_models::internal::Entry;
use cykas_search::Strategy;
use cykas_search::internal::{Cutoff, Shard};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Coverage {
    #[serde(flatten)]
    pub(crate) shard: Shard,
    /// Into how many parts the whole check falls.
    pub(crate) parts: usize,
    /// The release that split and searched it. Another may split differently.
    pub(crate) version: String,
    /// Guards a stored "holds" against damage, not against forgery.
    checksum: String,
}

impl Coverage {
    /// A check with fewer parts than shards leaves the last shards nothing to search.
    pub(super) fn is_empty(&self) -> bool {
        self.shard.index > self.parts
    }
}

impl Record {
    pub(crate) fn cover(&mut self, shard: Shard, parts: usize, version: String) {
        let coverage = Coverage { shard, parts, version, checksum: String::new() };
        if self.verdict != Verdict::Violated {
            self.caveats.insert(0, Caveat::of_shard(&coverage));
        }
        self.shard = Some(Coverage { checksum: self.checksum(&coverage), ..coverage });
    }

    /// The report's coverage, if the report is consistent.
    pub(super) fn coverage(&self) -> Result<&Coverage> {
        let coverage =
            self.shard.as_ref().context("not a shard's report; check with --shard I/N")?;
        let Shard { index, of } = coverage.shard;
        ensure!(coverage.shard.is_valid(), "there is no shard {index} of {of}");
        let is_consistent = match self.verdict {
            Verdict::Holds => {
                coverage.checksum == self.checksum(coverage)
                    && self.cutoff.is_none()
                    && self.counterexample.is_none()
                    && self.search.method.strategy != Strategy::Random
                    && self.properties == judge(&self.config, self.config.checked(), None).1
            }
            Verdict::Violated => self.counterexample.is_some(),
            // Such a report vouches for the properties that no cycle can break.
            Verdict::Inconclusive if self.cutoff == Some(Cutoff::Undrained) => {
                self.counterexample.is_none()
                    && coverage.checksum == self.checksum(coverage)
                    && self.exhausted().eventual().is_empty()
            }
            Verdict::Inconclusive => self.counterexample.is_none(),
        };
        ensure!(
            is_consistent,
            "the report is damaged: its contents do not support \"{}\"; run shard {index} again",
            self.verdict.name()
        );
        Ok(coverage)
    }

    fn checksum(&self, Coverage { shard, parts, version, .. }: &Coverage) -> String {
        let (check, method) = ((&self.protocol, &self.config), self.search.method);
        let claim =
            serde_json::json!([check, method, shard, parts, version, self.verdict, self.counts]);
        let undrained = if self.cutoff == Some(Cutoff::Undrained) { "undrained" } else { "" };
        digest(format!("{claim}{undrained}").as_bytes())
    }
}

/// What identifies the code of a protocol. A user's can change under one release of ours.
pub(crate) fn version_of(protocol: &Entry) -> Result<String> {
    let release = env!("CARGO_PKG_VERSION");
    if protocol.is_built_in {
        return Ok(release.to_owned());
    }
    if let Some(launch) = &protocol.program {
        return Ok(format!("{release}+{}", digest(&program::identity(&launch.command)?)));
    }
    let binary = std::env::current_exe().and_then(std::fs::read);
    Ok(format!("{release}+{}", digest(&binary.context("cannot read this binary to identify it")?)))
}

/// FNV-1a, which unlike the standard hasher is the same in every build.
fn digest(bytes: &[u8]) -> String {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", bytes.iter().fold(0xcbf2_9ce4_8422_2325, step))
}
