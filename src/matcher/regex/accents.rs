//! Letters of a pattern that stand for each of their Unicode spellings.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{compose, is_combining_mark};

use super::classes::{Rules, single};
use super::tree::Node;
use crate::matcher::Spellings;

/// The letter that `bytes` start with and its length, with its marks, if it is to have several spellings.
pub(super) fn letter(bytes: &[u8], rules: Rules) -> Option<(Node, usize)> {
    if rules.spellings == Spellings::AsGiven {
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
            let (c, length) = (!rest.is_empty()).then(|| rules.decode(rest))?;
            rest = &rest[length..];
            Some(Node::Class(rules.with_cases(single(c?))))
        });
        Node::Sequence(characters.collect())
    };
    (forms.len() > 1).then(|| (Node::Choice(forms.iter().map(spell).collect()), given.len()))
}
