//! The definitions of a text, in the form in which lines are looked up.

use std::ops::Range;

use bstr::ByteSlice;
use memchr::memrchr;

use super::definition::{Definition, DefinitionKind};
use super::language::{BlockSyntax, SourceLanguage};
use super::spans::line_end;
use super::{braces, headings, indentation};
use crate::simd::count_byte;

/// A definition that lines belong to. Its places are indexes into the text.
#[derive(Clone, Debug)]
pub(crate) struct Holder {
    pub name: Range<usize>,
    /// The start of the line that names it.
    pub title: usize,
    /// Whole lines, from the comment above it to its last.
    pub extent: Range<usize>,
    /// How many lines end in the text before its title, and before its last line.
    pub title_line: u64,
    pub last_line: u64,
}

#[derive(Default)]
pub(crate) struct Outline {
    /// In the order of their titles.
    holders: Vec<Holder>,
    /// The names that are defined, in order.
    names: Vec<Range<usize>>,
    /// Lines are counted from here.
    pub origin: usize,
}

/// Finds the lines around places that come in order, without reading a long line again for each.
struct LineFinder<'a> {
    text: &'a [u8],
    line: Range<usize>,
    number: u64,
}

impl LineFinder<'_> {
    /// The line with `at`, with its terminator, and how many lines end before it.
    fn find(&mut self, at: usize) -> (Range<usize>, u64) {
        if at >= self.line.end {
            let start = memrchr(b'\n', &self.text[self.line.end..at])
                .map_or(self.line.end, |length| self.line.end + length + 1);
            self.number += count_byte(&self.text[self.line.start..start], b'\n');
            self.line = start..self.text.len().min(line_end(self.text, at) + 1);
        }
        (self.line.clone(), self.number)
    }
}

/// The start of the comments and attributes that stand directly above the line at `start`.
fn with_comments_above(text: &[u8], mut start: usize, language: &SourceLanguage) -> usize {
    /// Looking no further for the start of a block comment keeps the work linear.
    const MAX_COMMENT_BYTES: usize = 16 << 10;
    let line_start = |end: usize| memrchr(b'\n', &text[..end]).map_or(0, |end| end + 1);
    while start > 0 && language.blocks != BlockSyntax::Headings {
        let mut above = line_start(start - 1);
        let line = text[above..start].trim_ascii();
        if language.block_comments.iter().any(|quote| quote.close == "*/") && line.ends_with(b"*/") {
            let floor = start.saturating_sub(MAX_COMMENT_BYTES);
            let Some(open) = text[floor..start].rfind("/*").map(|at| floor + at) else { break };
            above = line_start(open);
            if !text[above..open].trim_ascii().is_empty() {
                break;
            }
        } else if !language.line_comments.iter().any(|mark| line.starts_with(mark.as_bytes()))
            || line.starts_with(b"#!")
        {
            break;
        }
        start = above;
    }
    start
}

impl Outline {
    /// Covers at least these ranges of lines, which are in order. With a language, `text` must be the whole file.
    pub fn new(text: &[u8], language: Option<&SourceLanguage>, lines: &[Range<usize>]) -> Self {
        let wanted = lines.first().zip(lines.last()).map_or(0..0, |(first, last)| first.start..last.end);
        let mut definitions = match language.map(|language| (language, language.blocks)) {
            Some((language, BlockSyntax::Braces)) => braces::scan(text, language, lines),
            Some((language, BlockSyntax::Indentation | BlockSyntax::EndWord)) => {
                indentation::scan(text, language, wanted.end)
            }
            Some((_, BlockSyntax::Headings)) => headings::markdown(text),
            None => headings::unindented_lines(text, wanted.clone()),
        };
        let is_defined = |definition: &&Definition| definition.kind != DefinitionKind::Extension;
        let mut names = Vec::from_iter(definitions.iter().filter(is_defined).map(|definition| definition.name.clone()));
        names.sort_by_key(|name| name.start);
        definitions.sort_by_key(|definition| definition.title);
        let origin = if language.is_some() { 0 } else { definitions.first().map_or(0, |first| first.title) };
        Self { holders: holders(text, language, &definitions, origin), names, origin }
    }

