//! The payload with which the tools run a Rust protocol: a token that shows less than it knows.
//!
//! The checker can look inside a protocol's state only through the state's own `Hash` and `Debug`.
//! So it sets a *lens* for its thread first, under which the payloads in there reveal their tokens.

use super::token::Token;
use crate::{Id, Renaming};
use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

/// The payload under test. It compares by its sender's sequence number, so two senders may well say
/// the same. Write `MyProtocol<_>` and the compiler fills this type in.
#[derive(Clone, Copy)]
pub struct Seq(pub(crate) Token);

/// Who the senders of the payloads in a value really are. A protocol's `renamed` copies payloads
/// as they are, so the renaming is kept beside the value, and applied to each token on its way out.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Senders([u8; 8]);

impl Senders {
    pub(super) const AS_WRITTEN: Self = Self([0, 1, 2, 3, 4, 5, 6, 7]);

    pub(super) fn renamed(self, renaming: &Renaming) -> Self {
        let new = |old: u8| renaming.as_slice().get(usize::from(old)).map_or(old, |&new| new as u8);
        Self(self.0.map(new))
    }

    #[inline]
    pub(super) fn token(self, seq: Seq) -> Token {
        self.0.get(seq.0.sender()).map_or(seq.0, |&sender| seq.0.sent_by(sender.into()))
    }

    pub(super) fn seq(self, token: Token) -> Seq {
        let written = self.0.iter().position(|&sender| Id::from(sender) == token.sender());
        Seq(written.map_or(token, |sender| token.sent_by(sender)))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Lens {
    /// For a protocol's handlers: a payload shows its number, or nothing if it is veiled.
    Blind,
    /// `Debug` writes a mark, which [`with_names`] replaces. All else is as for a handler.
    Marking(Senders),
    /// Besides, `Hash` writes the whole token, and comparisons see through the veil.
    Revealing(Senders),
}

thread_local! {
    static LENS: Cell<Lens> = const { Cell::new(Lens::Blind) };
    static WAS_LOOKED_AT: Cell<bool> = const { Cell::new(false) };
    static NUMBERS_REVEALED: Cell<u64> = const { Cell::new(0) };
}

impl Lens {
    pub(super) fn over<T>(self, code: impl FnOnce() -> T) -> T {
        struct Restore(Lens);

        impl Drop for Restore {
            fn drop(&mut self) {
                LENS.set(self.0);
            }
        }

        let _even_on_a_panic = Restore(LENS.replace(self));
        code()
    }
}

/// Runs `code`, and says whether a handler compared, hashed or printed a veiled payload in it.
pub fn noticing_looks<T>(code: impl FnOnce() -> T) -> (T, bool) {
    WAS_LOOKED_AT.set(false);
    (code(), WAS_LOOKED_AT.get())
}

/// Runs `code`, and returns the numbers of the payloads that it revealed too, as bits.
pub(super) fn noting_numbers<T>(code: impl FnOnce() -> T) -> (T, u64) {
    NUMBERS_REVEALED.set(0);
    (code(), NUMBERS_REVEALED.get())
}

/// Characters for private use, which enclose a mark.
const OPEN: char = '\u{f8fe}';
const CLOSE: char = '\u{f8ff}';

/// Puts each message's name in the place of its mark.
pub(super) fn with_names(text: &str, name: &dyn Fn(Token) -> String) -> String {
    let named = |piece: &str| {
        let (mark, rest) = piece.split_once(CLOSE)?;
        let mut numbers = mark.split('.').map(|number| number.parse().ok());
        Some(name(Token::new(numbers.next()??, numbers.next()??)) + rest)
    };
    text.split(OPEN).map(|piece| named(piece).unwrap_or_else(|| piece.to_owned())).collect()
}

impl Seq {
    /// The number that comparisons go by.
    #[inline]
    fn shown(self) -> usize {
        if !self.0.is_veiled() {
            return self.0.number();
        }
        match LENS.get() {
            Lens::Revealing(_) => return self.0.number(),
            Lens::Marking(_) => {}
            Lens::Blind => WAS_LOOKED_AT.set(true),
        }
        0
    }

    fn revealed(self, senders: Senders) -> Token {
        let bit = 1u64.checked_shl(self.0.number() as u32).unwrap_or(0);
        NUMBERS_REVEALED.set(NUMBERS_REVEALED.get() | bit);
        senders.token(self)
    }
}

impl PartialEq for Seq {
    fn eq(&self, other: &Self) -> bool {
        self.shown() == other.shown()
    }
}

impl Eq for Seq {}

/// Real messages come in no order, so these sort neither with nor against the order of sending:
/// 3, 1, 0, 2, 4.
impl Ord for Seq {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |seq: usize| if seq.is_multiple_of(2) { seq as i64 } else { -(seq as i64) };
        key(self.shown()).cmp(&key(other.shown()))
    }
}

impl PartialOrd for Seq {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Seq {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match LENS.get() {
            Lens::Revealing(senders) => self.revealed(senders).hash(hasher),
            Lens::Blind | Lens::Marking(_) => self.shown().hash(hasher),
        }
    }
}

impl fmt::Debug for Seq {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Lens::Marking(senders) | Lens::Revealing(senders)) = LENS.get() else {
            return write!(f, "Seq({})", self.shown());
        };
        let token = self.revealed(senders);
        write!(f, "{OPEN}{}.{}.{}{CLOSE}", token.sender(), token.number(), token.note())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_handler_sees_neither_a_sender_nor_a_note_nor_a_veiled_number() {
        let (first, second) = (Seq(Token::new(0, 0).veiled()), Seq(Token::new(0, 1).veiled()));
        let alike = || first == second && first.cmp(&second).is_eq();
        assert_eq!(noticing_looks(alike), (true, true));
        assert_eq!(noticing_looks(|| vec![first; 2].len()), (2, false));
        let revealed = || Lens::Revealing(Senders::AS_WRITTEN).over(alike);
        assert_eq!(noticing_looks(revealed), (false, false));
        let noted = Seq(Token::new(2, 1).with_note(5));
        assert!(noted == Seq(Token::new(0, 1)) && noted != Seq(Token::new(2, 0)));
        assert_eq!(format!("{noted:?} {second:?}"), "Seq(1) Seq(0)");
    }

    #[test]
    fn a_mark_names_the_sender_after_renaming() {
        let senders = Senders::AS_WRITTEN.renamed(&Renaming::moving([0, 1], [1, 2], 3));
        let held = (Seq(Token::new(0, 4)), senders.seq(Token::new(0, 5)));
        let text = Lens::Marking(senders).over(|| format!("{held:?}"));
        let name = |token: Token| format!("{}#{}", token.sender(), token.number());
        assert_eq!(with_names(&text, &name), "(1#4, 0#5)");
    }
}
