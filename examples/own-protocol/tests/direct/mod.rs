//! The first example of docs/own-protocol.md.

use cykas::{Id, Label, Outbox, Payload, Protocol};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Direct;

impl<M: Payload> Protocol<M> for Direct {
    type Packet = M;

    fn new(_me: Id, _actors: usize) -> Self {
        Direct
    }
    fn send(&mut self, to: Id, message: M, out: &mut Outbox<M, M>) {
        out.transmit(to, message);
    }
    fn receive(&mut self, from: Id, packet: M, out: &mut Outbox<M, M>) {
        out.deliver(from, packet);
    }
    // Names the packet's kind, and every message that it carries.
    fn label(packet: &M) -> Label<'_, M> {
        Label::new("data").carrying(packet)
    }
}

// The whole command line, with one more protocol.
fn main() -> std::process::ExitCode {
    cykas::Workbench::new().protocol::<Direct>("direct", "keeps no order").run()
}

#[should_panic(expected = "✗ causality")]
#[test]
fn is_causal() {
    cykas::Check::new::<Direct>("direct").msgs(2).assert_holds();
}
