//! Tells whether the terms that an index holds are those that this program would make.

use unicode_normalization::char::is_combining_mark;

use super::{WordToken, tokenize};

/// Counts changes to the tokenizer, the normaliser and the stemmers.
const REVISION: u32 = 2;

/// Differs between programs that may make other terms of the same text.
pub(crate) fn fingerprint() -> Vec<u8> {
    // The crate that folds case does not name its version of Unicode, but each version adds letters.
    let letters = regex_syntax::parse(r"\w").map_or(0, |letters| crc32fast::hash(letters.to_string().as_bytes()));
    let versions = [char::UNICODE_VERSION, unicode_normalization::UNICODE_VERSION];
    let [classes, forms] = versions.map(|(major, minor, update)| format!("{major}.{minor}.{update}"));
    format!("revision {REVISION}, classes {classes}, forms {forms}, cases {letters:08x}").into_bytes()
}

/// Whether the word behind a term of revision 1, which knew neither NFC nor most scripts without spaces, still gives it.
pub(crate) fn is_still_a_term(term: &[u8]) -> bool {
    let is_unchanged = |text: &str| {
        let mut words = 0;
        tokenize(term, |token| words += usize::from(token != WordToken::LineEnd));
        let is_stray_mark = text.starts_with(is_combining_mark) || text.contains(['ﾞ', 'ﾟ']);
        words == 1 && unicode_normalization::is_nfc(text) && !is_stray_mark
    };
    term.is_ascii() || str::from_utf8(term).is_ok_and(is_unchanged)
}

#[test]
fn terms_that_are_now_made_otherwise() {
    assert!(["ship", "книг", "café", "東"].iter().all(|term| is_still_a_term(term.as_bytes())));
    assert!(!["cafe\u{301}", "タワー", "aの", "\u{fe00}"].iter().any(|term| is_still_a_term(term.as_bytes())));
}
