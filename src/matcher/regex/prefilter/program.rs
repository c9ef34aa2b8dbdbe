//! A pattern's formulas, and the choice among them for one window of text.

use std::fmt;
use std::ops::Range;

use super::bit_streams::{Detail, LineStream, WindowContent, narrow};
use super::formulas::Formulas;
use crate::matcher::regex::syntax::ast::Node;
use crate::matcher::regex::syntax::classes::Semantics;
use crate::matcher::{Characters, Query};
use crate::simd::{BitStreams, SimdLevel, StreamId};

/// Verifying this many lines of a window takes about as long as testing the edges of all its words.
const FEW_LINES: u64 = 3;

pub(crate) struct StreamProgram {
    formulas: Formulas,
    /// Tried first, if the pattern looks at words.
    rough: Option<Steps>,
    full: Steps,
    line_ends: StreamId,
    not_ascii: StreamId,
    simd: SimdLevel,
    narrow_cost: usize,
    any_cost: usize,
}

/// For windows in which every character is one byte, and for any other.
#[derive(Clone, Copy)]
struct Steps {
    narrow: LineStream,
    any: LineStream,
}

impl StreamProgram {
    pub fn new(tree: &Node, query: &Query) -> Self {
        let semantics = Semantics::of(query);
        let mut formulas = Formulas::new(query.terminator(), query.simd);
        let mut steps = |detail| {
            let mut line_stream = |text| {
                let line_stream = narrow(tree, semantics, text, detail, &mut formulas);
                // The approximation of a Perl pattern knows its classes only in ASCII.
                LineStream {
                    is_exact: line_stream.is_exact && !(query.is_perl() && text == WindowContent::Any),
                    ..line_stream
                }
            };
            let narrow = line_stream(WindowContent::Narrow);
            Steps {
                narrow,
                any: if semantics.characters == Characters::Utf8 { line_stream(WindowContent::Any) } else { narrow },
            }
        };
        let full = steps(Detail::Full);
        let rough = tree.has_word_assertion().then(|| steps(Detail::Rough));
        let line_ends = formulas.line_ends();
        let not_ascii = formulas.class((0x80..=0xff).collect());
        let narrow_cost = formulas.cost(rough.unwrap_or(full).narrow.stream);
        let any_cost = formulas.cost(rough.unwrap_or(full).any.stream);
        Self { formulas, rough, full, line_ends, not_ascii, simd: query.simd, narrow_cost, any_cost }
    }

    /// About how many cycles it takes for each block of text that is like this line.
    #[inline]
    pub fn cost(&self, line: &[u8]) -> usize {
        if line.is_ascii() { self.narrow_cost } else { self.any_cost }
    }

    /// Works out which lines of a window pass, and gives that stream and the one of line ends. `None` if no line does.
    pub fn run(&self, streams: &mut BitStreams, text: &[u8], window: Range<usize>) -> Option<(LineStream, StreamId)> {
        streams.move_to(window, &self.formulas.list);
        let passed = |streams: &mut BitStreams, Steps { narrow, any }| {
            let mut has_marks = |id| streams.work_out(self.simd, &self.formulas.list, text, id);
            let line_stream = if any == narrow || has_marks(self.not_ascii) { any } else { narrow };
            (has_marks(line_stream.stream) && has_marks(self.line_ends)).then_some(line_stream)
        };
        let first = passed(streams, self.rough.unwrap_or(self.full))?;
        let is_enough = self.rough.is_none() || streams.count(self.simd, first.stream) <= FEW_LINES;
        Some((if is_enough { first } else { passed(streams, self.full)? }, self.line_ends))
    }

    pub fn explain(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let Steps { narrow, any } = self.full;
        let texts = [("", narrow), (" where the text is not ASCII", any)];
        for (text, line_stream) in texts.into_iter().take(if narrow == any { 1 } else { 2 }) {
            writeln!(out, "narrowing steps{text} ({}):", self.simd.name())?;
            self.formulas.explain(line_stream.stream, out)?;
            let certainty = if line_stream.is_exact { "match" } else { "may match, and are then judged" };
            writeln!(out, "  s{} marks the lines that {certainty}", line_stream.stream.0)?;
        }
        Ok(())
    }
}
