//! Parses the ways in which logs spell a timestamp.

use std::ops::Range;
use std::sync::Arc;

use jiff::fmt::strtime::BrokenDownTime;

use super::calendar::{Date, Moment};

/// A timestamp with no year is held as one of this year, which has a 29 February.
pub(super) const STAND_IN_YEAR: i64 = 2000;

/// A bare number is a timestamp if it counts to a time from 2001 to 2033.
const PLAUSIBLE_SECONDS: Range<u64> = 1_000_000_000..2_000_000_000;
const SECONDS_DIGITS: usize = 10;

const MONTHS: [&[u8; 3]; 12] =
    [b"jan", b"feb", b"mar", b"apr", b"may", b"jun", b"jul", b"aug", b"sep", b"oct", b"nov", b"dec"];
const WEEKDAYS: [&[u8; 3]; 7] = [b"mon", b"tue", b"wed", b"thu", b"fri", b"sat", b"sun"];

/// What a timestamp says of its zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Zone {
    /// Nothing.
    Local,
    /// It is this many seconds ahead of UTC.
    Offset(i32),
    /// It counts from 1970 in UTC, and is shown as local time.
    Epoch,
}

/// A timestamp as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub(super) written: Moment,
    pub(super) has_year: bool,
    pub(super) zone: Zone,
}

impl Stamp {
    #[inline]
    pub(super) fn in_whole_seconds(self) -> Self {
        Self { written: Moment::at(self.written.seconds), ..self }
    }
}

/// A format for `strptime` that gives at least a month and a day.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TimeFormat(Arc<str>);

impl TimeFormat {
    /// Fails with the cause.
    pub fn new(format: &str) -> Result<Self, String> {
        let invalid = |cause: &dyn std::fmt::Display| format!("'{format}' is not a usable format: {cause}");
        let sample = jiff::Timestamp::from_second(PLAUSIBLE_SECONDS.start as i64).map_err(|error| invalid(&error))?;
        let sample = BrokenDownTime::from(sample).to_string(format).map_err(|error| invalid(&error))?;
        let parsed = BrokenDownTime::parse(format, sample).map_err(|error| invalid(&error))?;
        stamp_of(&parsed).map(|_| Self(format.into())).ok_or_else(|| invalid(&"it gives no month and day"))
    }
}

fn stamp_of(parsed: &BrokenDownTime) -> Option<Stamp> {
    if let Some(instant) = parsed.timestamp() {
        let nanos = parsed.subsec_nanosecond().unwrap_or(0).unsigned_abs();
        return Some(Stamp {
            written: Moment { seconds: instant.as_second(), nanos },
            has_year: true,
            zone: Zone::Epoch,
        });
    }
    let full = parsed.to_date().ok();
    let date = Date {
        year: full.map(|date| date.year()).or(parsed.year()).map_or(STAND_IN_YEAR, i64::from),
        month: full.map(|date| date.month()).or(parsed.month())? as u8,
        day: full.map(|date| date.day()).or(parsed.day())? as u8,
    };
    let time = parsed.to_time().unwrap_or(jiff::civil::Time::MIN);
    let seconds = 3600 * i64::from(time.hour()) + 60 * i64::from(time.minute()) + i64::from(time.second());
    date.exists().then(|| Stamp {
        written: Moment { nanos: time.subsec_nanosecond() as u32, ..date.midnight().plus(seconds) },
        has_year: full.is_some(),
        zone: parsed.offset().map_or(Zone::Local, |offset| Zone::Offset(offset.seconds())),
    })
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// `2025-03-01T14:05:00`, with blanks for `T`, or `/` for `-`.
    Iso,
    /// `Mar  1 14:05:00`.
    Syslog,
    /// `Sat Mar 01 14:05:00 2025`.
    Ctime,
    /// `01/Mar/2025:14:05:00`, `01-Mar-2025 14:05:00` or `01 Mar 2025 14:05:00`.
    DayFirst,
    /// `I0301 14:05:00`.
    Glog,
    /// `03-01 14:05:00`.
    Android,
    /// Seconds, or milli-, micro- or nanoseconds, since 1970.
    Number,
    Given(TimeFormat),
}

impl Spelling {
    pub(super) const KNOWN: [Self; 7] =
        [Self::Iso, Self::Syslog, Self::Ctime, Self::DayFirst, Self::Glog, Self::Android, Self::Number];

    pub(super) fn name(&self) -> &str {
        match self {
            Self::Iso => "RFC 3339",
            Self::Syslog => "syslog",
            Self::Ctime => "ctime",
            Self::DayFirst => "day, month's name and year",
            Self::Glog => "glog",
            Self::Android => "Android",
            Self::Number => "a number since 1970",
            Self::Given(format) => &format.0,
        }
    }

