//! A program in any language, as a source of machines.
//!
//! From the bottom up: a `child` is a process that cannot outlive us, and a `conversation` speaks the
//! `wire` with one. The `pool` has them replay a `history`. The `memo` remembers each `outcome`, so that
//! a search asks for a step only once, and `vouch` tests that memory before anything is said to hold.

#[cfg_attr(not(unix), path = "no_child.rs")]
mod child;
mod conversation;
mod history;
mod json;
mod machine;
mod memo;
mod mismatch;
mod outcome;
mod pool;
mod quote;
mod token;
mod twins;
mod vouch;
mod walks;
mod wire;

pub(crate) use token::named;

use crate::style::shell_word;
use anyhow::{Context, Result, anyhow};
use cykas_checkers::internal::Properties;
use cykas_models::internal::{Catalogue, Entry, Launch, name};
use machine::Program;
use pool::Pool;
use std::path::Path;
use std::sync::Arc;
use wire::Reach;

/// Starts a program, and adds it to the catalogue. Returns the name that it has there.
pub(crate) fn add(catalogue: &mut Catalogue, command: &str, seed: u64) -> Result<String> {
    let started = start(command, seed);
    let mut entry = started.with_context(|| format!("--exec {}", shell_word(command)))?;
    let given = entry.name.clone();
    for suffix in 2.. {
        if catalogue.get(&entry.name).is_err() {
            break;
        }
        entry.name = format!("{given}-{suffix}");
    }
    let name = entry.name.clone();
    catalogue.add(entry);
    Ok(name)
}

fn start(command: &str, seed: u64) -> Result<Entry> {
    let words = words(command)?;
    let (pool, declared) = Pool::start(words.clone())?;
    let name = match &declared.name {
        Some(name) => name::tidy(name).map_err(|fix| anyhow!("the program's `name`: {fix}"))?,
        None => name::tidy(&default_name(&words)).unwrap_or_else(|_| "program".into()),
    };
    let source = Arc::new(Program::new(pool, &declared, seed));
    let mut entry = Entry::of(&name, &format!("a program: {}", shell_word(command)), source);
    entry.program = Some(Launch { command: command.to_owned(), seed });
    entry.includes_sender = declared.sends == Reach::Everyone;
    entry.only_broadcasts = matches!(declared.sends, Reach::Broadcast | Reach::Everyone);
    entry.promises = declared.promises.as_deref().map_or(entry.promises, Properties::of);
    entry.agreement = declared.agreement;
    entry.notices = declared.notices;
    entry.operations = declared.operations.into_iter().map(Arc::from).collect();
    Ok(entry)
}

fn words(command: &str) -> Result<Vec<String>> {
    let words = shlex::split(command).context("a quote in the command is not closed; close it")?;
    anyhow::ensure!(!words.is_empty(), "the command is empty; give one, like 'python3 node.py'");
    Ok(words)
}

/// That of the last file in the command, which is the script where there is an interpreter.
fn default_name(words: &[String]) -> String {
    let file = words.iter().rfind(|word| Path::new(word).is_file()).unwrap_or(&words[0]);
    Path::new(file).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The words of a command, and the contents of the files that they name.
pub(crate) fn identity(command: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for word in words(command)? {
        let is_file = Path::new(&word).is_file();
        let contents = if is_file { std::fs::read(&word) } else { Ok(Vec::new()) };
        let contents = contents.with_context(|| format!("cannot read {word} to identify it"))?;
        bytes.extend(format!("{word:?} {} ", contents.len()).bytes().chain(contents));
    }
    Ok(bytes)
}
