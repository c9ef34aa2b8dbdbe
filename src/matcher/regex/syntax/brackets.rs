//! Bracket expressions, such as `[^]a-z[:digit:]]`.

use bstr::ByteSlice;
use regex_syntax::hir::ClassUnicode;

use super::classes::{Semantics, range, single};

const UNMATCHED: &str = "Unmatched [, [^, [:, [., or [=";
const BAD_RANGE: &str = "Invalid range end";

enum BracketItem {
    /// `None` for a byte that is not UTF-8, which no class can hold.
    Character(Option<char>),
    Class(ClassUnicode),
}

fn member(rest: &mut &[u8], semantics: Semantics) -> Result<BracketItem, &'static str> {
    let [b'[', kind @ (b':' | b'.' | b'='), after @ ..] = *rest else {
        let (c, length) = (!rest.is_empty()).then(|| semantics.decode(rest)).ok_or(UNMATCHED)?;
        *rest = &rest[length..];
        return Ok(BracketItem::Character(c));
    };
    let name;
    (name, *rest) = after.split_once_str(&[*kind, b']']).ok_or(UNMATCHED)?;
    match (kind, (!name.is_empty()).then(|| semantics.decode(name))) {
        (b':', _) => semantics.named(name).map(BracketItem::Class).ok_or("Invalid character class name"),
        (b'.', Some((c, length))) if length == name.len() => Ok(BracketItem::Character(c)),
        (b'=', Some((Some(c), length))) if length == name.len() => Ok(BracketItem::Class(single(c))),
        _ => Err("Invalid collation character"),
    }
}

/// Takes a bracket expression, less its `[`, from the front of `rest`.
pub(crate) fn parse(rest: &mut &[u8], semantics: Semantics) -> Result<ClassUnicode, &'static str> {
    let is_negated = rest.split_off(..usize::from(rest.starts_with(b"^"))) == Some(b"^");
    if rest.is_empty() {
        return Err("Invalid regular expression");
    }
    let whole = *rest;
    let mut class = ClassUnicode::empty();
    let mut is_plain = true;
    let goes_on = |rest: &[u8]| matches!(rest, [b'-', next, ..] if *next != b']');
    while rest.len() == whole.len() || !rest.starts_with(b"]") {
        let first = member(rest, semantics)?;
        is_plain &= matches!(first, BracketItem::Character(_)) && !goes_on(rest);
        let last =
            if goes_on(rest) { rest.split_off_first().map(|_| member(rest, semantics)).transpose()? } else { None };
        match (first, last) {
            (BracketItem::Character(c), None) => c.into_iter().for_each(|c| class.union(&single(c))),
            (BracketItem::Class(named), None) => class.union(&named),
            (BracketItem::Character(Some(first)), Some(BracketItem::Character(Some(last))))
                if first <= last && !goes_on(rest) =>
            {
                class.union(&range(first, last));
            }
            _ => return Err(BAD_RANGE),
        }
    }
    let inside = &whole[..whole.len() - rest.len()];
    if is_plain && inside.starts_with(b":") && inside.ends_with(b":") && inside.find_not_byteset(":").is_some() {
        return Err("character class syntax is [[:space:]], not [:space:]");
    }
    rest.split_off_first();
    let class = semantics.with_cases(class);
    Ok(if is_negated { semantics.all_but(&class) } else { class })
}
