//! Formats the results of one chunk, on a worker.

use std::ops::Range;

use super::bed;
use super::buffer::OutputBuffer;
use super::format::Format;
use super::label::InputLabel;
use ssearch::command::results::{Item, LinePart};

/// A line number or an offset, and its colon.
const USUAL_PREFIX: usize = 12;

pub(super) struct Renderer<'a> {
    pub format: &'a Format,
    pub label: InputLabel<'a>,
    pub out: OutputBuffer<'a>,
    /// Memory for the spans of one line.
    pub spans: Vec<Range<usize>>,
}

impl Renderer<'_> {
    pub fn reserve(&mut self, (lines, bytes): (usize, usize)) {
        self.out.expect(bytes + lines * (USUAL_PREFIX + if self.label.is_shown { self.label.name.len() } else { 0 }));
    }

    /// Each caller has one kind of item, so inlining leaves no test of its kind.
    #[inline(always)]
    pub fn item(&mut self, item: Item) {
        let Self { format, label, out, spans } = self;
        match item {
            Item::Line(line) => match format.line_style {
                Some(line_style) => super::styled::print(format, line_style, label, out, line, spans),
                None => format.line(out, label, line),
            },
            Item::JoinedLines(text) => out.put(text),
            Item::GroupBreak => format.group_separator(out),
            Item::LinePart(LinePart { role, place, text, .. }) if format.replaces => {
                let text = text.strip_suffix(&[format.terminator]).unwrap_or(text);
                format.excerpt(out, label, *role, *place, text, 0..text.len())
            }
            Item::LinePart(LinePart { role, place, text, span, .. }) => {
                format.excerpt(out, label, *role, *place, text, span.clone())
            }
            Item::Occurrence(found) => format.occurrence(out, label, found),
            Item::Values(row) => super::values::row(out, format, label, row),
            Item::Sequence(record) => bed::record(out, record),
            Item::Site(site) => bed::row(out, format, label, site),
            _ => {}
        }
    }
}
