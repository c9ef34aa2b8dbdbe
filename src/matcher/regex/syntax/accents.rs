//! Letters of a pattern that stand for each of their Unicode spellings.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{compose, is_combining_mark};

use super::ast::Node;
use super::classes::{Semantics, single};
use crate::matcher::Normalization;

/// The letter that `bytes` start with and its length, with its marks, if it is to have several spellings.
pub(crate) fn letter(bytes: &[u8], semantics: Semantics) -> Option<(Node, usize)> {
    if semantics.spellings == Normalization::AsGiven {
        return None;
    }
    let mut given = String::from(bstr::decode_utf8(bytes).0?);
    while let Some(next) = bstr::decode_utf8(&bytes[given.len()..]).0
        && (is_combining_mark(next) || given.nfc().last().and_then(|last| compose(last, next)).is_some())
    {
        given.push(next);
    }
    let mut forms = vec![given.nfc().collect(), given.clone(), given.nfd().collect()];
    forms.dedup();
    let spell = |form: &String| {
        let mut rest = form.as_bytes();
        let characters = std::iter::from_fn(|| {
            let (c, length) = (!rest.is_empty()).then(|| semantics.decode(rest))?;
            rest = &rest[length..];
            Some(Node::Class(semantics.with_cases(single(c?))))
        });
        Node::Concatenation(characters.collect())
    };
    (forms.len() > 1).then(|| (Node::Alternation(forms.iter().map(spell).collect()), given.len()))
}
