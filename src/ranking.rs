//! Ranked search by words, with BM25.
//!
//! ```
//! use ssearch::ranking::{DocumentUnit, WordSearch, Words};
//!
//! let search = WordSearch::new(&Default::default(), Words::Query(b"typos"), "english".parse()?, ["examples"])?;
//! let (best, _) = search.rank(DocumentUnit::File).best(1);
//! assert!(best[0].path.ends_with(b"typos.rs"));
//! # Ok::<(), ssearch::Error>(())
//! ```

use std::collections::BTreeMap;
use std::io;

use crate::index::Collector;
use crate::input::ReadOptions;
use crate::listener::WarningKind;
use crate::pipeline::workers::Workers;
use crate::request::{Purpose, Request};
use crate::searcher::{MatchSpans, Operand, Target};
use crate::sys::path_of;
use crate::words::{Collection, Normalizer, Ranking, ShownLine, WordQuery, WordToken, tokenize};
pub use crate::words::{DocumentUnit, Language};
use crate::{Error, SearchError, Setting};

/// What documents are ranked by.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Words<'a> {
    /// Words that are all required, with `OR`, `-word` and `"a phrase"`.
    Query(&'a [u8]),
    /// Words of which any will do.
    #[doc(hidden)]
    Any(&'a [u8]),
}

/// A document, shown by its best line.
#[non_exhaustive]
pub struct RankedDocument<'a> {
    /// The document's file.
    pub path: &'a [u8],
    /// The document's BM25 score.
    pub score: f64,
    /// The number of its best line, from 1.
    pub line: u64,
    /// The text of that line, without its end.
    pub text: Vec<u8>,
    /// The words of the query in that line.
    #[doc(hidden)]
    pub spans: MatchSpans,
}

/// Where a term stands in one document.
#[non_exhaustive]
#[doc(hidden)]
pub struct Posting<'a> {
    /// The document's file.
    pub path: &'a [u8],
    /// The document's line, if it is one.
    pub line: Option<u64>,
    /// The numbers in the document of the words that have the term.
    pub positions: Vec<u64>,
}

/// The statistics of one query's terms in some files, ready to rank.
#[non_exhaustive]
pub struct WordSearch {
    /// The inputs that could not be read.
    pub errors: Vec<SearchError>,
    /// The indexes that were used, in words.
    #[doc(hidden)]
    pub indexes: Vec<String>,
    /// How many bytes were read.
    #[doc(hidden)]
    pub bytes_read: u64,
    /// How many bytes an index stood in for.
    #[doc(hidden)]
    pub bytes_skipped: u64,
    /// How many threads could work.
    #[doc(hidden)]
    pub threads: usize,
    query: WordQuery,
    normalizer: Normalizer,
    collection: Collection,
    reading: ReadOptions,
}

/// The documents that match, best first.
pub struct Ranked<'a> {
    search: &'a WordSearch,
    unit: DocumentUnit,
    ranking: Ranking<'a>,
}

fn failure(path: &[u8], source: io::Error) -> SearchError {
    SearchError::Input { path: path_of(path).into(), source }
}

impl WordSearch {
    /// Reads the operands, or their index of words. The request chooses and reads files, and needs no needle.
    pub fn new(
        request: &Request,
        words: Words,
        language: Language,
        operands: impl IntoIterator<Item = impl Into<Operand>>,
    ) -> Result<Self, Error> {
        Request { purpose: Purpose::Ranking, ..request.clone() }.refuse_conflicts()?;
        let normalizer = Normalizer::new(language);
        let query = match words {
            Words::Query(text) => WordQuery::parse(text, &normalizer),
            Words::Any(text) => WordQuery::any_word(text, &normalizer),
        };
        let query = query.map_err(|cause| Error::Invalid { setting: Setting::Words, cause: cause.to_string() })?;
        let reading = request.read_options();
        let workers = &Workers::new(request.tuning.threads);
        let (rules, locator) = (&request.rules()?, &request.locator());
        let memos = Default::default();
        let collector = Collector { query: &query, language, rules, reading: &reading, locator, workers, memos };
        let mut collection = Collection::default();
        let mut errors = Vec::new();
        for operand in operands {
            let (path, added) = match operand.into().0 {
                Target::Stdin(label) => (label.clone(), collector.add_stdin(&label, &mut collection)),
                Target::Reader(label, _) => (label, Err(io::Error::other("a reader cannot be ranked"))),
                Target::Entry(entry) => (entry.path.to_vec(), collector.add_path(entry, &mut collection)),
            };
            errors.extend(added.err().map(|error| failure(&path, error)));
        }
        drop(collector);
        collection
            .notices
            .iter()
            .for_each(|(path, notice)| request.listener.warn(WarningKind::Incomplete, path, notice));
        errors.extend(collection.unreadable.drain(..).map(|problem| failure(&problem.path, problem.error)));
        Ok(Self {
            errors,
            indexes: std::mem::take(&mut collection.indexes),
            bytes_read: collection.read_bytes,
            bytes_skipped: collection.skipped_bytes,
            threads: workers.count(),
            query,
            normalizer,
            collection,
            reading,
        })
    }

