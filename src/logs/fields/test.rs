//! A test of one field, such as `level=error` or `ms>1500`.

use std::cmp::Ordering;

use bstr::ByteSlice;

use super::duration;
use super::number::{Decimal, small_integer};
use crate::matcher::{Folding, Matcher, first_match_position, fold_char};

enum Relation {
    Equal,
    Unequal,
    /// Only numbers and durations can pass.
    Ordered(fn(Ordering) -> bool),
    Matches(Box<dyn Matcher>),
    Lacks(Box<dyn Matcher>),
}

pub(crate) struct FieldTest {
    /// A field's name, or a group such as `$1`.
    pub name: Vec<u8>,
    /// The test as it was given, up to its value.
    heading: String,
    relation: Relation,
    value: Vec<u8>,
    integer: Option<u64>,
    duration: Option<i128>,
    pub case: Folding,
}

impl FieldTest {
    /// `case_of` says how the test's value treats case, and `compile` makes it a pattern. Fails with the cause.
    pub fn parse(
        text: &[u8],
        case_of: impl Fn(&[u8]) -> Folding,
        compile: impl Fn(&[u8]) -> Result<Box<dyn Matcher>, String>,
    ) -> Result<Self, String> {
        let invalid =
            || format!("'{}' is not a test; expected a name, one of = != < <= > >= ~ !~, and a value", text.as_bstr());
        let (name, rest) = text.split_at(text.find_byteset("=!<>~").ok_or_else(invalid)?);
        // Blanks after the operator are part of the value, unless some come before it too.
        let trim = |value| unquoted(if name.ends_with(b" ") { <[u8]>::trim_ascii_start(value) } else { value });
        let (relation, value) = match rest {
            _ if name.trim_ascii().is_empty() => return Err(invalid()),
            [b'!', b'=', value @ ..] => (Relation::Unequal, value),
            [b'<', b'=', value @ ..] => (Relation::Ordered(Ordering::is_le), value),
            [b'>', b'=', value @ ..] => (Relation::Ordered(Ordering::is_ge), value),
            [b'<', value @ ..] => (Relation::Ordered(Ordering::is_lt), value),
            [b'>', value @ ..] => (Relation::Ordered(Ordering::is_gt), value),
            [b'=', b'=', value @ ..] | [b'=', value @ ..] => (Relation::Equal, value),
            [b'!', b'~', value @ ..] => (Relation::Lacks(compile(trim(value))?), value),
            [b'~', value @ ..] => (Relation::Matches(compile(trim(value))?), value),
            _ => return Err(invalid()),
        };
        let heading = text[..text.len() - value.len()].to_str_lossy().into();
        let (case, value, name) = (case_of(value), trim(value), name.trim_ascii());
        Ok(Self {
            name: name.strip_prefix(b".").unwrap_or(name).into(),
            heading,
            relation,
            value: value.into(),
            integer: small_integer(value),
            duration: duration::parse(value),
            case,
        })
    }

    /// Whether the test is of a group of the line's first match, rather than of a field.
    pub fn is_of_group(&self) -> bool {
        matches!(self.name[..], [b'$', b'0'..=b'9' | b'{', ..])
    }

    fn is_of_text(&self) -> bool {
        Decimal::parse(&self.value).is_none() && self.duration.is_none()
    }

    /// Text that a line must hold in order to pass, unless it has a backslash.
    pub fn required_text(&self) -> Option<&[u8]> {
        let is_text = matches!(self.relation, Relation::Equal) && self.is_of_text();
        Some(&self.value[..]).filter(|value| is_text && !value.is_empty() && value.find_byteset("\n\r\0").is_none())
    }

    /// Whether the test can never pass, since it orders by something that is no number.
    pub fn orders_text(&self) -> bool {
        matches!(self.relation, Relation::Ordered(_)) && self.is_of_text()
    }

    fn equals_text(&self, value: &[u8]) -> bool {
        if self.case == Folding::Exact || value == self.value {
            return value == self.value;
        }
        match (value.to_str(), self.value.to_str()) {
            (Ok(found), Ok(wanted)) if self.case == Folding::Fold => {
                found.chars().map(fold_char).eq(wanted.chars().map(fold_char))
            }
            _ => value.eq_ignore_ascii_case(&self.value),
        }
    }

    /// Fails with the right spelling if one side is a number and the other a duration.
    #[cold]
    fn check_units(&self, found: &[u8]) -> Result<(), String> {
        let (heading, name, wanted, shown) =
            (&self.heading, self.name.as_bstr(), self.value.as_bstr(), found.as_bstr());
        if Decimal::parse(&self.value).is_some() && duration::parse(found).is_some() {
            let unit = found[found.rfind_byteset("0123456789.").map_or(0, |last| last + 1)..].trim_ascii().as_bstr();
            Err(format!("{name} is a duration, such as {shown}; give the test a unit, as in {heading}{wanted}{unit}"))
        } else if self.duration.is_some() && Decimal::parse(found).is_some() {
            Err(format!("{name} is a number with no unit, such as {shown}; give the test none, as in {heading}{shown}"))
        } else {
            Ok(())
        }
    }

    /// Fails with the cause if the two values cannot be compared.
    #[inline]
    pub fn passes(&self, value: &[u8]) -> Result<bool, String> {
        let by_digits = || Decimal::parse(&self.value).and_then(|wanted| Some(Decimal::parse(value)?.compare(&wanted)));
        let order = || match self.duration {
            // Zero is the same in every unit, and some programs print it with none.
            Some(wanted) => duration::parse(value).or((value == b"0").then_some(0)).map(|found| found.cmp(&wanted)),
            None => self.integer.and_then(|wanted| Some(small_integer(value)?.cmp(&wanted))).or_else(by_digits),
        };
        let is_equal = || order().map_or_else(|| self.equals_text(value), Ordering::is_eq);
        let matches = |pattern: &dyn Matcher| {
            // With no terminator, an empty value would be no line at all.
            let line = if value.is_empty() { b"\n" } else { value };
            matches!(first_match_position(pattern, line, 0..line.len()), Ok(Some(_)))
        };
        Ok(match &self.relation {
            Relation::Equal => is_equal(),
            Relation::Unequal => !is_equal(),
            Relation::Ordered(accepts) => match order() {
                Some(order) => accepts(order),
                None => self.check_units(value).map(|()| false)?,
            },
            Relation::Matches(pattern) => matches(&**pattern),
            Relation::Lacks(pattern) => !matches(&**pattern),
        })
    }
}

fn unquoted(value: &[u8]) -> &[u8] {
    match value {
        [b'"', inside @ .., b'"'] | [b'\'', inside @ .., b'\''] => inside,
        _ => value,
    }
}
