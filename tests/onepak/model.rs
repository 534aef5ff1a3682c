//! A naive model of graphs and patterns, held against the guest on random programs.
//!
//! The model does not backtrack. It lists every way to take each step after every way to take the
//! ones before, and ADD works on a copy of the world.

use fastrand::Rng;
use pretty_assertions::assert_eq;

use super::output;

type Atom = &'static str;

const ATOMS: [Atom; 3] = ["A", "B", "7"];
const VARIABLES: [&str; 3] = ["U", "V", "W"];

#[derive(Clone, PartialEq)]
struct Edge {
    tail: usize,
    label: Vec<Atom>,
    head: Option<usize>,
}

#[derive(Clone, Default)]
struct World {
    /// The graph of each node that there has been, or `None` once it is deleted.
    graphs: Vec<Option<usize>>,
    edges: Vec<Edge>,
    variables: [String; 3],
}

struct Part {
    /// Empty for AARB.
    choices: Vec<Atom>,
    variable: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Known(usize),
    Assigned(usize),
    Unwritten,
}

/// A label and the node after it. The first step of a path has no label.
struct Step {
    label: Vec<Part>,
    target: Target,
    ends_path: bool,
    drops_edge: bool,
    drops_node: bool,
}

/// How a step was taken: by which edge, and to which node.
type Move = (Option<Edge>, usize);

impl World {
    fn nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.graphs.len()).filter(|&node| self.graphs[node].is_some())
    }

    fn add_node(&mut self, graph: Option<usize>) -> usize {
        self.graphs.push(graph.or(Some(self.graphs.len())));
        self.graphs.len() - 1
    }

    fn moves(&self, step: &Step, here: usize) -> Vec<Move> {
        let allowed = |node| !matches!(step.target, Target::Known(known) if known != node);
        let Some(attribute) = step.label.first() else {
            return self.nodes().filter(|&node| allowed(node)).map(|node| (None, node)).collect();
        };
        let mut edges: Vec<_> = self.edges.iter().filter(|e| e.tail == here).cloned().collect();
        if attribute.choices == ["NEXT"] {
            let ring = || self.nodes().filter(|&node| self.graphs[node] == self.graphs[here]);
            let head = ring().find(|&node| node > here).or(ring().next());
            edges = vec![Edge { tail: here, label: vec!["NEXT"], head }];
        }
        let fits = |edge: &Edge| {
            let mut atoms = step.label.iter().zip(&edge.label);
            step.label.len() <= edge.label.len()
                && atoms.all(|(part, atom)| part.choices.is_empty() || part.choices.contains(atom))
                && edge.head.map_or(step.ends_path, allowed)
        };
        let crossed = |edge: Edge| (Some(edge.clone()), edge.head.unwrap_or(here));
        edges.into_iter().filter(fits).map(crossed).collect()
    }

    fn matches(&self, pattern: &[Step]) -> Vec<Vec<Move>> {
        pattern.iter().fold(vec![vec![]], |ways: Vec<Vec<Move>>, step| {
            let longer = ways.iter().flat_map(|way| {
                let moves = self.moves(step, end(way)).into_iter();
                moves.map(move |next| [&way[..], &[next]].concat())
            });
            longer.collect()
        })
    }

    fn assign(&mut self, pattern: &[Step], way: &[Move]) -> String {
        for (step, (edge, node)) in pattern.iter().zip(way) {
            for (part, atom) in step.label.iter().zip(edge.iter().flat_map(|edge| &edge.label)) {
                if let Some(variable) = part.variable {
                    self.variables[variable] = (*atom).to_owned();
                }
            }
            if let Target::Assigned(variable) = step.target {
                self.variables[variable] = format!("N{node}");
            }
        }
        format!("N{}", end(way))
    }

    fn search(&mut self, pattern: &[Step]) -> Option<String> {
        let way = self.matches(pattern).into_iter().next()?;
        Some(self.assign(pattern, &way))
    }

    fn ends(&self, pattern: &[Step]) -> String {
        let ends: Vec<_> = self.matches(pattern).iter().map(|way| end(way)).collect();
        let firsts = ends.iter().enumerate().filter(|&(n, node)| !ends[..n].contains(node));
        firsts.map(|(_, node)| format!("N{node}")).collect()
    }

    fn delete(&mut self, pattern: &[Step]) -> Option<String> {
        let way = self.matches(pattern).into_iter().next()?;
        let marked = pattern.iter().zip(&way).filter(|(step, _)| step.drops_edge);
        let dropped: Vec<_> = marked.filter_map(|(_, (edge, _))| edge.as_ref()).collect();
        if dropped.iter().any(|edge| edge.label == ["NEXT"]) {
            return None;
        }
        self.edges.retain(|edge| !dropped.contains(&edge));
        for (_, &(_, node)) in pattern.iter().zip(&way).filter(|(step, _)| step.drops_node) {
            self.graphs[node] = None;
            self.edges.retain(|edge| edge.tail != node && edge.head != Some(node));
        }
        self.assign(pattern, &way);
        Some(String::new())
    }

    fn make(&mut self, step: &Step, here: usize) -> Option<Move> {
        let only = |part: &Part| (part.choices.len() == 1).then(|| part.choices[0]);
        let label = step.label.iter().map(only).collect::<Option<Vec<_>>>()?;
        let head = match step.target {
            _ if label.first().is_none_or(|&attribute| attribute == "NEXT") => return None,
            Target::Known(node) if self.graphs[node] != self.graphs[here] => return None,
            Target::Known(node) => Some(node),
            _ if step.ends_path => None,
            _ => Some(self.add_node(self.graphs[here])),
        };
        self.edges.push(Edge { tail: here, label, head });
        Some((self.edges.last().cloned(), head.unwrap_or(here)))
    }

    fn add(&mut self, pattern: &[Step]) -> Option<String> {
        let (mut world, mut way) = (self.clone(), Vec::new());
        for step in pattern {
            let found = world.moves(step, end(&way)).into_iter().next();
            way.push(match step.target {
                Target::Assigned(_) if step.label.is_empty() => (None, world.add_node(None)),
                _ => found.or_else(|| world.make(step, end(&way)))?,
            });
        }
        (world.graphs != self.graphs || world.edges != self.edges).then(|| {
            *self = world;
            self.assign(pattern, &way)
        })
    }
}

