//! The evidence of all the files searched.

use std::io;

use super::Evidence;
use crate::input::{Input, Margins, ReadOptions, Source};
use crate::walk::{Entry, Unreadable};

/// A file that has some term of the query.
pub(crate) struct Text {
    pub path: Vec<u8>,
    /// A copy, for an input that cannot be opened again.
    pub kept: Option<Box<Input>>,
    pub evidence: Evidence,
}

impl Text {
    pub fn new(path: Vec<u8>, evidence: Evidence) -> Self {
        Self { path, kept: None, evidence }
    }

    /// The lines with these numbers, which ascend, without their ends.
    pub fn lines(&self, numbers: &[u64], reading: &ReadOptions) -> io::Result<Vec<Vec<u8>>> {
        let input = self.kept.as_deref().cloned().map_or_else(|| Entry::named(&self.path).open(), Ok)?;
        let mut lines = Vec::new();
        let mut number = 0;
        // The best line is often near the top.
        let reading = ReadOptions { chunk_size: Some(32 << 10), ..reading.streamed() };
        Source::open(&input, &reading, Margins::WHOLE_LINES)?.for_each_chunk(|chunk| {
            for line in bstr::ByteSlice::lines_with_terminator(&chunk.text()[chunk.own.clone()]) {
                number += 1;
                if numbers.get(lines.len()) == Some(&number) {
                    lines.push(line.strip_suffix(b"\n").unwrap_or(line).to_vec());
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
    pub texts: Vec<Text>,
    pub totals: Totals,
    pub unreadable: Vec<Unreadable>,
    pub indexes: Vec<String>,
    pub read_bytes: u64,
    pub skipped_bytes: u64,
}
