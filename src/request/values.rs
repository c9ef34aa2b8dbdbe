//! What is counted, aggregated or shown of each result, in place of its line.

use std::num::NonZeroU32;

use bstr::ByteSlice;

use crate::{Error, Setting};

const DAY_SECONDS: u32 = 86_400;
const NAMED_UNITS: [(&str, TimeUnit); 5] = [
    ("time", TimeUnit::Exact),
    ("second", TimeUnit::Second),
    ("minute", TimeUnit::Minute),
    ("hour", TimeUnit::Hour),
    ("day", TimeUnit::Day),
];
const STEP_UNITS: [(char, u32); 4] = [('d', DAY_SECONDS), ('h', 3600), ('m', 60), ('s', 1)];

/// The length of time that is counted as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each name says it")]
pub enum TimeUnit {
    /// None: the time keeps its fraction.
    Exact,
    Second,
    Minute,
    Hour,
    Day,
    /// This many seconds, which divide a day.
    Step(NonZeroU32),
}

impl TimeUnit {
    /// `None` if the time is exact.
    pub(crate) fn seconds(self) -> Option<i64> {
        match self {
            Self::Exact => None,
            Self::Second => Some(1),
            Self::Minute => Some(60),
            Self::Hour => Some(3600),
            Self::Day => Some(DAY_SECONDS.into()),
            Self::Step(seconds) => Some(seconds.get().into()),
        }
    }

    fn of_step(text: &str) -> Option<Self> {
        let (count, unit) = STEP_UNITS.iter().find_map(|&(letter, unit)| Some((text.strip_suffix(letter)?, unit)))?;
        let seconds = NonZeroU32::new(count.parse::<u32>().ok()?.checked_mul(unit)?)?;
        DAY_SECONDS.is_multiple_of(seconds.get()).then_some(Self::Step(seconds))
    }
}

/// A value that a result may have.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CountKey {
    /// What this template for a replacement makes of a match.
    Template(Vec<u8>),
    /// The needle that made a match.
    #[doc(hidden)]
    Needle,
    /// The field of this name.
    #[doc(hidden)]
    Field(Vec<u8>),
    /// The time as the log writes it, cut short.
    #[doc(hidden)]
    Time(TimeUnit),
    /// The input's name.
    #[doc(hidden)]
    Path,
    /// The kind of message, with `*` for each part that varies. It serves only for counting.
    #[doc(hidden)]
    Message,
}

impl CountKey {
    /// Reads a value as the command spells it: `$1`, `needle`, `.status`, `time`, `5m`, `path` or `message`.
    pub fn parse(text: &[u8]) -> Result<Self, Error> {
        let names_group = |pair: &[u8]| matches!(pair, [b'$', b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'{']);
        let named = NAMED_UNITS.iter().find(|(name, _)| name.as_bytes() == text).map(|&(_, unit)| unit);
        Ok(match text {
            b"needle" => Self::Needle,
            b"path" => Self::Path,
            b"message" => Self::Message,
            _ if let Some(unit) = named.or_else(|| TimeUnit::of_step(text.to_str().ok()?)) => Self::Time(unit),
            [b'.', name @ ..] if name.first().is_some_and(|&first| first != b'$') => Self::Field(name.into()),
            _ if text.replace("$$", "").windows(2).any(names_group) => Self::Template(text.into()),
            _ => {
                let cause = "expected a template such as '$1' in single quotes, needle, .FIELD, time, second, minute, \
                             hour, day, a step that divides a day such as 5m, path or message";
                return Err(Error::Invalid { setting: Setting::CountBy, cause: cause.into() });
            }
        })
    }

    pub(crate) fn is_for_matches(&self) -> bool {
        matches!(self, Self::Template(_) | Self::Needle)
    }
}

/// What is made of all the values in a group of results. Each is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AggregateFunction {
    Sum,
    Mean,
    Min,
    Max,
    Distinct,
    /// The least value that this many millionths of a percent do not exceed.
    Percentile(u32),
}

impl AggregateFunction {
    pub const ALL_PERCENT: u32 = 100_000_000;

    fn parse(name: &str) -> Option<Self> {
        Some(match name {
            "sum" => Self::Sum,
            "mean" => Self::Mean,
            "min" => Self::Min,
            "max" => Self::Max,
            "distinct" => Self::Distinct,
            _ => {
                let percent =
                    name.strip_prefix('p').filter(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))?;
                let (whole, fraction) = percent.split_once('.').unwrap_or((percent, ""));
                let share = format!("{whole}{fraction:0<6}").parse().ok().filter(|_| fraction.len() <= 6)?;
                (share <= Self::ALL_PERCENT).then_some(Self::Percentile(share))?
            }
        })
    }
}

/// A function of one value, over each group of results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Aggregate {
    pub(crate) function: AggregateFunction,
    pub(crate) value: CountKey,
}

impl Aggregate {
    /// Reads `FUNCTION:VALUE`. The functions are `sum`, `mean`, `min`, `max`, `distinct`, and `p50`, `p99.9` and so on.
    pub fn parse(text: &[u8]) -> Result<Self, Error> {
        let split = text
            .split_once_str(":")
            .and_then(|(name, value)| Some((AggregateFunction::parse(name.to_str().ok()?)?, value)));
        let cause = "expected sum, mean, min, max, distinct or a percentile such as p95, then a colon and a value";
        let (function, value) =
            split.ok_or_else(|| Error::Invalid { setting: Setting::Aggregate, cause: cause.into() })?;
        Ok(Self { function, value: CountKey::parse(value)? })
    }
}

/// The values that a search works with, besides [`Request::count_by`](crate::Request::count_by).
///
/// ```
/// use ssearch::request::{Aggregate, CountKey};
/// use ssearch::{Operand, Request, Searcher};
///
/// let mut request = Request::new([""])?;
/// request.count_by = Some(CountKey::parse(b".path")?);
/// request.values.aggregates.push(Aggregate::parse(b"max:.ms")?);
/// let log = Operand::reader("log", &b"path=/a ms=7\npath=/b ms=40\npath=/a ms=9\n"[..]);
/// let counts = Searcher::new(&request)?.count([log]).values;
/// let slowest = counts.rows(Some(1)).next().unwrap();
/// assert_eq!((&*slowest.values[0], slowest.aggregates[0].as_deref()), (&b"/b"[..], Some("40")));
/// # Ok::<(), ssearch::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ValueOptions {
    /// Further keys that results are counted under.
    pub then_by: Vec<CountKey>,
    /// What is worked out for each count. With no key, all the results are one group.
    pub aggregates: Vec<Aggregate>,
    /// If there are any, each result is reported as a row of these values.
    pub fields: Vec<CountKey>,
}
