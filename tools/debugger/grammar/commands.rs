//! The debugger's commands: the one list from which they are parsed, explained and completed.

use super::requests::{self, Name, NodeName, Query, RequestError, Walk};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Rule,
    Phase,
    Link,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    Query(Query),
    Set { origin: Walk, name: NodeName, destination: NodeName },
    Save(Option<String>),
    Resume,
    Quit,
    Step(Unit, u64),
    Back(Unit, u64),
    Next,
    Finish,
    Into,
    Out,
    Break(NodeName),
    Watch(Walk, NodeName),
    Points,
    Delete(Option<u64>),
    Draw(String),
    History,
    Help,
}

/// What a command takes, and how its request is made from that.
#[derive(Clone, Copy)]
pub enum Form {
    Alone(&'static Request),
    Type(fn(String) -> Query),
    Node,
    Assignment,
    Rule(fn(Option<NodeName>) -> Request),
    Link,
    Distance(fn(Unit, u64) -> Request),
    Number,
    File(fn(Option<String>) -> Option<Request>),
}

pub struct Command {
    /// The first is the one that help shows.
    pub words: &'static [&'static str],
    pub argument: &'static str,
    pub summary: &'static str,
    pub form: Form,
}

macro_rules! commands {
    ($($($word:literal)|+ $argument:literal $form:expr, $summary:literal;)*) => {
        &[$(Command { words: &[$($word),+], argument: $argument, summary: $summary, form: $form }),*]
    };
}

use Form::*;

pub const COMMANDS: &[Command] = commands! {
    "t" "TYPE" Type(Query::Statistics), "count a type's links and nodes";
    "l" "TYPE" Type(Query::LinkNames), "list a type's links";
    "i" "NODE" Node, "give a node's internal subname";
    "s" | "w" "NODE/LINK/NODE" Assignment, "set a link";
    "S" | "save" "[FILE]" File(|file| Some(Request::Save(file))), "save a snapshot";
    "R" | "continue" "" Alone(&Request::Resume), "run to a breakpoint, an error or the end";
    "q" | "quit" "" Alone(&Request::Quit), "quit";
    "step" "[rule|phase|link] [N]" Distance(Request::Step), "run a little, and say what happens";
    "back" "[rule|phase|link] [N]" Distance(Request::Back), "step back";
    "next" "" Alone(&Request::Next), "run one rule, with all that it calls";
    "finish" "" Alone(&Request::Finish), "run until the current function has returned";
    "into" "" Alone(&Request::Into), "turn to the rules of the interpreter";
    "out" "" Alone(&Request::Out), "turn back to the program that it interprets";
    "break" "[RULE]" Rule(|rule| rule.map_or(Request::Points, Request::Break)),
        "stop before a rule; alone, list the breakpoints and watchpoints";
    "watch" "NODE/LINK" Link, "stop when a link changes";
    "delete" "[N]" Number, "remove one breakpoint or watchpoint, or all";
    "where" "" Alone(&Request::Query(Query::Where)), "say where the run stands";
    "calls" "" Alone(&Request::Query(Query::Calls)), "show the chain of calls";
    "rule" "[RULE]" Rule(|rule| Request::Query(Query::Rule(rule))),
        "show a rule's source and bindings";
    "bindings" "" Alone(&Request::Query(Query::Bindings)), "show the current rule's bindings";
    "draw" "FILE" File(|file| file.map(Request::Draw)), "draw this state as .svg, .dot or .html";
    "history" "" Alone(&Request::History), "list the lines typed so far";
    "help" | "h" | "?" "" Alone(&Request::Help), "show this list";
};

pub const UNITS: [(&str, Unit); 3] =
    [("rule", Unit::Rule), ("phase", Unit::Phase), ("link", Unit::Link)];

pub fn named(word: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.words.contains(&word))
}

