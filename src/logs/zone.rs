//! Time zones: as timestamps write them, and the local one.

use std::sync::LazyLock;

use jiff::tz::TimeZone;

use super::cursor::Cursor;

/// Loading it reads files, so it waits until some timestamp needs it.
pub(super) static LOCAL: LazyLock<TimeZone> = LazyLock::new(|| {
    // For a `TZ` with a summer name and no rule, the C library takes the rule of the United States.
    let with_default_rule = || TimeZone::posix(&format!("{},M3.2.0,M11.1.0", std::env::var("TZ").ok()?)).ok();
    TimeZone::try_system().ok().or_else(with_default_rule).unwrap_or(TimeZone::UTC)
});

/// What a timestamp says of its zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WrittenZone {
    /// Nothing.
    Local,
    /// The zone is this many seconds ahead of UTC.
    Offset(i32),
    /// The timestamp counts from 1970 in UTC, and is shown as local time.
    Epoch,
    /// A name whose meaning depends on the local zone. It has five letters at most, and is padded with zeros.
    Named([u8; 5]),
}

/// How many minutes ahead of UTC a name is, if it has only one meaning in common use.
fn minutes_of(name: &[u8]) -> Option<i32> {
    Some(match name {
        b"HST" => -600,
        b"AKST" | b"HDT" => -540,
        b"PST" | b"AKDT" => -480,
        b"MST" | b"PDT" => -420,
        b"MDT" => -360,
        b"EST" | b"CDT" | b"COT" | b"PET" => -300,
        b"EDT" | b"CLT" | b"VET" | b"BOT" => -240,
        b"NST" => -210,
        b"ADT" | b"BRT" | b"ART" | b"CLST" | b"UYT" => -180,
        b"NDT" => -150,
        b"BRST" => -120,
        b"UTC" | b"GMT" | b"WET" => 0,
        b"CET" | b"BST" | b"WEST" | b"WAT" | b"MET" => 60,
        b"CEST" | b"EET" | b"SAST" | b"CAT" | b"MEST" => 120,
        b"EEST" | b"MSK" | b"EAT" | b"IDT" | b"TRT" => 180,
        b"IRST" => 210,
        b"PKT" => 300,
        b"NPT" => 345,
        b"WIB" | b"ICT" => 420,
        b"HKT" | b"SGT" | b"AWST" | b"PHT" | b"MYT" | b"WITA" => 480,
        b"JST" | b"KST" | b"WIT" => 540,
        b"ACST" => 570,
        b"AEST" | b"ChST" => 600,
        b"ACDT" => 630,
        b"AEDT" => 660,
        b"NZST" => 720,
        b"NZDT" => 780,
        _ => return None,
    })
}

impl WrittenZone {
    /// The zone of any name, known or not.
    pub fn named(name: &[u8]) -> Self {
        match (name, minutes_of(name)) {
            // Manila and Havana use these two as well.
            (b"PST" | b"CDT", _) | (_, None) => {
                Self::Named(std::array::from_fn(|at| name.get(at).copied().unwrap_or(0)))
            }
            (_, Some(minutes)) => Self::Offset(60 * minutes),
        }
    }
}

pub(super) fn name_text(name: &[u8; 5]) -> &str {
    str::from_utf8(name).unwrap_or_default().trim_end_matches('\0')
}

/// The offset that a name has in the local zone, within a year of an instant, or else its one meaning.
pub(super) fn offset_of_name(name: &[u8; 5], near: jiff::Timestamp) -> Option<i32> {
    let quarters =
        [0, -1, 1, -2, 2, -3, 3].map(|count| near.checked_add(jiff::SignedDuration::from_hours(count * 2190)));
    let mut offsets = quarters.into_iter().flatten().map(|instant| LOCAL.to_offset_info(instant));
    let local = offsets.find(|info| info.abbreviation() == name_text(name)).map(|info| info.offset().seconds());
    local.or_else(|| Some(60 * minutes_of(name_text(name).as_bytes())?))
}

impl Cursor<'_> {
    /// `+01`, `+0100` or `+01:00`, in seconds. The hours have at least `hour_digits`.
    pub fn offset(&mut self, hour_digits: usize) -> Option<i32> {
        let sign = if self.one_of(b"+-")? == b'-' { -1 } else { 1 };
        let hours = self.digits(hour_digits, 2).filter(|&hours| hours <= 14)?;
        let minutes = self.attempt(|ahead| {
            ahead.one_of(b":");
            ahead.digits(2, 2)
        });
        let minutes = Some(minutes.unwrap_or(0)).filter(|minutes| matches!(minutes, 0 | 15 | 30 | 45))?;
        Some(sign * (3600 * hours + 60 * minutes) as i32)
    }

    /// The zone that follows a time. After a blank, only what is unlikely to be the start of a message is one.
    #[inline(always)]
    pub fn optional_zone(&mut self) -> WrittenZone {
        let zone = self.attempt(|ahead| {
            let has_blank = ahead.one_of(b" ").is_some();
            let zone = match *ahead.0.first()? {
                b'+' | b'-' => WrittenZone::Offset(ahead.offset(2)?),
                b'Z' | b'z' if !has_blank => ahead.one_of(b"Zz").map(|_| WrittenZone::Offset(0))?,
                b'A'..=b'Z' => match ahead.letters() {
                    b"UTC" | b"GMT" => WrittenZone::Offset(ahead.attempt(|ahead| ahead.offset(1)).unwrap_or(0)),
                    name @ (b"CST" | b"IST" | b"AST" | b"GST" | b"SST") => WrittenZone::named(name),
                    name => minutes_of(name).map(|_| WrittenZone::named(name))?,
                },
                _ => return None,
            };
            let is_number = matches!(ahead.0, [b'.', b'0'..=b'9', ..] | [b'%' | b'=' | b'_', ..]);
            ahead.word_end().filter(|()| !is_number).map(|()| zone)
        });
        zone.unwrap_or(WrittenZone::Local)
    }
}
