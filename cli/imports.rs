//! Finds the files that `-use-` names, and keeps a program inside its own folder.

use std::path::{Component, Path, PathBuf};

use super::files;
use crate::kernel::node::Node;
use crate::kernel::vocabulary::flag;
use crate::machine::devices::tape::Text;

/// A [`Finder`](crate::bootstrap::Finder) that looks beside the file that is being read.
pub fn find(name: &str, open: &[&str], known: &[&str]) -> Result<Text, Node> {
    let beside = folder_of(open.first().ok_or(flag!("use1"))?);
    let roots: Vec<_> = open.iter().filter_map(|file| real(folder_of(file))).collect();
    let is_inside = |path: &Path| roots.iter().any(|root| path.starts_with(root));
    // Checked before looking, so that the error does not tell what exists elsewhere.
    if !is_inside(&without_dots(&real(beside).ok_or(flag!("use1"))?.join(name))) {
        return Err(flag!("use2"));
    }
    let path = beside.join(name);
    let candidates = [path.with_added_extension("ambitg"), path];
    let path = candidates.into_iter().find(|path| path.is_file()).ok_or(flag!("use1"))?;
    let target = real(&path).filter(|target| is_inside(target)).ok_or(flag!("use2"))?;
    let same = known.iter().map(Path::new).find(|file| real(file).as_ref() == Some(&target));
    files::read(same.unwrap_or(&path)).map_err(|_| flag!("use3"))
}

fn folder_of(file: &str) -> &Path {
    Path::new(file).parent().unwrap_or(Path::new(""))
}

/// The absolute path, through any symbolic links.
fn real(path: &Path) -> Option<PathBuf> {
    Path::new(".").join(path).canonicalize().ok()
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}
