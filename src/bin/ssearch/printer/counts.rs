//! Prints the table of `--count-by`: plain, as JSON, or on a terminal with bars.

use std::borrow::Cow;
use std::io::{self, Write};

use bstr::ByteSlice;
use console::measure_text_width;
use ssearch::ValueCounts;

use super::escape::{escape_controls, printable};
use super::json::json_text;

/// The columns of the longest bar.
const BAR_WIDTH: u64 = 40;
/// A longer value does not push the other rows' bars to the right.
const MAX_VALUE_WIDTH: usize = 60;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum CountStyle {
    #[default]
    Plain,
    Json,
    Bars,
}

/// A bar in eighths of a column. Only a count of zero has none.
fn bar(count: u64, greatest: u64) -> String {
    let eighths = (u128::from(count) * u128::from(8 * BAR_WIDTH)).div_ceil(greatest.max(1).into()) as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}

impl CountStyle {
    pub fn write(self, counts: &ValueCounts, top: Option<usize>, out: &mut dyn Write) -> io::Result<()> {
        let rows = || -> Box<dyn Iterator<Item = (Cow<[u8]>, u64)>> {
            match top {
                Some(top) => Box::new(counts.top(top)),
                None => counts.iter(),
            }
        };
        match self {
            Self::Plain => rows().try_for_each(|(value, count)| {
                let mut written = write!(out, "{count}\t");
                escape_controls(&value, |part| {
                    written = std::mem::replace(&mut written, Ok(())).and_then(|()| out.write_all(part))
                });
                written.and_then(|()| out.write_all(b"\n"))
            }),
            Self::Json => rows().try_for_each(|(value, count)| {
                let value = json_text(&value);
                writeln!(out, r#"{{"value":{},"count":{count}}}"#, value.as_bstr())
            }),
            Self::Bars => {
                let shown = |value: &[u8]| printable(value).to_str_lossy().into_owned();
                let (greatest, width) = rows().fold((0, 0), |(greatest, width), (value, count)| {
                    (count.max(greatest), measure_text_width(&shown(&value)).min(MAX_VALUE_WIDTH).max(width))
                });
                let digits = greatest.max(1).ilog10() as usize + 1;
                rows().try_for_each(|(value, count)| {
                    let value = shown(&value);
                    let padding = width.saturating_sub(measure_text_width(&value));
                    let row = format!("{count:digits$}  {value}{:padding$}  {}", "", bar(count, greatest));
                    writeln!(out, "{}", row.trim_end())
                })
            }
        }
    }
}
