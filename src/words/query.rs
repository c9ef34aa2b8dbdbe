//! Parses a query: words that are all required, `OR`, `-word` and `"a phrase"`.

use bstr::ByteSlice;

use super::{Normalizer, WordToken, tokenize};

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum BadQuery {
    #[error("the query has no word to look for")]
    NoWord,
    #[error("the query has a quote that is not closed")]
    OpenQuote,
    #[error("the query has a phrase, or a -, with no word")]
    EmptyItem,
    #[error("in a query, OR must stand between two words or phrases")]
    LoneOr,
    #[error("in a query, OR cannot join a -word")]
    ExcludedOr,
}

/// Terms that must follow one another, by their numbers in the query. A word is a phrase of one.
type Phrase = Vec<usize>;

/// What stands between two spaces. A document must hold all its phrases: `foo_bar` has two.
type Clause = Vec<Phrase>;

#[derive(Debug, Default)]
pub(crate) struct WordQuery {
    /// Distinct, in the order of their first use.
    pub terms: Vec<String>,
    /// A document must hold one item of each group.
    required: Vec<Vec<Clause>>,
    excluded: Vec<Clause>,
}

/// Takes a quoted phrase, or all up to a space or a quote, off the front of the text.
fn split_item(text: &[u8]) -> Result<(&[u8], &[u8]), BadQuery> {
    let end = match text.strip_prefix(b"\"") {
        Some(inside) => inside.find_byte(b'"').ok_or(BadQuery::OpenQuote)? + 2,
        None => text.char_indices().find(|&(.., c)| c.is_whitespace() || c == '"').map_or(text.len(), |(at, ..)| at),
    };
    Ok(text.split_at(end))
}

impl WordQuery {
    pub fn parse(mut text: &[u8], normalizer: &Normalizer) -> Result<Self, BadQuery> {
        #[derive(Clone, Copy, PartialEq)]
        enum Last {
            Nothing,
            RequiredLiterals,
            Excluded,
            Or,
        }
        let mut query = Self::default();
        let mut last = Last::Nothing;
        loop {
            text = text.trim_start_with(char::is_whitespace);
            if text.is_empty() {
                break;
            }
            let is_excluded = text[0] == b'-';
            let (written, rest) = split_item(&text[usize::from(is_excluded)..])?;
            text = rest;
            if written == b"OR" && !is_excluded {
                last = match last {
                    Last::RequiredLiterals => Last::Or,
                    Last::Excluded => return Err(BadQuery::ExcludedOr),
                    Last::Nothing | Last::Or => return Err(BadQuery::LoneOr),
                };
                continue;
            }
            let terms = query.add_terms(written, normalizer);
            let is_quoted = written.starts_with(b"\"");
            match (terms.is_empty(), is_quoted || is_excluded) {
                (true, true) => return Err(BadQuery::EmptyItem),
                (true, false) => continue,
                (false, _) => {}
            }
            let item = if is_quoted { vec![terms.concat()] } else { terms };
            match (is_excluded, query.required.last_mut().filter(|_| last == Last::Or)) {
                (true, Some(_)) => return Err(BadQuery::ExcludedOr),
                (true, None) => query.excluded.push(item),
                (false, Some(group)) => group.push(item),
                (false, None) => query.required.push(vec![item]),
            }
            last = if is_excluded { Last::Excluded } else { Last::RequiredLiterals };
        }
        match last {
            Last::Or => Err(BadQuery::LoneOr),
            _ if query.required.is_empty() => Err(BadQuery::NoWord),
            _ => Ok(query),
        }
    }

    /// A query for any of the words of `text`, in which nothing is an operator.
    pub fn any_word(text: &[u8], normalizer: &Normalizer) -> Result<Self, BadQuery> {
        let mut query = Self::default();
        let group: Vec<Clause> =
            query.add_terms(text, normalizer).into_iter().flatten().map(|term| vec![vec![term]]).collect();
        if group.is_empty() { Err(BadQuery::NoWord) } else { Ok(Self { required: vec![group], ..query }) }
    }

    /// The words of `text`. Those that touch, as in scripts without spaces, are a phrase.
    fn add_terms(&mut self, text: &[u8], normalizer: &Normalizer) -> Vec<Phrase> {
        let mut phrases = Vec::<Phrase>::new();
        let mut last_end = 0;
        tokenize(text, |token| {
            let WordToken::Word(word) = token else { return };
            let term = normalizer.term(&text[word.clone()]);
            let number = self.number_of(&term).unwrap_or_else(|| {
                self.terms.push(term);
                self.terms.len() - 1
            });
            match phrases.last_mut().filter(|_| word.start == last_end) {
                Some(phrase) => phrase.push(number),
                None => phrases.push(vec![number]),
            }
            last_end = word.end;
        });
        phrases
    }

    pub fn number_of(&self, term: &str) -> Option<usize> {
        self.terms.iter().position(|known| known == term)
    }

    /// Whether a term is asked for, and so adds to a score, rather than only excluded.
    pub fn wants(&self, term: usize) -> bool {
        self.required.iter().flatten().flatten().flatten().any(|&wanted| wanted == term)
    }

    /// Whether a document matches, given the positions of each term in it.
    pub(super) fn matches(&self, positions: &[&[u64]]) -> bool {
        let holds_phrase = |phrase: &Phrase| {
            let follows =
                |start: u64| (start..).zip(phrase).all(|(at, &term)| positions[term].binary_search(&at).is_ok());
            positions[phrase[0]].iter().any(|&start| follows(start))
        };
        let holds = |item: &Clause| item.iter().all(holds_phrase);
        self.required.iter().all(|group| group.iter().any(holds)) && !self.excluded.iter().any(holds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::Language;

    fn parse(text: &str) -> Result<WordQuery, BadQuery> {
        WordQuery::parse(text.as_bytes(), &Normalizer::new(Language::default()))
    }

    #[test]
    fn or_joins_its_neighbours_only() {
        let query = parse(r#"Ships a_b OR "c ship" -d -"e f" !"#).unwrap();
        assert_eq!(query.terms, ["ship", "a", "b", "c", "d", "e", "f"]);
        assert_eq!(query.required, [vec![vec![vec![0]]], vec![vec![vec![1], vec![2]], vec![vec![3, 0]]]]);
        assert_eq!(query.excluded, [vec![vec![4]], vec![vec![5, 6]]]);
    }

    #[test]
    fn malformed_queries_are_named() {
        use BadQuery::*;
        let cases = [
            ("", NoWord),
            ("?!", NoWord),
            ("-a", NoWord),
            ("\"a", OpenQuote),
            ("a \"\"", EmptyItem),
            ("a -", EmptyItem),
        ];
        let with_or = [
            ("OR a", LoneOr),
            ("a OR", LoneOr),
            ("a OR OR b", LoneOr),
            ("a OR -b", ExcludedOr),
            ("-a OR b", ExcludedOr),
        ];
        for (text, error) in cases.into_iter().chain(with_or) {
            assert_eq!(parse(text).unwrap_err(), error, "{text}");
        }
    }
}
