//! Cuts text into words: runs of letters, marks and digits. In scripts without spaces, a character
//! with its marks is a word by itself.

use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum WordToken {
    Word(Range<usize>),
    LineEnd,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Letter,
    Mark,
    Unspaced,
    Other,
}

static IS_ASCII_LETTER: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric();
        byte += 1;
    }
    table
};

/// Whether a letter is of a script that is written without spaces.
fn is_unspaced(c: char) -> bool {
    let is_han =
        matches!(c, '々'..='〇' | '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}');
    let is_kana = matches!(c, '\u{3040}'..='\u{30ff}' | '\u{31f0}'..='\u{31ff}' | '\u{ff66}'..='\u{ff9d}' | '\u{1aff0}'..='\u{1b16f}');
    let is_thai_lao_or_khmer = matches!(c, '\u{e00}'..='\u{eff}' | '\u{1780}'..='\u{17ff}');
    let is_myanmar = matches!(c, '\u{1000}'..='\u{109f}' | '\u{a9e0}'..='\u{a9ff}' | '\u{aa60}'..='\u{aa7f}');
    is_han || is_kana || is_thai_lao_or_khmer || is_myanmar
}

/// The class and length of the character, or stray bytes, that `text` starts with.
fn classify(text: &[u8]) -> (Class, usize) {
    let (character, len) = bstr::decode_utf8(text);
    let class = match character {
        Some(c) if is_combining_mark(c) || matches!(c, 'ﾞ' | 'ﾟ') => Class::Mark,
        Some(c) if c.is_alphanumeric() => {
            if is_unspaced(c) {
                Class::Unspaced
            } else {
                Class::Letter
            }
        }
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
            Some((Class::Letter | Class::Mark, len)) => at += len,
            _ => return at,
        }
    }
}

fn marks_end(text: &[u8], mut at: usize) -> usize {
    while let (Class::Mark, len) = classify(&text[at..]) {
        at += len;
    }
    at
}

/// Calls `visit` with the tokens of whole lines. A last line with no newline also has an end.
#[inline]
pub(crate) fn tokenize(text: &[u8], mut visit: impl FnMut(WordToken)) {
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let (class, len) = match byte {
            _ if IS_ASCII_LETTER[usize::from(byte)] => (Class::Letter, 1),
            0..0x80 => (Class::Other, 1),
            _ => classify(&text[at..]),
        };
        let start = at;
        at = match class {
            Class::Letter | Class::Mark => run_end(text, at + len),
            Class::Unspaced => marks_end(text, at + len),
            Class::Other => at + len,
        };
        if class != Class::Other {
            visit(WordToken::Word(start..at));
        } else if byte == b'\n' {
            visit(WordToken::LineEnd);
        }
    }
    if text.last().is_some_and(|&last| last != b'\n') {
        visit(WordToken::LineEnd);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokens(text: &[u8]) -> String {
        let mut all = Vec::new();
        tokenize(text, |token| {
            all.push(match token {
                WordToken::Word(word) => str::from_utf8(&text[word]).unwrap(),
                WordToken::LineEnd => "$",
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
        assert_eq!(tokens("タワーか\u{3099}。ข้าว".as_bytes()), "タ ワ ー か\u{3099} ข้ า ว $");
        assert_eq!(tokens(b""), "");
    }
}
