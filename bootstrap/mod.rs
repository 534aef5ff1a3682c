//! Makes a kernel that is ready to run: built-in data, hints, and a level for each copy of the
//! system programs. Knows how a rule is represented, but not what one means.

mod built_in;
pub mod catalog;
pub mod first_load;
mod hints;
mod patches;
pub mod tower;

pub use built_in::{BUILT_IN_LINKS, SHARED_NODES};
pub use hints::LONGEST_LIST;

use crate::grammar::Mistake;
use crate::kernel::Kernel;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::vocabulary::{LINKREP_END, UNDEF, link};
use crate::machine::devices::tape::{Role, Text};

/// The tallest tower.
pub const MOST_LEVELS: usize = SHARED - 1;

/// The texts that a run is made of.
#[derive(Clone)]
pub struct Setup {
    pub interpreter: Text,
    pub loader: Text,
    /// The files in those two texts that [`Setup::patched`] has laid over them.
    pub patch_files: Vec<String>,
    /// How many copies of the interpreter there are, from 1 to [`MOST_LEVELS`].
    pub levels: usize,
    pub packages: Vec<Text>,
    pub program: Text,
    pub hints: Option<Text>,
    pub finder: Option<Finder>,
}

/// Reads the file that a `-use-` names. It is given the name, then the names of the files that are
/// being read, the innermost first, and then those of all that are known. A known file keeps the
/// name that it has there. The error is the flag of a code.
pub type Finder = fn(&str, &[&str], &[&str]) -> Result<Text, Node>;

/// A mistake in a system program or a hint file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("error[{}]: {}", mistake.code, mistake.message)]
pub struct Refusal {
    pub mistake: Mistake,
    pub text: Text,
}

impl Setup {
    /// A run of `program` on the built-in system programs.
    pub fn new(program: Text) -> Setup {
        let (interpreter, loader) = (catalog::interpreter(), catalog::loader());
        Setup {
            interpreter,
            loader,
            patch_files: Vec::new(),
            levels: 1,
            packages: Vec::new(),
            program,
            hints: None,
            finder: None,
        }
    }

    /// Builds the kernel. Each system level's `rule start` leads to its interpreter's first rule.
    pub fn build(&self) -> Result<Kernel, Refusal> {
        let top = self.levels.clamp(1, MOST_LEVELS);
        let mut kernel = built_in::kernel(top);
        if let Some(text) = &self.hints {
            hints::apply(&mut kernel, &text.content).map_err(refusal(text))?;
        }
        load_system(&mut kernel, &catalog::built_in_data(), 0..=top)?;
        let entries = load_system(&mut kernel, &self.interpreter, 1..=top)?;
        load_system(&mut kernel, &self.loader, 1..=top)?;
        for (level, entry) in (1..).zip(entries) {
            let start = kernel.find(level, Type::RULE, "start").unwrap_or(UNDEF);
            if start != entry {
                kernel.graph.write(start, link!("contents"), LINKREP_END);
                kernel.graph.write(start, link!("success"), entry);
            }
        }
        kernel.graph.seal();
        built_in::fill_free_lists(&mut kernel);
        kernel.tape_mut().push(self.program.clone(), Role::Program);
        for package in self.packages.iter().rev() {
            kernel.tape_mut().push(package.clone(), Role::Package);
        }
        Ok(kernel)
    }
}

/// Loads a text into each of several levels, and gives the start rules.
pub fn load_system(
    kernel: &mut Kernel,
    text: &Text,
    levels: impl Iterator<Item = usize>,
) -> Result<Vec<Node>, Refusal> {
    let base = kernel.tape_mut().add(text.clone(), Role::System);
    let starts = levels.map(|level| first_load::load(kernel, level, &text.content, base));
    starts.collect::<Result<_, _>>().map_err(refusal(text))
}

fn refusal(text: &Text) -> impl Fn(Mistake) -> Refusal {
    move |mistake| Refusal { mistake, text: text.clone() }
}