    /// Scores the documents.
    pub fn rank(&self, unit: DocumentUnit) -> Ranked<'_> {
        Ranked { search: self, unit, ranking: Ranking::new(&self.collection, &self.query, unit) }
    }

    fn wanted_words(&self, line: &[u8]) -> MatchSpans {
        let is_wanted =
            |word: &[u8]| self.query.number_of(&self.normalizer.term(word)).is_some_and(|term| self.query.wants(term));
        let mut words = MatchSpans::default();
        tokenize(line, |token| match token {
            WordToken::Word(word) if is_wanted(&line[word.clone()]) => words.add(word),
            _ => {}
        });
        words
    }
}

impl<'a> Ranked<'a> {
    /// How many documents match.
    pub fn count(&self) -> usize {
        self.ranking.matches.len()
    }

    /// The files that have a matching document, each once.
    #[doc(hidden)]
    pub fn files(&self) -> impl Iterator<Item = &'a [u8]> {
        let mut seen = foldhash::HashSet::default();
        let texts = &self.search.collection.texts;
        self.ranking
            .matches
            .iter()
            .filter(move |found| seen.insert(found.text))
            .map(|found| &texts[found.text].path[..])
    }

    /// The first `count` documents, and the errors for the files whose lines could not be read again.
    pub fn best(&self, count: usize) -> (Vec<RankedDocument<'a>>, Vec<SearchError>) {
        let WordSearch { collection: Collection { texts, .. }, reading, .. } = self.search;
        let best =
            Vec::from_iter(self.ranking.matches.iter().take(count).map(|found| (found, self.ranking.best_line(found))));

        // Each file is read once, for all its lines.
        let mut lines = BTreeMap::<usize, BTreeMap<u64, ShownLine>>::new();
        for (found, number) in &best {
            lines.entry(found.text).or_default().insert(*number, ShownLine::default());
        }
        let mut errors = Vec::new();
        lines.retain(|&text, lines| {
            let numbers = Vec::from_iter(lines.keys().copied());
            let read =
                texts[text].lines(&numbers, reading).map_err(|error| errors.push(failure(&texts[text].path, error)));
            read.map(|read| *lines = numbers.into_iter().zip(read).collect()).is_ok()
        });
        let documents = best.into_iter().filter_map(|(found, line)| {
            let ShownLine { text, number: line } = lines.get(&found.text)?[&line].clone();
            let spans = self.search.wanted_words(&text);
            Some(RankedDocument { path: &texts[found.text].path, score: found.score, line, text, spans })
        });
        (documents.collect(), errors)
    }

    /// Each term of the query, and how many documents have it.
    #[doc(hidden)]
    pub fn terms(&self) -> impl Iterator<Item = (&'a str, u64)> {
        self.search.query.terms.iter().map(String::as_str).zip(self.ranking.frequencies.iter().copied())
    }

    /// Calls `visit` with each document that has the term of this number among [`Self::terms`].
    #[doc(hidden)]
    pub fn postings(&self, term: usize, mut visit: impl FnMut(Posting)) {
        let texts = &self.search.collection.texts;
        self.unit.documents(texts, |document| {
            let positions = Vec::from_iter(document.positions[term].iter().map(|at| at - document.first_word));
            if !positions.is_empty() {
                visit(Posting { path: &texts[document.text].path, line: document.line, positions });
            }
        });
    }
}
