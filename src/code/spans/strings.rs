//! The inside of a string: its escapes, and the code in it.

use super::{SourcePart, SpanScanner, closer_of};
use crate::code::language::{Feature, Interpolation, Quote, QuoteEscape};

/// How the inside of one string is read.
#[derive(Clone, Copy)]
pub(super) struct StringBody<'q> {
    pub quote: Quote,
    /// What ends it, in place of the quote's own closer. If it is empty, the end of the text does.
    pub close: &'q [u8],
    /// A bracket that must be closed inside it first, as in Ruby's `%w[…]`.
    pub nests: Option<u8>,
    /// How many braces in a row it takes to hold code.
    pub braces: usize,
}

impl StringBody<'_> {
    pub fn of(quote: Quote) -> Self {
        Self { quote, close: quote.close.as_bytes(), nests: None, braces: 1 }
    }
}

impl SpanScanner<'_> {
    /// Scans a string that starts at `start`, and whose text starts at `inside`.
    pub(super) fn string(&mut self, start: usize, inside: usize, body: StringBody) -> Option<usize> {
        let end = self.attempt(|this| {
            this.change(start, SourcePart::Strings);
            this.string_end(inside, body)
        })?;
        Some(self.end_span(start..end, true))
    }

    /// `None` if its line ends first, and it may not span lines.
    pub(super) fn string_end(
        &mut self,
        start: usize,
        StringBody { quote, close, nests, braces }: StringBody,
    ) -> Option<usize> {
        let (mut at, mut depth) = (start, 0_usize);
        if !quote.spans_lines && self.waste_left == 0 {
            return None;
        }
        while at < self.text.len() {
            if let (Interpolation::None, None, [closer, ..]) = (quote.interpolation, nests, close) {
                // Most strings are plain text up to their end, which one vector search finds.
                at += memchr::memchr3(*closer, b'\\', b'\n', &self.text[at..]).unwrap_or(self.text.len() - at - 1);
            }
            let rest = &self.text[at..];
            let byte = rest[0];
            at = match byte {
                _ if byte.is_ascii_alphanumeric() || byte == b' ' => at + 1,
                b'\n' if !quote.spans_lines => return self.waste(at - start),
                _ if close.first() == Some(&byte) && rest.starts_with(close) => match rest.get(1) {
                    Some(&next) if quote.escapes == QuoteEscape::Doubled && next == byte => at + 2,
                    _ if depth > 0 => {
                        depth -= 1;
                        at + 1
                    }
                    // In Kotlin's `""""`, the first quote is text.
                    _ if close.len() == 3 && quote.escapes == QuoteEscape::None && rest.get(3) == Some(&byte) => at + 1,
                    _ => return Some(at + close.len()),
                },
                _ if let Some(end) = self.interpolation(at, quote.interpolation, braces) => end,
                b'\\' if quote.escapes == QuoteEscape::Backslash => match rest {
                    [_, b'\r', b'\n', ..] => at + 3,
                    [_, b'N', b'{', ..] if quote.interpolation == Interpolation::Braces => at + 3,
                    [_, b'{', ..] if quote.interpolation == Interpolation::Braces => at + 1,
                    _ => at + 2,
                },
                _ => {
                    depth += usize::from(nests == Some(byte));
                    at + 1
                }
            };
        }
        if quote.spans_lines { Some(self.text.len()) } else { self.waste(at - start) }
    }

    /// Scans the code that starts here in a string, if any does.
    #[inline]
    fn interpolation(&mut self, at: usize, interpolation: Interpolation, braces: usize) -> Option<usize> {
        match interpolation {
            Interpolation::Braces if self.text[at] == b'{' => {
                let count = self.text[at..].iter().take_while(|&&byte| byte == b'{').count();
                let is_code = if braces == 1 { count % 2 == 1 } else { count >= braces };
                is_code.then(|| self.replacement_field(at + count)).flatten().or(Some(at + count))
            }
            Interpolation::After(marks) => {
                let mark = marks.iter().find(|mark| self.starts(at, mark))?;
                let inside = at + mark.len();
                let end = match mark.bytes().find(|byte| b"({`".contains(byte)) {
                    Some(b'{') if self.language.has(Feature::ShellWords) => {
                        self.attempt(|this| this.shell_parameter(inside, true))?
                    }
                    Some(bracket) => self.attempt(|this| this.nested_code(inside, &[closer_of(bracket)]))? + 1,
                    None => {
                        let end = Some(self.name_end(inside)).filter(|&end| end > inside)?;
                        self.change(at, SourcePart::Code);
                        end
                    }
                };
                self.change(end, SourcePart::Strings);
                Some(end)
            }
            _ => None,
        }
    }

    /// The code after the brace of `{value:format}`. The format is text, in which more such fields may stand.
    fn replacement_field(&mut self, inside: usize) -> Option<usize> {
        let end = self.attempt(|this| this.nested_code(inside, b"}:"))?;
        self.change(end, SourcePart::Strings);
        Some(end + 1)
    }

    /// Scans the shell's `${…}` from after its brace. A hash starts no comment there.
    pub(super) fn shell_parameter(&mut self, start: usize, is_quoted: bool) -> Option<usize> {
        if self.nesting == super::MAX_NESTING || self.waste_left == 0 {
            return None;
        }
        let mut at = start;
        self.change(at, SourcePart::Code);
        self.nesting += 1;
        while let Some(&byte) = self.text.get(at).filter(|&&byte| byte != b'}') {
            let is_opener = matches!(byte, b'"' | b'$' | b'\\') || byte == b'\'' && !is_quoted;
            at = if is_opener { self.step(at) } else { at + 1 };
        }
        self.nesting -= 1;
        (at < self.text.len()).then_some(at + 1).or_else(|| self.waste(at - start))
    }
}
