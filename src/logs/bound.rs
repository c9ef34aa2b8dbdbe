//! Parses the ends of a window of time, as people type them.

use super::clock::Clock;
use super::cursor::Cursor;
use super::moment::{DAY, Moment};
use super::timestamp::{self, Stamp, seconds_of_day};
use super::zone::WrittenZone;

const EXPECTED: &str = "expected a date or time such as 2025-03-01, '2025-03-01 14:05', 14:05, yesterday or \
                        2025-03-01T14:05Z, an age such as 15m or '1 hour ago', or @SECONDS";

/// One end of a window, as the user gave it. Its zone is local or an offset.
#[derive(Clone, Copy)]
pub(super) enum GivenTime {
    Dated(Moment, WrittenZone),
    /// An age, or seconds since 1970.
    Instant(Moment),
    /// The time since midnight.
    Daily(Moment, WrittenZone),
}

/// `14:05`, `14:05:30.5` or `2:05 PM`.
fn time_of_day(cursor: &mut Cursor) -> Option<Moment> {
    let hour = cursor.digits(1, 2)?;
    let mut next = || cursor.attempt(|ahead| ahead.literal(b":").and_then(|()| ahead.digits(2, 2)));
    let (minute, second) = (next()?, next());
    let nanos = if second.is_some() { cursor.optional_fraction(b".,") } else { 0 };
    Some(Moment { seconds: seconds_of_day(cursor.with_half_of_day(hour), minute, second.unwrap_or(0))?, nanos })
}

/// `90s`, `1h30m` or `1 hour ago`, in seconds.
fn age(cursor: &mut Cursor) -> Option<i64> {
    let mut seconds = 0;
    while let Some(count) = cursor.attempt(|ahead| ahead.digits(1, 12)) {
        cursor.blanks();
        let unit = match cursor.letters() {
            b"s" | b"sec" | b"secs" | b"second" | b"seconds" => 1,
            b"m" | b"min" | b"mins" | b"minute" | b"minutes" => 60,
            b"h" | b"hr" | b"hrs" | b"hour" | b"hours" => 3600,
            b"d" | b"day" | b"days" => DAY,
            b"w" | b"week" | b"weeks" => 7 * DAY,
            _ => return None,
        };
        seconds = i64::checked_add(seconds, count as i64 * unit)?;
        cursor.blanks();
    }
    cursor.literal(b"ago");
    Some(seconds)
}

/// A date, or `today` or `yesterday`, and perhaps a time and a zone.
fn dated(cursor: &mut Cursor, now: Moment) -> Option<Stamp> {
    let named = cursor.attempt(|ahead| match &ahead.letters().to_ascii_lowercase()[..] {
        b"yesterday" => Some(-1),
        b"today" => Some(0),
        b"tomorrow" => Some(1),
        _ => None,
    });
    let (midnight, has_year) = match named {
        Some(days) => {
            let local = Clock::new(now).time(Stamp { written: now, has_year: true, zone: WrittenZone::Epoch }).wall;
            (local.midnight().plus(days * DAY), true)
        }
        None => cursor.date().and_then(|date| Some((date.midnight()?, date.year.is_some())))?,
    };
    let time = cursor.attempt(|ahead| ahead.between_date_and_time().and_then(|_| time_of_day(ahead)));
    Some(Stamp { written: time.unwrap_or_default().plus(midnight.seconds), has_year, zone: cursor.optional_zone() })
}

impl GivenTime {
    /// Fails with the cause.
    pub fn parse(text: &str, now: Moment) -> Result<Self, String> {
        fn whole<T>(text: &str, parse: impl FnOnce(&mut Cursor) -> Option<T>) -> Option<T> {
            let mut cursor = Cursor(text.as_bytes());
            parse(&mut cursor).filter(|_| cursor.0.is_empty() && !text.is_empty())
        }
        let bare = text.trim().trim_matches(['[', ']']);
        let since_1970 = |cursor: &mut Cursor| {
            cursor.one_of(b"@")?;
            Some(Moment { seconds: cursor.digits(1, 12)? as i64, nanos: cursor.optional_fraction(b".,") })
        };
        let by_age = whole(bare, age).filter(|_| bare != "ago").map(|seconds| Moment::at(now.seconds).plus(-seconds));
        if let Some(instant) = by_age.or_else(|| whole(bare, since_1970)).or((bare == "now").then_some(now)) {
            return Ok(Self::Instant(instant));
        }

        let daily = whole(bare, |cursor| Some((time_of_day(cursor)?, cursor.optional_zone())));
        let today = now.midnight().seconds;
        let stamp = (daily.map(|(time, zone)| Stamp { written: time.plus(today), has_year: true, zone }))
            .or_else(|| {
                timestamp::parse(bare.as_bytes())
                    .filter(|parsed| parsed.length == bare.len())
                    .map(|parsed| parsed.stamp)
            })
            .or_else(|| whole(bare, |cursor| dated(cursor, now)))
            .ok_or_else(|| format!("'{text}' is not a time; {EXPECTED}"))?;
        let mut clock = Clock::new(now);
        clock.check_instant(stamp)?;
        let time = clock.time(stamp);
        let zone = if stamp.zone == WrittenZone::Local {
            WrittenZone::Local
        } else {
            WrittenZone::Offset((time.wall.seconds - time.instant.seconds) as i32)
        };
        Ok(daily.map_or(Self::Dated(time.wall, zone), |(time, _)| Self::Daily(time, zone)))
    }

    /// A time of day takes the date of the other end, and its zone unless it has one. If the two would then be the
    /// wrong way round, it moves by a day in `direction`.
    pub fn beside(self, other: Option<Self>, direction: i64) -> Self {
        let (Self::Daily(time, zone), Some(Self::Dated(other, other_zone))) = (self, other) else { return self };
        let zone = if zone == WrittenZone::Local { other_zone } else { zone };
        let same_day = time.plus(other.midnight().seconds);
        let is_reversed = zone == other_zone && other.cmp(&same_day) as i64 == direction;
        Self::Dated(same_day.plus(if is_reversed { direction * DAY } else { 0 }), zone)
    }
}
