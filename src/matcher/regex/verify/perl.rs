//! Verifies lines for a Perl pattern, with PCRE2.

use std::ops::Range;
use std::sync::OnceLock;

use bstr::ByteSlice;
use pcre2_sys::*;

use super::{Verified, Verifier};
use crate::Setting;
use crate::matcher::regex::syntax::classes::Semantics;
use crate::matcher::{Boundary, Characters, Dialect, Folding, Hit, LineEnd, Multiline, NeedleId};
use crate::sys::pcre2::{CompileError, Pcre2Code, Pcre2Error, Pcre2Options};

/// The settings that PCRE2 takes only at the very start of a pattern, as `(*UCP)` or `(*LIMIT_MATCH=9)`.
const LEADING_SETTINGS: [&str; 9] = ["UTF", "UCP", "NO", "CR", "LF", "ANY", "NUL)", "BSR_", "LIMIT_"];

pub(crate) struct Perl {
    pattern: Vec<u8>,
    options: Pcre2Options,
    /// Compiled to machine code when first needed, which for most patterns of a long list is never.
    code: OnceLock<Result<Pcre2Code, CompileError>>,
    pub(super) id: NeedleId,
}

pub(crate) fn options(semantics: Semantics, boundary: Boundary) -> Pcre2Options {
    let flag = |is_set: bool, flag: u32| if is_set { flag } else { 0 };
    let is_grep = semantics.dialect == Dialect::Grep;
    let spans_lines = !is_grep || semantics.multiline != Multiline::Off;
    Pcre2Options {
        // A pattern that starts with `.*` would be tried at the start of the line only, and `.` stops at a byte that
        // is not UTF-8.
        flags: PCRE2_NO_DOTSTAR_ANCHOR
            | flag(semantics.case != Folding::Exact, PCRE2_CASELESS)
            | flag(semantics.characters == Characters::Utf8, PCRE2_UTF | PCRE2_UCP | PCRE2_MATCH_INVALID_UTF)
            // `\C` could leave a match inside a character, after which PCRE2's behaviour is undefined.
            | flag(semantics.characters == Characters::Utf8, PCRE2_NEVER_BACKSLASH_C)
            | flag(semantics.line_end == LineEnd::Nul, PCRE2_DOLLAR_ENDONLY)
            | flag(spans_lines, PCRE2_MULTILINE)
            | flag(semantics.multiline == Multiline::DotAll, PCRE2_DOTALL),
        extra_flags: flag(is_grep, PCRE2_EXTRA_ASCII_BSD | PCRE2_EXTRA_ASCII_DIGIT)
            | flag(boundary == Boundary::Line && !semantics.rewrites_for_crlf(), PCRE2_EXTRA_MATCH_LINE),
        newline: if spans_lines && semantics.line_end == LineEnd::Text {
            PCRE2_NEWLINE_ANYCRLF
        } else {
            PCRE2_NEWLINE_LF
        },
    }
}

/// Puts the pattern between two assertions.
fn between(before: &str, pattern: &[u8], after: &str, options: Pcre2Options) -> Vec<u8> {
    let mut body = pattern;
    while let Some(setting) = body.strip_prefix(b"(*")
        && LEADING_SETTINGS.iter().any(|name| setting.starts_with(name.as_bytes()))
        && let Some((_, rest)) = setting.split_once_str(")")
    {
        body = rest;
    }
    let settings = &pattern[..pattern.len() - body.len()];
    let wrap = |closing: &[u8]| [settings, before.as_bytes(), b"(?:", body, closing, b")", after.as_bytes()].concat();
    // If the pattern ends inside a comment, only a line break closes that.
    Some(wrap(br"\E")).filter(|wrapped| Pcre2Code::new(wrapped, options).is_ok()).unwrap_or_else(|| wrap(b"\r\n"))
}

/// With Unicode classes, PCRE2 ignores case for `\p{Lu}` but not for its synonym `[:upper:]`. PCRE2 itself says
/// which occurrences are classes: those for which it refuses a misspelt name.
pub(crate) fn adapted(pattern: &[u8], semantics: Semantics, options: Pcre2Options) -> Vec<u8> {
    let mut pattern = pattern.to_vec();
    if semantics.characters == Characters::Bytes || semantics.dialect == Dialect::Ripgrep {
        return pattern;
    }
    for (class, synonym) in
        [("[:upper:]", r"\p{Lu}"), ("[:lower:]", r"\p{Ll}"), ("[:^upper:]", r"\P{Lu}"), ("[:^lower:]", r"\P{Ll}")]
    {
        for at in Vec::from_iter(pattern.rfind_iter(class)) {
            let replaced = |text: &str| [&pattern[..at], text.as_bytes(), &pattern[at + class.len()..]].concat();
            if Pcre2Code::new(&replaced("[:unknown:]"), options).is_err_and(|error| error.is_unknown_posix_class()) {
                pattern = replaced(synonym);
            }
        }
    }
    pattern
}

