//! Reads the debugger's lines: with editing, history and completion at a terminal, and as they come
//! from anything else.

use std::cell::RefCell;
use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::console::Console;
use crate::tools::debugger::grammar::requests;
use crate::tools::debugger::{Flow, Frontend, Session};

/// Completes names from the session while a line is being typed.
struct Completing<'a>(&'a RefCell<Session>);

impl Completer for Completing<'_> {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.0.borrow().view().complete(&line[..cursor]))
    }
}

impl rustyline::hint::Hinter for Completing<'_> {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Completing<'_> {}
impl rustyline::validate::Validator for Completing<'_> {}
impl rustyline::Helper for Completing<'_> {}

/// Hands lines to the session until it quits or they end.
pub fn converse_by_lines(session: &RefCell<Session>, frontend: &mut dyn Frontend) -> Result<()> {
    while let Some(line) = whole_line(|_| Ok(Console::read_line()?))? {
        if session.borrow_mut().take(&line, frontend)? == Flow::Quit {
            break;
        }
    }
    Ok(())
}

pub fn converse_at_terminal(session: &RefCell<Session>, frontend: &mut dyn Frontend) -> Result<()> {
    let config = Config::builder().completion_type(CompletionType::List).build();
    let mut editor = Editor::<Completing, FileHistory>::with_config(config)?;
    editor.set_helper(Some(Completing(session)));
    let history = history_file();
    // History is a convenience: there may be none yet, or no place to keep it.
    history.iter().for_each(|file| drop(editor.load_history(file)));
    loop {
        let line = match whole_line(|prompt| editor.readline(prompt).map(Some)) {
            Ok(Some(line)) => line,
            Ok(None) | Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Interrupted) => continue,
            Err(error) => return Err(error).context("cannot read from the terminal"),
        };
        editor.add_history_entry(&line)?;
        history.iter().for_each(|file| drop(editor.append_history(file)));
        if session.borrow_mut().take(&line, frontend)? == Flow::Quit {
            break;
        }
    }
    Ok(())
}

/// A line, joined with those that a last `$` asks for.
fn whole_line(
    mut read: impl FnMut(&str) -> rustyline::Result<Option<String>>,
) -> rustyline::Result<Option<String>> {
    let (mut whole, mut prompt) = (None::<String>, "agd> ");
    while let Some(line) = read(prompt)? {
        let line = line.trim_end_matches(['\n', '\r']);
        let continued = requests::continued(line);
        whole.get_or_insert_default().push_str(continued.unwrap_or(line));
        if continued.is_none() {
            break;
        }
        prompt = "...> ";
    }
    Ok(whole)
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    let folder = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("ambitg");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("agd-history"))
}
