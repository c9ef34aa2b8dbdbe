//! The parsers of timestamps and fields, against `jiff` and `serde_json`.

use crate::logs::fields::FieldReader;
use crate::logs::{self, Clock, Moment, Resolution, StampReader, TimeSpan, TimeWindow};

/// The fields that are read from a line are those that `serde_json` finds, and it takes the same lines for objects.
pub fn fields(line: &[u8]) {
    const NAMES: [&str; 3] = ["a", "b", "b.a"];
    let mut reader = FieldReader::new(NAMES.map(str::as_bytes));
    reader.read(line);
    (0..NAMES.len()).for_each(|name| assert!(reader.value(line, name).is_none_or(|value| value.len() <= line.len())));

    // `serde_json` takes no `NaN` or `Infinity`.
    let Some(object) = Some(line).filter(|line| line.starts_with(b"{") && memchr::memchr2(b'N', b'I', line).is_none())
    else {
        return;
    };
    let is_object = reader.read_json(line) == Some(0);
    assert_eq!(is_object, serde_json::from_slice::<Box<serde_json::value::RawValue>>(&valid_utf8(object)).is_ok());
    let Ok(parsed) = serde_json::from_slice::<serde_json::Value>(object) else { return };
    for (name, pointer) in ["/a", "/b", "/b/a"].into_iter().enumerate() {
        let found = reader.value(line, name);
        match parsed.pointer(pointer) {
            // The key `b.a` names the same field as the nested one.
            _ if name == 2 && parsed.get("b.a").is_some() => assert!(found.is_some()),
            Some(serde_json::Value::String(text)) => assert_eq!(found, Some(text.as_bytes())),
            Some(value) => assert_eq!(serde_json::from_slice::<serde_json::Value>(found.unwrap()).unwrap(), *value),
            None => assert!(found.is_none() || name == 2),
        }
    }
}

/// Logs need not be UTF-8, so for the oracle each other byte becomes a letter that means nothing in JSON.
fn valid_utf8(text: &[u8]) -> Vec<u8> {
    text.iter().map(|&byte| if byte.is_ascii() { byte } else { b'x' }).collect()
}

