//! Splits a text file, in whatever encoding and with whatever line endings, into statements.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{
    BIG5, Decoder, EUC_KR, Encoding, GB18030, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1251,
    WINDOWS_1252,
};
use unicode_normalization::UnicodeNormalization;

use super::content_error;
use crate::base::error::{Error, Result};

/// The most bytes in a statement, continued lines included.
const MAX_STATEMENT: usize = 64 << 20;

const BLOCK: usize = 64 << 10;

/// About how many bytes of a file's first comments are kept.
const HEADING: usize = 256;

/// UTF-8 where it is valid, and otherwise Windows-1252, which includes Latin-1.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// What else a [decoded](decode) name may have meant, if it was written in the code page of a
/// Chinese, Japanese, Korean or Russian Windows. Only a file by that name can tell.
pub(super) fn respellings(name: &str) -> Vec<String> {
    if name.is_ascii() {
        return Vec::new();
    }
    // A few such names happen to be valid UTF-8, and were decoded as that.
    let (as_latin, _, is_lossy) = WINDOWS_1252.encode(name);
    let all_bytes = [name.as_bytes()].into_iter().chain((!is_lossy).then_some(&*as_latin)).rev();
    let spellings = all_bytes.flat_map(|bytes| {
        let pages = [GB18030, SHIFT_JIS, EUC_KR, BIG5, WINDOWS_1251].into_iter();
        pages.filter_map(|page| page.decode_without_bom_handling_and_without_replacement(bytes))
    });
    spellings.map(String::from).collect()
}

/// A name in lower case, with plain spaces, and with `é` as one character: macOS writes it as two.
pub(super) fn folded(name: &str) -> String {
    name.to_lowercase().replace(char::is_whitespace, " ").nfc().collect()
}

/// Recognises UTF-16 by its byte-order mark or, since the text is mostly ASCII, by its zero bytes.
fn utf16_of(start: &[u8]) -> Option<&'static Encoding> {
    let pairs = start[..start.len().min(512)].as_chunks::<2>().0;
    let is_mostly =
        |test: fn(&&[u8; 2]) -> bool| 2 * pairs.iter().filter(test).count() > pairs.len();
    if start.starts_with(b"\xFF\xFE") || is_mostly(|pair| matches!(pair, [1..=255, 0])) {
        Some(UTF_16LE)
    } else if start.starts_with(b"\xFE\xFF") || is_mostly(|pair| matches!(pair, [0, 1..=255])) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// The lines of a file, read a block at a time.
pub(super) struct Lines<'a, R> {
    source: R,
    path: &'a Path,
    utf16: Option<Decoder>,
    /// Bytes in an encoding that extends ASCII. Those before `start` have been handed out.
    buffer: Vec<u8>,
    start: usize,
    at_end: bool,
    /// The number of the line last read, counted from one.
    pub number: usize,
    bytes_read: u64,
}

impl<'a, R: Read> Lines<'a, R> {
    pub fn new(source: R, path: &'a Path) -> Self {
        let buffer = Vec::new();
        Self {
            source,
            path,
            utf16: None,
            buffer,
            start: 0,
            at_end: false,
            number: 0,
            bytes_read: 0,
        }
    }

    /// Replaces `line` with the next one, without its ending. Returns false after the last.
    pub fn read_into(&mut self, line: &mut String) -> Result<bool> {
        let mut length = 0;
        let ending = loop {
            let rest = &self.buffer[self.start + length..];
            length += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            if length > MAX_STATEMENT {
                return Err(self.too_long(self.number + 1));
            }
            match self.buffer[self.start + length..] {
                // The first is what writing "\r\n" in text mode gives on Windows.
                [b'\r', b'\r', b'\n', ..] => break 3,
                [b'\r', b'\n', ..] => break 2,
                [] | [b'\r'] | [b'\r', b'\r'] if !self.at_end => self.refill()?,
                [] if length == 0 => return Ok(false),
                [] => break 0,
                _ => break 1,
            }
        };
        line.clear();
        line.push_str(&decode(&self.buffer[self.start..][..length]));
        self.start += length + ending;
        self.number += 1;
        Ok(true)
    }

    fn refill(&mut self) -> Result<()> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let kept = self.buffer.len();
        let read = self.source.by_ref().take(BLOCK as u64).read_to_end(&mut self.buffer);
        let count =
            read.map_err(|cause: io::Error| Error::Read { path: self.path.into(), cause })?;
        if self.bytes_read == 0 {
            if self.buffer.starts_with(b"\xFF\xFE\0\0") || self.buffer.starts_with(b"\0\0\xFE\xFF")
            {
                return Err(content_error(self.path, None, "it is UTF-32; save it as UTF-8"));
            }
            self.utf16 = utf16_of(&self.buffer).map(Encoding::new_decoder_with_bom_removal);
        }
        self.bytes_read += count as u64;
        self.at_end = count < BLOCK;
        if let Some(decoder) = &mut self.utf16 {
            // Two bytes never become more than three.
            let mut text = String::with_capacity(2 * BLOCK);
            let _ = decoder.decode_to_string(&self.buffer[kept..], &mut text, self.at_end);
            self.buffer.truncate(kept);
            self.buffer.extend(text.as_bytes());
        }
        Ok(())
    }

    fn too_long(&self, line: usize) -> Error {
        let cause = format!("the line is over the limit of {} MiB", MAX_STATEMENT >> 20);
        content_error(self.path, Some(line), cause)
    }
}

/// A keyword and what follows it.
#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    /// In lower case.
    pub keyword: &'a str,
    /// With any trailing comment, since names and paths may hold a `#`.
    pub rest: &'a str,
    /// Where it starts, counted from one.
    pub line: usize,
}

