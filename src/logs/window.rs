//! The times that a search is limited to.

use std::time::Duration;

use super::calendar::{DAY, Moment};
use super::clock::{Span, Time};
use super::spelling::{Parser, Zone};

const EXPECTED: &str = "expected a date or time such as 2025-03-01, '2025-03-01 14:05', 14:05 or 2025-03-01T14:05Z, \
                        an age such as 15m or 2h, or @SECONDS";

/// One end of a window, as the user gave it.
#[derive(Clone, Copy)]
enum Given {
    Dated(Moment, Zone),
    /// An age, or seconds since 1970.
    Instant(Moment),
    /// The time since midnight.
    Daily(Moment, Zone),
}

impl Given {
    fn parse(text: &str, now: Moment) -> Result<Self, String> {
        let whole = |parse: &dyn Fn(&mut Parser) -> Option<Self>| {
            let mut parser = Parser(text.trim().as_bytes());
            parse(&mut parser).filter(|_| parser.0.is_empty())
        };
        let dated = |parser: &mut Parser| {
            let midnight = parser.iso_date()?.midnight();
            let has_time = matches!(parser.0, [b'T' | b't' | b' ', b'0'..=b'9', ..]) && parser.one_of(b"Tt ").is_some();
            let time = if has_time { time_of_day(parser)? } else { Moment::default() };
            Some(Self::Dated(time.plus(midnight.seconds), parser.optional_zone()))
        };
        let since_1970 = |parser: &mut Parser| {
            parser.one_of(b"@")?;
            Some(Self::Instant(Moment { seconds: parser.digits(1, 12)? as i64, nanos: parser.optional_fraction() }))
        };
        let age = |parser: &mut Parser| {
            let count = parser.digits(1, 12)? as i64;
            let unit = match parser.one_of(b"smhdw")? {
                b's' => 1,
                b'm' => 60,
                b'h' => 3600,
                b'd' => DAY,
                _ => 7 * DAY,
            };
            Some(Self::Instant(Moment::at(now.seconds).plus(-count * unit)))
        };
        (whole(&dated).or_else(|| whole(&since_1970)).or_else(|| whole(&age)))
            .or_else(|| whole(&|parser| Some(Self::Daily(time_of_day(parser)?, parser.optional_zone()))))
            .ok_or_else(|| format!("'{text}' is not a time; {EXPECTED}"))
    }

    /// A time of day takes the date of the other end, and its zone unless it has one. If the two would then be the
    /// wrong way round, it moves by a day in `direction`.
    fn beside(self, other: Option<Self>, direction: i64) -> Self {
        let (Self::Daily(time, zone), Some(Self::Dated(other, other_zone))) = (self, other) else { return self };
        let zone = if zone == Zone::Local { other_zone } else { zone };
        let same_day = time.plus(other.date().midnight().seconds);
        let is_reversed = zone == other_zone && other.cmp(&same_day) as i64 == direction;
        Self::Dated(same_day.plus(if is_reversed { direction * DAY } else { 0 }), zone)
    }

    fn bound(self) -> Option<Bound> {
        match self {
            Self::Dated(moment, zone) => Some(Bound { moment, scale: Scale::of(zone) }),
            Self::Instant(moment) => Some(Bound { moment, scale: Scale::Ahead(0) }),
            Self::Daily(..) => None,
        }
    }
}

/// `14:05`, `14:05:30` or `14:05:30.5`.
fn time_of_day(parser: &mut Parser) -> Option<Moment> {
    let minutes = parser.hours_and_minutes()?;
    if !parser.0.starts_with(b":") {
        return Some(Moment::at(minutes));
    }
    Some(Moment { seconds: minutes + parser.seconds()?, nanos: parser.optional_fraction() })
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
    fn of(zone: Zone) -> Self {
        if let Zone::Offset(offset) = zone { Self::Ahead(offset) } else { Self::Wall }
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
    fn new(since: Option<Given>, until: Option<Given>) -> Option<Self> {
        let daily = |given| if let Some(Given::Daily(time, zone)) = given { Some((time, zone)) } else { None };
        let (since, until) = (daily(since), daily(until));
        let zone =
            [since, until].into_iter().flatten().map(|(_, zone)| zone).max_by_key(|&zone| zone != Zone::Local)?;
        let in_zone = |(time, own): (Moment, Zone)| match (own, zone) {
            (Zone::Offset(own), Zone::Offset(common)) => time.plus((common - own).into()).time_of_day(),
            _ => time.time_of_day(),
        };
        let start = since.map_or(Duration::ZERO, in_zone);
        let length = until.map_or(Duration::from_secs(DAY as u64) - start, |until| time_until(start, in_zone(until)));
        Some(Self { start, length, scale: Scale::of(zone) })
    }

    #[inline]
    fn overlaps(self, Span { least, greatest }: Span) -> bool {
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
pub(crate) struct Window {
    since: Option<Bound>,
    until: Option<Bound>,
    daily: Option<Daily>,
}

impl Window {
    /// Fails with the cause.
    pub fn new(since: Option<&str>, until: Option<&str>, now: Moment) -> Result<Self, String> {
        let parse = |text: Option<&str>| text.map(|text| Given::parse(text, now)).transpose();
        let (since, until) = (parse(since)?, parse(until)?);
        let (since, until) = (since.map(|since| since.beside(until, -1)), until.map(|until| until.beside(since, 1)));
        Ok(Self {
            since: since.and_then(Given::bound),
            until: until.and_then(Given::bound),
            daily: Daily::new(since, until),
        })
    }

    /// Whether it starts or ends within a second.
    pub fn has_fractions(&self) -> bool {
        [self.since, self.until].iter().flatten().any(|bound| bound.moment.nanos != 0)
            || self.daily.is_some_and(|daily| daily.start.subsec_nanos() != 0 || daily.length.subsec_nanos() != 0)
    }

    #[inline]
    pub fn contains(&self, time: Time) -> bool {
        self.overlaps(Span::of(time))
    }

    /// Whether some time within these bounds may be in the window.
    #[inline]
    pub fn overlaps(&self, span: Span) -> bool {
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
