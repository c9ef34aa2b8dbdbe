//! Parses durations as Go and others print them: `2500ms`, `1.5s`, `1m2s`.

/// Picoseconds in a second. A duration is held in these, which keeps a fraction of a nanosecond exact.
pub(super) const SECOND: i128 = 1_000_000_000_000;

/// The duration in picoseconds. `None` unless all of the text is one.
pub(super) fn parse(text: &[u8]) -> Option<i128> {
    let text = str::from_utf8(text).ok()?;
    let (sign, mut rest) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let is_numeric = |letter: char| letter.is_ascii_digit() || letter == '.';
    let mut total: i128 = 0;
    loop {
        let (number, after) = rest.split_at(rest.find(|letter| !is_numeric(letter))?);
        let (unit, after) = after.split_at(after.find(is_numeric).unwrap_or(after.len()));
        let unit = match unit.trim_matches(' ') {
            "ns" => SECOND / 1_000_000_000,
            "us" | "µs" | "μs" => SECOND / 1_000_000,
            "ms" => SECOND / 1000,
            "s" | "sec" => SECOND,
            "m" | "min" => 60 * SECOND,
            "h" => 3600 * SECOND,
            "d" => 86_400 * SECOND,
            _ => return None,
        };
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let fraction = &fraction[..fraction.len().min(18)];
        let append = |number: i128, digit: char| number.checked_mul(10)?.checked_add(digit.to_digit(10)?.into());
        let digits = whole
            .chars()
            .chain(fraction.chars())
            .try_fold(0, append)
            .filter(|_| number.len() > usize::from(number == "."))?;
        total = total.checked_add(digits.checked_mul(unit)? / 10_i128.pow(fraction.len() as u32))?;
        rest = after;
        if rest.is_empty() {
            return Some(sign * total);
        }
    }
}

#[test]
fn units_add_up() {
    let milliseconds = |text: &str| parse(text.as_bytes()).map(|duration| duration * 1000 / SECOND);
    assert_eq!(
        ["2500ms", "1.5s", "1m2s", "-1h", "3000µs"].map(milliseconds),
        [2500, 1500, 62_000, -3_600_000, 3].map(Some)
    );
    assert_eq!(["15", "s", ".s", "1.2.3s", "5 apples", "1m2", ""].map(milliseconds), [None; 7]);
}
