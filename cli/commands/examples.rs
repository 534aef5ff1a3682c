//! `ambitg examples`.

use anyhow::Result;

use crate::bootstrap::catalog::{Kind, variant, variants};
use crate::cli::{Status, catalog, output};

pub fn examples() -> Result<Status> {
    let sections = [
        ("Examples (ambitg run NAME)", Kind::Example.names()),
        ("Guest languages (ambitg run NAME)", Kind::Guest.names()),
        ("Packages (ambitg run PROGRAM --with NAME)", Kind::Package.names()),
        ("Variants of the language (ambitg run NAME/demo --patch NAME)", variants()),
        ("The definition (ambitg source NAME)", catalog::DEFINITION.to_vec()),
    ];
    let width = sections.iter().flat_map(|(_, names)| names).map(|name| name.len()).max();
    let section = |(heading, names): &(&str, Vec<&str>)| {
        let line = |name: &&str| format!("  {name:0$}  {1}\n", width.unwrap_or(0), summary(name));
        format!("{heading}:\n{}", names.iter().map(line).collect::<String>())
    };
    output::print(&sections.iter().map(section).collect::<Vec<_>>().join("\n"))?;
    Ok(Status::Normal)
}

/// A text's first comment line.
fn summary(name: &str) -> String {
    let text = catalog::text(name).or_else(|| variant(name));
    let content = text.map(|text| text.content).unwrap_or_default();
    content.lines().find_map(|line| line.strip_prefix('*')).unwrap_or_default().trim().to_owned()
}
