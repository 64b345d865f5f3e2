//! `cykas new`.

use super::{Status, print, program};
use crate::files;
use crate::style::shell_word;
use anyhow::{Result, ensure};
use std::path::PathBuf;

/// Write a working protocol in Python or JavaScript, to edit and then check with --exec
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cykas new python mine
  cykas check --exec 'python3 mine/node.py' --msgs 2,1,1")]
pub(super) struct Args {
    /// The language of the protocol
    language: Language,
    /// The folder to write to; no file in it is replaced
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    #[value(alias = "py")]
    Python,
    #[value(alias = "js")]
    Javascript,
}

impl Language {
    /// The interpreter, and then the name and the text of the node and of the shim.
    fn kit(self) -> (&'static str, [(&'static str, &'static str); 2]) {
        match self {
            Self::Python => (
                "python3",
                [
                    ("node.py", include_str!("../new/python/node.py")),
                    ("cykas.py", include_str!("../new/python/cykas.py")),
                ],
            ),
            Self::Javascript => (
                "node",
                [
                    ("node.mjs", include_str!("../new/javascript/node.mjs")),
                    ("cykas.mjs", include_str!("../new/javascript/cykas.mjs")),
                ],
            ),
        }
    }
}

pub(super) fn run(Args { language, mut folder }: Args) -> Result<Status> {
    // The interpreter would take it for a flag.
    if folder.to_string_lossy().starts_with('-') {
        folder = PathBuf::from(".").join(folder);
    }
    let (interpreter, kit) = language.kit();
    let kit = kit.map(|(name, text)| (folder.join(name), text));
    for (path, _) in &kit {
        let is_free = path.symlink_metadata().is_err();
        ensure!(is_free, "{} is there already; name another folder", path.display());
    }
    files::make_folder(&folder)?;
    kit.iter().try_for_each(|(path, text)| files::write(path, text))?;

    let [node, shim] = kit.map(|(path, _)| shell_word(path));
    let command = shell_word(format!("{interpreter} {node}"));
    print(&format!(
        "Wrote {node}, a causal broadcast to edit,\nand {shim}, which talks to the checker for \
         it.\n\nTo check it:\n  {} check --exec {command} --msgs 2,1,1\n",
        shell_word(program())
    ))?;
    Ok(Status::Clean)
}