fn end(way: &[Move]) -> usize {
    way.last().map_or(0, |&(_, node)| node)
}

fn random_part(rng: &mut Rng, is_for_add: bool) -> Part {
    let count = if is_for_add && rng.u8(..12) > 0 { 1 } else { rng.usize(..3) };
    let choices = (0..count).map(|_| ATOMS[rng.usize(..3)]).collect();
    Part { choices, variable: (rng.u8(..4) == 0).then(|| rng.usize(..3)) }
}

fn random_path(rng: &mut Rng, nodes: usize, is_for_add: bool) -> Vec<Step> {
    let length = rng.usize(1..5);
    let step = |n| {
        let parts = if n == 0 { 0 } else { 1 + rng.usize(..4) / 2 };
        let mut label: Vec<_> = (0..parts).map(|_| random_part(rng, is_for_add)).collect();
        if n > 0 && rng.u8(..8) == 0 {
            label[0].choices = vec!["NEXT"];
        }
        // Few nodes are named, so that the graphs grow dense around them.
        let target = match (rng.u8(..8), is_for_add) {
            (..=5, true) | (..=1, false) => Target::Known(rng.usize(..nodes.min(7))),
            (7, _) | (4..=6, false) if n > 0 => Target::Unwritten,
            _ => Target::Assigned(rng.usize(..3)),
        };
        let is_written = target != Target::Unwritten;
        let (drops_edge, drops_node) = (n > 0 && rng.bool(), is_written && rng.u8(..8) == 0);
        Step { label, target, ends_path: n + 1 == length && !is_written, drops_edge, drops_node }
    };
    (0..length).map(step).collect()
}

fn spelling(pattern: &[Step]) -> String {
    let part = |part: &Part| {
        let atoms = if part.choices.is_empty() { "AARB".into() } else { part.choices.join("|") };
        atoms + &part.variable.map_or(String::new(), |v| format!("?{}", VARIABLES[v]))
    };
    let step = |step: &Step| {
        let minus = |marked| if marked { "-" } else { "" };
        let parts: Vec<_> = step.label.iter().map(part).collect();
        let label = format!(",{}({})", minus(step.drops_edge), parts.join("_"));
        let (label, comma) = if parts.is_empty() { (":", "") } else { (&*label, ",") };
        let before = format!("{label}{comma}{}", minus(step.drops_node));
        match step.target {
            Target::Known(node) => format!("{before}$N{node}"),
            Target::Assigned(variable) => format!("{before}?{}", VARIABLES[variable]),
            Target::Unwritten => label.to_owned(),
        }
    };
    format!("<{}>", &pattern.iter().map(step).collect::<String>()[1..])
}

