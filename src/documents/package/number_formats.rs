//! Writes the numbers of a spreadsheet, some of which its formats show to be dates and times.

use crate::logs::{DAY, Moment};

/// The first day of each of Excel's calendars, in days before 1970.
#[derive(Clone, Copy)]
pub(super) enum Epoch {
    Of1900 = 25569,
    Of1904 = 24107,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NumberKind {
    Plain,
    Date,
    /// A time of day, or a number of hours.
    Time,
}

impl NumberKind {
    /// The kind of a format that Excel knows by its number (ECMA-376, 18.8.30).
    pub fn of_built_in(id: usize) -> Self {
        match id {
            14..=17 | 22 | 27..=31 | 36 | 50..=58 => Self::Date,
            18..=21 | 32..=35 | 45..=47 => Self::Time,
            _ => Self::Plain,
        }
    }

    /// The kind of a format such as `yyyy-mm-dd`. What is quoted, escaped or in brackets is no part of a date.
    pub fn of_code(code: &str) -> Self {
        let mut letters = String::new();
        let mut rest = code.chars().map(|letter| letter.to_ascii_lowercase());
        while let Some(letter) = rest.next() {
            match letter {
                '"' => _ = rest.find(|&next| next == '"'),
                '[' => _ = rest.find(|&next| next == ']'),
                '\\' | '_' | '*' => _ = rest.next(),
                _ => letters.push(letter),
            }
        }
        match (
            letters.contains(['y', 'd']),
            letters.contains(['h', 's']) || letters.contains(":m"),
            letters.contains('m'),
        ) {
            (true, ..) | (false, false, true) => Self::Date,
            (false, true, _) => Self::Time,
            (false, false, false) => Self::Plain,
        }
    }
}

/// A stored number as its cell shows it: a date in ISO 8601, or else with the 15 digits that a spreadsheet keeps.
pub(super) fn shown(stored: &str, kind: NumberKind, epoch: Epoch) -> Option<String> {
    /// The day after the year 9999.
    const END_DAY: f64 = 2_958_466.0;
    if kind == NumberKind::Plain && stored.len() < 16 && !stored.contains(['e', 'E']) {
        return None;
    }
    let number = stored.trim().parse::<f64>().ok()?;
    let seconds = (number * DAY as f64).round() as i64;
    Some(match kind {
        NumberKind::Time if (0.0..END_DAY).contains(&number) => {
            format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        NumberKind::Date if (0.0..END_DAY).contains(&number) => {
            // Excel counts a 29 February in 1900.
            let days = epoch as i64 - i64::from(matches!(epoch, Epoch::Of1900) && number < 60.0);
            let mut label = Vec::new();
            Moment::at(seconds - days * DAY).write_label(Some(if seconds % DAY == 0 { DAY } else { 1 }), &mut label);
            String::from_utf8(label).ok()?
        }
        _ => format!("{number:.14e}").parse::<f64>().ok()?.to_string(),
    })
}

#[test]
fn a_number_is_shown_by_its_format() {
    let shown = |stored, code| shown(stored, NumberKind::of_code(code), Epoch::Of1900).unwrap_or(stored.into());
    assert_eq!(shown("45717", "dd/mm/yyyy"), "2025-03-01");
    assert_eq!(shown("45717.75", "[$-409]m/d/yy h:mm"), "2025-03-01T18:00:00");
    assert_eq!(shown("1.5", "[h]:mm"), "36:00:00");
    assert_eq!(shown("1", "mmm"), "1900-01-01");
    assert_eq!(shown("0.30000000000000004", "[Red]0.0\" days\""), "0.3");
    assert_eq!(shown("1.5E-3", "General"), "0.0015");
}
