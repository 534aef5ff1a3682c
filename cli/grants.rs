//! The files and folders that the command line lets a program reach, and the reaching of them.
//!
//! A name is judged by where it really leads, once `..` and symbolic links have been followed.
//! Knows nothing of devices or characters.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};

use super::decoding;
use super::storing::{erase, plain_file, replace, resolve};
use crate::machine::Disk;
use crate::machine::devices::files::{Action, Failure, Reply, Request};

/// A file is held in memory while it is read, so there is a largest.
const LARGEST_FILE: u64 = 256 << 20;

#[derive(Args, Clone, Default)]
pub struct Grants {
    /// Let the program read, write and erase this file, or the files in this folder (repeatable)
    #[arg(long, value_name = "PATH", value_parser = real_path())]
    allow: Vec<PathBuf>,
    /// Let the program read this file, or the files in this folder (repeatable)
    #[arg(long, value_name = "PATH", value_parser = real_path())]
    allow_read: Vec<PathBuf>,
}

fn real_path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| resolve(&path))
}

impl Disk for Grants {
    fn serve(&self, request: &Request) -> Reply {
        let path = self.admit(Path::new(&request.name), &request.action)?;
        let done = match &request.action {
            Action::Read => read(&path),
            Action::Save(text) => replace(&path, text.as_bytes()).map(|()| String::new()),
            Action::Erase => erase(&path).map(|()| String::new()),
        };
        done.map_err(failure)
    }
}

impl Grants {
    /// These grants, and the right to read each file that one of a program's arguments names.
    pub fn with_files_named(&self, arguments: &[String]) -> Grants {
        let files = arguments.iter().map(Path::new).filter(|path| path.is_file());
        let mut grants = self.clone();
        grants.allow_read.extend(files.filter_map(|path| resolve(path).ok()));
        grants
    }

    /// Where a name leads, if the action is granted there.
    fn admit(&self, name: &Path, action: &Action) -> Result<PathBuf, Failure> {
        let covers = |path: &Path| {
            let for_reading = self.allow_read.iter().filter(|_| *action == Action::Read);
            self.allow.iter().chain(for_reading).any(|grant| path.starts_with(grant))
        };
        let name = Path::new(".").join(name);
        match resolve(&name) {
            Ok(path) if covers(&path) => Ok(path),
            // The reason is given only within a grant, so that nothing is learned of the rest.
            Err(error) if nearest_real(&name).is_some_and(|path| covers(&path)) => {
                Err(failure(error))
            }
            _ => Err(Failure::NotGranted),
        }
    }
}

/// The real path of as much of `path` as exists. A link that leads nowhere has none.
fn nearest_real(path: &Path) -> Option<PathBuf> {
    path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok())?.canonicalize().ok()
}

fn read(path: &Path) -> io::Result<String> {
    plain_file(path)?;
    let mut bytes = Vec::new();
    File::open(path)?.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(io::Error::other(format!("it is larger than {} MiB", LARGEST_FILE >> 20)));
    }
    String::from_utf8(bytes)
        .or_else(|other| decoding::characters(other.as_bytes()).map_err(io::Error::other))
}

fn failure(error: io::Error) -> Failure {
    Failure::System(error.to_string())
}
