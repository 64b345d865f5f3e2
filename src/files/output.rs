//! Writing users' files. A file is replaced whole or not at all, and a stream is only added to.

use super::{is_dash, name_of};
use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Extensions that promise a format. Any other is taken, since `mktemp` makes up its own.
const FORMATS: &str = "avif bmp csv docx dot emf eps gif gz htm html itf itf.json jpeg jpg json md \
                       mermaid mmd pdf png pptx ps svg svgz tex tif tiff tikz toml tsv webp xlsx \
                       yaml yml zip";

/// Where a path leads.
enum Target {
    Stdout,
    Stderr,
    /// A pipe, a device, or a file that the shell has opened for us.
    Stream(PathBuf),
    /// A plain file, with the one that is there now.
    File(PathBuf, Option<Metadata>),
}

/// With the folders above it, unless it is there.
pub(crate) fn make_folder(folder: &Path) -> Result<()> {
    let advice = || format!("cannot make the folder {}; name another", folder.display());
    fs::create_dir_all(folder).with_context(advice)
}

/// Fails now if [`write`] would fail later, when a long search would be lost with it.
/// It also refuses to replace the command's own `input`.
pub(crate) fn probe(path: &Path, input: Option<&Path>) -> Result<()> {
    let is_input = input.is_some_and(|input| is_same_file(path, input));
    ensure!(!is_input, "{} is the input too; name another file to write", path.display());
    let try_out = || match Target::of(path)? {
        Target::File(path, old) => draft(&path, old.as_ref()).map(drop),
        // Opening and closing a pipe would tell its reader that nothing more is coming.
        Target::Stream(path) if !is_pipe(&path) => Ok(append_to(&path).map(drop)?),
        _ => Ok(()),
    };
    try_out().with_context(|| format!("cannot write {}", path.display()))
}

/// Refuses a name that promises another format than `extension`. `what` says what is written.
pub(crate) fn require_extension(path: &Path, extension: &str, what: &str) -> Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let promised = FORMATS.split(' ').find(|format| name.ends_with(&format!(".{format}")));
    match promised {
        Some(promised) if promised != extension => bail!(
            "cannot write {} as {}: {what}; end the name in .{extension}",
            path.display(),
            promised.to_uppercase()
        ),
        _ => Ok(()),
    }
}

/// `-` is standard output. A reader that has gone away is no error.
pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    let write = || match Target::of(path)? {
        Target::Stdout => Ok(pour(io::stdout().lock(), text)?),
        Target::Stderr => Ok(pour(io::stderr().lock(), text)?),
        Target::Stream(path) => Ok(pour(append_to(&path)?, text)?),
        Target::File(path, old) => {
            let mut draft = draft(&path, old.as_ref())?;
            draft.write_all(text.as_bytes())?;
            draft.as_file().sync_all()?;
            draft.persist(path)?;
            anyhow::Ok(())
        }
    };
    write().with_context(|| format!("cannot write {}", name_of(path, "to standard output")))
}

/// Writes all of `text`, unless the reader has gone away.
pub(crate) fn pour(mut stream: impl Write, text: &str) -> io::Result<()> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}

impl Target {
    /// Follows links by hand, since the last may dangle, and one on the way may be a descriptor.
    fn of(path: &Path) -> Result<Self> {
        if is_dash(path) {
            return Ok(Self::Stdout);
        }
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            // `Path` overlooks a slash or a `/.` at the end.
            let spelt = path.as_os_str().as_encoded_bytes();
            let name = path.file_name().filter(|name| spelt.ends_with(name.as_encoded_bytes()));
            let name = name.context("that names a folder; name a file")?;
            let folder = path.parent().filter(|folder| *folder != Path::new(""));
            let folder = match fs::canonicalize(folder.unwrap_or(Path::new("."))) {
                Err(error) if error.kind() == ErrorKind::NotFound => {
                    bail!("its folder does not exist; create that first")
                }
                folder => folder?,
            };
            path = folder.join(name);
            if folder == Path::new("/dev/fd")
                || folder.starts_with("/proc") && folder.ends_with("fd")
            {
                return Self::descriptor(path);
            }
            match fs::read_link(&path) {
                Ok(link) => path = folder.join(link),
                Err(_) => return Self::entry(path),
            }
        }
        bail!("its links go round in a circle; name another file")
    }

    fn descriptor(path: PathBuf) -> Result<Self> {
        // Linux would open the file anew, even one that the shell gave us only to read.
        let is_open = fs::symlink_metadata(&path).is_ok_and(|link| !link.permissions().readonly());
        ensure!(is_open, "that descriptor is not open for writing; name a file");
        let is_ours = path.starts_with("/dev")
            || fs::canonicalize("/proc/self").is_ok_and(|us| path.starts_with(us));
        Ok(match path.file_name().and_then(|number| number.to_str()) {
            Some("1") if is_ours => Self::Stdout,
            Some("2") if is_ours => Self::Stderr,
            _ if path.is_file() => {
                Self::own_stream(append_to(&path)?).unwrap_or(Self::Stream(path))
            }
            _ => Self::Stream(path),
        })
    }

    fn entry(path: PathBuf) -> Result<Self> {
        let old = match fs::metadata(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Self::File(path, None)),
            old => old?,
        };
        ensure!(!old.is_dir(), "it is a folder; name a file");
        if !old.is_file() {
            return Ok(Self::Stream(path));
        }
        // A rename heeds neither the file's mode nor its owner, and root's `open` heeds no mode.
        ensure!(!old.permissions().readonly(), "it is read-only; name another file, or chmod it");
        Ok(Self::own_stream(append_to(&path)?).unwrap_or(Self::File(path, Some(old))))
    }

    /// Standard output or error, if the shell has sent that to `file`.
    fn own_stream(file: File) -> Option<Self> {
        let file = Handle::from_file(file).ok()?;
        let streams = [(Handle::stdout(), Self::Stdout), (Handle::stderr(), Self::Stderr)];
        streams.into_iter().find_map(|(handle, target)| (handle.ok()? == file).then_some(target))
    }
}

fn append_to(path: &Path) -> io::Result<File> {
    File::options().append(true).open(path)
}

/// Only plain files count: one terminal may well be both.
fn is_same_file(output: &Path, input: &Path) -> bool {
    let handle = |path: &Path| {
        (!is_dash(path) && path.is_file()).then(|| Handle::from_path(path).ok()).flatten()
    };
    let input = if is_dash(input) { Handle::stdin().ok() } else { handle(input) };
    input.is_some() && input == handle(output)
}

#[cfg(unix)]
fn is_pipe(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    fs::metadata(path).is_ok_and(|stream| stream.file_type().is_fifo())
}

#[cfg(not(unix))]
fn is_pipe(_: &Path) -> bool {
    true
}

/// A temporary file beside `path`, with the mode and owner of the `old` one.
fn draft(path: &Path, old: Option<&Metadata>) -> Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    if old.is_none() {
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    let draft = builder.prefix(".cykas-").tempfile_in(path.parent().unwrap_or(path));
    // The error names the temporary file, which would only puzzle.
    let draft = draft.map_err(|error| io::Error::from(error.kind()));
    let draft = draft.context("no file can be made in its folder")?;
    if let Some(old) = old {
        // Only root may give a file away, and some file systems have no modes.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(&draft, Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(&draft, None, Some(old.gid())));
        }
        let _ = draft.as_file().set_permissions(old.permissions());
    }
    Ok(draft)
}