/// Divides what follows a `/` into a command, the word for it and its argument. Chapter 7 lets an
/// argument follow its one-letter commands with no space, so a whole word is tried first.
pub fn split(text: &str) -> Option<(&'static Command, &str, &str)> {
    let word = text.split(char::is_whitespace).next().unwrap_or(text);
    let letter = text.get(..1).filter(|letter| "tliswSRq".contains(letter));
    let (command, word) =
        [Some(word), letter].into_iter().flatten().find_map(|word| Some((named(word)?, word)))?;
    Some((command, word, &text[word.len()..]))
}

/// Reads what follows a `/`.
pub fn parse(text: &str) -> Result<Request, RequestError> {
    let (command, word, rest) = split(text).ok_or_else(|| unknown(text))?;
    let argument = rest.trim_start();
    let misused = || match near(text) {
        Some(meant) if argument == rest => {
            RequestError::early(format!("`/{text}` is no command; did you mean `/{meant}`?"))
        }
        _ if command.argument.is_empty() => {
            RequestError::early(format!("`/{word}` must stand alone"))
        }
        _ => RequestError::early(format!("`/{word}` is written `/{word} {}`", command.argument)),
    };
    let given = Some(argument).filter(|argument| !argument.is_empty());
    let request = match (command.form, given) {
        (Alone(request), None) => Some(request.clone()),
        (Type(query), Some(text)) => Some(Request::Query(query(type_name(word, text)?))),
        (Node, Some(text)) => Some(Request::Query(Query::InternalName(requests::node_name(text)?))),
        (Assignment, Some(text)) => assignment(requests::examination(text)?),
        (Link, Some(text)) => match requests::examination(text)? {
            Query::Link(origin, name) => Some(Request::Watch(origin, name)),
            _ => None,
        },
        (Rule(request), _) => Some(request(given.map(requests::node_name).transpose()?)),
        (Distance(request), _) => distance(argument).map(|(unit, count)| request(unit, count)),
        (Number, _) => given.map(str::parse).transpose().ok().map(Request::Delete),
        (File(request), _) if given != Some(rest) => request(given.map(requests::unprotect)),
        _ => None,
    };
    request.ok_or_else(misused)
}

fn unknown(text: &str) -> RequestError {
    let word = text.split(char::is_whitespace).next().unwrap_or(text);
    RequestError::early(match near(word) {
        Some(meant) => format!("`/{word}` is no command; did you mean `/{meant}`?"),
        None => format!("`/{word}` is no command; `/help` lists them"),
    })
}

/// The command that a mistyped word is most like.
fn near(typed: &str) -> Option<&'static str> {
    let words = COMMANDS.iter().flat_map(|command| command.words).copied();
    words.filter(|&word| word != typed).find(|word| {
        let alike = word.starts_with(typed) || strsim::osa_distance(word, typed) == 1;
        word.eq_ignore_ascii_case(typed) || (typed.len() > 1 && word.len() > 1 && alike)
    })
}

fn type_name(word: &str, text: &str) -> Result<String, RequestError> {
    match requests::node_name(text)? {
        NodeName { of: None, subname: Name::Plain(name) } => Ok(name),
        NodeName { of: None, .. } => Err(RequestError::early(format!(
            "`/{word}` takes a type's name, not an internal subname"
        ))),
        _ => {
            Err(RequestError::early(format!("`/{word}` takes just a type's name, such as `cell`")))
        }
    }
}

/// An assignment reads like a walk whose last step is the destination.
fn assignment(query: Query) -> Option<Request> {
    let Query::Link(mut origin, destination) = query else { return None };
    let name = origin.steps.pop()?;
    Some(Request::Set { origin, name, destination })
}

fn distance(text: &str) -> Option<(Unit, u64)> {
    let (mut unit, mut count) = (None, None);
    for word in text.split_whitespace() {
        let singular = word.strip_suffix('s').unwrap_or(word);
        let repeated = match UNITS.iter().find(|(name, _)| *name == singular) {
            Some(&(_, named)) => unit.replace(named).is_some(),
            None => count.replace(word.parse().ok().filter(|&count| count > 0)?).is_some(),
        };
        (!repeated).then_some(())?;
    }
    Some((unit.unwrap_or(Unit::Rule), count.unwrap_or(1)))
}
