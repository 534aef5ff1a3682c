//! The AMBIT/G programs that are embedded in the binary.
//!
//! A program is one file, or a folder whose files are joined in the order of their names. A folder
//! may share files that are beside it, which `NAME.base` lists: each line is a folder, as `trac`, or
//! one file, as `trac/02-strings`. Its own take the place of any that have the same name.
//!
//! A `.script` file sorts after the numbered ones, and so follows `-start-`, where the program can
//! read it as data.

use std::collections::BTreeMap;

use crate::machine::devices::tape::Text;

const FILES: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/programs.rs"));

/// A folder of files that are only shared, and make no program by themselves.
const COMMON: &str = "common";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Example,
    Guest,
    Package,
}

impl Kind {
    pub const ALL: [Kind; 3] = [Kind::Example, Kind::Guest, Kind::Package];

    pub fn folder(self) -> &'static str {
        match self {
            Kind::Example => "examples",
            Kind::Guest => "guests",
            Kind::Package => "packages",
        }
    }

    /// The names of the programs of this kind.
    pub fn names(self) -> Vec<&'static str> {
        let prefix = format!("programs/{}/", self.folder());
        let paths = FILES.iter().filter_map(|(path, _)| path.strip_prefix(&prefix));
        let mut names: Vec<_> = paths.filter_map(|path| path.split(['/', '.']).next()).collect();
        names.retain(|&name| name != COMMON);
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn text(self, name: &str) -> Option<Text> {
        let known = self.names().contains(&name);
        known.then(|| Text::join(files(&format!("{}/{name}", self.folder()))))
    }

    pub fn hints(self, name: &str) -> Option<Text> {
        file(&format!("programs/{}/{name}.hints", self.folder()))
    }
}

/// The names of the built-in patches, each of which gives the language another semantics.
pub fn variants() -> Vec<&'static str> {
    let paths = FILES.iter().filter_map(|(path, _)| path.strip_prefix("programs/variants/"));
    paths.filter_map(|path| path.strip_suffix("/patch.ambitg")).collect()
}

pub fn variant(name: &str) -> Option<Text> {
    file(&format!("programs/variants/{name}/patch.ambitg"))
}

/// The program that shows what a variant changes. Its name is `VARIANT/demo`.
pub fn demo(name: &str) -> Option<Text> {
    file(&format!("programs/variants/{}/demo.ambitg", name.strip_suffix("/demo")?))
}

fn file(wanted: &str) -> Option<Text> {
    FILES.iter().find(|(path, _)| *path == wanted).map(|(path, text)| Text::new(path, text))
}

/// Whether this is the name of a file of a built-in program.
pub fn is_embedded(file: &str) -> bool {
    FILES.iter().any(|(path, _)| *path == file)
}

pub fn built_in_data() -> Text {
    Text::join(files("built-in-data"))
}

pub fn interpreter() -> Text {
    Text::join(files("interpreter"))
}

/// The loader, with the short notation before its last file, which holds the `-start-`.
pub fn loader() -> Text {
    let mut parts = files("loader");
    let last = parts.pop();
    Text::join(parts.into_iter().chain(files("loader/notation")).chain(last))
}

fn files(program: &str) -> Vec<(&'static str, &'static str)> {
    let prefix = format!("programs/{program}");
    let belongs = |rest: &str| rest == ".ambitg" || rest.rfind('/') == Some(0);
    let own = FILES.iter().filter(|(path, _)| path.strip_prefix(&prefix).is_some_and(belongs));
    let all = bases_of(program).into_iter().flat_map(|base| files(&base)).chain(own.copied());
    let by_name: BTreeMap<_, _> = all.map(|file| (file.0.rsplit('/').next(), file)).collect();
    by_name.into_values().collect()
}

fn bases_of(program: &str) -> Vec<String> {
    let wanted = format!("programs/{program}.base");
    let list = FILES.iter().find(|(path, _)| *path == wanted).map_or("", |(_, list)| list);
    let folder = program.rsplit_once('/').map_or("", |(folder, _)| folder);
    list.split_whitespace().map(|name| format!("{folder}/{name}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_text_is_the_same_with_crlf_line_ends() {
        for (path, content) in FILES {
            let crlf = content.replace("\r\n", "\n").replace('\n', "\r\n");
            assert!(Text::new(path, &crlf) == Text::new(path, content), "{path}");
        }
    }
}
