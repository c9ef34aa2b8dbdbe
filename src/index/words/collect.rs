//! Gathers the evidence of all the files searched: from an index where it is fresh, and else by reading.

use std::cell::RefCell;
use std::io;

use thread_local::ThreadLocal;

use super::read::{Recalled, WordIndex};
use crate::index::plan::Locator;
use crate::input::{FileKind, Input, ReadOptions};
use crate::pipeline::workers::Workers;
use crate::walk::{self, Entry, Rules, Unreadable};
use crate::words::{Collection, Evidence, Language, Memo, Text, Totals, WordQuery};

pub(crate) struct Collector<'a> {
    pub query: &'a WordQuery,
    pub language: Language,
    pub rules: &'a Rules,
    pub reading: &'a ReadOptions,
    pub locator: &'a Locator,
    pub workers: &'a Workers,
    /// For each thread, the terms of the words that it has met.
    pub memos: ThreadLocal<RefCell<Memo<Option<u32>>>>,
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
        add(collection, label.to_vec(), self.read(Input::stdin()));
        Ok(())
    }

    /// Adds a file, or all the files under a directory. A file that cannot be read is noted, and is no failure here.
    pub fn add_path(&self, mut operand: Entry, collection: &mut Collection) -> io::Result<()> {
        operand.kind = operand.metadata().ok().map(|metadata| metadata.kind);
        if !self.rules.takes_named(&operand) {
            return Ok(());
        }
        let index =
            operand.kind.map(|_| WordIndex::find(self.locator, &operand, self.language, self.reading)).transpose()?;
        // An index holds the words of the bytes as they are stored.
        let index = index.flatten().filter(|_| self.reading.encoding.is_none());
        let terms = &self.query.terms;
        let recalled = match index.as_ref().and_then(|index| index.recall_listed(self.rules, terms)) {
            Some(recalled) => recalled,
            None => {
                let found = walk::all_files(&operand, self.rules, self.workers).into_iter();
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
        let read = self.workers.map(&recalled.unknown, |path| self.read(Entry::named(path).open()));
        recalled.unknown.into_iter().zip(read).for_each(|(path, read)| add(collection, path, read));
        collection.texts[first..].sort_by(|a, b| a.path.cmp(&b.path));
        Ok(())
    }

    fn read(&self, input: io::Result<Input>) -> io::Result<Read> {
        let input = input?;
        let is_fleeting = input.metadata.kind == FileKind::Live || input.origin.is_some();
        let input = if is_fleeting { input.rereadable()? } else { input };
        let memo = self.memos.get_or(|| Memo::new(self.language).into());
        let evidence = Evidence::read(&input, self.reading, self.query, &mut memo.borrow_mut())?;
        Ok(Read { evidence, bytes: input.size().unwrap_or(0), kept: is_fleeting.then(|| input.into()) })
    }
}

fn add(collection: &mut Collection, path: Vec<u8>, read: io::Result<Read>) {
    match read {
        Ok(Read { kept, evidence: Some(evidence), bytes }) => {
            collection.read_bytes += bytes;
            collection.totals.add(Totals { files: 1, lines: evidence.lines, words: evidence.words });
            collection.texts.extend((!evidence.positions.is_empty()).then_some(Text { path, kept, evidence }));
        }
        Ok(Read { evidence: None, .. }) => {}
        Err(error) => collection.unreadable.push(Unreadable { path, error }),
    }
}