impl Perl {
    pub fn new(pattern: &[u8], id: NeedleId, semantics: Semantics, boundary: Boundary) -> Result<Self, String> {
        let options = options(semantics, boundary);
        crate::sys::pcre2::check_version()?;
        let is_unicode = semantics.characters == Characters::Utf8;
        if is_unicode && !pattern.is_utf8() {
            return Err(format!("a Perl pattern must be UTF-8, unless {} is given", Setting::NoUnicode));
        }
        // Ripgrep puts each pattern in a group, and so takes `a)(b`.
        let grouped = [b"(?:", pattern, b")"].concat();
        let pattern = match Pcre2Code::new(pattern, options) {
            Ok(_) => pattern,
            Err(_) if semantics.dialect == Dialect::Ripgrep && Pcre2Code::new(&grouped, options).is_ok() => &grouped,
            Err(error) => return Err(error.message()),
        };
        let mut pattern = adapted(pattern, semantics, options);
        if semantics.rewrites_for_crlf() {
            let options = Pcre2Options { flags: options.flags | PCRE2_DOTALL, ..options };
            let takes = |token: &[u8], text: &[u8]| {
                let code = Pcre2Code::new(&[br"\A", token, br"\z"].concat(), options);
                code.is_ok_and(|code| code.find(text, 0, |_| ()).is_ok_and(|found| found.is_some()))
            };
            pattern = crate::matcher::regex::multiline::crlf::in_perl(&pattern, takes);
        }
        let assertions = match boundary {
            // PCRE2's own option for words uses `\b`, which unlike grep's refuses a match with punctuation at an end.
            Boundary::Word => Some([r"(?<!\w)", r"(?!\w)"]),
            Boundary::Line if semantics.rewrites_for_crlf() => Some(["^", r"(?=\r?$)"]),
            Boundary::Line | Boundary::Any => None,
        };
        if let Some([before, after]) = assertions {
            pattern = between(before, &pattern, after, options);
        }
        if assertions.is_some() || semantics.rewrites_for_crlf() {
            Pcre2Code::new(&pattern, options).map_err(|error| error.message())?;
        }
        Ok(Self { pattern, options, code: OnceLock::new(), id })
    }

    pub fn group_count(&self) -> usize {
        self.code().map_or(0, |code| code.group_count())
    }

    pub fn group_number(&self, name: &str) -> Option<usize> {
        self.code().ok()?.group_number(name)
    }

    /// The groups of the first match from `from` on that ends at `end`. With `\K`, its own start would not lead to it.
    pub fn groups(&self, line: &[u8], mut from: usize, end: usize) -> Verified<Vec<Option<Range<usize>>>> {
        while from <= end
            && let Some(mut groups) =
                self.code()?.find(line, from, |groups| Vec::from_iter(groups.iter())).map_err(Pcre2Error::message)?
        {
            match groups.remove(0) {
                Some(found) if found.end < end => {
                    from = found.end.max(from) + usize::from(found.end <= from || found.is_empty())
                }
                _ => return Ok(groups),
            }
        }
        Ok(Vec::new())
    }

    #[inline]
    fn code(&self) -> Verified<&Pcre2Code> {
        let code = self.code.get_or_init(|| Pcre2Code::new(&self.pattern, self.options).map(Pcre2Code::with_jit));
        code.as_ref().map_err(|_| "PCRE2 could not compile the pattern")
    }
}

impl Verifier for Perl {
    fn selects(&self, line: &[u8]) -> Verified<bool> {
        Ok(self.code()?.find(line, 0, |_| ()).map_err(Pcre2Error::message)?.is_some())
    }

    fn find(&self, line: &[u8], from: usize) -> Verified<Option<Hit>> {
        let found = self.code()?.find(line, from, |groups| groups.iter().next().flatten());
        // With `\K` in a look-around, a match may start before `from`, or after its own end.
        Ok(found.map_err(Pcre2Error::message)?.flatten().map(|found| {
            let start = found.start.max(from);
            Hit::exact(start..found.end.max(start), self.id)
        }))
    }
}
