//! Gives timestamps the year and the zone that they lack.

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, Offset};

use super::moment::{DAY, Moment};
use super::timestamp::{STAND_IN_YEAR, Stamp};
use super::zone::{LOCAL, WrittenZone, name_text, offset_of_name};

fn timestamp(seconds: i64) -> Timestamp {
    Timestamp::from_second(seconds).unwrap_or(if seconds < 0 { Timestamp::MIN } else { Timestamp::MAX })
}

fn local_offset_at_instant(seconds: i64) -> i32 {
    LOCAL.to_offset(timestamp(seconds)).seconds()
}

/// A time that the clocks skip or repeat has the offset from before the change.
fn local_offset_on_wall(seconds: i64) -> i32 {
    match LOCAL.to_ambiguous_timestamp(Offset::UTC.to_datetime(timestamp(seconds))).offset() {
        AmbiguousOffset::Unambiguous { offset } => offset.seconds(),
        AmbiguousOffset::Gap { before, .. } | AmbiguousOffset::Fold { before, .. } => before.seconds(),
    }
}

/// How much later the local clock shows this time again, or 0.
fn local_repeat_on_wall(seconds: i64) -> i32 {
    match LOCAL.to_ambiguous_timestamp(Offset::UTC.to_datetime(timestamp(seconds))).offset() {
        AmbiguousOffset::Fold { before, after } => before.seconds() - after.seconds(),
        _ => 0,
    }
}

/// When something was logged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Time {
    /// As the log writes it.
    pub wall: Moment,
    pub instant: Moment,
}

/// Bounds on some times. Each holds for itself, so they need not be those of any one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimeSpan {
    pub least: Time,
    pub greatest: Time,
}

impl TimeSpan {
    pub fn of(time: Time) -> Self {
        Self { least: time, greatest: time }
    }

    #[inline]
    pub fn join(self, Self { least, greatest }: Self) -> Self {
        Self {
            least: Time { wall: self.least.wall.min(least.wall), instant: self.least.instant.min(least.instant) },
            greatest: Time {
                wall: self.greatest.wall.max(greatest.wall),
                instant: self.greatest.instant.max(greatest.instant),
            },
        }
    }

    pub fn widened(self, seconds: i64) -> Self {
        let moved = |time: Time, by: i64| Time { wall: time.wall.plus(by), instant: time.instant.plus(by) };
        Self { least: moved(self.least, -seconds), greatest: moved(self.greatest, seconds) }
    }

    /// The same, for times of which only the instants are known to lie between the two ends. The offset of either end
    /// may hold anywhere between them.
    pub fn with_either_offset(self) -> Self {
        let [first, last] = [self.least, self.greatest].map(|time| time.wall.seconds - time.instant.seconds);
        Self {
            least: Time { wall: self.least.instant.plus(first.min(last)), ..self.least },
            greatest: Time { wall: self.greatest.instant.plus(first.max(last)), ..self.greatest },
        }
    }
}

/// Bounds on some timestamps as they are written, which hold whatever the local zone and the year turn out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WrittenSpan {
    /// There is no timestamp.
    Empty,
    /// All have the zone and the kind of year that these two have. The seconds are whole.
    Between(Stamp, Stamp),
    /// The timestamps have several zones, or only some have a year.
    Mixed,
}

impl WrittenSpan {
    pub fn add(&mut self, stamp: Stamp) {
        let stamp = stamp.in_whole_seconds();
        *self = match *self {
            Self::Empty => Self::Between(stamp, stamp),
            Self::Between(least, greatest) if (least.zone, least.has_year) == (stamp.zone, stamp.has_year) => {
                let with = |written| Stamp { written, ..stamp };
                Self::Between(with(least.written.min(stamp.written)), with(greatest.written.max(stamp.written)))
            }
            _ => Self::Mixed,
        }
    }

    /// The least and greatest seconds, and a word with the kind in its low bits and the offset or the name in its high ones.
    pub fn to_numbers(self) -> [u64; 3] {
        let Self::Between(least, greatest) = self else { return [0, 0, u64::from(self == Self::Mixed)] };
        let zone = match least.zone {
            WrittenZone::Local => 2,
            WrittenZone::Epoch => 3,
            WrittenZone::Offset(offset) => 4 | u64::from(offset as u32) << 32,
            WrittenZone::Named([a, b, c, d, e]) => u64::from_le_bytes([5, 0, 0, a, b, c, d, e]),
        };
        [least.written.seconds as u64, greatest.written.seconds as u64, zone | u64::from(least.has_year) << 3]
    }

    pub fn from_numbers([least, greatest, kind]: [u64; 3]) -> Self {
        let zone = match kind & 7 {
            0 => return Self::Empty,
            2 => WrittenZone::Local,
            3 => WrittenZone::Epoch,
            4 => WrittenZone::Offset((kind >> 32) as i32),
            5 => WrittenZone::Named(std::array::from_fn(|at| kind.to_le_bytes()[3 + at])),
            _ => return Self::Mixed,
        };
        let seconds = |number: u64| timestamp(number as i64).as_second();
        let stamp = |number| Stamp { written: Moment::at(seconds(number)), has_year: kind & 8 != 0, zone };
        Self::Between(stamp(least), stamp(greatest))
    }
}

/// The local offset of the last minute that was asked about.
#[derive(Clone, Copy, Default)]
struct OffsetCache(Option<(i64, i32)>);

