//! The checker against protocols that are not its own. One binary, so that it is linked once.

mod batches;
mod cycles;
mod guarantees;
mod lookalikes;
mod multicast;
mod reduced;
mod runaways;
mod shipped;
mod support;
mod symbolic;
mod tales;
