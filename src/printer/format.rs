//! How one record is laid out.

use std::ops::Range;

use super::color::{Color, Palette};
use super::json;
use super::page::Page;
use super::record::{Line, Occurrence, Place, Role, Subject};
use crate::messages::{escape_controls, hex_digits, printable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Grep,
    /// The file's name stands once, above its records.
    Heading,
    /// A line is repeated for each of its matches.
    Vimgrep,
    Json,
}

#[derive(Debug)]
pub(crate) struct Format {
    pub layout: Layout,
    pub palette: Palette,
    /// Whether the records are occurrences rather than lines.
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
}

#[cold]
fn padded(page: &mut Page, number: u64, width: usize) {
    page.put(format!("{number:width$}").as_bytes());
}

impl Format {
    pub fn subject(&self, name: &[u8], is_shown: bool, size: Option<u64>) -> Subject {
        // With -T, grep pads to the largest number that the input's size allows.
        let largest = size.map_or(i64::MAX as u64, |size| size + u64::from(self.line_numbers));
        let width = if self.initial_tab { largest.max(1).ilog10() as usize + 1 } else { 0 };
        let name = if self.escape_names { printable(name).into_owned() } else { name.to_vec() };
        Subject { name, is_shown, first_nul: None, is_binary: false, width }
    }

    /// Whether lines must come with their matches.
    #[inline]
    pub fn needs_marks(&self) -> bool {
        self.layout == Layout::Json || self.columns || self.palette.colors_text()
    }

    /// Whether a line is printed as it is, with nothing added.
    pub fn is_verbatim(&self, subject: &Subject) -> bool {
        !(self.names_records(subject) || self.line_numbers || self.byte_offsets || self.needs_marks())
    }

    #[inline]
    fn names_records(&self, subject: &Subject) -> bool {
        subject.is_shown && self.layout != Layout::Heading
    }

    pub fn listed_name(&self, page: &mut Page, path: &[u8]) {
        self.name(page, &self.subject(path, true, None), b'\n');
    }

    /// A file's name, and then `after` or the NUL that replaces it.
    pub(super) fn name(&self, page: &mut Page, subject: &Subject, after: u8) {
        self.palette.file_name.paint(page, &subject.name);
        match after {
            _ if self.null_after_name => page.push(0),
            b'\n' => page.push(after),
            _ => self.punctuate(page, after),
        }
    }

    #[inline(always)]
    pub(super) fn punctuate(&self, page: &mut Page, separator: u8) {
        self.palette.separator.start(page);
        page.push(separator);
        self.palette.separator.end(page);
    }

    #[inline(always)]
    fn number(page: &mut Page, color: &Color, number: u64, width: usize) {
        color.start(page);
        if width > 0 {
            padded(page, number, width);
        } else {
            page.number(number);
        }
        color.end(page);
    }

    #[inline(always)]
    fn prefix(&self, page: &mut Page, subject: &Subject, role: Role, place: Place, has_text: bool) {
        let separator = if role == Role::Selected { b':' } else { b'-' };
        let field = |page: &mut Page, color: &Color, number: u64| {
            Self::number(page, color, number, subject.width);
            self.punctuate(page, separator);
        };
        if self.names_records(subject) {
            self.name(page, subject, separator);
        }
        if self.line_numbers {
            field(page, &self.palette.line_number, place.line);
        }
        if self.columns && place.column > 0 {
            field(page, &self.palette.line_number, place.column);
        }
        if self.byte_offsets {
            field(page, &self.palette.byte_offset, place.offset);
        }
        if self.initial_tab && has_text && (self.names_records(subject) || self.line_numbers || self.byte_offsets) {
            page.push(b'\t');
        }
    }

    fn colors(&self, role: Role) -> (&Color, &Color) {
        match role {
            Role::Selected => (&self.palette.selected_line, &self.palette.selected_match),
            Role::Context => (&self.palette.context_line, &self.palette.context_match),
        }
    }

