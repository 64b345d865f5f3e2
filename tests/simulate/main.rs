//! `cykas simulate` and `cykas experiment`, as a user runs them.
//!
//! By default a message of 120 bytes takes 2.4 ms to transmit, an ACK or a YCT of 20 bytes takes
//! 0.4 ms, and either then travels for 5 ms.

mod baseline;
mod field;
mod logs;
mod loss;
mod multicast;
mod refusals;
mod support;
mod unicast;
