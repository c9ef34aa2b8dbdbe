//! Whole searches, through the searcher and its chunks.

use std::io::Cursor;
use std::ops::Range;

use super::searches::{MAX_PATTERN_BYTES, query};
use crate::matcher::{self, Characters};
use crate::request::{Binary, Case, Multiline, Policy};
use crate::{Operand, OwnedMatch, Request, Searcher, Syntax};

/// A decompression bomb would spend the time on its lines.
const MAX_MEMBER_LINES: u64 = 100;

#[derive(Debug, PartialEq, Eq)]
struct Reported {
    path: String,
    number: u64,
    text: Vec<u8>,
    matches: Vec<Range<usize>>,
}

impl From<OwnedMatch> for Reported {
    fn from(OwnedMatch { path, line_number, line, replaced, matches, .. }: OwnedMatch) -> Self {
        Self { path: path.display().to_string(), number: line_number, text: replaced.unwrap_or(line), matches }
    }
}

fn of_bytes(mut request: Request) -> Request {
    request.reading.binary = Binary::Text;
    request.reading.raw = true;
    request.tuning.threads = Some(1);
    request
}

/// `None` if the search is refused, or runs out of steps.
fn lines(request: &Request, chunk_size: Option<usize>, text: &[u8]) -> Option<Vec<Reported>> {
    let mut request = request.clone();
    request.tuning.chunk_size = chunk_size;
    let found = Searcher::new(&request).ok()?.iter([Operand::reader("", Cursor::new(text.to_vec()))]);
    found.map(|found| found.ok().map(Reported::from)).collect()
}

/// A pattern in any syntax, a chunk size, and a text.
fn pattern_search(input: &[u8]) -> Option<(Request, usize, &[u8])> {
    let (&[options, more], rest) = input.split_first_chunk()?;
    let (query, text) = query(options, rest).filter(|(query, _)| query.needles.longest() <= MAX_PATTERN_BYTES)?;
    let syntax = [Syntax::Rust, Syntax::Rust, Syntax::Perl, Syntax::Extended][usize::from(more % 4)];
    let mut request = of_bytes(Request { needles: query.needles, ..Request::default() });
    request.policy = if syntax == Syntax::Rust { Policy::ripgrep() } else { Policy::grep() };
    request.pattern.syntax = Some(syntax);
    request.pattern.case = if query.case == matcher::Folding::Exact { Case::Sensitive } else { Case::Insensitive };
    request.pattern.boundary = query.edges.boundary;
    request.pattern.unicode = query.edges.characters == Characters::Utf8;
    request.pattern.line_end = query.edges.line_end;
    Some((request, 1 + usize::from(more >> 2), text))
}

/// A search across lines gives the same wherever its text is cut.
pub fn multiline(input: &[u8]) {
    let Some((mut request, chunk_size, text)) = pattern_search(input) else { return };
    request.pattern.multiline = if input[0] < 0x80 { Multiline::On } else { Multiline::DotAll };
    let Some(whole) = lines(&request, None, text) else { return };
    assert_eq!(lines(&request, Some(chunk_size), text), Some(whole), "{request:?}");
}

/// Replacing each match by itself changes no line, and any template gives the same wherever the text is cut. The
/// template is the text's first line.
pub fn replace(input: &[u8]) {
    let Some((request, chunk_size, text)) = pattern_search(input) else { return };
    let replaced = |template: &[u8], chunk_size| {
        lines(&Request { replacement: Some(template.into()), ..request.clone() }, chunk_size, text)
    };
    let texts = |lines: Vec<Reported>| Vec::from_iter(lines.into_iter().map(|line| line.text));
    // No pattern is long enough to have that group, but naming it makes the groups be found.
    if let (Some(plain), Some(same)) = (lines(&request, None, text), replaced(b"${0}${99}", None)) {
        assert_eq!(texts(plain), texts(same), "{request:?}");
    }
    let template = text.split(|&byte| byte == b'\n').next().unwrap_or_default();
    if let Some(whole) = replaced(template, None) {
        assert_eq!(replaced(template, Some(chunk_size)), Some(whole), "{request:?}");
    }
}

/// Any bytes are searched as an archive without a panic or a hang, and a sound one gives the same on more threads.
pub fn archives(input: &[u8]) {
    let file = tempfile::NamedTempFile::new().expect("there is a temporary directory");
    std::fs::write(&file, input).expect("it is writable");
    let search = |threads, chunk_size| {
        let mut request = of_bytes(Request::new(["a"]).expect("the needle is short"));
        request.max_count = Some(MAX_MEMBER_LINES);
        request.reading.archives = true;
        request.tuning = crate::request::Tuning { threads: Some(threads), chunk_size, memory_map: true };
        let found = Searcher::new(&request).expect("the query is plain").iter([file.path()]);
        found.map(|found| found.ok().map(Reported::from)).collect::<Option<Vec<_>>>()
    };
    if let (Some(serial), Some(parallel)) = (search(1, None), search(2, Some(1000))) {
        assert_eq!(serial, parallel);
    }
}
