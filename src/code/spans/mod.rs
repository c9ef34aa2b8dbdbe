//! Finds the comments and the strings of source code, and the code inside strings.
//!
//! Each method that scans something takes the index at which it starts, and gives the index after it. What may span
//! lines and is never closed runs to the end of the text.

mod comments;
mod here_documents;
mod literals;
mod markup;
mod strings;
#[cfg(test)]
mod tests;

use std::ops::Range;

use memchr::memchr;

use self::here_documents::HereDocument;
use super::language::{Feature, SourceLanguage};
use crate::simd::SetFinder;

/// Code is followed into this many strings and elements, which bounds the stack.
const MAX_NESTING: usize = 100;

/// What a byte of source code belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourcePart {
    /// Code, also where it stands inside a string.
    Code,
    /// Comments and docstrings.
    Comments,
    /// Strings, regular expressions, and the text of JSX and of pages.
    Strings,
}

/// Text in which brackets and keywords are not those of the code around it.
#[derive(Clone, Debug)]
pub(super) struct Span {
    pub range: Range<usize>,
    /// Whether the span is a token, rather than something that tokens pass over.
    pub is_literal: bool,
}

/// The index of the newline that ends the line with `at`, or else the end of the text.
#[inline]
pub(super) fn line_end(text: &[u8], at: usize) -> usize {
    memchr(b'\n', &text[at..]).map_or(text.len(), |length| at + length)
}

pub(super) fn closer_of(bracket: u8) -> u8 {
    match bracket {
        b'(' => b')',
        b'[' | b'{' | b'<' => bracket + 2,
        other => other,
    }
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// Goes through a text once, as far as it is asked about.
pub(crate) struct SpanScanner<'a> {
    text: &'a [u8],
    language: &'a SourceLanguage,
    /// Which bytes may start a span, and where those are.
    is_opener: [bool; 256],
    openers: SetFinder<'a>,
    at: usize,
    /// The spans that no other holds.
    spans: Vec<Span>,
    /// Each index at which the text goes over into another part.
    changes: Vec<(usize, SourcePart)>,
    nesting: usize,
    /// How many brackets are open, in a language where a docstring is told by that.
    brackets: usize,
    /// The last comment, and where the code before it ends.
    last_comment: (Range<usize>, usize),
    last_literal_end: usize,
    /// The here-documents that start after this line.
    here_documents: Vec<HereDocument>,
    /// How many more bytes may be read in vain, in what turns out to be no span. It keeps the time linear.
    waste_left: usize,
}

impl<'a> SpanScanner<'a> {
    pub fn new(text: &'a [u8], language: &'a SourceLanguage) -> Self {
        let quotes = language.strings.iter().chain(language.block_comments).chain(&language.here_document);
        let marks = quotes.map(|quote| quote.open).chain(language.line_comments.iter().copied());
        let by_feature = language.features.iter().flat_map(|feature| match feature {
            Feature::RegexLiterals => "/".bytes(),
            Feature::PercentLiterals => "%?$_".bytes(),
            Feature::ShellWords => "\\$(".bytes(),
            Feature::PrefixedStrings => "()[]{}".bytes(),
            Feature::QuotedNames => "`".bytes(),
            Feature::Jsx => "<".bytes(),
            _ => "".bytes(),
        });
        let page_ends = language.page.iter().flat_map(|_| *b"?<");
        let mut is_opener = [false; 256];
        marks
            .map(|mark| mark.as_bytes()[0])
            .chain(by_feature)
            .chain(page_ends)
            .for_each(|byte| is_opener[usize::from(byte)] = true);
        let mut scanner = Self {
            text,
            language,
            is_opener,
            openers: SetFinder::new(text, (0..=u8::MAX).filter(|&byte| is_opener[usize::from(byte)]).collect()),
            at: 0,
            spans: Vec::new(),
            changes: Vec::new(),
            nesting: 0,
            brackets: 0,
            last_comment: (0..0, 0),
            last_literal_end: usize::MAX,
            here_documents: Vec::new(),
            waste_left: (1 << 16) + 8 * text.len(),
        };
        if text.starts_with(b"#!") && !text.starts_with(b"#![") {
            scanner.at = scanner.add_comment(0..line_end(text, 0));
        }
        if let Some(page) = language.page {
            scanner.at = scanner.page(scanner.at, page);
        }
        scanner
    }

    /// The part that holds a byte. The end of the text belongs to the last byte.
    pub fn part_at(&mut self, at: usize) -> SourcePart {
        let at = at.min(self.text.len().saturating_sub(1));
        // A prefix, as in `r"…"`, is known to start a string only once the quote after it has been seen.
        let line_end = line_end(&self.text[..self.text.len().min(at + 300)], at);
        while self.at <= line_end && self.advance() {}
        let after = self.changes.partition_point(|&(start, _)| start <= at);
        after.checked_sub(1).map_or(SourcePart::Code, |last| self.changes[last].1)
    }

    /// The span with this number, from 0. After the last come empty ones at the end of the text.
    #[inline]
    pub(super) fn span(&mut self, number: usize) -> Span {
        while self.spans.len() <= number && self.advance() {}
        self.spans.get(number).cloned().unwrap_or(Span { range: usize::MAX..usize::MAX, is_literal: false })
    }

