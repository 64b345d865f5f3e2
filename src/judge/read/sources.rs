//! Where logs come from, and what a file's name says of its actor.

use super::lines::check_size;
use crate::files::{input_name, is_dash};
use crate::judge::instructions::Instructions;
use crate::judge::recording::{natural, unpadded};
use anyhow::{Context, Result, bail, ensure};
use same_file::is_same_file;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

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
    /// The actor whose log the user says it is.
    pub(super) given: Option<String>,
}

/// The files to read, in order, and the names of the inner folders and ignored files.
pub(super) fn list(
    sources: &[LogSource],
    instructions: &Instructions,
) -> Result<(Vec<LogFile>, Vec<String>)> {
    let (mut files, mut folders) = (Vec::new(), Vec::new());
    for source in sources {
        if source.text.is_some() || is_dash(&source.path) || !source.path.is_dir() {
            files.push(LogFile { source: source.clone(), is_found: false, given: None });
            continue;
        }
        let name = source.path.display();
        let paths = inside(&source.path).with_context(|| format!("{name}: cannot list it"))?;
        let (inner, paths): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
        ensure!(!paths.is_empty(), "{name} has no files of its own; name the folder of the logs");
        folders.extend(inner.iter().map(|path| input_name(path)));
        // A pipe or a socket could block for ever. A dangling link stays, and fails to open.
        let paths = paths.into_iter().filter(|path| path.is_file() || !path.exists());
        files.extend(paths.map(|path| LogFile {
            source: LogSource { path, text: None },
            is_found: true,
            given: None,
        }));
    }
    files.sort_by(|a, b| natural(&a.name()).cmp(&natural(&b.name())));
    for (actor, path) in &instructions.actors {
        let listed = files.iter().position(|file| file.given.is_none() && file.is_at(path));
        let source = listed.map(|index| files.remove(index).source);
        let source = source.unwrap_or(LogSource { path: path.clone(), text: None });
        files.push(LogFile { source, is_found: false, given: Some(actor.clone()) });
    }
    let is_ignored = |file: &mut LogFile| {
        instructions
            .ignored
            .iter()
            .any(|name| file.is_at(name.as_ref()) || file.file_name() == *name)
    };
    folders.sort();
    folders.extend(files.extract_if(.., is_ignored).map(|file| file.name()));
    ensure!(!files.is_empty(), "there is no log to judge; name a file or a folder");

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

    pub(super) fn file_name(&self) -> String {
        self.source.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn is_at(&self, path: &Path) -> bool {
        let own = &self.source.path;
        own == path
            || (own.file_name() == path.file_name() && is_same_file(own, path).unwrap_or(false))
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

    /// The actor that this file is, if its lines name none: by default, the last number in its name.
    pub(super) fn actor(&self) -> String {
        let last_number = |text: &str| {
            let number = text.rsplit(|c: char| !c.is_ascii_digit()).find(|run| !run.is_empty());
            number.map(|number| unpadded(number).to_owned())
        };
        let stem = self.stem();
        let number = || last_number(&stem).or_else(|| last_number(&self.extension()));
        self.given.clone().or_else(number).unwrap_or(stem)
    }

    /// What other logs may call that actor: the stem, also without the `-Log` that GoVector adds.
    pub(super) fn nicknames(&self) -> impl Iterator<Item = String> {
        let stem = self.stem();
        let parts = stem.rsplit_once(['-', '_', '.']);
        let short = parts.filter(|(name, end)| !name.is_empty() && end.eq_ignore_ascii_case("log"));
        let short = short.map(|(name, _)| name.to_owned());
        [stem].into_iter().chain(short)
    }

    pub(super) fn extension(&self) -> String {
        self.source.path.extension().unwrap_or_default().to_string_lossy().into_owned()
    }
}
