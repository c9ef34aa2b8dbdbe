//! Judges lines for a Perl pattern, by PCRE2.

use bstr::ByteSlice;
use pcre2::bytes::{Regex, RegexBuilder};

use super::classes::Rules;
use super::judge::{Judge, Judged};
use crate::search::{Boundary, Case, Characters, Hit, LineEnd, NeedleId};

/// Reserved for each thread, and used as needed.
const JIT_STACK_BYTES: usize = 16 << 20;

pub(super) struct Perl {
    regex: Regex,
    id: NeedleId,
}

/// The pattern with its digits made ASCII, and `end` for each `$` that is an anchor.
fn adapt(mut rest: &str, end: &str, characters: Characters) -> String {
    let (mut adapted, mut is_in_class) = (String::new(), false);
    let no_digit = if characters == Characters::Utf8 { r"\x00-/:-\x{10ffff}" } else { r"\x00-/:-\xff" };
    while let Some(first) = rest.chars().next() {
        let through = |closing: &str| rest[2..].find(closing).map_or(rest.len(), |at| 2 + at + closing.len());
        let leading = |count: usize| rest.chars().take(count).map(char::len_utf8).sum();
        let (length, replacement) = match (rest.as_bytes(), is_in_class) {
            ([b'\\', b'd', ..], _) => (2, Some(if is_in_class { "0-9" } else { "[0-9]" })),
            ([b'\\', b'D', ..], _) => (2, Some(if is_in_class { no_digit } else { "[^0-9]" })),
            ([b'\\', b'Q', ..], _) => (through(r"\E"), None),
            ([b'\\', b'c', ..], _) => (leading(3), None),
            ([b'\\', ..], _) => (leading(2), None),
            ([b'(', b'?', b'#', ..], false) => (through(")"), None),
            ([b'$', ..], false) => (1, Some(end)),
            (_, true) if rest.starts_with("[:digit:]") => (9, Some("0-9")),
            ([b'[', b':', ..], true)
                if rest[2..].trim_start_matches(|c| matches!(c, '^' | 'a'..='z')).starts_with(":]") =>
            {
                (through(":]"), None)
            }
            ([b'[', ..], false) => {
                is_in_class = true;
                (["[^]", "[]", "["].iter().find(|start| rest.starts_with(**start)).map_or(1, |start| start.len()), None)
            }
            _ => {
                is_in_class &= first != ']';
                (first.len_utf8(), None)
            }
        };
        adapted.push_str(replacement.unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    adapted
}

/// Whether some `(?m)` may give `$` another meaning.
fn sets_multiline(pattern: &str) -> bool {
    pattern.split("(?").skip(1).any(|after| after.chars().take_while(char::is_ascii_alphabetic).any(|flag| flag == 'm'))
}

fn limit(error: pcre2::Error) -> &'static str {
    const MATCH_LIMIT: i32 = -47;
    if error.code() == MATCH_LIMIT { "exceeded PCRE's backtracking limit" } else { "exhausted PCRE JIT stack" }
}

impl Perl {
    pub fn new(pattern: &[u8], id: NeedleId, rules: Rules, boundary: Boundary) -> Result<Self, String> {
        let is_unicode = rules.characters == Characters::Utf8;
        if is_unicode && !pattern.is_utf8() {
            return Err("a Perl pattern must be UTF-8, unless --no-unicode is given".into());
        }
        let escaped = |part: bstr::Utf8Chunk| format!("{}{}", part.valid(), part.invalid().escape_ascii());
        let pattern: String = ByteSlice::utf8_chunks(pattern).map(escaped).collect();

        let mut builder = RegexBuilder::new();
        builder.caseless(rules.case != Case::Exact).ucp(is_unicode);
        // The crate puts the place of the fault before PCRE2's own words.
        let cause = |error: pcre2::Error| error.to_string().splitn(3, ": ").last().unwrap_or_default().to_owned();
        // Alone first, so that `a)(b` is not made whole by the group around it.
        builder.build(&pattern).map_err(cause)?;

        let end = if rules.line_end == LineEnd::Text { r"(?=\r?\z)" } else { r"\z" };
        let keeps_end = rules.line_end == LineEnd::Nul && sets_multiline(&pattern);
        let pattern = adapt(&pattern, if keeps_end { "$" } else { end }, rules.characters);
        let pattern = match boundary {
            Boundary::Any => pattern,
            Boundary::Word => format!(r"(?<!\w)(?:{pattern}\E)(?!\w)"),
            Boundary::Line => format!(r"\A(?:{pattern}\E){end}"),
        };
        builder.jit_if_available(true).max_jit_stack_size(Some(JIT_STACK_BYTES));
        Ok(Self { regex: builder.build(&pattern).map_err(cause)?, id })
    }
}

impl Judge for Perl {
    fn selects(&self, line: &[u8]) -> Judged<bool> {
        self.regex.is_match(line).map_err(limit)
    }

    fn find(&self, line: &[u8], from: usize) -> Judged<Option<Hit>> {
        let found = self.regex.find_at(line, from).map_err(limit)?;
        // With `\K` in a look-around, a match may start before `from`, or after its own end.
        Ok(found.map(|found| {
            let start = found.start().max(from);
            Hit::exact(start..found.end().max(start), self.id)
        }))
    }
}
