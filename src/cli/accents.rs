//! The other Unicode spellings of a needle.

use unicode_normalization::UnicodeNormalization;

/// The NFC and NFD spellings of a text that differ from it.
pub(super) fn accent_forms(text: &str) -> impl Iterator<Item = String> {
    [text.nfc().collect(), text.nfd().collect::<String>()].into_iter().filter(move |other| other != text)
}
