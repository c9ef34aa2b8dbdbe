//! What the first bytes of a file say of how it was saved.

use bstr::ByteSlice;
use unicode_normalization::{UnicodeNormalization, is_nfc, is_nfd};

use super::archive::{is_tar, is_zip};
use super::decompress::Compression;
use super::document::{is_compound_file, is_pdf, starts_like_package};

/// Enough to show UTF-16 in any script that has spaces or line ends.
const UTF16_SAMPLE: usize = 1024;

pub(crate) fn is_utf32(head: &[u8]) -> bool {
    let has_mark = head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff");
    let read = if head.starts_with(b"\xff") { u32::from_le_bytes } else { u32::from_be_bytes };
    has_mark && head.as_chunks().0.iter().all(|&unit| read(unit) != 0 && char::from_u32(read(unit)).is_some())
}

/// The label of the encoding. In UTF-16, spaces, digits and line ends have a zero for their high byte in any
/// script, and hardly any character has a zero for its low byte.
pub(crate) fn unmarked_utf16(head: &[u8]) -> Option<&'static str> {
    let is_whole_units = head.len() >= UTF16_SAMPLE || head.len() >= 4 && head.len().is_multiple_of(2);
    if !is_whole_units || head[..head.len().min(UTF16_SAMPLE)].find_byte(0).is_none() {
        return None;
    }
    let units = head[..head.len().min(8 * UTF16_SAMPLE)].as_chunks::<2>().0;
    let looks_right = |low: usize| {
        let is_ascii_text = |unit: &&[u8; 2]| unit[1 - low] == 0 && matches!(unit[low], b'\t'..=b'\r' | b' '..=b'~');
        let is_control = |unit: &&[u8; 2]| unit[1 - low] == 0 && unit[low] < b'\t';
        let text = units.iter().filter(is_ascii_text).count();
        let control = units.iter().filter(is_control).count();
        let swapped = units.iter().filter(|unit| unit[low] == 0).count();
        text > 1 && text * 50 > units.len() && control * 100 <= units.len() && swapped * 2 < text
    };
    [("utf-16le", 0), ("utf-16be", 1)].into_iter().find(|&(_, low)| looks_right(low)).map(|(label, _)| label)
}

/// Whether a head is text in some other encoding than UTF-8. Unless it `is_whole`, it may end inside a character.
pub(crate) fn is_legacy_text(head: &[u8], is_whole: bool) -> bool {
    head.to_str().is_err_and(|error| error.error_len().is_some() || is_whole) && head.find_byte(0).is_none()
}

/// Whether more of its bytes are no UTF-8 than are, leaving ASCII aside. A stray byte in UTF-8 does not make it so.
pub(crate) fn is_mostly_invalid(head: &[u8]) -> bool {
    let excess = head.utf8_chunks().map(|chunk| {
        chunk.invalid().len() as isize - chunk.valid().bytes().filter(|byte| !byte.is_ascii()).count() as isize
    });
    excess.sum::<isize>() > 0
}

pub(crate) fn has_lone_returns(head: &[u8]) -> bool {
    head.find_byte(b'\n').is_none() && head.trim_ascii().find_byte(b'\r').is_some() && head.find_byte(0).is_none()
}

/// The NFC and NFD spellings of a text that differ from it.
pub(crate) fn accent_forms(text: &str) -> impl Iterator<Item = String> {
    [text.nfc().collect(), text.nfd().collect::<String>()].into_iter().filter(move |other| other != text)
}

/// Whether the needle has accents in one form, and the text has accents in the other.
pub(crate) fn has_other_accents(text: &str, needles: &[String]) -> bool {
    let mut accented = needles.iter().filter(|needle| !needle.nfc().eq(needle.nfd()));
    accented.clone().any(|needle| !is_nfd(needle)) && !is_nfc(text)
        || accented.any(|needle| !is_nfc(needle)) && !is_nfd(text)
}

/// The text without its terminal colour codes, if it has any.
pub(crate) fn without_colours(head: &[u8]) -> Option<Vec<u8>> {
    let mut plain = head[..head.find_byte(0x1b)?].to_vec();
    for part in head[plain.len()..].split_str(b"\x1b").skip(1) {
        let code = part.strip_prefix(b"[").and_then(|code| code.find_not_byteset(b"0123456789;:"));
        plain.extend(&part[code.map_or(0, |parameters| parameters + 2)..]);
    }
    Some(plain)
}

/// Whether a head is FASTA in which some sequence goes on in a second line.
pub(crate) fn is_wrapped_fasta(head: &[u8]) -> bool {
    let is_sequence = |line: &[u8]| {
        !line.is_empty() && line.iter().all(|byte| b"ACGTURYSWKMBDHVNX-".contains(&byte.to_ascii_uppercase()))
    };
    head.starts_with(b">")
        && head.lines().all(|line| line.is_empty() || line.starts_with(b">") || is_sequence(line))
        && head.lines().zip(head.lines().skip(1)).any(|(one, next)| is_sequence(one) && is_sequence(next))
}

