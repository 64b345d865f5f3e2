//! The workbench as its users meet it. One binary, so that it is linked once.

mod caveats;
mod compare;
mod damaged;
mod endless;
mod explore;
mod failures;
mod faulty;
mod formats;
mod judge;
mod limits;
mod multicast;
mod names;
mod renderings;
mod report;
mod scenarios;
mod seeds;
mod shards;
mod stories;
mod support;
mod symbolic;
mod tables;
mod traces;
mod typing;
mod ulimits;
mod verdicts;
mod writing;