    #[inline]
    pub fn line(&self, page: &mut Page, subject: &Subject, line: &Line) {
        if self.layout == Layout::Json {
            return json::line(page, subject, line);
        }
        let text = line.text.strip_suffix(&[self.terminator]).unwrap_or(line.text);
        if line.marks.is_empty() {
            self.prefix(page, subject, line.role, line.place, !text.is_empty());
            self.body(page, text, line);
            return page.push(self.terminator);
        }
        for mark in line.marks.iter().take(if self.layout == Layout::Vimgrep { usize::MAX } else { 1 }) {
            let mut place = Place { column: mark.start as u64 + 1, ..line.place };
            place.offset += if self.layout == Layout::Vimgrep { mark.start as u64 } else { 0 };
            self.prefix(page, subject, line.role, place, true);
            self.body(page, text, line);
            page.push(self.terminator);
        }
    }

    /// The text of a line in colour, with the same sequences as grep writes.
    #[inline(always)]
    pub(super) fn body(&self, page: &mut Page, text: &[u8], line: &Line) {
        let (line_color, match_color) = self.colors(line.role);
        let mut done = 0;
        if !line.marks.is_empty() && !match_color.is_plain() {
            for mark in line.marks.iter().filter(|mark| !mark.is_empty()) {
                line_color.start(page);
                page.put(&text[done..mark.start]);
                self.paint_match(page, match_color, &text[mark.clone()]);
                done = mark.end;
            }
        }
        let rest = &text[done..];
        let colored = if line_color.is_plain() { &[] } else { rest.strip_suffix(b"\r").unwrap_or(rest) };
        if !colored.is_empty() {
            line_color.paint(page, colored);
        }
        page.put(&rest[colored.len()..]);
    }

    /// A colour's code erases the rest of the row, which after a CR is all of it. So on a terminal no code follows one.
    #[inline(always)]
    fn paint_match(&self, page: &mut Page, color: &Color, text: &[u8]) {
        match text.strip_suffix(b"\r").filter(|_| self.escape_names) {
            Some(visible) => {
                color.paint(page, visible);
                page.push(b'\r');
            }
            None => color.paint(page, text),
        }
    }

    /// Part of a line, with one mark.
    pub fn excerpt(
        &self,
        page: &mut Page,
        subject: &Subject,
        role: Role,
        place: Place,
        text: &[u8],
        mark: Range<usize>,
    ) {
        self.prefix(page, subject, role, place, true);
        page.put(&text[..mark.start]);
        self.paint_match(page, self.colors(role).1, &text[mark.clone()]);
        page.put(&text[mark.end..]);
        page.push(self.terminator);
    }

    #[inline]
    pub fn occurrence(&self, page: &mut Page, subject: &Subject, found: &Occurrence<impl Fn() -> Vec<Option<u8>>>) {
        if self.layout == Layout::Json {
            return json::occurrence(
                page,
                json::Fields { line_numbers: self.line_numbers, hex: self.hex, distances: self.distances },
                subject,
                found,
            );
        }
        if self.names_records(subject) {
            self.name(page, subject, b':');
        }
        if self.line_numbers {
            Self::number(page, &self.palette.line_number, found.place.line, subject.width);
            self.punctuate(page, b':');
        }
        Self::number(page, &self.palette.byte_offset, found.place.offset, subject.width);
        if self.distances {
            self.punctuate(page, b':');
            page.number(found.distance.into());
        }
        if let Some(text) = found.text {
            self.punctuate(page, b':');
            self.on_one_line(page, &text[..found.mark.start]);
            self.palette.selected_match.start(page);
            self.on_one_line(page, &text[found.mark.clone()]);
            self.palette.selected_match.end(page);
            self.on_one_line(page, &text[found.mark.end..]);
        }
        page.push(b'\n');
    }

    fn on_one_line(&self, page: &mut Page, text: &[u8]) {
        if self.hex {
            text.iter().for_each(|&byte| page.put(&hex_digits(byte)));
        } else if self.escape_names {
            page.put(&printable(text));
        } else {
            escape_controls(text, |part| page.put(part));
        }
    }

    pub fn group_separator(&self, page: &mut Page) {
        if let Some(separator) = &self.separator {
            self.palette.separator.paint(page, separator);
            page.push(b'\n');
        }
    }
}
