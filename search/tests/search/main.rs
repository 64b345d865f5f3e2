//! The engines, without the rest of the workbench in between. One binary, so that it is built once.

// The zoo is written against the `cykas` crate, which only re-exports what it uses.
extern crate cykas_models as cykas;

mod catalogue;
mod reduced;
mod reductions;
mod searches;
mod support;
mod symbolic;
mod systems;
mod walk;
