//! Guesses why a file gave no match, from its first bytes.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use bstr::ByteSlice;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc, is_nfd};

use super::source::Reading;
use super::unpack::{Packing, Unpack};

const SAMPLE_BYTES: u64 = 64 << 10;
/// Enough to show a signature, or UTF-16 in a Latin script.
const SHORT_SAMPLE_BYTES: u64 = 1 << 10;

/// What is known of the search.
pub(crate) struct Search<'a> {
    pub reading: &'a Reading,
    /// The needles that are not ASCII.
    pub accented: &'a [&'a str],
    pub normalized: bool,
    /// Whether a match must be a whole line.
    pub needs_line_ends: bool,
}

const LONE_RETURNS: &str = "its lines end with CR alone; convert it with tr '\\r' '\\n'";
const UTF32: &str = "it is UTF-32, which --encoding does not take; convert it with iconv -f UTF-32";
const NOT_UTF8: &str = "it is not UTF-8; try --encoding with its encoding, such as latin1";
const OTHER_ACCENTS: &str = "it spells accents in another Unicode form than the needle; try --normalize";

/// The start of a regular file: as much as could show something.
fn read_head(path: &Path, search: &Search) -> Option<Vec<u8>> {
    let mut file = path.is_file().then(|| File::open(path).ok())??;
    let mut head = Vec::new();
    (&mut file).take(SHORT_SAMPLE_BYTES).read_to_end(&mut head).ok()?;
    if let Some(packing) = Packing::of(&head).filter(|_| search.reading.decompress) {
        let packed = std::io::Cursor::new(std::mem::take(&mut head)).chain(file);
        Unpack::new(packed, packing).take(SAMPLE_BYTES).read_to_end(&mut head).ok()?;
    } else if !search.accented.is_empty() || search.needs_line_ends || head.contains(&0) || !head.is_ascii() {
        file.take(SAMPLE_BYTES - SHORT_SAMPLE_BYTES).read_to_end(&mut head).ok()?;
    }
    Some(head)
}

/// Why some needle was missed although others may have been found: the file has it, but only in another spelling.
pub(crate) fn missed_needle(path: &Path, search: &Search) -> Option<String> {
    let head = read_head(path, search).filter(|head| !head.is_ascii())?;
    let text = search.reading.encoding.unwrap_or(UTF_8).decode(&head).0;
    let is_legacy = search.reading.encoding.is_none() && is_not_utf8(&head);
    let as_latin1 = if is_legacy { WINDOWS_1252.decode(&head).0 } else { "".into() };
    search.accented.iter().filter(|&needle| !text.contains(needle)).find_map(|needle| {
        let spellings: [String; 2] = [needle.nfc().collect(), needle.nfd().collect()];
        let is_respelled = !search.normalized && spellings.iter().any(|other| text.contains(other));
        (as_latin1.contains(needle).then_some(NOT_UTF8)).or(is_respelled.then_some(OTHER_ACCENTS)).map(String::from)
    })
}

/// A likely cause of finding nothing, and the flag that deals with it, if the file at `path` shows one.
pub(crate) fn likely_cause(path: &Path, search: &Search) -> Option<String> {
    let head = read_head(path, search)?;
    let encoding = Encoding::for_bom(&head).map(|(encoding, _)| encoding).or(search.reading.encoding);
    if let Some(cause) = foreign_form(&head, encoding) {
        return Some(cause);
    }
    if encoding.is_none() && !search.accented.is_empty() && is_not_utf8(&head) {
        return Some(NOT_UTF8.into());
    }
    if search.needs_line_ends && has_lone_returns(&head) {
        return Some(LONE_RETURNS.into());
    }
    let text = encoding.unwrap_or(UTF_8).decode(&head).0;
    (!search.normalized && search.accented.iter().any(|needle| has_other_accents(&text, needle)))
        .then(|| OTHER_ACCENTS.into())
}

/// Why a list of needles that begins with this text is probably not read as it was meant.
pub(crate) fn misread_list(text: &[u8]) -> Option<String> {
    let head = &text[..text.len().min(SAMPLE_BYTES as usize)];
    // Read by its mark as UTF-16, UTF-32 has a NUL before each character.
    let is_utf32 = head.len() > 4 && head.ends_with(b"\0") && head.chars().step_by(2).all(|c| c == '\0');
    match foreign_form(head, None) {
        _ if is_utf32 => Some(UTF32.into()),
        None if is_not_utf8(head) => {
            Some("it is not UTF-8, so its needles match only the same bytes; try --encoding, or -U".into())
        }
        None if has_lone_returns(head) => Some(LONE_RETURNS.into()),
        cause => cause,
    }
}

/// What keeps even ASCII from being found in a file that is read as `encoding`.
fn foreign_form(head: &[u8], encoding: Option<&Encoding>) -> Option<String> {
    if let Some(packing) = Packing::of(head) {
        return Some(format!("it is compressed with {}; try --decompress", packing.name()));
    }
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        return Some(UTF32.into());
    }
    let label = unmarked_utf16(head).filter(|_| encoding.is_none())?;
    Some(format!("it looks like UTF-16 with no byte-order mark; try --encoding {label}"))
}

fn is_not_utf8(head: &[u8]) -> bool {
    // A full sample may end inside a character, which is no fault.
    head.to_str().is_err_and(|error| error.error_len().is_some() || head.len() < SAMPLE_BYTES as usize)
}

fn has_lone_returns(head: &[u8]) -> bool {
    !head.contains(&b'\n') && head.trim_ascii().contains(&b'\r')
}

/// Whether the needle has accents in one form, and the text has accents in the other.
fn has_other_accents(text: &str, needle: &str) -> bool {
    let has_composed = |text: &str| !is_nfd(text);
    let has_decomposed = |text: &str| !is_nfc(text);
    let is_accented = !needle.nfc().eq(needle.nfd());
    is_accented && (has_composed(needle) && has_decomposed(text) || has_decomposed(needle) && has_composed(text))
}

/// In UTF-16, spaces, digits and line ends have a zero for their high byte in any script,
/// and hardly any character has a zero for its low byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static str> {
    let units = head.as_chunks::<2>().0;
    let looks_right = |low: usize| {
        let is_ascii_text = |unit: &&[u8; 2]| unit[1 - low] == 0 && matches!(unit[low], b'\t'..=b'\r' | b' '..=b'~');
        let is_control = |unit: &&[u8; 2]| unit[1 - low] == 0 && unit[low] < b'\t';
        let (text, control) = (units.iter().filter(is_ascii_text).count(), units.iter().filter(is_control).count());
        let swapped = units.iter().filter(|unit| unit[low] == 0).count();
        text * 50 > units.len() && control * 100 <= units.len() && swapped * 2 < text
    };
    [("utf-16le", 0), ("utf-16be", 1)].into_iter().find(|&(_, low)| looks_right(low)).map(|(label, _)| label)
}
