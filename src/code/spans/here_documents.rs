//! Here-documents, whose text starts on the line after their opener.

use std::ops::Range;

use bstr::ByteSlice;

use super::strings::StringBody;
use super::{SourcePart, SpanScanner, is_name_byte, line_end};
use crate::code::language::{Feature, Interpolation, Page, Quote, QuoteEscape};

/// One whose opener has been seen.
pub(super) struct HereDocument {
    label: Range<usize>,
    quote: Quote,
}

impl SpanScanner<'_> {
    /// Scans `<<LABEL`, if some later line is that label. Otherwise it is an operator.
    pub(super) fn here_document_start(&mut self, start: usize) -> Option<usize> {
        let Self { text, language, .. } = *self;
        let quote = language.here_document?;
        let (is_shell, is_ruby) = (language.has(Feature::ShellWords), language.has(Feature::PercentLiterals));
        let signs = text[start..].iter().take(4).take_while(|&&byte| byte == b'<').count();
        let follows_value = is_ruby
            && start > 0
            && (is_name_byte(text[start - 1]) || self.word_before(self.code_end_before(start)) == b"class");
        let mut at = start + signs;
        let as_operator = Some(at);
        if signs != quote.open.len() || follows_value && !matches!(text.get(at), Some(b'-' | b'~')) {
            return as_operator;
        }
        at += usize::from(matches!(text.get(at), Some(b'-' | b'~')));
        at += text[at..].iter().take_while(|byte| !is_ruby && b" \t".contains(byte)).count();
        let mark = text.get(at).copied().filter(|byte| b"'\"`\\".contains(byte));
        at += usize::from(mark.is_some());
        let is_in_label = |&&byte: &&u8| match mark {
            Some(mark @ (b'\'' | b'"' | b'`')) => byte != mark && byte != b'\n',
            _ => is_name_byte(byte) || is_shell && !byte.is_ascii_whitespace() && !b";&|<>()".contains(&byte),
        };
        let label = at..at + text[at..].iter().take(256).take_while(is_in_label).count();
        if label.is_empty() || self.here_document_end(line_end(text, label.end), label.clone()).is_none() {
            return as_operator;
        }
        let is_plain = mark == Some(b'\'') || is_shell && mark.is_some();
        let quote = if is_plain {
            Quote { escapes: QuoteEscape::None, interpolation: Interpolation::None, ..quote }
        } else {
            quote
        };
        let end = label.end + usize::from(mark.is_some() && text.get(label.end).copied() == mark);
        self.here_documents.push(HereDocument { label, quote });
        Some(self.add_literal(start..end, SourcePart::Code))
    }

    /// The first label that stands on a line of its own from `start` on.
    fn here_document_end(&mut self, start: usize, label: Range<usize>) -> Option<Range<usize>> {
        let (label, mut at) = (&self.text[label], start);
        for line in self.text[start..].lines_with_terminator().take_while(|_| self.waste_left > 0) {
            // In PHP, the statement may go on after the label.
            let ends = |rest: &&[u8]| match self.language.page {
                Some(Page::Php) => rest.first().is_none_or(|&next| !is_name_byte(next)),
                _ => matches!(rest.trim_ascii(), b"" | b")"),
            };
            if let Some(rest) = line.trim_ascii_start().strip_prefix(label).filter(ends) {
                let end = at + line.len() - rest.len();
                self.waste_left = self.waste_left.saturating_sub(at - start);
                return Some(end - label.len()..end);
            }
            at += line.len();
        }
        self.waste(at - start)
    }

    /// Scans the texts of the here-documents that the line before `start` opened.
    pub(super) fn here_document_texts(&mut self, start: usize) -> usize {
        let mut at = start;
        for HereDocument { label, quote } in std::mem::take(&mut self.here_documents) {
            let Some(closer) = self.here_document_end(at, label) else { continue };
            let whole = self.text;
            self.text = &whole[..closer.start];
            self.change(at, SourcePart::Strings);
            self.string_end(at, StringBody { close: b"", ..StringBody::of(quote) });
            self.text = whole;
            self.here_documents.clear();
            self.change(closer.start, SourcePart::Code);
            at = closer.end;
        }
        if at > start { self.end_span(start..at, true) } else { at }
    }
}
