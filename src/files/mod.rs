//! The one place where users' files are read and written.

mod csv;
mod output;
mod pasted;

pub(crate) use csv::{csv_text, to_csv};
pub(crate) use output::{make_folder, pour, probe, require_extension, write};

use anyhow::{Context, Result, anyhow, bail, ensure};
use cykas_models::internal::{NEWEST_FORMAT, Scenario};
use pasted::pasted;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The version of a file that uses nothing which a later format added.
pub(crate) const FORMAT: u32 = 1;
const MAX_MIB: u64 = 16;

/// What a JSON file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Trace,
    Report,
    Table,
    Judgement,
    Proof,
}

impl Kind {
    fn description(self) -> &'static str {
        match self {
            Self::Trace => "a trace (from `check --trace FILE`)",
            Self::Report => "a report (from `check --format json`)",
            Self::Table => {
                r#"a table (from `table --format json`, or like {"format": 1, "rows": [{"msgs": 2}]})"#
            }
            Self::Judgement => "a judgement of logs (from `judge --format json`)",
            Self::Proof => "the result of a walk (from `prove --format json`)",
        }
    }
}

/// `-` is standard input or output. A file of that name is `./-`.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What errors call a file that is read.
pub(crate) fn input_name(path: &Path) -> String {
    name_of(path, "standard input")
}

fn name_of(path: &Path, dash: &str) -> String {
    if is_dash(path) { dash.to_owned() } else { path.display().to_string() }
}

pub(crate) fn read_scenario(path: &Path) -> Result<Scenario> {
    let parse = || parse_scenario(&read_text(path)?);
    parse().with_context(|| input_name(path))
}

pub(crate) fn parse_scenario(text: &str) -> Result<Scenario> {
    Scenario::from_toml(text).map_err(|mut error| {
        let line = text.lines().nth(error.line - 1).filter(|_| error.is_syntax);
        if let Some(advice) = line.and_then(pasted) {
            error.cause = format!("{advice} ({})", error.cause);
        }
        error.into()
    })
}

pub(crate) fn read_json<T: DeserializeOwned>(path: &Path, kind: Kind) -> Result<T> {
    let parse = || parse_json(&read_text(path)?, kind);
    parse().with_context(|| input_name(path))
}

pub(crate) fn parse_json<T: DeserializeOwned>(text: &str, kind: Kind) -> Result<T> {
    let wanted = kind.description();
    let header: Value = serde_json::from_str(text).map_err(|error| {
        // The file may be one long line, so look only at where it goes wrong.
        let line = text.lines().nth(error.line().saturating_sub(1));
        let rest = line.and_then(|line| line.get(error.column().saturating_sub(1)..));
        let advice = rest.and_then(|rest| pasted(&rest.chars().take(3).collect::<String>()));
        anyhow!("not valid JSON ({error}); {}", advice.unwrap_or(format!("expected {wanted}")))
    })?;
    match header["format"].as_u64().map(|format| u32::try_from(format).unwrap_or(u32::MAX)) {
        Some(1..=NEWEST_FORMAT) => {}
        Some(format @ 1..) => {
            bail!(
                "format {format} is newer than the {NEWEST_FORMAT} that this cykas reads; upgrade cykas"
            )
        }
        _ => bail!(
            "\"format\" at the top must be a number from {FORMAT} to {NEWEST_FORMAT}; expected {wanted}"
        ),
    }
    if let Ok(found) = Kind::deserialize(&header["kind"]) {
        ensure!(found == kind, "this is {}; expected {wanted}", found.description());
    }
    Ok(serde_json::from_str(text)?)
}

pub(crate) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("our maps have string keys") + "\n"
}

fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let file: Box<dyn Read> = if is_dash(path) {
        Box::new(std::io::stdin())
    } else {
        Box::new(File::open(path).context("cannot open it")?)
    };
    file.take((MAX_MIB << 20) + 1).read_to_end(&mut bytes).context("cannot read it")?;
    ensure!(bytes.len() as u64 <= MAX_MIB << 20, "the file is past the limit of {MAX_MIB} MiB");
    let text = decode(&bytes)?;
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    ensure!(!text.trim().is_empty(), "the file is empty");
    Ok(text)
}

/// How to read two bytes, if a byte-order mark or a first character in ASCII shows UTF-16.
pub(crate) fn utf16_units(start: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match start {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// UTF-8 or UTF-16.
fn decode(bytes: &[u8]) -> Result<String> {
    let Some(unit) = utf16_units(bytes) else {
        return str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
            let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
            anyhow!("line {line}: the text is neither UTF-8 nor UTF-16; save it as UTF-8")
        });
    };
    let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
    let text = String::from_utf16(&units).ok().filter(|_| bytes.len().is_multiple_of(2));
    text.filter(|text| !text.contains('\0')).context("damaged UTF-16, or UTF-32; save it as UTF-8")
}
