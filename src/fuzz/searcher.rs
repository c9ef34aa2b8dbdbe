//! Whole searches, through the searcher and its chunks.

use std::io::Cursor;
use std::ops::{ControlFlow, Range};

use super::searches::{MAX_PATTERN_BYTES, query};
use crate::input::ReadOptions;
use crate::matcher::{Dialect, Kind, Multiline, Needles, PosixSyntax, Query};
use crate::searcher::{Binary, Config, Details, LineMatch, Searcher};

/// A decompression bomb would spend the time on its lines.
const MAX_MEMBER_LINES: u64 = 100;

#[derive(Debug, PartialEq, Eq)]
struct Reported {
    path: String,
    number: u64,
    text: Vec<u8>,
    matches: Vec<Range<usize>>,
}

fn keep_in(all: &mut Vec<Reported>) -> impl FnMut(&LineMatch) -> ControlFlow<()> + Send {
    |found| {
        let path = found.path().display().to_string();
        all.push(Reported {
            path,
            number: found.line_number(),
            text: found.line().into(),
            matches: found.matches().into(),
        });
        ControlFlow::Continue(())
    }
}

fn config(query: &Query, chunk_size: Option<usize>) -> Config {
    Config {
        details: Details { line_numbers: true, spans: true, ..Details::default() },
        binary: Binary::Text,
        reading: ReadOptions { chunk_size, honours_bom: false, detects_binary: false, ..ReadOptions::default() },
        threads: Some(1),
        ..Config::new(query.clone())
    }
}

/// `None` if the search is refused, or runs out of steps.
fn lines(config: Config, text: &[u8]) -> Option<Vec<Reported>> {
    let mut all = Vec::new();
    Searcher::new(config).ok()?.search_reader(Cursor::new(text.to_vec()), keep_in(&mut all)).ok()?;
    Some(all)
}

/// A pattern in any syntax, a chunk size, and a text.
fn pattern_search(input: &[u8]) -> Option<(Query, usize, &[u8])> {
    let (&[options, more], rest) = input.split_first_chunk()?;
    let (query, text) = query(options, rest).filter(|(query, _)| query.needles.longest() <= MAX_PATTERN_BYTES)?;
    let kind = [Kind::Rust, Kind::Rust, Kind::Perl, Kind::Pattern(PosixSyntax::Extended)][usize::from(more % 4)];
    let dialect = if kind == Kind::Rust { Dialect::Ripgrep } else { Dialect::Grep };
    Some((Query { kind, dialect, ..query }, 1 + usize::from(more >> 2), text))
}

/// A search across lines gives the same wherever its text is cut.
pub fn multiline(input: &[u8]) {
    let Some((query, chunk_size, text)) = pattern_search(input) else { return };
    let query = Query { multiline: if input[0] < 0x80 { Multiline::On } else { Multiline::DotAll }, ..query };
    let Some(whole) = lines(config(&query, None), text) else { return };
    assert_eq!(lines(config(&query, Some(chunk_size)), text), Some(whole), "{query:?}");
}

/// Replacing each match by itself changes no line, and any template gives the same wherever the text is cut. The
/// template is the text's first line.
pub fn replace(input: &[u8]) {
    let Some((query, chunk_size, text)) = pattern_search(input) else { return };
    let replaced = |template: &[u8], chunk_size| {
        lines(Config { replacement: Some(template.into()), ..config(&query, chunk_size) }, text)
    };
    let texts = |lines: Vec<Reported>| Vec::from_iter(lines.into_iter().map(|line| line.text));
    // No pattern is long enough to have that group, but naming it makes the groups be found.
    if let (Some(plain), Some(same)) = (lines(config(&query, None), text), replaced(b"${0}${99}", None)) {
        assert_eq!(texts(plain), texts(same), "{query:?}");
    }
    let template = text.split(|&byte| byte == b'\n').next().unwrap_or_default();
    if let Some(whole) = replaced(template, None) {
        assert_eq!(replaced(template, Some(chunk_size)), Some(whole), "{query:?}");
    }
}

/// Any bytes are searched as an archive without a panic or a hang, and a sound one gives the same on more threads.
pub fn archives(input: &[u8]) {
    let file = tempfile::NamedTempFile::new().expect("there is a temporary directory");
    std::fs::write(&file, input).expect("it is writable");
    let query = Query::new(Needles::from_list(["a"]).expect("the needle is short"));
    let search = |threads, chunk_size| {
        let mut config = Config { limit: Some(MAX_MEMBER_LINES), threads: Some(threads), ..config(&query, chunk_size) };
        config.reading = ReadOptions { archives: true, decompress: true, ..config.reading };
        let mut all = Vec::new();
        Searcher::new(config).expect("the query is plain").search([file.path()], keep_in(&mut all)).ok().map(|_| all)
    };
    if let (Some(serial), Some(parallel)) = (search(1, None), search(2, Some(1000))) {
        assert_eq!(serial, parallel);
    }
}
