//! Parses a timestamp from its parts: a date in one of a few orders, a time of day, and a zone.

use std::ops::Range;

use super::cursor::Cursor;
use super::moment::Moment;
use super::zone::WrittenZone;

/// A timestamp with no year is held as one of this year, which has a 29 February.
pub(super) const STAND_IN_YEAR: i64 = 2000;

/// A bare number is a timestamp if it counts to a time from 2001 to 2033.
const PLAUSIBLE_SECONDS: Range<u64> = 1_000_000_000..2_000_000_000;
const SECONDS_DIGITS: usize = 10;
const PLAUSIBLE_YEARS: Range<u64> = 1900..2200;

/// A timestamp as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub(super) written: Moment,
    pub(super) has_year: bool,
    pub(super) zone: WrittenZone,
}

impl Stamp {
    #[inline]
    pub(super) fn in_whole_seconds(self) -> Self {
        Self { written: Moment::at(self.written.seconds), ..self }
    }
}

/// How a timestamp writes its date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Spelling {
    /// With the byte between its numbers, or 0 for none.
    YearFirst(u8),
    YearAndName,
    DayAndName,
    NameAndDay,
    /// `Sat Mar  1 14:05:00 2025`.
    YearLast,
    /// `Mar  1`.
    Syslog,
    /// `03-01`.
    Android,
    /// `I0301`, or `I20250301`.
    Glog,
    /// Seconds, or milli-, micro- or nanoseconds, since 1970.
    Number,
    /// As the user's format says.
    Given,
}

impl Spelling {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::YearFirst(b'-') => "RFC 3339",
            Self::YearFirst(_) => "year, month and day",
            Self::YearAndName => "year, month's name and day",
            Self::DayAndName => "day and month's name",
            Self::NameAndDay => "month's name, day and year",
            Self::YearLast => "ctime",
            Self::Syslog => "syslog",
            Self::Android => "Android",
            Self::Glog => "glog",
            Self::Number => "a number since 1970",
            Self::Given => "the given format",
        }
    }
}

/// A timestamp that a text starts with.
#[derive(Clone, Debug)]
pub(super) struct ParsedStamp {
    pub stamp: Stamp,
    pub spelling: Spelling,
    pub length: usize,
    /// The digits that count parts of a second.
    pub fraction: Range<usize>,
}

/// A date as it is written.
#[derive(Clone, Copy)]
pub(super) struct WrittenDate {
    pub year: Option<u64>,
    month: u8,
    day: u8,
    spelling: Spelling,
}

impl WrittenDate {
    #[inline(always)]
    pub fn midnight(self) -> Option<Moment> {
        Moment::of_date(self.year.map_or(STAND_IN_YEAR, |year| year as i64), self.month, self.day)
    }
}

/// The timestamp that `text` starts with.
#[inline]
pub(super) fn parse(text: &[u8]) -> Option<ParsedStamp> {
    date_and_time(text).or_else(|| since_1970(text))
}

#[inline]
fn date_and_time(text: &[u8]) -> Option<ParsedStamp> {
    let mut cursor = Cursor(text);
    let at = |cursor: Cursor| text.len() - cursor.0.len();
    let mut date = cursor.date()?;
    let is_compact = cursor.between_date_and_time()? && cursor.digit_count() == 6;
    let hour = cursor.digits(1, 2)?;
    let mut next = || (is_compact || cursor.literal(b":").is_some()).then(|| cursor.digits(2, 2))?;
    let (minute, second) = (next()?, next()?);
    let fraction_start = at(cursor) + 1;
    let nanos = cursor.optional_fraction(b".,:");
    let fraction = fraction_start.min(at(cursor))..at(cursor);
    let seconds = seconds_of_day(cursor.with_half_of_day(hour), minute, second)?;
    let mut zone = cursor.optional_zone();
    if date.spelling == Spelling::Syslog
        && let Some(year) = cursor.attempt(Cursor::last_year)
    {
        date = WrittenDate { year: Some(year), spelling: Spelling::YearLast, ..date };
        zone = if zone == WrittenZone::Local { cursor.optional_zone() } else { zone };
    }
    let written = Moment { nanos, ..date.midnight()?.plus(seconds) };
    let stamp = Stamp { written, has_year: date.year.is_some(), zone };
    Some(ParsedStamp { stamp, spelling: date.spelling, length: at(cursor), fraction })
}

