//! Requests to one process, and its replies, told apart from all else that it prints.

use super::child::Child;
use super::quote;
use super::wire::{self, Request};
use memchr::memmem::Finder;
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::time::{Duration, Instant};

/// For one step's prints and its reply together.
const MAX_MIB: usize = 16;
/// No wait counts for more than this, so a checker that was suspended has lost no patience.
const TICK: Duration = Duration::from_millis(100);

pub(super) struct Conversation {
    child: Child,
    inbox: Inbox,
    next_id: u64,
}

/// One reply, as yet unread.
pub(super) struct Heard<'a> {
    /// The one that it must have.
    pub(super) id: u64,
    pub(super) json: &'a [u8],
    pub(super) printed: &'a [u8],
}

/// Why a conversation cannot go on.
pub(super) enum Trouble {
    Silent {
        printed: String,
    },
    Ended {
        how: String,
        printed: String,
    },
    /// What is wrong, and how to fix it.
    Rude(String),
}

impl Conversation {
    pub(super) fn start(words: &[String]) -> io::Result<Self> {
        let tag = format!("cykas-{:012x}", RandomState::new().hash_one(()) >> 16);
        Ok(Self { child: Child::spawn(words)?, inbox: Inbox::new(tag), next_id: 0 })
    }

    pub(super) fn tag(&self) -> &str {
        &self.inbox.tag
    }

    /// Sends all requests ahead, and gives `take` the reply to each, with its place among them.
    pub(super) fn exchange(
        &mut self,
        requests: &[Request],
        patience: Duration,
        mut take: impl FnMut(usize, Heard) -> Result<(), String>,
    ) -> Result<(), Trouble> {
        let text = wire::lines(requests, self.next_id);
        let mut unsent = text.as_bytes();
        for place in 0..requests.len() {
            let mut waited = Duration::ZERO;
            let (printed, json) = loop {
                if let Some(reply) = self.inbox.next_reply().map_err(Trouble::Rude)? {
                    break reply;
                }
                let (inbox, since) = (&mut self.inbox, Instant::now());
                if waited > patience {
                    return Err(Trouble::Silent { printed: quote::prints(inbox.unread()) });
                }
                if let Some(how) = self.child.pump(&mut unsent, inbox.room(), TICK) {
                    return Err(Trouble::Ended { how, printed: quote::prints(inbox.unread()) });
                }
                waited += since.elapsed().min(TICK);
            };
            take(place, Heard { id: self.next_id, json, printed }).map_err(Trouble::Rude)?;
            self.next_id += 1;
        }
        Ok(())
    }
}

/// What a process has written, in whatever pieces it came.
struct Inbox {
    tag: String,
    /// Finds the tag and its space.
    mark: Finder<'static>,
    bytes: Vec<u8>,
    /// Where the next step's output starts.
    start: usize,
    /// How much of that has been searched, and where its mark is.
    searched: usize,
    marked: Option<usize>,
}

type PrintsAndReply<'a> = (&'a [u8], &'a [u8]);

impl Inbox {
    fn new(tag: String) -> Self {
        let mark = Finder::new(&format!("{tag} ")).into_owned();
        Self { tag, mark, bytes: Vec::new(), start: 0, searched: 0, marked: None }
    }

    fn unread(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// Where to add what comes next.
    fn room(&mut self) -> &mut Vec<u8> {
        self.bytes.drain(..std::mem::take(&mut self.start));
        &mut self.bytes
    }

    fn next_reply(&mut self) -> Result<Option<PrintsAndReply<'_>>, String> {
        let (unread, width) = (&self.bytes[self.start..], self.mark.needle().len());
        let from = self.searched.saturating_sub(width);
        self.marked = self.marked.or_else(|| Some(from + self.mark.find(&unread[from..])?));
        if let Some(mark) = self.marked {
            let from = from.max(mark);
            if let Some(end) = memchr::memchr(b'\n', &unread[from..]).map(|end| from + end) {
                (self.start, self.searched, self.marked) = (self.start + end + 1, 0, None);
                return Ok(Some((&unread[..mark], &unread[mark + width..end])));
            }
        }
        self.searched = unread.len();
        match self.marked {
            _ if unread.len() <= MAX_MIB << 20 => Ok(None),
            Some(mark) => Err(format!(
                "the program's reply is past the limit of {MAX_MIB} MiB; make its state and \
                 packets smaller\n  reply  {}",
                quote::line(&unread[mark + width..])
            )),
            None => Err(format!(
                "the program printed over {MAX_MIB} MiB with no reply; look for a loop that \
                 prints without end\n  first  {}",
                quote::line(unread)
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::rngs::SmallRng;
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};

    #[test]
    fn replies_are_the_same_however_the_output_is_cut_into_pieces() {
        let noise: [&[u8]; 7] = [b"", b"\n", b"ta", b"tag", b"tag\n", b"\xff\r", b"{\"id\":1}\n"];
        for seed in 0..300 {
            let mut rng = SmallRng::seed_from_u64(seed);
            let mut step = |id| {
                let printed = noise.choose_multiple(&mut rng, 3).copied().collect::<Vec<_>>();
                (printed.concat(), format!("{{\"id\":{id},\"state\":\"tag \"}}").into_bytes())
            };
            let steps: Vec<_> = (0..5).map(&mut step).collect();
            let output = steps.iter().flat_map(|(a, b)| [a, &b"tag "[..], b, b"\n"].concat());
            let (mut output, mut inbox) = (output.peekable(), Inbox::new("tag".into()));
            let mut found = Vec::new();
            while output.peek().is_some() {
                inbox.room().extend(output.by_ref().take(rng.random_range(1..70)));
                while let Some((printed, json)) = inbox.next_reply().unwrap() {
                    found.push((printed.to_vec(), json.to_vec()));
                }
            }
            assert_eq!(found, steps, "seed {seed}");
        }
    }
}
