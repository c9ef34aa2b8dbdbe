//! What ripgrep prints otherwise than grep: its prefixes, colours, hyperlinks, notices and statistics.

mod colors;
mod hyperlink;

use std::time::Duration;

pub(crate) use self::colors::palette;
pub(crate) use self::hyperlink::HyperlinkFormat;
pub(super) use self::hyperlink::target_of;
use super::buffer::OutputBuffer;
use super::color::Color;
use super::format::{Format, Layout};
use super::json::Statistics;
use super::label::InputLabel;
use crate::searcher::{Place, Role};

const NOWHERE: Place = Place { line: 0, column: 0, offset: 0 };

#[derive(Debug)]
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

impl RipgrepStyle {
    /// Starts a link to a place in the input, and says whether it did.
    #[inline]
    fn start_link(&self, out: &mut OutputBuffer, label: &InputLabel, place: Place) -> bool {
        self.hyperlink
            .as_ref()
            .zip(label.link.as_ref())
            .map(|(format, target)| format.start(out, target, place))
            .is_some()
    }

    pub(super) fn path(&self, out: &mut OutputBuffer, format: &Format, label: &InputLabel) {
        let is_linked = self.start_link(out, label, NOWHERE);
        format.palette.file_name.paint(out, &label.name);
        out.put(if is_linked { hyperlink::END } else { b"" });
    }

    /// The fields before a line's text. A link spans them all, but not the separator after the last.
    #[inline]
    pub(super) fn prefix(&self, out: &mut OutputBuffer, format: &Format, label: &InputLabel, role: Role, place: Place) {
        let separator = if role == Role::Selected { &self.match_separator } else { &self.context_separator };
        let has_heading = format.layout == Layout::Heading;
        let wants_link =
            label.is_shown && self.hyperlink.as_ref().is_some_and(|link| !has_heading || link.depends_on_line());
        let is_linked = wants_link
            && self.start_link(out, label, Place { line: if format.line_numbers { place.line } else { 0 }, ..place });
        let mut pending: &[u8] = b"";
        if label.is_shown && !has_heading {
            format.palette.file_name.paint(out, &label.name);
            pending = if format.null_after_name { b"\0" } else { separator };
        }
        let mut field = |is_shown: bool, color: &Color, number: u64| {
            if is_shown {
                out.put(std::mem::replace(&mut pending, separator));
                color.start(out);
                out.number(number);
                color.end(out);
            }
        };
        field(format.line_numbers, &format.palette.line_number, place.line);
        field(format.columns && place.column > 0, &format.palette.byte_offset, place.column);
        field(format.byte_offsets, &format.palette.byte_offset, place.offset);
        if is_linked {
            out.put(hyperlink::END);
        }
        out.put(pending);
    }

    pub(super) fn binary_notice(
        &self,
        out: &mut OutputBuffer,
        format: &Format,
        label: &InputLabel,
        offset: u64,
        has_stopped: bool,
    ) {
        if label.is_shown {
            self.path(out, format, label);
            out.put(b": ");
        }
        let notice =
            if has_stopped { "WARNING: stopped searching binary file after match" } else { "binary file matches" };
        out.put(format!("{notice} (found \"\\0\" byte around offset {offset})\n").as_bytes());
    }
}

pub(super) fn statistics(out: &mut OutputBuffer, totals: &Statistics) {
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
