//! Tells which kind of literal starts at a byte, by the lexical rules of the language.

use super::strings::StringBody;
use super::{SourcePart, SpanScanner, closer_of, is_name_byte, line_end};
use crate::code::language::{Feature, Interpolation, Quote, QuoteEscape, is_among};
use crate::code::languages::RUBY_STRING;

/// After these words a value is expected, so a slash starts a regular expression.
const BEFORE_VALUE: &[&str] = &[
    "return", "typeof", "case", "in", "of", "yield", "await", "void", "else", "when", "if", "unless", "elsif", "while",
    "and", "or", "not", "then", "default", "do", "throw", "delete", "until",
];

impl SpanScanner<'_> {
    pub(super) fn literal(&mut self, at: usize) -> Option<usize> {
        let Self { text, language, .. } = *self;
        let has = |feature| language.has(feature);
        match text[at..] {
            [b'<', b'<', ..] if language.here_document.is_some() => self.here_document_start(at),
            [b'<', ..] if has(Feature::Jsx) && self.expects_value(at) => self.jsx(at),
            [b'/', ..] if has(Feature::RegexLiterals) && self.expects_value(at) => self.regex(at),
            [b'%' | b'?' | b'$' | b'_', ..] if has(Feature::PercentLiterals) => self.ruby_literal(at),
            [b'`', ..] if has(Feature::PercentLiterals) && !self.expects_value(at) => None,
            [b'`', ..] if has(Feature::QuotedNames) => {
                let length = text[at + 1..].iter().take(256).position(|byte| b"`\n".contains(byte))?;
                Some(self.add_literal(at..at + length + 2, SourcePart::Code))
            }
            [b'\\', ..] if has(Feature::ShellWords) => Some(at + 2),
            [b'$', b'{', ..] if has(Feature::ShellWords) => {
                let end = self.attempt(|this| this.shell_parameter(at + 2, false))?;
                Some(self.end_span(at..end, true))
            }
            // In the shell's arithmetic, `<<` shifts.
            [b'(', b'(', ..] if has(Feature::ShellWords) => {
                let line = &text[at..line_end(&text[..text.len().min(at + 256)], at)];
                memchr::memmem::find(line, b"))")
                    .filter(|&length| !line[..length].contains(&b'"'))
                    .map(|length| at + length)
            }
            [b'\'', first, second, ..]
                if has(Feature::Lifetimes) && first != b'\\' && second != b'\'' && first.is_ascii() =>
            {
                Some(self.add_literal(at..self.name_end(at + 1), SourcePart::Code))
            }
            [b'\'', ..]
                if has(Feature::Preprocessor) && self.word_before(at).first().is_some_and(u8::is_ascii_digit) =>
            {
                None
            }
            [b'"', ..]
                if has(Feature::HashedStrings)
                    && let Some(end) = self.hashed_string(at) =>
            {
                Some(end)
            }
            [b'"', ..]
                if has(Feature::DelimitedStrings)
                    && let Some(end) = self.delimited_string(at) =>
            {
                Some(end)
            }
            [b'"' | b'$', ..]
                if has(Feature::CountedQuotes)
                    && let Some(end) = self.counted_string(at) =>
            {
                Some(end)
            }
            _ => {
                let quote = *language.strings.iter().find(|quote| self.starts(at, quote.open))?;
                if has(Feature::PrefixedStrings) {
                    self.python_string(at, quote)
                } else {
                    self.string(at, at + quote.open.len(), StringBody::of(quote))
                }
            }
        }
    }

    /// Whether a value comes next, rather than an operator.
    pub(super) fn expects_value(&self, at: usize) -> bool {
        let (text, end) = (self.text, self.code_end_before(at));
        let is_ruby = self.language.has(Feature::PercentLiterals);
        if is_ruby && text[end..at].contains(&b'\n') && !text[..end].ends_with(b"\\") {
            return true;
        }
        let word = self.word_before(end);
        let before_word = &text[..end - word.len()];
        // In Ruby, `split /,/` passes an argument, and `size / 2` divides.
        let is_argument = is_ruby && end < at && !matches!(text.get(at + 1), Some(b' ' | b'='));
        match (word, &text[..end]) {
            _ if end == self.last_literal_end => false,
            ([b'0'..=b'9', ..], _) | (b"def", _) => false,
            ([_, ..], _) if matches!(before_word.last(), Some(b'@' | b'$')) => false,
            ([_, ..], _) => is_argument || is_among(BEFORE_VALUE, word) && !before_word.ends_with(b"."),
            (_, [.., last, b'?' | b'!']) if is_name_byte(*last) && is_ruby => is_argument,
            (_, [.., last, b'!']) if is_name_byte(*last) || *last == b')' => false,
            (_, [.., b'}']) => text[end..at].contains(&b'\n'),
            (_, [.., b')' | b']' | b'$'] | [.., b'+', b'+'] | [.., b'-', b'-']) => false,
            (_, [.., b'.']) => text[..end].ends_with(b".."),
            (_, [.., b'<']) => is_ruby,
            (_, [.., before, b':']) if is_ruby && end == at => is_name_byte(*before),
            _ => true,
        }
    }

    fn regex(&mut self, start: usize) -> Option<usize> {
        if self.language.has(Feature::PercentLiterals) {
            // One that spans lines is told from a division by its flag `x`.
            let is_extended = |this: &Self, end: usize| this.text[end..this.name_end(end)].contains(&b'x');
            let end = self.attempt(|this| {
                this.change(start, SourcePart::Strings);
                let end = (this.waste_left > 0)
                    .then(|| this.string_end(start + 1, StringBody { close: b"/", ..StringBody::of(RUBY_STRING) }))??;
                if is_extended(this, end) || !this.text[start..end].contains(&b'\n') {
                    Some(end)
                } else {
                    this.waste(end - start)
                }
            })?;
            return Some(self.end_span(start..end, true));
        }
        let (mut at, mut is_in_class) = (start + 1, false);
        while let Some(&byte) = self.text.get(at).filter(|&&byte| byte != b'\n' && self.waste_left > 0) {
            match byte {
                b'\\' => at += 1,
                b'/' if !is_in_class => return Some(self.add_literal(start..at + 1, SourcePart::Strings)),
                b'[' | b']' => is_in_class = byte == b'[',
                _ => {}
            }
            at += 1;
        }
        self.waste(at - start)
    }

    /// `%w[…]`, the character `?"`, the variable `$'`, or the data after `__END__`.
    fn ruby_literal(&mut self, at: usize) -> Option<usize> {
        let text = self.text;
        match text[at..] {
            [b'_', ..] => {
                let is_end = self.starts(at, "__END__")
                    && (at == 0 || text[at - 1] == b'\n')
                    && text[at + 7..line_end(text, at)].trim_ascii().is_empty();
                is_end.then(|| self.add_comment(at..text.len()))
            }
            [b'$', next, ..] if next.is_ascii_punctuation() && next != b'_' => {
                Some(self.add_literal(at..at + 2, SourcePart::Code))
            }
            [b'?', next, ..]
                if next.is_ascii_punctuation() && self.word_before(at).is_empty() && self.expects_value(at) =>
            {
                Some(self.add_literal(at..at + 2 + usize::from(next == b'\\'), SourcePart::Strings))
            }
            [b'%', kind, ..] if self.expects_value(at) => {
                let inside = at + 2 + usize::from(b"qQwWiIrsx".contains(&kind));
                let is_delimiter =
                    |byte: &u8| byte.is_ascii_punctuation() && (inside > at + 2 || !b"=,;)]}".contains(byte));
                let open = *text.get(inside - 1).filter(|byte| is_delimiter(byte))?;
                let quote = if b"qwis".contains(&kind) { Quote::lines("'") } else { RUBY_STRING };
                let nests = (closer_of(open) != open).then_some(open);
                self.string(at, inside, StringBody { close: &[closer_of(open)], nests, ..StringBody::of(quote) })
            }
            _ => None,
        }
    }

    /// Rust's `r#"…"#` or Swift's `#"…"#`, from its quote.
    fn hashed_string(&mut self, at: usize) -> Option<usize> {
        let floor = if self.last_literal_end <= at { self.last_literal_end } else { 0 };
        let hashes = self.text[floor..at].iter().rev().take(255).take_while(|&&byte| byte == b'#').count();
        let prefix = self.word_before(at - hashes);
        let is_rust = self.language.has(Feature::Lifetimes);
        let is_raw = if is_rust { matches!(prefix, b"r" | b"br" | b"cr") } else { hashes > 0 };
        let quotes = if !is_rust && self.starts(at, "\"\"\"\n") { 3 } else { 1 };
        let close = [&self.text[at..at + quotes], &self.text[at - hashes..at]].concat();
        let interpolation = match hashes {
            1 if !is_rust => Interpolation::After(&["\\#("]),
            2 if !is_rust => Interpolation::After(&["\\##("]),
            _ => Interpolation::None,
        };
        let start = at - hashes - if is_rust { prefix.len() } else { 0 };
        let quote = Quote { interpolation, ..Quote::raw("\"", "\"") };
        is_raw.then(|| self.string(start, at + quotes, StringBody { close: &close, ..StringBody::of(quote) }))?
    }

    /// C++'s `R"x(…)x"`, from its quote.
    fn delimited_string(&mut self, at: usize) -> Option<usize> {
        let prefix =
            Some(self.word_before(at)).filter(|prefix| matches!(*prefix, b"R" | b"LR" | b"uR" | b"UR" | b"u8R"))?;
        let length = self.text[at + 1..].iter().take(17).position(|&byte| byte == b'(')?;
        let end = self.after(at + length + 2, &[b")", &self.text[at + 1..][..length], b"\""].concat());
        Some(self.add_literal(at - prefix.len()..end, SourcePart::Strings))
    }

    /// C#'s `"""…"""` or `$$"""…"""`.
    fn counted_string(&mut self, at: usize) -> Option<usize> {
        let text = self.text;
        let run = |start: usize, byte: u8| text[start..].iter().take(64).take_while(|&&other| other == byte).count();
        let braces = run(at, b'$');
        let quotes = Some(run(at + braces, b'"')).filter(|&count| count >= 3)?;
        let quote = if braces > 0 { Quote::raw("\"", "\"").with_braces() } else { Quote::raw("\"", "\"") };
        self.string(
            at,
            at + braces + quotes,
            StringBody { close: &text[at + braces..][..quotes], braces, ..StringBody::of(quote) },
        )
    }

    fn python_string(&mut self, at: usize, quote: Quote) -> Option<usize> {
        let text = self.text;
        let prefix = self.word_before(at).to_ascii_lowercase();
        let prefix =
            if prefix.len() <= 2 && prefix.iter().all(|letter| b"rbuft".contains(letter)) { &prefix[..] } else { b"" };
        let has_code = prefix.contains(&b'f') || prefix.contains(&b't');
        let start = at - prefix.len();
        let before = self.code_end_before(start);
        let starts_statement = self.brackets == 0
            && self.nesting == 0
            && (before == 0 || text[before..start].contains(&b'\n') && !text[..before].ends_with(b"\\"));
        let first_change = self.changes.len();
        let quote = Quote { escapes: QuoteEscape::Backslash, ..if has_code { quote.with_braces() } else { quote } };
        let end = self.string(start, at + quote.open.len(), StringBody::of(quote))?;
        let ends_statement =
            text[end..].iter().find(|byte| !b" \t\r".contains(byte)).is_none_or(|byte| b"\n#".contains(byte));
        if starts_statement && ends_statement && !has_code {
            self.changes[first_change].1 = SourcePart::Comments;
        }
        Some(end)
    }
}
