//! Every rule up to a number of links, over a small alphabet, each in a program that runs it once.
//!
//! A link has one tail and one head, from among a fixed node and two dummies. It is a true link or
//! a call, in any of the four modes, or else it divides two stages. Rules that differ only in what
//! their dummies are called come once.

const NODES: [&str; 3] = ["a", "x", "y"];
const NAMES: [&str; 2] = ["value", "f"];
const MODES: [&str; 4] = ["", "?", "?!", "!"];

/// The function `f` reads as the identity, and writes to a `ptr` of its own.
const FUNCTIONS: &str = "-def- f(x) -> y: return x\n-def- f(x) := y: @b := y\n";

/// The smallest rules come first.
pub fn programs(size: u8) -> impl Iterator<Item = String> {
    let mut links = vec!["---".to_owned()];
    for (tail, head) in NODES.into_iter().flat_map(|tail| NODES.map(|head| (tail, head))) {
        for name in NAMES {
            links.extend(MODES.map(|mode| format!("{tail} {name}{mode} {head}")));
        }
    }
    let mut sizes = vec![vec![String::new()]];
    for shorter in 0..usize::from(size) {
        let bodies = sizes[shorter].iter();
        let longer =
            bodies.flat_map(|body| links.iter().map(move |link| format!("{body}  {link}\n")));
        sizes.push(longer.filter(|body| body.find(['x', 'y']) == body.find('x')).collect());
    }
    sizes.into_iter().flatten().map(|body| program(&body))
}

/// `a` and `c` point to each other, so walks go on, and a link from `a` to itself is a change.
fn program(body: &str) -> String {
    let functions = if body.contains('f') { FUNCTIONS } else { "" };
    format!(
        "{functions}-page-\na ptr a; c cell c\n-rule- p p\n  a ptr a; x; y\n  ---\n{body}-endrule-\n\
         -ruleref- stop stop\n-links-\na value c; c value a\np success stop; p fail stop\n-start- p\n"
    )
}
