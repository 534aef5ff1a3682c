//! The body of a snapshot, as postcard encodes it. Knows no type of the kernel, so that
//! no change there can alter it. The order of fields and of variants is part of the format.

use serde::{Deserialize, Serialize};

/// A node's word.
pub type Word = i64;

/// A type's number.
pub type TypeNumber = u16;

/// The body of version 2, which is the present one.
#[derive(Clone, Serialize, Deserialize)]
pub struct Body {
    pub image: Image,
    pub arguments: Vec<String>,
}

/// A run of version 1 had no arguments.
impl From<Image> for Body {
    fn from(image: Image) -> Body {
        Body { image, arguments: Vec::new() }
    }
}

/// The whole body of version 1.
#[derive(Clone, Serialize, Deserialize)]
pub struct Image {
    /// The rule that the top level runs next.
    pub rule: Word,
    /// How many rules each level has begun, from level 0 to the top.
    pub counts: Vec<u64>,
    pub levels: Vec<Level>,
    pub graph: Graph,
    pub names: Vec<Name>,
    pub tape: Tape,
    pub notes: Vec<Note>,
    pub terminal: Terminal,
    pub files: Files,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Level {
    /// Those of one class and name come oldest first.
    pub definitions: Vec<Definition>,
    pub integers: (i64, i64),
    pub longest_tails: u64,
    pub longest_name: u64,
    pub names_left: Option<u64>,
    pub definitions_left: Option<u64>,
    pub nodes_left: Vec<(TypeNumber, u64)>,
    pub links_left: Vec<(TypeNumber, u64)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Definition {
    pub class: Class,
    pub name: Word,
    pub tails: Option<Vec<Word>>,
    pub body: Word,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Class {
    Read,
    Write,
    Test,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Graph {
    /// For each type, its link names in the order of their slots.
    pub types: Vec<Vec<Word>>,
    /// Those that have nodes, by type and then by level.
    pub pools: Vec<Pool>,
    /// A type, a slot, the types to which it may point, and where it points when blank.
    pub type_constraints: Vec<(TypeNumber, u32, Vec<TypeNumber>, Word)>,
    /// An origin, a slot, and the types to which it may point.
    pub link_constraints: Vec<(Word, u32, Vec<TypeNumber>)>,
    pub fixed_links: Vec<(Word, u32)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Pool {
    pub of: TypeNumber,
    pub level: u8,
    pub nodes: u32,
    pub built_in: u32,
    /// The last is the first to be used again.
    pub lost: Vec<u32>,
    /// Node by node and slot by slot, each destination's word less that of the same slot in the
    /// node before, as a signed varint. A node with no links has one zero.
    pub destinations: Vec<u8>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Name {
    pub node: Word,
    /// The level that knows the name: 7 for all, and 8 for none.
    pub scope: u8,
    pub subname: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Tape {
    pub sources: Vec<Source>,
    /// A source's place in that list, and an offset in it. The last is being read.
    pub unread: Vec<(u64, u64)>,
    pub answer: Option<Result<bool, Word>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Source {
    pub role: Role,
    pub content: String,
    /// The offset at which each file begins, and its name.
    pub files: Vec<(u64, String)>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Role {
    System,
    Package,
    Program,
}

/// Each field is given less that of the note before.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Note {
    pub kind: Word,
    pub node: Word,
    pub from: i64,
    pub to: i64,
    pub word: Word,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Terminal {
    pub unread: String,
    /// Whether no input is to come after that.
    pub ended: bool,
    pub unwritten: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Files {
    pub name: String,
    pub open: Vec<(Word, Device)>,
    pub closed: Vec<Word>,
    pub reply: Option<Result<String, Failure>>,
    pub failure: Option<(String, Failure)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Device {
    Input { unread: String },
    Output { name: String, text: String },
}

/// The system's reason, or none if the file was not granted.
pub type Failure = Option<String>;

impl Note {
    /// Combines two notes field by field.
    pub fn with(self, other: Note, combine: fn(i64, i64) -> i64) -> Note {
        Note {
            kind: combine(self.kind, other.kind),
            node: combine(self.node, other.node),
            from: combine(self.from, other.from),
            to: combine(self.to, other.to),
            word: combine(self.word, other.word),
        }
    }
}
