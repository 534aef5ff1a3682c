//! Standard input and output as a machine's terminal.

use std::io::{self, BufRead, Read};
use std::sync::{LazyLock, Mutex, PoisonError};

use encoding_rs::{Decoder, UTF_8};

use super::output;
use crate::machine::Host;

/// A longer line is passed on in pieces, so that endless input cannot outrun the limits.
const LONGEST_PIECE: u64 = 1 << 16;

/// The state of decoding standard input, of which a process has one. It is gone at the end.
static DECODER: LazyLock<Mutex<Option<Decoder>>> =
    LazyLock::new(|| Mutex::new(Some(UTF_8.new_decoder())));

#[derive(Default)]
pub struct Console;

impl Host for Console {
    fn read(&mut self) -> io::Result<Option<String>> {
        read_line()
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        output::print(text)
    }
}

/// The next line of standard input, which is UTF-8 unless a byte-order mark says otherwise. A
/// malformed sequence is read as U+FFFD.
pub fn read_line() -> io::Result<Option<String>> {
    let mut state = DECODER.lock().unwrap_or_else(PoisonError::into_inner);
    let mut line = String::new();
    while line.is_empty() {
        let decoder = state.get_or_insert_with(|| UTF_8.new_decoder_without_bom_handling());
        let mut bytes = Vec::new();
        let ended = io::stdin().lock().take(LONGEST_PIECE).read_until(b'\n', &mut bytes)? == 0;
        line.reserve(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        let _ = decoder.decode_to_string(&bytes, &mut line, ended);
        if ended {
            *state = None;
            break;
        }
    }
    Ok(Some(line).filter(|line| !line.is_empty()))
}
