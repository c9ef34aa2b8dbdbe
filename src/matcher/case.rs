//! Unicode simple case folding, as classes of characters that are equal.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::edges::Characters;

/// The capital of the dotless ı is I, so grep takes these for one letter, though Unicode does not.
const DOTLESS: [char; 3] = ['I', 'i', 'ı'];

/// Adds to a class every character that equals one of its own when case is ignored.
pub(crate) fn add_other_cases(class: &mut ClassUnicode) {
    class.case_fold_simple();
    if class.iter().any(|range| DOTLESS.iter().any(|c| (range.start()..=range.end()).contains(c))) {
        class.union(&ClassUnicode::new(DOTLESS.map(|c| ClassUnicodeRange::new(c, c))));
    }
}

/// Every character that equals `c` when case is ignored, `c` among them, in code point order.
pub(crate) fn spellings(c: char) -> Vec<char> {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
    add_other_cases(&mut class);
    class.iter().flat_map(|range| range.start()..=range.end()).collect()
}

/// The one character that stands for `c`'s class. It is among the shortest in UTF-8, so that folding
/// never lengthens a text, and if possible the ordinary lower-case form: σ rather than ς.
pub(crate) fn fold_char(c: char) -> char {
    if c.is_ascii() {
        return c.to_ascii_lowercase();
    }
    let is_ordinary = |c: char| c.to_uppercase().flat_map(char::to_lowercase).eq([c]);
    spellings(c).into_iter().min_by_key(|&c| (c.len_utf8(), !is_ordinary(c))).unwrap_or(c)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Folding {
    #[default]
    Exact,
    /// Unicode simple case folding.
    Fold,
    FoldAscii,
}

impl Folding {
    /// The folding that suits text made of such characters.
    pub fn among(self, characters: Characters) -> Self {
        match (self, characters) {
            (Self::Exact, _) => self,
            (_, Characters::Utf8) => Self::Fold,
            (_, Characters::Bytes) => Self::FoldAscii,
        }
    }

    /// Every character that equals `c`, in code point order.
    pub fn spellings(self, c: char) -> Vec<char> {
        match self {
            Self::Fold => spellings(c),
            Self::FoldAscii if c.is_ascii_alphabetic() => vec![c.to_ascii_uppercase(), c.to_ascii_lowercase()],
            Self::Exact | Self::FoldAscii => vec![c],
        }
    }

    /// The one character that stands for all that equal `c`.
    pub fn fold(self, c: char) -> char {
        match self {
            Self::Exact => c,
            Self::Fold => fold_char(c),
            Self::FoldAscii => c.to_ascii_lowercase(),
        }
    }
}