/// Any text has a layout or none, and reading a line after others gives what reading it alone does.
pub fn timestamps(text: &[u8]) {
    let window =
        str::from_utf8(text).ok().and_then(|text| TimeWindow::new(Some(text), Some("14:05"), Moment::at(0)).ok());
    let Ok(layout) = logs::detect(text, b'\n', &Default::default()) else { return };
    let resolution = if text.len().is_multiple_of(2) { Resolution::Second } else { Resolution::Nanosecond };
    let mut reader = StampReader::new(&layout, resolution);
    let mut start = 0;
    for line in text.split(|&byte| byte == b'\n') {
        let stamp = reader.read(&text[start..], line.len());
        start += line.len() + 1;
        assert_eq!(stamp, StampReader::new(&layout, resolution).read(line, line.len()));
        if let Some((window, stamp)) = window.zip(stamp) {
            let time = Clock::new(Moment::at(1 << 31)).time(stamp);
            assert!(!window.contains(time) || window.overlaps(TimeSpan::of(time).widened(90)));
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use jiff::tz::{Offset, TimeZone};
    use jiff::{SignedDuration, Timestamp};

    use super::*;

    fn json(rng: &mut Rng, depth: usize) -> String {
        let scalars = [
            "1",
            "-0.5e+3",
            "0",
            "true",
            "null",
            r#""""#,
            r#""x y""#,
            r#""\u0061\n\"\\""#,
            r#""\ud83d\ude00 longer than a word""#,
        ];
        let kind = if depth == 0 { 0 } else { rng.usize(..if depth < 4 { 5 } else { 3 }) + 1 };
        let count = rng.usize(..4);
        match kind {
            0 | 5 => {
                let keys = ["a", "b", "c", r"\u0062", "b.a"];
                let field = |_| format!("\"{}\" :{}", rng.choice(keys).unwrap(), json(rng, depth + 1));
                format!("{{{}}}", Vec::from_iter((0..count).map(field)).join(", "))
            }
            4 => format!("[{}]", Vec::from_iter((0..count).map(|_| json(rng, depth + 1))).join(",")),
            _ => rng.choice(scalars).unwrap().into(),
        }
    }

    fn damaged(rng: &mut Rng, text: &str, bytes: &[u8]) -> Vec<u8> {
        let mut text = Vec::from(text);
        let at = rng.usize(..text.len());
        let end = text.len().min(at + rng.usize(..2));
        text.splice(at..end, rng.choice(bytes).copied().filter(|_| rng.bool()));
        text
    }

    #[test]
    fn fields_are_those_of_serde_json() {
        let mut rng = Rng::with_seed(3);
        for _ in 0..20_000 {
            let line = json(&mut rng, 0);
            fields(line.as_bytes());
            fields(&damaged(&mut rng, &line, b"{}[]\",:\\ 0e.-=\t\x01\xff"));
        }
        fields(&[&b"{\"c\":"[..], &[b'['; 100]].concat());
    }

    #[test]
    fn each_spelling_gives_the_time_that_jiff_wrote() {
        // Each format, how many digits of a fraction it keeps, and whether it has a zone.
        let formats = [
            ("%Y-%m-%dT%H:%M:%S%.9f%:z", 9, true),
            ("[%Y/%m/%d  %H:%M:%S,%3f %z]", 3, true),
            ("%Y-%m-%d %H:%M:%S UTC", 0, false),
            ("<34>%b %e %H:%M:%S host", 0, false),
            ("[%a %b %d %H:%M:%S%.6f %Y] [error]", 6, false),
            ("- - [%d/%b/%Y:%H:%M:%S %z]", 0, true),
            ("%d-%b-%Y %H:%M:%S%.3f", 3, false),
            ("7:M %d %b %Y %H:%M:%S", 0, false),
            ("E%m%d %H:%M:%S%.6f", 6, false),
            ("%m-%d %H:%M:%S%.3f", 3, false),
            ("%s%.3f TCP_MISS", 3, true),
            (r#"{"n":1,"ts":%s%6f}"#, 6, true),
            (r#"{"t":{"$date":"%FT%T%.3f%:z"}}"#, 3, true),
        ];
        let mut rng = Rng::with_seed(5);
        for (format, digits, has_zone) in formats.into_iter().cycle().take(4000) {
            let nanos = rng.i32(0..1_000_000_000);
            let instant =
                Timestamp::new(rng.i64(1_000_000_000..2_000_000_000), nanos - nanos % 10_i32.pow(9 - digits)).unwrap();
            let offset = if has_zone { 1800 * rng.i32(-20..25) } else { 0 };
            let zone = TimeZone::fixed(Offset::from_seconds(offset).unwrap());
            let line = jiff::fmt::strtime::format(format, &instant.to_zoned_datetime(zone)).unwrap();

            let layout = logs::detect(line.as_bytes(), b'\n', &Default::default()).unwrap();
            let changed = instant + SignedDuration::from_hours(rng.i64(0..8000));
            let time = Clock::new(Moment::at(changed.as_second()))
                .time(StampReader::new(&layout, Resolution::Nanosecond).read(line.as_bytes(), line.len()).unwrap());
            let expected = Moment { seconds: instant.as_second(), nanos: instant.subsec_nanosecond() as u32 };
            assert_eq!(if has_zone { time.instant } else { time.wall }, expected, "{line}");
            assert_eq!(expected.to_string(), instant.to_string()[..19]);
            let other = damaged(&mut rng, &line, b"09:.,Z+- \n");
            let lines = [line.as_bytes(), &other, line.as_bytes(), &[b'.'; 64]];
            timestamps(&lines.join(&b" is paid\n"[..]));
        }
    }

    #[test]
    fn a_line_is_spared_its_parse_only_if_it_is_of_the_same_second() {
        let mut rng = Rng::with_seed(6);
        for stamp in [
            "2025-03-01T14:05:00.123+01:00",
            "a.b,c [2025/03/01 14:05:00,123456]",
            "Sat Mar 01 14:05:00.25 2025",
            "I0301 14:05:00.123456",
            "1740837900.123",
            "1740837900123",
        ] {
            let line = format!("{stamp} paid 12.50 {}", "x".repeat(64)).into_bytes();
            let layout = logs::detect(&line, b'\n', &Default::default()).unwrap();
            let parsed = |line: &[u8], resolution| StampReader::new(&layout, resolution).read(line, line.len());
            let mut reader = StampReader::new(&layout, Resolution::Second);
            reader.read(&line, line.len());
            let mut other_fractions = 0;
            for _ in 0..2000 {
                let mut other = line.clone();
                other[rng.usize(..stamp.len() + 3)] = *rng.choice(b"0123456789:.,Z+ /").unwrap();
                let Some(repeated) = reader.repeated(&other) else { continue };
                assert_eq!(Some(repeated), parsed(&other, Resolution::Second), "{}", other.escape_ascii());
                let [first, second] = [&line, &other].map(|line| parsed(line, Resolution::Nanosecond));
                other_fractions += usize::from(first != second);
            }
            assert!(other_fractions > 20, "{stamp}: {other_fractions}");
        }
    }
}
