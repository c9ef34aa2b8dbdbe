//! Markup that holds code, or that code holds: JSX, and the pages of PHP, Vue and Svelte.

use bstr::ByteSlice;

use super::{MAX_NESTING, SourcePart, SpanScanner, is_name_byte};
use crate::code::language::Page;

/// How a tag of JSX ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tag {
    Opening,
    SelfClosing,
}

impl SpanScanner<'_> {
    /// Scans an element. `None` if it is none, as the type parameters of `<T,>(x) => x` are not.
    pub(super) fn jsx(&mut self, start: usize) -> Option<usize> {
        let starts_tag =
            self.text.get(start + 1).is_some_and(|&next| is_name_byte(next) && !next.is_ascii_digit() || next == b'>');
        if !starts_tag || self.nesting == MAX_NESTING || self.waste_left == 0 {
            return None;
        }
        self.nesting += 1;
        let mut at = start;
        let end = self.attempt(|this| this.element(&mut at));
        self.nesting -= 1;
        end.map(|()| self.end_span(start..at, true)).or_else(|| self.waste(at - start))
    }

    /// Moves `at` from the start of an element to its end, or to where it proves to be none.
    fn element(&mut self, at: &mut usize) -> Option<()> {
        let mut depth = 0_usize;
        loop {
            self.change(*at, SourcePart::Code);
            match self.text[*at..] {
                [b'<', b'/', ..] => {
                    *at = self.after(*at, b">");
                    depth = depth.checked_sub(1)?;
                }
                [b'<', ..] => depth += usize::from(self.tag(at)? == Tag::Opening),
                [b'{', ..] => *at = self.nested_code(*at + 1, b"}")? + 1,
                _ => return None,
            }
            if depth == 0 {
                return Some(());
            }
            self.change(*at, SourcePart::Strings);
            *at += self.text[*at..].find_byteset("<{}>").unwrap_or(self.text.len() - *at);
        }
    }

    fn tag(&mut self, at: &mut usize) -> Option<Tag> {
        // The depth of the type arguments in `<List<Row> …>`.
        let mut depth = 0_usize;
        *at += 1;
        loop {
            *at = match self.text[*at..] {
                [b'>', ..] if depth == 0 => return (*at += 1, Some(Tag::Opening)).1,
                [b'/', b'>', ..] => return (*at += 2, Some(Tag::SelfClosing)).1,
                [b'/', ..] => self.comment(*at)?,
                [b'{', ..] => self.nested_code(*at + 1, b"}")? + 1,
                [quote @ (b'"' | b'\''), ..] => {
                    self.add_literal(*at..self.after(*at + 1, &[quote]), SourcePart::Strings)
                }
                [angle @ (b'<' | b'>'), ..] => {
                    depth = if angle == b'<' { depth + 1 } else { depth - 1 };
                    *at + 1
                }
                [byte, ..]
                    if depth > 0 || is_name_byte(byte) || byte.is_ascii_whitespace() || b"-.:=$".contains(&byte) =>
                {
                    *at + 1
                }
                _ => return None,
            };
        }
    }

    /// Scans the page that follows `?>` or `</script>`.
    pub(super) fn end_of_script(&mut self, at: usize) -> Option<usize> {
        let page = self.language.page.filter(|_| self.nesting == 0)?;
        self.starts(at, if page == Page::Php { "?>" } else { "</script" }).then(|| self.page(at, page))
    }

    /// Scans a page up to its next script.
    pub(super) fn page(&mut self, start: usize, page: Page) -> usize {
        self.change(start, SourcePart::Strings);
        self.nesting += 1;
        let end = match page {
            Page::Php => {
                let end = self.after(start, b"<?");
                end + ["php", "="].iter().find(|word| self.starts(end, word)).map_or(0, |word| word.len())
            }
            _ => self.template(start, page),
        };
        self.nesting -= 1;
        self.end_span(start..end, false)
    }

    fn template(&mut self, mut at: usize, page: Page) -> usize {
        while let Some(length) = self.text[at..].find_byteset("<{=") {
            at += length;
            let attribute =
                || self.text[at.saturating_sub(64)..at].rsplit(u8::is_ascii_whitespace).next().unwrap_or_default();
            let code = match self.text[at..] {
                _ if self.starts(at, "<script") => return self.after(at, b">"),
                _ if self.starts(at, "<style") => {
                    at = self.after(at, b"</style");
                    continue;
                }
                _ if self.starts(at, "<!--") => {
                    at = self.add_comment(at..self.after(at, b"-->"));
                    self.change(at, SourcePart::Strings);
                    continue;
                }
                [b'{', b'{', ..] if page == Page::Vue => Some((at + 2, b'}')),
                // Svelte's `{/if}` ends a block, and starts no regular expression.
                [b'{', next, ..] if page == Page::Svelte => Some((at + 1 + usize::from(next == b'/'), b'}')),
                [b'=', quote @ (b'"' | b'\''), ..]
                    if page == Page::Vue && matches!(attribute(), [b':' | b'@' | b'#', ..] | [b'v', b'-', ..]) =>
                {
                    Some((at + 2, quote))
                }
                _ => None,
            };
            at = code
                .and_then(|(inside, closer)| self.attempt(|this| this.nested_code(inside, &[closer])))
                .unwrap_or(at + 1);
            self.change(at, SourcePart::Strings);
        }
        self.text.len()
    }
}
