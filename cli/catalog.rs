//! The AMBIT/G texts that are built in, by the names that the command line gives them.

use crate::bootstrap::catalog::{self, Kind};
use crate::machine::devices::tape::Text;

pub const DEFINITION: [&str; 2] = ["interpreter", "loader"];

/// Any built-in text that can be loaded by itself.
pub fn text(name: &str) -> Option<Text> {
    match name {
        "interpreter" => Some(catalog::interpreter()),
        "loader" => Some(catalog::loader()),
        _ => Kind::ALL.iter().find_map(|kind| kind.text(name)),
    }
}