/// A leap second counts as the one before it.
#[inline(always)]
pub(super) fn seconds_of_day(hour: u64, minute: u64, second: u64) -> Option<i64> {
    (hour < 24 && minute < 60 && second <= 60).then(|| (3600 * hour + 60 * minute + second.min(59)) as i64)
}

fn since_1970(text: &[u8]) -> Option<ParsedStamp> {
    let mut cursor = Cursor(text);
    let at = |cursor: Cursor| text.len() - cursor.0.len();
    let (written, fraction) = if cursor.literal(b"1.").is_some() {
        let length = cursor.digit_count().min(18);
        let digits = cursor.digits(1, 18)? * 10_u64.pow(18 - length as u32);
        cursor.one_of(b"eE")?;
        cursor.one_of(b"+");
        cursor.digits(1, 2).filter(|exponent| matches!(exponent, 9 | 12 | 15 | 18))?;
        let (seconds, nanos) = (PLAUSIBLE_SECONDS.start + digits / 1_000_000_000, digits % 1_000_000_000);
        (Moment { seconds: seconds as i64, nanos: nanos as u32 }, 0..0)
    } else {
        let seconds =
            cursor.digits(SECONDS_DIGITS, SECONDS_DIGITS).filter(|seconds| PLAUSIBLE_SECONDS.contains(seconds))?;
        let finer = Some(cursor.digit_count()).filter(|&count| count <= 9 && count % 3 == 0)?;
        let whole = cursor.digits(0, finer)? as u32 * 10_u32.pow(9 - finer as u32);
        // After a bare number, a comma more likely ends a column than starts a fraction.
        let nanos = whole + cursor.optional_fraction(b".") / 10_u32.pow(finer as u32);
        let fraction = if finer > 0 { SECONDS_DIGITS..SECONDS_DIGITS + finer } else { at(cursor).min(11)..at(cursor) };
        (Moment { seconds: seconds as i64, nanos }, fraction)
    };
    cursor.word_end()?;
    let stamp = Stamp { written, has_year: true, zone: WrittenZone::Epoch };
    Some(ParsedStamp { stamp, spelling: Spelling::Number, length: at(cursor), fraction })
}

/// The length of a date and a time at the start of `text` whose day, month or year could be swapped.
pub(super) fn ambiguous_length(text: &[u8]) -> Option<usize> {
    let mut cursor = Cursor(text);
    cursor.digits(1, 2)?;
    let separator = cursor.one_of(b"/-. ")?;
    let is_named = cursor.attempt(Cursor::month).is_some();
    (is_named || separator != b' ' && cursor.digits(1, 2).is_some()).then_some(())?;
    cursor.one_of(&[separator])?;
    cursor.digits(2, if is_named { 2 } else { 4 })?;
    cursor.between_date_and_time()?;
    cursor.digits(1, 2)?;
    cursor.one_of(b":")?;
    cursor.digits(2, 2).map(|_| text.len() - cursor.0.len())
}

/// How many of the bytes after a timestamp had to be looked at to see that it ends there.
#[inline]
pub(super) fn lookahead(rest: &[u8]) -> usize {
    let blanks = rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    blanks
        + match rest.get(blanks) {
            Some(b'A'..=b'Z' | b'a' | b'p' | b'z') => Cursor(&rest[blanks..]).letters().len().min(4) + 2,
            Some(b'+' | b'-') if !rest.get(blanks + 1).is_some_and(u8::is_ascii_digit) => 2,
            Some(b'+' | b'-') => 8,
            Some(b':') if blanks == 0 && rest.get(1).is_some_and(u8::is_ascii_digit) => 3,
            Some(b'1' | b'2' | 0x80..) => 6,
            _ => 2 - blanks.min(1),
        }
}

