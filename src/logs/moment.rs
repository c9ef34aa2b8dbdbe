//! Times as counts of seconds since 1970, which are quick to compare and to cut to a step.

use std::fmt;
use std::io::Write;
use std::time::{Duration, SystemTime};

use jiff::SignedDuration;
use jiff::civil::Date;

/// The seconds in a day.
pub(crate) const DAY: i64 = 86_400;

/// The seconds in 400 years, after which the calendar repeats.
const CYCLE: i64 = 146_097 * DAY;
const FIRST_DAY: Date = Date::constant(1970, 1, 1);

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

    /// The start of a day, if the calendar has that day.
    #[inline]
    pub fn of_date(year: i64, month: u8, day: u8) -> Option<Self> {
        let date = Date::new(year.try_into().ok()?, month as i8, day as i8).ok()?;
        Some(Self::at(date.duration_since(FIRST_DAY).as_secs()))
    }

    /// The start of the same day of the same month in another year, if that year has the day.
    pub fn same_day_in(self, year: i64) -> Option<Self> {
        let date = self.date_in_cycle();
        Self::of_date(year, date.month() as u8, date.day() as u8)
    }

    pub fn midnight(self) -> Self {
        self.cut_to(Some(DAY))
    }

    pub fn year(self) -> i64 {
        i64::from(self.date_in_cycle().year()) + 400 * self.seconds.div_euclid(CYCLE)
    }

    /// The moment's date, moved by whole cycles to a year that `jiff` can hold. A commit may have any year.
    fn date_in_cycle(self) -> Date {
        FIRST_DAY.saturating_add(SignedDuration::from_secs(self.seconds.rem_euclid(CYCLE)))
    }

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
        Some(Self::of_date(year?, month? as u8, day? as u8)?.plus(time))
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
        let (year, date) = (self.year(), self.date_in_cycle());
        let (month, day) = (date.month(), date.day());
        let seconds = self.time_of_day().as_secs();
        write!(f, "{year:04}-{month:02}-{day:02}T{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }
}

#[test]
fn dates_are_right_on_both_sides_of_a_cycle() {
    let times = [(-1, "1969-12-31T23:59:59"), (951_782_400, "2000-02-29T00:00:00"), (CYCLE, "2370-01-01T00:00:00")];
    for (seconds, text) in times {
        assert_eq!(Moment::at(seconds).to_string(), text);
        assert_eq!(Moment::of_label(text.as_bytes()), Some(Moment::at(seconds)));
    }
    assert_eq!(Moment::at(1_700_000_000_000).to_string(), "55840-11-08T22:13:20");
    assert_eq!(Moment::at(951_782_400).same_day_in(2100), None);
}
