//! Turns the bytes of a file into the text that its author saw. Opens no files.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const DOS_END_OF_FILE: char = '\x1a';

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Undecodable {
    #[error("it is a binary file, not text")]
    Binary,
    #[error("line {0} has a zero byte, so it is a binary file or a damaged one")]
    ZeroByte(usize),
    #[error("it is in UTF-32: save it as UTF-8")]
    Utf32,
    #[error("it is in {encoding}, but line {line} has bytes that are not: save it again as UTF-8")]
    Malformed { encoding: &'static str, line: usize },
}

/// The text, with LF line ends, plain spaces and no byte-order marks.
pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    characters(bytes).map(|text| tidy(&text))
}

/// The characters as they were written, but for a byte-order mark at the start.
pub fn characters(bytes: &[u8]) -> Result<String, Undecodable> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Undecodable::Utf32);
    }
    let encoding = Encoding::for_bom(bytes).map_or_else(|| guess(bytes), |(marked, _)| marked);
    let (text, malformed) = encoding.decode_with_bom_removal(bytes);
    let line_of = |character| Some(tidy(&text[..text.find(character)?]).matches('\n').count() + 1);
    if let Some(line) = line_of('\0') {
        Err(Undecodable::ZeroByte(line))
    } else if is_binary(text.trim_end_matches(DOS_END_OF_FILE)) {
        Err(Undecodable::Binary)
    } else if let Some(line) = line_of(char::REPLACEMENT_CHARACTER).filter(|_| malformed) {
        Err(Undecodable::Malformed { encoding: encoding.name(), line })
    } else {
        Ok(text.into_owned())
    }
}

/// The encoding of a file that has no byte-order mark.
pub fn guess(bytes: &[u8]) -> &'static Encoding {
    // The notation is in ASCII, so in UTF-16 most pairs of bytes have a zero on the same side.
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |side| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let is_high = |side: usize| zeros(side) * 4 > sample.len() && zeros(side) > zeros(1 - side) * 8;
    if is_high(1) {
        return UTF_16LE;
    } else if is_high(0) {
        return UTF_16BE;
    }
    // Windows-1252 seldom makes a valid UTF-8 sequence by chance.
    let (mut sequences, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        strays += usize::from(!chunk.invalid().is_empty());
    }
    if strays > sequences { WINDOWS_1252 } else { UTF_8 }
}

fn tidy(text: &str) -> String {
    let text = text.trim_end_matches(DOS_END_OF_FILE).replace("\r\n", "\n");
    let characters = text.chars().filter(|&character| character != '\u{feff}');
    let plain = characters.map(|character| match character {
        '\r' => '\n',
        '\u{a0}' | '\u{2007}' | '\u{202f}' | '\x0c' => ' ',
        other => other,
    });
    plain.collect()
}

fn is_binary(text: &str) -> bool {
    let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
    controls > 2 + text.len() / 32
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "-page- café\nx ptr x\n";

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            b"-page-\xa0caf\xe9\r\nx ptr x\r\n\x1a".to_vec(),
            TEXT.replace('\n', "\r").into_bytes(),
        ] {
            assert_eq!(decode(&bytes).as_deref(), Ok(TEXT), "{bytes:?}");
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\x03\x04"), Err(Undecodable::Binary));
        assert_eq!(decode(b"-page-\nx ptr\0 x\n"), Err(Undecodable::ZeroByte(2)));
        assert_eq!(decode(b"\xff\xfe\0\0x\0\0\0"), Err(Undecodable::Utf32));
        let mixed = decode(b"caf\xc3\xa9\ncaf\xe9\n");
        assert_eq!(mixed, Err(Undecodable::Malformed { encoding: "UTF-8", line: 2 }));
    }
}
