//! Reads the values of flags. What could mean two things is refused, with the likely spelling.

use bytesize::{ByteSize, MIB};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use cykas_checkers::Property;
use cykas_checkers::internal::Properties;
use cykas_models::internal::{Msgs, comma_advice, duration};
use cykas_search::internal::memory_share;
use std::num::NonZero;
use std::time::Duration;

pub(super) fn one_of<T: Copy + Send + Sync + 'static>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T> {
    let (names, all) =
        (PossibleValuesParser::new(all.iter().map(|&value| name(value))), all.to_vec());
    let named = move |text: String| {
        all.iter().copied().find(|&value| name(value).eq_ignore_ascii_case(&text)).ok_or("unknown")
    };
    names.try_map(named)
}

pub(super) fn property() -> impl TypedValueParser<Value = Property> {
    one_of(&Vec::from_iter(Properties::EVERY.iter()), Property::name)
}

/// One number for all, or one for each actor with commas or spaces between.
pub(super) fn budgets(text: &str) -> Result<Msgs, String> {
    let list = text.trim().trim_start_matches('[').trim_end_matches(']');
    // An empty place between commas is a budget left out, not one actor fewer.
    let words = list
        .split(',')
        .flat_map(|part| part.split_whitespace().chain(part.trim().is_empty().then_some("")));
    match words.map(str::parse).collect::<Result<Vec<usize>, _>>() {
        Ok(budgets) if budgets.len() == 1 => Ok(Msgs::Each(budgets[0])),
        Ok(budgets) => Ok(Msgs::ByActor(budgets)),
        Err(_) => Err(size_advice(text).unwrap_or_else(|| {
            "write a number from 0 to 15, or one for each actor, like 3,2,1".to_owned()
        })),
    }
}

/// The flags for a size as tables show it, like `3x2`.
pub(super) fn size_advice(text: &str) -> Option<String> {
    let (actors, msgs) = text.split_once(['x', 'X', '×', '*'])?;
    let (actors, msgs): (u32, u32) = (actors.trim().parse().ok()?, msgs.trim().parse().ok()?);
    Some(format!("for that size, write --actors {actors} --msgs {msgs}"))
}

pub(super) fn threads(text: &str) -> Result<NonZero<usize>, &'static str> {
    let threads = text.parse::<NonZero<usize>>().ok().filter(|threads| threads.get() <= 1024);
    threads.ok_or("write a number from 1 to 1024")
}

/// A bare number is seconds, as for `timeout` and `sleep`.
pub(super) fn timeout(text: &str) -> Result<Duration, String> {
    let is_bare = text.trim().bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    duration(&format!("{text}{}", if is_bare { "s" } else { "" }))
}

pub(super) fn memory(text: &str) -> Result<u64, String> {
    let text = text.trim();
    comma_advice(text).map_or(Ok(()), Err)?;
    if let Some(percent) = text.strip_suffix('%') {
        let percent = percent.trim().parse().ok().filter(|&n: &f64| n > 0.0 && n <= 100.0);
        let percent = percent.ok_or("write a share above 0 and up to 100%, like 50%")?;
        return Ok(memory_share(percent));
    }
    let likely = match text.parse() {
        Ok(0) => return Err("nothing fits in that; leave the flag out, or write 100%".into()),
        Ok(1..=64) => "GiB",
        Ok(65..100_000) => "MiB",
        Ok(100_000..MIB) => "KiB",
        _ => {
            let size = text.parse::<ByteSize>().map(|size| size.0);
            return size.map_err(|_| "write a size with its unit, like 500MB, 2GiB or 50%".into());
        }
    };
    Err(format!("that would be only {text} bytes; write the unit, like {text}{likely}"))
}

/// A port alone is one on this machine's loopback.
pub(super) fn address(text: &str) -> Result<String, &'static str> {
    let text = text.trim().trim_start_matches("http://").trim_end_matches('/');
    let (host, port) = text.rsplit_once(':').unwrap_or(("", text));
    let port: u16 =
        port.parse().map_err(|_| "write a port up to 65535, like 3000 or localhost:3000")?;
    Ok(format!("{}:{port}", if host.is_empty() { "127.0.0.1" } else { host }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_number_has_the_usual_unit() {
        assert_eq!(
            ["30", " 30.0 ", "30S"].map(timeout),
            [(); 3].map(|()| Ok(Duration::from_secs(30)))
        );
        assert_eq!(["1048576", "1mib", "4096B"].map(memory), [Ok(MIB), Ok(MIB), Ok(4096)]);
        assert_eq!(["3000", ":3000"].map(address), [(); 2].map(|()| Ok("127.0.0.1:3000".into())));
        assert_eq!(address("[::1]:0").as_deref(), Ok("[::1]:0"));
    }
}
