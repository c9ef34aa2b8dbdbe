//! Finds the ends of strings, comments and the other spans in which brackets and keywords mean nothing.
//!
//! Each function gives the index after the span. One that may span lines and is never closed runs to the end of the text.

use bstr::ByteSlice;
use memchr::{memchr, memmem};

use super::language::Quote;

/// The end of a regular expression that spans lines is sought only this far, which keeps the lexer linear.
const MAX_EXTENDED_REGEX: usize = 4096;

/// The index of the newline that ends the line with `at`, or else the end of the text.
#[inline]
pub(super) fn line_end(text: &[u8], at: usize) -> usize {
    memchr(b'\n', &text[at..]).map_or(text.len(), |length| at + length)
}

fn after(text: &[u8], from: usize, closer: &[u8]) -> usize {
    let length = match closer {
        // Comments are full of stars and have few slashes, so the last byte is the one to look for.
        [first, last] => memchr::memchr_iter(*last, &text[from..])
            .find(|&at| at > 0 && text[from + at - 1] == *first)
            .map(|at| at - 1),
        _ => memmem::find(&text[from..], closer),
    };
    length.map_or(text.len(), |length| from + length + closer.len())
}

pub(super) fn block_comment(text: &[u8], start: usize, quote: &Quote, nests: bool) -> usize {
    let mut at = start + quote.open.len();
    if !nests {
        return after(text, at, quote.close.as_bytes());
    }
    let mut depth = 1_usize;
    while depth > 0 && at < text.len() {
        let [opens, closes] = [quote.open, quote.close].map(|mark| text[at..].starts_with(mark.as_bytes()));
        depth = depth + usize::from(opens) - usize::from(closes);
        at += if opens || closes { quote.close.len() } else { 1 };
    }
    at
}

pub(super) fn closer_of(bracket: u8) -> u8 {
    match bracket {
        b'(' => b')',
        b'[' | b'{' | b'<' => bracket + 2,
        other => other,
    }
}

enum Inside<'a> {
    String(&'a Quote),
    /// Interpolated code, and the bracket that opened it.
    Code(u8),
}

/// `None` if its line ends first, and it may not span lines. Any of `all` may stand in its interpolated code.
pub(super) fn string(text: &[u8], start: usize, quote: &Quote, all: &[Quote]) -> Option<usize> {
    let mut inside = Inside::String(quote);
    let mut outer = Vec::new();
    let mut at = start + quote.open.len();
    let [closer, opener] = [quote.close, quote.interpolation.unwrap_or(quote.close)].map(|mark| mark.as_bytes()[0]);
    // Most strings are plain text up to their end, which one vector search finds.
    let plain = memchr::memchr3(closer, opener, b'\n', &text[at..]).unwrap_or(0);
    at += memchr(b'\\', &text[at..at + plain]).unwrap_or(plain);
    while let Some(&byte) = text.get(at) {
        let starts = |mark: &str| mark.as_bytes()[0] == byte && text[at..].starts_with(mark.as_bytes());
        let (length, next) = match inside {
            _ if byte == b'\n' && !quote.spans_lines => return None,
            Inside::String(own) if starts(own.close) => {
                let Some(next) = outer.pop() else { return Some(at + own.close.len()) };
                (own.close.len(), Some(next))
            }
            Inside::String(Quote { interpolation: Some(opener), .. }) if starts(opener) => {
                outer.push(std::mem::replace(&mut inside, Inside::Code(opener.as_bytes()[opener.len() - 1])));
                (opener.len(), None)
            }
            Inside::String(own) if byte == b'\\' && own.has_escapes => {
                (2 + usize::from(text[at..].starts_with(b"\\\r\n")), None)
            }
            Inside::Code(_) if byte == b'\\' => (2, None),
            Inside::Code(bracket) if byte == closer_of(bracket) => (1, outer.pop()),
            Inside::Code(bracket) if byte == bracket => {
                outer.push(Inside::Code(bracket));
                (1, None)
            }
            Inside::Code(_) if byte == b'/' && text[at - 1] == b'(' => {
                (regex(&text[..text.len().min(at + 256)], at).map_or(1, |end| end - at), None)
            }
            // A lone quote in the code opens nothing.
            Inside::Code(_)
                if let Some(inner) = all.iter().find(|inner| starts(inner.open) && is_closed_soon(text, at, inner)) =>
            {
                outer.push(std::mem::replace(&mut inside, Inside::String(inner)));
                (inner.open.len(), None)
            }
            _ => (1, None),
        };
        at += length;
        inside = next.unwrap_or(inside);
    }
    quote.spans_lines.then_some(text.len())
}

