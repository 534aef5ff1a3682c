//! The files and folders that the command line lets a program reach, and the reaching of them.
//!
//! A name is judged by where it really leads, once `..` and symbolic links have been followed.
//! Knows nothing of devices or characters.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::kernel::files::{Action, Failure, Reply, Request};
use crate::machine::Disk;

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
            Action::Save(text) => save(&path, text).map(|()| String::new()),
            Action::Erase => erase(&path).map(|()| String::new()),
        };
        done.map_err(failure)
    }
}

impl Grants {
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

/// The real path of a file. It need not exist, but its folder must.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let path = Path::new(".").join(path);
    path.canonicalize().or_else(|error| match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => {
            Ok(folder.canonicalize()?.join(name))
        }
        _ => Err(error),
    })
}

/// The real path of as much of `path` as exists. A link that leads nowhere has none.
fn nearest_real(path: &Path) -> Option<PathBuf> {
    path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok())?.canonicalize().ok()
}

/// Refuses folders, and also pipes and devices, on which a run could hang.
fn plain_file(path: &Path) -> io::Result<Metadata> {
    let metadata = fs::metadata(path)?;
    if metadata.is_file() { Ok(metadata) } else { Err(io::Error::other("it is not a plain file")) }
}

fn changeable_file(path: &Path) -> io::Result<Metadata> {
    let metadata = plain_file(path)?;
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    Ok(metadata)
}

fn read(path: &Path) -> io::Result<String> {
    plain_file(path)?;
    let mut bytes = Vec::new();
    File::open(path)?.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(io::Error::other(format!("it is larger than {} MiB", LARGEST_FILE >> 20)));
    }
    String::from_utf8(bytes).map_err(|_| io::Error::other("it is not UTF-8 text"))
}

/// Writes a new file beside the old one, which it replaces only when it is safely stored.
fn save(path: &Path, text: &str) -> io::Result<()> {
    let old = match changeable_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        found => Some(found?),
    };
    let folder = path.parent().unwrap_or(path);
    let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file_mut().write_all(text.as_bytes())?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

fn erase(path: &Path) -> io::Result<()> {
    changeable_file(path)?;
    fs::remove_file(path)
}

fn failure(error: io::Error) -> Failure {
    Failure::System(error.to_string())
}
