//! Looks at the text of a pattern for what its parsed form no longer shows.

use bstr::ByteSlice;

use crate::matcher::NeedleKind;

/// The length of the POSIX bracket expression that `rest` starts with.
fn bracket_length(rest: &[u8]) -> usize {
    let mut at = 1 + usize::from(rest.get(1) == Some(&b'^'));
    at += usize::from(rest.get(at) == Some(&b']'));
    while at < rest.len() && rest[at] != b']' {
        at += match rest[at..] {
            [b'[', mark @ (b':' | b'.' | b'='), ..] => rest[at + 2..].find([mark, b']']).map_or(1, |end| end + 4),
            _ => 1,
        };
    }
    rest.len().min(at + 1)
}

/// The rest of the pattern from each of its tokens on. An escape is one token, and so is a POSIX bracket expression.
fn tokens(pattern: &[u8], kind: NeedleKind) -> impl Iterator<Item = &[u8]> {
    std::iter::successors(Some(pattern), move |rest| match rest {
        [b'\\', _, after @ ..] => Some(after),
        [b'[', ..] if matches!(kind, NeedleKind::Pattern(_)) => rest.get(bracket_length(rest)..),
        _ => rest.get(1..),
    })
}

/// Whether a needle holds a carriage return, or an escape for one.
pub(crate) fn names_return(needle: &[u8], kind: NeedleKind) -> bool {
    let is_code = |escape: &[u8]| match escape {
        [b'x' | b'u', b'{', digits @ ..] => matches!(digits.trim_start_with(|c| c == '0'), [b'd' | b'D', b'}', ..]),
        _ => ["x0d", "x0D", "u000d", "u000D", "015", "cM", "cm"].iter().any(|code| escape.starts_with_str(code)),
    };
    let has_codes = matches!(kind, NeedleKind::Perl | NeedleKind::Rust);
    let is_escape = |rest: &[u8]| match rest {
        [b'\\', escape @ ..] => escape.starts_with(b"r") || has_codes && is_code(escape),
        _ => false,
    };
    needle.contains(&b'\r')
        || !matches!(kind, NeedleKind::Exact | NeedleKind::Wide) && tokens(needle, kind).any(is_escape)
}

/// Whether an extended pattern has what Perl would take for a lazy repetition, and POSIX takes for a greedy one.
pub(crate) fn has_lazy_repetition(pattern: &[u8], kind: NeedleKind) -> bool {
    tokens(pattern, kind).any(|rest| matches!(rest, [b'*' | b'+' | b'?' | b'}', b'?', ..]))
}

#[test]
fn escapes_are_told_from_letters() {
    let extended = NeedleKind::Pattern(crate::matcher::PosixSyntax::Extended);
    let names = |pattern: &str| {
        [NeedleKind::Exact, extended, NeedleKind::Perl].map(|kind| names_return(pattern.as_bytes(), kind))
    };
    assert_eq!(names("a\r"), [true; 3]);
    assert_eq!(names(r"a\r"), [false, true, true]);
    assert_eq!(names(r"a\\r"), [false; 3]);
    assert_eq!([names(r"[[:a:]\r]"), names(r"\x{00D}")], [[false, false, true]; 2]);
    let lazy = ["a.*?b", r"a\*?", "[*?]", "a?"].map(|pattern| has_lazy_repetition(pattern.as_bytes(), extended));
    assert_eq!(lazy, [true, false, false, false]);
}
