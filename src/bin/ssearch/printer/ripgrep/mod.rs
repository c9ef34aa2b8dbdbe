//! What ripgrep prints otherwise than grep: its prefixes, colours, hyperlinks, notices and statistics.

mod colors;
mod hyperlink;

use std::time::Duration;

pub(crate) use self::colors::palette;
pub(crate) use self::hyperlink::HyperlinkFormat;
pub(super) use self::hyperlink::{END as LINK_END, target_of};
use super::buffer::OutputBuffer;
use super::label::InputLabel;
use super::statistics::JsonStatistics;
use ssearch::command::results::Place;

#[derive(Clone, Debug)]
pub(crate) struct RipgrepStyle {
    /// What follows each field of a selected line, and of a line of context.
    pub match_separator: Vec<u8>,
    pub context_separator: Vec<u8>,
    /// What stands for `/` in paths.
    pub path_separator: Option<u8>,
    pub hyperlink: Option<HyperlinkFormat>,
    pub includes_zero_counts: bool,
    pub prints_statistics: bool,
}

impl Default for RipgrepStyle {
    fn default() -> Self {
        Self {
            match_separator: b":".into(),
            context_separator: b"-".into(),
            path_separator: None,
            hyperlink: None,
            includes_zero_counts: false,
            prints_statistics: false,
        }
    }
}

impl RipgrepStyle {
    /// Starts a link to a place in the input, and says whether it did.
    #[inline]
    pub(super) fn start_link(&self, out: &mut OutputBuffer, label: &InputLabel, place: Place) -> bool {
        self.hyperlink
            .as_ref()
            .zip(label.link.as_ref())
            .map(|(format, target)| format.start(out, target, place))
            .is_some()
    }
}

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
