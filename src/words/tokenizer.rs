//! Cuts text into words: runs of letters, marks and digits. A Han character is a word by itself.

use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Word(Range<usize>),
    LineEnd,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Letter,
    Han,
    Other,
}

static IS_ASCII_LETTER: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric();
        byte += 1;
    }
    table
};

/// The class and length of the character, or stray bytes, that `text` starts with.
fn classify(text: &[u8]) -> (Class, usize) {
    let (character, len) = bstr::decode_utf8(text);
    let class = match character {
        Some('々' | '〇' | '\u{3400}'..='\u{4dbf}' | '\u{4e00}'..='\u{9fff}') => Class::Han,
        Some('\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}') => Class::Han,
        Some(c) if c.is_alphanumeric() || is_combining_mark(c) => Class::Letter,
        _ => Class::Other,
    };
    (class, len)
}

/// Where the run of letters that reaches `at` ends.
#[inline]
fn run_end(text: &[u8], mut at: usize) -> usize {
    loop {
        at += text[at..].iter().take_while(|&&byte| IS_ASCII_LETTER[usize::from(byte)]).count();
        match text.get(at).filter(|byte| !byte.is_ascii()).map(|_| classify(&text[at..])) {
            Some((Class::Letter, len)) => at += len,
            _ => return at,
        }
    }
}

/// Calls `visit` with the tokens of whole lines. A last line with no newline also has an end.
#[inline]
pub(crate) fn tokenize(text: &[u8], mut visit: impl FnMut(Token)) {
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let (class, len) = match byte {
            _ if IS_ASCII_LETTER[usize::from(byte)] => (Class::Letter, 1),
            0..0x80 => (Class::Other, 1),
            _ => classify(&text[at..]),
        };
        let start = at;
        at = if class == Class::Letter { run_end(text, at + len) } else { at + len };
        if class != Class::Other {
            visit(Token::Word(start..at));
        } else if byte == b'\n' {
            visit(Token::LineEnd);
        }
    }
    if text.last().is_some_and(|&last| last != b'\n') {
        visit(Token::LineEnd);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokens(text: &[u8]) -> String {
        let mut all = Vec::new();
        tokenize(text, |token| {
            all.push(match token {
                Token::Word(word) => str::from_utf8(&text[word]).unwrap(),
                Token::LineEnd => "$",
            });
        });
        all.join(" ")
    }

    #[test]
    fn words_are_runs_of_letters_marks_and_digits() {
        assert_eq!(tokens(b"kmalloc_array(x86, 2)\n\nend"), "kmalloc array x86 2 $ $ end $");
        assert_eq!(tokens("cafe\u{301}s — Привет!\n".as_bytes()), "cafe\u{301}s Привет $");
        assert_eq!(tokens("ab中文cd".as_bytes()), "ab 中 文 cd $");
        assert_eq!(tokens(b"ab\xffcd\xc3"), "ab cd $");
        assert_eq!(tokens(b""), "");
    }
}
