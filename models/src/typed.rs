//! Values as people type them, in flags and in files alike.

use crate::name;
use serde::de::{DeserializeOwned, IntoDeserializer};
use serde::{Deserialize, Deserializer};
use std::time::Duration;
use unicode_normalization::UnicodeNormalization;

/// Reads `5ms`, `.5 S`, `500μs`, `1h30m` or `1:30:00`.
pub fn duration(text: &str) -> Result<Duration, String> {
    const FORM: &str = "write a time with its unit, like 5ms, 0.5s or 2m";
    let text: String = text.trim().nfkc().collect();
    if let Some(advice) = comma_advice(&text) {
        return Err(advice);
    }
    let spelt = if text.contains(':') { clock(&text)? } else { text.to_lowercase() };
    let mut padded = String::new();
    for c in spelt.replace('μ', "u").chars() {
        if c == '.' && !padded.ends_with(|last: char| last.is_ascii_digit()) {
            padded.push('0');
        }
        padded.push(c);
    }
    let duration = humantime::parse_duration(&padded).map_err(|_| FORM)?;
    if text.split(|c: char| !c.is_alphabetic()).any(|unit| unit == "M") {
        return Err(format!("M could be minutes or months; write {spelt} for minutes"));
    }
    Ok(duration)
}

/// `H:MM:SS`, or Slurm's `D-HH:MM:SS`, with its units spelt out.
fn clock(text: &str) -> Result<String, String> {
    let (days, time) = text.split_once('-').unwrap_or(("0", text));
    let is_below_60 = |field: &str| field.parse().is_ok_and(|n: f64| (0.0..60.0).contains(&n));
    let is_whole = |field: &str| field.parse::<u64>().is_ok();
    match time.split(':').collect::<Vec<_>>()[..] {
        [h, m, s]
            if [days, h, m].map(is_whole) == [true; 3] && is_below_60(m) && is_below_60(s) =>
        {
            Ok(format!("{days}d {h}h {m}m {s}s"))
        }
        [a, b] if time == text && is_whole(a) && is_whole(b) => {
            Err(format!("that could be minutes or hours; write {a}m{b}s or {a}h{b}m"))
        }
        _ => Err("write hours, minutes and seconds, like 1:30:00".into()),
    }
}

/// The spelling that works, if `text` has a comma in a number.
pub fn comma_advice(text: &str) -> Option<String> {
    let text = text.trim();
    let (before, after) = text.split_once(',')?;
    let digits = after.bytes().take_while(u8::is_ascii_digit).count();
    if digits == 0 || !before.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (pointed, joined) = (text.replace(',', "."), text.replace(',', ""));
    let is_grouped = digits == 3 && !before.trim_start_matches('0').is_empty();
    Some(match (is_grouped, after.contains([',', '.'])) {
        (true, true) => format!("a number takes no comma; write {joined}"),
        (true, false) => format!("a number takes no comma; write {pointed} or {joined}"),
        (false, _) => format!("a number takes no comma; write {pointed}"),
    })
}

/// For `deserialize_with`: a value whose names are in lower case, from any letter case.
pub(crate) fn any_case<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    from: D,
) -> Result<T, D::Error> {
    T::deserialize(name::key(&String::deserialize(from)?).to_lowercase().into_deserializer())
}

/// `any_case`, or `null`.
pub fn any_case_or_null<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    from: D,
) -> Result<Option<T>, D::Error> {
    Option::<String>::deserialize(from)?.map(|name| any_case(name.into_deserializer())).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_time_has_many_spellings() {
        for text in [".5ms", "0.5 MS", "500us", "500\u{b5}s", "500\u{3bc}s", "500\u{a0}US"] {
            assert_eq!(duration(text), Ok(Duration::from_micros(500)), "{text}");
        }
        for text in ["90m", "1H 30MIN", "1h.5h", "1:30:00", "0-01:30:00", "5400S"] {
            assert_eq!(duration(text), Ok(Duration::from_secs(5400)), "{text}");
        }
    }

    #[test]
    fn a_time_that_could_be_two_is_refused_with_its_spelling() {
        for (text, advice) in [
            ("5M", "write 5m for minutes"),
            ("1H30M", "write 1h30m for minutes"),
            ("1:30", "write 1m30s or 1h30m"),
            ("1:90:00", "like 1:30:00"),
            ("-1:00:00", "like 1:30:00"),
            ("0,5s", "write 0.5s"),
            ("1,500ms", "write 1.500ms or 1500ms"),
            ("1,000,000us", "write 1000000us"),
            ("5", "with its unit"),
            (".", "with its unit"),
            ("18446744073709551615:00:00", "with its unit"),
        ] {
            assert!(duration(text).is_err_and(|error| error.contains(advice)), "{text}");
        }
    }
}
