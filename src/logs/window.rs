//! The times that a search is limited to.

use std::time::Duration;

use super::bound::GivenTime;
use super::clock::{Time, TimeSpan};
use super::moment::{DAY, Moment};
use super::zone::WrittenZone;

impl GivenTime {
    fn bound(self) -> Option<Bound> {
        match self {
            Self::Dated(moment, zone) => Some(Bound { moment, scale: Scale::of(zone) }),
            Self::Instant(moment) => Some(Bound { moment, scale: Scale::Ahead(0) }),
            Self::Daily(..) => None,
        }
    }
}

/// The clock by which a time is compared.
#[derive(Clone, Copy, Debug)]
enum Scale {
    /// The log's own.
    Wall,
    /// One that is this many seconds ahead of UTC.
    Ahead(i32),
}

impl Scale {
    fn of(zone: WrittenZone) -> Self {
        if let WrittenZone::Offset(offset) = zone { Self::Ahead(offset) } else { Self::Wall }
    }

    #[inline]
    fn read(self, time: Time) -> Moment {
        match self {
            Self::Wall => time.wall,
            Self::Ahead(offset) => time.instant.plus(offset.into()),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Bound {
    moment: Moment,
    scale: Scale,
}

/// The same part of every day.
#[derive(Clone, Copy, Debug)]
struct Daily {
    start: Duration,
    length: Duration,
    scale: Scale,
}

/// How long it takes from one time of day to the next that is `to`.
#[inline]
fn time_until(from: Duration, to: Duration) -> Duration {
    to.checked_sub(from).unwrap_or_else(|| to + Duration::from_secs(DAY as u64) - from)
}

impl Daily {
    fn new(since: Option<GivenTime>, until: Option<GivenTime>) -> Option<Self> {
        let daily = |given| if let Some(GivenTime::Daily(time, zone)) = given { Some((time, zone)) } else { None };
        let (since, until) = (daily(since), daily(until));
        let zone = [since, until]
            .into_iter()
            .flatten()
            .map(|(_, zone)| zone)
            .max_by_key(|&zone| zone != WrittenZone::Local)?;
        let in_zone = |(time, own): (Moment, WrittenZone)| match (own, zone) {
            (WrittenZone::Offset(own), WrittenZone::Offset(common)) => time.plus((common - own).into()).time_of_day(),
            _ => time.time_of_day(),
        };
        let start = since.map_or(Duration::ZERO, in_zone);
        let length = until.map_or(Duration::from_secs(DAY as u64) - start, |until| time_until(start, in_zone(until)));
        Some(Self { start, length, scale: Scale::of(zone) })
    }

    #[inline]
    fn overlaps(self, TimeSpan { least, greatest }: TimeSpan) -> bool {
        let (least, greatest) = (self.scale.read(least), self.scale.read(greatest));
        let first = least.time_of_day();
        let reaches_start = || {
            greatest.seconds - least.seconds >= DAY - 1
                || time_until(first, self.start) <= time_until(first, greatest.time_of_day())
        };
        time_until(self.start, first) < self.length || least < greatest && reaches_start()
    }
}

/// The times from one bound up to, but without, another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeWindow {
    since: Option<Bound>,
    until: Option<Bound>,
    daily: Option<Daily>,
}

impl TimeWindow {
    /// Fails with the cause.
    pub fn new(since: Option<&str>, until: Option<&str>, now: Moment) -> Result<Self, String> {
        let parse = |text: Option<&str>| text.map(|text| GivenTime::parse(text, now)).transpose();
        let (since, until) = (parse(since)?, parse(until)?);
        let (since, until) = (since.map(|since| since.beside(until, -1)), until.map(|until| until.beside(since, 1)));
        Ok(Self {
            since: since.and_then(GivenTime::bound),
            until: until.and_then(GivenTime::bound),
            daily: Daily::new(since, until),
        })
    }

    /// Whether an end has a date, or is an instant.
    pub fn needs_dates(&self) -> bool {
        self.since.is_some() || self.until.is_some()
    }

    /// Whether the window compares instants, rather than only times as the logs write them.
    pub fn needs_instants(&self) -> bool {
        let ends = [self.since, self.until].into_iter().flatten().map(|bound| bound.scale);
        ends.chain(self.daily.map(|daily| daily.scale)).any(|scale| matches!(scale, Scale::Ahead(_)))
    }

    /// Whether the window starts or ends within a second.
    pub fn has_fractions(&self) -> bool {
        [self.since, self.until].iter().flatten().any(|bound| bound.moment.nanos != 0)
            || self.daily.is_some_and(|daily| daily.start.subsec_nanos() != 0 || daily.length.subsec_nanos() != 0)
    }

    #[inline]
    pub fn contains(&self, time: Time) -> bool {
        self.overlaps(TimeSpan::of(time))
    }

    /// Whether some time within these bounds may be in the window.
    #[inline]
    pub fn overlaps(&self, span: TimeSpan) -> bool {
        self.since.is_none_or(|since| since.scale.read(span.greatest) >= since.moment)
            && !self.ends_by(span.least)
            && self.daily.is_none_or(|daily| daily.overlaps(span))
    }

    /// Whether this time and all later ones are after the window.
    #[inline]
    pub fn ends_by(&self, time: Time) -> bool {
        self.until.is_some_and(|until| until.scale.read(time) >= until.moment)
    }
}
