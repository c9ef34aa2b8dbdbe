//! Dates of the Gregorian calendar, and counts of seconds since 1970.

use std::fmt;
use std::io::Write;
use std::time::{Duration, SystemTime};

/// The seconds in a day.
pub(crate) const DAY: i64 = 86_400;

/// The days in 400 years, after which the calendar repeats.
const CYCLE_DAYS: i64 = 146_097;
/// The days from 0000-03-01 to 1970-01-01. Counting years from March puts the leap day last.
const DAYS_TO_1970: i64 = 719_468;

/// The time since the start of 1970, in UTC or on a wall clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment {
    pub seconds: i64,
    pub nanos: u32,
}

impl Moment {
    pub fn at(seconds: i64) -> Self {
        Self { seconds, nanos: 0 }
    }

    pub fn now() -> Self {
        let Ok(elapsed) = SystemTime::UNIX_EPOCH.elapsed() else { return Self::default() };
        Self { seconds: elapsed.as_secs() as i64, nanos: elapsed.subsec_nanos() }
    }

    #[inline]
    pub fn plus(self, seconds: i64) -> Self {
        Self { seconds: self.seconds.saturating_add(seconds), ..self }
    }

    /// The time since midnight.
    #[inline]
    pub fn time_of_day(self) -> Duration {
        Duration::new(self.seconds.rem_euclid(DAY) as u64, self.nanos)
    }

    pub fn date(self) -> Date {
        let days = self.seconds.div_euclid(DAY) + DAYS_TO_1970;
        let in_cycle = days.rem_euclid(CYCLE_DAYS);
        let years = (in_cycle - in_cycle / 1460 + in_cycle / 36_524 - in_cycle / (CYCLE_DAYS - 1)) / 365;
        let in_year = in_cycle - (365 * years + years / 4 - years / 100);
        let months = (5 * in_year + 2) / 153;
        Date {
            year: days.div_euclid(CYCLE_DAYS) * 400 + years + i64::from(months >= 10),
            month: ((months + 2) % 12 + 1) as u8,
            day: (in_year - (153 * months + 2) / 5 + 1) as u8,
        }
    }
}

impl Moment {
    /// Appends it as `2025-03-01T14:05:00.25`, or if it counts steps of so many seconds, with no finer part.
    pub fn write_label(self, step: Option<i64>, out: &mut Vec<u8>) {
        let start = out.len();
        let _ = write!(out, "{self}");
        let finer_parts = step.map_or(0, |step| [60, 3600, DAY].iter().filter(|&&unit| step % unit == 0).count());
        out.truncate(start.max(out.len() - 3 * finer_parts));
        if step.is_none() && self.nanos > 0 {
            let _ = write!(out, ".{:09}", self.nanos);
            while out.pop_if(|digit| *digit == b'0').is_some() {}
        }
    }

    /// The reverse of [`Self::write_label`], to the second.
    pub fn of_label(label: &[u8]) -> Option<Self> {
        let mut numbers = str::from_utf8(label).ok()?.split(['-', 'T', ':']).map(|number| number.parse::<i64>().ok());
        let [year, month, day, hour, minute, second] = std::array::from_fn(|_| numbers.next().flatten());
        let time = 3600 * hour.unwrap_or(0) + 60 * minute.unwrap_or(0) + second.unwrap_or(0);
        Some(Date { year: year?, month: month? as u8, day: day? as u8 }.midnight().plus(time))
    }

    /// The start of the step of so many seconds that holds it.
    #[inline]
    pub fn cut_to(self, step: Option<i64>) -> Self {
        step.map_or(self, |step| Self::at(self.seconds - self.seconds.rem_euclid(step)))
    }
}

/// As `2025-03-01T14:05:00`.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Date { year, month, day } = self.date();
        let seconds = self.time_of_day().as_secs();
        write!(f, "{year:04}-{month:02}-{day:02}T{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Date {
    pub year: i64,
    pub month: u8,
    pub day: u8,
}

impl Date {
    #[inline]
    pub fn exists(self) -> bool {
        let Self { year, month, day } = self;
        let last = match month {
            4 | 6 | 9 | 11 => 30,
            2 => 28 + u8::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
            1..=12 => 31,
            _ => 0,
        };
        (1..=last).contains(&day)
    }

    #[inline]
    pub fn midnight(self) -> Moment {
        let year = self.year - i64::from(self.month < 3);
        let years = year.rem_euclid(400);
        let in_year = (153 * ((i64::from(self.month) + 9) % 12) + 2) / 5 + i64::from(self.day) - 1;
        let in_cycle = 365 * years + years / 4 - years / 100 + in_year;
        Moment::at((year.div_euclid(400) * CYCLE_DAYS + in_cycle - DAYS_TO_1970) * DAY)
    }
}
