//! A message as a program sees it.
//!
//! The text depends on nothing but the token, so a trace replays and a renamed run has renamed
//! messages. The symbolic search's note comes last, where it decides no comparison.

use cykas_models::internal::Token;

const PREFIX: &str = "mq7z";
pub(super) const BYTES: usize = PREFIX.len() + 15;
/// Multiplying by one undoes multiplying by the other. A sender's second message sorts before its
/// first, and its third after both.
const SCRAMBLE: u32 = 0x9e37_79b9;
const UNSCRAMBLE: u32 = 0x144c_bc89;

pub(super) fn text(token: Token) -> String {
    let number = (token.number() as u32).wrapping_add(1).wrapping_mul(SCRAMBLE);
    format!("{PREFIX}{number:08x}{:03x}{:04x}", token.sender(), token.note())
}

pub(super) fn parse(text: &str) -> Option<Token> {
    let is_hex = |digits: &&str| digits.bytes().all(|c| matches!(c, b'0'..=b'9' | b'a'..=b'f'));
    let digits = text.strip_prefix(PREFIX).filter(|_| text.len() == BYTES).filter(is_hex)?;
    let bits = u64::from_str_radix(digits, 16).ok()?;
    let number = ((bits >> 28) as u32).wrapping_mul(UNSCRAMBLE).wrapping_sub(1);
    Some(Token::new((bits >> 16 & 0xfff) as usize, number as usize).with_note(bits as u16))
}

/// Each token in a text, with its place.
pub(super) fn find(text: &str) -> impl Iterator<Item = (usize, Token)> {
    text.match_indices(PREFIX).filter_map(|(at, _)| Some((at, parse(text.get(at..at + BYTES)?)?)))
}

/// The text, with a name in place of each token.
pub(crate) fn named(text: &str, name: &dyn Fn(Token) -> String) -> String {
    let (mut named, mut done) = (String::new(), 0);
    for (at, token) in find(text) {
        named.extend([&text[done..at], &name(token)]);
        done = at + BYTES;
    }
    named + &text[done..]
}

/// For errors, which have no run from which to take names.
pub(super) fn spelt_out(text: &str) -> String {
    named(text, &|token| format!("<message {} of actor {}>", token.number(), token.sender()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_have_one_length_and_no_telling_order() {
        for token in [Token::new(0, 0), Token::new(999, 9999), Token::new(7, 14).with_note(1022)] {
            assert_eq!((text(token).len(), parse(&text(token))), (BYTES, Some(token)));
        }
        let [first, second, third] = [0, 1, 2].map(|number| text(Token::new(1, number)));
        assert!(second < first && first < third);
        assert_eq!(spelt_out(&format!("mq7zé{second}0")), "mq7zé<message 1 of actor 1>0");
    }
}
