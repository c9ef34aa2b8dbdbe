//! `--words` and `--terms`.

use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::Result;

use super::args::Args;
use super::{Exit, print, print_statistics, report, seconds};
use crate::index::{Collector, Locator};
use crate::pipeline::workers;
use crate::printer::{Format, Messages, OutputBuffer, Ranked, RankedFormat};
use crate::searcher::{MatchSpans, Operand, Report};
use crate::sys;
use crate::words::{Collection, DocumentUnit, Normalizer, Ranking, Text, Token, WordQuery, tokenize};

const DEFAULT_TOP: u64 = 10;

/// A finished search, and what is needed to show it.
struct Results<'a> {
    args: &'a Args,
    format: Format,
    query: &'a WordQuery,
    normalizer: &'a Normalizer,
    texts: &'a [Text],
    ranking: Ranking<'a>,
    has_failed: bool,
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    let started = Instant::now();
    super::conflicts::check(args)?;
    let language = args.ranking.language.unwrap_or_default();
    let scope = args.ranking.document.unwrap_or_default();
    let normalizer = Normalizer::new(language);
    let query = match (&args.ranking.words, &args.ranking.terms) {
        (Some(query), _) => WordQuery::parse(query.as_encoded_bytes(), &normalizer)?,
        (None, words) => WordQuery::any_word(words.as_deref().unwrap_or_default().as_encoded_bytes(), &normalizer)?,
    };

    sys::keep_freed_memory();
    sys::raise_open_file_limit();
    let rules = args.rules()?;
    let reading = args.reading();
    let locator = Locator::new(args.index_options());
    let workers = &workers::Workers::new(args.engines.threads);
    let collector = Collector {
        query: &query,
        language,
        rules: &rules,
        reading: &reading,
        locator: &locator,
        workers,
        memos: Default::default(),
    };
    let mut collection = Collection::default();
    let mut has_failed = false;
    for operand in args.operands() {
        let (name, added) = match operand {
            Operand::Stdin(label) | Operand::Reader(label, _) => {
                (label.clone(), collector.add_stdin(&label, &mut collection))
            }
            Operand::Entry(entry) => (entry.path.to_vec(), collector.add_path(entry, &mut collection)),
        };
        has_failed |= added.map_err(|error| report(&name, &error)).is_err();
    }
    for problem in collection.unreadable.iter().filter(|_| args.messages() == Messages::Show) {
        report(&problem.path, &problem.error);
    }
    has_failed |= !collection.unreadable.is_empty();

    let texts = &collection.texts[..];
    let format = args.format()?;
    let ranking = Ranking::new(&collection, &query, scope);
    let matches = ranking.matches.len();
    let mut results = Results { args, format, query: &query, normalizer: &normalizer, texts, ranking, has_failed };
    match args.report() {
        Report::Quiet => results.has_failed &= matches == 0,
        _ if args.ranking.terms.is_some() => results.print_terms(scope)?,
        Report::Count => print(|out| writeln!(out, "{matches}"))?,
        Report::FilesWith => results.print_names()?,
        _ => results.print_documents()?,
    }
    if args.engines.stats {
        let index = if collection.indexes.is_empty() { "none".to_owned() } else { collection.indexes.join("; ") };
        print_statistics(&[
            ("engine", &"bm25"),
            ("threads", &workers.count()),
            ("index", &index),
            ("bytes read", &collection.read_bytes),
            ("bytes skipped", &collection.skipped_bytes),
            ("matches", &matches),
            ("time", &seconds(started.elapsed())),
        ]);
    }
    let exit = Exit::of(matches > 0, results.has_failed);
    // The process is about to end, which frees thousands of small lists sooner than dropping them would.
    std::mem::forget(collection);
    Ok(exit)
}

impl Results<'_> {
    fn top(&self) -> usize {
        super::values::in_memory(self.args.ranking.top.unwrap_or(DEFAULT_TOP))
    }

    fn print_names(&self) -> Result<()> {
        let mut seen = foldhash::HashSet::default();
        let files = self.ranking.matches.iter().map(|found| found.text).filter(|&text| seen.insert(text));
        let name = |text: usize| OutputBuffer::collect(|out| self.format.listed_name(out, &self.texts[text].path));
        print(|out| files.take(self.top()).try_for_each(|text| out.write_all(&name(text))))
    }

    fn print_documents(&mut self) -> Result<()> {
        let best = self.ranking.matches.iter().take(self.top());
        let best: Vec<_> = best.map(|found| (found, self.ranking.best_line(found))).collect();
        // Each file is read once, for all its lines.
        let mut lines: BTreeMap<usize, BTreeMap<u64, Vec<u8>>> = BTreeMap::new();
        for (found, number) in &best {
            lines.entry(found.text).or_default().insert(*number, Vec::new());
        }
        lines.retain(|&text, lines| {
            let text = &self.texts[text];
            let numbers = lines.keys().copied().collect::<Vec<_>>();
            let read = text.lines(&numbers, &self.args.reading()).map_err(|error| report(&text.path, &error));
            self.has_failed |= read.is_err();
            read.map(|read| *lines = numbers.into_iter().zip(read).collect()).is_ok()
        });
        print(|out| {
            for (found, line) in best {
                let Some(text) = lines.get(&found.text).map(|lines| &lines[&line]) else { continue };
                let spans =
                    &if self.format.palette.colors_text() { self.wanted_words(text) } else { MatchSpans::default() };
                let ranked = Ranked { path: &self.texts[found.text].path, score: found.score, line, text, spans };
                out.write_all(&OutputBuffer::collect(|out| RankedFormat(&self.format).ranked(out, &ranked)))?;
            }
            Ok(())
        })
    }

    fn wanted_words(&self, line: &[u8]) -> MatchSpans {
        let is_wanted =
            |word: &[u8]| self.query.number_of(&self.normalizer.term(word)).is_some_and(|term| self.query.wants(term));
        let mut words = MatchSpans::default();
        tokenize(line, |token| match token {
            Token::Word(word) if is_wanted(&line[word.clone()]) => words.add(word),
            _ => {}
        });
        words
    }

    fn print_terms(&self, scope: DocumentUnit) -> Result<()> {
        print(|out| {
            for (number, term) in self.query.terms.iter().enumerate() {
                let heading = OutputBuffer::collect(|out| {
                    RankedFormat(&self.format).term(out, term, self.ranking.frequencies[number])
                });
                let mut written = out.write_all(&heading);
                scope.documents(self.texts, |document| {
                    let positions: Vec<u64> =
                        document.positions[number].iter().map(|at| at - document.first_word).collect();
                    if written.is_ok() && !positions.is_empty() {
                        let path = &self.texts[document.text].path;
                        written = out.write_all(&OutputBuffer::collect(|out| {
                            RankedFormat(&self.format).posting(out, term, path, document.line, &positions)
                        }));
                    }
                });
                written?;
            }
            Ok(())
        })
    }
}
