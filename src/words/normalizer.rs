//! Turns a word into its term: it is brought to NFC, case-folded and stemmed.

use std::borrow::Cow;

use bstr::ByteSlice;
use rust_stemmers::{Algorithm, Stemmer};
use unicode_normalization::UnicodeNormalization;

use super::irregular;
use crate::contain::contain;
use crate::matcher::fold_char;

/// The name of a Snowball stemmer, or `none`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Language(&'static str, Option<Algorithm>);

impl Eq for Language {}

impl Default for Language {
    fn default() -> Self {
        Self("english", Some(Algorithm::English))
    }
}

/// Reads a name such as `german`, in any case.
impl std::str::FromStr for Language {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::all().find(|language| language.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names = Vec::from_iter(Self::all().map(Self::name)).join(", ");
            crate::Error::Invalid { setting: crate::Setting::Words, cause: format!("expected one of {names}") }
        })
    }
}

impl Language {
    /// Every language, and the one that stems nothing.
    #[doc(hidden)]
    pub fn all() -> impl Iterator<Item = Self> {
        use Algorithm::*;
        let stemmers = [
            ("arabic", Arabic),
            ("danish", Danish),
            ("dutch", Dutch),
            ("english", English),
            ("finnish", Finnish),
            ("french", French),
            ("german", German),
            ("greek", Greek),
            ("hungarian", Hungarian),
            ("italian", Italian),
            ("norwegian", Norwegian),
            ("portuguese", Portuguese),
            ("romanian", Romanian),
            ("russian", Russian),
            ("spanish", Spanish),
            ("swedish", Swedish),
            ("tamil", Tamil),
            ("turkish", Turkish),
        ];
        stemmers.into_iter().map(|(name, stemmer)| Self(name, Some(stemmer))).chain([Self("none", None)])
    }

    pub(crate) fn is_turkish(self) -> bool {
        self.1 == Some(Algorithm::Turkish)
    }

    /// The language's name in English, in lower case, or `none`.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        self.0
    }
}

/// No language has words this long, and a stemmer's time may grow faster than a word.
const LONGEST_STEMMED: usize = 128;

pub(crate) struct Normalizer {
    language: Language,
    stemmer: Option<Stemmer>,
}

impl Normalizer {
    pub fn new(language: Language) -> Self {
        Self { language, stemmer: language.1.map(Stemmer::create) }
    }

    fn fold(&self, c: char) -> char {
        match c {
            'ı' => c,
            'I' if self.language.is_turkish() => 'ı',
            'İ' if self.language.is_turkish() => 'i',
            _ => fold_char(c),
        }
    }

    pub fn term(&self, word: &[u8]) -> String {
        let mut word = match word.to_str() {
            Ok(ascii) if word.is_ascii() && !self.language.is_turkish() => ascii.to_ascii_lowercase(),
            _ => word.chars().nfc().map(|c| self.fold(c)).nfc().collect(),
        };
        if self.language == Language::default() {
            // No English ending has a digit, and in technical text many distinct words end with one.
            if word.ends_with(|c: char| c.is_ascii_digit()) {
                return word;
            }
            word = irregular::singular(&word).unwrap_or(word);
        }
        // The Greek stemmer panics on some words, which then stand for themselves.
        let stemmer = self.stemmer.as_ref().filter(|_| word.len() <= LONGEST_STEMMED);
        match stemmer.and_then(|stemmer| contain(|| stemmer.stem(&word))) {
            Some(Cow::Owned(stem)) if !stem.is_empty() => stem,
            _ => word,
        }
    }
}

/// Remembers what was made of each word's term, since stemming takes far longer than a look-up.
pub(crate) struct Memo<T> {
    normalizer: Normalizer,
    /// Most words fit in a number, which spares hashing and comparing them byte by byte. None holds a zero.
    short: foldhash::HashMap<u128, T>,
    long: foldhash::HashMap<Box<[u8]>, T>,
}

impl<T: Copy> Memo<T> {
    const MAX_WORDS: usize = 400_000;

    pub fn new(language: Language) -> Self {
        Self { normalizer: Normalizer::new(language), short: Default::default(), long: Default::default() }
    }

    /// The value for the word `text[word]`.
    #[inline]
    pub fn get(&mut self, text: &[u8], word: std::ops::Range<usize>, make: impl FnOnce(String) -> T) -> T {
        let window = text[word.start..].first_chunk().filter(|_| word.len() <= 16);
        let key = window.map(|&window| u128::from_le_bytes(window) & u128::MAX >> (8 * (16 - word.len())));
        let word = &text[word];
        if let Some(&value) = key.map_or_else(|| self.long.get(word), |key| self.short.get(&key)) {
            return value;
        }
        if self.short.len() + self.long.len() >= Self::MAX_WORDS {
            self.short.clear();
            self.long.clear();
        }
        let value = make(self.normalizer.term(word));
        match key {
            Some(key) => self.short.insert(key, value),
            None => self.long.insert(word.into(), value),
        };
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn term(language: &str, word: &str) -> String {
        Normalizer::new(Language::all().find(|known| known.name() == language).unwrap()).term(word.as_bytes())
    }

    #[test]
    fn forms_of_a_word_share_a_term() {
        let english =
            [("Friends", "friend"), ("countrymen", "countryman"), ("MICE", "mouse"), ("specimens", "specimen")];
        for (a, b) in english.into_iter().chain([("Women", "woman"), ("indices", "indexes"), ("ΟΔΟΣ", "οδος")])
        {
            assert_eq!(term("english", a), term("english", b));
        }
        assert_eq!(term("russian", "Книгами"), term("russian", "книга"));
        assert_eq!(term("french", "CAFE\u{301}S"), term("french", "cafés"));
        assert_eq!(
            [term("turkish", "IŞIK"), term("turkish", "İyi")],
            [term("turkish", "ışık"), term("turkish", "iyi")]
        );
        assert_eq!(term("greek", "αντίθετε"), term("greek", "ΑΝΤΊΘΕΤΕ"));
        assert_ne!(term("english", "ramen"), term("english", "Raman"));
        assert_eq!(term("none", "Countrymen"), "countrymen");
    }
}
