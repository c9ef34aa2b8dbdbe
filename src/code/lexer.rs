//! Cuts source code into tokens. A string is one token, and comments are left out.

use std::ops::Range;

use super::language::{Feature, SourceLanguage};
use super::spans::{Span, SpanScanner};
use crate::simd::SetFinder;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Word,
    /// A string or a number.
    Literal,
    Punctuation,
    Open(u8),
    Close(u8),
    /// A whole line of the preprocessor's, with its continuations.
    Directive,
    /// A pair of brackets and all between them, which the scanner makes of other tokens.
    Group(u8),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub starts_line: bool,
    pub start: usize,
    pub end: usize,
}

impl Token {
    pub fn span(self) -> Range<usize> {
        self.start..self.end
    }

    #[inline]
    pub fn text(self, source: &[u8]) -> &[u8] {
        &source[self.start..self.end]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Blank,
    Newline,
    Name,
    Digit,
    Other,
}

pub(super) struct Lexer<'a> {
    text: &'a [u8],
    language: &'a SourceLanguage,
    classes: [Class; 256],
    at: usize,
    spans: SpanScanner<'a>,
    /// The first span that ends after `at`, and its number.
    span: Span,
    span_number: usize,
    /// Finds braces, and the preprocessor's lines.
    landmarks: SetFinder<'a>,
    /// How many more bytes may be read in blocks that then cannot be skipped, which keeps the lexer linear.
    waste_left: usize,
    /// Where the last block that could not be skipped was given up.
    failed_at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8], language: &'a SourceLanguage) -> Self {
        let mut classes = const {
            let mut classes = [Class::Name; 256];
            let mut byte = 0_u8;
            while byte < 128 {
                classes[byte as usize] = match byte {
                    b'\n' => Class::Newline,
                    0..=b' ' => Class::Blank,
                    b'a'..=b'z' | b'A'..=b'Z' | b'_' => Class::Name,
                    b'0'..=b'9' => Class::Digit,
                    _ => Class::Other,
                };
                byte += 1;
            }
            classes
        };
        language.name_bytes.bytes().for_each(|byte| classes[usize::from(byte)] = Class::Name);
        let mut spans = SpanScanner::new(text, language);
        let landmarks = if language.has(Feature::Preprocessor) { "{}\\#" } else { "{}\\" };
        Self {
            text,
            language,
            classes,
            at: 0,
            span: spans.span(0),
            spans,
            span_number: 0,
            landmarks: SetFinder::new(text, landmarks.bytes().collect()),
            waste_left: 2 * text.len(),
            failed_at: 0,
        }
    }

    /// Whether the rest of a block would not be given up at the same place as the last one.
    #[inline]
    pub fn is_past_failed_skip(&self) -> bool {
        self.at > self.failed_at
    }

    /// Between the statements of a block, moves on to its closing brace without making tokens, if that lies before
    /// `limit` and nothing up to there needs tokens to be understood.
    pub fn skip_block(&mut self, limit: usize) {
        let span_number = self.span_number;
        let has_operator = |this: &Self, end: usize| {
            this.language.has(Feature::OperatorNames)
                && memchr::memmem::find(&this.text[this.at..end], b"operator").is_some()
        };
        match self.block_end(limit) {
            Ok(end) if !has_operator(self, end) => self.at = end,
            Ok(reached) | Err(reached) => {
                self.waste_left = self.waste_left.saturating_sub(reached - self.at);
                (self.span, self.span_number) = (self.spans.span(span_number), span_number);
                self.failed_at = reached.min(limit);
            }
        }
    }

    /// `Err` has the place at which it gave up.
    fn block_end(&mut self, limit: usize) -> Result<usize, usize> {
        let (text, mut at, mut depth) = (self.text, self.at, 0_usize);
        while self.waste_left > 0 {
            at = self.landmarks.find(at).ok_or(text.len())?;
            if at >= limit {
                break;
            }
            self.pass_spans_before(at);
            at = match text[at] {
                _ if self.span.range.start <= at => self.span.range.end,
                b'}' if depth == 0 => return Ok(at),
                brace @ (b'{' | b'}') => {
                    depth = if brace == b'{' { depth + 1 } else { depth - 1 };
                    at + 1
                }
                _ => break,
            };
        }
        Err(at)
    }

    #[inline]
    fn pass_spans_before(&mut self, at: usize) {
        while self.span.range.end <= at {
            self.span_number += 1;
            self.span = self.spans.span(self.span_number);
        }
    }

    #[inline(always)]
    fn class_at(&self, at: usize) -> Option<Class> {
        self.text.get(at).map(|&byte| self.classes[usize::from(byte)])
    }

    #[inline(always)]
    fn name_end(&self, mut at: usize) -> usize {
        while matches!(self.class_at(at), Some(Class::Name | Class::Digit)) {
            at += 1;
        }
        at
    }

    #[inline(always)]
    fn word_end(&self, start: usize) -> usize {
        let end = self.name_end(start + 1);
        let is_operator = &self.text[start..end] == b"operator" && self.language.has(Feature::OperatorNames);
        if is_operator { self.operator_end(end) } else { end }
    }

    /// The end of what follows the word `operator`, if parameters come after it.
    fn operator_end(&self, start: usize) -> usize {
        let from = start + if self.text[start..].starts_with(b" ") { 1 } else { 0 };
        let from = from + if self.text[from..].starts_with(b"()") { 2 } else { 0 };
        let length = self.text[from..].iter().take(64).position(|byte| b"(;{)\n".contains(byte));
        length.filter(|&length| self.text[from + length] == b'(').map_or(start, |length| from + length)
    }

    fn number_end(&self, start: usize) -> usize {
        let mut end = self.name_end(start);
        while self.language.has(Feature::Preprocessor)
            && matches!(self.text[end..], [b'\'', b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F', ..])
        {
            end = self.name_end(end + 1);
        }
        end
    }

    fn directive_end(&mut self, mut at: usize) -> usize {
        loop {
            self.pass_spans_before(at);
            at = match self.text[at..] {
                _ if self.span.range.start <= at => self.span.range.end,
                [] | [b'\n', ..] => return at,
                [b'\\', b'\r', b'\n', ..] => at + 3,
                [b'\\', _, ..] => at + 2,
                _ => at + 1,
            };
        }
    }

    #[inline(always)]
    fn punctuation(&self, at: usize) -> (TokenKind, usize) {
        match self.text[at..] {
            [bracket @ (b'(' | b'[' | b'{'), ..] => (TokenKind::Open(bracket), at + 1),
            [bracket @ (b')' | b']' | b'}'), ..] => (TokenKind::Close(bracket), at + 1),
            [b'=', b'=', b'=', ..] | [b'!', b'=', b'=', ..] => (TokenKind::Punctuation, at + 3),
            [b'=' | b'!' | b'<' | b'>', b'=', ..] | [b'=' | b'-', b'>', ..] | [b':', b':', ..] | [b'<', b'<', ..] => {
                (TokenKind::Punctuation, at + 2)
            }
            _ => (TokenKind::Punctuation, at + 1),
        }
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        let mut starts_line = self.at == 0;
        let (kind, end) = loop {
            let at = self.at;
            if at >= self.span.range.start {
                let Span { range, is_literal } = self.span.clone();
                self.pass_spans_before(at.max(range.end));
                if is_literal && range.end > at {
                    // The text of a here-document belongs to the line before it.
                    starts_line &=
                        !self.language.here_document.is_some_and(|_| self.text[range.clone()].contains(&b'\n'));
                    break (TokenKind::Literal, range.end);
                }
                self.at = at.max(range.end);
                continue;
            }
            match self.class_at(at)? {
                Class::Blank => self.at += 1,
                Class::Newline => {
                    self.at += 1;
                    starts_line = true;
                }
                Class::Name => break (TokenKind::Word, self.word_end(at).min(self.span.range.start)),
                Class::Digit => break (TokenKind::Literal, self.number_end(at)),
                Class::Other => match &self.text[at..] {
                    [b'\\', b'\r', b'\n', ..] => self.at += 3,
                    [b'\\', _, ..] => self.at += 2,
                    [b'#', ..] if starts_line && self.language.has(Feature::Preprocessor) => {
                        break (TokenKind::Directive, self.directive_end(at));
                    }
                    _ => break self.punctuation(at),
                },
            }
        };
        Some(Token { kind, starts_line, start: std::mem::replace(&mut self.at, end), end })
    }
}
