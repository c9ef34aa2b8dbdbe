//! How one result is laid out.

use std::ops::Range;

use super::buffer::OutputBuffer;
use super::color::{Color, Palette};
use super::escape::{escape_controls, hex_digits, printable};
use super::json;
use super::label::{InputLabel, Names};
use super::ripgrep::{RipgrepStyle, target_of};
use super::shaped::Shaping;
use crate::searcher::{Details, InputInfo, JoinLines, Line, Occurrence, Place, Report, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Grep,
    /// The file's name stands once, above its results.
    Heading,
    /// A line is repeated for each of its matches.
    Vimgrep,
    Json,
}

#[derive(Debug)]
pub(crate) struct Format {
    pub layout: Layout,
    pub names: Names,
    /// Set if lines are printed by ripgrep's rules, and if all else is too.
    pub shaping: Option<Shaping>,
    pub ripgrep: Option<RipgrepStyle>,
    /// Whether matches are replaced.
    pub replaces: bool,
    /// What ends the lines that the printer makes up, where that is not just the terminator.
    pub is_crlf: bool,
    pub palette: Palette,
    /// Whether the results are occurrences rather than lines.
    pub is_offsets: bool,
    pub line_numbers: bool,
    pub columns: bool,
    pub byte_offsets: bool,
    pub initial_tab: bool,
    pub null_after_name: bool,
    /// Whether the output is a terminal, on which control characters in names and in `-O` text are escaped.
    pub escape_names: bool,
    /// Whether the text of an occurrence is shown as hex.
    pub hex: bool,
    /// Whether a match comes with its number of errors.
    pub distances: bool,
    pub terminator: u8,
    /// The line between groups of context, if there are groups and they are to be separated.
    pub separator: Option<Vec<u8>>,
    /// Whether that line also stands between the groups of two inputs.
    pub separates_files: bool,
}

#[cold]
fn padded(out: &mut OutputBuffer, number: u64, width: usize) {
    out.put(format!("{number:width$}").as_bytes());
}

