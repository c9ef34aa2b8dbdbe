//! Gathers the evidence of all the files searched: from an index where it is fresh, and else by reading.

use std::cell::RefCell;
use std::io;

use thread_local::ThreadLocal;

use super::read::{Recalled, WordIndex};
use crate::documents::{self, Document};
use crate::index::plan::Locator;
use crate::input::{Containers, FileKind, Input, Margins, Opened, ReadOptions, Source};
use crate::pipeline::workers::Workers;
use crate::walk::{self, Entry, Rules, Unreadable};
use crate::words::{Collection, Evidence, Kept, Language, MatchedFile, Memo, Totals, WordQuery};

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
    kept: Kept,
    /// `None` for a binary file.
    evidence: Option<Evidence>,
    bytes: u64,
}

impl Collector<'_> {
    pub fn add_stdin(&self, label: &[u8], collection: &mut Collection) -> io::Result<()> {
        self.locator.without_index()?;
        add(collection, label.to_vec(), self.read(Input::stdin(), self.reading.containers == Containers::Opened));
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
        let opens_documents =
            self.reading.documents || self.reading.containers == Containers::Opened && !operand.is_directory();
        let read = self.workers.map(&recalled.unknown, |path| {
            let entry = Entry::named(path);
            match opens_documents.then(|| self.locator.document_text(&entry)).flatten() {
                Some(document) => self.read_document(document),
                None => self.read(entry.open(), opens_documents),
            }
        });
        recalled.unknown.into_iter().zip(read).for_each(|(path, read)| add(collection, path, read));
        collection.texts[first..].sort_by(|a, b| a.path.cmp(&b.path));
        Ok(())
    }

    fn evidence(&self, source: Source) -> io::Result<Option<Evidence>> {
        Evidence::read(source, self.query, &mut self.memos.get_or(|| Memo::new(self.language).into()).borrow_mut())
    }

    fn read_document(&self, document: Document) -> io::Result<Read> {
        let source =
            Source::of_member(io::Cursor::new(document.text.clone()), &ReadOptions::default(), Margins::WHOLE_LINES)?;
        let evidence = self.evidence(source)?;
        let is_wanted = evidence.as_ref().is_some_and(|evidence| !evidence.positions.is_empty());
        let bytes = document.text.len() as u64;
        let document = if is_wanted {
            document
        } else {
            Document { damage: document.damage, notice: document.notice, ..Document::default() }
        };
        Ok(Read { evidence, bytes, kept: Kept::Document(document.into()) })
    }

    fn read(&self, input: io::Result<Input>, opens_documents: bool) -> io::Result<Read> {
        let input = input?;
        let is_fleeting = input.metadata.kind == FileKind::Live || input.origin.is_some();
        let input = if is_fleeting { input.rereadable()? } else { input };
        let documents = opens_documents || self.reading.documents;
        let reading =
            ReadOptions { documents, archives: false, containers: Containers::AsBytes, ..self.reading.streamed() };
        let evidence = match Source::open_any(&input, &reading, Margins::WHOLE_LINES)? {
            Opened::Text(source) => self.evidence(source)?,
            Opened::Document(stored) => return self.read_document(documents::read(stored, self.workers.count())?),
            Opened::Archive(_) | Opened::Shut(_) => None,
        };
        let bytes = input.size().unwrap_or(0);
        Ok(Read { evidence, bytes, kept: if is_fleeting { Kept::Copy(input.into()) } else { Kept::Nothing } })
    }
}

fn add(collection: &mut Collection, path: Vec<u8>, read: io::Result<Read>) {
    if let Ok(Read { kept: Kept::Document(document), .. }) = &read {
        collection.notices.extend(document.notice.clone().map(|notice| (path.clone(), notice)));
        let damage = document.damage.clone().map(io::Error::other);
        collection.unreadable.extend(damage.map(|error| Unreadable { path: path.clone(), error }));
    }
    match read {
        Ok(Read { kept, evidence: Some(evidence), bytes }) => {
            collection.read_bytes += bytes;
            collection.totals.add(Totals { files: 1, lines: evidence.lines, words: evidence.words });
            collection.texts.extend((!evidence.positions.is_empty()).then_some(MatchedFile { path, kept, evidence }));
        }
        Ok(Read { evidence: None, .. }) => {}
        Err(error) => collection.unreadable.push(Unreadable { path, error }),
    }
}
