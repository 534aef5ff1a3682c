//! Replaces files so that a failure leaves the old one whole. Knows nothing of what is in them.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// The real path of a file. It need not exist, but its folder must.
pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    let path = Path::new(".").join(path);
    path.canonicalize().or_else(|error| match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => {
            Ok(folder.canonicalize()?.join(name))
        }
        _ => Err(error),
    })
}

/// Refuses folders, and also pipes and devices, on which a run could hang.
pub fn plain_file(path: &Path) -> io::Result<Metadata> {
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

/// The file that is there now, if any.
fn replaceable(path: &Path) -> io::Result<Option<Metadata>> {
    match changeable_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        found => found.map(Some),
    }
}

/// Finds out early most of what could make [`replace`] fail.
pub fn check_place(path: &Path) -> io::Result<()> {
    replaceable(&resolve(path)?).map(drop)
}

/// Writes a new file beside the old one, which it replaces only when it is safely stored.
pub fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    replace_syncing(path, content, &mut File::sync_all)
}

/// Asks the system to store a file or a folder. A test stands in for it, since it cannot crash.
type Fsync<'f> = &'f mut dyn FnMut(&File) -> io::Result<()>;

fn replace_syncing(path: &Path, content: &[u8], fsync: Fsync) -> io::Result<()> {
    let path = &resolve(path)?;
    let old = replaceable(path)?;
    let folder = path.parent().unwrap_or(path);
    let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file_mut().write_all(content)?;
    fsync(draft.as_file())?;
    draft.persist(path)?;
    sync_folder_of(path, fsync)
}

/// Erases a file, so that it stays erased after a crash.
pub fn erase(path: &Path) -> io::Result<()> {
    changeable_file(path)?;
    fs::remove_file(path)?;
    sync_folder_of(path, &mut File::sync_all)
}

/// A rename or a removal is a change to the folder, and a crash can undo it until the folder too
/// is synced. Some systems cannot open a folder or cannot sync one, and there it is left at that.
fn sync_folder_of(path: &Path, fsync: Fsync) -> io::Result<()> {
    let Some(Ok(folder)) = path.parent().map(File::open) else { return Ok(()) };
    fsync(&folder).or_else(|error| match error.kind() {
        ErrorKind::InvalidInput | ErrorKind::Unsupported | ErrorKind::PermissionDenied => Ok(()),
        _ => Err(error),
    })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_save_syncs_the_new_file_before_the_rename_and_the_folder_after_it() {
        let folder = tempfile::tempdir().unwrap();
        let (path, mut synced) = (folder.path().join("file"), Vec::new());
        let mut fsync = |file: &File| {
            synced.push((file.metadata()?.is_dir(), path.exists()));
            Ok(())
        };
        replace_syncing(&path, b"new", &mut fsync).unwrap();
        assert_eq!(synced, [(false, false), (true, true)]);
    }
}
