//! Snapshots as files.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::console::Console;
use super::storing;
use crate::machine::Machine;
use crate::machine::snapshot;

/// The largest snapshot that is read.
const LARGEST: u64 = 16 << 30;

pub fn is_snapshot(path: &Path) -> bool {
    let mut beginning = [0; 4];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut beginning)).is_ok()
        && snapshot::is_snapshot(&beginning)
}

pub fn read(path: &Path) -> Result<Machine> {
    let restore = || -> Result<Machine> {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        (&mut file).take(4).read_to_end(&mut bytes)?;
        if snapshot::is_snapshot(&bytes) {
            file.take(LARGEST).read_to_end(&mut bytes)?;
        }
        Ok(snapshot::restore(&bytes)?)
    };
    let mut machine = restore().with_context(|| format!("cannot resume {}", path.display()))?;
    machine.finder = Some(super::imports::find);
    Ok(machine)
}

/// Refuses a place where no snapshot could or should be written, so that no run is wasted.
pub fn check_place(path: &Path) -> Result<()> {
    let check = || -> Result<()> {
        let is_source = path.extension().is_some_and(|it| it == "ambitg" || it == "hints");
        if is_source && fs::exists(path)? && !is_snapshot(path) {
            bail!("that would replace a program's own file");
        }
        Ok(storing::check_place(path)?)
    };
    check().with_context(|| format!("cannot save {}", path.display()))
}

pub fn write(path: &Path, machine: &Machine, more_input: &str) -> Result<()> {
    check_place(path)?;
    let (mut machine, unsent) = (Cow::Borrowed(machine), Console::unsent());
    if !unsent.is_empty() {
        machine.to_mut().kernel.terminal_mut().output.insert_str(0, &unsent);
    }
    storing::replace(path, &snapshot::save(&machine, more_input))
        .with_context(|| format!("cannot save {}", path.display()))
}
