//! `ambitg explain`.

use anyhow::{Result, anyhow};
use clap::Args;

use crate::cli::{Status, output};
use crate::tools::diagnostics::{codes, near};

#[derive(Args)]
pub struct Arguments {
    /// A code from a message, such as `int24`. With none, every code is listed
    code: Option<String>,
}

pub fn explain(arguments: &Arguments) -> Result<Status> {
    output::print(&match &arguments.code {
        Some(code) => explanation(code)?,
        None => codes::all().iter().map(|(code, says)| format!("{code:7} {says}\n")).collect(),
    })?;
    Ok(Status::Normal)
}

/// The code may be given as it was printed, in `error[...]`.
fn explanation(given: &str) -> Result<String> {
    let code = given.split(['[', ']']).nth(1).unwrap_or(given).to_lowercase();
    codes::explain(&code).ok_or_else(|| {
        let help = near::suggestion(&code, codes::all().into_iter().map(|(code, _)| code));
        let help = help.unwrap_or("`ambitg explain` lists them all".to_owned());
        anyhow!("there is no error code `{given}`\nhelp: {help}")
    })
}
