//! Fills the blanks in the message for an error of a run.
//!
//! | Blank | Stands for |
//! |---|---|
//! | `{1}`, `{2}`, `{3}` | a culprit, by its type and subname |
//! | `{1:word}`, `{1:number}` | its subname |
//! | `{1:link}` | it, as the name of a link |
//! | `{1:type}` | its type |
//! | `{1:tails}`, `{1:heads}` | that many tails or heads |
//! | `{1:letters}` | the text in the list of `charconn`s that it begins |
//! | `{rule}`, `{page_name}` | the current rule |
//! | `{shape}`, `{tails}` | the current link's numbers of tails and heads, and its arguments |
//! | `{integers}` | the range of integers |
//! | `{file}`, `{reason}` | the file that could not be reached, and the system's reason |

use super::scene::Scene;
use super::words::{counted, quoted};
use crate::kernel::Kernel;
use crate::kernel::level::Actor;
use crate::kernel::node::Node;
use crate::kernel::signal::Fault;
use crate::kernel::vocabulary::{CHARCONN_END, link};
use crate::machine::devices::files::Failure;
use crate::tools::inspect::naming;

pub fn fill(scene: &Scene, fault: &Fault, blank: &str) -> String {
    let kernel = scene.kernel;
    let (name, form) = blank.split_once(':').unwrap_or((blank, ""));
    let culprit = match name {
        "1" => fault.culprits[0],
        "2" => fault.culprits[1],
        "3" => fault.culprits[2],
        _ => return circumstance(scene, name),
    };
    match form {
        "word" | "number" => naming::subname(kernel, culprit),
        "link" => naming::link_name(kernel, culprit),
        "type" => naming::type_name(kernel, culprit.type_of()),
        "tails" | "heads" => {
            counted(culprit.as_integer().unwrap_or(0) as usize, form.trim_end_matches('s'))
        }
        "letters" => letters(kernel, culprit),
        _ => scene.rule_name(culprit),
    }
}

fn circumstance(scene: &Scene, name: &str) -> String {
    match (name, &scene.link) {
        ("rule", _) => scene.rule_name(scene.rule),
        ("page_name", _) => scene.map.page_name(scene.kernel, scene.rule).unwrap_or("RULE".into()),
        ("shape", Some(link)) => shape(link.tails.len(), link.heads.len()),
        ("shape", None) => "other numbers".to_owned(),
        ("tails", _) => tails(scene),
        ("integers", _) => {
            let range = &scene.kernel.limits(Actor::at(scene.level)).integers;
            format!("{} to {}", range.start(), range.end())
        }
        ("file" | "reason", _) => match &scene.kernel.peripherals().files.failure {
            Some((_, Failure::System(reason))) if name == "reason" => reason.clone(),
            Some((file, _)) => file.escape_debug().collect(),
            None => "...".to_owned(),
        },
        _ => "...".to_owned(),
    }
}

pub fn shape(tails: usize, heads: usize) -> String {
    format!("{} and {}", counted(tails, "tail"), counted(heads, "head"))
}

fn tails(scene: &Scene) -> String {
    let names: Vec<String> = scene.arguments().into_iter().map(|node| scene.name(node)).collect();
    match &names[..] {
        [] => "no tails".to_owned(),
        [only] => quoted(only),
        _ => format!("`({})`", names.join(", ")),
    }
}

/// The text in a list of `charconn`s, as far as it can be read.
pub fn letters(kernel: &Kernel, list: Node) -> String {
    const LONGEST: usize = 200;
    let connectors = kernel.list(list, link!("next"), CHARCONN_END).take(LONGEST);
    let letters = connectors.filter_map(|node| kernel.follow(node, link!("value")).as_character());
    letters.filter(|letter| !letter.is_control()).collect()
}
