//! The binary of the first release, for the figures that are stated against it.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::measure::Job;

const COMMIT: &str = "fa30391";

/// The binary that `AMBITG_RELEASED` names, or else one built from the repository's history. That
/// takes minutes the first time, and is kept under `target`.
pub fn ambitg() -> Result<Job> {
    if let Some(binary) = std::env::var_os("AMBITG_RELEASED") {
        return Ok(Job::new(binary));
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(COMMIT);
    let advice = || format!("cannot build commit {COMMIT}: set AMBITG_RELEASED to its binary");
    Ok(Job::new(build(&folder).with_context(advice)?))
}

fn build(folder: &Path) -> Result<PathBuf> {
    let binary = folder.join(format!("target/release/ambitg{}", std::env::consts::EXE_SUFFIX));
    if !binary.exists() {
        std::fs::create_dir_all(folder)?;
        let mut archive = Command::new("git");
        archive.current_dir(env!("CARGO_MANIFEST_DIR")).args(["archive", COMMIT, "-o"]);
        run(archive.arg(folder.join("source.tar")))?;
        run(Command::new("tar").current_dir(folder).args(["-xf", "source.tar"]))?;
        let arguments = ["build", "--quiet", "--release", "--locked", "--target-dir", "target"];
        run(Command::new(env!("CARGO")).current_dir(folder).args(arguments))?;
    }
    Ok(binary)
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
}
