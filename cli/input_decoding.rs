//! Decodes a program's input as it arrives, without seeing the whole of it first.
//!
//! Input is UTF-8, or UTF-16 if a byte-order mark says so. A byte that is no part of valid UTF-8 is
//! read as Windows-1252, which seldom makes valid UTF-8 by chance. Where that may not be what the
//! writer meant, the decoder has a warning.

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::decoding;

const MARKS: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];

const MIXED: &str = "the input is partly UTF-8 and partly not, so the rest is read as Windows-1252";
const BAD_UTF_16: &str =
    "the input is in UTF-16, but has bytes that are not, which are read as U+FFFD";
const UNMARKED: &str =
    "the input looks like UTF-16, but has no byte-order mark, so it is read as UTF-8";

#[derive(Default)]
pub struct InputDecoder {
    /// The beginning of a character, or of a byte-order mark, whose end has not come yet.
    pending: Vec<u8>,
    is_past_mark: bool,
    utf_16: Option<Decoder>,
    has_seen_utf_8: bool,
    has_seen_others: bool,
    doubt: Option<&'static str>,
    has_warned: bool,
}

impl InputDecoder {
    /// Adds to `text` the characters that these bytes complete. No bytes mean the end of the input.
    pub fn decode(&mut self, bytes: &[u8], text: &mut String) {
        let is_last = bytes.is_empty();
        self.pending.extend(bytes);
        if !self.is_past_mark {
            let may_be_mark = |mark: &&[u8]| mark[..mark.len() - 1].starts_with(&self.pending);
            if !is_last && MARKS.iter().any(may_be_mark) {
                return;
            }
            self.take_mark();
        }
        let bytes = std::mem::take(&mut self.pending);
        let Some(decoder) = &mut self.utf_16 else {
            return self.decode_utf_8(&bytes, is_last, text);
        };
        text.reserve(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        let (_, _, is_malformed) = decoder.decode_to_string(&bytes, text, is_last);
        self.doubt = self.doubt.or(is_malformed.then_some(BAD_UTF_16));
        // A terminal may have more to read after an end.
        self.utf_16.take_if(|_| is_last);
    }

    /// The first reason to doubt the decoding, once.
    pub fn take_warning(&mut self) -> Option<&'static str> {
        self.doubt.filter(|_| !std::mem::replace(&mut self.has_warned, true))
    }

    fn take_mark(&mut self) {
        self.is_past_mark = true;
        match Encoding::for_bom(&self.pending) {
            Some((encoding, length)) => {
                self.pending.drain(..length);
                self.has_seen_utf_8 = encoding == UTF_8;
                self.utf_16 =
                    (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
            }
            None if self.pending.len() < 8 => {}
            None => {
                let looks_wide = [UTF_16LE, UTF_16BE].contains(&decoding::guess(&self.pending));
                self.doubt = looks_wide.then_some(UNMARKED);
            }
        }
    }

    fn decode_utf_8(&mut self, bytes: &[u8], is_last: bool, text: &mut String) {
        let mut chunks = bytes.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            let (valid, others) = (chunk.valid(), chunk.invalid());
            text.push_str(valid);
            self.has_seen_utf_8 |= !valid.is_ascii();
            let is_cut_short = str::from_utf8(others).is_err_and(|it| it.error_len().is_none());
            if is_cut_short && chunks.peek().is_none() && !is_last {
                self.pending = others.to_vec();
            } else if !others.is_empty() {
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(others).0);
                self.has_seen_others = true;
            }
        }
        self.doubt = self.doubt.or((self.has_seen_utf_8 && self.has_seen_others).then_some(MIXED));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Decodes in pieces of every size, all of which must give the same text.
    fn decoded(bytes: &[u8]) -> (String, Option<&'static str>) {
        let in_pieces = |size| {
            let (mut decoder, mut text) = (InputDecoder::default(), String::new());
            bytes.chunks(size).chain([&[][..]]).for_each(|piece| decoder.decode(piece, &mut text));
            (text, decoder.take_warning())
        };
        let whole = in_pieces(bytes.len());
        assert!((1..bytes.len()).all(|size| in_pieces(size).0 == whole.0), "{bytes:?}");
        whole
    }

    #[test]
    fn input_is_read_as_its_writer_meant() {
        let marked = "\u{feff}é è €\r\né";
        let wide = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        let utf_8 = [marked, &marked[3..]].map(|text| text.as_bytes().to_vec());
        let others =
            [wide(u16::to_le_bytes), wide(u16::to_be_bytes), b"\xe9 \xe8 \x80\r\n\xe9".to_vec()];
        for bytes in utf_8.iter().chain(&others) {
            assert_eq!(decoded(bytes), (marked[3..].to_owned(), None));
        }
    }

    #[test]
    fn a_doubtful_reading_has_a_warning() {
        assert_eq!(decoded(b"\xc3\xa9\xe8!"), ("éè!".to_owned(), Some(MIXED)));
        assert_eq!(decoded(b"\xff\xfea\0b"), ("a\u{fffd}".to_owned(), Some(BAD_UTF_16)));
        assert_eq!(decoded(b"w\0i\0d\0e\0").1, Some(UNMARKED));
    }
}
