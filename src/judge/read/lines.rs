//! Bytes to clean lines of text, a piece at a time, whatever wrote them.

use crate::files::utf16_units;
use crate::judge::limits::{LINE_MIB, TOTAL_GB};
use crate::style::unpainted;
use anyhow::{Context, Result, bail, ensure};
use std::borrow::Cow;
use std::io::Read;

/// Even, so that no piece splits a unit of UTF-16.
const PIECE: u64 = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) number: u32,
    pub(super) text: &'a str,
    /// Only a file's last line can lack a line end.
    pub(super) is_ended: bool,
}

pub(super) fn check_size(bytes: u64) -> Result<()> {
    ensure!(
        bytes <= TOTAL_GB * 1_000_000_000,
        "the logs are past the limit of {TOTAL_GB} GB in all; keep only the lines of sends and \
         deliveries, or judge a shorter run"
    );
    Ok(())
}

/// Gives `take` each line that is not blank, and adds the bytes read to `total`.
pub(super) fn each(
    mut input: impl Read,
    total: &mut u64,
    mut take: impl FnMut(Line) -> Result<()>,
) -> Result<()> {
    let (mut piece, mut pending, mut decoder) = (Vec::new(), Vec::new(), None);
    let (mut number, mut follows_cr) = (1, false);
    let mut give = |number, bytes: &[u8], is_ended| {
        check_length(number, bytes)?;
        let text = cleaned(bytes);
        if text.trim().is_empty() { Ok(()) } else { take(Line { number, text: &text, is_ended }) }
    };
    loop {
        piece.clear();
        if input.by_ref().take(PIECE).read_to_end(&mut piece).context("cannot read it")? == 0 {
            return give(number, &pending, false);
        }
        *total += piece.len() as u64;
        check_size(*total)?;
        let decoder = match &mut decoder {
            Some(decoder) => decoder,
            None => decoder.insert(Decoder::of(&piece)?),
        };
        let old = pending.len();
        decoder.append(&piece, &mut pending);
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', &pending[old..]).map(|end| old + end) {
            let is_half_of_crlf = follows_cr && end == start && pending[end] == b'\n';
            if !is_half_of_crlf {
                give(number, &pending[start..end], true)?;
                number += 1;
            }
            (start, follows_cr) = (end + 1, pending[end] == b'\r');
        }
        pending.drain(..start);
        check_length(number, &pending)?;
    }
}

fn check_length(number: u32, line: &[u8]) -> Result<()> {
    ensure!(
        line.len() <= LINE_MIB << 20,
        "line {number} is past the limit of {LINE_MIB} MiB; a log is text, with one event a line"
    );
    Ok(())
}

enum Decoder {
    Bytes,
    /// With the first half of a surrogate pair, if the last piece ended in one.
    Utf16(fn([u8; 2]) -> u16, Option<u16>),
}

impl Decoder {
    fn of(start: &[u8]) -> Result<Self> {
        match start {
            [0x1f, 0x8b, ..]
            | [0x28, 0xb5, 0x2f, 0xfd, ..]
            | [0xfd, b'7', b'z', b'X', b'Z', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..]
            | [0x04, 0x22, 0x4d, 0x18, ..]
            | [b'7', b'z', 0xbc, 0xaf, ..]
            | [b'P', b'K', 3, 4, ..] => bail!("it is compressed; unpack it first"),
            _ if matches!(start.get(257..263), Some(b"ustar\0" | b"ustar ")) => {
                bail!("it is a tar archive; unpack it first")
            }
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                bail!("it is UTF-32; save it as UTF-8")
            }
            _ => Ok(utf16_units(start).map_or(Self::Bytes, |unit| Self::Utf16(unit, None))),
        }
    }

    fn append(&mut self, piece: &[u8], utf8: &mut Vec<u8>) {
        let Self::Utf16(unit, half) = self else { return utf8.extend_from_slice(piece) };
        let pairs = piece.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
        let mut units: Vec<u16> = half.take().into_iter().chain(pairs).collect();
        *half = units.pop_if(|last| (0xd800..0xdc00).contains(last));
        utf8.extend_from_slice(String::from_utf16_lossy(&units).as_bytes());
    }
}

/// Without colour codes, byte-order marks, and the NULs that a crash or a rotation leaves.
fn cleaned(bytes: &[u8]) -> Cow<'_, str> {
    // No early exit, so that this is vectorised.
    let is_plain = bytes.iter().fold(true, |all, byte| all & (b' '..=b'~').contains(byte));
    if let Some(text) = is_plain.then(|| str::from_utf8(bytes).ok()).flatten() {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.extend(chunk.valid().chars().filter(|c| !matches!(c, '\0' | '\u{feff}')));
        // As Latin-1, since one replacement character for all would make different ids equal.
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    if text.contains('\x1b') { unpainted(&text).into() } else { text.into() }
}
