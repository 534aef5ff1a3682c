//! A machine as bytes, and back. Opens no files. `docs/snapshots.md` describes the format.
//!
//! A snapshot holds the whole graph, so the interpreter and the loader come with it. It holds no
//! cache (native code, decoded rules) and no authority (the files that a program may reach).
//!
//! # When the kernel gains state
//!
//! `writing` takes the kernel's structs apart field by field, so a new field breaks the build.
//! Fields that are private to the kernel cannot do that: see that the round-trip tests reach them.
//! State that is no cache needs a place in `format`, a line in `writing`, and in `reading` a check
//! of all that the kernel and the specializer assume about it. The types of a released version
//! never change: raise [`VERSION`], keep the old types, and convert them to the new.

mod format;
mod graph;
mod reading;
#[cfg(test)]
mod tests;
mod writing;

use crate::machine::Machine;

const MAGIC: [u8; 8] = *b"\x89AMBITG\n";
pub const VERSION: u32 = 2;

/// The magic, the version, the body's length and the body's CRC-32.
const HEADER: usize = 8 + 4 + 8 + 4;

/// Why some bytes cannot be restored as a machine.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SnapshotError {
    /// They do not begin as a snapshot does.
    #[error("it is not a snapshot")]
    NotASnapshot,
    /// Their end is missing.
    #[error("the snapshot is truncated")]
    Truncated,
    /// They were written by a later release.
    #[error("the snapshot needs a newer release of ambitg: {0}")]
    Newer(String),
    /// The checksum is wrong, or they describe no machine that could have been.
    #[error("the snapshot is damaged: {0}")]
    Damaged(String),
}

type Checked<T = ()> = Result<T, SnapshotError>;

fn damaged(what: &str) -> SnapshotError {
    SnapshotError::Damaged(what.to_owned())
}

fn require(condition: bool, otherwise: &str) -> Checked {
    if condition { Ok(()) } else { Err(damaged(otherwise)) }
}

/// Whether a file that begins with these bytes is meant to be a snapshot.
pub fn is_snapshot(beginning: &[u8]) -> bool {
    beginning.starts_with(&MAGIC[..4])
}

/// `more_input` is terminal input that has arrived but that the machine has not yet been given.
pub fn save(machine: &Machine, more_input: &str) -> Vec<u8> {
    seal(&encode(&writing::body(machine, more_input)))
}

/// The machine has no specializer, and can reach no file.
pub fn restore(bytes: &[u8]) -> Checked<Machine> {
    let encoded = unseal(bytes)?;
    reading::machine(match number(&bytes[8..12]) {
        1 => decode::<format::Image>(encoded)?.into(),
        _ => decode(encoded)?,
    })
}

fn decode<T: serde::de::DeserializeOwned>(encoded: &[u8]) -> Checked<T> {
    match postcard::take_from_bytes(encoded) {
        Ok((body, [])) => Ok(body),
        _ => Err(damaged("its parts are not those of its version")),
    }
}

/// A little-endian field of the header.
fn number(field: &[u8]) -> u64 {
    field.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

fn encode(body: &format::Body) -> Vec<u8> {
    postcard::to_stdvec(body).expect("every sequence has a known length, and a vector can grow")
}

/// Puts the header before a body.
pub fn seal(body: &[u8]) -> Vec<u8> {
    let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
    [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes(), &checksum.to_le_bytes(), body]
        .concat()
}

/// The body, if the header vouches for it.
pub fn unseal(bytes: &[u8]) -> Checked<&[u8]> {
    if bytes.is_empty() || !bytes.iter().zip(MAGIC).all(|(&found, wanted)| found == wanted) {
        return Err(SnapshotError::NotASnapshot);
    }
    let (header, body) = bytes.split_at_checked(HEADER).ok_or(SnapshotError::Truncated)?;
    let (version, length, checksum) =
        (number(&header[8..12]), number(&header[12..20]), number(&header[20..]));
    if version > VERSION.into() {
        let versions =
            format!("its format is version {version}, and this one reads up to {VERSION}");
        return Err(SnapshotError::Newer(versions));
    }
    require(version > 0, "there is no format version 0")?;
    if length > body.len() as u64 {
        return Err(SnapshotError::Truncated);
    }
    require(length == body.len() as u64, "something follows its end")?;
    require(checksum == u64::from(crc32fast::hash(body)), "its checksum is wrong")?;
    Ok(body)
}
