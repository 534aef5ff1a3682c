//! The terminal as buffers, which the host fills and drains. Does no input or output itself.

use super::{Answer, Unanswered, Want};
use crate::kernel::signal::Fault;
use crate::kernel::vocabulary::flag;

/// What the program reads, once, when the input has ended.
pub const END_OF_TRANSMISSION: char = '\x04';

#[derive(Clone, Default)]
pub struct Terminal {
    pub input: Vec<char>,
    /// How much of `input` has been read.
    pub cursor: usize,
    /// Whether `input` is all there will be.
    pub ended: bool,
    pub output: String,
    /// Text for standard error, each piece with the length that `output` had when it was written.
    pub errors: Vec<(usize, String)>,
}

impl Terminal {
    /// Supplies more input, or with `None` its end.
    pub fn feed(&mut self, more: Option<&str>) {
        self.input.drain(..std::mem::take(&mut self.cursor));
        match more {
            Some(text) => self.input.extend(text.chars()),
            None => self.input.push(END_OF_TRANSMISSION),
        }
        self.ended = more.is_none();
    }

    pub fn write_error(&mut self, character: char) {
        match self.errors.last_mut() {
            Some((after, piece)) if *after == self.output.len() => piece.push(character),
            _ => self.errors.push((self.output.len(), character.into())),
        }
    }

    pub fn read(&mut self) -> Answer<char> {
        match self.input.get(self.cursor) {
            Some(&character) => {
                self.cursor += 1;
                Ok(character)
            }
            None if self.ended => Err(Fault::new(flag!("rc2"), &[]).into()),
            None => Err(Unanswered::Want(Want::Input)),
        }
    }
}
