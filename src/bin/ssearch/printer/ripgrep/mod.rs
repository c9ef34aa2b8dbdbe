//! What only ripgrep prints: its colours, hyperlinks and statistics.

mod colors;
mod hyperlink;

use std::time::Duration;

pub(crate) use self::colors::palette;
pub(crate) use self::hyperlink::HyperlinkFormat;
pub(super) use self::hyperlink::{END as LINK_END, target_of};
use super::buffer::OutputBuffer;
use super::statistics::JsonStatistics;

pub(super) fn statistics(out: &mut OutputBuffer, totals: &JsonStatistics) {
    let seconds = |time: Duration| format!("{:.6}", time.as_secs_f64());
    let lines = [
        (totals.matches.to_string(), "matches"),
        (totals.matched_lines.to_string(), "matched lines"),
        (totals.searches_with_match.to_string(), "files contained matches"),
        (totals.searches.to_string(), "files searched"),
        (totals.bytes_printed.to_string(), "bytes printed"),
        (totals.bytes_searched.to_string(), "bytes searched"),
        (seconds(totals.elapsed), "seconds spent searching"),
        (seconds(totals.elapsed), "seconds total"),
    ];
    out.push(b'\n');
    lines.iter().for_each(|(value, unit)| out.put(format!("{value} {unit}\n").as_bytes()));
}
