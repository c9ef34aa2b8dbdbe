//! Scores documents by BM25.

use super::{Collection, MatchedFile, WordQuery, varint};

const K1: f64 = 1.2;
const B: f64 = 0.75;

/// What a document is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DocumentUnit {
    /// A file.
    #[default]
    File,
    /// A line.
    Line,
}

/// A document that has some term of the query.
pub(crate) struct MatchedDocument<'a> {
    /// The file's number in the collection.
    pub text: usize,
    /// `None` if the document is the whole file.
    pub line: Option<u64>,
    /// The number in the file of its first word.
    pub first_word: u64,
    pub words: u64,
    /// For each term, the numbers in the file of the words that have it.
    pub positions: &'a [&'a [u64]],
}

impl DocumentUnit {
    /// Calls `visit` with each document of `texts[number]` that has a term.
    fn documents_of(self, texts: &[MatchedFile], number: usize, mut visit: impl FnMut(&MatchedDocument)) {
        let evidence = &texts[number].evidence;
        let mut rest: Vec<&[u64]> = evidence.positions.iter().map(Vec::as_slice).collect();
        let whole = MatchedDocument { text: number, line: None, first_word: 0, words: evidence.words, positions: &[] };
        if self == Self::File {
            return visit(&MatchedDocument { positions: &rest, ..whole });
        }
        let mut lengths = &evidence.line_lengths[..];
        let mut in_line = Vec::new();
        let mut line = 0;
        let mut end = 0_u64;
        while let Some(&next) = rest.iter().filter_map(|positions| positions.first()).min() {
            let mut words = 0;
            while end <= next {
                let Some(length) = varint::pop(&mut lengths) else { return };
                line += 1;
                words = length;
                end = end.saturating_add(length);
            }
            in_line.clear();
            for positions in &mut rest {
                let (before, after) = positions.split_at(positions.iter().take_while(|&&at| at < end).count());
                in_line.push(before);
                *positions = after;
            }
            visit(&MatchedDocument { line: Some(line), first_word: end - words, words, positions: &in_line, ..whole });
        }
    }

    pub(crate) fn documents(self, texts: &[MatchedFile], mut visit: impl FnMut(&MatchedDocument)) {
        (0..texts.len()).for_each(|number| self.documents_of(texts, number, &mut visit));
    }
}

/// A document that matches.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scored {
    pub text: usize,
    line: Option<u64>,
    pub score: f64,
}

pub(crate) struct Ranking<'a> {
    texts: &'a [MatchedFile],
    /// For each term, how many documents have it.
    pub frequencies: Vec<u64>,
    /// For each term, its idf; 0 for one that is only excluded.
    weights: Vec<f64>,
    /// Best first.
    pub matches: Vec<Scored>,
}

impl<'a> Ranking<'a> {
    pub fn new(collection: &'a Collection, query: &WordQuery, scope: DocumentUnit) -> Self {
        let documents =
            if scope == DocumentUnit::File { collection.totals.files } else { collection.totals.lines } as f64;
        let texts = &collection.texts[..];
        let average_words = collection.totals.words as f64 / documents;

        let mut frequencies = vec![0; query.terms.len()];
        scope.documents(texts, |document| {
            frequencies.iter_mut().zip(document.positions).for_each(|(df, at)| *df += u64::from(!at.is_empty()));
        });
        let idf = |df: f64| (1.0 + (documents - df + 0.5) / (df + 0.5)).ln();
        let weight = |(term, &df): (usize, &u64)| if query.wants(term) { idf(df as f64) } else { 0.0 };
        let weights: Vec<f64> = frequencies.iter().enumerate().map(weight).collect();

        let mut matches = Vec::new();
        scope.documents(texts, |document| {
            if query.matches(document.positions) {
                let damping = K1 * (1.0 - B + B * document.words as f64 / average_words);
                let part =
                    |(at, idf): (&&[u64], &f64)| idf * at.len() as f64 * (K1 + 1.0) / (at.len() as f64 + damping);
                let score = document.positions.iter().zip(&weights).map(part).sum();
                matches.push(Scored { text: document.text, line: document.line, score });
            }
        });
        // Equal scores may differ in their last bits, by the order in which they were added up.
        let rank = |found: &Scored| std::cmp::Reverse((found.score * 1e10).round() as u64);
        let place = |found: &Scored| (&texts[found.text].path, found.line);
        matches.sort_unstable_by(|a, b| rank(a).cmp(&rank(b)).then_with(|| place(a).cmp(&place(b))));
        Self { texts, frequencies, weights, matches }
    }

    /// The line to show: the one whose terms weigh most, then the one with most of them, then the first.
    pub fn best_line(&self, found: &Scored) -> u64 {
        found.line.unwrap_or_else(|| {
            let mut best = 1;
            let mut best_merit = (0.0, 0);
            DocumentUnit::Line.documents_of(self.texts, found.text, |line| {
                let wanted = line.positions.iter().zip(&self.weights).filter(|&(at, &idf)| !at.is_empty() && idf > 0.0);
                let merit = wanted.fold((0.0, 0), |(weight, count), (at, idf)| (weight + idf, count + at.len()));
                if merit > best_merit {
                    best = line.line.unwrap_or(1);
                    best_merit = merit;
                }
            });
            best
        })
    }
}
