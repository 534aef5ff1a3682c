//! `ambitg source` and `ambitg examples`: the AMBIT/G programs that are built in.

use anyhow::{Result, anyhow};
use clap::Args;

use super::{Status, output};
use crate::bootstrap::catalog::{self, Kind};
use crate::machine::devices::tape::Text;
use crate::tools::diagnostics::near;

type Part = (&'static str, fn() -> Text);

const DEFINITION: [Part; 2] = [("interpreter", catalog::interpreter), ("loader", catalog::loader)];

#[derive(Args)]
pub struct Arguments {
    /// `interpreter`, `loader`, or the name of an example, a guest or a package
    name: String,
}

/// Any built-in program.
pub fn text(name: &str) -> Option<Text> {
    let of_definition = DEFINITION.iter().find(|(known, _)| *known == name).map(|(_, text)| text());
    of_definition.or_else(|| Kind::ALL.iter().find_map(|kind| kind.text(name)))
}

fn definition_names() -> Vec<&'static str> {
    DEFINITION.iter().map(|&(name, _)| name).collect()
}

pub fn source(Arguments { name }: &Arguments) -> Result<Status> {
    let text = text(name).ok_or_else(|| {
        let names =
            definition_names().into_iter().chain(Kind::ALL.into_iter().flat_map(Kind::names));
        let help = near::suggestion(name, names).unwrap_or("`ambitg examples` lists them".into());
        anyhow!("no built-in program is called `{name}`\nhelp: {help}")
    })?;
    output::print(&text.content)?;
    Ok(Status::Normal)
}

pub fn examples() -> Result<Status> {
    let sections = [
        ("Examples (ambitg run NAME)", Kind::Example.names()),
        ("Guest languages (ambitg run NAME)", Kind::Guest.names()),
        ("Packages (ambitg run PROGRAM --with NAME)", Kind::Package.names()),
        ("The definition (ambitg source NAME)", definition_names()),
    ];
    let width = sections.iter().flat_map(|(_, names)| names).map(|name| name.len()).max();
    let section = |(heading, names): &(&str, Vec<&str>)| {
        let line = |name: &&str| format!("  {name:0$}  {1}\n", width.unwrap_or(0), summary(name));
        format!("{heading}:\n{}", names.iter().map(line).collect::<String>())
    };
    output::print(&sections.iter().map(section).collect::<Vec<_>>().join("\n"))?;
    Ok(Status::Normal)
}

/// A program's first comment line.
fn summary(name: &str) -> String {
    let content = text(name).map(|text| text.content).unwrap_or_default();
    content.lines().find_map(|line| line.strip_prefix('*')).unwrap_or_default().trim().to_owned()
}
