//! Cuts source code into tokens. A string is one token, and comments are left out.

use std::ops::Range;

use super::language::{Feature, Language, is_among};
use super::strings::{self, line_end};
use crate::simd::SetFinder;

/// After these words a value is expected, so a slash starts a regular expression.
const BEFORE_VALUE: &[&str] = &[
    "return", "typeof", "case", "in", "of", "yield", "await", "void", "else", "when", "if", "unless", "elsif", "while",
    "and", "or", "not", "then",
];

/// A file in which this many here-documents never end is taken to have no more, so that looking stays linear.
const MAX_OPEN_HERE_DOCUMENTS: u8 = 8;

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
    /// It may start a comment, a string or the like.
    Special,
    Other,
}

pub(super) struct Lexer<'a> {
    text: &'a [u8],
    language: &'a Language,
    classes: [Class; 256],
    at: usize,
    last: Token,
    /// The labels of the here-documents that start after this line.
    labels: Vec<&'a [u8]>,
    open_here_documents: u8,
    /// A string was found not to end on the line that ends here. Trying no more on it keeps the lexer linear.
    unclosed_until: usize,
    /// Finds braces, and all that may hide one. `None` in a language where that depends on the tokens before it.
    landmarks: Option<SetFinder<'a>>,
    /// How many more bytes may be read in blocks that then cannot be skipped, which keeps the lexer linear.
    waste_left: usize,
    /// Where the last block that could not be skipped was given up.
    failed_at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8], language: &'a Language) -> Self {
        let mut classes = const {
            let mut classes = [Class::Name; 256];
            let mut byte = 0_u8;
            while byte < 128 {
                classes[byte as usize] = match byte {
                    b'\n' => Class::Newline,
                    0..=b' ' => Class::Blank,
                    b'a'..=b'z' | b'A'..=b'Z' | b'_' => Class::Name,
                    b'0'..=b'9' => Class::Digit,
                    b'\\' | b'/' | b'#' | b'%' => Class::Special,
                    _ => Class::Other,
                };
                byte += 1;
            }
            classes
        };
        let quotes = language.strings.iter().chain(language.block_comments).map(|quote| quote.open);
        for opener in quotes.chain(language.line_comments.iter().copied()).chain(language.here_document) {
            classes[usize::from(opener.as_bytes()[0])] = Class::Special;
        }
        language.name_bytes.bytes().for_each(|byte| classes[usize::from(byte)] = Class::Name);
        // Where `<?` closes a comment, all that comes before the first one is a web page.
        let has_page = language.block_comments.iter().any(|quote| quote.close == "<?");
        let at = has_page.then(|| memchr::memmem::find(text, b"<?")).flatten().map_or(0, |tag| tag + 2);
        let last = Token { kind: TokenKind::Punctuation, starts_line: true, start: 0, end: 0 };
        let specials = (0..=u8::MAX).filter(|&byte| classes[usize::from(byte)] == Class::Special);
        let can_skip = !language.has(Feature::RegexLiterals) && language.here_document.is_none();
        Self {
            text,
            language,
            classes,
            at,
            last,
            labels: Vec::new(),
            open_here_documents: 0,
            unclosed_until: 0,
            landmarks: can_skip.then(|| SetFinder::new(text, specials.chain(*b"{}").collect())),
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
        let unclosed_until = self.unclosed_until;
        let has_operator = |this: &Self, end: usize| {
            this.language.has(Feature::OperatorNames)
                && memchr::memmem::find(&this.text[this.at..end], b"operator").is_some()
        };
        match self.block_end(limit) {
            Ok(end) if !has_operator(self, end) => self.at = end,
            Ok(reached) | Err(reached) => {
                self.waste_left = self.waste_left.saturating_sub(reached - self.at);
                self.unclosed_until = unclosed_until;
                self.failed_at = reached.min(limit);
            }
        }
    }

    /// `Err` has the place at which it gave up.
    fn block_end(&mut self, limit: usize) -> Result<usize, usize> {
        let (text, mut at, mut depth) = (self.text, self.at, 0_usize);
        while self.waste_left > 0 && at < limit {
            at = self.landmarks.as_mut().ok_or(at)?.find(at).ok_or(text.len())?;
            at = match &text[at..] {
                _ if at >= limit => break,
                [b'}', ..] if depth == 0 => return Ok(at),
                [brace @ (b'{' | b'}'), ..] => {
                    depth = if *brace == b'{' { depth + 1 } else { depth - 1 };
                    at + 1
                }
                [b'\\', ..] => break,
                [b'#', ..] if self.language.has(Feature::Preprocessor) => break,
                // A word may be the prefix of a raw string, and a number may have quotes between its digits.
                [b'"' | b'\'' | b'#', ..] if matches!(self.class_at(at - 1), Some(Class::Name | Class::Digit)) => break,
                _ => self.comment_end(at).or_else(|| self.literal_end(at, false)).unwrap_or(at + 1),
            };
        }
        Err(at)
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
    fn word(&self, start: usize) -> (TokenKind, usize) {
        let Self { text, language, .. } = *self;
        let end = self.name_end(start + 1);
        let raw_string = match (&text[start..end], text.get(end)) {
            (b"r" | b"br" | b"cr", Some(b'"' | b'#')) if language.has(Feature::HashedStrings) => {
                strings::hashed_string(text, end)
            }
            ([.., b'R'], Some(b'"')) if language.has(Feature::DelimitedStrings) => strings::delimited_string(text, end),
            (b"operator", _) if language.has(Feature::OperatorNames) => {
                return (TokenKind::Word, self.operator_end(end));
            }
            _ => None,
        };
        raw_string.map_or((TokenKind::Word, end), |end| (TokenKind::Literal, end))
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

    #[inline]
    fn comment_end(&self, at: usize) -> Option<usize> {
        let Self { text, language, .. } = *self;
        let starts = |mark: &str| mark.as_bytes()[0] == text[at] && text[at..].starts_with(mark.as_bytes());
        if language.line_comments.iter().any(|mark| starts(mark)) {
            let is_in_word = at > 0 && !b" \t\n;".contains(&text[at - 1]) && language.has(Feature::SpacedComments);
            return (!is_in_word).then(|| line_end(text, at));
        }
        let quote = language.block_comments.iter().find(|quote| starts(quote.open))?;
        // A comment whose closer starts a line must do so itself.
        let is_placed = !quote.close.starts_with('\n') || at == 0 || text[at - 1] == b'\n';
        is_placed.then(|| strings::block_comment(text, at, quote, language.has(Feature::NestedComments)))
    }

    /// Whether a value comes next, rather than an operator.
    fn expects_value(&self, at: usize, starts_line: bool) -> bool {
        let last = self.last.text(self.text);
        // In Ruby, `split /,/` passes an argument, and `size / 2` divides.
        let is_argument = || {
            self.language.has(Feature::PercentLiterals)
                && (starts_line || self.last.end < at && !matches!(self.text.get(at + 1), Some(b' ' | b'=')))
        };
        match self.last.kind {
            TokenKind::Word => is_among(BEFORE_VALUE, last) || last != b"def" && is_argument(),
            TokenKind::Literal | TokenKind::Close(_) => starts_line && is_argument(),
            _ => !(matches!(last, b"." | b"<" | b"$") || last == b":" && self.last.end == at),
        }
    }

    /// The end of a string, or of something like one, that starts here.
    fn literal_end(&mut self, at: usize, starts_line: bool) -> Option<usize> {
        let Self { text, language, .. } = *self;
        let rest = &text[at..];
        let has_percents = language.has(Feature::PercentLiterals);
        if let Some(opener) = language.here_document.filter(|opener| rest.starts_with(opener.as_bytes())) {
            let is_longer = at > 0 && text[at - 1] == b'<';
            let (label, end) =
                strings::here_document_label(text, at + opener.len(), !has_percents).filter(|_| !is_longer)?;
            self.labels.push(label);
            return Some(end);
        }
        // `$'` and `?"` are a variable and a character.
        let is_quoted = has_percents && self.last.end == at && matches!(self.last.text(text), b"$" | b"?");
        let end = match rest {
            _ if is_quoted && (text[at - 1] == b'$' || at < 2 || b" ([,".contains(&text[at - 2])) => {
                return Some(at + 1);
            }
            [b'#', ..] if language.has(Feature::HashedStrings) => return strings::hashed_string(text, at),
            [b'%', ..] if has_percents && self.expects_value(at, starts_line) => {
                return strings::percent_literal(text, at);
            }
            [b'\'', first, second, ..]
                if language.has(Feature::Lifetimes) && first.is_ascii() && *first != b'\\' && *second != b'\'' =>
            {
                return Some(self.name_end(at + 1));
            }
            [b'/', ..]
                if language.has(Feature::RegexLiterals)
                    && at >= self.unclosed_until
                    && self.expects_value(at, starts_line) =>
            {
                strings::regex(text, at).or_else(|| has_percents.then(|| strings::extended_regex(text, at))?)
            }
            _ => {
                let quote = language.strings.iter().find(|quote| rest.starts_with(quote.open.as_bytes()))?;
                strings::string(
                    text,
                    at,
                    Some(quote).filter(|quote| quote.spans_lines || at >= self.unclosed_until)?,
                    language.strings,
                )
            }
        };
        if end.is_none() {
            self.unclosed_until = line_end(text, at);
        }
        end
    }

    fn directive_end(&self, mut at: usize) -> usize {
        let text = self.text;
        let mut is_in_string = false;
        while let Some(&byte) = text.get(at).filter(|&&byte| byte != b'\n') {
            is_in_string ^= byte == b'"';
            at = match &text[at..] {
                [b'\\', b'\r', b'\n', ..] => at + 3,
                [b'\\', _, ..] => at + 2,
                [b'/', b'*' | b'/', ..] if !is_in_string => self.comment_end(at).unwrap_or(at + 1),
                _ => at + 1,
            };
        }
        at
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

    /// Passes over the here-documents that the last line opened. Gives the token that stands for their text.
    fn here_documents(&mut self) -> Option<Token> {
        let start = self.at;
        for label in std::mem::take(&mut self.labels) {
            if self.open_here_documents < MAX_OPEN_HERE_DOCUMENTS {
                let end = strings::here_document(self.text, self.at, label);
                self.open_here_documents += u8::from(end.is_none());
                self.at = end.unwrap_or(self.at);
            }
        }
        (self.at > start).then_some(Token { kind: TokenKind::Literal, starts_line: false, start, end: self.at })
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        let mut starts_line = self.last.end == 0;
        let (kind, end) = loop {
            let at = self.at;
            match self.class_at(at)? {
                Class::Blank => self.at += 1,
                Class::Newline => {
                    self.at += 1;
                    starts_line = true;
                    if !self.labels.is_empty()
                        && let Some(token) = self.here_documents()
                    {
                        self.last = token;
                        return Some(token);
                    }
                }
                Class::Name => break self.word(at),
                Class::Digit => break (TokenKind::Literal, self.number_end(at)),
                Class::Other => break self.punctuation(at),
                Class::Special => match &self.text[at..] {
                    [b'\\', b'\r', b'\n', ..] => self.at += 3,
                    [b'\\', _, ..] => self.at += 2,
                    [b'#', ..] if starts_line && self.language.has(Feature::Preprocessor) => {
                        break (TokenKind::Directive, self.directive_end(at));
                    }
                    _ if let Some(end) = self.comment_end(at) => self.at = end,
                    _ if let Some(end) = self.literal_end(at, starts_line) => break (TokenKind::Literal, end),
                    _ => break self.punctuation(at),
                },
            }
        };
        // Reading the token back from `self.last` would wait for the narrow stores that have just made it.
        let token = Token { kind, starts_line, start: std::mem::replace(&mut self.at, end), end };
        self.last = token;
        Some(token)
    }
}
