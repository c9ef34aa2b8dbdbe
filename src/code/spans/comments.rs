//! Line comments and block comments.

use std::ops::Range;

use bstr::ByteSlice;

use super::{SourcePart, SpanScanner, line_end};
use crate::code::language::{Feature, Page, Quote};

impl SpanScanner<'_> {
    pub(super) fn add_comment(&mut self, range: Range<usize>) -> usize {
        self.last_comment = (range.clone(), self.code_end_before(range.start));
        self.change(range.start, SourcePart::Comments);
        self.end_span(range, false)
    }

    #[inline]
    pub(super) fn comment(&mut self, at: usize) -> Option<usize> {
        let end = if self.language.line_comments.iter().any(|mark| self.starts(at, mark)) {
            self.line_comment(at)?
        } else {
            self.block_comment(at, self.language.block_comments.iter().find(|quote| self.starts(at, quote.open))?)?
        };
        Some(self.add_comment(at..end))
    }

    fn line_comment(&self, at: usize) -> Option<usize> {
        let Self { text, language, .. } = *self;
        let is_in_word = language.has(Feature::ShellWords) && at > 0 && !b" \t\n;&|(".contains(&text[at - 1]);
        let is_php = language.page == Some(Page::Php);
        if is_in_word || is_php && self.starts(at, "#[") {
            return None;
        }
        let mut end = line_end(text, at);
        // In C, but not in C#, a backslash joins the next line to any other.
        let joins_lines = language.has(Feature::Preprocessor) && !language.has(Feature::CountedQuotes);
        while joins_lines && end < text.len() && matches!(text[..end], [.., b'\\'] | [.., b'\\', b'\r']) {
            end = line_end(text, end + 1);
        }
        let end_of_script = language.page.and_then(|_| text[at..end].find(if is_php { "?>" } else { "</script" }));
        Some(end_of_script.map_or(end, |length| at + length))
    }

    fn block_comment(&self, start: usize, quote: &Quote) -> Option<usize> {
        let mut at = start + quote.open.len();
        if quote.close.starts_with('\n') {
            // A comment whose closer starts a line must do so itself, and has the rest of its last line.
            let starts_line = start == 0 || self.text[start - 1] == b'\n';
            return starts_line.then(|| line_end(self.text, self.after(at, quote.close.as_bytes())));
        } else if !self.language.has(Feature::NestedComments) {
            return Some(self.after(at, quote.close.as_bytes()));
        }
        let mut depth = 1_usize;
        while depth > 0 && at < self.text.len() {
            let [opens, closes] = [quote.open, quote.close].map(|mark| self.starts(at, mark));
            depth = depth + usize::from(opens) - usize::from(closes);
            at += if opens || closes { quote.close.len() } else { 1 };
        }
        Some(at)
    }
}