impl Format {
    pub fn label<'a>(&self, name: &'a [u8], is_shown: bool, size: Option<u64>) -> InputLabel<'a> {
        // With -T, grep pads to the largest number that the input's size allows.
        let largest = size.map_or(i64::MAX as u64, |size| size + u64::from(self.line_numbers));
        let width = if self.initial_tab { largest.max(1).ilog10() as usize + 1 } else { 0 };
        let style = self.ripgrep.as_ref();
        let link = style.and_then(|style| style.hyperlink.as_ref()).and_then(|_| target_of(name));
        let mut name = if self.escape_names { printable(name) } else { name.into() };
        if let Some(separator) = style.and_then(|style| style.path_separator).filter(|_| self.layout != Layout::Json) {
            name.to_mut().iter_mut().filter(|byte| **byte == b'/').for_each(|slash| *slash = separator);
        }
        InputLabel { name, is_shown, link, width }
    }

    pub(super) fn label_for<'a>(&self, input: &'a InputInfo) -> InputLabel<'a> {
        self.label(
            &input.path,
            self.names == Names::Always || self.names == Names::InsideDirectories && input.is_inside,
            input.size,
        )
    }

    /// What a search must find out for this format.
    pub fn details(&self, report: Report) -> Details {
        let style = self.ripgrep.as_ref();
        let shaping = self.shaping.unwrap_or_default();
        let has_statistics = style.is_some_and(|style| style.prints_statistics);
        let colors_text =
            if style.is_some() { !self.palette.selected_match.is_plain() } else { self.palette.colors_text() };
        let spans = self.layout == Layout::Json
            || self.layout == Layout::Vimgrep
            || self.columns
            || colors_text
            || self.replaces
            || shaping.only_matching
            || has_statistics;
        let prints_zeros = style.is_none_or(|style| style.includes_zero_counts);
        Details {
            line_numbers: self.line_numbers,
            byte_offsets: self.byte_offsets,
            columns: self.columns,
            spans,
            distances: self.distances,
            raw_windows: self.hex,
            counts_matches: has_statistics || style.is_some() && report == Report::MatchCount,
            binary_lines: style.is_some() && self.layout == Layout::Json,
            every_input: has_statistics
                || report == Report::FilesWithout
                || matches!(report, Report::Count | Report::MatchCount) && prints_zeros,
            takes_matches: style.is_some_and(|style| style.hyperlink.is_none())
                && shaping.keeps_matches_as_they_are()
                && !self.replaces
                && self.layout != Layout::Vimgrep
                && self.palette.selected_line.is_plain(),
            join_lines: match self.names {
                _ if self.line_numbers
                    || self.byte_offsets
                    || spans
                    || shaping.trims
                    || shaping.max_columns.is_some()
                    || style.is_some_and(|style| style.hyperlink.is_some()) =>
                {
                    JoinLines::Never
                }
                _ if self.layout == Layout::Heading => JoinLines::Always,
                Names::Always => JoinLines::Never,
                Names::InsideDirectories => JoinLines::InNamedFiles,
                Names::Never => JoinLines::Always,
            },
        }
    }

    #[inline]
    fn names_results(&self, label: &InputLabel) -> bool {
        label.is_shown && self.layout != Layout::Heading
    }

    pub fn listed_name(&self, out: &mut OutputBuffer, path: &[u8]) {
        self.name(out, &self.label(path, true, None), b'\n');
    }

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
        if self.ripgrep.is_some() { self.end_line(out) } else { out.push(b'\n') }
    }

    /// A file's name, and then `after` or the NUL that replaces it.
    pub(super) fn name(&self, out: &mut OutputBuffer, label: &InputLabel, after: u8) {
        match &self.ripgrep {
            Some(style) => style.path(out, self, label),
            None => self.palette.file_name.paint(out, &label.name),
        }
        match after {
            _ if self.null_after_name => out.push(0),
            b'\n' => self.end_report(out),
            _ => self.punctuate(out, after),
        }
    }

    #[inline(always)]
    pub(super) fn punctuate(&self, out: &mut OutputBuffer, separator: u8) {
        self.palette.separator.start(out);
        out.push(separator);
        self.palette.separator.end(out);
    }

    #[inline(always)]
    fn number(out: &mut OutputBuffer, color: &Color, number: u64, width: usize) {
        color.start(out);
        if width > 0 {
            padded(out, number, width);
        } else {
            out.number(number);
        }
        color.end(out);
    }

    #[inline(always)]
    pub(super) fn prefix(&self, out: &mut OutputBuffer, label: &InputLabel, role: Role, place: Place, has_text: bool) {
        if let Some(style) = &self.ripgrep {
            return style.prefix(out, self, label, role, place);
        }
        let separator = if role == Role::Selected { b':' } else { b'-' };
        let field = |out: &mut OutputBuffer, color: &Color, number: u64| {
            Self::number(out, color, number, label.width);
            self.punctuate(out, separator);
        };
        if self.names_results(label) {
            self.name(out, label, separator);
        }
        if self.line_numbers {
            field(out, &self.palette.line_number, place.line);
        }
        if self.columns && place.column > 0 {
            field(out, &self.palette.line_number, place.column);
        }
        if self.byte_offsets {
            field(out, &self.palette.byte_offset, place.offset);
        }
        if self.initial_tab && has_text && (self.names_results(label) || self.line_numbers || self.byte_offsets) {
            out.push(b'\t');
        }
    }

    pub(super) fn colors(&self, role: Role) -> (&Color, &Color) {
        match role {
            Role::Selected => (&self.palette.selected_line, &self.palette.selected_match),
            Role::Context => (&self.palette.context_line, &self.palette.context_match),
        }
    }

    #[inline]
    pub fn line(&self, out: &mut OutputBuffer, label: &InputLabel, line: &Line) {
        if self.layout == Layout::Json {
            return json::line(out, label, line, self.line_numbers);
        }
        let text = line.text.strip_suffix(&[self.terminator]).unwrap_or(line.text);
        if line.spans.is_empty() {
            self.prefix(out, label, line.role, line.place, !text.is_empty());
            self.body(out, text, line);
            return out.push(self.terminator);
        }
        for span in line.spans.iter().take(if self.layout == Layout::Vimgrep { usize::MAX } else { 1 }) {
            let mut place = Place { column: span.start as u64 + 1, ..line.place };
            place.offset += if self.layout == Layout::Vimgrep { span.start as u64 } else { 0 };
            self.prefix(out, label, line.role, place, true);
            self.body(out, text, line);
            out.push(self.terminator);
        }
    }

    /// The text of a line in colour, with the same sequences as grep writes.
    #[inline(always)]
    pub(super) fn body(&self, out: &mut OutputBuffer, text: &[u8], line: &Line) {
        let (line_color, match_color) = self.colors(line.role);
        let mut done = 0;
        if !line.spans.is_empty() && !match_color.is_plain() {
            for span in line.spans.iter().filter(|span| !span.is_empty()) {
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
        match text.strip_suffix(b"\r").filter(|_| self.escape_names && self.ripgrep.is_none()) {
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
        out.put(&text[..span.start]);
        self.paint_match(out, self.colors(role).1, &text[span.clone()]);
        out.put(&text[span.end..]);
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
}
