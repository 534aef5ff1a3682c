//! Generates the parsers, and embeds `programs/` and the corpus, so the binary needs no checkout.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// The kinds of file that are embedded.
const ENDINGS: [&str; 5] = [".ambitg", ".hints", ".patch", ".base", ".script"];

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for folder in ["grammar", "tools/debugger/grammar"] {
        println!("cargo::rerun-if-changed={folder}");
        lalrpop::Configuration::new().set_in_dir(folder).set_out_dir(out.join(folder)).process()?;
    }
    embed("tests/corpus", &out.join("corpus.rs"))?;
    embed("programs", &out.join("programs.rs"))
}

/// Writes an array of the path and content of every AMBIT/G file in a folder, sorted by path.
fn embed(folder: &str, table: &Path) -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={folder}");
    let mut paths = Vec::new();
    collect(folder, &mut paths)?;
    paths.sort();
    let mut rows = String::new();
    for path in paths {
        let content =
            format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))");
        writeln!(rows, "({path:?}, {content}),")?;
    }
    Ok(fs::write(table, format!("[\n{rows}]\n"))?)
}

fn collect(folder: &str, paths: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = format!("{folder}/{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            collect(&path, paths)?;
        } else if ENDINGS.iter().any(|ending| path.ends_with(ending)) {
            paths.push(path);
        }
    }
    Ok(())
}
