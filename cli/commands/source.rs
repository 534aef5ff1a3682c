//! `ambitg source`.

use anyhow::{Error, Result, anyhow, ensure};
use clap::Args;

use crate::bootstrap::catalog::{Kind, demo, variant, variants};
use crate::cli::args::System;
use crate::cli::{Status, catalog, output};
use crate::machine::devices::tape::Text;
use crate::tools::diagnostics::near;
use crate::tools::verify::case;

#[derive(Args)]
pub struct Arguments {
    /// `interpreter`, `loader`, anything that `examples` lists, `VARIANT/demo`, or a case of `verify`
    name: String,
    #[command(flatten)]
    system: System,
}

pub fn source(Arguments { name, system }: &Arguments) -> Result<Status> {
    let setup = system.setup(Text::new("", ""))?;
    let text = match name.as_str() {
        "interpreter" => setup.interpreter,
        "loader" => setup.loader,
        _ => {
            ensure!(
                system.is_built_in(),
                "only `interpreter` and `loader` can be patched or replaced"
            );
            let text = catalog::text(name).or_else(|| variant(name)).or_else(|| demo(name));
            text.or_else(|| corpus_file(name)).ok_or_else(|| unknown(name))?
        }
    };
    output::print(&text.content)?;
    Ok(Status::Normal)
}

/// A case as `verify` names it, such as `rules/int32-no-fail-exit`, or with `.hints` its hints.
fn corpus_file(name: &str) -> Option<Text> {
    let mut files = case::built_in();
    files.remove(name).or_else(|| files.remove(&format!("{name}.ambitg")))
}

fn unknown(name: &str) -> Error {
    let cases = case::built_in();
    let cases = cases.keys().filter_map(|path| path.strip_suffix(".ambitg"));
    let programs = Kind::ALL.into_iter().flat_map(Kind::names).chain(catalog::DEFINITION);
    let mut names: Vec<&str> = programs.chain(variants()).collect();
    names.extend(cases);
    let help = near::suggestion(name, names).unwrap_or("`ambitg examples` lists them".into());
    anyhow!("no built-in program is called `{name}`\nhelp: {help}")
}
