//! Prints lines, occurrences and what stands between them.

use std::ops::Range;

use ssearch::command::results::{Commit, Line, MatchSpans, Occurrence, Place, Role};

use super::buffer::OutputBuffer;
use super::color::Color;
use super::escape::{escape_controls, hex_digits, printable};
use super::format::{Format, Layout};
use super::json;
use super::label::InputLabel;
use super::prefix::sheet_prefix;

impl Format {
    /// Ends a line that has no terminator of its own.
    #[inline]
    pub(super) fn end_line(&self, out: &mut OutputBuffer) {
        if self.is_crlf {
            out.push(b'\r');
        }
        out.push(self.terminator);
    }

    /// Ends a count, a name or a separator, which grep does with a newline whatever ends its lines.
    pub(super) fn end_report(&self, out: &mut OutputBuffer) {
        if self.style.ends_reports_as_lines { self.end_line(out) } else { out.push(b'\n') }
    }

    /// A commit's hash, date, author and subject, on one line.
    pub(super) fn commit_heading(&self, out: &mut OutputBuffer, commit: &Commit) {
        self.palette.line_number.paint(out, commit.short_hash().as_bytes());
        out.put(&printable(&[b" ", commit.date.as_bytes(), b" ", &commit.author, b": ", &commit.subject].concat()));
        self.end_report(out);
    }

    pub(super) fn colors(&self, role: Role) -> (&Color, &Color) {
        match role {
            Role::Selected => (&self.palette.selected_line, &self.palette.selected_match),
            _ => (&self.palette.context_line, &self.palette.context_match),
        }
    }

    #[inline]
    pub fn line(&self, out: &mut OutputBuffer, label: &InputLabel, line: &Line) {
        if self.layout == Layout::Json {
            return json::line(out, label, line, self);
        }
        let text = line.text.strip_suffix(&[self.terminator]).unwrap_or(line.text);
        if line.spans.is_empty() {
            self.prefix(out, label, line.role, line.place, !text.is_empty());
            self.body(out, text, line.role, line.spans);
            return out.push(self.terminator);
        }
        for span in line.spans.iter().take(if self.layout == Layout::Vimgrep { usize::MAX } else { 1 }) {
            let mut place = line.place;
            place.column = span.start as u64 + 1;
            place.offset += if self.layout == Layout::Vimgrep { span.start as u64 } else { 0 };
            self.prefix(out, label, line.role, place, true);
            self.body(out, text, line.role, line.spans);
            out.push(self.terminator);
        }
    }

    /// The text of a line in colour, with the same sequences as grep writes.
    #[inline(always)]
    pub(super) fn body(&self, out: &mut OutputBuffer, text: &[u8], role: Role, spans: &MatchSpans) {
        let (line_color, match_color) = self.colors(role);
        let mut done = 0;
        if !spans.is_empty() && !match_color.is_plain() {
            for span in spans.iter().filter(|span| !span.is_empty()) {
                line_color.start(out);
                out.put(&text[done..span.start]);
                self.paint_match(out, match_color, &text[span.clone()]);
                done = span.end;
            }
        }
        let rest = &text[done..];
        let colored = if line_color.is_plain() { &[] } else { rest.strip_suffix(b"\r").unwrap_or(rest) };
        if !colored.is_empty() {
            line_color.paint(out, colored);
        }
        out.put(&rest[colored.len()..]);
    }

    /// A colour's code erases the rest of the row, which after a CR is all of it. So on a terminal no code follows one.
    #[inline(always)]
    pub(super) fn paint_match(&self, out: &mut OutputBuffer, color: &Color, text: &[u8]) {
        match text.strip_suffix(b"\r").filter(|_| self.escape_names && !self.style.matches_show_returns) {
            Some(visible) => {
                color.paint(out, visible);
                out.push(b'\r');
            }
            None => color.paint(out, text),
        }
    }

    /// Part of a line, with one mark.
    pub fn excerpt(
        &self,
        out: &mut OutputBuffer,
        label: &InputLabel,
        role: Role,
        place: Place,
        text: &[u8],
        span: Range<usize>,
    ) {
        self.prefix(out, label, role, place, true);
        let color = self.colors(role).1;
        if color.is_plain() {
            out.put(text);
        } else {
            out.put(&text[..span.start]);
            self.paint_match(out, color, &text[span.clone()]);
            out.put(&text[span.end..]);
        }
        out.push(self.terminator);
    }

    #[inline]
    pub fn occurrence(&self, out: &mut OutputBuffer, label: &InputLabel, found: &Occurrence) {
        if self.layout == Layout::Json {
            return json::occurrence(
                out,
                json::Fields { line_numbers: self.line_numbers, hex: self.hex, distances: self.distances },
                label,
                found,
            );
        }
        if self.names_results(label) {
            self.name(out, label, b':');
        }
        if self.line_numbers {
            sheet_prefix(out, label, found.place);
            Self::number(out, &self.palette.line_number, found.place.line, label.width);
            self.punctuate(out, b':');
        }
        Self::number(out, &self.palette.byte_offset, found.place.offset, label.width);
        if self.distances {
            self.punctuate(out, b':');
            out.number(found.distance.into());
        }
        if let Some(text) = found.text {
            self.punctuate(out, b':');
            self.on_one_line(out, &text[..found.span.start]);
            self.palette.selected_match.start(out);
            self.on_one_line(out, &text[found.span.clone()]);
            self.palette.selected_match.end(out);
            self.on_one_line(out, &text[found.span.end..]);
        }
        out.push(b'\n');
    }

    fn on_one_line(&self, out: &mut OutputBuffer, text: &[u8]) {
        if self.hex {
            text.iter().for_each(|&byte| out.put(&hex_digits(byte)));
        } else if self.escape_names {
            out.put(&printable(text));
        } else {
            escape_controls(text, |part| out.put(part));
        }
    }

    pub fn group_separator(&self, out: &mut OutputBuffer) {
        if let Some(separator) = &self.separator {
            self.palette.separator.paint(out, separator);
            self.end_report(out);
        }
    }

    pub(super) fn binary_notice(&self, out: &mut OutputBuffer, label: &InputLabel, offset: u64, has_stopped: bool) {
        if label.is_shown {
            self.path(out, label);
            out.put(b": ");
        }
        let notice =
            if has_stopped { "WARNING: stopped searching binary file after match" } else { "binary file matches" };
        out.put(format!("{notice} (found \"\\0\" byte around offset {offset})\n").as_bytes());
    }
}