    /// The timestamp that `text` starts with, and its length.
    #[inline]
    pub(super) fn parse(&self, text: &[u8]) -> Option<(Stamp, usize)> {
        let mut parser = Parser(text);
        let stamp = match self {
            Self::Iso => parser.iso(),
            Self::Syslog => parser.syslog(),
            Self::Ctime => parser.ctime(),
            Self::DayFirst => parser.day_first(),
            Self::Glog => parser.one_of(b"IWEF").and_then(|_| parser.month_first(b"")),
            Self::Android => parser.month_first(b"-"),
            Self::Number => parser.since_1970(),
            Self::Given(format) => {
                let (parsed, length) = BrokenDownTime::parse_prefix(&*format.0, text).ok()?;
                return Some((stamp_of(&parsed)?, length));
            }
        };
        Some((stamp?, text.len() - parser.0.len()))
    }
}

/// Where a timestamp in a known spelling has the digits that count parts of a second.
pub(super) fn subsecond_part(spelling: &Spelling, stamp: &[u8]) -> Range<usize> {
    let start = match stamp.iter().position(|byte| matches!(byte, b'.' | b',')) {
        Some(mark) => mark + 1,
        None if *spelling == Spelling::Number => SECONDS_DIGITS,
        None => stamp.len(),
    };
    start..start + stamp[start..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// Whether `text` starts with a date and time such as `03/01/2025 14:05`, whose day and month could be swapped.
pub(super) fn is_ambiguous(text: &[u8]) -> bool {
    let mut parser = Parser(text);
    let mut parse = || {
        parser.digits(1, 2)?;
        let separator = parser.one_of(b"/-.")?;
        parser.digits(1, 2)?;
        parser.one_of(&[separator])?;
        parser.digits(2, 4)?;
        parser.one_of(b",-:");
        parser.blanks();
        parser.hours_and_minutes()
    };
    parse().is_some()
}

/// What is left of a text. A step that fails may leave it anywhere, unless its name says `optional`.
pub(super) struct Parser<'a>(pub &'a [u8]);

impl Parser<'_> {
    #[inline(always)]
    pub fn one_of(&mut self, bytes: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| bytes.iter().any(|byte| byte == *first))?;
        self.0 = rest;
        Some(first)
    }

    /// One blank or more.
    #[inline(always)]
    pub fn blanks(&mut self) -> Option<()> {
        self.one_of(b" \t")?;
        while self.one_of(b" \t").is_some() {}
        Some(())
    }

    /// A number of `least` to `most` digits, of which there are 19 at most.
    #[inline(always)]
    pub fn digits(&mut self, least: usize, most: usize) -> Option<u64> {
        let mut number = 0;
        let mut count = 0;
        while count < most
            && let Some(digit @ 0..=9) = self.0.get(count).map(|byte| byte.wrapping_sub(b'0'))
        {
            number = 10 * number + u64::from(digit);
            count += 1;
        }
        self.0 = &self.0[count..];
        (count >= least).then_some(number)
    }

    /// The number, from 1, of the name that comes next.
    fn name(&mut self, names: &[&[u8; 3]]) -> Option<u8> {
        let (name, rest) = self.0.split_first_chunk()?;
        let lower = name.map(|byte| byte | 0x20);
        self.0 = rest;
        names.iter().position(|&name| *name == lower).map(|index| index as u8 + 1)
    }

    /// `14:05`, in seconds.
    #[inline(always)]
    pub fn hours_and_minutes(&mut self) -> Option<i64> {
        let hour = self.digits(1, 2).filter(|&hour| hour < 24)?;
        self.one_of(b":")?;
        let minute = self.digits(2, 2).filter(|&minute| minute < 60)?;
        Some((3600 * hour + 60 * minute) as i64)
    }

    /// `:00`. A leap second counts as the one before it.
    #[inline(always)]
    pub fn seconds(&mut self) -> Option<i64> {
        self.one_of(b":")?;
        self.digits(2, 2).filter(|&second| second <= 60).map(|second| second.min(59) as i64)
    }

    /// `.25` or `,25`, in nanoseconds.
    #[inline(always)]
    pub fn optional_fraction(&mut self) -> u32 {
        let [b'.' | b',', digits @ ..] = self.0 else { return 0 };
        let mut after = Parser(digits);
        let Some(fraction) = after.digits(1, 9) else { return 0 };
        let nanos = fraction as u32 * 10_u32.pow(9 - (digits.len() - after.0.len()) as u32);
        while after.digits(1, 1).is_some() {}
        self.0 = after.0;
        nanos
    }

    /// `Z`, `UTC`, `GMT`, `+01`, `+0100` or `+01:00`. After a blank, only what cannot be the start of a message.
    #[inline(always)]
    pub fn optional_zone(&mut self) -> Zone {
        let mut after = Parser(self.0);
        let has_blank = after.one_of(b" ").is_some();
        let offset = match after.0 {
            [b'Z', rest @ ..] if !has_blank => Some((0, rest)),
            [b'U', b'T', b'C', rest @ ..] | [b'G', b'M', b'T', rest @ ..] => {
                Parser(rest).offset(true).or(Some((0, rest)))
            }
            [b'+' | b'-', ..] => after.offset(has_blank),
            _ => None,
        };
        let Some((offset, rest)) = offset.filter(|(_, rest)| !rest.first().is_some_and(u8::is_ascii_alphanumeric))
        else {
            return Zone::Local;
        };
        self.0 = rest;
        Zone::Offset(offset)
    }

    /// `14:05:00.25`, as the time since midnight.
    #[inline(always)]
    fn time(&mut self) -> Option<Moment> {
        let seconds = self.hours_and_minutes()? + self.seconds()?;
        Some(Moment { seconds, nanos: self.optional_fraction() })
    }

    /// `2025-03-01` or `2025/03/01`.
    #[inline(always)]
    pub fn iso_date(&mut self) -> Option<Date> {
        let year = self.digits(4, 4)? as i64;
        let separator = self.one_of(b"-/")?;
        let month = self.digits(2, 2)? as u8;
        self.one_of(&[separator])?;
        Some(Date { year, month, day: self.digits(2, 2)? as u8 }).filter(|date| date.exists())
    }

    /// The time and zone that follow a date.
    #[inline(always)]
    fn rest_after(&mut self, year: Option<i64>, month: u8, day: u8) -> Option<Stamp> {
        let date = Some(Date { year: year.unwrap_or(STAND_IN_YEAR), month, day }).filter(|date| date.exists())?;
        let written = self.time()?.plus(date.midnight().seconds);
        Some(Stamp { written, has_year: year.is_some(), zone: self.optional_zone() })
    }

    #[inline(always)]
    fn iso(&mut self) -> Option<Stamp> {
        let Date { year, month, day } = self.iso_date()?;
        self.one_of(b"Tt").map(drop).or_else(|| self.blanks())?;
        self.rest_after(Some(year), month, day)
    }

    fn syslog(&mut self) -> Option<Stamp> {
        let month = self.name(&MONTHS)?;
        self.blanks()?;
        let day = self.digits(1, 2)? as u8;
        self.blanks()?;
        self.rest_after(None, month, day)
    }

    fn ctime(&mut self) -> Option<Stamp> {
        self.name(&WEEKDAYS)?;
        self.blanks()?;
        let Stamp { written, zone, .. } = self.syslog()?;
        self.blanks()?;
        let date = Some(Date { year: self.digits(4, 5).filter(|&year| year < 10_000)? as i64, ..written.date() });
        let midnight = date.filter(|date| date.exists())?.midnight();
        let written = Moment { nanos: written.nanos, ..midnight.plus(written.time_of_day().as_secs() as i64) };
        Some(Stamp { written, has_year: true, zone: if zone == Zone::Local { self.optional_zone() } else { zone } })
    }

    fn day_first(&mut self) -> Option<Stamp> {
        let day = self.digits(1, 2)? as u8;
        let separator = self.one_of(b"/- ")?;
        let month = self.name(&MONTHS)?;
        self.one_of(&[separator])?;
        let year = self.digits(4, 4)? as i64;
        self.one_of(b":").map(drop).or_else(|| self.blanks())?;
        self.rest_after(Some(year), month, day)
    }

    fn month_first(&mut self, separator: &[u8]) -> Option<Stamp> {
        let month = self.digits(2, 2)? as u8;
        self.0 = self.0.strip_prefix(separator)?;
        let day = self.digits(2, 2)? as u8;
        self.blanks()?;
        self.rest_after(None, month, day)
    }

    fn since_1970(&mut self) -> Option<Stamp> {
        let seconds =
            self.digits(SECONDS_DIGITS, SECONDS_DIGITS).filter(|seconds| PLAUSIBLE_SECONDS.contains(seconds))? as i64;
        let finer = self.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if finer > 9 || finer % 3 != 0 {
            return None;
        }
        let whole = self.digits(0, finer)? as u32 * 10_u32.pow(9 - finer as u32);
        // After a bare number, a comma more likely ends a column than starts a fraction.
        let fraction = if self.0.starts_with(b".") { self.optional_fraction() / 10_u32.pow(finer as u32) } else { 0 };
        let stamp = Stamp { written: Moment { seconds, nanos: whole + fraction }, has_year: true, zone: Zone::Epoch };
        (!self.0.first().is_some_and(u8::is_ascii_alphabetic)).then_some(stamp)
    }
}

impl<'a> Parser<'a> {
    /// A signed offset in seconds, and the text after it.
    fn offset(mut self, needs_minutes: bool) -> Option<(i32, &'a [u8])> {
        let sign = if self.one_of(b"+-")? == b'-' { -1 } else { 1 };
        let hours = self.digits(2, 2).filter(|&hours| hours <= 14)?;
        let without_minutes = self.0;
        self.one_of(b":");
        let (minutes, rest) = match self.digits(2, 2) {
            Some(minutes @ (0 | 15 | 30 | 45)) => (minutes, self.0),
            None if !needs_minutes => (0, without_minutes),
            _ => return None,
        };
        Some((sign * (3600 * hours + 60 * minutes) as i32, rest))
    }
}
