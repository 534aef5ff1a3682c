//! Words an error that a program or a package has raised itself, through `flag process_raise`.

use super::fault::Case;
use super::message::Diagnostic;
use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{CELL_END, CHARCONN_END, UNDEF, link};
use crate::tools::inspect::naming;

/// The most parts in a message, and the most letters in a part.
const LONGEST: usize = 500;

/// The list holds the code, the `linkrep` to blame, and then the parts of the message.
pub fn diagnose<'m>(case: &Case<'m>, list: Node) -> Diagnostic<'m> {
    let (scene, kernel) = (&case.scene, case.scene.kernel);
    let cells = kernel.list(list, link!("next"), CELL_END).take(LONGEST);
    let mut items = cells.map(|cell| kernel.follow(cell, link!("value"))).skip(1);
    let blamed = items.next().unwrap_or(UNDEF);
    let mut message: String = items.map(|part| spell(kernel, part)).collect();
    if message.is_empty() {
        message.push_str("the program has raised an error of its own");
    }
    let mut diagnostic = Diagnostic { code: Some(case.code.clone()), ..Diagnostic::error(message) };
    let linkrep = (blamed.type_of() == Type::LINKREP).then_some(blamed);
    let linkrep = linkrep.or(scene.link.as_ref().map(|link| link.linkrep));
    diagnostic.mark(linkrep.and_then(|linkrep| scene.place(linkrep)), "");
    scene.show_rule(&mut diagnostic);
    diagnostic
}

/// A text by its letters, an integer by its numeral, and any other node by its type and subname.
fn spell(kernel: &Kernel, part: Node) -> String {
    match part.type_of() {
        Type::INTEGER => naming::subname(kernel, part),
        Type::CHARCONN => {
            let connectors = kernel.list(part, link!("next"), CHARCONN_END).take(LONGEST);
            let letters =
                connectors.filter_map(|it| kernel.follow(it, link!("value")).as_character());
            letters.map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
        }
        _ => format!("`{}`", naming::full_name(kernel, part)),
    }
}
