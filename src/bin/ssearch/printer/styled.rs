//! Prints lines that are replaced, trimmed or shortened, or that a match spans, by ripgrep's rules.

use std::ops::Range;

use bstr::ByteSlice;

use super::buffer::OutputBuffer;
use super::format::{Format, Layout, LineStyle};
use super::label::InputLabel;
use ssearch::command::results::{Line, Part, Place, Role};

type Span = Range<usize>;

/// One result as it is printed.
pub(super) struct StyledLine<'a, 'o> {
    format: &'a Format,
    line_style: LineStyle,
    label: &'a InputLabel<'a>,
    out: &'a mut OutputBuffer<'o>,
    role: Role,
    place: Place,
    /// After any replacement.
    text: &'a [u8],
    spans: &'a [Span],
}

/// `spare` lends its memory.
#[inline]
pub(super) fn print(
    format: &Format,
    line_style: LineStyle,
    label: &InputLabel,
    out: &mut OutputBuffer,
    line: &Line,
    spare: &mut Vec<Span>,
) {
    spare.clear();
    spare.extend(line.spans.iter().take(if line.replaced.is_some() { 0 } else { usize::MAX }));
    let (text, spans) =
        line.replaced.map_or((line.text, &spare[..]), |replaced| (&replaced.text[..], &replaced.spans[..]));
    let mut styled = StyledLine { format, line_style, label, out, role: line.role, place: line.place, text, spans };
    if line.is_multiline && line.role == Role::Selected { styled.block() } else { styled.single() }
}

