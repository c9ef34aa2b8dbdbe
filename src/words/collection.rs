//! The evidence of all the files searched.

use std::io;

use super::Evidence;
use crate::documents::Document;
use crate::input::{Input, Margins, ReadOptions, Source};
use crate::walk::{Entry, Unreadable};

/// What is kept of a file, for showing its lines.
pub(crate) enum Kept {
    /// Nothing is kept, since the file can be opened again.
    Nothing,
    Copy(Box<Input>),
    Document(Box<Document>),
}

/// A line as it is shown.
#[derive(Clone, Default)]
pub(crate) struct ShownLine {
    pub text: Vec<u8>,
    /// In a document, that of its page or row.
    pub number: u64,
}

/// A file that has some term of the query.
pub(crate) struct MatchedFile {
    pub path: Vec<u8>,
    pub kept: Kept,
    pub evidence: Evidence,
}

impl MatchedFile {
    pub fn new(path: Vec<u8>, evidence: Evidence) -> Self {
        Self { path, kept: Kept::Nothing, evidence }
    }

    /// The lines with these numbers, which ascend, without their ends.
    pub fn lines(&self, numbers: &[u64], reading: &ReadOptions) -> io::Result<Vec<ShownLine>> {
        let input = match &self.kept {
            Kept::Nothing => Entry::named(&self.path).open()?,
            Kept::Copy(input) => Input::clone(input),
            Kept::Document(document) => {
                let lines = numbers.iter().map(|&number| document.line(number).unwrap_or_default());
                return Ok(lines.map(|(text, number)| ShownLine { text: text.into(), number }).collect());
            }
        };
        let mut lines = Vec::new();
        let mut number = 0;
        // The best line is often near the top.
        let reading = ReadOptions { chunk_size: Some(32 << 10), ..reading.streamed() };
        Source::open(&input, &reading, Margins::WHOLE_LINES)?.for_each_chunk(|chunk| {
            for line in bstr::ByteSlice::lines_with_terminator(&chunk.text()[chunk.own.clone()]) {
                number += 1;
                if numbers.get(lines.len()) == Some(&number) {
                    lines.push(ShownLine { text: line.strip_suffix(b"\n").unwrap_or(line).to_vec(), number });
                }
            }
            lines.len() < numbers.len()
        })?;
        if lines.len() == numbers.len() { Ok(lines) } else { Err(io::Error::other("the file has changed")) }
    }
}

/// The size of all the files searched, whether or not they have a term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Totals {
    pub files: u64,
    pub lines: u64,
    pub words: u64,
}

impl Totals {
    pub fn add(&mut self, other: Self) {
        self.files += other.files;
        self.lines = self.lines.saturating_add(other.lines);
        self.words = self.words.saturating_add(other.words);
    }
}

#[derive(Default)]
pub(crate) struct Collection {
    pub texts: Vec<MatchedFile>,
    pub totals: Totals,
    pub unreadable: Vec<Unreadable>,
    /// The documents that have pages with no text, and what to say of each.
    pub notices: Vec<(Vec<u8>, String)>,
    pub indexes: Vec<String>,
    pub read_bytes: u64,
    pub skipped_bytes: u64,
}
