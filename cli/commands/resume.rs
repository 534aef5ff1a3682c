//! `ambitg resume`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::cli::args::Running;
use crate::cli::runner::{Observing, carry_out};
use crate::cli::{Status, snapshots};

#[derive(Args)]
pub struct Arguments {
    /// A file written by `--save` or by the debugger's `/S`
    snapshot: PathBuf,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    observing: Observing,
}

pub fn resume(Arguments { snapshot, running, observing }: &Arguments) -> Result<Status> {
    carry_out(snapshots::read(snapshot)?, snapshot, running, observing)
}
