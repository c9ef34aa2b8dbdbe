//! Decimal numbers that are added and ordered with no rounding.

use std::fmt;

use super::duration;
use super::number::{Decimal, small_integer};
use crate::logs::Moment;

/// How many significant digits a quantity may have. They take 110 bits.
const DIGITS: u32 = 33;
const MANTISSA_BITS: u32 = 110;
/// Exponents are stored plus this, and lie within it of zero.
const EXPONENT_BIAS: i64 = 1 << 14;
/// A sum keeps this many decimals, far more than it shows.
const SUM_DECIMALS: u32 = 24;
const SHOWN_DECIMALS: u32 = 6;

static POWERS: [i128; 39] = {
    let (mut powers, mut exponent) = ([1; 39], 1);
    while exponent < powers.len() {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

/// `digits` times ten to the `exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quantity {
    digits: i128,
    exponent: i64,
}

impl Quantity {
    /// A number, or a duration in seconds. `None` if the text is neither, or has more than 33 digits.
    #[inline(always)]
    pub fn parse(text: &[u8]) -> Option<Self> {
        match small_integer(text) {
            Some(integer) => Some(Self::of_count(integer)),
            None => Self::parse_any(text),
        }
    }

    fn parse_any(text: &[u8]) -> Option<Self> {
        let (digits, exponent) = match Decimal::parse(text) {
            Some(decimal) => decimal.to_scaled()?,
            None => (duration::parse(text)?, -i64::from(duration::SECOND.ilog10())),
        };
        (digits.abs() < POWERS[DIGITS as usize] && exponent.abs() < EXPONENT_BIAS / 2)
            .then_some(Self { digits, exponent })
    }

    #[inline]
    pub fn of_count(count: u64) -> Self {
        Self { digits: count.into(), exponent: 0 }
    }

    /// `None` unless it was spelt as a whole number, 0 or more.
    #[inline]
    pub fn to_count(self) -> Option<u64> {
        self.digits.try_into().ok().filter(|_| self.exponent == 0)
    }

    pub fn of_moment(Moment { seconds, nanos }: Moment) -> Self {
        Self { digits: i128::from(seconds) * POWERS[9] + i128::from(nanos), exponent: -9 }
    }

    pub fn to_moment(self) -> Moment {
        let (whole, fraction) = self.split(9).unwrap_or_default();
        let nanos = whole * POWERS[9] + fraction;
        Moment { seconds: nanos.div_euclid(POWERS[9]) as i64, nanos: nanos.rem_euclid(POWERS[9]) as u32 }
    }

    /// A key that orders as the numbers do, and is the same for equal ones.
    #[inline]
    pub fn key(self) -> i128 {
        let Some(length) = self.digits.unsigned_abs().checked_ilog10().map(|log| log + 1) else { return 0 };
        let mantissa = match DIGITS.checked_sub(length) {
            Some(missing) => self.digits.abs() * POWERS[missing as usize],
            None => self.digits.abs() / POWERS[(length - DIGITS) as usize],
        };
        self.digits.signum()
            * (i128::from(self.exponent + i64::from(length) + EXPONENT_BIAS) << MANTISSA_BITS | mantissa)
    }

    pub fn of_key(key: i128) -> Self {
        let exponent = (key.abs() >> MANTISSA_BITS) as i64 - EXPONENT_BIAS - i64::from(DIGITS);
        Self {
            digits: key.signum() * (key.abs() & ((1 << MANTISSA_BITS) - 1)),
            exponent: if key == 0 { 0 } else { exponent },
        }
    }

    /// The quantity's whole part, and the rest in units of so many decimals. `None` if it is too large.
    #[inline]
    fn split(self, decimals: u32) -> Option<(i128, i128)> {
        let power = |exponent: i64| POWERS.get(exponent as usize).copied();
        if self.exponent >= 0 {
            return Some((self.digits.checked_mul(power(self.exponent)?)?, 0));
        }
        let (whole, rest) =
            power(-self.exponent).map_or((0, self.digits), |unit| (self.digits / unit, self.digits % unit));
        Some(match i64::from(decimals) + self.exponent {
            finer @ 0.. => (whole, rest * power(finer)?),
            coarser => (whole, power(-coarser).map_or(0, |unit| rest / unit)),
        })
    }
}

/// With no exponent and no trailing zeros.
impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, digits) = (if self.digits < 0 { "-" } else { "" }, self.digits.unsigned_abs());
        let decimals = self.exponent.min(0).unsigned_abs() as usize;
        let padded = format!("{digits:0width$}{}", "0".repeat(self.exponent.max(0) as usize), width = decimals + 1);
        let (whole, fraction) = padded.split_at(padded.len() - decimals);
        match fraction.trim_end_matches('0') {
            "" => write!(f, "{sign}{whole}"),
            fraction => write!(f, "{sign}{whole}.{fraction}"),
        }
    }
}