fn is_closed_soon(text: &[u8], start: usize, quote: &Quote) -> bool {
    let mut line = text[start + quote.open.len()..].iter().take(256).take_while(|&&byte| byte != b'\n');
    quote.interpolation.is_some() && quote.spans_lines || line.any(|&byte| byte == quote.close.as_bytes()[0])
}

/// `#"…"#`, with any number of hashes, or none after Rust's `r`. `None` if no quote follows them.
pub(super) fn hashed_string(text: &[u8], start: usize) -> Option<usize> {
    let hashes = text[start..].iter().take(255).take_while(|&&byte| byte == b'#').count();
    let closer = || [b"\"", &text[start..start + hashes]].concat();
    (text.get(start + hashes) == Some(&b'"')).then(|| after(text, start + hashes + 1, &closer()))
}

/// C++'s `"x(…)x"`, from its quote on.
pub(super) fn delimited_string(text: &[u8], start: usize) -> Option<usize> {
    let length = text[start + 1..].iter().take(17).position(|&byte| byte == b'(')?;
    Some(after(text, start + length + 2, &[b")", &text[start + 1..][..length], b"\""].concat()))
}

/// `/…/`. `None` if its line ends first.
pub(super) fn regex(text: &[u8], start: usize) -> Option<usize> {
    regex_end(text, start, |at| text[at] != b'\n')
}

/// Ruby's `/…/x`, which may span lines.
pub(super) fn extended_regex(text: &[u8], start: usize) -> Option<usize> {
    let end = regex_end(text, start, |at| at - start < MAX_EXTENDED_REGEX)?;
    text[end..].iter().take_while(|flag| b"imxonesu".contains(flag)).any(|&flag| flag == b'x').then_some(end)
}

fn regex_end(text: &[u8], start: usize, may_hold: impl Fn(usize) -> bool) -> Option<usize> {
    let mut at = start + 1;
    let mut is_in_class = false;
    loop {
        match *text.get(at).filter(|_| may_hold(at))? {
            b'\\' => at += 1,
            b'/' if !is_in_class => return Some(at + 1),
            bracket @ (b'[' | b']') => is_in_class = bracket == b'[',
            _ => {}
        }
        at += 1;
    }
}

/// Ruby's `%w[…]`. `None` if the `%` starts no such thing.
pub(super) fn percent_literal(text: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 1 + usize::from(b"qQwWiIrsx".contains(text.get(start + 1)?));
    let open = *text.get(at).filter(|&&byte| byte.is_ascii_punctuation() && !b"=,;)]}".contains(&byte))?;
    let mut depth = 1_usize;
    while depth > 0 && at + 1 < text.len() {
        at += 1;
        match text[at] {
            b'\\' => at += 1,
            byte if byte == closer_of(open) => depth -= 1,
            byte => depth += usize::from(byte == open),
        }
    }
    Some(text.len().min(at + 1))
}

/// The word that will end a here-document, and the index after its opener. `start` is after the `<<`.
pub(super) fn here_document_label(text: &[u8], start: usize, allows_blank: bool) -> Option<(&[u8], usize)> {
    let mut at = start + usize::from(matches!(text.get(start), Some(b'-' | b'~')));
    at += usize::from(allows_blank && text.get(at) == Some(&b' '));
    let quote = text.get(at).copied().filter(|byte| b"'\"`\\".contains(byte));
    at += usize::from(quote.is_some());
    let label =
        &text[at..][..text[at..].iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()];
    // A plain lower-case word after `<<` is more likely shifted or appended.
    let is_label =
        label.first().is_some_and(|first| first.is_ascii_uppercase() || !first.is_ascii_digit() && at > start);
    let end = at + label.len();
    is_label.then_some((label, end + usize::from(quote.is_some() && text.get(end).copied() == quote)))
}

/// The end of the label that closes a here-document whose text starts at `start`. `None` if there is none.
pub(super) fn here_document(text: &[u8], start: usize, label: &[u8]) -> Option<usize> {
    let mut at = start;
    for line in text[start..].lines_with_terminator() {
        if let Some(rest) = line.trim_ascii_start().strip_prefix(label)
            && rest.first().is_none_or(|byte| b"\r\n;,)".contains(byte))
        {
            return Some(at + line.len() - rest.len());
        }
        at += line.len();
    }
    None
}
