//! Compares decimal numbers by their digits, so that none is rounded.

use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub(super) struct Decimal<'a> {
    is_negative: bool,
    /// The digits before and after the point, from the first that is not zero.
    whole: &'a [u8],
    fraction: &'a [u8],
    /// How many digits come before the point once the exponent has moved it.
    magnitude: i64,
}

#[inline]
fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

#[inline]
fn without_zeros(digits: &[u8]) -> &[u8] {
    &digits[digits.iter().take_while(|&&digit| digit == b'0').count()..]
}

/// The value of a text that is nothing but a few digits, as most numbers in logs are.
#[inline]
pub(super) fn small_integer(text: &[u8]) -> Option<u64> {
    let add = |number: u64, digit: &u8| digit.is_ascii_digit().then(|| 10 * number + u64::from(digit - b'0'));
    (1..=18).contains(&text.len()).then(|| text.iter().try_fold(0, add))?
}

impl<'a> Decimal<'a> {
    /// `None` unless all of the text is a number.
    #[inline]
    pub fn parse(text: &'a [u8]) -> Option<Self> {
        let (whole, rest) = split_digits(&text[usize::from(matches!(text, [b'-' | b'+', ..]))..]);
        let (fraction, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), split_digits);
        let exponent = match rest {
            _ if whole.is_empty() && fraction.is_empty() => return None,
            [] => 0,
            [b'e' | b'E', exponent @ ..] => str::from_utf8(exponent).ok()?.parse::<i32>().ok()?,
            _ => return None,
        };
        let whole = without_zeros(whole);
        let significant = if whole.is_empty() { without_zeros(fraction) } else { fraction };
        let magnitude = i64::from(exponent) + whole.len() as i64 - (fraction.len() - significant.len()) as i64;
        Some(Self { is_negative: text[0] == b'-', whole, fraction: significant, magnitude })
    }

    /// The digits as a whole number, and the power of ten that they count. `None` if there are too many.
    #[inline]
    pub fn to_scaled(self) -> Option<(i128, i64)> {
        let append = |number: i128, digit: &u8| number.checked_mul(10)?.checked_add((digit - b'0').into());
        let digits = self.whole.iter().chain(self.fraction).try_fold(0, append)?;
        Some((if self.is_negative { -digits } else { digits }, self.magnitude - self.len() as i64))
    }

    #[inline]
    fn len(&self) -> usize {
        self.whole.len() + self.fraction.len()
    }

    #[inline]
    fn sign(&self) -> i8 {
        i8::from(self.len() > 0) * if self.is_negative { -1 } else { 1 }
    }

    #[inline]
    fn digit(&self, place: usize) -> u8 {
        *self.whole.get(place).or_else(|| self.fraction.get(place - self.whole.len())).unwrap_or(&b'0')
    }

    #[inline]
    pub fn compare(&self, other: &Self) -> Ordering {
        if self.sign() != other.sign() || self.sign() == 0 {
            return self.sign().cmp(&other.sign());
        }
        let by_digits = || {
            let places = 0..self.len().max(other.len());
            places.map(|place| self.digit(place).cmp(&other.digit(place))).find(|order| order.is_ne())
        };
        let size = self.magnitude.cmp(&other.magnitude).then_with(|| by_digits().unwrap_or(Ordering::Equal));
        if self.is_negative { size.reverse() } else { size }
    }
}
