//! Spells typeset text as a reader would type it.

use std::borrow::Cow;

use unicode_normalization::char::decompose_compatible;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

fn push_as_typed(character: char, text: &mut String) {
    match character {
        '\u{2018}'..='\u{201b}' => text.push('\''),
        '\u{201c}'..='\u{201f}' => text.push('"'),
        // Hyphens, and the minus sign.
        '\u{2010}' | '\u{2011}' | '\u{2212}' => text.push('-'),
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{2028}' | '\u{2029}' | '\u{202f}' | '\u{205f}' => text.push(' '),
        // The soft hyphen, and other characters that only guide line breaks or direction.
        '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{feff}' => {}
        // Ligatures, the contextual forms of Arabic, Kangxi radicals and mathematical letters.
        '\u{fb00}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}' | '\u{2f00}'..='\u{2fd5}' | '\u{1d400}'..='\u{1d7ff}' => {
            decompose_compatible(character, |part| text.push(part))
        }
        _ => text.push(character),
    }
}

/// In NFC, with straight quotes and plain spaces, and with ligatures spelt out.
pub(crate) fn as_typed(typeset: &str) -> Cow<'_, str> {
    if typeset.is_ascii() {
        return typeset.into();
    }
    let mut text = String::with_capacity(typeset.len());
    typeset.chars().for_each(|character| push_as_typed(character, &mut text));
    if is_nfc_quick(text.chars()) == IsNormalized::Yes { text.into() } else { text.nfc().collect() }
}

#[test]
fn typeset_text_is_spelt_as_it_would_be_typed() {
    assert_eq!(as_typed("“o\u{fb03}ce”\u{a0}isn’t cafe\u{301} in\u{ad}side"), "\"office\" isn't café inside");
    assert_eq!(as_typed("x² ½ «да»"), "x² ½ «да»");
}
