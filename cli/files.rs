//! Finds and reads programs, packages and hints. All text from files comes in through [`read`].

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use crate::bootstrap::catalog::Kind;
use crate::kernel::tape::Text;

pub fn read(path: &Path) -> Result<Text> {
    let content =
        std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(Text::new(&path.display().to_string(), &content))
}

/// A program and its hints.
pub fn program(name: &Path) -> Result<(Text, Option<Text>)> {
    if let Some(path) = file_named(name) {
        let hints = path.with_extension("hints");
        return Ok((read(&path)?, hints.is_file().then(|| read(&hints)).transpose()?));
    }
    let name = name.to_string_lossy();
    let built_in = |kind: Kind| Some((kind.text(&name)?, kind.hints(&name)));
    built_in(Kind::Example)
        .or_else(|| built_in(Kind::Guest))
        .ok_or_else(|| anyhow!("there is no file or example `{name}`"))
}

pub fn package(name: &Path) -> Result<Text> {
    match file_named(name) {
        Some(path) => read(&path),
        None => Kind::Package
            .text(&name.to_string_lossy())
            .ok_or_else(|| anyhow!("there is no file or package `{}`", name.display())),
    }
}

fn file_named(name: &Path) -> Option<PathBuf> {
    [name.to_owned(), name.with_added_extension("ambitg")].into_iter().find(|path| path.is_file())
}
