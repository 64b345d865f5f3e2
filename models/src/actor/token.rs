//! What the checker knows of a message that a protocol holds.

use crate::{Id, Renaming};
use cykas_checkers::MessageId;

/// Stands for one send. A protocol can pass it on, but neither read it nor make one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Token {
    number: u32,
    sender: u16,
    /// The top bit is the veil.
    note: u16,
}

const VEIL: u16 = 1 << 15;

impl Token {
    /// `number` counts the sender's sends, except in an endless run, which reuses numbers.
    pub fn new(sender: Id, number: usize) -> Self {
        Self { number: number as u32, sender: sender as u16, note: 0 }
    }

    #[inline]
    pub fn sender(self) -> Id {
        self.sender.into()
    }

    #[inline]
    pub fn number(self) -> usize {
        self.number as usize
    }

    /// The message, in a run that is not endless.
    #[inline]
    pub fn counted(self) -> MessageId {
        MessageId::new(self.sender(), self.number())
    }

    /// To a protocol, this equals every other veiled message.
    pub fn veiled(self) -> Self {
        Self { note: self.note | VEIL, ..self }
    }

    #[inline]
    pub(super) fn is_veiled(self) -> bool {
        self.note & VEIL != 0
    }

    /// Adds up to 15 bits of a search's own.
    pub fn with_note(self, note: u16) -> Self {
        Self { note: self.note | note, ..self }
    }

    pub fn note(self) -> u16 {
        self.note & !VEIL
    }

    pub fn renamed(self, renaming: &Renaming) -> Self {
        self.sent_by(renaming.actor(self.sender()))
    }

    pub(super) fn sent_by(self, sender: Id) -> Self {
        Self { sender: sender as u16, ..self }
    }
}

/// For errors, which have no run from which to take a name.
impl std::fmt::Display for Token {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Seq({} of actor {})", self.number, self.sender)
    }
}
