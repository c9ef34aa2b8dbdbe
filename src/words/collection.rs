//! Gathers the evidence of all the files searched: from an index where it is fresh, and else by reading.

use std::cell::RefCell;
use std::io;

use rayon::prelude::*;

use super::{Evidence, Language, Memo, Query};
use crate::index::{Locator, Recalled, WordIndex};
use crate::input::walk::{self, Entry, Rules, Unreadable};
use crate::input::{FileKind, Input, Margins, Reading, Source};
use crate::workers::Workers;

thread_local! {
    /// A process has one query, so this never needs clearing.
    static MEMO: RefCell<Option<Memo<Option<u32>>>> = const { RefCell::new(None) };
}

/// A file that has some term of the query.
pub(crate) struct Text {
    pub path: Vec<u8>,
    /// A copy, for an input that cannot be opened again.
    kept: Option<Box<Input>>,
    pub evidence: Evidence,
}

impl Text {
    pub fn new(path: Vec<u8>, evidence: Evidence) -> Self {
        Self { path, kept: None, evidence }
    }

    /// The lines with these numbers, which ascend, without their ends.
    pub fn lines(&self, numbers: &[u64], reading: &Reading) -> io::Result<Vec<Vec<u8>>> {
        let input = self.kept.as_deref().cloned().map_or_else(|| Entry::named(&self.path).open(), Ok)?;
        let (mut lines, mut number) = (Vec::new(), 0);
        // The best line is often near the top.
        let reading = Reading { chunk_size: Some(32 << 10), ..reading.streamed() };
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

pub(crate) struct Collector<'a> {
    pub query: &'a Query,
    pub language: Language,
    pub rules: &'a Rules,
    pub reading: &'a Reading,
    pub locator: &'a Locator,
    pub workers: &'a Workers,
}

/// What reading a file gave.
struct Read {
    kept: Option<Box<Input>>,
    /// `None` for a binary file.
    evidence: Option<Evidence>,
    bytes: u64,
}

impl Collector<'_> {
    pub fn add_stdin(&self, label: &[u8], collection: &mut Collection) -> io::Result<()> {
        self.locator.without_index()?;
        collection.add(label.to_vec(), self.read(Input::stdin()));
        Ok(())
    }

    /// Adds a file, or all the files under a directory. A file that cannot be read is noted, and is no failure here.
    pub fn add_path(&self, mut operand: Entry, collection: &mut Collection) -> io::Result<()> {
        operand.kind = operand.status().ok().map(|status| status.kind);
        if !operand.is_wanted(self.rules) {
            return Ok(());
        }
        let index =
            operand.kind.map(|_| WordIndex::find(self.locator, &operand, self.language, self.reading)).transpose()?;
        // An index holds the words of the bytes as they are stored.
        let (index, terms) = (index.flatten().filter(|_| self.reading.encoding.is_none()), &self.query.terms);
        let recalled = match index.as_ref().and_then(|index| index.recall_listed(self.rules, terms)) {
            Some(recalled) => recalled,
            None => {
                let found = self.workers.run(|| walk::all_files(&operand, self.rules)).into_iter();
                let found: Vec<_> = found
                    .filter_map(|found| found.map_err(|problem| collection.unreadable.push(problem)).ok())
                    .collect();
                let recalled = index.as_ref().and_then(|index| index.recall_found(&found, terms));
                let unknown = || found.into_iter().map(|file| file.path).collect();
                recalled.unwrap_or_else(|| Recalled { unknown: unknown(), ..Recalled::default() })
            }
        };
        collection.indexes.extend(index.map(|index| index.description()));
        collection.totals.add(recalled.totals);
        collection.skipped_bytes += recalled.bytes;

        let first = collection.texts.len();
        collection.texts.extend(recalled.texts);
        let read_all = || recalled.unknown.par_iter().map(|path| self.read(Entry::named(path).open())).collect();
        let read: Vec<_> = if recalled.unknown.is_empty() { Vec::new() } else { self.workers.run(read_all) };
        recalled.unknown.into_iter().zip(read).for_each(|(path, read)| collection.add(path, read));
        collection.texts[first..].sort_by(|a, b| a.path.cmp(&b.path));
        Ok(())
    }

    fn read(&self, input: io::Result<Input>) -> io::Result<Read> {
        let input = input?;
        let is_fleeting = input.status.kind == FileKind::Live || input.origin.is_some();
        let input = if is_fleeting { input.rereadable()? } else { input };
        let evidence = MEMO.with_borrow_mut(|memo| {
            Evidence::read(&input, self.reading, self.query, memo.get_or_insert_with(|| Memo::new(self.language)))
        })?;
        Ok(Read { evidence, bytes: input.size().unwrap_or(0), kept: is_fleeting.then(|| input.into()) })
    }
}

impl Collection {
    fn add(&mut self, path: Vec<u8>, read: io::Result<Read>) {
        match read {
            Ok(Read { kept, evidence: Some(evidence), bytes }) => {
                self.read_bytes += bytes;
                self.totals.add(Totals { files: 1, lines: evidence.lines, words: evidence.words });
                self.texts.extend((!evidence.positions.is_empty()).then_some(Text { path, kept, evidence }));
            }
            Ok(Read { evidence: None, .. }) => {}
            Err(error) => self.unreadable.push(Unreadable { path, error }),
        }
    }
}