impl<'a> Statement<'a> {
    /// The words before any comment. The `#` of `1.#QNAN` does not start one.
    pub fn words(self) -> impl Iterator<Item = &'a str> {
        let starts_comment = |&at: &usize| {
            let (before, after) = (&self.rest[..at], &self.rest[at + 1..]);
            !((before.ends_with("1.") || before.ends_with("1,"))
                && after.starts_with(['I', 'Q', 'S', 'J', 'R', 'i', 'q', 's']))
        };
        let comment = memchr::memchr_iter(b'#', self.rest.as_bytes()).find(starts_comment);
        self.rest[..comment.unwrap_or(self.rest.len())].split_ascii_whitespace()
    }
}

/// Whether the rest of a line is a comment. PLY and STL have no such comments, but people add them.
pub(super) fn starts_comment(word: &str) -> bool {
    word.starts_with(['#', ';', '%']) || word.starts_with("//")
}

/// As [`starts_comment`], but also for the keywords that a PLY header has for comments.
pub(super) fn starts_comment_line(word: &str) -> bool {
    starts_comment(word) || ["comment", "obj_info"].iter().any(|it| word.eq_ignore_ascii_case(it))
}

/// The text before a `#` that starts a word.
pub(super) fn without_comment(text: &str) -> &str {
    let mut hashes = text.match_indices('#').map(|(at, _)| &text[..at]);
    let before = hashes.find(|before| before.is_empty() || before.ends_with([' ', '\t']));
    before.unwrap_or(text).trim_end()
}

pub(super) fn without_quotes(text: &str) -> &str {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).filter(|inside| !inside.contains('"')).unwrap_or(text)
}

/// The statements of an OBJ or MTL file: its lines, joined where continued, less the empty ones.
pub(super) struct Statements<'a, R> {
    lines: Lines<'a, R>,
    text: String,
    /// A line that was read ahead, and turned out to start a statement of its own.
    held: Option<String>,
    /// The first comments, in lower case. An exporter names itself there.
    pub heading: String,
}

impl<'a, R: Read> Statements<'a, R> {
    pub fn new(source: R, path: &'a Path) -> Self {
        Self {
            lines: Lines::new(source, path),
            text: String::new(),
            held: None,
            heading: String::new(),
        }
    }

    pub fn bytes_read(&self) -> u64 {
        self.lines.bytes_read
    }

    pub fn next(&mut self) -> Result<Option<Statement<'_>>> {
        loop {
            if let Some(held) = self.held.take() {
                self.text = held;
            } else if !Self::read_tidy(&mut self.lines, &mut self.text)? {
                return Ok(None);
            }
            // ZBrush keeps vertex colours in comments.
            let is_comment = self.text.starts_with('#') && !self.text.starts_with("#MRGB ");
            if !self.text.is_empty() && !is_comment {
                break;
            }
            if is_comment && self.heading.len() < HEADING {
                self.heading += &self.text.to_ascii_lowercase();
            }
        }
        let line = self.lines.number;
        if self.text.ends_with('\\') && without_comment(&self.text).ends_with('\\') {
            self.join_continued(line)?;
        }
        let length = self.text.bytes().position(|byte| byte <= b' ').unwrap_or(self.text.len());
        let (keyword, rest) = self.text.split_at_mut(length);
        keyword.make_ascii_lowercase();
        Ok(Some(Statement { keyword, rest: rest.trim_ascii(), line }))
    }

    fn join_continued(&mut self, line: usize) -> Result<()> {
        const KEYWORDS: [&str; 11] =
            ["v", "vt", "vn", "f", "g", "o", "s", "usemtl", "mtllib", "newmtl", "kd"];
        let mut following = String::new();
        while self.text.ends_with('\\') {
            self.text.pop();
            self.text.truncate(self.text.trim_end().len());
            if !Self::read_tidy(&mut self.lines, &mut following)? {
                break;
            }
            // A name that happens to end in a backslash must not swallow a vertex.
            let first = following.split_ascii_whitespace().next().unwrap_or_default();
            if KEYWORDS.iter().any(|keyword| first.eq_ignore_ascii_case(keyword)) {
                self.held = Some(following);
                break;
            }
            if !self.text.is_empty() {
                self.text.push(' ');
            }
            self.text.push_str(&following);
            if self.text.len() > MAX_STATEMENT {
                return Err(self.lines.too_long(line));
            }
        }
        Ok(())
    }

    /// Reads a line and trims it, with odd spaces, byte-order marks and padding made plain spaces.
    fn read_tidy(lines: &mut Lines<R>, line: &mut String) -> Result<bool> {
        if !lines.read_into(line)? {
            return Ok(false);
        }
        // With no early exit, this compiles to SIMD.
        if line.bytes().fold(false, |odd, byte| odd | !matches!(byte, b' '..=b'~' | b'\t')) {
            let is_blank = |it: char| {
                it.is_whitespace() || matches!(it, '\0' | '\x1A' | '\u{FEFF}' | '\u{200B}')
            };
            let inner = line.trim_matches(is_blank);
            if inner.contains('\0') && !inner.starts_with('#') {
                let cause = "this is binary data, not text";
                return Err(content_error(lines.path, Some(lines.number), cause));
            }
            // In East Asian code pages, the byte of a no-break space is also half of a character.
            let mut before = ' ';
            let tidy = inner.chars().map(|it| {
                let is_half = it == '\u{A0}' && !before.is_ascii();
                before = if is_blank(it) && !is_half { ' ' } else { it };
                before
            });
            *line = tidy.collect();
        }
        line.truncate(line.trim_ascii_end().len());
        line.drain(..line.len() - line.trim_ascii_start().len());
        Ok(true)
    }
}
