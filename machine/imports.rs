//! Answers the `use` primitive: finds the text that a name means, once. Opens no files itself.

use crate::bootstrap::Finder;
use crate::bootstrap::catalog::{self, Kind};
use crate::kernel::node::Node;
use crate::kernel::vocabulary::flag;
use crate::machine::devices::tape::{Role, Source, Tape, Text};

/// The packages that come before a user's file of the same name. Any other built-in package comes
/// after it, so that adding a package never changes what an existing program loads.
const FIRST_PACKAGES: [&str; 7] =
    ["constraints", "memoize", "primitives", "profile", "recursion", "text", "trace-calls"];

/// Puts the named text in front of what is still to be read, unless its reading has begun
/// already, and tells whether it did. The error is the flag of a code.
pub fn put_in_front(tape: &mut Tape, name: &str, finder: Option<Finder>) -> Result<bool, Node> {
    let role = if tape.in_package() { Role::Package } else { Role::Program };
    let own_file = || Ok((find_file(tape, name, finder.ok_or(flag!("use1"))?)?, role));
    let (text, role) = match Kind::Package.text(name) {
        None => own_file()?,
        Some(text) if FIRST_PACKAGES.contains(&name) || in_built_in(tape) => (text, Role::Package),
        Some(text) => match own_file() {
            Err(code) if code == flag!("use1") => (text, Role::Package),
            // In `table.ambitg`, `-use- table` can only be meant for the package.
            Ok((file, _)) if file_being_read(tape) == Some(first_file(&file)) => {
                (text, Role::Package)
            }
            found => found?,
        },
    };
    let is_same = |source: &Source| first_file(&source.text) == first_file(&text);
    let Some(known) = tape.sources.iter().position(is_same) else {
        tape.push(text, role);
        return Ok(true);
    };
    // A package that was named on the command line may still be waiting its turn.
    let waiting = tape.unread.iter().position(|at| at.source == known && at.offset == 0);
    if let Some(place) = waiting {
        tape.unread[place..].rotate_left(1);
    }
    Ok(waiting.is_some())
}

/// Whether the text being read is a built-in package, which never means a user's file.
fn in_built_in(tape: &Tape) -> bool {
    file_being_read(tape).is_some_and(catalog::is_embedded)
}

fn file_being_read(tape: &Tape) -> Option<&str> {
    tape.unread.last().map(|at| first_file(&tape.sources[at.source].text))
}

/// The file's text, and then a `-start-` in case it has none.
fn find_file(tape: &Tape, name: &str, finder: Finder) -> Result<Text, Node> {
    let begun = tape.unread.iter().rev().filter(|at| at.offset > 0);
    let open: Vec<_> = begun.map(|at| first_file(&tape.sources[at.source].text)).collect();
    let known: Vec<_> = tape.sources.iter().map(|source| first_file(&source.text)).collect();
    let text = finder(name, &open, &known)?;
    let file = first_file(&text);
    Ok(Text::join([(file, &*text.content), (&format!("the end of {file}"), "-start-")]))
}

fn first_file(text: &Text) -> &str {
    text.files.first().map_or("", |(_, name)| name)
}