impl<'a> StyledLine<'a, '_> {
    /// `lines` and `bytes` count from the start of the text.
    #[inline]
    fn prefix(&mut self, lines: u64, bytes: usize, column: Option<usize>) {
        let mut place = self.place;
        // The lines of a match in a document all have the number of its first page or row.
        place.line += if place.part == Part::Whole { lines } else { 0 };
        place.offset += bytes as u64;
        place.column = column.map_or(0, |column| column as u64 + 1);
        self.format.prefix(self.out, self.label, self.role, place, true);
    }

    #[inline]
    fn end_line(&mut self) {
        self.format.end_line(self.out);
    }

    #[inline]
    fn trimmed(&self, line: Span) -> Span {
        let is_blank = |&&byte: &&u8| {
            matches!(byte, b'\t' | 0x0b | 0x0c | b' ')
                || byte == b'\r' && !self.line_style.is_crlf
                || byte == b'\n' && self.format.terminator == 0
        };
        line.start + self.text[line.clone()].iter().take_while(|byte| self.line_style.trims && is_blank(byte)).count()
            ..line.end
    }

    fn without_terminator(&self, line: Span) -> Span {
        let text = &self.text[line.clone()];
        let content = text
            .strip_suffix(&[self.format.terminator])
            .map_or(text, |text| text.strip_suffix(b"\r").filter(|_| self.line_style.is_crlf).unwrap_or(text));
        line.start..line.start + content.len()
    }

    #[inline]
    fn is_too_long(&self, line: &Span) -> bool {
        self.line_style.max_columns.is_some_and(|limit| line.len() > limit)
    }

    /// The spans that have bytes in `line`, or that are empty and lie in it.
    fn spans_in(spans: &'a [Span], line: &Span) -> &'a [Span] {
        let later = &spans[spans.partition_point(|span| span.end <= line.start)..];
        &later[..later.partition_point(|span| span.start < line.end)]
    }

    /// Writes part of the text with its matches in colour. Matches that touch are painted as one.
    fn paint(&mut self, line: Span, spans: &'a [Span]) {
        let (line_color, match_color) = self.format.colors(self.role);
        if line_color.is_plain() && match_color.is_plain() {
            return self.out.put(&self.text[line]);
        }
        let highlights = !spans.is_empty() && !line_color.is_plain();
        let mut done = line.start;
        if highlights {
            line_color.start(self.out);
        }
        for touching in Self::spans_in(spans, &line).chunk_by(|a, b| a.end == b.start) {
            let span = touching[0].start.max(line.start)..touching[touching.len() - 1].end.min(line.end);
            if !span.is_empty() {
                self.out.put(&self.text[done..span.start]);
                done = span.end;
                if highlights {
                    match_color.start(self.out);
                    self.out.put(&self.text[span]);
                    line_color.start(self.out);
                } else {
                    self.format.paint_match(self.out, match_color, &self.text[span]);
                }
            }
        }
        self.out.put(&self.text[done..line.end]);
        if highlights {
            line_color.end(self.out);
        }
    }

    fn long_line(&mut self, line: Span, spans: &'a [Span]) {
        let notice = if self.line_style.previews {
            let characters = self.text[line.clone()].grapheme_indices().take(self.line_style.max_columns.unwrap_or(0));
            let shown = line.start..line.start + characters.last().map_or(0, |(_, end, _)| end);
            self.paint(self.without_terminator(shown.clone()), spans);
            match spans.iter().filter(|span| (shown.end..line.end).contains(&span.start)).count() {
                _ if spans.is_empty() => " [... omitted end of long line]".into(),
                1 => " [... 1 more match]".into(),
                count => format!(" [... {count} more matches]"),
            }
        } else if self.spans.is_empty() || self.line_style.only_matching {
            format!("[Omitted long {} line]", if self.role == Role::Context { "context" } else { "matching" })
        } else {
            format!("[Omitted long line with {} matches]", self.spans.len())
        };
        self.out.put(notice.as_bytes());
        self.end_line();
    }

    /// Writes one line, which keeps its own terminator unless colours have to be put before that.
    #[inline]
    fn write(&mut self, whole: Span, spans: &'a [Span]) {
        let line = self.trimmed(whole.clone());
        let is_colored = !spans.is_empty() && !self.format.colors(self.role).1.is_plain();
        if self.is_too_long(if is_colored { &whole } else { &line }) {
            self.long_line(line, spans);
        } else if is_colored {
            self.paint(self.without_terminator(line), spans);
            self.end_line();
        } else {
            let text = &self.text[line];
            self.out.put(text);
            if text.last() != Some(&self.format.terminator) {
                self.end_line();
            }
        }
    }

    #[inline]
    fn single(&mut self) {
        let whole = 0..self.text.len();
        let spans = self.spans;
        if spans.is_empty() || !self.line_style.only_matching && self.format.layout != Layout::Vimgrep {
            self.prefix(0, 0, spans.first().map(|first| first.start));
            return self.write(whole, spans);
        }
        for span in spans {
            self.prefix(0, span.start, Some(span.start));
            self.write(
                if self.line_style.only_matching { span.clone() } else { whole.clone() },
                std::slice::from_ref(span),
            );
        }
    }

    /// The lines of some matches across lines.
    fn block(&mut self) {
        let spans = self.spans;
        let terminator = self.format.terminator;
        let mut start = 0;
        let open_end = self.text.last().is_some_and(|&last| last != terminator).then_some(self.text.len());
        for (number, end) in (0..).zip(self.text.find_iter(&[terminator]).map(|at| at + 1).chain(open_end)) {
            let line = start..end;
            start = line.end;
            let content = self.trimmed(self.without_terminator(line.clone()));
            if spans.is_empty() {
                self.prefix(number, line.start, None);
                self.write(line, spans);
            } else if self.line_style.only_matching {
                for span in Self::spans_in(spans, &content) {
                    let part = span.start.max(content.start)..span.end.min(content.end);
                    let is_line_end =
                        !self.format.style.matches_show_returns && self.text[part.start..].starts_with(b"\r\n");
                    if !part.is_empty() && !is_line_end {
                        self.prefix(number, span.start, Some(span.start));
                        self.write_content(part.clone(), &part, std::slice::from_ref(span));
                    }
                }
            } else if self.format.layout == Layout::Vimgrep {
                let starting = spans[spans.partition_point(|span| span.start < line.start)..]
                    .iter()
                    .take_while(|span| span.start < line.end);
                for span in starting {
                    self.prefix(number, line.start, Some(span.start - line.start));
                    self.write_content(content.clone(), &content, std::slice::from_ref(span));
                }
            } else {
                self.prefix(number, line.start, Some(spans[0].start));
                self.write_content(content, &self.trimmed(line), spans);
            }
        }
    }

    /// Writes a line of a block, unless `measured` is too long.
    fn write_content(&mut self, content: Span, measured: &Span, spans: &'a [Span]) {
        if self.is_too_long(measured) {
            return self.long_line(measured.clone(), spans);
        }
        self.paint(content, spans);
        self.end_line();
    }
}
