//! Finds and reads programs, packages and hints. All text from files comes in through [`read`].

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Error, Result, anyhow, ensure};

use super::decoding;
use super::stdio::Stdin;
use crate::bootstrap::catalog::{self, Kind};
use crate::machine::devices::tape::Text;
use crate::tools::diagnostics::{near, words};

const LARGEST_FILE: usize = 64 << 20;

/// A limit that has been reached, and so no mere failure to read.
#[derive(Debug, thiserror::Error)]
#[error("it is larger than {}, the most that a text may have", words::size(LARGEST_FILE))]
pub struct TooLarge;

pub fn read(path: &Path) -> Result<Text> {
    Ok(Text::new(&path.display().to_string(), &content(path)?))
}

fn content(path: &Path) -> Result<String> {
    let read = || {
        ensure!(!path.is_dir(), "it is a folder");
        decoded(File::open(path)?)
    };
    read().with_context(|| format!("cannot read `{}`", path.display()))
}

fn decoded(source: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    source.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() <= LARGEST_FILE, TooLarge);
    Ok(decoding::decode(&bytes)?)
}

/// A program and its hints.
pub fn program(name: &Path) -> Result<(Text, Option<Text>)> {
    if let Some(path) = file_named(name) {
        return Ok((read(&path)?, hints_of(&path)?));
    }
    if name == Path::new("-") {
        let content = decoded(Stdin).context("cannot read the program from standard input")?;
        return Ok((Text::new("<stdin>", &content), None));
    }
    let word = name.to_string_lossy();
    let kinds = [Kind::Example, Kind::Guest];
    let built_in = kinds.iter().find_map(|kind| Some((kind.text(&word)?, kind.hints(&word))));
    let built_in = built_in.or_else(|| Some((catalog::demo(&word)?, None)));
    built_in.ok_or_else(|| {
        if Kind::Package.text(&word).is_some() {
            anyhow!("`{word}` is a package, not a program: give it as `--with {word}`")
        } else if catalog::variant(&word).is_some() {
            anyhow!("`{word}` is a variant, not a program: try `{word}/demo --patch {word}`")
        } else {
            missing(name, "example", kinds.into_iter().flat_map(Kind::names).collect())
        }
    })
}

pub fn package(name: &Path) -> Result<Text> {
    match file_named(name) {
        Some(path) => read(&path),
        None => Kind::Package
            .text(&name.to_string_lossy())
            .ok_or_else(|| missing(name, "package", Kind::Package.names())),
    }
}

/// Reads the file of this name, with or without `.ambitg`.
pub fn read_named(name: &Path) -> Result<Text> {
    read(file_named(name).as_deref().unwrap_or(name))
}

pub fn patch(name: &Path) -> Result<Text> {
    match file_named(name) {
        Some(path) => read(&path),
        None => catalog::variant(&name.to_string_lossy())
            .ok_or_else(|| missing(name, "variant", catalog::variants())),
    }
}

/// The hints of `x.ambitg`, or of `x`, are in `x.hints`.
fn hints_of(program: &Path) -> Result<Option<Text>> {
    let path = match program.extension().is_some_and(|extension| extension == "ambitg") {
        true => program.with_extension("hints"),
        false => program.with_added_extension("hints"),
    };
    // A curly quote has no meaning of its own in a hint file.
    let straightened = || Ok(content(&path)?.replace(['“', '”', '„'], "\""));
    let text = |content: String| Text::new(&path.display().to_string(), &content);
    path.exists().then(|| straightened().map(text)).transpose()
}

/// The file, pipe or device that a name stands for. `x.ambitg` comes before `x`, which may well be
/// something else.
pub fn file_named(name: &Path) -> Option<PathBuf> {
    let candidates = [name.with_added_extension("ambitg"), name.to_owned()];
    candidates.into_iter().find(|path| path.exists() && !path.is_dir())
}

/// The error for a name that is neither a file nor built in, with the nearest one that is.
fn missing(name: &Path, noun: &str, built_in: Vec<&str>) -> Error {
    let word = name.display().to_string();
    if name.is_dir() {
        return anyhow!("cannot read `{word}`: it is a folder");
    }
    let folder = name.parent().unwrap_or(Path::new(""));
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let files = entries.map(|entry| entry.file_name().to_string_lossy().into_owned());
    let mut stems: Vec<_> =
        files.filter_map(|file| Some(file.strip_suffix(".ambitg")?.to_owned())).collect();
    stems.sort();
    let wanted = name.file_name().unwrap_or_default().to_string_lossy();
    let near_file = near::nearest(wanted.trim_end_matches(".ambitg"), stems);
    let near_file = near_file.map(|stem| folder.join(stem + ".ambitg").display().to_string());
    let built_in = built_in.into_iter().map(str::to_owned);
    let help = match near_file.or_else(|| near::nearest(word.trim_end_matches(".ambitg"), built_in))
    {
        Some(near) => format!("did you mean `{near}`?"),
        None => "`ambitg examples` lists what is built in".to_owned(),
    };
    anyhow!("there is no file or {noun} `{word}`\nhelp: {help}")
}