impl OffsetCache {
    #[inline]
    fn get(&mut self, seconds: i64, look_up: fn(i64) -> i32) -> i64 {
        let minute = seconds.div_euclid(60);
        match self.0 {
            Some((known, offset)) if known == minute => offset.into(),
            _ => self.0.insert((minute, look_up(seconds))).1.into(),
        }
    }
}

/// Turns the timestamps of one input into times.
#[derive(Clone)]
pub(crate) struct Clock {
    /// A timestamp with no year has the latest year that does not put it after this instant.
    latest: Moment,
    on_wall: OffsetCache,
    at_instant: OffsetCache,
    repeats: OffsetCache,
    /// The last name of a zone and the day on which it was used, and its offset if it has one.
    last_name: Option<([u8; 5], i64, Option<i32>)>,
    /// The last date with no year, and how many seconds its year adds to it.
    last_day: Option<(i64, i64)>,
}

impl Clock {
    /// For an input that was last changed at this instant.
    pub fn new(changed: Moment) -> Self {
        let none = OffsetCache::default();
        Self {
            latest: changed.plus(DAY),
            on_wall: none,
            at_instant: none,
            repeats: none,
            last_name: None,
            last_day: None,
        }
    }

    fn named_offset(&mut self, name: [u8; 5], wall: Moment) -> Option<i32> {
        let day = wall.seconds / DAY;
        match self.last_name {
            Some((known, known_day, offset)) if (known, known_day) == (name, day) => offset,
            _ => self.last_name.insert((name, day, offset_of_name(&name, timestamp(wall.seconds)))).2,
        }
    }

    /// Fails with the cause if the instant that [`Self::time`] gives would be a guess.
    #[inline]
    pub fn check_instant(&mut self, stamp: Stamp) -> Result<(), String> {
        let WrittenZone::Named(name) = stamp.zone else { return Ok(()) };
        let wall = self.time(stamp).wall;
        let name_text = name_text(&name);
        let cause = || format!("the zone {name_text} could mean several offsets; set TZ to a zone that has that name");
        self.named_offset(name, wall).map(drop).ok_or_else(cause)
    }

    /// For a local time in the hour that clocks repeat: how many seconds later than its first instant the second is.
    #[inline]
    pub fn repeat_of(&mut self, stamp: Stamp, time: Time) -> i64 {
        if stamp.zone == WrittenZone::Local { self.repeats.get(time.wall.seconds, local_repeat_on_wall) } else { 0 }
    }

    #[inline]
    pub fn time(&mut self, Stamp { written, has_year, zone }: Stamp) -> Time {
        let wall = if has_year { written } else { written.plus(self.year_shift(written, zone)) };
        match zone {
            WrittenZone::Offset(offset) => Time { wall, instant: wall.plus(-i64::from(offset)) },
            WrittenZone::Local => {
                Time { wall, instant: wall.plus(-self.on_wall.get(wall.seconds, local_offset_on_wall)) }
            }
            WrittenZone::Named(name) => {
                Time { wall, instant: wall.plus(-i64::from(self.named_offset(name, wall).unwrap_or(0))) }
            }
            WrittenZone::Epoch => Time {
                wall: written.plus(self.at_instant.get(written.seconds, local_offset_at_instant)),
                instant: written,
            },
        }
    }

    /// How many seconds move a time from the stand-in year to its own.
    fn year_shift(&mut self, written: Moment, zone: WrittenZone) -> i64 {
        let day = written.seconds.div_euclid(DAY);
        if let Some((_, shift)) = self.last_day.filter(|&(known, _)| known == day) {
            return shift;
        }
        let offset = match zone {
            WrittenZone::Offset(offset) => offset.into(),
            _ => self.at_instant.get(self.latest.seconds, local_offset_at_instant),
        };
        let latest = self.latest.plus(offset);
        let same_days = (0..9).filter_map(|back| written.same_day_in(latest.year() - back));
        let mut shifts = same_days.map(|to| to.seconds - day * DAY);
        let shift = shifts.find(|&shift| written.plus(shift) <= latest).unwrap_or(0);
        // Near the limit, the year also depends on the time of day and the zone.
        let from_limit = latest.same_day_in(STAND_IN_YEAR).map_or(0, |limit| limit.seconds / DAY - day);
        self.last_day = (3..363).contains(&from_limit.abs()).then_some((day, shift));
        shift
    }

    /// Bounds on the times between two timestamps. `None` if nothing can be said of them.
    pub fn span(&mut self, least: Stamp, greatest: Stamp) -> Option<TimeSpan> {
        self.check_instant(least).ok()?;
        let span = TimeSpan { least: self.time(least), greatest: self.time(greatest) };
        let length = greatest.written.seconds - least.written.seconds;
        if !least.has_year && (span.greatest.wall.seconds - span.least.wall.seconds != length || length > 300 * DAY) {
            return None;
        }
        // The local offset changes by a day at most, and not twice within a week.
        let around = [span.least.instant.seconds - DAY, span.greatest.instant.seconds + DAY];
        let is_steady = matches!(least.zone, WrittenZone::Offset(_) | WrittenZone::Named(_))
            || length < 5 * DAY && local_offset_at_instant(around[0]) == local_offset_at_instant(around[1]);
        Some(span.widened(if is_steady { 1 } else { DAY + 1 }))
    }
}