/// A sum whose value does not depend on the order of its terms.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum {
    whole: i128,
    fraction: i128,
    pub terms: u64,
}

impl Sum {
    /// A term may have this many digits before its point, so that no count of terms overflows.
    const MOST_DIGITS: usize = 21;

    /// Whether a term is small enough.
    #[inline]
    pub fn takes(term: Quantity) -> bool {
        let fits = |whole: i128| whole.abs() < POWERS[Self::MOST_DIGITS];
        term.exponent <= 0 && fits(term.digits) || term.split(SUM_DECIMALS).is_some_and(|(whole, _)| fits(whole))
    }

    /// Adds a term that it [takes](Self::takes).
    #[inline]
    pub fn add(&mut self, term: Quantity) {
        let (whole, fraction) =
            if term.exponent == 0 { (term.digits, 0) } else { term.split(SUM_DECIMALS).unwrap_or_default() };
        self.merge(Self { whole, fraction, terms: 1 })
    }

    #[inline]
    pub fn merge(&mut self, other: Self) {
        *self = Self {
            whole: self.whole + other.whole,
            fraction: self.fraction + other.fraction,
            terms: self.terms + other.terms,
        };
    }

    /// The sum divided by a count, with six decimals. A half is rounded away from zero.
    pub fn divided_by(self, count: u64) -> Quantity {
        if count == 1 && self.fraction == 0 {
            return Quantity { digits: self.whole, exponent: 0 };
        }
        let (unit, count) = (POWERS[SUM_DECIMALS as usize], i128::from(count));
        let whole = self.whole + self.fraction.div_euclid(unit);
        let rest = (whole.rem_euclid(count) * unit + self.fraction.rem_euclid(unit)) / count;
        let step = POWERS[(SUM_DECIMALS - SHOWN_DECIMALS) as usize];
        let rounded = (rest + step / 2 - i128::from(whole < 0)) / step;
        Quantity {
            digits: whole.div_euclid(count) * POWERS[SHOWN_DECIMALS as usize] + rounded,
            exponent: -i64::from(SHOWN_DECIMALS),
        }
    }
}

#[test]
fn numbers_keep_their_order_and_their_digits() {
    let ascending =
        ["-1200", "-0.5", "0", "0.000012345678901234567", "0.25", "1", "60", "9007199254740993", "9007199254740994"];
    let keys = ascending.map(|text| Quantity::parse(text.as_bytes()).unwrap().key());
    assert!(keys.is_sorted_by(|a, b| a < b));
    assert_eq!(keys.map(|key| Quantity::of_key(key).to_string()), ascending);
    assert_eq!(
        ["250ms", "2.50e-1", "1m"].map(|text| Quantity::parse(text.as_bytes()).unwrap().key()),
        [keys[4], keys[4], keys[6]]
    );

    let mean = |terms: &[&str]| {
        let mut sum = Sum::default();
        terms.iter().for_each(|term| sum.add(Quantity::parse(term.as_bytes()).unwrap()));
        [1, sum.terms].map(|count| sum.divided_by(count).to_string())
    };
    assert_eq!(mean(&["0.1", "0.2", "700"]), ["700.3", "233.433333"]);
    assert_eq!(mean(&["-1", "-1", "1e-30"]), ["-2", "-0.666667"]);
    assert_eq!(mean(&["-0.0000005"]), ["-0.000001"; 2]);
    let is_taken = |term: &str| Sum::takes(Quantity::parse(term.as_bytes()).unwrap());
    assert_eq!(["9.99e20", "-1e21", "999999999999999999999.5", "1e400"].map(is_taken), [true, false, true, false]);
}
