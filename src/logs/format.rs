//! Reads timestamps by a format, as glibc's `strptime` does. `%f` is the digits of a fraction.

use std::sync::Arc;

use super::cursor::Cursor;
use super::moment::{DAY, Moment};
use super::timestamp::{ParsedStamp, STAND_IN_YEAR, Spelling, Stamp, seconds_of_day};
use super::zone::WrittenZone;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum FormatPart {
    Byte(u8),
    /// Any number of blanks.
    Blanks,
    /// The letter after a `%`.
    Conversion(u8),
    /// `%.f`: a point and a fraction, or nothing.
    OptionalFraction,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TimeFormat {
    parts: Arc<[FormatPart]>,
    /// Whether the format gives more than a time of day.
    pub has_date: bool,
}

fn compile(mut format: &[u8], parts: &mut Vec<FormatPart>) -> Result<(), String> {
    while let Some(&byte) = format.split_off_first() {
        if byte != b'%' {
            parts.push(if byte.is_ascii_whitespace() { FormatPart::Blanks } else { FormatPart::Byte(byte) });
            continue;
        }
        // Flags, widths and the locale's variants change nothing in what is read.
        let (flags, rest) =
            format.split_at(format.iter().take_while(|byte| b"_-^#:.EO0123456789".contains(byte)).count());
        let (&letter, rest) = rest.split_first().ok_or("it ends with %")?;
        format = rest;
        match letter {
            b'c' => compile(b"%a %b %e %T %Y", parts)?,
            b'D' | b'x' => compile(b"%m/%d/%y", parts)?,
            b'F' => compile(b"%Y-%m-%d", parts)?,
            b'r' => compile(b"%I:%M:%S %p", parts)?,
            b'R' => compile(b"%H:%M", parts)?,
            b'T' | b'X' => compile(b"%H:%M:%S", parts)?,
            b'n' | b't' => parts.push(FormatPart::Blanks),
            b'%' => parts.push(FormatPart::Byte(b'%')),
            b'f' if flags.contains(&b'.') => parts.push(FormatPart::OptionalFraction),
            _ if b"aAbBhCdeHkIljmMpPsSUWVGguwyYzZfN".contains(&letter) => parts.push(FormatPart::Conversion(letter)),
            _ => return Err(format!("%{} is no conversion", letter.escape_ascii())),
        }
    }
    Ok(())
}

/// What the conversions have read so far.
#[derive(Default)]
struct Fields {
    year: Option<u64>,
    century: Option<u64>,
    year_of_century: Option<u64>,
    month: Option<u64>,
    day: Option<u64>,
    day_of_year: Option<u64>,
    /// The week's number, and the weekday on which weeks start.
    week: Option<[u64; 2]>,
    weekday: Option<u64>,
    hour: u64,
    half_of_day: Option<u64>,
    minute: u64,
    second: u64,
    nanos: u32,
    since_1970: Option<u64>,
    zone: Option<WrittenZone>,
}

impl Fields {
    fn read(&mut self, letter: u8, cursor: &mut Cursor) -> Option<()> {
        let mut number = |least: u64, most: u64| {
            cursor.blanks();
            cursor.digits(1, most.ilog10() as usize + 1).filter(|number| (least..=most).contains(number))
        };
        match letter {
            b'Y' => self.year = Some(number(0, 9999)?),
            b'C' => self.century = Some(number(0, 99)?),
            b'y' => self.year_of_century = Some(number(0, 99)?),
            b'm' => self.month = Some(number(1, 12)?),
            b'd' | b'e' => self.day = Some(number(1, 31)?),
            b'j' => self.day_of_year = Some(number(1, 366)?),
            b'U' | b'W' => self.week = Some([number(0, 53)?, u64::from(letter == b'W')]),
            b'u' | b'w' => self.weekday = Some(number(0, 7)? % 7),
            b'V' | b'g' => _ = number(0, 99)?,
            b'G' => _ = number(0, 9999)?,
            b'H' | b'k' => self.hour = number(0, 23)?,
            b'I' | b'l' => self.hour = number(1, 12)? % 12,
            b'M' => self.minute = number(0, 59)?,
            b'S' => self.second = number(0, 61)?.min(60),
            b's' => self.since_1970 = Some(number(0, 9_999_999_999)?),
            b'a' | b'A' => self.weekday = Some(cursor.weekday()?.into()),
            b'b' | b'B' | b'h' => self.month = Some(cursor.month()?.into()),
            b'p' | b'P' => self.half_of_day = Some(cursor.half_of_day()?),
            b'f' | b'N' => self.nanos = cursor.fraction_digits()?,
            _ => {
                cursor.blanks();
                let zone = match cursor.optional_zone() {
                    WrittenZone::Local if letter == b'Z' => {
                        Some(cursor.letters()).filter(|name| name.len() > 1).map(WrittenZone::named)
                    }
                    WrittenZone::Local => cursor.offset(2).map(WrittenZone::Offset),
                    zone => Some(zone),
                }?;
                // In `+0100 CET`, the number says it exactly.
                self.zone = self.zone.filter(|_| letter == b'Z').or(Some(zone));
            }
        }
        Some(())
    }

    fn stamp(&self, has_date: bool) -> Option<Stamp> {
        if let Some(seconds) = self.since_1970 {
            return Some(Stamp {
                written: Moment { seconds: seconds as i64, nanos: self.nanos },
                has_year: true,
                zone: WrittenZone::Epoch,
            });
        }
        let short_year =
            self.year_of_century.map(|year| 100 * self.century.unwrap_or(if year < 69 { 20 } else { 19 }) + year);
        let year = self.year.or(short_year);
        let date = |month: u64, day: u64| {
            Moment::of_date(year.map_or(STAND_IN_YEAR, |year| year as i64), month as u8, day as u8)
        };
        let midnight = match *self {
            _ if !has_date => Moment::default(),
            Self { month: Some(month), day: Some(day), .. } => date(month, day)?,
            Self { day_of_year: Some(day), .. } => date(1, 1)?.plus((day as i64 - 1) * DAY),
            Self { week: Some([week, first]), weekday: Some(weekday), .. } => {
                let new_year = date(1, 1)?;
                // 1970 began on a Thursday, which is weekday 4.
                let first_week = (first as i64 - (new_year.seconds / DAY + 4)).rem_euclid(7);
                new_year.plus((first_week + 7 * (week as i64 - 1) + ((weekday + 7 - first) % 7) as i64) * DAY)
            }
            _ => return None,
        };
        let hour =
            self.half_of_day.map_or(self.hour, |half| if self.hour > 12 { self.hour } else { self.hour % 12 + half });
        Some(Stamp {
            written: Moment { nanos: self.nanos, ..midnight.plus(seconds_of_day(hour, self.minute, self.second)?) },
            has_year: year.is_some() || !has_date,
            zone: self.zone.unwrap_or(WrittenZone::Local),
        })
    }
}

impl TimeFormat {
    /// Fails with the cause.
    pub fn new(format: &str) -> Result<Self, String> {
        let invalid = |cause: &str| format!("'{format}' is not a usable format: {cause}");
        let mut parts = Vec::new();
        compile(format.as_bytes(), &mut parts).map_err(|cause| invalid(&cause))?;
        let has = |letters: &[u8]| letters.iter().any(|&letter| parts.contains(&FormatPart::Conversion(letter)));
        let has_date =
            has(b"s") || has(b"mbBh") && has(b"de") || has(b"Yy") && (has(b"j") || has(b"UW") && has(b"aAuw"));
        if !has_date && (has(b"mbBhdeYyj") || !has(b"HkIl")) {
            return Err(invalid("it gives no month and day, and is no time of day alone"));
        }
        Ok(Self { parts: parts.into(), has_date })
    }

    /// The timestamp that `text` starts with.
    pub(super) fn parse(&self, text: &[u8]) -> Option<ParsedStamp> {
        let (mut cursor, mut fields) = (Cursor(text), Fields::default());
        for part in &*self.parts {
            match *part {
                FormatPart::Byte(byte) => cursor.literal(&[byte])?,
                FormatPart::Blanks => _ = cursor.blanks().or_else(|| cursor.literal("\u{202f}".as_bytes())),
                FormatPart::Conversion(letter) => fields.read(letter, &mut cursor)?,
                FormatPart::OptionalFraction => fields.nanos = cursor.optional_fraction(b"."),
            }
        }
        let length = text.len() - cursor.0.len();
        Some(ParsedStamp { stamp: fields.stamp(self.has_date)?, spelling: Spelling::Given, length, fraction: 0..0 })
    }
}
