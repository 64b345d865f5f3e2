//! Quantities as people type them. Bits against bytes is never guessed.

use cykas_models::internal::{comma_advice, duration};
use std::time::Duration;

const MAX_BYTES: f64 = 1e9;
const MAX_BYTES_PER_SECOND: f64 = 1e15;

/// A link's speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bandwidth {
    /// Never 0.
    pub(super) bits_per_second: u64,
}

impl Bandwidth {
    pub(crate) const fn kilobytes_per_second(count: u64) -> Self {
        Self { bits_per_second: count * 8000 }
    }

    pub(crate) fn in_kilobytes_per_second(self) -> f64 {
        self.bits_per_second as f64 / 8000.0
    }
}

pub(crate) fn bandwidth(text: &str) -> Result<Bandwidth, String> {
    const FORM: &str = "write a rate with its unit, like 50kBps, 1MB/s or 400kbit/s";
    comma_advice(text).map_or(Ok(()), Err)?;
    let (number, unit) = split(text).ok_or(FORM)?;
    if number == 0.0 {
        return Err("nothing would ever arrive; write a rate above zero, like 50kBps".into());
    }
    let (prefix, scale, unit) = prefixed(unit);
    let bits = match &*unit.to_lowercase() {
        _ if ["Bps", "B/s", "B/S"].contains(&unit) => 8.0,
        "byte/s" | "bytes/s" => 8.0,
        "bit/s" | "bits/s" => 1.0,
        "bps" | "b/s" => {
            return Err(format!(
                "that could be bits or bytes; write {number}{prefix}Bps for bytes, \
                 or {number}{prefix}bit/s for bits"
            ));
        }
        _ => return Err(FORM.into()),
    };
    let rate = number * scale * bits;
    if !(1.0..=8.0 * MAX_BYTES_PER_SECOND).contains(&rate) {
        return Err("that is past the limit; write a rate from 1bit/s to 1000TBps".into());
    }
    Ok(Bandwidth { bits_per_second: rate.round() as u64 })
}

pub(crate) fn bytes(text: &str) -> Result<u64, String> {
    const FORM: &str = "write a whole number of bytes, like 100, 100B, 1.5kB or 4KiB";
    comma_advice(text).map_or(Ok(()), Err)?;
    let (number, unit) = split(text).ok_or(FORM)?;
    let (prefix, scale, unit) = prefixed(unit);
    let size = number * scale;
    match &*unit.to_lowercase() {
        _ if unit == "b" => {
            Err(format!("that could be bits or bytes; write {number}{prefix}B for bytes"))
        }
        _ if size > MAX_BYTES => Err("that is past the limit; write a size up to 1GB".into()),
        _ if (size - size.round()).abs() > 1e-6 => Err(FORM.into()),
        "" | "b" | "byte" | "bytes" => Ok(size.round() as u64),
        _ => Err(FORM.into()),
    }
}

pub(crate) fn share(text: &str) -> Result<f64, String> {
    comma_advice(text).map_or(Ok(()), Err)?;
    let share = match split(text) {
        Some((number, "")) => number,
        Some((number, "%")) => number / 100.0,
        _ => return Err("write a share from 0 to 1, like 0.1 or 10%".into()),
    };
    if share > 1.0 {
        Err("a share cannot be above 1; write it like 0.1 or 10%".into())
    } else {
        Ok(share)
    }
}

pub(crate) fn loss(text: &str) -> Result<f64, String> {
    let below_all = Some(share(text)?).filter(|&share| share < 1.0);
    below_all.ok_or("nothing would ever arrive; write a share below 100%, like 1%".into())
}

pub(crate) fn timer(text: &str) -> Result<Duration, String> {
    let length = Some(duration(text)?).filter(|length| !length.is_zero());
    length.ok_or("time would stand still; write a length above zero, like 100ms".into())
}

/// A number that is not negative, and what follows it.
fn split(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let end = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    Some((text[..end].parse().ok()?, text[end..].trim_start()))
}

/// A unit's prefix, what that multiplies by, and the rest.
fn prefixed(unit: &str) -> (&'static str, f64, &str) {
    const KI: f64 = 1024.0;
    let binary = [("Ki", KI), ("Mi", KI * KI), ("Gi", KI * KI * KI)];
    let mut prefixes = binary.into_iter().chain([("k", 1e3), ("M", 1e6), ("G", 1e9), ("T", 1e12)]);
    let found = prefixes.find_map(|(prefix, scale)| {
        let (head, rest) = unit.split_at_checked(prefix.len())?;
        head.eq_ignore_ascii_case(prefix).then_some((prefix, scale, rest))
    });
    found.unwrap_or(("", 1.0, unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_quantity_has_many_spellings() {
        for text in [
            "50kBps",
            " 50 kB/s ",
            "50KBps",
            "0.05MBps",
            "400KBIT/S",
            "50KB/S",
            "400kbit/s",
            "50000 B/s",
        ] {
            assert_eq!(bandwidth(text), Ok(Bandwidth::kilobytes_per_second(50)), "{text}");
        }
        assert_eq!(
            ["100", "100 Bytes", "1.1kB", "4KiB"].map(bytes),
            [100, 100, 1100, 4096].map(Ok::<u64, String>)
        );
        assert_eq!(["10%", "10 %", "0.1", ".1"].map(share), [0.1; 4].map(Ok));
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", ".", "-1", "NaN", "inf", "1e3", "1,5", "5é", "1.2.3", &"9".repeat(400)] {
            assert!(bandwidth(text).is_err() && bytes(text).is_err() && share(text).is_err());
        }
        assert!(bytes("0.5B").is_err() && bandwidth("0.1bit/s").is_err());
    }
}