/// A format that is recognised but not read.
pub(crate) struct ForeignFormat {
    pub name: &'static str,
    /// A command that writes its content to standard output.
    pub opener: &'static str,
}

pub(crate) fn foreign_format(head: &[u8]) -> Option<ForeignFormat> {
    let is_cpio_text = |digits: usize| {
        head.get(..digits).is_some_and(|header| header.iter().all(u8::is_ascii_hexdigit)) && head.contains(&0)
    };
    let (name, opener) = match head {
        [b'7', b'z', 0xbc, 0xaf, 0x27, 0x1c, ..] => ("a 7z archive", "7z x -so"),
        [b'R', b'a', b'r', b'!', 0x1a, 7, ..] => ("a RAR archive", "unrar p"),
        [0x1f, 0x9d, ..] => ("compressed with compress (.Z)", "zcat"),
        [b'L', b'Z', b'I', b'P', 0 | 1, ..] => ("compressed with lzip", "lzip -dc"),
        [0x89, b'L', b'Z', b'O', 0, ..] => ("compressed with lzop", "lzop -dc"),
        [b'M', b'S', b'C', b'F', 0, 0, 0, 0, ..] => ("a cabinet archive", "cabextract -p"),
        [0xed, 0xab, 0xee, 0xdb, ..] => ("an rpm package", "bsdtar -xOf"),
        _ if head.starts_with(b"!<arch>\ndebian-binary") => ("a Debian package (ar)", "dpkg-deb --fsys-tarfile"),
        _ if head.starts_with(b"!<arch>\n") => ("an ar archive", "ar p"),
        [b'0', b'7', b'0', b'7', b'0', b'1' | b'2' | b'7', ..] if is_cpio_text(76) => ("a cpio archive", "bsdtar -xOf"),
        [0xc7, 0x71, ..] | [0x71, 0xc7, ..] if head.contains(&0) => ("a cpio archive", "bsdtar -xOf"),
        _ => return None,
    };
    Some(ForeignFormat { name, opener })
}

/// What a file is, in words, if its text is wrapped in a format that a change of bytes would damage.
pub(crate) fn container(head: &[u8]) -> Option<&'static str> {
    match head {
        _ if is_pdf(head) || is_compound_file(head) || starts_like_package(head) => Some("a document"),
        _ if is_tar(head) || is_zip(head) => Some("an archive"),
        _ if Compression::of(head).is_some() => Some("compressed"),
        _ => foreign_format(head).map(|format| format.name),
    }
}

/// Whether an exact string was more likely meant as a regular expression.
pub(crate) fn reads_as_pattern(needle: &[u8]) -> bool {
    let is_range =
        |part: &[u8]| matches!(part, [b'[', first, b'-', last] if first.is_ascii_alphanumeric() && first < last);
    let is_choice = |part: &[u8]| part[1] == b'|' && !b"| ".contains(&part[0]) && !b"| =".contains(&part[2]);
    let is_anchored = needle.len() > 1 && (needle.starts_with(b"^") || needle.ends_with(b"$"));
    is_anchored
        || [".*", ".+", r"\.", r"\b", r"\d", r"\s", r"\w", r"\<", r"\(", r"\[", r"\{", "[^", "]+", "]*", "]{", "[[:"]
            .iter()
            .any(|sign| needle.contains_str(sign))
        || needle.windows(4).any(is_range)
        || needle.windows(3).any(is_choice)
}

/// Whether a basic or extended pattern has syntax that only Perl's has.
pub(crate) fn reads_as_perl(pattern: &[u8]) -> bool {
    let pattern = pattern.replace(r"\\", "").replace(r"\(?", "");
    [r"[\d", r"\t", r"\h", r"\K", r"\p{", r"\x", "(?:", "(?=", "(?!", "(?<", "(?i)", r"[\w", r"[\s"]
        .iter()
        .any(|sign| pattern.contains_str(sign))
}

/// Whether a header of FASTA or FASTQ holds one of the needles.
pub(crate) fn is_in_header<'a>(head: &[u8], mut needles: impl Iterator<Item = &'a [u8]>) -> bool {
    let is_fastq = head.trim_ascii_start().starts_with(b"@");
    let lines = head.trim_ascii_start().lines().step_by(if is_fastq { 4 } else { 1 });
    // A header that goes on past a CR is an error, which says more.
    let headers = bstr::join(
        "\n",
        lines.filter(|line| !line.contains(&b'\r')).filter(|line| line.starts_with(if is_fastq { b"@" } else { b">" })),
    );
    needles.any(|needle| headers.contains_str(needle))
}
