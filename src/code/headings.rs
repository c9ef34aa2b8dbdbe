//! Finds the sections of a text that has no blocks: under Markdown's headings, or under each unindented line.

use std::ops::Range;

use bstr::ByteSlice;

use super::definition::{Definition, DefinitionKind};

/// Each line without its terminator, and where it starts.
fn lines(text: &[u8], range: Range<usize>) -> impl Iterator<Item = (usize, &[u8])> {
    text[range.clone()]
        .lines_with_terminator()
        .scan(range.start, |start, line| Some((std::mem::replace(start, *start + line.len()), line.trim_ascii_end())))
}

fn run_of(byte: u8, text: &[u8]) -> usize {
    text.iter().take_while(|&&other| other == byte).count()
}

/// A section runs to the next heading of its own level or a higher one.
pub(super) fn markdown(text: &[u8]) -> Vec<Definition> {
    let mut sections = Vec::<Definition>::new();
    // Each open section, and its level.
    let mut open = Vec::<(usize, usize)>::new();
    // The byte and the length of the fence that a block of code, or the front matter, started with.
    let mut fence = None;
    // The line before, if it starts a paragraph, and where the text before that ends.
    let mut paragraph: Option<(Range<usize>, usize)> = None;
    let (mut end, mut follows_blank, mut is_in_comment) = (0, true, false);
    for (start, whole) in lines(text, 0..text.len()) {
        let line = whole.trim_ascii_start();
        let (first, span) =
            (line.first().copied().unwrap_or(b' '), start + whole.len() - line.len()..start + whole.len());
        let run = run_of(first, line);
        let above = paragraph.take();
        let heading = match first {
            _ if let Some((byte, length)) = fence => {
                fence = fence.filter(|_| first != byte || run < length || run < line.len());
                None
            }
            _ if is_in_comment || line.starts_with(b"<!--") => {
                is_in_comment = !line.contains_str("-->");
                None
            }
            b'`' | b'~' if run >= 3 && !line[run..].contains(&b'`') => fence.replace((first, run)).and(None),
            b'-' if start == 0 && line == b"---" => fence.replace((first, run)).and(None),
            _ if span.start - start > 3 || whole.starts_with(b"\t") => None,
            b'#' if run <= 6 && line.get(run).is_none_or(u8::is_ascii_whitespace) => {
                let name = line[run..].trim_ascii_start();
                let length = name.trim_end_with(|c| c == '#').strip_suffix(b" ").map_or(name.len(), <[u8]>::len);
                Some((run, span.end - name.len()..span.end - name.len() + length, end))
            }
            b'=' | b'-' if run == line.len() => above.map(|(name, end)| (if first == b'=' { 1 } else { 2 }, name, end)),
            _ => {
                paragraph = (follows_blank && !b" -*+>|".contains(&first)).then(|| (span.clone(), end));
                None
            }
        };
        follows_blank = line.is_empty() || heading.is_some();
        if let Some((level, name, end)) = heading {
            while let Some((section, _)) = open.pop_if(|(_, other)| *other >= level) {
                sections[section].extent.end = end;
            }
            open.push((sections.len(), level));
            sections.push(Definition::new(DefinitionKind::Type, name.clone(), name));
        }
        end = if line.is_empty() { end } else { span.end };
    }
    open.into_iter().for_each(|(section, _)| sections[section].extent.end = end);
    sections
}

/// As in git, a function starts at each line that begins with a letter, `_` or `$`. Those that reach into `wanted`.
pub(super) fn unindented_lines(text: &[u8], wanted: Range<usize>) -> Vec<Definition> {
    let starts_function =
        |start: usize| text.get(start).is_some_and(|&byte| byte.is_ascii_alphabetic() || b"_$".contains(&byte));
    let mut starts = memchr::memrchr_iter(b'\n', &text[..wanted.start]).map(|end| end + 1);
    let first = starts.find(|&start| starts_function(start)).unwrap_or(0);
    let mut functions = Vec::<Definition>::new();
    for (start, line) in lines(text, first..text.len()).filter(|(_, line)| !line.is_empty()) {
        let span = start..start + line.len();
        match functions.last_mut() {
            _ if starts_function(start) && start >= wanted.end => break,
            _ if starts_function(start) => {
                functions.push(Definition::new(DefinitionKind::Extension, span.clone(), span))
            }
            Some(last) => last.extent.end = span.end,
            None => {}
        }
    }
    functions
}