/// Functions that do one operation and print what comes of it. Nodes are named N0, N1 and so on.
const PRELUDE: &str = "
    PDEFINE(SHOW(X:NODE), NAMED);  BEGIN.NAMED; $SHOW = NAME($X); END.NAMED;
    PDEFINE(SHOW(X), PLAIN);       BEGIN.PLAIN; $SHOW = $X; END.PLAIN;
    PDEFINE(ENDS(P)Z);
    BEGIN.ENDS; $Z <= NODES($P); MORE: $ENDS = $ENDS SHOW(Z<>) :S(MORE); END.ENDS;
    PDEFINE(DO(VERB, P)R_Z_X);
    BEGIN.DO;
            $R = FAILS;
            IDENT($VERB, SEARCH) :F(ADD); $R = SEARCH($P);
    ADD:    IDENT($VERB, ADD) :F(DEL); $R = ADD($P);
    DEL:    IDENT($VERB, DEL) :F(ENDS); $R = DEL($P);
    ENDS:   IDENT($VERB, ENDS) :F(NAMING); $R = ENDS($P);
    NAMING: $Z <= NODES(<?X>);
    EACH:   $X = Z<> :F(PRINT); IDENT(NAME($X)) :F(EACH);
            NAME($X) = N $COUNT; $NAME($X) = $X; $COUNT = $COUNT + 1 :(EACH);
    PRINT:  $OUTPUT = (SHOW($R), SHOW($U), SHOW($V), SHOW($W));
    END.DO;
    PDEFINE(UNDONE(P), UNDONE, LOCAL);
    BEGIN.UNDONE; DEL($P); ADD($P); DEL($P); $U = $U; $V = $V; $W = $W; END.UNDONE;
    PDEFINE(RESET()X);
    BEGIN.RESET;
    WIPE:   DEL(<-?X>) :S(WIPE);
            $NAME = TABLE(); $COUNT = 0; $U = ; $V = ; $W = ;
            $X = NEWNODE(); NEWNODE($X); NEWNODE(); NEWNODE($X); NEWNODE($X); DO(NOTHING, );
    END.RESET;
";

#[test]
fn the_matcher_agrees_with_the_model() {
    let (mut rng, mut program, mut expected) = (Rng::with_seed(1973), PRELUDE.to_owned(), vec![]);
    for _ in 0..12 {
        let graphs = [0, 0, 2, 0, 0].map(Some).to_vec();
        let mut world = World { graphs, ..World::default() };
        program += "RESET();\n";
        expected.push(("RESET".to_owned(), "(FAILS,,,)".to_owned()));
        for turn in 0..70 {
            let verbs = ["ADD", "ADD", "SEARCH", "SEARCH", "ENDS", "ENDS", "DEL"];
            let verb = if turn < 20 { "ADD" } else { verbs[rng.usize(..verbs.len())] };
            let paths = 0..1 + rng.usize(..4) / 3;
            let path = |_| random_path(&mut rng, world.graphs.len(), verb == "ADD");
            let pattern: Vec<_> = paths.flat_map(path).collect();
            let result = match verb {
                "ADD" => world.add(&pattern),
                "SEARCH" => world.search(&pattern),
                "ENDS" => Some(world.ends(&pattern)),
                _ => world.delete(&pattern),
            };
            let call = format!("DO({verb}, {})", spelling(&pattern));
            program += &format!("{call}; UNDONE({});\n", spelling(&pattern));
            let result = result.unwrap_or("FAILS".to_owned());
            expected.push((call, format!("({result},{})", world.variables.join(","))));
        }
    }
    let failures = expected.iter().filter(|(_, line)| line.starts_with("(FAILS")).count();
    assert!((100..700).contains(&failures), "{failures} of {} fail", expected.len());
    let found = output(&program);
    for (line, (call, expected)) in found.lines().zip(&expected) {
        assert_eq!(line, expected, "for {call}");
    }
    assert_eq!(found.lines().count(), expected.len());
}
