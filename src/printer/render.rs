//! Formats the results of one chunk, on a worker.

use std::ops::Range;

use super::bed;
use super::buffer::OutputBuffer;
use super::format::Format;
use super::label::InputLabel;
use crate::searcher::{Line, Occurrence, Place, Role, SequenceSite, Visitor};

/// A line number or an offset, and its colon.
const USUAL_PREFIX: usize = 12;

pub(super) struct Renderer<'a> {
    pub format: &'a Format,
    pub label: InputLabel<'a>,
    pub out: OutputBuffer<'a>,
    /// Memory for the spans of one line.
    pub spans: Vec<Range<usize>>,
}

impl Visitor for Renderer<'_> {
    #[inline]
    fn line(&mut self, line: &Line) {
        match self.format.shaping {
            Some(shaping) => {
                super::shaped::print(self.format, shaping, &self.label, &mut self.out, line, &mut self.spans)
            }
            None => self.format.line(&mut self.out, &self.label, line),
        }
    }

    fn reserve(&mut self, lines: usize, bytes: usize) {
        self.out.expect(bytes + lines * (USUAL_PREFIX + if self.label.is_shown { self.label.name.len() } else { 0 }));
    }

    fn joined_lines(&mut self, text: &[u8]) {
        self.out.put(text);
    }

    fn group_break(&mut self) {
        self.format.group_separator(&mut self.out);
    }

    #[inline]
    fn excerpt(&mut self, role: Role, place: Place, text: &[u8], span: Range<usize>) {
        self.format.excerpt(&mut self.out, &self.label, role, place, text, span);
    }

    #[inline]
    fn occurrence(&mut self, found: &Occurrence) {
        self.format.occurrence(&mut self.out, &self.label, found);
    }

    fn sequence(&mut self, record: &[u8]) {
        bed::record(&mut self.out, record);
    }

    fn site(&mut self, site: &SequenceSite) {
        bed::row(&mut self.out, self.format, &self.label, site);
    }
}