    /// Whether a span lies in, or reaches into, a name that is being defined.
    pub fn defines(&self, span: Range<usize>) -> bool {
        let next = self.names.partition_point(|name| name.end <= span.start);
        self.names.get(next).is_some_and(|name| name.start < span.end)
    }

    pub fn cursor(&self) -> HolderCursor<'_> {
        HolderCursor { later: &self.holders, open: Vec::new() }
    }
}

fn holders(text: &[u8], language: Option<&SourceLanguage>, definitions: &[Definition], origin: usize) -> Vec<Holder> {
    // The first, the title's and the last line of each definition, found in one pass.
    let places = |definition: &Definition| {
        let Range { start, end } = definition.extent;
        [start.min(definition.title), definition.title, end.saturating_sub(1).max(definition.title)]
    };
    let mut order = Vec::from_iter(definitions.iter().flat_map(places).zip(0..));
    order.sort();
    let mut finder = LineFinder { text, line: origin..origin, number: 0 };
    let mut lines = vec![(0..0, 0); order.len()];
    order.into_iter().for_each(|(at, number): (usize, usize)| lines[number] = finder.find(at));

    let mut holders = Vec::<Holder>::new();
    let mut function_end = 0;
    for (definition, [(first, _), (title, title_line), (last, last_line)]) in
        definitions.iter().zip(lines.as_chunks().0)
    {
        // What is defined within one line of a function is part of that function.
        if (title_line == last_line || definition.kind == DefinitionKind::Minor) && definition.title < function_end {
            continue;
        }
        if definition.kind == DefinitionKind::Function {
            function_end = function_end.max(definition.extent.end);
        }
        let start = match (holders.last().filter(|before| before.title >= first.start), language) {
            (Some(before), _) => before.extent.start.max(if before.title == first.start { 0 } else { first.start }),
            (None, Some(language)) => with_comments_above(text, first.start, language),
            (None, None) => first.start,
        };
        let name = definition.name.clone();
        holders.push(Holder {
            name,
            title: title.start,
            extent: start..last.end,
            title_line: *title_line,
            last_line: *last_line,
        });
    }
    holders
}

/// Gives the holders of lines, which it must be asked for in order.
pub(crate) struct HolderCursor<'a> {
    later: &'a [Holder],
    open: Vec<&'a Holder>,
}

impl<'a> HolderCursor<'a> {
    /// The innermost definition that holds the line at `start`, from its title on.
    pub fn holder_of(&mut self, start: usize) -> Option<&'a Holder> {
        let begun = self.later.iter().take_while(|holder| holder.title <= start).count();
        self.open.extend(self.later.split_off(..begun).unwrap_or_default());
        while self.open.pop_if(|holder| holder.extent.end <= start).is_some() {}
        self.open.last().copied()
    }

    /// The definition that holds a line, where the comments and attributes above a title belong to it too.
    pub fn owner_of(&mut self, start: usize) -> Option<&'a Holder> {
        let holder = self.holder_of(start);
        self.later.first().filter(|next| next.extent.start <= start).or(holder)
    }
}

/// Whether a line is `name(…);` after the end of another statement, which defines nothing in any of the languages.
/// A file in which every match is such a call need not be scanned.
pub(crate) fn is_plain_call(text: &[u8], line: Range<usize>) -> bool {
    let statement = text[line.clone()].trim_ascii();
    let name = statement.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    let before = text[line.start.saturating_sub(64)..line.start].trim_ascii_end();
    name > 0
        && statement[name..].starts_with(b"(")
        && statement.ends_with(b");")
        && statement.find_byteset("{=;").is_none_or(|at| at == statement.len() - 1)
        && before.last().is_some_and(|byte| b";{}):/".contains(byte))
}
