//! A test of one field, such as `level=error` or `ms>1500`.

use std::cmp::Ordering;

use bstr::ByteSlice;

use super::number::{Decimal, small_integer};
use crate::matcher::{Case, Matcher, first_match_position, fold_char};

enum Relation {
    Equal,
    Unequal,
    /// Only numbers can pass.
    Ordered(fn(Ordering) -> bool),
    Matches(Box<dyn Matcher>),
}

pub(crate) struct FieldTest {
    pub name: Vec<u8>,
    relation: Relation,
    value: Vec<u8>,
    integer: Option<u64>,
    pub case: Case,
}

impl FieldTest {
    /// `case_of` says how the test's value treats case, and `compile` makes it a pattern. Fails with the cause.
    pub fn parse(
        text: &[u8],
        case_of: impl Fn(&[u8]) -> Case,
        compile: impl Fn(&[u8]) -> Result<Box<dyn Matcher>, String>,
    ) -> Result<Self, String> {
        let invalid =
            || format!("'{}' is not a test; expected a name, one of = != < <= > >= ~, and a value", text.as_bstr());
        let (name, rest) = text.split_at(text.find_byteset("=!<>~").ok_or_else(invalid)?);
        // Blanks after the operator are part of the value, unless some come before it too.
        let trim: fn(&[u8]) -> &[u8] = if name.ends_with(b" ") { <[u8]>::trim_ascii_start } else { |value| value };
        let (relation, value) = match rest {
            _ if name.trim_ascii().is_empty() => return Err(invalid()),
            [b'!', b'=', value @ ..] => (Relation::Unequal, value),
            [b'<', b'=', value @ ..] => (Relation::Ordered(Ordering::is_le), value),
            [b'>', b'=', value @ ..] => (Relation::Ordered(Ordering::is_ge), value),
            [b'<', value @ ..] => (Relation::Ordered(Ordering::is_lt), value),
            [b'>', value @ ..] => (Relation::Ordered(Ordering::is_gt), value),
            [b'=', value @ ..] => (Relation::Equal, value),
            [b'~', value @ ..] => (Relation::Matches(compile(trim(value))?), value),
            _ => return Err(invalid()),
        };
        let (case, value) = (case_of(value), trim(value));
        Ok(Self { name: name.trim_ascii().into(), relation, value: value.into(), integer: small_integer(value), case })
    }

    /// Text that a line must hold in order to pass, unless it has a backslash.
    pub fn required_text(&self) -> Option<&[u8]> {
        let is_text = matches!(self.relation, Relation::Equal) && Decimal::parse(&self.value).is_none();
        Some(&self.value[..]).filter(|value| is_text && !value.is_empty() && value.find_byteset("\n\r\0").is_none())
    }

    /// Whether it can never pass, since it orders by something that is no number.
    pub fn orders_text(&self) -> bool {
        matches!(self.relation, Relation::Ordered(_)) && Decimal::parse(&self.value).is_none()
    }

    fn equals_text(&self, value: &[u8]) -> bool {
        if self.case == Case::Exact || value == self.value {
            return value == self.value;
        }
        match (value.to_str(), self.value.to_str()) {
            (Ok(found), Ok(wanted)) if self.case == Case::Fold => {
                found.chars().map(fold_char).eq(wanted.chars().map(fold_char))
            }
            _ => value.eq_ignore_ascii_case(&self.value),
        }
    }

    #[inline]
    pub fn passes(&self, value: &[u8]) -> bool {
        let by_digits = || Decimal::parse(&self.value).and_then(|wanted| Some(Decimal::parse(value)?.compare(&wanted)));
        let order = || self.integer.and_then(|wanted| Some(small_integer(value)?.cmp(&wanted))).or_else(by_digits);
        let is_equal = || order().map_or_else(|| self.equals_text(value), Ordering::is_eq);
        match &self.relation {
            Relation::Equal => is_equal(),
            Relation::Unequal => !is_equal(),
            Relation::Ordered(accepts) => order().is_some_and(accepts),
            Relation::Matches(pattern) => {
                // With no terminator, an empty value would be no line at all.
                let line = if value.is_empty() { b"\n" } else { value };
                matches!(first_match_position(&**pattern, line, 0..line.len()), Ok(Some(_)))
            }
        }
    }
}
