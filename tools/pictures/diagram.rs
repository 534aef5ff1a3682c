//! What a picture shows, before it has coordinates or a file format. Knows nothing of the kernel.

/// One or more diagrams under a title, with a legend of the lines that they use.
#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub title: String,
    /// A line under the title, which says what was left out.
    pub remark: String,
    /// Each diagram with its heading. A lone diagram needs none.
    pub panels: Vec<(String, Diagram)>,
}

#[derive(Clone, Debug, Default)]
pub struct Diagram {
    pub flow: Flow,
    pub figures: Vec<Figure>,
    /// In order of importance: an arrow runs against the flow only if earlier ones force it to.
    pub arrows: Vec<Arrow>,
    /// Whether its labels begin with the numbers of their stages.
    pub staged: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Flow {
    /// To the right, unless that makes it too wide.
    #[default]
    Across,
    Down,
}

#[derive(Clone, Debug)]
pub struct Figure {
    pub shape: Shape,
    /// A page-name, written beside the shape.
    pub caption: String,
    /// Whether it is a node that the current rule has matched.
    pub lit: bool,
    /// The name by which a page's script finds it.
    pub key: String,
    /// The anchor to which a click on it leads.
    pub target: String,
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// A node, with its type over its subname.
    Node { of: String, subname: String },
    /// A rule's dummy, with the type that it must have and the line of the link that says so.
    Dummy { of: Option<(String, Line)> },
    /// The middle of a link that has a spur, or other than one tail and one head.
    Junction { label: String, line: Line },
    /// A rule, with or without its contents.
    Rule { label: String, contents: Option<Diagram> },
    /// A rule that is drawn elsewhere, or is built in.
    Elsewhere { label: String },
    /// A few words: how a rule is entered, or where it may go.
    Note { lines: Vec<String> },
    /// The mark of what was left out.
    Cut { label: String },
}

#[derive(Clone, Debug)]
pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub line: Line,
    pub label: String,
    /// A tail that ends at a junction has no arrowhead.
    pub pointed: bool,
    /// How much it matters that it be short and straight.
    pub weight: i32,
    pub key: String,
}

/// The kinds of line, in the order of the legend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Line {
    Link,
    Frame,
    Test,
    Negated,
    Modify,
    OtherMode,
    Spur,
    /// No line, but the number before a label, which the legend explains too.
    Stage,
    Success,
    Fail,
    LaterSuccess,
    LaterFail,
    Entry,
}

impl Line {
    /// Its classes in `diagram.css`.
    pub fn class(self) -> &'static str {
        match self {
            Line::Link | Line::Stage => "link",
            Line::Frame => "frame",
            Line::Test => "test",
            Line::Negated => "test negated",
            Line::Modify => "modify",
            Line::OtherMode => "other",
            Line::Spur => "spur",
            Line::Success => "success",
            Line::Fail => "fail",
            Line::LaterSuccess => "success later",
            Line::LaterFail => "fail later",
            Line::Entry => "entry",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Line::Link => "link",
            Line::Frame => "frame",
            Line::Test => "test",
            Line::Negated => "negated test",
            Line::Modify => "modify",
            Line::OtherMode => "other mode",
            Line::Spur => "spur",
            Line::Stage => "second stage",
            Line::Success => "success",
            Line::Fail => "fail",
            Line::LaterSuccess => "success, set by a rule",
            Line::LaterFail => "fail, set by a rule",
            Line::Entry => "way in",
        }
    }
}

impl Picture {
    pub fn of(title: String, diagram: Diagram) -> Picture {
        Picture { title, remark: String::new(), panels: vec![(String::new(), diagram)] }
    }

    /// The lines that need explaining. The three modes come together or not at all.
    pub fn legend(&self) -> Vec<Line> {
        let mut lines: Vec<Line> = self.panels.iter().flat_map(|(_, it)| it.lines()).collect();
        if lines.iter().any(|line| (Line::Frame..=Line::OtherMode).contains(line)) {
            lines.extend([Line::Frame, Line::Test, Line::Modify]);
        }
        lines.retain(|line| ![Line::Link, Line::Entry].contains(line));
        lines.sort();
        lines.dedup();
        lines
    }
}

impl Diagram {
    pub fn add(&mut self, figure: impl Into<Figure>) -> usize {
        self.figures.push(figure.into());
        self.figures.len() - 1
    }

    pub fn join(&mut self, from: usize, to: usize, line: Line, label: &str) -> &mut Arrow {
        let (label, key) = (label.to_owned(), String::new());
        let weight = if [Line::Frame, Line::Success].contains(&line) { 2 } else { 1 };
        self.arrows.push_mut(Arrow { from, to, line, label, pointed: true, weight, key })
    }

    fn lines(&self) -> Vec<Line> {
        let within = self.figures.iter().flat_map(|figure| match &figure.shape {
            Shape::Rule { contents: Some(contents), .. } => contents.lines(),
            Shape::Junction { line, .. } | Shape::Dummy { of: Some((_, line)) } => vec![*line],
            _ => Vec::new(),
        });
        self.arrows
            .iter()
            .map(|arrow| arrow.line)
            .chain(within)
            .chain(self.staged.then_some(Line::Stage))
            .collect()
    }
}

impl From<Shape> for Figure {
    fn from(shape: Shape) -> Figure {
        let [caption, key, target] = Default::default();
        Figure { shape, caption, lit: false, key, target }
    }
}
