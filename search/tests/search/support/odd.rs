//! A protocol that transmits and delivers at once, except for one oddity.

use cykas::{Id, Label, Outbox, Payload, Protocol, Renaming};
use std::cell::{Cell, RefCell};
use std::hash::{Hash, Hasher};

/// Marks a copy of a message that is never delivered, but takes room in its sender's window.
const ECHO: usize = usize::MAX;

thread_local! {
    static ODDITY: RefCell<String> = RefCell::default();
    static CALLS: Cell<usize> = Cell::default();
}

/// A line that starts with `odd:panics` chooses that oddity for this thread. Returns it with `odd`.
pub fn choose(line: &str) -> String {
    let Some(rest) = line.strip_prefix("odd:") else { return line.to_owned() };
    let (oddity, rest) = rest.split_once(' ').unwrap_or((rest, ""));
    ODDITY.set(oddity.to_owned());
    format!("odd {rest}")
}

fn it(oddity: &str) -> bool {
    ODDITY.with_borrow(|chosen| chosen == oddity)
}

fn global_if(oddity: &str) -> usize {
    if it(oddity) { CALLS.replace(CALLS.get() + 1) } else { 0 }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Odd<M> {
    me: Id,
    count: usize,
    kept: Vec<(Id, M)>,
}

impl<M: Hash> Hash for Odd<M> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.me, &self.kept, (!it("hides-state")).then_some(self.count)).hash(hasher);
    }
}

impl<M: Payload> Protocol<M> for Odd<M> {
    type Packet = (Option<M>, usize);

    fn new(me: Id, _: usize) -> Self {
        assert!(!it(""), "the oddity was chosen on another thread");
        let count = global_if("starts-at-random") + usize::from(it("starts-apart") && me == 0);
        Self { me, count, kept: Vec::new() }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        if it("waits") || it("waits-twice") || it("waits-apart") || it("nags") {
            return self.kept.push((to, message));
        }
        out.transmit(to, (Some(message.clone()), global_if("reads-a-global")));
        if it("echoes") {
            (0..2).for_each(|_| out.transmit(to, (Some(message.clone()), ECHO)));
        }
        let noise = [
            ("chatters", vec![1, 2, 2, 3]),
            ("fills", vec![0; 15]),
            ("brims", vec![0; 511]),
            ("floods", vec![0; 512]),
        ];
        for (_, tags) in noise.into_iter().filter(|(oddity, _)| it(oddity)) {
            tags.into_iter().for_each(|tag| out.transmit(to, (None, tag)));
        }
    }

    fn receive(
        &mut self,
        from: Id,
        (message, tag): Self::Packet,
        out: &mut Outbox<Self::Packet, M>,
    ) {
        let Some(message) = message.filter(|_| tag != ECHO) else { return };
        assert!(!it("panics") || from == 0, "a panic on purpose");
        self.count += usize::from(it("hides-state") || it("answers") || it("favours-late"));
        if it("keeps") {
            self.kept.push((from, message.clone()));
        }
        if it("answers") {
            // The reply to one packet depends on the state.
            out.transmit(from, (None, self.count));
        }
        let is_snubbed = it("favours") || (it("favours-late") && self.count == 3);
        if !(is_snubbed && from != 0) {
            out.deliver(if it("blames") { 300 } else { from }, message);
        }
    }

    fn timers(&self) -> Vec<usize> {
        if it("ticks-apart") && self.me == 0 {
            return vec![0];
        }
        let twice = it("waits-twice") || (it("waits-apart") && self.me == 0);
        let waiting = self.kept.iter().filter(|_| !it("keeps"));
        waiting.flat_map(|&(to, _)| [to].into_iter().chain(twice.then_some(to + 8))).collect()
    }

    fn timeout(&mut self, timer: usize, out: &mut Outbox<Self::Packet, M>) {
        if it("nags") {
            return out.transmit(timer, (None, 0));
        }
        let place = self.kept.iter().position(|&(to, _)| to == timer % 8).unwrap();
        let (to, message) = self.kept.remove(place);
        out.transmit(to, (Some(message), 0));
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        match packet {
            (None, _) => Label::new("noise"),
            (Some(_), ECHO) => Label::new("echo").unsettling(),
            (Some(message), _) if it("labels-twice") => {
                Label::new("data").carrying(message).carrying(message)
            }
            (Some(message), _) => Label::new("data").carrying(message),
        }
    }

    fn renamed(&self, g: &Renaming) -> Option<Self> {
        let kept = self.kept.iter().map(|(actor, m)| (g.actor(*actor), m.clone())).collect();
        Some(Self { me: g.actor(self.me), count: self.count, kept })
    }
}