impl Cursor<'_> {
    #[inline(always)]
    fn year(&mut self) -> Option<u64> {
        self.digits(4, 4).filter(|year| PLAUSIBLE_YEARS.contains(year))
    }

    /// The year after a time, which must not be the start of another date or number.
    fn last_year(&mut self) -> Option<u64> {
        self.blanks()?;
        let year = self.year().filter(|year| (1970..2100).contains(year))?;
        let goes_on = matches!(self.0, [b'-' | b'/' | b'.' | b':', b'0'..=b'9', ..]);
        self.word_end().filter(|()| !goes_on).map(|()| year)
    }

    /// A day of the month, as `1`, `01` or `1st`.
    fn day(&mut self) -> Option<u8> {
        let day = self.digits(1, 2)? as u8;
        self.attempt(|ahead| matches!(ahead.letters(), b"st" | b"nd" | b"rd" | b"th").then_some(()));
        Some(day)
    }

    /// What stands beside a month's name, which may be nothing.
    fn beside_name(&mut self) {
        self.one_of(b"-/.,");
        self.blanks();
    }

    fn year_after_name(&mut self) -> Option<u64> {
        self.attempt(|ahead| {
            ahead.beside_name();
            ahead.year()
        })
    }

    fn month_and_day(&mut self, separator: Option<u8>) -> Option<[u8; 2]> {
        let least = if separator.is_some() { 1 } else { 2 };
        let month = self.digits(least, 2)?;
        separator.map_or(Some(0), |separator| self.one_of(&[separator]))?;
        Some([month as u8, self.digits(least, 2)? as u8])
    }

    #[inline(always)]
    pub fn date(&mut self) -> Option<WrittenDate> {
        if self.0.first()?.is_ascii_digit() { self.date_from_number() } else { self.date_from_letter() }
    }

    #[inline(always)]
    fn date_from_number(&mut self) -> Option<WrittenDate> {
        let dated = |year, [month, day]: [u8; 2], spelling| Some(WrittenDate { year, month, day, spelling });
        match self.digit_count() {
            8 => dated(Some(self.year()?), self.month_and_day(None)?, Spelling::YearFirst(0)),
            4 => {
                let year = Some(self.year()?);
                if let [separator @ (b'-' | b'/' | b'.' | b':'), b'0'..=b'9', ..] = *self.0 {
                    self.0 = &self.0[1..];
                    return dated(year, self.month_and_day(Some(separator))?, Spelling::YearFirst(separator));
                }
                self.beside_name();
                let month = self.month()?;
                self.beside_name();
                dated(year, [month, self.day()?], Spelling::YearAndName)
            }
            2 if matches!(self.0, [_, _, b'-', b'0'..=b'9', b'0'..=b'9', b' ', ..]) => {
                dated(None, self.month_and_day(Some(b'-'))?, Spelling::Android)
            }
            1 | 2 => {
                let day = self.day()?;
                self.beside_name();
                let month = self.month()?;
                let year = self.year_after_name();
                // In `07/Mar/25:10:40:29`, the year must not pass for the hour.
                (year.is_some() || self.0.starts_with(b" ")).then_some(())?;
                dated(year, [month, day], Spelling::DayAndName)
            }
            _ => None,
        }
    }

    fn date_from_letter(&mut self) -> Option<WrittenDate> {
        if let [b'I' | b'W' | b'E' | b'F' | b'D', b'0'..=b'9', ..] = self.0 {
            self.0 = &self.0[1..];
            let year = if self.digit_count() == 8 { Some(self.year()?) } else { None };
            let [month, day] = self.month_and_day(None)?;
            return Some(WrittenDate { year, month, day, spelling: Spelling::Glog });
        }
        if self.attempt(Self::weekday).is_some() {
            self.one_of(b",");
            self.blanks()?;
            if self.0.first()?.is_ascii_digit() {
                return self.date_from_number();
            }
        }
        let month = self.month()?;
        self.beside_name();
        let day = self.day()?;
        let year = self.year_after_name();
        // In `Mar/07/25:10:40:29`, the year must not pass for the hour.
        (year.is_some() || !self.0.starts_with(b"-")).then_some(())?;
        Some(WrittenDate {
            year,
            month,
            day,
            spelling: if year.is_some() { Spelling::NameAndDay } else { Spelling::Syslog },
        })
    }

    /// Says whether it is ISO 8601's `T`.
    #[inline(always)]
    pub fn between_date_and_time(&mut self) -> Option<bool> {
        if let [mark @ (b'T' | b't' | b' '), b'0'..=b'9', ..] = *self.0 {
            self.0 = &self.0[1..];
            return Some(mark != b' ');
        }
        let length = self.0.len();
        self.blanks();
        self.literal(b"at").or_else(|| self.literal(b"][")).or_else(|| self.one_of(b"-:,|").map(drop));
        self.blanks();
        (self.0.len() < length).then_some(false)
    }

    /// The hour of the day, after any `AM` or `PM` that comes next.
    #[inline(always)]
    pub fn with_half_of_day(&mut self, hour: u64) -> u64 {
        let half = self.attempt(|ahead| {
            // Java puts a narrow no-break space there.
            ahead.literal(b" ").or_else(|| ahead.literal("\u{202f}".as_bytes()));
            ahead.half_of_day().filter(|_| hour <= 12 && ahead.word_end().is_some())
        });
        half.map_or(hour, |half| hour % 12 + half)
    }
}
