//! Gathers the evidence of all the files searched: from an index where it is fresh, and else by reading.

use std::cell::RefCell;
use std::io;

use rayon::prelude::*;

use super::{Evidence, Language, Memo, Query};
use crate::index::{Finder, Recalled, WordIndex};
use crate::input::walk::{self, Entry, Rules, Unreadable};
use crate::input::{FileKind, Input, Margins, Reading, Source, Stamp};

thread_local! {
    /// Lives as long as the pool's threads do, which is one query.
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

#[derive(Default)]
pub(crate) struct Collection {
    pub texts: Vec<Text>,
    /// Of all the files, with a term or not.
    pub files: u64,
    pub lines: u64,
    pub words: u64,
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
    pub finder: &'a Finder,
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
        self.finder.without_index()?;
        collection.add(label.to_vec(), self.read(Input::stdin()));
        Ok(())
    }

    /// Adds a file, or all the files under a directory. Fails only if an index is required and missing.
    pub fn add_path(&self, mut operand: Entry, collection: &mut Collection) -> io::Result<()> {
        operand.kind = operand.status().ok().map(|status| status.kind);
        if !operand.is_wanted(self.rules) {
            return Ok(());
        }
        let index = operand.kind.map(|_| WordIndex::find(self.finder, &operand, self.language)).transpose()?.flatten();
        let files = index.as_ref().and_then(|index| index.trusted_listing(self.rules));
        let files = files.unwrap_or_else(|| self.walk(&operand, &mut collection.unreadable));
        let recalled = index.as_ref().and_then(|index| index.recall(&files, &self.query.terms, self.reading));
        collection.indexes.extend(index.filter(|_| recalled.is_some()).map(|index| index.description()));
        let recalled = recalled.unwrap_or_else(|| files.iter().map(|_| Recalled::Unknown).collect());

        let unknown = files.iter().zip(&recalled).filter(|(_, recalled)| matches!(recalled, Recalled::Unknown));
        let unknown: Vec<Entry> = unknown.map(|(file, _)| Entry::named(&file.path)).collect();
        let mut read = unknown.par_iter().map(|file| self.read(file.open())).collect::<Vec<_>>().into_iter();
        for (Candidate { path, .. }, recalled) in files.into_iter().zip(recalled) {
            match recalled {
                Recalled::Unknown => collection.add(path, read.next().expect("each unknown file was read")),
                Recalled::Binary => {}
                Recalled::Text { evidence, bytes } => {
                    collection.skipped_bytes += bytes;
                    collection.add_text(Text { path, kept: None, evidence });
                }
            }
        }
        Ok(())
    }

    fn walk(&self, operand: &Entry, unreadable: &mut Vec<Unreadable>) -> Vec<Candidate> {
        let found = walk::all_files(operand, self.rules).into_iter();
        let found = found.filter_map(|found| found.map_err(|problem| unreadable.push(problem)).ok());
        found.map(|file| Candidate { path: file.path, origin: Origin::Walk(file.status.stamp) }).collect()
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

/// A file to search.
pub(crate) struct Candidate {
    pub path: Vec<u8>,
    pub origin: Origin,
}

pub(crate) enum Origin {
    Walk(Stamp),
    /// The file of this number in a trusted index.
    Catalogue(usize),
}

impl Collection {
    fn add_text(&mut self, text: Text) {
        self.files += 1;
        self.lines += text.evidence.lines;
        self.words += text.evidence.words;
        if !text.evidence.positions.is_empty() {
            self.texts.push(text);
        }
    }

    fn add(&mut self, path: Vec<u8>, read: io::Result<Read>) {
        match read {
            Ok(Read { kept, evidence, bytes }) => {
                self.read_bytes += bytes;
                if let Some(evidence) = evidence {
                    self.add_text(Text { path, kept, evidence });
                }
            }
            Err(error) => self.unreadable.push(Unreadable { path, error }),
        }
    }
}