    /// Says whether there was more to scan.
    fn advance(&mut self) -> bool {
        let Some(opener) = self.openers.find(self.at).or((self.at < self.text.len()).then_some(self.text.len())) else {
            return false;
        };
        let newline = (!self.here_documents.is_empty()).then(|| memchr(b'\n', &self.text[self.at..opener])).flatten();
        self.at = match newline {
            Some(length) => self.here_document_texts(self.at + length + 1),
            None if opener == self.text.len() => opener,
            None => self.step(opener),
        };
        true
    }

    /// Scans what starts with a byte that may open a span, or else passes over that byte.
    fn step(&mut self, at: usize) -> usize {
        match self.text[at] {
            b'(' | b'[' | b'{' if self.language.has(Feature::PrefixedStrings) => self.brackets += 1,
            b')' | b']' | b'}' => self.brackets = self.brackets.saturating_sub(1),
            _ => {
                let end = self.comment(at).or_else(|| self.end_of_script(at)).or_else(|| self.literal(at));
                return end.unwrap_or(at + 1).clamp(at + 1, self.text.len());
            }
        }
        at + 1
    }

    /// Scans code inside a string or an element, up to the first of `closers` that no bracket holds. Gives its index.
    fn nested_code(&mut self, mut at: usize, closers: &[u8]) -> Option<usize> {
        if self.nesting == MAX_NESTING || self.waste_left == 0 {
            return None;
        }
        let (start, mut depth) = (at, 0_usize);
        self.change(at, SourcePart::Code);
        self.nesting += 1;
        while let Some(&byte) = self.text.get(at).filter(|byte| depth > 0 || !closers.contains(byte)) {
            at = match byte {
                b'(' | b'[' | b'{' | b')' | b']' | b'}' => {
                    depth = if matches!(byte, b'(' | b'[' | b'{') { depth + 1 } else { depth.saturating_sub(1) };
                    at + 1
                }
                b'\n' if !self.here_documents.is_empty() => self.here_document_texts(at + 1),
                _ if self.is_opener[usize::from(byte)] => self.step(at),
                _ => at + 1,
            };
        }
        self.nesting -= 1;
        (at < self.text.len()).then_some(at).or_else(|| self.waste(at - start))
    }

    /// Notes bytes that were read in vain.
    fn waste<T>(&mut self, bytes: usize) -> Option<T> {
        self.waste_left = self.waste_left.saturating_sub(bytes);
        None
    }

    /// Runs a scan, and forgets what it has noted if it fails.
    fn attempt<T>(&mut self, scan: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (changes, here_documents) = (self.changes.len(), self.here_documents.len());
        let last = (self.last_comment.clone(), self.last_literal_end);
        scan(self).or_else(|| {
            self.changes.truncate(changes);
            self.here_documents.truncate(here_documents);
            (self.last_comment, self.last_literal_end) = last;
            None
        })
    }

    fn change(&mut self, at: usize, part: SourcePart) {
        self.changes.push((at, part));
    }

    /// Ends a span, after which there is code again.
    fn end_span(&mut self, range: Range<usize>, is_literal: bool) -> usize {
        let end = range.end.min(self.text.len());
        self.change(end, SourcePart::Code);
        self.last_literal_end = if is_literal { end } else { self.last_literal_end };
        if self.nesting == 0 {
            self.spans.push(Span { range: range.start..end, is_literal });
        }
        end
    }

    /// Adds a literal that is all of one part.
    fn add_literal(&mut self, range: Range<usize>, part: SourcePart) -> usize {
        self.change(range.start, part);
        self.end_span(range, true)
    }

    /// Where the code before an index ends, less blanks and comments.
    fn code_end_before(&self, at: usize) -> usize {
        let end = self.text[..at].trim_ascii_end().len();
        let (comment, before) = &self.last_comment;
        if comment.start < end && end <= comment.end { *before } else { end }
    }

    /// The name or number that ends at an index, outside any span.
    fn word_before(&self, end: usize) -> &'a [u8] {
        let start = if end == self.last_literal_end { end } else { end.saturating_sub(64) };
        let text = &self.text[start..end];
        &text[text.len() - text.iter().rev().take_while(|&&byte| is_name_byte(byte)).count()..]
    }

    fn name_end(&self, at: usize) -> usize {
        at + self.text[at..].iter().take_while(|&&byte| is_name_byte(byte)).count()
    }

    fn starts(&self, at: usize, mark: &str) -> bool {
        self.text.get(at) == mark.as_bytes().first() && self.text[at..].starts_with(mark.as_bytes())
    }

    /// The index after the first `closer` from `at` on.
    fn after(&self, at: usize, closer: &[u8]) -> usize {
        let rest = &self.text[at.min(self.text.len())..];
        let length = match closer {
            // Comments are full of stars and have few slashes, so the last byte is the one to look for.
            [first, last] => {
                memchr::memchr_iter(*last, rest).find(|&end| end > 0 && rest[end - 1] == *first).map(|end| end - 1)
            }
            _ => memchr::memmem::find(rest, closer),
        };
        length.map_or(self.text.len(), |length| at + length + closer.len())
    }
}
