//! Where logs come from, and what a file's name says of its actor.

use super::lines::check_size;
use crate::files::{input_name, is_dash};
use crate::judge::recording::{natural, unpadded};
use anyhow::{Context, Result, bail, ensure};
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What lies beside logs, and is often named as plainly.
const NOT_LOGS: [&str; 4] = ["license", "licence", "copying", "readme"];

#[derive(Clone, Debug)]
pub(crate) struct LogSource {
    /// A file, a folder or `-`; or with `text`, only a name.
    pub(crate) path: PathBuf,
    pub(crate) text: Option<Arc<[u8]>>,
}

pub(super) struct LogFile {
    source: LogSource,
    /// It was found in a folder, and so may be no log at all.
    pub(super) is_found: bool,
}

/// The files of `sources` in order of their names, and the folders within folders.
pub(super) fn list(sources: &[LogSource]) -> Result<(Vec<LogFile>, Vec<String>)> {
    ensure!(!sources.is_empty(), "there is no log to judge; name a file or a folder");
    let (mut files, mut folders) = (Vec::new(), Vec::new());
    for source in sources {
        if source.text.is_some() || is_dash(&source.path) || !source.path.is_dir() {
            files.push(LogFile { source: source.clone(), is_found: false });
            continue;
        }
        let name = source.path.display();
        let paths = inside(&source.path).with_context(|| format!("{name}: cannot list it"))?;
        let (inner, paths): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
        ensure!(!paths.is_empty(), "{name} has no files of its own; name the folder of the logs");
        folders.extend(inner.iter().map(|path| input_name(path)));
        // A pipe or a socket could block for ever. A dangling link stays, and fails to open.
        let paths = paths.into_iter().filter(|path| path.is_file() || !path.exists());
        files.extend(
            paths.map(|path| LogFile { source: LogSource { path, text: None }, is_found: true }),
        );
    }
    files.sort_by(|a, b| natural(&a.name()).cmp(&natural(&b.name())));
    folders.sort();

    let (mut seen, mut total) = (HashSet::new(), 0u64);
    for file in files.iter().filter(|file| file.source.text.is_none()) {
        let path = &file.source.path;
        if !seen.insert(fs::canonicalize(path).unwrap_or(path.clone())) {
            bail!("{} is given twice; name each log once", file.name());
        }
        if !is_dash(path) {
            let about =
                fs::metadata(path).with_context(|| format!("{}: cannot open it", file.name()))?;
            total = total.saturating_add(about.len());
        }
    }
    check_size(total)?;
    Ok((files, folders))
}

/// All that is not hidden.
fn inside(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let entries: Vec<_> = fs::read_dir(folder)?.collect::<Result<_, _>>()?;
    let shown =
        entries.iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    Ok(shown.map(fs::DirEntry::path).collect())
}

impl LogFile {
    pub(super) fn name(&self) -> String {
        input_name(&self.source.path)
    }

    pub(super) fn open(&self) -> Result<Box<dyn Read + '_>> {
        Ok(match &self.source {
            LogSource { text: Some(text), .. } => Box::new(&text[..]),
            LogSource { path, .. } if is_dash(path) => Box::new(std::io::stdin()),
            LogSource { path, .. } => Box::new(File::open(path).context("cannot open it")?),
        })
    }

    pub(super) fn stem(&self) -> String {
        match self.source.path.file_stem() {
            Some(stem) if !is_dash(&self.source.path) => stem.to_string_lossy().into_owned(),
            _ => self.name(),
        }
    }

    /// The actor that this file is, if its lines name none: the last number in its name.
    pub(super) fn actor(&self) -> String {
        let last_number = |text: &str| {
            let number = text.rsplit(|c: char| !c.is_ascii_digit()).find(|run| !run.is_empty());
            number.map(|number| unpadded(number).to_owned())
        };
        let stem = self.stem();
        last_number(&stem).or_else(|| last_number(&self.extension())).unwrap_or(stem)
    }

    /// Whether the name suggests a log of the same kind as `log`.
    pub(super) fn is_named_like(&self, log: &Self) -> bool {
        let kind = |file: &Self| file.extension().replace(|c: char| c.is_ascii_digit(), "");
        kind(self).eq_ignore_ascii_case(&kind(log))
            && !NOT_LOGS.iter().any(|name| self.stem().to_lowercase().starts_with(name))
    }

    fn extension(&self) -> String {
        self.source.path.extension().unwrap_or_default().to_string_lossy().into_owned()
    }
}
